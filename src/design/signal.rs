//! One named object of the source.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Piece, Shape};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signal {
    /// From below the top, as the source spells it: `cpu.lane[1].r`.
    pub name: String,
    pub shape: Shape,
    pub role: Role,
    /// The bits that are sites, in ascending order and without overlap. Empty for a wire or an alias.
    pub stored: Vec<Stored>,
    /// Where Verilator holds the bits, in ascending order. Covers at least the stored ones.
    pub pieces: Vec<Piece>,
    /// In VHDL, its place among the objects that `rti::walk` visits.
    pub object: Option<u32>,
    pub source: SourceLine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// A port of the top.
    Input,
    /// A port of the top; `inout` too.
    Output,
    /// Any other net, port or variable.
    Internal,
    /// Belongs to a test bench. Its stored bits are sites only for a target that names them.
    Bench,
    /// Holds nothing between activations of its process: a loop variable. Never observed.
    Temporary,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stored {
    /// Offsets in the signal's shape.
    pub bits: Range<u64>,
    pub storage: Storage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Storage {
    /// Written on an edge, or a memory that is only loaded: settling logic never changes it.
    FlipFlop,
    /// Written while its enable is on, which undoes an upset at once.
    Latch,
}

/// Where a signal is declared.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceLine {
    pub file: Arc<Path>,
    pub line: u32,
}
