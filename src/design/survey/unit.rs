//! What the text of one module or entity shows.

use std::collections::HashSet;

use super::tokens::{Tokens, after, at, bracket, from, is_name, items, outermost, test, until};
use crate::config::Language;

pub struct Unit {
    /// As the source spells it. All other names here are folded.
    pub name: String,
    pub language: Language,
    pub file: usize,
    pub ports: Vec<Port>,
    pub instances: Vec<Instance>,
    /// The generics that have no default, each with its type.
    pub open_generics: Vec<(String, String)>,
    pub(super) tokens: Vec<String>,
}

pub struct Port {
    pub name: String,
    pub input: bool,
}

pub struct Instance {
    pub label: String,
    pub unit: String,
    pub(super) connections: Vec<Connection>,
}

/// A port that is joined to a lone signal.
pub(super) struct Connection {
    pub port: Formal,
    pub signal: String,
    pub inverted: bool,
}

pub(super) enum Formal {
    Named(String),
    Position(usize),
    /// `.*`
    Every,
}

impl Unit {
    /// `tokens` follow the unit's name. `known` holds the names of all units.
    pub(super) fn new(
        name: String,
        language: Language,
        file: usize,
        tokens: Vec<String>,
        known: &HashSet<&str>,
    ) -> Self {
        let (ports, instances, open_generics) = match language {
            Language::Verilog => (verilog_ports(&tokens), verilog_instances(&tokens, known), Vec::new()),
            Language::Vhdl => (vhdl_ports(&tokens), vhdl_instances(&tokens), open_generics(&tokens)),
        };
        Self { name, language, file, ports, instances, open_generics, tokens }
    }

    pub fn is_bench(&self) -> bool {
        self.ports.iter().all(|port| !port.input)
    }

    /// The messages of the statements that fail whenever they are reached.
    pub fn failures(&self) -> Vec<&str> {
        let never =
            |condition: Tokens| condition.iter().all(|token| matches!(&**token, "(" | ")" | "false" | "0" | "else"));
        let failing = self.tokens.split(|token| token == ";").filter_map(|statement| {
            let rest = after(statement, &["report", "$fatal", "$error"]).next()?;
            let condition = after(&statement[..statement.len() - rest.len() - 1], &["assert"]).last();
            (condition.is_none_or(never) && !matches!(rest.last()?.as_str(), "note" | "warning")).then_some(rest)
        });
        let messages = failing.filter_map(|statement| statement.iter().find_map(|token| token.strip_prefix('"')));
        let fixed =
            messages.filter_map(|text| text.split(['"', '%', '\\']).map(str::trim).max_by_key(|part| part.len()));
        fixed.filter(|text| !text.is_empty()).collect()
    }
}

fn last_name(declaration: Tokens<'_>) -> Option<&str> {
    outermost(until(declaration, &["="])).map(|(_, token)| token).filter(|token| is_name(token)).last()
}

fn verilog_ports(mut tokens: Tokens) -> Vec<Port> {
    while at(tokens, 0) == "import" {
        tokens = from(tokens, until(tokens, &[";"]).len() + 1);
    }
    if at(tokens, 0) == "#" {
        tokens = bracket(&tokens[1..]).map_or(tokens, |(_, rest)| rest);
    }
    let Some((header, _)) = bracket(tokens) else { return Vec::new() };
    let declarations = after(tokens, &["output", "inout"]).map(|rest| until(rest, &[";", "input", "output", "inout"]));
    let outputs: HashSet<&str> = declarations.flat_map(|list| items(list, &[","])).filter_map(last_name).collect();
    let names = items(header, &[","]).into_iter().filter_map(last_name);
    names.map(|name| Port { name: name.into(), input: !outputs.contains(name) }).collect()
}

fn connection(port: Formal, actual: Tokens) -> Option<Connection> {
    test(actual).map(|(signal, level)| Connection { port, signal: signal.into(), inverted: !level })
}

fn verilog_instances(tokens: Tokens, known: &HashSet<&str>) -> Vec<Instance> {
    let instance = |index: usize| {
        let mut rest = &tokens[index + 1..];
        if at(rest, 0) == "#" {
            rest = bracket(&rest[1..]).map_or(from(rest, 2), |(_, rest)| rest);
        }
        let label = rest.first().filter(|label| is_name(label))?;
        rest = &rest[1..];
        while at(rest, 0) == "[" {
            rest = bracket(rest)?.1;
        }
        let joined = |(position, item): (usize, Tokens)| match (at(item, 0), at(item, 1)) {
            (".", "*") => Some(Connection { port: Formal::Every, signal: String::new(), inverted: false }),
            (".", port) => connection(Formal::Named(port.into()), from(item, if item.len() == 2 { 1 } else { 2 })),
            _ => connection(Formal::Position(position), item),
        };
        let list = bracket(rest)?.0;
        // Only named connections tell a module that is missing from a call or a declaration.
        if !known.contains(at(tokens, index)) && at(list, 0) != "." {
            return None;
        }
        let connections = items(list, &[","]).into_iter().enumerate().filter_map(joined).collect();
        Some(Instance { label: label.clone(), unit: tokens[index].clone(), connections })
    };
    let mentions = (1..tokens.len()).filter(|&index| is_name(at(tokens, index)) && at(tokens, index - 1) != ":");
    mentions.filter_map(instance).collect()
}

/// Each name in the entity's `port` or `generic` clause, with what follows its colon.
fn interface<'a>(tokens: Tokens<'a>, clause: &str) -> Vec<(&'a str, Tokens<'a>)> {
    let entity = until(tokens, &["end", "begin"]);
    let start = outermost(entity).find(|(_, token)| *token == clause);
    let list = start.and_then(|(index, _)| bracket(&entity[index + 1..])).map_or(&[][..], |(inside, _)| inside);
    let declared = |item: Tokens<'a>| {
        let names = until(item, &[":"]);
        items(names, &[","]).into_iter().filter_map(last_name).map(move |name| (name, from(item, names.len() + 1)))
    };
    items(list, &[";"]).into_iter().flat_map(declared).collect()
}

fn vhdl_ports(tokens: Tokens) -> Vec<Port> {
    let port = |(name, rest): (&str, Tokens)| Port {
        name: name.into(),
        input: !matches!(at(rest, 0), "out" | "inout" | "buffer"),
    };
    interface(tokens, "port").into_iter().map(port).collect()
}

fn open_generics(tokens: Tokens) -> Vec<(String, String)> {
    let open = interface(tokens, "generic").into_iter().filter(|(_, rest)| !rest.iter().any(|token| token == ":="));
    open.map(|(name, rest)| (name.into(), at(rest, usize::from(at(rest, 0) == "in")).into())).collect()
}

fn vhdl_instances(tokens: Tokens) -> Vec<Instance> {
    let instance = |index: usize| {
        let statement = until(&tokens[index + 1..], &[";", ":", "is"]);
        let head = until(statement, &["generic", "port"]);
        let mapped = at(statement, head.len() + 1) == "map";
        if !mapped && !matches!(at(head, 0), "entity" | "component") {
            return None;
        }
        let map = after(statement, &["port"]).next().and_then(|rest| bracket(from(rest, 1)));
        let joined = |(position, item): (usize, Tokens)| match at(item, 1) {
            "=>" => connection(Formal::Named(item[0].clone()), &item[2..]),
            _ => connection(Formal::Position(position), item),
        };
        let associations = map.map(|(inside, _)| items(inside, &[","])).unwrap_or_default();
        let connections = associations.into_iter().enumerate().filter_map(joined).collect();
        Some(Instance { label: tokens[index - 1].clone(), unit: last_name(head)?.into(), connections })
    };
    (1..tokens.len()).filter(|&index| tokens[index] == ":").filter_map(instance).collect()
}
