//! Checking the indexes against the store.

use std::collections::BTreeSet;

use rusqlite::Connection;

use super::access::AccessPostings;
use super::text::digest_of;
use super::{Embedded, Snapshot};
use crate::document::place;
use crate::engine::Findings;
use crate::error::Result;
use crate::store::{self, Derived, Documents, Journal, Links};

impl Embedded {
    /// Writes wait only while the files' checksums are read.
    pub(super) fn verify_indexes(&self) -> Result<Findings> {
        let _no_rebuild = self.maintenance.lock();
        self.store.read(|store| {
            let mut writer = self.writer.lock();
            let snapshot = self.catch_up(&mut writer)?;
            // The first read fixes what this transaction sees, while no write can come between.
            let head = Journal(store).head(Derived::Access)?;
            let mut problems: Vec<String> =
                writer.damaged_files()?.iter().map(|file| format!("{file} is damaged")).collect();
            let made_again = writer.made_again.clone();
            drop(writer);
            problems.extend((head != snapshot.sequence).then(|| "another process has written to the store".to_owned()));
            problems.extend(store::damage(store)?.into_iter().map(|line| format!("the store is damaged: {line}")));
            let documents = compare(store, &snapshot, &mut problems)?;
            Ok(Findings { documents, problems, made_again })
        })
    }
}

fn compare(store: &Connection, snapshot: &Snapshot, problems: &mut Vec<String>) -> Result<u64> {
    let (documents, layout) = (Documents(store), &snapshot.layout);
    let keys = documents.all_keys()?;
    let (mut expected, mut indexed, mut links) = (AccessPostings::empty(snapshot.access.at), 0, 0);
    let mut wrong_access = BTreeSet::new();
    for key in keys.iter().copied() {
        indexed += u64::from(layout.slot(key).is_some());
        let (entry, fields) =
            match documents.by_key(key).and_then(|entry| Ok((entry, documents.fields(key, |_| true)?))) {
                Ok((Some(entry), fields)) => (entry, fields),
                Ok((None, _)) => continue,
                Err(error) => {
                    problems.push(format!("the document with key {} cannot be read: {error}", key.0));
                    continue;
                }
            };
        let mut report = |problem: &str| problems.push(format!("{}: {problem}", place(&entry.id)));
        match layout.indexed_digest(key) {
            None => report("it is missing from the text index"),
            Some(digest) if digest != digest_of(&entry.id, &fields) => {
                report("the text index has other fields than the store")
            }
            Some(_) => {}
        }
        match Links(store).check(key, &entry.id, &entry.access)? {
            Some(count) => links += count,
            None => report("its link to its parent or a template is missing or out of date"),
        }
        expected.change(key, None, Some(&entry.access), &snapshot.rules.policy);
        let parent = entry.access.parent.as_deref().map(|parent| documents.key_of(parent)).transpose()?.flatten();
        let forest = &snapshot.access.forest;
        wrong_access
            .extend((forest.parent(key) != parent || forest.gates(key) != expected.forest.gates(key)).then_some(key));
    }
    expected.unmatched_in(&snapshot.access, &mut wrong_access);
    snapshot.access.unmatched_in(&expected, &mut wrong_access);
    for key in wrong_access {
        problems.push(match documents.by_key(key).ok().flatten() {
            Some(entry) => format!("{}: the access index has other access than the store", place(&entry.id)),
            None => format!("the access index has a document, with key {}, that the store does not", key.0),
        });
    }
    let strays = layout.live.count().saturating_sub(indexed);
    problems.extend((strays > 0).then(|| format!("documents in the text index that are not in the store: {strays}")));
    let stray_links = Links(store).count()?.saturating_sub(links);
    problems.extend((stray_links > 0).then(|| format!("links that no document's access gives: {stray_links}")));
    Ok(keys.len() as u64)
}
