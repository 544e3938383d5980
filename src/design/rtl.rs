//! The Verilog that Verilator compiles: the user's own, or the translation of their VHDL.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::time::Time;

#[derive(Default, Serialize, Deserialize)]
pub struct Rtl {
    /// Verilator's arguments that name the design: language, top, defines, parameters, flags, files.
    /// They hold in the campaign file's folder.
    pub arguments: Vec<OsString>,
    /// Every file that Verilator reads for it, included ones too.
    pub files: Vec<PathBuf>,
    pub variables: Vec<Variable>,
    /// Why copying the model's memory does not copy its state: it uses files, strings, queues, DPI
    /// or random numbers. `None` where it does.
    pub hidden_state: Option<String>,
    pub schedule: Schedule,
    pub foreign: Foreign,
}

/// The C and C++ that the design calls through the DPI.
#[derive(Default, Serialize, Deserialize)]
pub struct Foreign {
    pub files: Vec<PathBuf>,
    pub include_dirs: Vec<PathBuf>,
    /// The top, after which Verilator names the header of the imports.
    pub top: String,
}

/// What Verilator must be told for events to come in the standard's order.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Schedule {
    /// Whether delays are kept: in a bench, and where a process waits or makes its own time.
    pub timed: bool,
    /// The own names of the asynchronous resets, and of the nets that they are copies of.
    pub resets: BTreeSet<String>,
    /// The variables that `initial` blocks give non-blocking assignments, as indices into `Rtl::variables`.
    pub deferred: Vec<usize>,
}

/// A Verilog variable or net of one instance.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    /// The instances, generate blocks and named blocks below the top, then its own name, joined by
    /// dots and without escapes: `cpu.lane[1].q`.
    pub path: String,
    /// The module or interface that declares it, as the source spells it.
    pub module: String,
    /// Its own name, without an escape.
    pub name: String,
    /// Whether it is a port of that module.
    pub port: bool,
    /// The width of all packed dimensions together.
    pub word_bits: u64,
    /// The elements of all unpacked dimensions together.
    pub words: u64,
    /// How long after its clock's edge it is assigned, where a bench keeps delays: 1 ns for `q <= #1ns d`.
    pub delay: Time,
}

/// Consecutive bits of a signal, held in consecutive bits of one variable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Piece {
    /// Offsets in the signal's shape.
    pub bits: Range<u64>,
    /// Index into `Rtl::variables`.
    pub variable: usize,
    /// Where the first bit lies there: `word * word_bits + bit`. Words count in the order of
    /// Verilator's C++ array, and bits from the least significant.
    pub offset: u64,
}
