//! What every change of access goes through, however it was spelled.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Batch;
use super::ancestry::Placed;
use super::write_rules::Author;
use crate::access::{Access, Ancestor, Lineage, Origin, PARENT_FIELD, Permission, RESTRICTED, Source, refuse};
use crate::document::place;
use crate::error::Result;
use crate::store::Entry;
use crate::wording::quoted;

/// A document's access as its author asks for it.
pub(super) struct Change<'a> {
    pub id: &'a str,
    pub stored: Option<&'a Placed>,
    pub access: Access,
    /// `access.templates`, if it was given.
    pub templates: Option<&'a [String]>,
    /// Hyrax's membership fields, if the change is a push.
    pub memberships: Option<BTreeMap<String, Vec<String>>>,
}

/// The access to store.
pub(super) struct Settled {
    pub access: Access,
    pub ancestors: Vec<Rc<Ancestor>>,
    pub warnings: Vec<String>,
}

impl Batch<'_, '_> {
    /// Changes the access of a document that the author manages, and gives the document as it then is.
    pub(super) fn change_access(
        &mut self,
        id: &str,
        templates: Option<&[String]>,
        change: impl FnOnce(&Author<'_>, &Placed) -> Result<Access>,
    ) -> Result<Placed> {
        self.operation(|batch| {
            let stored = batch.ancestry.get(id)?;
            batch.author.check_manages(&stored)?;
            let access = change(&batch.author, &stored)?;
            batch.store_access(stored, templates, access)
        })
    }

    /// The rest of [`Self::change_access`], for an operation that has checked `manage` itself.
    pub(super) fn store_access(
        &mut self,
        stored: Placed,
        templates: Option<&[String]>,
        access: Access,
    ) -> Result<Placed> {
        let id = stored.entry.id.as_str();
        let change = self.placed(Change { id, stored: Some(&stored), access, templates, memberships: None })?;
        let Settled { mut access, ancestors, warnings } = self.settled(change)?;
        self.ancestry.note_write(id, Some(&stored), Some(&access))?;
        if access.parent_is_a_field && access.parent != stored.entry.access.parent {
            let mut fields = self.ancestry.records.fields(stored.entry.key, &|name| name != PARENT_FIELD)?;
            fields.extend(access.parent.iter().map(|parent| (PARENT_FIELD.to_owned(), vec![parent.as_str()].into())));
            access.parent_is_a_field = access.parent.is_some();
            self.transaction.put(Some(&stored.entry), id, &fields, &access)?;
        } else {
            self.transaction.set_access(&stored.entry, &access)?;
        }
        warnings.into_iter().for_each(|warning| self.warn(warning));
        Ok(Placed { entry: Entry { access, ..stored.entry }, ancestors })
    }

    /// Puts the document in the parent and the templates that it names, if the author may.
    pub(super) fn placed<'c>(&self, mut change: Change<'c>) -> Result<Change<'c>> {
        let access = &mut change.access;
        let was_under = change.stored.and_then(|stored| stored.entry.access.parent.as_ref());
        if let Some(parent) =
            access.parent.as_ref().filter(|parent| Some(*parent) != was_under && !self.author.writes_anything())
        {
            self.author.check_deposits_in(parent, self.ancestry.find(parent)?.as_ref())?;
        }
        let members =
            |access: &Access| -> BTreeSet<String> { access.memberships.values().flatten().cloned().collect() };
        let was_member_of = members(access);
        access.memberships.extend(change.memberships.iter().flatten().map(|(field, ids)| (field.clone(), ids.clone())));
        access.memberships.retain(|_, ids| !ids.is_empty());
        let (member_of, named) = (members(access), change.templates.unwrap_or_default());

        let is_kept =
            |id: &str| named.iter().any(|each| each == id) || (change.memberships.is_some() && member_of.contains(id));
        let replaced = access.copied_templates().filter(|_| change.templates.is_some());
        let left: Vec<String> = replaced
            .chain(was_member_of.iter().map(String::as_str).filter(|id| !member_of.contains(*id)))
            .filter(|id| !is_kept(id))
            .map(str::to_owned)
            .collect();
        left.iter().for_each(|id| access.leave(id));
        for id in named {
            if access.template_use(id).is_none_or(|used| used.version.is_none()) {
                let container = self.ancestry.find(id)?;
                self.author.check_deposits_in(id, container.as_ref())?;
                let template = container.as_ref().and_then(|placed| placed.entry.access.template.as_ref());
                let unknown = || refuse("access.templates", format!("no template has the id {}", quoted(id)));
                access.join(id, Some(template.ok_or_else(unknown)?));
            }
        }
        for id in member_of.difference(&was_member_of) {
            let container = self.ancestry.find(id)?;
            let template = container.as_ref().and_then(|placed| placed.entry.access.template.as_ref());
            if template.is_some() && container.as_ref().is_some_and(|placed| self.author.sight(placed).is_some()) {
                self.author.check_deposits_in(id, container.as_ref())?;
            }
            // Otherwise the id is only a value in a field, whether its document is hidden or missing.
            if self.author.deposits_in(container.as_ref()) && access.template_use(id).is_none() {
                access.join(id, template);
            }
        }
        Ok(change)
    }

    /// Those that the document would have, unless they make a cycle or are too many.
    pub(super) fn ancestors_for(&self, id: &str, was: Option<&Access>, access: &Access) -> Result<Vec<Rc<Ancestor>>> {
        let ancestors = self.ancestry.of(access)?;
        let names_it = |each: &Access| each.parent.as_deref() == Some(id);
        if names_it(access) || ancestors.iter().any(|ancestor| names_it(&ancestor.access)) {
            let parent = quoted(access.parent.as_deref().unwrap_or_default());
            return Err(refuse(
                "access.parent",
                format!("{parent} is this document or one of its descendants, which would make a cycle"),
            ));
        }
        if was.is_none_or(|was| was.parent != access.parent) {
            let within =
                self.rules.limits.tree_depth.check(ancestors.len(), "a document can have at most", "ancestors");
            within.map_err(|cause| refuse("access.parent", cause))?;
        }
        Ok(ancestors)
    }

    /// Checks the change as a whole, and carries the history over.
    pub(super) fn settled(&self, Change { id, stored, access, .. }: Change<'_>) -> Result<Settled> {
        let when = self.author.reading.when();
        let (before, mut access) = (stored.map(|stored| stored.lineage(when)), access.deduplicated());
        let was = before.map(|before| before.access);
        // A further audience that came with a lease goes when the lease does.
        let lease_end = access.lease.as_ref().map(|lease| lease.until);
        access
            .grants
            .retain(|grant| grant.origin != Origin::Visibility || grant.until.is_none() || grant.until == lease_end);
        let ancestors = self.ancestors_for(id, was, &access)?;
        let has_new_lease = was.is_none_or(|was| was.lease != access.lease);
        if has_new_lease && access.lease_in_force(when).is_some_and(|lease| lease.during == access.visibility) {
            return Err(refuse(
                "access.lease",
                format!("it would change nothing: the visibility is `{}` during it and after", access.visibility),
            ));
        }
        let has_new_terms = has_new_lease
            || was.is_none_or(|was| (&was.visibility, &was.embargo) != (&access.visibility, &access.embargo));
        for template in access
            .copied_templates()
            .filter(|id| has_new_terms || !was.is_some_and(|was| was.copied_templates().any(|had| had == *id)))
        {
            if let Some(limits) = self.ancestry.records.by_id(template)?.and_then(|entry| entry.access.template) {
                limits
                    .check_limits(&access, when)
                    .map_err(|cause| refuse(&format!("template {}", quoted(template)), cause))?;
            }
        }
        access.continue_history(was, when);
        let after = Lineage { access: &access, ancestors: &ancestors, when };
        self.author.check_grants(before, after)?;
        let warnings = warnings(id, was, after);
        Ok(Settled { access, ancestors, warnings })
    }
}

/// Where a document stays more open than its visibility says.
fn warnings(id: &str, was: Option<&Access>, after: Lineage<'_>) -> Vec<String> {
    let (access, policy) = (after.access, after.when.policy);
    let mut warnings = Vec::new();
    if access.visibility == RESTRICTED || after.visibility() == RESTRICTED {
        for claim in after.in_force().filter(|claim| !matches!(claim.holding.source, Source::Visibility(_))) {
            let (holding, source) = (claim.holding, if claim.level == 0 { "by a grant" } else { "from an ancestor" });
            if holding.is_for_an_audience() && policy.role(holding.role).has(Permission::DISCOVER) {
                warnings.push(format!(
                    "{} is `restricted`, but group `{}` holds `{}` on it {source}",
                    place(id),
                    holding.name,
                    holding.role
                ));
            }
        }
        warnings.sort_unstable();
        warnings.dedup();
    }
    let outranking = access.outranking_period(after.when);
    let only_visibility_changed = was.is_some_and(|was| {
        was.visibility != access.visibility && (&was.embargo, &was.lease) == (&access.embargo, &access.lease)
    });
    if let Some(period) = outranking
        .filter(|period| only_visibility_changed && ![RESTRICTED, &access.visibility].contains(&period.during.as_str()))
    {
        warnings.push(format!(
            "{} stays `{}` until its embargo or lease ends on {}",
            place(id),
            period.during,
            period.until
        ));
    }
    warnings
}
