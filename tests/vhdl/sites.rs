//! What is a site on GHDL, and what is said about the rest.

use crate::common::Project;
use crate::sites;

fn styles() -> Project {
    let campaign = "[design]\nsources = ['styles.vhd']\ntop = 'styles'\n[workload]\nclock = 'c.clk'\ncycles = 8\n";
    Project::new(&[("campaign.toml", campaign), ("styles.vhd", include_str!("designs/styles.vhd"))])
}

#[test]
fn state_is_found_through_subprograms_aliases_guards_and_generics() {
    assert_eq!(
        sites(&styles()).0.join(" "),
        "called[2] called[3] delayed guarded_q helped latched main.kept some_lanes[0] some_lanes[1] stepped[0] waited"
    );
}

#[test]
fn state_that_is_no_site_is_named_with_its_line_and_the_reason() {
    let warnings = sites(&styles()).1;
    for words in [
        ["protected", "`counter`", "styles.vhd:57"],
        ["package", "`global`", "styles.vhd:9"],
        ["`real`", "`gain`", "styles.vhd:56"],
        ["several drivers", "`fought`", "styles.vhd:54"],
        ["`wait`", "process", "styles.vhd:96"],
        ["bench", "`oscillator`", "styles.vhd:55"],
    ] {
        assert!(warnings.lines().any(|line| words.iter().all(|word| line.contains(word))), "{words:?} in {warnings}");
    }
}

#[test]
fn a_data_file_that_shapes_the_design_is_read_again_when_it_changes() {
    let design = "use std.textio.all;
        entity top is port (clk : bit; q : out bit); end;
        architecture rtl of top is
          impure function load return natural is
            file sizes : text open read_mode is \"width.txt\";
            variable row : line;
            variable width : natural;
          begin readline(sizes, row); read(row, width); return width; end;
          constant width : natural := load;
          signal r : bit_vector(1 to width);
        begin r <= not r when rising_edge(clk); q <= r(1); end;";
    let campaign = "[design]\nsources = ['top.vhd']\ntop = 'top'\n[workload]\nclock = 'clk'\ncycles = 4\n";
    let project = Project::new(&[("campaign.toml", campaign), ("top.vhd", design)]);
    for width in [2, 2, 3, 4, 3, 2] {
        project.write("width.txt", format!("{width}\n"));
        assert_eq!(sites(&project).0.len(), width);
    }
}
