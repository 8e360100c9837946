//! Cabezon Pascal: scan, parse, check, lower.

mod typed;
