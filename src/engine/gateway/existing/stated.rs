//! The visibility that flat fields spell, as clauses. This restates `access/flat_visibility.rs` and
//! `Access::own_visibility`, for the documents whose access data is understood.

use super::dates::date_field;
use super::survey::{Survey, having_any};
use crate::access::{
    AUDIENCES, Agent, AgentKind, DatedField, DatedPart, FOLLOWS_PARENT, Instant, PeriodKind, Policy, READ_ROLE,
    READING_ROLES, RESTRICTED, SUPPRESSED_FIELD, VISIBILITY_FIELD,
};
use crate::engine::gateway::clause::Clause;

/// Above this a part is packed, so that the whole stays well within Solr's limit of 1,024 clauses.
const MOST_LEAVES: usize = 64;

/// What the core's documents say of their access, at one instant.
#[derive(Clone, Copy)]
pub(super) struct Stated<'a> {
    pub survey: &'a Survey,
    pub policy: &'a Policy,
    pub at: Instant,
}

impl<'a> Stated<'a> {
    pub(super) fn new(survey: &'a Survey, at: Instant) -> Self {
        Self { survey, policy: &survey.rules.policy, at }
    }

    pub(super) fn visibilities(self) -> impl Iterator<Item = &'a str> {
        self.policy.visibilities().map(|(name, _)| name).filter(|name| *name != FOLLOWS_PARENT)
    }

    pub(super) fn spellings(self, visibility: &'a str) -> impl Iterator<Item = &'a str> {
        let others = self.policy.names.visibilities.get(visibility).into_iter().flatten().map(String::as_str);
        [visibility].into_iter().chain(others).filter(move |name| self.policy.visibility_named(name) == Ok(visibility))
    }

    /// Where a field names the visibility.
    pub(super) fn says(self, field: &str, visibility: &'a str) -> Clause {
        self.survey.among(field, self.spellings(visibility))
    }

    /// Where a flat field gives the role here.
    pub(super) fn lists(self, role: &str, kind: AgentKind, name: &str) -> Clause {
        Clause::any(self.survey.holders(role, kind, false).iter().map(|field| Clause::term(field, name)))
    }

    pub(super) fn in_force(self, kind: PeriodKind) -> Clause {
        self.survey.in_force(kind, self.at)
    }

    /// Where this period is the one that gives the visibility.
    pub(super) fn outranks(self, kind: PeriodKind) -> Clause {
        self.in_force(kind).without(self.in_force(PeriodKind::Embargo).only_if(kind == PeriodKind::Lease))
    }

    pub(super) fn has_a_period(self) -> Clause {
        Clause::any(PeriodKind::BOTH.map(|kind| self.survey.having(date_field(kind))))
    }

    /// Whether there is a label or a flat field, and so a visibility that is shown.
    pub(super) fn shows_any(self) -> Clause {
        self.survey.having(VISIBILITY_FIELD).or(self.has_flat_fields())
    }

    pub(super) fn is_a_draft(self) -> Clause {
        Clause::any(self.policy.draft_field.iter().map(|field| self.survey.among(field, ["true"])))
    }

    pub(super) fn is_withheld(self) -> Clause {
        self.survey.among(SUPPRESSED_FIELD, ["true"]).or(self.is_a_draft())
    }

    /// Where the widest audience among the read and download groups has this rank.
    pub(super) fn widest_is(self, rank: usize) -> Clause {
        self.read_by(rank..=rank).without(self.read_by(0..rank))
    }

    /// `StatedAccess::shown_visibility`.
    pub(super) fn shown(self, visibility: &'a str) -> Clause {
        let by_groups = match rank_of(visibility) {
            Some(rank) => self.widest_is(rank).without(Clause::any(self.visibilities().map(|any| self.spelled(any)))),
            None if visibility == RESTRICTED => {
                let by_label = Clause::any(self.visibilities().map(|any| self.by_label(any)));
                self.read_by(0..AUDIENCES.len()).or(by_label).negated()
            }
            None => Clause::Nothing,
        };
        compact(self.by_label(visibility).or(by_groups))
    }

    /// Where the label gives this visibility, and the groups might not.
    pub(super) fn by_label(self, visibility: &'a str) -> Clause {
        let is_moot = visibility == RESTRICTED && self.is_built_in(visibility);
        let alone = self.says(VISIBILITY_FIELD, visibility).only_if(!is_moot).without(self.has_flat_fields());
        alone.or(self.spelled(visibility))
    }

    /// The visibility during a period, where that period is in force.
    pub(super) fn during(self, kind: PeriodKind, visibility: &'a str) -> Clause {
        let takes_shown = self.shows_any().and(self.outranks(kind));
        let named = self.named_in(&[DatedField(kind, DatedPart::During)], visibility);
        takes_shown.clone().and(self.shown(visibility)).or(named.without(takes_shown))
    }

    /// The visibility for afterwards, where there is a period.
    pub(super) fn after(self, visibility: &'a str) -> Clause {
        self.named_in(&PeriodKind::BOTH.map(|kind| DatedField(kind, DatedPart::After)), visibility)
    }

    /// `Access::own_visibility`.
    pub(super) fn visibility(self, visibility: &'a str) -> Clause {
        if visibility == RESTRICTED {
            let others = self.visibilities().filter(|other| *other != RESTRICTED);
            return compact(Clause::any(others.map(|other| self.visibility(other)))).negated();
        }
        let is_over = self.has_a_period().without(Clause::any(PeriodKind::BOTH.map(|kind| self.in_force(kind))));
        let named = PeriodKind::BOTH
            .map(|kind| self.outranks(kind).and(self.says(DatedField(kind, DatedPart::During).name(), visibility)));
        let ways = [
            self.shown(visibility).without(is_over.clone()),
            Clause::any(named).without(self.shows_any()),
            is_over.and(self.after(visibility)),
        ];
        compact(Clause::any(ways).without(self.is_withheld()))
    }

    /// With none named, it is `restricted`.
    fn named_in(self, fields: &[DatedField], visibility: &'a str) -> Clause {
        let names_none = Clause::any(fields.iter().map(|field| self.survey.having(field.name()))).negated();
        let named = fields.iter().map(|field| self.says(field.name(), visibility));
        Clause::any(named.chain([names_none.only_if(visibility == RESTRICTED)]))
    }

    fn has_flat_fields(self) -> Clause {
        having_any(self.survey.flat.values().flatten())
    }

    fn read_by(self, ranks: impl Iterator<Item = usize>) -> Clause {
        let groups = Vec::from_iter(ranks.map(|rank| AUDIENCES[rank].0));
        let fields = READING_ROLES.iter().flat_map(|role| self.survey.holders(role, AgentKind::Group, false));
        Clause::any(fields.map(|field| Clause::terms(field, groups.iter().copied())))
    }

    /// Where the label names a configured visibility, and the flat fields hold every grant that it gives.
    fn spelled(self, visibility: &'a str) -> Clause {
        let grants = self.policy.visibility(visibility).iter().map(|(to, role)| self.lists(role, to.kind, &to.name));
        Clause::all(grants.chain([self.says(VISIBILITY_FIELD, visibility)])).only_if(!self.is_built_in(visibility))
    }

    /// Groups that spell such a visibility give it whatever the label says.
    fn is_built_in(self, visibility: &str) -> bool {
        let reader = |rank: usize| Agent { kind: AgentKind::Group, name: AUDIENCES[rank].0.to_owned() };
        match (self.policy.visibility(visibility), rank_of(visibility)) {
            ([(to, role)], Some(rank)) => *to == reader(rank) && role == READ_ROLE,
            (grants, _) => grants.is_empty() && visibility == RESTRICTED,
        }
    }
}

/// The rank of the audience that spells a visibility.
pub(super) fn rank_of(visibility: &str) -> Option<usize> {
    AUDIENCES.iter().position(|(_, spelled)| *spelled == visibility)
}

pub(super) fn compact(clause: Clause) -> Clause {
    if leaves(&clause) > MOST_LEAVES { clause.packed() } else { clause }
}

fn leaves(clause: &Clause) -> usize {
    let Clause::Boolean(parts) = clause else { return 1 };
    let inner = [&parts.must, &parts.cached, &parts.should, &parts.must_not].into_iter().flatten();
    inner.map(leaves).sum::<usize>() + usize::from(parts.must.is_empty() && parts.should.is_empty())
}
