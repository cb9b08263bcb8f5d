//! A seeded catalogue, in Hyrax's fields.

use std::ops::RangeInclusive;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::catalogue::{Catalogue, EDIT_GROUPS, Form, People, READ_GROUPS, Record};
use crate::shared::seeded::{GROUPS, USERS, group, readers, text, word, zipf};

pub const ADMIN_SET: &str = "admin-set";
pub const FIRST_MANAGERS: &str = "managers-0";
/// One record in so many is in the admin set.
pub const IN_ADMIN_SET: usize = 10;
const DATE: &str = "system_create_dtsi";
const TWENTY_YEARS: i64 = 631_152_000;

/// Each facet's field, how many values there are, and how many a record has.
const FACETS: [(&str, usize, RangeInclusive<usize>); 6] = [
    ("resource_type_ssim", 12, 1..=1),
    ("language_ssim", 60, 1..=1),
    ("year_ssi", 300, 1..=1),
    ("member_of_collections_ssim", 2_000, 0..=2),
    ("subject_ssim", 20_000, 1..=4),
    ("creator_ssim", 100_000, 1..=2),
];

pub fn catalogue(count: usize, batch: usize) -> Catalogue {
    let form = Form {
        searched: ["title_tesim", "description_tesim"].map(str::to_owned).into(),
        facets: FACETS.map(|(field, ..)| field.to_owned()).into(),
        date: Some(DATE.to_owned()),
    };
    let people = People {
        users: (0..USERS).map(|user| format!("user-{user}")).collect(),
        groups: (0..GROUPS).map(|group| format!("group-{group}")).collect(),
    };
    let mut rng = Rng::with_seed(1);
    Catalogue::new("Seeded".to_owned(), (form, people), (0..count).map(|number| record(&mut rng, number)), batch)
}

fn record(rng: &mut Rng, number: usize) -> Record {
    let created = chrono::DateTime::from_timestamp(1_100_000_000 + rng.i64(0..TWENTY_YEARS), 0).unwrap_or_default();
    let is_in_set = number.is_multiple_of(IN_ADMIN_SET);
    let editors = Vec::from_iter([group(rng)].into_iter().chain(is_in_set.then(|| FIRST_MANAGERS.to_owned())));
    let fields = [
        ("id", json!(format!("{:08x}-{number}", rng.u32(..)))),
        ("title_tesim", json!([text(rng, 4..=10)])),
        ("description_tesim", json!([text(rng, 20..=60)])),
        (DATE, json!(created.to_rfc3339_opts(chrono::SecondsFormat::Secs, true))),
        ("isPartOf_ssim", json!(Vec::from_iter(is_in_set.then_some(ADMIN_SET)))),
        (READ_GROUPS, json!(readers(rng))),
        (EDIT_GROUPS, json!(editors)),
        ("edit_access_person_ssim", json!([format!("user-{}", rng.usize(0..USERS))])),
    ];
    let facets = FACETS.map(|(field, values, each)| {
        let mut ranks = Vec::from_iter((0..rng.usize(each)).map(|_| zipf(rng, values + 1)));
        ranks.sort_unstable();
        ranks.dedup();
        let mut values = ranks.into_iter().map(|rank| format!("{} {}", word(rank), word(rank * 7 % 1000)));
        (field, if field.ends_with('m') { values.collect() } else { Value::from(values.next()) })
    });
    let all = fields.into_iter().chain(facets).filter(|(_, value)| *value != json!([]));
    all.map(|(field, value)| (field.to_owned(), value)).collect()
}
