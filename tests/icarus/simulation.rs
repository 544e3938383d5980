//! Compiles a design with Icarus Verilog and runs it, one process a run.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::design::{Design, Fault};
use crate::testbench;

pub struct Simulation<'a> {
    design: &'a Design,
    folder: TempDir,
}

/// What one run showed. Values are hexadecimal.
pub struct Trace {
    pub cycles: Vec<Sample>,
    /// False if the run was cut off by the time-out.
    pub ended: bool,
    pub results: String,
    pub state: String,
}

/// The end of one cycle.
pub struct Sample {
    pub alarms: String,
    pub outputs: String,
    pub assertion_failed: bool,
}

impl<'a> Simulation<'a> {
    pub fn compile(design: &'a Design) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("bench.sv"), testbench::write(design)).unwrap();
        let mut command = Command::new("iverilog");
        command.current_dir(&folder).args(["-g2012", "-s", "reference_bench", "-o", "bench.vvp", "bench.sv"]);
        output(command.args(&design.sources));
        Self { design, folder }
    }

    /// Runs to the workload's end, or for `limit` cycles if that comes first.
    pub fn run(&self, fault: Option<&Fault>, limit: usize) -> Trace {
        let length = self.design.workload.cycles;
        let limit = length.map_or(limit, |length| length.min(limit));
        let (cycle, register, word, bit) =
            fault.map_or((limit, 0, 0, 0), |Fault { site, cycle }| (*cycle, site.register, site.word, site.bit));
        let arguments = format!("+limit={limit} +cycle={cycle} +register={register} +word={word} +bit={bit}");
        let mut command = Command::new("vvp");
        command.current_dir(self.design.file.parent().unwrap()).arg("-n").arg(self.folder.path().join("bench.vvp"));
        let mut trace = parse(&output(command.args(arguments.split(' '))));
        trace.ended |= length == Some(trace.cycles.len());
        trace
    }
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}: install iverilog"));
    assert!(output.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn parse(log: &str) -> Trace {
    // An X would make the comparison with a two-state engine meaningless.
    let known = |value: &str| {
        assert!(value.bytes().all(|digit| digit.is_ascii_hexdigit()), "Icarus gives the unknown value {value}");
        value.to_owned()
    };
    let (mut cycles, mut ended, mut assertion_failed) = (Vec::new(), false, false);
    for line in log.lines().skip_while(|line| *line != "start") {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            // Icarus reports a failed assertion and goes on.
            ["ERROR:", ..] => assertion_failed = true,
            ["cycle", done, alarms, outputs] => {
                ended = known(done) == "1";
                cycles.push(Sample { alarms: known(alarms), outputs: known(outputs), assertion_failed });
                assertion_failed = false;
            }
            ["end", results, state] => return Trace { cycles, ended, results: known(results), state: known(state) },
            _ => {}
        }
    }
    panic!("the test bench stopped early:\n{log}");
}
