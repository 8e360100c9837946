//! The BIOS: its vectors, its handlers for the timer and the keyboard, and its services other than video.
//!
//! Hardware interrupts cost a program nothing until it hooks one. Until then the BIOS does its part on the side.

use std::collections::VecDeque;
use std::ops::Range;

use chrono::{Datelike, NaiveDateTime, Timelike};

use super::ports::{KEYBOARD, TIMER};
use super::{DATA_SEGMENT, video};
use crate::calendar::Calendar;
use crate::console::Key;
use crate::cpu::Cpu;
use crate::memory::{Far, Memory, Segmented, far};
use crate::registers::{halves, join};
use crate::{Config, Console, FaultKind, Registers, Stream};

const EQUIPMENT: Far = far(DATA_SEGMENT, 0x10);
const MEMORY_KB: Far = far(DATA_SEGMENT, 0x13);
const SHIFT_STATE: Far = far(DATA_SEGMENT, 0x17);
const TICKS: Far = far(DATA_SEGMENT, 0x6C);
const PASSED_MIDNIGHT: Far = far(DATA_SEGMENT, 0x70);
const MODEL: Far = far(0xF000, 0xFFFE);

/// Each vector starts out at an `iret` of its own here. Executing that `iret` first runs the built-in service.
const FIRST_SERVICE: Far = far(0xF000, 0x1100);
pub(crate) const SERVICES: Range<usize> = FIRST_SERVICE.linear()..FIRST_SERVICE.linear() + 256;

/// The end of the timer's handler, and from its third byte that of the keyboard's.
const HANDLER_TAIL: Far = far(0xF000, 0x1200);
const HANDLER_TAIL_CODE: [u8; 9] = [
    0xCD, USER_TIMER, // int 1Ch
    0x50,       // push ax
    0xB0, 0x20, // mov al,20h
    0xE6, 0x20, // out 20h,al
    0x58, // pop ax
    0xCF, // iret
];

const USER_TIMER: u8 = 0x1C;
const TICKS_PER_DAY: u64 = 0x18_00B0;

/// The clocks between one change of a key and the next, for a program that watches the keyboard's port.
const KEY_PERIOD: u64 = 1 << 18;

/// The charge for a call of the video or keyboard BIOS. It is a convention, not a measurement.
const CALL_CLOCKS: u64 = 300;

/// The interrupt whose built-in handler is at a linear address.
#[inline]
pub(crate) fn service_at(address: usize) -> Option<u8> {
    SERVICES.contains(&address).then(|| (address - SERVICES.start) as u8)
}

fn is_hooked(memory: &Memory, vector: u8) -> bool {
    service_at(memory.pointer(Far::vector(vector)).linear()) != Some(vector)
}

pub(crate) fn has_hardware_handler(memory: &Memory) -> bool {
    [TIMER, USER_TIMER, KEYBOARD].into_iter().any(|vector| is_hooked(memory, vector))
}

fn count_ticks(memory: &mut Memory, passed: u64) {
    let ticks = memory.number(TICKS, 4) as u64 + passed;
    memory.set_number(TICKS, 4, (ticks % TICKS_PER_DAY).into());
    if ticks >= TICKS_PER_DAY {
        memory.set_byte(PASSED_MIDNIGHT, 1);
    }
}

fn bcd(high: u32, low: u32) -> u16 {
    let digits = |value: u32| (value / 10 * 16 + value % 10) as u8;
    join(digits(high), digits(low))
}

pub(crate) struct Bios {
    /// Keys that have been taken from the input but not yet read by the program.
    keys: VecDeque<Key>,
    /// The key that is down, and whether the BIOS has been told of it.
    pressed: Option<(Key, bool)>,
    next_key_change: u64,
}

impl Bios {
    /// Sets up memory as the power-on self test leaves it.
    pub fn new(cpu: &mut Cpu, config: &Config) -> Self {
        const IRET: u8 = 0xCF;
        const DISKETTE_AND_COLOUR_DISPLAY: u16 = 0x002D;
        const PC_XT: u8 = 0xFE;
        let memory = &mut *cpu.memory;
        memory[..0x600].fill(0);
        memory[SERVICES].fill(IRET);
        for vector in 0..=u8::MAX {
            memory.set_pointer(Far::vector(vector), FIRST_SERVICE.plus(vector.into()));
        }
        memory.set_bytes(HANDLER_TAIL, &HANDLER_TAIL_CODE);
        memory.set_byte(MODEL, PC_XT);
        memory.set_word(EQUIPMENT, DISKETTE_AND_COLOUR_DISPLAY | u16::from(config.fpu) << 1);
        memory.set_word(MEMORY_KB, 640);
        let seconds = u64::from(Calendar::new(config.date).after(0).num_seconds_from_midnight());
        memory.set_number(TICKS, 4, (seconds * TICKS_PER_DAY / (24 * 60 * 60)).into());
        video::power_on(memory, &mut cpu.ports.palette);
        Bios { keys: VecDeque::new(), pressed: None, next_key_change: KEY_PERIOD }
    }

    /// When [`Bios::attend`] next has something to do.
    pub fn next_attention(&self, cpu: &Cpu) -> u64 {
        cpu.ports.timer.next_tick.min(self.next_key_change)
    }

    /// Lets the timer and the keyboard act. Returns whether one did, which wakes a halted processor.
    pub fn attend(&mut self, cpu: &mut Cpu, console: &mut Console) -> Result<bool, FaultKind> {
        let ticks = cpu.ports.timer.take_ticks(cpu.clock.now);
        let mut acted = ticks > 0;
        if acted {
            if is_hooked(&cpu.memory, TIMER) || is_hooked(&cpu.memory, USER_TIMER) {
                cpu.ports.interrupts.request(TIMER);
            } else if !cpu.ports.interrupts.is_masked(TIMER) {
                count_ticks(&mut cpu.memory, ticks);
            }
        }
        if cpu.clock.now >= self.next_key_change {
            self.next_key_change = (cpu.clock.now + 1).next_multiple_of(KEY_PERIOD);
            acted |= self.change_key(cpu, console)?;
            if console.is_terminal(Stream::Output) {
                console.show_progress()?;
            }
        }
        Ok(acted)
    }

    /// For a program that deals with the keyboard itself: releases the key that is down, or presses the next.
    fn change_key(&mut self, cpu: &mut Cpu, console: &mut Console) -> Result<bool, FaultKind> {
        const RELEASED: u8 = 0x80;
        let hooked = is_hooked(&cpu.memory, KEYBOARD);
        if self.pressed.take().is_some() {
            cpu.ports.scan_code |= RELEASED;
        } else if (hooked || cpu.ports.keyboard_is_polled)
            && let Some(key) = console.key(false)?
        {
            cpu.ports.scan_code = key.scan_code;
            self.pressed = Some((key, false));
        } else {
            return Ok(false);
        }
        if hooked {
            cpu.ports.interrupts.request(KEYBOARD);
        } else {
            self.buffer_pressed_key();
        }
        Ok(true)
    }

    fn buffer_pressed_key(&mut self) {
        if let Some((key, buffered @ false)) = &mut self.pressed {
            self.keys.push_back(*key);
            *buffered = true;
        }
    }

    /// Does the work of a hardware interrupt's handler, if `vector` is one. Returns the code that finishes it.
    pub fn serve_hardware(&mut self, vector: u8, cpu: &mut Cpu) -> Option<Far> {
        match vector {
            TIMER => count_ticks(&mut cpu.memory, 1),
            KEYBOARD => self.buffer_pressed_key(),
            _ => return None,
        }
        Some(if vector == TIMER { HANDLER_TAIL } else { HANDLER_TAIL.plus(2) })
    }

    /// Serves a software interrupt, or an exception for which the program has no handler.
    pub fn serve(
        &mut self,
        vector: u8,
        r: &mut Registers,
        cpu: &mut Cpu,
        console: &mut Console,
        time: NaiveDateTime,
    ) -> Result<(), FaultKind> {
        let memory = &mut *cpu.memory;
        match (vector, halves(r.ax).0) {
            (0x00, _) => return Err(FaultKind::DivideOverflow),
            (0x02, _) => return Err(FaultKind::FpuException),
            (0x03, _) => return Err(FaultKind::Breakpoint),
            (0x05, _) => return Err(FaultKind::BoundExceeded),
            (0x01 | 0x04 | 0x1B | USER_TIMER, _) => {}
            (0x10, _) => {
                cpu.clock.work(CALL_CLOCKS);
                video::serve(r, memory, &mut cpu.ports.palette, console)?;
            }
            (0x11, _) => r.ax = memory.word(EQUIPMENT),
            (0x12, _) => r.ax = memory.word(MEMORY_KB),
            (0x15, 0x86) => {
                cpu.clock.work(u64::from(r.cx_dx()) * crate::CLOCK_HZ / 1_000_000);
                r.carry = false;
            }
            (0x16, _) => {
                cpu.clock.work(CALL_CLOCKS);
                self.keyboard(r, memory, console)?;
            }
            (0x1A, 0x00) => {
                Far { segment: r.cx, offset: r.dx } = memory.pointer(TICKS);
                r.set_al(memory.byte(PASSED_MIDNIGHT));
                memory.set_byte(PASSED_MIDNIGHT, 0);
            }
            (0x1A, 0x01) => memory.set_number(TICKS, 5, r.cx_dx().into()),
            (0x1A, 0x02) => (r.cx, r.dx, r.carry) = (bcd(time.hour(), time.minute()), bcd(time.second(), 0), false),
            (0x1A, 0x04) => {
                let year = time.year() as u32;
                (r.cx, r.dx, r.carry) = (bcd(year / 100, year % 100), bcd(time.month(), time.day()), false);
            }
            // No mouse is installed.
            (0x33, 0x00) => r.ax = 0,
            _ => return Err(r.unsupported(vector)),
        }
        Ok(())
    }

    fn keyboard(&mut self, r: &mut Registers, memory: &Memory, console: &mut Console) -> Result<(), FaultKind> {
        let code = |key: &Key| join(key.scan_code, key.character);
        match halves(r.ax).0 {
            0x00 | 0x10 => {
                let key = if self.keys.is_empty() { console.key(true)? } else { self.keys.pop_front() };
                r.ax = code(&key.ok_or(FaultKind::EndOfInput)?);
            }
            0x01 | 0x11 => {
                // The key stays in the input, where DOS can read it too.
                let key = if self.keys.is_empty() { console.peek_key()? } else { self.keys.front().copied() };
                (r.ax, r.zero) = (key.as_ref().map_or(r.ax, code), key.is_none());
            }
            0x02 | 0x12 => r.set_al(memory.byte(SHIFT_STATE)),
            // Keys do not repeat, so the rate does not matter.
            0x03 => {}
            0x05 => {
                let (scan_code, character) = halves(r.cx);
                self.keys.push_back(Key { scan_code, character });
                r.set_al(0);
            }
            _ => return Err(r.unsupported(0x16)),
        }
        Ok(())
    }
}
