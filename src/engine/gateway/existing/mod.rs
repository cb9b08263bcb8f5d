//! In front of a Samvera core that others write.

use std::path::Path;
use std::sync::Arc;

use super::client::Client;
use crate::config::Config;
use crate::engine::Engine;
use crate::error::{ErrorCode, Result};

pub(super) fn open(client: Client, _: &serde_json::Value, _: &Path, _: Config) -> Result<Arc<dyn Engine>> {
    Err(ErrorCode::BadConfig.because("this is not a collection that `stackgate solr init` made").at(client.place()))
}
