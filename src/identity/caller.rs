//! The caller, as a front end or an embedding program describes them.

use std::net::IpAddr;
use std::time::SystemTime;

use super::KeyDigest;
use crate::access::Instant;
use crate::access::LONGEST_NOTE;
use crate::access::audit::{Actor, Occasion};
use crate::error::{ErrorCode, Result};

/// The person or program on whose behalf an operation runs. Every operation takes one.
///
/// A caller holds only what their credential said. Their full groups are resolved from the
/// configuration on each operation, and a claim to a computed group, such as `registered` or one
/// defined by networks, is dropped.
///
/// ```
/// use stackgate::Caller;
///
/// let visitor = Caller::guest().with_address("192.0.2.15".parse()?);
/// let cataloguer = Caller::user("ann").with_groups(["staff", "cataloguers"]);
/// # Ok::<(), std::net::AddrParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caller {
    pub(crate) user: Option<String>,
    pub(crate) claimed_groups: Vec<String>,
    /// Filled in by the service, for one operation.
    pub(crate) directory_groups: Vec<String>,
    /// Names and values; a name repeats for each of its values.
    pub(crate) attributes: Vec<(String, String)>,
    /// The ids of the share links that they present. The tokens are not kept.
    pub(crate) links: Vec<String>,
    pub(crate) address: Option<IpAddr>,
    pub(crate) holds_everything: bool,
    pub(crate) writes: Writes,
    pub(crate) as_of: Option<Instant>,
    /// The service key that vouches for them, which may be revoked while a request is under way.
    pub(crate) key: Option<KeyDigest>,
    /// What the front end knows of them beside their user, for the audit trail.
    pub(crate) actor: Actor,
    pub(crate) reason: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Writes {
    /// Spoken for by a key that only searches.
    Nothing,
    /// What their permissions on each document allow.
    AsPermitted,
    Anything,
}

impl Caller {
    /// Someone who has not signed in. They are in the group `public`.
    pub fn guest() -> Self {
        Self {
            user: None,
            claimed_groups: Vec::new(),
            directory_groups: Vec::new(),
            attributes: Vec::new(),
            links: Vec::new(),
            address: None,
            holds_everything: false,
            writes: Writes::AsPermitted,
            key: None,
            actor: Actor::default(),
            reason: None,
            as_of: None,
        }
    }

    /// A signed-in user, who is in `public` and `registered`. An empty name is a guest.
    pub fn user(name: impl Into<String>) -> Self {
        Self { user: Some(name.into()).filter(|name| !name.is_empty()), ..Self::guest() }
    }

    /// A program that may write any document and its access, and that searches as a guest.
    pub fn indexer() -> Self {
        Self { writes: Writes::Anything, ..Self::guest() }
    }

    /// The operator, who holds every permission on every document and may write anything.
    pub fn administrator() -> Self {
        Self { holds_everything: true, ..Self::indexer() }
    }

    /// Adds groups that the caller's credential vouches for.
    #[must_use]
    pub fn with_groups(mut self, groups: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.claimed_groups.extend(groups.into_iter().map(Into::into));
        self
    }

    /// Adds one value of something that the user's identity provider says of them, such as `mail` or
    /// `affiliation`. Groups can be defined by these.
    #[must_use]
    pub fn with_attribute(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.attributes.push((name.into(), value.into()));
        self
    }

    /// Presents a share link's token. One that is unknown, revoked or expired fails the operation.
    #[must_use]
    pub fn with_link(mut self, token: &str) -> Self {
        self.links.push(super::link_id(token));
        self
    }

    /// Sets the address from which network groups, such as `campus`, are worked out.
    #[must_use]
    pub fn with_address(mut self, address: IpAddr) -> Self {
        self.address = Some(address.to_canonical());
        self
    }

    /// Says why they make their changes, for the audit trail. Up to 4,000 bytes.
    #[must_use]
    pub fn with_reason(mut self, reason: impl Into<String>) -> Self {
        self.reason = Some(reason.into());
        self
    }

    /// How the audit trail records a write of theirs.
    pub(crate) fn occasion(&self, at: Instant) -> Result<Occasion> {
        self.reason.as_deref().map(check_reason).transpose()?;
        let by = Actor { user: self.user.clone(), address: self.address.or(self.actor.address), ..self.actor.clone() };
        Ok(Occasion { at, by, reason: self.reason.clone() })
    }

    /// Previews what this caller would get at another time, if no more were written. Such a caller
    /// cannot write. The time must be the operator's choice: a reader could name the end of an embargo.
    #[must_use]
    pub fn as_of(mut self, time: SystemTime) -> Self {
        self.as_of = Some(time.into());
        self
    }
}

pub(crate) fn check_reason(reason: &str) -> Result<()> {
    match reason.len() > LONGEST_NOTE {
        true => Err(ErrorCode::BadRequest.because(format!("can be at most {LONGEST_NOTE} bytes long")).at("reason")),
        false => Ok(()),
    }
}
