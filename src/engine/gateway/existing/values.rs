//! Matching a field that has many values, with some values left out of account.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::Excluded;
use std::sync::Arc;

use crate::engine::gateway::clause::{Clause, Piece};
use crate::engine::gateway::column::{Column, Spelling};
use crate::engine::gateway::layout::Names;
use crate::engine::gateway::patterns::escaped;
use crate::error::Result;
use crate::fields::FieldKind;
use crate::query::ValueTest;

/// The documents in which any of the fields has one of the names, other than those `apart`.
pub(super) fn naming_others<'f>(
    fields: impl Iterator<Item = &'f String>,
    names: &Names<'_>,
    apart: &BTreeSet<&str>,
) -> Result<Clause> {
    match names {
        Names::Among(all) => {
            let rest = || Arc::new(all.iter().filter(|name| !apart.contains(name.as_str())).cloned().collect());
            let rest = if apart.is_empty() { Arc::clone(all) } else { rest() };
            Ok(Clause::any(fields.map(|field| Clause::among(field, &rest))))
        }
        Names::Passing(test) => {
            fields.map(|field| other_than(field, test, apart)).collect::<Result<Vec<_>>>().map(Clause::any)
        }
    }
}

/// The documents with a value that passes the test and is not `apart`. Each of those passes it.
pub(super) fn other_than(field: &str, test: &ValueTest, apart: &BTreeSet<&str>) -> Result<Clause> {
    let column = Column::new(field, Spelling::Sortable(FieldKind::Id));
    if let ValueTest::Range(low, high) = test {
        let cuts = Vec::from_iter(apart.iter().map(|name| name.as_bytes().to_vec()));
        let starts = [low.as_ref()].into_iter().chain(cuts.iter().map(Excluded));
        let ends = cuts.iter().map(Excluded).chain([high.as_ref()]);
        return Ok(Clause::any(starts.zip(ends).map(|(start, end)| column.range(start, end))));
    }
    let pattern = match column.matching(test)? {
        whole if apart.is_empty() => return Ok(whole),
        Clause::Regex(_, pattern) => pattern,
        Clause::Wildcard(_, pieces) => String::from_iter(pieces.iter().map(|piece| match piece {
            Piece::Text(text) => text.chars().map(escaped).collect(),
            Piece::AnyRun => ".*".to_owned(),
            Piece::AnyOne => ".".to_owned(),
        })),
        _ => return Ok(Clause::Nothing),
    };
    Ok(Clause::Regex(field.to_owned(), format!("({pattern})&{}", none_of(apart.iter().copied()))))
}

/// A pattern for every text but these. Lucene 10 has no operator for that.
fn none_of<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let (mut rests, mut may_end) = (BTreeMap::<char, Vec<&str>>::new(), true);
    for mut letters in words.map(str::chars) {
        match letters.next() {
            Some(first) => rests.entry(first).or_default().push(letters.as_str()),
            None => may_end = false,
        }
    }
    let firsts = String::from_iter(rests.keys().copied().map(escaped));
    let other = if rests.is_empty() { ".+".to_owned() } else { format!("[^{firsts}].*") };
    let same = rests.into_iter().map(|(first, rests)| format!("|{}{}", escaped(first), none_of(rests.into_iter())));
    format!("({other}{}){}", String::from_iter(same), if may_end { "?" } else { "" })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_pattern_takes_every_text_but_the_words() {
        let words = ["pub", "public", "a.b"];
        let pattern = regex::Regex::new(&format!("^{}$", super::none_of(words.into_iter()))).unwrap();
        for text in ["", "p", "pub", "publ", "public", "publics", "a.b", "axb", "staff"] {
            assert_eq!(pattern.is_match(text), !words.contains(&text), "{text}");
        }
    }
}
