//! The strategies, by name.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Which faults share a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Strategy {
    /// One fault a run, from time zero to the end
    Single,
    /// Many faults a run; a failing group is split until its errors stand alone
    Multipoint,
    /// Multipoint, with checkpoints to narrow the search in a failing group
    Checkpoint,
    /// Halve a failing group down to one error, and return the untested faults to the pool
    Halving,
    /// The verdicts of single, with any shortcut that provably keeps them
    #[default]
    Auto,
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Single => "single",
            Self::Multipoint => "multipoint",
            Self::Checkpoint => "checkpoint",
            Self::Halving => "halving",
            Self::Auto => "auto",
        })
    }
}
