//! The only place where a clause becomes Solr's syntax.

use std::collections::HashMap;
use std::ops::Bound;
use std::sync::Arc;

use super::clause::{Boolean, Clause, Piece, Values};

/// Each clause is a parameter of its own that others refer to, so nothing is quoted twice.
#[derive(Default)]
pub(super) struct Syntax {
    referred: HashMap<String, usize>,
    /// What has been written for shared parts, by their addresses. Holding them keeps those apart.
    lists: HashMap<usize, (Values, String)>,
    packed: HashMap<usize, (Arc<Clause>, String)>,
}

impl Syntax {
    /// Those that the texts so far refer to.
    pub(super) fn parameters(&self) -> impl Iterator<Item = (String, &String)> {
        self.referred.iter().map(|(text, number)| (format!("c{number}"), text))
    }

    pub(super) fn text(&mut self, clause: &Clause) -> String {
        match clause {
            Clause::Everything => "*:*".to_owned(),
            Clause::Nothing => "{!terms f=id v=''}".to_owned(),
            Clause::Term(field, value) => format!("{{!term f={field}}}{value}"),
            Clause::Terms(field, values) => format!("{{!terms f={field} {}}}", self.list(values)),
            Clause::Phrase(field, text, slop) => format!("{}:{}~{slop}", escaped(field), in_quotes(text)),
            Clause::Range(field, low, high) => {
                let end = |end: &Bound<String>| match end {
                    Bound::Included(text) | Bound::Excluded(text) => in_quotes(text),
                    Bound::Unbounded => "*".to_owned(),
                };
                let (open, close) =
                    (if is_excluded(low) { '{' } else { '[' }, if is_excluded(high) { '}' } else { ']' });
                format!("{}:{open}{} TO {}{close}", escaped(field), end(low), end(high))
            }
            Clause::Wildcard(field, pieces) => {
                let pieces = pieces.iter().map(|piece| match piece {
                    Piece::Text(text) => escaped(text),
                    Piece::AnyRun => "*".to_owned(),
                    Piece::AnyOne => "?".to_owned(),
                });
                format!("{}:{}", escaped(field), String::from_iter(pieces))
            }
            Clause::Regex(field, pattern) => format!("{}:/{pattern}/", escaped(field)),
            Clause::Boolean(parts) => self.boolean(parts),
            Clause::BestOf(each, share) => {
                let each = Vec::from_iter(each.iter().map(|clause| self.embedded(clause)));
                format!("{{!maxscore tie={share}}}{}", each.join(" "))
            }
            Clause::Boosted(inner, boost) => format!("{}^{boost}", self.embedded(inner)),
            Clause::Constant(inner, score) => format!("{}^={score}", self.embedded(inner)),
            Clause::Packed(inner) => {
                let address = Arc::as_ptr(inner).addr();
                if let Some((_, text)) = self.packed.get(&address) {
                    return text.clone();
                }
                // Lucene does not count the clauses inside a function.
                let kept = format!("filter{}^=1", self.embedded(inner));
                let text = format!("{{!frange l=1}}query({})", self.refer_to_text(kept));
                self.packed.insert(address, (Arc::clone(inner), text.clone()));
                text
            }
            Clause::ParentOf(pair) => format!("{{!parent which={} v={}}}", self.refer(&pair[0]), self.refer(&pair[1])),
            Clause::Join(from, to, start) => format!("{{!join from={from} to={to} v={}}}", self.refer(start)),
            Clause::Scoring(query, low, high) => {
                let end = |name: char, end: &Bound<f32>| match end {
                    Bound::Included(score) | Bound::Excluded(score) => {
                        format!(" {name}={score} inc{name}={}", !is_excluded(end))
                    }
                    Bound::Unbounded => String::new(),
                };
                format!("{{!frange{}{}}}query({})", end('l', low), end('u', high), self.refer(query))
            }
        }
    }

    fn boolean(&mut self, Boolean { must, cached, should, must_not, least }: &Boolean) -> String {
        // Solr makes a parser for each parameter, and these can be sixty fields in every search.
        let is_presence = |clause: &Clause| matches!(clause, Clause::Range(_, Bound::Unbounded, Bound::Unbounded));
        if *least == 1 && must.len() + cached.len() + must_not.len() == 0 && should.iter().all(is_presence) {
            return Vec::from_iter(should.iter().map(|clause| self.text(clause))).join(" OR ");
        }
        let mut text = "{!bool".to_owned();
        for (occurs, clauses) in [("must", must), ("filter", cached), ("should", should), ("must_not", must_not)] {
            for clause in clauses {
                text += &format!(" {occurs}={}", self.refer(clause));
            }
        }
        let needs_nothing_else = must.is_empty() && cached.is_empty();
        match *least {
            0 if needs_nothing_else => text + " must='*:*^=0'}",
            0 => text + "}",
            1 if needs_nothing_else => text + "}",
            least => format!("{text} mm={least}}}"),
        }
    }

    /// The values, joined by something that none of them holds.
    fn list(&mut self, values: &Values) -> String {
        let address = Arc::as_ptr(values).addr();
        if let Some((_, text)) = self.lists.get(&address) {
            return text.clone();
        }
        let candidates = ["_".to_owned(), "*".to_owned()].into_iter().chain((0_u64..).map(|turn| format!("<{turn}>")));
        let separator =
            candidates.into_iter().find(|each| values.iter().all(|value| !value.contains(each))).unwrap_or_default();
        let joined = Vec::from_iter(values.iter().map(String::as_str)).join(&separator);
        let text = format!("separator='{separator}' v={}", self.refer_to_text(joined));
        self.lists.insert(address, (Arc::clone(values), text.clone()));
        text
    }

    /// As one clause in Lucene's syntax.
    fn embedded(&mut self, clause: &Clause) -> String {
        format!("({{!query v={}}})", self.refer(clause))
    }

    pub(super) fn refer(&mut self, clause: &Clause) -> String {
        let text = self.text(clause);
        self.refer_to_text(text)
    }

    fn refer_to_text(&mut self, text: String) -> String {
        let next = self.referred.len();
        format!("$c{}", self.referred.entry(text).or_insert(next))
    }
}

fn is_excluded<T>(end: &Bound<T>) -> bool {
    matches!(end, Bound::Excluded(_))
}

fn escaped(text: &str) -> String {
    let each = text
        .chars()
        .flat_map(|next| (!next.is_alphanumeric() && next != '_').then_some('\\').into_iter().chain([next]));
    each.collect()
}

/// A backslash is spelled by its number: in a range, Solr's grammar cannot tell `\\"` from `\"`.
fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\u005c").replace('"', "\\\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_joined_by_something_that_no_value_holds() {
        let mut syntax = Syntax::default();
        let text = syntax.text(&Clause::terms("group", ["a_b", "*", "x<0>", "public,admin"]));
        assert_eq!(text, "{!terms f=group separator='<1>' v=$c0}");
        assert!(syntax.referred.contains_key("*<1>a_b<1>public,admin<1>x<0>"));
    }
}
