//! The clock, the reset, the inputs and the outputs: from how the source uses them, else from their names.

use std::cmp::Reverse;
use std::sync::LazyLock;

use regex::Regex;

use super::text::{Draft, inline_table, list, quoted};
use crate::design::survey::names::{ACTIVE_LOW, CLOCK, RESET, domain};
use crate::design::survey::{Survey, Unit, Use, Uses, fold, pattern};
use crate::design::{Catalog, Role, Signal};
use crate::error::{Error, Result};
use crate::time::Cycle;

pub const RESET_CYCLES: Cycle = 4;

static DONE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)^(o_|sim_|test_|tb_|all_|ap_)?(done|finish(ed)?|halt(ed)?|complete(d)?|end_of_\w+|end_?sim)(_o|_out)?$",
    )
});

pub struct Guesser<'a> {
    survey: &'a Survey,
    top: &'a Unit,
    catalog: &'a Catalog<'a>,
    uses: Uses,
}

/// What a trial run still has to settle.
#[derive(Default)]
pub struct Open {
    pub bench: bool,
    pub done: Option<String>,
    /// Inputs that keep one value.
    pub held: Vec<(String, String)>,
    pub random: bool,
}

/// Values for the generics that have no default.
pub fn generics(top: &Unit) -> Vec<(String, String)> {
    let value = |name: &str, kind: &str| match kind {
        "integer" | "natural" | "positive" if name.contains("freq") || name.contains("hz") => Some("100000000"),
        "integer" | "natural" | "positive" => Some("8"),
        "boolean" => Some("false"),
        _ => None,
    };
    top.open_generics.iter().filter_map(|(name, kind)| Some((name.clone(), value(name, kind)?.into()))).collect()
}

fn leaf(signal: &Signal) -> &str {
    signal.name.rsplit('.').next().unwrap_or_default()
}

impl<'a> Guesser<'a> {
    pub fn new(survey: &'a Survey, top: &'a Unit, catalog: &'a Catalog<'a>) -> Self {
        Self { survey, top, catalog, uses: survey.uses(top) }
    }

    fn signals(&self, role: Role) -> impl Iterator<Item = &'a Signal> {
        self.catalog.design.signals.iter().filter(move |signal| signal.role == role)
    }

    /// The one-bit inputs of a top with ports, or all the one-bit signals of a bench.
    fn controls(&self) -> impl Iterator<Item = &'a Signal> {
        let bench = self.signals(Role::Input).next().is_none();
        let all = self.catalog.design.signals.iter().filter(|signal| signal.shape.bits() == 1);
        all.filter(move |signal| if bench { signal.role != Role::Temporary } else { signal.role == Role::Input })
    }

    fn use_of(&self, signal: &Signal) -> Use {
        self.uses.get(&fold(&signal.name, self.top.language)).copied().unwrap_or_default()
    }

    pub fn fill(&self, draft: &mut Draft) -> Result<Open> {
        let clock = self.clock(draft)?;
        let bench = self.signals(Role::Input).next().is_none();
        let mut open = Open { bench, ..Open::default() };
        let flags = self.catalog.design.signals.iter().filter(|signal| signal.shape.bits() == 1);
        let mut flags = flags.filter(|signal| matches!(signal.role, Role::Output | Role::Bench));
        open.done = flags.find(|signal| DONE.is_match(&signal.name)).map(|signal| signal.name.clone());
        if bench {
            self.observe_design_under_test(draft);
            return Ok(open);
        }
        let resets = self.resets(clock);
        if let Some((signal, active, grounds)) = resets.first() {
            let value = format!(
                "{{ signal = {}, active = {}, cycles = {RESET_CYCLES} }}",
                quoted(&signal.name),
                u8::from(*active)
            );
            draft.guess("workload", "reset", value, *grounds);
        }
        open.held = resets
            .iter()
            .skip(1)
            .map(|(signal, active, _)| (signal.name.clone(), u8::from(!active).to_string()))
            .collect();
        open.random = self.signals(Role::Input).count() > 1 + resets.len();
        set_inputs(draft, &open, "seeded random values stand in for a workload; `stimulus` replays a recorded one");
        self.observe_outputs(draft);
        Ok(open)
    }

    fn clock(&self, draft: &mut Draft) -> Result<&'a Signal> {
        let rank = |signal: &&Signal| {
            let depth = signal.name.matches('.').count();
            (Reverse(self.use_of(signal).clocks), !CLOCK.is_match(leaf(signal)), depth, signal.name.len())
        };
        let mut clocks: Vec<&Signal> = self.controls().collect();
        clocks.sort_by_key(rank);
        let Some(&clock) = clocks.first().filter(|clock| self.use_of(clock).clocks > 0 || CLOCK.is_match(leaf(clock)))
        else {
            return Err(Error::input(format!(
                "cannot find a clock of `{}`: none of its inputs clocks a register",
                self.top.name
            ))
            .help("a campaign needs a design with a clock: name another top with --top"));
        };
        let others = clocks[1..].iter().filter(|other| self.use_of(other).clocks > 0);
        let others: Vec<String> = others.map(|other| format!("`{}`", other.name)).collect();
        let grounds = match self.use_of(clock).clocks {
            0 => "by its name".into(),
            _ if others.is_empty() => "it clocks the registers".into(),
            _ if clock.role == Role::Input => format!(
                "it clocks the most processes. Only one clock is driven: {} needs a test bench to run as one",
                others.join(", ")
            ),
            _ => format!("it clocks the most processes; other clocks: {}", others.join(", ")),
        };
        draft.guess("workload", "clock", quoted(&clock.name), grounds);
        Ok(clock)
    }

    /// Each with its active level and the grounds, the likeliest first.
    fn resets(&self, clock: &Signal) -> Vec<(&'a Signal, bool, &'static str)> {
        let mut found = Vec::new();
        let several_clocks = self.controls().filter(|signal| self.use_of(signal).clocks > 0).count() > 1;
        for signal in self.controls().filter(|signal| signal.name != clock.name) {
            let Use { resets_at_once, resets_on_edge, chooses_constants, .. } = self.use_of(signal);
            let (named, at_once) = (RESET.is_match(&signal.name), resets_at_once != [0, 0]);
            let [low, high] = if at_once {
                resets_at_once
            } else if named && resets_on_edge == [0, 0] {
                chooses_constants
            } else {
                resets_on_edge
            };
            let (active, grounds) = match (low == high, at_once) {
                (true, _) if !named => continue,
                (true, _) => (!ACTIVE_LOW.is_match(&signal.name), "the signal and its level, by its name"),
                (false, true) => (high > low, "at this level it resets registers at once"),
                (false, false) => (high > low, "at this level it loads registers with constants"),
            };
            let paired = several_clocks && domain(&signal.name) == domain(&clock.name);
            found
                .push(((paired, named, at_once, low.max(high), Reverse(signal.name.len())), (signal, active, grounds)));
        }
        found.sort_by_key(|(rank, _)| Reverse(*rank));
        // Beside a true reset, an input that loads constants is part of the workload.
        let kept = found
            .into_iter()
            .enumerate()
            .filter(|(index, ((_, named, at_once, ..), _))| *index == 0 || *named || *at_once);
        kept.map(|(_, (_, reset))| reset).collect()
    }

    fn observe_outputs(&self, draft: &mut Draft) {
        let outputs: Vec<String> = self.signals(Role::Output).map(|signal| signal.name.clone()).collect();
        if outputs.is_empty() {
            draft.guess(
                "observe",
                "state",
                list(&["*".into()]),
                "the top has no outputs, so all that it stores is compared",
            );
        } else {
            draft.guess("observe", "outputs", list(&outputs), "every output matters, in every cycle");
        }
    }

    /// The design under test is taken to be the bench's largest instance.
    fn observe_design_under_test(&self, draft: &mut Draft) {
        let size = |label: &str| {
            let sites = self.catalog.select(&format!("{label}.*")).intersection(self.catalog.sites());
            sites.ranges().flat_map(|range| self.catalog.split(range)).count()
        };
        let mut instances: Vec<_> =
            self.survey.children(self.top).filter(|(instance, _)| size(&instance.label) > 0).collect();
        instances.sort_by_cached_key(|(instance, _)| Reverse(size(&instance.label)));
        let ports = instances.first().into_iter().flat_map(|(instance, unit)| {
            unit.ports.iter().filter(|port| !port.input).map(|port| format!("{}.{}", instance.label, port.name))
        });
        let mut outputs: Vec<String> = self.signals(Role::Output).map(|signal| signal.name.clone()).collect();
        outputs.extend(ports.filter(|name| self.catalog.lookup(name).is_some_and(|bits| !bits.is_empty())));
        if !outputs.is_empty() {
            draft.guess(
                "observe",
                "outputs",
                list(&outputs),
                "the outputs of the design under test matter in every cycle",
            );
        }
        draft.guess("observe", "console", "true".into(), "what the bench prints matters");
        if let [(largest, _), _, ..] = instances[..] {
            let grounds = "the largest instance is the design under test, and the others belong to the bench";
            draft.guess("[target]", "sites", list(&[format!("{}.*", largest.label)]), grounds);
        } else if self.catalog.sites().difference(&self.catalog.with_role(Role::Bench)).is_empty() {
            draft.guess("[target]", "sites", list(&["*".into()]), "only the bench itself stores anything");
        }
    }
}

pub fn set_inputs(draft: &mut Draft, open: &Open, grounds: &str) {
    let rest = ("*".into(), if open.random { quoted("random") } else { "0".into() });
    match (open.held.is_empty(), open.random) {
        (true, true) => draft.guess("workload", "inputs", quoted("random"), grounds),
        (true, false) if !draft.has("inputs") => {}
        (true, false) => draft.guess("workload", "inputs", inline_table(&[rest]), grounds),
        (false, _) => {
            let entries = [&open.held[..], &[rest]].concat();
            let held: Vec<String> = open.held.iter().map(|(name, _)| format!("`{name}`")).collect();
            let limit = format!(
                "only one reset is driven, so registers that depend on {} are never reset without a test bench",
                held.join(" or ")
            );
            draft.guess("workload", "inputs", inline_table(&entries), format!("{limit}; {grounds}"));
        }
    }
}
