//! `campaign init`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use crate::error::{Error, IoContext, Result};

static LEON2: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/testbench/leon2");
const LEON2_CAMPAIGN: &str = include_str!("../../campaigns/leon2.toml");

#[derive(Clone, Copy, clap::ValueEnum)]
enum Example {
    /// A SPARC V8 system that multiplies matrices
    Leon2,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Write this example: its design, its program and its campaign file
    #[arg(long, value_name = "NAME", ignore_case = true)]
    example: Example,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let Example::Leon2 = arguments.example;
    let campaign = LEON2_CAMPAIGN.replace("../testbench/", "");
    let mut files = vec![(PathBuf::from("leon2.toml"), campaign.as_bytes())];
    gather(&LEON2, Path::new("leon2"), &mut files);
    write_new(&files)?;
    Ok("Wrote leon2.toml, and the design in leon2/. Next: campaign run leon2.toml\n".into())
}

fn gather(folder: &Dir<'static>, root: &Path, files: &mut Vec<(PathBuf, &[u8])>) {
    files.extend(folder.files().map(|file| (root.join(file.path()), file.contents())));
    folder.dirs().for_each(|inner| gather(inner, root, files));
}

/// Writes all the files, or none if that would change one.
fn write_new(files: &[(PathBuf, &[u8])]) -> Result<()> {
    let is_there = |path: &Path| path.symlink_metadata().is_ok();
    if let Some((path, _)) =
        files.iter().find(|(path, new)| is_there(path) && !fs::read(path).is_ok_and(|old| old == *new))
    {
        let error = Error::input(format!("{} is already here, and is not overwritten", path.display()));
        return Err(error.help("move it away, or run this in another folder"));
    }
    for (path, content) in files.iter().filter(|(path, _)| !is_there(path)) {
        let made = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::File::create_new(path));
        made.and_then(|mut file| file.write_all(content)).on("write", path)?;
    }
    Ok(())
}
