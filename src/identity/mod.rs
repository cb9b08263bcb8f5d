//! Who is asking: callers, their groups, networks and service keys.

mod caller;
mod groups;
mod keys;
mod network;

pub use caller::Caller;
pub(crate) use caller::Writes;
pub(crate) use groups::{GroupDefinition, Groups};
pub(crate) use keys::{KeyDigest, Scope, new_secret};
pub(crate) use network::Network;
