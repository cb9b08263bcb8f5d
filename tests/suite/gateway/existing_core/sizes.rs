//! A real catalogue, and callers with far more names than Solr allows clauses.

use serde_json::{Value, json};

use crate::gateway::numbered;
use crate::support::{Client, Core, text_of};

fn total(caller: &Client, parameters: &str) -> Value {
    caller.get(&format!("/v1/search?{parameters}")).ok()["total"].take()
}

#[test]
#[ignore = "needs Solr, and the real catalogues"]
fn uclas_records_posted_straight_to_solr_give_each_caller_their_share() {
    let records = Vec::from_iter(text_of("samvera/ucla-ursus.jsonl.gz").lines().map(|line| {
        let mut record: Value = serde_json::from_str(line).unwrap();
        // Solr added these to its answers.
        record.as_object_mut().unwrap().retain(|name, _| !["_version_", "score"].contains(&name.as_str()));
        record
    }));
    let server = Core::of(&records).serve("");
    for (caller, expected) in [
        (server.guest.clone(), 4996),
        (server.user("batchuser@example.com"), 8128),
        (server.user("someone").groups(&["admin"]), 8129),
    ] {
        assert_eq!(total(&caller, ""), expected);
        assert_eq!(caller.ask_solr("hyrax", "select?q=").ok()["response"]["numFound"], expected);
        assert_ne!(total(&caller, "q=los+angeles+city+hall+photograph"), 0);
    }
    let facets = server.guest.get("/v1/search?facet=has_model_ssim").ok()["facets"].take();
    assert_eq!(
        facets["has_model_ssim"],
        json!([{"value": "Work", "count": 4840}, {"value": "Collection", "count": 156}])
    );
    assert_eq!(server.admin.get("/v1/verify").ok()["problems"], json!([]));
}

#[test]
#[ignore = "needs Solr"]
fn ten_thousand_groups_and_five_thousand_policies_stay_within_solrs_limits() {
    let (groups, policies) = (numbered("cn=course,ou=groups,dc=example,dc=edu,n=", 10_001), numbered("policy-", 5_001));
    let shared =
        groups.iter().map(|group| json!({"id": group, "read_access_group_ssim": [group], "title_tesim": "kelp"}));
    let governed = policies.iter().zip(&groups).flat_map(|(policy, group)| {
        let reader = if policy == "policy-0" { "bob" } else { "ann" };
        [
            json!({"id": policy, "inheritable_read_access_person_ssim": [reader], "inheritable_edit_access_group_ssim": [group]}),
            json!({"id": format!("in-{policy}"), "isGovernedBy_ssim": [policy], "description_tesim": "kelp"}),
        ]
    });
    let server = Core::of(&Vec::from_iter(shared.chain(governed))).serve("");
    let member = server.user("sam").groups(&groups[1..]);
    for search in ["", "q=kelp&facet=isGovernedBy_ssim&sort=isGovernedBy_ssim+desc"] {
        assert_eq!(total(&server.user("ann"), search), 5_000);
        assert_eq!(total(&member, search), 15_000);
    }
    assert_eq!(total(&member, "permission=manage"), 5_000);
}
