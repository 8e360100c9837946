//! The colours of the display: the VGA's DAC, and the registers that select from it.

/// Red, green and blue, each from 0 to 63.
pub(super) type Colour = [u8; 3];

const COMPONENTS: usize = 256 * 3;

/// The DAC entries that give the sixteen text colours.
const TEXT_ENTRIES: [u8; 16] = [0, 1, 2, 3, 4, 5, 20, 7, 56, 57, 58, 59, 60, 61, 62, 63];

const GREYS: [u8; 16] = [0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63];

/// Mode 13h starts with nine wheels of 24 hues. These are the levels of a component in each.
const WHEELS: [[u8; 5]; 9] = [
    [0, 16, 31, 47, 63],
    [31, 39, 47, 55, 63],
    [45, 49, 54, 58, 63],
    [0, 7, 14, 21, 28],
    [14, 17, 21, 24, 28],
    [20, 22, 24, 26, 28],
    [0, 4, 8, 12, 16],
    [8, 10, 12, 14, 16],
    [11, 12, 13, 15, 16],
];

/// An EGA colour number has a strong bit for each component, and three places higher a weak one.
fn ega_colour(number: u8) -> Colour {
    [2, 1, 0].map(|bit| (number >> bit & 1) * 42 + (number >> (bit + 3) & 1) * 21)
}

fn wheel(levels: [u8; 5]) -> impl Iterator<Item = Colour> {
    // A component rises for four steps, stays for eight, falls for four and rests for eight.
    let level = move |step: usize| levels[step.min(16usize.saturating_sub(step)).min(4)];
    (0..24).map(move |hue| [0, 16, 8].map(|phase| level((hue + phase) % 24)))
}

pub(crate) struct Palette {
    pub(super) dac: [Colour; 256],
    /// The DAC entry of each of the sixteen colours of the text and CGA modes.
    pub(super) entries: [u8; 16],
    /// The CGA's colour select register.
    pub(super) cga_select: u8,
    /// Whether the top bit of a text attribute means blinking rather than a bright background.
    pub(super) blinks: bool,
    reading: usize,
    writing: usize,
}

impl Default for Palette {
    fn default() -> Self {
        let dac = std::array::from_fn(|entry| if entry < 64 { ega_colour(entry as u8) } else { [0; 3] });
        Palette { dac, entries: TEXT_ENTRIES, cga_select: 0x30, blinks: true, reading: 0, writing: 0 }
    }
}

impl Palette {
    /// The colours with which mode 13h starts.
    pub(super) fn of_256_colours() -> Self {
        let basic = TEXT_ENTRIES.map(ega_colour).into_iter().chain(GREYS.map(|grey| [grey; 3]));
        let mut colours = basic.chain(WHEELS.into_iter().flat_map(wheel));
        Palette { dac: std::array::from_fn(|_| colours.next().unwrap_or_default()), ..Palette::default() }
    }

    /// One of the sixteen colours.
    pub(super) fn basic(&self, number: u8) -> Colour {
        self.dac[usize::from(self.entries[usize::from(number & 15)])]
    }

    pub(super) fn start_reading(&mut self, entry: u8) {
        self.reading = 3 * usize::from(entry);
    }

    pub(super) fn start_writing(&mut self, entry: u8) {
        self.writing = 3 * usize::from(entry);
    }

    pub(super) fn read_component(&mut self) -> u8 {
        let value = self.dac.as_flattened()[self.reading];
        self.reading = (self.reading + 1) % COMPONENTS;
        value
    }

    pub(super) fn write_component(&mut self, value: u8) {
        self.dac.as_flattened_mut()[self.writing] = value & 63;
        self.writing = (self.writing + 1) % COMPONENTS;
    }
}
