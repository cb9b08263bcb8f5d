//! Writes, aimed so that users' are often accepted.

use serde_json::json;

use super::Generator;
use crate::properties::model::{
    AccessObject, Agent, Document, FIELDS, Fields, Grant, Model, Operation, Patch, Person, Sight, Stated, VISIBILITY,
    Write,
};

impl Generator {
    pub fn write(&mut self, model: &Model) -> Write {
        let author = self.maybe(55, Self::person);
        let sights = author.as_ref().map(|author| model.sights(author)).unwrap_or_default();
        let operations = self.several(1, 12, |this| this.operation(model, &sights));
        Write { author, operations, is_abandoned: self.chance(15) }
    }

    /// One change of access to many documents, which leaves their text alone and carries large
    /// sets of documents across the sizes at which the engine holds them differently.
    pub fn sweep(&mut self) -> Write {
        let staff_reads = Grant { agent: Agent::Group("staff"), role: "read" };
        let patch = match self.random.u8(..4) {
            0 => Patch { add: vec![staff_reads], ..Patch::default() },
            1 => Patch { remove: vec![staff_reads], ..Patch::default() },
            _ => {
                let set = AccessObject { visibility: Some(self.visibility()), ..AccessObject::default() };
                Patch { set, ..Patch::default() }
            }
        };
        let count = self.documents / self.pick(&[2, 5, 30]);
        let ids = self.ids().into_iter().take(count);
        let operations = ids.map(|id| Operation::PatchAccess { id, patch: patch.clone() }).collect();
        Write { author: self.chance(20).then(Person::superuser), operations, is_abandoned: self.chance(10) }
    }

    /// A few changes of access and nothing else.
    pub fn access_changes(&mut self, model: &Model) -> Write {
        let operations = self.several(5, 30, |this| {
            let id = this.id();
            this.access_change(model, id)
        });
        Write { author: None, operations, is_abandoned: false }
    }

    pub fn fresh_put(&mut self, id: &str) -> Operation {
        Operation::Put { document: self.document(id), keep_access: false }
    }

    /// `sights` is what the author sees; the indexer has none.
    pub fn operation(&mut self, model: &Model, sights: &[Sight<'_>]) -> Operation {
        let changeable = |sight: &&Sight<'_>| sight.held.contains("update_metadata") || sight.held.contains("manage");
        let aimed: Vec<_> = if self.chance(80) { sights.iter().filter(changeable).collect() } else { Vec::new() };
        let sight = self.random.choice(aimed);
        let id = sight.map_or_else(|| self.id(), |sight| sight.id.to_owned());
        match self.random.u8(..20) {
            0 => self.malformed(id),
            1 | 2 => Operation::Delete { id },
            3..=9 => self.access_change(model, id),
            _ => {
                let document = match sight.filter(|_| self.chance(85)) {
                    Some(sight) => self.edited(sight),
                    None => self.document(&id),
                };
                Operation::Put { document, keep_access: self.chance(25) }
            }
        }
    }

    fn access_change(&mut self, model: &Model, id: String) -> Operation {
        match self.random.bool() {
            true => Operation::SetAccess { id, object: self.access_object(75) },
            false => Operation::PatchAccess { patch: self.patch(model.records.get(&id).map(|it| &it.access)), id },
        }
    }

    /// What someone might post after fetching a document.
    fn edited(&mut self, sight: &Sight<'_>) -> Document {
        let fetched = sight.fields().filter(|(field, _)| field.is_stored || self.chance(30));
        let mut fields: Fields = fetched.map(|(field, values)| (field.name, values.clone())).collect();
        for field in self.several(0, 2, |this| &FIELDS[this.random.usize(..FIELDS.len())]) {
            match self.chance(70) {
                true => fields.insert(field.name, self.values(field)),
                false => fields.remove(field.name),
            };
        }
        let stated = match self.random.u8(..4) {
            0 => self.stated(),
            1 => Stated::default(),
            _ => {
                let spelling = self.spelling();
                let flat = sight.grants.iter().map(|grant| (spelling, *grant)).collect();
                Stated { object: None, flat, label: Some(sight.visibility) }
            }
        };
        Document { id: sight.id.to_owned(), fields, stated }
    }

    fn malformed(&mut self, id: String) -> Operation {
        let (key, value) = self.pick(&[
            ("access", json!({"visibility": "opne"})),
            ("access", json!({"visibility": "open", "grant": []})),
            ("access", json!({"grants": [{"group": "public", "role": "raed"}]})),
            ("access", json!({"grants": [{"group": "public", "user": "ann", "role": "read"}]})),
            ("raed_access_group", json!(["public"])),
            (VISIBILITY, json!("opne")),
        ]);
        Operation::PutMalformed { document: json!({"id": id, "title_tesim": "kelp", key: value}), id }
    }
}
