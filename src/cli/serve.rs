//! `stackgate serve`

use std::net::TcpListener;
use std::path::PathBuf;

use clap::Args;

use super::secrets::{ADMIN_KEY_VARIABLE, generated_key, key_from_environment};
use super::target::{self, DEFAULT_DATA};
use super::{Settings, note, print};
use crate::engine::gateway;
use crate::error::{Error, Result};
use crate::http::Server;
use crate::{Caller, Config, SearchRequest, Stackgate, http};

pub(super) const DEFAULT_LISTEN: &str = "127.0.0.1:8700";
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
