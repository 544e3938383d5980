//! From the files, folders, globs and lists on the command line to a campaign's `sources`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::text::Draft;
use crate::config::Language;
use crate::design::survey::{Survey, Unit};
use crate::error::{Error, IoContext, Result};

/// A search of folders stops after this many entries.
const MOST_ENTRIES: usize = 200_000;
/// From this many files of a folder on, a glob stands for them.
const WORTH_A_GLOB: usize = 4;

pub struct Gathered {
    here: PathBuf,
    /// All paths are absolute.
    pub files: Vec<PathBuf>,
    lists: Vec<PathBuf>,
    /// The files that the lists name.
    listed: HashSet<PathBuf>,
    /// Where included files may lie.
    nearby: Vec<PathBuf>,
}

impl Gathered {
    pub fn of(arguments: &[PathBuf]) -> Result<Self> {
        let here = Path::new(".").canonicalize().on("find", Path::new("."))?;
        let mut nearby = Vec::new();
        walk(&here, &mut nearby, &mut 0);
        let mut all = Self { here, files: Vec::new(), lists: Vec::new(), listed: HashSet::new(), nearby };
        let this_folder = [PathBuf::from(".")];
        let arguments = if arguments.is_empty() { &this_folder } else { arguments };
        for argument in arguments {
            for path in matches(argument)? {
                all.add(&path, !argument.exists())?;
            }
        }
        let mut seen = HashSet::new();
        all.files.retain(|file| seen.insert(file.clone()));
        if all.files.is_empty() {
            let places: Vec<_> = arguments.iter().map(|path| format!("`{}`", path.display())).collect();
            return Err(Error::input(format!("there is no VHDL or Verilog file in {}", places.join(", ")))
                .help("name your sources: `campaign init rtl/`; or try `campaign init --example leon2`"));
        }
        // Headers often lie beside the folder of the sources, or in it.
        let folders: HashSet<&Path> = all.files.iter().filter_map(|file| file.parent()).collect();
        for folder in folders.into_iter().filter(|folder| !folder.starts_with(&all.here)) {
            for near in [".", "include", "inc", "../include", "../inc"] {
                let entries = folder.join(near).canonicalize().and_then(std::fs::read_dir).into_iter().flatten();
                all.nearby.extend(entries.flatten().map(|entry| entry.path()));
            }
        }
        all.nearby.sort();
        Ok(all)
    }

    fn add(&mut self, path: &Path, from_glob: bool) -> Result<()> {
        if path.is_dir() {
            let mut found = Vec::new();
            walk(&path.canonicalize().on("find", path)?, &mut found, &mut 0);
            self.files.extend(found.iter().filter(|file| Language::of(file).is_some()).cloned());
            self.nearby.extend(found);
            return Ok(());
        }
        let absolute = std::path::absolute(path).on("find", path)?;
        let folder = absolute.parent().unwrap_or(&absolute).canonicalize().on("find", path)?;
        let file = folder.join(absolute.file_name().unwrap_or_default());
        if Language::of(&file).is_some() {
            self.files.push(file);
        } else if file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("f")) {
            let draft = Draft::new("", vec![self.spell(&file)]);
            let files = draft.campaign().map_err(|error| draft.unplaced(error))?.sources.files;
            self.listed.extend(files.iter().cloned());
            self.files.extend(files);
            self.lists.push(file);
        } else if !from_glob {
            return Err(Error::input(format!("cannot tell the language of {}", path.display()))
                .help("VHDL files end in .vhd or .vhdl, Verilog files in .v or .sv, and file lists in .f"));
        }
        Ok(())
    }

    /// The `sources` and `include_dirs` for this top.
    pub fn for_top(&self, survey: &Survey, top: &Unit) -> (Vec<String>, Vec<String>) {
        let needs = survey.needs(top, &self.nearby);
        let unlisted = |file: &&PathBuf| !self.listed.contains(*file);
        let mut sources: Vec<String> =
            needs.first.iter().filter(unlisted).chain(&self.lists).map(|file| self.spell(file)).collect();
        let needed: HashSet<&PathBuf> = needs.first.iter().chain(&needs.files).collect();
        for file in needs.files.iter().filter(unlisted) {
            let entry = self.glob_for(file, &needed).unwrap_or_else(|| self.spell(file));
            if !sources.contains(&entry) {
                sources.push(entry);
            }
        }
        (sources, needs.include_dirs.iter().map(|folder| self.spell(folder)).collect())
    }

    /// A glob for the file and its like, if all that it matches are needed.
    fn glob_for(&self, file: &Path, needed: &HashSet<&PathBuf>) -> Option<String> {
        let (folder, ending) = (file.parent()?, file.extension()?);
        let entries = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
        let alike: Vec<PathBuf> = entries.filter(|other| other.extension() == Some(ending)).collect();
        let is_plain = !self.spell(folder).contains(['*', '?', '[', '\\']) && !alike.iter().any(|file| is_hidden(file));
        let fits = is_plain && alike.len() >= WORTH_A_GLOB && alike.iter().all(|other| needed.contains(other));
        fits.then(|| self.spell(&folder.join("*").with_extension(ending)))
    }

    /// From here, unless the two have next to nothing in common.
    fn spell(&self, path: &Path) -> String {
        let shared = path.components().zip(self.here.components()).take_while(|(a, b)| a == b).count();
        let up = self.here.components().count() - shared;
        let near: PathBuf = std::iter::repeat_n("..".as_ref(), up).chain(path.iter().skip(shared)).collect();
        let path = if up > 0 && shared <= 2 { path } else { &near };
        if path.as_os_str().is_empty() { ".".into() } else { path.to_string_lossy().into_owned() }
    }
}

fn matches(argument: &Path) -> Result<Vec<PathBuf>> {
    if argument.exists() {
        return Ok(vec![argument.into()]);
    }
    let found: Vec<PathBuf> = glob::glob(&argument.to_string_lossy()).into_iter().flatten().flatten().collect();
    if found.is_empty() {
        return Err(Error::input(format!("there is no file or folder {}", argument.display()))
            .help("name source files, folders, globs or .f lists"));
    }
    Ok(found)
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// Links to folders are not followed, since they can form a loop.
fn walk(folder: &Path, files: &mut Vec<PathBuf>, visited: &mut usize) {
    let mut entries: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    entries.sort();
    *visited += entries.len();
    for path in entries.into_iter().filter(|path| !is_hidden(path)) {
        if path.is_file() {
            files.push(path);
        } else if !path.is_symlink() && *visited < MOST_ENTRIES {
            walk(&path, files, visited);
        }
    }
}
