//! The programs and files under `examples/`.

use std::process::Command;

use serde_json::json;

use crate::support::{
    Client, Folder, NONE, Outcome, Process, Server, assert_mentions, doc, eventually, free_address, hit_ids,
    json_lines, program, project,
};

fn example(path: &str) -> String {
    std::fs::read_to_string(project("examples").join(path)).unwrap()
}

#[test]
#[ignore = "needs `cargo build --examples`"]
fn the_axum_application_answers_for_its_visitor() {
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_stackgate")).with_file_name("examples/axum_app");
    let folder = Folder::new();
    let mut application = Process::start(Command::new(binary).env("TMPDIR", folder.path("")));
    let visitor = Client::new(&application.url());
    assert_eq!(hit_ids(&visitor.get("/search/kelp").ok()), ["map-1"]);
    assert_eq!(visitor.get("/search/%28kelp").status, 400);
}

#[test]
#[ignore = "needs Python"]
fn the_indexer_pushes_each_change_once_and_goes_on_past_a_bad_one() {
    let server = Server::start("", &["a", "b"].map(|id| doc(id, json!({"visibility": "open"}))));
    let key = server.new_key(&["index"]);
    let push = |outbox: &str| {
        server.folder.write("outbox.jsonl", outbox);
        let mut indexer = Command::new("python3");
        indexer
            .arg(project("examples/indexer/push_access.py"))
            .arg(&server.url)
            .arg(server.folder.path("outbox.jsonl"));
        Outcome::of(indexer.env("STACKGATE_KEY", &key).env("no_proxy", "*"), b"")
    };
    let outbox = json_lines(&["missing", "a", "b"].map(|id| doc(id, json!({}))));
    assert_mentions(&push(outbox.trim_end()).failure(), &["refused", "missing"]);
    assert_eq!(server.guest.sees(), ["b"]);
    push(&outbox).ok();
    assert_eq!(server.guest.sees(), NONE);
    assert_mentions(&push(&json_lines(&[doc("a", json!({}))])).failure(), &["replaced or cut short"]);
}

#[test]
#[ignore = "needs nginx"]
fn nginx_sends_a_file_only_while_stackgate_allows_it() {
    let config = "trusted_proxies = ['127.0.0.1']
                  groups.campus.networks = ['192.0.2.0/24']
                  sign_in.proxy.campus.user_header = 'eppn'";
    let ids = ["open", "campus", "restricted"];
    let server = Server::start(config, &ids.map(|id| doc(id, json!({"visibility": id, "owner": "ann"}))));
    let (folder, address) = (Folder::new(), free_address());
    ids.iter().for_each(|id| folder.write(id, format!("the {id} file")));
    let files = folder.path("").display().to_string();
    let guard =
        example("nginx/stackgate.conf").replace("127.0.0.1:8700", server.address()).replace("/srv/files/", &files);
    let scratch =
        ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path temp;")).concat();
    let process = "daemon off; master_process off; pid nginx.pid; events {}";
    folder.write(
        "nginx.conf",
        format!("{process} http {{ access_log off; {scratch} server {{ listen {address};\n{guard}}} }}"),
    );
    let _nginx = Process::start(program("nginx").args(["-p", &files, "-c", "nginx.conf", "-e", "stderr"]));
    eventually("nginx listened", || std::net::TcpStream::connect(&address).is_ok());

    let visitor = Client::new(&format!("http://{address}/downloads/"));
    assert_eq!(visitor.get("open").text, "the open file");
    let link = server.admin.send("POST", "/v1/documents/restricted/links", "").ok();
    let shared = format!("restricted?link={}", link["token"].as_str().unwrap());
    assert_eq!(visitor.get(&shared).text, "the restricted file");
    for (client, path, status) in [
        (&visitor, "restricted", 403),
        (&visitor, "missing", 403),
        (&visitor, "restricted?id=open", 403),
        (&visitor, "restricted?link=sgl_0", 401),
        (&visitor, "open%23/../restricted", 403),
        (&visitor, "restricted%26id=open", 404),
        (&visitor.header("eppn", "ann"), "restricted", 403),
        (&visitor.header("X-Forwarded-For", "192.0.2.7"), "campus", 403),
    ] {
        assert_eq!(client.get(path).status, status, "{path}");
    }
    server.admin.patch("open", json!({"visibility": "restricted"})).ok();
    assert_eq!(visitor.get("open").status, 403);
    server.kill();
    assert_eq!(visitor.get(&shared).status, 500);
}

#[test]
fn the_systemd_units_command_serves() {
    let (folder, unit) = (Folder::new(), example("systemd/stackgate.service"));
    let start = unit.lines().find_map(|line| line.strip_prefix("ExecStart=")).unwrap();
    let start = start.replace("/etc/stackgate/", "").replace("/var/lib/", "");
    folder.write("stackgate.toml", "");
    let command = folder.command(&Vec::from_iter(start.split(' ').skip(1)));
    Server::running(folder, command, 1).guest.get("/readyz").ok();
}
