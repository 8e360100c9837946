//! The files of a call: a program, perhaps its units, and objects, libraries and assembly sources to link with it.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use cabc::Options;
use cabc::backend::{Format, ObjectFile, Program};
use cabc::frontend::Disk;

use super::messages::Message;
use super::session::Session;
use super::{Failure, Messages, assembler};

/// Far above any program or library for a machine of 1 MB.
const MOST_FILE_BYTES: u64 = 16 << 20;

pub struct Inputs<'a> {
    /// At least one.
    pub files: &'a [PathBuf],
    /// What `--assembler` names.
    pub assembler: Option<&'a Path>,
}

pub fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|extension| known.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

pub fn read_binary(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_FILE_BYTES).read_to_end(&mut bytes));
    let error = match read {
        Ok(size) if (size as u64) < MOST_FILE_BYTES => return Ok(bytes),
        Ok(_) => ErrorKind::FileTooLarge.into(),
        Err(error) => error,
    };
    Err(Failure::of(cabc::Error::Read(path.into(), error), path))
}

fn is_linked(path: &Path) -> bool {
    has_extension(path, &["obj", "o", "lib", "asm"])
}

pub fn is_built(path: &Path) -> bool {
    has_extension(path, &["exe", "com", "bin"])
}

/// Refuses a word that was taken for a source file, and is plainly something else.
fn check_source(path: &Path) -> Result<(), Failure> {
    let word = path.to_string_lossy();
    let is_pass = |name| cabc::opt::passes().iter().any(|pass| pass.name == name);
    let detached = |option| Err(Failure::Usage(format!("the value of --{option} needs `=`: --{option}={word}")));
    if is_built(path) {
        Err(Failure::in_file(path, "it is already built, and this needs its source"))
    } else if has_extension(path, &["map"]) {
        detached("map")
    } else if !path.exists() && word.split(',').all(is_pass) {
        detached("remarks")
    } else {
        Ok(())
    }
}

impl Inputs<'_> {
    pub fn has_source(&self) -> bool {
        !self.files.iter().all(|file| is_linked(file))
    }

    /// Reads the objects and libraries into `options`, assembling what must be.
    fn load_objects(&self, options: &mut Options, messages: Messages) -> Result<(), Failure> {
        for path in self.files.iter().filter(|file| is_linked(file)) {
            if options.backend.format == Format::Obj {
                let warning = "this output is not linked, so the file is not used; give it to the linker";
                messages.show(&Message::warning(warning).in_file(path));
                continue;
            }
            let bytes = match has_extension(path, &["asm"]) {
                true => assembler::assemble(path, self.assembler)?,
                false => read_binary(path)?,
            };
            let file = ObjectFile::parse(&path.display().to_string(), &bytes);
            options.backend.objects.push(file.map_err(|error| Failure::in_file(path, error))?);
        }
        Ok(())
    }

    /// Links a program that is given as objects alone.
    pub fn link(&self, mut options: Options, messages: Messages) -> Result<Program, Failure> {
        self.load_objects(&mut options, messages)?;
        cabc::backend::link(&options.backend).map_err(|error| Failure::of(error, &self.files[0]))
    }

    /// Reads the program. Any other source must be one of its units, and is then found wherever it lies.
    pub fn open(&self, mut options: Options, messages: Messages) -> Result<Session, Failure> {
        let sources: Vec<&PathBuf> = self.files.iter().filter(|file| !is_linked(file)).collect();
        let Some(&first) = sources.first() else { return Err(Failure::Usage("this needs a source file".into())) };
        sources.iter().try_for_each(|source| check_source(source))?;
        let mut main = first;
        if sources.len() > 1 {
            options.frontend.include_dirs.extend(sources.iter().filter_map(|source| Some(source.parent()?.to_owned())));
            let mut lenient = options.clone();
            lenient.frontend.allow_unit = true;
            let is_unit = |path| cabc::translate(&Disk, path, &lenient).is_ok_and(|found| found.module.entry.is_none());
            main = sources.iter().copied().find(|source| !is_unit(source)).unwrap_or(first);
        }
        self.load_objects(&mut options, messages)?;
        let mut session = Session::open(main, options, messages)?;
        session.inputs = self.files.to_vec();

        let read: Vec<_> =
            session.translation.sources.files().filter_map(|file| file.path().canonicalize().ok()).collect();
        let is_read = |source: &PathBuf| source == main || source.canonicalize().is_ok_and(|path| read.contains(&path));
        match sources.into_iter().find(|source| !is_read(source)) {
            Some(stray) if !stray.exists() => Err(Failure::in_file(stray, "there is no such file")),
            Some(stray) => Err(Failure::in_file(stray, format!("it is not a unit that {} uses", main.display()))),
            None => Ok(session),
        }
    }
}
