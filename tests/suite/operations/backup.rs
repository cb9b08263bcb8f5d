//! `stackgate backup` and `restore`.

use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;

use super::{assert_is_furnished, furnish, portrait};
use crate::support::{Folder, Server, assert_mentions};

fn restored(from: &Server, backup: &str) -> Server {
    let folder = Folder::new();
    folder.run(&["restore", from.folder.path(backup).to_str().unwrap(), "--data", "data"]).ok();
    Server::start_in(folder)
}

#[test]
fn a_backup_of_a_running_server_restores_everything() {
    let server = Server::start("", &[]);
    let (token, key) = (furnish(&server.admin), server.new_key(&["search"]));
    let (before, trail) = (portrait(&server, &token), server.admin.get("/v1/audit").ok());
    assert_is_furnished(&before);
    assert_mentions(&server.run(&["backup", "over-http"]).ok(), &["5 documents"]);
    server.folder.run(&["backup", "from-files", "--data", "data"]).ok();
    server.admin.send("DELETE", "/v1/documents/thesis", "").ok();
    for backup in ["over-http", "from-files"] {
        let header = std::fs::read(server.folder.path(backup).join("store.sqlite")).unwrap();
        assert_eq!(header[18], 1, "a file in WAL mode cannot be restored from a read-only folder");
        let copy = restored(&server, backup);
        assert!(copy.folder.path("data/store.sqlite-wal").exists());
        assert_eq!(portrait(&copy, &token), before, "{backup}");
        assert_eq!(copy.admin.get("/v1/audit").ok(), trail);
        copy.guest.key(&key).get("/v1/search").ok();
        #[cfg(unix)]
        assert_eq!(std::os::unix::fs::MetadataExt::mode(&server.folder.path(backup).metadata().unwrap()) & 0o077, 0);
    }
}

#[test]
fn a_backup_made_during_writes_holds_each_whole_or_not_at_all() {
    let (server, is_done) = (Server::start("", &[]), AtomicBool::new(false));
    let batch = |number: usize| Vec::from_iter((0..50).map(|part| json!({"id": format!("{number}-{part}")})));
    server.admin.push(&batch(0)).ok();
    let outcome = std::thread::scope(|scope| {
        let numbers = (1..).take_while(|_| !is_done.load(Ordering::Relaxed));
        scope.spawn(|| numbers.for_each(|number| _ = server.admin.push(&batch(number)).ok()));
        let outcome = server.run(&["backup", "copy"]);
        is_done.store(true, Ordering::Relaxed);
        outcome
    });
    outcome.ok();
    let copy = restored(&server, "copy");
    let total = copy.admin.total("");
    assert!(total > 0 && total.is_multiple_of(50), "{total}");
    assert_eq!(copy.admin.get("/v1/verify").ok()["problems"], json!([]));
}

#[test]
fn nothing_is_overwritten_and_a_damaged_backup_makes_no_directory_to_serve() {
    let server = Server::start("", &[json!({"id": "a"})]);
    let (folder, store) = (&server.folder, server.folder.path("copy/store.sqlite"));
    server.run(&["backup", "copy"]).ok();
    assert_mentions(&server.run(&["backup", "copy"]).failure(), &["copy", "already"]);
    assert_mentions(&folder.run(&["restore", "copy", "--data", "data"]).failure(), &["data", "already"]);
    assert_mentions(&folder.run(&["restore", "nowhere", "--data", "new"]).failure(), &["no backup here"]);

    let whole = std::fs::read(&store).unwrap();
    std::fs::write(&store, &whole[..whole.len() / 2]).unwrap();
    assert_mentions(&folder.run(&["restore", "copy", "--data", "new"]).failure(), &["copy"]);
    assert!(!folder.path("new/store.sqlite").exists());
    assert_eq!(server.admin.sees(), ["a"]);
}
