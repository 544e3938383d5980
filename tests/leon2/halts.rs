//! What stops the processor, and what it has done by then.

use crate::system::{End, Run, System};

/// Runs `code` between two stores, to words 0 and 1. `%g7` points at the data SRAM.
fn run_between_stores(system: &System, code: &str) -> Run {
    system.run_source(&format!(
        ".global _start
        _start: set 0x40000000, %g7
                mov 1, %g1
                st %g1, [%g7]
                {code}
                st %g1, [%g7 + 4]
                set 0x80000000, %g2
                st %g0, [%g2]
                ba,a .\n"
    ))
}

fn assert_each_halts(cases: &[&str]) {
    let system = System::build();
    for code in cases {
        let run = run_between_stores(&system, code);
        assert_eq!(run.end, End::Halted, "{code}");
        let written: Vec<_> = run.writes.iter().map(|write| write.word).collect();
        assert_eq!(written, [0], "only the earlier store is made: {code}");
    }
}

fn assert_each_finishes(cases: &[&str]) {
    let system = System::build();
    for code in cases {
        let run = run_between_stores(&system, code);
        assert_eq!(run.end, End::Done, "{code}");
        assert_eq!(run.memory[..3], [1, 1, 0], "{code}");
    }
}

#[test]
fn an_illegal_instruction_halts() {
    assert_each_halts(&["unimp", ".word 0xffffffff", "ba 1f; unimp; 1:"]);
}

#[test]
fn the_instructions_left_out_halt() {
    assert_each_halts(&[
        "udiv %g1, %g1, %g2",
        "sdivcc %g1, %g1, %g2",
        "mulscc %g1, %g1, %g2",
        "taddcc %g1, %g1, %g2",
        "ldd [%g7], %g2",
        "std %g2, [%g7 + 8]",
        "ldstub [%g7], %g2",
        "swap [%g7], %g2",
        "lda [%g7] 11, %g2",
        "ta 0",
        "rett %g7",
        "rd %psr, %g2",
        "wr %g1, %tbr",
        "wr %g1, %asr17",
        "stbar",
        "flush %g7",
        "fadds %f0, %f1, %f2",
        "fba .",
    ]);
}

#[test]
fn a_misaligned_access_or_jump_halts() {
    assert_each_halts(&[
        "ld [%g7 + 1], %g2",
        "ld [%g7 + 2], %g2",
        "lduh [%g7 + 1], %g2",
        "ldsh [%g7 + 3], %g2",
        "st %g1, [%g7 + 10]",
        "sth %g1, [%g7 + 9]",
        "set 1f + 2, %g2; jmp %g2; nop; 1:",
    ]);
}

#[test]
fn entering_an_invalid_window_halts() {
    assert_each_halts(&["wr %g0, 2, %wim; .rept 7; save; .endr", "wr %g0, 2, %wim; restore"]);
}

#[test]
fn valid_windows_can_be_entered_and_wrap_around() {
    assert_each_finishes(&[
        "wr %g0, 2, %wim; .rept 6; save; .endr",
        "mov 1, %l0; .rept 8; save; .endr; mov %l0, %g1",
        "wr %g0, 0x40, %wim; rd %wim, %g1; srl %g1, 6, %g1",
    ]);
}

#[test]
fn an_annulled_instruction_does_not_halt() {
    assert_each_finishes(&["ba,a 1f; unimp; 1:", "bn,a .; st %g1, [%g7 + 9]", "wr %g0, 2, %wim; bn,a .; restore"]);
}
