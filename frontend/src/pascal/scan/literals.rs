//! Strings and numbers.

use super::Scanner;
use super::cursor::Cursor;
use crate::diagnostic::Diagnostic;
use crate::pascal::token::TokenKind;
use crate::source::Literal;

/// How far a string literal may run on after the line it starts in, in characters.
const MAX_CONTINUED_LITERAL: usize = 255;

impl Scanner<'_, '_> {
    /// Quoted parts and `#n` codes, with nothing between them.
    pub(super) fn string(&mut self, cursor: &mut Cursor) -> Result<TokenKind, Diagnostic> {
        let mut literal = Literal::default();
        loop {
            let start = cursor.at;
            if cursor.eat("'") {
                self.quoted(cursor, &mut literal)?;
            } else if cursor.eat("#") {
                let radix = if cursor.eat("$") { 16 } else { 10 };
                let code = u8::from_str_radix(cursor.skip_while(|each| each.is_digit(radix)), radix);
                let message = "`#` needs a character code from 0 to 255";
                literal.push_byte(code.map_err(|_| Diagnostic::error(cursor.span_from(start), message))?);
            } else {
                return Ok(TokenKind::String(self.literals.add(literal)));
            }
        }
    }

    /// The rest of a quoted part, after its opening quote.
    fn quoted(&mut self, cursor: &mut Cursor, literal: &mut Literal) -> Result<(), Diagnostic> {
        let start = cursor.at - 1;
        let mut continued = false;
        loop {
            let at = cursor.at as u32;
            let rest = cursor.rest();
            if rest.is_empty() || (rest.starts_with('\n') && !continued && !literal_continues(rest)) {
                let error = Diagnostic::error(cursor.span_from(start), "this string is never closed");
                return Err(error.with_help("end it with `'`; a quote inside a string is written `''`"));
            }
            match cursor.advance() {
                '\'' if !cursor.eat("'") => break,
                '\n' => {
                    continued = true;
                    literal.push_byte(b' ');
                }
                character => literal.push_character(character, self.loader.sources(), cursor.file, at),
            }
        }
        if continued {
            let warning = Diagnostic::warning(cursor.span_from(start), "this string runs on into the next line");
            self.diagnostics.report(warning.with_help("the line end becomes a space; is a closing `'` missing?"));
        }
        Ok(())
    }
}

/// A literal may cross a line end, but a forgotten quote is far more common. `rest` starts with the line end.
fn literal_continues(rest: &str) -> bool {
    let Some((quote, _)) = rest.char_indices().take(MAX_CONTINUED_LITERAL).find(|&(_, each)| each == '\'') else {
        return false;
    };
    let after = rest[quote + 1..].lines().next().unwrap_or_default();
    // If that quote really opens another literal, it leaves an odd number of quotes on its line.
    after.matches('\'').count().is_multiple_of(2) || after.starts_with([';', ')'])
}

pub(super) fn number(cursor: &mut Cursor) -> Result<TokenKind, Diagnostic> {
    let start = cursor.at;
    let digits = cursor.skip_while(|each| each.is_ascii_digit());
    if let [b'.', b'0'..=b'9', ..] = cursor.rest().as_bytes() {
        cursor.at += 1;
        cursor.skip_while(|each| each.is_ascii_digit());
    }
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = cursor.rest().as_bytes() {
        cursor.at += 2;
        cursor.skip_while(|each| each.is_ascii_digit());
    }
    let text = &cursor.text[start..cursor.at];
    let too_large = |help| Diagnostic::error(cursor.span_from(start), "this number is too large").with_help(help);
    if text.len() == digits.len() {
        let value = digits.parse().ok().filter(|&value| value <= i32::MIN.unsigned_abs());
        value.map(TokenKind::Integer).ok_or_else(|| too_large("the largest integer is 2147483647; add `.0` for a real"))
    } else {
        let value = text.parse().ok().filter(|value: &f64| value.is_finite());
        value.map(TokenKind::Real).ok_or_else(|| too_large("the largest real is about 1.8e308"))
    }
}

pub(super) fn hexadecimal(cursor: &mut Cursor) -> Result<TokenKind, Diagnostic> {
    let start = cursor.at;
    cursor.at += 1;
    let digits = cursor.skip_while(|each| each.is_ascii_hexdigit());
    match u32::from_str_radix(digits, 16) {
        Ok(value) if digits.len() <= 4 => Ok(TokenKind::ShortHex(value as u16)),
        Ok(value) if digits.len() <= 8 => Ok(TokenKind::LongHex(value)),
        _ => Err(Diagnostic::error(cursor.span_from(start), "`$` needs one to eight hexadecimal digits")),
    }
}
