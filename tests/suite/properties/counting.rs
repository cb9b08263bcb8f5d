//! Facets and sorted pages in an index that is large enough for their short cuts: counts that an audience
//! shares, blocks that a sort passes over, segments of unlike sizes, and the cached union of many groups.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};
use stackgate::{Caller, SearchRequest};

use super::run::{Run, each_seed};
use crate::support::Library;

const GROUPS: usize = 80;
/// Each field, how many values there are, and the most that a record has.
const FIELDS: [(&str, usize, usize); 3] = [("kind_ssi", 4, 1), ("topic_ssim", 400, 3), ("shelf_ssi", 5000, 1)];

#[derive(Default)]
struct Record {
    values: [BTreeSet<String>; FIELDS.len()],
    readers: BTreeSet<String>,
    /// Whether guests may know of it, and see none of these fields.
    is_listed: bool,
}

impl Record {
    fn new(rng: &mut Rng) -> Self {
        let values = FIELDS.map(|(_, values, most)| {
            let count = if most > 1 && rng.u8(..30) == 0 { 9 } else { rng.usize(..=most * 4).min(most) };
            (0..count).map(|_| format!("v{}", (values as f64).powf(rng.f64()) as usize)).collect()
        });
        Self { values, readers: readers(rng), is_listed: rng.u8(..10) == 0 }
    }

    fn to_json(&self, id: &str) -> Value {
        let listed = Vec::from_iter(self.is_listed.then_some("public"));
        let mut record = json!({"id": id, "read_access_group": self.readers, "discover_access_group": listed});
        FIELDS.iter().zip(&self.values).for_each(|((field, ..), values)| record[field] = json!(values));
        record
    }
}

fn readers(rng: &mut Rng) -> BTreeSet<String> {
    let audience = ["public", "public", "public", "registered"].get(rng.usize(..6)).map(|name| (*name).to_owned());
    (0..rng.usize(..24)).map(|_| format!("g{}", rng.usize(..GROUPS))).chain(audience).collect()
}

/// With their groups; `None` for one who sees everything.
fn callers() -> Vec<(Caller, Option<BTreeSet<String>>)> {
    let user = |groups: std::ops::Range<usize>| {
        let own = Vec::from_iter(groups.map(|group| format!("g{group}")));
        let all = own.iter().cloned().chain(["public", "registered"].map(str::to_owned)).collect();
        (Caller::user("ann").with_groups(own), Some(all))
    };
    let guest = (Caller::guest(), Some(BTreeSet::from(["public".to_owned()])));
    vec![guest, user(0..0), user(0..1), user(1..GROUPS), user(0..GROUPS - 1), (Caller::administrator(), None)]
}

fn compare(library: &Library, records: &BTreeMap<String, Record>, rng: &mut Rng, run: &mut Run) {
    for (caller, groups) in callers() {
        let reads = |record: &Record| groups.as_ref().is_none_or(|groups| !groups.is_disjoint(&record.readers));
        let hidden = Record::default();
        let seen = records.iter().filter(|(_, record)| reads(record) || record.is_listed);
        let mut seen = Vec::from_iter(seen.map(|(id, record)| (id, if reads(record) { record } else { &hidden })));
        let mut request = SearchRequest::new("");
        match rng.u8(..4) {
            0 => {
                request = request.filter("kind_ssi:v1");
                seen.retain(|(_, record)| record.values[0].contains("v1"));
            }
            1 => {
                request = request.filter("-kind_ssi:v3");
                seen.retain(|(_, record)| !record.values[0].contains("v3"));
            }
            _ => {}
        }
        let (by, is_descending) = (rng.usize(..=FIELDS.len()), rng.bool());
        let (offset, facet_limit) = ([0, 7, 300][rng.usize(..3)], [1, 5, 1000][rng.usize(..3)]);
        let sort =
            format!("{} {}", FIELDS.get(by).map_or("id", |field| field.0), if is_descending { "desc" } else { "asc" });
        request = FIELDS.iter().fold(request, |request, field| request.facet(field.0));
        request = request.sort(sort).offset(offset).limit(10).facet_limit(facet_limit);
        run.doing(format!("{caller:?} {request:?}"));
        let answer = library.gate.search(&caller, &request).unwrap();

        assert_eq!(answer.total, seen.len() as u64);
        for (at, (field, ..)) in FIELDS.iter().enumerate() {
            let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
            seen.iter()
                .flat_map(|(_, record)| &record.values[at])
                .for_each(|value| *counts.entry(value).or_default() += 1);
            let mut expected = Vec::from_iter(counts);
            expected.sort_by_key(|(_, count)| Reverse(*count));
            expected.truncate(facet_limit);
            let found = answer.facets[*field].iter().map(|each| (each.value.as_str().unwrap(), each.count));
            assert_eq!(Vec::from_iter(found), expected, "{field}");
        }
        match (by < FIELDS.len(), is_descending) {
            (true, true) => seen.sort_by_key(|(_, record)| Reverse(record.values[by].last())),
            (true, false) => seen.sort_by_key(|(_, record)| (record.values[by].is_empty(), record.values[by].first())),
            (false, true) => seen.reverse(),
            (false, false) => {}
        }
        let expected = Vec::from_iter(seen.iter().skip(offset).take(10).map(|(id, _)| *id));
        assert_eq!(Vec::from_iter(answer.hits.iter().map(|hit| &hit.id)), expected);
        run.count("a full page far in", offset > 10 && expected.len() == 10);
    }
}

#[test]
fn facets_and_sorted_pages_are_exact_as_the_index_changes() {
    each_seed(0..2, &[("a full page far in", 20)], |run| {
        let library = Library::new(if run.seed % 2 == 0 { "" } else { "cache_megabytes = 0" });
        let (mut rng, mut records) = (Rng::with_seed(run.seed), BTreeMap::<String, Record>::new());
        // How many records are added, replaced, deleted, and given other readers.
        let steps = [[1200, 0, 0, 0], [900, 0, 0, 0], [0, 0, 0, 2], [9, 0, 0, 0], [0, 0, 0, 150], [3, 5, 5, 0]];
        for (step, [added, replaced, deleted, regranted]) in steps.into_iter().chain([[0, 0, 0, 3]; 3]).enumerate() {
            run.step = step;
            let written = library.gate.write(&Caller::indexer(), |batch| {
                let chosen = rng.choose_multiple(records.keys().cloned(), replaced + deleted + regranted);
                let new = Vec::from_iter((0..added).map(|_| format!("{:016x}", rng.u64(..))));
                for id in new.iter().chain(&chosen[..replaced]) {
                    records.insert(id.clone(), Record::new(&mut rng));
                    batch.put(records[id].to_json(id))?;
                }
                for id in &chosen[replaced..replaced + deleted] {
                    records.remove(id);
                    batch.delete(id)?;
                }
                for id in &chosen[replaced + deleted..] {
                    records.get_mut(id).unwrap().readers = readers(&mut rng);
                    batch.put(records[id].to_json(id))?;
                }
                Ok(())
            });
            written.unwrap();
            compare(&library, &records, &mut rng, run);
        }
    });
}
