//! `campaign init` on test benches.

use super::{Project, assert_holds, first_campaign};

const COUNTER: &str = "
module counter(input clk, input rst, output reg [7:0] n);
  always @(posedge clk) n <= rst ? 0 : n + 1;
endmodule";

fn verilog_bench(name: &str, ending: &str) -> String {
    format!(
        "module {name};
           reg tick = 0, rst = 1; wire [7:0] n;
           counter uut(.clk(tick), .rst(rst), .n(n));
           always #5 tick = !tick;
           initial begin #22 rst = 0; #400 {ending}; end
         endmodule"
    )
}

#[test]
fn a_bench_that_runs_is_preferred_and_the_other_tops_are_named() {
    let (good, bad) = (verilog_bench("good", "$finish"), verilog_bench("bad", "no_such_task(1, 2, 3, 4)"));
    let project = Project::new(&[("counter.v", COUNTER), ("tb/good.v", &good), ("tb/bad.v", &bad)]);
    let (file, said) = first_campaign(&project, &["."], "good");
    assert_holds(&file, &["clock = \"tick\"", "outputs = [\"uut.n\"]", "console = true"]);
    assert_holds(&said, &["`bad`", "`counter`"]);
    assert!(project.rows("out").iter().all(|row| row.site.starts_with("uut.n")));
}

#[test]
fn a_bench_that_never_ends_gets_a_number_of_cycles() {
    let project = Project::new(&[("counter.v", COUNTER), ("tb.v", &verilog_bench("tb", "rst = 0"))]);
    assert_holds(&first_campaign(&project, &[], "tb").0, &["had not ended", "\ncycles = "]);
}

fn vhdl_bench(message: &str) -> Project {
    let text = format!(
        "library ieee; use ieee.std_logic_1164.all;
         entity toggle is port (c : in std_logic; q : buffer std_logic := '0'); end;
         architecture rtl of toggle is begin q <= not q when rising_edge(c); end;
         library ieee; use ieee.std_logic_1164.all;
         entity tb is end;
         architecture sim of tb is
           signal beat : std_logic := '0'; signal q : std_logic;
         begin
           beat <= not beat after 5 ns;
           uut : entity work.toggle port map (beat, q);
           process begin wait for 300 ns; assert false report \"{message}\" severity failure; end process;
         end;"
    );
    Project::new(&[("all.vhd", &text)])
}

#[test]
fn a_closing_failed_assertion_becomes_the_end_message() {
    let (file, _) = first_campaign(&vhdl_bench("Finished, no errors"), &[], "tb");
    assert_holds(&file, &["clock = \"beat\"", "end_message = \"Finished, no errors\""]);
}

#[test]
fn a_bench_that_reports_trouble_is_not_taken_to_have_ended() {
    let project = vhdl_bench("Timeout");
    project.campaign(&["init", "--top", "TB"]).fails(3, &["tb.toml is written", "Timeout"]);
    assert!(!project.read("tb.toml").contains("end_message"));
}
