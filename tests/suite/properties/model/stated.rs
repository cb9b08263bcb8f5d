//! Access as a writer spells it, and the JSON that is sent.

use serde_json::{Map, Value, json};

use super::{Agent, Field, Fields, Grant, Name, VISIBILITY};

#[derive(Clone, Debug)]
pub struct Document {
    pub id: String,
    pub fields: Fields,
    pub stated: Stated,
}

#[derive(Clone, Debug, Default)]
pub struct Stated {
    pub object: Option<AccessObject>,
    pub flat: Vec<(Spelling, Grant)>,
    pub label: Option<Name>,
}

#[derive(Clone, Debug, Default)]
pub struct AccessObject {
    pub visibility: Option<Name>,
    pub owners: Option<Vec<Name>>,
    pub grants: Option<Vec<Grant>>,
}

#[derive(Clone, Debug, Default)]
pub struct Patch {
    pub set: AccessObject,
    pub remove: Vec<Grant>,
    pub add: Vec<Grant>,
}

#[derive(Clone, Copy, Debug)]
pub enum Spelling {
    Bare,
    Samvera,
}

impl Spelling {
    pub fn field(self, Grant { agent, role }: Grant) -> String {
        match (self, agent) {
            (Self::Bare, Agent::User(_)) => format!("{role}_access_user"),
            (Self::Bare, Agent::Group(_)) => format!("{role}_access_group"),
            (Self::Samvera, Agent::User(_)) => format!("{role}_access_person_ssim"),
            (Self::Samvera, Agent::Group(_)) => format!("{role}_access_group_ssim"),
        }
    }
}

impl Document {
    pub fn to_json(&self) -> Value {
        let mut json = Map::from_iter([("id".to_owned(), self.id.as_str().into())]);
        for (name, values) in &self.fields {
            json.insert(name.to_string(), Field::named(name).unwrap().to_json(values));
        }
        for (spelling, grant) in &self.stated.flat {
            let names = json.entry(spelling.field(*grant)).or_insert(json!([]));
            names.as_array_mut().unwrap().push(grant.agent.name().into());
        }
        json.extend(self.stated.label.map(|label| (VISIBILITY.to_owned(), label.into())));
        json.extend(self.stated.object.as_ref().map(|object| ("access".to_owned(), object.to_json())));
        json.into()
    }
}

impl AccessObject {
    pub fn to_json(&self) -> Value {
        let owners = |owners: &[Name]| if let [only] = owners { json!(only) } else { json!(owners) };
        let keys = [
            ("visibility", self.visibility.map(Value::from)),
            ("owner", self.owners.as_deref().map(owners)),
            ("grants", self.grants.as_deref().map(grants_json)),
        ];
        keys.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }
}

impl Patch {
    pub fn to_json(&self) -> Value {
        let mut json = self.set.to_json();
        for (key, grants) in [("remove", &self.remove), ("add", &self.add)] {
            if !grants.is_empty() {
                json[key] = grants_json(grants);
            }
        }
        json
    }
}

fn grants_json(grants: &[Grant]) -> Value {
    let each = grants.iter().map(|Grant { agent, role }| match agent {
        Agent::User(name) => json!({"user": name, "role": role}),
        Agent::Group(name) => json!({"group": name, "role": role}),
    });
    each.collect()
}
