//! INT 10h, the video services of a VGA's BIOS.

use super::DATA_SEGMENT;
use super::palette::Palette;
use super::screen::{ACTIVE_PAGE, COLUMNS, CURSORS, Cell, MODE, Mode, PAGE_SIZE, PAGE_START, ROWS, Screen};
use crate::memory::{Far, Memory, Segmented, far};
use crate::registers::{halves, join};
use crate::{Console, FaultKind, Registers, Stream};

const CURSOR_SHAPE: Far = far(DATA_SEGMENT, 0x60);
const CONTROLLER_PORT: Far = far(DATA_SEGMENT, 0x63);
const LAST_ROW: Far = far(DATA_SEGMENT, 0x84);

/// The bit of a mode number that leaves video memory as it is.
const KEEP_CONTENTS: u8 = 0x80;

pub(super) fn power_on(memory: &mut Memory, palette: &mut Palette) {
    memory.set_word(CONTROLLER_PORT, 0x3D4);
    memory.set_byte(LAST_ROW, ROWS - 1);
    set_mode(memory, palette, Mode::Text80, 3);
}

fn set_mode(memory: &mut Memory, palette: &mut Palette, mode: Mode, number: u8) {
    memory.set_byte(MODE, number & !KEEP_CONTENTS);
    memory.set_word(COLUMNS, mode.columns().into());
    memory.set_word(PAGE_SIZE, mode.page_size());
    memory.set_bytes(CURSORS, &[0; 16]);
    memory.set_word(CURSOR_SHAPE, 0x0607);
    show_page(memory, 0);
    *palette = if mode == Mode::Vga { Palette::of_256_colours() } else { Palette::default() };
    if mode == Mode::Cga2 {
        palette.cga_select = 0x3F;
    }
    if number & KEEP_CONTENTS == 0 {
        Screen::new(memory).clear();
    }
}

fn show_page(memory: &mut Memory, page: u8) {
    memory.set_byte(ACTIVE_PAGE, page);
    memory.set_word(PAGE_START, u16::from(page) * Mode::current(memory).page_size());
}

/// What is printed as on a teletype also goes to standard output.
pub(super) fn serve(
    r: &mut Registers,
    memory: &mut Memory,
    palette: &mut Palette,
    console: &mut Console,
) -> Result<(), FaultKind> {
    let ((function, al), (bh, bl)) = (halves(r.ax), halves(r.bx));
    let mut screen = Screen::new(memory);
    let (mode, active) = (screen.mode, screen.active_page());
    let page = if mode.is_text() { bh % 8 } else { 0 };
    let cell = |page, register| Cell { page, row: halves(register).0, column: halves(register).1 };
    let cursor = screen.cursor(page);
    match function {
        0x00 => set_mode(memory, palette, Mode::from_number(al & !KEEP_CONTENTS).ok_or(r.unsupported(0x10))?, al),
        0x01 => memory.set_word(CURSOR_SHAPE, r.cx),
        0x02 => screen.set_cursor(cell(page, r.dx)),
        0x03 => (r.dx, r.cx) = (join(cursor.row, cursor.column), memory.word(CURSOR_SHAPE)),
        0x05 => show_page(memory, if mode.is_text() { al % 8 } else { 0 }),
        0x06 | 0x07 => {
            let lines = i16::from(if al == 0 { ROWS } else { al });
            screen.scroll(cell(active, r.cx), cell(active, r.dx), if function == 0x06 { lines } else { -lines }, bh);
        }
        0x08 => {
            let (character, attribute) = screen.character(cursor);
            r.ax = join(attribute, character);
        }
        0x09 | 0x0A => {
            let rows =
                (cursor.row..ROWS).flat_map(|row| (0..mode.columns()).map(move |column| Cell { page, row, column }));
            for cell in rows.skip(cursor.column.into()).take(r.cx.into()) {
                screen.put(cell, al, bl, function == 0x09);
            }
        }
        0x0B if bh == 0 => palette.cga_select = palette.cga_select & 0x20 | bl & 0x1F,
        0x0B => palette.cga_select = palette.cga_select & 0x1F | (bl & 1) << 5,
        0x0C => screen.set_pixel(r.cx.into(), r.dx.into(), al),
        0x0D => r.set_al(mode.pixel(memory, r.cx.into(), r.dx.into())),
        0x0E => {
            screen.teletype(active, al, bl, false);
            console.send(Stream::Output, &[al])?;
        }
        0x0F => (r.ax, r.bx) = (join(mode.columns(), memory.byte(MODE)), join(active, bl)),
        0x10 => serve_palette(r, memory, palette)?,
        // A colour adapter with 256 KB.
        0x12 if bl == 0x10 => (r.bx, r.cx) = (0x0003, 0x0009),
        0x13 => {
            let (moves_cursor, stride) = (al & 1 != 0, 1 + usize::from(al >> 1 & 1));
            let text: Vec<u8> = memory.bytes_from(far(r.es, r.bp)).take(stride * usize::from(r.cx)).collect();
            let mut screen = Screen::new(memory);
            screen.set_cursor(cell(page, r.dx));
            for item in text.chunks(stride) {
                screen.teletype(page, item[0], item.get(1).copied().unwrap_or(bl), true);
                console.send(Stream::Output, &item[..1])?;
            }
            if !moves_cursor {
                screen.set_cursor(cursor);
            }
        }
        // A VGA with a colour monitor.
        0x1A if al == 0 => (r.ax, r.bx) = (0x1A1A, 0x0008),
        // Probes for VESA modes and for a shadow buffer, which a BIOS without them ignores.
        0x4F | 0xFE => {}
        _ => return Err(r.unsupported(0x10)),
    }
    Ok(())
}

fn serve_palette(r: &mut Registers, memory: &mut Memory, palette: &mut Palette) -> Result<(), FaultKind> {
    let ((bh, bl), (ch, cl), dh) = (halves(r.bx), halves(r.cx), halves(r.dx).0);
    let table = far(r.es, r.dx);
    let components = (0..3 * r.cx.min(256)).map(|distance| table.plus(distance));
    match halves(r.ax).1 {
        0x00 => palette.entries[usize::from(bl % 16)] = bh % 64,
        // The border is not part of a screenshot.
        0x01 => {}
        0x02 => palette.entries = std::array::from_fn(|number| memory.byte(table.plus(number as u16)) % 64),
        0x03 => palette.blinks = bl != 0,
        0x07 => r.bx = join(palette.entries[usize::from(bl % 16)], bl),
        0x10 => palette.dac[usize::from(bl)] = [dh, ch, cl].map(|component| component % 64),
        0x12 => {
            palette.start_writing(bl);
            components.for_each(|at| palette.write_component(memory.byte(at)));
        }
        0x15 => {
            let [red, green, blue] = palette.dac[usize::from(bl)];
            (r.dx, r.cx) = (join(red, halves(r.dx).1), join(green, blue));
        }
        0x17 => {
            palette.start_reading(bl);
            components.for_each(|at| memory.set_byte(at, palette.read_component()));
        }
        _ => return Err(r.unsupported(0x10)),
    }
    Ok(())
}
