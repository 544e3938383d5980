//! From Verilog to a worker program, through the cache.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::compile::Compiler;
use super::expose;
use crate::design::{Rtl, Variable};
use crate::error::{IoContext, Result};
use crate::tool::{self, CacheKey, Program, Tool};

const LIMIT: Duration = Duration::from_secs(4 * 3600);

/// Delays in RTL are ignored, and X reads as 0.
const OPTIONS: [&str; 12] = [
    "--cc",
    "--prefix",
    "Vtop",
    "-O3",
    "--no-timing",
    "--assert",
    "--x-assign",
    "0",
    "--x-initial",
    "0",
    "--output-split",
    "20000",
];

pub fn worker(rtl: &Rtl, folder: &Path, variables: &[(&Variable, bool)], jobs: usize) -> Result<PathBuf> {
    let verilator = Tool::Verilator.find()?;
    let compiler = Compiler::new(&verilator, jobs)?;
    let control = expose::control_file(variables);

    let mut key = CacheKey::new("verilator");
    key.add(compiler.identity()).add(OPTIONS.join(" ")).add(&control);
    for argument in &rtl.arguments {
        key.add(argument.as_encoded_bytes());
    }
    for file in &rtl.files {
        key.add_file(&folder.join(file))?;
    }
    for (variable, _) in variables {
        key.add(&variable.path);
    }
    let entry = key.entry(|entry| {
        let generated = tool::scratch()?;
        let sources = verilate(&verilator, rtl, folder, &control, generated.path())?;
        let mut symbols = String::new();
        for source in sources.iter().filter(|source| is_symbol_table(source)) {
            symbols += &String::from_utf8_lossy(&fs::read(source).on("read", source)?);
        }
        let table = generated.path().join("variables.inc");
        fs::write(&table, expose::table(&symbols, variables)?).on("write", &table)?;
        compiler.program(generated.path(), &sources, &entry.join("worker"))
    })?;
    Ok(entry.join("worker"))
}

pub fn is_symbol_table(source: &Path) -> bool {
    source.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"Vtop__Syms"))
}

/// Gives the generated C++ files.
fn verilate(verilator: &Program, rtl: &Rtl, folder: &Path, control: &str, generated: &Path) -> Result<Vec<PathBuf>> {
    let control_path = generated.join("expose.vlt");
    fs::write(&control_path, control).on("write", &control_path)?;
    let mut command = verilator.command();
    command.current_dir(folder).arg(&control_path).args(&rtl.arguments).args(OPTIONS).arg("--Mdir").arg(generated);
    tool::run(&mut command, LIMIT)?.or_fail("Verilator cannot build the design")?;

    let mut sources = Vec::new();
    for entry in fs::read_dir(generated).on("read", generated)? {
        sources.push(entry.on("read", generated)?.path());
    }
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "cpp"));
    sources.sort();
    Ok(sources)
}
