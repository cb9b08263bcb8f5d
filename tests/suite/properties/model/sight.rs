//! A document as one caller sees it.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};

use super::callers::Member;
use super::{
    AccessObject, Document, Field, Grant, Holding, Model, Name, Person, Record, Scalar, Spelling, Stated, VISIBILITY,
};

#[derive(Debug)]
pub struct Sight<'a> {
    pub id: &'a str,
    pub record: &'a Record,
    pub held: BTreeSet<Name>,
    pub visibility: Name,
    /// The grants in force whose names the caller may know.
    pub grants: Vec<Grant>,
    /// Likewise, its grants that apply only below it.
    pub only_below: Vec<Grant>,
    /// `id`, the visibility, the fields of periods and the access fields, in Samvera's spelling.
    derived: BTreeMap<String, Vec<Scalar>>,
}

impl Model {
    /// Every document that the person may discover, by id.
    pub fn sights(&self, person: &Person) -> Vec<Sight<'_>> {
        let member = person.resolved();
        self.records.keys().filter_map(|id| self.sight(&member, id)).collect()
    }

    pub fn sight(&self, member: &Member, id: &str) -> Option<Sight<'_>> {
        let (id, record) = self.records.get_key_value(id)?;
        let held = Some(self.held(member, record)).filter(|held| held.contains("discover"))?;
        let mut holdings = self.holdings(record);
        holdings.retain(|holding| held.contains("manage") || self.is_theirs(member, record, *holding));
        let mut grants = Vec::from_iter(holdings.iter().map(|holding| holding.grant));
        grants.sort();
        grants.dedup();
        let visibility = self.effective_visibility(record);
        let mut derived =
            BTreeMap::from([("id".to_owned(), vec![id[..].into()]), (VISIBILITY.to_owned(), vec![visibility.into()])]);
        for grant in grants.iter().filter(|_| held.contains("read_metadata")) {
            derived.entry(Spelling::Samvera.field(*grant)).or_default().push(grant.agent.name().into());
        }
        // By choice, grants that apply only below show in Hydra's fields, under the same rule about names.
        let mut only_below = self.only_below(record);
        only_below.retain(|&grant| {
            let may_know = held.contains("manage") || self.is_theirs(member, record, Holding { grant, height: 0 });
            may_know && held.contains("read_metadata")
        });
        for grant in BTreeSet::from_iter(&only_below) {
            let field = format!("inheritable_{}", Spelling::Samvera.field(*grant));
            derived.entry(field).or_default().push(grant.agent.name().into());
        }
        let periods = self.period_fields(record).into_iter().filter(|(_, needs, _)| held.contains(needs));
        derived.extend(periods.map(|(name, _, value)| (name.to_owned(), vec![value])));
        Some(Sight { id, record, held, visibility, grants, only_below, derived })
    }
}

impl Sight<'_> {
    pub fn sees(&self, field: &Field) -> bool {
        self.held.contains(field.needs)
    }

    /// The document's own fields that the caller may see.
    pub fn fields(&self) -> impl Iterator<Item = (&'static Field, &Vec<Scalar>)> {
        let all = self.record.fields.iter().map(|(name, values)| (Field::named(name).unwrap(), values));
        all.filter(|(field, _)| self.sees(field))
    }

    pub fn hides_a_field(&self) -> bool {
        self.fields().count() < self.record.fields.len()
    }

    /// None for a field that the caller may not see. An access field can have either spelling.
    pub fn values(&self, name: &str) -> &[Scalar] {
        let values = match Field::named(name) {
            Some(field) => self.record.fields.get(name).filter(|_| self.sees(field)),
            None if name.ends_with("_user") => self.derived.get(&name.replace("_user", "_person_ssim")),
            None if name.ends_with("_group") => self.derived.get(&format!("{name}_ssim")),
            None => self.derived.get(name),
        };
        values.map_or(&[], Vec::as_slice)
    }

    /// What a fetch or a hit gives.
    pub fn returned(&self) -> Map<String, Value> {
        let stored = self.fields().filter(|(field, _)| field.is_stored);
        let stored = stored.map(|(field, values)| (field.name.to_owned(), field.to_json(values)));
        let derived = self.derived.iter().map(|(name, values)| match name.as_str() {
            single if !single.ends_with('m') => (name.clone(), values[0].to_json()),
            _ => (name.clone(), values.iter().map(Scalar::to_json).collect()),
        });
        stored.chain(derived).collect()
    }

    /// The document with nothing in it that the caller may not see: no hidden field, no grant that
    /// is out of force, and nobody else's name unless the caller manages it.
    pub fn alone(&self) -> Document {
        let by_visibility = super::access::visibility_grants(self.visibility);
        let object = match self.held.contains("manage") {
            // A manager reads the `access` object itself, suspended grants included.
            true => AccessObject {
                visibility: Some(self.record.access.visibility),
                owners: Some(self.record.access.owners.clone()),
                grants: Some([&self.record.access.grants[..], &self.record.access.with_visibility].concat()),
            },
            false => AccessObject {
                visibility: Some(self.visibility),
                owners: None,
                grants: Some(self.grants.iter().copied().filter(|grant| !by_visibility.contains(grant)).collect()),
            },
        };
        Document {
            id: self.id.to_owned(),
            fields: self.fields().map(|(field, values)| (field.name, values.clone())).collect(),
            stated: Stated { object: Some(object), ..Stated::default() },
        }
    }
}
