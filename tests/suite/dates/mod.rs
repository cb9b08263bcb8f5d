//! Embargoes, leases and grants that end.

mod history;
mod instants;
mod previews;

use std::sync::Arc;
use std::time::SystemTime;

use parking_lot::Mutex;
use serde_json::Value;
use stackgate::{Caller, Config};

use crate::support::{Data, Library, with_small_containers};

fn time(text: &str) -> SystemTime {
    chrono::DateTime::parse_from_rfc3339(text).unwrap().into()
}

/// A library whose clock starts at the beginning of 2030 and moves only when told to.
struct Clocked {
    library: Library,
    now: Arc<Mutex<SystemTime>>,
}

impl Clocked {
    fn new(config: &str, documents: &[Value]) -> Self {
        let clocked = Self::open(Data::new(), config, "2030-01-01T00:00:00Z");
        documents.iter().for_each(|document| clocked.put(document));
        clocked
    }

    fn open(data: Data, config: &str, at: &str) -> Self {
        let now = Arc::new(Mutex::new(time(at)));
        let clock = Arc::clone(&now);
        let config = Config::from_toml(&with_small_containers(config)).unwrap().with_clock(move || *clock.lock());
        Self { library: Library::configured(data, config), now }
    }

    fn reopened(self, config: &str, at: &str) -> Self {
        Self::open(self.library.close(), config, at)
    }

    fn at(&self, text: &str) -> &Self {
        *self.now.lock() = time(text);
        self
    }

    #[track_caller]
    fn put(&self, document: &Value) {
        self.library.put([document.clone()]).unwrap();
    }

    /// The ids that a caller finds, sorted and separated by spaces.
    #[track_caller]
    fn finds(&self, caller: &Caller, query: &str) -> String {
        self.library.finds(caller, query).join(" ")
    }

    #[track_caller]
    fn public(&self) -> String {
        self.finds(&Caller::guest(), "")
    }

    #[track_caller]
    fn fields(&self, id: &str) -> Value {
        serde_json::to_value(self.library.gate.fetch(&Caller::administrator(), id).unwrap()).unwrap()["fields"].take()
    }
}
