//! Joins declarations in the syntax tree to the objects and constants of the elaborated design.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs;
use std::ops::Range;

use super::super::objects::{Hierarchy, Kind, Source};
use super::place::Place;
use super::tree::Node;
use super::value::Value;
use crate::design::BitSet;

/// A declaration's scope, line and name.
type Key<'a> = (usize, u32, &'a str);

pub struct Model<'a> {
    pub hierarchy: &'a Hierarchy,
    /// The first bit of each object, and one past the last bit of all.
    starts: Vec<u64>,
    objects: HashMap<Key<'a>, usize>,
    elaborated: HashMap<Key<'a>, &'a Value>,
    /// The constants worked out from the tree, by declaration.
    pub constants: RefCell<HashMap<u32, Value>>,
    lines: RefCell<HashMap<String, Vec<Vec<u8>>>>,
    drivers: HashMap<(usize, usize), Vec<Range<u64>>>,
}

/// The last part of an object's name, which may be an extended identifier with dots in it.
pub fn identifier(name: &str) -> &str {
    let dots = name.rmatch_indices('.').map(|(at, _)| &name[at + 1..]);
    dots.into_iter().find(|rest| rest.matches('\\').count() % 2 == 0).unwrap_or(name)
}

impl<'a> Model<'a> {
    pub fn new(hierarchy: &'a Hierarchy) -> Self {
        let mut starts = vec![0];
        let mut objects = HashMap::new();
        for (index, object) in hierarchy.objects.iter().enumerate() {
            starts.push(starts[index] + object.r#type.bits() as u64);
            objects.insert((object.scope, object.line, identifier(&object.name)), index);
        }
        let constants = hierarchy.constants.iter();
        let elaborated = constants.map(|(scope, line, name, value)| ((*scope, *line, name.as_str()), value)).collect();
        let (constants, lines, drivers) = Default::default();
        let mut model = Self { hierarchy, starts, objects, elaborated, constants, lines, drivers };
        for object in 0..hierarchy.objects.len() {
            for (bits, source) in model.sources(object).collect::<Vec<_>>() {
                let scope = if let Source::Process(scope) = source { scope } else { usize::MAX };
                if source != Source::Nothing {
                    model.drivers.entry((scope, object)).or_default().push(bits);
                }
            }
        }
        model
    }

    pub fn bits(&self, object: usize) -> Range<u64> {
        self.starts[object]..self.starts[object + 1]
    }

    pub fn is_variable(&self, object: usize) -> bool {
        self.hierarchy.objects[object].kind == Kind::Variable
    }

    pub fn sources(&self, object: usize) -> impl Iterator<Item = (Range<u64>, Source)> {
        let start = self.starts[object];
        let runs = self.hierarchy.objects[object].sources.iter();
        runs.scan(start, move |from, &(end, source)| Some((std::mem::replace(from, start + end)..start + end, source)))
    }

    /// The bits of a signal for which a process may have a driver.
    pub fn driven_by(&self, process: usize, object: usize) -> BitSet {
        [process, usize::MAX]
            .iter()
            .filter_map(|&scope| self.drivers.get(&(scope, object)))
            .flatten()
            .cloned()
            .collect()
    }

    fn find<T: Copy>(&self, among: &HashMap<Key<'a>, T>, scope: usize, declaration: Node<'a>) -> Option<T> {
        self.hierarchy.around(scope).find_map(|scope| {
            let found = among.get(&(scope, declaration.line(), declaration.name()))?;
            (self.hierarchy.scopes[scope].file == declaration.file()).then_some(*found)
        })
    }

    pub fn object(&self, scope: usize, declaration: Node<'a>) -> Option<Place<'a>> {
        let index = self.find(&self.objects, scope, declaration)?;
        Some(Place::whole(index, self.starts[index], &self.hierarchy.objects[index].r#type))
    }

    pub fn constant(&self, scope: usize, declaration: Node<'a>) -> Option<Value> {
        self.find(&self.elaborated, scope, declaration).cloned()
    }

    /// The characters of a string, or the binary digits of a plain bit string.
    pub fn literal(&self, literal: Node) -> Option<Vec<u8>> {
        let mut files = self.lines.borrow_mut();
        let lines = files.entry(literal.file().into()).or_insert_with(|| {
            fs::read(literal.file()).unwrap_or_default().split(|&byte| byte == b'\n').map(Vec::from).collect()
        });
        let line = lines.get(literal.line().checked_sub(1)? as usize)?;
        // GHDL counts columns with a tab stop at every eighth.
        let mut columns = line.iter().scan(1, |column, &byte| {
            let next = if byte == b'\t' { (*column - 1) / 8 * 8 + 9 } else { *column + 1 };
            Some(std::mem::replace(column, next))
        });
        let mut parts = line[columns.position(|column| column == literal.column())?..].split(|&byte| byte == b'"');
        let (base, text) = (parts.next()?, parts.next()?);
        let width = match base {
            b"" => return Some(text.into()),
            b"b" | b"B" => 1,
            b"o" | b"O" => 3,
            b"x" | b"X" => 4,
            _ => return None,
        };
        let digits = text.iter().filter(|&&byte| byte != b'_').map(|&byte| char::from(byte).to_digit(16));
        let digits: Option<String> = digits.map(|digit| Some(format!("{:0width$b}", digit?))).collect();
        digits.map(String::into_bytes)
    }
}
