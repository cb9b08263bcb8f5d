//! An application's own collection on SolrCloud.

use serde_json::json;

use crate::support::{Client, Cloud, Collection, Server};

const SCHEMA: &str = r#"<schema name="samvera" version="1.6">
  <fieldType name="string" class="solr.StrField" docValues="true"/>
  <fieldType name="long" class="solr.LongPointField" docValues="true"/>
  <uniqueKey>id</uniqueKey>
  <field name="id" type="string"/>
  <field name="_version_" type="long"/>
  <dynamicField name="*_ssim" type="string" multiValued="true"/>
</schema>"#;
const CONFIG: &str = r#"<config>
  <luceneMatchVersion>9.12</luceneMatchVersion>
  <schemaFactory class="ClassicIndexSchemaFactory"/>
  <updateHandler><updateLog/></updateHandler>
  <requestHandler name="/select" class="solr.SearchHandler"/>
</config>"#;

#[test]
#[ignore = "needs SolrCloud"]
fn joins_and_policies_reach_across_shards() {
    let (addresses, name) = (Cloud::shared().addresses(), Collection::unused_name());
    let (node, _) = addresses.split_once(',').unwrap();
    let solr = |kind: &str| Client::new(node).header("Content-Type", kind);
    for (file, text) in [("solrconfig.xml", CONFIG), ("schema.xml", SCHEMA)] {
        let upload = format!("/admin/configs?action=UPLOAD&name={name}&filePath={file}");
        solr("application/octet-stream").send("POST", &upload, text).ok();
    }
    let create = format!("/admin/collections?action=CREATE&name={name}&collection.configName={name}&numShards=2");
    Client::new(node).get(&create).ok();
    let post = |documents: Vec<_>| {
        solr("application/json").send("POST", &format!("/{name}/update?commit=true"), json!(documents)).ok()
    };
    let policy =
        |number, group| json!({"id": format!("policy-{number}"), "inheritable_read_access_group_ssim": [group]});
    let works = (0..20).flat_map(|number| {
        let (work, file) = (format!("work-{number}"), format!("file-{number}"));
        [
            json!({"id": work, "member_ids_ssim": [file], "read_access_group_ssim": ["public"]}),
            json!({"id": file, "isGovernedBy_ssim": [format!("policy-{number}")]}),
            policy(number, "staff"),
        ]
    });
    post(works.collect());

    let server = Server::in_front_of(&format!("{node}/{name}"), "");
    let works_with_files = |caller: &Client| {
        let request = "select?rows=0 & fq={!join from=id to=member_ids_ssim}*:*";
        caller.ask_solr("hyrax", request).ok()["response"]["numFound"].take()
    };
    let staff = server.user("sam").groups(&["staff"]);
    assert_eq!([&server.guest, &staff].map(works_with_files), [0, 20]);
    for (number, left) in [(0, 19), (1, 18), (2, 17)] {
        post(vec![policy(number, "deans")]);
        assert_eq!(works_with_files(&staff), left);
    }
}
