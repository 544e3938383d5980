//! Every strategy reaches the right verdicts.

use proptest::prelude::{ProptestConfig, any, prop, prop_assert, proptest};
use proptest::test_runner::RngSeed;

use super::*;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn with_independent_faults_every_strategy_finds_exactly_the_errors(
        p in prop::sample::select(vec![0.0, 0.003, 0.03, 0.2, 0.5, 1.0]),
        count in 0..600_usize,
        seed in any::<u64>(),
    ) {
        let faults = tidy(p, count, seed);
        for strategy in GROUPED.into_iter().chain([Strategy::Single, Strategy::Auto]) {
            let searched = search(strategy, &faults, seed);
            prop_assert!(searched.is_right_about(&faults) && searched.tally.missed == 0, "{strategy}");
        }
    }

    #[test]
    fn shared_keys_false_checkpoints_and_joint_failures_change_no_verdict(
        p in 0.0..0.2,
        count in 0..400_usize,
        sites in 1..200_u64,
        seed in any::<u64>(),
    ) {
        let faults = untidy(p, count, seed, |fault, random| {
            fault.keys = (0..random.random_range(0..3)).map(|_| random.random_range(0..sites) << 30).collect();
            fault.shows = random.random_bool(0.1).then(|| random.random_range(0..2 * WINDOW));
            fault.accomplice = random.random_bool(0.2).then(|| random.random_range(0..10));
        });
        for strategy in GROUPED {
            prop_assert!(search(strategy, &faults, seed).is_right_about(&faults), "{strategy}");
        }
    }
}

#[test]
fn faults_that_fail_only_together_are_blamed_on_nobody() {
    for kinds in [1, 100, 10_000] {
        let faults = untidy(0.0, 10_000, 1, |fault, random| fault.accomplice = Some(random.random_range(0..kinds)));
        for strategy in GROUPED {
            let searched = search(strategy, &faults, 1);
            assert!(searched.is_right_about(&faults), "{strategy}");
            assert!(searched.speedup() > 0.85, "{strategy}, {kinds} kinds: {}", searched.speedup());
        }
    }
}

#[test]
fn two_faults_that_hide_each_other_show_in_the_audit() {
    let faults = untidy(1.0, 2, 1, |fault, _| fault.cancels = Some(0));
    for strategy in GROUPED {
        let searched = search(strategy, &faults, 1);
        assert_eq!(searched.tally.runs, 1);
        assert!(searched.tally.missed >= 1, "{strategy}");
    }
}

#[test]
fn misses_widen_the_audit_until_few_errors_stay_hidden() {
    let faults = untidy(0.1, 10_000, 1, |fault, _| fault.cancels = fault.error.then_some(0));
    for strategy in GROUPED {
        let searched = search(strategy, &faults, 1);
        let found = searched.errors.iter().filter(|&&error| error).count();
        assert!(searched.tally.missed > 100 && found >= 950, "{strategy}: {found} found, {:?}", searched.tally);
    }
}

#[test]
fn a_clean_audit_takes_300_faults_or_a_tenth_of_the_runs() {
    let tally = |p, count| search(Strategy::Multipoint, &tidy(p, count, 1), 1).tally;
    assert_eq!(tally(0.0, 40).audit_runs, 10);
    assert_eq!(tally(0.01, 10_000).audit_runs, 300);
    let long = tally(0.05, 20_000);
    assert_eq!(long.audit_runs, long.runs / 10);
}

#[test]
fn the_seed_decides_the_waves() {
    let faults = untidy(0.02, 3000, 1, |fault, random| fault.keys = vec![random.random_range(0..40)]);
    for strategy in GROUPED {
        assert!(search(strategy, &faults, 1).waves == search(strategy, &faults, 1).waves);
        assert!(search(strategy, &faults, 1).waves != search(strategy, &faults, 2).waves);
    }
}

#[test]
fn single_and_auto_run_each_fault_once_in_order() {
    for strategy in [Strategy::Single, Strategy::Auto] {
        let Searched { waves, tally, .. } = search(strategy, &tidy(0.1, 20_000, 1), 1);
        assert_eq!(waves.iter().map(Vec::len).collect::<Vec<_>>(), [16_384, 3616]);
        assert!(waves.iter().flatten().zip(0..).all(|(probe, fault)| probe.faults == [fault]));
        assert_eq!((tally.runs, tally.audit_runs, tally.plan), (20_000, 0, Plan::ALONE));
    }
}
