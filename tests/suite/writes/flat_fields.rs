//! Access that is given as flat fields, as labels, or beside an `access` object.

use serde_json::{Value, json};
use stackgate::{Caller, ErrorCode};

use super::with;
use crate::support::Library;

fn library() -> Library {
    Library::new("[groups.campus]\nnetworks = ['192.0.2.0/24']")
}

/// Who finds the document `id`.
fn audience(library: &Library, id: &str) -> String {
    let callers = [
        ("guest", Caller::guest()),
        ("visitor", Caller::guest().with_address([192, 0, 2, 7].into())),
        ("ann", Caller::user("ann")),
        ("staff", Caller::user("sam").with_groups(["staff"])),
    ];
    let finders = callers.iter().filter(|(_, caller)| library.finds(caller, &format!("id:{id}")) == [id]);
    finders.map(|(name, _)| *name).collect::<Vec<_>>().join(" ")
}

const EVERYONE: &str = "guest visitor ann staff";

/// Each case is a document's access data, the visibility that it shows, and who finds it.
#[track_caller]
fn assert_outcomes(cases: &[(Value, &str, &str)]) {
    let library = library();
    library.put(cases.iter().enumerate().map(|(id, case)| with(case.0.clone(), json!({"id": id})))).unwrap();
    for (id, (given, visibility, finders)) in cases.iter().enumerate() {
        let id = id.to_string();
        assert_eq!(audience(&library, &id), *finders, "{given}");
        let fields = library.gate.fetch(&Caller::administrator(), &id).unwrap().fields;
        assert_eq!(fields["visibility_ssi"], *visibility, "{given}");
    }
}

#[test]
fn no_access_data_means_private() {
    assert_outcomes(&[
        (json!({}), "restricted", ""),
        (json!({"access": {}}), "restricted", ""),
        (json!({"access": null, "read_access_group": []}), "restricted", ""),
    ]);
}

#[test]
fn bare_and_samvera_spellings_mean_the_same() {
    assert_outcomes(&[
        (json!({"read_access_group": ["staff"]}), "restricted", "staff"),
        (json!({"read_access_group_ssim": "staff"}), "restricted", "staff"),
        (json!({"read_access_user": "ann"}), "restricted", "ann"),
        (json!({"read_access_person_ssim": ["ann"]}), "restricted", "ann"),
        (json!({"edit_access_group": ["staff"], "edit_access_person_ssim": ["ann"]}), "restricted", "ann staff"),
        (json!({"discover_access_group_ssim": ["public"]}), "restricted", EVERYONE),
        (json!({"metadata_curator_access_user": ["ann"]}), "restricted", "ann"),
        (json!({"read_access_user": ["public", "staff"], "read_access_group": ["ann"]}), "restricted", ""),
    ]);
}

#[test]
fn an_audience_among_the_read_or_download_groups_is_the_visibility() {
    assert_outcomes(&[
        (json!({"read_access_group": ["public"]}), "open", EVERYONE),
        (json!({"download_access_group_ssim": ["public"]}), "open", EVERYONE),
        (json!({"read_access_group_ssim": ["registered"]}), "authenticated", "ann staff"),
        (json!({"read_access_group": ["campus", "staff"]}), "campus", "visitor staff"),
        (json!({"read_access_group": ["campus", "registered"]}), "authenticated", "visitor ann staff"),
    ]);
}

#[test]
fn a_later_change_of_visibility_removes_flat_audiences_and_keeps_named_groups() {
    let library = library();
    let groups = json!({"read_access_group": ["public", "registered", "staff"], "download_access_group": ["public"]});
    library.put([with(groups, json!({"id": "doc"}))]).unwrap();
    library.patch("doc", json!({"visibility": "restricted"}));
    assert_eq!(audience(&library, "doc"), "staff");
}

#[test]
fn a_label_sets_the_visibility_alone_and_yields_to_flat_fields() {
    assert_outcomes(&[
        (json!({"visibility_ssi": "open"}), "open", EVERYONE),
        (json!({"visibility_ssi": ["campus"]}), "campus", "visitor"),
        (json!({"visibility_ssi": "open", "read_access_group": ["registered"]}), "authenticated", "ann staff"),
        (json!({"visibility_ssi": "open", "edit_access_user": ["ann"]}), "restricted", "ann"),
        (json!({"visibility_ssi": "open", "read_access_group": []}), "restricted", ""),
    ]);
}

#[test]
fn grants_from_an_access_object_and_from_flat_fields_add_up() {
    let to_ann = json!([{"user": "ann", "role": "read"}]);
    assert_outcomes(&[
        (json!({"access": {"grants": to_ann}, "read_access_group": ["staff"]}), "restricted", "ann staff"),
        (json!({"access": {"visibility": "campus"}, "edit_access_user": ["ann"]}), "campus", "visitor ann"),
        (json!({"access": {"visibility": "open"}, "read_access_group": ["public"]}), "open", EVERYONE),
        (json!({"access": {"owner": ["ann", "sam"]}}), "restricted", "ann staff"),
    ]);
}

#[test]
fn any_other_disagreement_is_an_error() {
    let library = library();
    for given in [
        json!({"visibility_ssi": "restricted", "read_access_group": ["public"]}),
        json!({"visibility_ssi": "authenticated", "read_access_group_ssim": ["public"]}),
        json!({"access": {"visibility": "restricted"}, "read_access_group": ["public"]}),
        json!({"access": {"visibility": "open"}, "read_access_group": ["registered"]}),
        json!({"access": {"visibility": "open"}, "visibility_ssi": "restricted"}),
    ] {
        let error = library.put([with(given.clone(), json!({"id": "doc"}))]).unwrap_err();
        assert_eq!(error.code(), ErrorCode::BadAccess, "{given}");
    }
    assert_eq!(audience(&library, "doc"), "");
}

#[test]
fn suppression_suspends_audiences_and_keeps_named_grants() {
    let library = library();
    let access = json!({"visibility": "open", "owner": "ann", "grants": [
        {"group": "staff", "role": "read"}, {"group": "public", "role": "discover"}, {"group": "campus", "role": "edit"},
    ]});
    for (flag, finders) in [(json!(true), "ann staff"), (json!(false), EVERYONE), (json!("true"), "ann staff")] {
        library.put([json!({"id": "doc", "suppressed_bsi": flag, "access": access})]).unwrap();
        assert_eq!(audience(&library, "doc"), finders, "{flag}");
    }
}

#[test]
fn flat_fields_in_answers_and_queries_reflect_effective_access() {
    let library = Library::of([json!({"id": "doc", "access": {"visibility": "open", "owner": "ann"}})]);
    let owner = Caller::user("ann");
    let fields = library.gate.fetch(&owner, "doc").unwrap().fields;
    assert_eq!(fields["read_access_group_ssim"], json!(["public"]));
    assert_eq!(fields["edit_access_person_ssim"], json!(["ann"]));
    for query in ["read_access_group:public", "edit_access_user:ann", "edit_access_person_ssim:ann"] {
        assert_eq!(library.finds(&owner, query), ["doc"], "{query}");
    }
}
