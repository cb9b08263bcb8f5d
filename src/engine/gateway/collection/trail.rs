//! The audit trail in a collection. A write's entries are stored after its changes, many to a document.

use std::collections::BTreeSet;

use serde_json::Value;

use super::cluster::{Cluster, own_document};
use super::names::{self, Mark};
use super::record::{embedded, json_text};
use crate::access::audit::{Change, Kind, Occasion};
use crate::engine::gateway::clause::Clause;
use crate::engine::gateway::select::Select;
use crate::error::{Error, Result};
use crate::store::{Sequence, TrailReader, TrailScope};

const ENTRIES_IN_ONE: usize = 100;
const READ_AT_ONCE: usize = 20;
/// An entry's number is its write's, with this many bits after it for its place in the write.
const PLACE_BITS: u32 = 28;

/// The serde form of this type is part of the stored format.
type Entry = (i64, Occasion, Change);

/// Each is keyed by the number of its last entry.
pub(super) fn documents(write: Sequence, entries: Vec<(Occasion, Change)>) -> Result<Vec<Value>> {
    let numbered =
        (write.0 << PLACE_BITS..).zip(entries).map(|(number, (occasion, change))| (number, occasion, change));
    let document = |entries: &[Entry]| {
        let mut marks = BTreeSet::from([Mark::Top.term(), Mark::Audit.term()]);
        for (_, occasion, change) in entries {
            let sides = change.sides().map_err(Error::io)?;
            marks.extend(
                sides.users().into_iter().chain(occasion.by.people()).map(|name| Mark::AuditOfPerson(name).term()),
            );
            marks.extend((change.kind == Kind::Document).then(|| Mark::AuditOfDocument(&change.name).term()));
        }
        let last = entries.last().map_or(0, |(number, ..)| *number);
        let mut document = own_document(&names::audit_key(last), 0, names::RECORD, json_text(&entries)?);
        document.insert(names::MARKS.to_owned(), marks.into_iter().collect());
        Ok(document.into())
    };
    Vec::from_iter(numbered).chunks(ENTRIES_IN_ONE).map(document).collect()
}

pub(super) fn read(cluster: &Cluster, scope: TrailScope<'_>, visit: TrailReader<'_>) -> Result<()> {
    let marks = [scope.document.map(Mark::AuditOfDocument), scope.person.map(Mark::AuditOfPerson)];
    let among = marks.into_iter().flatten().fold(Mark::Audit.clause(), |among, mark| among.and(mark.clause()));
    let mut after = scope.after;
    loop {
        let mut select = Select::default();
        let filter = select.uncached(&among.clone().and(Clause::above(names::KEY, names::audit_key(after))));
        select
            .set("fq", filter)
            .set("sort", format!("{} asc", names::KEY))
            .set("rows", READ_AT_ONCE)
            .set("fl", names::RECORD);
        let page = select.run(&cluster.0)?.response.docs;
        for document in &page {
            for (number, occasion, change) in embedded::<Vec<Entry>>(document, names::RECORD)? {
                if number > after && !visit(number, &occasion, change)? {
                    return Ok(());
                }
                after = after.max(number);
            }
        }
        if page.len() < READ_AT_ONCE {
            return Ok(());
        }
    }
}
