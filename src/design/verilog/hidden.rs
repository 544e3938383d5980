//! Finds state that lies outside the memory of Verilator's model.

use super::files::Files;
use super::module::Module;
use super::tree::{Flag, Node};
use super::types::{Obstacle, Types};

/// The first reason why copying the model's memory does not copy its state.
pub fn hidden_state<'t>(modules: &[Module<'t>], types: &Types<'t>, files: &Files) -> Option<String> {
    let found = modules.iter().find_map(|module| {
        let declared = module.declarations.iter().map(|declaration| declaration.variable);
        let used = module.processes.iter().flat_map(|(process, _)| process.reach());
        declared.chain(used).find_map(|node| reason(node, types).map(|reason| (node, reason)))
    });
    found.map(|(node, reason)| format!("{}: {reason}", files.position(node)))
}

fn reason<'t>(node: Node<'t>, types: &Types<'t>) -> Option<String> {
    let used = match node.kind() {
        "VARREF" | "VARXREF" => return reason(node.target()?, types),
        "VAR" => {
            let Obstacle::Dynamic(noun) = types.of(node).obstacle? else { return None };
            let fleeting = node.is(Flag::Automatic) && !node.belongs_to_module();
            let fixed = node.is_parameter() || node.detail() == "IFACEREF";
            return (!fleeting && !fixed).then(|| format!("`{}` is {noun}", node.name()));
        }
        "FUNCREF" | "TASKREF" if node.target()?.is(Flag::Foreign) => "the DPI",
        "FOPEN" | "FOPENMCD" | "FGETC" | "FGETS" | "FREAD" | "FSCANF" | "WRITEMEM" => "a file",
        "RAND" | "RANDRNG" | "URANDOMRANGE" | "RANDCASE" => "random numbers",
        kind if kind.starts_with("DIST") => "random numbers",
        "SYSTEMT" | "SYSTEMF" => "`$system`",
        "UCSTMT" | "UCFUNC" | "CSTMTUSER" | "CEXPRUSER" => "embedded C++",
        _ => return None,
    };
    Some(format!("the design uses {used}"))
}
