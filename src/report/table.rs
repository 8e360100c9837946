//! Columns of text that line up, wide characters included.

use std::fmt;

use unicode_width::UnicodeWidthStr;

pub struct Table {
    /// For each column, whether it is set to the right.
    right: Vec<bool>,
    rows: Vec<Vec<String>>,
}

/// Adds a row of anything that can be displayed.
macro_rules! row {
    ($table:expr, $($cell:expr),+ $(,)?) => { $table.push(vec![$($cell.to_string()),+]) };
}
pub(super) use row;

impl Table {
    /// A table with a column for each `<` (set left) or `>` (set right) of `alignments`.
    pub fn new(alignments: &str) -> Self {
        Table { right: alignments.chars().map(|alignment| alignment == '>').collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, cells: Vec<String>) {
        self.rows.push(cells);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column| self.rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.width()).max();
        let widths: Vec<usize> = (0..self.right.len()).map(|column| width(column).unwrap_or(0)).collect();
        for row in &self.rows {
            let pad = |(column, cell): (usize, &String)| {
                let padding = " ".repeat(widths[column] - cell.width());
                if self.right[column] { padding + cell } else { format!("{cell}{padding}") }
            };
            writeln!(f, "{}", row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}
