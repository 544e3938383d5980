//! One module with one set of parameters: what it declares, and what its processes do.

use std::collections::HashMap;
use std::rc::Rc;

use super::bits::Bits;
use super::flow::{self, ArrayLoops, Evaluator};
use super::tree::{Flag, Node};
use super::types::Types;
use super::usage::Usage;

/// The generate blocks and named blocks around an item, from its module inwards.
#[derive(Clone, Default)]
pub struct Scope {
    /// `lane[1].unnamedblk1.`, or empty.
    pub path: Rc<str>,
    /// The same without the blocks that only Verilator names.
    pub spelt: Rc<str>,
    /// The name, `genblk3`, that the standard gives to the unnamed block inside this one.
    number: Option<Rc<str>>,
    pub outer: Option<Rc<Scope>>,
}

impl Scope {
    fn enter(self: &Rc<Self>, block: Node, procedural: bool) -> Self {
        let unnamed = block.is(Flag::Unnamed);
        let name: Rc<str> = self.number.clone().filter(|_| unnamed).unwrap_or_else(|| block.name().into());
        let passes_number = !procedural && unnamed && is_directly_nested(block);
        let hidden = passes_number || procedural && unnamed;
        Self {
            path: format!("{}{}.", self.path, block.name()).into(),
            spelt: if hidden { Rc::clone(&self.spelt) } else { format!("{}{name}.", self.spelt).into() },
            number: passes_number.then_some(name),
            outer: Some(Rc::clone(self)),
        }
    }
}

/// Whether a generate block is just another `if` or `case`, which makes no scope (IEEE 1800, 27.5).
fn is_directly_nested(block: Node) -> bool {
    let chain = std::iter::successors(Some(block), |node| {
        node.child(0).filter(|only| node.child(1).is_none() && matches!(only.kind(), "BEGIN" | "GENBLOCK"))
    });
    let inner = chain.skip(1).find(|inner| !inner.name().is_empty());
    block.is(Flag::Implied) && inner.is_some_and(|inner| !inner.name().ends_with(']'))
}

pub struct Declaration<'t> {
    pub variable: Node<'t>,
    pub scope: Rc<Scope>,
    /// By this module's own processes.
    pub usage: Usage,
}

/// One instance, or one element of an array of them.
pub struct Cell<'t> {
    pub node: Node<'t>,
    /// With its index: `ff[0]`.
    pub name: String,
    pub scope: Rc<Scope>,
    /// In an array, its distance from the left bound.
    pub position: Option<u64>,
}

/// What a process does to a variable that it names hierarchically.
pub struct FarUsage<'t> {
    pub scope: Rc<Scope>,
    pub route: Vec<String>,
    pub variable: Node<'t>,
    pub usage: Usage,
    pub process: Node<'t>,
}

/// What a path inside a module names.
#[derive(Clone, Copy)]
pub enum Item<'t> {
    Block,
    /// Index into `Module::declarations`.
    Variable(usize),
    /// Index into `Module::cells`.
    Cell(usize),
    InterfacePort(Node<'t>),
}

pub struct Module<'t> {
    pub node: Node<'t>,
    pub declarations: Vec<Declaration<'t>>,
    /// Index into `declarations`.
    pub declared: HashMap<Node<'t>, usize>,
    pub cells: Vec<Cell<'t>>,
    pub items: HashMap<String, Item<'t>>,
    pub far: Vec<FarUsage<'t>>,
    /// Of the variables of functions, tasks and packages, and of Verilator's own.
    pub undeclared: HashMap<Node<'t>, Usage>,
    pub indirect_writes: Vec<Node<'t>>,
    pub array_loops: ArrayLoops,
    /// Its blocks, assignments and port connections.
    pub processes: Vec<(Node<'t>, Rc<Scope>)>,
}

impl<'t> Module<'t> {
    pub fn analyse(node: Node<'t>, types: &Types<'t>) -> Self {
        let mut module = Self {
            node,
            declarations: Vec::new(),
            declared: HashMap::new(),
            cells: Vec::new(),
            items: HashMap::new(),
            far: Vec::new(),
            undeclared: HashMap::new(),
            indirect_writes: Vec::new(),
            array_loops: ArrayLoops::default(),
            processes: Vec::new(),
        };
        // The state of a user-defined primitive has no name in the model.
        if node.kind() != "PRIMITIVE" {
            module.collect(node, &Rc::default(), false, types);
        }
        for (process, scope) in module.processes.clone() {
            module.follow(process, &scope, types);
        }
        module
    }

    fn collect(&mut self, parent: Node<'t>, scope: &Rc<Scope>, procedural: bool, types: &Types<'t>) {
        for node in parent.children() {
            match node.kind() {
                "VAR" => self.declare(node, scope, types),
                "CELL" => self.instantiate(node, scope, types),
                "BEGIN" | "GENBLOCK" | "FORK" if !node.name().is_empty() => {
                    self.items.insert(format!("{}{}", scope.path, node.name()), Item::Block);
                    self.collect(node, &Rc::new(scope.enter(node, procedural)), procedural, types);
                }
                "BEGIN" | "GENBLOCK" => self.collect(node, scope, procedural, types),
                "FUNC" | "TASK" | "CLASS" | "TYPEDEF" | "MODPORT" | "CLOCKING" | "PROPERTY" => {}
                // Newer releases clear each variable of a block with a statement of their own.
                _ if flow::is_initial(node) && node.subtree().any(|value| value.kind() == "CRESET") && procedural => {}
                _ => {
                    if !procedural || flow::is_initial(node) {
                        self.processes.push((node, Rc::clone(scope)));
                    }
                    self.collect(node, scope, true, types);
                }
            }
        }
    }

    fn declare(&mut self, variable: Node<'t>, scope: &Rc<Scope>, types: &Types<'t>) {
        let path = format!("{}{}", scope.path, variable.name());
        let class = variable.detail();
        if class == "IFACEREF" {
            // An instance of an interface has such a variable too, after its cell.
            self.items.entry(path).or_insert(Item::InterfacePort(variable));
            return;
        }
        let verilators_own = class.ends_with("TEMP");
        if verilators_own || class == "GENVAR" || variable.is_parameter() || variable.is(Flag::Constant) {
            return;
        }
        let mut usage = Usage::default();
        if variable.is(Flag::Output) {
            usage.read = Bits::from(0..types.bits(variable));
            usage.exposed = usage.read.clone();
        }
        self.items.insert(path, Item::Variable(self.declarations.len()));
        self.declared.insert(variable, self.declarations.len());
        self.declarations.push(Declaration { variable, scope: Rc::clone(scope), usage });
    }

    fn instantiate(&mut self, node: Node<'t>, scope: &Rc<Scope>, types: &Types<'t>) {
        let mut names = vec![node.name().to_owned()];
        let mut array = false;
        for range in node.children().filter(|child| child.kind() == "RANGE") {
            let bound = |side| Some(Evaluator { types, path: None }.value(range.child(side)?)? as i32);
            let (left, right) = (bound(0).unwrap_or(0), bound(1).unwrap_or(0));
            let indices: Vec<i32> =
                if left <= right { (left..=right).collect() } else { (right..=left).rev().collect() };
            names = names.iter().flat_map(|name| indices.iter().map(move |index| format!("{name}[{index}]"))).collect();
            array = true;
        }
        for (name, position) in names.into_iter().zip(0..) {
            self.items.insert(format!("{}{name}", scope.path), Item::Cell(self.cells.len()));
            self.cells.push(Cell { node, name, scope: Rc::clone(scope), position: array.then_some(position) });
        }
        self.processes.extend(node.children().filter(|pin| pin.kind() == "PIN").map(|pin| (pin, Rc::clone(scope))));
    }

    fn follow(&mut self, process: Node<'t>, scope: &Rc<Scope>, types: &Types<'t>) {
        let effects = flow::follow(process, self.node.time_unit(), types);
        self.array_loops.add(effects.array_loops);
        self.indirect_writes.extend(effects.indirect_writes);
        for (route, variable, usage) in effects.usages {
            if !route.is_empty() {
                self.far.push(FarUsage { scope: Rc::clone(scope), route, variable, usage, process });
            } else if let Some(&index) = self.declared.get(&variable) {
                self.declarations[index].usage.add(&usage);
            } else {
                self.undeclared.entry(variable).or_default().add(&usage);
            }
        }
    }
}
