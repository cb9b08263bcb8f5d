//! Seeded noise: any text gets an answer or a refusal, and never a panic.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use serde_json::json;
use stackgate::{Caller, ErrorCode, SearchRequest};

use crate::support::Library;

const SYNTAX: &str = "(|)|[|]|{|}|\"|“|”|\\|*|?|:|^|^2|~|+|-|!|,| | | | AND | OR |NOT | TO |note_tesim:|year_isi:|\
    date_dtsi:|topic_ssim:|depth_fsi:|untyped:|id:|read_access_group:|[1 TO |[* TO | TO *]|0|1e999|NaN|\
    9223372036854775808|2020-02-30|0026-01-01T00:00:00Z|+99999-01|kelp|é|海|\0";
const PROSE: &str = "kelp|kelp| | | |\n|<|>|&|'|é|e\u{301}|\u{301}|İ|ß|ﬁ|ﷺ|½|㍿|™|海|ｶﾞ|한|\u{1112}\u{1161}|ไทย|🐟|\
    \u{200d}|\u{ad}|\u{202e}|\u{a0}|\u{3000}|\0|-|.|1";

/// Up to `most` of the pieces that `|` separates.
fn noise(rng: &mut Rng, pieces: &str, most: usize) -> String {
    let pieces: Vec<&str> = pieces.split('|').collect();
    (0..rng.usize(1..=most)).map(|_| pieces[rng.usize(..pieces.len())]).collect()
}

fn library() -> Library {
    Library::of([1, 2, 3].map(|number| {
        json!({
            "id": number, "note_tesim": "kelp é 海", "year_isi": number, "date_dtsi": "0026-01-01T00:00:00Z",
            "topic_ssim": ["kelp"], "depth_fsi": 0.5, "untyped": ["kelp", number],
        })
    }))
}

/// Whether the request was answered. Anything but an answer or a refusal fails the test.
fn is_answered(library: &Library, request: &SearchRequest) -> bool {
    let outcome = catch_unwind(AssertUnwindSafe(|| library.gate.search(&Caller::guest(), request)));
    let outcome = outcome.unwrap_or_else(|_| panic!("panicked on {request:?}"));
    outcome.inspect_err(|error| assert_eq!(error.code(), ErrorCode::BadQuery, "{error}: {request:?}")).is_ok()
}

#[test]
fn no_query_filter_sort_or_facet_text_panics() {
    let (library, mut rng, mut answered) = (library(), Rng::with_seed(1), 0);
    for _ in 0..3000 {
        let text = noise(&mut rng, SYNTAX, 7);
        answered += usize::from(is_answered(&library, &SearchRequest::new(&text).highlight("*")));
        let all = SearchRequest::new("").limit(0);
        for request in [all.clone().filter(&text), all.clone().sort(&text), all.facet(&text)] {
            is_answered(&library, &request);
        }
    }
    assert!((300..2700).contains(&answered), "the noise should be a mix of good and bad, but {answered} were good");
}

#[test]
fn no_damaged_cursor_panics() {
    let (library, mut rng, mut answered) = (library(), Rng::with_seed(2), 0);
    for sort in ["", "year_isi desc", "topic_ssim asc, date_dtsi desc, score asc"] {
        let request = SearchRequest::new("kelp").sort(sort).limit(1);
        let cursor = library.search(&request).next_cursor.unwrap();
        for _ in 0..400 {
            let (mut damaged, start) = (cursor.clone(), rng.usize(..cursor.len()));
            let end = cursor.len().min(start + rng.usize(..6));
            damaged.replace_range(start..end, &noise(&mut rng, "||A|AAAA|____|.|~|é", 2));
            answered += usize::from(is_answered(&library, &request.clone().cursor(damaged)));
        }
    }
    assert!(answered > 0, "no damaged cursor got as far as the search");
}

#[test]
fn no_text_makes_highlights_or_suggestions_panic_or_leak_markup() {
    let mut rng = Rng::with_seed(3);
    let library = Library::of((0..30).map(|id| json!({"id": id, "note_tesim": noise(&mut rng, PROSE, 250)})));
    let mut checked = 0;
    for _ in 0..150 {
        let typed = noise(&mut rng, PROSE, 2);
        library.gate.suggest(&Caller::guest(), &typed).unwrap();
        let request = SearchRequest::new(format!("\"{typed}\" OR {}*", noise(&mut rng, "k|e|1|海|s|t", 1)));
        let hits = library.search(&request.highlight("*").limit(5)).hits;
        for snippet in hits.iter().flat_map(|hit| hit.highlights.values().flatten()) {
            assert_eq!(snippet.matches("<em>").count(), snippet.matches("</em>").count(), "{snippet}");
            assert!(!snippet.replace("<em>", "").replace("</em>", "").contains(['<', '>']), "{snippet}");
            checked += 1;
        }
    }
    assert!(checked > 100, "only {checked} snippets were checked");
}
