//! What is known of a value without running the design.

use std::rc::Rc;

use serde::Deserialize;

/// The most elements of an array whose values are followed.
pub const MOST_ELEMENTS: u64 = 1024;

/// The positions of `'0'` and `'1'` in `std_ulogic`.
const LOGIC: [i64; 2] = [2, 3];

#[derive(Clone, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Value {
    /// An integer, or a position in an enum.
    Number(i64),
    /// From left to right.
    Array(Span, Rc<Vec<Value>>),
    Record(Rc<Vec<Value>>),
    /// The same throughout the simulation, but not worked out.
    Fixed,
    Varying,
    /// A condition that has this value between clock edges, and any at an edge.
    Resting(bool),
}

/// A discrete range.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub struct Span {
    pub left: i64,
    pub right: i64,
    pub down: bool,
}

impl Span {
    pub fn low(self) -> i64 {
        if self.down { self.right } else { self.left }
    }

    pub fn high(self) -> i64 {
        if self.down { self.left } else { self.right }
    }

    pub fn length(self) -> u64 {
        if self.low() > self.high() { 0 } else { self.left.abs_diff(self.right).saturating_add(1) }
    }

    /// Counted from the left.
    pub fn position(self, index: i64) -> Option<u64> {
        (self.low()..=self.high()).contains(&index).then(|| index.abs_diff(self.left))
    }

    pub fn indices(self) -> impl Iterator<Item = i64> {
        (0..self.length() as i64).map(move |step| if self.down { self.left - step } else { self.left + step })
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Number(truth.into())
    }
}

impl Value {
    pub fn number(&self) -> Option<i64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn is_static(&self) -> bool {
        match self {
            Self::Number(_) | Self::Fixed => true,
            Self::Array(_, parts) | Self::Record(parts) => parts.iter().all(Self::is_static),
            Self::Varying | Self::Resting(_) => false,
        }
    }

    /// The result of an operation on these that is not worked out.
    pub fn derived<'a>(operands: impl IntoIterator<Item = &'a Self>) -> Self {
        if operands.into_iter().all(Self::is_static) { Self::Fixed } else { Self::Varying }
    }

    /// Where two paths meet.
    pub fn either(&self, other: &Self) -> Self {
        let parts = |a: &[Self], b: &[Self]| Rc::new(a.iter().zip(b).map(|(a, b)| a.either(b)).collect());
        match (self, other) {
            _ if self == other => self.clone(),
            (Self::Record(a), Self::Record(b)) => Self::Record(parts(a, b)),
            (Self::Array(span, a), Self::Array(same, b)) if span == same => Self::Array(*span, parts(a, b)),
            _ => Self::Varying,
        }
    }

    pub fn with_span(self, span: Option<Span>) -> Self {
        match (self, span) {
            (Self::Array(own, parts), Some(span)) if own.length() == span.length() => Self::Array(span, parts),
            (value, _) => value,
        }
    }

    pub fn element(&self, index: &Self) -> Self {
        let part = match (self, index) {
            (Self::Array(span, parts), Self::Number(index)) => {
                span.position(*index).and_then(|at| parts.get(at as usize))
            }
            (Self::Record(parts), Self::Number(at)) => parts.get(*at as usize),
            _ => None,
        };
        part.cloned().unwrap_or_else(|| Self::derived([self, index]))
    }

    pub fn with_element(mut self, index: &Self, value: Self) -> Self {
        let part = match (&mut self, index) {
            (Self::Array(span, parts), Self::Number(index)) => span.position(*index).map(|at| (parts, at as usize)),
            (Self::Record(parts), Self::Number(at)) => Some((parts, *at as usize)),
            _ => None,
        };
        let Some(part) = part.and_then(|(parts, at)| Rc::make_mut(parts).get_mut(at)) else {
            return Self::derived([&self, index, &value]);
        };
        *part = value;
        self
    }

    /// Whether the two are equal, where that is known.
    pub fn equals(&self, other: &Self) -> Option<bool> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Some(a == b),
            (Self::Array(_, a), Self::Array(_, b)) | (Self::Record(a), Self::Record(b)) => {
                let parts: Option<Vec<bool>> = a.iter().zip(b.iter()).map(|(a, b)| a.equals(b)).collect();
                Some(a.len() == b.len() && !parts?.contains(&false))
            }
            _ => None,
        }
    }

    pub fn inverse(&self) -> Self {
        match self {
            Self::Number(truth) => (*truth == 0).into(),
            Self::Resting(truth) => Self::Resting(!truth),
            other => other.clone(),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Number(0), _) | (_, Self::Number(0)) => false.into(),
            (Self::Number(_), only) | (only, Self::Number(_)) => only.clone(),
            (Self::Resting(false), _) | (_, Self::Resting(false)) => Self::Resting(false),
            (Self::Resting(true), Self::Resting(true)) => Self::Resting(true),
            _ => Self::derived([self, other]),
        }
    }

    pub fn or(&self, other: &Self) -> Self {
        self.inverse().and(&other.inverse()).inverse()
    }

    /// One of GHDL's predefined operations, by its name.
    pub fn operation(name: &str, operands: &[Self]) -> Self {
        let name = name.trim_start_matches("IIR_PREDEFINED_");
        let (family, operation) = name.split_once('_').unwrap_or_default();
        let known = match (family, operation, operands) {
            ("BOOLEAN" | "BIT", _, _) => Self::logical(operation, operands),
            ("ENUM" | "ARRAY" | "RECORD", "EQUALITY", [a, b]) => Self::same(a, b),
            ("ENUM" | "ARRAY" | "RECORD", "INEQUALITY", [a, b]) => Self::same(a, b).map(|same| same.inverse()),
            ("INTEGER" | "ENUM", _, [Self::Number(a)]) => arithmetic(operation, 0, *a).map(Self::Number),
            ("INTEGER" | "ENUM", _, [Self::Number(a), Self::Number(b)]) => {
                arithmetic(operation, *a, *b).map(Self::Number)
            }
            ("IEEE", _, _) => Self::ieee(operation, operands),
            _ => None,
        };
        known.unwrap_or_else(|| Self::derived(operands))
    }

    fn same(a: &Self, b: &Self) -> Option<Self> {
        match (a, b) {
            (Self::Resting(rests), Self::Number(truth)) | (Self::Number(truth), Self::Resting(rests)) => {
                Some(Self::Resting(*rests == (*truth == 1)))
            }
            _ => a.equals(b).map(Self::from),
        }
    }

    fn logical(operation: &str, operands: &[Self]) -> Option<Self> {
        Some(match (operation, operands) {
            ("CONDITION", [a]) => a.clone(),
            ("NOT", [a]) => a.inverse(),
            ("AND", [a, b]) => a.and(b),
            ("OR", [a, b]) => a.or(b),
            ("NAND", [a, b]) => a.and(b).inverse(),
            ("NOR", [a, b]) => a.or(b).inverse(),
            ("XOR", [a, b]) => Self::same(a, b)?.inverse(),
            ("XNOR", [a, b]) => Self::same(a, b)?,
            _ => return None,
        })
    }

    fn ieee(operation: &str, operands: &[Self]) -> Option<Self> {
        let level = |value: &Self| LOGIC.iter().position(|&it| value.number() == Some(it)).map(|level| level as i64);
        match (operation, operands) {
            ("1164_CONDITION_OPERATOR", [a]) => level(a).map(Self::Number),
            ("NUMERIC_STD_TOINT_UNS_NAT", [Self::Array(_, bits)]) => {
                bits.iter().try_fold(0i64, |sum, bit| sum.checked_mul(2)?.checked_add(level(bit)?)).map(Self::Number)
            }
            _ => {
                let levels: Option<Vec<_>> = operands.iter().map(|it| level(it).map(Self::Number)).collect();
                let result = Self::logical(operation.strip_prefix("1164_SCALAR_")?, &levels?)?.number()?;
                Some(Self::Number(LOGIC[result as usize]))
            }
        }
    }
}

/// An operation with one operand has 0 for `a`.
fn arithmetic(operation: &str, a: i64, b: i64) -> Option<i64> {
    match operation {
        "PLUS" | "IDENTITY" => a.checked_add(b),
        "MINUS" | "NEGATION" => a.checked_sub(b),
        "ABSOLUTE" => b.checked_abs(),
        "MUL" => a.checked_mul(b),
        "DIV" => a.checked_div(b),
        "REM" => a.checked_rem(b),
        "MOD" => a.checked_rem(b)?.checked_add(b)?.checked_rem(b),
        "EXP" => a.checked_pow(b.try_into().ok()?),
        "MINIMUM" => Some(a.min(b)),
        "MAXIMUM" => Some(a.max(b)),
        "EQUALITY" => Some((a == b).into()),
        "INEQUALITY" => Some((a != b).into()),
        "LESS" => Some((a < b).into()),
        "LESS_EQUAL" => Some((a <= b).into()),
        "GREATER" => Some((a > b).into()),
        "GREATER_EQUAL" => Some((a >= b).into()),
        _ => None,
    }
}
