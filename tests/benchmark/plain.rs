//! The yardstick: an optimised Verilator model with nothing public, built by Verilator's own make file.

use std::fs;
use std::process::Command;
use std::time::Instant;

use tempfile::TempDir;

use crate::common::Finished;
use crate::system::System;
use crate::translation;

const VERILATOR: &str = "--cc --exe --build -j 0 --prefix Vplain -O3 --x-assign fast --x-initial fast --noassert \
                         --no-timing -Wno-fatal -Wno-lint -Wno-style --Mdir . -o plain plain.cpp";
/// Verilator's default is `-Os`.
const MAKE: &str = "OPT_FAST=-O3 OPT_GLOBAL=-O2";

pub struct PlainModel<'a> {
    system: &'a System,
    folder: TempDir,
    golden_cycles: u64,
}

impl<'a> PlainModel<'a> {
    /// Builds it from the translation of a VHDL design, or else from the sources.
    pub fn build(system: &'a System, translated: Option<String>, golden_cycles: u64) -> Self {
        let settings = system.settings();
        let (workload, reset) = (&settings["workload"], &settings["workload"]["reset"]);
        let name = |value: &toml::Value| value.as_str().unwrap().to_owned();
        let mut macros = vec![
            ("CLOCK", name(&workload["clock"])),
            ("RESET", name(&reset["signal"])),
            ("RESET_ACTIVE", reset["active"].to_string()),
            ("RESET_CYCLES", reset["cycles"].to_string()),
        ];
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
        let mut command = Command::new("verilator");
        command.current_dir(&folder).args(VERILATOR.split_whitespace()).args(["-MAKEFLAGS", MAKE]);
        if let Some(translated) = &translated {
            write("design.sv", &translation::standalone(translated));
            command.arg("design.sv");
        } else {
            macros.push(("DONE", name(&workload["done"])));
            command.args(["--top-module", &name(&settings["design"]["top"])]).args(system.sources());
        }
        write("workload.h", &macros.iter().map(|(name, text)| format!("#define {name} {text}\n")).collect::<String>());
        write("plain.cpp", include_str!("plain.cpp"));
        Finished::of(&mut command).succeeds();

        let model = Self { system, folder, golden_cycles };
        if translated.is_some() {
            model.check_results(&name(&settings["observe"]["results"][0]));
        }
        model
    }

    /// A translation has no `done` to read, so its results must show that it runs the workload to the end.
    fn check_results(&self, results: &str) {
        let label = format!("{} ", results.replace('.', "_"));
        let [half_way, end, later] = [1, 2, 4].map(|halves| {
            let printed = self.run(&["1", &(self.golden_cycles * halves / 2).to_string(), "final"]);
            printed.lines().filter(|line| line.starts_with(&label)).collect::<String>()
        });
        assert!(half_way != end && end == later, "the plain model does not run the workload");
    }

    fn run(&self, arguments: &[&str]) -> String {
        let mut command = Command::new(self.folder.path().join("plain"));
        Finished::of(command.current_dir(self.system.folder()).args(arguments)).succeeds().stdout
    }

    /// The cycles alone: neither the start of the process nor the making of the model counts.
    pub fn seconds_a_run(&self, runs: usize) -> f64 {
        self.run(&[&runs.to_string(), &self.golden_cycles.to_string()]).trim().parse::<f64>().unwrap() / runs as f64
    }

    /// One process a run, as a script around Verilator would do it.
    pub fn seconds_a_process(&self, runs: usize) -> f64 {
        let started = Instant::now();
        for _ in 0..runs {
            self.seconds_a_run(1);
        }
        started.elapsed().as_secs_f64() / runs as f64
    }
}
