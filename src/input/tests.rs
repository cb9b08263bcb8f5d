use std::io::{self, Read, Write};

use flate2::{Compression, write::GzEncoder};
use serde_json::{Value, json};

use super::{InputError, Record};
use crate::config::Limits;

const LIMIT: usize = 1 << 20;
const NESTED: &str =
    r#"{"id":"x","t":"é \"}{\\","kids":[{"id":"inner"},{"id":"inner","n":[1,2]}],"one":{"id":"inner"},"z":1}"#;

fn read_records<'a>(source: impl Read + 'a, largest: usize) -> impl Iterator<Item = Result<Record, InputError>> {
    let mut limits = Limits::usual();
    limits.document.most = largest;
    super::read_records(source, &limits)
}

fn parse_value(bytes: &[u8]) -> Result<Value, InputError> {
    super::parse_value(bytes, &Limits::usual())
}

/// Hands over one byte at a time, with an interruption before each.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 {
            return Err(io::ErrorKind::Interrupted.into());
        }
        (&mut self.0).take(1).read(out)
    }
}

/// Reads the input whole and a byte at a time, which must agree.
fn read(input: impl AsRef<[u8]>, limit: usize) -> Vec<Result<Record, InputError>> {
    let items: Vec<_> = read_records(input.as_ref(), limit).collect();
    let trickled: Vec<_> = read_records(Trickle(input.as_ref(), false), limit).collect();
    assert_eq!(items, trickled);
    items
}

/// Each record's id, `!` for an error, and `STOP` for an error that ends the reading.
fn outline_within(input: impl AsRef<[u8]>, limit: usize) -> String {
    let word = |item: Result<Record, InputError>| match item {
        Ok(record) => record.fields.get("id").and_then(Value::as_str).unwrap_or("?").to_owned(),
        Err(error) if error.cause.ends_with("was not read") => "STOP".to_owned(),
        Err(_) => "!".to_owned(),
    };
    let words: Vec<_> = read(input, limit).into_iter().map(word).collect();
    words.join(" ")
}

fn outline(input: impl AsRef<[u8]>) -> String {
    outline_within(input, LIMIT)
}

/// Checks outlines, with `'` for `"` and `<a>` for a record whose id is `a`.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (input, expected) in cases {
        let text = input.replace('<', "{'id':'").replace('>', "'}").replace('\'', "\"");
        for line_end in ["\n", "\r\n", "\r"] {
            assert_eq!(outline(text.replace('\n', line_end)), *expected, "{input}");
        }
    }
}

fn first_error(input: impl AsRef<[u8]>) -> String {
    read(input, LIMIT).into_iter().find_map(Result::err).unwrap().to_string()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn pretty(text: &str) -> String {
    serde_json::to_string_pretty(&serde_json::from_str::<Value>(text).unwrap()).unwrap()
}

#[test]
fn reads_every_layout() {
    check(&[
        ("", ""),
        ("\u{feff} \n\n\x1a", ""),
        ("[]\n[\n]", ""),
        ("<a>\n\n<b>\n\x1a", "a b"),
        ("<a><b> <c>", "a b c"),
        ("\u{feff}<a>\u{feff}<b>\n\u{feff}[<c>]", "a b c"),
        ("[\n<a>,\n<b>\n]\n[<c>]", "a b c"),
        ("{\n 'id': 'a'\n}{\n 'id': 'b'\n}\n<c>", "a b c"),
        ("<a>\n{'id':'b','x':\n<inner>\n}\n<c>\n<d>", "a b c d"),
        ("<a>\n{'id':'b','x':[\n1,\n2]}\n<c>\n<d>", "a b c d"),
    ]);
}

#[test]
fn reads_solr_responses() {
    check(&[
        (
            "{'responseHeader':{'params':{'id':1}},'response':{'start':0,'docs':[<a>,<b>]},'facet_counts':{'x':[<no>]}}",
            "a b",
        ),
        ("{'response':{'docs':[<a>],'start':0}}\n{\n'response' : {\n'docs' : [\n<b>]}}", "a b"),
        ("{'response':{'docs':[]}}", ""),
        ("{'id':'a','response':{'docs':[<inner>]}}", "a"),
        ("{'response':'yes','other':{'docs':[<inner>]},'id':'a'}", "a"),
        ("{'response':{'docs':[<a>]},'id':'b'}", "a STOP"),
        ("{'response':{'docs':[<a>],'docs':[<b>]}}", "a STOP"),
        ("{'response':{'docs':[<a>]},'facet_counts':{", "a STOP"),
    ]);
}

#[test]
fn a_bad_line_costs_that_line() {
    check(&[
        ("oops\n<a>\n42\n[1,2]\n'x'\n<b>", "! a ! ! ! b"),
        ("[INFO] export\n<a>", "! a"),
        ("// export\n{\n 'id':'a'\n}", "! a"),
        ("{'id':'x\n{'id':\n{'id':'y',\n<a>\n<b>", "! ! ! a b"),
        ("<a>\n<x>,'one':<inner>}\n<b>", "a ! b"),
        ("<a>\n{'one'}<inner>}\n<b>", "a ! b"),
        ("<a>\n[<inner>],'id':'x'}\n<b>", "a ! b"),
        ("['id':'x','one':<inner>}\n<a>", "! a"),
        ("<a>\n[\n<b>\n<c>", "a ! b c"),
        ("<a>\n{'id':'x','n':[1}\n}}}\n<b>", "a ! ! b"),
    ]);
}

#[test]
fn a_line_cut_anywhere_costs_that_line() {
    let (a, b) = (b"{\"id\":\"a\"}\n".as_slice(), b"\n{\"id\":\"b\"}".as_slice());
    for cut in 1..NESTED.len() {
        let head = &NESTED.as_bytes()[..cut];
        assert_eq!(outline([head, b, b].concat()), "! b b", "{cut}");
        assert_eq!(outline([a, head, b].concat()), "a ! b", "{cut}");
        assert_eq!(outline([a, head].concat()), "a !", "{cut}");
        let tail = &NESTED.as_bytes()[cut..];
        assert_eq!(outline([a, tail, b, b].concat()), "a ! b b", "{cut}");
    }
}

#[test]
fn a_bad_element_costs_that_element() {
    check(&[
        ("[<a>,{'id':oops},7,[<inner>],'x',nope,<b>]", "a ! ! ! ! ! b"),
        ("[{'t':'say 'hi' now'},{'t':'two\nlines'},<a>]", "! ! a"),
        ("[<a> <b>,,<c>,]", "a ! b ! c !"),
        ("[<a>,<b>", "a b STOP"),
        ("[\n<a>\n", "a STOP"),
        ("[<a>,{'id':", "a STOP"),
    ]);
}

#[test]
fn an_indented_record_ends_at_the_margin() {
    check(&[
        ("{\n 'id': 'x',\n{\n 'id': 'a'\n}", "! a"),
        ("{\n 'id': 'x,\n 'n': 1\n}\n{\n 'id': 'a'\n}", "! a"),
        ("{\n 'n': 1\n },\n 'one':\n <inner>\n}\n<a>", "! a"),
    ]);
}

#[test]
fn nested_objects_never_become_records() {
    check(&[
        ("{'id':'x','one':\n<inner>\n", "STOP"),
        ("{'id':'x','kids':[\n<inner>,\n<inner>\n", "STOP"),
        ("{'id':'x','kids':[\n<inner>\n<inner>\n<inner>\n]}\n<a>", "! a"),
        ("<a>\n{'id':'x,'one':\n<inner>\n}", "a STOP"),
        ("'id':'x','kids':[\n<inner>\n]}", "STOP"),
        ("[<x>,'one':<inner>}]", "STOP"),
        ("[{'id':'x,'kids':[{'t':'y},<inner>]}]", "STOP"),
        ("[{'id':'x','kids':'n':1},<inner>]},<a>]", "STOP"),
    ]);
}

#[test]
fn no_single_slip_frees_a_nested_object() {
    let flat = pretty(NESTED).replace("  ", "");
    let broken_up = NESTED.replace("{\"id\":\"inner", "\n{\"id\":\"inner").replace("}]", "}\n]");
    for record in [NESTED, &pretty(NESTED), &flat, &broken_up] {
        for (open, close) in [
            ("", ""),
            ("{\"id\":\"a\"}\n", "\n{\"id\":\"b\"}\n{\"id\":\"c\"}"),
            ("[", ",\n{\"id\":\"b\"}]"),
            ("{\"response\":{\"docs\":[", "]}}"),
        ] {
            for at in 0..record.len() {
                let (head, tail) = record.as_bytes().split_at(at);
                for slip in ["", "\"", "{", "}", "[", "]", "\n"] {
                    for tail in [tail, &tail[1..]] {
                        let input = [open.as_bytes(), head, slip.as_bytes(), tail, close.as_bytes()].concat();
                        let mut records = read_records(&input[..], LIMIT).flatten();
                        let freed = records.any(|r| r.fields.get("id") == Some(&json!("inner")));
                        assert!(!freed, "{}", String::from_utf8_lossy(&input));
                    }
                }
            }
        }
    }
}

#[test]
fn places_count_lines_and_characters() {
    let items = read("\r\n{\"id\":\"a\"}\r{\r\n\"id\":\"b\"}\n\n [{}]", LIMIT);
    let places: Vec<_> = items.iter().flatten().map(|r| (r.line, r.size)).collect();
    assert_eq!(places, [(2, 10), (3, 12), (6, 2)]);
    assert_eq!(first_error("[{},\r {\"é\":1,\r  \"ü\":?}]"), "line 3, column 7: expected a JSON value");
}

#[test]
fn duplicate_keys_are_named() {
    let text = r#"{"access":{"owner":"a","\u006fwner":"b"}}"#;
    assert_eq!(first_error(text), "line 1, column 35: duplicate key `owner`");
    assert_eq!(parse_value(text.as_bytes()).unwrap_err().cause, "duplicate key `owner`");
    check(&[("{'n':1,'n':2}<a>", "! a"), ("[{'n':[{'k':1,'k':1}]},<a>]", "! a")]);
}

#[test]
fn reads_every_encoding() {
    for text in ["{\"id\":\"é海🌊\"}\r\n", "\u{feff}{\"id\":\"é海🌊\"}\x1a"] {
        let encodings: [Vec<u8>; 5] = [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        for bytes in encodings {
            assert_eq!(outline(&bytes), "é海🌊");
            assert_eq!(outline([gzip(&bytes), gzip(&bytes)].concat()), "é海🌊 é海🌊");
            assert_eq!(parse_value(&bytes), Ok(json!({"id": "é海🌊"})));
        }
    }
    assert_eq!(outline(b"{\"id\":\"\xe9\x80\"}\n{\"id\":\"\xc3\xa9\xe9\"}\n{\"id\":\"\xc3\xa9\"}"), "é€ ! é");
    let units = "{\"id\":\"#\"}\n{\"id\":\"a\"}".encode_utf16();
    let lone_surrogate = units.map(|unit| if unit == 0x23 { 0xD800 } else { unit });
    assert_eq!(outline(lone_surrogate.flat_map(u16::to_le_bytes).collect::<Vec<_>>()), "! a");
}

#[test]
fn truncated_gzip_is_one_error_after_the_good_records() {
    let lines: String = (0..2000).map(|n| format!("{{\"id\":\"{n}\"}}\n")).collect();
    let packed = gzip(lines.as_bytes());
    for cut in [packed.len() / 2, packed.len() - 3] {
        let mut items = read(&packed[..cut], LIMIT);
        assert!(items.pop().unwrap().unwrap_err().cause.starts_with("the gzip data is cut short"));
        assert!(items.len() > 500 && items.iter().all(Result::is_ok));
    }
}

#[test]
fn a_large_record_costs_only_itself() {
    let (large, a) = (format!("{{\"t\":\"{}\"}}", "x".repeat(300_000)), r#"{"id":"a"}"#);
    assert_eq!(outline_within(format!("{large}\n{a}"), 10), "! a");
    assert_eq!(outline_within(format!("{}\n{a}", &large[..290_000]), 10), "! a");
    assert_eq!(outline_within(format!("{{\"response\":{{\"docs\":[{large},{a}]}}}}"), 10), "! a");
    assert_eq!(outline_within(a, 9), "!");
}

#[test]
fn arrays_and_responses_stream() {
    for open in ["[{},{},", "{\"response\":{\"docs\":[{},{},"] {
        let endless = open.as_bytes().chain(io::repeat(b' '));
        assert_eq!(read_records(endless, LIMIT).take(2).flatten().count(), 2);
    }
}

#[test]
fn other_formats_get_one_error() {
    let mut random = fastrand::Rng::with_seed(1);
    for (input, format) in [
        ("\"id\",\"title\"\n".repeat(500).into_bytes(), "CSV"),
        ("<add>\n<doc/>\n".repeat(500).into_bytes(), "XML"),
        ((0..50_000).map(|_| random.u8(..)).collect(), "binary"),
    ] {
        assert_eq!(outline(&input), "STOP");
        assert!(first_error(&input).contains(format));
    }
}

#[test]
fn a_body_is_exactly_one_value() {
    assert_eq!(parse_value(b" [1, null] \n"), Ok(json!([1, null])));
    for body in ["", "{} {}", "{", &"[".repeat(100_000)] {
        assert!(parse_value(body.as_bytes()).is_err());
    }
}

#[test]
fn white_space_never_changes_valid_input() {
    let mut random = fastrand::Rng::with_seed(3);
    let record = r#"{ "id" : "x" , "k" : [ { } , { "n" : [ 1 , "s" ] } , [ { } ] , 2 ] , "o" : { "p" : { } } }"#;
    for _ in 0..300 {
        let text = format!(
            r#"{{"id":"a"}} {record} [ {record} , {record} ] [ ] {{ "response" : {{ "docs" : [ {record} ] }} }} {record}"#
        );
        let gaps = ["", "", "", " ", "\n", "\r", "\n  "];
        let spaced = text.split(' ').flat_map(|token| [token, gaps[random.usize(..gaps.len())]]);
        let text: String = spaced.collect();
        assert_eq!(outline(&text), "a x x x x x", "{text}");
    }
}

#[test]
fn never_panics() {
    let pieces: Vec<&[u8]> = b"{|}|[|]|\"|\\|,|:|\n|\r| |1|\0|\x1a|\xe9|\xc3\xa9|\xef\xbb\xbf|\xff\xfe|\x1f\x8b|\"id\":|{\"id\":\"a\"}|{\"response\":{\"docs\":["
        .split(|&byte| byte == b'|')
        .collect();
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..2000 {
        let chosen = (0..random.usize(..30)).map(|_| pieces[random.usize(..pieces.len())]);
        let input = chosen.collect::<Vec<_>>().concat();
        let _ = parse_value(&input);
        for error in read(&input, [0, 12, usize::MAX][random.usize(..3)]).into_iter().filter_map(Result::err) {
            assert!(error.line > 0 && !error.cause.contains(['\n', '\r']));
        }
    }
}
