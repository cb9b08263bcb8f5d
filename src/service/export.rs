//! Everything as JSON lines, and loading those again.

use std::io::Write;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::batch::Batch;
use super::write_rules::forbidden;
use super::{Stackgate, check_is_administrator};
use crate::access::ACCESS_KEY;
use crate::access::{Access, AccessRequest, checked_name, refuse};
use crate::document::{Pushed, copy_to_access, governed_by, place};
use crate::error::{Error, ErrorCode, Result};
use crate::fields::{ID_FIELD, STORED_KEY};
use crate::identity::Caller;

/// The serde form of this type is the export's format. A later one takes other names, which this refuses.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Stored {
    Role {
        name: String,
        permissions: Vec<String>,
    },
    Group {
        name: String,
        definition: Value,
    },
    Document {
        access: Box<Access>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        requests: Vec<AccessRequest>,
    },
}

impl Stackgate {
    /// Writes the roles and groups that the configuration does not define, and then every document.
    /// For the administrator.
    pub(crate) fn export(&self, caller: &Caller, out: &mut dyn Write) -> Result<u64> {
        check_is_administrator(caller, "exporting")?;
        let mut write_line = |line: Value| writeln!(out, "{line}").map_err(|cause| Error::io(cause).at("the export"));
        let mut documents = 0;
        self.engine.read(None, |reading, records| {
            let ((mut roles, mut groups), rules) = (records.definitions()?, reading.rules());
            roles.retain(|name, _| rules.stored_roles.contains(name));
            groups.retain(|name, _| !rules.groups.definitions().contains_key(name));
            let roles = roles.into_iter().map(|(name, permissions)| Stored::Role { name, permissions });
            let groups =
                groups.into_iter().map(|(name, definition)| Stored::Group { name, definition: json!(definition) });
            roles.chain(groups).try_for_each(|stored| write_line(json!({STORED_KEY: stored})))?;
            records.each_document(&mut |id, fields, access, requests| {
                let shown = (ACCESS_KEY.to_owned(), access.to_json());
                let stored = (STORED_KEY.to_owned(), json!(Stored::Document { access: access.into(), requests }));
                documents += 1;
                write_line(
                    [(ID_FIELD.to_owned(), id.into())].into_iter().chain(fields).chain([shown, stored]).collect(),
                )
            })
        })?;
        Ok(documents)
    }
}

impl Batch<'_, '_> {
    /// Takes one line of an export. Only a document counts as an operation.
    pub(super) fn load(&mut self, mut line: Map<String, Value>, keep_access: bool) -> Result<()> {
        if !self.author.writes_anything() {
            return Err(forbidden("only an `index` or `admin` key may load an export"));
        }
        let stored = serde_json::from_value(line.shift_remove(STORED_KEY).unwrap_or_default());
        match stored.map_err(|cause| refuse(STORED_KEY, crate::wording::plain(&cause.to_string())))? {
            Stored::Document { access, requests } => {
                self.operation(|batch| batch.load_document(line, *access, &requests, keep_access))
            }
            _ if !line.is_empty() => Err(refuse(STORED_KEY, "a line that defines a role or a group has nothing else")),
            Stored::Role { name, .. } if keep_access && self.rules.policy.has_role(&name) => Ok(()),
            Stored::Group { name, .. }
                if keep_access && self.author.reading.groups().definitions().contains_key(&name) =>
            {
                Ok(())
            }
            Stored::Role { name, permissions } => self.uncounted(|batch| batch.change_role(&name, Some(&permissions))),
            Stored::Group { name, definition } => self.uncounted(|batch| batch.set_group(&name, None, &definition)),
        }
    }

    fn load_document(
        &mut self,
        mut line: Map<String, Value>,
        mut access: Access,
        requests: &[AccessRequest],
        keep_access: bool,
    ) -> Result<()> {
        let shown = line.shift_remove(ACCESS_KEY);
        let Pushed { id, fields, access: stated } = Pushed::in_built_in_terms(line, false, self.rules)?;
        let mut copied = access.clone();
        copy_to_access(&fields, &mut copied, &self.rules.policy);
        // An edit that was passed over could leave open what its author meant to close.
        let has_moved = access.parent_is_a_field && governed_by(&fields)? != access.parent;
        if !stated.is_silent() || has_moved || shown != Some(access.to_json()) || copied.suppressed != access.suppressed
        {
            let cause = format!("its access is not as it was exported; to load it as edited, take out `{STORED_KEY}`");
            return Err(ErrorCode::BadAccess.because(cause).at(place(&id)));
        }
        (access.draft, access.marks) = (access.draft || copied.draft, copied.marks);
        let stored = self.ancestry.find(&id)?;
        if let Some(kept) = stored.as_ref().filter(|_| keep_access) {
            let fields = fields.into_iter().chain([(ID_FIELD.to_owned(), kept.entry.id.as_str().into())]);
            return self.push(fields.collect(), true);
        }
        for link in &access.links {
            if self.ancestry.records.sharing(&link.id)?.is_some_and(|other| other.id != id) {
                let cause =
                    format!("another document has its share link; to load it as a copy, take out `{STORED_KEY}`");
                return Err(ErrorCode::BadAccess.because(cause).at(place(&id)));
            }
        }
        let names = access.recorded().map(|holding| holding.name).chain(access.parent.as_deref());
        let checked = names
            .into_iter()
            .try_for_each(|name| checked_name(name).map(drop).map_err(|cause| refuse(STORED_KEY, cause)));
        checked.and_then(|()| self.ancestors_for(&id, None, &access)).map_err(|error| error.at(place(&id)))?;
        self.ancestry.note_write(&id, stored.as_ref(), Some(&access))?;
        self.transaction.put(stored.as_ref().map(|stored| &stored.entry), &id, &fields, &access)?;
        if !requests.is_empty() {
            let key = self.ancestry.get(&id)?.entry.key;
            requests.iter().try_for_each(|request| self.transaction.save_request(key, request))?;
        }
        Ok(())
    }
}
