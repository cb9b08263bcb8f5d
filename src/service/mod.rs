//! The operations. Every permission check is here or in the engine's filter, and none in a front end.

mod answer;
mod batch;
mod highlight;
pub(crate) mod keys;
mod present;
mod read;
mod write_rules;

use std::fmt;
use std::path::Path;

pub use answer::{Document, FacetValue, Hit, Identity, Permissions, SearchAnswer, Written};
pub use batch::Batch;
pub(crate) use batch::access_version;

use crate::config::{Config, Rules};
use crate::engine::Engine;
use crate::error::{Error, ErrorCode, Result};

/// An open data directory. Share one between threads: searches run alongside each other and
/// alongside a write.
pub struct Stackgate {
    pub(crate) engine: Engine,
}

impl Stackgate {
    /// Opens a data directory, making it if need be. One process can have it open at a time.
    ///
    /// An index that is behind the store, damaged, or made under other settings is brought up to
    /// date before this returns.
    pub fn open(directory: impl AsRef<Path>, config: Config) -> Result<Self> {
        Ok(Self { engine: Engine::open(directory.as_ref(), config.rules)? })
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.engine.rules
    }
}

impl Drop for Stackgate {
    fn drop(&mut self) {
        // Every acknowledged write is already on disk; this only spares the next opening some work.
        self.engine.settle().ok();
    }
}

impl fmt::Debug for Stackgate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Stackgate").finish_non_exhaustive()
    }
}

/// The one answer for a document that is missing and for one that is hidden.
fn no_such_document() -> Error {
    ErrorCode::NotFound.because("no such document")
}
