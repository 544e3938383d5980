//! The window, the checkpoints and the faults, once the golden run's length is known.

use std::collections::HashMap;
use std::ops::Range;

use super::resolve::{self, Target};
use crate::config::{Campaign, Count, MOST_FAULTS};
use crate::design::{Bit, Catalog};
use crate::error::{Error, Result};
use crate::fault::{self, Fault, FaultList};
use crate::time::Cycle;

const DEFAULT_CHECKPOINTS: Cycle = 20;
/// The row for listed faults whose sites are in no target.
const OTHER: &str = "other";

pub fn window(campaign: &Campaign, golden_cycles: Cycle, listed: bool) -> Result<Range<Cycle>> {
    let Some(window) = &campaign.window else {
        return match &campaign.workload.reset {
            Some(reset) if reset.cycles < golden_cycles => Ok(reset.cycles..golden_cycles),
            Some(reset) if !listed => Err(reset
                .signal
                .error(format!("the golden run ends in cycle {}, before its reset does", golden_cycles - 1))
                .help("check `done` or `cycles`, and the reset's `active` level")),
            _ => Ok(0..golden_cycles),
        };
    };
    let [start, end] = window.value.each_ref().map(|moment| resolve::cycle(moment, campaign));
    let (start, end) = (start?, end?);
    if start >= end {
        return Err(window.error("the window holds no cycle").help("its end must come after its start"));
    }
    if end > golden_cycles {
        let error = window.error(format!("the window reaches to cycle {end}, past the end of the run"));
        return Err(error.help(format!("the golden run lasts {golden_cycles} cycles: end the window there or before")));
    }
    Ok(start..end)
}

/// The last cycle of each interval of the window.
pub fn checkpoints(campaign: &Campaign, window: &Range<Cycle>) -> Result<Vec<Cycle>> {
    let interval = match &campaign.checkpoint_interval {
        Some(interval) => resolve::cycle(interval, campaign)?,
        None => (window.end - window.start).div_ceil(DEFAULT_CHECKPOINTS),
    };
    let starts = window.clone().step_by(interval as usize);
    Ok(starts.map(|start| start.saturating_add(interval).min(window.end) - 1).collect())
}

pub fn drawn(campaign: &Campaign, targets: &[Target], window: &Range<Cycle>) -> Result<Vec<Fault>> {
    let mut total: u64 = 0;
    for target in targets {
        total = total.saturating_add(match target.count {
            Count::Drawn(count) => count,
            Count::All => target.sites.len().saturating_mul(window.end - window.start),
        });
        if total > MOST_FAULTS {
            let error = Error::input(format!("that makes {total} faults, and a campaign has at most {MOST_FAULTS}"));
            return Err(error.at(&target.place).help("lower `count`, or narrow the sites or the window"));
        }
    }
    let mut faults = Vec::with_capacity(total as usize);
    for (index, target) in (0..).zip(targets) {
        match target.count {
            Count::Drawn(count) => {
                let random = fault::stream(campaign.seed, &target.name);
                faults.extend(fault::draw(index, &target.sites, window.clone(), random).take(count as usize));
            }
            Count::All => faults.extend(fault::enumerate(index, &target.sites, window.clone())),
        }
    }
    Ok(faults)
}

/// A listed fault belongs to the target that its row names, or else to the first that holds its site.
/// Names that the campaign file lacks are added to `targets`.
pub fn listed(
    list: &FaultList,
    campaign: &Campaign,
    catalog: &Catalog,
    golden_cycles: Cycle,
    targets: &mut Vec<Target>,
) -> Result<Vec<Fault>> {
    let mut by_name: HashMap<String, usize> =
        targets.iter().map(|target| target.name.trim().to_owned()).zip(0..).collect();
    let mut added: Vec<(String, Vec<Bit>)> = Vec::new();
    let faults = list.read(catalog, resolve::timebase(campaign), golden_cycles, |named, sites| {
        let holder = || targets.iter().position(|target| target.sites.contains(sites[0]));
        let name = if named.is_empty() { OTHER } else { named };
        let known = named.is_empty().then(holder).flatten().or_else(|| by_name.get(name).copied());
        let index = known.unwrap_or_else(|| {
            by_name.insert(name.into(), targets.len() + added.len());
            added.push((name.into(), Vec::new()));
            targets.len() + added.len() - 1
        });
        if let Some(new) = index.checked_sub(targets.len()) {
            added[new].1.extend(sites);
        }
        index as u32
    })?;
    let place = targets[0].place.clone();
    targets.extend(added.into_iter().map(|(name, sites)| Target {
        name,
        place: place.clone(),
        sites: sites.into_iter().map(Bit::range).collect(),
        count: Count::All,
        max_error_probability: None,
    }));
    Ok(faults)
}
