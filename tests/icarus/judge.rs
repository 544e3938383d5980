//! The rules for outcomes, applied to two whole traces.

use crate::simulation::Trace;

/// In the order in which they win within one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Detected,
    Abort,
    Sdc,
    Hang,
    Latent,
    Masked,
}

pub struct Verdict {
    pub outcome: Outcome,
    pub first_error_cycle: Option<usize>,
    /// The outcomes that happened in the same cycle, and lost.
    pub beaten: Vec<Outcome>,
    /// How long the run takes when nothing stops it, unless it never ends.
    pub length: Option<usize>,
}

impl Verdict {
    /// `sdc@12`, or `masked`.
    pub fn text(&self) -> String {
        let name = format!("{:?}", self.outcome).to_lowercase();
        self.first_error_cycle.map_or(name.clone(), |cycle| format!("{name}@{cycle}"))
    }
}

pub fn judge(golden: &Trace, run: &Trace) -> Verdict {
    let length = run.ended.then_some(run.cycles.len());
    for (cycle, sample) in run.cycles.iter().enumerate() {
        let expected = golden.cycles.get(cycle);
        let last = cycle + 1 == run.cycles.len();
        let wrong_output = expected.is_some_and(|expected| expected.outputs != sample.outputs);
        let events = [
            (Outcome::Detected, sample.alarms != expected.or(golden.cycles.last()).unwrap().alarms),
            (Outcome::Abort, sample.assertion_failed),
            (Outcome::Sdc, wrong_output || (last && run.ended && run.results != golden.results)),
            (Outcome::Hang, last && !run.ended),
            (Outcome::Latent, last && run.ended && run.state != golden.state),
        ];
        let mut happened = events.into_iter().filter_map(|(outcome, happened)| happened.then_some(outcome));
        if let Some(outcome) = happened.next() {
            return Verdict { outcome, first_error_cycle: Some(cycle), beaten: happened.collect(), length };
        }
    }
    Verdict { outcome: Outcome::Masked, first_error_cycle: None, beaten: Vec::new(), length }
}
