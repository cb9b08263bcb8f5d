//! Recognises input that is not JSON at all, so that it gets one error and not one for each line.

use super::source::is_line_end;

pub(super) const XML: &str = "XML or HTML";
pub(super) const TABLE: &str = "CSV or another table with no `id` column";
pub(super) const TEXT: &str = "plain text";

/// What the input is instead of JSON, judged by its first bytes, which do not open an object.
pub(super) fn describe(start: &[u8]) -> Option<&'static str> {
    if let Some(format) = by_signature(start) {
        return Some(format);
    }
    if matches!(start, [b'<', b'a'..=b'z' | b'!', ..]) {
        return Some(XML);
    }
    let mut lines = start.split(|&byte| is_line_end(byte));
    let first = lines.next()?;
    let controls = start.iter().filter(|&&b| b < 0x20 && !b.is_ascii_whitespace());
    let binary = controls.count() > start.len() / 50;
    // These are JSON records with a bad first line.
    if lines.any(|line| opens_record(line, binary)) {
        return None;
    }
    if binary {
        Some("binary data")
    } else if first.starts_with(b"<") {
        Some(XML)
    } else if first.windows(2).any(|pair| pair == b"\":")
        || serde_json::from_slice::<serde::de::IgnoredAny>(first).is_ok()
    {
        None
    } else if first.iter().any(|byte| b",;\t".contains(byte)) {
        Some(TABLE)
    } else {
        Some(TEXT)
    }
}

fn by_signature(start: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 8] = [
        (b"<?xml", XML),
        (b"PK\x03\x04", "a zip archive or a spreadsheet"),
        (b"\xD0\xCF\x11\xE0", "a spreadsheet or an office document"),
        (b"%PDF-", "a PDF file"),
        (b"\x1F\x8B", "a file gzipped twice"),
        (b"\x28\xB5\x2F\xFD", "zstd data"),
        (b"\xFD7zXZ", "xz data"),
        (b"BZh", "bzip2 data"),
    ];
    if start.get(257..263).is_some_and(|mark| mark == b"ustar\0" || mark == b"ustar ") {
        return Some("a tar archive");
    }
    let found = SIGNATURES.iter().find(|(mark, _)| start.starts_with(mark));
    found.map(|&(_, format)| format)
}

fn opens_record(line: &[u8], binary: bool) -> bool {
    match line.trim_ascii() {
        // Random bytes soon produce a bracket, but hardly a whole line of JSON.
        line @ [b'{', b'"', ..] if binary => serde_json::from_slice::<serde::de::IgnoredAny>(line).is_ok(),
        _ if binary => false,
        [b'{', rest @ ..] => matches!(rest.trim_ascii_start(), [] | [b'"' | b'}', ..]),
        [b'[', rest @ ..] => matches!(rest.trim_ascii_start(), [] | [b'{', ..]),
        _ => false,
    }
}
