//! `rebuild` and `verify`

use std::{fs, thread};

use serde_json::{Value, json};

use crate::support::{NONE, Server, assert_mentions, doc, sorted};

const MOST_ROUNDS: u64 = 2000;

fn open(id: &str) -> Value {
    json!({"id": id, "title_tesim": "Kelp", "note_tesim": "Donor", "access": {"visibility": "open"}})
}

fn edit_store(server: &Server, statements: &str) {
    let store = rusqlite::Connection::open(server.folder.path("data/store.sqlite")).unwrap();
    store.execute_batch(statements).unwrap();
}

#[test]
fn a_rebuild_takes_up_the_edited_configuration_and_no_request_fails() {
    let server = Server::start("", &(0..500).map(|n| open(&n.to_string())).collect::<Vec<_>>());
    assert_eq!(server.guest.total("q=note_tesim:donor"), 500);
    let edited = "[roles]\nauditor = [\"discover\"]\n[fields]\n\"note_*\" = { requires = \"manage\" }";
    server.folder.write("stackgate.toml", edited);
    let (guest, admin) = (&server.guest, &server.admin);
    let written = thread::scope(|scope| {
        let rebuild = scope.spawn(|| server.run(&["rebuild"]).ok());
        let searches = scope.spawn(|| (0..60).for_each(|_| assert!(guest.total("q=kelp") >= 500)));
        let mut written = 0;
        while written == 0 || (written < MOST_ROUNDS && !rebuild.is_finished()) {
            admin.push(&[open(&format!("new-{written}"))]).ok();
            written += 1;
            assert_eq!(guest.total("q=kelp"), 500 + written);
        }
        searches.join().unwrap();
        assert_mentions(&rebuild.join().unwrap(), &["Rebuilt"]);
        written
    });
    assert_eq!([guest, admin].map(|caller| caller.total("q=note_tesim:donor")), [0, 500 + written]);
    admin.patch("0", json!({"add": [{"user": "al", "role": "auditor"}]})).ok();
    assert_mentions(&server.run(&["verify"]).ok(), &["agree"]);
}

#[test]
fn a_rebuild_with_a_bad_configuration_or_without_the_admin_key_changes_nothing() {
    let server = Server::start("", &[open("a")]);
    server.with_scopes(&["index"]).send("POST", "/v1/rebuild", "").forbidden();
    server.user("ann").get("/v1/verify").forbidden();
    server.folder.write("stackgate.toml", "time_zone = \"UTC\"");
    assert_mentions(&server.admin.send("POST", "/v1/rebuild", "").problem(400, "bad_request"), &["time_zone"]);
    assert_eq!(server.guest.finds("kelp"), ["a"]);
}

#[test]
fn sound_indexes_verify_and_rebuild_with_or_without_a_server() {
    let server = super::behind(2);
    server.admin.push(&[doc("child", json!({"parent": "w0", "embargo": {"until": "2999-01-01"}}))]).ok();
    server.admin.push(&[doc("orphan", json!({"parent": "w1"}))]).ok();
    server.admin.send("DELETE", "/v1/documents/w1", "").ok();
    let [verified, rebuilt] = server.prints_both_ways([&["verify"], &["rebuild"]]);
    assert_eq!(verified, "The indexes agree with the store on 4 documents\n");
    assert_mentions(&rebuilt, &["4 documents"]);
}

#[test]
fn verify_reports_each_edit_made_behind_the_indexes_and_rebuild_mends_them() {
    let ids = ["retitled", "closed", "dropped", "untouched"];
    let server = Server::start("", &[&ids.map(open)[..], &[doc("model", json!({}))]].concat());
    // Otherwise the next opening would replay these writes from the store, edits and all.
    server.run(&["rebuild"]).ok();
    let key = |id| format!("(SELECT key FROM documents WHERE id = '{id}')");
    let (model, retitled, dropped) = (key("model"), key("retitled"), key("dropped"));
    let edits = format!(
        "UPDATE bodies SET fields = (SELECT fields FROM bodies WHERE key = {model}) WHERE key = {retitled};
         UPDATE documents SET access = (SELECT access FROM documents WHERE id = 'model') WHERE id = 'closed';
         DELETE FROM bodies WHERE key = {dropped}; DELETE FROM documents WHERE id = 'dropped';"
    );
    edit_store(&server, &edits);
    let remote = server.run(&["verify"]);
    let folder = server.kill();
    for outcome in [remote, folder.run(&["verify", "--data", "data"])] {
        assert_eq!(outcome.code, Some(1), "{outcome:?}");
        assert_mentions(&outcome.stdout, &["retitled", "other fields", "closed", "other access", "not in the store"]);
        assert!(!outcome.stdout.contains("untouched"), "{outcome:?}");
    }
    folder.run(&["rebuild", "--data", "data"]).ok();
    let server = Server::start_in(folder);
    server.run(&["verify"]).ok();
    assert_eq!(server.guest.finds("kelp"), ["untouched"]);
}

#[test]
fn verify_reports_a_damaged_index_file() {
    let server = Server::start("", &[open("a")]);
    server.run(&["rebuild"]).ok();
    let (mut directories, mut damaged) = (vec![server.folder.path("data/text-index")], 0);
    while let Some(directory) = directories.pop() {
        for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                directories.push(path);
            } else if path.extension().is_some_and(|extension| extension == "pos") {
                let mut bytes = fs::read(&path).unwrap();
                bytes[1] ^= 0xff;
                fs::write(path, bytes).unwrap();
                damaged += 1;
            }
        }
    }
    assert!(damaged > 0);
    let outcome = server.run(&["verify"]);
    assert_eq!(outcome.code, Some(1), "{outcome:?}");
    assert_mentions(&outcome.stdout, &[".pos", "damaged"]);
    let folder = server.kill();
    assert_mentions(&folder.run(&["verify", "--data", "data"]).ok(), &["text-index", "made again"]);
    assert_eq!(sorted(&Server::start_in(folder).admin.get("/v1/verify").ok()["problems"]), NONE);
}
