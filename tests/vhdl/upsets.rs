//! The cases that a force, a saboteur or a netlist gets wrong, on both simulators.

use crate::common::Project;
use crate::{Case, SIMULATORS, expect, sites};

fn project(simulator: &str) -> Project {
    let campaign = format!(
        "[design]\nsources = ['my rtl/the cases.vhd']\ntop = 'cases'\nsimulator = '{simulator}'\n\
         [workload]\nclock = 'clk'\ncycles = 20\n"
    );
    Project::new(&[("campaign.toml", &campaign), ("my rtl/the cases.vhd", include_str!("designs/cases.vhd"))])
}

#[track_caller]
fn on_both(cases: &[Case]) {
    for simulator in SIMULATORS {
        expect(&project(simulator), &["--simulator", simulator], cases);
    }
}

#[test]
fn both_simulators_list_each_stored_bit_once() {
    let [native, translated] = SIMULATORS.map(|simulator| sites(&project(simulator)));
    assert_eq!(native, translated);
    let count = |start: &str| native.0.iter().filter(|site| site.starts_with(start)).count();
    let starts = ["copy_", "wide[", "grid[", "entries[", "left", "wire", "inverse", "voted", "seen", "gated_clk"];
    assert_eq!(starts.map(count), [24, 200, 16, 9, 1, 0, 0, 0, 0, 0]);
}

#[test]
fn a_flipped_toggle_goes_on_in_opposite_phase() {
    on_both(&[("toggle", 3, "sdc@15"), ("toggle", 4, "sdc@15"), ("toggle", 16, "masked")]);
}

#[test]
fn a_register_is_wrong_until_it_is_written_even_with_its_old_value() {
    on_both(&[("held[0]", 3, "sdc@7"), ("held[1]", 3, "masked"), ("held[1]", 8, "sdc@8")]);
}

#[test]
fn a_voter_masks_one_copy_but_not_the_same_bit_of_two() {
    on_both(&[("copy_a[2]", 5, "masked"), ("copy_a[2]+copy_b[2]", 5, "sdc@5"), ("copy_a[2]+copy_b[3]", 5, "masked")]);
}

#[test]
fn exactly_the_named_bit_flips_in_any_range_or_shape() {
    let seen = ["wide[199]", "wide[64]", "up[1]", "offset[5]", "grid[1][2][3]", "entries[3].tag[1]", "\\odd name\\"];
    let unseen = ["wide[198]", "wide[0]", "up[6]", "offset[10]", "grid[1][3][3]", "grid[0][2][3]", "entries[1].tag[1]"];
    on_both(&[seen.map(|site| (site, 2, "sdc@2")), unseen.map(|site| (site, 2, "masked"))].concat());
}

#[test]
fn a_flip_reaches_every_reader_of_its_own_instance_only() {
    on_both(&[("left.q", 4, "sdc@5"), ("right.q", 4, "masked")]);
}

#[test]
fn latches_falling_edges_and_gated_clocks_keep_their_timing() {
    on_both(&[
        ("latch", 2, "masked"),
        ("latch", 5, "masked"),
        ("latch", 6, "sdc@9"),
        ("falling", 4, "sdc@4"),
        ("caught", 4, "masked"),
        ("gated[0]", 3, "sdc@9"),
        ("gated[1]", 3, "masked"),
        ("gated[1]", 10, "sdc@10"),
    ]);
}

/// The state is `run`, code 1, in cycle 3.
#[test]
fn an_unused_state_is_an_error_and_the_campaign_goes_on() {
    for simulator in SIMULATORS {
        let verdicts = project(simulator).verdicts(&[("state[1]", 3), ("state[0]", 3)], &[]);
        assert!(["sdc@", "abort@"].iter().any(|error| verdicts[0].starts_with(error)), "{verdicts:?}");
        assert_eq!(verdicts[1], "sdc@3");
    }
}
