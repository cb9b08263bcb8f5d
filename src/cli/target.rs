//! Where a command does its work: a data directory, Solr, or a server.

use std::path::{Path, PathBuf};

use clap::Args;

use super::remote::Remote;
use crate::error::{ErrorCode, Result};
use crate::store::Store;
use crate::{Config, Stackgate};

pub(super) const DEFAULT_DATA: &str = "stackgate-data";

#[derive(Args)]
#[command(next_help_heading = "Where")]
pub(super) struct Target {
    /// The data directory
    #[arg(long, global = true, value_name = "DIR", default_value = DEFAULT_DATA)]
    pub data: PathBuf,
    /// A running server, in place of a data directory. Its key is read from --key-file,
    /// STACKGATE_KEY or STACKGATE_ADMIN_KEY
    #[arg(long, global = true, value_name = "URL", conflicts_with = "data")]
    pub url: Option<String>,
    /// A Solr core or collection to work through, as http://HOST:PORT/solr/NAME; repeat it for each node
    #[arg(long, global = true, value_name = "URL", conflicts_with = "url")]
    pub solr: Vec<String>,
    /// A file that holds the key for --url
    #[arg(long, global = true, value_name = "FILE", requires = "url")]
    key_file: Option<PathBuf>,
    /// The certificates to trust for an https --url, in place of the system's
    #[arg(long, global = true, value_name = "FILE", requires = "url")]
    ca_file: Option<PathBuf>,
}

pub(super) enum Destination {
    /// Opened by this process.
    Own(Stackgate),
    Server(Remote),
}

impl Target {
    pub(super) fn existing(&self, config: Config) -> Result<Destination> {
        self.remote()?
            .map_or_else(|| self.open_existing(config).map(Destination::Own), |remote| Ok(Destination::Server(remote)))
    }

    pub(super) fn existing_or_new(&self, config: Config) -> Result<Destination> {
        self.remote()?.map_or_else(|| self.open(config).map(Destination::Own), |remote| Ok(Destination::Server(remote)))
    }

    pub(super) fn open_existing(&self, config: Config) -> Result<Stackgate> {
        self.solr.is_empty().then(|| check_exists(&self.data)).transpose()?;
        self.open(config)
    }

    fn open(&self, config: Config) -> Result<Stackgate> {
        if self.solr.is_empty() {
            open(&self.data, config)
        } else {
            Stackgate::open_solr(&self.solr, &self.data, config)
        }
    }

    pub(super) fn remote(&self) -> Result<Option<Remote>> {
        self.url.as_deref().map(|url| Remote::new(url, self.key_file.as_deref(), self.ca_file.as_deref())).transpose()
    }
}

/// For a command that only reads, where a mistyped directory must not look like an empty index.
pub(super) fn check_exists(data: &Path) -> Result<()> {
    let missing = || ErrorCode::NotFound.because("no data here; load some with `stackgate index`").at(data.display());
    Store::exists_in(data).then_some(()).ok_or_else(missing)
}

pub(super) fn open(data: &Path, config: Config) -> Result<Stackgate> {
    Stackgate::open(data, config).map_err(|error| match error.code() {
        ErrorCode::DataInUse => {
            error.code().because(format!("{error}; if that is a server, use `--url` in place of `--data`"))
        }
        _ => error,
    })
}
