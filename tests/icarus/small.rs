//! Small designs, with every site flipped in every cycle.

use std::path::Path;

use crate::compare::{Reference, outcomes};
use crate::design::Design;
use crate::judge::Outcome::{Abort, Detected, Hang, Latent, Masked, Sdc};

fn design(name: &str, registers: &str) -> Design {
    Design::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/icarus/designs/{name}.toml")), registers)
}

#[test]
fn all_six_outcomes_agree_with_icarus() {
    let design = design(
        "checksum",
        "phase[2:0] index[1:0] filled finished word[3:0] parity writes[2:0] store[4:7][3:0] adder.total[4:1]",
    );
    let reference = Reference::new(&design);
    let verdicts = reference.agreed_verdicts(&reference.every_fault());

    assert_eq!(outcomes(&verdicts), [Detected, Abort, Sdc, Hang, Latent, Masked]);
    assert!(verdicts.iter().any(|verdict| verdict.outcome == Sdc && verdict.beaten == [Latent]));
}

#[test]
fn ties_and_runs_of_other_lengths_agree_with_icarus() {
    let design = design("countdown", "left[4:0] age[4:0] pending[2:0] armed[2:0] overtime early");
    let reference = Reference::new(&design);
    let verdicts = reference.agreed_verdicts(&reference.every_fault());
    let (golden, limit) = (reference.golden.cycles.len(), reference.limit());

    assert_eq!((golden, limit), (13, 19), "the time-out is rounded down");
    for (winner, loser) in [(Detected, Abort), (Detected, Sdc), (Abort, Sdc), (Detected, Hang), (Abort, Hang)] {
        let tied = verdicts.iter().any(|verdict| verdict.outcome == winner && verdict.beaten.contains(&loser));
        assert!(tied, "{winner:?} never meets {loser:?}");
    }
    for outcome in [Masked, Sdc] {
        let lengths = || verdicts.iter().filter(|it| it.outcome == outcome).filter_map(|it| it.length);
        assert!(lengths().any(|length| length < golden), "no {outcome:?} run ends early");
        assert!(lengths().any(|length| length > golden), "no {outcome:?} run ends late");
    }
    let just_in_time = verdicts.iter().any(|it| it.length == Some(limit) && matches!(it.outcome, Masked | Latent));
    assert!(just_in_time, "no run ends in the last cycle before the time-out");
}

#[test]
fn gated_clocks_falling_edges_and_asynchronous_resets_agree_with_icarus() {
    let design = design(
        "clocks",
        "count[2:0] falling[1:0] follower[1:0] gate.open gated[2:0] bare_enable bare[1:0] half slow[1:0] \
         clear cleared[1:0] unreset[1:0] preset[1:0]!",
    );
    let reference = Reference::new(&design);
    let verdicts = reference.agreed_verdicts(&reference.every_fault());

    assert_eq!(outcomes(&verdicts), [Sdc, Latent, Masked]);
}
