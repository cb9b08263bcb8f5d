//! Filters, facets, sorts and paging.

use serde_json::json;
use stackgate::{Caller, SearchRequest};

use crate::support::{Library, NONE};

/// Indexed out of order, so that a tie broken by position differs from one broken by id.
fn library() -> Library {
    Library::of([
        json!({"id": "d", "title_tesim": "Kelp", "topic_ssim": ["Sea", "Sea"]}),
        json!({"id": "b", "title_tesim": "Kelp", "year_isi": 1990, "topic_ssim": ["Sea", "Maps"]}),
        json!({"id": "c", "title_tesim": "Kelp beds", "year_isi": 200, "topic_ssim": ["Boats"]}),
        json!({"id": "a", "title_tesim": "Otters", "year_isi": 1990, "topic_ssim": ["Sea", "Maps"]}),
        json!({"id": "hidden", "title_tesim": "Kelp", "topic_ssim": ["Sea", "Wrecks"], "access": {"owner": "ann"}}),
    ])
}

fn everything() -> SearchRequest {
    SearchRequest::new("")
}

#[test]
fn filters_all_apply_and_leave_scores_alone() {
    let (library, kelp) = (library(), SearchRequest::new("kelp"));
    let filtered = library.search(&kelp.clone().filter("topic_ssim:Sea").filter("year_isi:[1000 TO *]"));
    assert_eq!(filtered.total, 1);
    assert_eq!(filtered.hits[0], library.search(&kelp).hits[0]);
    for (filter, expected) in [("-topic_ssim:Sea", "c"), ("topic_ssim:(Boats Maps)", "a b c"), ("id:hidden", "")] {
        assert_eq!(library.ranked(&everything().filter(filter)).join(" "), expected, "{filter}");
    }
}

#[test]
fn permission_keeps_only_the_documents_on_which_the_caller_holds_it() {
    let answer = library().gate.search(&Caller::user("ann"), &everything().permission("manage")).unwrap();
    assert_eq!((answer.total, answer.hits[0].id.as_str()), (1, "hidden"));
}

#[test]
fn a_facet_counts_each_visible_match_once_with_the_commonest_value_first() {
    let library = library();
    let counts = |request: SearchRequest| {
        let facets = library.search(&request.facet("topic_ssim").limit(0)).facets;
        let values = facets["topic_ssim"].iter().map(|each| format!("{}={}", each.value.as_str().unwrap(), each.count));
        values.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(counts(everything()), "Sea=3 Maps=2 Boats=1");
    assert_eq!(counts(everything().facet_limit(2)), "Sea=3 Maps=2");
    assert_eq!(counts(SearchRequest::new("kelp")), "Sea=2 Boats=1 Maps=1");
    assert_eq!(counts(everything().filter("year_isi:200")), "Boats=1");
    assert_eq!(counts(SearchRequest::new("absent")), "");
}

#[test]
fn sorts_put_missing_values_last_and_break_ties_by_id() {
    let library = library();
    for (sort, expected) in [
        ("", "a b c d"),
        ("id desc", "d c b a"),
        ("year_isi asc", "c a b d"),
        ("year_isi desc", "a b c d"),
        ("year_isi desc, id desc", "b a c d"),
        ("never_used_ssi asc", "a b c d"),
    ] {
        assert_eq!(library.ranked(&everything().sort(sort)).join(" "), expected, "{sort}");
    }
    assert_eq!(library.ranked(&SearchRequest::new("kelp")), ["b", "d", "c"]);
}

#[test]
fn a_page_is_a_slice_of_the_order_and_the_total_is_of_all_matches() {
    let library = library();
    assert_eq!(library.ranked(&everything().offset(1).limit(2)), ["b", "c"]);
    assert_eq!(library.ranked(&everything().offset(4)), NONE);
    assert_eq!(library.ranked(&everything().offset(usize::MAX)), NONE);
    assert_eq!(library.search(&everything().limit(0)).total, 4);
}

#[test]
fn cursors_give_each_hit_once_under_any_sort() {
    let library = library();
    for sort in ["", "score asc", "id desc", "year_isi asc", "year_isi desc, score desc", "topic_ssim asc"] {
        let request = SearchRequest::new("kelp OR otters").sort(sort);
        let (mut walked, mut cursor) = (Vec::new(), Some("*".to_owned()));
        while let Some(from) = cursor.filter(|_| walked.len() <= 4) {
            let page = library.search(&request.clone().limit(1).cursor(from));
            assert_eq!((page.total, page.hits.len()), (4, 1), "{sort}");
            walked.extend(page.hits);
            cursor = page.next_cursor;
        }
        assert_eq!(walked, library.search(&request).hits, "{sort}");
    }
}

#[test]
fn a_cursor_keeps_its_place_across_writes_and_carries_no_rights() {
    let library = library();
    let cursor = library.gate.search(&Caller::user("ann"), &everything().limit(2)).unwrap().next_cursor.unwrap();
    library.gate.write(&Caller::indexer(), |batch| batch.delete("b")).unwrap();
    assert_eq!(library.ranked(&everything().cursor(cursor)), ["c", "d"]);
}
