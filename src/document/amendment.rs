//! An atomic update: operations on some fields of a stored document.

use std::collections::{HashMap, HashSet};

use regex::RegexBuilder;
use serde_json::{Number, Value};

use super::{DEEPEST_LIST, check_values, is_too_deep, renamed};
use crate::access::ACCESS_KEY;
use crate::access::{FlatEdit, Lineage, Meaning};
use crate::config::Rules;
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{Field, FieldKind, FieldUse, value};
use crate::wording::{described, quoted};

const LARGEST_COMPILED_PATTERN: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Set,
    Add,
    AddDistinct,
    Remove,
    RemoveRegex,
    Increment,
}

#[derive(Debug)]
pub(crate) struct Amendment {
    pub id: String,
    pub fields: Vec<FieldEdit>,
}

#[derive(Debug)]
pub(crate) struct FieldEdit {
    pub name: String,
    /// In order, each with its value or values.
    pub steps: Vec<(Operation, Value)>,
}

impl FieldEdit {
    fn refuse(&self, code: ErrorCode, cause: impl Into<String>) -> Error {
        code.because(cause).at(format!("field {}", quoted(&self.name)))
    }

    /// The new value of an ordinary field; `None` if it has none.
    pub(crate) fn applied_to(&self, field: &Field, stored: Option<&Value>, rules: &Rules) -> Result<Option<Value>> {
        let refuse = |cause: String| self.refuse(ErrorCode::BadDocument, cause);
        if self.name == ACCESS_KEY {
            return Err(self.refuse(ErrorCode::BadAccess, "an atomic update takes the flat access fields in its place"));
        }
        let values = self.values_after(field, stored.unwrap_or(&Value::Null), str::to_owned).map_err(refuse)?;
        if value::each(stored.unwrap_or(&Value::Null)).eq(&values) {
            return Ok(stored.cloned());
        }
        match &field.used_as {
            FieldUse::Refused(cause) => return Err(self.refuse(ErrorCode::BadAccess, cause)),
            _ if let Some(cause) = super::objection(field, rules).filter(|_| !values.is_empty()) => {
                return Err(self.refuse(ErrorCode::BadAccess, cause));
            }
            _ if rules.shapes.iter().any(|shape| shape.reads(&self.name)) => {
                let cause =
                    "access is read from it only when the whole document is added; do that, or PATCH the access";
                return Err(self.refuse(ErrorCode::BadAccess, cause));
            }
            _ => {}
        }
        rules.limits.values.check(values.len(), "a field can hold at most", "values").map_err(refuse)?;
        // A value comes back as it was given: alone, or in a list.
        let is_alone = match self.steps.last() {
            Some((Operation::Set, given)) => !given.is_array(),
            Some((Operation::Increment, _)) => !stored.is_some_and(Value::is_array),
            _ => !field.multiple,
        };
        let edited = match <[Value; 1]>::try_from(values) {
            Ok([only]) if is_alone => only,
            Ok(one) => one.into(),
            Err(none) if none.is_empty() => return Ok(None),
            Err(several) => several.into(),
        };
        check_values(field, &edited).map_err(refuse)?;
        Ok(Some(edited))
    }

    /// Notes the change to an access field, relative to what a fetch of `before` shows.
    pub(crate) fn note_in(&self, edit: &mut FlatEdit, field: &Field, before: Lineage<'_>) -> Result<()> {
        let (policy, name) = (before.when.policy, self.name.as_str());
        let meaning = policy.names.meaning(name);
        let edited = |shown: Value, stored_as: &dyn Fn(&str) -> String| {
            let values = self.values_after(field, &shown, stored_as);
            values.map(Value::Array).map_err(|cause| self.refuse(ErrorCode::BadAccess, cause))
        };
        let in_our_terms = |shown: Value| {
            let values = edited(shown, &str::to_owned)?;
            meaning
                .map_or(Ok(values.clone()), |meaning| renamed::values(meaning, name, &values, policy).map(Value::from))
        };
        match &field.used_as {
            FieldUse::Holders(flat) => {
                let is_whole = self.steps.iter().any(|(operation, _)| *operation == Operation::Set);
                edit.edit_names((flat, name), is_whole, before, |shown| {
                    let names = edited(shown, &|given| policy.agent(flat.kind, given).name)?;
                    match meaning {
                        Some(Meaning::Owner) => renamed::values(Meaning::Owner, name, &names, policy).map(Value::from),
                        _ => Ok(names),
                    }
                })
            }
            FieldUse::Visibility => {
                edit.set_label(&in_our_terms(policy.names.show_visibility(name, before.visibility()).into())?, policy)
            }
            FieldUse::Dated(dated) => {
                edit.set_dated(*dated, &in_our_terms(dated.values(before.access, before.when).into())?, policy)
            }
            FieldUse::Ordinary | FieldUse::Refused(_) => Ok(()),
        }
    }

    /// `stored_as` gives the one spelling of a name that has several.
    fn values_after(
        &self,
        field: &Field,
        before: &Value,
        stored_as: impl Fn(&str) -> String,
    ) -> Result<Vec<Value>, String> {
        // XML gives numbers and dates as text, in any spelling.
        let identity = |one: &Value| {
            let text = value::as_text(one)?;
            match field.kind {
                FieldKind::Integer | FieldKind::Float | FieldKind::Date | FieldKind::Boolean => {
                    value::span(field.kind, &text).map(|span| span.into_inner().0)
                }
                _ => Ok(stored_as(&text).into_bytes()),
            }
        };
        let mut values: Vec<Value> = value::each(before).cloned().collect();
        for (operation, given) in &self.steps {
            if is_too_deep(given, DEEPEST_LIST) {
                return Err(format!("lists can nest at most {DEEPEST_LIST} deep"));
            }
            let mut given = value::each(given);
            match operation {
                Operation::Set => values = given.cloned().collect(),
                Operation::Add => values.extend(given.cloned()),
                Operation::AddDistinct => {
                    let mut known = values.iter().map(identity).collect::<Result<HashSet<_>, _>>()?;
                    given.try_for_each(|one| {
                        identity(one).map(|it| values.extend(known.insert(it).then(|| one.clone())))
                    })?;
                }
                Operation::Remove => {
                    // As in Solr, each given value removes one occurrence.
                    let mut unwanted: HashMap<_, usize> = HashMap::new();
                    given.try_for_each(|one| identity(one).map(|it| *unwanted.entry(it).or_default() += 1))?;
                    values.retain(|one| {
                        let left = identity(one).ok().and_then(|it| unwanted.get_mut(&it)).filter(|left| **left > 0);
                        left.map(|left| *left -= 1).is_none()
                    });
                }
                Operation::RemoveRegex => given.try_for_each(|pattern| remove_matching(&mut values, pattern))?,
                Operation::Increment => given.try_for_each(|step| increment(field, &mut values, step))?,
            }
        }
        Ok(values)
    }
}

fn remove_matching(values: &mut Vec<Value>, pattern: &Value) -> Result<(), String> {
    let pattern = value::as_text(pattern)?;
    let compile = |pattern: &str| RegexBuilder::new(pattern).size_limit(LARGEST_COMPILED_PATTERN).build();
    // Alone first, or `a)|(b` would break out of the anchors.
    let whole = compile(&pattern).and_then(|_| compile(&format!("^(?:{pattern})$")));
    let whole =
        whole.map_err(|_| format!("{} is not a regular expression that `removeregex` takes", quoted(&pattern)))?;
    values.retain(|one| !value::as_text(one).is_ok_and(|text| whole.is_match(&text)));
    Ok(())
}

fn increment(field: &Field, values: &mut Vec<Value>, step: &Value) -> Result<(), String> {
    if ![FieldKind::Integer, FieldKind::Float, FieldKind::Untyped].contains(&field.kind) || values.len() > 1 {
        return Err("`inc` needs a numeric field with one value".to_owned());
    }
    let number = |one: &Value| {
        let parsed = value::as_text(one)?.trim().trim_start_matches('+').parse::<Number>();
        parsed.map_err(|_| format!("`inc` expected a number, found {}", described(one)))
    };
    let (start, step) = (values.first().map_or(Ok(0.into()), number)?, number(step)?);
    let sum = match start.as_i64().zip(step.as_i64()) {
        Some((start, step)) => start.checked_add(step).map(Number::from),
        None => start.as_f64().zip(step.as_f64()).and_then(|(start, step)| Number::from_f64(start + step)),
    };
    *values = vec![sum.ok_or("`inc` would take it out of range")?.into()];
    Ok(())
}
