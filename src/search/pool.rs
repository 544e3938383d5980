//! The faults that wait for a run, and the drawing of random groups in which no two share a key.

use std::collections::{HashMap, HashSet, VecDeque};

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::Candidate;

pub struct Pool {
    /// Saturated to 32 bits: cycles only steer the search, and never decide a verdict.
    cycles: Vec<u32>,
    /// Fault `i` has `keys[key_starts[i]..key_starts[i + 1]]`.
    keys: Vec<u32>,
    key_starts: Vec<u32>,
    free: Vec<u32>,
    /// Faults that a group turned away, under the key that it already held. A later group looks at one fault a
    /// key rather than at each of them, which keeps drawing linear where keys are few.
    blocked: HashMap<u32, Vec<u32>>,
    /// The keys of `blocked`, in the order of their turns.
    turns: VecDeque<u32>,
    waiting: usize,
    random: ChaCha8Rng,
}

impl Pool {
    pub fn new(candidates: impl ExactSizeIterator<Item = Candidate>, random: ChaCha8Rng) -> Self {
        let count = candidates.len();
        let (mut cycles, mut keys) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut key_starts = Vec::with_capacity(count + 1);
        key_starts.push(0);
        for candidate in candidates {
            cycles.push(u32::try_from(candidate.cycle).unwrap_or(u32::MAX));
            keys.extend(candidate.keys.into_iter().map(shorten));
            key_starts.push(u32::try_from(keys.len()).expect("keys are numbered in 32 bits"));
        }
        let free = (0..count as u32).collect();
        Self { cycles, keys, key_starts, free, blocked: HashMap::new(), turns: VecDeque::new(), waiting: count, random }
    }

    pub fn waiting(&self) -> usize {
        self.waiting
    }

    pub fn cycle(&self, fault: u32) -> u64 {
        self.cycles[fault as usize].into()
    }

    pub fn put_back(&mut self, faults: &[u32]) {
        self.free.extend(faults);
        self.waiting += faults.len();
    }

    /// Takes `size` faults, or as many as can share a run: at least one while any is waiting.
    pub fn draw(&mut self, size: usize) -> Vec<u32> {
        let mut group = Vec::new();
        let mut held = HashSet::new();
        // Blocked faults go first, or the commonest keys would be left for many small groups at the end.
        let mut turns = self.turns.len();
        while group.len() < size {
            let fault = if turns > 0 {
                turns -= 1;
                self.take_blocked()
            } else if self.free.is_empty() {
                break;
            } else {
                take_any(&mut self.free, &mut self.random)
            };
            let keys =
                &self.keys[self.key_starts[fault as usize] as usize..self.key_starts[fault as usize + 1] as usize];
            match keys.iter().find(|key| held.contains(*key)) {
                Some(&key) => self.block(fault, key),
                None => {
                    held.extend(keys.iter().copied());
                    group.push(fault);
                }
            }
        }
        self.waiting -= group.len();
        group
    }

    fn block(&mut self, fault: u32, key: u32) {
        let faults = self.blocked.entry(key).or_default();
        if faults.is_empty() {
            self.turns.push_back(key);
        }
        faults.push(fault);
    }

    fn take_blocked(&mut self) -> u32 {
        let key = self.turns.pop_front().expect("a key waits for its turn");
        let faults = self.blocked.get_mut(&key).expect("a key with a turn has faults");
        let fault = take_any(faults, &mut self.random);
        if faults.is_empty() {
            self.blocked.remove(&key);
        } else {
            self.turns.push_back(key);
        }
        fault
    }
}

/// Halves a key's memory. A rare collision only keeps two more faults apart.
fn shorten(key: u64) -> u32 {
    key as u32 ^ ((key >> 32) as u32).wrapping_mul(0x9e37_79b1)
}

/// Removes a random one of `faults`.
pub fn take_any(faults: &mut Vec<u32>, random: &mut ChaCha8Rng) -> u32 {
    faults.swap_remove(random.random_range(0..faults.len()))
}
