//! Random programs, on the system and under QEMU.

use std::ops::Range;

use crate::generator::{MAX_DEPTH, SCRATCH_MASK, generate};
use crate::qemu;
use crate::system::{End, System};

/// What the program SRAM has room for, beside the harness.
const LINES: usize = 780;

/// The word of the data SRAM at which `harness.s` starts to store the registers.
const DUMP: usize = 256;

fn program(seed: u64, linux: bool) -> String {
    let alias = if linux { 0 } else { qemu::TEXT };
    format!(
        "LINUX = {}\nALIAS = {alias}\nSEED = {seed}\nDUMP = {}\n\
         MAX_DEPTH = {MAX_DEPTH}\nSCRATCH_MASK = {SCRATCH_MASK}\n\
         .macro body\n{}\n.endm\n{}",
        u8::from(linux),
        4 * DUMP,
        generate(seed, LINES),
        include_str!("harness.s"),
    )
}

fn describe(word: usize) -> String {
    match word.checked_sub(DUMP) {
        None => format!("the word at offset {}", 4 * word),
        Some(0) => "Y".into(),
        Some(1) => "icc".into(),
        Some(n @ 2..7) => format!("%g{}", n - 1),
        Some(n @ 7..15) => format!("%o{}", n - 7),
        Some(n) => format!("%r{}, {} windows up", 16 + (n - 15) % 16, (n - 15) / 16),
    }
}

fn assert_agreement(seeds: Range<u64>) {
    let system = System::build();
    for seed in seeds {
        let expected = qemu::run(&program(seed, true));
        let run = system.run_source(&program(seed, false));
        assert_eq!(run.end, End::Done, "seed {seed}");
        assert_eq!(run.memory.len(), expected.len());
        for (word, (ours, qemus)) in run.memory.iter().zip(&expected).enumerate() {
            assert!(ours == qemus, "seed {seed}: {} is {ours:#010x}, but QEMU gives {qemus:#010x}", describe(word),);
        }
    }
}

#[test]
fn random_programs_end_with_the_registers_and_memory_that_qemu_gives() {
    // More are worth their minutes after a change to the processor.
    assert_agreement(0..std::env::var("LEON2_PROGRAMS").map_or(16, |count| count.parse().unwrap()));
}
