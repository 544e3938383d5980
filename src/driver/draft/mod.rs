//! A first campaign file for sources that have none: guessed from their text, then tried.

mod gather;
mod guess;
mod text;
mod trial;

use std::path::PathBuf;

pub use text::Draft;

use super::{Event, Events};
use crate::design::survey::{Survey, Unit};
use crate::design::{Catalog, Design};
use crate::error::{Error, Kind, Result, did_you_mean};
use gather::Gathered;
use guess::Guesser;
use text::{inline_table, list, quoted};
use trial::Trial;

/// Of the benches, and of the tops with ports.
const MOST_TRIED: usize = 3;
const MOST_NAMED: usize = 8;

pub struct Request<'a> {
    /// Files, folders, globs and lists. None stands for this folder.
    pub sources: &'a [PathBuf],
    pub top: Option<&'a str>,
    pub defines: &'a [String],
    pub parameters: &'a [(String, String)],
    pub jobs: usize,
}

pub struct Drafted {
    pub draft: Draft,
    /// Why its golden run failed, if it did.
    pub failure: Option<Error>,
}

/// The draft for the first top that runs, or else for the first that can be read.
pub fn draft(request: &Request, events: Events) -> Result<Drafted> {
    events(Event::Stage("Reading the sources"));
    let gathered = Gathered::of(request.sources)?;
    let survey = Survey::read(&gathered.files)?;
    let tops = tops(&survey, request.top)?;
    let mut tried = likeliest(&tops);
    if request.top.is_none() {
        let whole = likeliest(&survey.whole_tops());
        let untried: Vec<_> =
            whole.into_iter().filter(|top| tried.iter().all(|other| other.name != top.name)).collect();
        tried.extend(untried);
    }

    let (mut failing, mut unreadable) = (None, None);
    for top in &tried {
        let mut draft = begin(request, &gathered, &survey, top, &tops);
        if draft.path().symlink_metadata().is_ok() {
            let error = Error::input(format!("{} is already here, and is not overwritten", draft.path().display()));
            return Err(error.help("move it away, run this in another folder, or name another top with --top"));
        }
        let error = match complete(&mut draft, &survey, top, request.jobs, events) {
            Ok(None) => return Ok(Drafted { draft, failure: None }),
            Ok(Some(error)) => {
                failing.get_or_insert(Drafted { draft, failure: Some(error.clone()) });
                error
            }
            Err(error) => {
                unreadable.get_or_insert_with(|| draft.unplaced(error.clone()));
                error
            }
        };
        if error.kind == Kind::Interrupted {
            return Err(error);
        }
        if tried.len() > 1 {
            let cause: Vec<&str> = error.message.lines().take(3).collect();
            events(Event::Warning(&format!("`{}` does not run as the top: {}", top.name, cause.join("\n  "))));
        }
    }
    failing.ok_or_else(|| {
        let error = unreadable.unwrap_or_else(|| Error::bug("no top was tried"));
        let help = error.help.as_ref().map(|help| format!("{help}\n")).unwrap_or_default();
        error.help(help + "No file was written. `campaign init` takes more sources, --top, --define and --parameter")
    })
}

/// At least one.
fn tops<'a>(survey: &'a Survey, named: Option<&str>) -> Result<Vec<&'a Unit>> {
    let tops = survey.tops();
    match named {
        Some(name) => survey.named(name).map(|top| vec![top]).ok_or_else(|| {
            let guess = did_you_mean(name, survey.units().iter().map(|unit| &unit.name));
            Error::input(format!("the sources have no module or entity `{name}`")).help(
                guess.unwrap_or_else(|| format!("add the file that declares it, or choose from {}", names(&tops))),
            )
        }),
        None if tops.is_empty() => Err(Error::input("the sources have no module or entity that could be the top")
            .help("add the file that declares the top, or name it with --top")),
        None => Ok(tops),
    }
}

fn likeliest<'a>(tops: &[&'a Unit]) -> Vec<&'a Unit> {
    let mut counts = [0, 0];
    let is_early = |top: &&Unit| {
        let count = &mut counts[usize::from(top.is_bench())];
        *count += 1;
        *count <= MOST_TRIED
    };
    tops.iter().copied().filter(is_early).collect()
}

fn names(units: &[&Unit]) -> String {
    let named: Vec<String> = units.iter().take(MOST_NAMED).map(|unit| format!("`{}`", unit.name)).collect();
    let more = units.len() - named.len();
    named.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

/// The `[design]` table.
fn begin(request: &Request, gathered: &Gathered, survey: &Survey, top: &Unit, tops: &[&Unit]) -> Draft {
    let (sources, include_dirs) = gathered.for_top(survey, top);
    let mut draft = Draft::new(&top.name, sources);
    let others: Vec<&Unit> = tops.iter().copied().filter(|other| other.name != top.name).collect();
    let mut grounds = String::from(if top.is_bench() { "a test bench" } else { "the outermost design that can run" });
    if !others.is_empty() {
        grounds += &format!("; --top chooses another, such as {}", names(&others));
    }
    draft.set("design", "top", quoted(&top.name), request.top.is_none().then_some(grounds));
    if !include_dirs.is_empty() {
        draft.guess("design", "include_dirs", list(&include_dirs), "files of the included names lie there");
    }
    if !request.defines.is_empty() {
        draft.set("design", "defines", list(request.defines), None);
    }
    let mut parameters = guess::generics(top);
    parameters.retain(|(name, _)| !request.parameters.iter().any(|(given, _)| given.eq_ignore_ascii_case(name)));
    let guessed: Vec<String> = parameters.iter().map(|(name, _)| format!("`{name}`")).collect();
    parameters.extend(request.parameters.iter().map(|(name, value)| {
        let plain = value
            .parse::<i64>()
            .map(|number| number.to_string())
            .ok()
            .or(value.parse::<bool>().ok().map(|_| value.clone()));
        (name.clone(), plain.unwrap_or_else(|| quoted(value)))
    }));
    if !parameters.is_empty() {
        let grounds = (!guessed.is_empty()).then(|| format!("the source gives no default for {}", guessed.join(", ")));
        draft.set("design", "parameters", inline_table(&parameters), grounds);
    }
    draft
}

/// Fails if the design cannot be read. Otherwise gives the error of its trial run, if there was one.
fn complete(draft: &mut Draft, survey: &Survey, top: &Unit, jobs: usize, events: Events) -> Result<Option<Error>> {
    events(Event::Stage(&format!("Reading `{}`", top.name)));
    let campaign = draft.campaign()?;
    let design = Design::elaborate(&campaign.sources, campaign.simulator)?;
    let catalog = Catalog::new(&design);
    let mut open = Guesser::new(survey, top, &catalog).fill(draft)?;
    let failures = survey.beneath(top).into_iter().flat_map(Unit::failures).collect();
    let trial = Trial { catalog: &catalog, failures, jobs, events };
    Ok(trial.settle(draft, &mut open).and_then(|()| trial.warn(draft)).err().map(|error| draft.unplaced(error)))
}
