//! Shapes: rules, written as configuration, that read a repository's own JSON into an `access` object.
//! `docs/profiles.md` describes them.

mod condition;
mod expect;
mod output;
mod path;

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::access::{ACCESS_KEY, AccessObject, When, refuse};
use crate::error::Result;
use crate::json::into_object;
use condition::{Condition, Scope};
use expect::{Expected, check_nothing_else};
use output::{Maps, Output};
use path::{Found, Path};

/// The keys of `access` whose values add up. Any other can be given one value.
const LISTS: [&str; 3] = ["owner", "grants", "templates"];

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Shape {
    /// Top-level keys, and the others whose values are gathered under each before the shape looks.
    #[serde(default)]
    other_names: BTreeMap<String, Vec<String>>,
    /// It applies to a record that has any of these.
    recognised_by: Vec<Path>,
    unless: Option<Condition>,
    /// Taken out of the record, once `expects` has accounted for all that is in them.
    #[serde(default)]
    takes: Vec<Path>,
    #[serde(default)]
    needs: Vec<Path>,
    #[serde(default)]
    expects: BTreeMap<Path, Expected>,
    #[serde(default)]
    maps: Maps,
    #[serde(default)]
    rules: Vec<Rule>,
}

/// The first case that fits the record is used; or with `each`, that fits each item, and one must.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Rule {
    each: Option<Path>,
    unless: Option<Condition>,
    cases: Vec<Case>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    #[serde(default)]
    when: Condition,
    access: Option<Output>,
    #[serde(default)]
    fields: BTreeMap<String, Output>,
    #[serde(default)]
    drop: Vec<Path>,
    refuse: Option<String>,
}

/// Applies each shape in turn. Each sees the fields that those before it set.
pub(crate) fn read(shapes: &[Shape], record: Map<String, Value>, when: When<'_>) -> Result<Map<String, Value>> {
    let (mut record, mut access) = (Value::Object(record), Map::new());
    for shape in shapes {
        shape.apply(&mut record, &mut access, when)?;
    }
    let mut record = into_object(record)?;
    if !access.is_empty() {
        if let Some(own) = record.shift_remove(ACCESS_KEY).filter(|own| !own.is_null()) {
            add(&mut access, own, "", when)?;
        }
        record.insert(ACCESS_KEY.to_owned(), Value::Object(access));
    }
    Ok(record)
}

impl Shape {
    /// What is wrong with it, beyond what reading it has found.
    pub(crate) fn check(&self) -> Result<(), String> {
        let cases = || self.rules.iter().flat_map(|rule| &rule.cases);
        let is_plain = |path: &&Path| path.steps.iter().all(|step| !step.is_list && step.key != "*");
        if let Some(path) = self.takes.iter().chain(cases().flat_map(|case| &case.drop)).find(|path| !is_plain(path)) {
            return Err(format!("`{}` cannot be taken or dropped, as it has `*` or `[]`", path.written));
        }
        cases()
            .flat_map(|case| case.access.iter().chain(case.fields.values()))
            .try_for_each(|output| output.check_maps(&self.maps))
    }

    /// Whether a flat field of this name is, holds or lies within something that the shape reads.
    pub(crate) fn reads(&self, name: &str) -> bool {
        let mut paths = self.recognised_by.iter().chain(&self.takes).chain(&self.needs).chain(self.expects.keys());
        paths.any(|path| path.steps.iter().zip(name.split('.')).all(|(step, key)| step.takes(key)))
            || self.other_names.values().flatten().any(|other| other == name)
    }

    fn gather_other_names(&self, record: &mut Map<String, Value>) {
        for (name, others) in &self.other_names {
            if others.iter().any(|other| record.contains_key(other)) {
                let given = Vec::from_iter([name].into_iter().chain(others).filter_map(|key| record.shift_remove(key)));
                record.insert(name.clone(), given.iter().flat_map(crate::fields::value::each).cloned().collect());
            }
        }
    }

    fn apply(&self, record: &mut Value, access: &mut Map<String, Value>, when: When<'_>) -> Result<()> {
        record.as_object_mut().into_iter().for_each(|record| self.gather_other_names(record));
        let whole = Found::whole(record);
        let rules_out = |unless: &Option<Condition>| {
            unless.as_ref().is_some_and(|unless| unless.holds(&Scope { record: &whole, item: &whole, when }))
        };
        if self.recognised_by.iter().all(|path| path.find(&whole).is_empty()) || rules_out(&self.unless) {
            return Ok(());
        }
        self.check_values(&whole)?;
        let (mut fields, mut dropped) = (Map::new(), Vec::from_iter(&self.takes));
        for rule in self.rules.iter().filter(|rule| !rules_out(&rule.unless)) {
            for item in rule.each.as_ref().map_or_else(|| vec![whole.clone()], |path| path.find(&whole)) {
                let scope = Scope { record: &whole, item: &item, when };
                let case = match rule.cases.iter().find(|case| case.when.holds(&scope)) {
                    Some(Case { refuse: Some(cause), .. }) => return Err(refuse(&item.place, cause)),
                    Some(case) => case,
                    None if rule.each.is_some() => {
                        return Err(refuse(&item.place, "is incomplete, or of a kind that the profile does not know"));
                    }
                    None => continue,
                };
                if let Some(output) = &case.access {
                    add(access, output.fill(&scope, &self.maps)?, &item.place, when)?;
                }
                for (name, output) in &case.fields {
                    fields.insert(name.clone(), output.fill(&scope, &self.maps)?);
                }
                dropped.extend(&case.drop);
            }
        }
        dropped.into_iter().for_each(|path| path.remove_from(record));
        record.as_object_mut().into_iter().for_each(|record| record.append(&mut fields));
        Ok(())
    }

    fn check_values(&self, record: &Found<'_>) -> Result<()> {
        self.takes.iter().try_for_each(|taken| check_nothing_else(record, taken, &self.expects))?;
        for (path, expected) in &self.expects {
            path.find(record).iter().try_for_each(|found| expected.check(found))?;
        }
        let missing = self.needs.iter().find(|path| path.find(record).is_empty());
        missing.map_or(Ok(()), |path| Err(refuse(&path.written, "is needed")))
    }
}

fn add(access: &mut Map<String, Value>, more: Value, place: &str, when: When<'_>) -> Result<()> {
    AccessObject::parse(&more, when.policy).map_err(|error| error.at(place))?;
    for (key, given) in into_object(more)?.into_iter().filter(|(_, given)| !given.is_null()) {
        if LISTS.contains(&key.as_str()) {
            let items = crate::fields::value::each(&given).cloned();
            if let Value::Array(list) = access.entry(key).or_insert_with(|| Value::Array(Vec::new())) {
                list.extend(items);
            }
        } else if *access.entry(&key).or_insert_with(|| given.clone()) != given {
            return Err(refuse(&format!("access.{key}"), "the record gives it two different values"));
        }
    }
    Ok(())
}
