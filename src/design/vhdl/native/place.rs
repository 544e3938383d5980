//! The bits that a name stands for.

use std::ops::Range;

use super::super::objects::Type;
use super::tree::Node;
use super::value::{Span, Value};
use super::walk::Walk;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    Exact,
    /// Always the same part of these bits, but which is not worked out.
    Fixed,
    /// Another part from one time to the next.
    Varying,
}

/// Part of one object. Bits are numbered through all objects, end to end.
#[derive(Clone)]
pub struct Place<'a> {
    pub object: usize,
    start: u64,
    width: u64,
    /// For each index that is not known, how many values it has and how far apart they lie.
    repeats: Vec<(u64, u64)>,
    /// The array with the first such index.
    outermost: Option<Range<u64>>,
    /// `None` after a slice with unknown bounds: no part of that can be told from another.
    r#type: Option<&'a Type>,
    /// Of an array. A slice, an alias and a parameter have their own.
    pub span: Option<Span>,
    pub precision: Precision,
}

impl<'a> Place<'a> {
    pub fn whole(object: usize, start: u64, r#type: &'a Type) -> Self {
        let place = Self {
            object,
            start,
            width: 0,
            repeats: Vec::new(),
            outermost: None,
            r#type: None,
            span: None,
            precision: Precision::Exact,
        };
        place.narrowed(0, r#type)
    }

    fn narrowed(self, offset: u64, r#type: &'a Type) -> Self {
        let span = match *r#type {
            Type::Array { left, right, length, .. } => Some(Span { left, right, down: (left > right) == (length > 0) }),
            _ => None,
        };
        Self { start: self.start + offset, width: r#type.bits() as u64, r#type: Some(r#type), span, ..self }
    }

    fn blurred(mut self, by: &Value) -> Self {
        self.precision = self.precision.max(if by.is_static() { Precision::Fixed } else { Precision::Varying });
        self
    }

    pub fn index(mut self, index: &Value) -> Self {
        let (Some(Type::Array { element, .. }), Some(span)) = (self.r#type, self.span) else {
            return self.blurred(index);
        };
        let stride = element.bits() as u64;
        match index.number().map(|index| span.position(index)) {
            Some(Some(position)) => self.narrowed((span.length() - 1 - position) * stride, element),
            // It would stop the simulation, so it is never reached.
            Some(None) => Self { width: 0, r#type: None, ..self },
            None => {
                self.outermost.get_or_insert(self.start..self.start + self.width);
                self.repeats.push((span.length(), stride));
                self.narrowed(0, element).blurred(index)
            }
        }
    }

    fn slice(self, part: Result<Span, Value>) -> Self {
        match (self.r#type, self.span, part) {
            (Some(Type::Array { element, .. }), Some(span), Ok(part)) => {
                let stride = element.bits() as u64;
                let right = span.position(part.left).and(span.position(part.right));
                let (offset, length) = right.map_or((0, 0), |right| (span.length() - 1 - right, part.length()));
                Self { start: self.start + offset * stride, width: length * stride, span: Some(part), ..self }
            }
            (.., part) => Self { r#type: None, span: None, ..self.blurred(&part.err().unwrap_or(Value::Fixed)) },
        }
    }

    fn field(self, name: &str) -> Self {
        let Some(Type::Record(fields)) = self.r#type else { return self };
        let Some(at) = fields.iter().position(|(field, _)| field == name) else { return self };
        self.narrowed(fields[..at].iter().map(|(_, field)| field.bits() as u64).sum(), &fields[at].1)
    }

    /// Under the bounds of an alias or a parameter.
    pub fn with_span(self, span: Option<Span>) -> Self {
        let span = span.filter(|span| Some(span.length()) == self.span.map(Span::length)).or(self.span);
        Self { span, ..self }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        let key = |place: &Self| (place.start, place.width, place.precision);
        self.precision == Precision::Exact && key(self) == key(other)
    }

    /// The whole of the array in which a computed index chooses: a memory is stored as one.
    pub fn memory(&self) -> Self {
        let Some(bits) = self.outermost.clone().filter(|_| self.precision == Precision::Varying) else {
            return self.clone();
        };
        Self { start: bits.start, width: bits.end - bits.start, repeats: Vec::new(), r#type: None, ..self.clone() }
    }

    /// All the bits that it may be.
    pub fn ranges(&self) -> Vec<Range<u64>> {
        let mut ranges = vec![self.start..self.start + self.width; 1];
        for &(count, stride) in self.repeats.iter().rev() {
            ranges = match &ranges[..] {
                [only] if only.end - only.start == stride => vec![only.start..only.start + count * stride; 1],
                _ => {
                    let copy = |at| ranges.iter().map(move |bits| bits.start + at * stride..bits.end + at * stride);
                    (0..count).flat_map(copy).collect()
                }
            };
        }
        ranges
    }
}

impl<'a> Walk<'a> {
    /// `None` for what is no part of a signal or variable of the design. Reads the indices, if it is.
    pub fn place(&mut self, name: Node<'a>) -> Option<Place<'a>> {
        let name = name.meaning();
        match name.kind() {
            "indexed_name" => {
                let prefix = self.place(name.one("prefix")?)?;
                Some(name.all("index_list").fold(prefix, |place, index| place.index(&self.value(index))))
            }
            "slice_name" => Some(self.place(name.one("prefix")?)?.slice(self.span(name.one("suffix")?))),
            "selected_element" => Some(self.place(name.one("prefix")?)?.field(name.name())),
            "object_alias_declaration" => Some(self.place(name.one("name")?)?.with_span(self.declared_span(name, 0))),
            "signal_declaration"
            | "variable_declaration"
            | "interface_signal_declaration"
            | "interface_variable_declaration" => match self.parameters.get(&name.id) {
                Some(parameter) => parameter.place.clone(),
                None => self.model.object(self.scope, name),
            },
            _ => None,
        }
    }

    /// A range, or a discrete subtype. Failing that, whether it is fixed or varies.
    pub fn span(&mut self, range: Node<'a>) -> Result<Span, Value> {
        let range = range.meaning();
        match range.kind() {
            "range_expression" => {
                let [left, right] = [["left_limit", "left_limit_expr"], ["right_limit", "right_limit_expr"]]
                    .map(|[folded, written]| range.one(folded).or(range.one(written)))
                    .map(|limit| limit.map_or(Value::Fixed, |limit| self.value(limit)));
                let span = |(left, right)| Span { left, right, down: range.detail() == "downto" };
                left.number().zip(right.number()).map(span).ok_or_else(|| Value::derived([&left, &right]))
            }
            "range_array_attribute" => self.attribute_span(range).ok_or(Value::Fixed),
            "reverse_range_array_attribute" => {
                let Span { left, right, down } = self.attribute_span(range).ok_or(Value::Fixed)?;
                Ok(Span { left: right, right: left, down: !down })
            }
            _ => {
                let inner =
                    ["range_constraint", "type", "type_definition", "parent_type"].map(|field| range.one(field));
                self.span(inner.into_iter().flatten().next().ok_or(Value::Fixed)?)
            }
        }
    }

    /// The index range that an attribute of an array speaks of.
    pub fn attribute_span(&mut self, attribute: Node<'a>) -> Option<Span> {
        let dimension = attribute.one("parameter").map_or(Some(1), |parameter| self.value(parameter).number())?;
        self.array_span(attribute.one("prefix")?, usize::try_from(dimension - 1).ok()?)
    }

    /// The bounds of an array or array type. This reads nothing of the array.
    pub fn array_span(&mut self, array: Node<'a>, dimension: usize) -> Option<Span> {
        let array = array.meaning();
        if let Some(place) = self.place(array) {
            return (0..dimension).fold(place, |place, _| place.index(&Value::Fixed)).span;
        }
        if let Some(span) = self.declared_span(array, dimension) {
            return Some(span);
        }
        let inner = match array.kind() {
            "object_alias_declaration" => array.one("name"),
            "type_conversion" | "qualified_expression" | "parenthesis_expression" => array.one("expression"),
            _ => None,
        };
        if let Some(inner) = inner {
            return self.array_span(inner, dimension);
        }
        let passed = self.parameters.get(&array.id).and_then(|parameter| parameter.span).filter(|_| dimension == 0);
        passed.or_else(|| match self.value(array) {
            Value::Array(span, _) if dimension == 0 => Some(span),
            _ => None,
        })
    }

    /// The bounds that the subtype of `node` gives.
    pub fn declared_span(&mut self, node: Node<'a>, dimension: usize) -> Option<Span> {
        let subtype = node.one("type").or(node.one("type_definition")).unwrap_or(node);
        let mut subtypes = std::iter::successors(Some(subtype), |subtype| subtype.one("parent_type"));
        let constraint = subtypes.find_map(|subtype| {
            let listed =
                |field| subtype.all(field).nth(dimension).filter(|_| subtype.kind() == "array_subtype_definition");
            listed("index_constraint_list")
                .or_else(|| listed("index_subtype_list").filter(|it| it.kind() != "simple_name"))
        })?;
        self.span(constraint).ok()
    }
}
