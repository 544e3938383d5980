//! `campaign plan`: the best group size and split at an error probability.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::config::Strategy;
use crate::error::{Error, Result};
use crate::report::table;
use crate::search::{self, Plan};

const SIMULATED: [Strategy; 4] = [Strategy::Single, Strategy::Multipoint, Strategy::Checkpoint, Strategy::Halving];

/// The default seed of a campaign.
const SEED: u64 = 1;

#[derive(clap::Args)]
pub struct Arguments {
    /// The error probability, as 0.0285 or 2.85%
    #[arg(value_name = "P", allow_negative_numbers = true)]
    probability: String,
    /// Also run each strategy on N synthetic faults
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    simulate: Option<u32>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Answer {
    #[serde(flatten)]
    plan: Plan,
    /// The run speed-up of each strategy.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    simulated: BTreeMap<String, f64>,
}

/// What a strategy took for the synthetic faults.
struct Trial {
    strategy: Strategy,
    runs: u64,
    speedup: f64,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let p = probability(&arguments.probability)?;
    let plan = Plan::best(p);
    let trial = |strategy, count| {
        let runs = search::simulate(strategy, p, count, SEED).runs;
        Trial { strategy, runs, speedup: f64::from(count) / runs as f64 }
    };
    let trials: Vec<Trial> = arguments.simulate.iter().flat_map(|&count| SIMULATED.map(|s| trial(s, count))).collect();
    Ok(if arguments.json { json(plan, &trials) } else { text(plan, &trials) })
}

fn probability(text: &str) -> Result<f64> {
    let (number, whole) = text.trim().strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    match number.trim().parse::<f64>().map(|number| number / whole) {
        Ok(p) if p > 0.0 && p <= 1.0 => Ok(p),
        Ok(0.0) => Err(Error::input("at an error probability of 0 there is no best plan: a larger group always wins")
            .help("give the highest probability that you expect, such as 0.0001")),
        _ => Err(Error::input(format!("`{text}` is not a probability"))
            .help("give a number above 0 and at most 1, such as 0.0285, or a percentage, such as 2.85%")),
    }
}

fn json(plan: Plan, trials: &[Trial]) -> String {
    let simulated = trials.iter().map(|trial| (trial.strategy.to_string(), trial.speedup)).collect();
    serde_json::to_string_pretty(&Answer { plan, simulated }).expect("numbers and names serialise") + "\n"
}

fn text(Plan { k, groups, runs, speedup }: Plan, trials: &[Trial]) -> String {
    let mut text = if k == 1 {
        "k = 1: grouping does not pay at this probability, so run each fault alone.\n".to_owned()
    } else {
        format!(
            "k = {k} faults a run; split a failing run into {groups} groups.\n\
             {k} faults then take {runs:.2} runs on average: a speed-up of {speedup:.2}x.\n"
        )
    };
    if !trials.is_empty() {
        let row =
            |trial: &Trial| vec![trial.strategy.to_string(), trial.runs.to_string(), format!("{:.2}x", trial.speedup)];
        let rows = table(&["Strategy", "Runs", "Run speed-up"], &trials.iter().map(row).collect::<Vec<_>>());
        text += &format!("\nOn synthetic faults:\n{rows}");
    }
    text
}
