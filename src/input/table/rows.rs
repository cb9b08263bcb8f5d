//! From delimited text to rows of cells.
//!
//! The usual CSV readers forgive a stray quotation mark by taking the rows after it into one cell. Here
//! that is an error, as the row would lose its embargo.

use crate::config::Limits;
use crate::input::source::{CTRL_Z, Source, WINDOW, is_line_end};
use crate::input::{InputError, parse};

const DELIMITERS: [u8; 4] = [b'|', b';', b'\t', b','];
const MOST_TITLE_LINES: usize = 50;

pub(super) struct Row {
    pub line: u64,
    pub size: usize,
    /// Trimmed.
    pub cells: Vec<String>,
    /// Whether a line end follows it.
    pub is_ended: bool,
}

pub(in crate::input) struct Rows<'a> {
    source: Source<'a>,
    delimiter: u8,
    limits: Limits,
}

/// Where the first line with an `id` cell starts, and its delimiter.
pub(in crate::input) fn find_header(start: &[u8]) -> Option<(usize, u8)> {
    let is_id = |cell: &[u8]| {
        let letters = String::from_utf8_lossy(cell);
        letters
            .trim_matches(|each: char| each.is_whitespace() || "\"\u{a0}\u{200b}\u{fffd}".contains(each))
            .eq_ignore_ascii_case("id")
    };
    let mut offset = 0;
    for line in start.split_inclusive(|byte| is_line_end(*byte)).take(2 * MOST_TITLE_LINES) {
        let cells = |delimiter: u8| line.split(move |byte| *byte == delimiter);
        let fitting = DELIMITERS.into_iter().filter(|delimiter| cells(*delimiter).any(is_id));
        if line.trim_ascii_start().starts_with(b"{") {
            return None;
        }
        if let Some(delimiter) = fitting.max_by_key(|delimiter| cells(*delimiter).count()) {
            return Some((offset, delimiter));
        }
        offset += line.len();
    }
    None
}

impl<'a> Rows<'a> {
    /// Starts at the header that [`find_header`] gave.
    pub(in crate::input) fn new(mut source: Source<'a>, (offset, delimiter): (usize, u8), limits: &Limits) -> Self {
        (0..offset).for_each(|_| _ = take(&mut source));
        Self { source, delimiter, limits: *limits }
    }

    /// After an error, nothing tells where the next row starts.
    pub(super) fn next(&mut self) -> Result<Option<Row>, InputError> {
        while self.source.peek(0).is_some_and(|byte| is_line_end(byte) || byte == CTRL_Z) {
            take(&mut self.source);
        }
        let place = self.source.place;
        let (mut cells, mut size) = (Vec::new(), 0);
        while self.source.peek(0).is_some() || size > 0 {
            let cell =
                self.cell(self.limits.document.most.saturating_sub(size)).map_err(|cause| place.line_error(cause))?;
            size += cell.len() + 1;
            cells.push(cell);
            self.limits
                .fields
                .check(cells.len() - 1, "a row can have at most", "fields")
                .map_err(|cause| place.line_error(cause))?;
            if self.source.peek(0) != Some(self.delimiter) {
                break;
            }
            take(&mut self.source);
        }
        let is_ended = self.source.peek(0).is_some_and(is_line_end);
        if let Some(failure) = self.source.take_failure() {
            return Err(place.line_error(failure.to_string().to_lowercase()));
        }
        let is_utf8 = cells.iter().any(|cell| str::from_utf8(cell).is_ok_and(|text| !text.is_ascii()));
        let text = |cell: Vec<u8>| match parse::decode(&[&cell[..], b" "].concat()) {
            _ if cell.contains(&0) => {
                Err(place.line_error("the row has a NUL byte, so the file is damaged or mixes encodings"))
            }
            Ok(text) if !is_utf8 || str::from_utf8(&cell).is_ok() => Ok(tidied(&text)),
            Ok(_) | Err(_) => Err(place.line_error(parse::MIXED_ENCODINGS)),
        };
        let cells = cells.into_iter().map(text).collect::<Result<Vec<_>, _>>()?;
        Ok((size > 0).then_some(Row { line: place.line, size, cells, is_ended }))
    }

    /// How many cells the next line has, if it has no quotation marks to make that uncertain.
    pub(super) fn cells_ahead(&mut self) -> Option<usize> {
        let start = self.source.find(0, WINDOW, |byte| !is_line_end(byte));
        let end = self.source.find(start, WINDOW, is_line_end);
        let line = self.source.ahead(end).get(start..).filter(|line| !line.contains(&b'"'))?;
        Some(1 + line.iter().filter(|byte| **byte == self.delimiter).count())
    }

    fn cell(&mut self, room: usize) -> Result<Vec<u8>, String> {
        let (delimiter, mut cell) = (self.delimiter, Vec::new());
        let ends = move |byte: u8| byte == delimiter || is_line_end(byte) || byte == CTRL_Z;
        let spaces = self.source.find(0, WINDOW, |byte| byte != b' ');
        if self.source.peek(spaces) != Some(b'"') {
            return self.read_until(ends, &mut cell, room).map(|()| cell);
        }
        self.source.consume(spaces + 1);
        loop {
            self.read_until(|byte| byte == b'"' || is_line_end(byte), &mut cell, room)?;
            match (take(&mut self.source), self.source.peek(0)) {
                (None, _) => return Err("a quotation mark in this row is never closed".to_owned()),
                (Some(b'"'), Some(b'"')) => cell.extend(take(&mut self.source)),
                (Some(b'"'), _) => break,
                (Some(b'\r'), Some(b'\n')) => {}
                (Some(_), _) => cell.push(b'\n'),
            }
        }
        let mut after = Vec::new();
        self.read_until(ends, &mut after, room.saturating_sub(cell.len()))?;
        match after.trim_ascii().is_empty() {
            true => Ok(cell),
            // A title that starts with a quotation, from a program that escapes nothing.
            false if !cell.iter().any(|byte| ends(*byte)) => Ok([b"\"", &cell[..], b"\"", &after[..]].concat()),
            false => Err("a quotation mark in this row is out of place; inside a cell, write it twice".to_owned()),
        }
    }

    fn read_until(&mut self, ends: impl Fn(u8) -> bool, cell: &mut Vec<u8>, room: usize) -> Result<(), String> {
        loop {
            let length = self.source.find(0, WINDOW, &ends);
            cell.extend_from_slice(self.source.ahead(length));
            self.source.consume(length);
            if cell.len() > room {
                return Err(self.limits.document.says("the row is over the limit of", "bytes"));
            }
            if length < WINDOW {
                return Ok(());
            }
        }
    }
}

fn take(source: &mut Source<'_>) -> Option<u8> {
    source.take_blank().or_else(|| source.peek(0).inspect(|_| source.consume(1)))
}

/// Without the spaces and marks that a spreadsheet does not show, or Excel's `="007"` for keeping zeros.
fn tidied(cell: &str) -> String {
    let cell = cell.trim_matches(|each: char| each.is_whitespace() || "\u{feff}\u{200b}".contains(each));
    cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).to_owned()
}
