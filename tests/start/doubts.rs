//! Set-ups that run, but contradict the source.

use super::{Project, assert_holds, campaign};

const ONE: &str = "module dut(input clk, rst_n, we, output reg [3:0] n);
  always @(posedge clk or negedge rst_n) if (!rst_n) n <= 0; else if (we) n <= n + 1;
endmodule";

const TWO: &str = "library ieee; use ieee.std_logic_1164.all;
entity two is port (wclk, rclk, rrst_n, wrst_n, d : in std_logic; a, b, c : out std_logic); end;
architecture rtl of two is begin
  process (wclk, wrst_n) begin if wrst_n = '0' then a <= '0'; elsif rising_edge(wclk) then a <= d; end if; end process;
  process (wclk) begin if rising_edge(wclk) then c <= d; end if; end process;
  process (rclk, rrst_n) begin if rrst_n = '0' then b <= '0'; elsif rising_edge(rclk) then b <= d; end if; end process;
end;";

#[test]
fn only_a_clock_or_reset_that_contradicts_the_source_gets_a_warning() {
    let said = |clock: &str, reset: &str| {
        let file = campaign("dut.v", &format!("inputs = \"random\"\ncycles = 50\n{reset}")).replace("clk", clock);
        let project = Project::new(&[("dut.v", ONE), ("campaign.toml", &file)]);
        project.campaign(&["run", "campaign.toml", "--count", "1"]).succeeds().stderr
    };
    let reset = |active| format!("reset = {{ signal = \"rst_n\", active = {active}, cycles = 2 }}");
    assert!(!said("clk", &reset(0)).contains("warning"));
    assert_holds(&said("clk", &reset(1)), &["campaign.toml:8", "write `active = 0`"]);
    assert_holds(&said("clk", ""), &["`rst_n` resets registers but is driven at random"]);
    assert_holds(&said("we", &reset(0)), &["`we` clocks nothing", "clock = \"clk\""]);
}

#[test]
fn init_pairs_a_clock_with_its_reset_and_names_the_domain_that_it_cannot_drive() {
    let project = Project::new(&[("two.vhd", TWO)]);
    let said = project.campaign(&["init"]).succeeds();
    assert_holds(&said.stderr, &["warning: `rclk` is a second clock", "test bench"]);
    for text in [said.stdout, project.read("two.toml")] {
        assert_holds(&text, &["clock = \"wclk\"", "signal = \"wrst_n\"", "`rclk`", "`rrst_n`", "never reset"]);
    }
}

#[test]
fn init_passes_on_the_warnings_of_the_golden_run() {
    let design = "entity dut is port (clk : in bit; q : out bit); end;
    architecture rtl of dut is begin process (clk) begin if clk'event and clk = '1' then q <= '0'; end if; end process; end;";
    let said = Project::new(&[("dut.vhd", design)]).campaign(&["init"]).succeeds().stderr;
    assert_holds(&said, &["warning: nothing observed ever changes"]);
}

#[test]
fn a_level_that_a_generic_chooses_is_not_doubted() {
    let design = "entity dut is generic (high : boolean := false); port (clk, rst : in bit; q : buffer bit); end;
    architecture rtl of dut is signal r : bit; begin
      a : if high generate r <= rst; end generate;
      b : if not high generate r <= not rst; end generate;
      process (clk, r) begin if r = '1' then q <= '0'; elsif clk'event and clk = '1' then q <= not q; end if; end process;
    end;";
    let file = campaign("dut.vhd", "cycles = 9\nreset = { signal = \"rst\", active = 0, cycles = 2 }");
    let project = Project::new(&[("dut.vhd", design), ("campaign.toml", &file)]);
    let said = project.campaign(&["run", "campaign.toml", "--count", "1"]).succeeds().stderr;
    assert!(!said.contains("warning"), "{said}");
}
