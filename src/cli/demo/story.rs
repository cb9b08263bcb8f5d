//! What has happened to the demo's catalogue since it was loaded, so that each part of the page has something to show.

use std::time::SystemTime;

use chrono::{DateTime, Days, Utc};
use serde_json::{Value, json};

use crate::error::Result;
use crate::{Caller, Stackgate};

const THESES: [&str; 7] = ["thesis-01", "thesis-02", "thesis-03", "thesis-04", "thesis-05", "thesis-06", "thesis-07"];

/// Dates count from today, so the calendar is never empty.
fn in_days(days: u64) -> String {
    (DateTime::<Utc>::from(SystemTime::now()).date_naive() + Days::new(days)).to_string()
}

fn theses_template(viewers: &str) -> Value {
    json!({"kind": "admin_set", "participants": [
        {"user": "curator", "access": "manage"},
        {"group": "graduate_students", "access": "deposit"},
        {"group": viewers, "access": "view"},
    ]})
}

pub(super) fn play(gate: &Stackgate) -> Result<()> {
    let registrar = Caller::user("registrar").with_groups(["admin"]);
    let change = |by: &Caller, id: &str, reason: &str, patch: Value| {
        gate.write(&by.clone().with_reason(reason), |batch| batch.patch_access(id, &patch).map(drop))
    };
    let embargo =
        |days: u64, during: &str| json!({"visibility": "open", "embargo": {"until": in_days(days), "during": during}});

    gate.write(&Caller::indexer(), |batch| batch.set_template("theses", &theses_template("examiners")).map(drop))?;
    gate.write(&registrar, |batch| {
        THESES.iter().try_for_each(|id| batch.patch_access(id, &json!({"templates": ["theses"]})).map(drop))
    })?;
    // The works keep the examiners' grants until someone reindexes them.
    gate.write(&registrar, |batch| batch.set_template("theses", &theses_template("graduate_office")).map(drop))?;

    change(&registrar, "thesis-01", "An article is under review", embargo(90, "title_only"))?;
    change(&registrar, "thesis-01", "The article has appeared", json!({"embargo": null}))?;
    change(&registrar, "thesis-07", "A patent is pending", embargo(12, "title_only"))?;
    change(&registrar, "thesis-05", "The publisher's terms", embargo(47, "authenticated"))?;

    let curator = Caller::user("curator");
    let reading_room =
        json!({"user": "visiting_scholar", "role": "read", "until": in_days(5), "reason": "reading room"});
    change(&curator, "papers-01", "A research visit", json!({"add": [reading_room]}))?;
    change(&curator, "papers-04", "The deed of gift", embargo(33, "title_only"))?;
    change(&curator, "papers-03", "An exhibition", json!({"lease": {"until": in_days(21), "during": "open"}}))?;
    let link = json!({"until": in_days(9), "reason": "For the donor's family"});
    gate.write(&curator, |batch| batch.create_link("papers-04", &link).map(drop))?;

    for (user, id, reason) in [
        ("visiting_scholar", "oral-01", "For a book on the harvest crews"),
        ("journalist", "papers-04", "To check a date for an article"),
    ] {
        gate.write(&Caller::user(user), |batch| batch.request_access(id, &json!({"reason": reason})).map(drop))?;
    }
    Ok(())
}
