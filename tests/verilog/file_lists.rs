//! `.f` files in `sources`.

use crate::common::{Finished, Project};
use crate::write_campaign;

fn listed(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    write_campaign(&project, &["sim/all.f"], "cycles = 4");
    project
}

#[test]
fn a_list_brings_files_folders_macros_and_libraries() {
    let top = "`include \"width.vh\"\n`include \"more.vh\"
        module top(input clk, output [`WIDTH-1:0] q);
          reg [`WIDTH + `MORE + `A + `B + `C - 1:0] r;
          always @(posedge clk) r <= `TEXT == \"a b\";
          assign q = r;
          found_by_name x(clk); in_library y(clk); nested z(clk);
        endmodule";
    let cell = |name| format!("module {name}(input clk); reg q; always @(posedge clk) q <= ~q; endmodule");
    let list = "// Everything.\r\n+incdir+../inc+$PLACE/inc2 # two\r\n+define+A=1+TEXT=\"a b\" -DB=2 -D C\r\n\
                /* not\r\nthis.v */ -sv \"../my rtl/top.v\"\r\n-y ../cells +libext+.cell -v ${PLACE}/cells/many.v\r\n\
                -F deeper/more.f";
    let project = listed(&[
        ("sim/all.f", list),
        ("sim/deeper/more.f", "-f sim/last.f"),
        ("sim/last.f", "deeper/*.v"),
        ("sim/deeper/nested.v", &cell("nested")),
        ("inc/width.vh", "`define WIDTH 2"),
        ("inc2/more.vh", "`define MORE 3"),
        ("my rtl/top.v", top),
        ("cells/found_by_name.cell", &cell("found_by_name")),
        ("cells/many.v", &(cell("in_library") + "\n" + &cell("unused"))),
    ]);
    let mut command = project.command(&["run", "campaign.toml", "--out", "out", "--count", "1"]);
    Finished::of(command.env("PLACE", project.path(""))).succeeds();
    assert_eq!(project.summary("out")["targets"][0]["sites"], 9 + 3);
}

#[test]
fn a_mistake_in_a_list_is_shown_at_its_line() {
    let mistakes = [
        ("tpo.v", "did you mean `top.v`"),
        ("+incdir+nowhere", "no folder `nowhere`"),
        ("$CAMPAIGN_UNSET/top.v", "`CAMPAIGN_UNSET` is not set"),
        ("-debug_access", "unknown option"),
        ("-y", "lacks its value"),
        ("\"top.v", "quote never ends"),
        ("/* top.v", "comment never ends"),
        ("-f all.f", "all.f -> all.f"),
        ("top.vhd", "mix VHDL and Verilog"),
    ];
    for (line, cause) in mistakes {
        let project = listed(&[("sim/all.f", &format!("top.v\n{line}")), ("sim/top.v", ""), ("sim/top.vhd", "")]);
        project.campaign(&["run", "campaign.toml"]).fails(2, &["all.f:2", cause]);
    }
}

#[test]
fn lists_nest_only_so_deep() {
    let project = listed(&[("sim/all.f", "-f 0.f")]);
    (0..40).for_each(|level| project.write(&format!("sim/{level}.f"), format!("-f {}.f", level + 1)));
    project.campaign(&["run", "campaign.toml"]).fails(2, &["30.f:1", "32 deep"]);
}

#[test]
fn a_list_of_vhdl_takes_no_verilog_options() {
    let project = listed(&[("sim/all.f", "top.vhd\n+define+A"), ("sim/top.vhd", "")]);
    project.campaign(&["run", "campaign.toml"]).fails(2, &["all.f:2", "does not apply to VHDL"]);
}
