//! Engines whose simulator runs in worker processes, with the C++ of `runtime/` inside it.

mod golden;
mod process;
mod protocol;
mod worker;

use std::process::Command;

use include_dir::{Dir, include_dir};

pub use protocol::Message;

use super::{Engine, Experiment, Worker};
use crate::design::{Bit, BitSet};
use crate::error::Result;
use crate::time::Cycle;
use golden::Try;
use process::Process;

/// The part of a worker that is the same for every simulator.
pub static RUNTIME: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/src/engine/host/runtime");

/// Consecutive bits, as a simulator numbers them.
#[derive(Clone, Copy)]
pub struct Span {
    pub object: u64,
    pub offset: u64,
    pub length: u64,
}

/// A simulator with a design built into it.
pub trait Simulation: Sync {
    /// Starts one worker.
    fn command(&self) -> Command;

    /// Writes what the simulator's `configure` reads.
    fn configure(&self, setup: &mut Message) -> Result<()>;

    fn locate(&self, bits: &BitSet) -> Result<Vec<Span>>;

    fn locate_bit(&self, bit: Bit) -> Result<Span>;

    fn is_latch(&self, bit: Bit) -> bool;

    /// Writes a list of single bits.
    fn put_bits(&self, bits: impl IntoIterator<Item = Bit>, message: &mut Message) -> Result<()> {
        let spans: Vec<Span> = bits.into_iter().map(|bit| self.locate_bit(bit)).collect::<Result<_>>()?;
        message.list(spans.iter().flat_map(|span| [span.object, span.offset]));
        Ok(())
    }
}

pub struct Host<'a, S> {
    simulation: S,
    experiment: &'a Experiment,
    setup: Message,
    first_try: Option<Try>,
    /// Hands golden to a new worker.
    load: Message,
}

impl<'a, S: Simulation> Host<'a, S> {
    pub fn new(simulation: S, experiment: &'a Experiment) -> Result<Self> {
        let mut setup = Message::default();
        simulation.configure(&mut setup)?;
        simulation.put_bits(experiment.done, &mut setup)?;
        setup.word(experiment.cycles.unwrap_or(protocol::NEVER));
        for watch in experiment.watches() {
            setup.list(simulation.locate(watch)?.iter().flat_map(|span| [span.object, span.offset, span.length]));
        }
        Ok(Self { simulation, experiment, setup, first_try: None, load: Message::default() })
    }

    fn start(&self) -> Result<Process> {
        let mut process = Process::start(self.simulation.command().current_dir(&self.experiment.folder))?;
        process.send(&self.setup)?;
        Ok(process)
    }
}

impl<S: Simulation> Engine for Host<'_, S> {
    fn measure(&mut self) -> Result<Cycle> {
        let first = Try::measure(&mut self.start()?, self.experiment)?;
        Ok(self.first_try.insert(first).cycles)
    }

    fn record(&mut self, checkpoints: &[Cycle]) -> Result<()> {
        let Some(first) = &self.first_try else {
            self.measure()?;
            return self.record(checkpoints);
        };
        self.load = first.record(&mut self.start()?, self.experiment, checkpoints)?;
        Ok(())
    }

    fn worker(&self) -> Box<dyn Worker + '_> {
        Box::new(worker::HostWorker::new(self))
    }
}
