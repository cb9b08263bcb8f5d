//! A stored document as one caller sees it.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};

use crate::access::{
    Access, AgentKind, FlatField, Holding, Permission, PermissionSet, Spelling, Subject, VISIBILITY_FIELD,
};
use crate::config::Rules;
use crate::document::Fields;
use crate::fields::{Field, FieldUse, ID_FIELD};
use crate::glob::Glob;
use crate::store::Entry;

/// One subject's sight of one document, as the evaluator decides it.
pub(super) struct Sight<'a> {
    pub rules: &'a Rules,
    pub subject: &'a Subject,
    pub access: &'a Access,
    pub held: PermissionSet,
}

impl<'a> Sight<'a> {
    /// `None` if the subject may not know that the document exists.
    pub(super) fn of(subject: &'a Subject, access: &'a Access, rules: &'a Rules) -> Option<Self> {
        let held = subject.permissions(access, &rules.policy);
        held.has(Permission::DISCOVER).then_some(Self { rules, subject, access, held })
    }

    pub(super) fn sees(&self, field: &Field) -> bool {
        self.held.has_all(field.requires)
    }

    /// Without `manage`, only the names that the subject holds.
    pub(super) fn holdings(&self) -> impl Iterator<Item = Holding<'a>> {
        let is_seen =
            |holding: &Holding<'_>| self.held.has(Permission::MANAGE) || self.subject.is(holding.kind, holding.name);
        self.access.holdings(&self.rules.policy).filter(is_seen)
    }

    /// Whether a stored field goes into an answer that asks for `wanted`.
    pub(super) fn returns(&self, field: &Field, wanted: &[Glob]) -> bool {
        field.used_as == FieldUse::Ordinary && field.stored && self.sees(field) && is_wanted(&field.name, wanted)
    }

    /// The id, the stored fields and the access fields that are wanted and may be seen.
    pub(super) fn fields(&self, entry: &Entry, stored: Fields, wanted: &[Glob]) -> Map<String, Value> {
        let schema = &self.rules.fields;
        let mut fields = Map::with_capacity(stored.len() + 4);
        if is_wanted(ID_FIELD, wanted) {
            fields.insert(ID_FIELD.to_owned(), entry.id.as_str().into());
        }
        fields.extend(stored.into_iter().filter(|(name, _)| self.returns(&schema.field(name), wanted)));
        if is_wanted(VISIBILITY_FIELD, wanted) && self.sees(&schema.field(VISIBILITY_FIELD)) {
            fields.insert(VISIBILITY_FIELD.to_owned(), self.access.effective_visibility().into());
        }
        let mut holders: BTreeMap<(&str, AgentKind), BTreeSet<&str>> = BTreeMap::new();
        for holding in self.holdings().filter(|holding| self.rules.policy.has_role(holding.role)) {
            holders.entry((holding.role, holding.kind)).or_default().insert(holding.name);
        }
        for ((role, kind), names) in holders {
            for name in self.spellings(&FlatField { role: role.to_owned(), kind }, wanted) {
                if self.sees(&schema.field(&name)) {
                    fields.insert(name, names.iter().copied().collect());
                }
            }
        }
        fields
    }

    /// One spelling unless more are asked for by name: with two, a caller who edits one and posts
    /// the document back would leave the other granting.
    fn spellings(&self, flat: &FlatField, wanted: &[Glob]) -> Vec<String> {
        if wanted.is_empty() {
            return vec![flat.name(self.rules.spelling)];
        }
        let is_named = |alias: &String| wanted.iter().any(|pattern| !pattern.has_star() && pattern.matches(alias));
        let preferred = [self.rules.spelling, Spelling::Bare, Spelling::Samvera].map(|spelling| flat.name(spelling));
        preferred
            .into_iter()
            .find(|name| is_wanted(name, wanted))
            .into_iter()
            .chain(flat.aliases().filter(is_named))
            .collect()
    }
}

fn is_wanted(name: &str, wanted: &[Glob]) -> bool {
    wanted.is_empty() || wanted.iter().any(|pattern| pattern.matches(name))
}
