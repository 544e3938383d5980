//! Puts the same faults through Icarus Verilog and through the product.

use std::collections::BTreeSet;
use std::thread;

use crate::common::Project;
use crate::design::{Design, Fault};
use crate::judge::{Outcome, Verdict, judge};
use crate::simulation::{Simulation, Trace};

const LONGEST_GOLDEN_RUN: usize = 10_000;

pub struct Reference<'a> {
    design: &'a Design,
    simulation: Simulation<'a>,
    pub golden: Trace,
}

impl<'a> Reference<'a> {
    pub fn new(design: &'a Design) -> Self {
        let simulation = Simulation::compile(design);
        let golden = simulation.run(None, LONGEST_GOLDEN_RUN);
        assert!(golden.ended, "the golden run never ends in Icarus");
        assert!(golden.cycles.iter().all(|sample| !sample.assertion_failed), "the golden run fails in Icarus");
        Self { design, simulation, golden }
    }

    /// The most cycles that a run may take.
    pub fn limit(&self) -> usize {
        (self.design.workload.timeout.unwrap_or(2.0) * self.golden.cycles.len() as f64).floor() as usize
    }

    /// Every site in every cycle, those of reset too.
    pub fn every_fault(&self) -> Vec<Fault> {
        let sites = self.design.sites();
        let at = |cycle| sites.iter().map(move |site| Fault { site: site.clone(), cycle });
        (0..self.golden.cycles.len()).flat_map(at).collect()
    }

    /// The verdicts of Icarus, once `single` and `auto` have both been seen to give the same.
    pub fn agreed_verdicts(&self, faults: &[Fault]) -> Vec<Verdict> {
        let verdicts = self.verdicts(faults);
        for strategy in ["single", "auto"] {
            self.check_product(strategy, faults, &verdicts);
        }
        verdicts
    }

    fn verdicts(&self, faults: &[Fault]) -> Vec<Verdict> {
        let verdict = |fault| judge(&self.golden, &self.simulation.run(Some(fault), self.limit()));
        let share = faults.len().div_ceil(thread::available_parallelism().map_or(1, usize::from));
        thread::scope(|scope| {
            let spawn = |part| scope.spawn(move || <[Fault]>::iter(part).map(verdict).collect::<Vec<_>>());
            let workers: Vec<_> = faults.chunks(share).map(spawn).collect();
            workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
        })
    }

    fn check_product(&self, strategy: &str, faults: &[Fault], verdicts: &[Verdict]) {
        let list: String = faults.iter().map(|fault| format!("{},{}\n", fault.site.name, fault.cycle)).collect();
        let project = Project::new(&[("list.csv", &format!("site,cycle\n{list}"))]);
        let file = self.design.file.to_str().unwrap();
        project.campaign(&["run", file, "--faults", "list.csv", "--strategy", strategy, "--out", "out"]).succeeds();

        let (summary, rows) = (project.summary("out"), project.rows("out"));
        assert_eq!(summary["golden"]["cycles"], self.golden.cycles.len(), "the golden run's length");
        assert_eq!(summary["targets"][0]["sites"], self.design.sites().len(), "the number of sites");
        assert_eq!(rows.len(), faults.len());
        let mut wrong = Vec::new();
        for ((fault, verdict), row) in faults.iter().zip(verdicts).zip(&rows) {
            assert_eq!((&row.site, row.cycle), (&fault.site.name, fault.cycle as u64));
            if row.verdict() != verdict.text() {
                wrong.push(format!("{} at {}: {}, but Icarus {}", row.site, row.cycle, row.verdict(), verdict.text()));
            }
        }
        let first = wrong[..wrong.len().min(30)].join("\n");
        assert!(wrong.is_empty(), "`{strategy}` differs on {} of {} faults:\n{first}", wrong.len(), faults.len());
    }
}

/// The outcomes that occur, in their order of precedence.
pub fn outcomes(verdicts: &[Verdict]) -> Vec<Outcome> {
    verdicts.iter().map(|verdict| verdict.outcome).collect::<BTreeSet<_>>().into_iter().collect()
}
