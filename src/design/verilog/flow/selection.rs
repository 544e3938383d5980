//! Which bits of which variable an expression such as `mem[a].tag[3:0]` names.

use super::value::Evaluator;
use crate::design::verilog::bits::Bits;
use crate::design::verilog::tree::Node;

#[derive(Clone)]
pub struct Selection<'t> {
    /// The `VARREF` or `VARXREF` at its root.
    pub reference: Node<'t>,
    pub offset: u64,
    pub width: u64,
    /// For each computed index, from the outermost: the bits of an element, and the number of elements.
    computed: Vec<(u64, u64)>,
    /// It lies somewhere within these bits, at a computed offset.
    sliding: bool,
}

pub fn is_select(node: Node) -> bool {
    matches!(node.kind(), "SEL" | "ARRAYSEL" | "SLICESEL" | "STRUCTSEL")
}

/// The reference under a chain of selects, if there is one.
pub fn root(node: Node<'_>) -> Option<Node<'_>> {
    let chain = std::iter::successors(Some(node), |&node| node.child(0).filter(|_| is_select(node)));
    chain.last().filter(|root| root.is_reference())
}

impl<'t> Selection<'t> {
    pub fn of(node: Node<'t>, evaluator: Evaluator<'_, 't>) -> Option<Self> {
        if node.is_reference() {
            let width = evaluator.types.bits(node.target()?);
            return Some(Self { reference: node, offset: 0, width, computed: Vec::new(), sliding: false });
        }
        let from = node.child(0).filter(|_| is_select(node))?;
        let mut selection = Self::of(from, evaluator)?;
        if selection.sliding {
            return Some(selection);
        }
        let (whole, width) = (evaluator.types.of(from), evaluator.types.bits(node));
        let index = node.child(1).and_then(|index| evaluator.index(index));
        let start = match node.kind() {
            "SEL" => index,
            "STRUCTSEL" => Some(whole.offset_of(node.name())),
            _ => index.zip(whole.element_bits).map(|(index, stride)| index.saturating_mul(stride)),
        };
        match start {
            Some(start) => {
                selection.offset += start.min(selection.width);
                selection.width = width.min(selection.width.saturating_sub(start));
            }
            None if whole.element_bits == Some(width) => {
                selection.computed.push((width, selection.width / width));
                selection.width = width;
            }
            None => selection.sliding = true,
        }
        Some(selection)
    }

    /// Whether it names the same bits whatever the design's signals are.
    pub fn is_fixed(&self) -> bool {
        self.computed.is_empty() && !self.sliding
    }

    /// All the bits that it can name.
    pub fn bits(&self) -> Bits {
        let (mut computed, mut width) = (self.computed.as_slice(), self.width);
        // Whole elements join up, so a memory is one range whatever its size.
        while let Some((&(_, count), outer)) = computed.split_last().filter(|&(&(stride, _), _)| stride == width) {
            (computed, width) = (outer, width * count);
        }
        let mut starts = vec![self.offset];
        for &(stride, count) in computed {
            starts = starts.iter().flat_map(|start| (0..count).map(move |index| start + index * stride)).collect();
        }
        starts.into_iter().map(|start| start..start + width).collect()
    }
}
