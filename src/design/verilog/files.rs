//! The files that Verilator read, and the one that a node came from.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::tree::Node;
use crate::design::SourceLine;

struct File {
    path: Arc<Path>,
    lines: OnceLock<Vec<String>>,
}

impl File {
    fn says(&self, line: u32, text: &str) -> bool {
        let lines = self.lines.get_or_init(|| read_lossy(&self.path).lines().map(str::to_owned).collect());
        lines.get((line as usize).wrapping_sub(1)).is_some_and(|line| line.contains(text))
    }
}

pub struct Files {
    read: Vec<File>,
    /// By the letters that stand for them in the tree.
    names: HashMap<String, Arc<Path>>,
}

/// A user's file need not be UTF-8, and one that cannot be read is Verilator's to report.
pub fn read_lossy(path: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned()
}

impl Files {
    pub fn new(read: Vec<PathBuf>, names: HashMap<String, Arc<Path>>) -> Self {
        Self { read: read.into_iter().map(|path| File { path: path.into(), lines: OnceLock::new() }).collect(), names }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.read.iter().map(|file| file.path.to_path_buf()).collect()
    }

    pub fn line(&self, node: Node) -> SourceLine {
        let (letters, line) = node.position();
        let named = self.names.get(letters).cloned().unwrap_or_else(|| Path::new(letters).into());
        SourceLine { file: self.complete(&named, line, node.name()).unwrap_or(named), line }
    }

    /// Whether `text` stands in the line of the source that `node` came from.
    pub fn line_says(&self, node: Node, text: &str) -> bool {
        let source = self.line(node);
        self.read.iter().any(|file| file.path == source.file && file.says(source.line, text))
    }

    /// `file:line`.
    pub fn position(&self, node: Node) -> String {
        let SourceLine { file, line } = self.line(node);
        format!("{}:{line}", file.display())
    }

    /// Older releases cut a path at its first space. Of the files that start so, it is the one with `text` in `line`.
    pub fn complete(&self, cut: &Path, line: u32, text: &str) -> Option<Arc<Path>> {
        let cut = cut.as_os_str().as_encoded_bytes();
        let rest =
            |file: &File| file.path.as_os_str().as_encoded_bytes().strip_prefix(cut).map(|rest| rest.first().copied());
        let mut candidates = self.read.iter().filter(|file| rest(file) == Some(Some(b' ')));
        let first = candidates.clone().next()?;
        Some(Arc::clone(&candidates.find(|file| file.says(line, text)).unwrap_or(first).path))
    }
}
