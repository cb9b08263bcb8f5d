//! How a caller's groups are resolved.

use serde_json::json;

use super::{EVERYTHING, one_of_each_visibility};
use crate::support::{Server, sorted};

const GROUPS: &str = r#"
[groups.campus]
networks = ["192.0.2.0/24"]
[groups.deans]
users = ["dee"]
[groups.faculty]
users = ["fay"]
groups = ["deans"]
[groups.employees]
groups = ["faculty"]
[groups.faculty_on_campus]
all_of = ["faculty", "campus"]
[groups.reading_room]
groups = ["faculty_on_campus"]
"#;

#[test]
fn everyone_is_in_public_and_every_user_in_registered() {
    let server = Server::start("", &[]);
    assert_eq!(server.guest.resolved_groups(), ["public"]);
    assert_eq!(server.guest.get("/v1/whoami").ok()["user"], json!(null));
    assert_eq!(server.user("ann").resolved_groups(), ["public", "registered"]);
    assert_eq!(server.user("ann").get("/v1/whoami").ok()["user"], "ann");
}

#[test]
fn membership_follows_nesting_and_all_of_needs_every_part() {
    let reserve = json!({"id": "reserve", "read_access_group": ["reading_room"]});
    let server = Server::start(GROUPS, &[reserve]);
    for (client, groups) in [
        (server.user("fay"), "employees faculty public registered"),
        (server.user("dee"), "deans employees faculty public registered"),
        (server.user("bob").groups(&["deans"]), "deans employees faculty public registered"),
        (server.user("bob").address("192.0.2.7"), "campus public registered"),
        (
            server.user("dee").address("192.0.2.7"),
            "campus deans employees faculty faculty_on_campus public reading_room registered",
        ),
    ] {
        assert_eq!(client.resolved_groups().join(" "), groups);
        assert_eq!(client.sees() == ["reserve"], groups.contains("reading_room"), "{groups}");
    }
}

#[test]
fn a_claim_to_a_computed_group_is_dropped_with_all_that_would_follow_from_it() {
    let server = Server::start(GROUPS, &one_of_each_visibility());
    let claimant = server.admin.groups(&["registered", "campus", "faculty_on_campus", "staff"]);
    assert_eq!(claimant.resolved_groups(), ["public", "staff"]);
    assert_eq!(claimant.sees(), ["open"]);
    assert_eq!(
        server.user("fay").groups(&["campus"]).resolved_groups().join(" "),
        "employees faculty public registered"
    );
}

#[test]
fn a_user_in_a_superuser_group_holds_everything() {
    let server = Server::start("", &one_of_each_visibility());
    let superuser = server.user("root").groups(&["admin"]);
    assert_eq!(superuser.sees(), EVERYTHING);
    assert_eq!(sorted(&superuser.get("/v1/documents/restricted/permissions").ok()["permissions"]).len(), 9);
    superuser.patch("restricted", json!({"visibility": "open"})).ok();
    assert_eq!(server.guest.sees(), ["open", "restricted"]);
}

#[test]
fn superuser_groups_come_from_the_configuration() {
    let config = "superuser_groups = ['operators']\n[groups.operators]\nusers = ['olga']";
    let server = Server::start(config, &one_of_each_visibility());
    assert_eq!(server.user("olga").sees(), EVERYTHING);
    assert_eq!(server.user("bob").groups(&["admin"]).sees(), ["authenticated", "open"]);
    assert_eq!(server.user("operators").sees(), ["authenticated", "open"]);
}

#[test]
fn a_caller_with_no_user_never_holds_a_permission_that_writes() {
    let server = Server::start("", &[json!({"id": "doc", "edit_access_group": ["staff"]})]);
    let nameless = server.admin.groups(&["staff", "admin"]);
    let held = sorted(&nameless.get("/v1/documents/doc/permissions").ok()["permissions"]);
    assert_eq!(held, ["discover", "read_files", "read_metadata", "view_embargoed"]);
    nameless.get("/v1/authorize?id=doc&permission=delete").forbidden();
    nameless.send("DELETE", "/v1/documents/doc", "").forbidden();
    assert_eq!(nameless.get("/v1/search?permission=manage").ok()["total"], 0);
}

#[test]
fn a_caller_can_be_in_ten_thousand_groups() {
    let granted = ["g0", "g5000", "g9999", "g10000"].map(|group| json!({"id": group, "read_access_group": [group]}));
    let server = Server::start("", &granted);
    let groups: Vec<String> = (0..10_000).map(|number| format!("g{number}")).collect();
    let member = server.user("ann").groups(&groups);
    assert_eq!(member.sees(), ["g0", "g5000", "g9999"]);
    assert_eq!(member.resolved_groups().len(), 10_002);
}

#[test]
fn ten_thousand_groups_can_have_names_as_long_as_a_directorys() {
    let name = |number: u32| format!("cn=course-{number},ou=groups,dc=example,dc=edu");
    let server = Server::start("", &[json!({"id": "reader", "read_access_group": [name(9_999)]})]);
    let groups: Vec<String> = (0..10_000).map(name).collect();
    assert_eq!(server.user("ann").groups(&groups).sees(), ["reader"]);
}
