//! Runs the table of routes and callers, and holds it to the router.

mod table;

use std::collections::BTreeSet;

use serde_json::json;

use crate::support::{Client, Reply, Server, project, texts_under};
use table::{CALLERS, TABLE};

const SETTINGS: &str = "
trusted_proxies = ['127.0.0.1']
limits.failed_credentials = 100000
sign_in.proxy.campus = { user_header = 'eppn', group_headers = ['isMemberOf'] }
";
const SOLR: &str = "/solr/{*path}";
/// A word of the document's title, and the name of one who asked for it.
const SECRETS: [&str; 2] = ["secrets", "asker"];
const SHUT_OUT: [&str; 7] =
    ["guest", "bad key", "bad link", "search key", "metrics key", "stranger", "admin key for the stranger"];

struct Row {
    method: &'static str,
    route: &'static str,
    statuses: Vec<&'static str>,
    query: String,
    body: String,
}

fn rows() -> impl Iterator<Item = Row> {
    TABLE.trim().lines().map(|line| {
        let mut words = line.split_whitespace();
        let (method, route) = (words.next().unwrap(), words.next().unwrap());
        let statuses = Vec::from_iter(words.by_ref().take(CALLERS.len()));
        assert_eq!(statuses.len(), CALLERS.len(), "{line}");
        let rest = Vec::from_iter(words).join(" ");
        let (query, body) = if rest.starts_with('?') { (rest, String::new()) } else { (String::new(), rest) };
        Row { method, route, statuses, query, body }
    })
}

/// One document with a link, a request and a job, and a group, a role and a key that share its name.
struct World {
    server: Server,
    keys: [Client; 3],
    link: serde_json::Value,
    request: String,
    job: String,
}

impl World {
    fn new() -> Self {
        let server = Server::start(SETTINGS, &[]);
        let keys = ["search", "metrics", "index"].map(|scope| server.with_scopes(&[scope]));
        let mut world = Self { server, keys, link: json!(null), request: String::new(), job: String::new() };
        world.restore("");
        world
    }

    /// Undoes a write on this route.
    fn restore(&mut self, route: &str) {
        let admin = &self.server.admin;
        if ["", "/v1/groups/{id}", "/v1/roles/{id}", "/v1/keys/{id}"].contains(&route) {
            admin.send("PUT", "/v1/groups/thesis", json!({"users": ["bob"]})).ok();
            admin.send("PUT", "/v1/roles/thesis", json!({"permissions": ["discover"]})).ok();
            admin.send("POST", "/v1/keys", json!({"name": "thesis", "scopes": ["search"]}));
        }
        admin.send("DELETE", "/v1/documents/thesis", "");
        let readers = json!(["bob", "asker"]);
        let thesis = json!({"id": "thesis", "title_tesim": "Kelp secrets", "read_access_user": readers, "edit_access_user": "mia"});
        admin.push(&[thesis]).ok();
        admin.set_template("thesis", json!({"kind": "collection"})).ok();
        self.link = admin.send("POST", "/v1/documents/thesis/links", "").ok();
        let asked = admin.user("asker").send("POST", "/v1/documents/thesis/requests", json!({"role": "edit"})).ok();
        self.request = asked["id"].as_str().unwrap().to_owned();
        self.job = admin.user("mia").start_reindex(json!({"template": "thesis"}));
        admin.finished(&self.job);
    }

    fn client(&self, caller: &str) -> Client {
        let (Server { guest, admin, .. }, [search, metrics, index]) = (&self.server, &self.keys);
        match caller {
            "guest" => guest.clone(),
            "bad key" => guest.key("sg_0"),
            "bad link" => guest.header("X-Stackgate-Link", "sgl_0"),
            "link to read it" => guest.header("X-Stackgate-Link", self.link["token"].as_str().unwrap()),
            "search key" => search.clone(),
            "metrics key" => metrics.clone(),
            "index key" => index.clone(),
            "stranger" => guest.header("eppn", "eve"),
            "reader" => guest.header("eppn", "bob"),
            "manager" => guest.header("eppn", "mia"),
            "superuser" => guest.header("eppn", "sam").header("isMemberOf", "admin"),
            "search key for the manager" => search.user("mia"),
            "admin key for the stranger" => admin.user("eve"),
            "admin key" => admin.clone(),
            other => panic!("no caller {other}"),
        }
    }

    fn path(&self, route: &str, id: &str) -> String {
        let route = route
            .replace("jobs/{id}", &format!("jobs/{}", self.job))
            .replace(SOLR, "/solr/core/")
            .replace("{file}", "main.js");
        route
            .replace("{id}", id)
            .replace("{link}", self.link["id"].as_str().unwrap())
            .replace("{request}", &self.request)
    }

    fn ask(&self, caller: &str, row: &Row, id: &str) -> Reply {
        let client = self.client(caller).header("Content-Type", "application/json");
        client.send(row.method, &(self.path(row.route, id) + &row.query), &row.body)
    }

    fn everything(&self) -> [String; 2] {
        ["/v1/export", "/v1/keys"].map(|path| self.server.admin.get(path).text)
    }
}

#[test]
fn every_caller_gets_what_the_table_says_and_a_refusal_changes_and_shows_nothing() {
    let (mut world, mut wrong) = (World::new(), Vec::new());
    for row in rows() {
        let mut before = world.everything();
        for (caller, expected) in CALLERS.into_iter().zip(&row.statuses) {
            let (reply, place) =
                (world.ask(caller, &row, "thesis"), format!("{} {} as {caller}", row.method, row.route));
            let status = if reply.status < 300 { "ok".to_owned() } else { reply.status.to_string() };
            wrong.extend(
                (status != *expected).then(|| format!("{place}: {status}, not {expected}: {:.200}", reply.text)),
            );
            if SHUT_OUT.contains(&caller) {
                assert!(!SECRETS.iter().any(|secret| reply.text.to_lowercase().contains(secret)), "{place}: {reply:?}");
                if row.route.starts_with("/v1/documents/{id}") {
                    assert_eq!(world.ask(caller, &row, "missing").text, reply.text, "{place}");
                }
            }
            if row.method != "GET" && world.everything() != before {
                assert!(status == "ok" && !SHUT_OUT.contains(&caller), "{place} changed something");
                world.restore(row.route);
                before = world.everything();
            }
        }
    }
    assert_eq!(wrong.join("\n"), "");
}

#[test]
fn the_table_has_every_route_and_every_method() {
    let source: String = texts_under(&project("src"), "rs").into_iter().map(|(_, text)| text).collect();
    assert_eq!(source.matches("Router::new()").count(), 1, "a second router's routes could be missed");
    assert!(!source.contains(".route_service(") && !source.contains(".nest_service("));
    let routed = source.split(".route(").skip(1).map(|call| call.trim_start().split('"').nth(1).unwrap());
    let listed = BTreeSet::from_iter(rows().map(|row| if row.route.starts_with(SOLR) { SOLR } else { row.route }));
    assert_eq!(BTreeSet::from_iter(routed), listed, "add the route to tests/suite/routes/table.rs");

    let world = World::new();
    for route in listed.into_iter().filter(|route| *route != SOLR) {
        for method in ["GET", "POST", "PUT", "PATCH", "DELETE"] {
            if !rows().any(|row| (row.method, row.route) == (method, route)) {
                let reply = world.server.admin.send(method, &world.path(route, "thesis"), "");
                assert_eq!(reply.status, 405, "add {method} {route} to tests/suite/routes/table.rs");
            }
        }
    }
}

#[test]
fn openapi_has_every_route_with_the_parameters_that_it_takes() {
    let world = World::new();
    let paths = world.server.guest.get("/openapi.json").ok()["paths"].take();
    let is_ours = |row: &Row| !row.route.starts_with(SOLR);
    let described = paths.as_object().unwrap().iter().filter(|(path, _)| !path.starts_with("/solr"));
    assert_eq!(
        described.map(|(_, methods)| methods.as_object().unwrap().len()).sum::<usize>(),
        rows().filter(is_ours).count()
    );

    let mut compared = 0;
    for row in rows().filter(is_ours) {
        let (operation, place) =
            (&paths[row.route][row.method.to_lowercase()], format!("{} {}", row.method, row.route));
        let parameters =
            operation["parameters"].as_array().unwrap_or_else(|| panic!("describe {place} in src/schemas/"));
        let in_query = parameters.iter().filter(|parameter| parameter["in"] == "query");
        let described = BTreeSet::from_iter(in_query.map(|parameter| parameter["name"].as_str().unwrap()));
        // The refusal of a parameter that is like no other lists those that the handler asked for.
        let refusal = world
            .server
            .admin
            .send(row.method, &format!("{}?zzzzzzzz=1", world.path(row.route, "thesis")), &row.body)
            .text;
        if let Some((_, listed)) = refusal.split_once("`zzzzzzzz`") {
            let taken = BTreeSet::from_iter(listed.split('`').skip(1).step_by(2));
            // Some take their body's keys as parameters too.
            let are_alike =
                if operation["requestBody"].is_null() { taken == described } else { taken.is_superset(&described) };
            assert!(are_alike, "{place} takes {taken:?}, not {described:?}");
            compared += 1;
        }
    }
    assert!(compared > 40, "{compared}");
}
