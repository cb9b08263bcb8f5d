//! The format and the text of an update's body.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::command::{refuse, unsupported};
use crate::error::Result;
use crate::wording::quoted;

/// What clients send when they have not been told a type.
const VAGUE_TYPES: [&str; 4] = ["", "application/x-www-form-urlencoded", "application/octet-stream", "text/plain"];

pub(super) enum Format {
    Json,
    Xml,
}

pub(super) fn read<'a>(body: &'a [u8], content_type: &str) -> Result<(Format, Cow<'a, str>)> {
    let mut parts = content_type.split(';').map(str::trim);
    let media_type = parts.next().unwrap_or_default();
    let format = match media_type {
        _ if media_type.ends_with("json") => Some(Format::Json),
        _ if media_type.ends_with("xml") => Some(Format::Xml),
        _ if VAGUE_TYPES.contains(&media_type) => None,
        _ => return Err(unsupported(&format!("the content type {}", quoted(media_type)))),
    };
    let text = decode(body, parts.find_map(|part| part.strip_prefix("charset=")))?;
    let by_content = if text.trim_start().starts_with('<') { Format::Xml } else { Format::Json };
    Ok((format.unwrap_or(by_content), text))
}

/// A byte order mark outranks the header, and the header XML's declaration.
fn decode<'a>(body: &'a [u8], charset: Option<&str>) -> Result<Cow<'a, str>> {
    let named = |label: &str| {
        let encoding = Encoding::for_label_no_replacement(label.trim_matches('"').as_bytes());
        encoding.ok_or_else(|| unsupported(&format!("the encoding {}", quoted(label))))
    };
    let (encoding, mark) = match (Encoding::for_bom(body), body, charset) {
        (Some(marked), ..) => marked,
        (None, [b'<' | b'[' | b'{', 0, ..], _) => (UTF_16LE, 0),
        (None, [0, b'<' | b'[' | b'{', ..], _) => (UTF_16BE, 0),
        (None, _, Some(label)) => (named(label)?, 0),
        // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        (None, _, None) => {
            (crate::input::xml::declared_encoding(body).map_or(Ok(UTF_8), |label| named(&label))?.output_encoding(), 0)
        }
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(body.get(mark..).unwrap_or_default());
    text.ok_or_else(|| refuse(format!("the body is not {}; name its encoding as the `charset`", encoding.name())))
}
