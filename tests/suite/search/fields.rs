//! Field types, and the permission that each field needs.

use serde_json::json;
use stackgate::{Caller, SearchRequest};

use crate::support::{Library, NONE};

#[test]
fn a_text_field_matches_its_own_words_and_a_string_field_only_whole_values() {
    let library = Library::of([
        json!({"id": "a", "title_tesim": "Kelp", "subject_ssim": ["Marine ecology"], "digitised_bsi": true}),
        json!({"id": "b", "creator_tesim": "Kelp", "subject_ssim": ["Marine"], "digitised_bsi": false}),
    ]);
    library.assert_finds(&[
        ("title_tesim:kelp", "a"),
        ("title_tesim:*", "a"),
        ("title:kelp", "a"),
        ("creator:*", "b"),
        ("subject_ssim:Marine", "b"),
        ("subject_ssim:marine", ""),
        ("subject_ssim:\"Marine ecology\"", "a"),
        (r"subject_ssim:Marine\ ecology", "a"),
        ("subject_ssim:Mar*", "a b"),
        ("digitised_bsi:false", "b"),
        ("never_used_tesim:kelp", ""),
    ]);
}

#[test]
fn numbers_range_by_value() {
    let library = Library::of([
        json!({"id": "a", "year_isi": -50, "depth_fsi": -0.5, "bytes_lsi": 9_007_199_254_740_992_i64}),
        json!({"id": "b", "year_isi": 9, "depth_fsi": 2.25, "bytes_lsi": 9_007_199_254_740_993_i64}),
        json!({"id": "c", "year_isi": "100", "depth_fsi": 10}),
        json!({"id": "d"}),
    ]);
    library.assert_finds(&[
        ("year_isi:100", "c"),
        ("year_isi:[9 TO 100]", "b c"),
        ("year_isi:{9 TO 100]", "c"),
        ("year_isi:[-50 TO 100}", "a b"),
        ("year_isi:[* TO 0]", "a"),
        ("year_isi:[100 TO 9]", ""),
        ("-year_isi:[* TO *]", "d"),
        ("depth_fsi:[-1 TO 2.25]", "a b"),
        ("bytes_lsi:9007199254740993", "b"),
    ]);
}

#[test]
fn dates_range_from_antiquity_to_the_year_9999() {
    let dates = ["0026-01-01T00:00:00Z", "1969-12-31T23:59:59Z", "2670-06-01T00:00:00Z", "9999-12-31T23:59:59Z"];
    let library = Library::of(dates.iter().zip('a'..).map(|(date, id)| json!({"id": id, "date_dtsi": date})));
    library.assert_finds(&[
        ("date_dtsi:[* TO 1000-01-01T00:00:00Z]", "a"),
        ("date_dtsi:[0026-01-01T00:00:00Z TO 2670-06-01T00:00:00Z]", "a b c"),
        ("date_dtsi:{0026-01-01T00:00:00Z TO 2670-06-01T00:00:00Z}", "b"),
        ("date_dtsi:[2300-01-01T00:00:00Z TO *]", "c d"),
        ("date_dtsi:\"2670-06-01T00:00:00Z\"", "c"),
    ]);
    let latest_first = SearchRequest::new("").sort("date_dtsi desc");
    assert_eq!(library.ranked(&latest_first), ["d", "c", "b", "a"]);
    assert_eq!(library.search(&latest_first).hits[3].fields["date_dtsi"], dates[0]);
}

#[test]
fn a_field_with_no_known_suffix_is_stored_and_searchable() {
    let library = Library::of([json!({"id": "a", "provenance": "Harbour office", "shelf_xyz": ["Map case", 7]})]);
    library.assert_finds(&[
        ("harbour", "a"),
        ("provenance:office", "a"),
        ("shelf_xyz:case", "a"),
        ("shelf_xyz:7", "a"),
    ]);
    assert_eq!(library.gate.fetch(&Caller::guest(), "a").unwrap().fields["shelf_xyz"], json!(["Map case", 7]));
}

#[test]
fn a_new_field_needs_no_restart() {
    let library = Library::of([json!({"id": "a", "title_tesim": "Kelp"})]);
    library.assert_finds(&[("otters", ""), ("habitat_tesim:otter", ""), ("depth_isi:[1 TO 9]", "")]);
    library.put([json!({"id": "b", "habitat_tesim": "Otters", "depth_isi": 5, "visibility_ssi": "open"})]).unwrap();
    library.assert_finds(&[("otters", "b"), ("habitat_tesim:otter", "b"), ("depth_isi:[1 TO 9]", "b")]);
}

#[test]
fn an_unstored_field_is_found_but_not_returned_and_an_unindexed_one_the_reverse() {
    let library = Library::of([json!({"id": "a", "note_teim": "Otters", "topic_sim": "Sea", "path_ss": "thumbnail"})]);
    library.assert_finds(&[("otters", "a"), ("topic_sim:Sea", "a"), ("thumbnail", "")]);
    let hit = library.search(&SearchRequest::new("").field("note_teim").field("topic_sim").field("path_*")).hits;
    assert_eq!(json!(hit[0].fields), json!({"path_ss": "thumbnail"}));
}

fn report_shared_by_role() -> Library {
    let grants = ["discover", "metadata_reader", "read"].map(|role| json!({"user": role, "role": role}));
    Library::of([json!({
        "id": "a", "title_tesim": "Kelp", "description_tesim": "Surveys", "all_text_tsimv": "Urchins",
        "shelf_ssi": "Vault", "access": {"grants": grants},
    })])
}

#[test]
fn a_field_that_the_caller_lacks_is_not_returned_matched_highlighted_or_suggested() {
    let library = report_shared_by_role();
    let by_need = [("title_tesim", "kelp"), ("description_tesim", "surveys"), ("all_text_tsimv", "urchins")];
    for (user, fields_seen) in [("discover", 1), ("metadata_reader", 2), ("read", 3)] {
        let caller = Caller::user(user);
        let request = SearchRequest::new("kelp OR surveys OR urchins").highlight("*");
        let hit = library.gate.search(&caller, &request).unwrap().hits.remove(0);
        for (position, (field, word)) in by_need.into_iter().enumerate() {
            let signs = [
                hit.fields.contains_key(field),
                hit.highlights.contains_key(field),
                library.gate.fetch(&caller, "a").unwrap().fields.contains_key(field),
                library.finds(&caller, word) == ["a"],
                library.finds(&caller, &format!("{field}:*")) == ["a"],
                library.finds(&caller, &format!("-{field}:{word}")) == NONE,
                library.gate.suggest(&caller, &word[..3]).unwrap() == [word],
            ];
            assert_eq!(signs, [position < fields_seen; 7], "{field} for {user}");
        }
    }
}

#[test]
fn a_field_that_the_caller_lacks_is_not_counted_or_sorted_on() {
    let library = report_shared_by_role();
    library.put([json!({"id": "b", "shelf_ssi": "Window", "visibility_ssi": "open"})]).unwrap();
    let request = SearchRequest::new("").facet("shelf_ssi").sort("shelf_ssi asc");
    for (user, values, first) in [("discover", 1, "b"), ("metadata_reader", 2, "a")] {
        let answer = library.gate.search(&Caller::user(user), &request).unwrap();
        assert_eq!((answer.facets["shelf_ssi"].len(), answer.hits[0].id.as_str()), (values, first), "{user}");
    }
}
