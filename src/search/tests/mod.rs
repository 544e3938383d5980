//! The strategies against made-up faults whose true verdicts are known.

mod cost;
mod verdicts;

use std::collections::HashSet;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::synthetic::{INTERVAL, next_checkpoint};
use super::*;

const GROUPED: [Strategy; 3] = [Strategy::Multipoint, Strategy::Checkpoint, Strategy::Halving];
const WINDOW: u64 = CHECKPOINTS * INTERVAL;

#[derive(Clone, Default)]
struct Fault {
    cycle: u64,
    keys: Vec<u64>,
    /// Whether it fails alone.
    error: bool,
    /// The cycle from which checkpoints see it, error or not.
    shows: Option<u64>,
    /// Two faults with the same number make a run fail.
    accomplice: Option<u32>,
    /// Two errors with the same number undo each other.
    cancels: Option<u32>,
}

/// Independent faults on sites of their own; an error shows at once.
fn tidy(p: f64, count: usize, seed: u64) -> Vec<Fault> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let errors = (p * count as f64).round() as usize;
    let fault = |index: usize| {
        let (cycle, error) = (random.random_range(0..WINDOW), index < errors);
        Fault { cycle, keys: vec![index as u64], error, shows: error.then_some(cycle), ..Fault::default() }
    };
    (0..count).map(fault).collect()
}

/// Tidy faults, each changed by `change`.
fn untidy(p: f64, count: usize, seed: u64, change: impl Fn(&mut Fault, &mut ChaCha8Rng)) -> Vec<Fault> {
    let mut random = ChaCha8Rng::seed_from_u64(!seed);
    let mut faults = tidy(p, count, seed);
    faults.iter_mut().for_each(|fault| change(fault, &mut random));
    faults
}

fn run(faults: &[Fault], probe: &Probe) -> Finding {
    let (mut keys, mut accomplices, mut uncancelled) = (HashSet::new(), HashSet::new(), HashSet::new());
    let mut failed = false;
    let members = || probe.faults.iter().map(|&fault| &faults[fault as usize]);
    for fault in members() {
        assert!(fault.keys.iter().all(|key| !keys.contains(key)), "two faults of a run share a key");
        keys.extend(fault.keys.iter().copied());
        failed |= fault.accomplice.is_some_and(|number| !accomplices.insert(number));
        match fault.cancels {
            Some(number) if !uncancelled.remove(&number) => drop(uncancelled.insert(number)),
            Some(_) => {}
            None => failed |= fault.error,
        }
    }
    let shows = members().filter_map(|fault| fault.shows).min().filter(|&cycle| probe.checkpoints && cycle < WINDOW);
    Finding { passed: !failed && uncancelled.is_empty(), error_checkpoint: shows.map(next_checkpoint) }
}

struct Searched {
    /// Whether each fault was found to be an error.
    errors: Vec<bool>,
    tally: Tally,
    waves: Vec<Vec<Probe>>,
}

impl Searched {
    fn is_right_about(&self, faults: &[Fault]) -> bool {
        self.errors.iter().copied().eq(faults.iter().map(|fault| fault.error))
    }

    fn speedup(&self) -> f64 {
        self.errors.len() as f64 / self.tally.runs as f64
    }
}

/// Gives verdicts as the driver does, and checks that each fault gets one and is not run again outside the audit.
fn search(strategy: Strategy, faults: &[Fault], seed: u64) -> Searched {
    let candidates = faults.iter().map(|fault| Candidate { cycle: fault.cycle, keys: fault.keys.clone() });
    let mut search = Search::new(strategy, candidates, seed);
    let (mut verdicts, mut waves) = (vec![None; faults.len()], Vec::new());
    loop {
        let wave = search.next_wave();
        if wave.is_empty() {
            let errors = verdicts.into_iter().map(|verdict| verdict.expect("every fault has a verdict")).collect();
            return Searched { errors, tally: search.tally(), waves };
        }
        let findings: Vec<Finding> = wave.iter().map(|probe| run(faults, probe)).collect();
        for (probe, finding) in wave.iter().zip(&findings) {
            assert!(!probe.faults.is_empty());
            for &fault in &probe.faults {
                assert_eq!(verdicts[fault as usize], probe.audit.then_some(false));
                if finding.passed || probe.faults.len() == 1 {
                    verdicts[fault as usize] = Some(!finding.passed);
                }
            }
        }
        search.record(&wave, &findings);
        waves.push(wave);
    }
}
