//! What may hold state and is no site, told in one line for each reason.

use std::collections::{BTreeMap, BTreeSet};

use super::super::objects::Hierarchy;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    Opaque,
    Package,
    Real,
    Wide,
    SeveralDrivers,
    Position,
    External,
    Unread,
    Timed,
}

/// Places named in a warning before the rest are only counted.
const MOST_NAMED: usize = 3;

pub struct Gaps<'a> {
    hierarchy: &'a Hierarchy,
    /// Whether the top is a test bench, whose own state nobody expects among the sites.
    bench: bool,
    /// By file and line, so that many instances of one declaration count once.
    found: BTreeMap<Gap, BTreeSet<(String, u32, String)>>,
}

impl Gap {
    fn reason(self) -> &'static str {
        match self {
            Self::Opaque => "no sites in an object of a protected or access type",
            Self::Package => "no sites in a signal or variable that a package declares",
            Self::Real => "no sites in a `real`",
            Self::Wide => "no sites in a signal of a 64-bit type, such as `time`",
            Self::SeveralDrivers => "no sites in a signal with several drivers",
            Self::Position => "no site holds which of its `wait` statements a process has reached",
            Self::External => "no sites in what is assigned through an external name",
            Self::Unread => "no sites from a process that GHDL's syntax tree lacks",
            Self::Timed => "taken for part of a bench, since delays drive it: a site only for a target that names it",
        }
    }
}

impl<'a> Gaps<'a> {
    pub fn new(hierarchy: &'a Hierarchy) -> Self {
        use super::super::objects::Kind::{Input, Output};
        let bench = !hierarchy.objects.iter().any(|object| object.scope == 0 && [Input, Output].contains(&object.kind));
        Self { hierarchy, bench, found: BTreeMap::new() }
    }

    pub fn is_of_bench(&self, scope: usize) -> bool {
        self.bench && self.hierarchy.around(scope).last() == Some(0)
    }

    pub fn add(&mut self, gap: Gap, scope: usize, line: u32, what: &str) {
        if !self.is_of_bench(scope) {
            self.add_at(gap, &self.hierarchy.scopes[scope].file, line, what);
        }
    }

    pub fn add_at(&mut self, gap: Gap, file: &str, line: u32, what: &str) {
        self.found.entry(gap).or_default().insert((file.into(), line, what.into()));
    }

    pub fn warnings(&self) -> Vec<String> {
        let warning = |(gap, places): (&Gap, &BTreeSet<(String, u32, String)>)| {
            let named = places.iter().take(MOST_NAMED).map(|(file, line, what)| format!("{what} at {file}:{line}"));
            let more = (places.len() > MOST_NAMED).then(|| format!("and {} more", places.len() - MOST_NAMED));
            format!("{}: {}", gap.reason(), named.chain(more).collect::<Vec<_>>().join(", "))
        };
        self.found.iter().map(warning).collect()
    }
}
