//! Exactly the named bit flips, and patterns select what they say.

use std::collections::BTreeSet;

use crate::verilog;

const SHAPES: &str = "
module stage(input clk, input d, output reg q); always @(posedge clk) if (d) q <= 0; endmodule
module dut(input clk, input we, output [7:0] seen);
  typedef struct packed { logic [2:0] tag; logic valid; } entry;
  reg [199:0] wide; reg [0:7] up; reg [11:4] high; reg \\odd+name ; reg two__lines;
  reg [1:0][3:0] cube [2:0][4:5];
  entry table_ [0:1];
  wire [1:0] q;
  for (genvar i = 0; i < 2; i++) begin : lane stage s(clk, we, q[i]); end
  always @(posedge clk) if (we) begin
    wide <= 0; up <= 0; high <= 0; \\odd+name <= 0; two__lines <= 0;
    cube[up[0:1]][4 + up[2]] <= 0; table_[up[3]] <= 0;
  end
  assign seen = {wide[199], up[1], high[5], cube[2][5][1][0], table_[1].tag[2], q[1], \\odd+name , two__lines};
endmodule";

#[test]
fn exactly_the_named_bit_flips() {
    let project = verilog(SHAPES, "cycles = 4\n[faults]\nwindow = [2, 3]\n[[target]]\ncount = \"all\"");
    let rows = project.run(&[]);
    assert_eq!(rows.len(), 200 + 8 + 8 + 2 + 48 + 8 + 2);
    let failed: BTreeSet<_> = rows.iter().filter(|row| row.outcome != "masked").map(|row| row.site.as_str()).collect();
    let seen = ["wide[199]", "up[1]", "high[5]", "cube[2][5][1][0]", "table_[1].tag[2]", "lane[1].s.q", "two__lines"];
    let odd = failed.iter().copied().find(|site| site.contains("odd+name")).unwrap();
    assert_eq!(failed, seen.into_iter().chain([odd]).collect());
    assert!(rows.iter().all(|row| row.outcome == "masked" || row.verdict() == "sdc@2"));
    assert_eq!(project.verdicts(&[("\\odd+name ", 1), (&format!("up[0]+{odd}"), 3)], &[]), ["sdc@1", "sdc@3"]);
}

#[test]
fn patterns_select_what_they_say() {
    let cases = [
        ("\"lane\"", 2),
        ("\"lane[1].*\"", 1),
        ("\"*.q\"", 2),
        ("\"cube[1]\"", 16),
        ("\"cube[*][5]\"", 24),
        ("\"*.tag\", \"table_[0]\"", 7),
        ("\"wide[1*]\"", 111),
        ("\"*[199]\"", 1),
        ("\"h*h\"", 8),
    ];
    let target = |(index, (sites, _))| format!("[[target]]\nname = \"{index}\"\nsites = [{sites}]\ncount = 1\n");
    let targets: String = cases.into_iter().enumerate().map(target).collect();
    let project = verilog(SHAPES, &format!("cycles = 4\n{targets}[[target]]\nexclude = [\"wide\", \"cube\"]"));
    project.run(&[]);
    let summary = project.summary("out");
    let sites = summary["targets"].as_array().unwrap().iter().map(|target| target["sites"].as_u64().unwrap());
    assert_eq!(sites.collect::<Vec<_>>(), cases.map(|(_, sites)| sites).into_iter().chain([28]).collect::<Vec<_>>());
}

#[test]
fn state_beneath_an_instance_is_its_registers_and_not_its_wires() {
    let design = "
    module stage(input clk, input d, input idle, output reg q); always @(posedge clk) q <= d; endmodule
    module dut(input clk, input we); reg outside; always @(posedge clk) if (we) outside <= 0; stage s(clk, we, outside, ); endmodule";
    let faults = [("outside", 1), ("s.q", 3)];
    assert_eq!(
        verilog(design, "cycles = 4\n[observe]\nstate = \"s.*\"").verdicts(&faults, &[]),
        ["masked", "latent@3"]
    );
    assert_eq!(
        verilog(design, "cycles = 4\n[observe]\nstate = \"s.idle\"").verdicts(&faults, &[]),
        ["latent@3", "masked"]
    );
}
