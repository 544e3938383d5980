//! The rules that tell, from how a variable is read and written, which of its bits are stored.

use super::bits::Bits;
use super::types::Type;
use crate::design::{Storage, Stored};

/// What the design does with the bits of one variable.
#[derive(Clone, Default)]
pub struct Usage {
    /// Given a non-blocking assignment on an edge.
    pub clocked: Bits,
    /// Given a blocking assignment on an edge.
    pub clocked_blocking: Bits,
    /// Assigned on some ways through a combinational block, but not on all.
    pub latched: Bits,
    /// Always assigned, by combinational logic.
    pub driven: Bits,
    /// Assigned before the first cycle.
    pub loaded: Bits,
    /// Assigned by a script: a process that keeps its own time, as a stimulus does.
    pub scripted: Bits,
    /// Whether an `initial` script gives it a non-blocking assignment.
    pub deferred: bool,
    /// Whether a script needs an assignment to it made at once: it reads a blocking one back, or waits within one.
    pub immediate: bool,
    /// Whether logic reads it, and not just scripts.
    pub feeds_logic: bool,
    /// The longest time from an edge to its assignment, in femtoseconds.
    pub delay: u64,
    pub read: Bits,
    /// Read by a port, or by a process that need not have assigned them since it woke.
    pub exposed: Bits,
    /// Whether it counts the turns of a loop.
    pub counter: bool,
    /// Whether an `assign` gives it its own value.
    pub fed_back: bool,
    /// Whether Verilator gives it its initial value again on every edge.
    pub reinitialised: bool,
}

impl Usage {
    pub fn add(&mut self, other: &Self) {
        self.clocked.add(&other.clocked);
        self.clocked_blocking.add(&other.clocked_blocking);
        self.latched.add(&other.latched);
        self.driven.add(&other.driven);
        self.loaded.add(&other.loaded);
        self.scripted.add(&other.scripted);
        self.deferred |= other.deferred;
        self.immediate |= other.immediate;
        self.feeds_logic |= other.feeds_logic;
        self.delay = self.delay.max(other.delay);
        self.read.add(&other.read);
        self.exposed.add(&other.exposed);
        self.counter |= other.counter;
        self.fed_back |= other.fed_back;
        self.reinitialised |= other.reinitialised;
    }

    pub fn stored(&self, of: &Type) -> Vec<Stored> {
        let whole = Bits::from(0..of.bits);
        let mut flip_flops = self.kept(&self.clocked_blocking);
        flip_flops.add(&self.clocked);
        let latches = self.kept(&self.latched).without(&flip_flops);
        if of.memory && !(self.loaded.is_empty() && self.scripted.is_empty()) && !self.exposed.is_empty() {
            flip_flops.add(&if self.written_by_logic() { &self.loaded } else { &whole }.without(&self.latched));
        }
        // Verilator may unroll a loop, and then nothing reads its counter.
        if !self.counter || self.deferred {
            flip_flops.add(&self.scripted.without(&self.latched));
        }
        let mut stored = Vec::new();
        for (bits, storage) in [(flip_flops, Storage::FlipFlop), (latches, Storage::Latch)] {
            stored.extend(bits.without(&self.driven).and(&whole).ranges().map(|bits| Stored { bits, storage }));
        }
        stored.sort_by_key(|stored| stored.bits.start);
        stored
    }

    fn written_by_logic(&self) -> bool {
        [&self.clocked, &self.clocked_blocking, &self.latched, &self.driven].iter().any(|bits| !bits.is_empty())
    }

    /// A register that a script presets, or a memory that it loads, is still the design's.
    pub fn belongs_to_script(&self, of: &Type) -> bool {
        !(self.scripted.is_empty() || self.written_by_logic() || of.memory && self.feeds_logic)
    }

    /// Those of the `written` bits that outlive their process.
    fn kept(&self, written: &Bits) -> Bits {
        let scratch = self.read.without(&self.exposed);
        // Bits that nothing reads go with the rest: the carry of a temporary sum is no register.
        let temporary = written.and(&self.exposed).is_empty() && !written.and(&scratch).is_empty();
        if temporary { Bits::default() } else { written.without(&scratch) }
    }

    /// Whether a value that one activation of a process leaves in it can be read by another.
    pub fn carries_over(&self) -> bool {
        [&self.clocked, &self.clocked_blocking, &self.latched].iter().any(|bits| !bits.and(&self.exposed).is_empty())
    }

    /// For a variable without stored bits: whether its value means nothing between activations.
    pub fn is_temporary(&self) -> bool {
        self.exposed.is_empty() && (self.counter || !self.clocked_blocking.is_empty() || !self.latched.is_empty())
    }
}
