//! Real catalogues, which are not in the repository. To run these tests, name the folder that holds
//! `samvera/`: `STACKGATE_CATALOGUES=FOLDER cargo test --test suite catalogues -- --ignored`.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::Folder;

const ADMIN: [&str; 4] = ["--user", "someone", "--group", "admin"];

fn samvera(name: &str) -> PathBuf {
    let folder =
        std::env::var_os("STACKGATE_CATALOGUES").expect("STACKGATE_CATALOGUES must name the catalogues' folder");
    std::path::absolute(folder).unwrap().join("samvera").join(name)
}

#[track_caller]
fn loaded(files: &[PathBuf], records: u64) -> Folder {
    let folder = Folder::new();
    let files: Vec<&str> = files.iter().map(|file| file.to_str().unwrap()).collect();
    folder.run(&[&["index"], &files[..]].concat()).ok();
    assert_eq!(search(&folder, &ADMIN)["total"], records);
    folder
}

fn search(folder: &Folder, options: &[&str]) -> Value {
    folder.run(&[&["search", "--json"], options].concat()).json()
}

#[test]
#[ignore = "needs the real catalogues, in the folder that STACKGATE_CATALOGUES names"]
fn ucla_loads_whole_and_each_caller_gets_their_share() {
    let folder = loaded(&[samvera("ucla-ursus.jsonl.gz")], 8129);
    let guests = search(&folder, &["--facet", "has_model_ssim"]);
    assert_eq!(guests["total"], 4996);
    let models = json!([{"value": "Work", "count": 4840}, {"value": "Collection", "count": 156}]);
    assert_eq!(guests["facets"]["has_model_ssim"], models);
    assert_eq!(search(&folder, &["--user", "batchuser@example.com"])["total"], 8128);
    for (caller, values) in [(&[][..], 121), (&ADMIN, 155)] {
        let answer =
            search(&folder, &[caller, &["--facet", "member_of_collections_ssim", "--facet-limit", "-1"]].concat());
        assert_eq!(answer["facets"]["member_of_collections_ssim"].as_array().unwrap().len(), values);
    }
}

#[test]
#[ignore = "needs the real catalogues, in the folder that STACKGATE_CATALOGUES names"]
fn bpl_loads_whole_and_a_guest_gets_43_of_48() {
    assert_eq!(search(&loaded(&[samvera("bpl-commonwealth.json")], 48), &[])["total"], 43);
}

#[test]
#[ignore = "needs the real catalogues, in the folder that STACKGATE_CATALOGUES names"]
fn the_other_samvera_files_load_whole() {
    loaded(&[samvera("emory-etd-1.response.json")], 1);
    loaded(&[samvera("notre-dame-curate.response.json")], 2);
    let sinai = std::fs::read_dir(samvera("ucla-sinai")).unwrap().map(|entry| entry.unwrap().path());
    loaded(&sinai.collect::<Vec<_>>(), 7);
}
