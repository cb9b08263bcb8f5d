//! Loading documents.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use stackgate::{Caller, Stackgate};

use crate::Outcome;
use crate::corpus::Record;
use crate::shared::server::heap_kilobytes;

const DOCUMENTS_PER_WRITE: usize = 200_000;
const SAMPLE_EVERY: Duration = Duration::from_millis(10);

pub fn put(gate: &Stackgate, documents: impl Iterator<Item = Value>) -> Outcome<()> {
    let mut documents = documents.peekable();
    while documents.peek().is_some() {
        gate.write(&Caller::indexer(), |batch| {
            documents.by_ref().take(DOCUMENTS_PER_WRITE).try_for_each(|each| batch.put(each))
        })?;
    }
    Ok(())
}

/// Through `stackgate index`, as an operator would.
pub fn index(scratch: &Path, data: &Path, records: impl Iterator<Item = Record>) -> Outcome<()> {
    let path = scratch.join("catalogue.jsonl");
    let mut file = BufWriter::new(File::create(&path)?);
    let mut count = 0;
    for record in records {
        writeln!(file, "{}", record.to_json())?;
        count += 1;
    }
    file.flush()?;

    let started = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_stackgate"));
    let mut child =
        command.current_dir(scratch).arg("index").arg("--data").arg(data).arg(&path).stdout(Stdio::null()).spawn()?;
    let mut peak = None;
    let status = loop {
        peak = peak.max(heap_kilobytes(&child));
        match child.try_wait()? {
            Some(status) => break status,
            None => std::thread::sleep(SAMPLE_EVERY),
        }
    };
    if !status.success() {
        return Err(format!("stackgate index ended with {status}").into());
    }
    let seconds = started.elapsed().as_secs_f64();
    let heap = peak.map_or("not measured on this system".to_owned(), |kilobytes| format!("{} MB", kilobytes / 1024));
    println!(
        "Indexing {count} documents ({} MB): {seconds:.1} s, {:.0} a second, peak heap {heap}",
        path.metadata()?.len() >> 20,
        f64::from(count) / seconds,
    );
    Ok(())
}
