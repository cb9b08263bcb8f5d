//! What `fuzz/` runs on each input, and the test that runs the kept inputs again.
//!
//! An input may be refused, but must never panic or fail the server. A search must also give a guest the same
//! answer, or the same error, from a catalogue with hidden records as from one without.
#![allow(clippy::unwrap_used, clippy::panic, reason = "a panic is how a fault is reported")]

use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::http::{Parameters, bulk, search_request};
use crate::input::Purpose;
use crate::solr::{self, Params, Request};
use crate::{Caller, Config, ErrorCode, Result, SearchRequest, Stackgate};

const HANDLERS: [&str; 6] = ["select", "select", "get", "terms", "suggest", "admin/luke"];

/// With hidden records, and without.
static CATALOGUES: LazyLock<[(Stackgate, TempDir); 2]> = LazyLock::new(|| [true, false].map(catalogue));
static SCRATCH: LazyLock<(Stackgate, TempDir)> = LazyLock::new(|| catalogue(true));

fn catalogue(has_hidden: bool) -> (Stackgate, TempDir) {
    let directory = tempfile::tempdir().unwrap();
    let config = Config::from_toml("limits.query_seconds = 5").unwrap();
    let gate = Stackgate::open(&directory, config.with_clock(|| std::time::UNIX_EPOCH)).unwrap();
    let records = [
        ("a", "open", "Kelp forests 昆布", 1999),
        ("b", "restricted", "Kelp secrets", 2001),
        ("c", "open", "Sea urchins é", 2020),
        ("d", "authenticated", "Urchin barrens", 1999),
    ];
    let records = records.into_iter().filter(|(_, visibility, ..)| has_hidden || *visibility == "open");
    let mut records = records.map(|(id, visibility, title, year)| {
        json!({
            "id": id, "visibility_ssi": visibility, "title_tesim": title, "subject_ssim": Vec::from_iter(title.split(' ')),
            "year_isi": year, "date_dtsi": format!("{year}-01-01"), "member_ssim": ["a", "b"],
        })
    });
    gate.write(&Caller::indexer(), |batch| records.try_for_each(|record| batch.put(record))).unwrap();
    (gate, directory)
}

/// Runs the target with this name.
pub fn run(target: &str, input: &[u8]) {
    match target {
        "query" => query(&String::from_utf8_lossy(input)),
        "parameters" => parameters(&String::from_utf8_lossy(input)),
        "update" => update(input),
        other => panic!("there is no target `{other}`"),
    }
}

fn query(text: &str) {
    assert_sealed(|gate| {
        gate.search(&Caller::guest(), &SearchRequest::new(text).highlight("*")).map(|found| json!(found))
    });
    assert_sealed(|gate| gate.search(&Caller::guest(), &SearchRequest::new("").filter(text)).map(|found| json!(found)));
    for parser in ["lucene", "edismax", "dismax"] {
        let given = [("defType", parser), ("q", text), ("qf", "title_tesim id year_isi"), ("df", "title_tesim")];
        let given = given.map(|(name, value)| (name.to_owned(), value.to_owned()));
        assert_sealed(|gate| ask_solr(gate, &Caller::guest(), "select", given.to_vec(), b""));
    }
}

/// A query string, and after a line end a JSON request.
fn parameters(text: &str) {
    let (query, body) = text.split_once('\n').unwrap_or((text, ""));
    assert_sealed(|gate| Ok(json!(gate.search(&Caller::guest(), &search_request(Parameters::from_query(query)?)?)?)));
    let handler = HANDLERS[text.len() % HANDLERS.len()];
    assert_sealed(|gate| {
        ask_solr(gate, &Caller::guest(), handler, Parameters::from_query(query)?.into_pairs(), body.as_bytes())
    });
}

/// As a Solr update, as a file of documents, and as one of access changes.
fn update(body: &[u8]) {
    let (gate, indexer) = (&SCRATCH.0, &Caller::indexer());
    check(&ask_solr(gate, indexer, "update", Vec::new(), body));
    for purpose in [Purpose::Documents, Purpose::Changes] {
        check(&bulk::write(
            gate,
            indexer,
            body,
            purpose,
            bulk::Options { skip_bad: true, dry_run: true, ..Default::default() },
        ));
    }
}

fn ask_solr(
    gate: &Stackgate,
    caller: &Caller,
    handler: &str,
    given: Vec<(String, String)>,
    body: &[u8],
) -> Result<Value> {
    let (core, handler, params) = ("core".to_owned(), handler.to_owned(), Params::new(given)?);
    let answer = solr::answer(
        gate,
        caller,
        Request { core, handler, params, content_type: String::new(), body: body.to_vec() },
    )?;
    let mut answer: Value = serde_json::from_str(&serde_json::to_string(&answer).unwrap()).unwrap();
    // It holds the time taken.
    answer["responseHeader"].take();
    Ok(answer)
}

fn assert_sealed(ask: impl Fn(&Stackgate) -> Result<Value>) {
    let [whole, visible] = CATALOGUES.each_ref().map(|(gate, _)| ask(gate));
    if check(&whole) && check(&visible) {
        assert_eq!(whole, visible);
    }
}

/// Says whether it ended in time.
fn check(outcome: &Result<Value>) -> bool {
    match outcome {
        Err(error) if error.code() == ErrorCode::TimedOut => return false,
        Err(error) => assert!(error.is_refusal() && !error.to_string().contains('\n'), "{error:?}"),
        Ok(_) => {}
    }
    true
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_kept_input_is_answered_or_refused() {
        for (target, cases) in [
            ("query", include_str!("../fuzz/cases/query.txt")),
            ("parameters", include_str!("../fuzz/cases/parameters.txt")),
            ("update", include_str!("../fuzz/cases/update.txt")),
        ] {
            assert!(cases.lines().count() > 10, "{target}");
            for case in cases.lines() {
                super::run(target, &Vec::from_iter(percent_encoding::percent_decode_str(case)));
            }
        }
    }
}
