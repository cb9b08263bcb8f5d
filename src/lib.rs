//! Search for repositories whose records are not all public.
//!
//! Every operation is answered for one [`Caller`], and the answer is what an index holding only
//! the documents and fields that they may see would give.
//!
//! ```
//! use serde_json::json;
//! use stackgate::{Caller, Config, SearchRequest, Stackgate};
//!
//! # let directory = tempfile::tempdir()?;
//! let gate = Stackgate::open(&directory, Config::from_toml("")?)?;
//! gate.write(&Caller::indexer(), |batch| {
//!     batch.put(json!({"id": "map-1", "title_tesim": "Kelp beds", "read_access_group": ["public"]}))?;
//!     batch.put(json!({"id": "draft-2", "title_tesim": "Kelp forests", "access": {"owner": "ann"}}))
//! })?;
//!
//! let kelp = SearchRequest::new("kelp");
//! assert_eq!(gate.search(&Caller::guest(), &kelp)?.total, 1);
//! assert_eq!(gate.search(&Caller::user("ann"), &kelp)?.total, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! There is no search without a caller:
//!
//! ```compile_fail,E0061
//! # fn search(gate: stackgate::Stackgate) {
//! gate.search(&stackgate::SearchRequest::new("kelp"));
//! # }
//! ```

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::unreachable, clippy::todo)]
// Keys, proxies and file reading are used by the front ends alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
#![forbid(unsafe_code)]

mod access;
#[cfg(feature = "cli")]
mod cli;
mod config;
mod digest;
mod document;
mod engine;
mod error;
mod fields;
#[cfg(all(feature = "cli", any(test, feature = "fuzzing")))]
#[doc(hidden)]
pub mod fuzzing;
mod glob;
#[cfg(feature = "cli")]
mod http;
mod identity;
#[cfg(feature = "cli")]
mod input;
mod json;
mod log;
mod private_files;
mod query;
#[cfg(test)]
#[cfg(feature = "cli")]
mod schemas;
mod service;
mod shape;
mod sign_in;
#[cfg(feature = "cli")]
mod solr;
mod store;
mod text_file;
mod wording;

pub use config::Config;
pub use error::{Error, ErrorCode, Result};
pub use identity::Caller;
pub use query::SearchRequest;
pub use service::{
    Batch, ChangedHolding, Changes, Document, FacetValue, Hit, Holders, Identity, Job, JobState, Permissions,
    ReindexRequest, SearchAnswer, Stackgate, Upcoming, Verification, Written,
};
pub use store::StaleTemplate;

/// The `stackgate` binary's `main`. Not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command_line;
