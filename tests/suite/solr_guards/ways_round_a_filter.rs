//! One test for each way in which Solr shows a document that its `fq` hides.

use serde_json::{Value, json};

use crate::support::{Core, Server, assert_mentions, is_solr};

fn catalogue() -> [Value; 5] {
    let (open, closed) = (["public"], ["donors"]);
    [
        json!({"id": "map", "title_tesim": "Kelp beds", "subject_ssim": "Maps", "has_model_ssim": "Work", "year_isi": 1900, "member_ids_ssim": ["map.pdf"], "read_access_group_ssim": open}),
        json!({"id": "leaf", "title_tesim": "Kelp frond", "subject_ssim": "Botany", "in_ssim": "box", "read_access_group_ssim": open}),
        json!({"id": "map.pdf", "all_text_timv": "sealskin", "has_model_ssim": "FileSet", "read_access_group_ssim": closed}),
        json!({"id": "box", "title_tesim": "Kelp sealskin trade", "subject_ssim": "Smuggling", "year_isi": 1, "in_ssim": "map", "read_access_group_ssim": closed}),
        json!({"id": "note", "title_tesim": "Kelp", "donor_note_tesim": "sealskin", "read_access_group_ssim": closed}),
    ]
}

/// A guest gets just what an index of the two public records gives, and a superuser gets more.
#[track_caller]
fn assert_sealed(requests: &[&str]) {
    let held = |documents: &[Value]| Server::start("", documents);
    let posted_straight_to_solr = |documents: &[Value]| Core::of(documents).serve("");
    let starts: [fn(&[Value]) -> Server; 2] = [held, posted_straight_to_solr];
    for start in &starts[..if is_solr() { 2 } else { 1 }] {
        let (all, public) = (start(&catalogue()), start(&catalogue()[..2]));
        for request in requests {
            let answer = all.guest.ask_solr("core", request).comparable();
            assert_eq!(answer.0, 200, "{request}: {}", answer.1);
            assert_eq!(answer, public.guest.ask_solr("core", request).comparable(), "{request}");
            assert_ne!(answer, all.user("root").groups(&["admin"]).ask_solr("core", request).comparable(), "{request}");
        }
    }
}

/// Each is a request, and what its refusal names.
#[track_caller]
fn assert_refused(status: u16, requests: &[(&str, &str)]) {
    let server = Server::start("", &catalogue());
    requests.iter().for_each(|(request, naming)| server.guest.ask_solr("core", request).assert_refused(status, naming));
}

#[test]
fn values_with_a_count_of_zero() {
    let settings = [
        "facet.mincount=0",
        "f.subject_ssim.facet.mincount=0",
        "facet.field={!facet.mincount=0}subject_ssim",
        "facet.pivot=subject_ssim & facet.pivot.mincount=0",
    ];
    assert_sealed(
        &settings.map(|setting| format!("select?q=beds & rows=0 & {setting}")).each_ref().map(String::as_str),
    );
    assert_sealed(&[
        "standard?q=id:map & rows=0 & facet=true & facet.field=subject_ssim & facet.zeros=true",
        "select?q=beds & rows=0 & json.facet={s:{type:terms,field:subject_ssim,mincount:0}}",
    ]);
}

#[test]
fn excluded_filters() {
    assert_sealed(&[
        "select?rows=0 & fq={!tag=t}id:map & facet.field={!ex=t}subject_ssim",
        "select?rows=0 & defType=lucene & q={!tag=t}id:map & facet.query={!ex=t}*:* & stats=true & stats.field={!ex=t}year_isi",
        "select?rows=0 & fq={!tag=t}id:map & json.facet={s:{type:terms,field:subject_ssim,domain:{excludeTags:t}}}",
    ]);
}

#[test]
fn a_json_facets_domain() {
    let domain = |key: &str| format!("select?json.facet={{s:{{type:terms,field:subject_ssim,domain:{{{key}:x}}}}}}");
    ["query", "join", "graph", "blockParent", "blockChildren"]
        .iter()
        .for_each(|key| assert_refused(400, &[(&domain(key), key)]));
    assert_refused(400, &[("select?json.facet={r:'relatedness($a,$b)'}", "relatedness")]);
}

#[test]
fn joins_and_graphs() {
    let hyrax = r#"q={!lucene}_query_:"{!dismax v=$user_query}" _query_:"{!join from=id to=member_ids_ssim}{!lucene q.op=AND}has_model_ssim:*FileSet{!dismax v=$user_query}""#;
    assert_sealed(&[
        &format!("select?defType=lucene & qf=all_text_timv & user_query=sealskin & fq=id:map & fl=id & {hyrax}"),
        "select?fl=id & fq={!join from=member_ids_ssim to=id}id:map",
        "select?fl=id & fq={!join from=in_ssim to=id}subject_ssim:Smuggling",
        "select?fl=id & fq={!graph from=in_ssim to=id}id:map & fq=id:leaf",
    ]);
    assert_refused(400, &[("select?fq={!join from=id to=id fromIndex=other}*:*", "fromIndex")]);
}

#[test]
fn block_joins_and_the_mlt_parser() {
    assert_refused(
        400,
        &[
            ("select?fq={!parent which=id:map}id:box", "parent"),
            ("select?fq={!child of=id:map}id:map", "child"),
            ("select?fq={!mlt qf=title_tesim}box", "mlt"),
        ],
    );
}

#[test]
fn subqueries_in_the_field_list() {
    assert_refused(400, &[("select?fl=id,x:[subquery] & x.q=*:*", "[subquery]")]);
}

#[test]
fn children_in_the_field_list() {
    assert_refused(400, &[("select?fl=id,[child]", "[child]"), ("get?id=map & fl=[child]", "[child]")]);
}

#[test]
fn expand() {
    assert_refused(
        400,
        &[("select?expand=true & expand.q=*:*", "expand"), ("select?fq={!collapse field=year_isi}", "collapse")],
    );
}

#[test]
fn terms() {
    assert_sealed(&[
        "terms?terms.fl=subject_ssim",
        "terms?terms.fl=title_tesim & terms.prefix=s",
        "terms?terms.fl=subject_ssim & terms.mincount=0",
        "terms?terms.fl=read_access_group_ssim",
    ]);
    assert_refused(400, &[("select?terms=true & terms.fl=subject_ssim", "terms")]);
}

#[test]
fn spellcheck() {
    assert_sealed(&[
        "select?q=sealskim & spellcheck.collate=true",
        "select?q=zzz & spellcheck.q=kelq",
        "select?q=zzz & spellcheck.q=smuggling",
    ]);
    assert_refused(400, &[("select?q=kelq & spellcheck.collateParam.fq=*:*", "spellcheck.collateParam.fq")]);
}

#[test]
fn suggest() {
    assert_sealed(&["suggest?q=seal", "suggest?q=kel"]);
    assert_refused(400, &[("suggest?q=seal & suggest.cfq=public", "suggest.cfq")]);
}

#[test]
fn more_like_this() {
    assert_refused(400, &[("select?q=kelp & mlt=true & mlt.fl=title_tesim", "mlt")]);
    assert_refused(404, &[("mlt?q=id:box", "mlt")]);
}

#[test]
fn luke() {
    assert_sealed(&["admin/luke?fl=* & numTerms=10"]);
    assert_refused(400, &[("admin/luke?id=box", "id"), ("admin/luke?docId=3", "docId")]);
}

#[test]
fn scores() {
    assert_sealed(&[
        "select?q=kelp & fq=id:map & fl=score",
        "select?q=kelp & qf=title_tesim & fq=id:map & fl=score",
        "standard?q=subject_ssim:Maps & fl=score",
    ]);
}

#[test]
fn functions() {
    assert_refused(
        400,
        &[
            ("select?fl=docfreq(title_tesim,kelp)", "docfreq"),
            ("select?sort=maxdoc() desc", "maxdoc"),
            ("select?q=kelp & bf=numdocs()", "bf"),
            ("select?q=kelp & boost=numdocs()", "boost"),
            ("select?fq={!edismax bf=numdocs()}kelp", "bf"),
            ("select?fq={!func}numdocs()", "func"),
            ("select?fq={!frange l=1}docfreq(title_tesim,sealskin)", "frange"),
            ("select?fq=_val_:\"numdocs()\"", "_val_"),
        ],
    );
}

#[test]
fn debugging() {
    assert_refused(
        400,
        &[
            ("select?debug=results", "debug"),
            ("select?debugQuery=on", "debugQuery"),
            ("select?explainOther=id:box", "explainOther"),
            ("select?fl=[explain]", "[explain]"),
        ],
    );
}

#[test]
fn realtime_get() {
    assert_sealed(&[
        "get?id=box",
        "get?ids=box,map & fl=id",
        "select?qt=permissions & id=box",
        "select?qt=document & id=box",
    ]);
    ["getInputDocument", "getUpdates", "getVersions", "getFingerprint"]
        .iter()
        .for_each(|name| assert_refused(400, &[(&format!("get?{name}=1"), name)]));
}

#[test]
fn other_handlers_hosts_and_collections() {
    assert_sealed(&["select?qt=/terms & terms.fl=subject_ssim"]);
    assert_refused(
        400,
        &[
            ("select?qt=/update", "qt"),
            ("select?qt=/export", "qt"),
            ("select?shards=other", "shards"),
            ("select?shards.qt=/get", "shards.qt"),
            ("select?collection=other", "collection"),
            ("select?useParams=other", "useParams"),
        ],
    );
}

#[test]
fn handlers_that_every_core_has() {
    let handlers = ["stream", "sql", "graph", "export", "replication", "admin/file", "debug/dump", "config", "schema"];
    assert_refused(404, &handlers.map(|handler| (handler, handler)));
    assert_eq!(Server::start("", &[]).guest.get("/api/cores/core/select").status, 404);
}

#[test]
fn streamed_bodies() {
    assert_refused(
        400,
        &[
            ("select?stream.body={}", "stream.body"),
            ("select?stream.url=x", "stream.url"),
            ("select?stream.file=x", "stream.file"),
        ],
    );
}

#[test]
fn macros() {
    assert_sealed(&["select?fl=id & a=fq & ${a}=id:box", "select?fl=id & fq=${nothing:*:*}"]);
    assert_refused(
        400,
        &[("select?a=explain & ${a}Other=id:box", "explainOther"), ("select?a=[subquery] & fl=${a}", "[subquery]")],
    );
    let server = Server::start("", &catalogue());
    let answer = server.user("${g}").groups(&["${g}"]).ask_solr("core", "select?g=donors").ok();
    assert_eq!(answer["response"]["numFound"], 2);
}

#[test]
fn json_requests() {
    assert_sealed(&[
        r#"select?fl=id & fq=*:* & json={"params": {"fq": "id:map"}}"#,
        r#"select?fl=id & json={"queries": {"fq": "*:*"}, "filter": []}"#,
        "select?fl=id & json.filter=\"title_tesim:kelp\" & json.limit=9",
    ]);
    assert_refused(
        400,
        &[
            ("select?isShard=true", "isShard"),
            (r#"select?json={"params": {"expand": true}}"#, "expand"),
            (r#"select?json={"queries": {"explainOther": "id:box"}}"#, "explainOther"),
        ],
    );
}

#[test]
fn echoed_parameters() {
    let server = Server::start("", &catalogue());
    let reply = server.user("ann").groups(&["donors"]).ask_solr("core", "select?echoParams=all & rows=0 & facet=false");
    assert_eq!(reply.ok()["response"]["numFound"], 5);
    assert_mentions(&reply.text, &["edismax"]);
    assert!(!reply.text.contains("donors") && !reply.text.contains("\"ann\""), "{}", reply.text);
}
