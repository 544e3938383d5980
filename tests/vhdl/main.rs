//! VHDL designs and benches through the program, with verdicts worked out on paper.

mod benches;
#[path = "../common/mod.rs"]
mod common;
mod sites;
mod sources;
mod upsets;

use common::Project;

const SIMULATORS: [&str; 2] = ["ghdl", "verilator"];

/// A site, a cycle, and the verdict of that upset.
type Case<'a> = (&'a str, u64, &'a str);

#[track_caller]
fn expect(project: &Project, options: &[&str], cases: &[Case]) {
    let faults: Vec<_> = cases.iter().map(|&(site, cycle, _)| (site, cycle)).collect();
    let verdicts = project.verdicts(&faults, options);
    let found: Vec<Case> =
        faults.iter().zip(&verdicts).map(|(&(site, cycle), it)| (site, cycle, it.as_str())).collect();
    assert_eq!(found, cases, "with {options:?}");
}

/// The name of every site, and the warnings.
#[track_caller]
fn sites(project: &Project) -> (Vec<String>, String) {
    let listed = project.campaign(&["sites", "campaign.toml", "--bits"]).succeeds();
    (listed.stdout.lines().map(String::from).collect(), listed.stderr)
}
