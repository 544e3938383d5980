//! The case of names as the source spells them: GHDL keeps only lower case.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use crate::error::{IoContext, Result};

/// The first spelling of each word, by its lower case.
type Words = HashMap<String, String>;

#[derive(Default)]
pub struct Spelling {
    by_file: HashMap<String, Words>,
    anywhere: Words,
}

impl Spelling {
    /// `files` come after those that they use, so a word is first met where it is declared.
    pub fn read(files: &[PathBuf]) -> Result<Self> {
        let mut spelling = Self::default();
        for file in files {
            let mut words = Words::new();
            for line in String::from_utf8_lossy(&fs::read(file).on("read", file)?).lines() {
                let code = line.split("--").next().unwrap_or_default().split('"').step_by(2);
                for word in code.flat_map(|code| code.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')) {
                    for known in [&mut words, &mut spelling.anywhere] {
                        known.entry(word.to_ascii_lowercase()).or_insert_with(|| word.into());
                    }
                }
            }
            spelling.by_file.insert(file.to_string_lossy().into(), words);
        }
        Ok(spelling)
    }

    /// As `file` spells it, or else any other.
    pub fn word(&self, file: &str, word: &str) -> String {
        let own = self.by_file.get(file).and_then(|words| words.get(word));
        own.or(self.anywhere.get(word)).map_or(word, String::as_str).into()
    }

    /// Labels are spelt alike in every name; only the last word is `file`'s own.
    pub fn path(&self, file: &str, path: &str) -> String {
        if path.contains('\\') {
            return path.into();
        }
        let spell = |part: &str| match part.strip_suffix(['.', '[', ']']) {
            Some(label) => self.word("", label) + &part[label.len()..],
            None => self.word(file, part),
        };
        path.split_inclusive(['.', '[', ']']).map(spell).collect()
    }
}
