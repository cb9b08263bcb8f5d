//! Runs each `sh` block of the manual, and the examples in `--help`. The profiles' transcripts have their own test.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use super::{blocks, pages};
use crate::support::{
    ADMIN_KEY, Cloud, Collection, Core, Folder, Outcome, Server, free_address, gzipped, json_lines, project,
};

/// These build and test the project, so `.ci/run` runs them, the benchmarks at a small size. It only compiles the fuzzer.
const BUILDING: [&str; 4] = ["cargo ", "fuzz/run ", "STACKGATE_CATALOGUES=", "STACKGATE_UPDATE_SCHEMAS="];

/// A server goes into the background until the block ends, and any answer but a success fails it.
const PRELUDE: &str = r#"
set -euo pipefail
trap 'if [[ -e server.pid ]]; then kill -9 "$(<server.pid)"; rm server.pid; fi' EXIT
curl() { command curl --silent --show-error --fail-with-body --noproxy '*' --retry-connrefused --retry 100 --retry-delay 1 "$@"; }
stackgate() {
  if [[ $1 == serve || $* == demo ]]; then
    "$BINARY" "$@" --listen "$FREE" >/dev/null 2>>server.log &
    echo $! >server.pid
    curl "http://$FREE/readyz"
  else
    "$BINARY" "$@"
  fi
}
"#;

fn catalogue() -> [Value; 5] {
    ["thesis-01", "thesis-7", "0420", "theses", "etd-set"]
        .map(|id| json!({"id": id, "title_tesim": ["Kelp"], "read_access_group_ssim": ["public"]}))
}

/// What the manual takes its reader to have: some files, a data directory, a server and Solr.
fn assert_runs(place: &str, script: &str) {
    let (folder, server, free) = (Folder::new(), Server::start("", &catalogue()), free_address());
    server.admin.push(&[json!({"id": "thesis-7.pdf", "access": {"parent": "thesis-7"}})]).ok();
    server.admin.set_participants("etd-set", "admin_set", &[]);
    server.folder.run(&["backup", folder.path("stackgate-data").to_str().unwrap(), "--data", "data"]).ok();
    folder.write("catalogue.jsonl.gz", gzipped(json_lines(&catalogue()).as_bytes()));
    folder.write("review.csv", blocks(&std::fs::read_to_string(project("docs/spreadsheets.md")).unwrap(), "csv")[0]);
    let token = server.admin.send("POST", "/v1/documents/thesis-7/links", "").ok()["token"].take();

    let ours = if script.contains("stackgate serve &") { &free } else { server.address() };
    let mut script = script.replace("127.0.0.1:8700", ours).replace("localhost:8700", ours).replace("serve &", "serve");
    for core in ["http://localhost:8983/solr/hyrax", "https://solr.example.edu/solr/hyrax"] {
        if script.contains(core) {
            script = script.replace(core, &Core::of(&catalogue()).url);
            // An existing core's data directory holds no documents.
            script.insert_str(0, if script.contains("serve --solr") { "rm -r stackgate-data\n" } else { "" });
        }
    }
    if script.contains("$SOLR") {
        let (nodes, name) = (Cloud::shared().addresses(), Collection::unused_name());
        let urls = Vec::from_iter(nodes.split(',').map(|node| format!("{node}/{name}"))).join(",");
        script = format!(
            "SOLR={urls}\n{}",
            Vec::from_iter(script.lines().filter(|line| !line.starts_with("SOLR="))).join("\n")
        );
    }
    assert!(
        script.split("://").skip(1).all(|rest| rest.starts_with("127.0.0.1:")),
        "{place} names another host: {script}"
    );

    let mut shell = Command::new("bash");
    shell.args(["-c", &format!("{PRELUDE}{script}")]).current_dir(folder.path("")).env("TMPDIR", folder.path(""));
    shell.envs([
        ("BINARY", env!("CARGO_BIN_EXE_stackgate")),
        ("FREE", &free),
        ("URL", &server.url),
        ("TOKEN", token.as_str().unwrap()),
    ]);
    let outcome = Outcome::of(shell.envs([("KEY", ADMIN_KEY), ("STACKGATE_KEY", ADMIN_KEY)]), b"");
    assert_eq!(outcome.code, Some(0), "{place}:\n{script}\n{}", outcome.stderr);
}

#[test]
#[ignore = "needs curl, Solr and SolrCloud"]
fn every_command_in_the_manual_runs() {
    let mut count = 0;
    for (path, page) in pages() {
        for block in blocks(&page, "sh") {
            let lines =
                Vec::from_iter(block.lines().filter(|line| !BUILDING.iter().any(|start| line.starts_with(start))));
            if !lines.is_empty() {
                assert_runs(Path::to_str(&path).unwrap(), &lines.join("\n"));
                count += 1;
            }
        }
    }
    assert!(count > 15, "{count}");
}

fn examples_in(help: &str) -> &str {
    help.split_once("Examples:\n").unwrap_or_else(|| panic!("no examples in {help}")).1
}

#[test]
#[ignore = "needs curl, Solr and SolrCloud"]
fn every_command_has_examples_in_its_help_and_they_run() {
    let folder = Folder::new();
    let help = folder.run(&["--help"]).ok();
    let listed = help.split_once("Commands:\n").unwrap().1.lines().map_while(|line| line.split_whitespace().next());
    let mut serving = Vec::from_iter(examples_in(&help).lines().map(str::to_owned));
    let mut others = String::new();
    for command in listed.filter(|command| *command != "help") {
        let help = folder.run(&[command, "--help"]).ok();
        if command == "serve" { serving.push(examples_in(&help).to_owned()) } else { others += examples_in(&help) }
    }
    // A server keeps its data directory to itself.
    serving.iter().chain([&others]).for_each(|script| assert_runs("--help", script));
}

#[test]
fn completions_know_the_commands_and_options_in_each_shell() {
    for shell in ["bash", "zsh", "fish"] {
        crate::support::assert_mentions(&Folder::new().run(&["completions", shell]).ok(), &["reindex", "dry-run"]);
    }
}
