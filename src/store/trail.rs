//! The audit trail. Entries are only ever added, and outlast what they are about.

use rusqlite::{Connection, Row, params};

use super::{Documents, failed};
use crate::access::audit::{Change, Kind, Occasion};
use crate::error::Result;

/// As in the index `audit_by_name`, which sorts names within each volume of 65,536 entries. Ids come in no order, so
/// with one order for the whole trail a bulk write would rewrite a page of that index for each document.
const VOLUME_BITS: u32 = 16;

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
        let (index, of_document, volumes) = match scope.document {
            Some(_) => (
                "INDEXED BY audit_by_name",
                format!("name = ?2 AND audit.number >> {VOLUME_BITS} = ?4"),
                scope.after.max(0) >> VOLUME_BITS..=self.latest()? >> VOLUME_BITS,
            ),
            None => ("", "?2 IS NULL AND ?4 = 0".to_owned(), 0..=0),
        };
        let select = format!(
            "SELECT audit.number, occasion, kind, name, before, after, reason
            FROM audit {index} CROSS JOIN audit_writes ON audit_writes.number = write
            WHERE audit.number > ?1 AND {of_document}
                AND (?3 IS NULL OR instr(occasion, ?3) OR instr(before, ?3) OR instr(after, ?3))
            ORDER BY audit.number"
        );
        let person = scope.person.map(serde_json::to_string).transpose().map_err(failed)?;
        let mut select = self.0.prepare_cached(&select).map_err(failed)?;
        for volume in volumes {
            let mut rows = select.query(params![scope.after, scope.document, person, volume]).map_err(failed)?;
            while let Some(row) = rows.next().map_err(failed)? {
                let (number, occasion, change) = entry(row).map_err(failed)?;
                if !visit(number, &serde_json::from_str(&occasion).map_err(failed)?, change)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn latest(self) -> Result<i64> {
        self.0.query_row("SELECT coalesce(max(number), 0) FROM audit", [], |row| row.get(0)).map_err(failed)
    }
}

fn entry(row: &Row<'_>) -> rusqlite::Result<(i64, String, Change)> {
    let number: u8 = row.get(2)?;
    let kind = *Kind::ALL.get(usize::from(number)).ok_or(rusqlite::Error::IntegralValueOutOfRange(2, number.into()))?;
    let change = Change { kind, name: row.get(3)?, before: row.get(4)?, after: row.get(5)?, reason: row.get(6)? };
    Ok((row.get(0)?, row.get(1)?, change))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_documents_entries_are_read_in_order_across_volumes() {
        let mut connection = Connection::open_in_memory().unwrap();
        crate::store::format::prepare(&mut connection).unwrap();
        let occasion = crate::Caller::guest().occasion(crate::access::Instant::FIRST).unwrap();
        let write = Trail(&connection).begin(&occasion).unwrap();
        for (number, name) in [(1, "a"), (2, "b"), (65_535, "a"), (65_536, "a"), (65_537, "b"), (300_000, "a")] {
            let insert = "INSERT INTO audit (number, write, kind, name) VALUES (?, ?, 0, ?)";
            connection.execute(insert, params![number, write, name]).unwrap();
        }
        let read = |document, after, most| {
            let mut numbers = Vec::new();
            let mut visit = |number, _: &Occasion, _| {
                numbers.push(number);
                Ok(numbers.len() < most)
            };
            Trail(&connection).read(TrailScope { document, person: None, after }, &mut visit).unwrap();
            numbers
        };
        assert_eq!(read(Some("a"), i64::MIN, 9), [1, 65_535, 65_536, 300_000]);
        assert_eq!(read(Some("a"), 0, 2), [1, 65_535]);
        assert_eq!(read(Some("a"), 65_536, 9), [300_000]);
        assert_eq!(read(Some("a"), i64::MAX, 9), [0; 0]);
        assert_eq!(read(None, 65_535, 9), [65_536, 65_537, 300_000]);
    }
}
