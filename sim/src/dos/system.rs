//! The functions that report no error through the carry flag: drives, vectors, the date and the version.

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike};

use super::Dos;
use crate::memory::{Far, Memory, Segmented};
use crate::registers::{halves, join};
use crate::{FaultKind, Registers};

const DRIVE_C: u8 = 2;

impl Dos<'_> {
    pub(super) fn system_function(&mut self, r: &mut Registers, memory: &mut Memory) -> Result<(), FaultKind> {
        let ((function, al), (ch, cl), (dh, dl)) = (halves(r.ax), halves(r.cx), halves(r.dx));
        let time = self.calendar.after(self.now);
        match function {
            // Resetting the disks and setting the verify flag change nothing here.
            0x0D | 0x2E => {}
            0x0E => r.set_al(DRIVE_C + 1),
            0x19 => r.set_al(DRIVE_C),
            0x1A => self.transfer_area = r.ds_dx(),
            0x2F => Far { segment: r.es, offset: r.bx } = self.transfer_area,
            0x25 => memory.set_pointer(Far::vector(al), r.ds_dx()),
            0x35 => Far { segment: r.es, offset: r.bx } = memory.pointer(Far::vector(al)),
            0x2A => {
                (r.cx, r.dx) = (time.year() as u16, join(time.month() as u8, time.day() as u8));
                r.set_al(time.weekday().num_days_from_sunday() as u8);
            }
            0x2C => {
                r.cx = join(time.hour() as u8, time.minute() as u8);
                r.dx = join(time.second() as u8, (time.nanosecond() / 10_000_000).min(99) as u8);
            }
            0x2B | 0x2D => {
                let wanted = if function == 0x2B {
                    let date = NaiveDate::from_ymd_opt(r.cx.into(), dh.into(), dl.into());
                    date.filter(|_| (1980..2100).contains(&r.cx)).map(|date| date.and_time(time.time()))
                } else {
                    let clock = NaiveTime::from_hms_milli_opt(ch.into(), cl.into(), dh.into(), u32::from(dl) * 10);
                    clock.filter(|_| dl < 100).map(|clock| time.date().and_time(clock))
                };
                if let Some(time) = wanted {
                    self.calendar.set(self.now, time);
                }
                r.set_al(if wanted.is_some() { 0 } else { 0xFF });
            }
            0x30 => (r.ax, r.bx, r.cx) = (join(30, 3), 0, 0),
            // Ctrl-Break checking is off.
            0x33 => r.dx = join(dh, 0),
            // The disk has 32 MB, all of it free: sectors a cluster, free clusters, bytes a sector, clusters.
            0x36 => (r.ax, r.bx, r.cx, r.dx) = (4, 0x4000, 512, 0x4000),
            0x37 => (r.ax, r.dx) = (join(function, 0), join(dh, b'/')),
            0x51 | 0x62 => r.bx = self.psp,
            0x54 => r.set_al(0),
            // The class is "unknown", the advice "abort", and the place "unknown".
            0x59 => (r.ax, r.bx, r.cx) = (self.last_error, 0x0D04, join(1, cl)),
            // Run-time libraries ask for double-byte tables and long file names, which this version lacks.
            0x63 => (r.ax, r.carry) = (0x63FF, true),
            0x71 => (r.ax, r.carry) = (0x7100, true),
            _ => return Err(r.unsupported(0x21)),
        }
        Ok(())
    }
}
