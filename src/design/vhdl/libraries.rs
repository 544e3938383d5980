//! Which library each source file belongs in.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use crate::config::Sources;
use crate::error::{IoContext, Result};

const BUILT_IN: [&str; 3] = ["ieee", "std", "work"];

pub struct Libraries {
    /// The top's.
    pub work: String,
    /// The files of each. A library that is only named has none.
    pub files: BTreeMap<String, Vec<PathBuf>>,
}

/// What one file says about design units, in lower case.
#[derive(Default)]
struct Units {
    /// Entities, packages, configurations and contexts.
    declared: BTreeSet<String>,
    /// The units of its own library that it needs or completes.
    near: BTreeSet<String>,
    components: BTreeSet<String>,
    libraries: Vec<String>,
    /// Each name `a.b` in it.
    selected: BTreeSet<(String, String)>,
}

impl Libraries {
    pub fn of(sources: &Sources) -> Result<Self> {
        let read = |file: &PathBuf| Ok(Units::read(&String::from_utf8_lossy(&fs::read(file).on("read", file)?)));
        let units: Vec<Units> = sources.files.iter().map(read).collect::<Result<_>>()?;
        let given = sources.flags.iter().rev().find_map(|flag| flag.strip_prefix("--work=")).map(str::to_lowercase);
        let mut named: BTreeSet<&str> = units.iter().flat_map(|it| &it.libraries).map(String::as_str).collect();
        // Libraries that are analysed already may be any of those named.
        named.retain(|name| !BUILT_IN.contains(name) && !sources.flags.iter().any(|flag| flag.starts_with("-P")));
        let listed = |file| sources.libraries.iter().filter(move |(_, files)| files.contains(file));
        let mut homes: Vec<BTreeSet<&str>> =
            sources.files.iter().map(|file| listed(file).map(|(name, _)| name.as_str()).collect()).collect();
        if sources.libraries.is_empty() && given.is_none() {
            infer(sources, &units, &named, &mut homes);
        }
        let top = sources.top.value.to_lowercase();
        let of_top = units.iter().position(|it| it.declared.contains(&top)).and_then(|file| homes[file].first());
        let used: BTreeSet<&str> = homes.iter().flatten().copied().collect();
        // One library can hold everything, since its units also know it as `work`.
        let only = used.first().filter(|_| used.len() == 1 && sources.libraries.is_empty());
        let work = given.as_deref().or(of_top.or(only).map(|name| &name[..])).unwrap_or("work");
        let mut files: BTreeMap<_, _> = named.iter().map(|&name| (name.to_owned(), Vec::new())).collect();
        for (file, home) in sources.files.iter().zip(&homes) {
            for &name in home.iter().chain(home.is_empty().then_some(&work)) {
                files.entry(name.into()).or_default().push(file.clone());
            }
        }
        Ok(Self { work: work.into(), files })
    }

    /// The top's comes last.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[PathBuf])> {
        let others = self.files.iter().filter(|(name, _)| **name != self.work);
        others.chain(self.files.get_key_value(&self.work)).map(|(name, files)| (name.as_str(), &files[..]))
    }
}

/// A unit named as `library.unit` is in that library, and so are those that `work` ties to it.
fn infer<'a>(sources: &Sources, units: &[Units], named: &BTreeSet<&'a str>, homes: &mut [BTreeSet<&'a str>]) {
    let declaring = |unit: &str, library: &str| {
        let mut files: Vec<usize> = (0..units.len()).filter(|&file| units[file].declared.contains(unit)).collect();
        // Of namesakes, one in a folder called after the library is meant.
        if files.len() > 1 {
            files.retain(|&file| sources.files[file].iter().any(|folder| folder.eq_ignore_ascii_case(library)));
        }
        if let [only] = files[..] { Some(only) } else { None }
    };
    let mut pending: Vec<(usize, &str)> = Vec::new();
    for (prefix, unit) in units.iter().flat_map(|it| &it.selected) {
        pending.extend(named.get(prefix.as_str()).and_then(|&library| Some((declaring(unit, library)?, library))));
    }
    let (mut weaker, mut fixed) = (Vec::new(), true);
    while let Some((file, library)) = pending.pop().or_else(|| weaker.pop().inspect(|_| fixed = false)) {
        // Past what the text demands, a file follows its neighbours only if it has no library yet.
        if !fixed && !homes[file].is_empty() || !homes[file].insert(library) {
            continue;
        }
        let found = |unit: &String| Some((declaring(unit, library)?, library));
        pending.extend(units[file].near.iter().filter_map(found));
        weaker.extend(units[file].components.iter().filter_map(found));
        let own = |unit: &String| units[file].declared.contains(unit) && declaring(unit, library) == Some(file);
        weaker.extend((0..units.len()).filter(|&user| units[user].near.iter().any(own)).map(|user| (user, library)));
    }
}

impl Units {
    fn read(text: &str) -> Self {
        let text = text.to_lowercase();
        let (words, mut units) = (words(&text), Self::default());
        for at in 0..words.len() {
            match words[at..] {
                ["entity" | "package" | "context", name, "is", ..] => drop(units.declared.insert(name.into())),
                [kind @ ("architecture" | "configuration"), name, "of", entity, ..] => {
                    units.declared.extend((kind == "configuration").then(|| name.into()));
                    units.near.insert(entity.into());
                }
                ["package", "body", name, ..] | ["work", ".", name, ..] => drop(units.near.insert(name.into())),
                ["component", name, ..] => drop(units.components.insert(name.into())),
                ["library", ref rest @ ..] => {
                    let names = rest.iter().take_while(|&&word| word != ";").filter(|&&word| word != ",");
                    units
                        .libraries
                        .extend(names.filter(|name| name.starts_with(char::is_alphabetic)).map(|&name| name.into()));
                }
                [prefix, ".", name, ..] => drop(units.selected.insert((prefix.into(), name.into()))),
                _ => {}
            }
        }
        units.near.retain(|unit| !units.declared.contains(unit));
        units
    }
}

/// Identifiers and single marks, without comments, strings and character literals.
fn words(mut text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let past = |start: usize, end: &str| text[start..].find(end).map_or(text.len(), |at| start + at + end.len());
        let length = match text.as_bytes() {
            [b'-', b'-', ..] => past(2, "\n"),
            [b'/', b'*', ..] => past(2, "*/"),
            [b'"', ..] => past(1, "\""),
            [b'\'', _, b'\'', ..] => 3,
            _ => {
                let word = text.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(text.len());
                let length = word.max(first.len_utf8());
                words.extend((!first.is_whitespace()).then(|| &text[..length]));
                length
            }
        };
        text = &text[length..];
    }
    words
}
