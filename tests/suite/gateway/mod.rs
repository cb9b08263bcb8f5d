//! What only the Solr back end has. `tests/interop/gateway` runs the other modules on it.

mod collection;
mod existing_core;

use crate::support::Folder;

/// What `serve` says as it gives up.
#[track_caller]
fn refusal_to_serve(urls: &str, config: &str) -> String {
    let folder = Folder::new();
    folder.write("stackgate.toml", config);
    folder.run(&["serve", "--solr", urls, "--listen", "127.0.0.1:0"]).failure()
}

fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number}")).collect()
}
