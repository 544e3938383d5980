//! The first message to a worker: the experiment, in the simulator's own numbers.

use super::Simulation;
use super::protocol::{Message, NEVER};
use crate::design::{Bit, BitSet, Catalog, Role};
use crate::engine::{Drive, Experiment};
use crate::error::Result;
use crate::time::Time;

/// Of a clock that we drive, where the campaign file gives none.
const USUAL_PERIOD: Time = Time::nanoseconds(10);

const LARGEST_REGISTER: u64 = 4096;

pub fn driven_period(experiment: &Experiment) -> u64 {
    experiment.period.unwrap_or(USUAL_PERIOD).femtoseconds()
}

pub fn message(simulation: &impl Simulation, catalog: &Catalog, experiment: &Experiment) -> Result<Message> {
    let mut setup = Message::default();
    simulation.configure(&mut setup);
    setup.text(experiment.end_message.as_deref().unwrap_or_default());
    setup.list(pins(simulation, [experiment.clock])?).word(experiment.drive.is_none());
    if let Some(drive) = &experiment.drive {
        setup.word(driven_period(experiment)).list(pins(simulation, drive.inputs.iter())?);
        stimulus(drive, &mut setup);
    }
    setup.list(pins(simulation, experiment.done)?);
    for watch in experiment.watches() {
        setup.list(spans(simulation, watch)?);
    }
    setup
        .word(experiment.console)
        .word(experiment.effect as u64)
        .word(experiment.delay.unwrap_or_default().femtoseconds());
    let watched = experiment.drive.is_none() && experiment.delay.is_none();
    setup.list(if watched { spans(simulation, &registers(catalog))? } else { Vec::new() });
    Ok(setup)
}

/// The design's sites, but for its memories.
fn registers(catalog: &Catalog) -> BitSet {
    let small = catalog
        .signals()
        .filter(|(signal, bits)| signal.role != Role::Bench && bits.end - bits.start <= LARGEST_REGISTER);
    small.map(|(_, bits)| bits).collect::<BitSet>().intersection(catalog.sites())
}

fn stimulus(drive: &Drive, setup: &mut Message) {
    let (number, stimulus) = (|bit| drive.inputs.rank(bit), &drive.stimulus);
    setup
        .word(drive.reset.map_or(NEVER, number))
        .word(if stimulus.random.is_empty() { 0 } else { stimulus.seed })
        .list(stimulus.random.iter().map(number));
    setup.list(stimulus.changes.iter().map(|&(edge, ..)| edge));
    setup.list(stimulus.changes.iter().map(|&(_, bit, value)| 2 * number(bit) + u64::from(value)));
}

fn pins(simulation: &impl Simulation, bits: impl IntoIterator<Item = Bit>) -> Result<Vec<u64>> {
    let mut words = Vec::new();
    for bit in bits {
        let span = simulation.locate_bit(bit)?;
        words.extend([span.object, span.offset]);
    }
    Ok(words)
}

pub fn spans(simulation: &impl Simulation, bits: &BitSet) -> Result<Vec<u64>> {
    let mut words = Vec::new();
    for range in bits.ranges() {
        words.extend(simulation.locate(range)?.iter().flat_map(|span| [span.object, span.offset, span.length]));
    }
    Ok(words)
}
