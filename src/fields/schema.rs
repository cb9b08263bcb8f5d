//! From a field's name to its description. Only the configuration is consulted, never the data,
//! so nothing said about a field can reveal a hidden document.

use std::collections::BTreeMap;
use std::sync::Arc;

use quick_cache::sync::Cache;

use super::{Field, FieldKind, FieldType, FieldUse, ID_FIELD, near_miss};
use crate::access::{DatedField, FlatField, Permission, PermissionSet, Policy, VISIBILITY_FIELD};
use crate::glob::Glob;

const REMEMBERED_NAMES: usize = 4096;
pub(super) const LONGEST_FIELD_NAME: usize = 255;

const UNTYPED: FieldType = FieldType { kind: FieldKind::Untyped, stored: true, indexed: true, multiple: true };

/// One entry of a `[fields]` table.
#[derive(Clone, Debug)]
pub(crate) struct FieldRule {
    pub pattern: Glob,
    /// Which configuration file gave the rule; later files win.
    pub layer: usize,
    pub requires: Option<Permission>,
    pub boost: Option<f32>,
    pub kind: Option<FieldKind>,
}

#[derive(Debug)]
pub(crate) struct FieldSchema {
    suffixes: BTreeMap<String, FieldType>,
    rules: Vec<FieldRule>,
    /// The sources of catch-all fields.
    copied: Vec<Glob>,
    policy: Policy,
    described: Cache<String, Arc<Field>>,
}

impl FieldSchema {
    pub(crate) fn new(
        suffixes: BTreeMap<String, FieldType>,
        rules: Vec<FieldRule>,
        copied: Vec<Glob>,
        policy: Policy,
    ) -> Self {
        Self { suffixes, rules, copied, policy, described: Cache::new(REMEMBERED_NAMES) }
    }

    /// Whether the configuration has a rule for just this name.
    pub(crate) fn is_declared(&self, name: &str) -> bool {
        self.rules.iter().any(|rule| !rule.pattern.has_star() && rule.pattern.matches(name))
    }

    pub(crate) fn under(&self, policy: Policy) -> Self {
        Self::new(self.suffixes.clone(), self.rules.clone(), self.copied.clone(), policy)
    }

    pub(crate) fn field(&self, name: &str) -> Arc<Field> {
        self.described.get(name).unwrap_or_else(|| {
            let field = Arc::new(self.describe(name));
            if name.len() <= LONGEST_FIELD_NAME {
                self.described.insert(name.to_owned(), Arc::clone(&field));
            }
            field
        })
    }

    /// What it takes to see every field.
    pub(crate) fn all_required(&self) -> PermissionSet {
        self.rules.iter().filter_map(|rule| rule.requires).fold(Permission::READ_METADATA.into(), PermissionSet::with)
    }

    /// Everything here that shapes the text index; when it changes, the index is made again.
    pub(crate) fn index_shape(&self) -> String {
        let suffixes = self.suffixes.iter().map(|(suffix, each)| format!("{suffix}:{:?}:{}", each.kind, each.indexed));
        let rules = self.rules.iter().filter_map(|rule| Some(format!("{:?}:{:?}", rule.pattern, rule.kind?)));
        suffixes
            .chain(rules)
            .chain(self.copied.iter().map(|source| format!("{source:?}")))
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn describe(&self, name: &str) -> Field {
        if let Some(meaning) = self.policy.names.meaning(name).filter(|meaning| meaning.field() != name) {
            let built_in = self.describe_as_named(meaning.field());
            let requires = self.winning(name, |rule| rule.requires).fold(built_in.requires, PermissionSet::with);
            let multiple = self.split_suffix(name).1.map_or(built_in.multiple, |by_suffix| by_suffix.multiple);
            return Field { name: name.to_owned(), multiple, requires, ..built_in };
        }
        self.describe_as_named(name)
    }

    fn describe_as_named(&self, name: &str) -> Field {
        let (stem, by_suffix) = self.split_suffix(name);
        let used_as = self.used_as(name, stem);
        let mut field_type = by_suffix.unwrap_or(UNTYPED);
        let mut required = self.required(name);
        match &used_as {
            // A rule for one spelling must not be avoidable by asking in another.
            FieldUse::Holders(flat) => {
                required = flat.aliases().fold(required, |all, alias| all.with(self.required(&alias)));
                field_type.kind = FieldKind::Id;
            }
            FieldUse::Visibility => field_type.kind = FieldKind::Id,
            FieldUse::Dated(_) => {}
            FieldUse::Ordinary | FieldUse::Refused(_) => {
                field_type.kind = self.winning(name, |rule| rule.kind).next().unwrap_or(field_type.kind);
            }
        }
        if name == ID_FIELD {
            field_type = FieldType { kind: FieldKind::Id, multiple: false, ..UNTYPED };
            required = PermissionSet::NONE;
        }
        let requires = match required.has(Permission::READ_METADATA) {
            true => required.without(Permission::DISCOVER),
            false => required.with(Permission::DISCOVER),
        };
        Field {
            name: name.to_owned(),
            objection: (used_as == FieldUse::Ordinary && !self.is_declared(name))
                .then(|| near_miss::missing_word(name, stem, &self.policy))
                .flatten(),
            used_as,
            kind: field_type.kind,
            has_indexed_words: field_type.kind.has_words()
                || (field_type.kind == FieldKind::String && self.copied.iter().any(|source| source.matches(name))),
            stored: field_type.stored,
            indexed: field_type.indexed,
            multiple: field_type.multiple,
            requires,
            boost: self.winning(name, |rule| rule.boost).next().unwrap_or(1.0),
        }
    }

    fn used_as(&self, name: &str, stem: &str) -> FieldUse {
        if name == VISIBILITY_FIELD {
            return FieldUse::Visibility;
        }
        if let Some(dated) = DatedField::named(name) {
            return FieldUse::Dated(dated);
        }
        match FlatField::parse(name) {
            Some(flat) if self.policy.has_role(&flat.role) => FieldUse::Holders(flat),
            Some(_) | None => {
                near_miss::objection(name, stem, &self.policy).map_or(FieldUse::Ordinary, FieldUse::Refused)
            }
        }
    }

    fn split_suffix<'a>(&self, name: &'a str) -> (&'a str, Option<FieldType>) {
        name.rsplit_once('_')
            .and_then(|(stem, suffix)| Some((stem, Some(*self.suffixes.get(suffix)?))))
            .unwrap_or((name, None))
    }

    /// When equally specific rules disagree, the field needs what each of them asks.
    fn required(&self, name: &str) -> PermissionSet {
        let required = self.winning(name, |rule| rule.requires).fold(PermissionSet::NONE, PermissionSet::with);
        if required.is_empty() { Permission::READ_METADATA.into() } else { required }
    }

    /// One setting from the most specific rules that give it: the latest file, then the whole
    /// name, then the name without its suffix, then the pattern with most letters.
    fn winning<T>(&self, name: &str, setting: impl Fn(&FieldRule) -> Option<T>) -> impl Iterator<Item = T> {
        let (stem, _) = self.split_suffix(name);
        let ranked: Vec<_> = self
            .rules
            .iter()
            .filter(|rule| rule.pattern.matches(name) || rule.pattern.matches(stem))
            .filter_map(|rule| {
                Some(((rule.layer, !rule.pattern.has_star(), rule.pattern.literal_len()), setting(rule)?))
            })
            .collect();
        let best = ranked.iter().map(|(rank, _)| *rank).max();
        ranked.into_iter().filter(move |(rank, _)| Some(*rank) == best).map(|(_, value)| value)
    }
}
