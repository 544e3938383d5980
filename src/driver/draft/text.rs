//! A campaign file in the making, and its text.

use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Arc;

use crate::config::Campaign;
use crate::error::{Error, Result, TextFile};

/// A longer list gets a line for each item.
const LONGEST_LINE: usize = 90;

#[derive(Clone)]
pub struct Draft {
    pub top: String,
    pub sources: Vec<String>,
    settings: Vec<Setting>,
}

#[derive(Clone)]
pub struct Setting {
    table: &'static str,
    pub key: &'static str,
    /// As TOML.
    pub value: String,
    /// The grounds, where the value is a guess.
    pub guess: Option<String>,
}

/// A TOML string that holds exactly this text.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => quoted.extend(['\\', letter]),
            _ if letter.is_control() => quoted += &format!("\\u{:04X}", u32::from(letter)),
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}

pub fn list(texts: &[String]) -> String {
    let items: Vec<String> = texts.iter().map(|text| quoted(text)).collect();
    let line = items.join(", ");
    if line.len() <= LONGEST_LINE { format!("[{line}]") } else { format!("[\n  {},\n]", items.join(",\n  ")) }
}

/// The values are TOML already.
pub fn inline_table(entries: &[(String, String)]) -> String {
    let entry = |(key, value): &(String, String)| {
        let is_bare = key.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        format!("{} = {value}", if is_bare { key.clone() } else { quoted(key) })
    };
    format!("{{ {} }}", entries.iter().map(entry).collect::<Vec<_>>().join(", "))
}

impl Draft {
    pub fn new(top: &str, sources: Vec<String>) -> Self {
        Self { top: top.into(), sources, settings: Vec::new() }
    }

    pub fn path(&self) -> PathBuf {
        format!("{}.toml", self.top.replace('/', "_")).into()
    }

    pub fn set(&mut self, table: &'static str, key: &'static str, value: String, guess: Option<String>) {
        self.remove(key);
        self.settings.push(Setting { table, key, value, guess });
    }

    pub fn guess(&mut self, table: &'static str, key: &'static str, value: String, grounds: impl Into<String>) {
        self.set(table, key, value, Some(grounds.into()));
    }

    pub fn remove(&mut self, key: &str) {
        self.settings.retain(|setting| setting.key != key);
    }

    pub fn has(&self, key: &str) -> bool {
        self.settings.iter().any(|setting| setting.key == key)
    }

    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    pub fn text(&self) -> String {
        let mut text = String::from("# Written by `campaign init`. Check each line that is marked as a guess.\n");
        for table in ["design", "workload", "observe", "[target]"] {
            // Writing to a string cannot fail.
            let _ = writeln!(text, "\n[{table}]");
            if table == "design" {
                let _ = writeln!(text, "sources = {}", list(&self.sources));
            }
            for Setting { key, value, guess, .. } in self.settings.iter().filter(|setting| setting.table == table) {
                if let Some(grounds) = guess {
                    let _ = writeln!(text, "# Guess: {}", grounds.replace(char::is_control, " "));
                }
                let _ = writeln!(text, "{key} = {value}");
            }
            text += match table {
                "observe" => {
                    "# Also: `results` and `state`, compared at the end, and `alarms`, the design's own error flags.\n"
                }
                "[target]" => {
                    "# `sites` takes patterns; `campaign sites` on this file shows the names.\ncount = 1000\n"
                }
                _ => "",
            };
        }
        text
    }

    /// What `campaign run` would read. Keys that it needs and that are not known yet are left empty.
    pub fn campaign(&self) -> Result<Campaign> {
        let mut whole = self.clone();
        for (table, key) in [("design", "top"), ("workload", "clock")].into_iter().filter(|(_, key)| !self.has(key)) {
            whole.set(table, key, quoted(""), None);
        }
        Campaign::parse(&Arc::new(TextFile { path: self.path(), text: whole.text() }))
    }

    /// An error must not point into a file that was never written.
    pub fn unplaced(&self, mut error: Error) -> Error {
        error.place.take_if(|place| place.file.path == self.path());
        error
    }
}
