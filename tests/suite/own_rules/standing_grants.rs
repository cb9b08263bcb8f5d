use serde_json::json;

use crate::support::{NONE, Server, assert_has, assert_mentions, doc};

const CONFIG: &str = "
    roles.steward = ['read_metadata', 'manage']
    standing_grants.stewards = { group = 'stewards', role = 'steward', under_embargo = true }
    standing_grants.maps = { group = 'map_room', role = 'read', when = { unit_ssi = ['maps'] } }";

fn server() -> Server {
    let grants = json!([{"user": "cat", "role": "metadata_curator"}]);
    Server::start(
        CONFIG,
        &[
            json!({"id": "map", "unit_ssi": "maps", "access": {"visibility": "restricted", "grants": grants}}),
            doc("map.tif", json!({"parent": "map", "visibility": "parent"})),
            json!({"id": "letter", "unit_ssi": "papers", "access": {"parent": "map", "visibility": "restricted"}}),
            json!({"id": "unlabelled", "unit_ssi": "maps"}),
        ],
    )
}

#[test]
fn a_standing_grant_covers_matching_documents_and_their_followers_until_an_embargo() {
    let server = server();
    let (keeper, steward) = (server.user("kim").groups(&["map_room"]), server.user("sam").groups(&["stewards"]));
    assert_eq!(keeper.sees(), ["map", "map.tif"]);
    assert_has(
        &keeper.get("/v1/documents/map.tif/permissions").ok()["because"],
        json!({"standing_grant": "maps", "ancestor": "map"}),
    );
    let removal = steward.patch("map", json!({"remove": [{"group": "map_room"}]})).ok();
    assert_mentions(removal["warnings"][0].as_str().unwrap(), &["`map_room`", "standing grant"]);

    steward.patch("map", json!({"embargo": {"until": "2999-01-01"}})).ok();
    assert_eq!((keeper.sees(), keeper.level("map.tif")), (Vec::new(), "none"));
    assert_eq!(steward.sees(), ["letter", "map", "map.tif"]);
    assert_eq!(keeper.at("2999-01-01").level("map.tif"), "read");
}

#[test]
fn a_field_that_a_standing_grant_reads_is_access_data() {
    let server = server();
    let (cat, keeper) = (server.user("cat"), server.user("kim").groups(&["map_room"]));
    assert_mentions(&cat.push(&[json!({"id": "letter", "unit_ssi": "maps"})]).forbidden(), &["`manage`"]);
    cat.push(&[json!({"id": "map", "title_tesim": "Kelp beds"})]).ok();
    cat.push(&[cat.fields("map")]).ok();
    server.admin.send("POST", "/v1/documents?keep_access=true", json!({"id": "map"})).ok();
    server.admin.push(&[server.admin.fields("map")]).ok();
    assert_eq!(
        server.admin.access("map")["grants"],
        json!([{"user": "cat", "role": "metadata_curator", "origin": "direct"}])
    );
    assert_eq!(keeper.sees(), ["map", "map.tif"]);

    let steward = server.user("sam").groups(&["stewards"]);
    let moved = json!({"id": "letter", "unit_ssi": "maps", "access": {"parent": "map", "visibility": "restricted"}});
    assert_mentions(&steward.push(&[moved]).forbidden(), &["`read_files`"]);
    steward.push(&[json!({"id": "map", "unit_ssi": "papers", "access": {"visibility": "restricted"}})]).ok();
    assert_eq!(keeper.sees(), NONE);
}

#[test]
fn a_condition_on_a_field_that_was_not_yet_access_data_gives_nothing_until_the_next_push() {
    let record = [json!({"id": "map", "unit_ssi": "maps", "access": {"visibility": "restricted"}})];
    let server = Server::start("", &record).restarted_with(
        "standing_grants.staff = { group = 'staff', role = 'read', unless = { unit_ssi = ['papers'] } }",
    );
    assert_eq!(server.user("sam").groups(&["staff"]).sees(), NONE);
    server.admin.push(&record).ok();
    assert_eq!(server.user("sam").groups(&["staff"]).sees(), ["map"]);
}

#[test]
fn a_container_cannot_define_a_group_that_a_standing_grant_names() {
    let defined = server().admin.send("PUT", "/v1/groups/map_room?container=map", json!({"users": ["eve"]}));
    assert_mentions(&defined.problem(400, "bad_access"), &["global group"]);
}
