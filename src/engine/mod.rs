//! What executes a run.

mod experiment;
mod host;
mod outcome;
mod verilator;

pub use experiment::{Experiment, Reset};
pub use outcome::{Outcome, Verdict};

use crate::config::Simulator;
use crate::design::{Bit, Catalog};
use crate::error::Result;
use crate::time::Cycle;

/// A built simulation of one experiment.
pub trait Engine: Sync {
    /// Runs golden, and gives its length in cycles.
    fn measure(&mut self) -> Result<Cycle>;

    /// Runs golden again, and keeps what runs are judged against, with checkpoints at the end of
    /// these cycles. Fails if the two tries differ.
    fn record(&mut self, checkpoints: &[Cycle]) -> Result<()>;

    fn worker(&self) -> Box<dyn Worker + '_>;
}

/// Executes runs, one at a time.
pub trait Worker: Send {
    /// One verdict a run. Fastest when the runs come in the order of their starts.
    fn run(&mut self, runs: &[Run]) -> Result<Vec<Verdict>>;
}

/// One execution of the workload.
#[derive(Clone, Debug, Default)]
pub struct Run {
    /// The run may start from a golden snapshot at or before this cycle.
    pub start: Cycle,
    /// Whether to find the first checkpoint that differs from golden.
    pub checkpoints: bool,
    /// In the order of their cycles.
    pub flips: Vec<(Cycle, Bit)>,
}

pub fn build<'a>(
    simulator: Simulator,
    catalog: &'a Catalog<'a>,
    experiment: &'a Experiment,
    jobs: usize,
) -> Result<Box<dyn Engine + 'a>> {
    match simulator {
        Simulator::Verilator => {
            let model = verilator::Model::build(catalog, experiment, jobs)?;
            Ok(Box::new(host::Host::new(model, experiment)?))
        }
    }
}
