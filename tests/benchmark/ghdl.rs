//! The GHDL engine beside a plain GHDL. `GHDL` chooses the back end of both.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use crate::common::{Finished, Project};
use crate::product::Product;
use crate::system::System;
use crate::{Effort, Goal, fastest, figure, memory, ratio};

struct PlainGhdl {
    project: Project,
    top: &'static str,
}

impl PlainGhdl {
    fn build(top: &'static str, files: &[PathBuf]) -> Self {
        let plain = Self { project: Project::new(&[]), top };
        Finished::of(plain.command("-a").args(files)).succeeds();
        Finished::of(plain.command("-e").arg(top)).succeeds();
        plain
    }

    fn command(&self, action: &str) -> Command {
        let mut command = Command::new(std::env::var_os("GHDL").unwrap_or("ghdl".into()));
        command.current_dir(self.project.path("")).args([action, "--std=08"]);
        command
    }

    fn run(&self, generics: &[String]) -> Command {
        let mut command = self.command("-r");
        command.arg(self.top).args(generics).arg("--ieee-asserts=disable");
        command
    }
}

fn here(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/benchmark").join(name)
}

fn seconds(command: &mut Command) -> f64 {
    let started = Instant::now();
    Finished::of(command).succeeds();
    started.elapsed().as_secs_f64()
}

pub fn runs(effort: &Effort) {
    let system = System::named("leon2");
    let product = Product::build(&system, "ghdl");
    println!("\nleon2 on GHDL: {} cycles a run", product.golden_cycles);
    let plain = PlainGhdl::build("leon2_bench", &[system.sources(), vec![here("leon2_bench.vhd")]].concat());
    let image = system.folder().join(system.settings()["design"]["parameters"]["image"].as_str().unwrap());
    let run = |cycles| seconds(&mut plain.run(&[format!("-gimage={}", image.display()), format!("-gcycles={cycles}")]));

    product.list_masked_faults(10);
    let [single, whole, start] =
        fastest(effort.rounds, || [product.seconds_a_single_run(), run(product.golden_cycles), run(0)]);
    ratio("single / ghdl -r", single, whole, Goal::AtMost(1.3));
    ratio("single / ghdl -r, less its start", single, whole - start, Goal::AtMost(1.3));

    let count = (20 / effort.divisor).to_string();
    let time = |strategy| product.run(&["--strategy", strategy, "--count", &count]).inject;
    let [single, auto] = fastest(effort.rounds, || [time("single"), time("auto")]);
    ratio("single / auto", single, auto, Goal::AtLeast(2.0));
}

pub fn sites() {
    let design = std::fs::read_to_string(here("million.vhd")).unwrap();
    let file = "[design]\nsources = \"million.vhd\"\ntop = \"million\"\n[workload]\nclock = \"clk\"\ncycles = 1";
    // A new folder is a new design to the cache. Only the first try builds the product's own modules.
    let fresh = || Project::new(&[("million.vhd", &design), ("campaign.toml", file)]);
    let arguments = ["sites", "campaign.toml", "--bits"];
    println!("\n{} sites on GHDL", fresh().campaign(&arguments).succeeds().stdout.lines().count());

    let plain = PlainGhdl::build("million", &[here("million.vhd")]);
    let (own, project) = (seconds(&mut plain.run(&[])), fresh());
    figure("finding them, beyond ghdl -r", seconds(&mut project.command(&arguments)) - own, "s", Goal::AtMost(10.0));
    let (own, project) = (memory::peak_bytes(&mut plain.run(&[])) as f64, fresh());
    let peak = memory::peak_bytes(&mut project.command(&arguments)) as f64;
    figure("peak memory, beyond ghdl -r", (peak - own) / 1e6, "MB", Goal::AtMost(1000.0));
}
