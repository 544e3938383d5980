//! A build or a golden run that fails exits 3, with the cause.

use crate::{counter, verilog};

const RUN: [&str; 2] = ["run", "campaign.toml"];

#[test]
fn a_design_that_does_not_compile_is_quoted() {
    verilog("module dut(input clk);\n  reg q\nendmodule", "cycles = 5").campaign(&RUN).fails(3, &["dut.sv:3"]);
}

#[test]
fn a_golden_run_that_never_ends_is_stopped() {
    let project = counter("");
    project
        .write("campaign.toml", project.read("campaign.toml").replace("step = 1 }", "step = 0 }\nmax_cycles = 5000"));
    project.campaign(&RUN).fails(3, &["never ends", "5000 cycles", "max_cycles"]);
}

#[test]
fn a_failing_golden_run_shows_the_designs_message() {
    let design = "module dut(input clk, output reg [3:0] n);
      always @(posedge clk) begin n <= n + 1; if (n == 6) $error(\"six is bad\"); end
    endmodule";
    verilog(design, "cycles = 9").campaign(&RUN).fails(3, &["cycle 6", "six is bad", "dut.sv:2"]);
}

#[test]
fn a_golden_run_that_differs_between_tries_is_refused() {
    let design = "module dut(input clk, output reg [63:0] n);
      integer noise, got;
      initial begin noise = $fopen(\"/dev/urandom\", \"rb\"); got = $fread(n, noise); end
      always @(posedge clk) n <= n + 1;
    endmodule";
    verilog(design, "cycles = 9").campaign(&RUN).fails(3, &["differs between two tries"]);
}

#[test]
fn a_memory_image_is_found_from_the_campaign_file_and_must_exist() {
    let design = "module dut(input clk, output reg [7:0] q);
      reg [7:0] rom [0:3]; reg [1:0] at;
      initial $readmemh(\"data/rom.hex\", rom);
      always @(posedge clk) begin at <= at + 1; q <= rom[at]; end
    endmodule";
    let project = verilog(design, "done = \"q[7]\"");
    project.campaign(&RUN).fails(3, &["data/rom.hex", "not found", "campaign file's folder"]);
    project.write("data/rom.hex", "01 02 80 04");
    let mut elsewhere = project.command(&["run", "../campaign.toml", "--out", "../out"]);
    crate::common::Finished::of(elsewhere.current_dir(project.path("data"))).succeeds();
    assert_eq!(project.summary("out")["golden"]["cycles"], 3);
}
