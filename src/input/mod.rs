//! A streaming reader of records: JSON objects, arrays, lines and Solr responses, Solr's XML and tables, in any
//! common encoding, gzipped or not. The form is told by content alone.
//!
//! In JSON, a byte scan finds where each record ends, and the record is then parsed once. After damage,
//! reading goes on only where the next object cannot be part of the damaged one: an inner object
//! indexed alone would lack the access fields of the record around it.

mod array;
mod bounds;
mod decode;
mod envelope;
mod foreign;
mod frame;
mod lookahead;
mod parse;
mod reader;
mod scan;
mod source;
mod table;
#[cfg(test)]
mod tests;
pub(crate) mod xml;

use std::fmt;
use std::io::Read;

use serde_json::{Map, Value};

use crate::config::{Limit, Limits, Rules};
use crate::error::{Error, ErrorCode};

pub(crate) use bounds::Shape;
pub(crate) use table::Purpose;

/// One record from the input, as a JSON object.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Record {
    /// The line it starts on, from 1.
    pub line: u64,
    /// The length of its text in bytes, after any conversion from UTF-16 or UTF-32.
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

/// Reads every JSON record in `source`, with an error in place of each bad one.
///
/// Memory is bounded by a small multiple of the limit on a document, whatever the size of the input.
pub(crate) fn read_records<'a, R: Read + 'a>(
    source: R,
    limits: &Limits,
) -> impl Iterator<Item = Result<Record, InputError>> + use<'a, R> {
    reader::Reader::new(decode::to_utf8(decode::gunzip(source::Source::new(source))), limits)
}

/// As [`read_records`], in any of the forms that suit the purpose.
pub(crate) fn read_any<'a>(
    source: impl Read + 'a,
    purpose: Purpose,
    rules: &'a Rules,
) -> Box<dyn Iterator<Item = Result<Record, InputError>> + 'a> {
    let mut source = decode::to_utf8(decode::gunzip(source::Source::new(source)));
    if source.skip_padding() != Some(b'{') {
        let start = source.ahead(4 * source::WINDOW);
        let described = foreign::describe(start);
        let opens_a_list = described.is_none() && start.starts_with(b"[");
        match described {
            Some(foreign::XML) if purpose == Purpose::Documents => {
                return Box::new(xml::records(source, &rules.limits));
            }
            // A title in quotation marks, or a cell with a brace, can look like JSON. A header cannot.
            Some(foreign::TABLE | foreign::TEXT) | None
                if !opens_a_list && let Some(header) = table::find_header(start) =>
            {
                let table = table::Table::new(table::Rows::new(source, header, &rules.limits), purpose, rules);
                return if purpose == Purpose::Changes { Box::new(table.whole().into_iter()) } else { Box::new(table) };
            }
            Some(_) | None => {}
        }
    }
    Box::new(reader::Reader::new(source, &rules.limits))
}

/// Damage is left for the reading to report.
pub(crate) fn check_unpacked_size(body: &[u8], limit: Limit) -> Result<(), Error> {
    let mut unpacked = decode::gunzip(source::Source::new(body)).take(limit.most as u64 + 1);
    match body.starts_with(decode::GZIP)
        && std::io::copy(&mut unpacked, &mut std::io::sink()).is_ok()
        && unpacked.limit() == 0
    {
        true => Err(ErrorCode::TooLarge.because(limit.says("the body unpacks to over", "bytes"))),
        false => Ok(()),
    }
}

/// Parses one whole JSON value, under the same rules for encodings and duplicate keys.
pub(crate) fn parse_value(bytes: &[u8], limits: &Limits) -> Result<Value, InputError> {
    let text = decode::slice_to_utf8(bytes);
    let text = text.strip_prefix(source::BOM).unwrap_or(&text);
    let text = text.trim_ascii_end();
    let text = text.strip_suffix(&[source::CTRL_Z]).unwrap_or(text);
    parse::value(text, source::Place::START, limits).map_err(|fault| fault.error)
}
