//! Stackgate inside a Rust program, with no server: `cargo run --example embed --no-default-features`.

use serde_json::json;
use stackgate::{Caller, Config, SearchRequest, Stackgate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let directory = tempfile::tempdir()?;
    let gate = Stackgate::open(&directory, Config::from_toml("groups.campus.networks = ['192.0.2.0/24']")?)?;

    gate.write(&Caller::indexer(), |batch| {
        batch.put(json!({"id": "map-1", "title_tesim": "Kelp beds", "read_access_group": ["public"]}))?;
        batch.put(json!({"id": "thesis-2", "title_tesim": "Kelp forests", "access": {"visibility": "campus"}}))
    })?;

    let on_campus = Caller::guest().with_address("192.0.2.15".parse()?);
    let show = |who: &str, caller: &Caller| -> stackgate::Result<()> {
        let hits = gate.search(caller, &SearchRequest::new("kelp"))?.hits;
        println!("{who}: {:?}", hits.iter().map(|hit| &hit.id).collect::<Vec<_>>());
        Ok(())
    };
    show("a guest", &Caller::guest())?;
    show("a guest on campus", &on_campus)?;

    gate.write(&Caller::indexer(), |batch| {
        batch.patch_access("thesis-2", &json!({"visibility": "restricted"})).map(drop)
    })?;
    show("the same, once the thesis is closed", &on_campus)?;
    Ok(())
}
