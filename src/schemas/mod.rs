//! Generates the JSON files under `schema/`, and fails when they are stale.
//!
//! `STACKGATE_UPDATE_SCHEMAS=1 cargo test --lib schemas` writes them again. Only tests build this module, so the
//! library has no need of a schema crate; the server serves the file.

mod operations;
mod shapes;

use std::path::Path;

use serde_json::{Value, json};

fn titled(schema: schemars::Schema, title: &str) -> Value {
    let mut schema = schema.to_value();
    schema["title"] = json!(title);
    schema
}

#[test]
fn the_generated_files_are_current() {
    for (name, generated) in [
        ("openapi.json", operations::described()),
        ("document.schema.json", titled(schemars::schema_for!(shapes::Record), "A Stackgate document")),
        ("configuration.schema.json", titled(crate::config::schema(), "stackgate.toml")),
    ] {
        let (path, text) =
            (Path::new(env!("CARGO_MANIFEST_DIR")).join("schema").join(name), format!("{generated:#}\n"));
        if std::env::var_os("STACKGATE_UPDATE_SCHEMAS").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        let is_current = std::fs::read_to_string(&path).is_ok_and(|stored| stored == text);
        assert!(is_current, "schema/{name} is stale; run `STACKGATE_UPDATE_SCHEMAS=1 cargo test --lib schemas`");
    }
}

/// The parser lists the keys that it takes when it is given one that is like none of them.
#[test]
fn each_shape_has_the_keys_that_its_parser_takes() {
    let directory = tempfile::tempdir().unwrap();
    let gate = crate::Stackgate::open(&directory, crate::Config::from_toml("").unwrap()).unwrap();
    let odd = json!({"zzzzzzzz": 1});
    type Write = fn(&mut crate::Batch<'_, '_>, &Value) -> crate::Result<Value>;
    let cases: [(schemars::Schema, Write); 7] = [
        (schemars::schema_for!(shapes::Access), |batch, odd| batch.set_access("a", odd)),
        (schemars::schema_for!(shapes::AccessPatch), |batch, odd| batch.patch_access("a", odd)),
        (schemars::schema_for!(shapes::Grant), |batch, odd| batch.set_access("a", &json!({"grants": [odd]}))),
        (schemars::schema_for!(shapes::Period), |batch, odd| batch.set_access("a", &json!({"embargo": odd}))),
        (schemars::schema_for!(shapes::Template), |batch, odd| batch.set_template("a", odd)),
        (schemars::schema_for!(shapes::Participant), |batch, odd| {
            batch.set_template("a", &json!({"kind": "collection", "participants": [odd]}))
        }),
        (schemars::schema_for!(shapes::Terms), |batch, odd| batch.create_link("a", odd)),
    ];
    for (schema, write) in cases {
        let refusal = gate.write(&crate::Caller::indexer(), |batch| {
            batch.put(json!({"id": "a"})).and_then(|()| write(batch, &odd)).map(drop)
        });
        let refusal = refusal.unwrap_err().to_string();
        let taken = std::collections::BTreeSet::from_iter(
            refusal.split_once("zzzzzzzz`").unwrap().1.split('`').skip(1).step_by(2),
        );
        let described = schema.get("properties").unwrap().as_object().unwrap();
        assert_eq!(taken, described.keys().map(String::as_str).collect(), "{refusal}");
    }
}
