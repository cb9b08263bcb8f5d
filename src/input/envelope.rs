//! The parts of a Solr response before and after its documents.

use super::InputError;
use super::frame::Frame;
use super::parse;
use super::source::Source;

/// Watches a top-level object for the `[` of `response.docs`.
#[derive(Default)]
pub(super) struct Watch {
    in_response: bool,
    ruled_out: bool,
}

impl Watch {
    /// Called after each bracket that opens a second or third level.
    pub fn reached_docs(&mut self, frame: &Frame) -> bool {
        if self.ruled_out || !frame.is_whole() {
            return false;
        }
        if frame.scan.depth == 2 {
            self.in_response = opens(&frame.text, b"\"response\"", b"{");
            return false;
        }
        if !self.in_response || !opens(&frame.text, b"\"docs\"", b"[") {
            return false;
        }
        // Only now is a parse worth its cost, and only once.
        self.ruled_out = true;
        let header = [frame.text.as_slice(), b"]}}"].concat();
        parse::value(&header, frame.place, &frame.limits)
            .is_ok_and(|header| header.get("id").is_none() && header["response"]["docs"].is_array())
    }
}

/// Whether `text` ends with `key`, a colon and `bracket`.
fn opens(text: &[u8], key: &[u8], bracket: &[u8]) -> bool {
    text.strip_suffix(bracket)
        .and_then(|text| text.trim_ascii_end().strip_suffix(b":"))
        .is_some_and(|text| text.trim_ascii_end().ends_with(key))
}

/// Passes everything from the end of `docs` to the end of the response.
pub(super) fn skip_trailer(source: &mut Source<'_>, frame: &mut Frame) -> Result<(), InputError> {
    skip_members(source, frame, "docs")?;
    skip_members(source, frame, "response")
}

/// Passes the rest of an object whose member `read` has just been read.
fn skip_members(source: &mut Source<'_>, frame: &mut Frame, read: &str) -> Result<(), InputError> {
    while source.skip_blanks() != Some(b'}') {
        require(source, b',')?;
        if source.peek(0) == Some(b'}') {
            return Err(source.place.error("trailing comma"));
        }
        if source.peek(0) != Some(b'"') || !frame.read_value(source) {
            return Err(malformed(source));
        }
        let key = parse::value(&frame.text, frame.place, &frame.limits).map_err(|fault| fault.error)?;
        if key == read {
            return Err(frame.place.error(format!("duplicate key `{read}`")));
        }
        if key == "id" && read == "response" {
            let cause = "an object read as a Solr response has its own `id`: \
                         if it is a document, put `id` before `response`";
            return Err(frame.place.error(cause));
        }
        require(source, b':')?;
        if !frame.read_value(source) || !frame.end_is_sure() {
            return Err(malformed(source));
        }
    }
    source.consume(1);
    Ok(())
}

fn require(source: &mut Source<'_>, byte: u8) -> Result<(), InputError> {
    if source.skip_blanks() != Some(byte) {
        return Err(malformed(source));
    }
    source.consume(1);
    source.skip_blanks();
    Ok(())
}

fn malformed(source: &mut Source<'_>) -> InputError {
    let cause = match source.peek(0) {
        Some(_) => "the Solr response is malformed after its documents",
        None => "the Solr response is never closed",
    };
    source.place.error(cause)
}
