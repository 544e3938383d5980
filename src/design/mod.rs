//! The user's design: its signals, which of their bits are stored, and their names.

mod bits;
mod catalog;
mod pattern;
mod rtl;
mod shape;
mod signal;
mod verilog;
pub mod vhdl;

pub use bits::{Bit, BitSet};
pub use catalog::Catalog;
pub use rtl::{Piece, Rtl, Variable};
pub use shape::{Field, Indices, Shape};
pub use signal::{Role, Signal, SourceLine, Storage, Stored};

use crate::config::{Language, Sources};
use crate::error::Result;

/// An elaborated design.
pub struct Design {
    pub language: Language,
    /// Every port, net and variable of every instance, sorted by name.
    pub signals: Vec<Signal>,
    pub rtl: Rtl,
    /// What the user should know: storage that cannot be reached, and why.
    pub warnings: Vec<String>,
}

impl Design {
    pub fn elaborate(sources: &Sources) -> Result<Self> {
        match sources.language {
            Language::Verilog => verilog::elaborate(sources),
            Language::Vhdl => vhdl::elaborate(sources),
        }
    }
}
