//! More names than Solr allows clauses, and more rows than it should be asked for.

use serde_json::json;

use crate::gateway::numbered;
use crate::support::{Client, Collection, Server};

#[test]
#[ignore = "needs SolrCloud"]
fn ten_thousand_groups_and_five_thousand_containers_stay_within_solrs_limits() {
    let collection = Collection::new();
    // So that every container is named in the filter, and none has its grants copied down.
    let server = Server::in_front_of(&collection.urls(), "[gateway]\nlarge_container = 1");
    let groups = numbered("cn=course,ou=groups,dc=example,dc=edu,n=", 10_001);
    let shared = groups.iter().map(|group| json!({"id": group, "read_access_group": [group], "title_tesim": "kelp"}));
    let trees = numbered("box-", 5_001).into_iter().zip(&groups).flat_map(|(container, group)| {
        let reader = if container == "box-0" { "bob" } else { "ann" };
        let grants = json!([
            {"user": reader, "role": "read", "applies": "below"}, {"group": group, "role": "edit", "applies": "below"},
        ]);
        [
            json!({"id": container, "access": {"grants": grants}}),
            json!({"id": format!("in-{container}"), "description_tesim": "kelp", "shelf_ssi": container, "access": {"parent": container}}),
        ]
    });
    server.admin.push(&Vec::from_iter(shared.chain(trees))).ok();
    assert_eq!(collection.count("sg_hub:*"), 5_001);

    let search = |caller: &Client, parameters: &str| caller.get(&format!("/v1/search?{parameters}")).ok();
    let member = server.user("sam").groups(&groups[1..]);
    for parameters in ["", "q=kelp&facet=shelf_ssi&sort=shelf_ssi+desc"] {
        assert_eq!(search(&server.user("ann"), parameters)["total"], 5_000);
        assert_eq!(search(&member, parameters)["total"], 15_000);
    }
    assert_eq!(search(&member, "permission=manage")["total"], 5_000);

    assert_eq!(search(&member, "sort=id+asc&offset=14999")["hits"][0]["id"], "in-box-999");
    assert_eq!(search(&member, "offset=2000000000")["hits"], json!([]));
}
