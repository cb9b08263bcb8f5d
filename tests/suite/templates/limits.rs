//! A template's limits on the visibility and release of its works.

use serde_json::{Value, json};

use crate::support::{Server, assert_mentions, doc};

fn embargo(until: &str) -> Value {
    json!({"visibility": "open", "embargo": {"until": until}})
}

fn in_days(days: u64) -> String {
    (chrono::Utc::now().date_naive() + chrono::Days::new(days)).to_string()
}

fn lease() -> Value {
    json!({"lease": {"until": "2999-01-01"}})
}

/// Each case is a work's access and whether the limit lets it in.
#[track_caller]
fn assert_admits(server: &Server, mut limit: Value, cases: &[(Value, bool)]) {
    limit["kind"] = json!("admin_set");
    server.admin.set_template("set", limit.clone()).ok();
    for (access, is_admitted) in cases {
        let mut access = access.clone();
        access["templates"] = json!(["set"]);
        let reply = server.admin.push(&[doc("work", access.clone())]);
        assert_eq!(reply.status < 300, *is_admitted, "{limit} with {access}: {}", reply.text);
        if *is_admitted {
            server.admin.send("DELETE", "/v1/documents/work", "").ok();
        } else {
            assert_mentions(&reply.problem(400, "bad_access"), &["set"]);
        }
    }
}

fn server() -> Server {
    Server::start("", &[doc("set", json!({}))])
}

#[test]
fn a_visibility_limit_is_exact_is_compared_after_any_embargo_and_forbids_leases() {
    let cases = [
        (json!({"visibility": "authenticated"}), true),
        (json!({"visibility": "open"}), false),
        (json!({"visibility": "restricted"}), false),
        (json!({"visibility": "authenticated", "embargo": {"until": "2999-01-01"}}), true),
        (json!({"visibility": "open", "embargo": {"until": "2999-01-01", "during": "authenticated"}}), false),
        (json!({"visibility": "authenticated", "lease": {"until": "2999-01-01"}}), false),
    ];
    assert_admits(&server(), json!({"visibility": "authenticated"}), &cases);
}

#[test]
fn each_release_period_bounds_the_embargo_and_forbids_leases() {
    let server = server();
    let check = |limit: Value, embargoes: &[(&str, bool)]| {
        let dated = embargoes.iter().map(|(until, is_admitted)| (embargo(until), *is_admitted));
        assert_admits(&server, limit, &dated.chain([(json!({}), true), (lease(), false)]).collect::<Vec<_>>());
    };
    check(json!({"release_period": "now"}), &[(&in_days(2), false)]);
    for (period, admits_earlier) in [("fixed", false), ("before", true)] {
        let dates = [("2999-05-31", admits_earlier), ("2999-06-01", true), ("2999-06-02", false)];
        check(json!({"release_period": period, "release_date": "2999-06-01"}), &dates);
    }
    for (period, within, beyond) in [("6mos", 180, 186), ("1yr", 365, 368), ("2yrs", 730, 733), ("3yrs", 1095, 1098)] {
        check(json!({"release_period": period}), &[(&in_days(within), true), (&in_days(beyond), false)]);
    }
    assert_admits(&server, json!({}), &[(embargo("2999-01-01"), true), (lease(), true)]);
}

#[test]
fn limits_bind_later_changes_until_the_work_leaves() {
    let server = server();
    server.admin.set_template("set", json!({"kind": "admin_set", "visibility": "open", "release_period": "now"})).ok();
    let ann = server.user("ann");
    ann.push(&[doc("work", json!({"visibility": "open", "templates": ["set"]}))]).ok();
    for patch in [json!({"visibility": "restricted"}), embargo("2999-01-01")] {
        ann.patch("work", patch).problem(400, "bad_access");
        assert_eq!(server.guest.level("work"), "read");
    }
    ann.patch("work", json!({"visibility": "restricted", "templates": []})).ok();
    assert_eq!(server.guest.level("work"), "none");
}
