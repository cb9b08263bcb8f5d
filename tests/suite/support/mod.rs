//! Ways to reach Stackgate from a test: as a library, as a command and as a server.

mod back_end;
mod certificates;
mod client;
mod cloud;
mod library;
mod process;
mod sharing;
mod socket;
mod solr;

use std::io::Read;
use std::path::PathBuf;

use serde_json::Value;

pub use back_end::{Collection, Data, is_solr, with_exact_facets, with_small_containers};
pub use certificates::Certificates;
pub use client::{Client, Reply, encoded};
pub use cloud::Cloud;
pub use library::Library;
pub use process::{ADMIN_KEY, Folder, Outcome, Process, Server};
pub use sharing::{assert_has, doc, matching, squeezed};
pub use socket::Socket;
pub use solr::{Core, Solr};

pub const NONE: [&str; 0] = [];

/// A file or folder among the real catalogues.
pub fn catalogue(name: &str) -> PathBuf {
    let folder =
        std::env::var_os("STACKGATE_CATALOGUES").expect("STACKGATE_CATALOGUES must name the catalogues' folder");
    std::path::absolute(folder).unwrap().join(name)
}

/// One of those files, which may be compressed.
pub fn text_of(name: &str) -> String {
    let (bytes, mut text) = (std::fs::read(catalogue(name)).unwrap(), String::new());
    match name.ends_with(".gz") {
        true => flate2::read::GzDecoder::new(&bytes[..]).read_to_string(&mut text).unwrap(),
        false => (&bytes[..]).read_to_string(&mut text).unwrap(),
    };
    text
}

pub fn json_lines(records: &[Value]) -> String {
    records.iter().map(|record| format!("{record}\n")).collect()
}

/// A JSON list of strings, sorted.
#[track_caller]
pub fn sorted(list: &Value) -> Vec<String> {
    let mut names: Vec<String> = serde_json::from_value(list.clone()).unwrap_or_else(|_| panic!("not a list: {list}"));
    names.sort();
    names
}

/// The ids in a search's JSON answer, sorted.
#[track_caller]
pub fn hit_ids(answer: &Value) -> Vec<String> {
    let hits = answer["hits"].as_array().unwrap_or_else(|| panic!("no hits in {answer}"));
    sorted(&hits.iter().map(|hit| hit["id"].clone()).collect())
}

#[track_caller]
pub fn assert_mentions(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "expected {part:?} in {message:?}");
    }
}

/// Waits for what a server does in its own time. The bound is only so that a failure ends.
#[track_caller]
pub fn eventually(what: &str, mut has_happened: impl FnMut() -> bool) {
    for _ in 0..6000 {
        if has_happened() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("it never came about that {what}");
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(bytes, flate2::Compression::default()).read_to_end(&mut packed).unwrap();
    packed
}

/// A program that `tests/interop/debian` has unpacked, or else the one on the PATH.
pub fn program(name: &str) -> std::process::Command {
    let unpacked = project("target/interop/debian/usr");
    let found = ["bin", "sbin"].iter().map(|folder| unpacked.join(folder).join(name)).find(|path| path.exists());
    std::process::Command::new(found.unwrap_or(name.into()))
}

/// A file or folder of the project.
pub fn project(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every file at or below a path that has this extension, with its text.
pub fn texts_under(path: &std::path::Path, extension: &str) -> Vec<(PathBuf, String)> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| texts_under(&entry.unwrap().path(), extension)).collect(),
        Err(_) if path.extension().is_some_and(|its| its == extension) => {
            vec![(path.to_owned(), std::fs::read_to_string(path).unwrap())]
        }
        Err(_) => Vec::new(),
    }
}

/// For a program that cannot be asked to pick its own.
pub fn free_address() -> String {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string()
}
