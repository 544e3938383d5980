//! The error probability, estimated while most failing groups are still being searched.

use std::collections::BTreeMap;

/// Faults taken as passed before any run, so that one early failure does not read as a probability of 1.
const PRIOR_PASSES: f64 = 3.0;

/// What the runs have shown: faults that passed, and disjoint sets that each hold an error.
///
/// Confirmed errors alone would not do: they arrive several waves after the passes of the same draw.
#[derive(Default)]
pub struct Estimate {
    passed: u64,
    /// The number of failing sets of each size.
    failing: BTreeMap<usize, u64>,
}

impl Estimate {
    pub fn add_passed(&mut self, faults: usize) {
        self.passed += faults as u64;
    }

    pub fn add_failing(&mut self, size: usize) {
        *self.failing.entry(size).or_default() += 1;
    }

    /// Faults failed together, and all passed apart. Nobody is blamed, but `k` must allow for the runs that it cost.
    /// It counts as two errors, since such failures grow with the square of `k`.
    pub fn add_joint_failure(&mut self) {
        *self.failing.entry(1).or_default() += 2;
    }

    /// Forgets a failing set, once more is known about its faults.
    pub fn remove_failing(&mut self, size: usize) {
        let sets = self.failing.get_mut(&size).expect("the set was added");
        *sets -= 1;
        if *sets == 0 {
            self.failing.remove(&size);
        }
    }

    pub fn failures(&self) -> u64 {
        self.failing.values().sum()
    }

    /// The faults that the estimate rests on.
    pub fn faults(&self) -> u64 {
        self.passed + self.failing.iter().map(|(&size, sets)| size as u64 * sets).sum::<u64>()
    }

    /// The maximum-likelihood estimate. With `r = -ln(1 - p)`, it is where the sum of `n / (exp(r n) - 1)` over
    /// the failing sets equals the number of passed faults.
    pub fn probability(&self) -> f64 {
        let passed = self.passed as f64 + PRIOR_PASSES;
        let (mut low, mut high) = (0.0, self.failures() as f64 / passed);
        for _ in 0..50 {
            let rate = (low + high) / 2.0;
            let term = |(&size, &sets): (&usize, &u64)| sets as f64 * size as f64 / (rate * size as f64).exp_m1();
            if self.failing.iter().map(term).sum::<f64>() > passed { low = rate } else { high = rate }
        }
        -(-high).exp_m1()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_groups_give_the_closed_form() {
        for size in [1, 27, 729] {
            let mut estimate = Estimate::default();
            estimate.add_passed(6000 * size);
            assert_eq!(estimate.probability(), 0.0);
            (0..4000).for_each(|_| estimate.add_failing(size));
            let expected = 1.0 - 0.6_f64.powf(1.0 / size as f64);
            assert!((estimate.probability() / expected - 1.0).abs() < 1e-3);
        }
    }
}
