//! What an update asks for, whichever format it came in.

use serde_json::{Map, Value};

use crate::document::{Amendment, FieldEdit, Operation, place, read_id};
use crate::error::{Error, ErrorCode, Result};
pub(super) use crate::fields::VERSION_FIELD;
use crate::fields::{ID_FIELD, value};
use crate::wording::{described, quoted, unknown};

const OPERATIONS: [(&str, Operation); 6] = [
    ("set", Operation::Set),
    ("add", Operation::Add),
    ("add-distinct", Operation::AddDistinct),
    ("remove", Operation::Remove),
    ("removeregex", Operation::RemoveRegex),
    ("inc", Operation::Increment),
];

#[derive(Debug)]
pub(super) struct Command {
    /// Where it is in the body.
    pub place: String,
    pub action: Action,
    /// The `_version_` that it expects; 0 for any.
    pub version: i64,
}

#[derive(Debug)]
pub(super) enum Action {
    ById(Change),
    DeleteMatching(String),
}

#[derive(Debug)]
pub(super) enum Change {
    Put(Map<String, Value>),
    Amend(Amendment),
    Delete(String),
}

pub(super) fn refuse(cause: impl Into<String>) -> Error {
    ErrorCode::BadRequest.because(cause)
}

pub(super) fn unsupported(what: &str) -> Error {
    refuse(format!("{what} is not supported"))
}

pub(super) fn no_children() -> Error {
    refuse(crate::input::xml::NO_CHILDREN)
}

pub(super) fn no_rollback() -> Error {
    refuse("`rollback` is not supported: every write is committed before it is answered")
}

pub(super) const COMMANDS: [&str; 4] = ["add", "delete", "commit", "optimize"];

pub(super) fn no_duplicates() -> Error {
    refuse("`overwrite=false` is not supported: an id names one document; use `_version_=-1` to keep an existing one")
}

pub(super) fn is_operation(name: &str) -> bool {
    OPERATIONS.iter().any(|(known, _)| *known == name)
}

pub(super) fn operation(name: &str) -> Result<Operation> {
    let found = OPERATIONS.iter().find(|(known, _)| *known == name).map(|(_, operation)| *operation);
    found.ok_or_else(|| refuse(unknown("atomic operation", name, OPERATIONS.map(|(name, _)| name))))
}

pub(super) fn version(given: &Value) -> Result<i64> {
    let mut values = value::each(given);
    let read = match (values.next(), values.next()) {
        (None, _) => Some(0),
        (Some(only), None) => value::as_text(only).ok().and_then(|text| text.trim().parse().ok()),
        (Some(_), Some(_)) => None,
    };
    read.ok_or_else(|| refuse(format!("`{VERSION_FIELD}`: expected a whole number, found {}", described(given))))
}

/// A document's fields, as they are read.
#[derive(Default)]
pub(super) struct Draft {
    pub plain: Map<String, Value>,
    pub edits: Vec<FieldEdit>,
}

impl Draft {
    /// Names the document in an error, if its id has been read.
    pub(super) fn locate(&self, error: Error) -> Error {
        error.at(read_id(&self.plain).as_deref().map(place).unwrap_or_default())
    }

    pub(super) fn finish(mut self, place: String) -> Result<Command> {
        let given = self.plain.shift_remove(VERSION_FIELD).unwrap_or_default();
        let version = version(&given).map_err(|error| self.locate(error))?;
        if self.edits.is_empty() {
            return Ok(Command { place, action: Action::ById(Change::Put(self.plain)), version });
        }
        let is_fixed = |name: &str| [ID_FIELD, VERSION_FIELD].contains(&name) || self.plain.contains_key(name);
        if let Some(edit) = self.edits.iter().find(|edit| is_fixed(&edit.name)) {
            let cause = format!("field {} takes a plain value here, and no atomic operation", quoted(&edit.name));
            return Err(self.locate(refuse(cause)));
        }
        let id = read_id(&self.plain)?;
        let plain = self.plain.into_iter().filter(|(name, _)| name != ID_FIELD && name != "score");
        let sets = plain.map(|(name, given)| FieldEdit { name, steps: vec![(Operation::Set, given)] });
        let amendment = Amendment { id, fields: sets.chain(self.edits).collect() };
        Ok(Command { place, action: Action::ById(Change::Amend(amendment)), version })
    }
}
