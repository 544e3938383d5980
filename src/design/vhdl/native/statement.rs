//! Sequential statements. GHDL has already made each concurrent one into a process.

use super::tree::Node;
use super::value::Value;
use super::walk::{Jump, Path, Walk};
use crate::design::BitSet;

/// The most passes of one loop that are followed one by one.
const MOST_PASSES: u64 = 8192;

const BODY: &str = "sequential_statement_chain";

impl<'a> Walk<'a> {
    pub fn statements(&mut self, owner: Node<'a>, field: &'static str) {
        owner.all(field).for_each(|statement| self.statement(statement));
    }

    pub fn statement(&mut self, node: Node<'a>) {
        if self.path.is_none() {
            return;
        }
        self.steps += 1;
        match node.kind() {
            "if_statement" | "elsif" => {
                let condition = self.condition(node);
                let otherwise = |walk: &mut Self| node.one("else_clause").into_iter().for_each(|it| walk.statement(it));
                self.branch(&condition, |walk| walk.statements(node, BODY), otherwise);
            }
            "case_statement" => {
                self.select(node, "case_statement_alternative_chain", |walk, it| {
                    walk.statements(it, "associated_chain")
                });
            }
            "selected_waveform_assignment_statement" => {
                self.select(node, "selected_waveform_chain", |walk, it| {
                    walk.waveform(node, it.all("associated_chain"))
                });
            }
            "simple_signal_assignment_statement" => self.waveform(node, node.all("waveform_chain")),
            "variable_assignment_statement" | "signal_force_assignment_statement" => {
                self.assignment(node, node.one("expression"));
            }
            "conditional_signal_assignment_statement" | "conditional_variable_assignment_statement" => {
                let arms = node.all("conditional_waveform_chain").chain(node.all("conditional_expression_chain"));
                self.conditional(node, &arms.collect::<Vec<_>>());
            }
            "for_loop_statement" | "while_loop_statement" => {
                self.loops.push(node.id);
                match node.one("parameter_specification") {
                    Some(parameter) => self.count(node, parameter),
                    None => self.repeat(node),
                }
                self.loops.pop();
                self.land(Jump::Exit(node.id));
            }
            kind @ ("next_statement" | "exit_statement") => {
                let named = node.one("loop_label").map(|label| label.meaning().id);
                let target = named.or(self.loops.last().copied()).unwrap_or_default();
                let jump = if kind == "next_statement" { Jump::Next(target) } else { Jump::Exit(target) };
                let condition = self.condition(node);
                self.branch(&condition, |walk| walk.jump(jump), |_| {});
            }
            "return_statement" => {
                let value = self.field(node, "expression");
                self.results.push((value, self.rests()));
                self.jump(Jump::Return);
            }
            "procedure_call_statement" => node.one("procedure_call").into_iter().for_each(|call| drop(self.call(call))),
            "wait_statement" => self.wait(node),
            _ => {
                self.field(node, "assertion_condition");
                self.field(node, "report_expression");
            }
        }
    }

    fn condition(&mut self, node: Node<'a>) -> Value {
        node.one("condition").map_or(true.into(), |condition| self.value(condition))
    }

    pub fn branch(&mut self, condition: &Value, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        match condition {
            Value::Number(0) => return otherwise(self),
            Value::Number(_) => return then(self),
            _ => {}
        }
        let start = |path: Option<Path>, side: bool| {
            path.map(|path| if *condition == Value::Resting(!side) { Path { resting: None, ..path } } else { path })
        };
        let before = self.path.take();
        self.path = start(before.clone(), true);
        then(self);
        let first = std::mem::replace(&mut self.path, start(before, false));
        otherwise(self);
        self.meet(first, condition);
    }

    /// A choice that is fixed makes no latch, whichever way it goes.
    fn meet(&mut self, other: Option<Path>, choice: &Value) {
        let resting = |path: &Option<Path>| path.as_ref().filter(|_| choice.is_static())?.resting.clone();
        let assigned = resting(&self.path).zip(resting(&other)).map(|(a, b)| a.union(&b));
        self.path = Path::join(self.path.take(), other);
        if let Some(path) = self.path.as_mut().filter(|_| assigned.is_some()) {
            path.resting = assigned;
        }
    }

    fn select(&mut self, node: Node<'a>, chain: &'static str, run: impl Fn(&mut Self, Node<'a>)) {
        let selector = self.field(node, "expression");
        // Of choices joined by `|`, the first has the statements.
        let mut arms: Vec<(Node, Value)> = Vec::new();
        for choice in node.all(chain) {
            let hit = match (choice.one("choice_expression"), choice.one("choice_range")) {
                (None, None) => Some(true),
                _ if !selector.is_static() || node.is_matching() => None,
                (Some(expression), _) => selector.equals(&self.value(expression)),
                (_, Some(range)) => {
                    self.span(range).ok().zip(selector.number()).map(|(span, it)| span.position(it).is_some())
                }
            };
            let hit = hit.map_or_else(|| Value::derived([&selector]), Value::from);
            match arms.last_mut() {
                Some((_, any)) if choice.shares_alternative() => *any = any.or(&hit),
                _ => arms.push((choice, hit)),
            }
        }
        let before = self.path.take();
        for (arm, hit) in arms.into_iter().filter(|(_, hit)| *hit != false.into()) {
            let others = std::mem::replace(&mut self.path, before.clone());
            run(self, arm);
            self.meet(others, &selector);
            if hit == true.into() {
                break;
            }
        }
    }

    fn conditional(&mut self, statement: Node<'a>, arms: &[Node<'a>]) {
        let Some((&arm, rest)) = arms.split_first() else { return };
        let condition = self.condition(arm);
        let then = |walk: &mut Self| match arm.one("expression") {
            None => walk.waveform(statement, arm.all("waveform_chain")),
            expression => walk.assignment(statement, expression),
        };
        self.branch(&condition, then, |walk| walk.conditional(statement, rest));
    }

    fn waveform(&mut self, statement: Node<'a>, elements: impl Iterator<Item = Node<'a>>) {
        for (position, element) in elements.filter(|element| element.kind() == "waveform_element").enumerate() {
            let before = self.effects.written.len();
            self.operands.clear();
            self.assignment(statement, element.one("we_value"));
            if element.one("time").is_some() && self.rests() {
                self.effects.delays = true;
                // `clk <= not clk after 5 ns`, or `reset <= '1', '0' after 20 ns`.
                let target = statement.one("target").and_then(|target| self.place(target));
                let oscillates = element.one("we_value").is_some_and(|value| value.kind() == "not_operator");
                if position > 0 || oscillates && target.is_some_and(|target| self.operands.contains(&target.object)) {
                    self.effects.timed.extend_from_slice(&self.effects.written[before..]);
                }
            }
            self.field(element, "time");
        }
    }

    fn assignment(&mut self, statement: Node<'a>, expression: Option<Node<'a>>) {
        let (Some(target), Some(expression)) = (statement.one("target"), expression) else { return };
        match self.place(expression).zip(self.place(target)) {
            Some((from, to)) if from.is_same(&to) => self.write(&to, true),
            _ => {
                let value = self.value(expression);
                self.assign(target, value);
            }
        }
    }

    fn pass(&mut self, node: Node<'a>) {
        self.steps += 1;
        self.statements(node, BODY);
        self.land(Jump::Next(node.id));
    }

    fn count(&mut self, node: Node<'a>, parameter: Node<'a>) {
        let waits = self.effects.waits.len();
        match self.span(parameter) {
            Ok(span) if span.length() <= if self.has_fuel() { MOST_PASSES } else { 1 } => {
                for index in span.indices() {
                    self.set_variable(parameter, Value::Number(index));
                    self.pass(node);
                }
            }
            span => {
                let index = span.err().unwrap_or(Value::Fixed);
                self.set_variable(parameter, index.clone());
                self.settle(|walk| walk.branch(&index, |walk| walk.pass(node), |_| {}));
            }
        }
        if self.effects.waits.len() > waits {
            self.effects.waits.insert(node.id);
        }
    }

    fn repeat(&mut self, node: Node<'a>) {
        let pass = |walk: &mut Self| {
            let condition = walk.condition(node);
            walk.branch(&condition, |walk| walk.pass(node), |walk| walk.jump(Jump::Exit(node.id)));
        };
        // One by one, for as long as no path has left it.
        let waits = self.effects.waits.len();
        for _ in 0..MOST_PASSES {
            let left = self.jumps.iter().any(|(jump, _)| *jump == Jump::Exit(node.id));
            if left || self.path.is_none() || !self.has_fuel() || self.effects.waits.len() > waits {
                break;
            }
            pass(self);
        }
        self.settle(|walk| {
            let before = walk.path.clone();
            pass(walk);
            walk.path = Path::join(before, walk.path.take());
        });
        self.path = None;
    }

    /// Repeats a step that can only lose knowledge, until it loses none.
    fn settle(&mut self, step: impl Fn(&mut Self)) {
        loop {
            let before = self.path.clone();
            step(self);
            let known = |path: &Option<Path>| path.clone().map(|path| (path.fresh, path.values));
            self.path = Path::join(before.clone(), self.path.clone())
                .map(|joined| Path { resting: self.path.as_ref().and_then(|path| path.resting.clone()), ..joined });
            if known(&self.path) == known(&before) {
                return;
            }
        }
    }

    fn wait(&mut self, node: Node<'a>) {
        if ["sensitivity_list", "condition_clause", "timeout_clause"].iter().all(|field| node.one(field).is_none()) {
            self.effects.waits_for_ever = true;
            self.path = None;
            return;
        }
        self.effects.waits.insert(node.id);
        self.effects.waits_for_time |= node.one("timeout_clause").is_some();
        self.field(node, "timeout_clause");
        if let Some(path) = &mut self.path {
            (path.resting, path.fresh) = (None, BitSet::default());
        }
        self.field(node, "condition_clause");
    }
}
