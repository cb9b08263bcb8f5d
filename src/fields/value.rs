//! Whole field values as bytes that sort in the values' own order.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use icu_normalizer::ComposingNormalizerBorrowed;
use serde_json::Value;
use tantivy::{f64_to_u64, i64_to_u64, u64_to_f64, u64_to_i64};

use super::{FieldKind, analysis, date};
pub(crate) use crate::json::each;
use crate::wording::{described, quoted};

/// Longer strings keep this many bytes and a hash of the whole, so they still match exactly.
const LONGEST_STRING: usize = 30_000;
/// An untyped value longer than this is prose, which nobody facets or sorts on.
const LONGEST_UNTYPED: usize = 1_000;
/// In an untyped field numbers sort before text.
pub(crate) const UNTYPED_NUMBER: u8 = 0;
pub(crate) const UNTYPED_TEXT: u8 = 1;

/// A single value as text; numbers and booleans are common in catalogues' text fields.
pub(crate) fn as_text(value: &Value) -> Result<Cow<'_, str>, String> {
    match value {
        Value::String(text) => Ok(Cow::Borrowed(text)),
        Value::Number(_) | Value::Bool(_) => Ok(Cow::Owned(value.to_string())),
        Value::Null | Value::Array(_) | Value::Object(_) => {
            Err(format!("expected text, a number, a boolean or a list of them, found {}", described(value)))
        }
    }
}

/// Whether a field of this kind can hold the value.
pub(crate) fn check(kind: FieldKind, value: &Value) -> Result<(), String> {
    match kind {
        FieldKind::Integer | FieldKind::Float | FieldKind::Date | FieldKind::Boolean => encode(kind, value).map(drop),
        // JSON's parser has already rounded it, and in text every digit counts.
        FieldKind::Text | FieldKind::English | FieldKind::String | FieldKind::StringWithWords | FieldKind::SortKey
            if value.is_f64() && value.as_f64().is_some_and(|number| number.abs() >= i64::MAX as f64) =>
        {
            Err("the number is too long to keep its digits; put it in quotation marks".to_owned())
        }
        _ => as_text(value).map(drop),
    }
}

/// The indexed form of a document's value, if the kind has one.
pub(crate) fn encode(kind: FieldKind, value: &Value) -> Result<Option<Vec<u8>>, String> {
    let text = as_text(value)?;
    Ok(match kind {
        FieldKind::Text | FieldKind::English => None,
        FieldKind::Untyped if text.len() > LONGEST_UNTYPED => None,
        FieldKind::Untyped => Some(value.as_f64().map_or_else(|| untyped_text(&text), untyped_number)),
        _ => Some(span(kind, &text)?.into_inner().0),
    })
}

/// The encoded values that a query's text stands for. Only a partial date covers more than one.
pub(crate) fn span(kind: FieldKind, text: &str) -> Result<RangeInclusive<Vec<u8>>, String> {
    let expected = |what: &str| format!("expected {what}, found {}", quoted(text));
    let one = match kind {
        FieldKind::Date => {
            let instants =
                date::span(text).ok_or_else(|| expected("a date such as 2024-05-17 or 2024-05-17T09:30:00Z"))?;
            return Ok(integer_bytes(*instants.start())..=integer_bytes(*instants.end()));
        }
        FieldKind::Integer => integer_bytes(integer(text).ok_or_else(|| expected("a whole number"))?),
        FieldKind::Float => float_bytes(float(text).ok_or_else(|| expected("a number"))?),
        FieldKind::Boolean => vec![u8::from(boolean(text).ok_or_else(|| expected("`true` or `false`"))?)],
        FieldKind::Untyped => untyped_text(text),
        _ => bounded(normalized(kind, text).into_owned()),
    };
    Ok(one.clone()..=one)
}

/// A string as a field of this kind compares it.
pub(crate) fn normalized(kind: FieldKind, text: &str) -> Cow<'_, str> {
    match kind {
        FieldKind::Id => Cow::Borrowed(text),
        FieldKind::SortKey | FieldKind::Text | FieldKind::English => Cow::Owned(analysis::fold(text.trim())),
        _ => ComposingNormalizerBorrowed::new_nfc().normalize(text),
    }
}

/// The numbers from `low` to `high` in an untyped field; an absent end is open.
pub(crate) fn untyped_numbers(low: Option<&str>, high: Option<&str>) -> Option<(Vec<u8>, Vec<u8>)> {
    let end = |text: Option<&str>, open: f64| text.map_or(Some(open), float).map(untyped_number);
    Some((end(low, f64::NEG_INFINITY)?, end(high, f64::INFINITY)?))
}

pub(crate) fn decode(kind: FieldKind, bytes: &[u8]) -> Value {
    let number = |bytes: &[u8]| bytes.try_into().map(u64::from_be_bytes).ok();
    let text = |bytes: &[u8]| Value::from(String::from_utf8_lossy(bytes));
    match (kind, bytes) {
        (FieldKind::Integer, _) => number(bytes).map(u64_to_i64).into(),
        (FieldKind::Float, _) => number(bytes).map(u64_to_f64).into(),
        (FieldKind::Date, _) => number(bytes).map(u64_to_i64).and_then(date::format).into(),
        (FieldKind::Boolean, _) => Value::Bool(bytes == [1]),
        (FieldKind::Untyped, [UNTYPED_NUMBER, rest @ ..]) => {
            let number = number(rest).map(u64_to_f64);
            number.and_then(whole).map_or_else(|| number.into(), Value::from)
        }
        (FieldKind::Untyped, [_, rest @ ..]) => text(rest),
        _ => text(bytes),
    }
}

/// An encoded value as text.
pub(crate) fn decoded_text(kind: FieldKind, bytes: &[u8]) -> String {
    match decode(kind, bytes) {
        Value::String(text) => text,
        other => other.to_string(),
    }
}

pub(crate) fn boolean(text: &str) -> Option<bool> {
    let is_any = |spellings: [&str; 3]| spellings.iter().any(|spelling| text.trim().eq_ignore_ascii_case(spelling));
    if is_any(["true", "t", "1"]) { Some(true) } else { is_any(["false", "f", "0"]).then_some(false) }
}

fn integer(text: &str) -> Option<i64> {
    text.trim().parse().ok().or_else(|| float(text).and_then(whole))
}

/// The integer that a float holds exactly.
fn whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() <= (1u64 << f64::MANTISSA_DIGITS) as f64).then_some(number as i64)
}

fn float(text: &str) -> Option<f64> {
    text.trim().parse::<f64>().ok().filter(|number| number.is_finite())
}

fn integer_bytes(number: i64) -> Vec<u8> {
    i64_to_u64(number).to_be_bytes().to_vec()
}

fn float_bytes(number: f64) -> Vec<u8> {
    // Adding zero turns -0 into 0, which would otherwise be another value.
    f64_to_u64(number + 0.0).to_be_bytes().to_vec()
}

fn untyped_number(number: f64) -> Vec<u8> {
    [&[UNTYPED_NUMBER], float_bytes(number).as_slice()].concat()
}

fn untyped_text(text: &str) -> Vec<u8> {
    [&[UNTYPED_TEXT], normalized(FieldKind::String, text).as_bytes()].concat()
}

fn bounded(mut text: String) -> Vec<u8> {
    shorten(&mut text, LONGEST_STRING);
    text.into_bytes()
}

/// Cuts text that is over `limit` bytes, adding a hash of the whole so that it stays distinct.
pub(super) fn shorten(text: &mut String, limit: usize) {
    if text.len() > limit {
        let digest = crate::digest::short(text.as_bytes(), 16);
        text.truncate(text.floor_char_boundary(limit));
        text.push('…');
        text.push_str(&digest);
    }
}
