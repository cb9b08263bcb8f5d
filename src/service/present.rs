//! A stored document as one caller sees it.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};

use crate::access::{
    Applies, DatedField, FlatField, Holding, Lineage, Meaning, Permission, PermissionSet, Spelling, Standing, Subject,
    VISIBILITY_FIELD,
};
use crate::config::Rules;
use crate::fields::{Field, FieldUse};
use crate::glob::Glob;

/// One subject's sight of one document, as the evaluator decides it.
pub(super) struct Sight<'a> {
    pub rules: &'a Rules,
    pub standing: Standing<'a>,
    pub held: PermissionSet,
}

impl<'a> Sight<'a> {
    /// `None` if the subject may not know that the document exists.
    pub(super) fn of(subject: &'a Subject, lineage: Lineage<'a>, rules: &'a Rules) -> Option<Self> {
        let standing = lineage.standing_of(subject);
        let held = standing.permissions();
        held.has(Permission::DISCOVER).then_some(Self { rules, standing, held })
    }

    pub(super) fn sees(&self, field: &Field) -> bool {
        self.held.has_all(field.requires)
    }

    /// What the flat access fields show. Without `manage`, only the names that the subject holds.
    pub(super) fn holdings(&self) -> impl Iterator<Item = Holding<'a>> {
        let seen = self
            .standing
            .lineage
            .shown()
            .filter(|claim| self.held.has(Permission::MANAGE) || self.standing.holds(claim));
        seen.map(|claim| claim.holding).filter(|holding| self.rules.policy.has_role(holding.role))
    }

    pub(super) fn dated_values(&self, dated: DatedField) -> Vec<String> {
        let mut values = dated.values(self.standing.lineage.access, self.standing.lineage.when);
        values.retain(|_| self.sees(&self.rules.fields.field(dated.name())));
        values
    }

    /// Whether a stored field goes into an answer that asks for `wanted`.
    pub(super) fn returns(&self, field: &Field, wanted: &[Glob]) -> bool {
        field.used_as == FieldUse::Ordinary && field.stored && self.sees(field) && is_wanted(&field.name, wanted)
    }

    /// The access fields that are wanted and may be seen.
    pub(super) fn access_fields(&self, wanted: &[Glob]) -> Map<String, Value> {
        let (schema, mut fields) = (&self.rules.fields, Map::new());
        let names = &self.rules.policy.names;
        // Of a repository's names for a field, the first is given and the others when asked for.
        let own_names = names.fields.values().flat_map(|own| own.iter().enumerate());
        let own_names = own_names
            .filter(|(position, name)| *position == 0 || is_named(name, wanted))
            .map(|(_, name)| name.as_str());
        let built_in = [VISIBILITY_FIELD].into_iter().chain(DatedField::ALL.map(|(name, _)| name));
        for name in built_in.chain(own_names).filter(|name| is_wanted(name, wanted)) {
            let field = schema.field(name);
            let values = match field.used_as {
                FieldUse::Visibility if self.sees(&field) => {
                    Vec::from_iter(names.show_visibility(name, self.standing.lineage.visibility()).map(str::to_owned))
                }
                FieldUse::Dated(dated) if self.sees(&field) => self.dated_values(dated),
                _ => continue,
            };
            match values.as_slice() {
                [] => None,
                [only] if !field.multiple => fields.insert(name.to_owned(), only.as_str().into()),
                several => fields.insert(name.to_owned(), several.into()),
            };
        }
        let mut holders: BTreeMap<FlatField, BTreeSet<&str>> = BTreeMap::new();
        for Holding { kind, name, role, applies, .. } in self.holdings() {
            holders
                .entry(FlatField { role: role.to_owned(), kind, is_inheritable: applies == Applies::Below })
                .or_default()
                .insert(name);
        }
        for (flat, names) in holders {
            for name in self.spellings(&flat, wanted) {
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
        let for_owners = self.rules.policy.names.fields.get(&Meaning::Owner);
        let own = for_owners
            .filter(|_| FlatField::parse(Meaning::Owner.field()).as_ref() == Some(flat))
            .into_iter()
            .flatten()
            .cloned();
        let built_in =
            [self.rules.spelling, Spelling::Bare, Spelling::Samvera].into_iter().map(|spelling| flat.name(spelling));
        let preferred = own.clone().take(1).chain(built_in).find(|name| is_wanted(name, wanted));
        let named = own.chain(flat.aliases()).take_while(|_| !wanted.is_empty()).filter(|name| is_named(name, wanted));
        preferred.into_iter().chain(named).collect()
    }
}

fn is_named(name: &str, wanted: &[Glob]) -> bool {
    wanted.iter().any(|pattern| !pattern.has_star() && pattern.matches(name))
}

pub(super) fn is_wanted(name: &str, wanted: &[Glob]) -> bool {
    wanted.is_empty() || wanted.iter().any(|pattern| pattern.matches(name))
}
