//! The flow that the grouping strategies share (Zhang et al., section 2.5): plan, draw, run, estimate again.

use super::estimate::Estimate;
use super::pool::Pool;
use super::{Finding, FirstLayer, Plan, Probe};

/// The paper's group size before anything is known.
const FIRST_K: usize = 10;

/// No more groups are opened once a wave has this many probes.
const FULL_WAVE: usize = 2048;

/// Grouping is given up once it has cost this many runs more than one a fault.
const TOLERATED_LOSS: usize = 32;

/// A way to find the errors in groups. It holds the groups that are being searched.
pub trait Scheme: Send {
    /// The best plan at error probability `p`, with at most `limit` faults a group.
    fn plan(&self, p: f64, limit: usize) -> Plan;
    fn open(&mut self, faults: Vec<u32>, plan: &Plan);
    /// Whether an open group could still put faults back in the pool.
    fn may_return_faults(&self) -> bool;
    /// The next runs of every open group.
    fn probes(&self) -> Vec<Probe>;
    /// Takes the findings of `probes`, and tells `estimate` of the failing sets.
    fn record(&mut self, findings: &[Finding], pool: &mut Pool, estimate: &mut Estimate);
    fn first_layer(&self) -> FirstLayer;
}

pub struct Grouping {
    scheme: Box<dyn Scheme>,
    pool: Pool,
    estimate: Estimate,
    count: usize,
    runs: usize,
    /// Faults drawn under a plan with `k` above 1.
    grouped: u64,
    /// The plan of the groups drawn last.
    plan: Option<Plan>,
    largest_group: usize,
}

impl Grouping {
    pub fn new(scheme: Box<dyn Scheme>, pool: Pool) -> Self {
        let count = pool.waiting();
        Self { scheme, pool, estimate: Estimate::default(), count, runs: 0, grouped: 0, plan: None, largest_group: 0 }
    }

    pub fn next_wave(&mut self) -> Vec<Probe> {
        if self.pool.waiting() > 0 {
            self.open_groups(FULL_WAVE.saturating_sub(self.scheme.probes().len()));
        }
        self.scheme.probes()
    }

    fn open_groups(&mut self, room: usize) {
        let plan = self.next_plan();
        // Faults run alone say nothing of how they behave together.
        let evidence = if plan.k == 1 { self.estimate.faults() } else { self.estimate.faults().min(self.grouped) };
        // A rough estimate is trusted with as many faults again as it rests on, a settled one with three times as many.
        let growth = (1 + self.estimate.failures() / 32).min(3);
        let allowed = (evidence * growth).max(plan.k as u64);
        // A short group wastes part of a run, so the last faults wait for any that may come back.
        let least = if self.scheme.may_return_faults() { plan.k } else { 1 };
        let mut drawn = 0;
        for _ in 0..room {
            if drawn >= allowed || self.pool.waiting() < least {
                break;
            }
            let group = self.pool.draw(plan.k);
            drawn += group.len() as u64;
            self.largest_group = self.largest_group.max(group.len());
            self.scheme.open(group, &plan);
            self.plan = Some(plan);
        }
        if plan.k > 1 {
            self.grouped += drawn;
        }
    }

    fn next_plan(&self) -> Plan {
        // The model cannot see a design in which nearly any two faults fail together; the run count can.
        if self.runs > self.count - self.pool.waiting() + TOLERATED_LOSS {
            return Plan::ALONE;
        }
        if self.estimate.failures() > 0 {
            return self.scheme.plan(self.estimate.probability(), self.count);
        }
        let k = self.plan.map_or(FIRST_K, |plan| 2 * plan.k).min(self.count);
        // Three parts are best at nearly every low probability.
        Plan::new(0.0, k, 3)
    }

    pub fn record(&mut self, wave: &[Probe], findings: &[Finding]) {
        self.runs += wave.len();
        let passed = wave.iter().zip(findings).filter(|(_, finding)| finding.passed);
        self.estimate.add_passed(passed.map(|(probe, _)| probe.faults.len()).sum());
        self.scheme.record(findings, &mut self.pool, &mut self.estimate);
    }

    /// The last plan used, cut to the groups that the keys allowed, at the latest estimate.
    pub fn plan(&self) -> Plan {
        let used = |plan: Plan| Plan::new(self.estimate.probability(), plan.k.min(self.largest_group), plan.groups);
        self.plan.map_or(Plan::ALONE, used)
    }

    pub fn first_layer(&self) -> FirstLayer {
        self.scheme.first_layer()
    }
}
