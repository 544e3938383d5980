//! Expressions: reads, writes and calls.

use super::selection::{Selection, is_select, root};
use super::value::{WIDEST, mask};
use super::{Object, Touched, Trigger, Walk};
use crate::design::verilog::bits::Bits;
use crate::design::verilog::tree::{Flag, Node, Slot};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Write {
    /// With the new value, where it is known.
    Blocking(Option<u128>),
    Nonblocking,
    /// May leave the old value.
    Perhaps,
}

impl<'t> Walk<'_, 't> {
    /// Extends the current route by the scopes of a hierarchical name or call.
    fn route_through(&mut self, node: Node<'t>) -> usize {
        if node.detail().is_empty() {
            return self.route;
        }
        let route = [self.routes[self.route].clone(), node.dotted()].concat();
        self.routes.iter().position(|known| *known == route).unwrap_or_else(|| {
            self.routes.push(route);
            self.routes.len() - 1
        })
    }

    fn object(&mut self, reference: Node<'t>) -> Option<Object<'t>> {
        let variable = reference.target().filter(|variable| !variable.is_parameter())?;
        let local = (self.route == 0 && reference.detail().is_empty()) || !variable.belongs_to_module();
        Some(Object { variable, route: if local { 0 } else { self.route_through(reference) } })
    }

    fn touch(&mut self, object: Object<'t>) -> &mut Touched {
        self.touched.entry(object).or_default()
    }

    pub fn mark_counter(&mut self, reference: Node<'t>) {
        if let Some(object) = self.object(reference) {
            self.touch(object).counter = true;
        }
    }

    /// Follows an expression, or a statement that is like one: `$display(...)`.
    pub fn read(&mut self, node: Node<'t>) {
        if let Some(reference) = root(node) {
            if reference.is(Flag::Reads) {
                self.read_selection(node);
            }
            if reference.is(Flag::Writes) {
                self.write(node, Write::Perhaps);
            }
            return;
        }
        match node.kind() {
            "CONST" => {}
            "FUNCREF" | "TASKREF" => self.call(node),
            "COND" => {
                node.child(0).into_iter().for_each(|condition| self.read(condition));
                let condition = node.child(0).and_then(|condition| self.evaluator().truth(condition));
                for (side, taken) in node.children().skip(1).zip([true, false]) {
                    let before = self.in_vain;
                    self.in_vain |= condition == Some(!taken);
                    self.read(side);
                    self.in_vain = before;
                }
            }
            // Statements inside an assertion, a `fork` or the like may or may not run.
            "BEGIN" | "IF" | "CASE" | "WHILE" | "LOOP" | "JUMPBLOCK" | "ASSIGN" | "ASSIGNDLY" | "DELAY"
            | "EVENTCONTROL" | "WAIT" => {
                self.branch(|walk| walk.run(node));
                let written = node.reach().into_iter().filter(|n| n.is(Flag::Writes)).filter_map(Node::target);
                written.for_each(|variable| self.path.set_value(variable, None));
            }
            "EXPRSTMT" => self.run_all(node.children()),
            _ => node.children().for_each(|child| self.read(child)),
        }
    }

    fn read_indices(&mut self, node: Node<'t>) {
        let selects = std::iter::successors(Some(node), |select| select.child(0)).take_while(|&node| is_select(node));
        selects.filter_map(|select| select.child(1)).for_each(|index| self.read(index));
    }

    fn read_selection(&mut self, node: Node<'t>) {
        self.read_indices(node);
        let Some(selection) = Selection::of(node, self.evaluator()) else { return };
        let Some(object) = self.object(selection.reference) else { return };
        let bits = selection.bits();
        self.touch(object).read.add(&bits);
        let (old, in_vain) = (self.path.unassigned(object, bits), self.in_vain);
        let fresh = self.fresh.contains(&object);
        let touched = self.touch(object);
        touched.immediate |= fresh;
        if in_vain { &mut touched.exposed_in_vain } else { &mut touched.exposed }.add(&old);
    }

    pub fn assign(&mut self, node: Node<'t>) {
        let (Some(value), Some(target)) = (node.child(0), node.child(1)) else { return };
        self.read(value);
        let settles = matches!(self.trigger, Trigger::Level | Trigger::Continuous);
        let write = if settles && self.passes_on(value, target) {
            if let Some(object) = root(target).and_then(|reference| self.object(reference)) {
                self.touch(object).fed_back |= node.kind() == "ASSIGNW";
            }
            Write::Perhaps
        } else if node.kind() != "ASSIGNDLY" {
            Write::Blocking(self.evaluator().value(value))
        } else if settles {
            Write::Blocking(None)
        } else {
            Write::Nonblocking
        };
        if write == Write::Nonblocking && self.trigger == Trigger::Edge {
            self.array_writes += u64::from(target.subtree().any(|node| node.kind() == "ARRAYSEL"));
        }
        let (start, control) = (self.elapsed, node.child(2));
        self.elapsed += control.map_or(0.0, |control| self.length(control));
        self.write(target, write);
        if node.kind() == "ASSIGNDLY" {
            self.elapsed = start;
        }
        if let Some(control) = control.filter(|_| self.in_script()) {
            let variables =
                target.subtree().filter(|n| n.is_reference() && !n.target().is_some_and(Node::is_parameter));
            let computed_index = variables.count() > 1 && root(target).is_some();
            let plain = node.kind() == "ASSIGNDLY" && control.kind() == "DELAY" && !computed_index;
            if let Some(object) = root(target).filter(|_| !plain).and_then(|reference| self.object(reference)) {
                self.touch(object).immediate = true;
            }
        }
    }

    /// Whether `value` can be the old value of `target`, as in `q = enable ? d : q`.
    fn passes_on(&self, value: Node<'t>, target: Node<'t>) -> bool {
        match value.kind() {
            "COND" => {
                let condition = value.child(0).and_then(|condition| self.evaluator().truth(condition));
                let mut sides = value.children().skip(1).zip([true, false]);
                sides.any(|(side, taken)| condition != Some(!taken) && self.passes_on(side, target))
            }
            "AND" | "OR" | "LOGAND" | "LOGOR" => value.children().any(|side| self.passes_on(side, target)),
            _ => {
                let named = |node| root(node).map(|reference| (reference.target(), reference.detail()));
                let fixed = |node| Selection::of(node, self.evaluator()).filter(Selection::is_fixed).map(|s| s.bits());
                named(value) == named(target) && fixed(target).is_some_and(|bits| fixed(value) == Some(bits))
            }
        }
    }

    fn write(&mut self, target: Node<'t>, write: Write) {
        if root(target).is_some() {
            self.read_indices(target);
            if let Some(selection) = Selection::of(target, self.evaluator()) {
                self.write_selection(&selection, write);
            }
            return;
        }
        let part = if let Write::Blocking(_) = write { Write::Blocking(None) } else { write };
        match target.kind() {
            "CONCAT" => target.children().for_each(|side| self.write(side, part)),
            "REPLICATE" | "STREAML" | "STREAMR" | "EXTEND" | "EXTENDS" => {
                target.child(0).into_iter().for_each(|inner| self.write(inner, part));
            }
            _ => {
                self.indirect_writes.extend(target.subtree().find(|node| node.kind() == "MEMBERSEL"));
                self.read(target);
            }
        }
    }

    fn write_selection(&mut self, selection: &Selection<'t>, write: Write) {
        let Some(object) = self.object(selection.reference) else { return };
        let bits = selection.bits();
        let elapsed = if self.in_vain { 0.0 } else { self.elapsed };
        let touched = self.touch(object);
        touched.delay = touched.delay.max(elapsed);
        if write == Write::Nonblocking {
            return touched.nonblocking.add(&bits);
        }
        if self.in_script() {
            self.fresh.insert(object);
        }
        // Logic that never runs is no latch, and drives nothing.
        if !self.in_vain || self.trigger == Trigger::Edge {
            self.touch(object).blocking.add(&bits);
        }
        let mut value = None;
        if let (Write::Blocking(new), true) = (write, selection.is_fixed()) {
            self.path.assign(object, &bits);
            let width = self.types.bits(object.variable);
            if width <= WIDEST && object.route == 0 && selection.width > 0 {
                let old = if selection.width == width { Some(0) } else { self.path.value(object.variable) };
                let field = mask(selection.width) << selection.offset;
                value = old.zip(new).map(|(old, new)| old & !field | new << selection.offset & field);
            }
        }
        self.path.set_value(object.variable, value);
    }

    /// An automatic variable starts afresh wherever it is declared.
    pub fn declare(&mut self, variable: Node<'t>) {
        if variable.is(Flag::Input) {
            return;
        }
        self.path.set_value(variable, None);
        // Older releases call every variable of a function automatic, so for those the flag says nothing.
        if variable.is(Flag::Automatic) && variable.belongs_to_module() {
            self.start(variable, None);
        }
    }

    /// The language gives a block's static variable its initial value once; older releases do on every pass.
    pub fn initialise(&mut self, node: Node<'t>) {
        let Some(object) = node.child(1).and_then(|target| self.object(target)) else { return };
        if self.trigger == Trigger::Edge {
            node.child(0).into_iter().for_each(|value| self.read(value));
            self.touch(object).reinitialised = true;
        } else {
            self.assign(node);
        }
    }

    fn start(&mut self, variable: Node<'t>, value: Option<u128>) {
        self.path.assign(Object { variable, route: 0 }, &Bits::from(0..self.types.bits(variable)));
        self.path.set_value(variable, value.map(|value| value & mask(self.types.bits(variable))));
    }

    /// Follows a port connection of an instance.
    pub fn connect(&mut self, pin: Node<'t>) {
        if let (Some(port), Some(actual)) = (pin.target(), pin.child(0)) {
            self.pass_in(port, actual);
            self.pass_out(port, actual);
        }
    }

    fn pass_in(&mut self, port: Node<'t>, actual: Node<'t>) {
        match (port.is(Flag::Input), root(actual)) {
            (true, Some(_)) => self.read_selection(actual),
            (true, None) => self.read(actual),
            (false, _) => {}
        }
    }

    fn pass_out(&mut self, port: Node<'t>, actual: Node<'t>) {
        if port.is(Flag::Output) {
            self.write(actual, if port.is(Flag::Input) { Write::Perhaps } else { Write::Blocking(None) });
        }
    }

    /// Follows the body of a function or task in place.
    fn call(&mut self, call: Node<'t>) {
        self.path.set_value(call, None);
        let Some(callee) = call.target().filter(|callee| !self.calls.contains(callee)) else {
            return call.children().for_each(|argument| self.read(argument));
        };
        let ports = callee.in_slot(Slot::Other).filter(|port| port.is(Flag::Input) || port.is(Flag::Output));
        let arguments = call.children().filter(|argument| argument.kind() == "ARG").enumerate();
        let pairs = arguments.filter_map(|(position, argument)| {
            let named = ports.clone().find(|port| port.name() == argument.name());
            named.or_else(|| ports.clone().nth(position)).zip(argument.child(0))
        });
        let pairs: Vec<(Node, Node)> = pairs.collect();
        pairs.iter().for_each(|&(port, actual)| self.pass_in(port, actual));
        let values: Vec<_> = pairs.iter().map(|&(port, actual)| (port, self.evaluator().value(actual))).collect();
        let result = callee.in_slot(Slot::Result).next();
        ports.chain(result).for_each(|port| self.start(port, None));
        values.into_iter().filter(|(port, _)| port.is(Flag::Input)).for_each(|(port, value)| self.start(port, value));

        let route = self.route_through(call);
        let caller = std::mem::replace(&mut self.route, route);
        self.calls.push(callee);
        self.run_all(callee.in_slot(Slot::Other));
        self.calls.pop();
        (self.route, self.jumped) = (caller, false);

        self.path.set_value(call, result.and_then(|result| self.path.value(result)));
        pairs.iter().for_each(|&(port, actual)| self.pass_out(port, actual));
    }
}
