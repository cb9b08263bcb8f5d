//! What the server gives the web page. `tests/interop/browser` tries the page itself.

use serde_json::json;

use crate::support::{ADMIN_KEY, Client, Folder, Process, Server, assert_mentions, project, texts_under};

#[test]
fn every_file_is_built_in_and_all_of_them_together_are_under_150_kilobytes() {
    let server = Server::start("", &[]);
    let files = ["js", "css", "svg"].iter().flat_map(|kind| texts_under(&project("web"), kind));
    let mut bytes = server.guest.get("/").text.len();
    for (path, text) in files {
        assert_eq!(server.guest.get(&format!("/page/{}", path.file_name().unwrap().to_str().unwrap())).text, text);
        bytes += text.len();
    }
    assert!((10_000..150_000).contains(&bytes), "{bytes}");
    for path in ["/", "/v1/search", "/no-such-route"] {
        assert_mentions(
            server.guest.get(path).header("content-security-policy"),
            &["default-src 'none'", "frame-ancestors 'none'"],
        );
    }
}

#[test]
fn its_name_and_facets_can_be_set_and_every_profiles_usual_ones_can_be_counted() {
    let settings = Server::start("page = { name = 'Maps', facets = ['scale_ssi'] }", &[]).admin.get("/v1/page").ok();
    assert_eq!(
        (&settings["name"], &settings["facets"], settings.get("demo")),
        (&json!("Maps"), &json!(["scale_ssi"]), None)
    );
    let refusal = stackgate::Config::from_toml("page.facets = ['title_tesim']").unwrap_err();
    assert_mentions(&refusal.to_string(), &["line 1", "title_tesim"]);
    for profile in ["hyrax", "adrl", "invenio", "jupiter", "dataverse", "aardvark"] {
        let server = Server::start(&format!("profile = '{profile}'"), &[]);
        server.guest.send("POST", "/v1/search", json!({"facet": server.guest.get("/v1/page").ok()["facets"]})).ok();
    }
}

#[test]
fn the_demos_switch_is_given_only_to_a_browser_on_its_own_machine() {
    let folder = Folder::new();
    let mut demo =
        Process::start(folder.command(&["demo", "--listen", "127.0.0.1:0"]).env("STACKGATE_ADMIN_KEY", ADMIN_KEY));
    let browser = Client::new(&demo.url());
    let settings = browser.get("/v1/page");
    assert_eq!(settings.ok()["demo"]["people"].as_array().unwrap().len(), 5);
    assert!(!settings.text.contains(ADMIN_KEY));
    for (name, value) in
        [("Host", "rebound.example.org"), ("Origin", "https://example.org"), ("X-Forwarded-For", "192.0.2.1")]
    {
        assert_eq!(browser.header(name, value).get("/v1/page").ok().get("demo"), None, "{name}");
    }
}

#[test]
fn templates_are_listed_for_those_who_manage_them_with_or_without_works() {
    let server = Server::start("", &[json!({"id": "empty"}), json!({"id": "used"})]);
    server.admin.set_participants("empty", "collection", &[]);
    server.admin.set_participants("used", "admin_set", &[("mia", "manage")]);
    server.admin.push(&[json!({"id": "work", "access": {"templates": ["used"]}})]).ok();
    let [empty, used] =
        [("empty", 0), ("used", 1)].map(|(id, total)| json!({"template": id, "behind": 0, "total": total}));
    assert_eq!(server.admin.get("/v1/templates").ok()["templates"], json!([empty, used]));
    assert_eq!(server.user("mia").get("/v1/templates").ok()["templates"], json!([used]));
}
