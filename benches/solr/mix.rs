//! What a discovery UI sends during one person's visit.

use fastrand::Rng;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::catalogue::{Catalogue, Form, Record, texts};

pub const CORE: &str = "/solr/catalogue";
pub const KINDS: [&str; 6] = ["Home page", "Keywords", "Phrase", "Facet click", "Deep page", "Fetch by id"];
const DEEP_START: &str = "1000";
/// How many records are tried for one with a title or a facet value to ask for.
const MOST_DRAWS: usize = 1000;

#[derive(Clone)]
pub enum Caller {
    Guest,
    User {
        name: String,
        groups: Vec<String>,
    },
    /// With no filter.
    Administrator,
}

#[derive(Clone)]
pub struct Visit {
    pub caller: Caller,
    /// One of each of the kinds, in their order.
    pub paths: [String; KINDS.len()],
}

pub struct Mix<'a> {
    catalogue: &'a Catalogue,
    rng: Rng,
}

impl<'a> Mix<'a> {
    pub fn new(catalogue: &'a Catalogue, seed: u64) -> Self {
        Self { catalogue, rng: Rng::with_seed(seed) }
    }

    /// By people who are signed in, each in about ten groups if there are so many.
    pub fn visits(&mut self, count: usize) -> Vec<Visit> {
        let visit = |_| {
            let groups = self.rng.usize(5..=15).min(self.rng.usize(..=self.catalogue.people.groups.len()));
            Visit { caller: self.user(groups), paths: self.paths() }
        };
        (0..count).map(visit).collect()
    }

    pub fn user(&mut self, groups: usize) -> Caller {
        let people = &self.catalogue.people;
        let name = self.rng.choice(&people.users).cloned().unwrap_or_default();
        Caller::User { name, groups: self.rng.choose_multiple(&people.groups, groups).into_iter().cloned().collect() }
    }

    /// Words and values come from records, so the common ones are asked for most. None is left out.
    fn paths(&mut self) -> [String; KINDS.len()] {
        let form = &self.catalogue.form;
        let keywords = self.draw(|rng, record| {
            let (count, words) = (rng.usize(1..=2), title(form, record).into_iter().flatten());
            Some(rng.choose_multiple(words, count).join(" ")).filter(|words| !words.is_empty())
        });
        let phrase = self.draw(|rng, record| match rng.choice(title(form, record).windows(2))? {
            [Some(first), Some(second)] => Some(format!("\"{first} {second}\"")),
            _ => None,
        });
        let click = self.draw(|rng, record| {
            let field = rng.choice(&form.facets)?;
            Some(format!("{{!term f={field}}}{}", rng.choice(Vec::from_iter(texts(record, field)))?))
        });
        let id = self.draw(|_, record| texts(record, "id").next().map(str::to_owned));
        [
            search(form, &[]),
            search(form, &[("q", &keywords)]),
            search(form, &[("q", &phrase)]),
            search(form, &[("fq", &click)]),
            search(form, &[("start", DEEP_START)]),
            path("get", &[("id", &id)]),
        ]
    }

    fn draw(&mut self, take: impl Fn(&mut Rng, &Record) -> Option<String>) -> String {
        let once = |_| {
            let record = self.rng.choice(&self.catalogue.samples)?;
            take(&mut self.rng, record)
        };
        (0..MOST_DRAWS).find_map(once).unwrap_or_default()
    }
}

/// The same requests from another caller.
pub fn made_by(visits: &[Visit], mut caller: impl FnMut() -> Caller) -> Vec<Visit> {
    visits.iter().map(|visit| Visit { caller: caller(), paths: visit.paths.clone() }).collect()
}

/// Its words, as a person would type them. `None` for one that is not plain letters or digits.
fn title(form: &Form, record: &Record) -> Vec<Option<String>> {
    let words = form.searched.first().and_then(|title| texts(record, title).next()).unwrap_or_default().split(' ');
    let words = words.map(|word| word.trim_matches(|letter: char| letter.is_ascii_punctuation()).to_lowercase());
    let is_plain = |word: &String| !word.is_empty() && word.bytes().all(|letter| letter.is_ascii_alphanumeric());
    words.map(|word| Some(word).filter(is_plain)).collect()
}

/// With Hyrax's settings. They are spelled out, so that neither server's defaults count.
fn search(form: &Form, own: &[(&str, &str)]) -> String {
    let boosts = ["^5"].into_iter().chain(std::iter::repeat(""));
    let searched = Vec::from_iter(form.searched.iter().zip(boosts).map(|(field, boost)| format!("{field}{boost}")));
    let sort = form.date.iter().fold("score desc".to_owned(), |sort, date| format!("{sort},{date} desc"));
    let all_searched = searched.join(" ");
    let usual = [
        ("defType", "edismax"),
        ("q.alt", "*:*"),
        ("qf", &all_searched),
        ("pf", searched.first().map_or("", String::as_str)),
        ("mm", "2<-1 5<-2 6<90%"),
        ("qs", "1"),
        ("ps", "2"),
        ("tie", "0.01"),
        ("sort", &sort),
        ("rows", "10"),
        ("fl", "*,score"),
        ("spellcheck", "false"),
        ("facet", "true"),
        ("facet.limit", "11"),
        ("facet.mincount", "1"),
    ];
    let facets = Vec::from_iter(form.facets.iter().map(|field| ("facet.field", field.as_str())));
    path("select", &[own, &usual, &facets].concat())
}

pub fn path(handler: &str, parameters: &[(&str, &str)]) -> String {
    let start = format!("{CORE}/{handler}?wt=json&indent=false&echoParams=none");
    parameters.iter().fold(start, |path, (name, value)| with(&path, name, value))
}

pub fn with(path: &str, name: &str, value: &str) -> String {
    format!("{path}&{name}={}", utf8_percent_encode(value, NON_ALPHANUMERIC))
}
