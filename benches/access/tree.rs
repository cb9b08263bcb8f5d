//! The cost of inheritance. The catalogue is put in 5,000 collections under one container.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use stackgate::{Caller, SearchRequest, Stackgate};

use crate::corpus::{records, word};
use crate::searches::CLASSES;
use crate::shared::median_microseconds;
use crate::{Outcome, load};

const ROUNDS: usize = 21;
const FEW: usize = 5;
/// The rank of the word that is searched after a grant.
const RANK: usize = 330;

pub struct Tree {
    collections: usize,
    descendants: usize,
}

impl Tree {
    pub fn load(gate: &Stackgate, descendants: usize) -> Outcome<Self> {
        let collections = (descendants / 200).max(FEW);
        let tops = [
            json!({"id": "large"}),
            json!({"id": "small"}),
            json!({"id": "only", "title_tesim": word(RANK), "access": {"parent": "small"}}),
        ];
        let middles = (0..collections).map(|number| {
            let readers = ["many", "few"].into_iter().filter(|reader| *reader == "many" || number < FEW);
            let grants: Vec<Value> = readers.map(|user| json!({"user": user, "role": "read"})).collect();
            json!({"id": format!("collection-{number}"), "access": {"parent": "large", "grants": grants}})
        });
        let works = records(descendants.saturating_sub(collections)).enumerate().map(|(number, record)| {
            let mut work = record.to_json();
            work["access"] = json!({"parent": format!("collection-{}", number % collections)});
            work
        });
        load::put(gate, tops.into_iter().chain(middles).chain(works))?;
        Ok(Self { collections, descendants })
    }

    pub fn compare_grants(&self, gate: &Stackgate) -> Outcome<()> {
        println!("\nMedian milliseconds from a change on a container to the end of the first search that shows it.\n");
        println!("| Change | {} descendants | 1 descendant | Ratio |\n|---|---:|---:|---:|", self.descendants);
        let mut times: [[Vec<Duration>; 2]; 3] = Default::default();
        gate.search(&Caller::guest(), &SearchRequest::new(word(RANK)))?;
        let mut first_ever = [0.0; 2];
        for round in 0..ROUNDS {
            for (size, container) in ["large", "small"].into_iter().enumerate() {
                add_a_document(gate, &format!("before-{container}-{round}"))?;
                let [first, _] = grant_and_revoke(gate, container, &format!("first-{round}"))?;
                if round == 0 {
                    first_ever[size] = first.as_secs_f64() * 1e3;
                }
                let [grant, revocation] = grant_and_revoke(gate, container, &format!("second-{round}"))?;
                times.iter_mut().zip([grant, revocation, first]).for_each(|(row, time)| row[size].push(time));
            }
        }
        let changes = [
            "Grant",
            "Revocation",
            "Grant just after a document is added",
            "The first grant after opening (one sample)",
        ];
        let rows = times.into_iter().map(|row| row.map(|times| median_microseconds(times) / 1e3)).chain([first_ever]);
        for (change, [large, small]) in changes.into_iter().zip(rows) {
            println!("| {change} | {large:.2} | {small:.2} | {:.1} |", large / small);
        }
        Ok(())
    }

    pub fn compare_holders(&self, gate: &Stackgate) -> Outcome<()> {
        println!(
            "\nMean microseconds for the mix of words, by the number of containers on which the caller has a grant.\n"
        );
        println!("| Search | {} containers | {FEW} containers | Ratio |\n|---|---:|---:|---:|", self.collections);
        let words: Vec<String> = CLASSES.into_iter().flat_map(|(_, ranks)| ranks.map(word)).collect();
        let (mut first, mut later) = ([Duration::ZERO; 2], [Duration::ZERO; 2]);
        for (turn, word) in words.iter().enumerate() {
            add_a_document(gate, &format!("between-{turn}"))?;
            for spent in [&mut first, &mut later] {
                for holder in [turn % 2, 1 - turn % 2] {
                    let started = Instant::now();
                    gate.search(&Caller::user(["many", "few"][holder]), &SearchRequest::new(word))?;
                    spent[holder] += started.elapsed();
                }
            }
        }
        for (name, spent) in [("Usual", later), ("Just after a document is added", first)] {
            let [many, few] = spent.map(|total| total.as_secs_f64() * 1e6 / words.len() as f64);
            println!("| {name} | {many:.0} | {few:.0} | {:.1} |", many / few);
        }
        Ok(())
    }
}

/// This changes the tree and the index's layout. The search redoes what every caller shares, and no subtree.
fn add_a_document(gate: &Stackgate, id: &str) -> Outcome<()> {
    load::put(gate, [json!({"id": id, "access": {"parent": "collection-0"}})].into_iter())?;
    gate.search(&Caller::user("nobody"), &SearchRequest::new(word(RANK)))?;
    Ok(())
}

fn grant_and_revoke(gate: &Stackgate, container: &str, user: &str) -> Outcome<[Duration; 2]> {
    let (caller, request) = (Caller::user(user), SearchRequest::new(word(RANK)));
    let change_and_search = |list: &str| -> Outcome<(u64, Duration)> {
        let started = Instant::now();
        gate.write(&Caller::indexer(), |batch| {
            batch.patch_access(container, &json!({list: [{"user": user, "role": "read"}]})).map(drop)
        })?;
        Ok((gate.search(&caller, &request)?.total, started.elapsed()))
    };
    let before = gate.search(&caller, &request)?.total;
    let ((granted, grant), (revoked, revocation)) = (change_and_search("add")?, change_and_search("remove")?);
    match granted > before && revoked == before {
        true => Ok([grant, revocation]),
        false => {
            Err(format!("the totals around a grant on `{container}` were {before}, {granted} and {revoked}").into())
        }
    }
}
