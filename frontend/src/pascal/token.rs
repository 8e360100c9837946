//! Tokens, and the table of names that they refer to.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::dialect::Rules;
use crate::source::{LiteralId, Span};

/// A word, number, literal or punctuation mark.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// As the directives before this token left them.
    pub switches: Switches,
}

/// The states of `{$I}` and `{$R}`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Switches {
    pub check_io: bool,
    /// Check assigned values and array indexes.
    pub check_range: bool,
    /// Check value arguments, `for` bounds and what is read as well. `{$R+}` alone does not.
    pub check_every_range: bool,
}

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TokenKind {
    Name(Symbol),
    Keyword(Keyword),
    Integer(u32),
    /// `$` and up to four digits, which make a 16-bit pattern.
    ShortHex(u16),
    /// `$` and five to eight digits, which make a 32-bit pattern.
    LongHex(u32),
    Real(f64),
    String(LiteralId),
    Punct(Punct),
    /// The `asm` that opens a statement.
    Assembly,
    /// Anything in that statement but a name, a `;` and its `end`.
    AssemblyText,
    /// Something that the scanner has complained of.
    Invalid,
    EndOfFile,
}

impl From<Keyword> for TokenKind {
    fn from(keyword: Keyword) -> Self {
        Self::Keyword(keyword)
    }
}

impl From<Punct> for TokenKind {
    fn from(punct: Punct) -> Self {
        Self::Punct(punct)
    }
}

/// Defines an enumeration of tokens that are always spelled alike.
macro_rules! spelled {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $text:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum $name { $($variant),* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn text(self) -> &'static str {
                match self { $(Self::$variant => $text),* }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str(self.text())
            }
        }
    };
}

spelled! {
    /// A reserved word.
    Keyword {
        And "and" Array "array" Begin "begin" Case "case" Const "const" Div "div" Do "do" Downto "downto" Else "else"
        End "end" Every "every" File "file" For "for" Function "function" Goto "goto" Huge "huge" If "if"
        Implementation "implementation" In "in" Interface "interface" Label "label" Leave "leave" Mod "mod" Nil "nil"
        Not "not" Of "of" Or "or" Otherwise "otherwise" Packed "packed" Procedure "procedure" Program "program"
        Record "record" Repeat "repeat" Return "return" Set "set" Step "step" String "string" Then "then" To "to"
        Type "type" Unit "unit" Until "until" Uses "uses" Var "var" While "while" With "with" Xor "xor"
    }
}

spelled! {
    /// A punctuation mark. One that starts with another comes first, so the first match is the longest.
    Punct {
        Semicolon ";" Comma "," LeftParen "(" RightParen ")" Assign ":=" Colon ":" DotDot ".." Dot "." Caret "^"
        LeftBracket "[" RightBracket "]" Equal "=" NotEqual "<>" LessOrEqual "<=" Less "<" GreaterOrEqual ">="
        Greater ">" Plus "+" Minus "-" Star "*" Slash "/" At "@"
    }
}

/// A name, without its letter case and the characters that do not count.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Symbol(u32);
entity_impl!(Symbol, "symbol");

/// The names of a program.
pub(super) struct Symbols {
    rules: &'static Rules,
    by_text: FxHashMap<Rc<str>, Symbol>,
    /// The reserved words come first, in the order of [`Keyword::ALL`].
    texts: PrimaryMap<Symbol, Rc<str>>,
    folded: String,
}

impl Symbols {
    pub fn new(rules: &'static Rules) -> Self {
        let mut symbols =
            Self { rules, by_text: FxHashMap::default(), texts: PrimaryMap::new(), folded: String::new() };
        for keyword in Keyword::ALL {
            symbols.intern(keyword.text());
        }
        symbols
    }

    pub fn intern(&mut self, spelling: &str) -> Symbol {
        let significant = self.rules.significant_characters;
        self.folded.clear();
        if spelling.len() <= significant {
            self.folded.push_str(spelling);
        } else {
            self.folded.extend(spelling.chars().take(significant));
        }
        self.folded.make_ascii_lowercase();
        if let Some(&symbol) = self.by_text.get(self.folded.as_str()) {
            return symbol;
        }
        let text: Rc<str> = self.folded.as_str().into();
        let symbol = self.texts.push(Rc::clone(&text));
        self.by_text.insert(text, symbol);
        symbol
    }

    /// The token for a word.
    pub fn word(&mut self, spelling: &str, rules: &Rules) -> TokenKind {
        let symbol = self.intern(spelling);
        let keyword = Keyword::ALL.get(symbol.0 as usize).filter(|keyword| !rules.unreserved.contains(keyword));
        keyword.map_or(TokenKind::Name(symbol), |&keyword| keyword.into())
    }

    /// In lower case.
    pub fn text(&self, symbol: Symbol) -> &str {
        &self.texts[symbol]
    }
}
