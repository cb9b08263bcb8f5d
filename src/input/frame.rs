//! Collects the text of one record, up to the size limit.

use serde_json::Value;

use super::parse::{self, Damage, Fault};
use super::scan::{Scan, Stop};
use super::source::{Place, Source, WINDOW};
use super::{InputError, Record};
use crate::config::Limits;

pub(super) struct Frame {
    pub place: Place,
    pub scan: Scan,
    /// The start of the record: all of it, unless it is far too large.
    pub text: Vec<u8>,
    size: usize,
    pub limits: Limits,
}

impl Frame {
    pub fn new(limits: &Limits) -> Self {
        Self { place: Place::START, scan: Scan::default(), text: Vec::new(), size: 0, limits: *limits }
    }

    pub fn begin(&mut self, place: Place) {
        self.place = place;
        self.scan = Scan::default();
        self.text.clear();
        self.size = 0;
    }

    /// How much text is kept. A low limit must not hide the header of a Solr response.
    pub fn capacity(&self) -> usize {
        self.limits.document.most.max(4 * WINDOW)
    }

    pub fn is_whole(&self) -> bool {
        self.size == self.text.len()
    }

    pub fn keep(&mut self, bytes: &[u8]) {
        let room = self.capacity() - self.text.len();
        self.text.extend_from_slice(&bytes[..bytes.len().min(room)]);
        self.size = self.size.saturating_add(bytes.len());
    }

    /// Reads to the scan's next stop. `Exhausted` means the end of the input.
    pub fn advance(&mut self, source: &mut Source<'_>) -> Stop {
        loop {
            let bytes = source.fill(1);
            if bytes.is_empty() {
                return Stop::Exhausted;
            }
            let (used, stop) = self.scan.feed(bytes);
            self.keep(&bytes[..used]);
            source.consume(used);
            if stop != Stop::Exhausted {
                return stop;
            }
        }
    }

    pub fn take_blanks(&mut self, source: &mut Source<'_>) {
        while let Some(byte) = source.take_blank() {
            self.keep(&[byte]);
        }
    }

    /// Reads one value of any kind, over any number of lines, and says whether it ended.
    pub fn read_value(&mut self, source: &mut Source<'_>) -> bool {
        self.begin(source.place);
        if !matches!(source.peek(0), Some(b'{' | b'[' | b'"')) {
            let length = source.find(0, WINDOW, |byte| b"{}[]\",: \t\r\n".contains(&byte));
            self.keep(source.ahead(length));
            source.consume(length);
            return length > 0;
        }
        loop {
            match self.advance(source) {
                Stop::Opened => {}
                Stop::LineEnd => self.take_blanks(source),
                Stop::Closed => return true,
                Stop::Mismatch | Stop::Exhausted => return false,
            }
        }
    }

    /// Whether the bracket that closed a bad record can be believed. With a quote out of place,
    /// it can only if the brackets also balance when quotes are ignored.
    pub fn end_is_sure(&self) -> bool {
        let count = |wanted| self.text.iter().filter(|&&byte| byte == wanted).count();
        !self.scan.odd_quotes || (self.is_whole() && count(b'{') == count(b'}') && count(b'[') == count(b']'))
    }

    pub fn record(&self) -> Result<Record, Fault> {
        if self.size > self.limits.document.most {
            return Err(Fault {
                error: self.too_large(),
                damage: match self.scan.odd_quotes {
                    true => Damage::Syntax,
                    false => Damage::Content,
                },
            });
        }
        match parse::value(&self.text, self.place, &self.limits)? {
            Value::Object(fields) => Ok(Record { line: self.place.line, size: self.size, fields }),
            other => Err(Fault { error: self.place.error(parse::not_an_object(&other)), damage: Damage::Content }),
        }
    }

    /// What is wrong with text that could not be framed as a record.
    pub fn diagnose(&self) -> InputError {
        match parse::value(self.text.trim_ascii_end(), self.place, &self.limits) {
            Err(fault) if fault.damage != Damage::CutShort => fault.error,
            _ if !self.is_whole() => self.too_large(),
            Err(fault) if fault.error.line == self.place.line => fault.error,
            Err(_) => self.place.line_error("the record is never closed"),
            Ok(Value::Object(_)) => self.place.line_error("unexpected text after the record"),
            Ok(other) => self.place.error(parse::not_an_object(&other)),
        }
    }

    fn too_large(&self) -> InputError {
        let cause = self.limits.document.says("the record is over the limit of", "bytes");
        self.place.line_error(cause)
    }
}
