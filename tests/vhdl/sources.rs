//! Revisions of the language, libraries and configurations.

use crate::common::Project;
use crate::{SIMULATORS, expect, sites};

fn campaign(design: &str) -> String {
    format!("[workload]\nclock = 'clk'\ncycles = 6\n[design]\n{design}\n")
}

/// Three libraries, and two packages of one name in files of one name. Users come before what they use.
fn libraries(keys: &str) -> Project {
    let top = "library cells, util, vendor; use util.sizes.all;
        entity top is port (clk : bit; q : out bit_vector(1 to 2)); end;
        architecture rtl of top is signal own : bit_vector(1 to width); begin
          keep(clk, own);
          first : entity cells.flop port map (clk, q(1));
          q(2) <= own(3);
        end;";
    let flop = "use work.sizes.all;
        entity flop is port (clk : bit; q : out bit); end;";
    let body = "architecture rtl of flop is signal r : bit_vector(1 to width); begin
          r <= r when clk'event and clk = '1'; q <= r(2);
        end;";
    let util = "package sizes is
          constant width : natural := 3;
          procedure keep(signal clk : bit; signal r : inout bit_vector);
        end;
        package body sizes is
          procedure keep(signal clk : bit; signal r : inout bit_vector) is begin
            if clk'event and clk = '1' then r <= r; end if;
          end;
        end;";
    Project::new(&[
        ("campaign.toml", &campaign(&format!("top = 'top'\n{keys}"))),
        ("top.vhd", top),
        ("cells/a_body.vhd", body),
        ("cells/flop.vhd", flop),
        ("cells/sizes.vhd", "package sizes is constant width : natural := 2; end;"),
        ("util/sizes.vhd", util),
    ])
}

#[test]
fn libraries_are_named_or_worked_out() {
    let named = "sources = ['top.vhd']\nlibraries = { cells = ['cells/*.vhd'], Util = ['util/*.vhd'] }";
    for keys in [named, "sources = ['top.vhd', '*/*.vhd']"] {
        let project = libraries(keys);
        assert_eq!(sites(&project).0.join(" "), "first.r[2] first.r[1] own[3] own[2] own[1]");
        for simulator in SIMULATORS {
            let cases = [("first.r[2]", 1, "sdc@1"), ("first.r[1]", 1, "masked"), ("own[3]", 2, "sdc@2")];
            expect(&project, &["--simulator", simulator], &cases);
        }
    }
}

#[test]
fn a_unit_in_the_wrong_library_is_an_error_at_its_use() {
    let project = libraries("sources = ['top.vhd', 'util/*.vhd']\nlibraries = { cells = ['cells/*.vhd'] }");
    project.campaign(&["sites", "campaign.toml"]).fails(3, &["top.vhd:1", "sizes", "`libraries`"]);
    let project = libraries("sources = ['top.vhd']\nlibraries = { 'my cells' = ['cells/*.vhd'] }");
    project.campaign(&["sites", "campaign.toml"]).fails(2, &["campaign.toml:7", "`my cells`"]);
}

/// `shared` is a name in VHDL-87 alone.
#[test]
fn a_configuration_of_a_vhdl_87_design_with_synopsys_packages_is_a_top() {
    let design = "library ieee; use ieee.std_logic_1164.all; use ieee.std_logic_unsigned.all;
        entity counter is generic (width : integer); port (clk : in std_logic; q : out std_logic); end counter;
        architecture counting of counter is
          signal shared : std_logic_vector(width - 1 downto 0) := (others => '0');
        begin
          process begin wait until clk'event and clk = '1'; shared <= shared + 1; end process;
          q <= shared(1);
        end counting;
        architecture empty of counter is begin q <= '0'; end empty;
        library ieee; use ieee.std_logic_1164.all;
        entity top is generic (width : integer := 8); port (clk : in std_logic; q : out std_logic); end top;
        architecture rtl of top is
          component part generic (width : integer); port (clk : in std_logic; q : out std_logic); end component;
        begin
          unit : part generic map (3) port map (clk, q);
        end rtl;
        configuration chosen of top is
          for rtl for unit : part use entity work.counter(counting); end for; end for;
        end chosen;";
    let keys = campaign("sources = ['old.vhd']\ntop = 'chosen'\nstandard = '87'");
    let project = Project::new(&[("campaign.toml", &keys), ("old.vhd", design)]);
    for simulator in SIMULATORS {
        // It holds 3 in cycle 2: flipped to 2, its next value is 3 and not 4.
        let cases = [("unit.shared[0]", 2, "sdc@3"), ("unit.shared[2]", 2, "masked")];
        expect(&project, &["--simulator", simulator], &cases);
    }
}

#[test]
fn a_generic_that_the_top_lacks_is_an_error_in_the_campaign_file() {
    let design =
        "entity top is generic (width : natural := 1); port (clk : bit); end; architecture a of top is begin end;";
    let keys = campaign("sources = ['top.vhd']\ntop = 'top'\nparameters = { widht = 2 }");
    let project = Project::new(&[("campaign.toml", &keys), ("top.vhd", design)]);
    project.campaign(&["sites", "campaign.toml"]).fails(2, &["campaign.toml:7", "`width`"]);
}
