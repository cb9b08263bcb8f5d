//! An `access` object with every key, and the JSON that is sent.

use serde_json::{Value, json};

use super::{Name, Period, Term, Time, rfc_3339};

/// `None` leaves a key out, and `Some(None)` is `null`.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    pub visibility: Option<Name>,
    pub owners: Option<Vec<Name>>,
    pub terms: Option<Vec<Term>>,
    pub parent: Option<Option<String>>,
    pub is_root: Option<bool>,
    pub embargo: Option<Option<Period>>,
    pub lease: Option<Option<Period>>,
    pub templates: Option<Vec<String>>,
}

impl Setting {
    pub fn to_json(&self) -> Value {
        let keys = [
            ("visibility", self.visibility.map(Value::from)),
            ("owner", self.owners.clone().map(Value::from)),
            ("grants", self.terms.as_ref().map(|terms| terms.iter().map(term_json).collect())),
            ("parent", self.parent.clone().map(Value::from)),
            ("root", self.is_root.map(Value::from)),
            ("embargo", self.embargo.map(|period| period_json(period, "restricted"))),
            ("lease", self.lease.map(|period| period_json(period, "open"))),
            ("templates", self.templates.clone().map(Value::from)),
        ];
        keys.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }
}

fn term_json(Term { grant, applies, until }: &Term) -> Value {
    let keys = [
        (grant.agent.key(), Some(grant.agent.name().to_owned())),
        ("role", Some(grant.role.to_owned())),
        ("applies", (*applies != "both").then(|| applies.to_string())),
        ("until", until.map(date)),
    ];
    keys.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

fn period_json(period: Option<Period>, usually: Name) -> Value {
    match period {
        None => Value::Null,
        Some(Period { until, during }) if during == usually => json!({"until": date(until)}),
        Some(Period { until, during }) => json!({"until": date(until), "during": during}),
    }
}

/// A bare date where there is one.
fn date(time: Time) -> String {
    rfc_3339(time).trim_end_matches("T00:00:00Z").to_owned()
}
