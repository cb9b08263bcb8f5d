//! Reads the top level of the input: one value after another, on one line each or on many.

use super::array::Array;
use super::frame::Frame;
use super::lookahead::{self, OpenLine, Verdict};
use super::parse::Damage;
use super::scan::Stop;
use super::source::{BOM, CTRL_Z, Source, WINDOW};
use super::{InputError, Record, envelope, foreign};
use crate::config::Limits;

/// After this many lines in a row that do not even open an object, the rest is taken to be no JSON.
const MAX_STRAY_LINES: u32 = 100;

pub(super) enum Step {
    Item(Result<Record, InputError>),
    /// An error after which no object can be trusted to be a record.
    Fatal(InputError),
    Enter(Array),
    Leave,
    Again,
    End,
}

pub(super) struct Reader<'a> {
    source: Source<'a>,
    frame: Frame,
    array: Option<Array>,
    /// Whether the last record took exactly one line.
    among_lines: bool,
    stray_lines: u32,
    started: bool,
    finished: bool,
}

impl Iterator for Reader<'_> {
    type Item = Result<Record, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.finished {
            let step = match &mut self.array {
                Some(array) => array.step(&mut self.source, &mut self.frame),
                None => self.step(),
            };
            match step {
                Step::Item(Ok(record)) => return Some(Ok(record)),
                Step::Item(Err(error)) => return Some(Err(self.failure().unwrap_or(error))),
                Step::Fatal(error) => {
                    self.finished = true;
                    let error = error.noting("the rest of the input was not read");
                    return Some(Err(self.failure().unwrap_or(error)));
                }
                Step::Enter(array) => (self.array, self.among_lines) = (Some(array), false),
                Step::Leave => self.array = None,
                Step::Again => {}
                Step::End => {
                    self.finished = true;
                    return self.failure().map(Err);
                }
            }
        }
        None
    }
}

impl<'a> Reader<'a> {
    pub fn new(source: Source<'a>, limits: &Limits) -> Self {
        Self {
            source,
            frame: Frame::new(limits),
            array: None,
            among_lines: false,
            stray_lines: 0,
            started: false,
            finished: false,
        }
    }

    /// A failed read, which is the real cause of whatever it cut short.
    fn failure(&mut self) -> Option<InputError> {
        let cause = self.source.take_failure()?.to_string().to_lowercase();
        let error = self.source.place.line_error(cause.replace('\n', " "));
        Some(error.noting("the rest of the input was not read"))
    }

    /// How far to look ahead: past one record of the largest size.
    fn reach(&self) -> usize {
        self.frame.capacity().saturating_add(WINDOW)
    }

    fn step(&mut self) -> Step {
        let Some(first) = self.source.skip_padding() else {
            return Step::End;
        };
        let at_start = !std::mem::replace(&mut self.started, true);
        let (place, reach) = (self.source.place, self.reach());
        if first == b'[' && lookahead::opens_records(&mut self.source, self.among_lines, reach) {
            self.source.consume(1);
            return Step::Enter(Array::new(false));
        }
        self.frame.begin(place);
        if first == b'{' {
            self.stray_lines = 0;
            return self.read_record();
        }
        if at_start && let Some(format) = foreign::describe(self.source.ahead(4 * WINDOW)) {
            return Step::Fatal(place.line_error(format!("this looks like {format}, not JSON")));
        }
        self.stray_lines += 1;
        if self.stray_lines > MAX_STRAY_LINES {
            return Step::Fatal(place.line_error("too many lines in a row are not JSON objects"));
        }
        self.frame.scan.lost = true;
        self.read_record()
    }

    /// Reads a record, or as much damaged text as stands in the place of one.
    fn read_record(&mut self) -> Step {
        let mut watch = envelope::Watch::default();
        let mut one_line = true;
        // While every inner line is indented, a `{` back at the margin can start the next record.
        let mut indented = true;
        loop {
            match self.frame.advance(&mut self.source) {
                Stop::Opened if watch.reached_docs(&self.frame) => {
                    return Step::Enter(Array::new(true));
                }
                Stop::Opened | Stop::Mismatch => {}
                Stop::Closed => match self.close(one_line) {
                    Some(item) => return Step::Item(item),
                    None => self.frame.scan.lost = true,
                },
                Stop::Exhausted if one_line => return self.skipped_line(),
                Stop::Exhausted => return Step::Fatal(self.frame.diagnose()),
                Stop::LineEnd if one_line && self.line_stands_alone() => {
                    return self.skipped_line();
                }
                Stop::LineEnd => {
                    self.frame.take_blanks(&mut self.source);
                    let next = self.source.peek(0);
                    if self.source.place.column <= self.frame.place.column {
                        let nested = one_line || !indented || self.frame.scan.expects_value();
                        if next == Some(b'{') && !nested {
                            return Step::Item(Err(self.frame.diagnose()));
                        }
                        indented &= next == Some(b'}') && !one_line;
                    }
                    if self.frame.scan.lost && !indented {
                        return Step::Fatal(self.frame.diagnose());
                    }
                    (one_line, self.among_lines) = (false, false);
                }
            }
        }
    }

    fn skipped_line(&self) -> Step {
        Step::Item(Err(self.frame.diagnose().noting("the line was skipped")))
    }

    /// The result for a record whose brackets have closed, unless it may not really end here.
    fn close(&mut self, one_line: bool) -> Option<Result<Record, InputError>> {
        let offset = self.source.find(0, WINDOW, |b| b != b' ' && b != b'\t');
        let shares_line = match self.source.peek(offset) {
            None | Some(b'\n' | b'\r' | b' ' | b'\t' | CTRL_Z) => false,
            Some(b'{' | b'[') => true,
            Some(0xEF) if self.source.ahead(offset + BOM.len()).ends_with(BOM) => false,
            Some(_) => return None,
        };
        // A stray `}` leaves a valid object that lacks its last fields, access perhaps among them.
        if !one_line {
            let (offset, next) = self.source.next_token(0);
            if matches!(next, Some(b',' | b'}' | b']')) || lookahead::is_key(&mut self.source, offset) {
                return None;
            }
        }
        let result = self.frame.record();
        if let Err(fault) = &result
            && fault.damage != Damage::Content
        {
            // What shares a line with a bad record may be its own remainder, except after `}{`.
            let at_margin = self.source.place.column <= self.frame.place.column + 1;
            if (shares_line && !at_margin) || !(one_line || self.frame.end_is_sure()) {
                return None;
            }
        }
        self.among_lines = one_line;
        Some(result.map_err(|fault| fault.error))
    }

    /// Whether the first line of an unfinished record is all there is of it.
    fn line_stands_alone(&mut self) -> bool {
        let scan = self.frame.scan;
        let is_json = |&byte: &u8| b"{}[]\"".contains(&byte);
        if scan.lost && !scan.dangles() && !self.frame.text.iter().any(is_json) {
            return true;
        }
        let line = OpenLine { scan, column: self.frame.place.column, among_lines: self.among_lines };
        let reach = self.reach();
        let verdict = line.judge(&mut self.source, 0, reach);
        self.among_lines = verdict == Verdict::AmongRecords;
        verdict != Verdict::Continues
    }
}
