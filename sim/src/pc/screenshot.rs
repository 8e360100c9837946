//! The picture on the monitor, as a PNG file. The cursor is left out, and blinking text is shown.

use super::font;
use super::palette::{Colour, Palette};
use super::screen::{ACTIVE_PAGE, Cell, Mode};
use crate::memory::{Memory, Segmented};

const WIDTH: u32 = 640;
const HEIGHT: u32 = 400;

/// The colour at a point of the mode's own grid, which has 200 lines and eight pixels to a column.
fn colour_at(memory: &Memory, palette: &Palette, mode: Mode, x: usize, y: usize) -> Colour {
    let select = palette.cga_select;
    match (mode, mode.pixel(memory, x, y)) {
        (Mode::Vga, entry) => palette.dac[usize::from(entry)],
        (Mode::Cga2, pixel) => palette.basic(pixel * select),
        (Mode::Cga4, 0) => palette.basic(select),
        // A pixel gives red and green; the select register adds blue and brightness.
        (Mode::Cga4, pixel) => palette.basic(pixel << 1 | select >> 5 & 1 | select >> 1 & 8),
        (Mode::Text40 | Mode::Text80, _) => {
            let address =
                mode.cell_address(Cell { page: memory.byte(ACTIVE_PAGE), row: (y / 8) as u8, column: (x / 8) as u8 });
            let (code, attribute) = (memory[address], memory[address + 1]);
            let paper = attribute >> 4 & if palette.blinks { 7 } else { 15 };
            palette.basic(if font::has_ink(code, x % 8, y % 8) { attribute } else { paper })
        }
    }
}

pub(crate) fn screenshot(memory: &Memory, palette: &Palette) -> Vec<u8> {
    let mode = Mode::current(memory);
    let pixel_width = 80 / usize::from(mode.columns());
    let points = (0..HEIGHT as usize).flat_map(|y| (0..WIDTH as usize).map(move |x| (x / pixel_width, y / 2)));
    let components = points.flat_map(|(x, y)| colour_at(memory, palette, mode, x, y));
    let pixels: Vec<u8> = components.map(|six_bits| six_bits << 2 | six_bits >> 4).collect();

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, WIDTH, HEIGHT);
    encoder.set_color(png::ColorType::Rgb);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels));
    written.expect("a vector takes every write, and the pixels fill the picture");
    file
}
