//! Writing a stream of records to a data directory or a server, keeping the good ones.

use std::cell::Cell;
use std::fmt::Display;

use indicatif::ProgressBar;
use serde::Deserialize;
use serde_json::{Map, Value};
use ureq::http::Method;

use super::note;
use super::remote::Remote;
use super::target::Destination;
use crate::Stackgate;
use crate::error::{Error, Result};

/// Each write to a data directory ends with a commit, which is worth making rare.
const LOCAL_WRITE: Portion = Portion { records: 200_000, bytes: 256 << 20 };
/// On a server or a collection other writes, revocations among them, wait for each.
const SHARED_WRITE: Portion = Portion { records: 5_000, bytes: 4 << 20 };

/// A record, and where it came from.
pub(super) struct Sourced<Place> {
    pub place: Place,
    pub size: usize,
    pub fields: Map<String, Value>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Manner<'a> {
    pub keep_access: bool,
    /// For the audit trail.
    pub reason: Option<&'a str>,
}

struct Portion {
    records: usize,
    bytes: usize,
}

impl Portion {
    fn take<P>(&self, records: impl Iterator<Item = Sourced<P>>) -> impl Iterator<Item = Sourced<P>> {
        let (mut records, mut room) = (records.take(self.records), self.bytes);
        std::iter::from_fn(move || {
            (room > 0).then(|| records.next())?.inspect(|record| room = room.saturating_sub(record.size))
        })
    }
}

/// Tells the operator what is happening, and keeps the count of what was refused.
pub(super) struct Report {
    pub bar: ProgressBar,
    pub refused: Cell<u64>,
}

impl Report {
    pub(super) fn refuse(&self, place: impl Display, error: impl Display) {
        self.refused.set(self.refused.get() + 1);
        self.say(&format!("{place}: {error}"));
    }

    pub(super) fn warn(&self, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.say(&format!("warning: {warning}")));
    }

    pub(super) fn say(&self, line: &str) {
        self.bar.suspend(|| note(line));
    }
}

/// Writes as many of the records as suit one write, and gives the number accepted. They are then on disk.
pub(super) fn portion<P: Display>(
    destination: &Destination,
    records: impl Iterator<Item = Sourced<P>>,
    manner: Manner<'_>,
    report: &Report,
) -> Result<u64> {
    match destination {
        Destination::Own(gate) if gate.engine.watch_interval().is_some() => {
            write(gate, SHARED_WRITE.take(records), manner, report)
        }
        Destination::Own(gate) => write(gate, LOCAL_WRITE.take(records), manner, report),
        Destination::Server(remote) => send(remote, SHARED_WRITE.take(records), manner, report),
    }
}

fn write<P: Display>(
    gate: &Stackgate,
    records: impl Iterator<Item = Sourced<P>>,
    manner: Manner<'_>,
    report: &Report,
) -> Result<u64> {
    let written = gate.write(&super::operator(manner.reason), |batch| {
        batch.for_each_read_ahead(
            records,
            |record| Some((&record.fields, record.size)),
            |batch, record| {
                let document = Value::Object(record.fields);
                match if manner.keep_access { batch.put_keeping_access(document) } else { batch.put(document) } {
                    Err(error) if error.is_refusal() => report.refuse(record.place, error),
                    outcome => outcome?,
                }
                Ok(())
            },
        )
    })?;
    report.warn(&written.warnings);
    Ok(written.count as u64)
}

#[derive(Deserialize)]
struct Indexed {
    indexed: u64,
    refused: Vec<Refused>,
    #[serde(default)]
    warnings: Vec<String>,
}

#[derive(Deserialize)]
pub(super) struct Refused {
    pub line: usize,
    pub detail: String,
}

fn send<P: Display>(
    remote: &Remote,
    records: impl Iterator<Item = Sourced<P>>,
    manner: Manner<'_>,
    report: &Report,
) -> Result<u64> {
    let (mut body, mut places) = (Vec::new(), Vec::new());
    for record in records {
        serde_json::to_writer(&mut body, &record.fields).map_err(Error::io)?;
        body.push(b'\n');
        places.push(record.place);
    }
    let mut path = format!("/v1/documents?skip_bad=true&keep_access={}", manner.keep_access);
    path.extend(manner.reason.map(|reason| format!("&reason={}", super::remote::encoded(reason))));
    let answer: Indexed = remote.call(Method::POST, &path, &[], &body)?;
    for refused in answer.refused {
        let place = places
            .get(refused.line.wrapping_sub(1))
            .ok_or_else(|| Error::io("the server refused a line that was not sent"))?;
        report.refuse(place, refused.detail);
    }
    report.warn(&answer.warnings);
    Ok(answer.indexed)
}
