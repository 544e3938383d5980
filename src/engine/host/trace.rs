//! The values of chosen bits through a run with no fault, as `runtime/tracer.h` sends them.

use super::golden::GOLDEN_STALL_SECONDS;
use super::process::Process;
use super::protocol::{Message, Reply, Request};
use crate::error::Result;
use crate::time::Cycle;

pub struct Trace {
    process: Process,
    chunk: Reply,
    /// Of each bit, in the cycle last read. `None` is neither 0 nor 1.
    pub levels: Vec<Option<bool>>,
}

impl Trace {
    pub(super) fn start(mut process: Process, spans: Vec<u64>, cycles: Cycle) -> Result<Self> {
        let bits: u64 = spans.chunks(3).map(|span| span[2]).sum();
        process.send(Message::request(Request::Trace).word(cycles).word(GOLDEN_STALL_SECONDS).list(spans))?;
        Ok(Self { process, chunk: Reply::new(Vec::new()), levels: vec![None; bits as usize] })
    }

    /// Reads a cycle, and gives the bits that changed in it. `None` if the simulation has stopped.
    pub fn next_cycle(&mut self) -> Result<Option<Vec<usize>>> {
        if self.chunk.is_empty() {
            self.chunk = self.process.receive()?;
            if self.chunk.is_empty() {
                return Ok(None);
            }
        }
        let changes = (0..self.chunk.word()?).map(|_| {
            let change = self.chunk.word()?;
            let bit = change as usize / 4;
            self.levels[bit] = (change % 4 < 2).then_some(change % 4 == 1);
            Ok(bit)
        });
        changes.collect::<Result<_>>().map(Some)
    }
}
