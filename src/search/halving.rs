//! Hwang's binary splitting: halve a failing group down to one error, and return the untested faults to the pool.

use super::estimate::Estimate;
use super::grouping::Scheme;
use super::lag::{Lag, Lags, Spread};
use super::pool::Pool;
use super::{Finding, FirstLayer, Plan, Probe};

#[derive(Default)]
pub struct Halving {
    open: Vec<Hunt>,
    lags: Lags,
}

/// The search for one error in one group.
struct Hunt {
    /// Likeliest first, once the group has failed.
    faults: Vec<u32>,
    /// How many of them the next run takes.
    taken: usize,
    /// False until the group's first run is back.
    failed: bool,
    lead: Option<Lead>,
}

/// The error checkpoint of a group's first run, and how its faults lay around it.
struct Lead {
    checkpoint: u64,
    spread: Spread,
}

impl Scheme for Halving {
    /// A run tells most when it passes half of the time.
    fn plan(&self, p: f64, limit: usize) -> Plan {
        let k = (0.5_f64.ln() / (-p).ln_1p()).round() as usize;
        // An error must be confirmed alone, so pairs stop paying where the paper's groups do.
        if Plan::best_up_to(p, 3).k == 1 { Plan::ALONE } else { Plan::new(p, k.clamp(1, limit), 2) }
    }

    fn open(&mut self, faults: Vec<u32>, _: &Plan) {
        self.open.push(Hunt { taken: faults.len(), faults, failed: false, lead: None });
    }

    fn may_return_faults(&self) -> bool {
        self.open.iter().any(|hunt| hunt.failed && hunt.faults.len() > 1)
    }

    fn probes(&self) -> Vec<Probe> {
        self.open.iter().map(|hunt| Probe::new(&hunt.faults[..hunt.taken], !hunt.failed)).collect()
    }

    fn record(&mut self, findings: &[Finding], pool: &mut Pool, estimate: &mut Estimate) {
        for (hunt, finding) in self.open.iter_mut().zip(findings) {
            if hunt.failed {
                estimate.remove_failing(hunt.faults.len());
            }
            hunt.narrow(finding, pool, &mut self.lags);
            match (hunt.faults.len(), finding.passed) {
                (0, true) if hunt.failed => estimate.add_joint_failure(),
                (0, true) => {}
                (0, false) => estimate.add_failing(1),
                (suspects, _) => estimate.add_failing(suspects),
            }
        }
        self.open.retain(|hunt| !hunt.faults.is_empty());
        self.open.iter_mut().for_each(|hunt| hunt.choose_half(pool, &self.lags));
    }

    /// A group is left at its first error, so the errors in it are never counted.
    fn first_layer(&self) -> FirstLayer {
        FirstLayer::default()
    }
}

impl Hunt {
    /// Keeps the faults that must hold the error; none once it is confirmed, or all have passed.
    fn narrow(&mut self, finding: &Finding, pool: &mut Pool, lags: &mut Lags) {
        if finding.passed {
            self.faults.drain(..self.taken);
            return;
        }
        pool.put_back(&self.faults[self.taken..]);
        self.faults.truncate(self.taken);
        if let [error] = self.faults[..] {
            if let Some(lead) = &self.lead {
                lags.learn(&lead.spread, Lag::new(pool.cycle(error), lead.checkpoint));
            }
            self.faults.clear();
        } else if let (false, Some(checkpoint)) = (self.failed, finding.error_checkpoint) {
            let spread = Spread::of(self.faults.iter().map(|&fault| Lag::new(pool.cycle(fault), checkpoint)));
            self.lead = Some(Lead { checkpoint, spread });
        }
        self.failed = true;
    }

    /// Takes the likeliest faults, up to half of the chance of holding the error. A last fault is run alone.
    fn choose_half(&mut self, pool: &Pool, lags: &Lags) {
        let Some(lead) = &self.lead else {
            self.taken = (self.faults.len() / 2).max(1);
            return;
        };
        let weight = |fault: &u32| lags.weight(Lag::new(pool.cycle(*fault), lead.checkpoint));
        self.faults.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        let mut left = self.faults.iter().map(weight).sum::<f64>() / 2.0;
        let fits = |weight: &f64| {
            left -= weight;
            left + weight / 2.0 > 0.0
        };
        let half = self.faults.iter().map(weight).take_while(fits).count();
        self.taken = half.min(self.faults.len() - 1).max(1);
    }
}
