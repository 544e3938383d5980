//! What the strategies cost, in runs and in waves.

use super::*;

/// The error probabilities and fault counts of the paper's four modules.
const PAPER: [(f64, usize); 4] = [(0.0285, 10_000), (0.0082, 10_000), (0.0192, 10_000), (0.00089, 100_000)];

fn mean_speedup(strategy: Strategy, p: f64, count: usize) -> f64 {
    let runs: u64 = (0..8).map(|seed| simulate(strategy, p, count as u32, seed).runs).sum();
    8.0 * count as f64 / runs as f64
}

fn assert_keeps_up_with_the_model(change: impl Fn(&mut Fault, &mut ChaCha8Rng)) {
    for (p, count) in PAPER.into_iter().chain([(0.15, 3000)]) {
        let faults = untidy(p, count, 1, &change);
        for strategy in GROUPED {
            let searched = search(strategy, &faults, 1);
            assert!(searched.is_right_about(&faults));
            assert!(searched.speedup() > 0.8 * Plan::best(p).speedup, "{strategy} at {p}: {}", searched.speedup());
        }
    }
}

#[test]
fn the_mean_run_count_of_multipoint_is_the_models() {
    for (p, count) in PAPER {
        let ratio = mean_speedup(Strategy::Multipoint, p, count) / Plan::best(p).speedup;
        assert!((ratio - 1.0).abs() < 0.025, "{ratio} at {p}");
    }
}

#[test]
fn checkpoints_save_runs_and_halving_saves_more() {
    for (p, count) in PAPER {
        let [multipoint, checkpoint, halving] = GROUPED.map(|strategy| mean_speedup(strategy, p, count));
        assert!(checkpoint > 1.02 * multipoint && halving > 1.5 * checkpoint, "{multipoint} {checkpoint} {halving}");
    }
}

#[test]
fn halving_without_checkpoints_comes_within_a_tenth_of_the_entropy_bound() {
    for (p, count) in PAPER {
        let speedup = search(Strategy::Halving, &untidy(p, count, 1, |fault, _| fault.shows = None), 1).speedup();
        let entropy = -p * p.log2() - (1.0 - p) * (1.0 - p).log2();
        assert!((0.9..1.0).contains(&(speedup * entropy)), "{speedup} at {p}");
    }
}

#[test]
fn errors_that_show_late_or_only_at_the_end_keep_the_speedup() {
    assert_keeps_up_with_the_model(|fault, _| fault.shows = None);
    assert_keeps_up_with_the_model(|fault, random| {
        fault.shows = fault.shows.map(|cycle| cycle + random.random_range(0..WINDOW));
    });
}

#[test]
fn harmless_faults_that_disturb_checkpoints_keep_the_speedup() {
    for share in [0.003, 0.03, 0.5] {
        assert_keeps_up_with_the_model(|fault, random| {
            fault.shows = fault.shows.or(random.random_bool(share).then_some(fault.cycle));
        });
    }
}

#[test]
fn one_pair_in_a_million_failing_together_keeps_the_speedup() {
    assert_keeps_up_with_the_model(|fault, random| fault.accomplice = Some(random.random_range(0..1_000_000)));
}

#[test]
fn k_starts_at_ten_and_doubles_while_no_error_is_seen() {
    for strategy in GROUPED {
        let waves = search(strategy, &tidy(0.0, 1000, 1), 1).waves;
        let sizes = waves.iter().flatten().filter(|probe| !probe.audit).map(|probe| probe.faults.len());
        assert_eq!(sizes.collect::<Vec<_>>(), [10, 20, 40, 80, 160, 320, 370]);
    }
}

#[test]
fn where_most_faults_fail_each_runs_once_and_alone() {
    for p in [0.4, 0.9, 1.0] {
        for strategy in GROUPED {
            let tally = simulate(strategy, p, 5000, 1);
            assert!(tally.plan.k == 1 && tally.runs + tally.audit_runs < 5050, "{strategy} at {p}: {tally:?}");
        }
    }
}

#[test]
fn nearly_all_runs_are_in_wide_waves() {
    for strategy in GROUPED {
        let widths: Vec<usize> = search(strategy, &tidy(0.02, 100_000, 1), 1).waves.iter().map(Vec::len).collect();
        let narrow: usize = widths.iter().filter(|&&width| width < 100).sum();
        assert!(narrow * 20 < widths.iter().sum() && widths.len() < 50, "{strategy}: {widths:?}");
        assert!(widths.iter().all(|&width| width < 8192), "{strategy}: {widths:?}");
    }
}

#[test]
fn eight_sites_give_groups_of_eight_in_few_waves() {
    // Enough faults that drawing in quadratic time would not finish.
    let faults = untidy(0.0005, 200_000, 1, |fault, random| fault.keys = vec![random.random_range(0..8)]);
    for strategy in GROUPED {
        let searched = search(strategy, &faults, 1);
        assert!(searched.is_right_about(&faults) && searched.tally.plan.k == 8);
        assert!(searched.speedup() > 7.5 && searched.waves.len() < 50, "{strategy}: {:?}", searched.tally);
    }
}

#[test]
fn first_layer_groups_hold_binomial_numbers_of_errors() {
    let [plain, narrowed] =
        [Strategy::Multipoint, Strategy::Checkpoint].map(|strategy| simulate(strategy, 0.0285, 100_000, 1).first_layer);
    for layer in [plain, narrowed] {
        assert_eq!(layer.k, 27);
        for (share, chance) in layer.shares().unwrap().into_iter().zip(error_count_chances(0.0285, 27)) {
            assert!((share - chance).abs() < 0.025, "{layer:?}");
        }
    }
    assert_eq!([0, 1, 2, 3].map(|errors| plain.mean_searched(errors).unwrap()), [0.0, 27.0, 27.0, 27.0]);
    for (expected, errors) in searched_with_checkpoints(0.0285, 27, CHECKPOINTS).into_iter().zip(1..) {
        assert!((narrowed.mean_searched(errors).unwrap() - expected.unwrap()).abs() < 1.0, "{narrowed:?}");
    }
}
