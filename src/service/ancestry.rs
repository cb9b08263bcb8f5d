//! Reading a document's ancestors from the store.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use super::no_such_document;
use crate::access::{Access, Ancestor, Lineage, When};
use crate::error::{ErrorCode, Result};
use crate::store::{Entry, Records, Sequence};

const MOST_REMEMBERED: usize = 100_000;

/// A stored document with its ancestors.
pub(super) struct Placed {
    pub entry: Entry,
    pub ancestors: Vec<Rc<Ancestor>>,
}

impl Placed {
    pub(super) fn lineage<'a>(&'a self, when: When<'a>) -> Lineage<'a> {
        Lineage { access: &self.entry.access, ancestors: &self.ancestors, when }
    }
}

/// Remembers each ancestor, since the documents of one request mostly share them.
pub(super) struct Ancestry<'a> {
    pub records: &'a dyn Records,
    known: RefCell<HashMap<String, Option<Rc<Ancestor>>>>,
    overwritten: RefCell<HashMap<String, Rc<Ancestor>>>,
    newest: Cell<Sequence>,
}

impl<'a> Ancestry<'a> {
    pub(super) fn new(records: &'a dyn Records) -> Self {
        Self { records, known: RefCell::default(), overwritten: RefCell::default(), newest: Cell::default() }
    }

    pub(super) fn find(&self, id: &str) -> Result<Option<Placed>> {
        self.records.by_id(id)?.map(|entry| self.place(entry)).transpose()
    }

    pub(super) fn get(&self, id: &str) -> Result<Placed> {
        self.find(id)?.ok_or_else(no_such_document)
    }

    pub(super) fn place(&self, entry: Entry) -> Result<Placed> {
        self.newest.set(self.newest.get().max(entry.sequence));
        Ok(Placed { ancestors: self.of(&entry.access)?, entry })
    }

    /// Nearest first, up to one with no parent or with a missing one.
    pub(super) fn of(&self, access: &Access) -> Result<Vec<Rc<Ancestor>>> {
        if self.known.borrow().len() > MOST_REMEMBERED {
            self.known.borrow_mut().clear();
        }
        let mut ancestors: Vec<Rc<Ancestor>> = Vec::new();
        while let Some(id) = &ancestors.last().map_or(access, |last| &last.access).parent {
            let Some(next) = self.ancestor(id)? else { break };
            ancestors.push(next);
            if ancestors.len() > self.known.borrow().len() {
                return Err(ErrorCode::Internal.because("the store holds a cycle of parents"));
            }
        }
        Ok(ancestors)
    }

    /// To be called before a document is written or deleted.
    pub(super) fn note_write(&self, id: &str, stored: Option<&Placed>, after: Option<&Access>) -> Result<()> {
        self.known.borrow_mut().remove(id);
        let changed = stored.map(|stored| &stored.entry.access).filter(|before| Some(*before) != after);
        if let Some(before) = changed
            && self.records.may_be_named(id)?
        {
            let ancestor = || Rc::new(Ancestor { id: id.to_owned(), access: before.clone() });
            self.overwritten.borrow_mut().entry(id.to_owned()).or_insert_with(ancestor);
        }
        Ok(())
    }

    /// The same ancestors, with the access that they had before this write changed any of them.
    pub(super) fn before_this_write(&self, ancestors: &[Rc<Ancestor>]) -> Vec<Rc<Ancestor>> {
        let overwritten = self.overwritten.borrow();
        ancestors.iter().map(|ancestor| Rc::clone(overwritten.get(&ancestor.id).unwrap_or(ancestor))).collect()
    }

    /// The latest write that anything read here may depend on.
    pub(super) fn newest(&self) -> Sequence {
        self.newest.get()
    }

    fn ancestor(&self, id: &str) -> Result<Option<Rc<Ancestor>>> {
        if let Some(known) = self.known.borrow().get(id) {
            return Ok(known.clone());
        }
        let entry = self.records.by_id(id)?;
        let sequence = entry.as_ref().map_or_else(|| self.records.latest_deletion(), |entry| Ok(entry.sequence))?;
        self.newest.set(self.newest.get().max(sequence));
        let ancestor = entry.map(|Entry { id, access, .. }| Rc::new(Ancestor { id, access }));
        self.known.borrow_mut().insert(id.to_owned(), ancestor.clone());
        Ok(ancestor)
    }
}
