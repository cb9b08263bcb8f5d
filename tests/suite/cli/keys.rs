//! `stackgate keys`, and the admin key that `stackgate serve` makes.

use std::fs;

use crate::support::{Client, Folder, Outcome, Process, Server, assert_mentions};

fn assert_a_key_works_until_revoked(server: &Server, run: impl Fn(&[&str]) -> Outcome) {
    let printed = run(&["keys", "create", "portal", "--scope", "search", "--scope", "index"]).ok();
    let holder = server.guest.key(printed.trim()).user("ann");
    assert_eq!(holder.get("/v1/whoami").ok()["user"], "ann");
    let listing = run(&["keys", "list"]).ok();
    assert_mentions(&listing, &["portal", "search,index"]);
    assert!(!listing.contains(printed.trim()));
    assert_mentions(&run(&["keys", "create", "portal", "--scope", "admin"]).failure(), &["already", "`portal`"]);
    run(&["keys", "revoke", "portal"]).ok();
    holder.get("/v1/whoami").problem(401, "bad_credential");
    assert_mentions(&run(&["keys", "revoke", "portal"]).failure(), &["no key", "`portal`"]);
}

#[test]
fn keys_are_managed_through_a_server() {
    let server = Server::start("", &[]);
    assert_a_key_works_until_revoked(&server, |arguments| server.run(arguments));
}

#[test]
fn keys_are_managed_in_a_directory_even_while_it_is_served() {
    let server = Server::start("", &[]);
    assert_a_key_works_until_revoked(&server, |arguments| {
        server.folder.run(&[arguments, &["--data", "data"]].concat())
    });
}

#[test]
fn a_keys_secret_is_not_kept_on_disk() {
    let folder = Folder::new();
    let key = folder.run(&["keys", "create", "portal", "--scope", "search", "--data", "data"]).ok();
    let store = String::from_utf8_lossy(&fs::read(folder.path("data/store.sqlite")).unwrap()).into_owned();
    assert!(store.contains("portal") && !store.contains(key.trim()));
}

fn serve_with_no_key(folder: &Folder) -> (String, Process) {
    let mut process = Process::start(&mut folder.command(&["serve", "--data", "data", "--listen", "127.0.0.1:0"]));
    (process.url(), process)
}

#[test]
fn the_admin_key_is_generated_once() {
    let folder = Folder::new();
    drop(serve_with_no_key(&folder));
    let key = fs::read_to_string(folder.path("data/admin.key")).unwrap();
    let (url, _server) = serve_with_no_key(&folder);
    Client::new(&url).key(key.trim()).get("/v1/keys").ok();
    folder.run(&["keys", "list", "--url", &url, "--key-file", "data/admin.key"]).ok();
}

#[cfg(unix)]
#[test]
fn only_its_owner_can_read_the_generated_admin_key() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::new();
    let _server = serve_with_no_key(&folder);
    assert_eq!(fs::metadata(folder.path("data/admin.key")).unwrap().permissions().mode() & 0o777, 0o600);
}
