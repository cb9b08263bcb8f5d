//! Updates in XML.

use std::collections::HashMap;

use serde_json::Value;

use super::command::{self, Action, COMMANDS, Change, Command, Draft, no_children, no_duplicates, no_rollback, refuse};
use crate::config::Limits;
use crate::document::{FieldEdit, Operation};
use crate::error::{Error, Result};
use crate::input::xml::{self, Element, append};
use crate::solr::params::flag;
use crate::wording::{quoted, unknown};

const FIELD_ATTRIBUTES: [&str; 4] = ["name", "update", "null", "boost"];

pub(super) fn commands(text: &str, limits: &Limits) -> Result<Vec<Command>> {
    let mut commands = Vec::new();
    xml::parse(text, limits)
        .map_err(|error| refuse(error.to_string()))?
        .into_iter()
        .try_for_each(|element| read(element, &mut commands))?;
    Ok(commands)
}

fn read(element: Element, commands: &mut Vec<Command>) -> Result<()> {
    let line = element.line;
    let on_its_line = |error: Error| error.at(format!("line {line}"));
    element.check_holds_no_text().map_err(refuse).map_err(on_its_line)?;
    let read_one = match element.name.as_str() {
        "update" => return element.children.into_iter().try_for_each(|inner| read(inner, commands)),
        "add" if !is_on(&element, "overwrite", true).map_err(on_its_line)? => return Err(on_its_line(no_duplicates())),
        "add" => document,
        "delete" => deletion,
        "commit" | "optimize" if element.children.is_empty() => return Ok(()),
        "commit" | "optimize" => return Err(on_its_line(refuse(format!("`{}` must be empty", element.name)))),
        "rollback" => return Err(on_its_line(no_rollback())),
        other => return Err(on_its_line(refuse(unknown("command", other, COMMANDS)))),
    };
    for inner in element.children {
        let place = format!("command {}, line {}", commands.len() + 1, inner.line);
        commands.push(read_one(inner, place.clone()).map_err(|error| error.at(place))?);
    }
    Ok(())
}

fn deletion(element: Element, place: String) -> Result<Command> {
    let version = command::version(&element.attribute("version").or(element.attribute(command::VERSION_FIELD)).into())?;
    let action = match element.name.as_str() {
        _ if !element.children.is_empty() => return Err(refuse(format!("{} holds only text", quoted(&element.name)))),
        "id" => Action::ById(Change::Delete(element.text)),
        "query" => Action::DeleteMatching(element.text),
        other => return Err(refuse(unknown("element", other, ["id", "query"]))),
    };
    Ok(Command { place, action, version })
}

fn document(element: Element, place: String) -> Result<Command> {
    if element.name != "doc" {
        return Err(refuse(unknown("element", &element.name, ["doc"])));
    }
    element.check_holds_no_text().map_err(refuse)?;
    let (mut draft, mut positions) = (Draft::default(), HashMap::new());
    for inner in element.children {
        let (name, operation, value) = field(inner).map_err(|error| draft.locate(error))?;
        let Some(operation) = operation else {
            append(draft.plain.entry(name).or_insert(Value::Null), value);
            continue;
        };
        let position = *positions.entry(name.clone()).or_insert(draft.edits.len());
        if position == draft.edits.len() {
            draft.edits.push(FieldEdit { name, steps: Vec::new() });
        }
        // Each value is an element of its own, and those of one operation make one list.
        if let Some(FieldEdit { steps, .. }) = draft.edits.get_mut(position) {
            match steps.iter_mut().find(|(earlier, _)| *earlier == operation) {
                Some((_, values)) => append(values, value),
                None => steps.push((operation, value)),
            }
        }
    }
    draft.finish(place)
}

fn field(element: Element) -> Result<(String, Option<Operation>, Value)> {
    if element.name == "doc" || element.children.iter().any(|inner| inner.name == "doc") {
        return Err(no_children());
    }
    if element.name != "field" {
        return Err(refuse(unknown("element", &element.name, ["field"])));
    }
    let name = element.attribute("name").ok_or_else(|| refuse("a `field` needs a `name`"))?.to_owned();
    let in_field = |error: Error| error.at(format!("field {}", quoted(&name)));
    // A misspelt `update` would replace the whole document.
    if let Some((key, _)) = element.attributes.iter().find(|(key, _)| !FIELD_ATTRIBUTES.contains(&key.as_str())) {
        return Err(in_field(refuse(unknown("attribute", key, FIELD_ATTRIBUTES))));
    }
    if !element.children.is_empty() {
        return Err(in_field(refuse("holds an element; escape any markup in its text")));
    }
    let operation = element.attribute("update").map(command::operation).transpose().map_err(in_field)?;
    let value = if is_on(&element, "null", false).map_err(in_field)? { Value::Null } else { element.text.into() };
    Ok((name, operation, value))
}

fn is_on(element: &Element, attribute: &str, default: bool) -> Result<bool> {
    element.attribute(attribute).map_or(Ok(default), |text| flag(attribute, text))
}
