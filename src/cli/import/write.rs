//! Writing what was imported, to a data directory or a server.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use ureq::http::Method;

use super::dataverse::Item;
use crate::cli::remote::encoded;
use crate::cli::target::Destination;
use crate::document::place;
use crate::error::{ErrorCode, Result};
use crate::service::no_such_group;
use crate::wording::quoted;

/// Gives a line that says what was done.
pub(super) fn item(to: &Destination, item: Item) -> Result<String> {
    let described = |name: &str, container: &Option<String>| {
        format!(
            "group {}{}",
            quoted(name),
            container.as_deref().map(|id| format!(" on {}", place(id))).unwrap_or_default()
        )
    };
    match item {
        Item::Role { name, permissions } => {
            set_role(to, &name, &permissions).map(|()| format!("role {}", quoted(&name)))
        }
        Item::Group { name, container, definition } => {
            let done = described(&name, &container);
            let write = || match definition {
                None if groups(to, container.as_deref())?.contains_key(&name) => Ok(()),
                given => set_group(to, &name, container.as_deref(), &given.unwrap_or_else(|| json!({}))),
            };
            write().map_err(|error| error.at(&done)).map(|()| done)
        }
        Item::Member { group, container, kind, name } => {
            let mut definition =
                groups(to, container.as_deref())?.remove(&group).ok_or_else(|| no_such_group(&group))?;
            let members = &mut definition[format!("{}s", kind.as_str())];
            let others = members.as_array().into_iter().flatten().filter(|member| **member != name).cloned();
            *members = others.chain([json!(name)]).collect();
            set_group(to, &group, container.as_deref(), &definition)?;
            Ok(format!("{} {} in {}", kind.as_str(), quoted(&name), described(&group, &container)))
        }
        Item::Grant { documents, grant } => {
            let mut granted = Vec::new();
            for id in &documents {
                match patch(to, id, &json!({"add": [grant]})) {
                    Err(error) if error.code() == ErrorCode::NotFound => {}
                    outcome => granted.push(outcome.map(|()| quoted(id))?),
                }
            }
            let any = Vec::from_iter(documents.iter().map(|id| quoted(id))).join(" or ");
            match granted.is_empty() {
                true => {
                    Err(ErrorCode::NotFound.because(format!("there is no document {any}; index the records first")))
                }
                false => Ok(format!(
                    "grant of {} on {}",
                    quoted(grant["role"].as_str().unwrap_or_default()),
                    granted.join(", ")
                )),
            }
        }
    }
}

fn set_role(to: &Destination, name: &str, permissions: &[String]) -> Result<()> {
    match to {
        Destination::Own(gate) => gate.set_role(&crate::cli::operator(None), name, Some(permissions)),
        Destination::Server(remote) => {
            remote.send(Method::PUT, &format!("/v1/roles/{}", encoded(name)), &json!({"permissions": permissions}))
        }
    }
}

fn groups(to: &Destination, container: Option<&str>) -> Result<BTreeMap<String, Value>> {
    match to {
        Destination::Own(gate) => gate.groups(&crate::cli::operator(None), container),
        Destination::Server(remote) => {
            remote.call_for("groups", Method::GET, &format!("/v1/groups{}", query(container)), &[], &[])
        }
    }
}

fn set_group(to: &Destination, name: &str, container: Option<&str>, definition: &Value) -> Result<()> {
    match to {
        Destination::Own(gate) => {
            gate.write(&crate::cli::operator(None), |batch| batch.set_group(name, container, definition)).map(drop)
        }
        Destination::Server(remote) => {
            remote.send(Method::PUT, &format!("/v1/groups/{}{}", encoded(name), query(container)), definition)
        }
    }
}

fn patch(to: &Destination, id: &str, patch: &Value) -> Result<()> {
    match to {
        Destination::Own(gate) => {
            gate.write(&crate::cli::operator(None), |batch| batch.patch_access(id, patch).map(drop)).map(drop)
        }
        Destination::Server(remote) => {
            remote.send(Method::PATCH, &format!("/v1/documents/{}/access", encoded(id)), patch)
        }
    }
}

fn query(container: Option<&str>) -> String {
    container.map(|id| format!("?container={}", encoded(id))).unwrap_or_default()
}
