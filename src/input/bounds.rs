//! Limits on JSON's shape, checked before it is parsed: a parsed value takes many times the room of its text.

use crate::config::Limits;

pub(super) fn check(text: &[u8], limits: &Limits) -> Result<(), String> {
    // Nearly every record is too short, and has too few brackets, to need more than this count.
    let brackets = text.iter().filter(|byte| matches!(byte, b'[' | b'{')).count();
    if brackets <= limits.json_depth.most && text.len() <= limits.values.most {
        return Ok(());
    }
    let Shape { depth, values } = Shape::of(text);
    limits.json_depth.check(depth, "JSON can nest at most", "deep")?;
    limits.values.check(values, "one document or request can hold at most", "values")
}

pub(crate) struct Shape {
    depth: usize,
    /// Those in lists and objects, which count too.
    pub values: usize,
}

impl Shape {
    pub(crate) fn of(text: &[u8]) -> Self {
        let (mut shape, mut depth, mut in_text) = (Self { depth: 0, values: 0 }, 0usize, false);
        let mut bytes = text.iter();
        while let Some(byte) = bytes.next() {
            match (byte, in_text) {
                (b'"', _) => in_text = !in_text,
                (b'\\', true) => _ = bytes.next(),
                (b'[' | b'{', false) => {
                    depth += 1;
                    (shape.depth, shape.values) = (shape.depth.max(depth), shape.values + 1);
                }
                (b']' | b'}', false) => depth = depth.saturating_sub(1),
                (b',', false) => shape.values += 1,
                _ => {}
            }
        }
        shape
    }
}
