//! The workers, and how a wave of runs is shared among them.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use crate::engine::{Engine, Outcome, Run, Verdict, Worker};
use crate::error::{Error, Result};
use crate::parallel;
use crate::time::Cycle;

/// A batch lasts about this long: short enough for lively progress, long enough to hide its messages.
const BATCH_SECONDS: f64 = 0.05;

pub struct Pool<'a> {
    workers: Vec<Box<dyn Worker + 'a>>,
    /// Seconds that a run has lately taken. It sizes batches, and never touches a verdict.
    pace: f64,
}

impl<'a> Pool<'a> {
    /// Each worker first shows that a run from a snapshot, with no fault, equals golden.
    pub fn start(engine: &'a dyn Engine, jobs: usize, golden_cycles: Cycle) -> Result<Self> {
        let started = Instant::now();
        let workers = parallel::map(&mut vec![(); jobs], jobs, |(), _| {
            let mut worker = engine.worker();
            let verdict = worker.run(&[Run { start: golden_cycles / 2, ..Run::default() }])?[0];
            if (verdict.outcome, verdict.cycle) != (Ok(Outcome::Masked), golden_cycles - 1) {
                return Err(Error::unrepeatable(&format!("in cycle {}", verdict.cycle)));
            }
            Ok(worker)
        })?;
        Ok(Self { workers, pace: started.elapsed().as_secs_f64() })
    }

    /// Gives the verdicts that were reached, and what stopped the rest. `progress` sees each batch's
    /// runs, by their places, as they finish.
    pub fn execute(
        &mut self,
        runs: Vec<Run>,
        progress: impl Fn(&[usize], &[Verdict]) + Sync,
    ) -> (Vec<Option<Verdict>>, Result<()>) {
        let mut placed: Vec<(usize, Run)> = runs.into_iter().enumerate().collect();
        placed.sort_by_key(|(_, run)| run.start);
        let (places, runs): (Vec<usize>, Vec<Run>) = placed.into_iter().unzip();

        // Batches shrink towards the end, so that the workers finish together.
        let (mut batches, mut next) = (Vec::new(), 0);
        while next < runs.len() {
            let size =
                ((BATCH_SECONDS / self.pace) as usize).min((runs.len() - next) / (4 * self.workers.len())).max(1);
            batches.push(next..next + size);
            next += size;
        }

        let started = Instant::now();
        let verdicts = Mutex::new(vec![None; runs.len()]);
        let ended = parallel::map(&mut self.workers, batches.len(), |worker, index| {
            let places = &places[batches[index].clone()];
            let found = worker.run(&runs[batches[index].clone()])?;
            progress(places, &found);
            let mut verdicts = verdicts.lock().unwrap_or_else(PoisonError::into_inner);
            places.iter().zip(found).for_each(|(&place, verdict)| verdicts[place] = Some(verdict));
            Ok(())
        });
        self.pace = started.elapsed().as_secs_f64() * self.workers.len() as f64 / runs.len() as f64;
        (verdicts.into_inner().unwrap_or_else(PoisonError::into_inner), ended.map(drop))
    }
}
