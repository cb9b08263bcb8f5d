//! Field permissions, over a core that has copied fields of every permission into shared ones.

use serde_json::json;

use crate::support::{Core, NONE, encoded};

#[test]
#[ignore = "needs Solr"]
fn a_field_that_the_caller_lacks_is_absent_even_from_a_catch_all() {
    let core = Core::of(&[
        json!({"id": "listed", "title_tesim": ["Kelp"], "description_tesim": ["sealskin"], "subject_ssim": ["Smuggling"],
               "shelf_ssi": "A", "discover_access_group_ssim": ["public"], "edit_access_person_ssim": ["sealowner"]}),
        json!({"id": "open", "title_tesim": ["Kelp"], "donor_note_tesim": ["sealskin"], "shelf_ssi": "B",
               "read_access_group_ssim": ["public"], "edit_access_person_ssim": ["sealowner"]}),
    ]);
    let server = core.serve("[fields]\n'donor_note_*' = { requires = 'manage' }");
    let owner = server.user("sealowner");
    for query in ["sealskin", "description_tesim:seal*", "subject_ssim:Smuggling", "edit_access_person_ssim:*"] {
        assert_eq!(server.guest.finds(query), NONE, "{query}");
        assert_ne!(owner.finds(query), NONE, "{query}");
    }
    // Solr has copied every `_tesim` and `_ssim` field to `suggest`.
    for request in [
        "select?defType=lucene & q=suggest:seal*",
        "select?q=kelp & facet.field=suggest & facet.field=subject_ssim & hl=true & hl.fl=*",
        "terms?terms.fl=suggest",
        "suggest?q=se",
        "get?ids=listed,open",
    ] {
        let mut answer = server.guest.ask_solr("hyrax", request).ok();
        answer["responseHeader"].take();
        let text = answer.to_string().to_lowercase();
        assert!(!text.contains("seal") && !text.contains("smuggling"), "{request}: {answer}");
        assert!(!request.contains("q=suggest") || answer["response"]["numFound"] == 0, "{answer}");
    }
    assert_eq!(owner.get("/v1/suggest?q=sea").ok()["suggestions"], json!(["sealskin"]));

    let first_by_shelf = format!("/v1/search?limit=1&sort={}", encoded("shelf_ssi asc"));
    assert_eq!(server.guest.get(&first_by_shelf).ok()["hits"][0]["id"], "open");
    assert_eq!(owner.get(&first_by_shelf).ok()["hits"][0]["id"], "listed");
}

#[test]
#[ignore = "needs Solr"]
fn names_and_words_reach_solr_as_text() {
    let names = ["a b", "a,b", "*", "${q}", "x') OR (*:*", "{!lucene}*:*", "\\", "\"", "$c0", "_", "<0>", "é\u{1}"];
    let document = |(at, name): (usize, &&str)| json!({"id": at.to_string(), "read_access_group_ssim": [name], "edit_access_person_ssim": [name], "shelf_ssi": name});
    let server = Core::of(&Vec::from_iter(names.iter().enumerate().map(document))).serve("");
    for (at, name) in names.iter().enumerate() {
        let own = [at.to_string()];
        assert_eq!(server.user(name).sees(), own, "{name}");
        assert_eq!(server.user("ann").groups(&[name, "a", "b"]).sees(), own, "{name}");
        let quoted = name.replace('\\', "\\\\").replace('"', "\\\"");
        assert_eq!(server.admin.finds(&format!("shelf_ssi:\"{quoted}\"")), own, "{name}");
    }
    assert_eq!(server.user("ann").groups(&names).sees().len(), names.len());
}
