//! What a request works from: one version of the rules and both indexes, at one instant.

use std::sync::Arc;

use super::access::AccessPostings;
use super::next_generation;
use super::text::{Layout, Owed};
use crate::access::{Instant, Subject, When};
use crate::config::Rules;
use crate::identity::{Caller, Groups};
use crate::store::{DocKey, Sequence};

/// Everything as of one write. It never changes; a write publishes a new one.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub generation: u64,
    pub sequence: Sequence,
    pub rules: Arc<Rules>,
    /// Those of the configuration, and those defined through the API.
    pub groups: Arc<Groups>,
    pub layout: Arc<Layout>,
    /// While there is one, `layout` is behind and must not be searched.
    pub owed: Option<Owed>,
    pub access: AccessPostings,
}

impl Snapshot {
    /// The same at another instant, if any access is different then.
    pub(super) fn if_turned_by(&self, at: Instant) -> Option<Self> {
        self.access.turning_between(self.access.at, at).next()?;
        let mut turned = Self { generation: next_generation(), ..self.clone() };
        turned.access.go_to(at, &self.rules.policy);
        Some(turned)
    }

    /// The same, once the commit that it was owed has been made.
    pub(super) fn paid(&self, layout: Arc<Layout>) -> Arc<Self> {
        Arc::new(Self { generation: next_generation(), layout, owed: None, ..self.clone() })
    }
}

pub(crate) struct Reading {
    pub(super) snapshot: Arc<Snapshot>,
    pub at: Instant,
}

impl Reading {
    pub(crate) fn rules(&self) -> &Rules {
        &self.snapshot.rules
    }

    pub(crate) fn groups(&self) -> &Groups {
        &self.snapshot.groups
    }

    pub(crate) fn sequence(&self) -> Sequence {
        self.snapshot.sequence
    }

    pub(crate) fn when(&self) -> When<'_> {
        When { policy: &self.rules().policy, at: self.at }
    }

    pub(crate) fn subject(&self, caller: &Caller) -> Subject {
        self.groups().resolve(caller)
    }

    /// The documents whose access turns after this instant, up to and including `until`.
    pub(crate) fn turning_by(&self, until: Instant) -> impl Iterator<Item = DocKey> {
        self.snapshot.access.turning_between(self.at, until)
    }
}
