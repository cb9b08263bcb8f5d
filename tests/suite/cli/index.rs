//! `stackgate index`

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::{Folder, NONE, Outcome, Server, assert_mentions, hit_ids};

fn gzipped(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn stored(folder: &Folder) -> Vec<String> {
    hit_ids(&folder.run(&["search", "--json", "--user", "root", "--group", "admin"]).json())
}

#[test]
fn every_format_is_read_into_a_directory_or_a_server() {
    let server = Server::start("", &[]);
    let files = [
        ("object.json", b"{\n  \"id\": \"a\"\n}\n".to_vec()),
        ("array.json", br#"[{"id": "b"}, {"id": "c"}]"#.to_vec()),
        ("lines.jsonl", b"{\"id\": \"d\"}\n{\"id\": \"e\"}\n".to_vec()),
        ("solr.json", br#"{"responseHeader": {}, "response": {"numFound": 1, "docs": [{"id": "f"}]}}"#.to_vec()),
        ("lines.jsonl.gz", gzipped("{\"id\": \"g\"}\n{\"id\": \"h\"}\n")),
    ];
    let mut arguments = vec!["index"];
    for (name, content) in &files {
        server.folder.write(name, content);
        arguments.push(name);
    }
    for outcome in [server.folder.run(&arguments), server.run(&arguments)] {
        assert_mentions(&outcome.ok(), &["8 documents", "0 refused"]);
    }
    assert_eq!(stored(&server.folder).concat(), "abcdefgh");
    assert_eq!(server.admin.sees().concat(), "abcdefgh");
}

#[test]
fn a_dash_reads_standard_input_plain_or_gzipped() {
    let folder = Folder::new();
    let index = |input: &[u8]| Outcome::of(&mut folder.command(&["index", "-"]), input);
    index(br#"{"id": "a"}"#).ok();
    index(&gzipped(r#"[{"id": "b"}]"#)).ok();
    assert_mentions(&index(b"\n{}").failure(), &["standard input:2:", "`id`"]);
    assert_eq!(stored(&folder), ["a", "b"]);
}

#[test]
fn bad_records_are_reported_by_file_and_line_and_the_good_ones_are_kept() {
    let server = Server::start("", &[]);
    let lines =
        [r#"{"id": "a"}"#, r#"{"id": "broken", "#, "", r#"{"id": "x", "visibility_ssi": "opne"}"#, r#"{"id": "b"}"#];
    server.folder.write("one.jsonl", lines.join("\n"));
    server
        .folder
        .write("two.json", "[\n{\"id\": \"c\"},\n{\"id\": \"y\", \"year_isi\": \"soon\"},\n{\"id\": \"d\"}\n]");
    let arguments = ["index", "one.jsonl", "two.json"];
    for outcome in [server.folder.run(&arguments), server.run(&arguments)] {
        assert_mentions(&outcome.stdout, &["4 documents", "3 refused"]);
        assert_mentions(&outcome.failure(), &["one.jsonl:2:", "one.jsonl:4:", "mean `open`", "two.json:3:", "`soon`"]);
    }
    assert_eq!(stored(&server.folder), ["a", "b", "c", "d"]);
    assert_eq!(server.admin.sees(), ["a", "b", "c", "d"]);
}

#[test]
fn a_truncated_gzip_file_is_a_failure() {
    let (folder, whole) = (Folder::new(), gzipped("{\"id\": \"a\"}\n{\"id\": \"b\"}\n"));
    folder.write("cut.gz", &whole[..whole.len() - 6]);
    assert_mentions(&folder.run(&["index", "cut.gz"]).failure(), &["cut.gz"]);
}

#[test]
fn a_missing_file_stops_the_command_before_anything_is_written() {
    let folder = Folder::new();
    folder.write("here.json", r#"{"id": "a"}"#);
    assert_mentions(&folder.run(&["index", "--data", "data", "here.json", "absent.json"]).failure(), &["absent.json"]);
    assert!(!folder.path("data").exists());
}

#[test]
fn keep_access_and_warnings_work_on_a_directory_and_on_a_server() {
    let server = Server::start("", &[]);
    server.folder.write("first.json", r#"{"id": "a", "access": {"grants": [{"group": "public", "role": "read"}]}}"#);
    server.folder.write("second.json", r#"{"id": "a", "title_tesim": "Kelp"}"#);
    for is_remote in [false, true] {
        let run = |arguments: &[&str]| if is_remote { server.run(arguments) } else { server.folder.run(arguments) };
        assert_mentions(&run(&["index", "first.json"]).stderr, &["warning", "`restricted`", "`public`"]);
        run(&["index", "--keep-access", "second.json"]).ok();
        assert_eq!(hit_ids(&run(&["search", "--json", "kelp"]).json()), ["a"]);
    }
}

#[test]
fn a_served_directory_points_to_url_and_a_missing_key_to_its_variable() {
    let server = Server::start("", &[]);
    server.folder.write("records.json", r#"{"id": "a"}"#);
    assert_mentions(&server.folder.run(&["index", "--data", "data", "records.json"]).failure(), &["--url"]);
    assert_mentions(&server.folder.run(&["index", "--url", &server.url, "records.json"]).failure(), &["STACKGATE_KEY"]);
    assert_eq!(server.admin.sees(), NONE);
}
