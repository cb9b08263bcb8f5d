//! The parsers give commands or a refusal, whatever they are sent.

use super::body::{self, Format};
use super::json::Dialect;
use super::{json, xml};
use crate::config::Limits;
use crate::error::Result;

const SAMPLES: [&str; 5] = [
    r#"[{"id":"a","t_tsim":["x",{"value":"é","boost":2}],"_version_":-1,"access":{"owner":"ann"}}]"#,
    r#"{"add":{"doc":{"id":"a","n_isi":{"inc":1,"set":null}}},"add":[{"id":2}],"commit":{}}"#,
    "{\"delete\":[\"a\",{\"id\":\"b\",\"_version_\":7}],\n\"delete\":{\"query\":\"*:*\"}}",
    "<?xml version='1.0' encoding='ISO-8859-1'?><add overwrite='true'><doc><field name='id'>a&amp;&#233;</field>\n\
     <field name='t_tsim' update='add'><![CDATA[<é>]]></field><field name='u' null='true'/></doc></add>",
    "<update><!-- c --><delete><id version='3'>a</id><query>*:*</query></delete><commit/></update>",
];
const SPLINTERS: [&str; 18] = [
    "<",
    ">",
    "</doc>",
    "<doc>",
    "&",
    "&#x0;",
    "&#xD800;",
    "<!DOCTYPE a>",
    "<![CDATA[",
    "<?",
    "\"",
    "{",
    "[",
    "}",
    "\\ud800",
    "1e999",
    "\u{feff}",
    "\0",
];

fn count(body: &[u8], content_type: &str, dialect: Dialect) -> Result<usize> {
    let commands = match body::read(body, content_type)? {
        (Format::Json, text) => json::commands(&text, dialect, &Limits::usual()),
        (Format::Xml, text) => xml::commands(&text, &Limits::usual()),
    };
    commands.map(|commands| commands.len())
}

#[test]
fn damaged_updates_are_read_or_refused_and_never_panic() {
    let mut random = fastrand::Rng::with_seed(8983);
    let (mut read, mut refused) = (0, 0);
    for _ in 0..30_000 {
        let mut body = SAMPLES[random.usize(..SAMPLES.len())].as_bytes().to_vec();
        for _ in 0..random.usize(..4) {
            let start = random.usize(..=body.len());
            let end = body.len().min(start + random.usize(..6));
            let splinter = match random.usize(..4) {
                0 => vec![random.u8(..)],
                1 => body[random.usize(..=start)..start].to_vec(),
                _ => SPLINTERS[random.usize(..SPLINTERS.len())].into(),
            };
            body.splice(start..end, splinter);
        }
        let content_type = ["", "", "text/xml", "application/json", "text/xml; charset=utf-16"][random.usize(..5)];
        match count(&body, content_type, Dialect { only_documents: random.u8(..5) == 0, may_nest: random.bool() }) {
            Ok(_) => read += 1,
            Err(error) => {
                assert!(error.is_refusal() && !error.to_string().contains('\n'), "{error}");
                refused += 1;
            }
        }
    }
    assert!(read > 1_000 && refused > 1_000, "{read} were read and {refused} refused");
}

#[test]
fn deep_nesting_is_refused() {
    let dialect = Dialect { only_documents: false, may_nest: true };
    let deep = |open: &str, close: &str| open.repeat(100_000) + &close.repeat(100_000);
    for body in [deep("<update>", "</update>"), format!(r#"[{{"id":"a","f":{}}}]"#, deep("[", "]"))] {
        assert!(count(body.as_bytes(), "", dialect).is_err_and(|error| error.to_string().contains("deep")));
    }
}
