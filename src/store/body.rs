//! A document's fields as bytes: a tag, then JSON that is plain or LZ4-compressed.
//!
//! Long text is kept in a second blob, with a null in its place in the first, so that showing a
//! hit never unpacks a thesis.

use serde::{Serialize, Serializer};
use serde_json::Value;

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

pub(super) fn pack(fields: &Fields) -> Result<Body> {
    let (mut ordinary, mut bulky) = (Vec::with_capacity(fields.len()), Vec::new());
    for (name, given) in fields {
        if value::each(given).filter_map(Value::as_str).map(str::len).sum::<usize>() > BULKY {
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

pub(super) fn unpack(bytes: &[u8]) -> Result<Fields> {
    match bytes {
        [PLAIN, json @ ..] => serde_json::from_slice(json).map_err(failed),
        [LZ4, packed @ ..] => {
            serde_json::from_slice(&lz4_flex::decompress_size_prepended(packed).map_err(failed)?).map_err(failed)
        }
        _ => Err(failed("a document's body is damaged")),
    }
}
