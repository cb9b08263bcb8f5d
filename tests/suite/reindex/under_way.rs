//! A reindex that other things happen to.

use serde_json::json;

use super::behind;
use crate::support::{Server, doc};

const WORKS: u64 = 6000;

#[test]
fn a_reindex_runs_beside_searches_and_overwrites_no_newer_write() {
    let server = behind(WORKS);
    let (admin, id) = (&server.admin, |from_end| format!("w{}", WORKS - from_end));
    let job = admin.start_reindex(json!({"template": "set"}));
    let patches = [
        json!({"id": id(1), "patch": {"add": [{"user": "zoe", "role": "read"}]}}),
        json!({"id": id(2), "patch": {"templates": []}}),
    ];
    admin.send("POST", "/v1/access", json!(patches)).ok();
    assert_eq!(admin.job(&job)["state"], "running", "the job ended before the write, so this shows nothing");
    admin.push(&[json!({"id": id(3), "title_tesim": "Newer"}), doc("added", json!({"templates": ["set"]}))]).ok();
    admin.send("DELETE", &format!("/v1/documents/{}", id(4)), "").ok();
    let progress = std::cell::Cell::new((0, 0));
    let finished = admin.job_when(&job, |job| {
        let now = (job["done"].as_u64().unwrap(), server.user("new").total(""));
        let before = progress.replace(now);
        assert!(before.0 <= now.0 && before.1 <= now.1, "went back from {before:?} to {now:?}");
        false
    });
    assert_eq!(finished["state"], "done");
    assert_eq!(server.user("zoe").sees(), [id(1)]);
    assert_eq!(server.user("new").finds("newer"), [id(3)]);
    // One work left and one was deleted; one was added, and there is the set.
    assert_eq!(["old", "new"].map(|name| server.user(name).total("")), [0, WORKS]);
}

#[test]
fn a_reindex_finishes_after_a_kill_and_a_restart() {
    let server = behind(WORKS);
    let job = server.admin.start_reindex(json!({"template": "set"}));
    server.admin.job_when(&job, |job| job["done"] != 0);
    let folder = server.kill();
    let left = match folder.0.collection() {
        Some(collection) => collection.count("a_edit_user:old"),
        None => {
            let store = rusqlite::Connection::open(folder.path("data/store.sqlite")).unwrap();
            let left = "SELECT count(*) FROM documents WHERE access LIKE '%\"old\"%'";
            store.query_row(left, [], |row| row.get::<_, u32>(0)).unwrap().into()
        }
    };
    assert!((1..WORKS).contains(&left), "{left} works were left, so the kill did not come in mid-job");
    let server = Server::start_in(folder);
    let job = server.admin.finished(&job);
    assert_eq!([&job["done"], &job["total"], &job["changes"]["works"]], [WORKS; 3]);
    assert_eq!(["old", "new"].map(|name| server.user(name).total("")), [0, WORKS + 1]);
    assert_eq!(server.admin.get("/v1/verify").ok()["problems"], json!([]));
}
