//! A whole bench, against Icarus Verilog running the same files with a deposit.

use std::fmt::Write;
use std::process::Command;

use crate::common::{Finished, Project, Row};
use crate::{count_sites, project};

const FILES: [(&str, &str); 3] = [
    ("bench.v", include_str!("designs/uart_bench.v")),
    ("uart.v", include_str!("designs/uart.v")),
    ("bytes.hex", "a5\n3c\n01\nfe\n"),
];

/// A second top. It inverts a bit after the design's longest delay, and before the next edge of either clock.
fn saboteur(rows: &[Row]) -> String {
    let mut cases = String::new();
    for Row { id, site, cycle, .. } in rows {
        writeln!(cases, "{id}: #({cycle} * 10 + 7.5) top.{site} = ~top.{site};").unwrap();
    }
    format!(
        "`timescale 1ns / 1ps
        module saboteur;
          integer id, limit;
          initial if ($value$plusargs(\"id=%d\", id)) case (id) {cases} endcase
          initial if ($value$plusargs(\"limit=%d\", limit)) #(limit * 10 + 4.5) $finish;
        endmodule"
    )
}

pub fn run(project: &Project, program: &str, arguments: &[&str]) -> Vec<String> {
    let finished = Finished::of(Command::new(program).args(arguments).current_dir(project.path(""))).succeeds();
    finished.stdout.lines().filter(|line| line.starts_with(|c: char| c.is_ascii_digit())).map(str::to_owned).collect()
}

/// Each line of the bench starts with its time.
fn cycle_of(line: &str) -> u64 {
    (line.split(' ').next().unwrap().parse::<u64>().unwrap() - 5) / 10
}

#[test]
fn a_bench_with_two_clocks_tasks_and_files_agrees_with_icarus() {
    let project = project(&FILES, "");
    let finished = project.campaign(&["run", "campaign.toml", "--out", "out", "--count", "300"]).succeeds();
    assert!(!finished.stderr.to_lowercase().contains("warning"), "{}", finished.stderr);
    assert!(!project.path("waves.vcd").exists());
    let rows = project.rows("out");

    project.write("saboteur.v", saboteur(&rows));
    run(&project, "iverilog", &["-o", "bench", "bench.v", "uart.v", "saboteur.v"]);
    let golden = run(&project, "vvp", &["bench", "-none", "+limit=1000"]);
    assert_eq!(golden.iter().filter(|line| line.ends_with("good")).count(), 4, "{golden:?}");
    let cycles = cycle_of(golden.last().unwrap()) + 1;
    assert_eq!(project.summary("out")["golden"]["cycles"], cycles);

    let mut compared = 0;
    for row in &rows {
        let lines =
            run(&project, "vvp", &["bench", "-none", &format!("+id={}", row.id), &format!("+limit={}", 2 * cycles)]);
        let expected = match lines.iter().zip(&golden).find(|(line, golden)| line != golden) {
            Some((line, _)) => format!("sdc@{}", cycle_of(line)),
            None if lines.len() < golden.len() => format!("hang@{}", 2 * cycles - 1),
            None => "masked".to_owned(),
        };
        assert_eq!(row.verdict(), expected, "{row:?}");
        compared += u32::from(expected != "masked");
    }
    assert!(compared > 50 && compared < 280, "{compared} errors say little");
}

#[test]
fn a_benchs_own_variables_are_sites_only_where_asked_for() {
    let project = project(&FILES, "");
    assert_eq!(count_sites(&project, &["bench.v", "uart.v"], "", ""), 24 + 15);
    assert_eq!(count_sites(&project, &["bench.v", "uart.v"], "", "sites = [\"data\", \"wanted\"]"), 8 + 32);
}
