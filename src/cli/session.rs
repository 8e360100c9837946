//! One program on its way through the stages, with the warnings, dumps and remarks that the user asked for.

use std::path::{Path, PathBuf};

use cabc::backend::Program;
use cabc::frontend::Disk;
use cabc::mir::Module;
use cabc::opt::{self, Remark, RemarkKind};
use cabc::{Level, Options, Translation};

use super::args::Inspection;
use super::messages::{Message, Messages, Severity};
use super::{Failure, output};
use crate::report::comparison::Build;
use crate::report::dumps::{Dumps, NamedRun};
use crate::report::filter::FunctionFilter;
use crate::report::html::Page;
use crate::report::passes::timing_table;

pub struct Session {
    pub path: PathBuf,
    /// The files named beside it.
    pub inputs: Vec<PathBuf>,
    pub options: Options,
    pub translation: Translation,
    pub messages: Messages,
}

impl Session {
    /// Reads the program at `path`, and shows its warnings.
    pub fn open(path: &Path, options: Options, messages: Messages) -> Result<Self, Failure> {
        let translation = cabc::translate(&Disk, path, &options).map_err(|error| Failure::of(error, path))?;
        messages.show_diagnostics(&translation.warnings, &translation.sources);
        let session = Session { path: path.to_owned(), inputs: Vec::new(), options, translation, messages };
        session.translation.check_target(&session.options).map_err(|error| session.failure(error))?;
        Ok(session)
    }

    pub fn failure(&self, error: impl Into<cabc::Error>) -> Failure {
        match error.into() {
            cabc::Error::Backend(error) => {
                let message = Message::error(&error).in_file(&self.path);
                Failure::Input(message.at(&self.translation.module, error.position().unwrap_or_default()))
            }
            error => Failure::of(error, &self.path),
        }
    }

    /// Writes an output, unless it would replace a file that the program was read from.
    pub fn write(&self, path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
        let sources = self.translation.sources.files().filter(|file| !file.is_runtime()).map(|file| file.path());
        let inputs = sources.chain([&*self.path]).map(Path::to_owned).chain(self.inputs.iter().cloned());
        output::write(path, bytes, &inputs.collect::<Vec<_>>())
    }

    /// Runs the passes on a copy of the program.
    pub fn optimize(&self, inspection: &Inspection) -> Result<Module, Failure> {
        inspection.check_pass_names()?;
        let mut module = self.translation.module.clone();
        inspection.filter().check(&module).map_err(Failure::Usage)?;
        let mut options = self.options.optimizer.clone();
        (options.remarks, options.time_passes) = (inspection.remarks.is_some(), inspection.time_passes);

        let mut dumps = Dumps::new(inspection.dumps(), &module, self.messages.has_color(), output::inform);
        let report = opt::optimize_observed(&mut module, &options, &mut dumps).map_err(|error| self.failure(error))?;
        if let Some(limit) = options.bisect_limit {
            self.messages.show(&Message::note(bisect_note(limit, dumps.last_run())));
        }
        if let Some(passes) = &inspection.remarks {
            let is_asked =
                |remark: &&Remark| passes.is_empty() || passes.iter().any(|name| name == remark.pass || name == "all");
            report.remarks.iter().filter(is_asked).for_each(|remark| self.show_remark(remark));
        }
        if inspection.time_passes {
            output::inform(timing_table(&report.timings));
        }
        Ok(module)
    }

    /// Turns the optimized `module` into code.
    pub fn generate(&self, module: &Module, inspection: &Inspection) -> Result<Program, Failure> {
        let mut options = self.options.clone();
        options.backend.dumps = inspection.dumps().wants_back_end();
        let program = cabc::generate(module, &options).map_err(|error| self.failure(error))?;
        output::inform(inspection.dumps().of_back_end(&program));
        Ok(program)
    }

    /// Optimizes and generates in silence, with other options than the session's.
    pub fn compile(&self, options: &Options) -> Result<Program, cabc::Error> {
        let mut module = self.translation.module.clone();
        opt::optimize(&mut module, &options.optimizer)?;
        cabc::generate(&module, options)
    }

    /// Compiles at `level`, and lists the result.
    pub fn build_level(&self, level: Level) -> Result<(Build, Program), Failure> {
        let program = self.compile(&self.options.clone().at_level(level)).map_err(|error| match error {
            cabc::Error::Backend(error) => Failure::in_file(&self.path, format!("at -{level}: {error}")),
            error => self.failure(error),
        })?;
        Ok((Build::new(level, &program, &self.translation.module), program))
    }

    /// The HTML page of the passes of `level`, with its code beside that of the `builds`.
    pub fn page(&self, level: Level, builds: &[Build], filter: FunctionFilter) -> Result<String, Failure> {
        let mut options = self.options.clone().at_level(level);
        (options.optimizer.remarks, options.backend.dumps) = (true, true);
        let (mut module, mut page) = (self.translation.module.clone(), Page::new(&self.translation, filter));
        let report = opt::optimize_observed(&mut module, &options.optimizer, &mut page);
        let remarks = report.map_err(|error| self.failure(error))?.remarks;
        let program = cabc::generate(&module, &options).map_err(|error| self.failure(error))?;
        let is_new = builds.iter().all(|build| build.level != level);
        let own = is_new.then(|| Build::new(level, &program, &self.translation.module));
        Ok(page.finish(level, &program, &remarks, builds.iter().chain(&own)))
    }

    /// Remarks on the run-time library would bury those on the program.
    fn show_remark(&self, remark: &Remark) {
        if self.translation.source_file(remark.position.file).is_none_or(|file| !file.is_runtime()) {
            let severity = if remark.kind == RemarkKind::Missed { Severity::Missed } else { Severity::Remark };
            let message = Message::new(severity, format!("{} [{}]", remark.message, remark.pass));
            self.messages.show(&message.at(&self.translation.module, remark.position));
        }
    }
}

fn bisect_note(limit: usize, last: Option<&NamedRun>) -> String {
    match last {
        Some(last) if last.number == limit => format!("stopped after run {limit}: {last}"),
        Some(last) => format!("the limit was not reached: there are only {} runs", last.number),
        None => "no pass ran".to_owned(),
    }
}
