//! Adding or replacing a document.

use serde_json::Value;

use super::Batch;
use super::access_change::{Change, Settled};
use super::ancestry::Placed;
use super::write_rules::forbidden;
use crate::access::{FOLLOWS_PARENT, PARENT_FIELD, Permission};
use crate::document::{Fields, Pushed, copy_to_access, governed_by, is_access_data, memberships, place};
use crate::error::Result;
use crate::fields::value;
use crate::json::into_object;

const ONLY_INSIDE: &str = "only an `index` or `admin` key may create a document outside a parent or template that takes the caller's deposits";

impl Batch<'_, '_> {
    pub(super) fn push(&mut self, record: Value, keep_access: bool) -> Result<()> {
        let pushed = Pushed::parse(into_object(record)?, self.rules, self.author.reading.at)?;
        let id = pushed.id.clone();
        let stored = self.ancestry.find(&id)?;
        let outcome = match &stored {
            Some(stored) if self.author.writes_anything() || self.author.sight(stored).is_some() => {
                self.replace(pushed, stored, keep_access)
            }
            Some(_) | None => self.create(pushed, stored.is_some()),
        };
        let (fields, settled) = outcome.map_err(|error| error.at(place(&id)))?;
        self.ancestry.note_write(&id, stored.as_ref(), Some(&settled.access))?;
        self.transaction.put(stored.as_ref().map(|stored| &stored.entry), &id, &fields, &settled.access)?;
        settled.warnings.into_iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    /// To a user, a hidden document is a new one until they have shown that they could create it.
    fn create(&self, Pushed { id, fields, access: stated }: Pushed, is_hidden: bool) -> Result<(Fields, Settled)> {
        let depositor = self.author.subject.user.as_ref().filter(|_| !self.author.writes_anything());
        let (templates, memberships, parent) = (stated.named_templates(), memberships(&fields), governed_by(&fields)?);
        if depositor.is_some() && !stated.names_a_container() && memberships.is_empty() && parent.is_none() {
            return Err(forbidden(ONLY_INSIDE));
        }
        let mut access = stated.replacing(None, parent, self.author.reading.when())?;
        copy_to_access(&fields, &mut access, &self.rules.policy);
        access.owners.extend(depositor.cloned());
        let change = self.placed(Change {
            id: &id,
            stored: None,
            access,
            templates: templates.as_deref(),
            memberships: Some(memberships),
        })?;
        if depositor.is_some() {
            if change.access.parent.is_none() && change.access.templates.is_empty() {
                return Err(forbidden(ONLY_INSIDE));
            }
            // Whoever made a document that others already name would gain all that they pass to it.
            if is_hidden || self.ancestry.records.is_named(&id)? {
                return Err(forbidden("this id is taken"));
            }
        }
        Ok((fields, self.settled(change)?))
    }

    fn replace(
        &self,
        Pushed { id, mut fields, access: mut stated }: Pushed,
        stored: &Placed,
        keep_access: bool,
    ) -> Result<(Fields, Settled)> {
        let (kept, when) = (&stored.entry.access, self.author.reading.when());
        let stored_fields = |wanted: &dyn Fn(&str) -> bool| self.ancestry.records.fields(stored.entry.key, wanted);
        let mut manages = true;
        if let Some(sight) = self.author.sight(stored).filter(|_| !self.author.writes_anything()) {
            self.author.check_changes_something(&sight)?;
            manages = sight.held.has(Permission::MANAGE);
            if !manages {
                self.author.check_access_untouched(&sight, &std::mem::take(&mut stated), &fields)?;
            }
            fields = self.author.merge_fields(&sight, stored_fields(&|_| true)?, fields)?;
        }
        let (is_silent, mut templates, mut memberships) =
            (stated.is_silent(), stated.named_templates(), Some(memberships(&fields)));
        let earlier_ancestors = self.ancestry.before_this_write(&stored.ancestors);
        let as_fetched = stated.likeliest_source(stored.lineage(when), &earlier_ancestors);
        let mut access = stated.replacing(Some(as_fetched), governed_by(&fields)?, when)?;
        let mut unheeded = None;
        if keep_access || !manages {
            let mut before = stored_fields(&|name| is_access_data(name, when.policy))?;
            match before.shift_remove(PARENT_FIELD) {
                Some(parent) => fields.insert(PARENT_FIELD.to_owned(), parent),
                None => fields.shift_remove(PARENT_FIELD),
            };
            before.retain(|name, _| fields.get(name).is_none_or(|given| value::each(given).next().is_none()));
            fields.extend(before);
            let asked = std::mem::replace(&mut access, kept.clone());
            let (asked, stays) = (asked.own_visibility(when), stored.lineage(when).visibility());
            unheeded =
                (!is_silent && ![stays, kept.own_visibility(when), &kept.visibility].contains(&asked)).then(|| {
                    format!("{} stays `{stays}` as its access was to be kept; the push says `{asked}`", place(&id))
                });
            (templates, memberships) = (None, memberships.filter(|_| !self.author.writes_anything()));
        }
        copy_to_access(&fields, &mut access, &self.rules.policy);
        let mut change = self.placed(Change {
            id: &id,
            stored: Some(stored),
            access,
            templates: templates.as_deref(),
            memberships,
        })?;
        if !manages && !change.access.copied_templates().eq(kept.copied_templates()) {
            return Err(self.author.needs_manage());
        }
        // The ids are noted as seen, so that no later push joins them on this author's behalf.
        if keep_access || !manages {
            (change.access.templates, change.access.grants) = (kept.templates.clone(), kept.grants.clone());
        }
        let stops_following =
            kept.visibility == FOLLOWS_PARENT && change.access.visibility != FOLLOWS_PARENT && !is_silent;
        let unfollowed = stops_following
            .then(|| format!("{} is now `{}`, and no longer follows its parent", place(&id), change.access.visibility));
        let mut settled = self.settled(change)?;
        settled.warnings.retain(|_| manages);
        settled.warnings.extend(unheeded.into_iter().chain(unfollowed));
        Ok((fields, settled))
    }
}
