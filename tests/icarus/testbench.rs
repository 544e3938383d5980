//! Writes the Verilog test bench that runs a design with at most one flip.

use crate::design::{Design, Register};

pub fn write(design: &Design) -> String {
    let workload = &design.workload;
    let mut ports = vec![format!(".{}(clock)", workload.clock), format!(".{}(reset)", workload.reset.signal)];
    ports.extend(workload.inputs.iter().map(|(name, value)| format!(".{name}({value})")));
    let unset = design.registers.iter().filter(|register| !register.preset);
    let flips = design.registers.iter().enumerate().map(|(index, register)| flip(index, register));
    let slots = [
        ("TOP", design.top.clone()),
        ("PORTS", ports.join(", ")),
        ("RESET_ACTIVE", workload.reset.active.to_string()),
        ("RESET_CYCLES", workload.reset.cycles.to_string()),
        ("DONE", workload.done.as_ref().map_or("1'b0".into(), |done| format!("dut.{done}"))),
        ("CLEAR", unset.map(clear).collect()),
        ("FLIP", flips.collect()),
        ("ALARMS", concatenation(design, &design.observe.alarms)),
        ("OUTPUTS", concatenation(design, &design.observe.outputs)),
        ("RESULTS", concatenation(design, &design.observe.results)),
        ("STATE", concatenation(design, &design.observe.state)),
    ];
    let macros: String = slots.iter().map(|(name, text)| format!("`define {name} {text}\n")).collect();
    macros + include_str!("testbench.sv")
}

fn clear(Register { path, words, .. }: &Register) -> String {
    match words {
        Some(words) => format!("for (int i = {}; i <= {}; i++) dut.{path}[i] = 0; ", words.start(), words.end()),
        None => format!("dut.{path} = 0; "),
    }
}

fn flip(index: usize, register: &Register) -> String {
    let word = if register.words.is_some() { "[flip_word]" } else { "" };
    let bit = if register.bits.is_some() { "[flip_bit]" } else { "" };
    let site = format!("dut.{}{word}{bit}", register.path);
    format!("{index}: {site} = !{site}; ")
}

fn concatenation(design: &Design, observed: &[String]) -> String {
    let signals: Vec<_> = observed.iter().flat_map(|it| design.printable(it)).map(|it| format!("dut.{it}")).collect();
    if signals.is_empty() { "1'b0".into() } else { format!("{{{}}}", signals.join(", ")) }
}
