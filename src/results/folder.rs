//! The output folder. Earlier results in it are moved aside, never overwritten.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, IoContext, Result};

const OUR_FILES: [&str; 2] = ["faults.csv", "summary.json"];
/// A file has this ending until it is whole.
const DRAFT: &str = ".part";

pub struct OutputFolder {
    pub path: PathBuf,
}

impl OutputFolder {
    /// Refuses a folder that holds anything but results. Changes nothing yet.
    pub fn check(path: &Path) -> Result<Self> {
        let folder = Self { path: path.components().collect() };
        folder.holds_results()?;
        Ok(folder)
    }

    fn holds_results(&self) -> Result<bool> {
        let refuse = |cause: String| Error::input(cause).help("name another folder with --out");
        let shown = self.path.display();
        let entries = match fs::read_dir(&self.path) {
            Ok(entries) => entries,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(false),
            Err(cause) => return Err(refuse(format!("cannot use {shown} as the output folder: {cause}"))),
        };
        let mut any = false;
        for entry in entries {
            let name = entry.on("read", &self.path)?.file_name().to_string_lossy().into_owned();
            if !OUR_FILES.contains(&name.trim_end_matches(DRAFT)) {
                return Err(refuse(format!("the output folder {shown} holds `{name}`, which is not a result")));
            }
            any = true;
        }
        Ok(any)
    }

    /// Makes the folder, empty. Gives the place to which earlier results went.
    pub fn prepare(&self) -> Result<Option<PathBuf>> {
        let moved = self.holds_results()?.then(|| self.move_aside()).transpose()?;
        fs::create_dir_all(&self.path).on("create", &self.path)?;
        Ok(moved)
    }

    /// The files move and the folder stays: it may be the working folder, a link or a mount point.
    fn move_aside(&self) -> Result<PathBuf> {
        let named = match self.path.file_name() {
            Some(_) => self.path.clone(),
            None => self.path.canonicalize().on("find", &self.path)?,
        };
        let mut number = 1;
        let aside = loop {
            let mut name = named.clone().into_os_string();
            name.push(format!(".{number}"));
            match fs::create_dir(&name) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => number += 1,
                made => break made.on("create", name.as_ref()).map(|()| PathBuf::from(name))?,
            }
        };
        for entry in fs::read_dir(&self.path).on("read", &self.path)? {
            let entry = entry.on("read", &self.path)?;
            let (from, to) = (entry.path(), aside.join(entry.file_name()));
            let copy = |_| fs::copy(&from, &to).and_then(|_| fs::remove_file(&from));
            fs::rename(&from, &to).or_else(copy).on("move", &from)?;
        }
        Ok(aside)
    }

    /// A reader sees the whole file or none.
    pub fn write(&self, name: &str, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let (draft, path) = (self.path.join(format!("{name}{DRAFT}")), self.path.join(name));
        let mut file = BufWriter::with_capacity(1 << 16, fs::File::create(&draft).on("create", &draft)?);
        fill(&mut file).and_then(|()| file.flush()).and_then(|()| fs::rename(&draft, &path)).on("write", &path)
    }
}
