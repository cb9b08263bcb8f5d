//! The records that both servers are given, and what a discovery UI over them would search.

use serde_json::{Map, Value};

pub type Record = Map<String, Value>;

pub const READ_GROUPS: &str = "read_access_group_ssim";
pub const EDIT_GROUPS: &str = "edit_access_group_ssim";
const SAMPLES: usize = 50_000;

/// The fields that the requests name.
pub struct Form {
    /// The title first.
    pub searched: Vec<String>,
    pub facets: Vec<String>,
    /// Breaks ties of score, latest first.
    pub date: Option<String>,
}

/// Whom the callers are drawn from.
pub struct People {
    pub users: Vec<String>,
    pub groups: Vec<String>,
}

pub struct Catalogue {
    pub name: String,
    pub form: Form,
    pub people: People,
    pub ids: Vec<String>,
    /// The bodies of the updates that load it.
    pub batches: Vec<String>,
    /// Evenly spaced records, from which words, values and ids to ask for are drawn.
    pub samples: Vec<Record>,
}

impl Catalogue {
    pub fn new(
        name: String,
        (form, people): (Form, People),
        records: impl ExactSizeIterator<Item = Record>,
        batch: usize,
    ) -> Self {
        let every = records.len().div_ceil(SAMPLES);
        let (mut ids, mut samples) = (Vec::new(), Vec::new());
        let lines = records.enumerate().map(|(number, record)| {
            ids.extend(texts(&record, "id").map(str::to_owned));
            samples.extend((number % every == 0).then(|| record.clone()));
            Value::from(record).to_string()
        });
        let batches = in_batches(lines, batch);
        Self { name, form, people, ids, batches, samples }
    }
}

/// JSON arrays of up to `size` of the items.
pub fn in_batches(mut items: impl Iterator<Item = String>, size: usize) -> Vec<String> {
    let next = || Some(Vec::from_iter(items.by_ref().take(size))).filter(|batch| !batch.is_empty());
    std::iter::from_fn(next).map(|batch| format!("[{}]", batch.join(","))).collect()
}

pub fn each(given: &Value) -> &[Value] {
    given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice)
}

pub fn texts<'a>(record: &'a Record, field: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    record.get(field).into_iter().flat_map(each).filter_map(Value::as_str)
}
