//! What a request works from: one version of the rules and the groups, at one instant.

use std::sync::Arc;

use crate::access::{Instant, Subject, When};
use crate::config::Rules;
use crate::identity::{Caller, Groups};
use crate::store::Sequence;

pub(crate) struct Reading {
    pub(super) rules: Arc<Rules>,
    /// Those of the configuration, and those defined through the API.
    pub(super) groups: Arc<Groups>,
    pub(super) sequence: Sequence,
    pub at: Instant,
}

impl Reading {
    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    pub(crate) fn groups(&self) -> &Groups {
        &self.groups
    }

    /// A record from a later write than this is too new to be shown as a hit.
    pub(crate) fn sequence(&self) -> Sequence {
        self.sequence
    }

    pub(crate) fn when(&self) -> When<'_> {
        When { policy: &self.rules.policy, at: self.at }
    }

    pub(crate) fn subject(&self, caller: &Caller) -> Subject {
        self.groups.resolve(caller)
    }
}
