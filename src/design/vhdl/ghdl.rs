//! GHDL with the user's sources loaded: analysis, synthesis and simulation.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use regex::Regex;
use tempfile::TempDir;

use super::program::{RTI_HEADER, VhdlProgram, vpi_flags};
use super::rewrite::{self, Pragmas, Rewrite};
use super::syntax::Position;
use crate::config::{Parameter, Sources, Standard};
use crate::error::{Error, IoContext, Result, did_you_mean};
use crate::tool::{self, CacheKey, Cxx, Finished, Group, Program, Tool, run};

pub const LIMIT: Duration = Duration::from_secs(3600);

pub struct Ghdl<'a> {
    pub sources: &'a Sources,
    pub program: Program,
    /// The files that the top needs, each after those that it uses.
    pub files: Vec<PathBuf>,
    /// What synthesis reads in their place.
    copies: Vec<PathBuf>,
    options: Vec<String>,
    scratch: TempDir,
}

impl<'a> Ghdl<'a> {
    /// Analyses the sources, in the first standard that takes them.
    pub fn analyse(sources: &'a Sources) -> Result<Self> {
        let program = Tool::Ghdl.find()?;
        let attempt = |standard| Self::analyse_as(sources, program.clone(), standard);
        match sources.standard {
            Some(standard) => attempt(standard),
            None => attempt(Standard::Vhdl08).or_else(|first| {
                // A missing top shows only once the files parse, so it is the later and truer complaint.
                attempt(Standard::Vhdl93).map_err(|second| if second.place.is_some() { second } else { first })
            }),
        }
    }

    fn analyse_as(sources: &'a Sources, program: Program, standard: Standard) -> Result<Self> {
        let (flag, year) = match standard {
            Standard::Vhdl87 => ("87", "87"),
            Standard::Vhdl93 => ("93c", "93"),
            Standard::Vhdl02 => ("02", "2002"),
            Standard::Vhdl08 => ("08", "2008"),
        };
        let mut options = vec![format!("--std={flag}"), "-fsynopsys".into(), "-fexplicit".into(), "-frelaxed".into()];
        options.extend(own_library(sources)?.map(|name| format!("--work={name}")));
        options.extend(sources.flags.iter().cloned());
        let mut ghdl =
            Self { sources, program, files: Vec::new(), copies: Vec::new(), options, scratch: tool::scratch()? };
        let analysed = |command: &mut Command| {
            complain(run(command, LIMIT)?, &format!("GHDL cannot analyse the design as VHDL-{year}")).map_err(|error| {
                error.help("mend that line, add the file that it needs to `sources`, or set `standard` in [design]")
            })
        };
        analysed(ghdl.command("-i", "library")?.args(&sources.files))?;
        ghdl.check_top(&analysed(&mut ghdl.command("--dir", "library")?)?.stdout)?;
        // GHDL leaves files with absolute paths out of the order.
        let depth = fs::canonicalize(&sources.folder).on("read", &sources.folder)?.components().count();
        let relative = |file: &PathBuf| joined("../".repeat(depth), file.strip_prefix("/").unwrap_or(file));
        analysed(ghdl.command("-i", "order")?.args(sources.files.iter().map(relative)))?;
        let order = analysed(ghdl.command("--elab-order", "order")?.arg(&sources.top.value))?.stdout;
        let file = |line| sources.files.iter().find(|file| relative(file).to_string_lossy() == line).cloned();
        ghdl.files = order.lines().filter_map(file).collect();
        ghdl.copies = ghdl.files.clone();
        // The order alone does not check what is inside the units.
        analysed(ghdl.command("-s", "library")?.args(&ghdl.files))?;
        Ok(ghdl)
    }

    /// `library` is a folder for analysed units; an empty one makes GHDL read the files afresh.
    fn command(&self, action: &str, library: &str) -> Result<Command> {
        let folder = self.scratch(library);
        fs::create_dir_all(&folder).on("create", &folder)?;
        Ok(self.command_in(action, &folder))
    }

    fn command_in(&self, action: &str, library: &Path) -> Command {
        let mut command = self.program.command();
        command.current_dir(&self.sources.folder).arg(action).args(&self.options).arg(joined("--workdir=", library));
        command
    }

    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    fn check_top(&self, directory: &str) -> Result<()> {
        let units =
            directory.lines().filter_map(|line| line.strip_prefix("entity ").or(line.strip_prefix("configuration ")));
        let top = &self.sources.top;
        if units.clone().any(|unit| unit.trim().eq_ignore_ascii_case(&top.value)) {
            return Ok(());
        }
        let help = did_you_mean(&top.value, units).unwrap_or("add the file that declares it to `sources`".into());
        Err(top.error(format!("the sources have no entity `{}`", top.value)).help(help))
    }

    /// Feeds `key` all that decides what GHDL makes of the sources, data files aside.
    pub fn identify(&self, key: &mut CacheKey) -> Result<()> {
        key.add(&self.program.identity).add(self.options.join("\0")).add(self.generics().join("\0"));
        key.add(&self.sources.top.value);
        self.files.iter().try_for_each(|file| key.add_file(file).map(drop))
    }

    fn generics(&self) -> Vec<String> {
        let text = |value: &Parameter| match value {
            Parameter::Integer(number) => number.to_string(),
            Parameter::Real(number) => format!("{number:.17e}"),
            Parameter::Boolean(truth) => truth.to_string(),
            Parameter::Text(text) => text.clone(),
        };
        self.sources.parameters.iter().map(|(name, value)| format!("-g{}={}", name.value, text(value))).collect()
    }

    /// From now on the syntax tree and the netlist are those of rewritten copies.
    pub fn rewrite(&mut self, rewrites: &[(Position, Rewrite)], pragmas: Pragmas) -> Result<()> {
        self.copies = self.files.iter().map(|file| joined(self.scratch("copies"), file).into()).collect();
        self.files.iter().zip(&self.copies).try_for_each(|(file, copy)| rewrite::copy(file, copy, rewrites, pragmas))
    }

    /// Runs `command` on the copies, which its output then names as the files that they stand for.
    fn run_on_copies(&self, mut command: Command, last: &[&str]) -> Result<Finished> {
        let mut finished = run(command.args(&self.copies).args(last), LIMIT)?;
        if self.copies != self.files {
            let folder = self.scratch("copies").to_string_lossy().into_owned();
            finished.stdout = finished.stdout.replace(&folder, "");
            finished.stderr = finished.stderr.replace(&folder, "");
        }
        Ok(finished)
    }

    /// The analysed syntax tree, as XML.
    pub fn syntax_tree(&self) -> Result<String> {
        let finished = self.run_on_copies(self.command("--file-to-xml", "empty")?, &[])?;
        Ok(complain(finished, "GHDL cannot print the design's syntax tree")?.stdout)
    }

    /// Passes `read` the same, as it is printed: it is hundreds of times the size of the sources.
    pub fn stream_syntax_tree(&self, mut read: impl FnMut(&mut dyn BufRead) -> io::Result<()>) -> Result<()> {
        let log = self.scratch("syntax.log");
        let mut command = self.command("--file-to-xml", "empty")?;
        command.args(&self.files).stdin(Stdio::null()).stdout(Stdio::piped());
        let mut group = Group::spawn(command.stderr(File::create(&log).on("create", &log)?))?;
        let pipe = group.child.stdout.take().ok_or_else(|| Error::bug("GHDL has no output"))?;
        read(&mut BufReader::with_capacity(1 << 16, pipe)).on("read the output of", Path::new("ghdl"))?;
        let status = group.wait()?;
        let stderr = String::from_utf8_lossy(&fs::read(&log).on("read", &log)?).into_owned();
        complain(Finished { status, stdout: String::new(), stderr }, "GHDL cannot print the design's syntax tree")
            .map(drop)
    }

    /// The netlist, before the passes that drop unread registers and merge them into memories.
    pub fn synthesise(&self, flags: &[&str]) -> Result<String> {
        let help = "rewrite that construct, or put code that only simulates between `-- pragma translate_off` and \
                    `-- pragma translate_on`";
        let finished = complain(self.run_synthesis(flags)?, "GHDL cannot synthesise the design");
        Ok(finished.map_err(|error| error.help(help))?.stdout)
    }

    fn run_synthesis(&self, flags: &[&str]) -> Result<Finished> {
        let mut command = self.command("--synth", "empty")?;
        command.args(["--out=dump", "--latches", "-dc", "-dm2", "-de"]).args(flags).args(self.generics());
        self.forbid_writing(&mut command)?;
        self.run_on_copies(command, &["-e", &self.sources.top.value])
    }

    /// A crash of synthesis names no line of the design: this adds the last that it worked on.
    pub fn locate_crash(&self, mut error: Error) -> Error {
        if error.message.contains("GHDL Bug occurred")
            && let Ok(traced) = self.run_synthesis(&["-di", "--no-formal", "-t"])
            && let Some(last) = traced.stdout.lines().rev().find_map(|line| line.strip_prefix("Execute statement at "))
            && let Some((file, line)) = last.rsplit_once(' ')
        {
            error.message = format!("{file}:{line}: at or after this statement, {}", error.message);
        }
        error
    }

    /// Builds the simulation, or finds it in the cache.
    pub fn build(&self) -> Result<VhdlProgram> {
        const EXECUTABLE: &str = "simulation";
        // mcode writes no program: it compiles in memory at every run.
        let in_memory =
            ["mcode code generator", "JIT code generator"].iter().any(|it| self.program.identity.contains(it));
        let mut key = CacheKey::new("ghdl");
        self.identify(&mut key)?;
        let entry = key.entry(|entry| {
            let failed = "GHDL cannot elaborate the design";
            complain(run(self.command_in("-i", entry).args(&self.files), LIMIT)?, failed)?;
            let mut make = self.command_in("-m", entry);
            if !in_memory {
                make.arg("-o").arg(entry.join(EXECUTABLE));
            }
            complain(run(make.arg(&self.sources.top.value), LIMIT)?, failed).map(drop)
        })?;
        let mut command = Command::new(entry.join(EXECUTABLE));
        if in_memory {
            command = self.command_in("-r", &entry);
            command.args(self.jit_flag()).arg(&self.sources.top.value);
        }
        command.args(self.generics()).arg("--ieee-asserts=disable");
        let arguments = command.get_args().map(OsString::from).collect();
        Ok(VhdlProgram { path: command.get_program().into(), arguments, folder: self.sources.folder.clone() })
    }

    /// The command that runs the simulation with the VPI module `source`.
    pub fn simulation(&self, source: &str) -> Result<Command> {
        Ok(self.build()?.command(&self.shared_object(source, "module.vpi")?.join("module.vpi")))
    }

    /// From 4.1 on, mcode describes processes only in its older way of elaborating.
    fn jit_flag(&self) -> Option<&'static str> {
        let mut numbers =
            self.program.version.split(|c: char| !c.is_ascii_digit()).filter_map(|n| n.parse::<u32>().ok());
        ((numbers.next()?, numbers.next()?) >= (4, 1)).then_some("--elab-jit")
    }

    /// Sends what the design writes to files nowhere.
    pub fn forbid_writing(&self, command: &mut Command) -> Result<()> {
        const NAME: &str = "libcampaign-no-writing.so";
        // LD_PRELOAD takes no path with a space in it.
        let mut path = OsString::from(self.shared_object(include_str!("cxx/no_writing.cpp"), NAME)?);
        path.extend(std::env::var_os("LD_LIBRARY_PATH").map(|others| joined(":", Path::new(&others))));
        command.env("LD_LIBRARY_PATH", path).env("LD_PRELOAD", NAME);
        Ok(())
    }

    /// The folder in which `source` is built as `name`.
    fn shared_object(&self, source: &str, name: &str) -> Result<PathBuf> {
        let cxx = Cxx::find()?;
        let mut key = CacheKey::new("vpi");
        key.add(&cxx.program.identity).add(&self.program.identity).add(RTI_HEADER).add(source);
        key.entry(|folder| {
            let (compile, link) = vpi_flags(&self.program)?;
            for (name, text) in [("rti.hpp", RTI_HEADER), ("module.cpp", source)] {
                fs::write(folder.join(name), text).on("write", &folder.join(name))?;
            }
            let mut flags = ["-std=c++17", "-O1", "-fPIC", "-Wall", "-Wextra"].map(OsString::from).to_vec();
            flags.extend(cfg!(test).then(|| "-Werror".into()));
            flags.extend(compile);
            let objects = cxx.compile(folder, &[(folder.join("module.cpp"), flags)], 1)?;
            cxx.link(&objects, &link, &folder.join(name))
        })
    }
}

pub fn joined(option: impl Into<OsString>, path: &Path) -> OsString {
    let mut text = option.into();
    text.push(path);
    text
}

/// The one library that the sources name and GHDL lacks: the name under which they expect to be analysed.
fn own_library(sources: &Sources) -> Result<Option<String>> {
    if sources.flags.iter().any(|flag| flag.starts_with("--work=") || flag.starts_with("-P")) {
        return Ok(None);
    }
    let clause = Regex::new(r"(?m)(?:^|;)\s*library\s+([\w\s,]+);").map_err(|cause| Error::bug(cause.to_string()))?;
    let mut names = Vec::new();
    for file in &sources.files {
        let text = String::from_utf8_lossy(&fs::read(file).on("read", file)?).to_lowercase();
        for found in clause.captures_iter(&text) {
            names.extend(found[1].split(',').map(|name| name.trim().to_owned()));
        }
    }
    names.retain(|name| !["ieee", "std", "work"].contains(&name.as_str()));
    // A test bench among the files may name others, less often.
    Ok(names.iter().max_by_key(|&name| names.iter().filter(|&other| other == name).count()).cloned())
}

/// Turns a failure into an error that quotes GHDL, without the warnings that would bury the cause.
pub fn complain(mut finished: Finished, what: &str) -> Result<Finished> {
    if !finished.status.success() {
        let mut keep = true;
        let said = format!("{}\n{}", finished.stderr, if finished.stdout.len() < 4096 { &finished.stdout } else { "" });
        let lines = said.lines().map(absolute).filter(|line| {
            if line.starts_with(['/', '*']) || line.starts_with("error") {
                keep = !line.contains(":warning:") && !line.contains(":note:");
            }
            // Of a crash, only the exception says anything.
            let noise = ["Please report", "Compiled with", "Target:", "Command line", "Exception", "Call stack", "0x"];
            keep && !line.is_empty()
                && !noise.iter().any(|start| line.starts_with(start))
                && !line.contains("--workdir=")
        });
        finished.stderr = lines.collect::<Vec<_>>().join("\n");
    }
    finished.or_fail(what)
}

/// Undoes the path that climbs to the root, at the start of a message.
fn absolute(line: &str) -> &str {
    let climb = line.len() - line.trim_start_matches("../").len();
    &line[climb.saturating_sub(1)..]
}
