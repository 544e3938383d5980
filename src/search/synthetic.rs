//! Ideal faults to measure the strategies on: independent, and seen at the first checkpoint after them.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Candidate, Finding, Probe, Search, Strategy, Tally};

/// The paper's window: 21 checkpoints, 30 cycles apart.
pub const CHECKPOINTS: u64 = 21;
pub const INTERVAL: u64 = 30;

/// Searches `count` faults. The errors among them are `p * count`, rounded, so that the result shows the strategy
/// rather than the luck of the draw.
pub fn simulate(strategy: Strategy, p: f64, count: u32, seed: u64) -> Tally {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let cycles: Vec<u16> = (0..count).map(|_| random.random_range(0..CHECKPOINTS * INTERVAL) as u16).collect();
    // Groups are drawn at random, so the errors may as well be the first faults.
    let errors = (p * f64::from(count)).round() as u32;
    let run = |probe: &Probe| {
        let first = probe.faults.iter().filter(|&&fault| fault < errors).map(|&fault| cycles[fault as usize]).min();
        let error_checkpoint = first.filter(|_| probe.checkpoints).map(|cycle| next_checkpoint(cycle.into()));
        Finding { passed: first.is_none(), error_checkpoint }
    };
    let candidates =
        cycles.iter().enumerate().map(|(i, &cycle)| Candidate { cycle: cycle.into(), keys: vec![i as u64] });
    let mut search = Search::new(strategy, candidates, random.random());
    loop {
        let wave = search.next_wave();
        if wave.is_empty() {
            return search.tally();
        }
        search.record(&wave, &wave.iter().map(run).collect::<Vec<_>>());
    }
}

/// The first checkpoint that sees a fault in `cycle`.
pub fn next_checkpoint(cycle: u64) -> u64 {
    cycle / INTERVAL * INTERVAL + INTERVAL - 1
}
