//! Turns the text of one value into JSON, refusing duplicate keys.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;
use serde_json::map::Entry;
use serde_json::{Map, Value};

use super::InputError;
use super::source::Place;
use crate::config::Limits;

pub(super) const MIXED_ENCODINGS: &str = "the text mixes UTF-8 with another encoding";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Damage {
    /// The text stops before the value does.
    CutShort,
    /// The text is not JSON, so its brackets may not mean what they seem to.
    Syntax,
    /// The text is well formed, so what follows it is unaffected.
    Content,
}

pub(super) struct Fault {
    pub error: InputError,
    pub damage: Damage,
}

/// Parses `bytes`, which start at `place` in the input.
pub(super) fn value(bytes: &[u8], place: Place, limits: &Limits) -> Result<Value, Fault> {
    super::bounds::check(bytes, limits).map_err(|cause| Fault {
        error: place.line_error(cause),
        damage: unless_malformed(&String::from_utf8_lossy(bytes)),
    })?;
    let text = decode(bytes).map_err(|offset| Fault {
        error: advanced(place, &bytes[..offset]).error(MIXED_ENCODINGS),
        damage: unless_malformed(&String::from_utf8_lossy(bytes)),
    })?;
    match serde_json::from_str(&text) {
        Ok(Unique(value)) => Ok(value),
        Err(error) => Err(explain(&error, &text, place)),
    }
}

/// Reads UTF-8, or Windows-1252 if nothing suggests UTF-8. Text that shows signs of both would be
/// garbled either way, and gives the offset of its first bad byte.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, usize> {
    match str::from_utf8(bytes) {
        Ok(text) => Ok(Cow::Borrowed(text)),
        // A cut in the middle of a character is for the parser to report as a cut.
        Err(error) if error.error_len().is_none() => Ok(String::from_utf8_lossy(bytes)),
        Err(_) if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) => {
            let (text, _) = encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes);
            Ok(text)
        }
        Err(error) => Err(error.valid_up_to()),
    }
}

fn unless_malformed(text: &str) -> Damage {
    match serde_json::from_str::<de::IgnoredAny>(text) {
        Ok(_) => Damage::Content,
        Err(_) => Damage::Syntax,
    }
}

fn advanced(mut place: Place, text: &[u8]) -> Place {
    place.pass(text);
    place
}

fn explain(error: &serde_json::Error, text: &str, start: Place) -> Fault {
    // The parser counts bytes and knows only line feeds, so its place is worked out again.
    let lines = text.split_inclusive('\n');
    let before: usize = lines.take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = text.floor_char_boundary((before + error.column()).saturating_sub(1));
    let place = advanced(start, &text.as_bytes()[..offset]);

    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |m| m.0);
    let found = |starts: &[&str]| starts.iter().any(|&start| text[offset..].starts_with(start));
    let cause = match message {
        _ if text.trim_ascii().is_empty() => "expected a JSON value, found nothing",
        "EOF while parsing a string" => "the text ends inside a string",
        _ if error.is_eof() => "the text ends before its brackets are closed",
        "recursion limit exceeded" => "the value is nested too deeply",
        _ if error.is_syntax() && found(&["//", "/*"]) => "comments are not allowed in JSON",
        _ if error.is_syntax() && found(&["NaN", "Infinity"]) => "a number must be finite",
        "trailing characters" => "unexpected text after the end of the value",
        "key must be a string" => "expected a key in double quotes",
        "expected value" | "expected ident" => "expected a JSON value",
        _ if message.starts_with("control character") => {
            "a string holds a line break, a control character or a malformed character"
        }
        _ => message,
    };
    Fault {
        error: place.error(cause),
        damage: match error.classify() {
            Category::Eof => Damage::CutShort,
            Category::Data | Category::Syntax | Category::Io => unless_malformed(text),
        },
    }
}

pub(super) fn not_an_object(value: &Value) -> String {
    let found = match value {
        Value::Null => "null",
        Value::Bool(_) => "a boolean",
        Value::Number(_) => "a number",
        Value::String(_) => "a string",
        Value::Array(_) => "an array",
        Value::Object(_) => "an object",
    };
    format!("a record must be a JSON object, not {found}")
}

fn duplicate_key(key: &str) -> String {
    let mut shown = String::new();
    for character in key.chars().take(100) {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    format!("duplicate key `{shown}`")
}

/// A value in which no object repeats a key. `Value` itself would keep the last one, and so let a
/// second `access` replace the first unnoticed.
struct Unique(Value);

impl<'de> Deserialize<'de> for Unique {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(UniqueVisitor).map(Self)
    }
}

struct UniqueVisitor;

impl<'de> Visitor<'de> for UniqueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(Unique(item)) = access.next_element()? {
            // Most Solr fields hold one value, and a vector's first allocation is for four.
            if items.is_empty() {
                items.reserve_exact(1);
            }
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut fields = Map::new();
        while let Some(key) = access.next_key::<String>()? {
            match fields.entry(key) {
                Entry::Vacant(entry) => entry.insert(access.next_value::<Unique>()?.0),
                Entry::Occupied(entry) => {
                    return Err(de::Error::custom(duplicate_key(entry.key())));
                }
            };
        }
        Ok(Value::Object(fields))
    }
}
