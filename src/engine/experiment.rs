//! The workload and what is observed, with every name resolved to bits.

use std::path::PathBuf;

use crate::design::{Bit, BitSet};
use crate::time::{Cycle, Time};

pub struct Experiment {
    /// Where the design's relative file names start.
    pub folder: PathBuf,
    pub clock: Bit,
    pub period: Option<Time>,
    pub reset: Option<Reset>,
    /// The input bits that are held at 1.
    pub ones: Vec<Bit>,
    pub done: Option<Bit>,
    /// Every run ends after this many cycles, if it has not before.
    pub cycles: Option<Cycle>,
    /// Golden is endless if it lasts longer.
    pub max_cycles: Option<Cycle>,
    pub timeout: f64,
    pub outputs: BitSet,
    pub alarms: BitSet,
    pub results: BitSet,
    pub state: BitSet,
}

#[derive(Clone, Copy)]
pub struct Reset {
    pub bit: Bit,
    pub active: bool,
    pub cycles: Cycle,
}

impl Experiment {
    /// In the order that workers expect.
    pub(super) fn watches(&self) -> [&BitSet; 4] {
        [&self.outputs, &self.alarms, &self.results, &self.state]
    }

    /// Every bit that an engine reads or drives.
    pub(super) fn touched(&self) -> BitSet {
        let single = [Some(self.clock), self.reset.map(|reset| reset.bit), self.done];
        let single = single.into_iter().flatten().chain(self.ones.iter().copied()).map(Bit::range);
        single.chain(self.watches().into_iter().flat_map(BitSet::ranges)).collect()
    }
}
