//! XML as a tree of elements. There is no DTD, so no entity is ever defined or fetched.

use std::io::{BufRead, Take};

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::config::Limits;
use crate::input::InputError;
use crate::wording::{plain, quoted};

/// Repeats are looked for pair by pair.
const MOST_ATTRIBUTES: usize = 32;

#[derive(Default)]
pub(crate) struct Element {
    pub name: String,
    pub line: u64,
    pub attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

impl Element {
    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(crate) fn check_holds_no_text(&self) -> Result<(), String> {
        match self.text.trim() {
            "" => Ok(()),
            text => Err(format!("{} holds the text {}; expected elements", quoted(&self.name), quoted(text))),
        }
    }

    fn opened_by(tag: &BytesStart<'_>, line: u64) -> Result<Self, String> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(said)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(said)?;
            attributes.push((attribute.key.0.to_owned(), value.into_owned()));
            if attributes.len() > MOST_ATTRIBUTES {
                return Err(format!("an element can have at most {MOST_ATTRIBUTES} attributes"));
            }
        }
        Ok(Self { name: tag.local_name().into_inner().to_owned(), line, attributes, ..Self::default() })
    }
}

/// The elements at the top of an update.
pub(crate) fn parse(text: &str, limits: &Limits) -> Result<Vec<Element>, InputError> {
    let whole = Limits { document: limits.body, values: limits.solr_update_values, ..*limits };
    let (mut elements, mut tops) = (Elements::new(text.as_bytes(), &whole), Vec::new());
    while let Some((top, _)) = elements.next(|_, _| Ok(true))? {
        tops.push(top);
        limits
            .values
            .check(tops.len(), "an update can hold at most", "commands")
            .map_err(|cause| elements.refuse(cause))?;
    }
    match tops.is_empty() {
        true => Err(elements.refuse(NO_COMMAND.to_owned())),
        false => Ok(tops),
    }
}

const NO_COMMAND: &str = "expected a command such as `<add>`, and no text outside it";

/// Says whether an element, inside those that are open, is wanted whole.
type IsWanted = fn(&Element, &[&str]) -> Result<bool, String>;

/// Reads one wanted element at a time, and keeps nothing of what lies between them.
pub(super) struct Elements<R> {
    reader: Reader<Take<R>>,
    limits: Limits,
    line: u64,
    /// Outermost first.
    open: Vec<Element>,
    /// How many of those are outside the wanted one, if one is open.
    wanted_at: Option<usize>,
    /// The elements in the wanted one so far.
    count: usize,
}

impl<R: BufRead> Elements<R> {
    pub(super) fn new(source: R, limits: &Limits) -> Self {
        let mut reader = Reader::from_reader(source.take(0));
        reader.config_mut().expand_empty_elements = true;
        Self { reader, limits: *limits, line: 1, open: Vec::new(), wanted_at: None, count: 0 }
    }

    fn refuse(&self, cause: String) -> InputError {
        InputError { line: self.line, column: None, cause: format!("cannot parse the XML: {cause}") }
    }

    /// With its size in bytes.
    pub(super) fn next(&mut self, is_wanted: IsWanted) -> Result<Option<(Element, usize)>, InputError> {
        let (room, mut text) = (self.limits.document.most as u64 + 1, Vec::new());
        loop {
            if self.wanted_at.is_none() {
                self.reader.get_mut().set_limit(room);
            }
            let event = self.reader.read_event_into(&mut text).map_err(said);
            let left = self.reader.get_ref().limit();
            let closed = match event {
                _ if left == 0 => Err(self.limits.document.says("an element is over the limit of", "bytes")),
                Ok(Event::Eof) => match self.open.last() {
                    Some(open) => Err(format!("{} is never closed", quoted(&open.name))),
                    None => return Ok(None),
                },
                event => event.and_then(|event| self.take(event, is_wanted)),
            };
            let closed = closed.map_err(|cause| self.refuse(cause))?;
            self.line += text.drain(..).filter(|byte| *byte == b'\n').count() as u64;
            if let Some(element) = closed {
                return Ok(Some((element, (room - left) as usize)));
            }
        }
    }

    /// Gives the wanted element, if this closes it.
    fn take(&mut self, event: Event<'_>, is_wanted: IsWanted) -> Result<Option<Element>, String> {
        match event {
            Event::Start(tag) => {
                let element = Element::opened_by(&tag, self.line)?;
                if self.wanted_at.is_none() {
                    let around = Vec::from_iter(self.open.iter().map(|open| open.name.as_str()));
                    (self.wanted_at, self.count) = (is_wanted(&element, &around)?.then_some(around.len()), 0);
                }
                self.count += 1;
                self.open.push(element);
                self.limits.xml_depth.check(self.open.len(), "elements can nest at most", "deep")?;
                self.limits.values.check(self.count, "there can be at most", "elements in one")?;
            }
            Event::End(_) => {
                let closed = self.open.pop().ok_or("an element is closed that was never opened")?;
                if self.wanted_at.take_if(|depth| *depth == self.open.len()).is_some() {
                    return Ok(Some(closed));
                }
                if let Some(outer) = self.open.last_mut().filter(|_| self.wanted_at.is_some()) {
                    outer.children.push(closed);
                }
            }
            Event::Text(text) => self.add_text(&text.xml10_content())?,
            Event::CData(text) => self.add_text(&text.xml10_content())?,
            Event::GeneralRef(reference) => match reference.resolve_char_ref().map_err(said)? {
                Some(character) => self.add_text(character.encode_utf8(&mut [0; 4]))?,
                None => self.add_text(
                    resolve_xml_entity(&reference).ok_or_else(|| format!("unknown entity {}", quoted(&reference)))?,
                )?,
            },
            Event::DocType(_) => return Err("a DOCTYPE is not allowed".to_owned()),
            Event::Empty(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::Eof => {}
        }
        Ok(None)
    }

    fn add_text(&mut self, text: &str) -> Result<(), String> {
        match self.open.last_mut() {
            Some(inner) if self.wanted_at.is_some() => inner.text.push_str(text),
            None if !text.trim().is_empty() => return Err(NO_COMMAND.to_owned()),
            Some(_) | None => {}
        }
        Ok(())
    }
}

/// The parser's messages quote the input.
fn said(cause: impl std::fmt::Display) -> String {
    plain(&cause.to_string())
}
