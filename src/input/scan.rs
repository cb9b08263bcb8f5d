//! Follows strings and brackets, to find where a value ends without parsing it.

use super::source::{is_blank, is_line_end};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    /// The bytes ran out.
    Exhausted,
    /// The next byte ends a line. It has not been used.
    LineEnd,
    /// The last byte opened a second or third level, as a Solr response does before its documents.
    Opened,
    /// The last byte ended the value.
    Closed,
    /// The last byte closed a bracket of the other kind, and the scan is now lost.
    Mismatch,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Scan {
    pub depth: usize,
    /// One bit for each open level, set for an array. The parser refuses deeper nesting anyway.
    arrays: u128,
    pub in_string: bool,
    escaped: bool,
    /// The last byte outside strings that is not white space.
    token: u8,
    /// The last byte that is not white space, in a string or not.
    pub tail: u8,
    /// A string began where none can, so text and structure may have changed places.
    pub odd_quotes: bool,
    /// The brackets mean nothing any more, and only line ends are reported.
    pub lost: bool,
}

impl Scan {
    /// A scan that has just passed `text`.
    pub fn after(text: &[u8]) -> Self {
        let mut scan = Self::default();
        scan.run(text);
        scan
    }

    /// Scans up to the next thing of note, and returns how many bytes that used.
    pub fn feed(&mut self, bytes: &[u8]) -> (usize, Stop) {
        let (used, stop) = if self.lost {
            match bytes.iter().position(|&byte| is_line_end(byte)) {
                Some(index) => (index, Stop::LineEnd),
                None => (bytes.len(), Stop::Exhausted),
            }
        } else {
            self.follow(bytes)
        };
        if let Some(&byte) = bytes[..used].iter().rfind(|&&byte| !is_blank(byte)) {
            self.tail = byte;
        }
        (used, stop)
    }

    /// Like `feed`, but stops only when the value closes, the scan is lost or the bytes run out.
    pub fn run(&mut self, bytes: &[u8]) -> (usize, Stop) {
        let mut used = 0;
        loop {
            let (count, stop) = self.feed(&bytes[used..]);
            used += count;
            match stop {
                Stop::LineEnd => used += 1,
                Stop::Opened => {}
                Stop::Exhausted | Stop::Closed | Stop::Mismatch => return (used, stop),
            }
        }
    }

    fn follow(&mut self, bytes: &[u8]) -> (usize, Stop) {
        let mut used = 0;
        loop {
            if self.in_string && !self.escaped {
                used += plain_run(&bytes[used..]);
            }
            let Some(&byte) = bytes.get(used) else {
                return (used, Stop::Exhausted);
            };
            if is_line_end(byte) {
                self.escaped = false;
                return (used, Stop::LineEnd);
            }
            used += 1;
            if self.escaped {
                self.escaped = false;
            } else if self.in_string {
                self.escaped = byte == b'\\';
                self.in_string = byte != b'"';
                if !self.in_string && self.depth == 0 {
                    return (used, Stop::Closed);
                }
            } else if let Some(stop) = self.structure(byte) {
                return (used, stop);
            }
        }
    }

    fn structure(&mut self, byte: u8) -> Option<Stop> {
        if matches!(byte, b' ' | b'\t') {
            return None;
        }
        let before = std::mem::replace(&mut self.token, byte);
        match byte {
            b'"' => {
                self.in_string = true;
                self.odd_quotes |= self.depth > 0 && !matches!(before, b'{' | b'[' | b',' | b':');
                None
            }
            b'{' | b'[' => {
                self.depth += 1;
                let bit = self.level_bit();
                self.arrays = self.arrays & !bit | if byte == b'[' { bit } else { 0 };
                matches!(self.depth, 2 | 3).then_some(Stop::Opened)
            }
            b'}' | b']' => {
                if self.depth == 0 || (self.level_bit() != 0 && self.in_array() != (byte == b']')) {
                    self.lost = true;
                    return Some(Stop::Mismatch);
                }
                self.depth -= 1;
                (self.depth == 0).then_some(Stop::Closed)
            }
            _ => None,
        }
    }

    fn level_bit(&self) -> u128 {
        if self.depth < 128 { 1 << self.depth } else { 0 }
    }

    pub fn in_array(&self) -> bool {
        self.arrays & self.level_bit() != 0
    }

    /// Whether the text ends like a line that leads into a value, whatever its quotes say.
    pub fn dangles(&self) -> bool {
        matches!(self.tail, b':' | b'[' | b',')
    }

    /// Whether an object that came next could be part of this value.
    pub fn expects_value(&self) -> bool {
        if self.lost || self.odd_quotes {
            return self.dangles();
        }
        let unsure = self.level_bit() == 0;
        !self.in_string && self.dangles() && (self.tail != b',' || self.in_array() || unsure)
    }
}

/// The length of the prefix with no quote, backslash or control character. Most of a record is
/// such text, so it is tested eight bytes at a time.
fn plain_run(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES * 0x80);
    let (words, _) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let found =
            below(word, 0x20) | below(word ^ (ONES * u64::from(b'"')), 1) | below(word ^ (ONES * u64::from(b'\\')), 1);
        if found != 0 {
            return index * 8 + found.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8
}
