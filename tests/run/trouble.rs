//! Designs that misbehave under a fault, and processes that are killed.

use std::process::{Child, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::common::Project;
use crate::{counter, verilog};

const UNRULY: &str = "
module dut(input clk, input we, output reg [7:0] n, output ring);
  reg spin, oscillate, crash, stop, harmless; reg [1:0] hot = 1;
  assign ring = oscillate ? ~ring : 0;
  always @(posedge clk) begin
    if (we) {spin, oscillate, crash, stop, harmless, hot} <= 0;
    n <= n + 1;
    while (spin) $display(\"spinning\");
    if (crash) $c(\"__builtin_trap();\");
    if (stop) $stop;
    unique case (1'b1) hot[0]: $display(\"0\"); hot[1]: $display(\"1\"); endcase
  end
endmodule";

#[test]
fn a_design_that_crashes_or_spins_takes_down_one_run() {
    let faults =
        [("crash", 2), ("harmless", 2), ("spin", 3), ("oscillate", 4), ("stop", 5), ("n[0]", 6), ("hot[1]", 6)];
    let expected = ["abort@3", "masked", "hang@4", "abort@4", "abort@6", "sdc@6", "masked"];
    let project = verilog(UNRULY, "cycles = 9\n[observe]\noutputs = \"n\"\nstate = \"ring\"");
    assert_eq!(project.verdicts(&faults, &["--strategy", "single", "--jobs", "1"]), expected);
    // Without `$c` the state can be copied, so that all runs share one process.
    project.write("dut.sv", UNRULY.replace("$c(\"__builtin_trap();\")", "$fatal"));
    assert_eq!(project.verdicts(&faults, &["--strategy", "single", "--jobs", "1"]), expected);
}

#[test]
fn runs_see_all_of_a_file_and_write_none_of_the_users() {
    let design = "module dut(input clk, output reg [7:0] q);
      integer from, to; reg [7:0] pad;
      initial begin from = $fopen(\"stimulus\", \"r\"); to = $fopen(\"log\", \"w\"); end
      always @(posedge clk) begin q <= $fgetc(from); pad <= q; $fdisplay(to, \"%d\", q); $fflush(to); end
    endmodule";
    let project = verilog(design, "cycles = 20000\n[[target]]\nsites = \"pad\"\ncount = 30");
    project.write("stimulus", (0..20_000).map(|index: u32| (index % 251) as u8).collect::<Vec<_>>());
    project.write("log", "mine");
    assert!(project.run(&[]).iter().all(|row| row.outcome == "masked"));
    assert_eq!(project.read("log"), "mine");
}

/// The processes, zombies aside, that work in the project's folder.
fn processes(project: &Project) -> Vec<i32> {
    let folder = project.path("").canonicalize().unwrap();
    let entries = std::fs::read_dir("/proc").unwrap().flatten();
    let inside = entries.filter(|entry| std::fs::read_link(entry.path().join("cwd")).is_ok_and(|cwd| cwd == folder));
    inside.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
}

fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..30_000 {
        if holds() {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("never: {what}");
}

fn start_injecting(project: &Project, count: &str) -> Child {
    let arguments = ["run", "campaign.toml", "--out", "out", "--count", count, "--jobs", "2"];
    let child = project.command(&arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    eventually("injection starts", || project.path("out").exists());
    child
}

fn long_counter() -> Project {
    let project = counter("");
    project.write("campaign.toml", project.read("campaign.toml").replace("done = \"done\"", "cycles = 20000"));
    project
}

fn signal(process: i32, signal: Signal) {
    // It may have ended by itself.
    let _ = kill_process(Pid::from_raw(process).unwrap(), signal);
}

#[test]
fn ctrl_c_leaves_no_process_and_keeps_what_was_decided() {
    let project = long_counter();
    let mut child = start_injecting(&project, "300000");
    assert!(processes(&project).len() > 2);
    signal(child.id() as i32, Signal::INT);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    eventually("the workers end", || processes(&project).is_empty());
    assert_eq!(project.summary("out")["complete"], false);
    assert_eq!(project.rows("out").len(), 300_000);
}

#[test]
fn a_killed_worker_changes_no_verdict() {
    let project = long_counter();
    let mut child = start_injecting(&project, "1500");
    let workers: Vec<i32> = processes(&project).into_iter().filter(|&process| process != child.id() as i32).collect();
    signal(*workers.iter().max().unwrap(), Signal::KILL);
    assert!(child.wait().unwrap().success());
    let disturbed = project.rows("out");
    assert_eq!(disturbed, project.run(&["--count", "1500"]));
}
