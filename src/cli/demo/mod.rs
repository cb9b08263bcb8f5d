//! `stackgate demo`

mod story;

use std::net::Ipv4Addr;

use clap::Args;
use serde_json::{Value, json};

use super::search::as_table;
use super::secrets::{ADMIN_KEY_VARIABLE, key_from_environment};
use super::serve::{DEFAULT_LISTEN, listen};
use super::{Settings, print};
use crate::error::{Error, Result};
use crate::http::Server;
use crate::identity::{Scope, new_secret};
use crate::input::read_records;
use crate::service::keys::KeyRing;
use crate::{Caller, Config, SearchRequest, Stackgate, http};

const CATALOGUE: &str = include_str!("../../../examples/demo/catalogue.jsonl");
const SETTINGS: &str = include_str!("../../../examples/demo/stackgate.toml");
const QUERY: &str = "kelp";
const ON_CAMPUS: Ipv4Addr = Ipv4Addr::new(192, 0, 2, 15);

#[derive(Args)]
pub(super) struct Arguments {
    /// The address to listen on [default: 127.0.0.1:8700, or a free port if that is taken]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// Show the searches and stop, without serving
    #[arg(long, conflicts_with = "listen")]
    no_serve: bool,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let config = Config::load(SETTINGS, settings.config.as_deref(), settings.profile.as_deref())?;
    let directory = tempfile::Builder::new()
        .prefix("stackgate-demo-")
        .tempdir()
        .map_err(|cause| Error::io(cause).at("temporary directory"))?;
    let gate = Stackgate::open(&directory, config.clone())?;
    let written = gate.write(&Caller::indexer(), |batch| {
        read_records(CATALOGUE.as_bytes(), &config.rules.limits)
            .try_for_each(|record| batch.put(Value::Object(record.map_err(Error::io)?.fields)))
    })?;
    story::play(&gate)?;
    print(&format!("A catalogue of {} records, searched for \"{QUERY}\" by five callers.", written.count))?;
    for (who, caller) in [
        ("A guest", Caller::guest()),
        ("A guest on campus", Caller::guest().with_address(ON_CAMPUS.into())),
        ("A student", Caller::user("student")),
        ("A curator, of special collections", Caller::user("curator")),
        ("An admin", Caller::administrator()),
    ] {
        let answer = serde_json::to_value(gate.search(&caller, &SearchRequest::new(QUERY))?).map_err(Error::io)?;
        print(&format!("\n{who}: {}", as_table(&answer, false)))?;
    }
    if arguments.no_serve { Ok(()) } else { serve(gate, config, arguments.listen.as_deref()) }
}

fn serve(gate: Stackgate, config: Config, address: Option<&str>) -> Result<()> {
    let listener = match address {
        Some(address) => listen(address)?,
        None => listen(DEFAULT_LISTEN).or_else(|_| listen("127.0.0.1:0"))?,
    };
    let admin_key = key_from_environment(ADMIN_KEY_VARIABLE)?.map_or_else(new_secret, Ok)?;
    let keys = KeyRing::open(gate.engine.keys(), &Caller::administrator())?;
    let key = keys.create("demo", vec![Scope::Search, Scope::Index])?.key;
    // The page gets a key of its own, since the one in the environment may also be a real server's.
    let switch = match listener.local_addr().map_err(Error::io)?.ip().is_loopback() {
        true => Some(people(&keys.create("demo-page", vec![Scope::Admin])?.key)),
        false => None,
    };
    let invitation = if switch.is_some() {
        "to try it as any of the five"
    } else {
        "as a guest; the switch between callers needs loopback"
    };
    let things_to_try = |url: &str| {
        format!(
            r#"
Listening on {url}
Open that in a browser, {invitation}. Ctrl-C stops it and discards the data.
In another terminal, you can search as a guest and as a user, then close a record:

  KEY={key}
  curl '{url}/v1/search?q={QUERY}&fields=title_tesim'
  curl '{url}/v1/search?q={QUERY}&fields=title_tesim' -H "Authorization: Bearer $KEY" -H 'X-Stackgate-User: student'
  curl -X PATCH '{url}/v1/documents/thesis-01/access' -H "Authorization: Bearer $KEY" -d '{{"visibility": "restricted"}}'"#
        )
    };
    let mut server = Server::new(gate, Some(&admin_key), Box::new(move || Ok(config.clone())));
    server.demo = switch;
    http::serve(server, listener, |url| drop(print(&things_to_try(url))))
}

fn people(key: &str) -> Value {
    json!({"key": key, "people": [
        {"id": "guest", "label": "A guest"},
        {"id": "campus", "label": "A guest on campus", "viewer": {"ip": ON_CAMPUS}},
        {"id": "student", "label": "A student", "viewer": {"user": "student"}},
        {"id": "curator", "label": "A curator", "viewer": {"user": "curator"}},
        {"id": "admin", "label": "An admin", "is_admin": true},
    ]})
}
