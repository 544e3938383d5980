//! The user's C and C++ files, which the design calls through the DPI.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::design::Foreign;
use crate::error::{IoContext, Result};
use crate::tool::{self, Cxx};

/// Each file with its flags. `verilator` is the folder of Verilator's headers.
pub fn units(foreign: &Foreign, verilator: &Path) -> Result<Vec<(PathBuf, Vec<OsString>)>> {
    let folders = [PathBuf::from("."), verilator.into(), verilator.join("vltstd")];
    let includes = folders.iter().chain(&foreign.include_dirs).flat_map(|folder| ["-I".into(), folder.into()]);
    let unit = |file: &PathBuf| {
        // Verilator's makefiles compile a .c file as C++, and some rely on that.
        let cxx = file.extension().is_some_and(|own| own != "c")
            || String::from_utf8_lossy(&fs::read(file).on("read", file)?).contains("extern \"C\"");
        let language: &[&str] = if cxx { &["-x", "c++", "-std=gnu++20"] } else { &["-x", "c"] };
        let flags = language.iter().chain(&["-O2", "-w", "-DVL_TIME_CONTEXT"]).map(OsString::from);
        Ok((file.clone(), flags.chain(includes.clone()).collect()))
    };
    foreign.files.iter().map(unit).collect()
}

/// The units' files and the headers that they include, apart from the system's and the generated ones.
pub fn inputs(cxx: &Cxx, units: &[(PathBuf, Vec<OsString>)]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for (file, flags) in units {
        let empty = tool::scratch()?;
        let mut command = cxx.program.command();
        command.current_dir(empty.path()).args(flags).args(["-MM", "-MG"]).arg(file);
        let rule = tool::run(&mut command, Duration::from_secs(600))?.or_fail("the C++ compiler failed")?.stdout;
        let rule = rule.replace("\\ ", "\0").replace("\\#", "#").replace("$$", "$");
        files.extend(rule.split_whitespace().map(|name| PathBuf::from(name.replace('\0', " "))));
    }
    files.retain(|file| file.is_absolute() && file.is_file());
    Ok(files)
}

/// Users include the declarations by the name that Verilator gives them unasked.
pub fn name_header(foreign: &Foreign, generated: &Path) -> Result<()> {
    let header = generated.join(format!("V{}__Dpi.h", super::expose::encode(&foreign.top)));
    if foreign.files.is_empty() || header.exists() {
        return Ok(());
    }
    fs::write(&header, "#include \"Vtop__Dpi.h\"\n").on("write", &header)
}
