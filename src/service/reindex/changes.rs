//! Who gains and who loses what in a reindex.

use serde::{Deserialize, Serialize};

use crate::access::{Access, AgentKind, Applies, Policy};

const EXAMPLES: usize = 3;

/// What a reindex changes. Someone who keeps a role by another grant on the work neither gains nor loses it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Changes {
    /// The works whose grants change.
    pub works: u64,
    /// The roles that are given.
    pub gains: Vec<ChangedHolding>,
    /// The roles that are taken away.
    pub losses: Vec<ChangedHolding>,
    /// One line for each role that a whole audience, such as `public`, gains.
    pub warnings: Vec<String>,
}

/// One role of one user or group.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ChangedHolding {
    /// The holder, if a user.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub user: Option<String>,
    /// The holder, if a group.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// The role.
    pub role: String,
    /// On how many works.
    pub works: u64,
    /// The ids of a few of them.
    pub examples: Vec<String>,
}

impl Changes {
    pub(super) fn note(&mut self, id: &str, before: &Access, after: &Access, policy: &Policy) {
        if before.grants == after.grants {
            return;
        }
        self.works += 1;
        let (before, after) = (held_here(before, policy), held_here(after, policy));
        for (tally, these, not_those) in [(&mut self.gains, &after, &before), (&mut self.losses, &before, &after)] {
            for held in these.iter().filter(|held| not_those.binary_search(held).is_err()) {
                count(tally, *held, id);
            }
        }
    }

    pub(super) fn write_warnings(&mut self) {
        let to_audiences = self
            .gains
            .iter()
            .filter_map(|gain| Some((gain.group.as_deref().filter(|name| AgentKind::Group.is_audience(name))?, gain)));
        let warning = |(group, gain): (&str, &ChangedHolding)| {
            let works = if gain.works == 1 { "1 work".to_owned() } else { format!("{} works", gain.works) };
            format!("this opens {works} to everyone in `{group}`, whatever their visibility says")
        };
        self.warnings = to_audiences.map(warning).collect();
    }

    pub(super) fn keep_examples(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.gains.iter_mut().chain(&mut self.losses).for_each(|holding| holding.examples.retain(|id| is_kept(id)));
    }
}

type Held<'a> = (AgentKind, &'a str, &'a str);

/// Sorted. A grant that will end is left out, since one that lasts is more than it.
fn held_here<'a>(access: &'a Access, policy: &'a Policy) -> Vec<Held<'a>> {
    let lasting = access
        .recorded_with_visibility(policy)
        .filter(|holding| holding.applies != Applies::Below && holding.until().is_none());
    let mut held: Vec<_> = lasting.map(|holding| holding.what()).collect();
    held.sort_unstable();
    held.dedup();
    held
}

fn count(tally: &mut Vec<ChangedHolding>, (kind, name, role): Held<'_>, id: &str) {
    let [user, group] = [AgentKind::User, AgentKind::Group].map(|each| (each == kind).then_some(name));
    let found = tally.binary_search_by(|each| {
        (each.user.as_deref(), each.group.as_deref(), each.role.as_str()).cmp(&(user, group, role))
    });
    let at = found.unwrap_or_else(|at| {
        let (user, group) = (user.map(str::to_owned), group.map(str::to_owned));
        tally.insert(at, ChangedHolding { user, group, role: role.to_owned(), works: 0, examples: Vec::new() });
        at
    });
    let holding = &mut tally[at];
    holding.works += 1;
    holding.examples.extend((holding.examples.len() < EXAMPLES).then(|| id.to_owned()));
}
