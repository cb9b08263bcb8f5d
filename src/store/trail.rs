//! The audit trail. Entries are only ever added, and outlast what they are about.

use rusqlite::{Connection, Row, params};

use super::{Documents, failed};
use crate::access::audit::{Change, Kind, Occasion};
use crate::error::Result;

/// Which entries to read. A back end may give others too.
#[derive(Clone, Copy, Default)]
pub(crate) struct TrailScope<'a> {
    pub document: Option<&'a str>,
    /// As the author, or as one whom a change names.
    pub person: Option<&'a str>,
    /// An entry's number.
    pub after: i64,
}

/// Takes an entry's number and the entry, and says whether to go on.
pub(crate) type TrailReader<'a> = &'a mut dyn FnMut(i64, &Occasion, Change) -> Result<bool>;

#[derive(Clone, Copy)]
pub(crate) struct Trail<'a>(pub &'a Connection);

impl Trail<'_> {
    /// Gives the number under which to add the write's changes.
    pub(crate) fn begin(self, occasion: &Occasion) -> Result<i64> {
        let json = serde_json::to_string(occasion).map_err(failed)?;
        Documents(self.0).run("INSERT INTO audit_writes (occasion) VALUES (?)", [json])?;
        Ok(self.0.last_insert_rowid())
    }

    pub(crate) fn add(self, write: i64, change: &Change) -> Result<()> {
        let Change { kind, name, before, after, reason } = change;
        let insert = "INSERT INTO audit (write, kind, name, before, after, reason) VALUES (?, ?, ?, ?, ?, ?)";
        Documents(self.0).run(insert, params![write, *kind as u8, name, before, after, reason]).map(drop)
    }

    pub(crate) fn add_alone(self, occasion: &Occasion, change: &Change) -> Result<()> {
        self.add(self.begin(occasion)?, change)
    }

    /// Oldest first. A document's entries are indexed, and a person's are looked for.
    pub(crate) fn read(self, scope: TrailScope<'_>, visit: TrailReader<'_>) -> Result<()> {
        let of_document = if scope.document.is_some() { "name = ?2" } else { "?2 IS NULL" };
        let select = format!(
            "SELECT audit.number, occasion, kind, name, before, after, reason
            FROM audit CROSS JOIN audit_writes ON audit_writes.number = write
            WHERE audit.number > ?1 AND {of_document}
                AND (?3 IS NULL OR instr(occasion, ?3) OR instr(before, ?3) OR instr(after, ?3))
            ORDER BY audit.number"
        );
        let person = scope.person.map(serde_json::to_string).transpose().map_err(failed)?;
        let mut select = self.0.prepare_cached(&select).map_err(failed)?;
        let mut rows = select.query(params![scope.after, scope.document, person]).map_err(failed)?;
        while let Some(row) = rows.next().map_err(failed)? {
            let (number, occasion, change) = entry(row).map_err(failed)?;
            if !visit(number, &serde_json::from_str(&occasion).map_err(failed)?, change)? {
                break;
            }
        }
        Ok(())
    }
}

fn entry(row: &Row<'_>) -> rusqlite::Result<(i64, String, Change)> {
    let number: u8 = row.get(2)?;
    let kind = *Kind::ALL.get(usize::from(number)).ok_or(rusqlite::Error::IntegralValueOutOfRange(2, number.into()))?;
    let change = Change { kind, name: row.get(3)?, before: row.get(4)?, after: row.get(5)?, reason: row.get(6)? };
    Ok((row.get(0)?, row.get(1)?, change))
}
