//! `stackgate solr init` and `stackgate solr migrate`

use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::target::{self, DEFAULT_DATA};
use super::upkeep::spinner;
use super::{Settings, counted, note, print};
use crate::engine::gateway::{self, Size};
use crate::error::Result;

#[derive(Subcommand)]
pub(super) enum Action {
    /// Make a SolrCloud collection for Stackgate to be the only writer of
    Init {
        #[command(flatten)]
        collection: Collection,
        /// How many parts to split the documents into
        #[arg(long, value_name = "N", default_value = "1")]
        shards: NonZeroU32,
        /// How many copies of each part to keep
        #[arg(long, value_name = "N", default_value = "1")]
        replicas: NonZeroU32,
    },
    /// Copy a data directory into a new collection: documents, access, groups, roles, keys and requests
    Migrate {
        #[command(flatten)]
        collection: Collection,
        /// The data directory. It is left as it is, and no server may have it open
        #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA)]
        data: PathBuf,
    },
}

#[derive(Args)]
pub(super) struct Collection {
    /// The collection, as http://HOST:PORT/solr/NAME; repeat it for each node
    #[arg(long, value_name = "URL", required = true)]
    solr: Vec<String>,
}

pub(super) fn run(action: &Action, settings: &Settings) -> Result<()> {
    let config = settings.load()?;
    match action {
        Action::Init { collection, shards, replicas } => {
            let (place, is_new) =
                gateway::create(&collection.solr, &Size { shards: *shards, replicas: *replicas }, &config)?;
            print(&if is_new {
                format!("Made the collection {place}")
            } else {
                format!("The collection {place} is already there")
            })
        }
        Action::Migrate { collection, data } => {
            target::check_exists(data)?;
            let spinner = spinner("copying");
            let documents = gateway::migrate(data, &collection.solr, config, &|copied| {
                spinner.set_message(format!("copied {copied}"))
            })?;
            drop(spinner);
            note(
                "The admin key is not copied; set STACKGATE_ADMIN_KEY, or make one with `stackgate keys create --solr`",
            );
            print(&format!("Copied {}, and read each back", counted(documents, "document", "documents")))
        }
    }
}
