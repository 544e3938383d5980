//! Follows every path through one elaborated process, and notes what it reads and writes.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::call::Parameter;
use super::model::Model;
use super::place::{Place, Precision};
use super::tree::Node;
use super::value::Value;
use crate::design::BitSet;

/// Statements of one process after which its loops are no longer unrolled.
const FUEL: u64 = 500_000;

/// What holds on every way to one point of a process.
#[derive(Clone, PartialEq)]
pub struct Path {
    /// The bits assigned on every way that needs no clock edge; `None` if each needs one.
    pub resting: Option<BitSet>,
    /// The bits of variables assigned since the process last resumed.
    pub fresh: BitSet,
    /// By declaration.
    pub values: BTreeMap<u32, Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    /// With the loop's statement.
    Next(u32),
    Exit(u32),
    Return,
}

/// What one process may do.
#[derive(Default)]
pub struct Effects {
    pub written: Vec<Range<u64>>,
    /// Written at a clock edge.
    pub clocked: Vec<Range<u64>>,
    /// Written by a clock generator, or with a waveform of several values.
    pub timed: Vec<Range<u64>>,
    /// Bits of variables whose values from an earlier activation are read.
    pub recalled: Vec<Range<u64>>,
    /// Objects that are read at a computed index.
    pub indexed: BTreeSet<usize>,
    /// Signals that are read between edges.
    pub sensed: BTreeSet<usize>,
    /// The `wait` statements after which it goes on, and the `for` loops that count them.
    pub waits: BTreeSet<u32>,
    pub waits_for_time: bool,
    pub waits_for_ever: bool,
    /// Whether it assigns with `after` between edges.
    pub delays: bool,
    /// Whether it assigns through an external name.
    pub reaches_out: bool,
}

pub struct Walk<'a> {
    pub model: &'a Model<'a>,
    pub scope: usize,
    /// `None` where no path leads.
    pub path: Option<Path>,
    pub effects: Effects,
    pub parameters: HashMap<u32, Parameter<'a>>,
    /// Paths that go on elsewhere.
    pub jumps: Vec<(Jump, Path)>,
    /// What the function in progress returns, and whether it can do so between edges.
    pub results: Vec<(Value, bool)>,
    pub loops: Vec<u32>,
    pub depth: usize,
    pub steps: u64,
    /// The objects that the assignment in progress reads.
    pub operands: Vec<usize>,
}

impl Path {
    pub fn join(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        let (mut a, b) = match (a, b) {
            (Some(a), Some(b)) => (a, b),
            (a, b) => return a.or(b),
        };
        a.resting = match (a.resting, b.resting) {
            (Some(a), Some(b)) if a != b => Some(a.intersection(&b)),
            (a, b) => a.or(b),
        };
        if a.fresh != b.fresh {
            a.fresh = a.fresh.intersection(&b.fresh);
        }
        for (declaration, value) in &mut a.values {
            *value = b.values.get(declaration).map_or(Value::Varying, |other| value.either(other));
        }
        Some(a)
    }
}

impl<'a> Walk<'a> {
    pub fn new(model: &'a Model<'a>, scope: usize) -> Self {
        Self {
            model,
            scope,
            path: Some(Path { resting: Some(BitSet::default()), fresh: BitSet::default(), values: BTreeMap::new() }),
            effects: Effects::default(),
            parameters: HashMap::new(),
            jumps: Vec::new(),
            results: Vec::new(),
            loops: Vec::new(),
            depth: 0,
            steps: 0,
            operands: Vec::new(),
        }
    }

    /// A bench's long loops are not worth following.
    pub fn has_fuel(&self) -> bool {
        self.steps < if self.effects.waits_for_time { FUEL / 100 } else { FUEL }
    }

    pub fn rests(&self) -> bool {
        self.path.as_ref().is_some_and(|path| path.resting.is_some())
    }

    pub fn variable(&self, declaration: Node) -> Option<Value> {
        self.path.as_ref()?.values.get(&declaration.id).cloned()
    }

    pub fn set_variable(&mut self, declaration: Node, value: Value) {
        if let Some(path) = &mut self.path {
            path.values.insert(declaration.id, value);
        }
    }

    pub fn jump(&mut self, jump: Jump) {
        let earlier = self.jumps.iter().position(|(other, _)| *other == jump).map(|at| self.jumps.swap_remove(at).1);
        self.jumps.extend(Path::join(self.path.take(), earlier).map(|path| (jump, path)));
    }

    pub fn land(&mut self, jump: Jump) {
        self.jump(jump);
        self.path = self.jumps.pop_if(|(last, _)| *last == jump).map(|(_, path)| path);
    }

    pub fn read(&mut self, place: &Place) {
        let Some(path) = &self.path else { return };
        self.operands.push(place.object);
        if place.precision == Precision::Varying {
            self.effects.indexed.insert(place.object);
        }
        if self.model.is_variable(place.object) {
            self.effects.recalled.extend(BitSet::from_iter(place.ranges()).difference(&path.fresh).ranges());
        } else if path.resting.is_some() {
            self.effects.sensed.insert(place.object);
        }
    }

    /// Any assignment but that of an object to itself.
    pub fn assign(&mut self, target: Node<'a>, value: Value) {
        if target.kind() == "aggregate" {
            let parts = target.all("association_choices_chain").filter_map(|choice| choice.one("associated_expr"));
            return parts.for_each(|part| self.assign(part, Value::derived([&value])));
        }
        let place = self.place(target);
        if let Some(place) = &place {
            self.write(place, false);
        }
        let whole =
            std::iter::successors(Some(target), |name| name.meaning().one("prefix").or(name.meaning().one("name")));
        self.effects.reaches_out |= whole.last().is_some_and(|name| name.meaning().kind().starts_with("external"));
        if place.is_none_or(|place| self.model.is_variable(place.object)) {
            self.remember(target, value);
        }
    }

    /// `kept` where the value is the old one.
    pub fn write(&mut self, place: &Place, kept: bool) {
        let (place, variable) = (&place.memory(), self.model.is_variable(place.object));
        // A memory is one even if nothing reads it.
        if variable && place.precision == Precision::Varying {
            self.read(place);
        }
        let Some(path) = &mut self.path else { return };
        let mut bits = BitSet::from_iter(place.ranges());
        if !variable && place.precision != Precision::Exact {
            bits = bits.intersection(&self.model.driven_by(self.scope, place.object));
        }
        self.effects.written.extend(bits.ranges());
        match &mut path.resting {
            None => self.effects.clocked.extend(bits.ranges()),
            Some(assigned) if kept && !variable => *assigned = assigned.difference(&bits),
            Some(assigned) if !kept && place.precision != Precision::Varying => *assigned = assigned.union(&bits),
            Some(_) => {}
        }
        if variable && !kept && place.precision == Precision::Exact {
            path.fresh = path.fresh.union(&bits);
        }
    }
}
