//! Calls of functions, operators and procedures.

use super::place::Place;
use super::tree::Node;
use super::value::{Span, Value};
use super::walk::{Jump, Path, Walk};

/// Calls within calls that are followed.
const MOST_DEPTH: usize = 48;

/// What a parameter of a call in progress stands for.
#[derive(Clone)]
pub struct Parameter<'a> {
    pub place: Option<Place<'a>>,
    pub span: Option<Span>,
}

/// A formal, and its actual; or several, each for a part of it.
type Association<'a> = (Node<'a>, Vec<Node<'a>>);

impl<'a> Walk<'a> {
    pub fn call(&mut self, call: Node<'a>) -> Value {
        let Some(callee) = call.one("implementation").map(Node::meaning) else { return Value::Varying };
        let body = callee.completion().filter(|_| self.depth < if self.has_fuel() { MOST_DEPTH } else { 4 });
        let associations = associations(call, callee);
        let by_name =
            |formal: Node| ["interface_signal_declaration", "interface_variable_declaration"].contains(&formal.kind());
        let mut values = Vec::new();
        for (formal, actuals) in &associations {
            values.push(match actuals[..] {
                [actual] if by_name(*formal) && body.is_some() => self.computed(actual),
                _ if formal.detail() == "out" => Value::Varying,
                [actual] => self.value(actual),
                _ => Value::derived(&actuals.iter().map(|&actual| self.value(actual)).collect::<Vec<_>>()),
            });
            // The left operand may spare the right one from being read.
            match (callee.detail(), &values[..]) {
                ("IIR_PREDEFINED_BOOLEAN_AND", [Value::Number(0)]) => return false.into(),
                ("IIR_PREDEFINED_BOOLEAN_OR", [Value::Number(1)]) => return true.into(),
                _ => {}
            }
        }
        let closed = callee.kind() == "function_declaration"
            && (!callee.is_impure() || callee.detail() != "IIR_PREDEFINED_NONE")
            && !associations.iter().any(|&(formal, _)| by_name(formal));
        let fixed = values.iter().all(Value::is_static);
        match body {
            Some(_) if closed && !fixed => Value::Varying,
            Some(body) => {
                let result = self.enter(body, &associations, values);
                if closed && !result.is_static() { Value::Fixed } else { result }
            }
            None if ["rising_edge", "falling_edge"].contains(&callee.name()) => Value::Resting(false),
            None if closed => Value::operation(callee.detail(), &values),
            None => {
                let written = associations.iter().filter(|(formal, _)| formal.detail().ends_with("out"));
                written.flat_map(|(_, actuals)| actuals).for_each(|&actual| self.assign(actual, Value::Varying));
                Value::Varying
            }
        }
    }

    fn enter(&mut self, body: Node<'a>, associations: &[Association<'a>], values: Vec<Value>) -> Value {
        let specification = body.one("subprogram_specification").unwrap_or(body);
        let formals: Vec<_> = specification.all("interface_declaration_chain").collect();
        let locals = || {
            body.all("declaration_chain")
                .filter(|it| ["variable_declaration", "constant_declaration"].contains(&it.kind()))
        };
        // A recursive call has the same declarations as its caller.
        let shadowed: Vec<_> = formals.iter().copied().chain(locals()).map(|it| (it, self.variable(it))).collect();
        let mut parameters = Vec::new();
        for (formal, (_, actuals)) in formals.iter().zip(associations) {
            let whole = if let [only] = actuals[..] { Some(only) } else { None };
            let span = self.declared_span(*formal, 0).or_else(|| self.array_span(whole?, 0));
            let place = whole.and_then(|actual| self.place(actual)).map(|place| place.with_span(span));
            parameters.push(Parameter { place, span });
        }
        let outer = self.parameters.clone();
        for ((formal, parameter), value) in formals.iter().zip(parameters).zip(values) {
            self.set_variable(*formal, value.with_span(parameter.span));
            self.parameters.insert(formal.id, parameter);
        }
        for local in locals() {
            let value = self.initial(local);
            self.set_variable(local, value);
        }
        let (jumps, results) = (std::mem::take(&mut self.jumps), std::mem::take(&mut self.results));
        self.depth += 1;
        self.statements(body, "sequential_statement_chain");
        self.depth -= 1;
        self.land(Jump::Return);
        self.jumps = jumps;
        let result = outcome(&std::mem::replace(&mut self.results, results));
        let finals: Vec<_> = formals.iter().map(|&formal| self.variable(formal)).collect();
        self.parameters = outer;
        if let Some(Path { values, .. }) = &mut self.path {
            for (declaration, value) in shadowed {
                values.remove(&declaration.id);
                values.extend(value.map(|value| (declaration.id, value)));
            }
        }
        for ((formal, actuals), value) in
            associations.iter().zip(finals).filter(|((it, _), _)| it.detail().ends_with("out"))
        {
            match actuals[..] {
                [actual] if formal.kind() == "interface_variable_declaration" => {
                    self.remember(actual, value.unwrap_or(Value::Varying))
                }
                [_] => {}
                _ => actuals.iter().for_each(|&actual| self.assign(actual, Value::Varying)),
            }
        }
        result
    }
}

/// What a function gives, from each value that it returns and whether it can do so between edges.
fn outcome(results: &[(Value, bool)]) -> Value {
    let merged = |edges: bool| {
        results.iter().filter(|(_, rests)| edges || *rests).map(|(value, _)| value.clone()).reduce(|a, b| a.either(&b))
    };
    match (merged(true), merged(false)) {
        (Some(Value::Varying), Some(Value::Number(truth @ (0 | 1)))) => Value::Resting(truth == 1),
        (all, _) => all.unwrap_or(Value::Varying),
    }
}

/// In the order of the formals.
fn associations<'a>(call: Node<'a>, callee: Node<'a>) -> Vec<Association<'a>> {
    let mut all: Vec<Association> = callee.all("interface_declaration_chain").map(|it| (it, Vec::new())).collect();
    let operands = ["left", "right", "operand"].into_iter().filter_map(|field| call.one(field));
    all.iter_mut().zip(operands).for_each(|((_, actuals), operand)| actuals.push(operand));
    for (position, association) in call.all("parameter_association_chain").enumerate() {
        let formal = std::iter::successors(association.one("formal"), |name| name.one("prefix")).last();
        let position =
            formal.map_or(Some(position), |formal| all.iter().position(|(it, _)| it.name() == formal.name()));
        if let Some((_, actuals)) = position.and_then(|position| all.get_mut(position)) {
            actuals.extend(association.one("actual"));
        }
    }
    for (formal, actuals) in all.iter_mut().filter(|(_, actuals)| actuals.is_empty()) {
        actuals.extend(formal.one("default_value"));
    }
    all
}
