//! Reads the netlist that `ghdl --synth --out=dump` prints.

use std::collections::HashMap;
use std::rc::Rc;

use super::syntax::Position;
use crate::error::{Error, Result};

/// The user's modules; the first is the top.
pub struct Netlist {
    pub modules: Vec<Module>,
}

#[derive(Default)]
pub struct Module {
    pub name: String,
    /// The VHDL port that each input belongs to: a record has one input a field.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// The first is the module itself, whose outputs are its inputs. None for an unbound component.
    pub gates: Vec<Gate>,
    /// The gate that drives each net.
    drivers: HashMap<u32, usize>,
}

#[derive(Default)]
pub struct Gate {
    /// In lower case, joined by dots; what GHDL numbered starts with `%`.
    pub name: String,
    /// `$mux2`, or the name of a module.
    pub kind: String,
    pub position: Option<Position>,
    pub parameters: Vec<u32>,
    pub inputs: Vec<Option<Net>>,
    pub outputs: Vec<Net>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Net {
    pub id: u32,
    pub width: usize,
}

impl Module {
    pub fn driver(&self, net: Net) -> Option<&Gate> {
        self.drivers.get(&net.id).map(|&gate| &self.gates[gate])
    }

    /// The gates that GHDL made before this one, latest first.
    pub fn before(&self, gate: &Gate) -> impl Iterator<Item = &Gate> {
        let index = gate.outputs.first().and_then(|net| self.drivers.get(&net.id));
        self.gates[..index.map_or(0, |&index| index)].iter().rev()
    }
}

impl Gate {
    pub fn input(&self, index: usize) -> Option<Net> {
        self.inputs.get(index).copied().flatten()
    }

    pub fn width(&self) -> usize {
        self.outputs.first().map_or(0, |net| net.width)
    }

    /// For the start of a message.
    pub fn place(&self) -> String {
        self.position.as_ref().map_or(String::new(), |position| format!("{position}: "))
    }
}

impl Netlist {
    pub fn parse(text: &str) -> Result<Self> {
        let mut modules: Vec<Module> = Vec::new();
        let mut position = None;
        for line in text.lines().skip_while(|line| !line.starts_with("module ")) {
            let content = line.trim_start();
            let (word, rest) = content.split_once(' ').unwrap_or((content, ""));
            let understood = match (line.len() - content.len(), word, modules.last_mut()) {
                (2, "module", _) => rest.split_once("} ").map(|(_, name)| {
                    modules.push(Module { name: module_name(name), ..Module::default() });
                }),
                (4, "#", _) => parse_position(rest).map(|found| position = Some(found)),
                (4, "input", Some(module)) => port_name(rest).map(|name| module.inputs.push(name)),
                (4, "output", Some(module)) => port_name(rest).map(|name| module.outputs.push(name)),
                (4, "instance", Some(module)) => rest.rsplit_once("}: ").and_then(|(name, kind)| {
                    let (name, kind) = (parts(name.rsplit_once("{i")?.0).join("."), module_name(kind));
                    module.gates.push(Gate { name, kind, position: position.take(), ..Gate::default() });
                    Some(())
                }),
                (6, _, Some(module)) => parse_connections(module, word, rest),
                _ => Some(()),
            };
            understood.ok_or_else(|| unreadable(&format!("`{content}`")))?;
        }
        modules.retain(|module| !module.name.starts_with('$'));
        match modules.first() {
            Some(top) if !top.gates.is_empty() => Ok(Self { modules }),
            _ => Err(unreadable("it has no top")),
        }
    }
}

pub fn unreadable(detail: &str) -> Error {
    Error::tool(format!("cannot read the netlist of this GHDL release: {detail}"))
        .help("use GHDL 2.0, which campaign is tested with, and please report the release that failed")
}

fn parse_connections(module: &mut Module, word: &str, rest: &str) -> Option<()> {
    let index = module.gates.len().checked_sub(1)?;
    let gate = &mut module.gates[index];
    match word {
        // A generic that GHDL passes on has no number, and no meaning here.
        "parameters" => {
            gate.parameters.extend(rest.split(' ').filter_map(|one| one.rsplit('=').next()?.parse::<u32>().ok()))
        }
        "input" => gate.inputs.push(nets(rest).last()),
        "outputs" => {
            gate.outputs.extend(nets(rest));
            module.drivers.extend(gate.outputs.iter().map(|net| (net.id, index)));
        }
        _ => return None,
    }
    Some(())
}

/// Each `{n12w8}`.
fn nets(text: &str) -> impl Iterator<Item = Net> {
    text.split("{n").skip(1).filter_map(|rest| {
        let (id, width) = rest.split_once('}')?.0.split_once('w')?;
        Some(Net { id: id.parse().ok()?, width: width.parse().ok()? })
    })
}

fn parse_position(text: &str) -> Option<Position> {
    let mut fields = text.rsplitn(3, ':');
    let (column, line) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
    Some(Position { file: Rc::from(fields.next()?), line, column })
}

fn module_name(text: &str) -> String {
    parts(text).join(".")
}

fn port_name(text: &str) -> Option<String> {
    parts(text.strip_suffix(';')?).into_iter().next()
}

/// Splits `\lane.%2.\\Odd name\[7:0]` into `lane`, `%2` and `\Odd name\`.
fn parts(mut text: &str) -> Vec<String> {
    let mut parts = Vec::new();
    while !text.is_empty() {
        text = text.strip_prefix('\\').unwrap_or(text);
        let extended = text.starts_with('\\');
        let mut inside = false;
        let end = text.find(|c| {
            inside ^= c == '\\';
            !inside && (c == '.' || c == '[')
        });
        let (part, rest) = text.split_at(end.unwrap_or(text.len()));
        parts.push(if extended { part.into() } else { part.to_lowercase() });
        text = rest.strip_prefix('.').unwrap_or("");
    }
    parts
}
