//! The cost model of Zhang et al., section 2.3: how many faults to put in a run, and how to split them.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use statrs::distribution::{Binomial, Discrete};

/// The numbers of parts that the paper considers.
const SPLITS: RangeInclusive<usize> = 2..=5;

/// Speed-ups that differ by less than this fraction are a tie.
const TIE: f64 = 1e-12;

/// A group size and a split, with what the model expects of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// Faults in a first-layer group.
    pub k: usize,
    /// Parts that a failing group is split into. It has no effect where `k` is 1.
    pub groups: usize,
    /// Mean runs that one first-layer group costs (eq. 5).
    pub runs: f64,
    /// `k / runs` (eq. 6).
    pub speedup: f64,
}

impl Plan {
    /// One fault a run.
    pub const ALONE: Self = Self { k: 1, groups: 2, runs: 1.0, speedup: 1.0 };

    pub fn new(p: f64, k: usize, groups: usize) -> Self {
        let runs = mean_runs(p, k, groups);
        Self { k, groups, runs, speedup: k as f64 / runs }
    }

    /// The plan with the highest speed-up at error probability `p`; on a tie, that with the fewest groups.
    pub fn best(p: f64) -> Self {
        Self::best_up_to(p, usize::MAX / 2)
    }

    /// The best plan whose `k` is at most `limit`.
    pub fn best_up_to(p: f64, limit: usize) -> Self {
        // Once a group passes less than one time in `groups`, its parts cost less as first-layer groups.
        let largest = |groups: usize| (((groups as f64).ln() / -(-p).ln_1p()) as usize).clamp(1, limit.max(1));
        let mut best = Self::ALONE;
        // Even trees are at or near the top, so trying them first lets the bound below discard the most.
        for groups in SPLITS {
            let powers = std::iter::successors(Some(groups), |k| k.checked_mul(groups));
            for k in powers.take_while(|&k| k <= largest(groups)) {
                best.keep_better(Self::new(p, k, groups));
            }
        }
        for groups in SPLITS {
            best.improve_between(p, Self { groups, ..Self::ALONE }, largest(groups));
        }
        best
    }

    /// Branch and bound over the sizes above `low.k`, up to `high`. None costs fewer runs than `low`.
    fn improve_between(&mut self, p: f64, low: Self, high: usize) {
        // Beyond a million faults, sizes within a millionth of each other are not told apart.
        if high - low.k <= low.k >> 20 || high as f64 / low.runs < self.speedup {
            return;
        }
        let middle = Self::new(p, low.k + (high - low.k).div_ceil(2), low.groups);
        self.keep_better(middle);
        self.improve_between(p, middle, high);
        self.improve_between(p, low, middle.k - 1);
    }

    fn keep_better(&mut self, other: Self) {
        let gain = other.speedup / self.speedup - 1.0;
        if gain > TIE || (gain >= -TIE && (other.groups, other.k) < (self.groups, self.k)) {
            *self = other;
        }
    }
}

/// Zhang et al., eq. 5, with the sum over the number of errors taken first: a set of `n` faults fails with
/// probability `1 - (1 - p)^n`, and then costs a run for each of its parts.
fn mean_runs(p: f64, k: usize, groups: usize) -> f64 {
    let log_pass = (-p).ln_1p();
    let cost = |n: usize| if n < 2 { 0.0 } else { -(n as f64 * log_pass).exp_m1() * n.min(groups) as f64 };
    let mut runs = 1.0;
    // Even splitting leaves only two sizes in a layer, one apart.
    let mut sets = 1;
    while sets < k {
        let (size, larger) = (k / sets, k % sets);
        runs += (sets - larger) as f64 * cost(size) + larger as f64 * cost(size + 1);
        sets = sets.saturating_mul(groups);
    }
    runs
}

/// Splits `faults` as evenly as possible into `groups` parts, or into single faults if there are fewer.
pub fn split<T>(faults: &[T], groups: usize) -> impl Iterator<Item = &[T]> {
    let (count, parts) = (faults.len(), groups.min(faults.len()));
    (0..parts).map(move |part| &faults[part * count / parts..(part + 1) * count / parts])
}

/// The chance that `k` faults hold exactly `errors` (eq. 1).
fn chance_of(errors: usize, p: f64, k: usize) -> f64 {
    Binomial::new(p, k as u64).expect("p is a probability").pmf(errors as u64)
}

/// The chances that `k` faults hold no error, one, two, and three or more.
pub fn error_count_chances(p: f64, k: usize) -> [f64; 4] {
    let [none, one, two] = [0, 1, 2].map(|errors| chance_of(errors, p, k));
    [none, one, two, (1.0 - none - one - two).max(0.0)]
}

/// The mean number of faults left to search in a group of `k` with one error, two, and three or more, if each
/// error shows at the next of evenly spaced `checkpoints`. `None` where the group cannot have so many.
pub fn searched_with_checkpoints(p: f64, k: usize, checkpoints: u64) -> [Option<f64>; 3] {
    let searched = |errors: usize| {
        // A harmless fault is spared if every error shows at an earlier checkpoint than its own.
        let all_earlier = (0..checkpoints).map(|earlier| (earlier as f64 / checkpoints as f64).powi(errors as i32));
        k as f64 - (k - errors) as f64 * all_earlier.sum::<f64>() / checkpoints as f64
    };
    [1..=k.min(1), 2..=k.min(2), 3..=k].map(|counts| {
        let chance: f64 = counts.clone().map(|errors| chance_of(errors, p, k)).sum();
        (chance > 0.0).then(|| counts.map(|errors| chance_of(errors, p, k) * searched(errors)).sum::<f64>() / chance)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choose(n: usize, i: usize) -> f64 {
        if i > n { 0.0 } else { (0..i).map(|j| (n - j) as f64 / (j + 1) as f64).product() }
    }

    /// Eq. 3 and 4, for `set` and every set below it.
    fn runs_given_errors(set: &[()], k: usize, errors: usize, groups: usize) -> f64 {
        if set.len() == 1 {
            return 0.0;
        }
        let fails = 1.0 - choose(k - set.len(), errors) / choose(k, errors);
        split(set, groups).map(|part| fails + runs_given_errors(part, k, errors, groups)).sum()
    }

    #[test]
    fn the_fast_form_equals_the_papers_sum() {
        for p in [0.001_f64, 0.0285, 0.4, 1.0] {
            for (k, groups) in (1..=60).flat_map(|k| SPLITS.map(move |groups| (k, groups))) {
                let chance = |i: usize| choose(k, i) * p.powi(i as i32) * (1.0 - p).powi((k - i) as i32);
                let sum: f64 = (1..=k).map(|i| chance(i) * runs_given_errors(&vec![(); k], k, i, groups)).sum();
                assert!((mean_runs(p, k, groups) - 1.0 - sum).abs() < 1e-9, "p {p}, k {k}, {groups} groups");
            }
        }
    }

    #[test]
    fn the_best_plans_are_those_of_table_4() {
        for (p, k, speedup) in [(0.0285, 27, 3.90), (0.0082, 81, 9.92), (0.0192, 27, 5.21), (0.00089, 729, 61.43)] {
            let plan = Plan::best(p);
            assert_eq!((plan.k, plan.groups), (k, 3));
            assert!((plan.speedup / speedup - 1.0).abs() < 0.002, "{plan:?}");
        }
    }

    #[test]
    fn the_best_plan_is_the_one_that_brute_force_finds() {
        for p in (0..110).map(|step| 0.92_f64.powi(step)).chain([0.00001]) {
            let mut best = Plan::ALONE;
            for groups in SPLITS {
                for plan in (1..=(3.0 / p) as usize).map(|k| Plan::new(p, k, groups)) {
                    if plan.speedup > best.speedup * (1.0 + TIE) {
                        best = plan;
                    }
                }
            }
            assert_eq!(Plan::best(p), best, "p {p}");
        }
    }

    #[test]
    fn k_is_one_where_grouping_does_not_pay() {
        assert_eq!([0.31, 0.5, 1.0].map(Plan::best), [Plan::ALONE; 3]);
        assert_eq!((Plan::best(0.3).k, Plan::best(0.3).groups), (3, 3));
    }

    #[test]
    fn vanishing_probabilities_have_a_plan() {
        for p in [1e-7, 1e-9, 1e-12, 1e-15] {
            assert!((0.2..1.7).contains(&(Plan::best(p).k as f64 * p)), "p {p}");
        }
        assert!(Plan::best(1e-300).speedup > 1e9);
        assert_eq!(Plan::best_up_to(0.0, 1000).k, 1000);
    }

    #[test]
    fn the_chances_of_error_counts_are_binomial() {
        assert_eq!(error_count_chances(0.5, 4).map(|chance| (16_000.0 * chance).round()), [1e3, 4e3, 6e3, 5e3]);
        assert_eq!(error_count_chances(1.0, 1), [0.0, 1.0, 0.0, 0.0]);
    }
}
