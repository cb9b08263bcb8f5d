//! Who is asking: callers, their groups, and service keys.

mod caller;
mod groups;
mod keys;

pub use caller::Caller;
pub(crate) use caller::{Writes, check_reason};
pub(crate) use groups::Groups;
pub(crate) use keys::{KeyDigest, Scope, link_id, new_link_token, new_secret, random_hex};
