//! The Verilator engine: one cached build, in which sites and observed signals can be reached.

mod build;
mod compile;
mod expose;

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;

use super::Experiment;
use super::host::{Message, Simulation, Span};
use crate::design::{Bit, BitSet, Catalog, Piece, Storage, Variable};
use crate::error::{Error, Result};
use crate::time::Time;

/// What `$time` advances by in a cycle, where the campaign file gives no period.
const USUAL_PERIOD: Time = Time::nanoseconds(10);

pub struct Model<'a> {
    catalog: &'a Catalog<'a>,
    experiment: &'a Experiment,
    /// The exposed variables, ascending. The worker numbers them by their places here.
    exposed: Vec<usize>,
    program: PathBuf,
}

impl<'a> Model<'a> {
    pub fn build(catalog: &'a Catalog<'a>, experiment: &'a Experiment, jobs: usize) -> Result<Self> {
        let holders = |bits: &BitSet| -> Result<BTreeSet<usize>> {
            bits.ranges().map(|range| pieces(catalog, range)).try_fold(BTreeSet::new(), |mut all, pieces| {
                all.extend(pieces?.iter().map(|piece| piece.variable));
                Ok(all)
            })
        };
        let storage = holders(catalog.sites())?;
        let exposed: Vec<usize> = storage.union(&holders(&experiment.touched())?).copied().collect();
        let rtl = &catalog.design.rtl;
        let variables: Vec<(&Variable, bool)> =
            exposed.iter().map(|index| (&rtl.variables[*index], storage.contains(index))).collect();
        let program = build::worker(rtl, &experiment.folder, &variables, jobs)?;
        Ok(Self { catalog, experiment, exposed, program })
    }

    fn span(&self, piece: &Piece) -> Result<Span> {
        let object = self.exposed.binary_search(&piece.variable).map_err(|_| Error::bug("a bit is not exposed"))?;
        Ok(Span { object: object as u64, offset: piece.offset, length: piece.bits.end - piece.bits.start })
    }
}

/// Where Verilator holds these bits.
fn pieces(catalog: &Catalog, bits: Range<u64>) -> Result<Vec<Piece>> {
    let mut found = Vec::new();
    for (signal, mut wanted) in catalog.split(bits) {
        let first = signal.pieces.partition_point(|piece| piece.bits.end <= wanted.start);
        let mut pieces = signal.pieces[first..].iter();
        while !wanted.is_empty() {
            let piece = pieces.next().filter(|piece| piece.bits.start <= wanted.start).ok_or_else(|| {
                Error::input(format!("`{}` cannot be observed: synthesis does not keep it", signal.name))
                    .help("observe a register or a port in its place")
            })?;
            let end = piece.bits.end.min(wanted.end);
            let offset = piece.offset + (wanted.start - piece.bits.start);
            found.push(Piece { bits: wanted.start..end, variable: piece.variable, offset });
            wanted.start = end;
        }
    }
    Ok(found)
}

impl Simulation for Model<'_> {
    fn command(&self) -> Command {
        Command::new(&self.program)
    }

    fn configure(&self, setup: &mut Message) -> Result<()> {
        let (rtl, experiment) = (&self.catalog.design.rtl, self.experiment);
        setup.word(rtl.hidden_state.is_none());
        for variable in self.exposed.iter().map(|index| &rtl.variables[*index]) {
            setup.word(variable.word_bits).word(variable.words).text(&variable.path);
        }
        self.put_bits([experiment.clock], setup)?;
        self.put_bits(experiment.reset.map(|reset| reset.bit), setup)?;
        setup.word(experiment.reset.is_some_and(|reset| reset.active));
        setup.word(experiment.reset.map_or(0, |reset| reset.cycles));
        self.put_bits(experiment.ones.iter().copied(), setup)?;
        setup.word(experiment.period.unwrap_or(USUAL_PERIOD).femtoseconds());
        Ok(())
    }

    fn locate(&self, bits: &BitSet) -> Result<Vec<Span>> {
        let mut spans = Vec::new();
        for range in bits.ranges() {
            for piece in pieces(self.catalog, range)? {
                spans.push(self.span(&piece)?);
            }
        }
        Ok(spans)
    }

    fn locate_bit(&self, bit: Bit) -> Result<Span> {
        self.span(&pieces(self.catalog, bit.range())?[0])
    }

    fn is_latch(&self, bit: Bit) -> bool {
        self.catalog.storage(bit) == Some(Storage::Latch)
    }
}
