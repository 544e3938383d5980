//! Constructs that GHDL 2.0's own Verilog gets wrong, and assertions.

use super::compare::Simulator::{Icarus, Verilator};
use super::{agree, compare, sites, snippet};

const RAM: &str = "type ram_t is array (0 to 15) of unsigned(3 downto 0);";

fn site_count(declarations: &str, statements: &str) -> usize {
    sites(&agree("top", &snippet(declarations, statements), Icarus)).len()
}

#[test]
fn a_case_takes_its_others_branch_and_is_no_latch() {
    let case = "process (a, b) begin
        case a is when x\"1\" => q <= b; when x\"2\" | x\"7\" => q <= not b; when others => q <= a; end case;
    end process;";
    assert_eq!(site_count("", case), 0);
}

#[test]
fn a_signed_shift_right_keeps_the_sign() {
    site_count("", "q <= unsigned(shift_right(signed(a), to_integer(b)));");
}

#[test]
fn a_signed_division_is_signed() {
    site_count("", "q <= unsigned(signed(a) / signed(b(3 downto 1) & '1'));");
}

#[test]
fn a_variable_ram_that_is_written_first_reads_the_new_word() {
    let process = "process (clk) variable ram : ram_t := (others => x\"0\"); begin if rising_edge(clk) then
        if en = '1' then ram(to_integer(a)) := b; end if;
        q <= ram(to_integer(a));
    end if; end process;";
    assert_eq!(site_count(RAM, process), 64 + 4);
}

#[test]
fn an_array_written_at_a_computed_index_and_read_at_a_fixed_one_is_stored() {
    let process = "process (clk) begin if rising_edge(clk) then ram(to_integer(a)) <= b; end if; end process;
        q <= ram(3);";
    assert_eq!(site_count(&format!("{RAM} signal ram : ram_t;"), process), 64);
}

fn first_failure(statements: &str, simulator: super::Simulator) -> Option<usize> {
    let counter = "count <= count + 1 when rising_edge(clk);";
    let declarations = "signal count : unsigned(8 downto 0) := (others => '0');
        constant mild : severity_level := warning;";
    let agreement = compare("top", &snippet(declarations, &format!("{counter} {statements}")), simulator);
    assert_eq!(agreement.design.warnings, Vec::<String>::new());
    agreement.failed
}

#[test]
fn a_concurrent_assertion_fails_in_the_cycle_of_its_cause() {
    assert_eq!(first_failure("assert count /= 7;", Verilator), Some(6));
}

#[test]
fn a_clocked_assertion_fails_at_the_edge_that_tests_it() {
    let process = "process (clk, rst) variable sum : natural := 0; begin
        if rst = '1' then null; elsif rising_edge(clk) then
            sum := sum + 1;
            if count(0) = '1' then assert sum < 3 severity failure; end if;
        end if;
    end process;";
    assert_eq!(first_failure(process, Icarus), Some(7));
}

#[test]
fn a_report_of_a_failure_is_a_failed_assertion() {
    let process = "process (clk) begin if rising_edge(clk) then
        case to_integer(count) is
            when 3 => report \"only a note\";
            when 9 => report \"bad; state\" severity failure;
            when others => null;
        end case;
    end if; end process;";
    assert_eq!(first_failure(process, Icarus), Some(9));
}

#[test]
fn a_psl_property_fails_at_the_edge_that_breaks_it() {
    let property = "default clock is rising_edge(clk); assert always count = 5 -> next count = 5;";
    assert_eq!(first_failure(property, Icarus), Some(6));
}

#[test]
fn an_assertion_under_translate_off_is_checked() {
    let hidden = "\n-- synthesis translate_off\nassert count /= 7;\n-- synthesis translate_on\n";
    assert_eq!(first_failure(hidden, Icarus), Some(6));
}

#[test]
fn notes_and_warnings_are_no_failures() {
    assert_eq!(first_failure("assert count /= 7 severity note; assert count /= 8 severity mild;", Icarus), None);
}
