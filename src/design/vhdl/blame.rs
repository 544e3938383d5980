//! Failures of GHDL whose cause is a line of the campaign file.

use crate::config::Sources;
use crate::design::survey::Survey;
use crate::error::{Error, Kind};

/// Points at the generic whose value GHDL refused, if that is what `error` says.
pub fn generic(sources: &Sources, error: Error) -> Error {
    let said = error.message.to_lowercase();
    let refused = sources.parameters.iter().map(|(name, _)| name).find(|name| {
        let name = name.value.to_lowercase();
        said.contains(&format!("not in range for generic '{name}'"))
            || said.contains(&format!("generic \"{name}\" is out of bounds"))
    });
    refused.map_or(error, |name| {
        name.error(format!("this value is outside the range of the generic `{}`", name.value))
            .help(format!("see its type in the entity `{}`", sources.top.value))
    })
}

/// Where the top is a bench, rewriting what synthesis complained of would not help.
pub fn top(sources: &Sources, error: Error) -> Error {
    let has_no_ports = |survey: Survey| survey.named(&sources.top.value).is_some_and(|top| top.ports.is_empty());
    if error.kind == Kind::Tool && Survey::read(&sources.files).is_ok_and(has_no_ports) {
        bench(sources)
    } else {
        error
    }
}

pub fn bench(sources: &Sources) -> Error {
    let message = format!("`{}` has no input port, so it cannot be translated for Verilator", sources.top.value);
    let help = "a VHDL test bench needs the simulator `ghdl`; for `verilator`, name the design under test as `top`";
    sources.top.error(message).help(help)
}
