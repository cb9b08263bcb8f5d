//! The application goes on writing the core, and time goes on passing.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, UNIX_EPOCH};

use serde_json::json;
use stackgate::{Caller, Config, SearchRequest, Stackgate};

use crate::support::{Client, Core, NONE, Solr, assert_mentions};

#[test]
#[ignore = "needs Solr"]
fn what_solr_has_committed_is_in_force_for_the_next_request() {
    let open = |id: &str| json!({"id": id, "read_access_group_ssim": ["public"]});
    let core = Core::of(&["a", "b", "c", "d", "e"].map(open));
    let server = core.serve("");
    let total = || server.guest.get("/v1/search?limit=0").ok()["total"].take();
    // No document had any of these fields before.
    let closings = [
        json!({"id": "a", "read_access_person_ssim": ["ann"]}),
        json!({"id": "b", "read_access_group_ssim": ["public"], "suppressed_bsi": true}),
        json!({"id": "c", "discover_access_group_ssim": ["staff"], "embargo_release_date_dtsi": "9000-01-01T00:00:00Z"}),
        json!({"id": "d", "read_access_group_ssim": ["public"], "visibility_ssi": "restricted"}),
    ];
    for (closing, left) in closings.iter().zip([4, 3, 2, 1]) {
        assert_eq!(total(), left + 1);
        core.update(json!([closing]));
        assert_eq!(total(), left, "{closing}");
        server.guest.get(&format!("/v1/documents/{}", closing["id"].as_str().unwrap())).problem(404, "not_found");
    }
    assert_eq!(server.user("ann").sees(), ["a", "e"]);
    let findings = server.admin.get("/v1/verify").ok();
    assert_eq!(findings["problems"].as_array().unwrap().len(), 1);
    assert_mentions(&findings["problems"][0].to_string(), &["`d`", "not understood", "visibility_ssi"]);
}

#[test]
#[ignore = "needs Solr"]
fn a_change_of_policy_is_in_force_for_the_next_request() {
    let policy = |id: &str, group: &str| json!([{"id": id, "inheritable_read_access_group_ssim": [group]}]);
    let work = |id: &str, policy: &str| json!({"id": id, "isGovernedBy_ssim": [policy]});
    let core = Core::of(&[work("thesis", "theses"), json!({"id": "other", "read_access_group_ssim": ["nobody"]})]);
    let server = core.serve("");
    let staff = server.user("sam").groups(&["staff"]);
    for (commands, expected) in [
        (policy("theses", "staff"), "thesis"),
        (policy("theses", "deans"), ""),
        (policy("maps", "staff"), ""),
        (json!([work("map", "maps")]), "map"),
        (json!([work("theses", "maps")]), "map theses thesis"),
        (json!({"delete": "theses"}), "map"),
        (json!([{"id": "map", "isGovernedBy_ssim": ["maps", "theses"]}]), ""),
        (json!([work("map", "maps")]), "map"),
        (json!({"delete": "maps"}), ""),
    ] {
        core.update(commands.clone());
        assert_eq!(staff.get("/v1/search?limit=0").ok()["total"], expected.split_whitespace().count(), "{commands}");
        assert_eq!(staff.sees().join(" "), expected, "{commands}");
    }
}

#[test]
#[ignore = "needs Solr"]
fn an_embargo_and_a_lease_end_at_their_instant_with_no_write() {
    const END: u64 = 1_893_456_000_000;
    let core = Core::of(&[
        json!({"id": "thesis", "edit_access_person_ssim": ["ann"], "embargo_release_date_dtsi": "2030-01-01T00:00:00Z",
               "visibility_during_embargo_ssim": ["restricted"], "visibility_after_embargo_ssim": ["open"]}),
        json!({"id": "loan", "read_access_group_ssim": ["public"], "lease_expiration_date_dtsi": "2030-01-01T00:00:00Z",
               "visibility_after_lease_ssim": ["restricted"]}),
    ]);
    let (clock, folder) = (Arc::new(AtomicU64::new(END - 1)), tempfile::tempdir().unwrap());
    let hands = Arc::clone(&clock);
    let now = move || UNIX_EPOCH + Duration::from_millis(hands.load(Ordering::SeqCst));
    let gate = Stackgate::open_solr(&[&core.url], &folder, Config::from_toml("").unwrap().with_clock(now)).unwrap();
    for (time, expected) in [(END - 1, "loan"), (END, "thesis"), (END - 1, "loan")] {
        clock.store(time, Ordering::SeqCst);
        let answer = gate.search(&Caller::guest(), &SearchRequest::new("")).unwrap();
        assert_eq!((answer.total, answer.hits[0].id.as_str()), (1, expected));
    }
}

#[test]
#[ignore = "needs Solr"]
fn documents_are_never_written_but_groups_and_keys_are_kept() {
    let core = Core::of(&[json!({"id": "ledger", "read_access_group_ssim": ["bursars"]})]);
    let server = core.serve("");
    for reply in [
        server.admin.push(&[json!({"id": "new"})]),
        server.admin.patch("ledger", json!({"visibility": "open"})),
        server.admin.send("DELETE", "/v1/documents/ledger", ""),
        server.admin.send("POST", "/v1/documents/ledger/links", "{}"),
    ] {
        assert_mentions(&reply.forbidden(), &["only reads", "import --from-solr"]);
    }
    let json = server.admin.header("Content-Type", "application/json");
    assert_eq!(json.send("POST", "/solr/hyrax/update", json!({"delete": {"query": "*:*"}})).status, 403);

    let ann = server.with_scopes(&["search"]).user("ann");
    assert_eq!(ann.sees(), NONE);
    server.admin.send("PUT", "/v1/groups/bursars", json!({"users": ["ann"]})).ok();
    assert_eq!(ann.sees(), ["ledger"]);
    server.admin.send("DELETE", "/v1/keys/search", "").ok();
    ann.get("/v1/search").problem(401, "bad_credential");
}

#[test]
#[ignore = "needs Solr"]
fn solrs_own_words_go_to_the_log_and_not_to_the_caller() {
    let core = Core::of(&[json!({"id": "map", "read_access_group_ssim": ["public"], "span_drsim": ["1900"]})]);
    let server = core.serve("");
    let detail = server.guest.get("/v1/search?q=span_drsim:someday").problem(400, "bad_query");
    assert!(!detail.contains("someday") && !detail.contains("127.0.0.1"), "{detail}");
    assert_mentions(&server.log(), &["Solr answered 400", "someday"]);

    let (_, name) = core.url.rsplit_once('/').unwrap();
    Client::new(&Solr::shared().url).get(&format!("/admin/cores?action=UNLOAD&core={name}")).ok();
    for path in
        ["/v1/search", "/v1/documents/map", "/v1/authorize?id=map", "/solr/hyrax/select", "/solr/hyrax/get?id=map"]
    {
        let reply = server.guest.get(path);
        assert!(reply.status == 503 && !reply.text.contains(name), "{path}: {reply:?}");
    }
    assert_mentions(&server.log(), &[&core.url, "no such core"]);
}
