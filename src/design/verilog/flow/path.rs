//! What is certain at one point of a process, whichever way led there.

use std::collections::HashMap;

use super::Object;
use crate::design::verilog::bits::Bits;
use crate::design::verilog::tree::Node;

/// What one stretch of statements made certain.
#[derive(Clone, Default)]
pub struct Stretch<'t> {
    /// Bits that were assigned.
    assigned: HashMap<Object<'t>, Bits>,
    /// Of variables and calls; `None` hides an earlier value.
    values: HashMap<Node<'t>, Option<u128>>,
}

impl<'t> Stretch<'t> {
    fn append(&mut self, later: Self) {
        for (object, bits) in later.assigned {
            self.assigned.entry(object).or_default().add(&bits);
        }
        self.values.extend(later.values);
    }

    /// Keeps what holds after `other` too: an alternative that started at the same point.
    pub fn meet(&mut self, other: &Self) {
        self.assigned
            .retain(|object, bits| other.assigned.get(object).map(|theirs| *bits = bits.and(theirs)).is_some());
        for (variable, value) in &mut self.values {
            *value = value.filter(|_| other.values.get(variable) == Some(value));
        }
        for &variable in other.values.keys() {
            self.values.entry(variable).or_insert(None);
        }
    }
}

/// One stretch for each branch that is open, so that a branch costs what it changes and no more.
#[derive(Default)]
pub struct Path<'t> {
    outer: Vec<Stretch<'t>>,
    current: Stretch<'t>,
}

impl<'t> Path<'t> {
    fn stretches(&self) -> impl DoubleEndedIterator<Item = &Stretch<'t>> {
        self.outer.iter().chain([&self.current])
    }

    /// Opens a branch, and returns its depth.
    pub fn enter(&mut self) -> usize {
        self.outer.push(std::mem::take(&mut self.current));
        self.outer.len()
    }

    /// Takes back all that happened since `enter`.
    pub fn leave(&mut self) -> Stretch<'t> {
        std::mem::replace(&mut self.current, self.outer.pop().unwrap_or_default())
    }

    pub fn append(&mut self, stretch: Stretch<'t>) {
        self.current.append(stretch);
    }

    /// All that happened since the branch at `depth` opened.
    pub fn since(&self, depth: usize) -> Stretch<'t> {
        let mut all = Stretch::default();
        self.stretches().skip(depth).for_each(|stretch| all.append(stretch.clone()));
        all
    }

    pub fn assign(&mut self, object: Object<'t>, bits: &Bits) {
        self.current.assigned.entry(object).or_default().add(bits);
    }

    /// Those of `bits` that may still hold what they held when the process woke.
    pub fn unassigned(&self, object: Object<'t>, bits: Bits) -> Bits {
        let assigned = self.stretches().filter_map(|stretch| stretch.assigned.get(&object));
        assigned.fold(bits, |rest, assigned| rest.without(assigned))
    }

    pub fn value(&self, of: Node<'t>) -> Option<u128> {
        *self.stretches().rev().find_map(|stretch| stretch.values.get(&of))?
    }

    pub fn set_value(&mut self, of: Node<'t>, value: Option<u128>) {
        if value.is_some() || self.value(of).is_some() {
            self.current.values.insert(of, value);
        }
    }
}
