//! The same file, as different programs and people save it.

use serde_json::json;

use crate::support::{Folder, Server, gzipped};

const DOCUMENTS: &str = "\
id,title_tesim,visibility,groups,embargo date
007,Café kelp,open,,2999-06-01
0420,Œuvres de l’été,restricted,staff|réserve,
";
const CHANGES: &str = "\
id,visibility,groups,embargo date
007,open,,2999-06-01
0420,restricted,staff|réserve,
";
const XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<add>
<doc><field name="id">007</field><field name="title_tesim">Œuvres de l’été</field></doc>
</add>
"#;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// What any text file can go through.
fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("big-endian UTF-16", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&windows).0.into()),
        ("CRLF", windows.into()),
        ("no last line end", text.trim_end().into()),
    ]
}

fn as_a_table(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (header, rows) = text.split_once('\n').unwrap();
    let quoted = |line: &str| format!("\"{}\"\n", line.replace(',', "\",\""));
    let spellings = [
        ("semicolons", text.replace(',', ";")),
        ("semicolons, announced", format!("sep=;\n{}", text.replace(',', ";"))),
        ("tabs", text.replace(',', "\t")),
        ("CR", text.replace('\n', "\r")),
        ("quotation marks", text.lines().map(quoted).collect()),
        ("blank rows", format!("\n{}", text.replace('\n', "\n\n,,,\n"))),
        ("a title", format!("Theses, spring term,,\nChecked by the archive\n\n{text}")),
        ("a title in quotation marks", format!("\"Spring review\"\n{text}")),
        ("a year for a title", format!("2027\n{text}")),
        ("empty columns", text.replace('\n', ",,\n")),
        ("spaces", text.replace(',', " , ")),
        ("capitals in the header", format!("{}\n{rows}", header.to_uppercase())),
        ("other headings", text.replace("embargo date", "Embargo_Release_Date").replace("groups", " Read Groups")),
        ("capitals in the visibilities", text.replace("open", " Open Access").replace("restricted", "RESTRICTED ")),
        ("a date in words", text.replace("2999-06-01", "\"June 1, 2999\"")),
        ("a date with a time", text.replace("2999-06-01", "2999/06/01 00:00")),
        ("zeros kept by a formula", text.replace("007", "=\"007\"")),
    ];
    let others = spellings.map(|(name, text)| (name, text.into_bytes()));
    [encodings(text), others.into(), vec![("gzip", gzipped(text.as_bytes()))]].concat()
}

/// Sends the clean file and then each other, from the same start, and gives what the clean one made.
fn assert_all_alike(route: &str, clean: &str, others: Vec<(&str, Vec<u8>)>) -> Server {
    let server = Server::start("", &[]);
    let outcome = |name: &str, file: &[u8]| {
        server.admin.push(&[json!({"id": "007"}), json!({"id": "0420"})]).ok();
        let reply = server.admin.send_bytes("POST", route, file);
        assert_eq!(reply.status, 200, "{name}: {}", reply.text);
        ["007", "0420"].map(|id| {
            let (mut fields, mut access) = (server.admin.fields(id), server.admin.access(id));
            // Putting the start back ends an embargo, which is history.
            fields.as_object_mut().unwrap().retain(|name, _| !name.contains("history"));
            access.as_object_mut().unwrap().remove("history");
            (fields, access)
        })
    };
    let expected = outcome("clean", clean.as_bytes());
    for (name, file) in others {
        assert_eq!(outcome(name, &file), expected, "{name}");
    }
    server
}

fn assert_has_the_access(server: &Server) {
    assert_eq!(server.guest.sees(), crate::support::NONE);
    assert_eq!(server.user("ann").groups(&["réserve"]).sees(), ["0420"]);
    assert_eq!(server.user("").at("2999-05-31T23:59:59Z").total(""), 0);
    assert_eq!(server.user("").at("2999-06-01T00:00:00Z").sees(), ["007"]);
}

#[test]
fn a_table_of_documents() {
    let server = assert_all_alike("/v1/documents", DOCUMENTS, as_a_table(DOCUMENTS));
    assert_has_the_access(&server);
    assert_eq!(server.admin.fields("0420")["title_tesim"], json!(["Œuvres de l’été"]));
}

#[test]
fn a_table_of_changes() {
    assert_has_the_access(&assert_all_alike("/v1/access", CHANGES, as_a_table(CHANGES)));
}

#[test]
fn solrs_xml() {
    let server = assert_all_alike("/v1/documents", XML, encodings(XML));
    assert_eq!(server.admin.fields("007")["title_tesim"], "Œuvres de l’été");
}

#[test]
fn the_configuration() {
    let folder = Folder::new();
    folder.given(DOCUMENTS, &["index"]).ok();
    for (name, file) in encodings("# L’été\n\n[groups.\"réserve\"]\nusers = [\"zoë\"]\n") {
        folder.write("stackgate.toml", file);
        let answer = folder.run(&["search", "--user", "zoë", "--json", "--data", "data"]).json();
        assert_eq!(crate::support::hit_ids(&answer), ["0420"], "{name}");
    }
}
