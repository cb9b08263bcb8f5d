//! What access control costs. `cargo bench` runs it on 1,000,000 documents, and
//! `cargo bench --bench access -- 20000` on fewer. `-- http` runs only the parts on JWTs and on Solr's format.

mod baseline;
mod corpus;
mod load;
mod reindex;
mod searches;
#[path = "../shared/mod.rs"]
mod shared;
mod solr_format;
mod tokens;
mod tree;

use std::path::Path;

use stackgate::{Config, Stackgate};

use shared::Outcome;

type Part = fn(&Path, usize) -> Outcome<()>;

const DEFAULT_DOCUMENTS: usize = 1_000_000;

fn main() -> Outcome<()> {
    let arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let (only_http, size): (Vec<_>, Vec<_>) = arguments.partition(|argument| argument == "http");
    let documents = size.first().map_or(Ok(DEFAULT_DOCUMENTS), |size| size.parse())?;
    let parts: &[Part] = if only_http.is_empty() { &[flat_catalogue, catalogue_in_a_tree] } else { &[http_alone] };
    for part in parts {
        part(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?.path(), documents)?;
    }
    Ok(())
}

fn flat_catalogue(scratch: &Path, documents: usize) -> Outcome<()> {
    let data = scratch.join("data");
    load::index(scratch, &data, corpus::records(documents))?;
    let baseline = baseline::Baseline::build(&scratch.join("baseline"), corpus::records(documents))?;
    searches::compare(&open(&data)?, &baseline)?;
    over_http(scratch, &data)
}

fn http_alone(scratch: &Path, documents: usize) -> Outcome<()> {
    let data = scratch.join("data");
    load::index(scratch, &data, corpus::records(documents))?;
    over_http(scratch, &data)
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
