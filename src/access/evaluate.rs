//! The one evaluator. Fetch, authorize and writes ask it about one document; the search filter
//! is its two halves, [`Access::holdings`] and [`Subject::gains`], joined by an index.

use std::collections::HashSet;

use super::{Access, AgentKind, Grant, OWNER_ROLE, PUBLIC, PermissionSet, Policy, RESTRICTED};

/// A role that a user or group has on a document now.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Holding<'a> {
    pub kind: AgentKind,
    pub name: &'a str,
    pub role: &'a str,
    pub source: Source<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Source<'a> {
    Visibility(&'a str),
    Owner,
    Grant(&'a Grant),
}

impl<'a> Holding<'a> {
    /// Who holds which role, whatever the source.
    pub(crate) fn what(&self) -> (AgentKind, &'a str, &'a str) {
        (self.kind, self.name, self.role)
    }
}

impl Access {
    pub(crate) fn effective_visibility(&self) -> &str {
        if self.suppressed { RESTRICTED } else { &self.visibility }
    }

    /// Everything in force on the document.
    pub(crate) fn holdings<'a>(&'a self, policy: &'a Policy) -> impl Iterator<Item = Holding<'a>> {
        self.holdings_unless_suppressed(policy).filter(|holding| match holding.source {
            Source::Visibility(_) => !self.suppressed,
            Source::Grant(grant) => !(self.suppressed && grant.to.is_audience()),
            Source::Owner => true,
        })
    }

    /// What the document gives once nothing is suspended.
    pub(crate) fn holdings_unless_suppressed<'a>(&'a self, policy: &'a Policy) -> impl Iterator<Item = Holding<'a>> {
        let by_visibility = policy.visibility(&self.visibility).iter().map(|(agent, role)| Holding {
            kind: agent.kind,
            name: &agent.name,
            role,
            source: Source::Visibility(&self.visibility),
        });
        let by_ownership = self.owners.iter().map(|name| Holding {
            kind: AgentKind::User,
            name,
            role: OWNER_ROLE,
            source: Source::Owner,
        });
        let by_grant = self.grants.iter().map(|grant| Holding {
            kind: grant.to.kind,
            name: &grant.to.name,
            role: &grant.role,
            source: Source::Grant(grant),
        });
        by_visibility.chain(by_ownership).chain(by_grant)
    }

    /// The holdings that open a `restricted` document to a whole audience.
    pub(crate) fn open_despite_visibility<'a>(&'a self, policy: &'a Policy) -> impl Iterator<Item = Holding<'a>> {
        self.holdings(policy).filter(|holding| {
            self.visibility == RESTRICTED && matches!(holding.source, Source::Grant(grant) if grant.to.is_audience())
        })
    }
}

/// A caller whose groups have been resolved.
#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub user: Option<String>,
    pub groups: HashSet<String>,
    /// A superuser, or the administrator.
    pub holds_everything: bool,
}

impl Subject {
    /// What every caller is at the least.
    pub(crate) fn public() -> Self {
        Self { user: None, groups: HashSet::from([PUBLIC.to_owned()]), holds_everything: false }
    }

    pub(crate) fn is(&self, kind: AgentKind, name: &str) -> bool {
        match kind {
            AgentKind::User => self.user.as_deref() == Some(name),
            AgentKind::Group => self.groups.contains(name),
        }
    }

    /// Every name for which [`Self::is`] holds.
    pub(crate) fn names(&self) -> impl Iterator<Item = (AgentKind, &str)> {
        let user = self.user.iter().map(|name| (AgentKind::User, name.as_str()));
        user.chain(self.groups.iter().map(|name| (AgentKind::Group, name.as_str())))
    }

    /// What a role gives this subject: nothing that writes, unless there is a user.
    pub(crate) fn gains(&self, role: &str, policy: &Policy) -> PermissionSet {
        match self.user {
            Some(_) => policy.role(role),
            None => policy.role(role).within(policy.read_only()),
        }
    }

    pub(crate) fn own_holdings<'a>(
        &'a self,
        access: &'a Access,
        policy: &'a Policy,
    ) -> impl Iterator<Item = Holding<'a>> {
        access.holdings(policy).filter(|holding| self.is(holding.kind, holding.name))
    }

    pub(crate) fn permissions(&self, access: &Access, policy: &Policy) -> PermissionSet {
        if self.holds_everything {
            return policy.everything();
        }
        self.own_holdings(access, policy)
            .fold(PermissionSet::NONE, |held, holding| held.with(self.gains(holding.role, policy)))
    }
}
