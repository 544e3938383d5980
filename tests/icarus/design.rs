//! A design under test: its campaign file, and the registers that the test says it has.

use std::collections::BTreeMap;
use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde::Deserialize;

pub struct Design {
    pub file: PathBuf,
    pub top: String,
    pub sources: Vec<PathBuf>,
    pub workload: Workload,
    pub observe: Observe,
    pub registers: Vec<Register>,
}

#[derive(Deserialize)]
struct CampaignFile {
    design: Sources,
    workload: Workload,
    observe: Observe,
}

#[derive(Deserialize)]
struct Sources {
    sources: Vec<String>,
    top: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Workload {
    pub clock: String,
    pub reset: Reset,
    #[serde(default)]
    pub inputs: BTreeMap<String, u64>,
    pub done: Option<String>,
    pub cycles: Option<usize>,
    pub timeout: Option<f64>,
}

#[derive(Deserialize)]
pub struct Reset {
    pub signal: String,
    pub active: u8,
    pub cycles: usize,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Observe {
    pub outputs: Vec<String>,
    pub results: Vec<String>,
    pub state: Vec<String>,
    pub alarms: Vec<String>,
}

pub struct Register {
    pub name: String,
    /// The name in Icarus, which numbers unnamed generate blocks in its own way.
    pub path: String,
    pub words: Option<RangeInclusive<u32>>,
    pub bits: Option<RangeInclusive<u32>>,
    /// The design gives it a value at time zero.
    pub preset: bool,
}

#[derive(Clone)]
pub struct Site {
    pub name: String,
    /// An index into `Design::registers`.
    pub register: usize,
    pub word: u32,
    pub bit: u32,
}

pub struct Fault {
    pub site: Site,
    pub cycle: usize,
}

impl Design {
    /// `registers` is a list of `busy`, `count[3:0]` and `memory[0:7][3:0]`. A final `!` marks a preset one.
    pub fn read(file: &Path, registers: &str) -> Self {
        let CampaignFile { design, workload, observe } = toml::from_str(&fs::read_to_string(file).unwrap()).unwrap();
        let folder = PathBuf::from(glob::Pattern::escape(file.parent().unwrap().to_str().unwrap()));
        let matches = |pattern: &String| glob::glob(folder.join(pattern).to_str().unwrap()).unwrap();
        let sources = design.sources.iter().flat_map(matches).map(Result::unwrap).collect();
        let registers = registers.split_whitespace().map(Register::parse).collect();
        Self { file: file.into(), top: design.top, sources, workload, observe, registers }
    }

    pub fn sites(&self) -> Vec<Site> {
        let mut sites = Vec::new();
        for (index, register) in self.registers.iter().enumerate() {
            for (word, row) in subscripts(&register.name, &register.words) {
                for (bit, name) in subscripts(&row, &register.bits) {
                    sites.push(Site { name, register: index, word, bit });
                }
            }
        }
        sites
    }

    /// What Icarus can print for an observed name: the words of the registers beneath it, or else the signal itself.
    pub fn printable(&self, observed: &str) -> Vec<String> {
        let scope = format!("{}.", observed.trim_end_matches(".*"));
        let beneath = self.registers.iter().filter(|it| it.name == observed || it.name.starts_with(&scope));
        let words: Vec<_> = beneath.flat_map(|it| subscripts(&it.path, &it.words)).map(|(_, word)| word).collect();
        if words.is_empty() { vec![observed.into()] } else { words }
    }
}

impl Register {
    fn parse(declaration: &str) -> Self {
        let mut parts = declaration.trim_end_matches('!').split('[');
        let name = parts.next().unwrap().to_owned();
        let mut ranges = parts.rev().map(|range| {
            let (left, right) = range.trim_end_matches(']').split_once(':').unwrap();
            let [left, right]: [u32; 2] = [left, right].map(|bound| bound.parse().unwrap());
            left.min(right)..=left.max(right)
        });
        let (bits, words) = (ranges.next(), ranges.next());
        Self { path: name.clone(), name, words, bits, preset: declaration.ends_with('!') }
    }
}

fn subscripts(name: &str, range: &Option<RangeInclusive<u32>>) -> Vec<(u32, String)> {
    match range {
        Some(range) => range.clone().map(|index| (index, format!("{name}[{index}]"))).collect(),
        None => vec![(0, name.into())],
    }
}
