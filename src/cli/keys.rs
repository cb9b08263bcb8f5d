//! `stackgate keys`

use clap::{Args, Subcommand};
use serde_json::json;
use ureq::http::Method;

use super::remote::{Remote, encoded};
use super::target::{Target, check_exists};
use super::{Settings, note, print, table};
use crate::error::Result;
use crate::identity::Scope;
use crate::service::keys::{KeyRing, NewKey};
use crate::store::{KeyRecord, KeyStore, Store};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    target: Target,
}

#[derive(Subcommand)]
enum Action {
    /// Make a key and print it. It cannot be shown again
    #[command(alias = "add")]
    Create {
        /// What the key is for, such as the application that will hold it
        name: String,
        /// What the key may do; can be repeated
        #[arg(long = "scope", alias = "scopes", value_name = "SCOPE", required = true, value_delimiter = ',')]
        scopes: Vec<Scope>,
    },
    /// List the keys' names and scopes
    List,
    /// Stop a key from working, at once
    Revoke {
        /// The key's name
        name: String,
    },
}

enum Outcome {
    Created(NewKey),
    Listed(Vec<KeyRecord>),
    Revoked(String),
}

pub(super) fn run(arguments: Arguments, settings: &Settings) -> Result<()> {
    let config = settings.load()?;
    let outcome = match arguments.target.remote()? {
        Some(remote) => on_server(&remote, arguments.action)?,
        None if arguments.target.solr.is_empty() => in_directory(&arguments.target, arguments.action)?,
        None => among(arguments.target.open_existing(config)?.engine.keys(), arguments.action)?,
    };
    match outcome {
        Outcome::Created(created) => {
            note(&format!(
                "Created key {} ({}). Keep it now; it cannot be shown again.",
                created.record.name,
                scopes(&created.record)
            ));
            print(&created.key)
        }
        Outcome::Listed(keys) if keys.is_empty() => print("No keys"),
        Outcome::Listed(keys) => {
            let rows = keys.iter().map(|key| [key.name.clone(), scopes(key), key.created.clone()]);
            print(&table::with_headings(["NAME", "SCOPES", "CREATED"], rows))
        }
        Outcome::Revoked(name) => print(&format!("Revoked key {name}")),
    }
}

fn scopes(key: &KeyRecord) -> String {
    key.scopes.iter().map(|scope| scope.as_str()).collect::<Vec<_>>().join(",")
}

fn in_directory(target: &Target, action: Action) -> Result<Outcome> {
    if !matches!(action, Action::Create { .. }) {
        check_exists(&target.data)?;
    }
    among(&Store::open(&target.data)?, action)
}

fn among(store: &dyn KeyStore, action: Action) -> Result<Outcome> {
    let keys = KeyRing::open(store, &crate::cli::operator(None))?;
    match action {
        Action::Create { name, scopes } => keys.create(&name, scopes).map(Outcome::Created),
        Action::List => keys.list().map(Outcome::Listed),
        Action::Revoke { name } => keys.revoke(&name).map(|()| Outcome::Revoked(name)),
    }
}

fn on_server(remote: &Remote, action: Action) -> Result<Outcome> {
    match action {
        Action::Create { name, scopes } => {
            let body = json!({"name": name, "scopes": scopes}).to_string();
            remote.call(Method::POST, "/v1/keys", &[], body.as_bytes()).map(Outcome::Created)
        }
        Action::List => remote.call_for("keys", Method::GET, "/v1/keys", &[], &[]).map(Outcome::Listed),
        Action::Revoke { name } => remote
            .call(Method::DELETE, &format!("/v1/keys/{}", encoded(&name)), &[], &[])
            .map(|()| Outcome::Revoked(name)),
    }
}
