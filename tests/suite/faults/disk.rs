//! A disk that refuses writes: by a limit on the size of files, and by being full.

use std::process::Command;

use rlimit::{INFINITY, Resource, prlimit};
use serde_json::{Value, json};

use crate::support::{Folder, NONE, Server, assert_mentions, eventually};

fn open(id: &str) -> Value {
    json!({"id": id, "title_tesim": "Kelp", "visibility_ssi": "open"})
}

fn assert_sound(server: &Server, expected: &[&str]) {
    assert_eq!(server.guest.finds("kelp"), expected);
    assert_eq!(server.admin.get("/v1/verify").ok()["problems"], json!([]));
}

fn write_when_there_is_room(server: &Server, id: &str) {
    eventually("writes resumed", || server.admin.push(&[open(id)]).status == 200);
}

#[test]
fn while_every_write_fails_searches_go_on_and_afterwards_writes_resume() {
    // With no search yet, the text index's commit is owed when the disk fails.
    let server = Server::start("", &[open("a"), open("b")]);
    let limit_files = |bytes| {
        prlimit(server.processes[0].id() as i32, Resource::FSIZE, Some((bytes, INFINITY)), None).unwrap();
    };
    limit_files(0);
    for refused in [server.admin.push(&[open("c")]), server.admin.patch("a", json!({"visibility": "restricted"}))] {
        assert_mentions(&refused.problem(507, "cannot_write"), &["disk is full", "not acknowledged"]);
    }
    assert_eq!(server.guest.finds("kelp"), ["a", "b"]);
    server.guest.get("/readyz").ok();

    limit_files(INFINITY);
    server.admin.patch("a", json!({"visibility": "restricted"})).ok();
    write_when_there_is_room(&server, "d");
    assert_sound(&server, &["b", "d"]);
    assert_sound(&Server::start_in(server.kill()), &["b", "d"]);
}

/// A server that alone sees these folders of its data on small file systems of their own.
struct Cramped {
    server: Server,
    folders: &'static [&'static str],
}

impl Cramped {
    fn start(folders: &'static [&'static str]) -> Self {
        let folder = Folder::new();
        folder.write("records.jsonl", crate::support::json_lines(&["a", "b", "c"].map(open)));
        folder.run(&["index", "records.jsonl", "--data", "data"]).ok();
        let moves = folders.iter().map(|path| {
            format!(
                "cp -a {path} kept && mount -t tmpfs -o size=8m tmpfs {path} && cp -a kept/. {path} && rm -r kept && "
            )
        });
        let mut command = Command::new("unshare");
        command.args(["-rm", "sh", "-c", &(moves.collect::<String>() + r#"exec "$@""#), "sh"]);
        command.args([env!("CARGO_BIN_EXE_stackgate"), "serve", "--data", "data"]).current_dir(folder.path(""));
        Self { server: Server::running(folder, command, 1), folders }
    }

    fn fillers(&self) -> impl Iterator<Item = String> {
        self.folders.iter().map(|path| format!("/proc/{}/cwd/{path}/filler", self.server.processes[0].id()))
    }

    fn fill(&self) {
        for filler in self.fillers() {
            let error = std::fs::write(filler, vec![1; 9 << 20]).unwrap_err();
            assert_eq!(error.kind(), std::io::ErrorKind::StorageFull);
        }
    }

    fn make_room(&self) {
        self.fillers().for_each(|filler| std::fs::remove_file(filler).unwrap());
    }
}

#[test]
#[ignore = "needs user namespaces"]
fn a_full_disk_refuses_writes_clearly_until_there_is_room() {
    let cramped = Cramped::start(&["data"]);
    let server = &cramped.server;
    cramped.fill();
    let large = Vec::from_iter((0..500).map(|number| open(&format!("refused-{number}"))));
    server.admin.push(&large).problem(507, "cannot_write");
    server.admin.get("/v1/backup").problem(507, "cannot_write");
    assert_eq!(server.guest.finds("kelp"), ["a", "b", "c"]);
    assert_mentions(&server.log(), &["cannot_write", "full"]);

    cramped.make_room();
    write_when_there_is_room(server, "d");
    assert_sound(server, &["a", "b", "c", "d"]);
}

#[test]
#[ignore = "needs user namespaces"]
fn a_revocation_that_the_store_took_and_the_indexes_could_not_is_in_force() {
    let cramped = Cramped::start(&["data/text-index", "data/access-index"]);
    let server = &cramped.server;
    assert_eq!(server.guest.finds("kelp"), ["a", "b", "c"]);
    cramped.fill();
    server.admin.push(&[json!({"id": "a", "title_tesim": "Kelp, withdrawn"})]).ok();
    assert_eq!(server.guest.finds("kelp"), ["b", "c"]);
    assert_mentions(&server.admin.get("/metrics").text, &["stackgate_index_in_memory 1"]);

    server.admin.patch("b", json!({"visibility": "restricted"})).ok();
    server.admin.send("DELETE", "/v1/documents/c", "").ok();
    assert_eq!(server.guest.sees(), NONE);
    for id in ["a", "b", "c"] {
        server.guest.get(&format!("/v1/documents/{id}")).problem(404, "not_found");
    }
    server.admin.push(&[open("refused")]).problem(507, "cannot_write");

    cramped.make_room();
    write_when_there_is_room(server, "d");
    assert_sound(server, &["d"]);
    assert_eq!(server.admin.finds("withdrawn"), ["a"]);
    assert_mentions(&server.admin.get("/metrics").text, &["stackgate_index_in_memory 0"]);
}
