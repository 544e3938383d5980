//! Seeded random SPARC V8 code that never traps and always ends.
//!
//! Three registers are reserved: `%g7` points at the data SRAM, `%g6` counts loops, and `%g5`
//! sums results, so that a wrong one still shows after its register is overwritten.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// How many saves may be open. One more would make QEMU spill a window.
pub const MAX_DEPTH: usize = 6;

/// The offsets that loads and stores use: two runs of 64 bytes that share their cache lines.
pub const SCRATCH_MASK: u32 = 0x23f;

const ARITHMETIC: [&str; 12] =
    ["add", "addx", "sub", "subx", "and", "andn", "or", "orn", "xor", "xnor", "umul", "smul"];
const CONDITIONS: [&str; 16] =
    ["a", "n", "e", "ne", "g", "le", "ge", "l", "gu", "leu", "cc", "cs", "pos", "neg", "vc", "vs"];
const ACCESSES: [(&str, u32); 8] =
    [("ld", 4), ("lduh", 2), ("ldsh", 2), ("ldub", 1), ("ldsb", 1), ("st", 4), ("sth", 2), ("stb", 1)];
const CORNERS: [u32; 6] = [0, 1, 0x7fff_ffff, 0x8000_0000, 0x8000_0001, 0xffff_ffff];

/// About `length` lines that start at depth 0 and end at [`MAX_DEPTH`]. They refer to `ALIAS`,
/// the distance from where they are linked to where they run.
pub fn generate(seed: u64, length: usize) -> String {
    let mut generator = Generator { rng: ChaCha8Rng::seed_from_u64(seed), lines: Vec::new(), recent: [0; 4], depth: 0 };
    while generator.lines.len() < length {
        generator.step();
    }
    for _ in generator.depth..MAX_DEPTH {
        generator.emit("save %g0, %sp, %sp");
    }
    generator.lines.join("\n")
}

struct Generator {
    rng: ChaCha8Rng,
    lines: Vec<String>,
    /// The last registers written, newest first. Reading these is what makes hazards.
    recent: [u32; 4],
    depth: usize,
}

impl Generator {
    fn emit(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.rng).unwrap()
    }

    fn register(&mut self, chance_of_recent: f64) -> u32 {
        if self.rng.random_bool(chance_of_recent) {
            self.recent[self.rng.random_range(0..self.recent.len())]
        } else {
            self.rng.random_range(0..32)
        }
    }

    fn source(&mut self) -> String {
        format!("%r{}", self.register(0.6))
    }

    fn operand(&mut self) -> String {
        if self.rng.random_bool(0.3) { self.rng.random_range(-4096..4096).to_string() } else { self.source() }
    }

    fn destination(&mut self) -> String {
        let number = match self.register(0.2) {
            5..=7 => 0,
            number => number,
        };
        self.recent.rotate_right(1);
        self.recent[0] = number;
        format!("%r{number}")
    }

    /// A destination that keeps its value.
    fn temporary(&mut self) -> String {
        loop {
            let register = self.destination();
            if register != "%r0" {
                return register;
            }
        }
    }

    fn three_operands(&mut self, mnemonic: &str) {
        let (a, b, rd) = (self.source(), self.operand(), self.destination());
        self.emit(format!("{mnemonic} {a}, {b}, {rd}"));
    }

    fn access(&mut self, mnemonic: &str, address: &str) {
        let line = if mnemonic.starts_with("st") {
            format!("{mnemonic} {}, [{address}]", self.source())
        } else {
            format!("{mnemonic} [{address}], {}", self.destination())
        };
        self.emit(line);
    }

    fn scratch_offset(&mut self, size: u32) -> u32 {
        self.rng.random::<u32>() & SCRATCH_MASK & !(size - 1)
    }

    /// Exactly one instruction, so that it can fill a delay slot.
    fn single(&mut self) {
        match self.rng.random_range(0..20) {
            0..=7 => {
                let (name, cc) = (self.pick(&ARITHMETIC), self.pick(&["", "cc"]));
                self.three_operands(&format!("{name}{cc}"));
            }
            8..=12 => {
                let (mnemonic, size) = self.pick(&ACCESSES);
                let offset = self.scratch_offset(size);
                self.access(mnemonic, &format!("%g7 + {offset}"));
            }
            13..=14 => {
                let mnemonic = self.pick(&["sll", "srl", "sra"]);
                let choices = [self.source(), self.rng.random_range(0..32).to_string()];
                let distance = choices.choose(&mut self.rng).unwrap();
                let (a, rd) = (self.source(), self.destination());
                self.emit(format!("{mnemonic} {a}, {distance}, {rd}"));
            }
            15 => {
                let (value, rd) = (self.rng.random_range(0..1 << 22), self.destination());
                self.emit(format!("sethi {value}, {rd}"));
            }
            16 => {
                let rd = self.destination();
                self.emit(format!("rd %y, {rd}"));
            }
            17 => {
                let (a, b) = (self.source(), self.operand());
                self.emit(format!("wr {a}, {b}, %y"));
            }
            _ => self.sum_result(),
        }
    }

    fn sum_result(&mut self) {
        self.emit(format!("addx %g5, %r{}, %g5", self.recent[0]));
    }

    fn singles(&mut self, at_most: u32) {
        for _ in 0..self.rng.random_range(0..=at_most) {
            self.single();
        }
    }

    /// An access whose address is computed, or even loaded, just before it.
    fn computed_access(&mut self) {
        let (mnemonic, size) = self.pick(&ACCESSES);
        let (a, offset) = (self.source(), self.temporary());
        self.emit(format!("and {a}, {}, {offset}", SCRATCH_MASK & !(size - 1)));
        if self.rng.random_bool(0.3) {
            let slot = self.scratch_offset(4);
            self.emit(format!("st {offset}, [%g7 + {slot}]"));
            self.emit(format!("not {offset}"));
            self.emit(format!("ld [%g7 + {slot}], {offset}"));
        }
        let choices = [format!("%g7 + {offset}"), format!("{offset} + %g7")];
        let address = choices.choose(&mut self.rng).unwrap();
        self.access(mnemonic, address);
    }

    fn branch_to(&mut self, label: &str) {
        let (condition, annul) = (self.pick(&CONDITIONS), self.pick(&["", ",a"]));
        self.emit(format!("b{condition}{annul} {label}"));
    }

    fn branch(&mut self) {
        if self.rng.random_bool(0.5) {
            let mnemonic = self.pick(&["addcc", "subcc"]);
            self.three_operands(mnemonic);
        }
        self.branch_to("1f");
        self.single();
        self.singles(2);
        self.emit("1:");
    }

    /// A branch in the delay slot of another.
    fn branch_couple(&mut self) {
        self.emit("ba 1f");
        self.branch_to("2f");
        self.singles(1);
        self.emit("1:");
        self.single();
        self.singles(2);
        self.emit("2:");
    }

    fn jump(&mut self) {
        if self.rng.random_bool(0.5) {
            self.emit("call 1f");
            self.recent[0] = 15;
        } else {
            let (target, link) = (self.temporary(), self.destination());
            self.emit(format!("set 1f + ALIAS - 8, {target}"));
            if self.rng.random_bool(0.5) {
                self.emit(format!("st {target}, [%g7]"));
                self.emit(format!("ld [%g7], {target}"));
            }
            self.emit(format!("jmpl {target} + 8, {link}"));
        }
        if self.rng.random_bool(0.5) {
            self.change_window();
        } else {
            self.single();
        }
        self.emit("unimp");
        self.emit("1:");
    }

    fn change_window(&mut self) {
        if self.depth == 0 || (self.depth < MAX_DEPTH && self.rng.random_bool(0.5)) {
            self.depth += 1;
            self.three_operands("save");
        } else {
            self.depth -= 1;
            self.three_operands("restore");
        }
    }

    fn constant(&mut self) {
        let choices = [self.pick(&CORNERS), self.rng.random()];
        let (value, rd) = (self.pick(&choices), self.destination());
        self.emit(format!("set {value:#x}, {rd}"));
    }

    /// Code that runs again from a warm cache, when stores come faster than memory takes them.
    fn repeat(&mut self) {
        self.emit("mov 3, %g6");
        self.emit("3:");
        for _ in 0..self.rng.random_range(1..6) {
            self.plain_step();
        }
        self.emit("deccc %g6");
        let branch = self.pick(&["bne 3b", "bne,a 3b"]);
        self.emit(branch);
        self.single();
    }

    /// A step that stays in its window.
    fn plain_step(&mut self) {
        match self.rng.random_range(0..20) {
            0..=9 => self.single(),
            10..=12 => self.branch(),
            13..=15 => self.computed_access(),
            16..=18 => self.constant(),
            _ => self.branch_couple(),
        }
        if self.rng.random_bool(0.3) {
            self.sum_result();
        }
    }

    fn step(&mut self) {
        match self.rng.random_range(0..25) {
            0..=1 => self.change_window(),
            2 => self.jump(),
            3 => self.repeat(),
            _ => self.plain_step(),
        }
    }
}
