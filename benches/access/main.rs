//! What access control costs. `cargo bench` runs it on 1,000,000 documents, and
//! `cargo bench --bench access -- 20000` on fewer.

mod baseline;
mod corpus;
mod load;
mod reindex;
mod searches;
mod tree;

use std::path::Path;

use stackgate::{Config, Stackgate};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const DEFAULT_DOCUMENTS: usize = 1_000_000;

fn main() -> Outcome<()> {
    let size = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let documents = size.map_or(Ok(DEFAULT_DOCUMENTS), |size| size.parse())?;
    for part in [flat_catalogue, catalogue_in_a_tree] {
        part(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?.path(), documents)?;
    }
    Ok(())
}

fn flat_catalogue(scratch: &Path, documents: usize) -> Outcome<()> {
    let data = scratch.join("data");
    load::index(scratch, &data, corpus::records(documents))?;
    let baseline = baseline::Baseline::build(&scratch.join("baseline"), corpus::records(documents))?;
    searches::compare(&open(&data)?, &baseline)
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
