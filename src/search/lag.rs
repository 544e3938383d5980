//! What an error checkpoint says about the fault behind it, learnt from the errors found so far.
//!
//! Where errors show at once, the weight gathers on the faults just before the checkpoint. Where they show late, or
//! harmless faults disturb the checkpoints, it stays even, and halving loses nothing.

const CLASSES: usize = 34;

/// Errors credited to every class beforehand, so that none is ever ruled out.
const PRIOR: f64 = 0.25;

/// How long before a checkpoint a fault came, to the power of two; class 0 is for faults after it.
#[derive(Clone, Copy)]
pub struct Lag(usize);

impl Lag {
    pub fn new(cycle: u64, checkpoint: u64) -> Self {
        let class = |lag: u64| 1 + (u64::BITS - lag.leading_zeros()) as usize;
        Self(checkpoint.checked_sub(cycle).map_or(0, class).min(CLASSES - 1))
    }
}

/// The share of a group's faults in each class.
pub struct Spread([f64; CLASSES]);

impl Spread {
    pub fn of(lags: impl ExactSizeIterator<Item = Lag>) -> Self {
        let (share, mut shares) = (1.0 / lags.len() as f64, [0.0; CLASSES]);
        lags.for_each(|lag| shares[lag.0] += share);
        Self(shares)
    }
}

pub struct Lags {
    /// The errors found in each class.
    found: [f64; CLASSES],
    /// The errors that each class would have had if checkpoints said nothing.
    by_chance: [f64; CLASSES],
}

impl Default for Lags {
    fn default() -> Self {
        Self { found: [PRIOR; CLASSES], by_chance: [PRIOR; CLASSES] }
    }
}

impl Lags {
    pub fn learn(&mut self, group: &Spread, error: Lag) {
        self.found[error.0] += 1.0;
        self.by_chance.iter_mut().zip(group.0).for_each(|(sum, share)| *sum += share);
    }

    /// How many times likelier than its group's average a fault with this lag is to be the error.
    pub fn weight(&self, lag: Lag) -> f64 {
        self.found[lag.0] / self.by_chance[lag.0]
    }
}
