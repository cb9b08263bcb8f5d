//! Patterns in which `*` stands for any run of characters.

/// The literal pieces between the stars: `a*b*` is `["a", "b", ""]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Glob {
    pieces: Vec<String>,
}

impl Glob {
    pub(crate) fn new(pattern: &str) -> Self {
        Self::from_pieces(pattern.split('*').map(str::to_owned))
    }

    pub(crate) fn from_pieces(pieces: impl IntoIterator<Item = String>) -> Self {
        Self { pieces: pieces.into_iter().collect() }
    }

    pub(crate) fn pieces(&self) -> &[String] {
        &self.pieces
    }

    /// What every match starts with.
    pub(crate) fn prefix(&self) -> &str {
        self.pieces.first().map_or("", String::as_str)
    }

    pub(crate) fn has_star(&self) -> bool {
        self.pieces.len() > 1
    }

    pub(crate) fn literal_len(&self) -> usize {
        self.pieces.iter().map(String::len).sum()
    }

    pub(crate) fn matches(&self, text: &str) -> bool {
        let Some(mut rest) = text.strip_prefix(self.prefix()) else {
            return false;
        };
        let [_, middle @ .., last] = self.pieces.as_slice() else {
            return rest.is_empty();
        };
        for piece in middle {
            match rest.split_once(piece.as_str()) {
                Some((_, after)) => rest = after,
                None => return false,
            }
        }
        rest.ends_with(last.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::Glob;

    #[test]
    fn stars_match_any_run_and_pieces_do_not_overlap() {
        for (pattern, text, expected) in [
            ("kelp", "kelp", true),
            ("kelp", "kelps", false),
            ("kel*", "kel", true),
            ("*_note_*", "donor_note_tesim", true),
            ("ab*ba", "aba", false),
            ("*", "", true),
        ] {
            assert_eq!(Glob::new(pattern).matches(text), expected, "{pattern} {text}");
        }
    }
}
