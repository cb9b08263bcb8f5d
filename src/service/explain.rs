//! Why someone holds a permission, or does not.

use serde_json::{Value, json};

use super::ancestry::Placed;
use super::write_rules::Author;
use super::{Holders, Permissions, Stackgate, no_such_document};
use crate::access::{AgentKind, Claim, Instant, Lineage, Obstacle, Permission, PermissionSet, Source, Standing};
use crate::error::Result;
use crate::identity::Caller;
use crate::json::without_nulls;

impl Stackgate {
    /// The caller's permissions on a document, with what gives them and what withholds others.
    pub fn permissions(&self, caller: &Caller, id: &str) -> Result<Permissions> {
        self.consult(caller, |asker, ancestry| {
            let placed = ancestry.get(id)?;
            asker.sight(&placed).ok_or_else(no_such_document)?;
            Ok(Telling::new(asker, &placed, false).permissions_of(asker.caller))
        })
    }

    /// The same for someone else, even if the document is hidden from them. Needs `manage`.
    pub fn explain(&self, caller: &Caller, id: &str, someone: &Caller) -> Result<Permissions> {
        // Only a manager gets to have the directory asked about someone else.
        self.consult_managed(caller, id, |_, _| Ok(()))?;
        let someone = &self.vetted(someone)?;
        self.consult_managed(caller, id, |asker, placed| {
            Ok(Telling::new(asker, placed, asker.writes_anything()).permissions_of(someone))
        })
    }

    /// Who holds what on a document, and why. Needs `manage`.
    pub fn holders(&self, caller: &Caller, id: &str) -> Result<Holders> {
        self.consult_managed(caller, id, |asker, placed| {
            let telling = Telling::new(asker, placed, asker.writes_anything());
            let policy = telling.lineage.when.policy;
            let describe =
                |claim: &Claim<'_>| telling.describe(claim, claim.holding.kind.gains(claim.holding.role, policy), None);
            let (holders, withheld) = telling.each_claim(describe);
            let superuser_groups = asker.reading.groups().superusers().to_vec();
            Ok(Holders { visibility: telling.lineage.visibility().to_owned(), holders, withheld, superuser_groups })
        })
    }
}

/// Says as much about a document's claims as the one who asks may know.
struct Telling<'a> {
    asker: &'a Author<'a>,
    lineage: Lineage<'a>,
    /// An `index` key can read every document's access in any case.
    knows_everything: bool,
    askers_standing: Standing<'a>,
}

impl<'a> Telling<'a> {
    fn new(asker: &'a Author<'a>, placed: &'a Placed, knows_everything: bool) -> Self {
        let lineage = placed.lineage(asker.reading.when());
        Self { asker, lineage, knows_everything, askers_standing: lineage.standing_of(&asker.subject) }
    }

    fn permissions_of(&self, someone: &Caller) -> Permissions {
        let (policy, subject) = (self.lineage.when.policy, self.asker.reading.subject(someone));
        let standing = self.lineage.standing_of(&subject);
        let held = standing.permissions();
        let (mut because, withheld) = self.each_claim(|claim| {
            let gained = subject.gains(claim.holding.kind, claim.holding.role, policy);
            let at_stake = if claim.obstacle.is_some() { gained.without(held) } else { gained };
            (standing.holds(claim) && !at_stake.is_empty()).then(|| self.describe(claim, at_stake, Some(someone)))?
        });
        let permissions = policy.permission_names(held);
        if subject.holds_everything {
            let group = self.asker.reading.groups().superusers().iter().find(|group| subject.groups.contains(*group));
            because.insert(
                0,
                without_nulls([
                    ("permissions", json!(permissions)),
                    ("group", json!(group)),
                    ("origin", json!("superuser")),
                ]),
            );
        }
        Permissions { permissions, because, withheld }
    }

    /// Those in force, and those withheld.
    fn each_claim(&self, describe: impl Fn(&Claim<'_>) -> Option<Value>) -> (Vec<Value>, Vec<Value>) {
        let (mut in_force, mut from_hidden, mut withheld) = (Vec::new(), Vec::new(), Vec::new());
        for claim in self.lineage.claims().into_iter().chain(self.lineage.replaced_visibility()) {
            let Some(described) = describe(&claim) else { continue };
            match claim.obstacle {
                Some(_) => withheld.push(described),
                None if described["origin"] == "inherited" => from_hidden.push(described),
                None => in_force.push(described),
            }
        }
        // Neither their number nor their order may say how many ancestors are hidden, or where.
        from_hidden.sort_by_cached_key(Value::to_string);
        from_hidden.dedup();
        in_force.append(&mut from_hidden);
        (in_force, withheld)
    }

    /// The id at a level, and what the asker holds there; `None` if it is hidden from them.
    fn known_at(&self, level: usize) -> Option<(Option<&'a str>, PermissionSet)> {
        let (id, lineage) =
            self.lineage.of_ancestor(level).map_or((None, self.lineage), |(id, lineage)| (Some(id), lineage));
        let held = if self.knows_everything { self.lineage.when.policy.everything() } else { self.asker.held(lineage) };
        held.has(Permission::DISCOVER).then_some((id, held))
    }

    /// `None` for a claim that is withheld by, or comes from, something that the asker cannot see.
    fn describe(&self, claim: &Claim<'_>, permissions: PermissionSet, holder: Option<&Caller>) -> Option<Value> {
        let holding = claim.holding;
        let mut keys = vec![
            ("permissions", json!(self.lineage.when.policy.permission_names(permissions))),
            (holding.kind.as_str(), json!(holding.name)),
            ("role", json!(holding.role)),
        ];
        // How someone else is in a group is the directory's business, and not a document manager's.
        let may_trace = |holder: &&Caller| self.asker.caller == *holder || self.asker.is_operator();
        if let Some(holder) = holder.filter(may_trace).filter(|_| holding.kind == AgentKind::Group) {
            let (through, membership) =
                self.asker.reading.groups().chain(holder, holding.name).unwrap_or((Vec::new(), "container"));
            keys.extend([
                ("membership", json!(membership)),
                ("through", json!((!through.is_empty()).then_some(through))),
            ]);
        }
        let is_own = self.askers_standing.holds(claim);
        // Another's grant is for that document's managers to know, once it is not in force here.
        let known = self
            .known_at(claim.level)
            .filter(|(_, held)| is_own || held.has(Permission::MANAGE) || claim.obstacle.is_none());
        match known {
            Some((ancestor, held)) => {
                // The reason for a grant to everyone is a note among staff.
                let shows_reason = held.has(Permission::MANAGE) || (is_own && !holding.is_for_an_audience());
                keys.push(("ancestor", json!(ancestor)));
                keys.extend(self.origin(claim, shows_reason, held.has(Permission::MANAGE)));
            }
            None if claim.obstacle.is_none() => keys.push(("origin", json!("inherited"))),
            None => return None,
        }
        if let Some((obstacle, level)) = claim.obstacle {
            keys.retain(|(key, _)| *key != "until");
            keys.push(("on", json!(self.known_at(level)?.0)));
            keys.extend(obstacle_keys(obstacle));
        }
        Some(without_nulls(keys))
    }

    fn origin(&self, claim: &Claim<'_>, shows_reason: bool, manages: bool) -> Vec<(&'static str, Value)> {
        let time = |instant: Instant| instant.to_string();
        let until = || json!(claim.holding.until().map(|until| time(self.lineage.when.policy.calendar.instant(until))));
        match claim.holding.source {
            Source::Owner => vec![("origin", json!("owner"))],
            Source::Participant(participation) => {
                vec![("origin", json!("participant")), ("participation", json!(participation))]
            }
            Source::Grant(grant) => vec![
                ("origin", json!(grant.origin.as_str())),
                // The template's container may be hidden from those who only hold its grants.
                ("template", json!(grant.origin.template().filter(|_| manages))),
                ("reason", json!(grant.reason.as_ref().filter(|_| shows_reason))),
                ("until", until()),
            ],
            Source::Standing(grant) => vec![("origin", json!("standing")), ("standing_grant", json!(grant.name))],
            Source::Link(link) => vec![
                ("origin", json!("link")),
                ("reason", json!(link.reason.as_ref().filter(|_| manages))),
                ("until", until()),
            ],
            Source::Visibility(visibility) => {
                let level = self.lineage.visibility_and_level().1;
                let setter = self.known_at(level).filter(|_| claim.obstacle.is_none());
                let lineage = self.lineage.of_ancestor(level).map_or(self.lineage, |(_, lineage)| lineage);
                let (during, until) = match setter.and(lineage.access.visibility_obstacle(lineage.when)) {
                    Some(Obstacle::Embargo(until)) => (Some("embargo"), Some(time(until))),
                    Some(Obstacle::Lease(until)) => (Some("lease"), Some(time(until))),
                    Some(Obstacle::Suppression | Obstacle::Draft | Obstacle::Expiry(_) | Obstacle::Root) | None => {
                        (None, None)
                    }
                };
                let ancestor = setter.and_then(|(id, _)| id);
                vec![
                    ("origin", json!("visibility")),
                    ("visibility", json!(visibility)),
                    ("ancestor", json!(ancestor)),
                    ("during", json!(during)),
                    ("until", json!(until)),
                ]
            }
        }
    }
}

fn obstacle_keys(obstacle: Obstacle) -> Vec<(&'static str, Value)> {
    let (by, time) = match obstacle {
        Obstacle::Embargo(until) => ("embargo", Some(("until", until))),
        Obstacle::Lease(until) => ("lease", Some(("until", until))),
        Obstacle::Expiry(since) => ("expiry", Some(("since", since))),
        Obstacle::Suppression => ("suppression", None),
        Obstacle::Draft => ("draft", None),
        Obstacle::Root => ("root", None),
    };
    [("by", json!(by))].into_iter().chain(time.map(|(key, instant)| (key, json!(instant.to_string())))).collect()
}
