//! From a user's own sources to a first campaign: `init`, `sites`, and the inputs of a top with ports.

#[path = "../common/mod.rs"]
mod common;

mod benches;
mod doubts;
mod init;
mod inputs;
mod mistakes;
mod recordings;
mod sites;

use common::Project;

/// A campaign for the top `dut` with the clock `clk`. `rest` continues the `[workload]` table.
fn campaign(source: &str, rest: &str) -> String {
    format!("[design]\nsources = [\"{source}\"]\ntop = \"dut\"\n[workload]\nclock = \"clk\"\n{rest}\n")
}

/// Runs `init`, then the file that it wrote for `top`. Gives that file, and what `init` printed.
#[track_caller]
fn first_campaign(project: &Project, arguments: &[&str], top: &str) -> (String, String) {
    let said = project.campaign(&[&["init"], arguments].concat()).succeeds().stdout;
    let file = format!("{top}.toml");
    assert!(said.contains(&format!("campaign run {file}")), "{said}");
    project.campaign(&["run", &file, "--count", "40", "--out", "out"]).succeeds();
    assert!(project.rows("out").iter().any(|row| row.outcome != "masked"), "{}", project.read(&file));
    (project.read(&file), said)
}

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}
