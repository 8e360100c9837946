//! The IBM PC around the processor: its BIOS, timer, keyboard and display.

mod bios;
mod font;
mod palette;
mod ports;
mod screen;
mod screenshot;
mod video;

pub(crate) use bios::{Bios, SERVICES, has_hardware_handler, service_at};
pub(crate) use ports::Ports;
pub(crate) use screen::Screen;
pub(crate) use screenshot::screenshot;

/// Where the BIOS keeps its variables.
pub(crate) const DATA_SEGMENT: u16 = 0x0040;
