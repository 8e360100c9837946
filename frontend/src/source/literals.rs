//! String literals, and their bytes in the program.
//!
//! A literal in a DOS-encoded file keeps its bytes. One in a Unicode file is converted to a code page, which can be
//! chosen only when all literals are known.

use cranelift_entity::{PrimaryMap, entity_impl};
use oem_cp::code_table::ENCODING_TABLE_CP437;

use super::{Encoding, FileId, Sources, Span};
use crate::Options;
use crate::diagnostic::{Diagnostic, Diagnostics};

/// The character set of the machine that the program will run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodePage {
    /// The IBM PC's.
    Cp437,
    /// Shift-JIS.
    Cp932,
}

impl CodePage {
    /// 437 or 932.
    pub fn number(self) -> u16 {
        match self {
            Self::Cp437 => 437,
            Self::Cp932 => 932,
        }
    }

    fn encode(self, character: char) -> Option<Vec<u8>> {
        match self {
            Self::Cp437 => ENCODING_TABLE_CP437.get(&character).map(|&byte| vec![byte]),
            Self::Cp932 => {
                // Converters that follow JIS rather than Microsoft give these for the same bytes.
                let character = match character {
                    '\u{301C}' => '\u{FF5E}',
                    '\u{2016}' => '\u{2225}',
                    '\u{2014}' => '\u{2015}',
                    '¢' => '￠',
                    '£' => '￡',
                    '¬' => '￢',
                    other => other,
                };
                let mut buffer = [0; 4];
                let (bytes, _, unmappable) = encoding_rs::SHIFT_JIS.encode(character.encode_utf8(&mut buffer));
                (!unmappable).then(|| bytes.into_owned())
            }
        }
    }
}

impl std::str::FromStr for CodePage {
    type Err = String;

    /// Takes `437` or `932`, with or without `cp` before it.
    fn from_str(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "437" | "cp437" => Ok(Self::Cp437),
            "932" | "cp932" => Ok(Self::Cp932),
            _ => Err("the code pages are 437 and 932".to_owned()),
        }
    }
}

/// A [`Literal`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LiteralId(u32);
entity_impl!(LiteralId, "literal");

/// The bytes of every literal.
pub(crate) type LiteralBytes = PrimaryMap<LiteralId, Vec<u8>>;

/// A string literal as scanned.
#[derive(Debug, Default)]
pub(crate) struct Literal {
    bytes: Vec<u8>,
    /// The characters that await a code page, each with the length that `bytes` had before it.
    unicode: Vec<(usize, char, Span)>,
    /// A character that suggests the file is in Windows-1252 rather than CP437.
    windows_letter: Option<Span>,
}

impl Literal {
    pub fn push_byte(&mut self, byte: u8) {
        self.bytes.push(byte);
    }

    /// Appends the `character` that is at `offset` in `file`.
    pub fn push_character(&mut self, character: char, sources: &Sources, file: FileId, offset: u32) {
        let span = Span { file, start: offset, end: offset + character.len_utf8() as u32 };
        if character.is_ascii() {
            self.bytes.push(character as u8);
        } else if let Some(bytes) = sources.file(file).legacy_bytes(offset) {
            self.bytes.extend(bytes);
            if sources.file(file).encoding() == Encoding::Cp437 && ends_in_windows_letter(&self.bytes) {
                self.windows_letter.get_or_insert(span);
            }
        } else {
            self.unicode.push((self.bytes.len(), character, span));
        }
    }
}

/// Whether a word ends so far in a byte that is a small letter in Windows-1252, but in CP437 a Greek letter or a sign
/// that does not follow letters.
fn ends_in_windows_letter(bytes: &[u8]) -> bool {
    matches!(bytes, [.., b'a'..=b'z' | b'A'..=b'Z', 0xE0 | 0xE2..=0xE5 | 0xE7..=0xEF | 0xF1..=0xF6 | 0xFC])
}

/// The literals of a program.
#[derive(Debug, Default)]
pub(crate) struct Literals(PrimaryMap<LiteralId, Literal>);

impl Literals {
    pub fn add(&mut self, literal: Literal) -> LiteralId {
        self.0.push(literal)
    }

    /// Gives the bytes of every literal, as `options` ask.
    pub fn finish(self, options: &Options, diagnostics: &mut Diagnostics) -> LiteralBytes {
        if options.encoding.is_none() {
            self.warn_of_windows_text(diagnostics);
        }
        self.encode(options.codepage, diagnostics)
    }

    /// For use when encodings were guessed: warns of the first literal that DOS would show garbled.
    fn warn_of_windows_text(&self, diagnostics: &mut Diagnostics) {
        if let Some(span) = self.0.values().find_map(|literal| literal.windows_letter) {
            let warning = Diagnostic::warning(span, "the file is read as CP437, but this looks like Windows-1252");
            let help = "save it as UTF-8; or, if DOS should show what you see here, pass `--encoding cp437`";
            diagnostics.report(warning.with_help(help));
        }
    }

    /// Converts to the `chosen` code page, or else to 437 if everything fits that, or else to 932.
    fn encode(self, chosen: Option<CodePage>, diagnostics: &mut Diagnostics) -> LiteralBytes {
        // A character that neither page has is an error in any case, and should not make errors of the others.
        let needs_932 =
            self.0.values().flat_map(|literal| &literal.unicode).find(|&&(_, each, _)| {
                CodePage::Cp437.encode(each).is_none() && CodePage::Cp932.encode(each).is_some()
            });
        let page = chosen.unwrap_or(if needs_932.is_some() { CodePage::Cp932 } else { CodePage::Cp437 });
        let reason = needs_932.filter(|_| chosen.is_none()).map(|&(_, _, span)| span);

        let encode = |(_, literal): (LiteralId, Literal)| {
            let mut bytes = Vec::with_capacity(literal.bytes.len());
            let mut copied = 0;
            for (position, character, span) in literal.unicode {
                bytes.extend(&literal.bytes[std::mem::replace(&mut copied, position)..position]);
                bytes.extend(page.encode(character).unwrap_or_else(|| {
                    diagnostics.report(unencodable(character, span, page, reason));
                    vec![b'?']
                }));
            }
            bytes.extend(&literal.bytes[copied..]);
            bytes
        };
        self.0.into_iter().map(encode).collect()
    }
}

fn unencodable(character: char, span: Span, page: CodePage, reason: Option<Span>) -> Diagnostic {
    let other = if page == CodePage::Cp437 { CodePage::Cp932 } else { CodePage::Cp437 };
    let code = u32::from(character);
    let error = Diagnostic::error(span, format!("`{character}` (U+{code:04X}) is not in code page {}", page.number()));
    match (other.encode(character), reason) {
        (None, _) => error.with_help("DOS cannot show it; use another character, or write a byte as `#n`"),
        (Some(_), None) => error.with_help(format!("`--codepage {}` has it", other.number())),
        (Some(_), Some(reason)) => {
            error.with_related(reason, "this needs code page 932").with_help("a program has only one code page")
        }
    }
}
