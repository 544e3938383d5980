//! What the netlist leaves out and the syntax tree knows, by position in the source.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::rc::Rc;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::ghdl::Ghdl;
use crate::error::{Error, Result, did_you_mean};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub file: Rc<str>,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

#[derive(Default)]
pub struct Syntax {
    /// GHDL's name for each operator or function of the standard packages: `IEEE_NUMERIC_STD_SUB_INT_SGN`.
    pub operations: HashMap<Position, String>,
    /// Assertions of severity note or warning.
    pub harmless: HashSet<Position>,
    /// Conditions that are tested only when they change: `wait until clk = '1'`.
    pub edges: HashSet<Position>,
    pub slices: HashSet<Position>,
    /// The generics of each entity.
    generics: HashMap<String, Vec<String>>,
}

/// An XML element that is still open, or a child of one.
#[derive(Default)]
struct Node {
    tag: String,
    kind: String,
    id: String,
    identifier: String,
    /// The `id` of the node that it stands for.
    target: String,
    position: Option<Position>,
    children: Vec<Node>,
}

impl Node {
    fn child(&self, tag: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.tag == tag)
    }

    fn only(&self, list: &str) -> Option<&Self> {
        self.child(list).filter(|list| list.children.len() == 1)?.children.first()
    }

    /// The declaration that a name refers to.
    fn named(&self) -> Option<&str> {
        Some(&self.child("named_entity")?.target)
    }

    /// The `if` of `process (clk) begin if clk = '1' then ... end if; end process`.
    fn level_test(&self) -> Option<&Self> {
        let (clock, test) = (self.only("sensitivity_list")?.named()?, self.only("sequential_statement_chain")?);
        let mut condition = test.child("condition").filter(|_| test.child("else_clause").is_none())?;
        while let Some(inner) = condition.child("expression") {
            condition = inner;
        }
        let tested = condition.child("left").filter(|_| condition.kind == "equality_operator")?.named()?;
        (test.kind == "if_statement" && tested == clock).then_some(test)
    }
}

/// Facts that refer to nodes which may come later in the file.
#[derive(Default)]
struct Reading {
    syntax: Syntax,
    files: HashSet<Rc<str>>,
    definitions: HashMap<String, String>,
    calls: Vec<(Position, String)>,
    severities: Vec<(Position, String)>,
    mild_levels: HashSet<String>,
    /// Each constant or generic whose value is a name, and what that names.
    constants: HashMap<String, String>,
}

impl Syntax {
    pub fn read(ghdl: &Ghdl) -> Result<Self> {
        let xml = ghdl.syntax_tree()?;
        let mut reading = Reading::default();
        let mut reader = Reader::from_str(&xml);
        let mut open = vec![Node::default()];
        loop {
            let event = reader.read_event().map_err(|cause| Error::bug(format!("cannot read GHDL's XML: {cause}")))?;
            if let Event::Start(start) | Event::Empty(start) = &event {
                open.push(reading.open(start));
            }
            match event {
                Event::Empty(_) | Event::End(_) => {
                    if let (Some(node), Some(parent)) = (open.pop(), open.last_mut()) {
                        parent.children.push(reading.close(node));
                    }
                }
                Event::Eof => return Ok(reading.finish()),
                _ => {}
            }
        }
    }

    pub fn check_generics(&self, ghdl: &Ghdl) -> Result<()> {
        let top = &ghdl.sources.top.value;
        // Where the top is a configuration, GHDL does the checking.
        let Some(known) = self.generics.get(&top.to_lowercase()) else { return Ok(()) };
        for (name, _) in &ghdl.sources.parameters {
            if !known.contains(&name.value.to_lowercase()) {
                let help = did_you_mean(&name.value, known).unwrap_or("remove it from `parameters`".into());
                return Err(name.error(format!("`{top}` has no generic `{}`", name.value)).help(help));
            }
        }
        Ok(())
    }
}

impl Reading {
    fn open(&mut self, start: &BytesStart) -> Node {
        let mut node = Node { tag: start.name().0.into(), ..Node::default() };
        let (mut file, mut line, mut column) = (None, 0, 0);
        for attribute in start.attributes().with_checks(false).flatten() {
            let value = &*attribute.value;
            match attribute.key.0 {
                "id" => node.id = value.into(),
                "kind" => node.kind = value.into(),
                "identifier" => node.identifier = value.into(),
                "ref" => node.target = value.into(),
                "line" => line = value.parse().unwrap_or(0),
                "col" => column = value.parse().unwrap_or(0),
                "file" => {
                    let name = quick_xml::escape::unescape(value).unwrap_or(value.into());
                    if !self.files.contains(&*name) {
                        self.files.insert(name.as_ref().into());
                    }
                    file = self.files.get(&*name).cloned();
                }
                "implicit_definition" => {
                    self.definitions.insert(node.id.clone(), value.trim_start_matches("IIR_PREDEFINED_").into());
                }
                _ => {}
            }
        }
        node.position = file.map(|file| Position { file, line, column });
        node
    }

    fn close(&mut self, mut node: Node) -> Node {
        if let Some(position) = &node.position {
            if let Some(callee) = node.child("implementation") {
                self.calls.push((position.clone(), callee.target.clone()));
            }
            if let Some(level) = node.child("severity_expression").and_then(Node::named) {
                self.severities.push((position.clone(), level.into()));
            }
        }
        match node.kind.as_str() {
            "slice_name" => self.syntax.slices.extend(node.position.clone()),
            "wait_statement" => self.syntax.edges.extend(node.position.clone()),
            "enumeration_literal" if ["note", "warning"].contains(&node.identifier.as_str()) => {
                self.mild_levels.insert(node.id.clone());
            }
            "constant_declaration" | "interface_constant_declaration" => {
                let value = node.child("default_value").and_then(Node::named);
                self.constants.extend(value.map(|value| (node.id.clone(), value.into())));
            }
            "sensitized_process_statement" => {
                self.syntax.edges.extend(node.level_test().and_then(|test| test.position.clone()));
                node.children.clear();
            }
            "entity_declaration" => {
                let generics = node.child("generic_chain").into_iter().flat_map(|chain| &chain.children);
                let names = generics.map(|generic| generic.identifier.clone()).collect();
                self.syntax.generics.insert(node.identifier.clone(), names);
            }
            // No later question looks inside these, and the whole tree is large.
            "design_unit" | "function_body" | "procedure_body" | "aggregate" => node.children.clear(),
            _ => {}
        }
        node
    }

    fn finish(mut self) -> Syntax {
        for (position, callee) in self.calls {
            self.syntax.operations.extend(self.definitions.get(&callee).map(|name| (position, name.clone())));
        }
        for (position, level) in self.severities {
            let mut values = std::iter::successors(Some(&level), |&name| self.constants.get(name));
            if values.any(|value| self.mild_levels.contains(value)) {
                self.syntax.harmless.insert(position);
            }
        }
        self.syntax
    }
}
