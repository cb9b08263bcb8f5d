//! What a clause looks for, and the `~` and `^` after it.

use std::ops::Bound;

use super::{Boost, Operand, Parsed, Parser, until_quote, weight};
use crate::solr::local_params;

impl Parser<'_> {
    pub(super) fn operand(&mut self) -> Parsed<Operand> {
        if self.rest.starts_with('"') {
            return self.quoted().and_then(|text| self.with_distance(Operand::Phrase(text, None)));
        }
        if self.eat("(") || self.eat("filter(") {
            return self.group();
        }
        if let Some(length) = local_params::length(self.rest).filter(|_| !self.is_typed()) {
            let value = self.rest[length..].find(|next: char| next.is_whitespace() || ")^{".contains(next));
            let (embedded, rest) = self.rest.split_at(value.map_or(self.rest.len(), |end| length + end));
            self.rest = rest;
            return Ok(Operand::Embedded(embedded.to_owned()));
        }
        if self.rest.starts_with(['[', '{']) {
            return self.range();
        }
        if self.rest.starts_with('/') {
            return Err("regular expressions are not supported; write a slash as `\\/`".into());
        }
        if let Some(after) = self.rest.strip_prefix(['+', '-', '!']) {
            // Alone, a sign is a clause of its own, which only a string field can match.
            if after.chars().next().is_none_or(char::is_whitespace) {
                let sign = std::mem::replace(&mut self.rest, after);
                return Ok(Operand::Phrase(sign[..1].to_owned(), None));
            }
            if self.is_typed() || !after.starts_with(|next: char| next.is_ascii_digit()) {
                return Err("a sign cannot come here".into());
            }
        }
        let length = self.rest.len();
        let pieces = self.word(|_| false);
        match (pieces.concat().as_slice(), self.rest.len() < length) {
            (_, false) => Err("expected a word, a phrase, a range or `(`".into()),
            ([word], _) => self.with_distance(Operand::Word(word.clone())),
            _ => self.with_distance(Operand::Wildcard(pieces)),
        }
    }

    pub(super) fn with_distance(&mut self, operand: Operand) -> Parsed<Operand> {
        Ok(match (operand, self.distance()?) {
            (operand, None) | (operand @ Operand::Wildcard(_), _) => operand,
            (Operand::Word(word), Some(distance)) => Operand::Fuzzy(word.clone(), edits(&word, distance)?),
            (Operand::Phrase(text, None), Some(slop)) => Operand::Phrase(text, Some(slop as u32)),
            _ => return Err("`~` can follow only a word or a phrase".into()),
        })
    }

    fn group(&mut self) -> Parsed<Operand> {
        self.depth += 1;
        self.limits.query_depth.check(self.depth, "brackets can nest at most", "deep")?;
        let clauses = self.clauses()?;
        self.depth -= 1;
        match (self.eat(")"), clauses.is_empty()) {
            (true, false) => Ok(Operand::Group(clauses)),
            (true, true) => Err("there is nothing in these brackets".into()),
            (false, _) => Err("a `(` is never closed".into()),
        }
    }

    fn quoted(&mut self) -> Parsed<String> {
        let (text, rest) = until_quote(&self.rest[1..]).ok_or("a quotation mark is never closed")?;
        self.rest = rest;
        Ok(text)
    }

    fn range(&mut self) -> Parsed<Operand> {
        let includes_low = self.eat("[") || !self.eat("{");
        let (low, has_to, high) = (self.range_end()?, self.eat_keyword(&["TO"]), self.range_end()?);
        self.rest = self.rest.trim_start();
        let includes_high = self.eat("]");
        let bound = |end: Option<String>, is_included: bool| {
            end.map_or(Bound::Unbounded, if is_included { Bound::Included } else { Bound::Excluded })
        };
        match has_to && (includes_high || self.eat("}")) {
            true => Ok(Operand::Range(bound(low, includes_low), bound(high, includes_high))),
            false => Err("expected a range such as `[1900 TO 1950]`".into()),
        }
    }

    /// `None` for `*`.
    fn range_end(&mut self) -> Parsed<Option<String>> {
        self.rest = self.rest.trim_start();
        if self.rest.starts_with('"') {
            return self.quoted().map(Some);
        }
        let end = self.rest.find(|next: char| next.is_whitespace() || matches!(next, ']' | '}')).filter(|end| *end > 0);
        let (text, rest) = self.rest.split_at(end.ok_or("expected a range such as `[1900 TO 1950]`")?);
        self.rest = rest;
        Ok((text != "*").then(|| text.replace('\\', "")))
    }

    fn number(&mut self) -> &str {
        let digits = |text: &str| text.find(|next: char| !next.is_ascii_digit()).unwrap_or(text.len());
        let whole = digits(self.rest);
        let fraction = self.rest[whole..].strip_prefix('.').map(digits).filter(|count| whole > 0 && *count > 0);
        let (number, rest) = self.rest.split_at(whole + fraction.map_or(0, |count| count + 1));
        self.rest = rest;
        number
    }

    /// A lone `~` means two edits.
    fn distance(&mut self) -> Parsed<Option<f32>> {
        if !self.eat_suffix('~') {
            return Ok(None);
        }
        match self.number() {
            "" => Ok(Some(2.0)),
            number => number.parse().map(Some).map_err(|_| "`~` needs a number".into()),
        }
    }

    pub(super) fn boost(&mut self) -> Parsed<Option<Boost>> {
        if !self.eat_suffix('^') {
            return Ok(None);
        }
        let kind = if self.eat("=") { Boost::Exactly } else { Boost::Times };
        weight(self.number()).map(kind).map(Some).ok_or_else(|| "`^` needs a number from 0 to 1000000".into())
    }
}

/// Under 1, a distance is the share of the word that must be right.
fn edits(word: &str, distance: f32) -> Parsed<u8> {
    match distance {
        1.0.. if distance.fract() > 0.0 => Err("a word's `~` needs a whole number, or one under 1".into()),
        0.0 | 1.0.. => Ok(distance.min(2.0) as u8),
        share => Ok(((1.0 - f64::from(share)) * word.chars().count() as f64).min(2.0) as u8),
    }
}
