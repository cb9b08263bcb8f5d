//! Stackgate as a library, on data of its own.

use serde_json::Value;
use stackgate::{Caller, Config, Result, SearchAnswer, SearchRequest, Stackgate, Written};

use super::{Data, with_small_containers};

pub struct Library {
    pub gate: Stackgate,
    data: Data,
}

impl Library {
    pub fn new(config: &str) -> Self {
        Self::open(Data::new(), config)
    }

    pub fn open(data: Data, config: &str) -> Self {
        Self::configured(data, Config::from_toml(&with_small_containers(config)).unwrap())
    }

    pub fn configured(data: Data, config: Config) -> Self {
        Self { gate: data.open(config), data }
    }

    /// Holds these documents, of which those with no `access` are made open.
    pub fn of(documents: impl IntoIterator<Item = Value>) -> Self {
        let library = Self::new("");
        let opened = documents.into_iter().map(|mut document| {
            document.as_object_mut().unwrap().entry("access").or_insert(serde_json::json!({"visibility": "open"}));
            document
        });
        library.put(opened).unwrap();
        library
    }

    pub fn close(self) -> Data {
        self.data
    }

    pub fn put(&self, documents: impl IntoIterator<Item = Value>) -> Result<Written> {
        self.gate.write(&Caller::indexer(), |batch| documents.into_iter().try_for_each(|each| batch.put(each)))
    }

    #[track_caller]
    pub fn patch(&self, id: &str, patch: Value) {
        self.gate.write(&Caller::indexer(), |batch| batch.patch_access(id, &patch).map(drop)).unwrap();
    }

    /// A guest's answer.
    #[track_caller]
    pub fn search(&self, request: &SearchRequest) -> SearchAnswer {
        self.gate.search(&Caller::guest(), request).unwrap_or_else(|error| panic!("{error}: {request:?}"))
    }

    /// The ids that a guest gets, in the answer's order.
    #[track_caller]
    pub fn ranked(&self, request: &SearchRequest) -> Vec<String> {
        self.search(request).hits.into_iter().map(|hit| hit.id).collect()
    }

    /// The ids that a caller finds, sorted.
    #[track_caller]
    pub fn finds(&self, caller: &Caller, query: &str) -> Vec<String> {
        let answer = self.gate.search(caller, &SearchRequest::new(query).sort("id asc").limit(1000));
        answer.unwrap_or_else(|error| panic!("{query}: {error}")).hits.into_iter().map(|hit| hit.id).collect()
    }

    /// Each case is a guest's query and the ids it finds, sorted and separated by spaces.
    #[track_caller]
    pub fn assert_finds(&self, cases: &[(&str, &str)]) {
        let found = cases.iter().map(|(query, expected)| (query, expected, self.finds(&Caller::guest(), query)));
        let wrong: Vec<_> = found.filter(|(_, expected, found)| **expected != found.join(" ")).collect();
        assert!(wrong.is_empty(), "(query, expected, found): {wrong:?}");
    }
}
