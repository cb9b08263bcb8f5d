//! A template, as callers write and read it.

use serde_json::{Map, Value, json};

use super::json::{agent, deadline, list, object, one_of, optional, refuse, text, visibility_name};
use super::record::keep_first;
use super::template::{ALWAYS_MANAGES, Participation, Release, TemplateKind, is_everyone};
use super::{Access, Agent, AgentKind, Policy, REGISTERED, Template};
use crate::error::Result;
use crate::wording::unknown;

const KINDS: [(&str, TemplateKind); 2] =
    [("admin_set", TemplateKind::AdminSet), ("collection", TemplateKind::Collection)];
const PARTICIPATIONS: [Participation; 3] = [Participation::Manage, Participation::Deposit, Participation::View];
const MONTHS: [(&str, u32); 4] = [("6mos", 6), ("1yr", 12), ("2yrs", 24), ("3yrs", 36)];
const NEW_ADMIN_SET_VISIBILITY: &str = "open";

impl Template {
    pub(crate) fn parse(value: &Value, policy: &Policy) -> Result<Self> {
        let keys =
            object(value, "template", &["kind", "participants", "visibility", "release_period", "release_date"])?;
        let kind =
            optional(keys, "kind").ok_or_else(|| refuse("template", "needs a `kind`: `admin_set` or `collection`"))?;
        let visibility =
            optional(keys, "visibility").map(|named| visibility_name(named, "template.visibility", policy));
        Ok(Self {
            kind: one_of(kind, "template.kind", "kind", &KINDS)?,
            participants: list(
                keys.get("participants").unwrap_or(&Value::Null),
                "template.participants",
                |item, place| participant(item, place, policy),
            )?,
            visibility: visibility.transpose()?,
            release: release(keys)?,
        })
    }

    pub(crate) fn to_json(&self) -> Value {
        let participants = self
            .participants
            .iter()
            .map(|(agent, each)| json!({agent.kind.as_str(): agent.name, "access": each.as_str()}));
        let (period, date) = match self.release {
            None => (None, None),
            Some(Release::Now) => (Some("now"), None),
            Some(Release::On(date)) => (Some("fixed"), Some(date)),
            Some(Release::By(date)) => (Some("before"), Some(date)),
            Some(Release::WithinMonths(months)) => {
                (MONTHS.iter().find(|(_, each)| *each == months).map(|(name, _)| *name), None)
            }
        };
        let keys = [
            ("kind", json!(self.kind)),
            ("participants", participants.collect()),
            ("visibility", json!(self.visibility)),
            ("release_period", json!(period)),
            ("release_date", json!(date)),
        ];
        crate::json::without_nulls(keys)
    }
}

impl Access {
    /// Gives a container this template, with the participants that every template, or a new one, has.
    pub(crate) fn with_template(&self, mut template: Template, author: Option<&str>) -> Self {
        let mut access = self.clone();
        let named = |kind: AgentKind, name: &str| Agent { kind, name: name.to_owned() };
        let mut standing = vec![(named(AgentKind::Group, ALWAYS_MANAGES), Participation::Manage)];
        if self.template.is_none() {
            let creators = author.map_or_else(|| self.owners.clone(), |user| vec![user.to_owned()]);
            standing.extend(creators.iter().map(|user| (named(AgentKind::User, user), Participation::Manage)));
        }
        if self.template.is_none() && template.kind == TemplateKind::AdminSet {
            if !template.participants.iter().any(|(_, each)| *each == Participation::Deposit) {
                standing.push((named(AgentKind::Group, REGISTERED), Participation::Deposit));
            }
            if std::mem::take(&mut access.visibility_is_unstated) {
                access.visibility = NEW_ADMIN_SET_VISIBILITY.to_owned();
            }
        }
        template.participants.extend(standing);
        keep_first(&mut template.participants);
        access.template = Some(template);
        access
    }
}

fn participant(value: &Value, place: &str, policy: &Policy) -> Result<(Agent, Participation)> {
    let keys = object(value, place, &["user", "group", "access"])?;
    let agent = agent(keys, place, policy)?;
    let given =
        optional(keys, "access").ok_or_else(|| refuse(place, "needs an `access`: `manage`, `deposit` or `view`"))?;
    let participation =
        one_of(given, &format!("{place}.access"), "access", &PARTICIPATIONS.map(|each| (each.as_str(), each)))?;
    if participation == Participation::Manage && is_everyone(&agent) {
        return Err(refuse(
            place,
            format!("`{}` cannot manage: everyone could then read and change every work", agent.name),
        ));
    }
    Ok((agent, participation))
}

fn release(keys: &Map<String, Value>) -> Result<Option<Release>> {
    const PLACE: &str = "template.release_period";
    let period = optional(keys, "release_period").map(|period| text(period, PLACE)).transpose()?;
    let date = optional(keys, "release_date").map(|date| deadline(date, "template.release_date")).transpose()?;
    match (period, date) {
        (None, None) => Ok(None),
        (Some("now"), None) => Ok(Some(Release::Now)),
        (Some("fixed"), Some(date)) => Ok(Some(Release::On(date))),
        (Some("before"), Some(date)) => Ok(Some(Release::By(date))),
        (Some(period @ ("fixed" | "before")), None) => Err(refuse(PLACE, format!("`{period}` needs a `release_date`"))),
        (_, Some(_)) => {
            Err(refuse("template.release_date", "goes only with a `release_period` of `fixed` or `before`"))
        }
        (Some(period), None) => match MONTHS.iter().find(|(name, _)| *name == period) {
            Some((_, months)) => Ok(Some(Release::WithinMonths(*months))),
            None => Err(refuse(
                PLACE,
                unknown("period", period, ["now", "fixed", "before"].into_iter().chain(MONTHS.map(|(name, _)| name))),
            )),
        },
    }
}
