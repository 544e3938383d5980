//! Users' Verilog through the program: benches, file lists, and the cases that are easy to get wrong.

#[path = "../common/mod.rs"]
mod common;

mod benches;
mod file_lists;
mod icarus;
mod upsets;

use common::Project;

/// A campaign on these files, with the top `top` and the clock `clk`. `rest` continues the `[workload]` table.
fn project(files: &[(&str, &str)], rest: &str) -> Project {
    let project = Project::new(files);
    let sources = files.iter().map(|(name, _)| *name).filter(|name| !name.ends_with(".hex"));
    write_campaign(&project, &sources.collect::<Vec<_>>(), rest);
    project
}

fn write_campaign(project: &Project, sources: &[&str], rest: &str) {
    let design = format!("[design]\nsources = {sources:?}\ntop = \"top\"\n");
    project.write("campaign.toml", format!("{design}[workload]\nclock = \"clk\"\n{rest}\n"));
}

/// Each fault is a site, a cycle and the verdict that it must get.
#[track_caller]
fn assert_verdicts(project: &Project, faults: &[(&str, u64, &str)]) {
    let list: Vec<_> = faults.iter().map(|&(site, cycle, _)| (site, cycle)).collect();
    let verdicts = project.verdicts(&list, &[]);
    let found: Vec<_> = list.iter().zip(&verdicts).map(|(&(site, cycle), got)| (site, cycle, got.as_str())).collect();
    assert_eq!(found, faults);
}

/// The number of sites of a target that has `keys`, in a campaign whose `[workload]` continues with `rest`.
fn count_sites(project: &Project, sources: &[&str], rest: &str, keys: &str) -> u64 {
    write_campaign(project, sources, &format!("{rest}\n[[target]]\nname = \"some\"\ncount = 1\n{keys}"));
    project.run(&[]);
    project.summary("out")["targets"][0]["sites"].as_u64().unwrap()
}
