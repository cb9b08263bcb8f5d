//! The words and the access of a seeded catalogue.

use std::ops::RangeInclusive;

use fastrand::Rng;

const VOCABULARY: usize = 100_000;
pub const GROUPS: usize = 5_000;
pub const USERS: usize = 50_000;

/// The word of a given rank, from 1. No stemmer changes these, so all engines match the same documents.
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

/// Zipf's law: a rank's frequency falls as one over it.
pub fn zipf(rng: &mut Rng, ranks: usize) -> usize {
    (ranks as f64).powf(rng.f64()) as usize
}

pub fn text(rng: &mut Rng, length: RangeInclusive<usize>) -> String {
    Vec::from_iter((0..rng.usize(length)).map(|_| word(zipf(rng, VOCABULARY)))).join(" ")
}

pub fn group(rng: &mut Rng) -> String {
    format!("group-{}", rng.usize(0..GROUPS))
}

/// Up to two groups, and `public` 60% of the time or else `registered` 15%.
pub fn readers(rng: &mut Rng) -> Vec<String> {
    let mut groups: Vec<String> = (0..rng.usize(0..=2)).map(|_| group(rng)).collect();
    match rng.usize(0..100) {
        0..60 => groups.push("public".to_owned()),
        60..75 => groups.push("registered".to_owned()),
        _ => {}
    }
    groups
}
