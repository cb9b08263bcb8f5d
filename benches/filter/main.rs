//! What access control costs. `cargo bench` runs it on 1,000,000 documents, and
//! `cargo bench --bench filter -- 20000` on fewer.

mod baseline;
mod corpus;
mod load;
mod searches;

use stackgate::{Config, Stackgate};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const DEFAULT_DOCUMENTS: usize = 1_000_000;

fn main() -> Outcome<()> {
    let size = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let documents = size.map_or(Ok(DEFAULT_DOCUMENTS), |size| size.parse())?;
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let data = scratch.path().join("data");

    load::index(scratch.path(), &data, corpus::records(documents))?;
    let baseline = baseline::Baseline::build(&scratch.path().join("baseline"), corpus::records(documents))?;
    let gate = Stackgate::open(&data, Config::from_toml("")?)?;
    searches::compare(&gate, &baseline)
}
