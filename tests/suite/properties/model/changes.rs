//! Changes to trees, dates, templates and container groups: which are accepted, and what they do.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{AccessObject, Agent, Fields, Grant, Model, Name, Person, Record, Setting, Standing, Template};

#[derive(Clone, Debug)]
pub enum Change {
    Put(Fields, Setting),
    /// A user's push of a new id.
    Deposit(Person, Fields, Setting),
    /// A user's change of `parent`.
    Move(Person, Setting),
    SetAccess(Setting),
    PatchAccess(Setting),
    Delete,
    Template(Option<Template>),
    Group(Name, Option<Vec<Agent>>),
}

impl Change {
    /// `None` for the indexer.
    pub fn author(&self) -> Option<&Person> {
        if let Self::Deposit(author, ..) | Self::Move(author, _) = self { Some(author) } else { None }
    }
}

impl Model {
    /// A refusal gives its cause, and changes nothing.
    pub fn change(&mut self, id: &str, change: &Change) -> Result<(), Name> {
        let stored = self.records.get(id).map(|record| Record::clone(record)).ok_or("no such document");
        let record = match change {
            Change::Put(fields, setting) => self.set(id, cleared(stored.ok(), fields.clone()), setting)?,
            Change::Deposit(author, fields, setting) => {
                self.check_deposit(author, setting)?;
                let mut record = self.set(id, cleared(None, fields.clone()), setting)?;
                record.access.owners.extend(author.user);
                record
            }
            Change::Move(author, setting) => {
                let (stored, member) = (stored?, author.resolved());
                let held = Some(self.held(&member, &stored)).filter(|held| held.contains("manage"));
                let held = held.ok_or("move without `manage` refused")?;
                if setting.parent.as_ref().is_some_and(|new| new.is_some() && *new != stored.standing.parent) {
                    self.check_deposit(author, setting).map_err(|_| "move without `deposit` refused")?;
                }
                let record = self.set(id, stored, setting)?;
                if !self.held(&member, &record).is_subset(&held) {
                    return Err("move that gives its author more refused");
                }
                record
            }
            Change::SetAccess(setting) => {
                let fields = stored.clone()?.fields;
                self.set(id, cleared(stored.ok(), fields), setting)?
            }
            Change::PatchAccess(setting) => self.set(id, stored?, setting)?,
            Change::Delete => return self.records.remove(id).map(drop).ok_or("no such document"),
            Change::Template(template) => {
                let mut record = stored?;
                template.as_ref().or(record.standing.template.as_ref()).ok_or("no such template")?;
                record.standing.template = template.as_ref().map(|template| template.completed(&record));
                record
            }
            Change::Group(name, members) => {
                let mut record = stored?;
                match members {
                    Some(members) => drop(record.standing.groups.insert(name, members.clone())),
                    None => drop(record.standing.groups.remove(name).ok_or("no such group")?),
                }
                record
            }
        };
        self.records.insert(id.to_owned(), Rc::new(record));
        Ok(())
    }

    /// Gives the number of works whose grants it changed.
    pub fn reindex(&mut self, template: &str) -> usize {
        let grants = self.copy_of(template).unwrap();
        let works = self.records.values_mut().filter(|record| record.standing.copies.contains_key(template));
        let before = works.map(|work| Rc::make_mut(work).standing.copies.insert(template.to_owned(), grants.clone()));
        before.flatten().filter(|before| *before != grants).count()
    }

    /// What a work would get from a template now, sorted.
    pub fn copy_of(&self, template: &str) -> Option<Vec<Grant>> {
        let mut grants = self.records.get(template)?.standing.template.as_ref()?.on_work();
        grants.sort();
        grants.dedup();
        Some(grants)
    }

    /// Whether `id` is `top`, or names it as an ancestor.
    pub fn is_within(&self, id: &str, top: &str) -> bool {
        let parent = || self.records.get(id)?.standing.parent.as_deref();
        id == top || parent().is_some_and(|parent| self.is_within(parent, top))
    }

    fn set(&self, id: &str, mut record: Record, setting: &Setting) -> Result<Record, Name> {
        let (Record { access, standing, .. }, setting) = (&mut record, setting.clone());
        access.visibility = setting.visibility.unwrap_or(access.visibility);
        access.owners = setting.owners.unwrap_or(access.owners.clone());
        standing.terms = setting.terms.unwrap_or(standing.terms.clone());
        standing.parent = setting.parent.unwrap_or(standing.parent.clone());
        standing.is_root = setting.is_root.unwrap_or(standing.is_root);
        standing.embargo = setting.embargo.unwrap_or(standing.embargo);
        standing.lease = setting.lease.unwrap_or(standing.lease);
        if standing.parent.as_ref().is_some_and(|parent| self.is_within(parent, id)) {
            return Err("cycle refused");
        }
        // By choice, a lease is judged only when it is new and has not ended.
        let new_lease =
            standing.lease.filter(|_| self.records.get(id).is_none_or(|it| it.standing.lease != standing.lease));
        if new_lease.is_some_and(|lease| self.now < lease.until && lease.during == access.visibility) {
            return Err("idle lease refused");
        }
        if let Some(names) = setting.templates {
            let mut copies = BTreeMap::new();
            for name in names {
                let copy = standing.copies.get(&name).cloned().or_else(|| self.copy_of(&name));
                copies.insert(name, copy.ok_or("unknown template refused")?);
            }
            standing.copies = copies;
        }
        Ok(record)
    }

    fn check_deposit(&self, author: &Person, setting: &Setting) -> Result<(), Name> {
        let named = Vec::from_iter(setting.parent.iter().flatten().chain(setting.templates.iter().flatten()));
        let may = |id: &&String| {
            self.records.get(*id).is_some_and(|it| self.held(&author.resolved(), it).contains("deposit"))
        };
        if !named.is_empty() && named.iter().all(may) { Ok(()) } else { Err("deposit refused") }
    }
}

/// A document with only the access that outlasts a push.
fn cleared(stored: Option<Record>, fields: Fields) -> Record {
    let Standing { copies, template, groups, .. } = stored.map(|record| record.standing).unwrap_or_default();
    let standing = Standing { copies, template, groups, ..Standing::default() };
    Record { fields, access: AccessObject::default().meaning(), standing }
}
