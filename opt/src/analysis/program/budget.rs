//! Chooses among changes that trade bytes for time.

use cabc_mir::Module;

use crate::analysis::size;

/// The estimated clocks that a byte of growth must save.
const CLOCKS_PER_BYTE: f32 = 25.0;
/// Calls get longer and slower once the code outgrows a segment, so a program is kept below this estimated size.
const NEAR_CODE_BYTES: u32 = 61_000;
/// Beyond this size there is no hope of that.
const FAR_CODE_BYTES: u32 = 70_000;

/// How much a pass may add to a program.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// What any program may grow by.
    pub bytes: u32,
    /// What it may grow by besides, as a share of its size.
    pub share: f32,
}

impl Budget {
    /// By how many clocks a change that saves `clocks` is worth more than its `bytes`.
    pub fn surplus(clocks: f32, bytes: u32) -> f32 {
        clocks - CLOCKS_PER_BYTE * bytes as f32
    }

    /// Takes the best of some `(clocks saved, bytes added, change)` offers for as long as the budget lasts.
    pub fn spend<T>(self, module: &Module, mut offers: Vec<(f32, u32, T)>) -> Vec<T> {
        let worth = |offer: &(f32, u32, T)| offer.0 / offer.1.max(1) as f32;
        offers.retain(|offer| worth(offer) >= CLOCKS_PER_BYTE);
        offers.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
        let size: u32 = module.functions.values().map(size::of_function).sum();
        let allowed = self.bytes + (size as f32 * self.share) as u32;
        let mut left = if size < FAR_CODE_BYTES { allowed.min(NEAR_CODE_BYTES.saturating_sub(size)) } else { allowed };
        offers.retain(|offer| left.checked_sub(offer.1).inspect(|&rest| left = rest).is_some());
        offers.into_iter().map(|offer| offer.2).collect()
    }
}
