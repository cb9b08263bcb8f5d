//! `stackgate search`

use serde_json::{Value, json};

use crate::support::{Folder, Server, assert_mentions, hit_ids};

fn server() -> Server {
    let documents = [
        json!({"id": "map", "title_tesim": ["Kelp beds"], "topic_ssim": ["Sea"], "visibility_ssi": "open"}),
        json!({"id": "notes", "title_tesim": ["Kelp notes"], "topic_ssim": ["Sea"], "visibility_ssi": "campus"}),
        json!({"id": "draft", "title_tesim": ["Kelp\n\u{1b}[2J"], "read_access_group": ["x,y"]}),
        json!({"id": "diary", "title_tesim": ["Kelp diary"], "read_access_user": ["ann lee"]}),
    ];
    Server::start("[groups.campus]\nnetworks = ['192.0.2.0/24']", &documents)
}

#[test]
fn json_is_the_http_answer_for_the_caller_that_the_options_describe() {
    let server = server();
    let cases = [
        (vec![], &server.guest, "map"),
        (vec!["--user", "ann lee"], &server.user("ann lee"), "diary map"),
        (vec!["--user", "bob", "--group", "x,y", "--group", "z"], &server.user("bob").groups(&["x,y"]), "draft map"),
        (vec!["--ip", "192.0.2.7"], &server.admin.address("192.0.2.7"), "map notes"),
    ];
    let answers: [(Vec<&str>, Value); 4] = cases.map(|(caller, client, expected)| {
        let answer = client.get("/v1/search?q=kelp&facet=topic_ssim&highlight=true&sort=id+desc").ok();
        assert_eq!(hit_ids(&answer).join(" "), expected);
        let search = vec!["search", "kelp", "--json", "--facet", "topic_ssim", "--highlight", "--sort", "id desc"];
        let arguments = [search, caller].concat();
        assert_eq!(server.run(&arguments).json(), answer, "{arguments:?} with --url");
        (arguments, answer)
    });
    let folder = server.kill();
    for (arguments, answer) in answers {
        assert_eq!(folder.run(&[&arguments[..], &["--data", "data"]].concat()).json(), answer, "{arguments:?}");
    }
}

#[test]
fn the_table_gives_the_total_one_row_for_each_hit_and_the_facets() {
    let server = server();
    let arguments = ["search", "kelp", "--user", "bob", "--group", "x,y", "--facet", "topic_ssim"];
    let table = server.run(&arguments).ok();
    let row = |word: &str| table.lines().find(|line| line.contains(word)).unwrap_or_else(|| panic!("{word}: {table}"));
    assert_eq!(table.lines().next(), Some("2 matches"));
    assert_mentions(row("map"), &["open", "Kelp beds"]);
    assert_mentions(row("draft"), &["restricted", "[2J"]);
    assert_mentions(row("Sea"), &["1"]);
    assert!(!table.contains('\u{1b}'), "a title can drive the terminal: {table:?}");
    assert_eq!(server.kill().run(&[&arguments[..], &["--data", "data"]].concat()).ok(), table);
}

#[test]
fn no_match_is_a_success_and_a_bad_query_is_a_failure() {
    let server = server();
    assert_eq!(server.folder.run(&["search", "--url", &server.url, "otters"]).ok().trim(), "0 matches");
    assert_mentions(&server.run(&["search", "kelp (beds"]).failure(), &["column 6"]);
    assert_mentions(&server.kill().run(&["search", "--data", "data", "kelp (beds"]).failure(), &["column 6"]);
}

#[test]
fn a_mistyped_directory_is_not_taken_for_an_empty_index() {
    let folder = Folder::new();
    assert_mentions(&folder.run(&["search", "--data", "dtaa"]).failure(), &["dtaa", "stackgate index"]);
    assert!(!folder.path("dtaa").exists());
}
