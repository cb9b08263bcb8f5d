//! Reads the elements of a top-level array, or of a Solr response's `docs`, one at a time.

use super::frame::Frame;
use super::lookahead::{closes_too_much, is_key};
use super::parse::Damage;
use super::reader::Step;
use super::source::Source;
use super::{InputError, envelope};

#[derive(Clone, Copy, PartialEq, Eq)]
enum After {
    Bracket,
    Comma,
    Element,
}

pub(super) struct Array {
    in_envelope: bool,
    after: After,
}

impl Array {
    /// An array whose `[` has been consumed.
    pub fn new(in_envelope: bool) -> Self {
        Self { in_envelope, after: After::Bracket }
    }

    pub fn step(&mut self, source: &mut Source<'_>, frame: &mut Frame) -> Step {
        let next = source.skip_blanks();
        let place = source.place;
        match (next, self.after) {
            (None, _) => Step::Fatal(place.line_error("the array is never closed")),
            (Some(b']'), After::Comma) => {
                self.after = After::Element;
                Step::Item(Err(place.error("trailing comma")))
            }
            (Some(b']'), After::Bracket | After::Element) => {
                source.consume(1);
                match self.close(source, frame) {
                    Ok(()) => Step::Leave,
                    Err(error) => Step::Fatal(error),
                }
            }
            (Some(b','), after) => {
                source.consume(1);
                self.after = After::Comma;
                match after {
                    After::Element => Step::Again,
                    After::Bracket | After::Comma => Step::Item(Err(place.error("expected a record before `,`"))),
                }
            }
            (Some(_), After::Element) => {
                self.after = After::Comma;
                self.carry_on(source, place.error("expected `,` or `]`"))
            }
            (Some(_), After::Bracket | After::Comma) => {
                self.after = After::Element;
                self.element(source, frame)
            }
        }
    }

    fn close(&self, source: &mut Source<'_>, frame: &mut Frame) -> Result<(), InputError> {
        if self.in_envelope {
            envelope::skip_trailer(source, frame)?;
        }
        // The bracket belonged to an element after all, and its nested objects may follow.
        match source.skip_blanks() {
            Some(b',' | b'}' | b']') => Err(source.place.error("unexpected text after the array")),
            _ => Ok(()),
        }
    }

    fn element(&self, source: &mut Source<'_>, frame: &mut Frame) -> Step {
        if !frame.read_value(source) {
            return Step::Fatal(frame.diagnose());
        }
        let result = frame.record();
        let next = source.skip_blanks();
        // A stray `}` leaves a valid object that lacks its last fields, access perhaps among them.
        let ends_here = match next {
            Some(b',') => {
                let (offset, _) = source.next_token(1);
                !is_key(source, offset)
            }
            Some(b'{') => result.is_ok(),
            Some(b']') | None => true,
            Some(_) => false,
        };
        match result {
            Ok(record) if ends_here => Step::Item(Ok(record)),
            Ok(_) => Step::Fatal(source.place.error("unexpected text after the record")),
            Err(fault) if ends_here && fault.damage == Damage::Content => Step::Item(Err(fault.error)),
            Err(fault) if ends_here && frame.end_is_sure() => self.carry_on(source, fault.error),
            Err(fault) => Step::Fatal(fault.error),
        }
    }

    /// Goes on after a syntax error, unless the text ahead shows that brackets were lost with it.
    fn carry_on(&self, source: &mut Source<'_>, error: InputError) -> Step {
        if closes_too_much(source, if self.in_envelope { b"{{[" } else { b"[" }) {
            Step::Fatal(error)
        } else {
            Step::Item(Err(error))
        }
    }
}
