//! Verilog's data types, as shapes laid out the way Verilator stores them.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::tree::{Flag, Node};
use crate::design::{Field, Indices, Shape};

pub struct Type {
    pub shape: Shape,
    pub bits: u64,
    /// The width of all packed dimensions together.
    pub word_bits: u64,
    /// For an array, the bits of one element.
    pub element_bits: Option<u64>,
    /// Whether its outermost dimension is unpacked.
    pub memory: bool,
    pub obstacle: Option<Obstacle>,
}

/// Why the bits of a type cannot be reached in Verilator's model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Real,
    Event,
    UnpackedStruct,
    /// Its value lies outside the model's memory. Completes "it is ...".
    Dynamic(&'static str),
}

impl Obstacle {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Real => "a real number",
            Self::Event => "an event",
            Self::UnpackedStruct => "an unpacked struct or union",
            Self::Dynamic(noun) => noun,
        }
    }
}

impl Type {
    fn packed(shape: Shape) -> Self {
        let bits = shape.bits();
        Self { shape, bits, word_bits: bits, element_bits: None, memory: false, obstacle: None }
    }

    /// Counts as one bit, so that its reads and writes can be followed like any other.
    fn opaque(obstacle: Obstacle) -> Self {
        Self { obstacle: Some(obstacle), ..Self::packed(Shape::Bit) }
    }

    /// The offset of a struct's field. Every field of a union starts at 0.
    pub fn offset_of(&self, name: &str) -> u64 {
        let Shape::Record(fields) = &self.shape else { return 0 };
        let position = fields.iter().position(|field| field.name == name).unwrap_or(0);
        fields[..position].iter().map(|field| field.shape.bits()).sum()
    }
}

/// Every type of one tree.
pub struct Types<'t> {
    known: HashMap<Node<'t>, Rc<Type>>,
    unknown: Rc<Type>,
    /// Whether a struct holds an unpacked array, which rules out packing it.
    pub arrays_in_structs: bool,
}

impl<'t> Types<'t> {
    pub fn new(root: Node<'t>) -> Self {
        let unknown = Rc::new(Type::opaque(Obstacle::Dynamic("of a type without fixed bits")));
        let mut types = Self { known: HashMap::new(), unknown, arrays_in_structs: false };
        for node in root.subtree().filter(|node| node.kind().ends_with("DTYPE")) {
            types.learn(Some(node));
        }
        types
    }

    /// The type of a variable or expression.
    pub fn of(&self, node: Node<'t>) -> &Type {
        node.dtype().and_then(|dtype| self.known.get(&dtype)).unwrap_or(&self.unknown)
    }

    pub fn bits(&self, node: Node<'t>) -> u64 {
        self.of(node).bits
    }

    fn learn(&mut self, dtype: Option<Node<'t>>) -> Rc<Type> {
        let Some(dtype) = dtype else { return Rc::clone(&self.unknown) };
        if let Some(known) = self.known.get(&dtype) {
            return Rc::clone(known);
        }
        // Stands until the type is known, which ends the descent into one that contains itself.
        self.known.insert(dtype, Rc::clone(&self.unknown));
        let dynamic = |noun| Rc::new(Type::opaque(Obstacle::Dynamic(noun)));
        let learnt = match (dtype.kind(), dtype.range()) {
            ("BASICDTYPE", _) => Rc::new(basic(dtype)),
            ("PACKARRAYDTYPE", Some((left, right))) => self.array(dtype, right, left, false),
            // Whichever way an unpacked dimension is declared, its lowest index comes first.
            ("UNPACKARRAYDTYPE", Some((left, right))) => self.array(dtype, left.min(right), left.max(right), true),
            ("STRUCTDTYPE" | "UNIONDTYPE", _) => self.record(dtype),
            ("QUEUEDTYPE", _) => dynamic("a queue"),
            ("DYNARRAYDTYPE" | "UNSIZEDARRAYDTYPE", _) => dynamic("a dynamic array"),
            ("ASSOCARRAYDTYPE" | "WILDCARDARRAYDTYPE", _) => dynamic("an associative array"),
            ("CLASSREFDTYPE", _) => dynamic("an object of a class"),
            ("IFACEREFDTYPE", _) => dynamic("a virtual interface"),
            // An enum, a member or another name for a type.
            _ => self.learn(dtype.target().or(dtype.dtype())),
        };
        self.known.insert(dtype, Rc::clone(&learnt));
        learnt
    }

    fn array(&mut self, dtype: Node<'t>, first: i64, last: i64, memory: bool) -> Rc<Type> {
        let element = self.learn(dtype.target());
        let shape = Shape::Array { indices: Indices::Range { first, last }, element: Arc::new(element.shape.clone()) };
        let bits = shape.bits();
        let word_bits = if memory { element.word_bits } else { bits };
        Rc::new(Type { shape, bits, word_bits, element_bits: Some(element.bits), memory, obstacle: element.obstacle })
    }

    fn record(&mut self, dtype: Node<'t>) -> Rc<Type> {
        let mut obstacle = (!dtype.is(Flag::Packed)).then_some(Obstacle::UnpackedStruct);
        let mut fields = Vec::new();
        for member in dtype.children().rev().filter(|member| member.kind() == "MEMBERDTYPE") {
            let learnt = self.learn(Some(member));
            self.arrays_in_structs |= learnt.memory;
            obstacle = learnt.obstacle.filter(|inner| matches!(inner, Obstacle::Dynamic(_))).or(obstacle);
            fields.push(Field { name: member.name().to_owned(), shape: learnt.shape.clone() });
        }
        if dtype.kind() == "UNIONDTYPE" {
            // A bit has one name: that in the first of the widest members.
            fields = fields.into_iter().max_by_key(|field| field.shape.bits()).into_iter().collect();
        }
        if fields.is_empty() {
            return Rc::clone(&self.unknown);
        }
        Rc::new(Type { obstacle, ..Type::packed(Shape::Record(fields.into())) })
    }
}

fn basic(dtype: Node) -> Type {
    match (dtype.detail(), dtype.range()) {
        ("real" | "realtime" | "shortreal", _) => Type::opaque(Obstacle::Real),
        ("event", _) => Type::opaque(Obstacle::Event),
        ("string", _) => Type::opaque(Obstacle::Dynamic("a string")),
        ("chandle", _) => Type::opaque(Obstacle::Dynamic("a chandle")),
        (_, Some((last, first))) => {
            Type::packed(Shape::Array { indices: Indices::Range { first, last }, element: Arc::new(Shape::Bit) })
        }
        (_, None) => Type::packed(Shape::Bit),
    }
}
