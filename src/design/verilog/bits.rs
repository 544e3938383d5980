//! A set of bit offsets.

use std::collections::BTreeMap;
use std::ops::Range;

/// Ranges that neither overlap nor touch, as start and end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bits(BTreeMap<u64, u64>);

impl Bits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.0.iter().map(|(&start, &end)| start..end)
    }

    pub fn insert(&mut self, Range { mut start, mut end }: Range<u64>) {
        if start >= end {
            return;
        }
        while let Some((&from, &to)) = self.0.range(..=end).next_back().filter(|&(_, &to)| to >= start) {
            if from <= start {
                (start, end) = (from, end.max(to));
                break;
            }
            self.0.remove(&from);
            end = end.max(to);
        }
        self.0.insert(start, end);
    }

    pub fn add(&mut self, other: &Self) {
        other.ranges().for_each(|range| self.insert(range));
    }

    /// The parts of the set inside `range`, in ascending order.
    fn within(&self, range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let first = self.0.range(..=range.start).next_back().map_or(range.start, |(&start, _)| start);
        let parts =
            self.0.range(first..range.end).map(move |(&start, &end)| start.max(range.start)..end.min(range.end));
        parts.filter(|part| !part.is_empty())
    }

    pub fn and(&self, other: &Self) -> Self {
        self.ranges().flat_map(|range| other.within(range)).collect()
    }

    pub fn without(&self, other: &Self) -> Self {
        let mut rest = Self::default();
        for range in self.ranges() {
            let mut start = range.start;
            for hole in other.within(range.clone()) {
                rest.insert(start..hole.start);
                start = hole.end;
            }
            rest.insert(start..range.end);
        }
        rest
    }
}

impl FromIterator<Range<u64>> for Bits {
    fn from_iter<I: IntoIterator<Item = Range<u64>>>(ranges: I) -> Self {
        let mut bits = Self::default();
        ranges.into_iter().for_each(|range| bits.insert(range));
        bits
    }
}

impl From<Range<u64>> for Bits {
    fn from(range: Range<u64>) -> Self {
        std::iter::once(range).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn from_mask(mask: u64) -> Bits {
        (0..64).filter(|bit| mask >> bit & 1 == 1).map(|bit| bit..bit + 1).collect()
    }

    proptest! {
        #[test]
        fn sets_combine_as_masks_do(a: u64, b: u64) {
            let mut union = from_mask(a);
            union.add(&from_mask(b));
            prop_assert_eq!(union, from_mask(a | b));
            prop_assert_eq!(from_mask(a).and(&from_mask(b)), from_mask(a & b));
            prop_assert_eq!(from_mask(a).without(&from_mask(b)), from_mask(a & !b));
        }
    }
}
