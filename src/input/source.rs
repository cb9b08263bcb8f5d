//! A buffered byte stream that can look ahead and knows its line and column.

use std::io::{self, Read};

use super::InputError;

pub(super) const BOM: &[u8] = b"\xEF\xBB\xBF";
/// Ends text files written by DOS-era tools.
pub(super) const CTRL_Z: u8 = 0x1A;
/// The size of one read, and the reach of most looks ahead.
pub(super) const WINDOW: usize = 64 * 1024;

pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub line: u64,
    pub column: u64,
    after_cr: bool,
}

impl Place {
    pub const START: Self = Self { line: 1, column: 1, after_cr: false };

    /// Moves over any text.
    pub fn pass(&mut self, text: &[u8]) {
        for &byte in text {
            if is_line_end(byte) {
                self.line += u64::from(!(self.after_cr && byte == b'\n'));
                self.column = 1;
                self.after_cr = byte == b'\r';
            } else {
                self.pass_within_line(&[byte]);
            }
        }
    }

    fn pass_within_line(&mut self, text: &[u8]) {
        self.column += text.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u64;
        self.after_cr &= text.is_empty();
    }

    pub fn error(self, cause: impl Into<String>) -> InputError {
        InputError { line: self.line, column: Some(self.column), cause: cause.into() }
    }

    pub fn line_error(self, cause: impl Into<String>) -> InputError {
        InputError { column: None, ..self.error(cause) }
    }
}

pub(super) struct Source<'a> {
    inner: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    ended: bool,
    /// A failed read looks like the end until the bytes before it have been used.
    failure: Option<io::Error>,
    pub place: Place,
}

impl<'a> Source<'a> {
    pub fn new(inner: impl Read + 'a) -> Self {
        Self {
            inner: Box::new(inner),
            buffer: Vec::new(),
            start: 0,
            end: 0,
            ended: false,
            failure: None,
            place: Place::START,
        }
    }

    /// The unread bytes at hand: at least `wanted`, unless the input ends first.
    pub fn fill(&mut self, wanted: usize) -> &[u8] {
        while self.end - self.start < wanted && !self.ended {
            self.read_more();
        }
        &self.buffer[self.start..self.end]
    }

    /// Like `fill`, but never more, so that no decision depends on how reads were split.
    pub fn ahead(&mut self, wanted: usize) -> &[u8] {
        let bytes = self.fill(wanted);
        &bytes[..bytes.len().min(wanted)]
    }

    fn read_more(&mut self) {
        if self.end == self.buffer.len() {
            if self.start > self.end / 2 {
                self.buffer.copy_within(self.start..self.end, 0);
                self.end -= self.start;
                self.start = 0;
            } else {
                self.buffer.extend_from_slice(&[0; WINDOW]);
            }
        }
        match self.inner.read(&mut self.buffer[self.end..]) {
            Ok(0) => self.ended = true,
            Ok(count) => self.end += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => (self.ended, self.failure) = (true, Some(error)),
        }
    }

    pub fn peek(&mut self, offset: usize) -> Option<u8> {
        self.fill(offset + 1).get(offset).copied()
    }

    /// The first offset in `from..limit` whose byte is `wanted`; else where the search ended.
    pub fn find(&mut self, from: usize, limit: usize, wanted: impl Fn(u8) -> bool) -> usize {
        let mut offset = from;
        while offset < limit {
            let bytes = self.fill(offset + 1);
            let rest = bytes.get(offset..bytes.len().min(limit)).unwrap_or(&[]);
            match rest.iter().position(|&byte| wanted(byte)) {
                Some(index) => return offset + index,
                None if rest.is_empty() => break,
                None => offset += rest.len(),
            }
        }
        offset
    }

    /// The offset and value of the first byte from `from` on that is not white space.
    pub fn next_token(&mut self, from: usize) -> (usize, Option<u8>) {
        let offset = self.find(from, from + WINDOW, |byte| !is_blank(byte));
        (offset, self.peek(offset))
    }

    /// Consumes bytes that hold no line end.
    pub fn consume(&mut self, count: usize) {
        let end = self.end.min(self.start + count);
        self.place.pass_within_line(&self.buffer[self.start..end]);
        self.start = end;
    }

    /// Consumes one byte of white space, if that is what comes next.
    pub fn take_blank(&mut self) -> Option<u8> {
        let byte = self.peek(0).filter(|&byte| is_blank(byte))?;
        self.place.pass(&[byte]);
        self.start += 1;
        Some(byte)
    }

    /// Consumes white space and shows the byte after it.
    pub fn skip_blanks(&mut self) -> Option<u8> {
        while self.take_blank().is_some() {}
        self.peek(0)
    }

    /// Like `skip_blanks`, but also passes the marks left where files were joined.
    pub fn skip_padding(&mut self) -> Option<u8> {
        loop {
            match self.skip_blanks()? {
                CTRL_Z => self.start += 1,
                0xEF if self.ahead(BOM.len()) == BOM => self.start += BOM.len(),
                byte => return Some(byte),
            }
        }
    }

    /// The error that ended the input, once everything before it has been consumed.
    pub fn take_failure(&mut self) -> Option<io::Error> {
        self.failure.take_if(|_| self.start == self.end)
    }
}

/// Lets a decoder be stacked on a source whose first bytes have been looked at.
impl Read for Source<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill(1).read(out)?;
        if count == 0
            && let Some(error) = self.take_failure()
        {
            return Err(error);
        }
        self.start += count;
        Ok(count)
    }
}
