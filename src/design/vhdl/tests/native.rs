//! The sites found without synthesis, against those of the translation.

use std::collections::BTreeSet;

use super::sources;
use crate::config::Sources;
use crate::design::{Design, vhdl};

/// Fails unless both ways of reading the design give the same signals and sites.
pub fn assert_same_sites(sources: &Sources, translated: &Design) {
    let native = vhdl::native(sources).unwrap();
    let [native, translated] = [&native, translated].map(|design| {
        let signals = design.signals.iter();
        let line = |it: &crate::design::Signal| {
            format!("{} {:?} {:?} {:?} {:?}", it.name, it.role, it.stored, it.object, it.shape)
        };
        signals.map(line).collect::<BTreeSet<_>>()
    });
    let only = |a: &BTreeSet<String>, b| a.difference(b).map(|line| format!("{line:.2000}\n")).collect::<String>();
    assert!(native == translated, "native:\n{}translated:\n{}", only(&native, &translated), only(&translated, &native));
}

fn same(top: &str, text: &str) {
    let (_folder, sources) = sources(top, text);
    assert_same_sites(&sources, &vhdl::elaborate(&sources).unwrap());
}

#[test]
fn registers_and_latches_are_the_same_sites_on_both_simulators() {
    same("registers", include_str!("designs/registers.vhd"));
    same("synopsys", include_str!("designs/synopsys.vhd"));
    same("operators", include_str!("designs/operators.vhd"));
}

#[test]
fn memories_are_the_same_sites_on_both_simulators() {
    same("memories", include_str!("designs/memories.vhd"));
    same("drivers", include_str!("designs/drivers.vhd"));
}

#[test]
fn sites_have_the_same_names_on_both_simulators() {
    same("names", include_str!("designs/names.vhd"));
}
