//! From the names in a campaign file to the bits of the design.

use std::ops::Range;

use crate::config::{Campaign, Count, Moment, Observe, Workload};
use crate::design::{Bit, BitSet, Catalog, Role};
use crate::engine::{Experiment, Reset};
use crate::error::{Error, Located, Place, Result};
use crate::time::{Cycle, Timebase};

pub struct Target {
    pub name: String,
    pub place: Place,
    pub sites: BitSet,
    pub count: Count,
    pub max_error_probability: Option<f64>,
}

pub fn timebase(campaign: &Campaign) -> Option<Timebase> {
    campaign.workload.period.map(|period| Timebase { period })
}

/// The first cycle that begins at or after a moment, or the number of cycles in a length.
pub fn cycle(moment: &Located<Moment>, campaign: &Campaign) -> Result<Cycle> {
    match moment.value {
        Moment::Cycles(cycles) => Ok(cycles),
        Moment::Time(time) => match Timebase::needed(timebase(campaign)) {
            Ok(timebase) => Ok(timebase.first_from(time)),
            Err((cause, help)) => Err(moment.error(cause).help(help)),
        },
    }
}

struct Names<'a> {
    catalog: &'a Catalog<'a>,
    inputs: BitSet,
    outputs: BitSet,
    observable: BitSet,
}

pub fn experiment(campaign: &Campaign, catalog: &Catalog) -> Result<Experiment> {
    let (inputs, outputs) = (catalog.with_role(Role::Input), catalog.with_role(Role::Output));
    let observable = inputs.union(&outputs).union(&catalog.with_role(Role::Internal));
    let names = Names { catalog, inputs, outputs, observable };
    let (workload, observe) = (&campaign.workload, &campaign.observe);

    let clock = one_bit(&workload.clock, names.input(&workload.clock)?)?;
    let reset = workload.reset.as_ref().map(|reset| {
        let bit = one_bit(&reset.signal, names.input(&reset.signal)?)?;
        if bit == clock {
            return Err(reset.signal.error("the reset cannot be the clock").help("name another input"));
        }
        Ok(Reset { bit, active: reset.active, cycles: reset.cycles })
    });
    let reset = reset.transpose()?;
    let done = workload.done.as_ref().map(|done| one_bit(done, names.signal(done, &names.observable)?)).transpose()?;
    if done.is_none() && workload.length.is_none() {
        return Err(workload
            .clock
            .error("[workload] does not say when a run ends")
            .help("add `done`, `cycles` or `duration`"));
    }
    Ok(Experiment {
        folder: campaign.sources.folder.clone(),
        clock,
        period: workload.period,
        reset,
        ones: names.ones(workload, &[clock, reset.map_or(clock, |reset| reset.bit)])?,
        done,
        cycles: workload.length.as_ref().map(|length| cycle(length, campaign)).transpose()?,
        max_cycles: workload.max_cycles,
        timeout: workload.timeout,
        outputs: if names_nothing(observe) { names.outputs.clone() } else { names.each_cycle(&observe.outputs)? },
        alarms: names.each_cycle(&observe.alarms)?,
        results: names.at_the_end(&observe.results)?,
        state: names.at_the_end(&observe.state)?,
    })
}

fn names_nothing(observe: &Observe) -> bool {
    [&observe.outputs, &observe.results, &observe.state, &observe.alarms].iter().all(|list| list.is_empty())
}

fn one_bit(name: &Located<String>, bits: Range<u64>) -> Result<Bit> {
    match bits.end - bits.start {
        1 => Ok(Bit(bits.start)),
        width => Err(name.error(format!("`{}` has {width} bits", name.value)).help("name a single bit")),
    }
}

fn unknown(catalog: &Catalog, name: &Located<String>, message: String, among: &BitSet) -> Error {
    let guess = catalog.suggest(&name.value, among);
    name.error(message).help(guess.unwrap_or_else(|| "names start below the top, and are joined by dots".into()))
}

impl Names<'_> {
    fn signal(&self, name: &Located<String>, like: &BitSet) -> Result<Range<u64>> {
        let bits = self.catalog.lookup(&name.value).filter(|bits| self.observable.contains(Bit(bits.start)));
        bits.ok_or_else(|| unknown(self.catalog, name, format!("there is no signal `{}`", name.value), like))
    }

    fn input(&self, name: &Located<String>) -> Result<Range<u64>> {
        let bits = self.signal(name, &self.inputs)?;
        if self.inputs.contains(Bit(bits.start)) {
            return Ok(bits);
        }
        Err(unknown(self.catalog, name, format!("`{}` is not an input of the top", name.value), &self.inputs))
    }

    fn ones(&self, workload: &Workload, driven: &[Bit]) -> Result<Vec<Bit>> {
        let mut ones = Vec::new();
        for (name, constant) in &workload.inputs {
            let bits = self.input(name)?;
            if driven.iter().any(|bit| bits.contains(&bit.0)) {
                let error = name.error(format!("`{}` is driven as the clock or the reset", name.value));
                return Err(error.help("remove it from `inputs`"));
            }
            let width = bits.end - bits.start;
            if !constant.value.fits(width) {
                return Err(constant.error(format!("this value does not fit the {width} bits of `{}`", name.value)));
            }
            ones.extend((0..width).filter(|&bit| constant.value.bit(bit)).map(|bit| Bit(bits.start + bit)));
        }
        Ok(ones)
    }

    fn select(&self, pattern: &Located<String>) -> Result<BitSet> {
        let bits = self.catalog.select(&pattern.value).intersection(&self.observable);
        if bits.is_empty() {
            return Err(unknown(
                self.catalog,
                pattern,
                format!("`{}` selects no signal", pattern.value),
                &self.observable,
            ));
        }
        Ok(bits)
    }

    fn each_cycle(&self, patterns: &[Located<String>]) -> Result<BitSet> {
        union(patterns, |pattern| self.select(pattern))
    }

    /// `cpu.*` means the registers there: its wires would bring in state from outside it.
    fn at_the_end(&self, patterns: &[Located<String>]) -> Result<BitSet> {
        union(patterns, |pattern| {
            let all = self.select(pattern)?;
            let stored = all.intersection(self.catalog.sites());
            let whole = stored.is_empty() || self.catalog.lookup(&pattern.value).is_some();
            Ok(if whole { all } else { stored.union(&all.intersection(&self.outputs)) })
        })
    }
}

fn union(patterns: &[Located<String>], select: impl Fn(&Located<String>) -> Result<BitSet>) -> Result<BitSet> {
    let sets: Vec<BitSet> = patterns.iter().map(select).collect::<Result<_>>()?;
    Ok(sets.iter().flat_map(BitSet::ranges).collect())
}

pub fn targets(campaign: &Campaign, catalog: &Catalog) -> Result<Vec<Target>> {
    let sites = |pattern: &Located<String>| {
        let all = catalog.select(&pattern.value);
        let sites = all.intersection(catalog.sites());
        if !sites.is_empty() {
            return Ok(sites);
        }
        let cause = if all.is_empty() { "" } else { ": nothing there stores a bit" };
        Err(unknown(catalog, pattern, format!("`{}` selects no site{cause}", pattern.value), catalog.sites()))
    };
    if catalog.sites().is_empty() {
        let top = &campaign.sources.top;
        let error = top.error(format!("`{}` has no flip-flop, latch or memory to upset", top.value));
        return Err(error.help("name a top that stores something"));
    }
    let resolve = |target: &crate::config::Target| {
        let included = target.sites.as_ref().map_or_else(|| Ok(catalog.sites().clone()), |list| union(list, sites))?;
        let sites = included.difference(&union(&target.exclude, sites)?);
        if sites.is_empty() {
            let error = target.name.error(format!("the target `{}` has no sites", target.name.value));
            return Err(error.help("name some in `sites`, and do not `exclude` them all"));
        }
        Ok(Target {
            name: target.name.value.clone(),
            place: target.name.place.clone(),
            sites,
            count: target.count,
            max_error_probability: target.max_error_probability,
        })
    };
    campaign.targets.iter().map(resolve).collect()
}
