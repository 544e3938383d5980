//! Assembles programs and runs them on the system, through `bench.vhd`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// Why a run stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Done,
    Halted,
    Timeout,
}

/// A write to the data SRAM.
pub struct Write {
    pub cycle: u32,
    pub word: usize,
}

pub struct Run {
    pub end: End,
    pub last_cycle: u32,
    pub writes: Vec<Write>,
    /// The data SRAM at the end.
    pub memory: Vec<u32>,
}

/// The system and its bench, compiled in a temporary folder.
pub struct System {
    folder: TempDir,
}

impl System {
    pub fn build() -> Self {
        let system = Self { folder: TempDir::new().unwrap() };
        let bench = repository("tests/leon2/bench.vhd");
        output_of(system.ghdl("-a").args(sources()).arg(bench));
        output_of(system.ghdl("-e").arg("bench"));
        system
    }

    pub fn ghdl(&self, action: &str) -> Command {
        let mut command = Command::new("ghdl");
        command.current_dir(&self.folder).args([action, "--std=08"]);
        command
    }

    pub fn run_source(&self, assembly: &str) -> Run {
        let source = self.folder.path().join("program.s");
        let image = source.with_extension("hex");
        fs::write(&source, assembly).unwrap();
        assemble(&source, &image);
        self.run_image(&image)
    }

    pub fn run_image(&self, image: &Path) -> Run {
        let generic = format!("-gimage={}", image.display());
        let log = output_of(self.ghdl("-r").args(["bench", &generic]));
        parse(&String::from_utf8(log).unwrap())
    }
}

/// Any line but the bench's own fails the test, GHDL's warnings of U and X among them.
fn parse(log: &str) -> Run {
    let (mut writes, mut memory, mut end) = (Vec::new(), Vec::new(), None);
    for line in log.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["write", cycle, word] => writes.push(Write { cycle: cycle.parse().unwrap(), word: word.parse().unwrap() }),
            ["word", hex] => memory.push(u32::from_str_radix(hex, 16).unwrap()),
            ["done", cycle] => end = Some((End::Done, cycle)),
            ["halted", cycle] => end = Some((End::Halted, cycle)),
            ["timeout", cycle] => end = Some((End::Timeout, cycle)),
            _ => panic!("GHDL said: {line}"),
        }
    }
    let (end, cycle) = end.expect("the bench says how the run ended");
    Run { end, last_cycle: cycle.parse().unwrap(), writes, memory }
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn campaign_design() -> toml::Value {
    let text = fs::read_to_string(repository("campaigns/leon2.toml")).unwrap();
    text.parse::<toml::Table>().unwrap()["design"].clone()
}

fn campaign_path(value: &toml::Value) -> PathBuf {
    repository("campaigns").join(value.as_str().unwrap())
}

/// The VHDL files that `leon2.toml` names, in its order.
pub fn sources() -> Vec<PathBuf> {
    let design = campaign_design();
    let sources = design["sources"].as_array().unwrap();
    sources.iter().map(campaign_path).collect()
}

/// The program image that `leon2.toml` names.
pub fn workload_image() -> PathBuf {
    campaign_path(&campaign_design()["parameters"]["image"])
}

pub fn assemble(source: &Path, image: &Path) {
    output_of(Command::new(repository("scripts/assemble.sh")).args([source, image]));
}

/// The standard output of a command that must exist and succeed.
pub fn output_of(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|error| {
        panic!(
            "cannot start {command:?}: {error}\n\
             these tests need ghdl, binutils-sparc64-linux-gnu and qemu-user"
        )
    });
    assert!(
        output.status.success(),
        "{command:?} ended with {}\n{}{}",
        output.status,
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr),
    );
    output.stdout
}
