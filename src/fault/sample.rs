//! Choosing faults over sites and cycles.

use std::ops::Range;

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sha2::{Digest, Sha256};
use smallvec::smallvec;

use super::Fault;
use crate::design::BitSet;
use crate::time::Cycle;

/// Each target has a stream of its own, so that adding a target or raising a count changes no other fault.
pub fn stream(seed: u64, target: &str) -> ChaCha8Rng {
    ChaCha8Rng::from_seed(Sha256::new().chain_update(seed.to_le_bytes()).chain_update(target).finalize().into())
}

/// Uniform below `bound`. Ours, since `rand` does not promise the same numbers in its next release.
fn below(random: &mut ChaCha8Rng, bound: u64) -> u64 {
    let whole_rounds = u64::MAX - u64::MAX % bound;
    loop {
        let number = random.next_u64();
        if number < whole_rounds {
            return number % bound;
        }
    }
}

/// Independent, even draws, which is what the binomial interval assumes: a fault may come twice.
pub fn draw(target: u32, sites: &BitSet, window: Range<Cycle>, mut random: ChaCha8Rng) -> impl Iterator<Item = Fault> {
    std::iter::repeat_with(move || {
        let site = sites.nth(below(&mut random, sites.len()));
        Fault { target, sites: smallvec![site], cycle: window.start + below(&mut random, window.end - window.start) }
    })
}

/// Every site in every cycle.
pub fn enumerate(target: u32, sites: &BitSet, window: Range<Cycle>) -> impl Iterator<Item = Fault> {
    window.flat_map(move |cycle| sites.iter().map(move |site| Fault { target, sites: smallvec![site], cycle }))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn draws_cover_sites_and_window_evenly() {
        let sites = BitSet::from_iter([3..4, 10..14]);
        let mut seen = BTreeMap::new();
        for fault in draw(0, &sites, 7..11, stream(1, "all")).take(20_000) {
            *seen.entry((fault.cycle, fault.sites[0])).or_insert(0.0) += 1.0;
        }
        assert!(seen.keys().copied().eq(enumerate(0, &sites, 7..11).map(|fault| (fault.cycle, fault.sites[0]))));
        // The 99.9th percentile of chi-squared with 19 degrees of freedom is 43.8.
        let chi_squared: f64 = seen.values().map(|count: &f64| (count - 1000.0).powi(2) / 1000.0).sum();
        assert!(chi_squared < 43.8, "{chi_squared}");
    }
}
