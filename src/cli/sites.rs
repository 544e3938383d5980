//! `campaign sites`.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use super::{Answer, printed, run::find};
use crate::config::{Campaign, Simulator};
use crate::design::Catalog;
use crate::driver::{self, Event, Sites};
use crate::error::Result;
use crate::report::{self, Progress};
use crate::tool::interrupt;

#[derive(clap::Args)]
pub struct Arguments {
    /// The campaign file. A bare name is also looked for in `campaigns/`
    file: PathBuf,
    /// Print one site a line, and nothing else
    #[arg(long)]
    bits: bool,
    /// The sites that this simulator reaches
    #[arg(long, value_name = "S", ignore_case = true)]
    simulator: Option<Simulator>,
}

pub fn run(arguments: &Arguments) -> Result<Answer> {
    let mut campaign = Campaign::read(&find(&arguments.file)?)?;
    campaign.simulator = arguments.simulator.unwrap_or(campaign.simulator);
    let progress = Progress::new();
    let show = |event: Event| {
        if !matches!(event, Event::Stage(_)) {
            progress.show(event);
        }
    };
    let design = driver::elaborate(&campaign, &show)?;
    let catalog = Catalog::new(&design);
    let sites = Sites::find(&campaign, &catalog, &show);
    if !arguments.bits {
        return Ok(report::sites::tree(&campaign.sources, &catalog, &sites).into());
    }
    let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    let bits = sites.all.iter().take_while(|_| interrupt::check().is_ok());
    printed(report::sites::list(&catalog, bits, &mut out).and_then(|()| out.flush()))?;
    interrupt::check().map(|()| String::new().into())
}
