//! GHDL's analysed syntax tree, kept small. Kinds and fields have the names of its `vhdl-nodes.ads`.

use std::collections::HashMap;
use std::io::{self, BufRead};

/// A place in the source, which outlasts one run of GHDL as the numbers of nodes do not.
type Spot = (Word, u32, u32);
type Word = u32;

#[derive(Clone, Default)]
struct Entry {
    kind: Word,
    name: Word,
    /// The one attribute that matters for its kind: a value, a direction, a mode or an operation.
    detail: Word,
    /// The one flag that matters for its kind.
    flag: bool,
    spot: Spot,
    links: Vec<(Word, u32)>,
}

#[derive(Default)]
pub struct Tree {
    words: Vec<Box<str>>,
    numbers: HashMap<Box<[u8]>, Word>,
    entries: Vec<Entry>,
    /// Where a subprogram or deferred constant is declared, and its body or full declaration.
    completions: HashMap<(Spot, Word), u32>,
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    pub id: u32,
}

impl Tree {
    /// Adds what one `ghdl --file-to-xml` prints. That is Latin-1, whatever its first line claims.
    pub fn read(&mut self, xml: &mut dyn BufRead) -> io::Result<()> {
        self.word(b"");
        let base = self.entries.len() as u32;
        // For each open element, the node that takes its children, and its own tag.
        let mut open: Vec<(Option<u32>, Word)> = Vec::new();
        let mut text = Vec::new();
        while xml.read_until(b'<', &mut text)? > 0 {
            match text[0] {
                b'/' => drop(open.pop()),
                b'a'..=b'z' => {
                    let element = self.element(&text, base, open.last().copied());
                    let end = text.iter().rposition(|&byte| byte == b'>').unwrap_or(1);
                    open.extend((text[end - 1] != b'/').then_some(element));
                }
                _ => {}
            }
            text.clear();
        }
        let completed = |node: Node| {
            let (declaration, completion) = match node.one("deferred_declaration") {
                Some(other) => (other, node.one("default_value").and(Some(node))?),
                None => (node, node.one("subprogram_body")?),
            };
            Some(((declaration.entry().spot, declaration.entry().name), completion.id))
        };
        let completions: Vec<_> = self.nodes().skip(base as usize).filter_map(completed).collect();
        self.completions.extend(completions);
        Ok(())
    }

    fn element(&mut self, text: &[u8], base: u32, outer: Option<(Option<u32>, Word)>) -> (Option<u32>, Word) {
        let (tag, rest) = text.split_at(text.iter().position(|byte| b" \n/>".contains(byte)).unwrap_or(0));
        let (owner, list) = outer.unwrap_or_default();
        if matches!(tag, b"parent" | b"base_name" | b"chain") {
            return (None, 0);
        }
        let tag = if tag == b"el" { list } else { self.word(tag) };
        let (mut entry, mut own, mut target) = (Entry::default(), None, None);
        let mut parts = rest.split(|&byte| byte == b'"');
        while let (Some(key), Some(value)) = (parts.next(), parts.next()) {
            let number =
                || value.iter().filter(|it| it.is_ascii_digit()).fold(0, |n, it| n * 10 + u32::from(it - b'0'));
            match key.trim_ascii() {
                b"id=" => own = Some(base + number()),
                b"ref=" => target = Some(base + number()),
                b"kind=" => entry.kind = self.word(value),
                b"file=" => entry.spot.0 = self.word(value),
                b"line=" => entry.spot.1 = number(),
                b"col=" => entry.spot.2 = number(),
                b"identifier=" => entry.name = self.word(value),
                b"pure_flag=" => entry.flag = value == b"false",
                b"same_alternative_flag=" | b"matching_flag=" => entry.flag = value == b"true",
                b"value="
                | b"enum_pos="
                | b"element_position="
                | b"direction="
                | b"mode="
                | b"string_length="
                | b"implicit_definition=" => entry.detail = self.word(value.trim_ascii()),
                _ => {}
            }
        }
        if let (Some(owner), Some(child)) = (owner, own.or(target)) {
            self.entries[owner as usize].links.push((tag, child));
        }
        if let Some(own) = own.map(|own| own as usize) {
            self.entries.resize(self.entries.len().max(own + 1), Entry::default());
            self.entries[own] = entry;
        }
        (own.or(owner), tag)
    }

    fn word(&mut self, bytes: &[u8]) -> Word {
        if let Some(&known) = self.numbers.get(bytes) {
            return known;
        }
        let text = String::from_utf8(bytes.into()).unwrap_or_else(|_| bytes.iter().map(|&it| char::from(it)).collect());
        let text = quick_xml::escape::unescape(&text).unwrap_or(text.as_str().into());
        // Bytes above 127 come as character references, and those of a path are UTF-8.
        let narrow = text.chars().map(|it| u8::try_from(it).ok()).collect::<Option<Vec<u8>>>();
        let path = narrow.filter(|_| text.starts_with('/')).and_then(|bytes| String::from_utf8(bytes).ok());
        self.words.push(path.as_deref().unwrap_or(&text).into());
        self.numbers.insert(bytes.into(), self.words.len() as Word - 1);
        self.words.len() as Word - 1
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node<'_>> {
        (0..self.entries.len() as u32).map(|id| Node { tree: self, id })
    }
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.tree.entries[self.id as usize]
    }

    fn text(self, word: Word) -> &'a str {
        &self.tree.words[word as usize]
    }

    pub fn kind(self) -> &'a str {
        self.text(self.entry().kind)
    }

    pub fn name(self) -> &'a str {
        self.text(self.entry().name)
    }

    pub fn detail(self) -> &'a str {
        self.text(self.entry().detail)
    }

    pub fn number(self) -> Option<i64> {
        self.detail().parse().ok()
    }

    pub fn is_impure(self) -> bool {
        self.entry().flag
    }

    /// Of a choice: whether it follows a `|`.
    pub fn shares_alternative(self) -> bool {
        self.entry().flag
    }

    /// Whether it is a `case?`.
    pub fn is_matching(self) -> bool {
        self.entry().flag
    }

    pub fn file(self) -> &'a str {
        self.text(self.entry().spot.0)
    }

    pub fn line(self) -> u32 {
        self.entry().spot.1
    }

    pub fn column(self) -> u32 {
        self.entry().spot.2
    }

    /// The members of a list or chain.
    pub fn all(self, field: &'static str) -> impl Iterator<Item = Self> {
        let links = self.entry().links.iter();
        let links = links.filter(move |&&(tag, id)| self.text(tag) == field && (id as usize) < self.tree.entries.len());
        links.map(move |&(_, id)| Self { id, ..self })
    }

    pub fn one(self, field: &'static str) -> Option<Self> {
        self.all(field).next()
    }

    /// What a name stands for; any other node stands for itself.
    pub fn meaning(self) -> Self {
        match self.kind() {
            "simple_name" | "selected_name" | "character_literal" | "reference_name" | "attribute_name" => {
                self.one("named_entity").filter(|named| named.id != self.id).map_or(self, Self::meaning)
            }
            _ => self,
        }
    }

    /// The body of a subprogram, or the full declaration of a deferred constant, in whichever library.
    pub fn completion(self) -> Option<Self> {
        let elsewhere = || self.tree.completions.get(&(self.entry().spot, self.entry().name));
        self.one("subprogram_body").or_else(|| elsewhere().map(|&id| Self { id, ..self }))
    }
}
