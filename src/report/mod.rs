//! What people read: dumps, graphs, tables and the HTML page. Everything here makes text, and writes nothing.

pub mod code;
pub mod comparison;
pub mod dot;
pub mod dumps;
pub mod filter;
mod history;
pub mod html;
pub mod listing;
pub mod passes;
pub mod profile;
mod table;
pub mod units;
