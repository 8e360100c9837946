//! `asm … end`: telling where it starts, since `asm` is not reserved, and the tokens inside it.

use super::Scanner;
use super::cursor::{Cursor, is_blank, is_kanji, is_letter};
use crate::diagnostic::Diagnostic;
use crate::pascal::token::{Keyword, Punct, Token, TokenKind};

/// The words that can follow a variable, type or procedure called `asm`, and that start no instruction.
const AFTER_A_NAME: [&str; 6] = ["end", "else", "until", "otherwise", "of", "absolute"];

/// Whether the word `asm` opens assembly: it stands where a statement may, and no Pascal could go on as `rest` does.
pub(super) fn opens_block(before: &[Token], rest: &str) -> bool {
    use Keyword::{Begin, Do, Else, Otherwise, Repeat, Then};
    let starts_statement = match before.last().map(|token| token.kind) {
        Some(
            TokenKind::Keyword(Begin | Do | Else | Otherwise | Repeat | Then) | TokenKind::Punct(Punct::Semicolon),
        ) => true,
        Some(TokenKind::Punct(Punct::Colon)) => !is_in_parentheses(before),
        _ => false,
    };
    let rest = without_comments(rest);
    let word = &rest[..rest.find(|each| !is_word_character(each)).unwrap_or(rest.len())];
    starts_statement
        && rest.starts_with(|first| is_letter(first) || first == '@')
        && !AFTER_A_NAME.iter().any(|other| other.eq_ignore_ascii_case(word))
}

/// As in `write(x:asm div 2)`.
fn is_in_parentheses(before: &[Token]) -> bool {
    let statement = before.iter().rev().take_while(|token| token.kind != Punct::Semicolon.into());
    let count = |punct: Punct| statement.clone().filter(|token| token.kind == punct.into()).count();
    count(Punct::LeftParen) + count(Punct::LeftBracket) > count(Punct::RightParen) + count(Punct::RightBracket)
}

fn without_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(is_blank);
        let after = |open, close| Some(text.strip_prefix(open)?.split_once(close)?.1);
        match after("{", "}").or(after("(*", "*)")) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

fn is_word_character(character: char) -> bool {
    is_letter(character) || is_kanji(character) || character.is_ascii_digit() || matches!(character, '@' | '$')
}

impl Scanner<'_, '_> {
    /// Only names and what separates things mean anything before the assembler. No word but `end` is reserved.
    pub(super) fn assembly_token(&mut self, cursor: &mut Cursor) -> Result<TokenKind, Diagnostic> {
        let (start, first) = (cursor.at, cursor.peek());
        let is_escaped = cursor.eat("&");
        let word = cursor.skip_while(is_word_character);
        if !is_escaped && word.eq_ignore_ascii_case("end") {
            return Ok(Keyword::End.into());
        } else if word.starts_with(|first| is_letter(first) || is_kanji(first)) {
            return Ok(TokenKind::Name(self.symbols.intern(word)));
        } else if cursor.at == start {
            cursor.advance();
        }
        match first {
            ';' => return Ok(Punct::Semicolon.into()),
            '%' => return Err(Diagnostic::error(cursor.span_from(start), "unexpected character `%`")),
            '\'' | '"' => {
                cursor.skip_while(|each| each != first && each != '\n');
                if !cursor.eat(if first == '"' { "\"" } else { "'" }) {
                    return Err(Diagnostic::error(cursor.span_from(start), "this string is never closed"));
                }
            }
            _ => {}
        }
        Ok(TokenKind::AssemblyText)
    }
}
