//! The `[design]` table: what to compile, and how.

use std::path::PathBuf;

use crate::error::Located;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// SystemVerilog too.
    Verilog,
    Vhdl,
}

/// A revision of VHDL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Vhdl87,
    Vhdl93,
    Vhdl02,
    Vhdl08,
}

/// The value of a parameter or generic of the top.
#[derive(Clone, Debug, PartialEq)]
pub enum Parameter {
    Integer(i64),
    Real(f64),
    Boolean(bool),
    /// A string, or a literal of the design's language: `8'hff`, `fast`.
    Text(String),
}

/// All paths are absolute, and exist.
#[derive(Clone, Debug)]
pub struct Sources {
    /// The campaign file's folder: tools run there, so that the design finds its files.
    pub folder: PathBuf,
    pub language: Language,
    pub files: Vec<PathBuf>,
    pub top: Located<String>,
    /// `None` where the file does not say.
    pub standard: Option<Standard>,
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<(String, Option<String>)>,
    pub parameters: Vec<(Located<String>, Parameter)>,
    /// For the compiler of the design's own language: Verilator, or GHDL.
    pub flags: Vec<String>,
}

#[cfg(test)]
impl Sources {
    /// Writes `files` (name, text) into `folder`.
    pub fn for_test(folder: &std::path::Path, top: &str, files: &[(&str, &str)]) -> Self {
        use crate::error::{Place, TextFile};
        for (name, text) in files {
            std::fs::write(folder.join(name), text).unwrap();
        }
        let file = std::sync::Arc::new(TextFile { path: "test.toml".into(), text: top.into() });
        Self {
            folder: folder.into(),
            language: if files[0].0.ends_with(".vhd") { Language::Vhdl } else { Language::Verilog },
            files: files.iter().map(|(name, _)| folder.join(name)).collect(),
            top: Located { value: top.into(), place: Place::new(&file, 0..top.len()) },
            standard: None,
            include_dirs: Vec::new(),
            defines: Vec::new(),
            parameters: Vec::new(),
            flags: Vec::new(),
        }
    }
}
