//! A seeded catalogue, and callers for it.

use fastrand::Rng;
use serde_json::{Value, json};

const VOCABULARY: usize = 100_000;
const GROUPS: usize = 5_000;
const USERS: usize = 50_000;
/// With `public` and `registered`, twelve.
const GROUPS_PER_CALLER: usize = 10;

pub struct Record {
    pub id: String,
    pub title: String,
    pub description: String,
    pub read_groups: Vec<String>,
    pub edit_group: String,
    pub edit_user: String,
}

impl Record {
    pub fn to_json(&self) -> Value {
        json!({
            "id": self.id,
            "title_tesim": [self.title],
            "description_tesim": [self.description],
            "read_access_group": self.read_groups,
            "edit_access_group": [self.edit_group],
            "edit_access_user": [self.edit_user],
        })
    }
}

/// The word of a given rank, from 1. No stemmer changes these, so both engines match the same documents.
pub fn word(rank: usize) -> String {
    const SYLLABLES: [&str; 16] =
        ["ba", "do", "fu", "ga", "ho", "ju", "ka", "lo", "mu", "na", "po", "ru", "ta", "vo", "wu", "za"];
    let (mut rest, mut word) = (rank + SYLLABLES.len(), String::new());
    while rest > 0 {
        word.push_str(SYLLABLES[rest % SYLLABLES.len()]);
        rest /= SYLLABLES.len();
    }
    word
}

/// 60% public and 15% for signed-in users. Each has an editing group and user, and up to two reading groups.
pub fn records(count: usize) -> impl Iterator<Item = Record> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(move |number| {
        let mut read_groups: Vec<String> = (0..rng.usize(0..=2)).map(|_| group(&mut rng)).collect();
        match rng.usize(0..100) {
            0..60 => read_groups.push("public".to_owned()),
            60..75 => read_groups.push("registered".to_owned()),
            _ => {}
        }
        Record {
            id: format!("{:08x}-{number}", rng.u32(..)),
            title: text(&mut rng, 4..=10),
            description: text(&mut rng, 20..=60),
            read_groups,
            edit_group: group(&mut rng),
            edit_user: format!("user-{}", rng.usize(0..USERS)),
        }
    })
}

/// Users with their groups. None comes twice.
pub fn callers() -> impl Iterator<Item = (String, Vec<String>)> {
    let mut rng = Rng::with_seed(2);
    (0..USERS).map(move |user| (format!("user-{user}"), (0..GROUPS_PER_CALLER).map(|_| group(&mut rng)).collect()))
}

fn group(rng: &mut Rng) -> String {
    format!("group-{}", rng.usize(0..GROUPS))
}

/// Zipf's law: a word's frequency falls as one over its rank.
fn text(rng: &mut Rng, length: std::ops::RangeInclusive<usize>) -> String {
    let words: Vec<String> =
        (0..rng.usize(length)).map(|_| word((VOCABULARY as f64).powf(rng.f64()) as usize)).collect();
    words.join(" ")
}
