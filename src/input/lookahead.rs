//! Judges from the text ahead whether an object there is a record or part of something larger.

use super::scan::{Scan, Stop};
use super::source::{Source, WINDOW, is_blank, is_line_end};

const MAX_LINES: usize = 64;
/// How many objects must start where JSON allows none before the input counts as JSON lines.
const PROOFS: usize = 2;
/// Inside an array of objects, a few forgotten commas look just the same.
const PROOFS_IN_ARRAY: usize = 16;

/// A line that ended with its value still open, or garbled.
pub(super) struct OpenLine {
    pub scan: Scan,
    /// The column at which its value began.
    pub column: u64,
    /// Whether the record before it took exactly one line.
    pub among_lines: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    /// It is one broken line, and JSON lines follow.
    AmongRecords,
    /// It is one broken line, and nothing that follows can be mistaken for a record.
    Alone,
    /// Its value goes on, or may. Valid JSON always gets this verdict.
    Continues,
}

impl OpenLine {
    /// Looks at the lines from `offset`, where this one ends, up to `reach`.
    pub fn judge(&self, source: &mut Source<'_>, mut offset: usize, reach: usize) -> Verdict {
        let mut scan = self.scan;
        let broken = scan.lost || scan.in_string;
        if self.among_lines && broken && !scan.dangles() {
            return Verdict::AmongRecords;
        }
        let mut expects_value = scan.expects_value();
        if scan.lost {
            let in_array = matches!(scan.tail, b'[' | b',');
            scan = Scan::after(if in_array { b"{[" } else { b"{" });
        }
        let among_objects = !scan.in_string && matches!(scan.tail, b'[' | b',' | b'}');
        let needed = match scan.in_array() && among_objects {
            true => PROOFS_IN_ARRAY,
            false => PROOFS,
        };

        let (mut proofs, mut objects, mut ended) = (0, 0, false);
        for _ in 0..MAX_LINES {
            let start = source.find(offset, reach, |byte| !is_blank(byte));
            let Some(first) = source.peek(start) else {
                ended = true;
                break;
            };
            if matches!(first, b'}' | b']' | b',' | b':') || is_key(source, start) {
                return Verdict::Continues;
            }
            if first == b'{' {
                let gap = source.ahead(start).iter().rev();
                let indent = gap.take_while(|&&byte| !is_line_end(byte)).count();
                if objects == 0 && indent as u64 >= self.column && !self.among_lines {
                    return Verdict::Continues;
                }
                objects += 1;
                proofs += usize::from(!expects_value);
            }
            if proofs >= needed {
                break;
            }
            offset = source.find(start, reach, is_line_end);
            if offset >= reach {
                break;
            }
            let depth = scan.depth;
            (scan.in_string, scan.odd_quotes) = (false, false);
            scan.run(&source.ahead(offset)[start..]);
            let is_element = first == b'{' && scan.depth == depth && scan.tail == b',';
            if scan.lost || scan.depth < depth || is_element {
                return Verdict::Continues;
            }
            expects_value = scan.expects_value();
        }

        if proofs > 0 || (self.among_lines && ended && objects > 0) {
            Verdict::AmongRecords
        } else if objects == 0 && (ended || broken) {
            Verdict::Alone
        } else {
            Verdict::Continues
        }
    }
}

/// Whether a string and a colon start at `offset`, which can only be inside an object.
pub(super) fn is_key(source: &mut Source<'_>, offset: usize) -> bool {
    if source.peek(offset) != Some(b'"') {
        return false;
    }
    let ends = |byte| byte == b'"' || is_line_end(byte);
    let end = source.find(offset + 1, offset + WINDOW, ends);
    source.peek(end) == Some(b'"') && source.peek(end - 1) != Some(b'\\') && source.next_token(end + 1).1 == Some(b':')
}

/// Whether the text ahead closes more than the brackets in `open`. If it does, the reader is
/// deeper than it thinks, and the objects before that point are nested ones.
pub(super) fn closes_too_much(source: &mut Source<'_>, open: &[u8]) -> bool {
    let mut scan = Scan::after(open);
    match scan.run(source.ahead(WINDOW)) {
        (used, Stop::Closed) => matches!(source.next_token(used).1, Some(b',' | b'}' | b']')),
        (_, Stop::Mismatch) => scan.depth < open.len(),
        (_, Stop::Exhausted | Stop::LineEnd | Stop::Opened) => false,
    }
}

/// Whether the `[` ahead opens an array of records, rather than a bad line among JSON lines.
pub(super) fn opens_records(source: &mut Source<'_>, among_lines: bool, reach: usize) -> bool {
    let (offset, first) = source.next_token(1);
    if is_key(source, offset) || (among_lines && closes_too_much(source, b"")) {
        return false;
    }
    let end = source.find(0, WINDOW, is_line_end);
    let line = source.ahead(end);
    let mut scan = Scan::default();
    let (used, stop) = scan.run(line);
    let has_object = line[..used].contains(&b'{');
    if stop == Stop::Closed {
        return has_object || first == Some(b']');
    }
    if end == WINDOW || (has_object && !among_lines) {
        return true;
    }
    let line = OpenLine { scan, column: source.place.column, among_lines };
    line.judge(source, end, reach) != Verdict::AmongRecords
}
