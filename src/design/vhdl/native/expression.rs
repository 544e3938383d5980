//! Expressions: what they read, and what is known of their values.

use std::rc::Rc;

use super::place::Precision;
use super::tree::Node;
use super::value::{MOST_ELEMENTS, Span, Value};
use super::walk::Walk;

impl<'a> Walk<'a> {
    /// Evaluates an expression, and notes what it reads.
    pub fn value(&mut self, expression: Node<'a>) -> Value {
        let node = expression.meaning();
        let Some(place) = self.place(node) else { return self.computed(node) };
        self.read(&place);
        // Another process may change what is declared outside this one.
        let own = self.model.hierarchy.objects[place.object].scope == self.scope;
        let known = own && place.precision == Precision::Exact;
        if known { self.computed(node) } else { Value::Varying }
    }

    pub fn field(&mut self, node: Node<'a>, field: &'static str) -> Value {
        node.one(field).map_or(Value::Fixed, |inner| self.value(inner))
    }

    /// Of a name, this reads only the indices.
    pub fn computed(&mut self, node: Node<'a>) -> Value {
        let node = node.meaning();
        match node.kind() {
            "integer_literal" | "enumeration_literal" => node.number().map_or(Value::Fixed, Value::Number),
            "string_literal8" => self.string(node).unwrap_or(Value::Fixed),
            "simple_aggregate" => {
                let parts = node.all("simple_aggregate_list").map(|part| self.value(part)).collect();
                self.array(node, parts)
            }
            "aggregate" => self.aggregate(node),
            "constant_declaration" | "interface_constant_declaration" | "iterator_declaration" => self.constant(node),
            "variable_declaration" | "interface_variable_declaration" => self.variable(node).unwrap_or(Value::Varying),
            "guard_signal_declaration" => self.field(node, "guard_expression"),
            "object_alias_declaration" => self.part_of(node, "name").with_span(self.declared_span(node, 0)),
            "parenthesis_expression" => self.field(node, "expression"),
            "qualified_expression" | "type_conversion" => {
                self.field(node, "expression").with_span(self.declared_span(node, 0))
            }
            "selected_element" => self.part_of(node, "prefix").element(&field_position(node)),
            "indexed_name" => {
                let indices: Vec<_> = node.all("index_list").map(|index| self.value(index)).collect();
                indices.iter().fold(self.part_of(node, "prefix"), |array, index| array.element(index))
            }
            "slice_name" => match (self.part_of(node, "prefix"), node.one("suffix").map(|range| self.span(range))) {
                (array, Some(Ok(span))) if span.length() <= MOST_ELEMENTS => Value::Array(
                    span,
                    Rc::new(span.indices().map(|index| array.element(&Value::Number(index))).collect()),
                ),
                (array, span) => Value::derived([&array, &span.and_then(Result::err).unwrap_or(Value::Fixed)]),
            },
            "event_attribute" | "active_attribute" => Value::Resting(false),
            "stable_attribute" | "quiet_attribute" if node.one("parameter").is_none() => Value::Resting(true),
            kind if kind.ends_with("_array_attribute") => limit(kind, self.attribute_span(node)),
            kind if kind.ends_with("_type_attribute") => {
                limit(kind, node.one("prefix").and_then(|it| self.span(it).ok()))
            }
            "pos_attribute" | "val_attribute" => self.field(node, "parameter"),
            kind @ ("succ_attribute" | "pred_attribute") => {
                let step = Value::Number(if kind == "succ_attribute" { 1 } else { -1 });
                Value::operation("INTEGER_PLUS", &[self.field(node, "parameter"), step])
            }
            _ if node.one("implementation").is_some() => self.call(node),
            kind if kind.contains("signal") || kind.contains("file") || kind.starts_with("external") => Value::Varying,
            _ => {
                let fields = ["prefix", "parameter", "expression"].into_iter().filter_map(|field| node.one(field));
                Value::derived(&fields.map(|inner| self.value(inner)).collect::<Vec<_>>())
            }
        }
    }

    fn part_of(&mut self, name: Node<'a>, field: &'static str) -> Value {
        name.one(field).map_or(Value::Varying, |whole| self.computed(whole))
    }

    fn constant(&mut self, declaration: Node<'a>) -> Value {
        if let Some(value) = self.variable(declaration).or_else(|| self.model.constant(self.scope, declaration)) {
            return value;
        }
        if declaration.kind() != "constant_declaration" {
            return Value::Fixed;
        }
        // Only those of packages, and those that analysis fixes, are left: each has one value.
        if let Some(value) = self.model.constants.borrow().get(&declaration.id) {
            return value.clone();
        }
        self.model.constants.borrow_mut().insert(declaration.id, Value::Fixed);
        let value = Walk::new(self.model, self.scope).initial(declaration.completion().unwrap_or(declaration));
        let value = if value.is_static() { value } else { Value::Fixed };
        self.model.constants.borrow_mut().insert(declaration.id, value.clone());
        value
    }

    /// The value that a declaration gives.
    pub fn initial(&mut self, declaration: Node<'a>) -> Value {
        let span = self.declared_span(declaration, 0);
        match (declaration.one("default_value"), span) {
            (Some(value), _) => self.value(value).with_span(span),
            (None, Some(span)) if span.length() <= MOST_ELEMENTS => {
                Value::Array(span, Rc::new(vec![Value::Fixed; span.length() as usize]))
            }
            (None, _) => match fields(declaration).count() {
                0 => limit("left", declaration.one("type").and_then(|subtype| self.span(subtype).ok())),
                count => Value::Record(Rc::new(vec![Value::Fixed; count])),
            },
        }
    }

    fn array(&mut self, node: Node<'a>, parts: Vec<Value>) -> Value {
        let span = Span { left: 0, right: parts.len() as i64 - 1, down: false };
        Value::Array(span, Rc::new(parts)).with_span(self.declared_span(node, 0))
    }

    /// The tree lacks the characters of a string, so they come from the source.
    fn string(&mut self, literal: Node<'a>) -> Option<Value> {
        let text = self.model.literal(literal).filter(|text| Some(text.len() as i64) == literal.number())?;
        let element = bases(literal).find_map(|array| array.one("element_subtype"))?;
        let labels = bases(element).find(|it| it.kind() == "enumeration_type_definition")?;
        let position = |&byte: &u8| match labels.all("enumeration_literal_list").nth(255) {
            Some(_) => Some(byte.into()),
            None => labels.all("enumeration_literal_list").position(|it| it.name().as_bytes() == [b'\'', byte, b'\'']),
        };
        let parts = text.iter().map(|byte| Some(Value::Number(position(byte)? as i64))).collect::<Option<_>>()?;
        Some(self.array(literal, parts))
    }

    fn aggregate(&mut self, aggregate: Node<'a>) -> Value {
        let mut choices: Vec<(Node, Value)> = Vec::new();
        for choice in aggregate.all("association_choices_chain") {
            let shared = choices.last().map_or(Value::Fixed, |(_, value)| value.clone());
            choices.push((choice, choice.one("associated_expr").map_or(shared, |part| self.value(part))));
        }
        let unknown = Value::derived(choices.iter().map(|(_, value)| value));
        self.arranged(aggregate, &choices).unwrap_or(unknown)
    }

    fn arranged(&mut self, aggregate: Node<'a>, choices: &[(Node<'a>, Value)]) -> Option<Value> {
        let count = fields(aggregate).count() as i64;
        let record = (count > 0).then_some(Span { left: 0, right: count - 1, down: false });
        let span = record.or_else(|| self.declared_span(aggregate, 0)).filter(|span| span.length() <= MOST_ELEMENTS)?;
        let base = |node| bases(node).last().map(|base| base.id);
        let mut parts = vec![None; span.length() as usize];
        for (position, (choice, value)) in choices.iter().enumerate() {
            // In VHDL-2008 a part may be a slice.
            if choice.one("associated_expr").is_some_and(|part| base(part) == base(aggregate)) {
                return None;
            }
            let indices: Vec<i64> = match choice.kind() {
                "choice_by_none" => span.indices().nth(position).into_iter().collect(),
                "choice_by_name" => vec![choice.one("choice_name")?.meaning().number()?],
                "choice_by_expression" => vec![self.field(*choice, "choice_expression").number()?],
                "choice_by_range" => self.span(choice.one("choice_range")?).ok()?.indices().take(parts.len()).collect(),
                _ => span.indices().collect(),
            };
            for index in indices {
                parts[span.position(index)? as usize].get_or_insert_with(|| value.clone());
            }
        }
        let parts = Rc::new(parts.into_iter().collect::<Option<_>>()?);
        Some(if record.is_some() { Value::Record(parts) } else { Value::Array(span, parts) })
    }

    /// Keeps what is known of a variable after an assignment to `target`.
    pub fn remember(&mut self, target: Node<'a>, value: Value) {
        let target = target.meaning();
        let Some(whole) = target.one("prefix").or(target.one("name")) else {
            let value = value.with_span(self.declared_span(target, 0));
            return self.set_variable(target, value);
        };
        let old = self.computed(whole);
        let new = match (target.kind(), &target.all("index_list").collect::<Vec<_>>()[..]) {
            ("selected_element", _) => old.with_element(&field_position(target), value),
            ("indexed_name", &[index]) => old.with_element(&self.value(index), value),
            _ => Value::derived([&self.computed(target), &old, &value]),
        };
        self.remember(whole, new);
    }
}

/// The subtype of `node`, then those from which it derives.
fn bases(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(node.one("type").or(Some(node)), |subtype| subtype.one("parent_type"))
}

fn fields(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    bases(node).last().into_iter().flat_map(|base| base.all("elements_declaration_list"))
}

fn field_position(name: Node) -> Value {
    name.one("named_entity").and_then(Node::number).map_or(Value::Fixed, Value::Number)
}

fn limit(attribute: &str, span: Option<Span>) -> Value {
    let Some(span) = span else { return Value::Fixed };
    match attribute.split('_').next() {
        Some("left") => Value::Number(span.left),
        Some("right") => Value::Number(span.right),
        Some("low") => Value::Number(span.low()),
        Some("high") => Value::Number(span.high()),
        Some("length") => Value::Number(span.length() as i64),
        _ => Value::Fixed,
    }
}
