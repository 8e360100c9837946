//! Conversion between the program's bytes and the host's Unicode.

use encoding_rs::SHIFT_JIS;
use oem_cp::code_table::{DECODING_TABLE_CP437, ENCODING_TABLE_CP437};

use crate::Encoding;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Charset {
    Utf8,
    ShiftJis,
    Cp437,
}

/// Converts text, and under [`Encoding::Auto`] remembers which character set the program used last.
#[derive(Default)]
pub(crate) struct Codec {
    fixed: bool,
    charset: Option<Charset>,
}

pub(crate) fn cp437(byte: u8) -> char {
    byte.checked_sub(0x80).map_or(char::from(byte), |high| DECODING_TABLE_CP437[usize::from(high)])
}

/// Box drawing in code page 437 reads as half-width katakana, and an accent in a word as a kanji glued to Latin
/// letters. Japanese has a full-width character that is neither.
fn looks_japanese(text: &str) -> bool {
    let padded: Vec<char> = format!(" {text} ").chars().collect();
    padded.windows(3).any(|three| {
        let full_width = !three[1].is_ascii() && !matches!(three[1], '\u{80}' | '\u{E000}'..='\u{F8FF}' | '｡'..='ﾟ');
        full_width && !three[0].is_ascii_alphabetic() && !three[2].is_ascii_alphabetic()
    })
}

impl Codec {
    pub fn new(encoding: Encoding) -> Self {
        let charset = match encoding {
            Encoding::Auto => None,
            Encoding::ShiftJis => Some(Charset::ShiftJis),
            Encoding::Cp437 => Some(Charset::Cp437),
        };
        Codec { fixed: charset.is_some(), charset }
    }

    fn guess(&self, bytes: &[u8]) -> Charset {
        let japanese = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
        match (self.charset, japanese) {
            (Some(Charset::ShiftJis), Some(_)) => Charset::ShiftJis,
            _ if self.charset != Some(Charset::Cp437) && str::from_utf8(bytes).is_ok() => Charset::Utf8,
            (_, Some(text)) if looks_japanese(&text) => Charset::ShiftJis,
            _ => Charset::Cp437,
        }
    }

    pub fn decode(&mut self, bytes: &[u8]) -> String {
        if !self.fixed && !bytes.is_ascii() {
            self.charset = Some(self.guess(bytes));
        }
        match self.charset {
            None | Some(Charset::Utf8) => String::from_utf8_lossy(bytes).into_owned(),
            Some(Charset::ShiftJis) => SHIFT_JIS.decode_without_bom_handling(bytes).0.into_owned(),
            Some(Charset::Cp437) => bytes.iter().map(|&byte| cp437(byte)).collect(),
        }
    }

    /// A character that the character set lacks becomes a question mark.
    pub fn encode(&mut self, text: &str) -> Vec<u8> {
        if self.charset.is_none() && !text.is_ascii() {
            let western = text.chars().all(|c| c.is_ascii() || ENCODING_TABLE_CP437.contains_key(&c));
            self.charset = Some(if western { Charset::Cp437 } else { Charset::ShiftJis });
        }
        match self.charset {
            None | Some(Charset::Utf8) => text.as_bytes().to_vec(),
            Some(Charset::Cp437) => oem_cp::encode_string_lossy(text, &ENCODING_TABLE_CP437),
            Some(Charset::ShiftJis) => text.chars().flat_map(shift_jis).collect(),
        }
    }
}

fn shift_jis(character: char) -> Vec<u8> {
    match SHIFT_JIS.encode(character.encode_utf8(&mut [0; 4])) {
        (bytes, _, false) => bytes.into_owned(),
        (_, _, true) => vec![b'?'],
    }
}
