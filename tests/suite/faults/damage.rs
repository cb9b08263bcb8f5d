//! What a data directory holds after damage or a change of configuration.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;
use stackgate::{Caller, Config, ErrorCode, SearchRequest, Stackgate};

use crate::support::{Library, NONE, assert_mentions};

const INDEXES: [&str; 2] = ["text-index", "access-index"];

fn library() -> Library {
    Library::of([
        json!({"id": "a", "title_tesim": "Kelp", "all_text_timv": "Urchins", "topic_sim": "Sea"}),
        json!({"id": "b", "title_tesim": "Kelp beds", "all_text_timv": "Urchins"}),
        json!({"id": "c", "title_tesim": "Kelp", "all_text_timv": "Urchins", "access": {"owner": "ann"}}),
    ])
}

fn files(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Harms each index in turn, and expects the same answer after reopening.
fn assert_rebuilt_after(harm: impl Fn(&Path)) {
    let mut library = library();
    let request = SearchRequest::new("kelp urchins").facet("topic_sim");
    let before = library.search(&request);
    assert_eq!(before.total, 2);
    for index in INDEXES {
        let directory = library.close();
        harm(&directory.path().join(index));
        library = Library::open(directory, "");
        assert_eq!(library.search(&request), before, "{index}");
    }
}

fn rewrite_segments(index: &Path, change: impl Fn(&mut Vec<u8>)) {
    let mut segments = files(index);
    segments.retain(|file| file.extension().is_some_and(|extension| extension != "json" && extension != "lock"));
    assert!(!segments.is_empty(), "no segment in {index:?}");
    for file in segments {
        let mut bytes = fs::read(&file).unwrap();
        change(&mut bytes);
        fs::write(file, bytes).unwrap();
    }
}

#[test]
fn a_deleted_index_is_rebuilt() {
    assert_rebuilt_after(|index| fs::remove_dir_all(index).unwrap());
}

#[test]
fn an_index_with_an_unreadable_list_of_segments_is_rebuilt() {
    assert_rebuilt_after(|index| fs::write(index.join("meta.json"), "{").unwrap());
}

#[test]
fn an_index_with_truncated_segments_is_rebuilt() {
    assert_rebuilt_after(|index| rewrite_segments(index, |bytes| bytes.truncate(bytes.len() / 2)));
}

#[test]
fn an_index_with_overwritten_bytes_is_rebuilt() {
    assert_rebuilt_after(|index| rewrite_segments(index, |bytes| bytes[..8].fill(0xff)));
}

#[test]
fn an_index_with_one_wrong_bit_in_each_file_is_rebuilt() {
    // Tantivy ends each file with a footer of about a hundred bytes, which no checksum covers.
    let flip = |bytes: &mut Vec<u8>| {
        let middle = bytes.len().saturating_sub(110) / 2;
        bytes[middle] ^= 1;
    };
    assert_rebuilt_after(|index| rewrite_segments(index, flip));
}

#[test]
fn an_index_restored_from_before_a_revocation_catches_up() {
    let (directory, copy) = (library().close(), tempfile::tempdir().unwrap());
    let index = directory.path().join("access-index");
    let copy_files = |from: &Path, to: &Path| {
        for file in files(from) {
            fs::copy(&file, to.join(file.file_name().unwrap())).unwrap();
        }
    };
    copy_files(&index, copy.path());
    let library = Library::open(directory, "");
    library.gate.write(&Caller::indexer(), |batch| batch.set_access("a", &json!({})).map(drop)).unwrap();
    let directory = library.close();
    copy_files(copy.path(), &index);
    assert_eq!(Library::open(directory, "").finds(&Caller::guest(), "kelp"), ["b"]);
}

#[test]
fn a_changed_role_takes_effect_on_reopening() {
    let mut library = Library::new("[roles]\nauditor = ['discover']");
    library.put([json!({"id": "doc", "note_tesim": "Kelp", "auditor_access_user": ["ann"]})]).unwrap();
    for (config, expected) in [
        ("[roles]\nauditor = ['read_metadata']", "doc"),
        ("[roles]\nauditor = ['discover']", ""),
        ("", ""),
        ("[roles]\nauditor = ['discover']\n[fields]\nnote_tesim = { requires = 'discover' }", "doc"),
    ] {
        library = Library::open(library.close(), config);
        assert_eq!(library.finds(&Caller::user("ann"), "kelp").join(" "), expected, "{config}");
    }
}

#[test]
fn a_changed_visibility_takes_effect_on_reopening() {
    let config = "[visibilities]\nopen = [{ group = 'registered', role = 'read' }]";
    let library = Library::open(library().close(), config);
    assert_eq!(library.finds(&Caller::guest(), "kelp"), NONE);
    assert_eq!(library.finds(&Caller::user("bob"), "kelp"), ["a", "b"]);
    assert_eq!(Library::open(library.close(), "").finds(&Caller::guest(), "kelp"), ["a", "b"]);
}

#[test]
fn a_store_from_a_later_release_is_refused_untouched() {
    let directory = library().close();
    let store = directory.path().join("store.sqlite");
    rusqlite::Connection::open(&store).unwrap().pragma_update(None, "user_version", 9999).unwrap();
    let contents = || {
        let mut paths =
            [vec![store.clone()], INDEXES.map(|index| files(&directory.path().join(index))).concat()].concat();
        paths.sort();
        paths.into_iter().map(|path| (fs::read(&path).unwrap(), path)).collect::<Vec<_>>()
    };
    let before = contents();
    let error = Stackgate::open(directory.path(), Config::from_toml("").unwrap()).unwrap_err();
    assert_eq!(error.code(), ErrorCode::UnsupportedFormat);
    assert_mentions(&error.to_string(), &["9999", "later release"]);
    assert!(contents() == before, "the refused directory was changed");
}
