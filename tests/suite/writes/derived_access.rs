//! A fetch shows access from dates and ancestors. Pushing it back must make none of that lasting.

use std::time::{Duration, SystemTime};

use serde_json::{Value, json};
use stackgate::Caller;

use crate::support::{Library, NONE};

const PAST: &str = "2020-01-01";

fn fetched(library: &Library, id: &str, caller: &Caller) -> Value {
    library.gate.fetch(caller, id).unwrap().fields.into()
}

fn before_the_past_date() -> Caller {
    Caller::administrator().as_of(SystemTime::UNIX_EPOCH + Duration::from_secs(1_500_000_000))
}

fn with_a_file(work_access: Value) -> Library {
    let library = Library::new("");
    let file = json!({"id": "file", "access": {"parent": "work", "visibility": "parent"}});
    library.put([json!({"id": "work", "access": work_access}), file]).unwrap();
    library
}

fn access(library: &Library, id: &str) -> Value {
    library.gate.access(&Caller::administrator(), id).unwrap()
}

#[test]
fn a_file_that_is_reposted_with_its_closed_work_closes_too() {
    let library = with_a_file(json!({"visibility": "open", "grants": [{"user": "bob", "role": "read"}]}));
    let file = fetched(&library, "file", &Caller::administrator());
    library.put([json!({"id": "work"}), file]).unwrap();
    assert_eq!(library.finds(&Caller::user("bob"), ""), NONE);
    assert_eq!(access(&library, "file")["visibility"], "parent");
}

#[test]
fn a_date_that_passes_between_a_fetch_and_its_repost_still_counts() {
    let library =
        with_a_file(json!({"lease": {"until": PAST}, "grants": [{"user": "bob", "role": "edit", "until": PAST}]}));
    for id in ["file", "work"] {
        let before = access(&library, id);
        library.put([fetched(&library, id, &before_the_past_date())]).unwrap();
        assert_eq!(access(&library, id), before, "{id}");
    }
    assert_eq!(library.finds(&Caller::user("bob"), ""), NONE);
}

#[test]
fn a_file_goes_on_following_its_work_however_the_repost_is_spelled() {
    let library = with_a_file(json!({"lease": {"until": "9000-01-01"}}));
    let before = access(&library, "file");
    for push in [
        json!({"id": "file", "read_access_group": "public"}),
        json!({"id": "file", "read_access_group": "public", "visibility_ssi": "open", "access": {"parent": "work"}}),
    ] {
        library.put([push]).unwrap();
        assert_eq!(access(&library, "file"), before);
    }
    let library = with_a_file(json!({"visibility": "open", "embargo": {"until": "9000-01-01"}}));
    library.put([fetched(&library, "file", &Caller::administrator())]).unwrap();
    assert_eq!(access(&library, "file"), before);
}

#[test]
fn ending_a_flat_lease_early_ends_its_download_group_too() {
    let library = Library::new("");
    let leased = json!({
        "id": "a", "read_access_group": "public", "download_access_group": "public",
        "lease_expiration_date_dtsi": "9000-01-01T00:00:00Z", "visibility_after_lease_ssim": "authenticated",
    });
    library.put([leased]).unwrap();
    assert_eq!(library.finds(&Caller::guest(), ""), ["a"]);
    library.patch("a", json!({"lease": null}));
    assert_eq!(library.finds(&Caller::guest(), ""), NONE);
}

#[test]
fn hyraxs_own_line_for_an_ending_takes_the_place_of_ours() {
    let library = Library::new("");
    library.put([json!({"id": "a", "access": {"visibility": "open", "embargo": {"until": PAST}}})]).unwrap();
    let history = || fetched(&library, "a", &Caller::guest())["embargo_history_ssim"].take();
    assert_eq!(history().as_array().unwrap().len(), 1);
    library.put([json!({"id": "a", "read_access_group_ssim": "public", "embargo_history_ssim": ["swept"]})]).unwrap();
    assert_eq!(history(), json!(["swept"]));
}

#[test]
fn a_file_can_be_closed_by_its_label_after_its_works_embargo_has_ended() {
    let library = with_a_file(json!({"visibility": "open", "embargo": {"until": PAST}}));
    assert_eq!(library.finds(&Caller::guest(), ""), ["file", "work"]);
    library.put([json!({"id": "file", "visibility_ssi": "restricted"})]).unwrap();
    assert_eq!(library.finds(&Caller::guest(), ""), ["work"]);
}
