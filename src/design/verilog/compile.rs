//! Finds the options with which Verilator accepts a design, or says why it does not.

use std::collections::HashMap;

use super::arguments::{arguments, module_names};
use super::dump::{Attempt, Dump, Verilator};
use super::files::Files;
use crate::config::Sources;
use crate::error::{Error, Result, did_you_mean};
use crate::tool::Finished;

/// A complaint, and the options that may answer it. They cost something, so they are not given unasked.
struct Remedy {
    complaint: &'static str,
    options: &'static [&'static str],
}

const REMEDIES: [Remedy; 3] = [
    // Plain Verilog may use SystemVerilog's keywords as names.
    Remedy { complaint: "syntax error", options: &["+1364-2005ext+v"] },
    Remedy { complaint: "--unroll-count", options: &["--unroll-count", "16384"] },
    Remedy { complaint: "--unroll-limit", options: &["--unroll-limit", "1048576"] },
];

/// Adds to `extra` what the design turns out to need.
pub fn compile(verilator: &Verilator, sources: &Sources, extra: &mut Vec<String>) -> Result<Dump> {
    attempt(verilator, sources, extra)?.or_else(|failed| Err(explain(verilator, sources, extra, failed)?))
}

fn attempt(verilator: &Verilator, sources: &Sources, extra: &mut Vec<String>) -> Result<Attempt> {
    let mut attempt = verilator.dump(&sources.folder, &arguments(sources, extra))?;
    for remedy in REMEDIES {
        let Some(failed) = attempt.as_ref().err().filter(|failed| failed.stderr.contains(remedy.complaint)) else {
            continue;
        };
        let tried: Vec<String> =
            extra.iter().cloned().chain(remedy.options.iter().map(|&option| option.into())).collect();
        let again = verilator.dump(&sources.folder, &arguments(sources, &tried))?;
        // Of two failures, the one with the later syntax error, or with none, is nearer the truth.
        if again.as_ref().err().is_none_or(|again| progress(again, sources) > progress(failed, sources)) {
            (attempt, *extra) = (again, tried);
        }
    }
    Ok(attempt)
}

/// The file and line of a complaint such as `%Error-KIND: a.v:3:14: ...`.
fn position(complaint: &str) -> Option<(&str, u32)> {
    let mut parts = complaint.strip_prefix("%Error")?.split_once(": ")?.1.split(':');
    parts.next().zip(parts.next()?.parse().ok())
}

/// How far the parser came: the position of a file among the sources, and a line.
fn progress(failed: &Finished, sources: &Sources) -> (usize, u32) {
    let first = failed.stderr.lines().filter(|line| line.contains("syntax error")).find_map(position);
    first.map_or((usize::MAX, 0), |(file, line)| {
        (sources.files.iter().position(|source| *source == sources.folder.join(file)).unwrap_or(0), line)
    })
}

fn explain(verilator: &Verilator, sources: &Sources, extra: &mut Vec<String>, mut failed: Finished) -> Result<Error> {
    let top = &sources.top;
    let offer =
        |error: Error, nearest: Option<String>, otherwise: &str| error.help(nearest.unwrap_or(otherwise.into()));
    if failed.stderr.contains("Specified --top-module") || failed.stderr.contains("No top level module found") {
        let error = top.error(format!("the sources have no module `{}`", top.value));
        return Ok(offer(error, did_you_mean(&top.value, module_names(&sources.files)), "add its file to `sources`"));
    }
    if failed.stderr.contains("from the command line")
        && let Ok(dump) = attempt(verilator, &Sources { parameters: Vec::new(), ..sources.clone() }, extra)?
    {
        let items = dump.top(&top.value)?.children();
        let known: Vec<&str> = items.filter(|item| item.detail() == "GPARAM").map(|item| item.name()).collect();
        if let Some((name, _)) = sources.parameters.iter().find(|(name, _)| !known.contains(&name.value.as_str())) {
            let error = name.error(format!("`{}` has no parameter `{}`", top.value, name.value));
            if known.is_empty() {
                return Ok(error.help("remove it: the top has no parameters, and a `localparam` cannot be set"));
            }
            let guess = did_you_mean(&name.value, &known).map(|guess| guess + " ").unwrap_or_default();
            let all = known.join("`, `");
            return Ok(error.help(format!("{guess}Its parameters are `{all}`; a `localparam` cannot be set")));
        }
    }
    failed.stderr = errors_only(&failed.stderr, sources);
    let what = "Verilator cannot compile the design";
    Ok(failed.or_fail(what).err().unwrap_or_else(|| Error::tool(what)))
}

/// Drops the warnings, which would bury the cause, and gives each error its whole path.
fn errors_only(said: &str, sources: &Sources) -> String {
    let files = Files::new(sources.files.clone(), HashMap::new());
    let lines: Vec<&str> = said.lines().collect();
    let mut errors = String::new();
    for message in lines.chunk_by(|_, next| !next.starts_with('%')).filter(|lines| !lines[0].starts_with("%Warning")) {
        let mut text = message.join("\n");
        let quoted = message.iter().find_map(|line| line.split_once(" | ")).map_or("", |(_, source)| source.trim());
        if let Some((cut, line)) = position(message[0])
            && let Some(whole) = files.complete(&sources.folder.join(cut), line, quoted)
        {
            text = text.replacen(cut, &whole.to_string_lossy(), 1);
        }
        errors += &(text + "\n");
    }
    errors
}
