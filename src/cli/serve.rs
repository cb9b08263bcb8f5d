//! `stackgate serve`, and the admin key.

use std::io::Write;
use std::net::TcpListener;
use std::path::{Path, PathBuf};

use clap::Args;

use super::target::{self, DEFAULT_DATA};
use super::{Settings, note, print};
use crate::engine::gateway;
use crate::error::{Error, ErrorCode, Result};
use crate::http::Server;
use crate::identity::new_secret;
use crate::{Caller, Config, SearchRequest, Stackgate, http, private_files};

pub(super) const DEFAULT_LISTEN: &str = "127.0.0.1:8700";
pub(super) const ADMIN_KEY_VARIABLE: &str = "STACKGATE_ADMIN_KEY";
const ADMIN_KEY_FILE: &str = "admin.key";

#[derive(Args)]
pub(super) struct Arguments {
    /// The data directory
    #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA)]
    data: PathBuf,
    /// Search through this Solr core or collection, as http://HOST:PORT/solr/NAME; repeat it for each node.
    /// A password goes in the URL or in STACKGATE_SOLR_AUTH
    #[arg(long, value_name = "URL")]
    solr: Vec<String>,
    /// The address to listen on; port 0 picks a free one
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_LISTEN)]
    listen: String,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings) -> Result<()> {
    let config = prepared(settings)?;
    let given_key = key_from_environment(ADMIN_KEY_VARIABLE)?;
    let (gate, keeps_local_data) = match arguments.solr.is_empty() {
        true => (target::open(&arguments.data, config)?, true),
        false => through_solr(arguments, config)?,
    };
    let listener = listen(&arguments.listen)?;
    let admin_key = match given_key {
        None if keeps_local_data => Some(generated_key(&arguments.data)?),
        given => given,
    };
    if admin_key.is_none() {
        note(&format!("{ADMIN_KEY_VARIABLE} is not set, so only keys from `stackgate keys create --solr` are taken"));
    }
    let settings = settings.clone();
    let server = Server::new(gate, admin_key.as_deref(), Box::new(move || prepared(&settings)));
    http::serve(server, listener, |url| drop(print(&format!("Listening on {url}"))))
}

/// One search shows now whatever would fail them all.
fn through_solr(arguments: &Arguments, config: Config) -> Result<(Stackgate, bool)> {
    let connected = gateway::connect(&arguments.solr, &arguments.data, config)?;
    let gate = Stackgate::over(connected.engine)?;
    gate.search(&Caller::guest(), &SearchRequest::new("").limit(0))?;
    Ok((gate, connected.keeps_local_data))
}

/// A server that lacks a secret should say so now, and not when the first user signs in.
fn prepared(settings: &Settings) -> Result<Config> {
    let config = settings.load()?;
    config.rules.sign_in.prepare()?;
    Ok(config)
}

pub(super) fn listen(address: &str) -> Result<TcpListener> {
    TcpListener::bind(address).map_err(|cause| Error::io(cause).at(format!("cannot listen on {address}")))
}

pub(super) fn key_from_environment(variable: &str) -> Result<Option<String>> {
    std::env::var_os(variable)
        .map(|given| checked_key(given.to_str().unwrap_or_default()).map_err(|error| error.at(variable)))
        .transpose()
}

pub(super) fn key_from_file(path: &Path) -> Result<String> {
    crate::text_file::read_text(path)
        .map_err(Error::io)
        .and_then(|text| checked_key(&text))
        .map_err(|error| error.at(path.display()))
}

fn checked_key(text: &str) -> Result<String> {
    let key = text.trim();
    match key.is_empty() || key.contains(char::is_control) {
        true => Err(ErrorCode::BadConfig.because("expected a key, on one line")),
        false => Ok(key.to_owned()),
    }
}

fn generated_key(data: &Path) -> Result<String> {
    let path = data.join(ADMIN_KEY_FILE);
    if !path.exists() {
        let key = new_secret()?;
        // Renamed into place, so that a crash cannot leave half a key.
        let draft = path.with_extension("key.new");
        let save = || {
            let mut file = private_files::open(&draft)?;
            writeln!(file, "{key}")?;
            file.sync_all()?;
            std::fs::rename(&draft, &path)
        };
        save().map_err(|cause| Error::io(cause).at(path.display()))?;
    }
    note(&format!("The admin key is in {}", path.display()));
    key_from_file(&path)
}
