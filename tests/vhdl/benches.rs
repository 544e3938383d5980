//! A top without ports, as GHDL runs it.

use crate::common::Project;
use crate::{Case, expect, sites};

/// `rest` goes on from `[workload]`.
fn bench(ending: &str, rest: &str) -> Project {
    let campaign = format!(
        "[design]\nsources = ['bench.vhd']\ntop = 'bench'\nparameters = {{ ending = '{ending}' }}\n\
         [workload]\nclock = 'clk'\n{rest}"
    );
    Project::new(&[
        ("campaign.toml", &campaign),
        ("bench.vhd", include_str!("designs/bench.vhd")),
        ("stimulus.txt", "1\n2\n3\n4\n5\n6\n7\n8\n"),
        ("result.txt", "the user's"),
    ])
}

const CASES: [Case; 7] = [
    // The reset is still on.
    ("dut.sum[7]", 0, "masked"),
    // The update comes 1 ns after the edge, and the upset after that.
    ("dut.sum[7]", 3, "sdc@7"),
    ("dut.sum[0]", 7, "sdc@7"),
    // Masked only if this run too reads all of the stimulus.
    ("dut.unused", 2, "masked"),
    ("dut.guard", 3, "abort@4"),
    ("dut.slow", 2, "masked"),
    ("dut.slow", 5, "sdc@7"),
];

#[test]
fn each_way_to_end_gives_the_same_verdicts() {
    for (ending, rest) in [("stop", ""), ("quiet", ""), ("failure", "end_message = 'end of the test'")] {
        let project = bench(ending, rest);
        expect(&project, &[], &CASES);
        assert_eq!(project.summary("out")["golden"]["cycles"], 8, "{ending}");
    }
}

#[test]
fn runs_from_time_zero_agree_and_leave_the_users_files_alone() {
    let project = bench("stop", "[observe]\nconsole = true");
    expect(&project, &["--strategy", "single", "--jobs", "2"], &CASES);
    assert_eq!(project.read("result.txt"), "the user's");
}

#[test]
fn a_failed_assertion_that_is_not_named_fails_the_golden_run() {
    bench("failure", "").campaign(&["run", "campaign.toml"]).fails(3, &["end of the test", "end_message"]);
}

#[test]
fn the_console_is_not_compared_when_signals_are_named() {
    let project = bench("stop", "[observe]\noutputs = ['sum']");
    expect(&project, &[], &[("dut.sum[7]", 3, "sdc@3"), ("dut.slow", 5, "masked")]);
}

#[test]
fn a_benchs_own_state_is_a_site_only_when_asked_for() {
    let (names, warnings) = sites(&bench("stop", ""));
    assert!(names.len() == 11 && names.iter().all(|name| name.starts_with("dut.")), "{names:?}");
    assert_eq!(warnings, "");
    let project = bench("stop", "[[target]]\nname = 'bench'\nsites = ['feed.rows[0]']\ncount = 'all'");
    let rows = project.run(&[]);
    assert!(rows.len() == 8 && rows.iter().all(|row| row.verdict() == "sdc@7"), "{rows:?}");
}

#[test]
fn times_count_in_the_benchs_own_clock() {
    let project = bench(
        "stop",
        "duration = '55 ns'\n[observe]\noutputs = ['sum']\n[faults]\nwindow = ['25 ns', '45 ns']\n\
         [[target]]\nname = 'sum'\nsites = ['dut.sum[0]']\ncount = 'all'",
    );
    let mut verdicts: Vec<_> = project.run(&[]).iter().map(|row| row.verdict()).collect();
    verdicts.sort();
    assert_eq!(verdicts, ["sdc@2", "sdc@3"]);
    assert_eq!(project.summary("out")["golden"]["cycles"], 5);
}

#[test]
fn a_rise_at_time_zero_is_edge_0_and_a_start_at_1_is_none() {
    let design = "library ieee; use ieee.std_logic_1164.all;
    entity tb is end;
    architecture a of tb is
      signal clk : std_logic := 'X'; signal edges : natural range 0 to 7;
    begin
      process begin clk <= '1'; wait for 5 ns; clk <= '0'; wait for 5 ns; end process;
      edges <= edges + 1 when rising_edge(clk);
    end;";
    let file = "[design]\nsources = \"tb.vhd\"\ntop = \"tb\"\n[workload]\nclock = \"clk\"\ndone = \"edges[2]\"\n\
                [[target]]\nsites = \"edges\"\ncount = 1";
    for first in ["'0'", "'1'", "'U'"] {
        let project = Project::new(&[("tb.vhd", &design.replace("'X'", first)), ("campaign.toml", file)]);
        project.run(&[]);
        // The design and the campaign have both counted four edges.
        assert_eq!(project.summary("out")["golden"]["cycles"], 4, "from {first}");
    }
}
