//! Constant and random inputs.

use super::{Project, campaign};

/// An upset of `held` shows only if `show` is 1 before `load` is.
const DESIGN: &str = "
library ieee; use ieee.std_logic_1164.all;
entity dut is
  port (clk, load, show : in std_logic; data : in std_logic_vector(69 downto 0);
        q : out std_logic_vector(69 downto 0) := (others => '0'));
end;
architecture rtl of dut is
  signal held : std_logic_vector(69 downto 0) := (others => '0');
begin
  process (clk) begin
    if rising_edge(clk) then
      if load = '1' then held <= data; end if;
      if show = '1' then q <= held and data; end if;
    end if;
  end process;
end;";

fn project(inputs: &str) -> Project {
    let rest = format!("cycles = 200\ninputs = {inputs}\n[[target]]\nsites = [\"held\"]\ncount = 200");
    Project::new(&[("dut.vhd", DESIGN), ("campaign.toml", &campaign("dut.vhd", &rest))])
}

#[test]
fn random_inputs_give_the_same_verdicts_on_both_engines_and_under_single_and_auto() {
    let project = project("\"random\"");
    let verdicts = |simulator, strategy| -> Vec<String> {
        project.run(&["--simulator", simulator, "--strategy", strategy]).iter().map(|row| row.verdict()).collect()
    };
    let reference = verdicts("ghdl", "single");
    let masked = reference.iter().filter(|verdict| *verdict == "masked").count();
    // An edge shows the upset with probability 1/4, and else ends it with 1/2: 2/5 are errors.
    assert!((90..150).contains(&masked), "{masked}");
    for (simulator, strategy) in [("ghdl", "auto"), ("verilator", "single"), ("verilator", "auto")] {
        assert_eq!(verdicts(simulator, strategy), reference, "{simulator} {strategy}");
    }
}

#[test]
fn the_seed_chooses_the_random_inputs() {
    let (project, faults) = (project("\"random\""), Vec::from_iter((0..60).map(|cycle| ("held[69]", cycle))));
    assert_ne!(project.verdicts(&faults, &["--seed", "1"]), project.verdicts(&faults, &["--seed", "2"]));
}

#[test]
fn the_narrowest_entry_drives_an_input() {
    let project = project(r#"{ "data[3]" = 0, data = "random", "data[4]" = 1, load = 0, "*" = 1 }"#);
    let verdicts = project.verdicts(&[("held[3]", 9), ("held[4]", 9), ("held[5]", 9)], &[]);
    assert_eq!(verdicts[..2], ["masked", "sdc@10"]);
    assert!(verdicts[2].starts_with("sdc"));
}

#[test]
fn a_golden_run_in_which_nothing_observed_changes_gets_a_warning() {
    for (inputs, warned) in [("{ show = 0, \"*\" = \"random\" }", true), ("\"random\"", false)] {
        let said = project(inputs).campaign(&["run", "campaign.toml", "--count", "1"]).succeeds().stderr;
        assert_eq!(said.contains("nothing observed ever changes"), warned, "{said}");
    }
}

#[test]
fn a_wrong_entry_is_refused_at_its_line() {
    let cases = [
        ("\"rand\"", "\"random\""),
        ("{ load = \"often\" }", "whole number"),
        ("{ clk = \"random\" }", "the clock"),
        ("{ lode = \"random\" }", "`load`"),
        ("{ \"*\" = 2 }", "does not fit"),
    ];
    for (inputs, cause) in cases {
        project(inputs).campaign(&["run", "campaign.toml"]).fails(2, &["campaign.toml:7", cause]);
    }
}
