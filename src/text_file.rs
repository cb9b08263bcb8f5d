//! Reading a small file of text, however its editor saved it.

use std::io::Read;
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

/// UTF-8, UTF-16 by its byte order mark or its zero bytes, or else Windows-1252.
pub(crate) fn read_text(path: &Path) -> std::io::Result<String> {
    let bytes = std::fs::read(path)?;
    let guess = match bytes.as_slice() {
        [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        _ if str::from_utf8(&bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    let mut text = String::new();
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(Some(guess)).bom_override(true).build(bytes.as_slice()).read_to_string(&mut text)?;
    Ok(text)
}
