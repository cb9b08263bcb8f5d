//! The query language: Lucene's syntax, with `NOT` binding tighter than `AND`, and `AND` than `OR`.

use std::ops::Bound;
use std::sync::Arc;

use super::Query;
use super::leaf::{self, Literal};
use crate::config::{Limits, Rules};
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{Field, FieldKind, FieldSchema};

pub(crate) const LARGEST_BOOST: f32 = 1e6;
const OR: [&str; 2] = ["OR", "||"];
const AND: [&str; 2] = ["AND", "&&"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Typed by a person: every word is needed, and a colon may be punctuation.
    Search,
    /// Lucene's own rule: clauses side by side are alternatives.
    Filter,
}

/// `terms` counts on from earlier parts of the same request.
pub(super) fn parse(text: &str, dialect: Dialect, rules: &Rules, terms: &mut usize) -> Result<Query> {
    if text.trim().is_empty() {
        return Ok(Query::Everything);
    }
    let mut parser =
        Parser { text, rest: text, dialect, schema: &rules.fields, limits: &rules.limits, depth: 0, terms };
    let query = parser.sequence(None)?;
    match parser.rest.is_empty() {
        true => Ok(query.unwrap_or(Query::Nothing)),
        false => Err(parser.refuse(parser.rest, "this `)` closes nothing")),
    }
}

enum Clause {
    Plain(Query),
    Required(Query),
    Excluded(Query),
}

impl Clause {
    fn into_query(self) -> Query {
        match self {
            Self::Plain(query) | Self::Required(query) => query,
            Self::Excluded(query) => Query::Boolean { must: Vec::new(), should: Vec::new(), must_not: vec![query] },
        }
    }
}

fn combine(mut clauses: Vec<Clause>, plain_is_required: bool) -> Option<Query> {
    if clauses.len() <= 1 {
        return clauses.pop().map(Clause::into_query);
    }
    let (mut must, mut should, mut must_not) = (Vec::new(), Vec::new(), Vec::new());
    for clause in clauses {
        match clause {
            Clause::Plain(query) if !plain_is_required => should.push(query),
            Clause::Plain(query) | Clause::Required(query) => must.push(query),
            Clause::Excluded(query) => must_not.push(query),
        }
    }
    Some(Query::Boolean { must, should, must_not })
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    dialect: Dialect,
    schema: &'a FieldSchema,
    limits: &'a Limits,
    depth: usize,
    terms: &'a mut usize,
}

type Scope<'a> = Option<&'a Arc<Field>>;

impl<'a> Parser<'a> {
    /// `from` is the text that was still unread where the fault starts.
    fn refuse(&self, from: &str, cause: impl Into<String>) -> Error {
        let column = self.text.chars().count() - from.chars().count() + 1;
        ErrorCode::BadQuery.because(cause).at(format!("column {column}"))
    }

    fn eat(&mut self, wanted: &[char]) -> bool {
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }

    fn eat_operator(&mut self, spellings: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let mut after = spellings.iter().filter_map(|spelling| self.rest.strip_prefix(spelling));
        after.find(|rest| rest.chars().next().is_none_or(ends_term)).map(|rest| self.rest = rest).is_some()
    }

    fn at_group_end(&mut self) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.is_empty() || self.rest.starts_with(')')
    }

    fn sequence(&mut self, field: Scope<'_>) -> Result<Option<Query>> {
        let mut clauses = Vec::new();
        while !self.at_group_end() {
            clauses.extend(self.alternatives(field)?);
        }
        Ok(combine(clauses, self.dialect == Dialect::Search))
    }

    fn alternatives(&mut self, field: Scope<'_>) -> Result<Option<Clause>> {
        let mut clauses = Vec::from_iter(self.conjunction(field)?);
        while self.eat_operator(&OR) {
            clauses.extend(self.conjunction(field)?);
        }
        if clauses.len() <= 1 {
            return Ok(clauses.pop());
        }
        let each_optional = clauses.into_iter().map(|clause| Clause::Plain(clause.into_query()));
        Ok(combine(each_optional.collect(), false).map(Clause::Plain))
    }

    fn conjunction(&mut self, field: Scope<'_>) -> Result<Option<Clause>> {
        let mut clauses = Vec::from_iter(self.clause(field)?);
        while self.eat_operator(&AND) {
            clauses.extend(self.clause(field)?);
        }
        Ok(if clauses.len() <= 1 { clauses.pop() } else { combine(clauses, true).map(Clause::Plain) })
    }

    fn clause(&mut self, field: Scope<'_>) -> Result<Option<Clause>> {
        let mut excluded = false;
        while self.eat_operator(&["NOT"]) {
            excluded = !excluded;
        }
        let start = self.rest;
        if self.at_group_end() || self.eat_operator(&OR) || self.eat_operator(&AND) {
            return Err(
                self.refuse(start, "expected a word, a phrase or `(`; an operator needs something on each side")
            );
        }
        let is_sign = self.rest.chars().nth(1).is_some_and(|next| !next.is_whitespace() && next != ')');
        let required = is_sign && self.eat(&['+']);
        excluded ^= is_sign && !required && self.eat(&['-', '!']);
        let clause = if excluded {
            Clause::Excluded
        } else if required {
            Clause::Required
        } else {
            Clause::Plain
        };
        if self.rest.starts_with("{!") {
            return Err(self.refuse(self.rest, "Solr's local parameters are not supported"));
        }
        let query = match self.field_name() {
            Some(named) if self.at_group_end() => {
                return Err(self.refuse(start, format!("`{}:` needs a value", named.name)));
            }
            Some(named) => self.operand(Some(&named))?,
            None => self.operand(field)?,
        };
        let boost = self.boost()?;
        Ok(query.map(|query| match boost {
            Some(boost) => clause(Query::Boosted(Box::new(query), boost)),
            None => clause(query),
        }))
    }

    fn field_name(&mut self) -> Option<Arc<Field>> {
        if let Some(rest) = self.rest.strip_prefix("*:").filter(|rest| rest.starts_with('*')) {
            self.rest = rest;
            return None;
        }
        let start = self.rest;
        let pieces = self.unescaped(|next| next == ':' || ends_term(next));
        let named = match (pieces.as_slice(), self.eat(&[':'])) {
            ([name], true) if !name.is_empty() => Some(self.schema.field(name)),
            _ => None,
        };
        // `Kelp: a history`, `10:30` and `ark:/13030/x` are words to a person.
        let is_prose = |field: &Arc<Field>| {
            self.dialect == Dialect::Search
                && field.kind == FieldKind::Untyped
                && (field.name.starts_with(char::is_numeric)
                    || self.rest.chars().next().is_none_or(|next| next.is_whitespace() || matches!(next, '/' | ')')))
        };
        let named = named.filter(|field| !is_prose(field));
        if named.is_none() {
            self.rest = start;
        }
        named
    }

    fn operand(&mut self, field: Scope<'_>) -> Result<Option<Query>> {
        let start = self.rest;
        if self.eat(&['(']) {
            self.depth += 1;
            self.limits
                .query_depth
                .check(self.depth, "brackets can nest at most", "deep")
                .map_err(|cause| self.refuse(start, cause))?;
            let inner = self.sequence(field)?;
            self.depth -= 1;
            // `group:()` lists no values, and must not come to mean any value.
            let inner = inner.or(field.map(|_| Query::Nothing));
            return if self.eat(&[')']) { Ok(inner) } else { Err(self.refuse(start, "this `(` is never closed")) };
        }
        let literal = match self.quoted_text()? {
            Some(text) => Literal::Text(text),
            None if field.is_some() && self.rest.starts_with(['[', '{']) => self.range()?,
            None => self.term(),
        };
        if self.rest.starts_with('~') {
            return Err(self.refuse(self.rest, "fuzzy and proximity search with `~` are not supported"));
        }
        let query = leaf::query(field, literal).map_err(|cause| self.refuse(start, cause))?;
        *self.terms += query.as_ref().map_or(0, Query::word_count).max(1);
        let within = self.limits.query_terms.check(*self.terms, "a query and its filters can hold at most", "terms");
        within.map_err(|cause| self.refuse(start, cause))?;
        Ok(query)
    }

    fn term(&mut self) -> Literal {
        // A `^` or `~` with nothing before it modifies nothing, so it is text.
        let lead = self.rest.len() - self.rest.trim_start_matches(['^', '~']).len();
        let (lead, rest) = self.rest.split_at(lead);
        self.rest = rest;
        let mut pieces = self.unescaped(|next| ends_term(next) || matches!(next, '^' | '~'));
        if let Some(first) = pieces.first_mut() {
            first.insert_str(0, lead);
        }
        if pieces.len() > 1 { Literal::Wildcard(pieces) } else { Literal::Text(pieces.concat()) }
    }

    fn quoted_text(&mut self) -> Result<Option<String>> {
        let start = self.rest;
        // Inside plain quotes a typographic one is text, as it often is in a facet value.
        let closers: &[char] = if start.starts_with('"') { &['"'] } else { &QUOTES };
        if !self.eat(&QUOTES) {
            return Ok(None);
        }
        let text = self.unescaped(|next| closers.contains(&next)).join("*");
        if self.eat(closers) { Ok(Some(text)) } else { Err(self.refuse(start, "this quotation mark is never closed")) }
    }

    fn range(&mut self) -> Result<Literal> {
        let start = self.rest;
        let includes_low = self.rest.starts_with('[');
        self.eat(&['[', '{']);
        let low = self.range_end()?;
        let has_to = self.eat_operator(&["TO"]);
        let high = self.range_end()?;
        self.rest = self.rest.trim_start();
        let includes_high = self.rest.starts_with(']');
        let is_blank = |end: &Option<String>| end.as_deref() == Some("") && !start.contains("\"\"");
        if !has_to || is_blank(&low) || is_blank(&high) || !self.eat(&[']', '}']) {
            return Err(self.refuse(start, "expected a range such as `[1900 TO 1950]` or `{1900 TO *]`"));
        }
        let bound = |end: Option<String>, included: bool| match end {
            None => Bound::Unbounded,
            Some(text) if included => Bound::Included(text),
            Some(text) => Bound::Excluded(text),
        };
        Ok(Literal::Range(bound(low, includes_low), bound(high, includes_high)))
    }

    /// `None` for `*`.
    fn range_end(&mut self) -> Result<Option<String>> {
        self.rest = self.rest.trim_start();
        if let Some(text) = self.quoted_text()? {
            return Ok(Some(text));
        }
        let pieces = self.unescaped(|next| next.is_whitespace() || matches!(next, ']' | '}'));
        Ok((pieces != ["", ""]).then(|| pieces.join("*")))
    }

    fn boost(&mut self) -> Result<Option<f32>> {
        let start = self.rest;
        if !self.eat(&['^']) {
            return Ok(None);
        }
        let boost =
            self.unescaped(ends_term).join("*").parse().ok().filter(|boost| (0.0..=LARGEST_BOOST).contains(boost));
        // Adding zero turns -0, whose bits sort after every score's, into 0.
        boost
            .map(|boost: f32| Some(boost + 0.0))
            .ok_or_else(|| self.refuse(start, format!("`^` needs a number from 0 to {LARGEST_BOOST}")))
    }

    /// Reads up to the first unescaped character that `ends`, as the pieces between unescaped stars.
    fn unescaped(&mut self, ends: impl Fn(char) -> bool) -> Vec<String> {
        let (mut pieces, mut piece) = (Vec::new(), String::new());
        let mut characters = self.rest.chars();
        while let Some(character) = characters.next().filter(|next| !ends(*next)) {
            match character {
                '\\' => piece.push(characters.next().unwrap_or('\\')),
                '*' => pieces.push(std::mem::take(&mut piece)),
                other => piece.push(other),
            }
            self.rest = characters.as_str();
        }
        pieces.push(piece);
        pieces
    }
}

const QUOTES: [char; 4] = ['"', '“', '”', '„'];

fn ends_term(character: char) -> bool {
    character.is_whitespace() || matches!(character, '(' | ')') || QUOTES.contains(&character)
}
