//! What the evaluator says of a document at every instant, as terms for Solr to filter by.
//!
//! A date needs no write to take effect: a fact that holds for only a while is indexed with its
//! start and its end. Facts name roles and never their permissions.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::json;

use super::names::{self, Mark};
use super::record::Record;
use super::tree::Line;
use crate::access::{
    Access, AgentKind, Applies, DatedField, FOLLOWS_PARENT, Holding, Instant, Lineage, PeriodKind, Permission, Policy,
    Source, When,
};
use crate::config::Rules;
use crate::engine::gateway::column::Spelling;
use crate::engine::gateway::containers::Scope;
use crate::engine::gateway::layout::below;
use crate::fields::{analysis, value};

pub(super) const ALWAYS: (Instant, Instant) = (Instant::FIRST, Instant::LAST);

/// A field of Solr's, and a term.
pub(super) type Fact = (String, String);

#[derive(Serialize)]
pub(super) struct Facts {
    /// By the instants from which and until which they hold.
    pub spans: Vec<((Instant, Instant), Vec<Fact>)>,
    pub turns: BTreeSet<Instant>,
    pub scope: Option<Scope>,
}

struct Placed<'a> {
    access: &'a Access,
    line: &'a Line,
    /// By level.
    scopes: Vec<Option<Scope>>,
    rules: &'a Rules,
}

impl Facts {
    pub(super) fn of(id: &str, record: &Record, line: &Line, rules: &Rules) -> Self {
        let (access, policy) = (&record.access, &rules.policy);
        let mut scopes: Vec<Option<Scope>> = Vec::new();
        for (id, access) in
            line.ancestors.iter().rev().map(|each| (each.id.as_str(), &each.access)).chain([(id, access)])
        {
            scopes.insert(0, Scope::at(scopes.first().and_then(Option::as_ref), id, access));
        }
        let placed = Placed { access, line, scopes, rules };

        let mut turns = BTreeSet::from_iter(access.turning_points(policy));
        let mut starts = &turns | &BTreeSet::from([Instant::FIRST]);
        for (ancestor, is_hub) in line.ancestors.iter().zip(&line.hubs) {
            // A hub's periods come first among these, and its grants' dates are judged in memory.
            let periods = PeriodKind::BOTH.iter().filter(|kind| ancestor.access.period(**kind).is_some()).count();
            starts.extend(ancestor.access.turning_points(policy).take(if *is_hub { periods } else { usize::MAX }));
        }
        let (mut open, mut spans) = (BTreeMap::<Fact, Instant>::new(), BTreeMap::<_, Vec<Fact>>::new());
        for at in starts.into_iter().filter(|at| *at != Instant::LAST).chain([Instant::LAST]) {
            let holding = if at == Instant::LAST { BTreeSet::new() } else { placed.at(When { policy, at }) };
            for (fact, from) in open.extract_if(.., |fact, _| !holding.contains(fact)) {
                spans.entry((from, at)).or_default().push(fact);
            }
            holding.into_iter().for_each(|fact| _ = open.entry(fact).or_insert(at));
        }
        turns.extend(
            spans.keys().flat_map(|(from, until)| [*from, *until]).filter(|at| ![ALWAYS.0, ALWAYS.1].contains(at)),
        );
        let marks = placed.marks(record).into_iter().map(|term| (names::MARKS.to_owned(), term));
        spans.entry(ALWAYS).or_default().extend(marks.chain(placed.periods()));
        Self { spans: spans.into_iter().collect(), turns, scope: placed.scopes.get(1).cloned().flatten() }
    }

    pub(super) fn digest(&self) -> String {
        crate::digest::short(json!(self).to_string().as_bytes(), 12)
    }
}

impl<'a> Placed<'a> {
    fn lineage(&self, when: When<'a>) -> Lineage<'a> {
        Lineage { access: self.access, ancestors: &self.line.ancestors, when }
    }

    fn is_copied(&self, holding: &Holding<'_>, level: usize) -> bool {
        matches!(holding.source, Source::Standing(_)) || level.checked_sub(1).is_none_or(|above| !self.line.hubs[above])
    }

    fn at(&self, when: When<'a>) -> BTreeSet<Fact> {
        let (lineage, mut facts) = (self.lineage(when), BTreeSet::new());
        let mut hold = |role: &str, Holding { kind, name, .. }: Holding<'_>, level: usize| {
            facts.insert((names::holders(role, kind), name.to_owned()));
            let scope =
                self.scopes[level].as_ref().filter(|_| kind == AgentKind::Group && !when.policy.grants_to(name));
            facts.extend(scope.map(|scope| (names::local_holders(role), scope.term(name))));
        };
        for claim in lineage.in_force().filter(|claim| self.is_copied(&claim.holding, claim.level)) {
            hold(claim.holding.role, claim.holding, claim.level);
        }
        for holding in self.access.holdings(when).filter(|holding| holding.applies == Applies::Below) {
            hold(&below(holding.role), holding, 0);
        }
        for ((ancestor, is_barred), _) in lineage.open_ancestors().zip(&self.line.hubs).filter(|(_, is_hub)| **is_hub) {
            facts.insert(((if is_barred { names::VIA_EMBARGO } else { names::VIA }).to_owned(), ancestor.id.clone()));
        }
        facts.insert((names::VISIBILITY.to_owned(), lineage.visibility().to_owned()));
        let periods = PeriodKind::BOTH.into_iter().filter(|kind| self.access.in_force(*kind, when).is_some());
        facts.extend(periods.map(|kind| (names::PERIODS.to_owned(), kind.as_str().to_owned())));
        facts.extend(self.dated(when, true, names::history));
        facts
    }

    /// The dates and visibilities that show while a period is in force.
    fn periods(&self) -> impl Iterator<Item = Fact> {
        self.dated(When { policy: &self.rules.policy, at: Instant::FIRST }, false, names::values)
    }

    fn dated(&self, when: When<'a>, is_history: bool, indexed_as: fn(&str) -> String) -> impl Iterator<Item = Fact> {
        let fields = DatedField::ALL.into_iter().filter(move |(_, dated)| dated.is_history() == is_history);
        fields.flat_map(move |(name, dated)| {
            dated.values(self.access, when).into_iter().filter_map(move |text| {
                let kind = self.rules.fields.field(name).kind;
                Some((indexed_as(name), Spelling::Sortable(kind).written(&value::encode(kind, &text.into()).ok()??)))
            })
        })
    }

    fn marks(&self, record: &Record) -> BTreeSet<String> {
        let levels = || [self.access].into_iter().chain(self.line.ancestors.iter().map(|ancestor| &ancestor.access));
        let may_follow = |access: &&Access| {
            let during = PeriodKind::BOTH.into_iter().filter_map(|kind| Some(&access.period(kind)?.during));
            during.chain([&access.visibility]).any(|visibility| visibility == FOLLOWS_PARENT)
        };
        let mut marks = vec![Mark::Top, Mark::Document];
        marks.extend(self.access.parent.as_deref().map(Mark::Child));
        marks.extend(levels().filter_map(|access| access.parent.as_deref()).map(Mark::Below));
        marks.extend(levels().take_while(may_follow).filter_map(|access| access.parent.as_deref()).map(Mark::Follows));
        let barred_from = levels().position(|access| access.embargo.is_some() || access.draft).unwrap_or(usize::MAX);
        for (level, access) in levels().enumerate().skip(barred_from) {
            let copied = access.recorded().filter(|holding| self.is_copied(holding, level));
            marks.extend(
                copied
                    .filter(|holding| level == 0 || holding.applies != Applies::Here)
                    .map(|holding| Mark::Role(holding.role)),
            );
        }
        marks.extend(self.access.template.as_ref().map(|_| Mark::Template));
        for used in &self.access.templates {
            marks.extend([Mark::Uses(&used.id), Mark::Copied(&used.id, used.version.as_deref().unwrap_or_default())]);
        }
        marks.extend(self.access.links.iter().map(|link| Mark::Link(&link.id)));
        for (_, request) in &record.requests {
            marks.extend(
                [Mark::AskedBy(&request.user)].into_iter().chain(request.decision.is_none().then_some(Mark::Pending)),
            );
        }
        marks.into_iter().map(Mark::term).collect()
    }
}

/// All that facts take from a role's permissions.
pub(super) fn under_an_embargo(policy: &Policy, role: &str) -> (bool, bool) {
    (policy.role(role) == Permission::DISCOVER.into(), policy.role(role).has(Permission::VIEW_EMBARGOED))
}

/// Differs between two sets of rules if they could give a document different facts or words.
pub(super) fn rules_digest(Rules { policy, .. }: &Rules) -> String {
    let roles = policy
        .role_names()
        .map(|role| (role, under_an_embargo(policy, role)))
        .filter(|(_, gives)| *gives != (false, false));
    let calendar = (policy.calendar.zone.name(), policy.calendar.embargo_includes_last_day);
    let (roles, visibilities) = (Vec::from_iter(roles), Vec::from_iter(policy.visibilities()));
    crate::digest::short(
        json!([analysis::VERSION, calendar, roles, visibilities, policy.standing_grants]).to_string().as_bytes(),
        12,
    )
}

#[cfg(test)]
mod tests {
    /// If this fails, collections that a release wrote will refuse to be searched until they are rebuilt.
    #[test]
    fn the_default_rules_keep_their_digest() {
        assert_eq!(super::rules_digest(&crate::Config::from_toml("").unwrap().rules), "6c76d56876e55e02a402679c");
    }
}
