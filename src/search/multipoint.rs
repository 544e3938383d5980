//! The search of one first-layer group, after Zhang et al., sections 2.2 and 2.4.

use std::collections::BTreeMap;

use super::estimate::Estimate;
use super::grouping::Scheme;
use super::model::split;
use super::pool::Pool;
use super::{Finding, FirstLayer, Plan, Probe};

pub struct Multipoint {
    checkpoints: bool,
    trust: Trust,
    open: Vec<Group>,
    /// The finished groups, by size.
    finished: BTreeMap<usize, FirstLayer>,
}

/// A first-layer group that still has faults without a verdict.
struct Group {
    size: usize,
    parts: usize,
    /// To be run as one: at first the whole group, later the faults after an error checkpoint.
    untested: Vec<u32>,
    suspects: Vec<Suspects>,
    errors: usize,
    searched: usize,
}

/// Faults that are to be split, because they seem to hold an error.
struct Suspects {
    faults: Vec<u32>,
    /// They never failed by themselves: a checkpoint pointed at them.
    by_checkpoint: bool,
}

/// How often the faults before an error checkpoint did hold an error. A harmless fault can disturb a checkpoint
/// too, which costs a split and another run; where that is common, checkpoints lose more than they save.
#[derive(Default)]
struct Trust {
    right: usize,
    wrong: usize,
}

impl Trust {
    /// Allows one false lead to five true ones, about where loss and gain meet, and a few for bad luck.
    fn holds(&self) -> bool {
        self.wrong <= 3 + self.right / 5
    }
}

impl Multipoint {
    pub fn new(checkpoints: bool) -> Self {
        Self { checkpoints, trust: Trust::default(), open: Vec::new(), finished: BTreeMap::new() }
    }
}

impl Scheme for Multipoint {
    fn plan(&self, p: f64, limit: usize) -> Plan {
        Plan::best_up_to(p, limit)
    }

    fn open(&mut self, faults: Vec<u32>, plan: &Plan) {
        let (size, parts) = (faults.len(), plan.groups);
        self.open.push(Group { size, parts, untested: faults, suspects: Vec::new(), errors: 0, searched: 0 });
    }

    fn may_return_faults(&self) -> bool {
        false
    }

    fn probes(&self) -> Vec<Probe> {
        let mut wave = Vec::new();
        for group in &self.open {
            for suspects in &group.suspects {
                wave.extend(split(&suspects.faults, group.parts).map(|part| Probe::new(part, false)));
            }
            if !group.untested.is_empty() {
                wave.push(Probe::new(&group.untested, self.checkpoints && self.trust.holds()));
            }
        }
        wave
    }

    fn record(&mut self, findings: &[Finding], pool: &mut Pool, estimate: &mut Estimate) {
        let mut findings = findings.iter();
        for group in &mut self.open {
            for suspects in std::mem::take(&mut group.suspects) {
                group.record_split(&suspects, &mut findings, &mut self.trust, estimate);
            }
            let faults = std::mem::take(&mut group.untested);
            if !faults.is_empty() {
                let finding = findings.next().expect("a finding for each probe");
                if !finding.passed {
                    let checkpoint = finding.error_checkpoint.filter(|_| self.checkpoints && self.trust.holds());
                    group.narrow(faults, checkpoint, pool, estimate);
                }
            }
        }
        for group in self.open.extract_if(.., |group| group.untested.is_empty() && group.suspects.is_empty()) {
            let layer = self.finished.entry(group.size).or_insert(FirstLayer { k: group.size, ..Default::default() });
            layer.add(group.errors, group.searched);
        }
    }

    /// The size that took the most faults stands for the paper's "after the error probability is stable".
    fn first_layer(&self) -> FirstLayer {
        self.finished.values().copied().max_by_key(|layer| layer.k as u64 * layer.group_count()).unwrap_or_default()
    }
}

impl Group {
    /// Section 2.4: of `faults`, which failed, those up to the error checkpoint are searched and the rest run again.
    fn narrow(&mut self, faults: Vec<u32>, checkpoint: Option<u64>, pool: &Pool, estimate: &mut Estimate) {
        let seen = |fault: &u32| checkpoint.is_none_or(|cycle| pool.cycle(*fault) <= cycle);
        let (before, after): (Vec<u32>, Vec<u32>) = faults.iter().copied().partition(seen);
        if before.is_empty() || after.is_empty() {
            self.searched += faults.len();
            self.add_failed(faults, estimate);
        } else {
            self.searched += before.len();
            estimate.add_failing(before.len());
            self.suspects.push(Suspects { faults: before, by_checkpoint: true });
            self.untested = after;
        }
    }

    fn add_failed(&mut self, faults: Vec<u32>, estimate: &mut Estimate) {
        estimate.add_failing(faults.len());
        if faults.len() == 1 {
            self.errors += 1;
        } else {
            self.suspects.push(Suspects { faults, by_checkpoint: false });
        }
    }

    fn record_split<'a>(
        &mut self,
        suspects: &Suspects,
        findings: impl Iterator<Item = &'a Finding>,
        trust: &mut Trust,
        estimate: &mut Estimate,
    ) {
        estimate.remove_failing(suspects.faults.len());
        let mut any_failed = false;
        for (part, _) in split(&suspects.faults, self.parts).zip(findings).filter(|(_, finding)| !finding.passed) {
            any_failed = true;
            self.add_failed(part.to_vec(), estimate);
        }
        match (suspects.by_checkpoint, any_failed) {
            (true, true) => trust.right += 1,
            (true, false) => trust.wrong += 1,
            (false, true) => {}
            (false, false) => estimate.add_joint_failure(),
        }
    }
}
