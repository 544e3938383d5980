//! How a bench ends, what it prints, and how its time is counted.

use crate::common::Project;
use crate::{assert_verdicts, count_sites, project};

/// The image ends without a line end, as some tools leave it.
fn bench(rest: &str) -> Project {
    project(&[("top.sv", include_str!("designs/endings.sv")), ("image.hex", "0 1")], rest)
}

/// `count` reaches 20 in cycle 19.
#[test]
fn each_way_to_end_gives_the_same_verdicts() {
    for ending in ["", "plusargs = [\"stop\"]", "plusargs = [\"+fatal\"]\nend_message = \"all is well\""] {
        let project = bench(ending);
        let faults = [
            ("dut.spare", 3, "masked"),
            ("dut.shown", 3, "sdc@3"),
            ("dut.checked", 4, "abort@4"),
            ("dut.stops", 5, "abort@5"),
            ("dut.waits", 6, "hang@39"),
            ("dut.rom[1][0]", 2, "sdc@10"),
        ];
        assert_verdicts(&project, &faults);
        assert_eq!(project.summary("out")["golden"]["cycles"], 20);
    }
}

#[test]
fn an_upset_comes_after_a_delayed_update_in_the_modules_own_unit() {
    assert_verdicts(&bench(""), &[("dut.late", 3, "sdc@4")]);
}

#[test]
fn a_fatal_end_that_is_not_named_fails_the_golden_run() {
    bench("plusargs = [\"fatal\"]").campaign(&["run", "campaign.toml"]).fails(3, &["all is well", "end_message"]);
}

#[test]
fn times_count_in_the_benchs_own_clock() {
    let rest = "plusargs = [\"endless\"]\nduration = \"300 ns\"\n[faults]\nwindow = [\"45 ns\", \"65 ns\"]";
    let project = bench(rest);
    let rows = project.run(&["--count", "20"]);
    assert!(rows.iter().all(|row| (4..6).contains(&row.cycle)), "{rows:?}");
    assert_eq!(project.summary("out")["golden"]["cycles"], 30);
}

#[test]
fn a_clock_generator_is_no_site_but_a_memory_that_the_bench_loads_is() {
    let project = bench("");
    assert_eq!(count_sites(&project, &["top.sv"], "", ""), 8 + 6 + 8);
    assert!(!project.campaign(&["run", "campaign.toml", "--count", "1"]).succeeds().stderr.contains("holds state"));
}

#[test]
fn a_top_with_ports_keeps_its_delays_if_a_process_makes_its_own_time() {
    let design = "module top(input clk, output reg q = 0);
      reg open = 0, secret = 0;
      initial #42 open = 1;
      always begin @(posedge clk); secret <= 0; q <= open & secret; end
    endmodule";
    let project = project(&[("top.v", design)], "period = \"10 ns\"\ncycles = 10");
    assert_verdicts(&project, &[("secret", 3, "masked"), ("secret", 4, "sdc@5")]);
}

#[test]
fn a_bench_calls_c_and_prints_by_every_means() {
    let design = r#"module top;
      import "DPI-C" function void show(input int value);
      reg clk = 0;
      always #5 clk = ~clk;
      flags dut(clk);
      always @(negedge clk) show(dut.to_c);
      always @(negedge clk) $fdisplay(32'h8000_0001, dut.to_file);
      always @(dut.to_logic) $display(dut.to_logic);
      initial #100 $finish;
    endmodule
    module flags(input clk);
      reg [1:0] to_c;
      reg to_file, to_logic, unseen;
      always @(posedge clk) {to_c, to_file, to_logic, unseen} <= 0;
    endmodule"#;
    let code = "#include <stdio.h>\n#include \"Vtop__Dpi.h\"\n#include \"mask.h\"\n\
                void show(int new) { printf(\"%d\\n\", new & MASK); }";
    let project = project(&[("top.sv", design), ("show.c", code)], "");
    project.write("mask.h", "#define MASK 1");
    let faults = [("dut.to_file", 2, "sdc@2"), ("dut.to_logic", 3, "sdc@3"), ("dut.unseen", 4, "masked")];
    assert_verdicts(&project, &faults);
    assert_verdicts(&project, &[("dut.to_c[0]", 5, "sdc@5"), ("dut.to_c[1]", 5, "masked")]);
    project.write("mask.h", "#define MASK 2");
    assert_verdicts(&project, &[("dut.to_c[1]", 5, "sdc@5")]);
}

/// The bench checks itself, and Icarus Verilog vouches for its checks.
#[test]
fn non_blocking_assignments_of_a_stimulus_come_in_the_standards_order() {
    let project = project(&[("top.sv", include_str!("designs/stimulus.sv"))], "");
    crate::icarus::run(&project, "iverilog", &["-g2012", "-o", "bench", "top.sv"]);
    assert_eq!(crate::icarus::run(&project, "vvp", &["bench"]), ["0 mistakes"]);
    assert_verdicts(&project, &[("dut.sum[0]", 2, "abort@3")]);
}

#[test]
fn a_shift_register_of_delayed_blocking_assignments_shifts_once_an_edge() {
    let design = "module top(input clk, output reg c = 0);
      reg a = 0, b = 0;
      always @(posedge clk) a = #1 0;
      always @(posedge clk) b = #1 a;
      always @(posedge clk) c = #1 b;
    endmodule";
    assert_verdicts(&project(&[("top.v", design)], "cycles = 10"), &[("a", 3, "sdc@5"), ("c", 0, "sdc@0")]);
}
