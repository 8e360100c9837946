//! Any bytes give a program or an error that names the file. `PROPTEST_CASES=1000000` makes a long run.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{EVERYTHING, check};

/// The words, numbers and marks of [`EVERYTHING`], with the blanks between them.
fn pieces() -> Vec<&'static str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
    let chunks = EVERYTHING
        .as_bytes()
        .chunk_by(|a, b| (is_word(a) && is_word(b)) || matches!((a, b), (b':', b'=') | (b'.', b'.')));
    chunks.map(|chunk| str::from_utf8(chunk).unwrap()).collect()
}

fn assert_handled(source: &[u8]) {
    let report = check(source);
    for diagnostic in &report.diagnostics {
        let rendered = diagnostic.render(&report.sources, false);
        assert!(rendered.contains("p.pas") || diagnostic.message().starts_with("only "), "{rendered}");
    }
    assert!(report.has_errors() || source.len() >= "program p;begin end.".len());
}

proptest! {
    #[test]
    fn any_bytes(start in select(STARTS), rest: Vec<u8>) {
        assert_handled(&[start, &rest].concat());
    }

    #[test]
    fn damaged_bytes(changes in prop::collection::vec(any::<(Index, u8)>(), 1..4), length: Option<Index>) {
        let mut source = EVERYTHING.as_bytes().to_vec();
        for (at, byte) in changes {
            *at.get_mut(&mut source) = byte;
        }
        assert_handled(&source[..length.map_or(source.len(), |length| length.index(source.len()))]);
    }

    #[test]
    fn damaged_tokens(changes in prop::collection::vec(any::<(Index, Index)>(), 1..4)) {
        let mut pieces = pieces();
        for (at, replacement) in changes {
            *at.get_mut(&mut pieces) = *replacement.get(&pieces);
        }
        assert_handled(pieces.concat().as_bytes());
    }

    /// An operand in place of another mostly leaves the syntax whole, and so reaches the checker.
    #[test]
    fn swapped_operands(changes in prop::collection::vec(any::<(Index, Index)>(), 1..6)) {
        let mut pieces = pieces();
        let is_operand = |word: &str| {
            word.starts_with(char::is_alphanumeric) && !KEYWORDS.split(' ').any(|keyword| keyword == word)
        };
        let positions: Vec<_> = (0..pieces.len()).filter(|&at| is_operand(pieces[at])).collect();
        let operands: Vec<_> = positions.iter().map(|&at| pieces[at]).chain(EDGES).collect();
        for (at, replacement) in changes {
            pieces[*at.get(&positions)] = operands[replacement.index(operands.len())];
        }
        assert_handled(pieces.concat().as_bytes());
    }
}

const STARTS: &[&[u8]] = &[b"", b"\xFF\xFE", b"\xEF\xBB\xBF", b"program p;", b"program p; begin writeln('"];
const KEYWORDS: &str = "and array begin case const do downto else end every for function goto huge if label leave mod \
    of otherwise packed procedure program record repeat return string then type until var while with xor";
const EDGES: [&str; 12] =
    ["0", "(-1)", "256", "maxint", "65535", "$8000", "maxlongint", "$80000000", "1e308", "''", "nil", "(1 div 0)"];
