//! `campaign sites`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::{Project, assert_holds, campaign};

const DESIGN: &str = "module bank #(parameter WORDS = 2) (input clk, input [31:0] d, output [31:0] q);
  reg [31:0] mem [0:WORDS-1];
  always @(posedge clk) mem[d % WORDS] <= d;
  assign q = mem[0];
endmodule
module dut #(parameter WORDS = 2) (input clk, input [31:0] d, output [31:0] q, output reg busy);
  bank #(WORDS) store(clk, d, q);
  always @(posedge clk) busy <= d[0];
endmodule";

fn project(rest: &str) -> Project {
    Project::new(&[("dut.v", DESIGN), ("campaign.toml", &campaign("dut.v", rest))])
}

#[test]
fn every_site_is_shown_whatever_the_targets() {
    let project = project("[[target]]\nname = \"word\"\nsites = [\"store.mem[1]\"]");
    let tree = project.campaign(&["sites", "campaign.toml"]).succeeds().stdout;
    let tree = tree.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    assert_holds(&tree, &["dut 65\n busy 1 dut.v:6\n store 64\n mem[", "[31:0] 64 dut.v:2", "word 32"]);
    let bits = project.campaign(&["sites", "campaign.toml", "--bits"]).succeeds().stdout;
    assert_eq!(bits.lines().count(), 65);
    assert!(bits.starts_with("busy\n") && bits.contains("\nstore.mem[1][31]\n"), "{bits}");
}

#[test]
fn a_wrong_target_does_not_hide_the_right_names() {
    let shown = project("[[target]]\nsites = [\"stor\"]").campaign(&["sites", "campaign.toml"]).succeeds();
    assert_holds(&shown.stdout, &["store"]);
    assert_holds(&shown.stderr, &["warning", "`stor` selects no site"]);
}

#[test]
fn a_million_sites_are_listed_and_a_closed_pipe_is_no_error() {
    let project = project("");
    project.write(
        "campaign.toml",
        project.read("campaign.toml").replace("[workload]", "parameters.WORDS = 32768\n[workload]"),
    );
    let arguments = ["sites", "campaign.toml", "--bits"];
    assert_eq!(project.campaign(&arguments).succeeds().stdout.lines().count(), 1 + (1 << 20));

    let mut child = project.command(&arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "busy");
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn a_variable_of_the_bench_is_listed_only_if_a_target_asks_for_it() {
    let bench = "module flop(input clk, output reg q); always @(posedge clk) q <= !q; endmodule
    module dut; reg clk = 0; reg seen; wire q; flop f(clk, q);
      always #5 clk = !clk; always @(posedge clk) seen <= q; endmodule";
    for (rest, sites) in [("", "f.q\n"), ("[[target]]\nsites = [\"seen\"]", "f.q\nseen\n")] {
        let project = Project::new(&[("dut.v", bench), ("campaign.toml", &campaign("dut.v", rest))]);
        assert_eq!(project.campaign(&["sites", "campaign.toml", "--bits"]).succeeds().stdout, sites);
    }
}

#[test]
fn a_name_selects_with_its_whole_range_but_not_with_a_part() {
    let shown = |name: &str| {
        project(&format!("[[target]]\nsites = [\"{name}\"]")).campaign(&["sites", "campaign.toml"]).succeeds()
    };
    for (name, sites) in [("store.mem[1:0][31:0]", " 64\n"), ("store.mem[1][31:0]", " 32\n")] {
        assert!(shown(name).stdout.ends_with(sites), "{name}");
    }
    assert_holds(&shown("store.mem[1][7:0]").stderr, &["whole declared", "`store.mem[1][7]`"]);
}

#[test]
fn the_fields_of_a_record_are_shown() {
    let design = "module dut(input clk, input [3:0] d);
      struct packed { logic [2:0] tag; logic valid; } r; always @(posedge clk) r <= d; endmodule";
    let project = Project::new(&[("dut.sv", design), ("campaign.toml", &campaign("dut.sv", ""))]);
    let tree = project.campaign(&["sites", "campaign.toml"]).succeeds().stdout;
    assert_holds(&tree.split_whitespace().collect::<Vec<_>>().join(" "), &["r 4 dut.sv:2", "tag[2:0] 3", "valid 1"]);
}
