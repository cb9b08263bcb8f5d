//! Matching and ranking by words.

use serde_json::json;
use stackgate::{Caller, SearchRequest};

use crate::support::{Library, NONE};

/// Documents `a`, `b`, `c` and so on, with these titles.
fn titled(titles: &[&str]) -> Library {
    Library::of(titles.iter().zip('a'..).map(|(title, id)| json!({"id": id, "title_tesim": title})))
}

#[test]
fn every_word_is_needed_in_any_order_case_or_field() {
    let library = Library::of([
        json!({"id": "a", "title_tesim": "Kelp forests", "creator_tesim": "Ann Lee"}),
        json!({"id": "b", "title_tesim": "Kelp: a history"}),
    ]);
    library.assert_finds(&[
        ("KELP", "a b"),
        ("forests kelp", "a"),
        ("kelp lee", "a"),
        ("kelp otters", ""),
        ("Kelp: a history", "b"),
        ("kelp - history", "b"),
        ("", "a b"),
        ("*:*", "a b"),
    ]);
}

#[test]
fn english_fields_are_stemmed_and_plain_text_fields_are_not() {
    let library = Library::of([
        json!({"id": "a", "note_tesim": "Running libraries"}),
        json!({"id": "b", "note_tsim": "Running libraries"}),
    ]);
    library.assert_finds(&[("library", "a"), ("runs", "a"), ("libraries", "a b"), ("\"run library\"", "a")]);
}

#[test]
fn case_accents_width_and_normal_form_are_folded() {
    titled(&["Caf\u{e9}", "Cafe\u{301}", "Straße", "ΟΔΥΣΣΕΎΣ", "ﬁsh Ｋｅｌｐ", "Москва", "Łódź"]).assert_finds(&[
        ("cafe", "a b"),
        ("CAF\u{c9}", "a b"),
        ("cafe\u{301}", "a b"),
        ("strasse", "c"),
        ("οδυσσευς", "d"),
        ("fish kelp", "e"),
        ("москва", "f"),
        ("lodz", "g"),
    ]);
}

#[test]
fn cjk_words_are_found_inside_unspaced_text() {
    titled(&["東京大学の歴史", "京都の東", "한국어 도서관에서", "デジタルアーカイブ2020年"]).assert_finds(&[
        ("東京", "a"),
        ("大学", "a"),
        ("京都", "b"),
        ("東", "a b"),
        ("学大", ""),
        ("도서관", "c"),
        ("アーカイブ", "d"),
        ("2020", "d"),
    ]);
}

#[test]
fn a_phrase_needs_its_words_in_order_within_one_value() {
    let library = Library::of([
        json!({"id": "a", "subject_tesim": ["Giant kelp forests"]}),
        json!({"id": "b", "subject_tesim": ["Giant kelp", "Forests"]}),
        json!({"id": "c", "subject_tesim": ["Forests of kelp"]}),
        json!({"id": "d", "subject_tesim": "Kelp", "title_tesim": "Forests"}),
    ]);
    library.assert_finds(&[
        ("\"kelp forests\"", "a"),
        ("“kelp forests”", "a"),
        ("subject_tesim:\"giant kelp\"", "a b"),
        ("\"forests kelp\"", ""),
        ("kelp forests", "a b c d"),
    ]);
}

#[test]
fn a_prefix_matches_words_as_they_were_written() {
    titled(&["Libraries", "Librarian", "Liberty", "Éclair", "Running"]).assert_finds(&[
        ("lib*", "a b c"),
        ("LIBRAR*", "a b"),
        ("librarie*", "a"),
        ("title_tesim:runni*", "e"),
        ("écl*", "d"),
        ("brar*", ""),
    ]);
}

#[test]
fn not_binds_tighter_than_and_and_and_than_or() {
    titled(&["kelp otter", "kelp urchin", "urchin", "crab"]).assert_finds(&[
        ("kelp AND otter", "a"),
        ("otter OR crab", "a d"),
        ("kelp NOT otter", "b"),
        ("+kelp -otter", "b"),
        ("-kelp", "c d"),
        ("crab OR kelp AND urchin", "b d"),
        ("(crab OR kelp) AND urchin", "b"),
        ("NOT kelp AND urchin", "c"),
        ("otter OR NOT kelp", "a c d"),
        ("title_tesim:(otter || crab)", "a d"),
    ]);
}

#[test]
fn a_very_long_word_can_be_found() {
    let word = "x".repeat(200);
    titled(&[&word, "x"]).assert_finds(&[(&word, "a")]);
}

#[test]
fn titles_outrank_descriptions_unless_a_boost_says_otherwise() {
    let library = Library::of([
        json!({"id": "a", "title_tesim": "otter", "description_tesim": "kelp"}),
        json!({"id": "b", "title_tesim": "kelp", "description_tesim": "otter"}),
    ]);
    assert_eq!(library.ranked(&SearchRequest::new("kelp")), ["b", "a"]);
    assert_eq!(library.ranked(&SearchRequest::new("title_tesim:otter OR title_tesim:kelp^3")), ["b", "a"]);
    assert_eq!(library.ranked(&SearchRequest::new("title_tesim:otter^3 OR title_tesim:kelp")), ["a", "b"]);
    let library = Library::open(library.close(), "[fields]\ndescription_tesim = { boost = 50 }");
    assert_eq!(library.ranked(&SearchRequest::new("kelp")), ["a", "b"]);
}

#[test]
fn rarer_words_more_occurrences_and_shorter_fields_score_higher() {
    let library = titled(&["kelp by the shore", "kelp bed", "kelp kelp", "otter bed"]);
    assert_eq!(library.ranked(&SearchRequest::new("kelp")), ["c", "b", "a"]);
    assert_eq!(library.ranked(&SearchRequest::new("kelp OR otter"))[0], "d");
}

#[test]
fn suggestions_finish_the_last_word_from_what_the_caller_may_see() {
    let library = Library::of([
        json!({"id": "a", "title_tesim": "Kelp forests"}),
        json!({"id": "b", "title_tesim": "Kelp harvest"}),
        json!({"id": "c", "title_tesim": "Kelvin formulas"}),
        json!({"id": "d", "title_tesim": "Kelpie", "access": {"owner": "ann"}}),
    ]);
    let suggest = |caller: &Caller, text: &str| library.gate.suggest(caller, text).unwrap();
    assert_eq!(suggest(&Caller::guest(), "KEL"), ["kelp", "kelvin"]);
    assert_eq!(suggest(&Caller::guest(), "kelp for"), ["kelp forests"]);
    assert_eq!(suggest(&Caller::guest(), "kelpi"), NONE);
    assert_eq!(suggest(&Caller::guest(), ""), NONE);
    assert_eq!(suggest(&Caller::user("ann"), "kelpi"), ["kelpie"]);
}
