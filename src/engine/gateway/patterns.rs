//! Wildcards and fuzzy words, in forms that Solr expands with no cap for hidden words to use up.

use regex::Regex;

use super::clause::{Clause, Piece};
use crate::error::{ErrorCode, Result};
use crate::glob::Glob;
use crate::query::WordTest;

/// The pattern grows with the cube of the length.
const LONGEST_NEAR: usize = 24;

pub(super) fn of_glob(pattern: &Glob) -> Vec<Piece> {
    let pieces = pattern.pieces().iter().flat_map(|text| [Piece::AnyRun, Piece::Text(text.clone())]);
    pieces.skip(1).collect()
}

/// A query's regular expressions all come from wildcards: escaped text, `.` and `.*`.
pub(super) fn of_regex(pattern: &Regex) -> Vec<Piece> {
    let inner = pattern.as_str().strip_prefix("(?s)^").and_then(|rest| rest.strip_suffix('$'));
    let mut characters = inner.unwrap_or_default().chars().peekable();
    let pieces = std::iter::from_fn(|| {
        Some(match characters.next()? {
            '\\' => Piece::Text(characters.next()?.into()),
            '.' => characters.next_if_eq(&'*').map_or(Piece::AnyOne, |_| Piece::AnyRun),
            other => Piece::Text(other.into()),
        })
    });
    pieces.collect()
}

/// `mark` is what each of the field's terms starts with.
pub(super) fn wildcard(field: &str, mark: &str, pieces: Vec<Piece>) -> Clause {
    let pieces = Vec::from_iter([Piece::Text(mark.to_owned())].into_iter().chain(pieces));
    let texts = pieces.iter().map(|piece| if let Piece::Text(text) = piece { Some(text.as_str()) } else { None });
    texts
        .collect::<Option<String>>()
        .map_or_else(|| Clause::Wildcard(field.to_owned(), pieces.clone()), |whole| Clause::term(field, whole))
}

/// Solr's own fuzzy query takes the fifty nearest words of the whole index.
pub(super) fn near(field: &str, mark: &str, word: &str, edits: u8) -> Result<Clause> {
    check_near(word)?;
    let letters = Vec::from_iter(word.chars().map(escaped));
    Ok(Clause::Regex(field.to_owned(), format!("{mark}{}", within(&letters, edits.min(2)))))
}

/// As itself, in one of Lucene's regular expressions.
pub(super) fn escaped(letter: char) -> String {
    if letter.is_alphanumeric() { letter.to_string() } else { format!("\\{letter}") }
}

pub(super) fn check_near(word: &str) -> Result<()> {
    let refusal = || ErrorCode::BadQuery.because(format!("`~` finds words of at most {LONGEST_NEAR} letters here"));
    (word.chars().count() <= LONGEST_NEAR).then_some(()).ok_or_else(refusal)
}

fn within(letters: &[String], edits: u8) -> String {
    let (Some(fewer), Some((first, rest))) = (edits.checked_sub(1), letters.split_first()) else {
        return letters.concat() + &".?".repeat(edits.into());
    };
    let swapped = rest.split_first().map(|(second, rest)| format!("|{second}{first}{}", within(rest, fewer)));
    let (kept, changed, added) = (within(rest, edits), within(rest, fewer), within(letters, fewer));
    format!("({first}{kept}|.?{changed}|.{added}{})", swapped.unwrap_or_default())
}

/// Any test but a phrase, on a field whose terms for it start with `mark`.
pub(super) fn expanding(field: &str, mark: &str, test: &WordTest) -> Result<Clause> {
    use std::ops::Bound::{Excluded, Included, Unbounded};
    let clause = match test {
        WordTest::Phrase(_) => Clause::Nothing,
        WordTest::Pattern(pattern) => wildcard(field, mark, of_glob(pattern)),
        WordTest::Regex(_, pattern) => wildcard(field, mark, of_regex(pattern)),
        WordTest::Near(word, edits) => near(field, mark, word, *edits)?,
        WordTest::Range(low, high) => {
            let [low, high] = [low, high].map(|end| end.as_ref().map(|word| format!("{mark}{word}")));
            let low = if low == Unbounded && !mark.is_empty() { Included(mark.to_owned()) } else { low };
            let high =
                if high == Unbounded && !mark.is_empty() { Excluded(format!("{mark}{}", char::MAX)) } else { high };
            Clause::Range(field.to_owned(), low, high)
        }
    };
    Ok(clause.scoring(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fuzzy_pattern_takes_just_the_words_within_its_edits() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut word = || String::from_iter((0..rng.usize(..6)).map(|_| rng.char('a'..='c')));
        for (wanted, edits) in (0..60).map(|turn| (word(), 1 + turn % 2)).collect::<Vec<_>>() {
            let letters = Vec::from_iter(wanted.chars().map(String::from));
            let pattern = Regex::new(&format!("^{}$", within(&letters, edits))).unwrap();
            for other in (0..100).map(|_| word()) {
                assert_eq!(
                    pattern.is_match(&other),
                    strsim::osa_distance(&wanted, &other) <= edits.into(),
                    "{wanted} {other}"
                );
            }
        }
    }

    #[test]
    fn a_wildcard_is_read_back_from_its_regular_expression() {
        let text = |text: &str| Piece::Text(text.to_owned());
        let pieces = of_regex(&Regex::new(r"(?s)^a\..\*.*$").unwrap());
        assert_eq!(pieces, [text("a"), text("."), Piece::AnyOne, text("*"), Piece::AnyRun]);
    }
}
