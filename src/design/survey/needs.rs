//! The files that a top needs, and the folders of those that they include.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::tokens::{after, at};
use super::{File, Kind, Survey, Unit};
use crate::config::Language;

pub struct Needs {
    /// Files whose macros others use, in the order to read them.
    pub first: Vec<PathBuf>,
    /// The rest, in any order.
    pub files: Vec<PathBuf>,
    pub include_dirs: BTreeSet<PathBuf>,
}

fn is_header(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ["vh", "svh", "vi", "inc", "h"].iter().any(|own| ending.eq_ignore_ascii_case(own)))
}

impl File {
    fn includes(&self) -> impl Iterator<Item = &str> {
        after(&self.tokens, &["`include"]).map(|rest| at(rest, 0).trim_matches('"')).filter(|name| !name.is_empty())
    }

    /// A memory image may be named `.v` too.
    fn holds_settings(&self) -> bool {
        let declares = |token: &String| ["`define", "typedef", "parameter", "localparam"].contains(&token.as_str());
        self.parts.is_empty() && self.tokens.iter().any(declares)
    }

    fn imports(&self) -> impl Iterator<Item = &str> {
        after(&self.tokens, &["import"]).filter(|rest| at(rest, 1) == ":").map(|rest| at(rest, 0))
    }

    fn macros(&self) -> impl Iterator<Item = &str> {
        after(&self.tokens, &["`define"]).map(|rest| at(rest, 0))
    }
}

impl Survey {
    /// `nearby` holds more files that may be included.
    pub fn needs(&self, top: &Unit, nearby: &[PathBuf]) -> Needs {
        let own = || self.files.iter().enumerate().filter(|(_, file)| file.language == top.language);
        let mut homes: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, file) in own() {
            let packages = file.parts.iter().filter(|part| part.kind == Kind::Package).map(|part| part.name.clone());
            for name in packages.chain(file.macros().map(|name| format!("`{name}"))) {
                homes.entry(name).or_default().push(index);
            }
        }
        let declared: HashSet<&str> = homes.keys().map(String::as_str).chain(["std"]).collect();
        let included_anywhere: HashSet<&str> =
            own().flat_map(|(_, file)| file.includes()).filter_map(|name| name.rsplit('/').next()).collect();
        let is_included = |file: &File| {
            file.path.file_name().is_some_and(|name| included_anywhere.contains(&*name.to_string_lossy()))
        };
        // A file of settings may choose between `ifdef branches, which no use of a macro shows.
        let settings = own().filter(|(_, file)| {
            file.language == Language::Verilog && file.holds_settings() && !is_header(&file.path) && !is_included(file)
        });
        let mut first: BTreeSet<usize> = settings.map(|(index, _)| index).collect();

        let mut waiting: Vec<usize> = self.beneath(top).iter().map(|unit| unit.file).chain(first.clone()).collect();
        let (mut needed, mut included, mut include_dirs) = (BTreeSet::new(), HashSet::new(), BTreeSet::new());
        while let Some(index) = waiting.pop() {
            if !needed.insert(index) {
                continue;
            }
            let file = &self.files[index];
            for (path, folder) in file.includes().filter_map(|name| self.find_included(file, name, nearby)) {
                include_dirs.extend(folder);
                let surveyed = self.files.iter().position(|file| file.path == path);
                included.extend(surveyed);
                waiting.extend(surveyed);
            }
            for name in file.tokens.iter().collect::<BTreeSet<_>>() {
                let Some(homes) = homes.get(name) else { continue };
                let is_macro = name.starts_with('`');
                if is_macro && homes.iter().any(|&home| home == index || is_included(&self.files[home])) {
                    continue;
                }
                let home = homes.iter().copied().min_by_key(|&home| self.distance(index, home, name));
                // A header may serve several tools, and name a package that only one of them can compile.
                let imports_missing = |file: &File| file.imports().any(|name| !declared.contains(name));
                let home = home.filter(|&home| !(is_included(file) && imports_missing(&self.files[home])));
                first.extend(home.filter(|_| is_macro));
                waiting.extend(home);
            }
            // A file is compiled whole, so its other units need theirs too.
            let neighbours = self.units.iter().filter(|unit| unit.file == index && unit.language == Language::Vhdl);
            waiting.extend(neighbours.flat_map(|unit| self.children(unit)).map(|(_, child)| child.file));
            let bound = file.tokens.windows(5).filter(|five| five[0] == "use" && five[1] == "entity");
            waiting.extend(bound.filter_map(|five| self.resolve(&five[4], top)).map(|unit| unit.file));
            let completes = |other: &File| {
                other
                    .parts
                    .iter()
                    .any(|part| part.kind == Kind::Body && file.declares(&part.name) && !other.declares(&part.name))
            };
            waiting.extend(own().filter(|(_, other)| completes(other)).map(|(index, _)| index));
        }
        included.remove(&top.file);
        let paths = |early| {
            let listed = needed.iter().filter(|index| !included.contains(index) && first.contains(index) == early);
            listed.map(|&index| self.files[index].path.clone()).collect()
        };
        Needs { first: paths(true), files: paths(false), include_dirs }
    }

    /// The file, and the folder to search for it if that is not the includer's own.
    fn find_included(&self, user: &File, name: &str, nearby: &[PathBuf]) -> Option<(PathBuf, Option<PathBuf>)> {
        if let Ok(beside) = user.path.with_file_name(name).canonicalize() {
            return Some((beside, None));
        }
        let shared =
            |path: &&PathBuf| path.components().zip(user.path.components()).take_while(|(a, b)| a == b).count();
        let paths = self.files.iter().map(|file| &file.path).chain(nearby);
        let name = Path::new(name.trim_start_matches("./"));
        let path = paths.filter(|path| path.ends_with(name)).max_by_key(shared)?;
        Some((path.clone(), path.ancestors().nth(name.components().count()).map(Path::to_owned)))
    }
}
