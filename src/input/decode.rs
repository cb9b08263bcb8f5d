//! Undoes gzip and the wide encodings, so that the rest of the reader sees ASCII-compatible bytes.

use std::borrow::Cow;
use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

use super::source::{Source, WINDOW};

pub(super) const GZIP: &[u8] = b"\x1F\x8B";

pub(super) fn gunzip(mut source: Source<'_>) -> Source<'_> {
    if source.ahead(2) == GZIP { Source::new(Gzip(MultiGzDecoder::new(source))) } else { source }
}

pub(super) fn to_utf8(mut source: Source<'_>) -> Source<'_> {
    match Wide::detect(source.ahead(4)) {
        Some(encoding) => Source::new(Transcoder { source, encoding, ready: io::Cursor::default() }),
        None => source,
    }
}

pub(super) fn slice_to_utf8(bytes: &[u8]) -> Cow<'_, [u8]> {
    let Some(encoding) = Wide::detect(bytes) else {
        return Cow::Borrowed(bytes);
    };
    let mut text = Vec::new();
    encoding.convert(bytes, true, &mut text);
    Cow::Owned(text)
}

/// Says that an error came from gzip, which the decoder's own messages do not.
struct Gzip<'a>(MultiGzDecoder<Source<'a>>);

impl Read for Gzip<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("the gzip data is cut short"),
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => io::Error::other("the gzip data is damaged"),
            _ => error,
        })
    }
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    width: usize,
    big_endian: bool,
}

impl Wide {
    /// JSON starts with an ASCII character, so without a mark the zero bytes tell.
    fn detect(start: &[u8]) -> Option<Self> {
        let (width, big_endian) = match start {
            [0xFF, 0xFE, 0, 0, ..] | [9..=126, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 9..=126, ..] => (4, true),
            [0xFF, 0xFE, ..] | [9..=126, 0] | [9..=126, 0, _, 0, ..] | [b'"', 0, ..] => (2, false),
            [0xFE, 0xFF, ..] | [0, 9..=126] | [0, 9..=126, 0, ..] | [0, b'"', ..] => (2, true),
            _ => return None,
        };
        Some(Self { width, big_endian })
    }

    fn unit(self, bytes: &[u8], offset: usize) -> Option<u32> {
        let bytes = bytes.get(offset..offset + self.width)?.iter();
        let join = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        Some(if self.big_endian { bytes.fold(0, join) } else { bytes.rfold(0, join) })
    }

    /// Appends UTF-8 to `out` and returns how many bytes were used: all of them if `last`.
    ///
    /// A malformed unit becomes a zero byte, which JSON allows nowhere, so its record is refused.
    /// The usual U+FFFD would silently change an id or a group name.
    fn convert(self, bytes: &[u8], last: bool, out: &mut Vec<u8>) -> usize {
        let mut used = 0;
        while let Some(mut code) = self.unit(bytes, used) {
            if self.width == 2 && (0xD800..0xDC00).contains(&code) {
                match self.unit(bytes, used + 2) {
                    Some(low @ 0xDC00..0xE000) => {
                        code = 0x1_0000 + ((code - 0xD800) << 10) + (low - 0xDC00);
                        used += 2;
                    }
                    None if !last => break,
                    _ => {}
                }
            }
            used += self.width;
            let character = char::from_u32(code).unwrap_or('\0');
            out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        if last && used < bytes.len() {
            // Byte-minded tools end a file with a one-byte line feed or Ctrl-Z.
            if !matches!(bytes[used..], [b'\n' | super::source::CTRL_Z]) {
                out.push(0);
            }
            return bytes.len();
        }
        used
    }
}

struct Transcoder<'a> {
    source: Source<'a>,
    encoding: Wide,
    ready: io::Cursor<Vec<u8>>,
}

impl Read for Transcoder<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            // Four bytes always hold a whole character.
            let bytes = self.source.fill(4);
            if bytes.is_empty() {
                return self.source.take_failure().map_or(Ok(0), Err);
            }
            let bytes = &bytes[..bytes.len().min(WINDOW)];
            let mut text = Vec::with_capacity(bytes.len());
            let used = self.encoding.convert(bytes, bytes.len() < 4, &mut text);
            self.source.consume(used);
            self.ready = io::Cursor::new(text);
        }
    }
}
