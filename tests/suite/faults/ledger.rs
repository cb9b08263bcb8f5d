//! Seeded writes, and what a server that took them must hold.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Client, json_lines};

pub const USERS: [&str; 3] = ["ann", "bob", "eve"];
const IDS: usize = 400;

#[derive(Clone, Debug, PartialEq)]
struct Record {
    /// The number of the write that last gave it text, which is a word of its title.
    edition: u64,
    reader: &'static str,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ledger {
    records: BTreeMap<String, Record>,
    /// The entries that the audit trail has for those records.
    changes: usize,
}

pub struct Write {
    pub method: &'static str,
    pub path: String,
    pub body: String,
    /// The ledger once it is made.
    pub outcome: Ledger,
}

fn access(reader: &str) -> Value {
    json!({"grants": [{"user": reader, "role": "read"}]})
}

impl Ledger {
    fn set(&mut self, id: &str, record: Option<Record>) {
        let reader = record.as_ref().map(|record| record.reader);
        let before = match record {
            Some(record) => self.records.insert(id.to_owned(), record),
            None => self.records.remove(id),
        };
        self.changes += usize::from(before.map(|record| record.reader) != reader);
    }

    pub fn ingest(&self, rng: &mut Rng) -> Write {
        let (mut outcome, edition) = (self.clone(), rng.u64(..1_000_000_000));
        let documents = Vec::from_iter((0..rng.usize(1..80)).map(|_| {
            let (id, reader) = (format!("record-{}", rng.usize(..IDS)), USERS[rng.usize(..USERS.len())]);
            outcome.set(&id, Some(Record { edition, reader }));
            let text = Vec::from_iter((0..40).map(|_| format!("w{}", rng.u16(..)))).join(" ");
            json!({"id": id, "title_tesim": format!("kelp {edition}"), "all_text_timv": text, "access": access(reader)})
        }));
        Write { method: "POST", path: "/v1/documents".to_owned(), body: json_lines(&documents), outcome }
    }

    /// Takes records from their readers: one, many at once, or by deleting one.
    pub fn revoke(&self, rng: &mut Rng) -> Write {
        let (mut outcome, kind) = (self.clone(), rng.u8(..4));
        let chosen = rng.choose_multiple(self.records.clone(), if kind == 0 { 30 } else { 1 });
        let Some((id, _)) = chosen.first() else { return self.ingest(rng) };
        let changes = Vec::from_iter(chosen.iter().map(|(id, record)| {
            let reader = rng.choice(Vec::from_iter(USERS.into_iter().filter(|user| *user != record.reader))).unwrap();
            outcome.set(id, (kind != 1).then_some(Record { reader, ..*record }));
            json!({"id": id, "access": access(reader)})
        }));
        let (method, path, body) = match kind {
            0 => ("POST", "/v1/access".to_owned(), json_lines(&changes)),
            1 => ("DELETE", format!("/v1/documents/{id}"), String::new()),
            _ => ("PUT", format!("/v1/documents/{id}/access"), changes[0]["access"].to_string()),
        };
        Write { method, path, body, outcome }
    }

    /// What each user finds by searching, and what the audit trail counts. No record may have two readers.
    pub fn served_by(admin: &Client) -> Self {
        let mut records = BTreeMap::new();
        for reader in USERS {
            for hit in admin.user(reader).get("/v1/search?q=kelp&limit=1000").ok()["hits"].as_array().unwrap() {
                let edition = hit["fields"]["title_tesim"].as_str().unwrap()["kelp ".len()..].parse().unwrap();
                let id = hit["id"].as_str().unwrap();
                assert_eq!(records.insert(id.to_owned(), Record { edition, reader }), None, "{id} has two readers");
            }
        }
        assert_eq!(admin.total("q=kelp"), records.len() as u64);
        let entries = admin.get("/v1/audit?limit=100000&format=csv").text;
        Self { records, changes: entries.matches(r#","document","record-"#).count() }
    }
}
