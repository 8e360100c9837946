//! Splits a line into words, numbers, strings and signs.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    Number(u32),
    /// What stands between two quotes.
    Text(&'a str),
    Sign(char),
}

/// The tokens of one line, and how far they have been read.
pub(super) struct Tokens<'a> {
    all: Vec<Token<'a>>,
    next: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(line: &'a str) -> Result<Self, String> {
        let is_letter = |c: char| c.is_alphanumeric() || matches!(c, '_' | '@' | '%' | '$' | '?');
        let mut all = Vec::new();
        let mut rest = line.trim_start();
        while let Some(first) = rest.chars().next().filter(|&first| first != ';') {
            let (word, after) = rest.split_at(rest.find(|c| !is_letter(c)).unwrap_or(rest.len()));
            let (token, after) = match first {
                '0'..='9' | '$' if word != "$" => (Token::Number(number(word)?), after),
                _ if !word.is_empty() => (Token::Word(word), after),
                '\'' | '"' => {
                    let (text, after) = rest[1..].split_once(first).ok_or("this string is never closed")?;
                    (Token::Text(text), after)
                }
                _ if "+-*/,.:[]()".contains(first) => (Token::Sign(first), &rest[1..]),
                _ => return Err(format!("`{first}` has no meaning here")),
            };
            all.push(token);
            rest = after.trim_start();
        }
        Ok(Tokens { all, next: 0 })
    }

    pub(super) fn rest(&self) -> &[Token<'a>] {
        &self.all[self.next..]
    }

    pub(super) fn skip(&mut self, count: usize) {
        self.next += count;
    }

    pub(super) fn take(&mut self) -> Option<Token<'a>> {
        self.rest().first().copied().inspect(|_| self.skip(1))
    }

    /// Takes the next token if it is `sign`.
    pub(super) fn accept(&mut self, sign: char) -> bool {
        self.accept_if(|token| token == Token::Sign(sign))
    }

    pub(super) fn accept_word(&mut self, word: &str) -> bool {
        self.accept_if(|token| matches!(token, Token::Word(own) if own.eq_ignore_ascii_case(word)))
    }

    pub(super) fn expect(&mut self, sign: char) -> Result<(), String> {
        self.accept(sign).then_some(()).ok_or_else(|| format!("expected `{sign}`"))
    }

    fn accept_if(&mut self, fits: impl Fn(Token) -> bool) -> bool {
        let found = self.rest().first().is_some_and(|&token| fits(token));
        self.skip(found.into());
        found
    }
}

/// Decimal; hexadecimal after `$`; or hexadecimal, binary or octal with a final `h`, `b` or `o`.
fn number(word: &str) -> Result<u32, String> {
    let with_suffix = |suffixes, radix| word.strip_suffix(suffixes).map(|digits| (digits, radix));
    let suffixed = with_suffix(['h', 'H'], 16).or(with_suffix(['b', 'B'], 2)).or(with_suffix(['o', 'O'], 8));
    let (digits, radix) = word.strip_prefix('$').map(|digits| (digits, 16)).or(suffixed).unwrap_or((word, 10));
    u32::from_str_radix(digits, radix).map_err(|_| format!("`{word}` is not a number of 32 bits or fewer"))
}
