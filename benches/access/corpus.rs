//! A seeded catalogue, and callers for it.

use fastrand::Rng;
use serde_json::{Value, json};

pub use crate::shared::seeded::word;
use crate::shared::seeded::{USERS, group, readers, text};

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

/// Each has an editing group and an editing user.
pub fn records(count: usize) -> impl Iterator<Item = Record> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(move |number| {
        let read_groups = readers(&mut rng);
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
