//! Queries and the rest of a search.

use super::Generator;
use crate::properties::model::{
    DEADLINES, FIELDS, Field, Kind, Name, PERIOD_FIELDS, PERMISSIONS, Query, Scalar, Search, Spelling, VISIBILITY,
    rfc_3339,
};

impl Generator {
    pub fn search(&mut self) -> Search {
        Search {
            query: if self.chance(15) { Query::Everything } else { self.query(2) },
            filters: self.maybe(25, |this| this.several(1, 2, |this| this.query(1))).unwrap_or_default(),
            permission: self.maybe(30, |this| this.pick(&PERMISSIONS)),
            facets: self.several(0, 3, |this| this.field_and_value().0),
            facet_limit: self.pick(&[2, 5, 100]),
            sort: self.maybe(50, |this| this.several(1, 2, Self::sort_key)).unwrap_or_default(),
        }
    }

    /// One that is likely to give scores and highlights.
    pub fn word_search(&mut self) -> Search {
        let query = Query::Or(Box::new(self.word_query()), Box::new(self.word_query()));
        Search { query, filters: Vec::new(), permission: None, ..self.search() }
    }

    /// An unfinished word, at times after a finished one.
    pub fn typing(&mut self) -> String {
        let field = self.field(Field::has_words);
        let before = self.maybe(40, |this| this.word(field) + " ").unwrap_or_default();
        let word = self.word(field);
        before + &self.start_of(&word)
    }

    fn query(&mut self, depth: usize) -> Query {
        if depth == 0 || self.chance(45) {
            return if self.chance(if self.containers > 0 { 25 } else { 60 }) {
                self.word_query()
            } else {
                self.value_query()
            };
        }
        let inner = Box::new(self.query(depth - 1));
        match self.random.u8(..10) {
            0 => Query::Boosted(inner),
            1 | 2 => Query::Not(inner),
            3..=5 => Query::And(inner, Box::new(self.query(depth - 1))),
            _ => Query::Or(inner, Box::new(self.query(depth - 1))),
        }
    }

    fn word_query(&mut self) -> Query {
        let field = self.field(Field::has_words);
        let named = self.chance(40).then_some(field.name);
        let word = self.word(field);
        match self.random.u8(..12) {
            0 => Query::Exists(field.name.to_owned()),
            1 | 2 => Query::WordPrefix(named, self.start_of(&word)),
            3..=5 => Query::Words(named, self.several(2, 3, |this| this.word(field))),
            _ => Query::Words(named, vec![word]),
        }
    }

    fn value_query(&mut self) -> Query {
        let (field, value) = self.field_and_value();
        match (self.random.u8(..8), value) {
            (0, _) => Query::Exists(field),
            (1..=4, low) if field.ends_with("_dtsi") => {
                Query::Range { field, low, high: self.maybe(60, Self::date), includes_ends: self.chance(50) }
            }
            (1, Scalar::Text(text)) => Query::StartsWith(field, self.start_of(&text)),
            (2, low @ Scalar::Text(_)) => {
                Query::Range { field, low, high: self.chance(60).then(|| "s".into()), includes_ends: self.chance(50) }
            }
            (1..=5, Scalar::Number(low)) => {
                let high = self.maybe(70, |this| Scalar::Number(low + this.random.i64(0..6) * 100));
                Query::Range { field, low: Scalar::Number(low), high, includes_ends: self.chance(50) }
            }
            (_, value) => Query::Equals(field, value),
        }
    }

    /// A field of whole values, with one that it might hold.
    fn field_and_value(&mut self) -> (String, Scalar) {
        match self.random.u8(..20) {
            0 => ("id".to_owned(), Scalar::Text(self.id())),
            11..=16 if self.containers > 0 => match self.pick(&PERIOD_FIELDS) {
                [date, ..] if self.chance(60) => (date.to_owned(), self.date()),
                [_, during, after] => (self.pick(&[during, after]).to_owned(), self.visibility().into()),
            },
            1..=3 => (VISIBILITY.to_owned(), self.visibility().into()),
            17 if self.containers > 0 => {
                let grant = self.grant();
                (format!("inheritable_{}", Spelling::Samvera.field(grant)), grant.agent.name().into())
            }
            4..=10 => {
                let grant = self.grant();
                (self.spelling().field(grant), grant.agent.name().into())
            }
            _ => {
                let field = self.field(|field| !field.has_words());
                (field.name.to_owned(), self.value(field))
            }
        }
    }

    fn date(&mut self) -> Scalar {
        Scalar::Text(rfc_3339(self.pick(&DEADLINES)))
    }

    fn sort_key(&mut self) -> (Name, bool) {
        let name = match self.chance(20) {
            true => self.pick(&["id", VISIBILITY]),
            false if self.containers > 0 && self.chance(40) => self.pick(&PERIOD_FIELDS)[0],
            false => self.field(|field| matches!(field.kind, Kind::Exact | Kind::Number)).name,
        };
        (name, self.random.bool())
    }

    fn field(&mut self, is_wanted: impl Fn(&Field) -> bool) -> &'static Field {
        self.pick(&FIELDS.iter().filter(|field| is_wanted(field)).collect::<Vec<_>>())
    }

    fn start_of(&mut self, text: &str) -> String {
        text.chars().take(self.random.usize(1..=5)).collect()
    }
}
