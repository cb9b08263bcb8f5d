//! A document as the collection stores it. Everything else in Solr's document is derived from this.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::names;
use crate::access::{Access, AccessRequest, Applies};
use crate::document::Fields;
use crate::engine::gateway::containers::Scope;
use crate::engine::gateway::ordered::Ordered;
use crate::engine::gateway::select::Document;
use crate::error::{Error, Result};
use crate::store::{Sequence, is_bulky};

/// The stored fields that [`Stored::read`] takes, without and with the body.
pub(super) const RECORD_FIELDS: &str = "sg_id,_version_,sg_write,sg_record";
pub(super) const BODY_FIELDS: &str = "sg_id,_version_,sg_write,sg_record,sg_body";
pub(super) const ALL_FIELDS: &str = "sg_id,_version_,sg_write,sg_record,sg_body,sg_bulky";

/// The serde form of this type is part of the stored format.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Record {
    /// The write that last changed its fields or its access.
    pub sequence: Sequence,
    pub access: Access,
    /// Each after the write that made it and its place in that write.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requests: Vec<((Sequence, usize), AccessRequest)>,
    /// A container whose grants are not copied down, because it is large or defines groups.
    pub is_hub: bool,
    /// Where its parent's groups come from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scope: Option<Scope>,
    pub body_digest: String,
    pub body_bytes: usize,
    /// Of what was worked out from it and its ancestors.
    pub facts_digest: String,
    /// Whose facts its last change altered, for whoever has to finish that write.
    pub outdated: Reach,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Reach {
    #[default]
    Nothing,
    Followers,
    Descendants,
}

#[derive(Clone)]
pub(super) struct Stored {
    pub id: String,
    /// Solr's.
    pub version: i64,
    pub written: Sequence,
    pub record: Record,
    pub body: Option<Body>,
}

/// The fields as JSON. Long text is apart, with a null in its place, so that a hit never carries a thesis.
#[derive(Clone)]
pub(super) struct Body {
    pub ordinary: String,
    pub bulky: Option<String>,
}

pub(super) type RawFields = Vec<(String, Box<RawValue>)>;

impl Reach {
    pub(super) fn of(before: Option<&Record>, after: Option<&Record>) -> Self {
        let (Some(before), Some(after)) = (before, after) else { return Self::Descendants };
        let differ = |part: fn(&Record) -> Access| part(before) != part(after);
        if before.is_hub != after.is_hub || before.access.groups.is_empty() != after.access.groups.is_empty() {
            return Self::Descendants;
        }
        match (differ(Record::for_descendants), differ(Record::for_followers)) {
            (true, _) => Self::Descendants,
            (false, true) => Self::Followers,
            (false, false) => Self::Nothing,
        }
    }

    pub(super) fn mark(self, id: &str) -> Option<String> {
        match self {
            Self::Nothing => None,
            Self::Followers => Some(names::Mark::Follows(id).term()),
            Self::Descendants => Some(names::Mark::Below(id).term()),
        }
    }
}

impl Record {
    /// The part of its access that the facts of all below it rest on.
    fn for_descendants(&self) -> Access {
        let Access { parent, root, draft, embargo, suppressed, owners, links, mut grants, .. } = self.access.clone();
        grants.retain(|grant| grant.applies != Applies::Here);
        match (self.is_hub, &parent) {
            (true, None) => Access::default(),
            (true, Some(_)) => Access { parent, root, draft, embargo, ..Access::default() },
            (false, _) => {
                Access { parent, root, draft, embargo, suppressed, owners, links, grants, ..Access::default() }
            }
        }
    }

    fn for_followers(&self) -> Access {
        let Access { visibility, visibility_is_unstated, embargo, lease, suppressed, draft, marks, .. } =
            self.access.clone();
        Access { visibility, visibility_is_unstated, embargo, lease, suppressed, draft, marks, ..Access::default() }
    }
}

impl Stored {
    pub(super) fn read(document: &Document) -> Result<Self> {
        let id: String = required(document, names::ID)?;
        let record = embedded(document, names::RECORD).map_err(|error| error.at(crate::document::place(&id)))?;
        let body = document.get(names::BODY).map(|ordinary| Body { ordinary, bulky: document.get(names::BULKY) });
        Ok(Self {
            id,
            version: required(document, names::VERSION)?,
            written: required(document, names::WRITE)?,
            record,
            body,
        })
    }
}

impl Body {
    pub(super) fn pack(fields: &Fields) -> Result<Self> {
        let bulky: Map<_, _> = fields
            .iter()
            .filter(|(_, given)| is_bulky(given))
            .map(|(name, given)| (name.clone(), given.clone()))
            .collect();
        if bulky.is_empty() {
            return Ok(Self { ordinary: json_text(fields)?, bulky: None });
        }
        let ordinary = fields
            .iter()
            .map(|(name, given)| (name.clone(), if bulky.contains_key(name) { Value::Null } else { given.clone() }));
        Ok(Self { ordinary: json_text(&Map::from_iter(ordinary))?, bulky: Some(json_text(&bulky)?) })
    }

    pub(super) fn digest(&self) -> String {
        let parts = [self.ordinary.as_str(), self.bulky.as_deref().unwrap_or_default()];
        parts.map(|part| crate::digest::short(part.as_bytes(), 12)).concat()
    }

    pub(super) fn bytes(&self) -> usize {
        self.ordinary.len() + self.bulky.as_ref().map_or(0, String::len)
    }

    /// A bulky field is null if that part was not read.
    pub(super) fn raw_fields(&self) -> Result<RawFields> {
        let parse = |json: &str| serde_json::from_str(json).map(|Ordered(fields)| fields).map_err(damaged);
        let mut fields: RawFields = parse(&self.ordinary)?;
        for (name, json) in self.bulky.as_deref().map(parse).transpose()?.into_iter().flatten() {
            fields.iter_mut().find(|(placed, _)| *placed == name).ok_or_else(|| damaged("a field has no place"))?.1 =
                json;
        }
        Ok(fields)
    }

    pub(super) fn fields(&self) -> Result<Fields> {
        self.raw_fields()?
            .into_iter()
            .map(|(name, json)| Ok((name, serde_json::from_str(json.get()).map_err(damaged)?)))
            .collect()
    }
}

pub(super) fn required<T: DeserializeOwned>(document: &Document, field: &str) -> Result<T> {
    document.get(field).ok_or_else(|| damaged(format!("it has no `{field}`")))
}

/// JSON that is kept as a string.
pub(super) fn embedded<T: DeserializeOwned>(document: &Document, field: &str) -> Result<T> {
    serde_json::from_str(&required::<String>(document, field)?).map_err(damaged)
}

pub(super) fn json_text(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Error::io)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::io(cause).at("something in the collection was not written by Stackgate")
}
