//! Snippets: HTML in which only the marks are markup.

use serde_json::json;
use stackgate::SearchRequest;

use crate::support::{Library, assert_mentions};

/// The snippets for each pair of a text and a query.
fn snippets(cases: &[(&str, &str)]) -> Vec<Vec<String>> {
    let library = Library::of(cases.iter().enumerate().map(|(id, (text, _))| json!({"id": id, "note_tesim": text})));
    let each = cases.iter().enumerate().map(|(id, (_, query))| {
        let mut hits = library.search(&SearchRequest::new(*query).filter(format!("id:{id}")).highlight("*")).hits;
        hits.pop().and_then(|mut hit| hit.highlights.remove("note_tesim")).unwrap_or_default()
    });
    each.collect()
}

#[test]
fn matches_are_marked_as_they_were_written_and_everything_else_is_escaped() {
    let cases = [
        ("<b>Kelp</b> & \"co\"", "kelp", "&lt;b&gt;<em>Kelp</em>&lt;/b&gt; &amp; &quot;co&quot;"),
        ("<em>kelp &amp;", "kelp", "&lt;em&gt;<em>kelp</em> &amp;amp;"),
        ("Two Libraries", "library", "Two <em>Libraries</em>"),
        ("Two Libraries", "libr*", "Two <em>Libraries</em>"),
        ("Le Cafe\u{301} bleu", "café", "Le <em>Cafe\u{301}</em> bleu"),
        ("İİ ﬁsh 🐟 kelp", "fish kelp", "İİ <em>ﬁsh</em> 🐟 <em>kelp</em>"),
        ("東京大学の歴史", "大学", "東京<em>大学</em>の歴史"),
        ("kelp beds, kelp", "\"kelp beds\"", "<em>kelp</em> <em>beds</em>, kelp"),
        ("kelp otter", "kelp OR NOT otter", "<em>kelp</em> otter"),
    ];
    for (found, (text, query, expected)) in snippets(&cases.map(|case| (case.0, case.1))).iter().zip(cases) {
        assert_eq!(*found, [expected], "{query} in {text}");
    }
}

#[test]
fn long_text_gives_a_short_snippet_around_the_match_in_any_script() {
    let texts = ["shore ", "é<ü> ", "海", "🐟"].map(|filler| {
        let padding = filler.repeat(70_000 / filler.len());
        format!("{padding} kelp {padding}")
    });
    for found in snippets(&texts.each_ref().map(|text| (text.as_str(), "kelp"))) {
        assert_eq!(found.len(), 1);
        assert_mentions(&found[0], &["<em>kelp</em>"]);
        assert!(found[0].len() < 1000 && !found[0].replace("<em>kelp</em>", "").contains(['<', '>']), "{found:?}");
    }
}

#[test]
fn snippets_come_only_from_the_fields_asked_for() {
    let library = Library::of([json!({"id": "a", "title_tesim": "Kelp", "note_tesim": ["Otters", "Kelp beds"]})]);
    let highlights = |request: SearchRequest| json!(library.search(&request).hits[0].highlights);
    assert_eq!(highlights(SearchRequest::new("kelp")), json!({}));
    assert_eq!(
        highlights(SearchRequest::new("kelp").highlight("note_*")),
        json!({"note_tesim": ["<em>Kelp</em> beds"]})
    );
    assert_eq!(
        highlights(SearchRequest::new("title_tesim:kelp").highlight("*")),
        json!({"title_tesim": ["<em>Kelp</em>"]})
    );
}
