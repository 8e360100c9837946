//! The scanner: from the text of a program or unit to its tokens. It obeys directives and splices in include files.

mod assembly;
mod conditional;

use self::conditional::Conditions;
use super::dialect::Rules;
use super::token::{Keyword, Punct, Switches, Symbols, Token, TokenKind};
use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::source::{FileId, Literal, Literals, Loader, Span};

/// How deeply include files may nest.
const MAX_INCLUDE_DEPTH: usize = 32;
/// How far a string literal may run on after the line it starts in, in characters.
const MAX_CONTINUED_LITERAL: usize = 255;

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

    fn comment(&mut self, cursor: &mut Cursor, open: &str, close: &str, output: &mut Output) -> Result<(), Reported> {
        let start = cursor.at;
        cursor.at += open.len();
        let rest = cursor.rest();
        let close = match rest.match_indices(['}', '*']).find(|&(at, mark)| mark == "}" || rest[at..].starts_with("*)"))
        {
            Some((_, "}")) if self.rules.comment_ends_mix => "}",
            Some(_) if self.rules.comment_ends_mix => "*)",
            _ => close,
        };
        let Some((comment, _)) = rest.split_once(close) else {
            let error = Diagnostic::error(cursor.span_from(start), "this comment is never closed");
            return Err(self.diagnostics.report(error.with_help(format!("end it with `{close}`"))));
        };
        cursor.at += comment.len() + close.len();
        if !self.rules.directives || !comment.starts_with('$') {
            return Ok(());
        }
        let span = cursor.span_from(start);
        if output.conditions.obey(&comment[1..], span, output.switches, self.diagnostics) {
            return Ok(());
        }
        match comment.as_bytes() {
            [b'$', b'I' | b'i', state @ (b'+' | b'-'), ..] => output.switches.check_io = *state == b'+',
            [b'$', b'R' | b'r', state @ (b'+' | b'-'), ..] => {
                output.switches.check_range = *state == b'+';
                output.switches.check_every_range = *state == b'+' && output.initial_switches.check_every_range;
            }
            // Without a blank or an extension it is some other directive, such as `$IMPLICIT`.
            [b'$', b'I' | b'i', ..] if comment[2..].starts_with(is_blank) || comment.contains('.') => {
                let name = comment[2..].trim_matches(is_blank).trim_matches('\'');
                let included = self.load_include(name, cursor.span_from(start), &output.open_files);
                let included = included.map_err(|error| self.diagnostics.report(error))?;
                self.scan_into(included, output)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn load_include(&mut self, name: &str, directive: Span, open_files: &[FileId]) -> Result<FileId, Diagnostic> {
        if name.is_empty() {
            return Err(Diagnostic::error(directive, "this directive names no file to include"));
        }
        let name = name.lines().next().unwrap_or(name);
        let path = self.loader.find(name, directive.file).ok_or_else(|| {
            Diagnostic::error(directive, format!("cannot find the include file `{name}`"))
                .with_help("put it beside this file, or name its directory with `-I`; no extension is added")
        })?;
        let file = self.loader.load(&path, Some(directive))?;
        if open_files.contains(&file) {
            return Err(Diagnostic::error(directive, format!("`{name}` includes itself")));
        }
        if open_files.len() > MAX_INCLUDE_DEPTH {
            let message = format!("include files are nested more than {MAX_INCLUDE_DEPTH} deep");
            return Err(Diagnostic::error(directive, message).with_help("include some of them from the main file"));
        }
        Ok(file)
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

    /// Quoted parts and `#n` codes, with nothing between them.
    fn string(&mut self, cursor: &mut Cursor) -> Result<TokenKind, Diagnostic> {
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

/// A position in a file.
struct Cursor<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next character, or NUL at the end.
    fn peek(&self) -> char {
        self.rest().chars().next().unwrap_or('\0')
    }

    fn advance(&mut self) -> char {
        let character = self.peek();
        self.at += character.len_utf8();
        character
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|each| !wanted(each)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Skips text that a condition leaves out, as far as the next comment that is not in a string.
    fn skip_to_comment(&mut self) {
        loop {
            self.skip_while(|each| !matches!(each, '{' | '(' | '\''));
            if self.eat("'") {
                self.skip_while(|each| !matches!(each, '\'' | '\n'));
                self.eat("'");
            } else if self.rest().starts_with("(*") || !self.eat("(") {
                return;
            }
        }
    }

    fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}')
}

/// Accented Latin letters count, as no double-byte character is one.
fn is_letter(character: char) -> bool {
    matches!(character, 'a'..='z' | 'A'..='Z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ɏ')
}

/// Whether `character` can be part of a name of double-byte characters.
fn is_kanji(character: char) -> bool {
    character > 'ɏ' && !is_blank(character) && !is_wrong_quote(character) && character != char::REPLACEMENT_CHARACTER
}

fn is_wrong_quote(character: char) -> bool {
    matches!(character, '"' | '‘' | '’' | '“' | '”')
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

fn number(cursor: &mut Cursor) -> Result<TokenKind, Diagnostic> {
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

fn hexadecimal(cursor: &mut Cursor) -> Result<TokenKind, Diagnostic> {
    let start = cursor.at;
    cursor.at += 1;
    let digits = cursor.skip_while(|each| each.is_ascii_hexdigit());
    match u32::from_str_radix(digits, 16) {
        Ok(value) if digits.len() <= 4 => Ok(TokenKind::ShortHex(value as u16)),
        Ok(value) if digits.len() <= 8 => Ok(TokenKind::LongHex(value)),
        _ => Err(Diagnostic::error(cursor.span_from(start), "`$` needs one to eight hexadecimal digits")),
    }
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
