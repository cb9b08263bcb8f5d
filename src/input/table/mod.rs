//! Spreadsheets saved as CSV or TSV: each row as a document, or as a change of access.

mod cells;
mod columns;
mod dates;
mod rows;
mod terms;

use std::collections::HashMap;

use serde_json::{Map, Value};

pub(super) use rows::{Rows, find_header};

use super::{InputError, Record};
use crate::access::ACCESS_KEY;
use crate::config::Rules;
use crate::fields::{FieldUse, ID_FIELD};
use crate::wording::quoted;
use columns::Column;
use rows::Row;
use terms::Terms;

const EMBARGO_DATE: &str = "embargo_release_date_dtsi";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Documents,
    /// Records of `{"id", "patch", "holders", "reason"}`.
    Changes,
}

pub(super) struct Table<'a> {
    /// `None` once nothing more can be read.
    rows: Option<Rows<'a>>,
    headings: Vec<String>,
    columns: Vec<Column>,
    purpose: Purpose,
    rules: &'a Rules,
    /// The line of each id's first row, and a digest of its cells.
    seen: HashMap<String, (u64, String)>,
    /// The lines of rows that a later one contradicts, with its line.
    contradicted: HashMap<u64, u64>,
}

impl Iterator for Table<'_> {
    type Item = Result<Record, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        let row = match self.next_row() {
            Ok(row) => row?,
            Err(error) => {
                self.rows = None;
                return Some(Err(error.noting("the rest of the input was not read")));
            }
        };
        let (line, size) = (row.line, row.size);
        Some(self.record(row).map(|fields| Record { line, size, fields }).map_err(|cause| InputError {
            line,
            column: None,
            cause,
        }))
    }
}

impl<'a> Table<'a> {
    pub(super) fn new(rows: Rows<'a>, purpose: Purpose, rules: &'a Rules) -> Self {
        Self {
            rows: Some(rows),
            headings: Vec::new(),
            columns: Vec::new(),
            purpose,
            rules,
            seen: HashMap::new(),
            contradicted: HashMap::new(),
        }
    }

    /// Every row, with an error for both of two that disagree: the first could be the one that opens the record.
    pub(super) fn whole(mut self) -> Vec<Result<Record, InputError>> {
        let records = Vec::from_iter(self.by_ref());
        let checked = |record: Record| match self.contradicted.get(&record.line) {
            Some(later) => Err(InputError { line: record.line, column: None, cause: disagreement(*later) }),
            None => Ok(record),
        };
        records.into_iter().map(|read| read.and_then(checked)).collect()
    }

    /// Joined files repeat the header, and not always in the same order.
    fn is_a_header(&self, cells: &[String]) -> bool {
        let is_known = |cell: &&String| self.headings.iter().any(|heading| heading.eq_ignore_ascii_case(cell));
        let filled = || cells.iter().filter(|cell| !cell.is_empty());
        self.headings.is_empty()
            || (filled().any(|cell| cell.eq_ignore_ascii_case(ID_FIELD))
                && 2 * filled().filter(is_known).count() >= filled().count().max(3))
    }

    /// Whether a line end with no quotation marks round it has parted a row from its access.
    fn is_broken(&mut self, row: &Row) -> bool {
        let is_access = |column: &Column| matches!(column, Column::Field(field) if field.is_access());
        match self.columns.get(row.cells.len().saturating_sub(1)..) {
            Some([last, rest @ ..]) if !is_access(last) && rest.iter().any(is_access) => {
                self.rows.as_mut().is_some_and(|rows| rows.cells_ahead() == Some(rest.len() + 1))
            }
            _ => false,
        }
    }

    /// Passes blank rows and headers.
    fn next_row(&mut self) -> Result<Option<Row>, InputError> {
        while let Some(row) = self.rows.as_mut().map(Rows::next).transpose()?.flatten() {
            if self.is_a_header(&row.cells) {
                self.read_header(row.cells).map_err(|cause| InputError { line: row.line, column: None, cause })?;
            } else if row.cells != self.headings && !row.cells.iter().all(String::is_empty) {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    fn read_header(&mut self, headings: Vec<String>) -> Result<(), String> {
        self.columns = headings
            .iter()
            .map(|heading| columns::read(heading, self.purpose, self.rules))
            .collect::<Result<_, _>>()?;
        self.headings = headings;
        let changes_something =
            self.columns.iter().any(|column| matches!(column, Column::Field(field) if field.is_access()));
        match self.purpose == Purpose::Changes && !changes_something {
            true => Err("no column changes access; expected `visibility`, `groups` or `embargo date`".to_owned()),
            false => Ok(()),
        }
    }

    fn record(&mut self, row: Row) -> Result<Map<String, Value>, String> {
        if row.cells.len() < self.columns.len() && !row.is_ended {
            return Err("the last row has fewer cells than the header, so the file may be cut short".to_owned());
        }
        if self.is_broken(&row) {
            return Err(
                "the row seems to go on in the next line; a cell with a line end needs quotation marks".to_owned()
            );
        }
        let (mut fields, mut holders, mut terms) = (Map::new(), Map::new(), Terms::default());
        let filled = || row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        for (position, cell) in filled() {
            match self.columns.get(position) {
                Some(Column::Field(field)) => {
                    let into = if matches!(field.used_as, FieldUse::Holders(_)) { &mut holders } else { &mut fields };
                    let heading = self.headings.get(position).map_or("", String::as_str);
                    terms.has_solrs_date |= field.name == heading && field.name == EMBARGO_DATE;
                    cells::read(self.rules, field, cell, into, &mut terms)
                        .map_err(|cause| format!("column {}: {cause}", quoted(heading)))?;
                }
                Some(Column::Reason) => _ = fields.insert(columns::REASON.to_owned(), cell.as_str().into()),
                Some(Column::Ignored) => {}
                Some(Column::Unnamed) | None => {
                    return Err(format!(
                        "{} is under no heading; a cell that holds the delimiter needs quotation marks",
                        quoted(cell)
                    ));
                }
            }
        }
        let keys = terms.into_keys(&self.rules.policy)?;
        let id = fields.get(ID_FIELD).and_then(Value::as_str).ok_or("the row needs one `id`")?.to_owned();
        let digest = crate::digest::short(row.cells.join("\0").as_bytes(), 8);
        let (first, earlier) = self.seen.entry(id.clone()).or_insert_with(|| (row.line, digest.clone()));
        if *earlier != digest {
            self.contradicted.insert(*first, row.line);
            return Err(disagreement(*first));
        }
        if self.purpose == Purpose::Documents {
            if filled().count() == 1 && self.columns.len() > 1 {
                return Err(format!("the row has nothing but the id {}", quoted(&id)));
            }
            fields.append(&mut holders);
            fields.extend((!keys.is_empty()).then(|| (ACCESS_KEY.to_owned(), keys.into())));
            return Ok(fields);
        }
        fields.extend([("patch".to_owned(), keys.into()), ("holders".to_owned(), holders.into())]);
        Ok(fields)
    }
}

fn disagreement(other_line: u64) -> String {
    format!("line {other_line} has the same id and says something else; keep one of them")
}
