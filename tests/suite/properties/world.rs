//! A back end and the model, kept in step.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde_json::{Map, Value};
use stackgate::{Batch, Caller, Config, ErrorCode, Stackgate};

use super::generate::{Generator, MISSING_ID};
use super::model::{Model, Operation, Person, SETTINGS, Time, Write, system_time};
use super::run::Run;
use crate::support::{Data, with_exact_facets, with_small_containers};

pub struct World {
    pub gate: Stackgate,
    pub model: Model,
    pub config: Config,
    pub clock: Arc<AtomicU64>,
    data: Data,
}

impl World {
    pub fn new(caches: bool) -> Self {
        let settings = if caches {
            with_small_containers(SETTINGS)
        } else {
            with_exact_facets(&format!("cache_megabytes = 0\n{SETTINGS}"))
        };
        let config = Config::from_toml(&settings).unwrap();
        let clock = Arc::new(AtomicU64::new(0));
        let hands = Arc::clone(&clock);
        let config = config.with_clock(move || system_time(hands.load(Ordering::SeqCst)));
        let data = Data::new();
        Self { gate: data.open(config.clone()), model: Model::default(), config, clock, data }
    }

    pub fn reopened(self) -> Self {
        let Self { gate, model, config, clock, data } = self;
        drop(gate);
        Self { gate: data.open(config.clone()), model, config, clock, data }
    }

    /// Each grant that the library says is in force at a time: `user` or `group`, the name and the role.
    pub fn holders(&self, id: &str, time: Time) -> BTreeSet<[String; 3]> {
        let holders = self.gate.holders(&Caller::administrator().as_of(system_time(time)), id).unwrap().holders;
        let each = holders.iter().map(|holder| {
            let key = if holder.get("user").is_some() { "user" } else { "group" };
            [key, holder[key].as_str().unwrap(), holder["role"].as_str().unwrap()].map(String::from)
        });
        each.collect()
    }

    /// Pushes every id of the generator, over `writes` writes.
    pub fn fill(&mut self, generator: &mut Generator, writes: usize, run: &mut Run) {
        let ids = generator.ids();
        for ids in ids.chunks(ids.len().div_ceil(writes)) {
            let operations = ids.iter().map(|id| generator.fresh_put(id)).collect();
            self.write(&Write { author: None, operations, is_abandoned: false }, run);
        }
    }

    /// Makes a write in both, and requires them to accept and refuse the same operations.
    pub fn write(&mut self, write: &Write, run: &mut Run) {
        let author = write.author.as_ref();
        let mut draft = self.model.clone();
        let mut accepted = 0;
        run.doing(format!("a write by {author:?}"));
        let outcome = self.gate.write(&author.map_or_else(Caller::indexer, Person::caller), |batch| {
            for operation in &write.operations {
                run.doing(format!("{author:?} asks {operation:?}\nof {:?}", draft.records.get(operation.id())));
                let (actual, expected) = (perform(batch, operation), draft.apply(author, operation));
                assert_eq!(actual.clone().map_err(|error| error.code()), expected, "{actual:?}");
                accepted += usize::from(actual.is_ok());
                run.count("user's operation accepted", author.is_some() && actual.is_ok());
                run.count("user's operation forbidden", expected == Err(ErrorCode::Forbidden));
                run.count("access data refused", expected == Err(ErrorCode::BadAccess));
            }
            if write.is_abandoned { abandon(batch) } else { Ok(()) }
        });
        let expected = match author {
            Some(Person { user: None, .. }) => Err(ErrorCode::Forbidden),
            _ if write.is_abandoned => Err(ErrorCode::NotFound),
            _ => Ok(accepted),
        };
        assert_eq!(outcome.map(|written| written.count).map_err(|error| error.code()), expected);
        run.count("batch undone", expected.is_err() && accepted > 0);
        if expected.is_ok() {
            self.model = draft;
        }
    }
}

/// The model keeps no history of embargoes and leases.
pub fn without_history(mut fields: Map<String, Value>) -> Map<String, Value> {
    fields.retain(|name, _| !name.ends_with("_history_ssim"));
    fields
}

pub fn perform(batch: &mut Batch<'_, '_>, operation: &Operation) -> stackgate::Result<()> {
    match operation {
        Operation::Put { document, keep_access: false } => batch.put(document.to_json()),
        Operation::Put { document, keep_access: true } => batch.put_keeping_access(document.to_json()),
        Operation::PutMalformed { document, .. } => batch.put(document.clone()),
        Operation::Delete { id } => batch.delete(id),
        Operation::SetAccess { id, object } => batch.set_access(id, &object.to_json()).map(drop),
        Operation::PatchAccess { id, patch } => batch.patch_access(id, &patch.to_json()).map(drop),
    }
}

/// An error with which to fail a batch.
pub fn abandon(batch: &mut Batch<'_, '_>) -> stackgate::Result<()> {
    batch.delete(MISSING_ID)
}
