//! What will open or close, if nothing more is written.

use std::collections::BTreeSet;

use super::ancestry::{Ancestry, Placed};
use super::write_rules::Author;
use super::{Stackgate, Upcoming};
use crate::access::{AgentKind, Instant, Lineage, PeriodKind, PermissionSet, When};
use crate::error::Result;
use crate::identity::Caller;

impl Stackgate {
    /// The embargoes, leases, grants and links that end within `days`, soonest first, on the documents
    /// that the caller manages.
    pub fn upcoming(&self, caller: &Caller, days: u32) -> Result<Vec<Upcoming>> {
        let caller = &self.vetted(caller)?;
        self.engine.search(caller.as_of, |reading, index| {
            let (asker, horizon) = (Author::new(caller, reading), reading.at.after_days(days));
            let (turning, mut changes) = (BTreeSet::from_iter(index.turning_by(horizon)?), Vec::new());
            index.read(|records| {
                let ancestry = Ancestry::new(records);
                for key in turning {
                    let placed = records.by_key(key)?.map(|entry| ancestry.place(entry)).transpose()?;
                    let managed = placed.filter(|placed| asker.check_manages(placed).is_ok());
                    changes.extend(managed.iter().flat_map(|placed| endings(placed, reading.when())));
                }
                Ok(())
            })?;
            changes.retain(|(at, _)| reading.at < *at && *at <= horizon);
            changes.sort_by(|(at, change), (other_at, other)| (at, &change.id).cmp(&(other_at, &other.id)));
            Ok(Some(changes.into_iter().map(|(_, change)| change).collect()))
        })
    }
}

fn endings(placed: &Placed, now: When<'_>) -> Vec<(Instant, Upcoming)> {
    let (access, policy) = (&placed.entry.access, now.policy);
    let ending = |at: Instant, what: &str, effect: &str, detail: String| {
        (
            at,
            Upcoming {
                id: placed.entry.id.clone(),
                at: at.to_string(),
                what: what.to_owned(),
                effect: effect.to_owned(),
                detail,
            },
        )
    };
    let periods = PeriodKind::BOTH.into_iter().filter_map(|kind| {
        let at = kind.end(access.period(kind)?.until, policy);
        let [before, after] = [Instant(at.0.saturating_sub(1)), at].map(|at| placed.lineage(When { policy, at }));
        let effect = match (gives_more(after, before), gives_more(before, after)) {
            (true, false) => "opens",
            (false, true) => "closes",
            (true, true) => "changes",
            (false, false) => "none",
        };
        Some(ending(at, kind.as_str(), effect, format!("{} to {}", before.visibility(), after.visibility())))
    });
    let grants = access.recorded().filter_map(|holding| {
        let at = policy.calendar.instant(holding.until()?);
        let detail = format!("{} {} loses {}", holding.kind.as_str(), holding.name, holding.role);
        Some(ending(at, if holding.kind == AgentKind::Link { "link" } else { "grant" }, "closes", detail))
    });
    periods.chain(grants).collect()
}

/// Whether anyone holds a permission at one time that neither they nor `public` hold at the other.
fn gives_more(one: Lineage<'_>, other: Lineage<'_>) -> bool {
    let (policy, others): (_, Vec<_>) = (one.when.policy, other.in_force().map(|claim| claim.holding).collect());
    one.in_force().map(|claim| claim.holding).any(|holding| {
        let same = others
            .iter()
            .filter(|other| (other.kind, other.name) == (holding.kind, holding.name) || other.is_for_the_public());
        !same
            .fold(PermissionSet::NONE, |held, other| held.with(policy.role(other.role)))
            .has_all(policy.role(holding.role))
    })
}
