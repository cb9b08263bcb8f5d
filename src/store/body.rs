//! A document's fields as bytes: a tag, then JSON that is plain or LZ4-compressed.
//!
//! Long text is kept in a second blob, with a null in its place in the first, so that showing a
//! hit never unpacks a thesis.

use std::borrow::Cow;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use serde_json::value::RawValue;

use super::failed;
use crate::document::Fields;
use crate::error::Result;
use crate::fields::value;

const PLAIN: u8 = 0;
const LZ4: u8 = 1;
const WORTH_COMPRESSING: usize = 512;
const BULKY: usize = 16 * 1024;

pub(super) struct Body {
    pub fields: Vec<u8>,
    pub bulky_fields: Option<Vec<u8>>,
}

struct Pairs<'a>(Vec<(&'a String, &'a Value)>);

impl Serialize for Pairs<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}

pub(crate) fn is_bulky(given: &Value) -> bool {
    value::each(given).filter_map(Value::as_str).map(str::len).sum::<usize>() > BULKY
}

pub(super) fn pack(fields: &Fields) -> Result<Body> {
    let (mut ordinary, mut bulky) = (Vec::with_capacity(fields.len()), Vec::new());
    for (name, given) in fields {
        if is_bulky(given) {
            bulky.push((name, given));
            ordinary.push((name, &Value::Null));
        } else {
            ordinary.push((name, given));
        }
    }
    let bulky_fields = (!bulky.is_empty()).then(|| encode(&Pairs(bulky))).transpose()?;
    Ok(Body { fields: encode(&Pairs(ordinary))?, bulky_fields })
}

fn encode(pairs: &Pairs<'_>) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(WORTH_COMPRESSING);
    bytes.push(PLAIN);
    serde_json::to_writer(&mut bytes, pairs).map_err(failed)?;
    if bytes.len() < WORTH_COMPRESSING {
        return Ok(bytes);
    }
    Ok([&[LZ4], lz4_flex::compress_prepend_size(&bytes[1..]).as_slice()].concat())
}

/// Calls `visit` with each field's name and JSON, in order.
pub(super) fn each_field(bytes: &[u8], visit: &mut dyn FnMut(&str, &RawValue)) -> Result<()> {
    let json = match bytes {
        [PLAIN, json @ ..] => Cow::Borrowed(json),
        [LZ4, packed @ ..] => Cow::Owned(lz4_flex::decompress_size_prepended(packed).map_err(failed)?),
        _ => return Err(failed("a document's body is damaged")),
    };
    let mut reader = serde_json::Deserializer::from_str(str::from_utf8(&json).map_err(failed)?);
    reader.deserialize_map(EachField(visit)).and_then(|()| reader.end()).map_err(failed)
}

pub(crate) fn parse_field(json: &RawValue) -> Result<Value> {
    serde_json::from_str(json.get()).map_err(failed)
}

struct EachField<'a>(&'a mut dyn FnMut(&str, &RawValue));

/// Copied only if it has an escape.
#[derive(Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de> Visitor<'de> for EachField<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a document's fields")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        while let Some((Name(name), json)) = fields.next_entry()? {
            self.0(&name, json);
        }
        Ok(())
    }
}
