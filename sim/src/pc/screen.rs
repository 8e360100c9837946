//! Characters and pixels in video memory. As on a PC, the mode and the cursor are kept in the BIOS data area.

use super::{DATA_SEGMENT, font};
use crate::console::END_OF_FILE;
use crate::memory::{Far, Memory, Segmented, far};

pub(super) const ROWS: u8 = 25;
pub(super) const MODE: Far = far(DATA_SEGMENT, 0x49);
pub(super) const COLUMNS: Far = far(DATA_SEGMENT, 0x4A);
pub(super) const PAGE_SIZE: Far = far(DATA_SEGMENT, 0x4C);
pub(super) const PAGE_START: Far = far(DATA_SEGMENT, 0x4E);
pub(super) const CURSORS: Far = far(DATA_SEGMENT, 0x50);
pub(super) const ACTIVE_PAGE: Far = far(DATA_SEGMENT, 0x62);

const COLOUR_MEMORY: usize = 0xB8000;
const VGA_MEMORY: usize = 0xA0000;
const PIXEL_ROWS: usize = 200;
const GREY_ON_BLACK: u8 = 0x07;

/// The bit of a colour that asks for it to be combined with the screen by exclusive or.
const XOR: u8 = 0x80;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Text40,
    Text80,
    /// 320 by 200 in four colours.
    Cga4,
    /// 640 by 200 in two colours.
    Cga2,
    /// 320 by 200 in 256 colours.
    Vga,
}

impl Mode {
    pub fn from_number(number: u8) -> Option<Mode> {
        Some(match number {
            0 | 1 => Mode::Text40,
            2 | 3 => Mode::Text80,
            4 | 5 => Mode::Cga4,
            6 => Mode::Cga2,
            0x13 => Mode::Vga,
            _ => return None,
        })
    }

    pub fn current(memory: &Memory) -> Mode {
        Mode::from_number(memory.byte(MODE)).unwrap_or(Mode::Text80)
    }

    pub fn columns(self) -> u8 {
        if matches!(self, Mode::Text80 | Mode::Cga2) { 80 } else { 40 }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Mode::Text40 | Mode::Text80)
    }

    /// The bytes of a text page.
    pub fn page_size(self) -> u16 {
        if self == Mode::Text40 { 0x800 } else { 0x1000 }
    }

    /// The address of a character in a text mode. Its attribute follows it.
    pub fn cell_address(self, cell: Cell) -> usize {
        let index = usize::from(cell.row) * usize::from(self.columns()) + usize::from(cell.column);
        COLOUR_MEMORY + (usize::from(cell.page) * usize::from(self.page_size()) + 2 * index) % 0x8000
    }

    /// The address, the shift and the mask of a pixel, if it is on the screen of a graphics mode.
    fn pixel_address(self, x: usize, y: usize) -> Option<(usize, usize, u8)> {
        // The CGA keeps the odd lines 8 KB after the even ones.
        let line = COLOUR_MEMORY + y % 2 * 0x2000 + y / 2 * 80;
        match self {
            _ if x >= 8 * usize::from(self.columns()) || y >= PIXEL_ROWS => None,
            Mode::Text40 | Mode::Text80 => None,
            Mode::Cga4 => Some((line + x / 4, 6 - x % 4 * 2, 3)),
            Mode::Cga2 => Some((line + x / 8, 7 - x % 8, 1)),
            Mode::Vga => Some((VGA_MEMORY + y * 320 + x, 0, 0xFF)),
        }
    }

    pub fn pixel(self, memory: &Memory, x: usize, y: usize) -> u8 {
        self.pixel_address(x, y).map_or(0, |(address, shift, mask)| memory[address] >> shift & mask)
    }
}

/// A place for a character.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub page: u8,
    pub row: u8,
    pub column: u8,
}

impl Cell {
    /// Each pixel of the cell: its place within the cell, and on the screen.
    fn pixels(self) -> impl Iterator<Item = ((usize, usize), (usize, usize))> {
        let (left, top) = (8 * usize::from(self.column), 8 * usize::from(self.row));
        (0..64).map(move |n| ((n % 8, n / 8), (left + n % 8, top + n / 8)))
    }
}

pub(crate) struct Screen<'a> {
    memory: &'a mut Memory,
    pub(super) mode: Mode,
}

impl<'a> Screen<'a> {
    pub fn new(memory: &'a mut Memory) -> Self {
        Screen { mode: Mode::current(memory), memory }
    }

    pub(super) fn clear(&mut self) {
        match self.mode {
            Mode::Vga => self.memory[VGA_MEMORY..][..0x1_0000].fill(0),
            Mode::Cga4 | Mode::Cga2 => self.memory[COLOUR_MEMORY..][..0x4000].fill(0),
            Mode::Text40 | Mode::Text80 => {
                self.memory[COLOUR_MEMORY..][..0x8000].as_chunks_mut().0.fill([b' ', GREY_ON_BLACK]);
            }
        }
    }

    pub(super) fn active_page(&self) -> u8 {
        self.memory.byte(ACTIVE_PAGE)
    }

    pub(super) fn cursor(&self, page: u8) -> Cell {
        let [column, row] = self.memory.word(CURSORS.plus(2 * u16::from(page % 8))).to_le_bytes();
        Cell { page, row, column }
    }

    pub(super) fn set_cursor(&mut self, cell: Cell) {
        self.memory.set_bytes(CURSORS.plus(2 * u16::from(cell.page % 8)), &[cell.column, cell.row]);
    }

    pub(super) fn set_pixel(&mut self, x: usize, y: usize, colour: u8) {
        if let Some((address, shift, mask)) = self.mode.pixel_address(x, y) {
            let keeps = colour & XOR != 0 && self.mode != Mode::Vga;
            let byte = &mut self.memory[address];
            *byte = if keeps { *byte } else { *byte & !(mask << shift) } ^ (colour & mask) << shift;
        }
    }

    /// The character and the attribute in a cell. In a graphics mode the character is told by its shape.
    pub(super) fn character(&self, cell: Cell) -> (u8, u8) {
        if self.mode.is_text() {
            let address = self.mode.cell_address(cell);
            return (self.memory[address], self.memory[address + 1]);
        }
        let shows = |code| {
            cell.pixels()
                .all(|((dx, dy), (x, y))| font::has_ink(code, dx, dy) == (self.mode.pixel(self.memory, x, y) != 0))
        };
        ((0..=u8::MAX).find(|&code| shows(code)).unwrap_or(0), 0)
    }

    /// Draws a character. In a text mode the cell keeps its attribute unless `recolour` is set.
    pub(super) fn put(&mut self, cell: Cell, code: u8, colour: u8, recolour: bool) {
        if self.mode.is_text() {
            let address = self.mode.cell_address(cell);
            self.memory[address] = code;
            if recolour {
                self.memory[address + 1] = colour;
            }
            return;
        }
        let paper = if self.mode == Mode::Vga { 0 } else { colour & XOR };
        let ink = if self.mode == Mode::Cga2 { colour | 1 } else { colour };
        for ((dx, dy), (x, y)) in cell.pixels() {
            self.set_pixel(x, y, if font::has_ink(code, dx, dy) { ink } else { paper });
        }
    }

    /// Moves the window from `first` to `last` up by `lines`, or down if they are negative. The rows that this frees
    /// get the attribute `fill`, or in a graphics mode that byte.
    pub(super) fn scroll(&mut self, first: Cell, last: Cell, lines: i16, fill: u8) {
        let mode = self.mode;
        let rows = first.row..=last.row.min(ROWS - 1);
        let columns = (first.column..=last.column.min(mode.columns() - 1)).len();
        let (strips, cell_bytes, blank) = match mode {
            Mode::Text40 | Mode::Text80 => (1, 2, [b' ', fill]),
            Mode::Cga2 => (8, 1, [fill; 2]),
            Mode::Cga4 => (8, 2, [fill; 2]),
            Mode::Vga => (8, 8, [fill; 2]),
        };
        let start_of = |row: u8, strip: usize| {
            let pixel = mode.pixel_address(8 * usize::from(first.column), 8 * usize::from(row) + strip);
            pixel.map_or(mode.cell_address(Cell { row, ..first }), |(address, ..)| address)
        };
        for step in 0..rows.len() as u8 {
            let row = if lines > 0 { rows.start() + step } else { rows.end() - step };
            let source = u8::try_from(i16::from(row) + lines).ok().filter(|source| rows.contains(source));
            for strip in 0..strips {
                let (to, length) = (start_of(row, strip), columns * cell_bytes);
                match source.map(|source| start_of(source, strip)) {
                    Some(from) => self.memory.copy_within(from..from + length, to),
                    None => (0..length).for_each(|n| self.memory[to + n] = blank[n % 2]),
                }
            }
        }
    }

    /// Prints like a teletype: obeys the control characters, moves the cursor, wraps and scrolls.
    pub(super) fn teletype(&mut self, page: u8, code: u8, colour: u8, recolour: bool) {
        let mut cursor = self.cursor(page);
        match code {
            0x07 => {}
            0x08 => cursor.column = cursor.column.saturating_sub(1),
            b'\r' => cursor.column = 0,
            b'\n' => cursor.row = cursor.row.saturating_add(1),
            _ => {
                self.put(cursor, code, colour, recolour);
                cursor.column = cursor.column.saturating_add(1);
            }
        }
        if cursor.column >= self.mode.columns() {
            (cursor.row, cursor.column) = (cursor.row.saturating_add(1), 0);
        }
        if cursor.row >= ROWS {
            cursor.row = ROWS - 1;
            let fill = if self.mode.is_text() { self.character(cursor).1 } else { 0 };
            self.scroll(Cell { page, row: 0, column: 0 }, Cell { page, row: u8::MAX, column: u8::MAX }, 1, fill);
        }
        self.set_cursor(cursor);
    }

    /// Prints as the DOS console does, which also expands tabs.
    pub fn print(&mut self, code: u8) {
        let page = self.active_page();
        let (code, count) = match code {
            END_OF_FILE => return,
            b'\t' => (b' ', 8 - self.cursor(page).column % 8),
            _ => (code, 1),
        };
        (0..count).for_each(|_| self.teletype(page, code, GREY_ON_BLACK, false));
    }
}
