//! Lucene's syntax as Solr reads it, to clauses. Its operators set flags, and have no precedence.

mod operands;

use std::ops::Bound;

use crate::config::Limits;
use crate::query::LARGEST_BOOST;
use crate::wording::quoted;

#[derive(Clone, Debug)]
pub(super) struct Clause {
    /// The operator before it.
    pub joined_by: Option<Operator>,
    pub sign: Option<Sign>,
    pub field: Option<String>,
    pub operand: Operand,
    pub boost: Option<Boost>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Required,
    Excluded,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Boost {
    Times(f32),
    Exactly(f32),
}

#[derive(Clone, Debug)]
pub(super) enum Operand {
    Word(String),
    /// Between unescaped stars, the pieces between unescaped question marks.
    Wildcard(Vec<Vec<String>>),
    Fuzzy(String, u8),
    Phrase(String, Option<u32>),
    Range(Bound<String>, Bound<String>),
    Group(Vec<Clause>),
    /// `{!…}` and the word after it.
    Embedded(String),
}

#[derive(Clone, Copy)]
pub(super) enum Dialect<'a> {
    Lucene,
    /// What a person typed, and which names are fields in it. Solr has another way to read what
    /// fails here, so this forgives no more than Solr does.
    Typed(&'a dyn Fn(&str) -> bool),
}

const LONGEST_FIELD_NAME: usize = 1024;

pub(super) fn parse(text: &str, dialect: Dialect<'_>, limits: &Limits) -> Result<Vec<Clause>, String> {
    let mut parser = Parser { rest: text, dialect, limits, depth: 0, count: 0, within: None };
    let parsed = parser
        .clauses()
        .and_then(|clauses| if parser.rest.is_empty() { Ok(clauses) } else { Err("this `)` closes nothing".into()) });
    parsed.map_err(|cause| {
        let column = text.chars().count() - parser.rest.chars().count() + 1;
        format!("cannot parse {}, at column {column}: {cause}", quoted(text))
    })
}

struct Parser<'a> {
    rest: &'a str,
    dialect: Dialect<'a>,
    limits: &'a Limits,
    depth: usize,
    count: usize,
    /// The field before the nearest brackets that have one.
    within: Option<String>,
}

type Parsed<T> = Result<T, String>;

impl Parser<'_> {
    fn eat(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).map(|rest| self.rest = rest).is_some()
    }

    fn is_typed(&self) -> bool {
        matches!(self.dialect, Dialect::Typed(_))
    }

    /// Solr lets spaces come before `~` and `^`.
    fn eat_suffix(&mut self, mark: char) -> bool {
        self.rest.trim_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn ends_word(&self, next: char) -> bool {
        next.is_whitespace() || "\"()[]{}^~".contains(next) || (next == ':' && self.is_typed())
    }

    fn eat_keyword(&mut self, spellings: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let mut after = spellings.iter().filter_map(|spelling| self.rest.strip_prefix(spelling));
        after
            .find(|rest| rest.chars().next().is_none_or(|next| self.ends_word(next)))
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn operator(&mut self) -> Option<Operator> {
        let and = self.eat_keyword(&["AND", "&&"]).then_some(Operator::And);
        and.or_else(|| self.eat_keyword(&["OR", "||"]).then_some(Operator::Or))
    }

    fn at_end(&mut self) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.is_empty() || self.rest.starts_with(')')
    }

    fn clauses(&mut self) -> Parsed<Vec<Clause>> {
        let mut clauses = Vec::new();
        while !self.at_end() {
            let joined_by = if clauses.is_empty() { None } else { self.operator() };
            let sign = self.sign();
            if self.at_end() || self.operator().is_some() || self.eat_keyword(&["NOT"]) {
                return Err("an operator needs something on each side".into());
            }
            let ((field, operand), boost) = (self.field_and_operand()?, self.boost()?);
            // `~` may come before or after `^`.
            let operand = if boost.is_some() { self.with_distance(operand)? } else { operand };
            clauses.push(Clause { joined_by, sign, field, operand, boost });
        }
        Ok(clauses)
    }

    fn field_and_operand(&mut self) -> Parsed<(Option<String>, Operand)> {
        let written = self.field();
        self.count += 1;
        self.limits.solr_query_terms.check(self.count, "a query can have at most", "terms")?;
        if written.as_ref().is_some_and(|name| name.len() > LONGEST_FIELD_NAME) {
            return Err(format!("a field's name can be at most {LONGEST_FIELD_NAME} bytes long"));
        }
        let field = written.clone().or_else(|| self.within.clone());
        let outer = std::mem::replace(&mut self.within, field.clone());
        let operand = self.operand()?;
        self.within = outer;
        // In `f:(*)` the star is that field's, and not everything.
        let is_named = matches!(operand, Operand::Wildcard(_) | Operand::Group(_) | Operand::Phrase(..));
        Ok((if is_named { field } else { written }, operand))
    }

    fn sign(&mut self) -> Option<Sign> {
        if self.eat_keyword(&["NOT"]) {
            return Some(Sign::Excluded);
        }
        // Alone, each of these is a word.
        self.rest.chars().nth(1).filter(|next| !next.is_whitespace())?;
        let is_excluded = self.eat("-") || self.eat("!");
        if is_excluded { Some(Sign::Excluded) } else { self.eat("+").then_some(Sign::Required) }
    }

    fn field(&mut self) -> Option<String> {
        let start = self.rest;
        let name = self.word(|next| next == ':').concat().concat();
        let is_everything = start.starts_with("*:*");
        let is_field = match self.dialect {
            Dialect::Lucene => !name.is_empty() || is_everything,
            Dialect::Typed(is_field) => is_everything || (self.rest.starts_with(':') && is_field(&name)),
        };
        if is_field && self.eat(":") {
            self.rest = self.rest.trim_start();
            return Some(name).filter(|_| !is_everything);
        }
        self.rest = start;
        None
    }

    /// Up to the end of a word, or to a character that `also_ends` it.
    fn word(&mut self, also_ends: impl Fn(char) -> bool) -> Vec<Vec<String>> {
        let (mut pieces, mut between_stars, mut piece) = (Vec::new(), Vec::new(), String::new());
        let mut characters = self.rest.chars();
        while let Some(character) = characters.next().filter(|next| !self.ends_word(*next) && !also_ends(*next)) {
            match character {
                '\\' => piece.extend(characters.next()),
                '*' | '?' => {
                    between_stars.push(std::mem::take(&mut piece));
                    pieces.extend((character == '*').then(|| std::mem::take(&mut between_stars)));
                }
                other => piece.push(other),
            }
            self.rest = characters.as_str();
        }
        between_stars.push(piece);
        pieces.push(between_stars);
        pieces
    }
}

pub(super) fn weight(text: &str) -> Option<f32> {
    text.parse().ok().filter(|weight| (0.0..=LARGEST_BOOST).contains(weight)).map(f32::abs)
}

/// The text up to an unescaped `"`, and what follows that.
pub(super) fn until_quote(text: &str) -> Option<(String, &str)> {
    let (mut inside, mut characters) = (String::new(), text.chars());
    loop {
        match characters.next()? {
            '\\' => inside.push(characters.next()?),
            '"' => return Some((inside, characters.as_str())),
            other => inside.push(other),
        }
    }
}
