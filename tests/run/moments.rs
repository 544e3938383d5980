//! What happens within a cycle, in benches of both languages.

use crate::common::Project;

/// `through` and `both` change on the falling edge, and the bench ends on a rising one.
const VERILOG: &str = "`timescale 1ns/1ps
module dut(input clk, output done, output reg phase = 0); reg [3:0] t = 0;
  always @(posedge clk) begin t <= t + 1; phase <= ~phase; end
  assign done = t >= 8;
endmodule
module tb; reg clk = 0, through = 0; wire done, phase, buffered; wire both = through ^ phase;
  always #5 clk = ~clk;
  always @(negedge clk) through <= ~through;
  assign #0.1 buffered = clk;
  dut d(CLOCK, done, phase);
  initial begin wait (done); END $finish; end
endmodule";

const VHDL: &str = "library ieee; use ieee.std_logic_1164.all;
entity dut is port (clk : in std_logic; done : out boolean; phase : out std_logic := '0'); end;
architecture a of dut is signal t : natural range 0 to 15; begin
  t <= (t + 1) mod 16 when rising_edge(clk); phase <= not phase when rising_edge(clk); done <= t >= 8;
end;
library ieee; use ieee.std_logic_1164.all;
entity tb is end;
architecture a of tb is signal clk, through, phase, buffered, both : std_logic := '0'; signal done : boolean; begin
  clk <= not clk after 5 ns; through <= not through when falling_edge(clk); both <= through xor phase;
  buffered <= clk after 0.1 ns;
  d : entity work.dut port map (CLOCK, done, phase);
  process begin wait until done; END std.env.finish; end process;
end;";

/// `endings` is what each language's bench waits for after `done`.
fn benches(clock: &str, endings: [&str; 2], tables: &str) -> [Project; 2] {
    [("tb.v", VERILOG, endings[0]), ("tb.vhd", VHDL, endings[1])].map(|(file, design, ending)| {
        let design = design.replace("CLOCK", clock).replace("END", ending);
        let campaign = format!("[design]\nsources = \"{file}\"\ntop = \"tb\"\n[workload]\nclock = \"clk\"\n{tables}");
        Project::new(&[(file, &design), ("campaign.toml", &campaign)])
    })
}

/// `t` is 3 in cycle 2. These end the run earlier, and later.
const MOVING_THE_END: [(&str, u64); 2] = [("d.t[2]", 2), ("d.t[1]", 2)];

#[test]
fn an_end_in_mid_cycle_is_no_difference() {
    for endings in [
        ["@(posedge clk);", "wait until rising_edge(clk);"],
        ["#2;", "wait for 2 ns;"],
        ["@(through);", "wait on through;"],
    ] {
        for project in benches("clk", endings, "[observe]\noutputs = [\"through\", \"both\"]") {
            assert_eq!(project.verdicts(&MOVING_THE_END, &[]), ["masked"; 2], "{}", endings[0]);
        }
    }
}

#[test]
fn a_difference_at_an_end_in_mid_cycle_counts() {
    for project in benches("clk", ["", ""], "[observe]\noutputs = \"done\"") {
        assert_eq!(project.verdicts(&MOVING_THE_END, &[]), ["sdc@3", "sdc@7"]);
    }
}

#[test]
fn registers_behind_a_delayed_clock_get_a_warning_and_a_delay() {
    for project in benches("buffered", ["#2;", "wait for 2 ns;"], "[observe]\noutputs = \"done\"") {
        let warned = |project: &Project| project.campaign(&["run", "campaign.toml", "--count", "1"]).succeeds().stderr;
        assert!(warned(&project).contains("set delay = \"100 ps\""));
        project.write("campaign.toml", project.read("campaign.toml") + "\n[faults]\ndelay = \"100 ps\"");
        assert!(!warned(&project).contains("warning"));
        // 4 becomes 0. Before its edge it would be 3, and become 7.
        assert_eq!(project.verdicts(&[("d.t[2]", 3)], &[]), ["sdc@7"]);
    }
}

#[test]
fn a_bench_that_ends_on_an_edge_keeps_its_period_and_its_last_cycle() {
    let tables = "[observe]\noutputs = \"through\"\n[faults]\nwindow = [\"85 ns\", \"95 ns\"]\ndelay = \"1 ns\"\n\
                  [[target]]\ncount = \"all\"";
    for project in benches("clk", ["@(posedge clk);", "wait until rising_edge(clk);"], tables) {
        let rows = project.run(&["--strategy", "single"]);
        assert_eq!(rows.iter().map(|row| (row.cycle, &*row.outcome)).collect::<Vec<_>>(), [(8, "masked"); 5]);
    }
}
