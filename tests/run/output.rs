//! The output folder, the summary and the gate.

use serde_json::json;

use crate::counter;

#[test]
fn an_exhaustive_campaign_has_the_counts_worked_out_on_paper() {
    let project = counter("[[target]]\nname = \"log\"\nsites = [\"log[0]\", \"log[1]\"]\ncount = \"all\"");
    let rows = project.run(&[]);
    assert!(rows.iter().map(|row| row.id).eq(0..640));
    // Word 0 is rewritten at every edge, so only the last cycle's flips are left at the end.
    assert!(rows.iter().all(|row| (row.outcome == "latent") == (row.site.starts_with("log[0]") && row.cycle == 41)));
    let summary = project.summary("out");
    assert_eq!(
        [&summary["format"], &summary["complete"], &summary["golden"]],
        [&json!(1), &json!(true), &json!({"cycles": 42})]
    );
    let target = &summary["targets"][0];
    assert_eq!(target["outcomes"], json!({"detected": 0, "abort": 0, "sdc": 0, "hang": 0, "latent": 8, "masked": 632}));
    for (key, value) in
        [("sites", 16.0), ("faults", 640.0), ("errors", 8.0), ("error_probability", 0.0125), ("run_speedup", 1.0)]
    {
        assert_eq!(target[key].as_f64(), Some(value), "{key}");
    }
    assert!(target["interval"][0].as_f64().unwrap() < 0.0125 && 0.0125 < target["interval"][1].as_f64().unwrap());
}

#[test]
fn earlier_results_move_aside() {
    let project = counter("");
    let runs = ["1", "2", "3"].map(|seed| project.run(&["--seed", seed, "--count", "20"]));
    assert_ne!(runs[0], runs[1]);
    assert_eq!(["out.1", "out.2", "out"].map(|out| project.rows(out)), runs);
}

#[test]
fn a_folder_that_holds_anything_else_is_refused() {
    let project = counter("");
    project.write("out/thesis.tex", "mine");
    project.campaign(&["run", "campaign.toml", "--out", "out"]).fails(2, &["thesis.tex"]);
    assert_eq!(project.read("out/thesis.tex"), "mine");
}

#[test]
fn a_gate_that_fails_exits_1() {
    let gated = |sites| counter(&format!("[[target]]\nsites = \"{sites}\"\ncount = 50\nmax_error_probability = 0.1"));
    let failed = gated("count").campaign(&["run", "campaign.toml"]);
    assert_eq!(failed.status, 1);
    assert!(failed.stdout.contains("Gate FAILED"));
    gated("log[7]").campaign(&["run", "campaign.toml"]).succeeds();
}

#[test]
fn a_bare_name_is_looked_for_in_campaigns() {
    let project = counter("");
    project.write("campaigns/night.toml", project.read("campaign.toml").replace("dut.sv", "../*.sv"));
    project.campaign(&["run", "night.toml", "--count", "3"]).succeeds();
    assert_eq!(project.rows("night.out").len(), 3);
}

#[test]
fn a_changed_source_is_built_again() {
    let project = counter("");
    project.run(&["--count", "1"]);
    project.write("dut.sv", project.read("dut.sv").replace("40", "50"));
    project.run(&["--count", "1"]);
    assert_eq!(project.summary("out")["golden"]["cycles"], 52);
}
