//! The `[[target]]` tables: which sites get how many faults.

use super::reader::{Table, Value};
use crate::error::{Located, Result};

/// In a whole campaign.
pub const MOST_FAULTS: u64 = 100_000_000;
const DEFAULT_COUNT: u64 = 1000;

#[derive(Debug)]
pub struct Target {
    pub name: Located<String>,
    /// `None` for every site.
    pub sites: Option<Vec<Located<String>>>,
    pub exclude: Vec<Located<String>>,
    pub count: Count,
    pub max_error_probability: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Drawn(u64),
    /// Every site in every cycle of the window.
    All,
}

impl Target {
    pub(super) fn read_all(root: &Table) -> Result<Vec<Self>> {
        let mut targets: Vec<Self> = Vec::new();
        let mut names = std::collections::HashSet::new();
        for value in root.get("target").map(Value::items).unwrap_or_default() {
            let target = Self::read(&value)?;
            if !names.insert(target.name.value.clone()) {
                let error = target.name.error(format!("two targets are named `{}`", target.name.value));
                return Err(error.help("give each target a `name` of its own"));
            }
            targets.push(target);
        }
        if targets.is_empty() {
            targets.push(Self {
                name: Located { value: "all".into(), place: root.place.clone() },
                sites: None,
                exclude: Vec::new(),
                count: Count::Drawn(DEFAULT_COUNT),
                max_error_probability: None,
            });
        }
        Ok(targets)
    }

    fn read(value: &Value) -> Result<Self> {
        let table = value.table(&["name", "sites", "exclude", "count", "max_error_probability"])?;
        Ok(Self {
            name: table.optional("name", Value::text)?.unwrap_or_else(|| value.located("all".into())),
            sites: table.optional("sites", Value::texts)?,
            exclude: table.texts("exclude")?,
            count: table.optional("count", count)?.unwrap_or(Count::Drawn(DEFAULT_COUNT)),
            max_error_probability: table.optional("max_error_probability", probability)?,
        })
    }
}

fn count(value: &Value) -> Result<Count> {
    if value.toml.as_str().is_some_and(|text| text.eq_ignore_ascii_case("all")) {
        return Ok(Count::All);
    }
    let count = value.positive().ok().filter(|&count| count <= MOST_FAULTS);
    count.map(Count::Drawn).ok_or_else(|| value.expected(&format!("a number from 1 to {MOST_FAULTS}, or \"all\"")))
}

fn probability(value: &Value) -> Result<f64> {
    let probability = value.number().ok().filter(|number| (0.0..=1.0).contains(number));
    probability.ok_or_else(|| value.expected("a number from 0 to 1"))
}
