//! The signals, ports and variables of the design, as GHDL's simulator elaborates them.

use std::fs;
use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;

use super::ghdl::{Ghdl, LIMIT, complain};
use crate::design::{Field, Indices, Shape};
use crate::error::{Error, IoContext, Result};
use crate::tool::{CacheKey, run};

const LISTER: &str = include_str!("cxx/objects.cpp");

#[derive(Default)]
pub struct Hierarchy {
    pub instances: Vec<Instance>,
    pub objects: Vec<Object>,
}

/// The fields are those of `cxx/rti.hpp`.
#[derive(Deserialize)]
pub struct Instance {
    pub netlist_name: String,
    pub file: String,
    pub line: u32,
}

#[derive(Deserialize)]
pub struct Object {
    pub kind: Kind,
    pub name: String,
    pub netlist_name: String,
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub r#type: Type,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Signal,
    Variable,
    Input,
    Output,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Type {
    Bit,
    Number { bits: usize, left: i64 },
    Array { left: i64, right: i64, length: usize, labels: Vec<String>, element: Box<Type> },
    Record(Vec<(String, Type)>),
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Line {
    Instance(Instance),
    Object(Object),
}

impl Hierarchy {
    /// `netlist` stands in the cache's key for the data files that the design reads.
    pub fn elaborate(ghdl: &Ghdl, netlist: &str) -> Result<Self> {
        let mut key = CacheKey::new("vhdl-objects");
        ghdl.identify(key.add(LISTER).add(super::RTI_HEADER).add(netlist))?;
        let entry = key.entry(|folder| {
            let mut command = ghdl.simulation(LISTER)?;
            ghdl.forbid_writing(&mut command)?;
            let finished = run(command.env("CAMPAIGN_OBJECTS", folder.join("objects")), LIMIT)?;
            let help = format!("if `ghdl -r` runs it, {} is a release that campaign cannot read", ghdl.program.version);
            complain(finished, "GHDL cannot elaborate the design").map(drop).map_err(|error| error.help(help))
        })?;
        let path = entry.join("objects");
        let mut hierarchy = Self::default();
        for line in String::from_utf8_lossy(&fs::read(&path).on("read", &path)?).lines() {
            match serde_json::from_str(line).map_err(|cause| Error::bug(format!("cannot read `{line}`: {cause}")))? {
                Line::Instance(instance) => hierarchy.instances.push(instance),
                Line::Object(object) => hierarchy.objects.push(object),
            }
        }
        Ok(hierarchy)
    }
}

impl Type {
    pub fn bits(&self) -> usize {
        match self {
            Self::Bit => 1,
            Self::Number { bits, .. } => *bits,
            Self::Array { length, element, .. } => length * element.bits(),
            Self::Record(fields) => fields.iter().map(|(_, field)| field.bits()).sum(),
        }
    }

    /// For a type of at least one bit. `spell` restores the case of a field or label.
    pub fn shape(&self, spell: &impl Fn(&str) -> String) -> Shape {
        match self {
            Self::Bit => Shape::Bit,
            Self::Number { bits, .. } => Shape::vector(*bits as u64),
            Self::Array { left, right, labels, element, .. } => {
                let indices = match labels.is_empty() {
                    true => Indices::Range { first: *right, last: *left },
                    false => Indices::Labels(labels.iter().map(|label| spell(label)).collect()),
                };
                Shape::Array { indices, element: Arc::new(element.shape(spell)) }
            }
            Self::Record(fields) => {
                let fields = fields.iter().filter(|(_, field)| field.bits() > 0);
                Shape::Record(
                    fields.map(|(name, field)| Field { name: spell(name), shape: field.shape(spell) }).collect(),
                )
            }
        }
    }

    /// What an object holds when its declaration gives no value: the leftmost of each scalar.
    pub fn default_value(&self) -> Vec<bool> {
        match self {
            Self::Bit => vec![false],
            Self::Number { bits, left } => (0..*bits).map(|bit| left >> bit.min(63) & 1 == 1).collect(),
            Self::Array { length, element, .. } => element.default_value().repeat(*length),
            Self::Record(fields) => fields.iter().flat_map(|(_, field)| field.default_value()).collect(),
        }
    }

    /// Appends the vectors and scalars that it is made of, for an object at `offset`.
    pub fn leaves(&self, mut offset: usize, leaves: &mut Vec<Range<usize>>) {
        match self {
            Self::Array { length, element, .. } if !matches!(**element, Self::Bit) => {
                let stride = element.bits();
                (0..*length).for_each(|index| element.leaves(offset + index * stride, leaves));
            }
            Self::Record(fields) => {
                for (_, field) in fields {
                    field.leaves(offset, leaves);
                    offset += field.bits();
                }
            }
            _ => leaves.push(offset..offset + self.bits()),
        }
    }
}
