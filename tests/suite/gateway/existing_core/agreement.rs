//! The filter restates the evaluator over flat fields. So for any such fields, however they contradict
//! one another, a core must answer as an embedded index of the same records does.

use std::collections::BTreeSet;
use std::time::SystemTime;

use fastrand::Rng;
use serde_json::{Map, Value, json};
use stackgate::{Caller, Config, SearchRequest, Stackgate};

use crate::properties::run::{Run, each_seed};
use crate::support::Core;

const DOCUMENTS: usize = 150;
const POLICIES: usize = 8;
const GROUPS: [&str; 7] = ["public", "public", "registered", "campus", "staff", "a,b OR *", "${g}"];
const USERS: [&str; 3] = ["ann", "bob@example.edu", "staff"];
const VISIBILITIES: [&str; 6] = ["open", "authenticated", "campus", "restricted", "restricted", "listed"];
const DATES: [&str; 3] = ["2030-01-01T00:00:00Z", "2030-06-01T12:00:00Z", "2031-01-01T00:00:00Z"];
const TIMES: [&str; 5] = ["2029-01-01T00:00:00Z", DATES[0], "2030-01-01T20:00:00Z", DATES[1], "2032-01-01T00:00:00Z"];
const SHARED: &str = "[groups.campus]\nnetworks = ['198.51.100.0/24']\n[visibilities]\n\
    listed = [{ group = 'public', role = 'discover' }, { group = 'registered', role = 'read' }]\n";
const SETTINGS: [&str; 2] = ["", "timezone = 'America/Los_Angeles'\nembargo_includes_last_day = true\n"];
const FACETS: [&str; 5] =
    ["subject_ssim", "visibility_ssi", "read_access_group_ssim", "embargo_release_date_dtsi", "has_model_ssim"];
const QUERIES: [&str; 9] = [
    "kelp",
    "holdfast",
    "subject_ssim:Maps",
    "visibility_ssi:restricted",
    "read_access_group_ssim:staff",
    "edit_access_person_ssim:*",
    "read_access_group_ssim:*i*",
    "-lease_expiration_date_dtsi:*",
    "visibility_after_embargo_ssim:open",
];

fn record(rng: &mut Rng, number: usize) -> Value {
    let mut record = Map::new();
    let mut maybe = |percent: u8, field: &str, choices: &[&str]| {
        let count = if field.contains("_access_") { rng.usize(1..=2) } else { 1 + usize::from(rng.u8(..40) == 0) };
        let chosen = BTreeSet::from_iter((0..count).map(|_| *rng.choice(choices).unwrap()));
        let is_given = rng.u8(..100) < percent;
        let value = if field.ends_with('m') { json!(chosen) } else { json!(chosen.first()) };
        record.extend(is_given.then(|| (field.to_owned(), value)));
        is_given
    };
    maybe(100, "title_tesim", &["kelp", "moss"]);
    maybe(100, "has_model_ssim", &["Work", "FileSet"]);
    maybe(80, "subject_ssim", &["Maps", "Botany"]);
    maybe(50, "description_tesim", &["holdfast", "kelp"]);
    for (role, percent) in [("read", 60), ("discover", 15), ("edit", 25), ("download", 5)] {
        maybe(percent, &format!("{role}_access_group_ssim"), &GROUPS[if role == "edit" { 2 } else { 0 }..]);
        maybe(percent / 3, &format!("{role}_access_person_ssim"), &USERS);
        let passing = if number < POLICIES { 40 } else { 0 };
        maybe(passing, &format!("inheritable_{role}_access_group_ssim"), &GROUPS);
        maybe(passing, &format!("inheritable_{role}_access_person_ssim"), &USERS);
    }
    maybe(30, "visibility_ssi", &[&VISIBILITIES[..], &["secret"]].concat());
    for (period, date) in [("embargo", "embargo_release_date_dtsi"), ("lease", "lease_expiration_date_dtsi")] {
        let is_dated = maybe(25, date, &DATES);
        maybe(if is_dated { 50 } else { 1 }, &format!("visibility_during_{period}_ssim"), &VISIBILITIES);
        maybe(if is_dated { 80 } else { 1 }, &format!("visibility_after_{period}_ssim"), &VISIBILITIES);
    }
    maybe(10, "suppressed_bsi", &["true", "false"]);
    // Only earlier ones, and one that is missing, so that there is no cycle.
    let policies = Vec::from_iter((0..number.min(POLICIES)).chain([DOCUMENTS]).map(id));
    maybe(40, "isGovernedBy_ssim", &Vec::from_iter(policies.iter().map(String::as_str)));
    record.insert("id".to_owned(), id(number).into());
    record.into()
}

fn id(number: usize) -> String {
    format!("d{number:03}")
}

fn callers() -> [Caller; 7] {
    [
        Caller::guest(),
        Caller::guest().with_address([198, 51, 100, 7].into()),
        Caller::user("ann"),
        Caller::user("staff").with_groups(["a", "b", "g"]),
        Caller::user("bob@example.edu").with_groups(["staff"]),
        Caller::user("eve").with_groups(["a,b OR *", "${g}"]),
        Caller::administrator(),
    ]
}

/// A record whose access is refused is pushed with none. A lease that would change nothing is refused
/// only to warn its writer, so such a record is left out. Gives the others.
fn push(gate: &Stackgate, records: &[Value], run: &mut Run) -> Vec<Value> {
    let mut kept = Vec::new();
    let written = gate.write(&Caller::indexer(), |batch| {
        for record in records {
            let refusal = batch.put(record.clone()).err().map(|error| error.to_string());
            run.count(if refusal.is_some() { "record refused" } else { "record taken" }, true);
            if refusal.as_ref().is_some_and(|cause| cause.contains("would change nothing")) {
                continue;
            }
            let mut bare = record.as_object().unwrap().clone();
            bare.retain(|name, _| {
                name.ends_with("_tesim") || ["id", "subject_ssim", "has_model_ssim"].contains(&&**name)
            });
            refusal.map(|_| batch.put(bare.into())).transpose()?;
            kept.push(record.clone());
        }
        Ok(())
    });
    written.unwrap();
    kept
}

fn compare(gates: &[Stackgate; 2], records: &[Value], caller: &Caller, rng: &mut Rng, run: &mut Run) {
    let narrowed = SearchRequest::new("").permission(*rng.choice(&["read_files", "manage", "read_metadata"]).unwrap());
    let queries = rng.choose_multiple(QUERIES, 3).into_iter().map(SearchRequest::new);
    for request in queries.chain([SearchRequest::new(""), narrowed]) {
        let sort = *rng.choice(&["id asc", "subject_ssim desc", "visibility_ssi asc"]).unwrap();
        let request = FACETS.into_iter().fold(request, SearchRequest::facet).sort(sort).limit(DOCUMENTS);
        run.doing(format!("{caller:?} {request:?}"));
        let [ours, theirs] = gates.each_ref().map(|gate| gate.search(caller, &request).unwrap());
        let [expected, found] = [&ours, &theirs].map(|it| Vec::from_iter(it.hits.iter().map(|hit| &hit.id)));
        let disputed = records.iter().filter(|record| {
            let is_among = |ids: &[&String]| ids.iter().any(|id| record["id"] == **id);
            is_among(&expected) != is_among(&found)
        });
        assert_eq!(found, expected, "{}", json!(Vec::from_iter(disputed)));
        assert_eq!((theirs.total, &theirs.facets), (ours.total, &ours.facets));
        run.count("search with hits", !found.is_empty());
    }
    for record in rng.choose_multiple(records, 6) {
        run.doing(format!("{caller:?} reads {record}"));
        let [expected, held] = gates.each_ref().map(|gate| {
            gate.permissions(caller, record["id"].as_str().unwrap())
                .map(|held| held.permissions)
                .map_err(|it| it.code())
        });
        assert_eq!(held, expected);
        run.count("hidden document fetched", held.is_err());
    }
}

#[test]
#[ignore = "needs Solr"]
fn a_core_answers_as_an_embedded_index_of_its_records_does() {
    let expected =
        [("record taken", 400), ("record refused", 100), ("search with hits", 100), ("hidden document fetched", 50)];
    each_seed(0..2, &expected, |run| {
        let mut rng = Rng::with_seed(run.seed);
        let records = Vec::from_iter((0..DOCUMENTS).map(|number| record(&mut rng, number)));
        let core = Core::of(&[]);
        // Under UTC, the very instants at which periods end. Under the other settings, those around them.
        for (step, time) in TIMES.into_iter().enumerate().skip(1 - run.seed as usize % 2).step_by(2) {
            run.step = step;
            let now = SystemTime::from(chrono::DateTime::parse_from_rfc3339(time).unwrap());
            let config = Config::from_toml(&format!("{}{SHARED}", SETTINGS[run.seed as usize % 2])).unwrap();
            let (config, folder) = (config.with_clock(move || now), tempfile::tempdir().unwrap());
            let embedded = Stackgate::open(folder.path().join("embedded"), config.clone()).unwrap();
            let records = push(&embedded, &records, run);
            core.update(json!({"delete": {"query": "*:*"}}));
            core.update(json!(records));
            let gates = [embedded, Stackgate::open_solr(&[&core.url], folder.path().join("gateway"), config).unwrap()];
            callers().iter().for_each(|caller| compare(&gates, &records, caller, &mut rng, run));
            let problems = gates[1].verify(&Caller::administrator()).unwrap().problems;
            assert!(problems.iter().all(|problem| problem.contains("is not understood")), "{problems:#?}");
        }
    });
}
