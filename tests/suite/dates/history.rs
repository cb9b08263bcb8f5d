//! Ending and extending, and the one entry that each ending leaves.

use serde_json::{Value, json};
use stackgate::Caller;

use super::Clocked;
use crate::support::{assert_mentions, doc};

fn thesis() -> Value {
    doc("a", json!({"visibility": "open", "embargo": {"until": "2030-06-01"}}))
}

fn history(index: &Clocked, kind: &str) -> Vec<String> {
    let entries: Option<_> = serde_json::from_value(index.fields("a")[format!("{kind}_history_ssim")].take()).unwrap();
    entries.unwrap_or_default()
}

#[test]
fn ending_early_opens_at_once_and_leaves_one_entry() {
    let index = Clocked::new("", &[thesis()]);
    index.at("2030-02-03T00:00:00Z").library.patch("a", json!({"embargo": null}));
    assert_eq!(index.public(), "a");
    let entries = history(&index, "embargo");
    assert_eq!(entries.len(), 1);
    assert_mentions(&entries[0], &["early", "2030-02-03", "2030-06-01", "restricted", "open"]);
    assert_eq!(history(index.at("2031-01-01T00:00:00Z"), "embargo"), entries);
}

#[test]
fn an_extension_leaves_no_entry_and_each_later_ending_leaves_one() {
    let index = Clocked::new("", &[thesis()]);
    let state = |at| (index.at(at).public(), history(&index, "embargo").len());
    index.library.patch("a", json!({"embargo": {"until": "2030-09-01"}}));
    assert_eq!(state("2030-08-31T00:00:00Z"), (String::new(), 0));
    assert_eq!(state("2030-09-01T00:00:00Z"), ("a".to_owned(), 1));
    index.library.patch("a", json!({"embargo": {"until": "2030-12-01"}}));
    assert_eq!(state("2030-11-01T00:00:00Z"), (String::new(), 1));
    assert_eq!(state("2030-12-01T00:00:00Z"), ("a".to_owned(), 2));
}

#[test]
fn an_ending_while_closed_leaves_one_entry_whatever_is_pushed_afterwards() {
    for (kind, visibility) in [("embargo", "open"), ("lease", "restricted")] {
        let original = doc("a", json!({"visibility": visibility, kind: {"until": "2030-06-01"}}));
        let index = Clocked::new("", std::slice::from_ref(&original)).reopened("", "2030-07-01T00:00:00Z");
        let entries = history(&index, kind);
        assert_eq!(entries.len(), 1, "{kind}");
        assert_eq!(index.finds(&Caller::administrator(), &format!("{kind}_history_ssim:*")), "a");
        let mut fetched = index.fields("a");
        fetched["id"] = json!("a");
        for pushed in [&original, &fetched, &original, &json!({"id": "a"}), &fetched] {
            index.put(pushed);
            assert_eq!(history(&index, kind), entries, "{pushed}");
        }
        assert_eq!(history(&index.reopened("", "2031-01-01T00:00:00Z"), kind), entries);
    }
}

#[test]
fn a_change_of_time_zone_does_not_repeat_an_entry() {
    let index = Clocked::new("", &[thesis()]);
    index.at("2030-07-01T00:00:00Z").put(&thesis());
    let index = index.reopened("timezone = \"Asia/Tokyo\"", "2030-08-01T00:00:00Z");
    index.put(&thesis());
    assert_eq!(history(&index, "embargo").len(), 1);
}

#[test]
fn pushed_history_is_kept_once_and_comes_before_later_endings() {
    let mut imported = thesis();
    imported["embargo_history_ssim"] = json!(["An active embargo was deactivated"]);
    let index = Clocked::new("", &[imported.clone(), imported, thesis()]);
    let entries = history(index.at("2030-06-01T00:00:00Z"), "embargo");
    assert_eq!((entries.len(), entries[0].as_str()), (2, "An active embargo was deactivated"));
}
