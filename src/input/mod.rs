//! A streaming reader of JSON records: objects, arrays, JSON lines and Solr responses, in any
//! common encoding, gzipped or not. The form is told by content alone.
//!
//! A byte scan finds where each record ends, and the record is then parsed once. After damage,
//! reading goes on only where the next object cannot be part of the damaged one: an inner object
//! indexed alone would lack the access fields of the record around it.

mod array;
mod decode;
mod envelope;
mod foreign;
mod frame;
mod lookahead;
mod parse;
mod reader;
mod scan;
mod source;
#[cfg(test)]
mod tests;

use std::fmt;
use std::io::Read;

use serde_json::{Map, Value};

use crate::error::{Error, ErrorCode};

/// One JSON object from the input.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Record {
    /// The line it starts on, from 1.
    pub line: u64,
    /// The length of its JSON text in bytes, after any conversion from UTF-16 or UTF-32.
    pub size: usize,
    pub fields: Map<String, Value>,
}

/// Why a record, or the rest of the input, could not be read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct InputError {
    /// Counted from 1.
    pub line: u64,
    /// Counted in characters, from 1.
    pub column: Option<u64>,
    /// One lower-case line that does not repeat the place.
    pub cause: String,
}

impl InputError {
    /// For a report that gives the line in its own way.
    pub(crate) fn without_line(&self) -> Error {
        let error = ErrorCode::BadDocument.because(&self.cause);
        match self.column {
            Some(column) => error.at(format!("column {column}")),
            None => error,
        }
    }

    fn noting(mut self, note: &str) -> Self {
        self.cause = format!("{}; {note}", self.cause);
        self
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.column {
            Some(column) => write!(f, "line {}, column {column}: {}", self.line, self.cause),
            None => write!(f, "line {}: {}", self.line, self.cause),
        }
    }
}

impl std::error::Error for InputError {}

/// Reads every record in `source`, with an error in place of each bad one.
///
/// Memory is bounded by a small multiple of `max_record_bytes`, whatever the size of the input.
pub(crate) fn read_records<'a>(
    source: impl Read + 'a,
    max_record_bytes: usize,
) -> impl Iterator<Item = Result<Record, InputError>> + 'a {
    let source = decode::to_utf8(decode::gunzip(source::Source::new(source)));
    reader::Reader::new(source, max_record_bytes)
}

/// Parses one whole JSON value, under the same rules for encodings and duplicate keys.
pub(crate) fn parse_value(bytes: &[u8]) -> Result<Value, InputError> {
    let text = decode::slice_to_utf8(bytes);
    let text = text.strip_prefix(source::BOM).unwrap_or(&text);
    let text = text.trim_ascii_end();
    let text = text.strip_suffix(&[source::CTRL_Z]).unwrap_or(text);
    parse::value(text, source::Place::START).map_err(|fault| fault.error)
}
