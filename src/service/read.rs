//! The operations that change nothing.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::present::Sight;
use super::write_rules::Author;
use super::{Document, FacetValue, Hit, Identity, Permissions, SearchAnswer, Stackgate, highlight, no_such_document};
use crate::access::{Holding, Permission, PermissionSet, Source, Subject};
use crate::error::{ErrorCode, Result};
use crate::fields::{Field, FieldUse};
use crate::identity::{Caller, Writes};
use crate::query::{Plan, SearchRequest, SuggestPlan};
use crate::store::{Documents, Entry};

const SUGGESTIONS: usize = 10;

impl Stackgate {
    /// Searches the documents and fields that the caller may see, as if there were no others.
    pub fn search(&self, caller: &Caller, request: &SearchRequest) -> Result<SearchAnswer> {
        let plan = Plan::new(request, self.rules())?;
        let subject = self.subject(caller);
        let (found, hits) = self
            .engine
            .search(&subject, &plan, |documents, entry, score| self.hit(&subject, &plan, documents, entry, score))?;
        let facets = plan.facets.iter().zip(found.facets).map(|(field, counts)| {
            (field.name.clone(), counts.into_iter().map(|(value, count)| FacetValue { value, count }).collect())
        });
        let next_cursor = found.continues_after.map(|last| last.to_cursor(&plan.sort));
        Ok(SearchAnswer { total: found.total, hits, facets: facets.collect(), next_cursor })
    }

    /// Up to ten ways to finish the last word of `text`, each of which finds something for the caller.
    pub fn suggest(&self, caller: &Caller, text: &str) -> Result<Vec<String>> {
        let Some(plan) = SuggestPlan::new(text)? else {
            return Ok(Vec::new());
        };
        let words = self.engine.suggest(&self.subject(caller), &plan, SUGGESTIONS)?;
        Ok(words.into_iter().map(|word| format!("{}{word}", plan.typed_before)).collect())
    }

    /// One document. A hidden one and a missing one both give [`ErrorCode::NotFound`].
    pub fn fetch(&self, caller: &Caller, id: &str) -> Result<Document> {
        let subject = self.subject(caller);
        self.with_entry(id, |documents, entry| {
            let sight = Sight::of(&subject, &entry.access, self.rules()).ok_or_else(no_such_document)?;
            let stored = documents.fields(entry.key, |name| sight.returns(&self.rules().fields.field(name), &[]))?;
            Ok(Document { id: entry.id.clone(), fields: sight.fields(&entry, stored, &[]) })
        })
    }

    /// A document's `access` object. Needs `manage`.
    pub fn access(&self, caller: &Caller, id: &str) -> Result<Value> {
        let author = Author::new(caller, self.rules());
        self.with_entry(id, |_, entry| author.check_manages(&entry.access).map(|()| entry.access.to_json()))
    }

    /// The caller's permissions on a document, and the grants that give them.
    pub fn permissions(&self, caller: &Caller, id: &str) -> Result<Permissions> {
        let (subject, policy) = (self.subject(caller), &self.rules().policy);
        self.with_entry(id, |_, entry| {
            let sight = Sight::of(&subject, &entry.access, self.rules()).ok_or_else(no_such_document)?;
            let permissions = policy.permission_names(sight.held);
            let as_superuser =
                subject.holds_everything.then(|| json!({"permissions": permissions, "origin": "superuser"}));
            let by_grant = subject.own_holdings(&entry.access, policy).filter_map(|holding| {
                let gained = subject.gains(holding.role, policy);
                (!gained.is_empty())
                    .then(|| because(&holding, policy.permission_names(gained), sight.held.has(Permission::MANAGE)))
            });
            Ok(Permissions { because: as_superuser.into_iter().chain(by_grant).collect(), permissions })
        })
    }

    /// Whether the caller holds a permission on a document. A missing document gives `false`.
    pub fn authorize(&self, caller: &Caller, id: &str, permission: &str) -> Result<bool> {
        let policy = &self.rules().policy;
        let permission = policy.permission(permission).map_err(|cause| ErrorCode::BadRequest.because(cause))?;
        let entry = self.engine.store.read(|connection| Documents(connection).by_id(id))?;
        let needed = PermissionSet::from(Permission::DISCOVER).with(permission);
        Ok(entry.is_some_and(|entry| self.subject(caller).permissions(&entry.access, policy).has_all(needed)))
    }

    /// The caller's user, and every group that they are in.
    pub fn whoami(&self, caller: &Caller) -> Result<Identity> {
        let subject = self.subject(caller);
        let abilities = [("index", caller.writes == Writes::Anything), ("superuser", subject.holds_everything)];
        let abilities = abilities.into_iter().filter(|(_, has)| *has).map(|(name, _)| name.to_owned()).collect();
        let mut groups = Vec::from_iter(subject.groups);
        groups.sort_unstable();
        Ok(Identity { user: subject.user, groups, abilities })
    }

    fn subject(&self, caller: &Caller) -> Subject {
        self.rules().groups.resolve(caller)
    }

    fn with_entry<T>(&self, id: &str, read: impl FnOnce(Documents<'_>, Entry) -> Result<T>) -> Result<T> {
        self.engine.store.read(|connection| {
            let documents = Documents(connection);
            read(documents, documents.by_id(id)?.ok_or_else(no_such_document)?)
        })
    }

    fn hit(&self, subject: &Subject, plan: &Plan, documents: Documents<'_>, entry: Entry, score: f32) -> Result<Hit> {
        // The filter has already decided this. Asking the evaluator again turns a fault in the
        // filter into an error and not a leak.
        let sight =
            Sight::of(subject, &entry.access, self.rules()).filter(|sight| sight.held.has_all(plan.permissions));
        let sight = sight.ok_or_else(|| ErrorCode::Internal.because("the search filter and the evaluator disagree"))?;
        let schema = &self.rules().fields;
        let wanted_words = if plan.highlighting.is_empty() { Vec::new() } else { plan.query.wanted_words() };
        let is_highlighted = |field: &Field| {
            !wanted_words.is_empty()
                && field.used_as == FieldUse::Ordinary
                && field.indexed
                && field.kind.has_words()
                && sight.sees(field)
                && plan.highlighting.iter().any(|pattern| pattern.matches(&field.name))
        };
        let stored = documents.fields(entry.key, |name| {
            let field = schema.field(name);
            sight.returns(&field, &plan.fields) || is_highlighted(&field)
        })?;
        let mut highlights = BTreeMap::new();
        for (name, given) in stored.iter().filter(|_| !wanted_words.is_empty()) {
            let field = schema.field(name);
            let snippets =
                if is_highlighted(&field) { highlight::snippets(&field, given, &wanted_words) } else { Vec::new() };
            if !snippets.is_empty() {
                highlights.insert(name.clone(), snippets);
            }
        }
        let fields = sight.fields(&entry, stored, &plan.fields);
        Ok(Hit { id: entry.id, score, fields, highlights })
    }
}

fn because(holding: &Holding<'_>, permissions: Vec<String>, manages: bool) -> Value {
    let (origin, detail) = match holding.source {
        Source::Visibility(visibility) => ("visibility", Some(("visibility", visibility))),
        Source::Owner => ("owner", None),
        // The reason for a grant to everyone is a note among staff.
        Source::Grant(grant) if grant.to.is_audience() && !manages => (grant.origin.as_str(), None),
        Source::Grant(grant) => (grant.origin.as_str(), grant.reason.as_deref().map(|reason| ("reason", reason))),
    };
    let described =
        [(holding.kind.as_str(), holding.name), ("role", holding.role), ("origin", origin)].into_iter().chain(detail);
    let described = described.map(|(key, text)| (key, Value::from(text)));
    [("permissions", Value::from(permissions))].into_iter().chain(described).collect()
}
