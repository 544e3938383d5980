//! Finds the asynchronous resets, and the nets that they come from.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::module::Module;
use super::timing::sensitivity;
use super::tree::{Flag, Node};

fn variables<'t>(node: Node<'t>, access: Flag) -> impl Iterator<Item = Node<'t>> {
    node.subtree().filter(move |node| node.is_reference() && node.is(access)).filter_map(Node::target)
}

/// Their own names. Verilator may take any net on a reset's way for the reset itself.
pub fn names(modules: &[Module]) -> BTreeSet<String> {
    let mut found: Vec<Node> = Vec::new();
    let mut drivers: HashMap<Node, Vec<Node>> = HashMap::new();
    for &(process, _) in modules.iter().flat_map(|module| &module.processes) {
        if let Some(list) = sensitivity(process) {
            // Of several edges, the clock's is the one that the block does not look at.
            if list.children().filter(|item| item.is(Flag::Edge)).count() > 1 {
                let listed: Vec<Node> = variables(list, Flag::Reads).collect();
                let body = process.children().filter(|&child| child != list);
                let tests = body.flat_map(Node::subtree).filter(|node| matches!(node.kind(), "IF" | "COND"));
                let tested = tests.filter_map(|test| test.child(0)).flat_map(|test| variables(test, Flag::Reads));
                found.extend(tested.filter(|variable| listed.contains(variable)));
            }
        } else if let Some(port) = process.target().filter(|_| process.kind() == "PIN") {
            drivers.entry(port).or_default().extend(variables(process, Flag::Reads));
            variables(process, Flag::Writes).for_each(|net| drivers.entry(net).or_default().push(port));
        } else {
            let copies = process.subtree().filter(|node| matches!(node.kind(), "ASSIGNW" | "ASSIGN"));
            for copy in copies.filter(|&copy| variables(copy, Flag::Reads).filter(|v| !v.is_parameter()).count() == 1) {
                for net in variables(copy, Flag::Writes) {
                    drivers.entry(net).or_default().extend(variables(copy, Flag::Reads));
                }
            }
        }
    }
    let mut resets = HashSet::new();
    while let Some(reset) = found.pop() {
        resets.insert(reset);
        found.extend(drivers.remove(&reset).unwrap_or_default());
    }
    resets.into_iter().filter(|reset| !reset.is_parameter()).map(|reset| reset.name().to_owned()).collect()
}
