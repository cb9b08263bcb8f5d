//! Writes that nobody searches between share a commit of the text index, and no reader can tell.

use serde_json::{Value, json};
use stackgate::{Caller, Config, ErrorCode, SearchRequest, Stackgate};

use crate::support::{Library, NONE, Server};

fn open(id: &str, title: &str) -> Value {
    json!({"id": id, "title_tesim": title, "visibility_ssi": "open"})
}

/// Nothing has searched it yet.
fn unsearched(ids: &[&str]) -> Library {
    let library = Library::new("");
    ids.iter().for_each(|id| _ = library.put([open(id, "Kelp")]).unwrap());
    library
}

fn found(library: &Library) -> Vec<String> {
    library.finds(&Caller::guest(), "kelp")
}

#[test]
fn unsearched_writes_make_fewer_segments_than_writes() {
    let ids = ["a", "b", "c", "d", "e", "f"];
    let directory = unsearched(&ids).close();
    let files = std::fs::read_dir(directory.path().join("text-index")).unwrap();
    let segments = files.filter(|file| file.as_ref().unwrap().path().extension().is_some_and(|end| end == "idx"));
    assert!((1..ids.len()).contains(&segments.count()));
}

#[test]
fn every_kind_of_read_sees_them_all() {
    let changed = || {
        let library = unsearched(&["closed", "kept", "replaced", "deleted"]);
        library.patch("closed", json!({"visibility": "restricted"}));
        library.put([open("replaced", "Otters")]).unwrap();
        library.gate.write(&Caller::indexer(), |batch| batch.delete("deleted")).unwrap();
        // This takes the key of the one that was deleted.
        library.put([open("later", "Urchins")]).unwrap();
        library
    };
    assert_eq!(found(&changed()), ["kept"]);
    assert_eq!(changed().gate.suggest(&Caller::guest(), "urc").unwrap(), ["urchins"]);
    assert_eq!(changed().gate.verify(&Caller::administrator()).unwrap().problems, NONE);
    assert_eq!(found(&Library::open(changed().close(), "")), ["kept"]);
}

#[test]
fn a_search_does_not_wait_for_a_write_under_way_nor_see_it() {
    let library = unsearched(&["a"]);
    let written = library.gate.write(&Caller::indexer(), |batch| {
        (0..300).try_for_each(|number| batch.put(open(&format!("n{number}"), "Kelp")))?;
        assert_eq!(found(&library), ["a"]);
        Ok(())
    });
    written.unwrap();
    assert_eq!(library.search(&SearchRequest::new("kelp")).total, 301);
}

#[test]
fn a_refused_write_of_any_size_takes_no_earlier_one_with_it() {
    for filler in [0, 40 << 20] {
        let library = unsearched(&["a", "b"]);
        let large = json!({"id": "c", "title_tesim": ["Kelp", &" ".repeat(filler)], "visibility_ssi": "open"});
        let refused = library.put([large, json!({"title_tesim": "No id"})]);
        assert_eq!(refused.unwrap_err().code(), ErrorCode::BadDocument);
        library.put([open("d", "Otters")]).unwrap();
        assert_eq!(found(&library), ["a", "b"]);
    }
}

#[test]
fn a_replay_that_cannot_write_leaves_the_index_for_the_next_try() {
    let server = Server::start("", &[open("a", "Kelp")]);
    assert_eq!(server.guest.finds("kelp"), ["a"]);
    let meta = server.folder.path("data/text-index/meta.json");
    let before_the_write = std::fs::read(&meta).unwrap();
    server.admin.push(&[open("b", "Kelp")]).ok();
    let folder = server.kill();
    std::fs::write(&meta, &before_the_write).unwrap();

    let lock = std::fs::File::create(meta.with_file_name(".tantivy-writer.lock")).unwrap();
    lock.lock().unwrap();
    let in_memory = Stackgate::open(folder.path("data"), Config::from_toml("").unwrap()).unwrap();
    assert_eq!(in_memory.search(&stackgate::Caller::guest(), &stackgate::SearchRequest::new("kelp")).unwrap().total, 2);
    drop(in_memory);
    assert_eq!(std::fs::read(&meta).unwrap(), before_the_write);
    lock.unlock().unwrap();
    assert_eq!(Server::start_in(folder).guest.finds("kelp"), ["a", "b"]);
}

#[test]
fn a_delete_by_query_and_a_restart_after_a_kill_see_them_all() {
    let server = Server::start("", &[]);
    ["a", "b"].iter().for_each(|id| _ = server.admin.push(&[open(id, "Kelp")]).ok());
    server.admin.send("POST", "/solr/core/update", json!({"delete": {"query": "id:b"}})).ok();
    server.admin.push(&[open("c", "Kelp")]).ok();
    assert_eq!(Server::start_in(server.kill()).guest.finds("kelp"), ["a", "c"]);
}
