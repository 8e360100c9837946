//! From the bytes of a file to Unicode text with `\n` line ends.

use oem_cp::code_table::DECODING_TABLE_CP437;

/// Ends a DOS text file.
const CTRL_Z: u8 = 0x1A;

/// How the bytes of a source file stand for characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8, with or without a byte-order mark.
    Utf8,
    /// UTF-16, low byte first.
    Utf16Le,
    /// UTF-16, high byte first.
    Utf16Be,
    /// Shift-JIS (code page 932).
    ShiftJis,
    /// The code page of the IBM PC.
    Cp437,
}

impl Encoding {
    /// The usual name, such as `UTF-8`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le => "UTF-16LE",
            Self::Utf16Be => "UTF-16BE",
            Self::ShiftJis => "Shift-JIS",
            Self::Cp437 => "CP437",
        }
    }
}

impl std::str::FromStr for Encoding {
    type Err = String;

    /// Takes the usual names in any letter case, with or without `-` and `_`.
    fn from_str(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "utf8" => Ok(Self::Utf8),
            "utf16" | "utf16le" => Ok(Self::Utf16Le),
            "utf16be" => Ok(Self::Utf16Be),
            "shiftjis" | "sjis" | "cp932" | "932" => Ok(Self::ShiftJis),
            "cp437" | "437" => Ok(Self::Cp437),
            _ => Err("the encodings are utf-8, utf-16le, utf-16be, shift-jis and cp437".to_owned()),
        }
    }
}

/// A non-ASCII character of a file in a DOS code page. Decoding is not reversible, and literals keep their bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct LegacyCharacter {
    /// In the decoded text.
    pub offset: u32,
    pub first: u8,
    pub second: Option<u8>,
}

/// The text of a file.
#[derive(Debug)]
pub(super) struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    pub legacy_characters: Vec<LegacyCharacter>,
    /// Where the text first stands for bytes that are not valid in a Unicode encoding.
    pub malformed_at: Option<u32>,
}

/// Decodes a file, in the encoding that it seems to have unless one is `chosen`.
pub(super) fn decode(bytes: &[u8], chosen: Option<Encoding>) -> Decoded {
    let encoding = match (chosen, marked_encoding(bytes)) {
        (None | Some(Encoding::Utf16Le | Encoding::Utf16Be), Some(marked)) => marked,
        (Some(chosen), _) => chosen,
        (None, None) => guess(bytes),
    };
    match encoding {
        Encoding::Utf8 => decode_unicode(before_ctrl_z(bytes), encoding, encoding_rs::UTF_8),
        Encoding::Utf16Le => decode_unicode(bytes, encoding, encoding_rs::UTF_16LE),
        Encoding::Utf16Be => decode_unicode(bytes, encoding, encoding_rs::UTF_16BE),
        Encoding::ShiftJis | Encoding::Cp437 => decode_legacy(before_ctrl_z(bytes), encoding),
    }
}

fn marked_encoding(bytes: &[u8]) -> Option<Encoding> {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => Some(Encoding::Utf8),
        [0xFF, 0xFE, ..] => Some(Encoding::Utf16Le),
        [0xFE, 0xFF, ..] => Some(Encoding::Utf16Be),
        _ => None,
    }
}

fn guess(bytes: &[u8]) -> Encoding {
    // A program starts with ASCII, which UTF-16 pads with zeros.
    match bytes {
        [1..=0x7F, 0, ..] => return Encoding::Utf16Le,
        [0, 1..=0x7F, ..] => return Encoding::Utf16Be,
        _ => {}
    }
    let bytes = before_ctrl_z(bytes);
    if str::from_utf8(bytes).is_ok() {
        Encoding::Utf8
    } else if looks_japanese(bytes) {
        Encoding::ShiftJis
    } else {
        Encoding::Cp437
    }
}

/// An accented letter of CP437 is often a valid lead byte, but it is found in a word of ASCII letters or before a
/// byte that cannot follow a lead byte. Japanese characters are mostly found among each other.
fn looks_japanese(bytes: &[u8]) -> bool {
    let is_letter = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_alphabetic);
    let (mut japanese, mut western) = (0, 0);
    let (mut at, mut last_pair_end) = (0, 0);
    while let Some(&byte) = bytes.get(at) {
        if is_lead_byte(byte) && bytes.get(at + 1).is_some_and(|&second| is_second_byte(second)) {
            let after_letter = at > last_pair_end && is_letter(at - 1);
            let in_word = match bytes[at..at + 2] {
                _ if is_letter(at + 1) => after_letter || is_letter(at + 2),
                [_, 0x80..=0xFF] => after_letter && is_letter(at + 2),
                // A full-width space, and katakana; `ü@` and a final `â` are rarer.
                [0x81, 0x40] | [0x83, _] => false,
                _ => after_letter,
            };
            *(if in_word { &mut western } else { &mut japanese }) += 1;
            at += 2;
            last_pair_end = at;
        } else {
            western += if byte.is_ascii() || is_half_width_kana(byte) { 0 } else { 4 };
            at += 1;
        }
    }
    japanese > 0 && japanese >= western
}

fn is_lead_byte(byte: u8) -> bool {
    matches!(byte, 0x81..=0x9F | 0xE0..=0xFC)
}

fn is_second_byte(byte: u8) -> bool {
    matches!(byte, 0x40..=0x7E | 0x80..=0xFC)
}

fn is_half_width_kana(byte: u8) -> bool {
    matches!(byte, 0xA1..=0xDF)
}

/// A Ctrl-Z ends the file if it starts a line or only padding follows it. Elsewhere it may be part of a literal.
fn before_ctrl_z(bytes: &[u8]) -> &[u8] {
    let padding = bytes.iter().rev().take_while(|byte| matches!(**byte, CTRL_Z | 0 | b'\r' | b'\n')).count();
    let ends_file = |at: usize| at == 0 || matches!(bytes[at - 1], b'\r' | b'\n') || at >= bytes.len() - padding;
    let end = (0..bytes.len()).find(|&at| bytes[at] == CTRL_Z && ends_file(at));
    &bytes[..end.unwrap_or(bytes.len())]
}

fn decode_unicode(bytes: &[u8], encoding: Encoding, decoder: &'static encoding_rs::Encoding) -> Decoded {
    let (text, malformed) = decoder.decode_with_bom_removal(bytes);
    let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.truncate(before_ctrl_z(text.as_bytes()).len());
    let malformed_at = if malformed { text.find(char::REPLACEMENT_CHARACTER).map(|at| at as u32) } else { None };
    Decoded { text, encoding, legacy_characters: Vec::new(), malformed_at }
}

fn decode_legacy(bytes: &[u8], encoding: Encoding) -> Decoded {
    let mut text = String::with_capacity(bytes.len() + bytes.len() / 2);
    let mut legacy_characters = Vec::new();
    let mut bytes = bytes.iter().copied().peekable();
    while let Some(first) = bytes.next() {
        if first == b'\r' {
            bytes.next_if_eq(&b'\n');
            text.push('\n');
        } else if first.is_ascii() {
            text.push(char::from(first));
        } else {
            let is_pair = encoding == Encoding::ShiftJis && is_lead_byte(first);
            let second = bytes.next_if(|&second| is_pair && is_second_byte(second));
            legacy_characters.push(LegacyCharacter { offset: text.len() as u32, first, second });
            text.push(match (encoding, second) {
                (Encoding::ShiftJis, Some(second)) => shift_jis_character(&[first, second]),
                (Encoding::ShiftJis, None) => shift_jis_character(&[first]),
                _ => DECODING_TABLE_CP437[usize::from(first - 0x80)],
            });
        }
    }
    Decoded { text, encoding, legacy_characters, malformed_at: None }
}

fn shift_jis_character(bytes: &[u8]) -> char {
    let mut units = [0; 4];
    let mut decoder = encoding_rs::SHIFT_JIS.new_decoder_without_bom_handling();
    let _ = decoder.decode_to_utf16(bytes, &mut units, true);
    char::from_u32(units[0].into()).unwrap_or(char::REPLACEMENT_CHARACTER)
}
