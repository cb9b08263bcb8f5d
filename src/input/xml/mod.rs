//! Documents in Solr's XML: as `update` takes them, or as `select` gives them.

mod tree;

use std::io::{self, BufReader, Read};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::events::Event;
use serde_json::{Map, Value};

pub(crate) use tree::{Element, parse};

use super::source::{Source, WINDOW};
use super::{InputError, Record};
use crate::config::Limits;
use crate::wording::{quoted, unknown};

const LONGEST_DECLARATION: usize = 256;
pub(crate) const NO_CHILDREN: &str =
    "child documents are not supported; add each on its own, with `isGovernedBy_ssim` naming its parent";
const TOPS: [&str; 5] = ["add", "doc", "response", "update", "commit"];

/// The encoding that the XML at the start of `bytes` declares.
pub(crate) fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let start = String::from_utf8_lossy(bytes.get(..LONGEST_DECLARATION).unwrap_or(bytes));
    match quick_xml::Reader::from_str(start.trim_start()).read_event() {
        Ok(Event::Decl(declaration)) => declaration.encoding()?.ok().map(|label| label.into_owned()),
        _ => None,
    }
}

pub(super) fn records<'a>(
    source: Source<'a>,
    limits: &Limits,
) -> impl Iterator<Item = Result<Record, InputError>> + use<'a> {
    let lines_before = source.place.line - 1;
    let mut elements = Some(tree::Elements::new(BufReader::new(as_utf8(source)), limits));
    std::iter::from_fn(move || {
        let outcome = match elements.as_mut()?.next(place_of).transpose()? {
            Ok((element, size)) => {
                let line = element.line;
                fields(element)
                    .map(|fields| Record { line: line + lines_before, size, fields })
                    .map_err(|cause| InputError { line, column: None, cause })
            }
            Err(error) => {
                elements = None;
                Err(error.noting("the rest of the input was not read"))
            }
        };
        Some(outcome.map_err(|error| InputError { line: error.line + lines_before, ..error }))
    })
}

/// Whether an element inside those that are `open` is a document.
fn place_of(element: &Element, open: &[&str]) -> Result<bool, String> {
    let name = element.name.as_str();
    match (open, name) {
        (_, "add") if element.attribute("overwrite").is_some_and(|given| given != "true") => {
            Err("`overwrite=false` is not supported: an id names one document".to_owned())
        }
        ([] | ["add"] | ["update", "add"] | ["response", "result"], "doc") => Ok(true),
        ([] | ["update"], "delete") => Err("a file cannot delete; send it to `/solr/CORE/update`".to_owned()),
        ([.., "add"], _) => Err(unknown("element", name, ["doc"])),
        ([] | ["update"], _) if !TOPS.contains(&name) && name != "optimize" => {
            Err(format!("this is not Solr's XML; expected `<add>` or `<response>`, found {}", quoted(name)))
        }
        (_, "doc") => Err("a `doc` belongs in `add`, or in a response's `result`".to_owned()),
        _ => Ok(false),
    }
}

fn fields(document: Element) -> Result<Map<String, Value>, String> {
    document.check_holds_no_text()?;
    let mut fields = Map::new();
    for element in document.children {
        let name = element.attribute("name").map(str::to_owned);
        let name = name.ok_or_else(|| match element.name.as_str() {
            "doc" => NO_CHILDREN.to_owned(),
            other => format!("{} needs a `name`", quoted(other)),
        })?;
        let value = value(element).map_err(|cause| format!("field {}: {cause}", quoted(&name)))?;
        append(fields.entry(name).or_insert(Value::Null), value);
    }
    Ok(fields)
}

fn value(element: Element) -> Result<Value, String> {
    // Read as a whole document, an atomic update would remove every other field.
    if let Some((key, _)) =
        element.attributes.iter().find(|(key, _)| !["name", "boost", "null"].contains(&key.as_str()))
    {
        return Err(format!(
            "a file cannot have the attribute {}; send atomic updates to `/solr/CORE/update`",
            quoted(key)
        ));
    }
    match element.name.as_str() {
        "arr" => element.check_holds_no_text().and_then(|()| element.children.into_iter().map(value).collect()),
        "doc" => Err(NO_CHILDREN.to_owned()),
        _ if !element.children.is_empty() => Err("holds an element; escape any markup in its text".to_owned()),
        _ if element.name == "null" || element.attribute("null") == Some("true") => Ok(Value::Null),
        // An editor that indents XML can put a value on a line of its own.
        "field" | "str" | "date" if element.text.starts_with('\n') => Ok(element.text.trim().into()),
        "field" | "str" | "date" => Ok(element.text.into()),
        "int" | "long" | "float" | "double" | "bool" => {
            let typed =
                serde_json::from_str(&element.text).ok().filter(|one: &Value| one.is_number() || one.is_boolean());
            typed.ok_or_else(|| format!("{} is no `{}`", quoted(&element.text), element.name))
        }
        other => Err(unknown("element", other, ["field", "str", "arr"])),
    }
}

/// Adds a further value of a field that is given more than once.
pub(crate) fn append(values: &mut Value, next: Value) {
    match values {
        Value::Null => *values = next,
        Value::Array(items) => items.push(next),
        first => *first = vec![first.take(), next].into(),
    }
}

/// Editors change a file's encoding and leave its declaration, so UTF-8 and Windows-1252 are told by the bytes.
fn as_utf8<'a>(mut source: Source<'a>) -> Box<dyn Read + 'a> {
    let declared = declared_encoding(source.ahead(LONGEST_DECLARATION));
    let declared = declared.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    match declared.filter(|encoding| ![UTF_8, WINDOWS_1252].contains(&encoding.output_encoding())) {
        Some(encoding) => Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(source)),
        None => Box::new(Lines { source, ready: io::Cursor::default() }),
    }
}

/// Decodes a line at a time, or as much of one as is at hand.
struct Lines<'a> {
    source: Source<'a>,
    ready: io::Cursor<Vec<u8>>,
}

impl Read for Lines<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            let mut length = self.source.find(0, WINDOW, |byte| byte == b'\n');
            // Any cut falls before an ASCII byte, or the first of a character.
            length += self.source.find(length + 1, length + 4, |byte| byte & 0xC0 != 0x80) - length;
            let bytes = self.source.ahead(length);
            let bytes = bytes.strip_suffix(&[super::source::CTRL_Z]).unwrap_or(bytes);
            let text = super::parse::decode(bytes).map_err(|_| io::Error::other(super::parse::MIXED_ENCODINGS))?;
            self.ready = io::Cursor::new(text.into_owned().into_bytes());
            io::copy(&mut (&mut self.source).take(length as u64), &mut io::sink())?;
        }
        self.ready.read(out)
    }
}
