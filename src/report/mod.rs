//! What people read: dumps, graphs, tables and the HTML page. Everything here makes text, and writes nothing.

pub mod comparison;
pub mod dot;
pub mod dumps;
pub mod figures;
pub mod filter;
mod history;
pub mod html;
pub mod listing;
pub mod listing_text;
pub mod passes;
pub mod profile;
mod source;
mod table;
