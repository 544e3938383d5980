//! Building the worker as a VPI module, once for each GHDL.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;

use include_dir::{Dir, include_dir};

use crate::design::{RTI_HEADER, vpi_flags};
use crate::engine::host;
use crate::error::{IoContext, Result};
use crate::tool::{CacheKey, Cxx, Tool};

static RUNTIME: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/src/engine/ghdl/runtime");

/// A fortified `longjmp` refuses to change stacks.
const FLAGS: [&str; 5] = ["-U_FORTIFY_SOURCE", "-std=gnu++20", "-O2", "-fPIC", "-fvisibility=hidden"];
const FILE: &str = "worker.vpi";

pub fn build(jobs: usize) -> Result<PathBuf> {
    let (ghdl, cxx) = (Tool::Ghdl.find()?, Cxx::find()?);
    let mut key = CacheKey::new("ghdl-worker");
    key.add(&ghdl.identity).add(&cxx.program.identity).add(FLAGS.join(" ")).add(RTI_HEADER);
    for file in host::RUNTIME.files().chain(RUNTIME.files()) {
        key.add(file.contents());
    }
    let entry = key.entry(|entry| {
        host::RUNTIME.extract(entry).and_then(|()| RUNTIME.extract(entry)).on("write to", entry)?;
        fs::write(entry.join("rti.hpp"), RTI_HEADER).on("write to", entry)?;
        let (compile, link) = vpi_flags(&ghdl)?;
        let flags: Vec<OsString> = FLAGS.into_iter().map(OsString::from).chain(compile).collect();
        let units = ["kernel.cpp"].iter().chain(&host::RUNTIME_UNITS).map(|name| (entry.join(name), flags.clone()));
        let objects = cxx.compile(entry, &units.collect::<Vec<_>>(), jobs)?;
        cxx.link(&objects, &link, &entry.join(FILE))
    })?;
    Ok(entry.join(FILE))
}
