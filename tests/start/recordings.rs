//! Inputs from waveforms that Icarus Verilog and GHDL record here.
//!
//! The designs add up their inputs, and `done` rises when the sum is the one that the recording simulator printed.
//! A replay with one wrong bit, or one cycle out of step, does not end in that cycle.

use std::process::Command;

use super::common::Finished;
use super::{Project, campaign};

const VERILOG: &str = "
module dut #(parameter GOAL = 0) (input clk, rst, input [7:0] data, input [0:3] key, output reg [23:0] sum, output done);
  always @(posedge clk) sum <= rst ? 1 : sum % 65521 * 3 + data + 256 * key;
  assign done = sum == GOAL;
endmodule";

const VERILOG_BENCH: &str = "
module tb;
  reg clk = 0, rst = 1; reg [7:0] data; reg [0:3] key = 0; wire [23:0] sum; wire done;
  dut uut(clk, rst, data, key, sum, done);
  always #5 clk = !clk;
  always @(posedge clk) begin data <= $random; key <= $random; rst <= $time < 20; end
  initial begin $dumpfile(`FILE); $dumpvars; #402 $display(\"sum %0d\", sum); $finish; end
endmodule";

const VHDL: &str = "
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity dut is
  generic (goal : natural := 0);
  port (CLK, Rst : in std_logic; Data : in unsigned(7 downto 0); Key : in unsigned(0 to 3);
        Step : in natural range 0 to 7 := 0; sum : buffer natural range 0 to 2**24 - 1 := 0; done : out std_logic);
end;
architecture rtl of dut is begin
  process (clk) begin
    if rising_edge(clk) then
      if rst = '1' then sum <= 1; else sum <= sum mod 65521 * 3 + to_integer(key & data) + step; end if;
    end if;
  end process;
  done <= '1' when sum = goal else '0';
end;";

const VHDL_BENCH: &str = "
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity tb is end;
architecture sim of tb is
  signal c : std_logic := '0'; signal r : std_logic := '1'; signal n : unsigned(7 downto 0) := x\"11\";
  signal s : natural range 0 to 7; signal total : natural range 0 to 2**24 - 1;
begin
  uut : entity work.dut port map (c, r, n, n(5 downto 2), s, total);
  c <= not c after 5 ns;
  r <= '0' after 22 ns;
  process (c) begin if rising_edge(c) then n <= n + 37; s <= (s + 3) mod 8; end if; end process;
  process begin wait for 402 ns; report \"sum \" & integer'image(total); std.env.finish; end process;
end;";

/// Both benches stop after this many edges.
const EDGES: u64 = 40;

fn tool(project: &Project, program: &str, arguments: &[&str]) -> String {
    let finished = Finished::of(Command::new(program).args(arguments).current_dir(project.path(""))).succeeds();
    finished.stdout + &finished.stderr
}

fn printed_sum(said: &str) -> String {
    said.split_once("sum ").unwrap().1.chars().take_while(char::is_ascii_digit).collect()
}

/// Records `file`, and gives the last sum.
fn icarus(file: &str) -> (Project, String) {
    let project = Project::new(&[("dut.v", VERILOG), ("tb.v", VERILOG_BENCH)]);
    tool(&project, "iverilog", &[&format!("-DFILE=\"{file}\""), "-o", "tb", "tb.v", "dut.v"]);
    let sum = printed_sum(&tool(&project, "vvp", &["tb", if file.ends_with("fst") { "-fst" } else { "-vcd" }]));
    (project, sum)
}

fn golden_cycles(project: &Project, source: &str, goal: &str, rest: &str, simulator: &str) -> u64 {
    let text = campaign(source, rest).replace("[workload]", &format!("parameters.GOAL = {goal}\n[workload]"));
    project.write("campaign.toml", text);
    project.run(&["--count", "10", "--simulator", simulator]);
    project.summary("out")["golden"]["cycles"].as_u64().unwrap()
}

const UNTIL_DONE: &str = "done = \"done\"\nmax_cycles = 100";

#[test]
fn a_replay_of_icarus_reaches_the_recorded_output_in_the_recorded_cycle() {
    for file in ["run.vcd", "run.fst"] {
        let (project, sum) = icarus(file);
        for rest in [
            format!("stimulus = {{ file = \"{file}\" }}\n{UNTIL_DONE}"),
            format!("stimulus = {{ file = \"{file}\", scope = \"tb.uut\" }}"),
        ] {
            assert_eq!(golden_cycles(&project, "dut.v", &sum, &rest, "verilator"), EDGES, "{rest}");
        }
    }
}

#[test]
fn a_replay_of_ghdl_reaches_the_recorded_output_on_both_engines() {
    let project = Project::new(&[("dut.vhd", VHDL), ("tb.vhd", VHDL_BENCH)]);
    tool(&project, "ghdl", &["-a", "--std=08", "dut.vhd", "tb.vhd"]);
    let sum = printed_sum(&tool(&project, "ghdl", &["--elab-run", "--std=08", "tb", "--vcd=run.vcd"]));
    for simulator in ["ghdl", "verilator"] {
        let rest = format!("stimulus = {{ file = \"run.vcd\", scope = \"TB.UUT\" }}\n{UNTIL_DONE}");
        assert_eq!(golden_cycles(&project, "dut.vhd", &sum, &rest, simulator), EDGES, "{simulator}");
    }
}

/// `data` is dumped bit by bit, and `key` in two halves. After the reset, an edge sees 0x81 and 0b1000.
fn by_hand(scope: &str, ids: [char; 2]) -> String {
    let bits: String = (1..7).map(|bit| format!("$var wire 1 z data [{bit}] $end\n")).collect();
    format!(
        "$scope module {scope} $end\n$var wire 1 c clk $end\n$var wire 1 r rst $end\n{bits}\
         $var wire 1 {} data [0] $end\n$var wire 1 {} data [7] $end\n\
         $var wire 2 k key [0:1] $end\n$var wire 2 l key [2:3] $end\n$upscope $end\n",
        ids[0], ids[1]
    )
}

const BODY: &str = "$enddefinitions $end\n#0\n1c\n1r\nzz\n1d\nb10 k\nbxx l\n#1\n0c\n#2\n0r\n1c\n#3\n0c\n#4\n0d\n1c\n";

#[test]
fn vectors_may_be_dumped_in_parts_and_other_keys_override_the_recording() {
    let project = Project::new(&[("dut.v", VERILOG), ("run.vcd", &(by_hand("top", ['d', 'd']) + BODY))]);
    let cycles = |rest: &str| {
        let rest = format!("stimulus = \"run.vcd\"\ndone = \"done\"\ncycles = 9\n{rest}");
        golden_cycles(&project, "dut.v", &(3 + 0x881).to_string(), &rest, "verilator")
    };
    assert_eq!(cycles(""), 2);
    assert_eq!(cycles("inputs = { key = 0 }"), 9);
    assert_eq!(cycles("inputs = { data = 0x81 }\nreset = { signal = \"rst\", active = 1, cycles = 5 }"), 6);
}

fn attempt(project: &Project, rest: &str) -> Finished {
    project.write("campaign.toml", campaign("dut.v", rest));
    project.campaign(&["run", "campaign.toml", "--count", "1"])
}

#[test]
fn a_doubtful_scope_or_a_missing_input_names_the_choices() {
    let two = by_hand("left", ['d', 'd']) + &by_hand("right", ['d', 'z']) + BODY;
    let project =
        Project::new(&[("dut.v", VERILOG), ("run.vcd", &two), ("part.vcd", &two.replace(" key ", " other "))]);
    attempt(&project, "stimulus = \"run.vcd\"").fails(2, &["campaign.toml:6", "`left`, `right`"]);
    attempt(&project, "stimulus = { file = \"run.vcd\", scope = \"rigt\" }").fails(2, &["did you mean `right`"]);
    attempt(&project, "stimulus = \"ru.vcd\"").fails(2, &["did you mean `run.vcd`"]);
    let part = "stimulus = { file = \"part.vcd\", scope = \"left\" }";
    attempt(&project, part).fails(2, &["has no `key`", "`inputs`"]);
    attempt(&project, &format!("{part}\ninputs = \"random\"")).succeeds();
}

#[test]
fn a_cut_off_or_garbled_waveform_gets_a_message() {
    for file in ["run.vcd", "run.fst"] {
        let (project, _) = icarus(file);
        let whole = std::fs::read(project.path(file)).unwrap();
        let replay = |bytes: &[u8]| {
            project.write(file, bytes);
            attempt(&project, &format!("stimulus = \"{file}\""))
        };
        for fifth in 0..5 {
            let cut = &whole[..whole.len() * fifth / 5];
            let finished = replay(cut.trim_ascii_end());
            assert!(matches!(finished.status, 0 | 2), "{finished:?}");
            assert!(["cut off", "waveform"].iter().any(|cause| finished.stderr.contains(cause)), "{finished:?}");

            let mut garbled = whole.clone();
            garbled[cut.len()..][..whole.len() / 10].fill(0xf7);
            let finished = replay(&garbled);
            assert!(matches!(finished.status, 0 | 2) && !finished.stderr.contains("panicked"), "{finished:?}");
        }
    }
}
