//! A newcomer's mistakes, and what each is answered with.

use super::common::Finished;
use super::{Project, assert_holds, campaign};

const VERILOG: &str = "module dut #(parameter W = 2) (input clk, rst, input [W-1:0] d, output reg q);
  always @(posedge clk) q <= rst ? 0 : ^d;
endmodule";

const VHDL: &str = "entity dut is generic (w : positive := 1); port (clk : in bit; q : buffer bit); end;
architecture rtl of dut is begin q <= not q when clk'event and clk = '1'; end;";

const BENCH: &str = "entity dut is end;
architecture sim of dut is signal clk, q : bit; begin
  process begin wait for 5 ns; clk <= not clk; end process;
  process (clk) begin if clk'event and clk = '1' then q <= not q; end if; end process;
end;";

fn run(name: &str, source: &str, design: &str, workload: &str, options: &[&str]) -> Finished {
    let file = campaign(name, workload).replace("[workload]", &format!("{design}\n[workload]"));
    Project::new(&[(name, source), ("campaign.toml", &file)]).campaign(&[&["run", "campaign.toml"], options].concat())
}

#[test]
fn a_source_given_to_run_points_to_init() {
    Project::new(&[("dut.v", VERILOG)]).campaign(&["run", "dut.v"]).fails(2, &["`campaign init dut.v`"]);
}

#[test]
fn a_wrong_name_is_answered_with_those_that_fit() {
    run("dut.v", VERILOG, "parameters.DEPTH = 8", "cycles = 9", &[]).fails(2, &["Its parameters are `W`"]);
    let reset = "cycles = 9\nreset = { signal = \"q\", active = 1, cycles = 1 }";
    run("dut.v", VERILOG, "", reset, &[]).fails(2, &["one-bit inputs are `clk`, `rst`"]);
}

#[test]
fn a_reset_needs_all_three_keys() {
    let reset = "reset = { signal = \"rst\", active = 1 }";
    run("dut.v", VERILOG, "", reset, &[]).fails(2, &["`reset` has no `cycles`", "all three"]);
}

#[test]
fn a_generic_out_of_range_is_blamed_on_its_line() {
    for simulator in ["ghdl", "verilator"] {
        run("dut.vhd", VHDL, "parameters.w = 0", "cycles = 9", &["--simulator", simulator])
            .fails(2, &["campaign.toml:4", "outside the range"]);
    }
}

#[test]
fn a_vhdl_bench_needs_ghdl() {
    run("dut.vhd", BENCH, "", "cycles = 9", &["--simulator", "verilator"]).fails(2, &["needs the simulator `ghdl`"]);
}

#[test]
fn a_duration_within_the_reset_is_blamed_itself() {
    let workload =
        "reset = { signal = \"q\", active = 1, cycles = 4 }\nduration = \"32 ns\"\n[[target]]\nsites = \"q\"";
    run("dut.vhd", BENCH, "", workload, &[]).fails(2, &["campaign.toml:8", "longer than the reset's 4 cycles"]);
}

#[test]
fn a_period_that_the_bench_does_not_have_gets_a_warning() {
    let workload = "period = \"20 ns\"\ncycles = 9\n[[target]]\nsites = \"q\"";
    let said = run("dut.vhd", BENCH, "", workload, &["--count", "1"]).succeeds();
    assert_holds(&said.stderr, &["`period` is 20 ns, but the bench's clock has 10 ns", "Injecting 1 fault\n"]);
}

#[test]
fn count_all_is_every_site_in_every_cycle() {
    assert_holds(&run("dut.vhd", VHDL, "", "cycles = 9", &["--count", "all"]).succeeds().stdout, &[": 9 faults,"]);
}
