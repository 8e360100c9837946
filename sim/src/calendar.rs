//! The simulated date and time.

use chrono::{Local, NaiveDate, NaiveDateTime};

use crate::Date;
use crate::outcome::duration_of;

#[derive(Clone, Copy)]
pub(crate) struct Calendar {
    start: NaiveDateTime,
}

impl Calendar {
    pub fn new(date: Date) -> Self {
        let start = match date {
            Date::Fixed => NaiveDate::from_ymd_opt(1990, 1, 1).and_then(|day| day.and_hms_opt(12, 0, 0)),
            Date::Host => Some(Local::now().naive_local()),
        };
        Calendar { start: start.unwrap_or_default() }
    }

    /// The date and time when the run has used `clocks`.
    pub fn after(self, clocks: u64) -> NaiveDateTime {
        self.start + duration_of(clocks)
    }

    /// Moves the calendar so that it shows `time` when the run has used `clocks`.
    pub fn set(&mut self, clocks: u64, time: NaiveDateTime) {
        self.start = time - duration_of(clocks);
    }
}
