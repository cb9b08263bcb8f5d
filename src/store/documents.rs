//! Documents and their access. Access lives in a table of its own, so changing it costs the same
//! whatever the size of the text.

use std::collections::BTreeMap;

use rusqlite::{Connection, OptionalExtension, Params, Row, params};
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::{Sequence, body, failed};
use crate::access::Access;
use crate::document::Fields;
use crate::error::Result;

/// The small integer that joins the store and both indexes. It lasts as long as its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DocKey(pub u32);

/// All of a document but its fields.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub key: DocKey,
    pub id: String,
    /// The write that last changed it.
    pub sequence: Sequence,
    pub access: Access,
}

#[derive(Clone, Copy)]
pub(crate) struct Documents<'a>(pub &'a Connection);

impl Documents<'_> {
    pub(crate) fn by_id(self, id: &str) -> Result<Option<Entry>> {
        self.one("SELECT key, id, sequence, access FROM documents WHERE id = ?", [id], entry)
    }

    pub(crate) fn by_key(self, key: DocKey) -> Result<Option<Entry>> {
        self.one("SELECT key, id, sequence, access FROM documents WHERE key = ?", [key.0], entry)
    }

    pub(crate) fn key_of(self, id: &str) -> Result<Option<DocKey>> {
        self.one("SELECT key FROM documents WHERE id = ?", [id], |row| row.get(0).map(DocKey).map_err(failed))
    }

    /// The fields whose names are `wanted`.
    pub(crate) fn fields(self, key: DocKey, mut wanted: impl FnMut(&str) -> bool) -> Result<Fields> {
        let found = self.fields_as_json(key, |name| wanted(name).then(|| name.to_owned()))?;
        found.into_iter().map(|(name, json)| Ok((name, body::parse_field(&json)?))).collect()
    }

    /// The fields of whose names `wanted` makes something, each with that and its value as compact JSON.
    pub(crate) fn fields_as_json<T>(
        self,
        key: DocKey,
        mut wanted: impl FnMut(&str) -> Option<T>,
    ) -> Result<Vec<(T, Box<RawValue>)>> {
        let each_in = |select: &str, visit: &mut dyn FnMut(&str, &RawValue)| {
            let unpack =
                |row: &Row<'_>| body::each_field(row.get_ref(0).map_err(failed)?.as_blob().map_err(failed)?, visit);
            self.one(select, [key.0], unpack)?.ok_or_else(|| failed("a document has no body"))
        };
        let (mut fields, mut bulky) = (Vec::new(), BTreeMap::new());
        each_in("SELECT fields FROM bodies WHERE key = ?", &mut |name, json| {
            if let Some(field) = wanted(name) {
                bulky.extend((json.get() == RawValue::NULL.get()).then(|| (name.to_owned(), fields.len())));
                fields.push((field, json.to_owned()));
            }
        })?;
        if !bulky.is_empty() {
            each_in("SELECT bulky_fields FROM bodies WHERE key = ?", &mut |name, json| {
                bulky.get(name).inspect(|at| fields[**at].1 = json.to_owned());
            })?;
        }
        Ok(fields)
    }

    pub(crate) fn all_keys(self) -> Result<Vec<DocKey>> {
        self.keys("SELECT key FROM documents ORDER BY key", [])
    }

    pub(crate) fn insert(self, id: &str, access: &Access, sequence: Sequence) -> Result<DocKey> {
        let access = serde_json::to_string(access).map_err(failed)?;
        self.run("INSERT INTO documents (id, sequence, access) VALUES (?, ?, ?)", params![id, sequence.0, access])?;
        let key = u32::try_from(self.0.last_insert_rowid()).ok().filter(|key| *key < u32::MAX);
        key.map(DocKey).ok_or_else(|| failed("no document key is left"))
    }

    pub(crate) fn update(self, key: DocKey, access: &Access, sequence: Sequence) -> Result<()> {
        let access = serde_json::to_string(access).map_err(failed)?;
        self.run("UPDATE documents SET sequence = ?, access = ? WHERE key = ?", params![sequence.0, access, key.0])
            .map(drop)
    }

    /// Says whether the fields differ from those that were stored.
    pub(crate) fn put_fields(self, key: DocKey, fields: &Fields) -> Result<bool> {
        let body = body::pack(fields)?;
        let upsert =
            "INSERT INTO bodies VALUES (?1, ?2, ?3) ON CONFLICT (key) DO UPDATE SET fields = ?2, bulky_fields = ?3
                      WHERE fields IS NOT ?2 OR bulky_fields IS NOT ?3";
        Ok(self.run(upsert, params![key.0, body.fields, body.bulky_fields])? > 0)
    }

    pub(crate) fn delete(self, key: DocKey) -> Result<()> {
        self.run("DELETE FROM documents WHERE key = ?", [key.0])?;
        self.run("DELETE FROM bodies WHERE key = ?", [key.0]).map(drop)
    }

    pub(super) fn keys(self, select: &str, parameters: impl Params) -> Result<Vec<DocKey>> {
        let mut statement = self.0.prepare_cached(select).map_err(failed)?;
        let keys = statement.query_map(parameters, |row| row.get(0).map(DocKey)).map_err(failed)?;
        keys.collect::<Result<_, _>>().map_err(failed)
    }

    pub(super) fn json_by_name<T: DeserializeOwned>(self, select: &str) -> Result<BTreeMap<String, T>> {
        let mut statement = self.0.prepare_cached(select).map_err(failed)?;
        let rows = statement.query_map([], |row| Ok((row.get(0)?, row.get::<_, String>(1)?))).map_err(failed)?;
        let parsed = rows.map(|row| {
            row.map_err(failed).and_then(|(name, json)| Ok((name, serde_json::from_str(&json).map_err(failed)?)))
        });
        parsed.collect()
    }

    pub(super) fn run(self, statement: &str, parameters: impl Params) -> Result<usize> {
        self.0.prepare_cached(statement).and_then(|mut prepared| prepared.execute(parameters)).map_err(failed)
    }

    fn one<T>(
        self,
        select: &str,
        parameters: impl Params,
        read: impl FnOnce(&Row<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut statement = self.0.prepare_cached(select).map_err(failed)?;
        statement.query_row(parameters, |row| Ok(read(row))).optional().map_err(failed)?.transpose()
    }
}

fn entry(row: &Row<'_>) -> Result<Entry> {
    let access = row.get_ref(3).map_err(failed)?.as_str().map_err(failed)?;
    Ok(Entry {
        key: DocKey(row.get(0).map_err(failed)?),
        id: row.get(1).map_err(failed)?,
        sequence: Sequence(row.get(2).map_err(failed)?),
        access: serde_json::from_str(access).map_err(failed)?,
    })
}
