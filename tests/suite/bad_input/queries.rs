//! Searches that cannot be understood.

use serde_json::json;
use stackgate::{Caller, ErrorCode, SearchRequest};

use crate::support::{Library, assert_mentions};

#[test]
fn a_bad_query_gives_the_column_and_the_cause() {
    let library = Library::new("");
    let too_deep = "(".repeat(10_000);
    for (query, mentioned) in [
        ("kelp (otter", ["column 6", "never closed"]),
        ("海藻 \"otter", ["column 4", "never closed"]),
        ("kelp)", ["column 5", "`)`"]),
        ("kelp AND", ["column 9", "operator"]),
        ("title_tesim:", ["column 1", "needs a value"]),
        ("year_isi:[1 9]", ["column 10", "range"]),
        ("year_isi:soon", ["`year_isi`", "`soon`"]),
        ("date_dtsi:[yesterday TO *]", ["`date_dtsi`", "`yesterday`"]),
        ("kelp^lots", ["column 5", "number"]),
        ("path_ss:x", ["`path_ss`", "not indexed"]),
        ("read_acess_group:staff", ["`read_acess_group`", "mean `read_access_group`"]),
        (&too_deep, ["column", "nest"]),
    ] {
        for request in [SearchRequest::new(query), SearchRequest::new("").filter(query)] {
            let error = library.gate.search(&Caller::guest(), &request).expect_err(query);
            assert_eq!(error.code(), ErrorCode::BadQuery, "{error}");
            assert_mentions(&error.to_string(), &mentioned);
        }
    }
}

#[test]
fn a_bad_option_is_named() {
    let library = Library::of([json!({"id": "a"}), json!({"id": "b"})]);
    let all = || SearchRequest::new("");
    let cursor = library.search(&all().limit(1)).next_cursor.unwrap();
    for (request, mentioned) in [
        (all().sort("year_isi dsec"), ["sort", "mean `desc`"]),
        (all().sort("title_tesim asc"), ["sort", "`title_tesim`"]),
        (all().facet("title_tesim"), ["facet", "`title_tesim`"]),
        (all().filter("id:a").filter("id:(b"), ["filter", "`id:(b`"]),
        (all().permission("read_file"), ["permission", "mean `read_files`"]),
        (all().cursor("nonsense"), ["cursor", "`next_cursor`"]),
        (all().cursor(&cursor).sort("year_isi asc"), ["cursor", "same sort"]),
        (all().cursor(&cursor).offset(1), ["cursor", "offset"]),
        (all().limit(usize::MAX), ["limit", "at most"]),
    ] {
        assert_mentions(&library.gate.search(&Caller::guest(), &request).unwrap_err().to_string(), &mentioned);
    }
}
