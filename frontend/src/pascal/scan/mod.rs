//! The scanner: from the text of a program or unit to its tokens. It obeys directives and splices in include files.

mod assembly;
mod comments;
mod conditional;
mod cursor;
mod literals;

use self::conditional::Conditions;
use self::cursor::{Cursor, is_blank, is_kanji, is_letter, is_wrong_quote};
use self::literals::{hexadecimal, number};
use super::dialect::Rules;
use super::token::{Keyword, Punct, Switches, Symbols, Token, TokenKind};
use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::source::{FileId, Literals, Loader, Span};

/// What scanning reads from and adds to, across all the files of a program.
pub(super) struct Scanner<'a, 'files> {
    pub loader: &'a mut Loader<'files>,
    pub diagnostics: &'a mut Diagnostics,
    pub symbols: &'a mut Symbols,
    pub literals: &'a mut Literals,
    /// Of the file being scanned.
    pub rules: &'static Rules,
    /// The names that start out defined.
    pub defines: &'a [String],
}

impl Scanner<'_, '_> {
    /// The tokens of `file` as far as its closing `end.`, followed by [`TokenKind::EndOfFile`].
    ///
    /// Fails if text is missing from them, because a comment is never closed or an include file cannot be read.
    pub fn scan(&mut self, file: FileId, switches: Switches) -> Result<Vec<Token>, Reported> {
        let mut output = Output {
            tokens: Vec::new(),
            switches,
            initial_switches: switches,
            open_files: Vec::new(),
            finished: false,
            in_assembly: false,
            conditions: Conditions::new(self.defines),
        };
        self.scan_into(file, &mut output)?;
        output.conditions.finish(output.finished).map_err(|error| self.diagnostics.report(error))?;
        let span = output.tokens.last().map_or(Span { file, start: 0, end: 0 }, |last| last.span.after());
        output.tokens.push(Token { kind: TokenKind::EndOfFile, span, switches });
        Ok(output.tokens)
    }

    fn scan_into(&mut self, file: FileId, output: &mut Output) -> Result<(), Reported> {
        let text = self.loader.sources().file(file).shared_text();
        let mut cursor = Cursor { file, text: &text, at: 0 };
        output.open_files.push(file);
        while !output.finished {
            cursor.skip_while(is_blank);
            if output.conditions.is_skipping() {
                cursor.skip_to_comment();
            }
            let start = cursor.at;
            let kind = match cursor.rest().as_bytes() {
                [] => break,
                [b'{', ..] => {
                    self.comment(&mut cursor, "{", "}", output)?;
                    continue;
                }
                [b'(', b'*', ..] => {
                    self.comment(&mut cursor, "(*", "*)", output)?;
                    continue;
                }
                _ => self.next_token(&mut cursor, output).unwrap_or_else(|error| {
                    self.diagnostics.report(error);
                    TokenKind::Invalid
                }),
            };
            let after_end = || output.tokens.last().is_some_and(|last| last.kind == Keyword::End.into());
            output.finished = kind == Punct::Dot.into() && after_end();
            output.tokens.push(Token { kind, span: cursor.span_from(start), switches: output.switches });
            if kind == TokenKind::Invalid && self.diagnostics.is_full() {
                return Err(Reported);
            }
        }
        output.open_files.pop();
        Ok(())
    }

    fn next_token(&mut self, cursor: &mut Cursor, output: &mut Output) -> Result<TokenKind, Diagnostic> {
        if output.in_assembly {
            return self.assembly_token(cursor).inspect(|&kind| output.in_assembly = kind != Keyword::End.into());
        }
        let kind = self.standard_token(cursor)?;
        output.in_assembly = matches!(kind, TokenKind::Name(word) if self.symbols.text(word) == "asm")
            && !self.rules.strict
            && assembly::opens_block(&output.tokens, cursor.rest());
        Ok(if output.in_assembly { TokenKind::Assembly } else { kind })
    }

    /// A token, unless it is spelled in a way that the dialect refuses.
    fn standard_token(&mut self, cursor: &mut Cursor) -> Result<TokenKind, Diagnostic> {
        let start = cursor.at;
        let kind = self.token(cursor)?;
        let text = &cursor.text[start..cursor.at];
        let fault = match kind {
            _ if !self.rules.strict => return Ok(kind),
            TokenKind::ShortHex(_) | TokenKind::LongHex(_) => "hexadecimal numbers",
            TokenKind::Integer(_) | TokenKind::Real(_) if is_letter(cursor.peek()) => "a word directly after a number",
            TokenKind::Name(_) if !text.chars().all(|each| each.is_ascii_alphanumeric()) => {
                "anything but letters and digits in a name"
            }
            TokenKind::String(_) if text == "''" => "an empty string",
            TokenKind::String(_) if text.contains('\n') => "a line end in a string",
            TokenKind::String(_) if text.split('\'').step_by(2).any(|part| !part.is_empty()) => "`#` character codes",
            _ => return Ok(kind),
        };
        self.rules.refuse(cursor.span_from(start), fault).map_or(Ok(kind), Err)
    }

    fn token(&mut self, cursor: &mut Cursor) -> Result<TokenKind, Diagnostic> {
        let rest = cursor.rest();
        match cursor.peek() {
            '0'..='9' => number(cursor),
            '$' => hexadecimal(cursor),
            '\'' | '#' => self.string(cursor),
            first if is_letter(first) => {
                Ok(self.symbols.word(cursor.skip_while(|each| is_letter(each) || each.is_ascii_digit()), self.rules))
            }
            first if is_kanji(first) => Ok(self.symbols.word(cursor.skip_while(is_kanji), self.rules)),
            '(' if cursor.eat("(.") => Ok(Punct::LeftBracket.into()),
            '.' if cursor.eat(".)") => Ok(Punct::RightBracket.into()),
            _ => {
                let first = rest.as_bytes()[0];
                let matches = |punct: &&Punct| punct.text().as_bytes()[0] == first && rest.starts_with(punct.text());
                let punct = Punct::ALL.iter().find(matches).ok_or_else(|| stray(cursor))?;
                cursor.at += punct.text().len();
                Ok((*punct).into())
            }
        }
    }
}

/// The tokens of one program or unit so far.
struct Output {
    tokens: Vec<Token>,
    switches: Switches,
    initial_switches: Switches,
    /// The file being scanned, after those that include it.
    open_files: Vec<FileId>,
    /// The closing `end.` has been seen.
    finished: bool,
    in_assembly: bool,
    conditions: Conditions,
}

/// Skips and describes a character that starts no token.
fn stray(cursor: &mut Cursor) -> Diagnostic {
    let start = cursor.at;
    let character = cursor.advance();
    if is_wrong_quote(character) {
        cursor.skip_while(|each| each != '\n' && !is_wrong_quote(each));
        if is_wrong_quote(cursor.peek()) {
            cursor.advance();
        }
        return Diagnostic::error(cursor.span_from(start), format!("strings are quoted with `'`, not `{character}`"));
    }
    cursor.skip_while(|each| each == character);
    let span = cursor.span_from(start);
    if character.is_control() || character == char::REPLACEMENT_CHARACTER {
        Diagnostic::error(span, format!("unexpected character U+{:04X}", u32::from(character)))
            .with_help("is this a text file? If its encoding was misjudged, name it with `--encoding`")
    } else {
        Diagnostic::error(span, format!("unexpected character `{character}`"))
    }
}
