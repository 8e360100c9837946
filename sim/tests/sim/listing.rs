//! Machine code written as a listing, so that the tests need no assembler.

/// The bytes of a listing whose lines are hexadecimal digits, a semicolon and a comment.
pub fn bytes(listing: &str) -> Vec<u8> {
    let digits: String =
        listing.lines().flat_map(|line| line.split(';').next()).flat_map(str::split_whitespace).collect();
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}
