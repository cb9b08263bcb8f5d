//! Atomic updates, which apply to the stored record.

use std::collections::BTreeMap;

use serde_json::Value;

use super::Batch;
use super::access_change::{Change, Settled};
use super::ancestry::Placed;
use crate::access::ACCESS_KEY;
use crate::access::{Access, DatedField, FlatEdit, Lineage, PARENT_FIELD, Permission};
use crate::document::{Amendment, Fields, copy_to_access, governed_by, is_access_data, memberships, place};
use crate::error::Result;
use crate::fields::ID_FIELD;

/// What an amendment comes to.
#[derive(Default)]
struct Edited {
    fields: Fields,
    /// The ordinary fields that are no longer as they were.
    changed: Vec<String>,
    flat: Option<FlatEdit>,
}

impl Batch<'_, '_> {
    /// Changes the fields that are named and no others. A missing or hidden document is created, as by a push.
    pub(crate) fn amend(&mut self, amendment: &Amendment) -> Result<()> {
        let placed = |error: crate::Error| error.at(place(&amendment.id));
        self.operation(|batch| match batch.find_known(&amendment.id)? {
            Some(stored) => batch.amend_stored(amendment, &stored).map_err(placed),
            None => batch.push(batch.as_new_record(amendment).map_err(placed)?, false),
        })
    }

    fn as_new_record(&self, amendment: &Amendment) -> Result<Value> {
        let nothing = Lineage { access: &Access::default(), ancestors: &[], when: self.author.reading.when() };
        let Edited { mut fields, flat, .. } = self.edited(amendment, None, Fields::new(), nothing)?;
        fields.insert(ID_FIELD.to_owned(), amendment.id.as_str().into());
        if let Some(access) = flat.map(|flat| flat.applied_to(nothing)).transpose()? {
            fields.insert(ACCESS_KEY.to_owned(), access.to_json());
            fields.extend(DatedField::imported_history(&access));
        }
        Ok(fields.into())
    }

    fn amend_stored(&mut self, amendment: &Amendment, stored: &Placed) -> Result<()> {
        let (id, policy) = (&amendment.id, &self.rules.policy);
        let released = stored.entry.access.as_if_released();
        let before = Lineage { access: &released, ..stored.lineage(self.author.reading.when()) };
        // A change of access alone never unpacks or rewrites a long text.
        let edits_fields = amendment.fields.iter().any(|edit| !self.rules.fields.field(&edit.name).is_access());
        let is_needed = |name: &str| edits_fields || is_access_data(name, policy);
        let fields = self.ancestry.records.fields(stored.entry.key, &is_needed)?;
        let were_memberships = memberships(&fields);
        let Edited { fields, changed, flat } = self.edited(amendment, Some(stored), fields, before)?;
        let mut moves: BTreeMap<_, _> = were_memberships.into_keys().map(|name| (name, Vec::new())).collect();
        moves.extend(memberships(&fields));
        moves.retain(|name, _| changed.contains(name));
        if flat.is_none() && moves.is_empty() && !changed.iter().any(|name| is_access_data(name, policy)) {
            return match edits_fields {
                true => self.transaction.put(Some(&stored.entry), id, &fields, &stored.entry.access),
                false => Ok(()),
            };
        }
        let mut access = flat.as_ref().map_or_else(|| Ok(released.clone()), |flat| flat.applied_to(before))?;
        copy_to_access(&fields, &mut access, policy);
        if changed.iter().any(|name| name == PARENT_FIELD) {
            let named = governed_by(&fields)?;
            let kept = access.parent.take().filter(|_| !access.parent_is_a_field);
            (access.parent_is_a_field, access.parent) = (named.is_some(), named.or(kept));
        }
        let Settled { access, ancestors, warnings } = self.settled_amendment(stored, access, moves)?;
        let after = Lineage { access: &access.as_if_released(), ancestors: &ancestors, when: before.when };
        let surprises = flat.map(|flat| flat.surprises(before, after)).unwrap_or_default();
        self.ancestry.note_write(id, Some(stored), Some(&access))?;
        match edits_fields {
            true => self.transaction.put(Some(&stored.entry), id, &fields, &access)?,
            false => self.transaction.set_access(&stored.entry, &access)?,
        }
        let surprises = surprises.into_iter().map(|surprise| format!("{} {surprise}", place(id)));
        warnings.into_iter().chain(surprises).for_each(|warning| self.warn(warning));
        Ok(())
    }

    /// Each field's sight is checked before its value is read, so that no error tells of a hidden one.
    fn edited(
        &self,
        amendment: &Amendment,
        stored: Option<&Placed>,
        fields: Fields,
        before: Lineage<'_>,
    ) -> Result<Edited> {
        let sight = stored.filter(|_| !self.author.writes_anything()).and_then(|stored| self.author.sight(stored));
        sight.iter().try_for_each(|sight| self.author.check_changes_something(sight))?;
        let mut edited = Edited { fields, ..Edited::default() };
        for edit in &amendment.fields {
            let field = self.rules.fields.field(&edit.name);
            let check = |needed| sight.iter().try_for_each(|sight| self.author.check_edits(sight, &field, needed));
            check(None)?;
            if field.is_access() {
                // Even if nothing would change: whether it would depends on names that are hidden.
                check(Some(Permission::MANAGE))?;
                edit.note_in(edited.flat.get_or_insert_default(), &field, before)?;
                continue;
            }
            let value = edit.applied_to(&field, edited.fields.get(&edit.name), self.rules)?;
            if value.as_ref() != edited.fields.get(&edit.name) {
                let is_access = is_access_data(&edit.name, &self.rules.policy);
                check(Some(if is_access { Permission::MANAGE } else { field.update_permission() }))?;
                match value {
                    Some(value) => edited.fields.insert(edit.name.clone(), value),
                    None => edited.fields.shift_remove(&edit.name),
                };
                edited.changed.push(edit.name.clone());
            }
        }
        crate::document::check_field_count(amendment.fields.len(), self.rules).map(|()| edited)
    }

    /// As in a push, an author without `manage` may change a membership only where no template hangs on it.
    fn settled_amendment(
        &self,
        stored: &Placed,
        access: Access,
        moves: BTreeMap<String, Vec<String>>,
    ) -> Result<Settled> {
        let (id, kept) = (&stored.entry.id, &stored.entry.access);
        let memberships = Some(moves).filter(|moves| !moves.is_empty());
        let mut change = self.placed(Change { id, stored: Some(stored), access, templates: None, memberships })?;
        let manages = self.author.check_manages(stored).is_ok();
        if !manages {
            if !change.access.copied_templates().eq(kept.copied_templates()) {
                return Err(self.author.needs_manage());
            }
            (change.access.templates, change.access.grants) = (kept.templates.clone(), kept.grants.clone());
        }
        let mut settled = self.settled(change)?;
        settled.warnings.retain(|_| manages);
        Ok(settled)
    }
}
