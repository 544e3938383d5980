//! Runs a program under `qemu-sparc`, the reference for what each instruction does.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::system::output_of;

/// Where the code is linked. Linux maps nothing at address 0.
pub const TEXT: u32 = 0x1_0000;

/// QEMU 7.2 gets the flags of `smulcc; addxcc` wrong when it translates the two together.
/// This setting, under its old and its new name, keeps instructions apart.
const ONE_INSTRUCTION_A_BLOCK: [&str; 2] = ["QEMU_SINGLESTEP", "QEMU_ONE_INSN_PER_TB"];

/// Runs a Linux program whose `.bss` lies where the system has its data SRAM, and returns
/// the words that it writes to standard output.
pub fn run(assembly: &str) -> Vec<u32> {
    let folder = TempDir::new().unwrap();
    let run = |line: &str| {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.envs(ONE_INSTRUCTION_A_BLOCK.map(|name| (name, "1")));
        output_of(command.args(words).current_dir(&folder))
    };
    fs::write(folder.path().join("program.s"), assembly).unwrap();
    run("sparc64-linux-gnu-as -32 -Av8 -o program.o program.s");
    run(&format!("sparc64-linux-gnu-ld -m elf32_sparc -Ttext={TEXT:#x} -Tbss=0x40000000 -o program program.o"));
    let bytes = run("qemu-sparc ./program");
    let (words, _) = bytes.as_chunks();
    words.iter().copied().map(u32::from_be_bytes).collect()
}
