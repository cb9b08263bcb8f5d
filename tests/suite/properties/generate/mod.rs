//! Random callers, documents, writes and searches, all from one seed.

mod access;
mod callers;
mod documents;
mod searches;
mod settings;
mod trees;
mod writes;

use fastrand::Rng;

/// No document ever has this id.
pub const MISSING_ID: &str = "never-written";

pub struct Generator {
    pub random: Rng,
    documents: usize,
    /// Whether anything is ever granted to `public`.
    has_public: bool,
    /// How many of the first ids are the usual parents; none where there are no trees or dates.
    containers: usize,
}

impl Generator {
    pub fn new(seed: u64, documents: usize) -> Self {
        Self { random: Rng::with_seed(seed), documents, has_public: true, containers: 0 }
    }

    pub fn without_public(self) -> Self {
        Self { has_public: false, ..self }
    }

    pub fn ids(&mut self) -> Vec<String> {
        let mut ids: Vec<_> = (0..self.documents).map(id).collect();
        self.random.shuffle(&mut ids);
        ids
    }

    pub fn id(&mut self) -> String {
        id(self.random.usize(..self.documents))
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    /// Favours the first choices, so that some are common and some rare.
    fn pick_early<T: Clone>(&mut self, choices: &[T]) -> T {
        let count = self.random.usize(1..=choices.len());
        self.pick(&choices[..count])
    }

    fn maybe<T>(&mut self, percent: u8, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(percent).then(|| make(self))
    }

    fn several<T>(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.random.usize(least..=most)).map(|_| make(self)).collect()
    }
}

fn id(number: usize) -> String {
    format!("{}{number}", ["work-", "Work ", "ark:/1/", "é"][number % 4])
}
