//! An `if` with its `else if`s, or a `case`: which arms can be taken, and whether one must be.

use super::path::Path;
use super::selection::Selection;
use super::value::{Evaluator, Pattern, WIDEST, mask, signed};
use crate::design::verilog::tree::{Node, Slot};
use crate::design::verilog::types::Types;

/// Conditions are tried on all values of at most this many bits.
const MOST_TRIED_BITS: usize = 10;

pub struct Choice<'t> {
    /// What a `case` compares its labels with.
    pub selector: Option<Node<'t>>,
    /// In the order in which they are tried. The last has no tests: `else` or `default`, empty if missing.
    pub arms: Vec<Arm<'t>>,
}

pub struct Arm<'t> {
    pub tests: Vec<Node<'t>>,
    pub body: Vec<Node<'t>>,
}

impl<'t> Arm<'t> {
    fn of(node: Node<'t>) -> Self {
        Self { tests: node.in_slot(Slot::Condition).collect(), body: node.in_slot(Slot::Other).collect() }
    }
}

impl<'t> Choice<'t> {
    pub fn of_if(mut node: Node<'t>) -> Self {
        let mut arms = Vec::new();
        loop {
            arms.push(Arm::of(node));
            let mut body: Vec<Node> = node.in_slot(Slot::Else).collect();
            while let [block] = body[..]
                && block.kind() == "BEGIN"
            {
                body = block.children().collect();
            }
            match body[..] {
                [next] if next.kind() == "IF" => node = next,
                _ => {
                    arms.push(Arm { tests: Vec::new(), body });
                    return Self { selector: None, arms };
                }
            }
        }
    }

    pub fn of_case(node: Node<'t>) -> Self {
        let items = node.children().filter(|item| item.kind() == "CASEITEM").map(Arm::of);
        let (default, mut arms): (Vec<Arm>, Vec<Arm>) = items.partition(|arm| arm.tests.is_empty());
        arms.push(Arm { tests: Vec::new(), body: default.into_iter().flat_map(|arm| arm.body).collect() });
        Self { selector: node.child(0), arms }
    }

    fn tests(&self) -> impl Iterator<Item = Node<'t>> {
        self.arms.iter().flat_map(|arm| arm.tests.iter().copied())
    }

    /// For each arm, whether it can be taken.
    pub fn possible(&self, evaluator: Evaluator<'_, 't>) -> Vec<bool> {
        let mut decided = false;
        let possible = self.arms.iter().map(|arm| {
            let results: Vec<_> = arm.tests.iter().map(|&test| self.passes(test, evaluator)).collect();
            let possible = !decided && (results.is_empty() || results.iter().any(|&result| result != Some(false)));
            decided |= results.contains(&Some(true));
            possible
        });
        possible.collect()
    }

    fn passes(&self, test: Node<'t>, evaluator: Evaluator<'_, 't>) -> Option<bool> {
        let Some(selector) = self.selector else { return evaluator.truth(test) };
        match evaluator.value(selector).zip(label(test, evaluator)) {
            Some((value, patterns)) => Some(patterns.iter().any(|pattern| pattern.overlaps(Pattern::exactly(value)))),
            None => evaluator.same(selector, test),
        }
    }

    /// Whether some test passes, whatever zeros and ones the signals hold.
    pub fn is_exhaustive(&self, types: &Types<'t>) -> bool {
        self.labels_cover_selector(types).unwrap_or(false) || self.passes_for_all_values(types)
    }

    fn labels_cover_selector(&self, types: &Types<'t>) -> Option<bool> {
        let evaluator = Evaluator { types, path: None };
        let selector = self.selector.filter(|&selector| types.bits(selector) <= WIDEST)?;
        let labels: Vec<Pattern> = self.tests().filter_map(|test| label(test, evaluator)).flatten().collect();
        let whole = mask(types.bits(selector));
        if selector.kind() != "EXTENDS" {
            return Some(covers(&labels, fixed_bits(selector, evaluator)?));
        }
        let sign = whole & !mask(types.bits(selector.child(0)?) - 1);
        Some([0, sign].into_iter().all(|value| covers(&labels, Pattern { value, known: sign | !whole })))
    }

    fn passes_for_all_values(&self, types: &Types<'t>) -> bool {
        let mut inputs = Vec::new();
        let evaluator = Evaluator { types, path: None };
        if self.tests().chain(self.selector).try_for_each(|test| add_inputs(test, evaluator, &mut inputs)).is_none() {
            return false;
        }
        (0..1 << inputs.len()).all(|values: u128| {
            let mut path = Path::default();
            for (position, &(variable, bit)) in inputs.iter().enumerate() {
                path.set_value(variable, Some(path.value(variable).unwrap_or(0) | (values >> position & 1) << bit));
            }
            self.tests().any(|test| self.passes(test, Evaluator { types, path: Some(&path) }) == Some(true))
        })
    }
}

/// Lists the bits of variables that an expression reads; `None` if they are too many to try.
fn add_inputs<'t>(node: Node<'t>, evaluator: Evaluator<'_, 't>, inputs: &mut Vec<(Node<'t>, u64)>) -> Option<()> {
    let Some(selection) = Selection::of(node, evaluator).filter(Selection::is_fixed) else {
        return node.children().try_for_each(|child| add_inputs(child, evaluator, inputs));
    };
    let variable = selection.reference.target()?;
    for bit in (selection.offset..selection.offset + selection.width).filter(|_| !variable.is_parameter()) {
        if !inputs.contains(&(variable, bit)) {
            inputs.push((variable, bit));
        }
        if inputs.len() > MOST_TRIED_BITS || bit >= WIDEST {
            return None;
        }
    }
    Some(())
}

/// The values that a label of a `case` matches.
fn label<'t>(test: Node<'t>, evaluator: Evaluator<'_, 't>) -> Option<Vec<Pattern>> {
    if test.kind() != "INSIDERANGE" {
        return Some(vec![evaluator.pattern(test)?]);
    }
    let (low, high) = (evaluator.value(test.child(0)?)?, evaluator.value(test.child(1)?)?);
    let width = evaluator.types.bits(test.child(0)?);
    let crosses_zero = signed(low, width) < 0 && signed(high, width) >= 0;
    let spans = if crosses_zero { vec![(low, mask(width)), (0, high)] } else { vec![(low, high)] };
    let mut patterns = Vec::new();
    for (mut low, high) in spans {
        while low <= high {
            let size = low.trailing_zeros().min((high - low).checked_add(1)?.ilog2());
            patterns.push(Pattern { value: low, known: !mask(size.into()) });
            low = low.checked_add(1 << size)?;
        }
    }
    Some(patterns)
}

/// The bits of an expression that never change.
fn fixed_bits<'t>(node: Node<'t>, evaluator: Evaluator<'_, 't>) -> Option<Pattern> {
    let width = evaluator.types.bits(node);
    let operand = |position| fixed_bits(node.child(position)?, evaluator);
    Some(match (node.kind(), evaluator.value(node)) {
        (_, Some(value)) => Pattern::exactly(value),
        ("EXTEND", _) => operand(0)?,
        ("REPLICATE", _) if evaluator.types.bits(node.child(0)?) == width => operand(0)?,
        ("CONCAT", _) => operand(0)?.above(operand(1)?, evaluator.types.bits(node.child(1)?)),
        ("AND", _) => {
            let zeros = |side: Pattern| side.known & !side.value;
            Pattern { value: 0, known: zeros(operand(0)?) | zeros(operand(1)?) }
        }
        _ => Pattern { value: 0, known: !mask(width) },
    })
}

/// Whether every value of `space` matches a label.
fn covers(labels: &[Pattern], space: Pattern) -> bool {
    let labels: Vec<Pattern> = labels.iter().copied().filter(|label| label.overlaps(space)).collect();
    // Splitting on the widest label's bits keeps a priority encoder from costing 2^n.
    let open = labels.iter().map(|label| label.known & !space.known).min_by_key(|open| open.count_ones());
    match open {
        None => false,
        Some(0) => true,
        Some(open) => {
            let bit = 1 << open.trailing_zeros();
            let half = |value| Pattern { value: space.value & !bit | value, known: space.known | bit };
            covers(&labels, half(0)) && covers(&labels, half(bit))
        }
    }
}
