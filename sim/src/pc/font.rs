//! The shapes of the 256 characters of code page 437, eight by eight pixels each.

use std::sync::LazyLock;

use font8x8::{BASIC_FONTS, BLOCK_FONTS, BOX_FONTS, GREEK_FONTS, LATIN_FONTS, MISC_FONTS, UnicodeFonts};

use crate::console::text::cp437;

/// Rows from the top, with the leftmost pixel in the lowest bit.
type Glyph = [u8; 8];

/// What the screen shows for the control characters.
const PICTURES: &str = " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";

/// The shape of a character that the `font8x8` crate lacks, with a byte for each row.
fn symbol(character: char) -> u64 {
    match character {
        '☺' => 0x3C42_A581_A599_423C,
        '☻' => 0x3C7E_DBFF_DBE7_7E3C,
        '♥' => 0x0066_FFFF_7E3C_1800,
        '♦' => 0x183C_7EFF_7E3C_1800,
        '♣' => 0x183C_18DB_FFDB_183C,
        '♠' => 0x183C_7EFF_FF5A_183C,
        '•' => 0x0000_183C_3C18_0000,
        '◘' => !symbol('•'),
        '○' => 0x003C_4242_4242_3C00,
        '◙' => !symbol('○'),
        '♂' => 0xF0C0_A01C_2222_1C00,
        '♀' => 0x1C22_221C_083E_0800,
        '♪' => 0x1030_5010_101C_1C00,
        '♫' => 0x7C44_4444_4477_3300,
        '☼' => 0x0849_1C77_1C49_0800,
        '►' => 0x020E_3E7E_3E0E_0200,
        '◄' => 0x4070_7C7E_7C70_4000,
        '↕' => 0x081C_2A08_2A1C_0800,
        '↨' => 0x081C_2A08_2A1C_083E,
        '‼' => 0x2424_2424_2400_2400,
        '▬' => 0x0000_0000_7E7E_0000,
        '↑' => 0x081C_2A49_0808_0800,
        '↓' => 0x0808_0849_2A1C_0800,
        '→' => 0x0810_207F_2010_0800,
        '←' => 0x0804_027F_0204_0800,
        '↔' => 0x0024_42FF_4224_0000,
        '∟' => 0x0002_0202_027E_0000,
        '▲' => 0x0008_1C1C_3E3E_7F00,
        '▼' => 0x007F_3E3E_1C1C_0800,
        '⌂' => 0x0814_2241_4141_7F00,
        '⌐' => 0x0000_007E_0202_0000,
        '∞' => 0x0000_3649_4936_0000,
        '∩' => 0x001C_2222_2222_2200,
        '≡' => 0x007E_007E_007E_0000,
        '≥' => 0x0618_6018_0600_7E00,
        '≤' => 0x6018_0618_6000_7E00,
        '⌠' => 0x3048_0808_0808_0808,
        '⌡' => 0x0808_0808_0809_0600,
        '≈' => 0x004C_3200_4C32_0000,
        '∙' => 0x0000_0018_1800_0000,
        '√' => 0xE020_2012_140C_0800,
        'ⁿ' => 0x0E12_1212_0000_0000,
        '■' => 0x0000_3C3C_3C3C_0000,
        _ => 0,
    }
}

fn draw(code: u8) -> Glyph {
    let character = if code == 0x7F { '⌂' } else { PICTURES.chars().nth(code.into()).unwrap_or(cp437(code)) };
    let fonts: [&dyn UnicodeFonts; 6] =
        [&BASIC_FONTS, &LATIN_FONTS, &BOX_FONTS, &BLOCK_FONTS, &GREEK_FONTS, &MISC_FONTS];
    fonts.iter().find_map(|font| font.get(character)).unwrap_or(symbol(character).to_be_bytes())
}

/// Whether the character `code` has ink in column `x` of row `y`.
pub(super) fn has_ink(code: u8, x: usize, y: usize) -> bool {
    static GLYPHS: LazyLock<[Glyph; 256]> = LazyLock::new(|| std::array::from_fn(|code| draw(code as u8)));
    GLYPHS[usize::from(code)][y] >> x & 1 == 1
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_three_blanks_have_no_shape() {
        let blank: Vec<u8> = (0..=255).filter(|&code| super::draw(code) == [0; 8]).collect();
        assert_eq!(blank, [0x00, 0x20, 0xFF]);
    }
}
