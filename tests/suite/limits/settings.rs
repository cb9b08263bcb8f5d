//! Each limit on a request, set low: at it the request is answered, and one past it refused by name.

use serde_json::{Value, json};

use crate::support::{Client, Reply, Server, assert_mentions, encoded, gzipped, json_lines};

const LOW: &str = "
max_request_megabytes = 1
[limits]
small_body_megabytes = 0.25
unpacked_megabytes = 0.75
document_megabytes = 0.5
fields = 10
values = 50
solr_update_values = 200
json_depth = 5
xml_depth = 4
tree_depth = 3
query_kilobytes = 1
query_terms = 8
solr_query_kilobytes = 2
solr_query_terms = 64
query_depth = 4
scanning_terms = 3
pattern_kilobytes = 64
rows = 20
result_groups = 5
caller_groups = 6
";

type Ask = fn(&Client, usize) -> Reply;

fn post(client: &Client, body: impl AsRef<[u8]>) -> Reply {
    client.send_bytes("POST", "/v1/documents", body.as_ref())
}

fn search(client: &Client, query: String) -> Reply {
    client.send("POST", "/v1/search", json!({"q": query}))
}

fn padded(start: &str, end: &str, bytes: usize) -> String {
    format!("{start}{}{end}", " ".repeat(bytes - start.len() - end.len()))
}

fn numbered(pattern: &str, count: usize) -> Vec<String> {
    Vec::from_iter((0..count).map(|number| pattern.replace('#', &number.to_string())))
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

/// The setting, a size that is taken, one that is not, and the request of a size.
const ON_READS: [(&str, usize, usize, Ask); 13] = [
    ("small_body_megabytes", 1 << 18, (1 << 18) + 1, |to, n| to.send("POST", "/v1/search", padded("{", "}", n))),
    ("query_kilobytes", 1024, 1025, |to, n| search(to, padded("a", "b", n))),
    ("query_terms", 8, 9, |to, n| search(to, numbered("w#", n).join(" "))),
    ("query_depth", 4, 5, |to, n| search(to, nested("(", "a", ")", n))),
    ("query_depth", 3, 5, |to, n| to.ask_solr("c", &format!("select?fq={}", nested("(", "id:a", ")", n)))),
    ("scanning_terms", 3, 4, |to, n| search(to, numbered("title_tesim:*#e*", n).join(" OR "))),
    ("rows", 20, 21, |to, n| to.get(&format!("/v1/search?limit={n}"))),
    ("solr_query_kilobytes", 1024, 2049, |to, n| to.ask_solr("c", &format!("select?fq={}", padded("id:a", "id:b", n)))),
    ("solr_query_terms", 30, 65, |to, n| to.ask_solr("c", &format!("select?fq={}", numbered("id:w#", n).join(" ")))),
    ("pattern_kilobytes", 1, 200, |to, n| {
        to.ask_solr("c", &format!("select?facet=true & facet.field=topic_sim & facet.matches=(k.e.){{{n}}}"))
    }),
    ("result_groups", 5, 6, |to, n| to.ask_solr("c", &format!("select?group=true & group.field=id & rows={n}"))),
    ("caller_groups", 6, 7, |to, n| to.groups(&numbered("g#", n)).get("/v1/search")),
    ("json_depth", 2, 6, |to, n| {
        to.send("POST", "/v1/search", format!(r#"{{"q": {}}}"#, nested("[", "1", "]", n - 1)))
    }),
];

const ON_WRITES: [(&str, usize, usize, Ask); 10] = [
    ("max_request_megabytes", 1 << 20, (1 << 20) + 1, |to, n| post(to, padded(r#"{"id": "a"}"#, "", n))),
    ("unpacked_megabytes", 3 << 18, (3 << 18) + 1, |to, n| {
        post(to, gzipped(padded(r#"{"id": "a"}"#, "", n).as_bytes()))
    }),
    ("document_megabytes", 1 << 19, (1 << 19) + 1, |to, n| post(to, padded(r#"{"id": "a""#, "}", n))),
    ("document_megabytes", 1 << 18, 1 << 19, |to, n| post(to, format!("id,note_ss\na,\"x{}x\"\n", " ".repeat(n)))),
    ("fields", 10, 11, |to, n| {
        post(to, format!(r#"{{"id": "a", {}}}"#, numbered(r#""f#_ssi": "x""#, n - 1).join(",")))
    }),
    ("values", 45, 51, |to, n| to.push(&[json!({"id": "a", "topic_ssim": numbered("v#", n)})])),
    ("json_depth", 2, 6, |to, n| post(to, format!(r#"{{"id": "a", "f_ssim": {}}}"#, nested("[", "1", "]", n - 1)))),
    ("xml_depth", 4, 5, |to, n| {
        let values = nested(r#"<arr name="f_ssim">"#, "<str>x</str>", "</arr>", n - 3);
        post(to, format!(r#"<add><doc><str name="id">a</str>{values}</doc></add>"#))
    }),
    ("solr_update_values", 20, 201, |to, n| {
        let update = format!("[{}]", numbered(r#"{"id": "u#"}"#, n).join(","));
        to.header("Content-Type", "application/json").send("POST", "/solr/c/update", update)
    }),
    ("tree_depth", 3, 4, |to, n| {
        let link = |level: usize| json!({"id": format!("t{level}"), "access": {"parent": format!("t{}", level - 1)}});
        post(to, json_lines(&Vec::from_iter([json!({"id": "t0"})].into_iter().chain((1..=n).map(link)))))
    }),
];

fn assert_each_holds(client: &Client, cases: &[(&str, usize, usize, Ask)]) {
    let wrong = cases.iter().filter_map(|(setting, within, past, ask)| {
        let (taken, refused) = (ask(client, *within), ask(client, *past));
        let holds = taken.status == 200 && [400, 413].contains(&refused.status) && refused.text.contains(setting);
        (!holds).then(|| {
            format!("{setting}: {} {:.200}\nthen {} {:.200}", taken.status, taken.text, refused.status, refused.text)
        })
    });
    assert_eq!(Vec::from_iter(wrong).join("\n"), "");
}

fn records(prefix: &str, count: usize, visibility: &str) -> Vec<Value> {
    let record = |id: String| json!({"id": id, "title_tesim": format!("kelp {id}e"), "topic_sim": id, "visibility_ssi": visibility});
    numbered(&format!("{prefix}#"), count).into_iter().map(record).collect()
}

#[test]
fn a_write_at_each_limit_is_taken_and_one_past_it_refused_by_name() {
    assert_each_holds(&Server::start(LOW, &[]).admin, &ON_WRITES);
}

#[test]
fn a_read_meets_each_limit_at_the_same_size_whatever_is_hidden() {
    let server = Server::start(LOW, &records("open", 8, "open"));
    let reader = server.user("ann");
    let answers = || ON_READS.map(|(_, within, past, ask)| [within, past].map(|size| ask(&reader, size).comparable()));
    assert_each_holds(&reader, &ON_READS);
    let before = answers();
    server.admin.push(&records("hidden", 300, "restricted")).ok();
    assert_eq!(answers(), before);
}

#[test]
fn a_search_that_takes_too_long_is_stopped() {
    let server = Server::start("limits.query_seconds = 0.001", &records("open", 2000, "open"));
    let costly = numbered("*#*", 200).join(" OR ");
    let reply = server.guest.get(&format!("/v1/search?q={}", encoded(&costly)));
    assert_mentions(&reply.problem(503, "timed_out"), &["limits.query_seconds"]);
    server.guest.get("/v1/documents/open1").ok();
}

#[test]
fn a_limit_that_is_misspelt_or_makes_no_sense_is_refused_with_its_line() {
    for (line, cause) in
        [("rwos = 5", "`rows`"), ("rows = 0", "above 0"), ("rows = 1.5", "whole"), ("json_depth = 9999", "127")]
    {
        let error = stackgate::Config::from_toml(&format!("[limits]\n{line}")).unwrap_err();
        assert_mentions(&error.to_string(), &["2", cause]);
    }
}
