//! The two tries of the golden run, and what can be wrong with them.

use std::time::{Duration, Instant};

use super::process::Process;
use super::protocol::{Message, NEVER, Reply, Request};
use crate::engine::Experiment;
use crate::error::{Error, Result};
use crate::time::Cycle;

/// Where the user states no length, golden counts as endless after either of these.
const PATIENCE_CYCLES: Cycle = 100_000_000;
const PATIENCE_SECONDS: u64 = 60;

/// Processor time within one cycle after which golden counts as stuck.
const GOLDEN_STALL_SECONDS: u64 = 30;
/// The same for a run with faults: at least this, and twice the whole golden run.
const LEAST_STALL_SECONDS: u64 = 2;

pub struct Try {
    pub cycles: Cycle,
    digest: u64,
    took: Duration,
}

/// `GoldenRun::Ending` in `runtime/golden.h`.
const ENDED: u64 = 0;
const ENDLESS: u64 = 1;
const FAILED: u64 = 2;

struct Answer {
    ending: u64,
    run: Try,
    console: String,
    golden: Reply,
}

fn ask(process: &mut Process, cycles: Cycle, seconds: u64, checkpoints: Option<&[Cycle]>) -> Result<Answer> {
    let mut request = Message::request(Request::Golden);
    request.word(cycles).word(seconds).word(GOLDEN_STALL_SECONDS).word(checkpoints.is_some());
    request.list(checkpoints.unwrap_or_default().iter().copied());
    let started = Instant::now();
    process.send(&request)?;
    let mut reply = process.receive()?;
    let ending = reply.word()?;
    let run = Try { cycles: reply.word()?, digest: reply.word()?, took: started.elapsed() };
    Ok(Answer { ending, run, console: reply.text()?, golden: reply })
}

impl Try {
    pub fn measure(process: &mut Process, experiment: &Experiment) -> Result<Self> {
        let answer = match experiment.max_cycles.or(experiment.cycles) {
            Some(cycles) => ask(process, cycles, NEVER, None)?,
            None => ask(process, PATIENCE_CYCLES, PATIENCE_SECONDS, None)?,
        };
        let (cycles, last) = (answer.run.cycles, answer.run.cycles.saturating_sub(1));
        let said = last_lines(&answer.console);
        match answer.ending {
            ENDED => Ok(answer.run),
            ENDLESS => Err(Error::tool(format!("the golden run never ends: not done after {cycles} cycles{said}"))
                .help(
                    "check `done`, and the reset's `active` level, in [workload]; \
                 if the workload really is longer, set `max_cycles` there",
                )),
            FAILED => Err(Error::tool(format!("the golden run failed in cycle {last}{said}"))
                .help("the design must run its workload without an error before faults are injected")),
            _ => Err(Error::tool(format!("the golden run never ends: it is stuck in cycle {last}"))
                .help("look for a loop that does not let time pass")),
        }
    }

    /// The second try. Gives the request that loads golden into a worker.
    pub fn record(&self, process: &mut Process, experiment: &Experiment, checkpoints: &[Cycle]) -> Result<Message> {
        let second = ask(process, self.cycles, NEVER, Some(checkpoints))?;
        if (second.ending, second.run.cycles, second.run.digest) != (ENDED, self.cycles, self.digest) {
            return Err(Error::tool("the golden run differs between two tries, so no run can be judged against it")
                .help("make the design repeatable: no time of day, no unseeded random source, no file that changes"));
        }
        // The small addition keeps 1.15 times 100 from rounding down to 114.
        let timeout = (self.cycles as f64 * experiment.timeout + 1e-6) as Cycle;
        let mut load = Message::request(Request::Load);
        load.word(timeout).word(LEAST_STALL_SECONDS.max(2 * self.took.as_secs_f64().ceil() as u64));
        load.words.extend(second.golden.rest());
        Ok(load)
    }
}

fn last_lines(console: &str) -> String {
    let lines: Vec<&str> = console.trim_end().lines().collect();
    if lines.is_empty() {
        return String::new();
    }
    format!(". Its last output:\n{}", lines[lines.len().saturating_sub(8)..].join("\n"))
}
