//! What access control costs. `cargo bench` runs it on 1,000,000 documents, and
//! `cargo bench --bench access -- 20000` on fewer. `-- http` runs only the parts on JWTs and on Solr's format.
//! `-- flood` and `-- soak` run those instead.

mod baseline;
mod corpus;
mod flood;
mod load;
mod reindex;
mod searches;
#[path = "../shared/mod.rs"]
mod shared;
mod soak;
mod solr_format;
mod tokens;
mod tree;

use std::path::{Path, PathBuf};
use std::time::Duration;

use stackgate::{Config, Stackgate};

use shared::Outcome;

type Part = fn(&Path, usize) -> Outcome<()>;

const DEFAULT_DOCUMENTS: usize = 1_000_000;

fn main() -> Outcome<()> {
    let arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let (size, named): (Vec<_>, Vec<_>) = arguments.partition(|argument| argument.starts_with(char::is_numeric));
    let documents = size.first().map_or(Ok(DEFAULT_DOCUMENTS), |size| size.parse())?;
    let parts: &[Part] = match Vec::from_iter(named.iter().map(String::as_str))[..] {
        [] => &[flat_catalogue, catalogue_in_a_tree],
        ["http"] => &[http_alone],
        ["flood"] => &[|scratch, documents| flood::run(scratch, &loaded(scratch, documents)?, length(20.0)?)],
        ["soak"] => &[|scratch, documents| soak::run(scratch, &loaded(scratch, documents)?, documents, length(600.0)?)],
        _ => return Err("expected a number of documents, and one of `http`, `flood` and `soak`".into()),
    };
    for part in parts {
        part(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?.path(), documents)?;
    }
    Ok(())
}

/// `STACKGATE_SECONDS` takes the place of the usual length.
fn length(usual_seconds: f64) -> Outcome<Duration> {
    Ok(Duration::try_from_secs_f64(
        std::env::var("STACKGATE_SECONDS").map_or(Ok(usual_seconds), |given| given.parse())?,
    )?)
}

fn loaded(scratch: &Path, documents: usize) -> Outcome<PathBuf> {
    let data = scratch.join("data");
    load::index(scratch, &data, corpus::records(documents)).map(|()| data)
}

fn flat_catalogue(scratch: &Path, documents: usize) -> Outcome<()> {
    let data = loaded(scratch, documents)?;
    let baseline = baseline::Baseline::build(&scratch.join("baseline"), corpus::records(documents))?;
    searches::compare(&open(&data)?, &baseline)?;
    over_http(scratch, &data)
}

fn http_alone(scratch: &Path, documents: usize) -> Outcome<()> {
    over_http(scratch, &loaded(scratch, documents)?)
}

fn over_http(scratch: &Path, data: &Path) -> Outcome<()> {
    tokens::compare(scratch, data)?;
    solr_format::compare(scratch, data)
}

fn catalogue_in_a_tree(scratch: &Path, documents: usize) -> Outcome<()> {
    // Closing waits for merges, which would otherwise share the processor with what is timed.
    let tree = tree::Tree::load(&open(scratch)?, documents)?;
    let gate = open(scratch)?;
    tree.compare_grants(&gate)?;
    tree.compare_holders(&gate)?;
    reindex::compare(&gate, documents)
}

fn open(data: &Path) -> Outcome<Stackgate> {
    Ok(Stackgate::open(data, Config::from_toml("")?)?)
}
