//! How the inputs of a top with ports are driven: reset and constants.

use super::resolve::{Names, one_bit};
use crate::config::{Campaign, Workload};
use crate::design::Bit;
use crate::engine::{Drive, Stimulus};
use crate::error::Result;

/// A bench has no inputs to give values to. Its `reset` only says where the default window starts.
pub fn refuse(workload: &Workload) -> Result<()> {
    match workload.inputs.first() {
        Some((name, _)) => Err(name.error("the top is a test bench, with no inputs").help("remove `inputs`")),
        None => Ok(()),
    }
}

pub fn drive(campaign: &Campaign, names: &Names, clock: Bit) -> Result<Drive> {
    let workload = &campaign.workload;
    let (mut changes, mut reset_bit) = (Vec::new(), None);
    if let Some(reset) = &workload.reset {
        let bit = one_bit(&reset.signal, names.input(&reset.signal)?)?;
        if bit == clock {
            return Err(reset.signal.error("the reset cannot be the clock").help("name another input"));
        }
        changes.extend([(0, bit, reset.active), (reset.cycles, bit, !reset.active)]);
        reset_bit = Some(bit);
    }
    for (name, constant) in &workload.inputs {
        let bits = names.input(name)?;
        if [Some(clock), reset_bit].iter().flatten().any(|bit| bits.contains(&bit.0)) {
            let error = name.error(format!("`{}` is driven as the clock or the reset", name.value));
            return Err(error.help("remove it from `inputs`"));
        }
        let width = bits.end - bits.start;
        if !constant.value.fits(width) {
            return Err(constant.error(format!("this value does not fit the {width} bits of `{}`", name.value)));
        }
        changes.extend((0..width).map(|bit| (0, Bit(bits.start + bit), constant.value.bit(bit))));
    }
    changes.sort_by_key(|&(edge, ..)| edge);
    let reset = reset_bit.filter(|_| workload.reset.as_ref().is_some_and(|reset| reset.cycles > 0));
    Ok(Drive { inputs: names.inputs.clone(), reset, stimulus: Stimulus { changes, ..Stimulus::default() } })
}
