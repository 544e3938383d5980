//! What the processes, between them, make of each bit.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::super::objects::ScopeKind;
use super::gaps::{Gap, Gaps};
use super::model::Model;
use super::tree::{Node, Tree};
use super::value::Value;
use super::walk::{Effects, Walk};
use crate::design::BitSet;

const BODY: &str = "sequential_statement_chain";
/// The simulation knows no greater column.
const LAST_COLUMN: u32 = 255;

#[derive(Default)]
pub struct Usage {
    /// Left as they are by some activation of the process that writes them.
    pub held: Vec<Range<u64>>,
    /// Written at an edge.
    pub clocked: Vec<Range<u64>>,
    /// Written by a process that keeps time itself.
    pub timed: Vec<Range<u64>>,
    /// Written once, at the start.
    pub loaded: Vec<Range<u64>>,
    pub recalled: Vec<Range<u64>>,
    pub indexed: BTreeSet<usize>,
}

impl Usage {
    pub fn of<'a>(model: &'a Model<'a>, tree: &'a Tree, gaps: &mut Gaps) -> Self {
        let mut processes: HashMap<_, Vec<Node>> = HashMap::new();
        for node in tree.nodes().filter(|node| node.kind().ends_with("process_statement")) {
            processes.entry((node.file(), node.line(), node.column().min(LAST_COLUMN))).or_default().push(node);
        }
        processes.values_mut().for_each(|nodes| nodes.sort_by_key(|node| node.column()));
        let (mut usage, mut seen) = (Self::default(), HashMap::new());
        for (index, scope) in model.hierarchy.scopes.iter().enumerate().filter(|(_, it)| it.kind == ScopeKind::Process)
        {
            let earlier =
                *seen.entry((scope.outer, scope.line, scope.column)).and_modify(|count| *count += 1).or_insert(0);
            let found = processes.get(&(scope.file.as_str(), scope.line, scope.column));
            let gap = match found.and_then(|nodes| nodes.get(earlier)) {
                Some(&process) => usage.add(Walk::new(model, index), process),
                None => Some(Gap::Unread),
            };
            if let Some(gap) = gap {
                gaps.add(gap, index, scope.line, "this process");
            }
        }
        usage
    }

    fn add<'a>(&mut self, mut walk: Walk<'a>, process: Node<'a>) -> Option<Gap> {
        let body: Vec<Node> = process.all(BODY).collect();
        // One `wait on`, first or last, is a sensitivity list.
        let (list, body) = match body[..] {
            [ref rest @ .., wait] | [wait, ref rest @ ..] if is_plain_wait(wait) => (wait, rest),
            _ => (process, &body[..]),
        };
        let listed: Vec<_> = list.all("sensitivity_list").map(|name| walk.place(name)).collect();
        match body {
            &[test] if tests_only_its_clock(list, test) => {
                walk.branch(&Value::Resting(false), |walk| walk.statements(test, BODY), |_| {});
            }
            _ => body.iter().for_each(|&statement| walk.statement(statement)),
        }
        let assigned = walk.path.and_then(|path| path.resting).unwrap_or_default();
        let Effects { written, waits, waits_for_ever, sensed, .. } = &walk.effects;
        let sensitive = process.kind() == "sensitized_process_statement" && !listed.is_empty() || list.id != process.id;
        let once = waits.is_empty() && !sensitive && *waits_for_ever;
        let timed = walk.effects.waits_for_time
            || *waits_for_ever && !waits.is_empty()
            || !sensitive && waits.is_empty() && walk.effects.delays;
        let written = BitSet::from_iter(written.iter().cloned());
        if timed {
            self.timed.extend(written.ranges());
        } else if once {
            self.loaded.extend(written.ranges());
        } else if !waits.is_empty() {
            self.held.extend(written.ranges());
            self.clocked.extend(written.ranges());
        } else {
            self.held.extend(written.difference(&assigned).ranges());
            // It samples what it does not wait for, so running it again would not merely settle it.
            let listed: Option<BTreeSet<_>> = listed.into_iter().map(|place| Some(place?.object)).collect();
            if listed.is_some_and(|listed| !listed.is_empty() && !sensed.is_subset(&listed)) {
                self.clocked.extend(written.ranges());
            }
            self.clocked.append(&mut walk.effects.clocked);
            self.timed.append(&mut walk.effects.timed);
        }
        self.recalled.extend(BitSet::from_iter(walk.effects.recalled).ranges());
        self.indexed.append(&mut walk.effects.indexed);
        match walk.effects {
            _ if timed => None,
            Effects { reaches_out: true, .. } => Some(Gap::External),
            Effects { waits, .. } => (waits.len() > 1).then_some(Gap::Position),
        }
    }
}

fn is_plain_wait(statement: Node) -> bool {
    statement.kind() == "wait_statement"
        && statement.one("sensitivity_list").is_some()
        && statement.one("condition_clause").or(statement.one("timeout_clause")).is_none()
}

/// `process (clk) begin if clk = '1' then ... end if; end process`.
fn tests_only_its_clock(list: Node, test: Node) -> bool {
    let [clock] = list.all("sensitivity_list").collect::<Vec<_>>()[..] else { return false };
    let condition = std::iter::successors(test.one("condition"), |condition| condition.one("expression")).last();
    let tested = condition.filter(|it| it.kind() == "equality_operator").and_then(|it| it.one("left"));
    test.kind() == "if_statement"
        && test.one("else_clause").is_none()
        && tested.is_some_and(|tested| tested.meaning().id == clock.meaning().id)
}
