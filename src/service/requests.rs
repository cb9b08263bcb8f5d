//! Asking for access, and answering.

use serde_json::Value;

use super::ancestry::Placed;
use super::write_rules::{Author, forbidden};
use super::{Batch, Stackgate, no_such_document};
use crate::access::AccessRequest;
use crate::error::{Error, ErrorCode, Result};
use crate::identity::{Caller, random_hex};

impl Stackgate {
    /// The access requests on a document, oldest first: all of them for a manager, and otherwise the
    /// caller's own. With no document, the caller's own and the pending ones on all that they manage.
    pub fn requests(&self, caller: &Caller, id: Option<&str>) -> Result<Vec<Value>> {
        self.consult(caller, |asker, ancestry| {
            let records = ancestry.records;
            if let Some(id) = id {
                let placed = ancestry.get(id)?;
                asker.check_knows_of(&placed)?;
                return Ok(records
                    .requests_on(placed.entry.key)?
                    .iter()
                    .filter_map(|each| shown(asker, &placed, each))
                    .collect());
            }
            let mut listed = Vec::new();
            for (key, request) in records.requests_pending_or_by(asker.subject.user.as_deref())? {
                let placed = ancestry.records.by_key(key)?.map(|entry| ancestry.place(entry)).transpose()?;
                listed.extend(placed.and_then(|placed| shown(asker, &placed, &request)));
            }
            Ok(listed)
        })
    }
}

impl Batch<'_, '_> {
    /// Asks, with `{"role", "reason"}`, for a role on a document that the caller can discover.
    pub fn request_access(&mut self, id: &str, terms: &Value) -> Result<Value> {
        self.operation(|batch| {
            let (author, when) = (&batch.author, batch.author.reading.when());
            let user = author.subject.user.as_deref().ok_or_else(|| forbidden("only a user can ask for access"))?;
            let request = AccessRequest::parse(terms, random_hex::<12>()?, user, when)?;
            let placed = batch.ancestry.get(id)?;
            author.sight(&placed).ok_or_else(no_such_document)?;
            if author.held_in_own_right(placed.lineage(when)).has_all(when.policy.role(&request.role)) {
                return Err(conflict(format!("the caller already holds all that `{}` gives", request.role)));
            }
            let earlier = batch.ancestry.records.requests_on(placed.entry.key)?;
            if let Some(open) = earlier.iter().find(|each| each.user == user && each.decision.is_none()) {
                return Err(conflict(format!("the caller's request `{}` is still pending", open.id)));
            }
            batch.transaction.save_request(placed.entry.key, &request)?;
            Ok(request.to_json(id, false))
        })
    }

    /// Approves a pending request, which makes a grant with the request's reason. `terms` may give
    /// another `role`, an `until`, and a `reason` for the one who asked. Needs `manage`, and all of the role.
    pub fn approve_request(&mut self, id: &str, request: &str, terms: &Value) -> Result<Value> {
        self.operation(|batch| {
            let (placed, mut request) = batch.pending(id, request)?;
            let (author, when) = (&batch.author, batch.author.reading.when());
            author.check_manages(&placed)?;
            let grant = request.approve(terms, author.subject.user.as_deref(), when)?;
            when.policy.check_role(&grant.role).map_err(|cause| ErrorCode::BadAccess.because(cause))?;
            let mut access = placed.entry.access.clone();
            access.grants.push(grant);
            let placed = batch.store_access(placed, None, access)?;
            batch.transaction.save_request(placed.entry.key, &request)?;
            Ok(request.to_json(id, true))
        })
    }

    /// Declines a pending request. `terms` may give a `reason` for the one who asked. Needs `manage`.
    pub fn decline_request(&mut self, id: &str, request: &str, terms: &Value) -> Result<Value> {
        self.operation(|batch| {
            let (placed, mut request) = batch.pending(id, request)?;
            batch.author.check_manages(&placed)?;
            request.decline(terms, batch.author.subject.user.as_deref(), batch.author.reading.when())?;
            batch.transaction.save_request(placed.entry.key, &request)?;
            Ok(request.to_json(id, true))
        })
    }

    /// Deletes a pending request, for the one who made it or a manager.
    pub fn withdraw_request(&mut self, id: &str, request: &str) -> Result<()> {
        self.operation(|batch| {
            let (placed, request) = batch.pending(id, request)?;
            batch.transaction.delete_request(placed.entry.key, &request.id)
        })
    }

    fn pending(&self, id: &str, request: &str) -> Result<(Placed, AccessRequest)> {
        let placed = self.ancestry.get(id)?;
        self.author.check_knows_of(&placed)?;
        let mut all = self.ancestry.records.requests_on(placed.entry.key)?.into_iter();
        let found = all.find(|each| each.id == request && shown(&self.author, &placed, each).is_some());
        match found.ok_or_else(no_such_request)? {
            found if found.decision.is_some() => Err(conflict(format!("this request is already {}", found.state()))),
            found => Ok((placed, found)),
        }
    }
}

/// `None` for someone else's request, unless the asker manages the document.
fn shown(asker: &Author<'_>, placed: &Placed, request: &AccessRequest) -> Option<Value> {
    let manages = asker.check_manages(placed).is_ok();
    let is_own = || asker.subject.user.as_ref() == Some(&request.user) && asker.sight(placed).is_some();
    (manages || is_own()).then(|| request.to_json(&placed.entry.id, manages))
}

fn conflict(cause: String) -> Error {
    ErrorCode::Conflict.because(cause)
}

pub(crate) fn no_such_request() -> Error {
    ErrorCode::NotFound.because("this document has no such request")
}
