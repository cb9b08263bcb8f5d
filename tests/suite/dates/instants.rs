//! When a date takes effect, and on what.

use std::thread;
use std::time::Duration;

use chrono::{SecondsFormat, TimeDelta, Utc};
use serde_json::{Value, json};
use stackgate::Caller;

use super::Clocked;
use crate::support::{Server, doc};

fn ending(until: &str) -> [Value; 3] {
    [
        doc("embargo", json!({"visibility": "open", "embargo": {"until": until}})),
        doc("grant", json!({"grants": [{"group": "public", "role": "read", "until": until}]})),
        doc("lease", json!({"lease": {"until": until}})),
    ]
}

#[test]
fn each_date_takes_effect_at_its_instant_with_no_write() {
    let index = Clocked::new("", &ending("2030-06-01T17:00:00-08:00"));
    let (before, after) = ("2030-06-02T00:59:59.999Z", "2030-06-02T01:00:00Z");
    for (at, public) in [(before, "grant lease"), (after, "embargo"), (before, "grant lease")] {
        assert_eq!(index.at(at).public(), public, "{at}");
        for id in ["embargo", "grant", "lease"] {
            assert_eq!(index.library.gate.authorize(&Caller::guest(), id, "read_files").unwrap(), public.contains(id));
        }
        assert_eq!(index.finds(&Caller::administrator(), "read_access_group_ssim:public"), public);
    }
}

#[test]
fn a_bare_date_is_the_start_of_that_day_in_the_configured_zone() {
    let mut index = Clocked::new("", &ending("2030-06-01"));
    for (zone, before, start) in [
        ("UTC", "2030-05-31T23:59:59Z", "2030-06-01T00:00:00Z"),
        ("America/Los_Angeles", "2030-06-01T06:59:59Z", "2030-06-01T07:00:00Z"),
        ("Asia/Kolkata", "2030-05-31T18:29:59Z", "2030-05-31T18:30:00Z"),
    ] {
        index = index.reopened(&format!("timezone = \"{zone}\""), before);
        assert_eq!([index.public(), index.at(start).public()], ["grant lease", "embargo"], "{zone}");
    }
}

#[test]
fn a_setting_holds_a_bare_embargo_date_through_its_day_and_nothing_else() {
    let index =
        Clocked::new("timezone = \"America/Los_Angeles\"\nembargo_includes_last_day = true", &ending("2030-06-01"));
    index.put(&doc("timed", json!({"visibility": "open", "embargo": {"until": "2030-06-01T12:00:00Z"}})));
    index.put(&json!({"id": "flat", "embargo_release_date_dtsi": "2030-06-01T00:00:00Z",
                      "visibility_after_embargo_ssim": ["open"]}));
    assert_eq!(index.at("2030-06-01T07:00:00Z").public(), "");
    assert_eq!(index.at("2030-06-02T06:59:59Z").public(), "timed");
    assert_eq!(index.at("2030-06-02T07:00:00Z").public(), "embargo flat timed");
}

#[test]
fn files_with_the_visibility_parent_open_and_close_with_their_work() {
    let index = Clocked::new("", &ending("2030-06-01"));
    for (id, parent) in [("e-file", "embargo"), ("e-page", "e-file"), ("l-file", "lease")] {
        index.put(&doc(id, json!({"parent": parent, "visibility": "parent"})));
    }
    index.put(&doc("private-file", json!({"parent": "embargo"})));
    assert_eq!(index.public(), "grant l-file lease");
    assert_eq!(index.at("2030-06-01T00:00:00Z").public(), "e-file e-page embargo");
    index.put(&json!({"id": "embargo", "suppressed_bsi": true, "access": {"visibility": "open"}}));
    assert_eq!(index.public(), "");
}

#[test]
fn an_embargo_outranks_a_lease_and_suspends_only_grants_to_audiences() {
    let grants = json!([{"user": "bob", "role": "read"}, {"group": "registered", "role": "read"}]);
    let access = json!({"embargo": {"until": "2030-03-01"}, "lease": {"until": "2030-06-01"}, "grants": grants});
    let index = Clocked::new("", &[doc("a", access)]);
    let seen = |at| [Caller::guest(), Caller::user("cy"), Caller::user("bob")].map(|who| index.at(at).finds(&who, ""));
    assert_eq!(seen("2030-02-01T00:00:00Z"), ["", "", "a"]);
    assert_eq!(seen("2030-03-01T00:00:00Z"), ["a", "a", "a"]);
    assert_eq!(seen("2030-06-01T00:00:00Z"), ["", "a", "a"]);
}

#[test]
fn flat_dates_take_during_from_the_read_groups_and_survive_being_posted_again() {
    let date = "2030-06-01T00:00:00Z";
    let documents = [
        json!({"id": "e", "read_access_group_ssim": ["registered"], "embargo_release_date_dtsi": date,
               "visibility_after_embargo_ssim": ["open"]}),
        json!({"id": "l", "read_access_group_ssim": ["public"], "lease_expiration_date_dtsi": date}),
    ];
    let index = Clocked::new("", &documents);
    for id in ["e", "l"] {
        let mut fields = index.fields(id);
        fields["id"] = json!(id);
        index.put(&fields);
    }
    let state = || {
        let dated = index.finds(&Caller::administrator(), "embargo_release_date_dtsi:[* TO *]");
        [index.public(), index.finds(&Caller::user("bob"), ""), dated]
    };
    assert_eq!(state(), ["l", "e l", "e"]);
    index.at(date);
    assert_eq!(state(), ["e", "e", ""]);
    assert_eq!(["e", "l"].map(|id| index.fields(id)["visibility_ssi"].take()), ["open", "restricted"]);
}

#[test]
fn a_running_server_opens_and_closes_records_by_the_real_clock() {
    let server = Server::start("", &[]);
    let until = Utc::now() + TimeDelta::seconds(2);
    server.admin.push(&ending(&until.to_rfc3339_opts(SecondsFormat::Millis, true))).ok();
    // An answer that arrives after the instant may have been made on either side of it.
    while Utc::now() < until {
        let seen = server.guest.sees();
        assert!(seen == ["grant", "lease"] || Utc::now() >= until, "{seen:?}");
        thread::sleep(Duration::from_millis(100));
    }
    assert_eq!(server.guest.sees(), ["embargo"]);
    assert_eq!(["embargo", "lease"].map(|id| server.guest.level(id)), ["read", "none"]);
}
