//! The I/O ports: the interrupt controller, the timer's first channel, the keyboard and the display adapter.
//!
//! A port with nothing behind it reads as FF and ignores writes.

use super::palette::Palette;

pub(super) const TIMER: u8 = 8;
pub(super) const KEYBOARD: u8 = 9;

/// The timer counts once in this many CPU clocks.
const CLOCKS_PER_COUNT: u64 = 4;

/// A VGA draws 449 lines 70 times a second. 400 of them are visible, for four fifths of their length.
const LINE_CLOCKS: u64 = 152;
const FRAME_LINES: u64 = 449;

/// The 8259. Each field has a bit for each line, and line 0 has the highest priority.
#[derive(Default)]
pub(crate) struct InterruptController {
    requested: u8,
    in_service: u8,
    masked: u8,
}

impl InterruptController {
    fn line(vector: u8) -> u8 {
        1 << (vector - TIMER)
    }

    pub(super) fn request(&mut self, vector: u8) {
        self.requested |= Self::line(vector);
    }

    pub(super) fn is_masked(&self, vector: u8) -> bool {
        self.masked & Self::line(vector) != 0
    }

    /// The interrupt that the processor should take as soon as it accepts one.
    #[inline]
    pub fn deliverable(&self) -> Option<u8> {
        let line = (self.requested & !self.masked).trailing_zeros();
        (line < self.in_service.trailing_zeros()).then_some(TIMER + line as u8)
    }

    pub fn acknowledge(&mut self, vector: u8) {
        self.requested &= !Self::line(vector);
        self.in_service |= Self::line(vector);
    }

    fn command(&mut self, command: u8) {
        match command {
            0x20 => self.in_service &= self.in_service.wrapping_sub(1),
            0x60..=0x67 => self.in_service &= !(1 << (command & 7)),
            _ => {}
        }
    }
}

/// Channel 0 of the 8253, which counts down by one and starts over, whatever mode it is put in.
pub(crate) struct Timer {
    pub next_tick: u64,
    period: u64,
    /// Whether the low byte and whether the high byte of the count is transferred.
    bytes: (bool, bool),
    written_low: Option<u8>,
    /// The bytes of a latched count that are still to be read, last one first.
    unread: Vec<u8>,
}

impl Default for Timer {
    fn default() -> Self {
        let period = 0x1_0000 * CLOCKS_PER_COUNT;
        Timer { next_tick: period, period, bytes: (true, true), written_low: None, unread: Vec::new() }
    }
}

impl Timer {
    /// The number of ticks since this was last asked.
    pub(super) fn take_ticks(&mut self, now: u64) -> u64 {
        let ticks = now.checked_sub(self.next_tick).map_or(0, |late| 1 + late / self.period);
        self.next_tick += ticks * self.period;
        ticks
    }

    fn latch(&mut self, now: u64) {
        if self.unread.is_empty() {
            let count = self.next_tick.saturating_sub(now) / CLOCKS_PER_COUNT;
            self.unread.extend(self.bytes.1.then_some((count >> 8) as u8));
            self.unread.extend(self.bytes.0.then_some(count as u8));
        }
    }

    fn command(&mut self, command: u8, now: u64) {
        match (command >> 6, command >> 4 & 3) {
            (0, 0) => self.latch(now),
            (0, access) => (self.bytes, self.written_low) = ((access & 1 != 0, access & 2 != 0), None),
            _ => {}
        }
    }

    fn read(&mut self, now: u64) -> u8 {
        self.latch(now);
        self.unread.pop().unwrap_or_default()
    }

    fn write(&mut self, byte: u8, now: u64) {
        let count = match (self.bytes, self.written_low.take()) {
            ((true, true), None) => return self.written_low = Some(byte),
            ((true, false), _) => u16::from(byte),
            (_, low) => u16::from_le_bytes([low.unwrap_or(0), byte]),
        };
        // A count of zero stands for 65536.
        self.period = (u64::from(count.wrapping_sub(1)) + 1) * CLOCKS_PER_COUNT;
        self.next_tick = now + self.period;
    }
}

#[derive(Default)]
pub(crate) struct Ports {
    pub interrupts: InterruptController,
    pub timer: Timer,
    pub palette: Palette,
    pub(super) scan_code: u8,
    /// Whether the program has ever read the keyboard's port.
    pub(super) keyboard_is_polled: bool,
    /// The port that switches the speaker, which stays silent.
    system_control: u8,
}

/// Bit 3 is the vertical retrace; bit 0 is set whenever the beam is outside the picture.
fn display_status(now: u64) -> u8 {
    let (line, column) = (now / LINE_CLOCKS % FRAME_LINES, now % LINE_CLOCKS);
    u8::from(matches!(line, 412 | 413)) << 3 | u8::from(line >= 400 || column >= LINE_CLOCKS * 4 / 5)
}

impl Ports {
    pub fn read(&mut self, port: u16, now: u64) -> u8 {
        match port {
            0x21 => self.interrupts.masked,
            0x40 => self.timer.read(now),
            0x60 => {
                self.keyboard_is_polled = true;
                self.scan_code
            }
            // Bit 4 follows the memory refresh, every 15 microseconds, and is what delay loops count.
            0x61 => self.system_control & !0x10 | ((now / 72 % 2) as u8) << 4,
            0x3C9 => self.palette.read_component(),
            0x3DA => display_status(now),
            _ => 0xFF,
        }
    }

    pub fn write(&mut self, port: u16, byte: u8, now: u64) {
        match port {
            0x20 => self.interrupts.command(byte),
            0x21 => self.interrupts.masked = byte,
            0x40 => self.timer.write(byte, now),
            0x43 => self.timer.command(byte, now),
            0x61 => self.system_control = byte,
            0x3C7 => self.palette.start_reading(byte),
            0x3C8 => self.palette.start_writing(byte),
            0x3C9 => self.palette.write_component(byte),
            0x3D9 => self.palette.cga_select = byte,
            _ => {}
        }
    }
}
