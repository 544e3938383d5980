//! Multiple-bit upsets, stuck bits and alarms: one design in both languages, on both engines.

use serde_json::json;

use crate::common::Project;

/// `data` counts, and `parity` follows it. `tick` is 0 throughout, and clocks `ticks`.
/// `opened` is 1, so the latch `held` follows `data[0]`. Only one bit of `status` is a register.
const VERILOG: &str = "
module dut(input clk, output [3:0] value, output reg alarm, output [1:0] others_out, output reg held, output [2:0] status);
  reg opened = 1; reg [0:0] flag;
  always @(posedge clk) begin opened <= 1; flag <= 0; end
  always @* if (opened) held = data[0];
  assign status = {2'b0, flag};
  reg [3:0] data; reg [2:0] level; reg parity, tick, ticks, toggle; reg [2:0] mem [0:1];
  always @(posedge clk) begin
    data <= data + 1; parity <= ^(data + 4'd1); alarm <= parity != ^data;
    tick <= 0; toggle <= ~toggle; level <= level + 1; mem[toggle] <= 0;
  end
  always @(negedge tick) ticks <= 1;
  assign value = data;
  assign others_out = {ticks, level == 5};
endmodule";

const VHDL: &str = "
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity dut is port (clk : in std_logic; value : out unsigned(3 downto 0); alarm : out std_logic := '0';
                    others_out : out std_logic_vector(1 downto 0); held : out std_logic := '0';
                    status : out std_logic_vector(2 downto 0)); end;
architecture rtl of dut is
  type words is array (0 to 1) of unsigned(2 downto 0);
  signal data : unsigned(3 downto 0) := x\"0\"; signal level : natural range 0 to 7;
  signal parity, tick, ticks : std_logic := '0'; signal toggle : natural range 0 to 1;
  signal mem : words := (others => \"000\");
  signal opened : std_logic := '1'; signal flag : std_logic_vector(2 downto 0) := \"000\";
begin
  opened <= '1' when rising_edge(clk);
  held <= data(0) when opened = '1';
  flag(2 downto 1) <= \"00\"; flag(0) <= '0' when rising_edge(clk); status <= flag;
  process (clk) begin
    if rising_edge(clk) then
      data <= data + 1; parity <= xor (data + 1); alarm <= parity xor (xor data);
      tick <= '0'; toggle <= 1 - toggle; level <= (level + 1) mod 8; mem(toggle) <= \"000\";
    end if;
  end process;
  ticks <= '1' when falling_edge(tick);
  value <= data;
  others_out(1) <= ticks;
  others_out(0) <= '1' when level = 5 else '0';
end;";

/// Calls `check` with each engine's project. `tables` continues the campaign file.
fn on_every_engine(tables: &str, check: impl Fn(&Project)) {
    for (file, design, simulator) in
        [("dut.sv", VERILOG, "verilator"), ("dut.vhd", VHDL, "ghdl"), ("dut.vhd", VHDL, "verilator")]
    {
        println!("{file} on {simulator}");
        let campaign = format!(
            "[design]\nsources = \"{file}\"\ntop = \"dut\"\nsimulator = \"{simulator}\"\n\
             [workload]\nclock = \"clk\"\ncycles = 12\n{tables}"
        );
        check(&Project::new(&[(file, design), ("campaign.toml", &campaign)]));
    }
}

#[test]
fn a_stuck_bit_stays_whatever_is_written() {
    // `data` and `level` are c + 1 in cycle c.
    on_every_engine("[faults]\nmodel = \"stuck-at-0\"", |project| {
        let faults = [
            ("data[3]", 1),
            ("data[0]", 2),
            ("data[0]", 3),
            ("level[2]", 0),
            ("level[1]", 3),
            ("tick", 1),
            ("data[2]", 11),
        ];
        for strategy in ["single", "auto", "multipoint", "checkpoint", "halving"] {
            let expected = ["sdc@7", "sdc@2", "sdc@4", "sdc@4", "sdc@6", "masked", "sdc@11"];
            assert_eq!(project.verdicts(&faults, &["--strategy", strategy]), expected, "{strategy}");
        }
    });
}

#[test]
fn writes_to_a_stuck_bit_clock_nothing() {
    on_every_engine(
        "[faults]\nmodel = \"stuck-at-1\"\n[observe]\noutputs = \"others_out\"\nresults = \"mem\"",
        |project| {
            assert_eq!(
                project.verdicts(&[("tick", 2), ("mem[1][2]", 2), ("data[0]", 2)], &[]),
                ["masked", "sdc@11", "masked"]
            );
        },
    );
}

#[test]
fn a_multiple_bit_upset_stays_within_a_word() {
    let tables = "[faults]\nmodel = \"mbu\"\nbits = 3\nwindow = [2, 3]\n[[target]]\ncount = \"all\"";
    on_every_engine(tables, |project| {
        let mut found: Vec<_> = project.run(&[]).iter().map(|row| format!("{} {}", row.site, row.verdict())).collect();
        found.sort();
        let expected = [
            "data[0]+data[1]+data[2] sdc@2",
            "data[1]+data[2]+data[3] sdc@2",
            // 3 becomes 4, and reaches 5 a cycle early.
            "level[0]+level[1]+level[2] sdc@3",
            "mem[0][0]+mem[0][1]+mem[0][2] masked",
            "mem[1][0]+mem[1][1]+mem[1][2] masked",
        ];
        assert_eq!(found, expected);
    });
}

#[test]
fn alarms_give_a_coverage_and_a_latency() {
    on_every_engine("[observe]\nalarms = \"alarm\"\nresults = \"value\"", |project| {
        // Parity sees one flipped bit at the next edge, and is blind to two.
        let faults = [("data[1]", 2), ("parity", 5), ("alarm", 5), ("data[2]+data[3]", 3), ("mem[0][0]", 1)];
        assert_eq!(project.verdicts(&faults, &[]), ["detected@3", "detected@6", "detected@5", "sdc@11", "masked"]);
        let detection = &project.summary("out")["targets"][0]["detection"];
        assert_eq!(detection["coverage"], 0.75);
        assert_eq!(detection["latency"], json!({"mean": 2.0 / 3.0, "median": 1, "max": 1}));
    });
}

#[test]
fn a_target_too_narrow_for_its_upsets_is_refused() {
    on_every_engine("[faults]\nmodel = \"mbu\"\nbits = 5", |project| {
        project.campaign(&["run", "campaign.toml"]).fails(2, &["has 5 bits"]);
    });
}

#[test]
fn a_stuck_enable_shuts_its_latch() {
    on_every_engine("[faults]\nmodel = \"stuck-at-0\"\n[observe]\noutputs = \"held\"", |project| {
        assert_eq!(project.verdicts(&[("opened", 2)], &[]), ["sdc@3"]);
    });
}

#[test]
fn a_register_among_constant_bits_is_upset() {
    on_every_engine("", |project| assert_eq!(project.verdicts(&[("flag[0]", 2)], &[]), ["sdc@2"]));
}
