//! What a campaign can hit, found without a build or a golden run.

use super::{Event, Events, resolve};
use crate::config::Campaign;
use crate::design::{BitSet, Catalog, Design, Role};
use crate::error::Result;

pub fn elaborate(campaign: &Campaign, events: Events) -> Result<Design> {
    events(Event::Stage("Reading the design"));
    let design = Design::elaborate(&campaign.sources, campaign.simulator)?;
    design.warnings.iter().for_each(|warning| events(Event::Warning(warning)));
    Ok(design)
}

pub struct Sites {
    /// The design's, and those of a bench that a target asks for.
    pub all: BitSet,
    /// Each target's name and number of sites.
    pub targets: Vec<(String, u64)>,
}

impl Sites {
    /// A wrong target is only a warning, since this is where a user looks up the right names.
    pub fn find(campaign: &Campaign, catalog: &Catalog, events: Events) -> Self {
        let targets = resolve::targets(campaign, catalog).unwrap_or_else(|error| {
            let help = error.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
            events(Event::Warning(&format!("{error}{help}")));
            Vec::new()
        });
        let design = catalog.sites().difference(&catalog.with_role(Role::Bench));
        Self {
            all: design.ranges().chain(targets.iter().flat_map(|target| target.sites.ranges())).collect(),
            targets: targets.into_iter().map(|target| (target.name, target.sites.len())).collect(),
        }
    }
}
