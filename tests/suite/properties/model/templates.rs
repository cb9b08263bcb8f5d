//! What a permission template gives on its container and to its works.

use serde_json::{Value, json};

use super::{Agent, Grant, Name, Record};

#[derive(Clone, Debug)]
pub struct Template {
    pub kind: Name,
    /// Each with `manage`, `deposit` or `view`.
    pub participants: Vec<(Agent, Name)>,
}

impl Template {
    /// With the participants that it gains when the indexer sets it on `container`.
    pub fn completed(&self, container: &Record) -> Self {
        let mut participants = self.participants.clone();
        participants.push((Agent::Group("admin"), "manage"));
        if container.standing.template.is_none() {
            participants.extend(container.access.owners.iter().map(|owner| (Agent::User(owner), "manage")));
            if self.kind == "admin_set" && participants.iter().all(|(_, access)| *access != "deposit") {
                participants.push((Agent::Group("registered"), "deposit"));
            }
        }
        Self { kind: self.kind, participants }
    }

    pub fn on_container(&self) -> Vec<Grant> {
        let mut grants = self.grants(|access| match (self.kind, access) {
            (_, "manage") => &["edit"],
            ("collection", "deposit") => &["read", "deposit"],
            ("collection", _) => &["read"],
            (_, "deposit") => &["deposit"],
            _ => &[],
        });
        grants.retain(|grant| !matches!(grant, Grant { agent: Agent::Group("public" | "registered"), role: "read" }));
        grants
    }

    pub fn on_work(&self) -> Vec<Grant> {
        self.grants(|access| match access {
            "manage" => &["edit"],
            "view" => &["read"],
            _ => &[],
        })
    }

    fn grants(&self, roles: impl Fn(Name) -> &'static [Name]) -> Vec<Grant> {
        let each = self.participants.iter();
        each.flat_map(|&(agent, access)| roles(access).iter().map(move |role| Grant { agent, role })).collect()
    }

    pub fn to_json(&self) -> Value {
        let each = self.participants.iter().map(|(agent, access)| json!({agent.key(): agent.name(), "access": access}));
        json!({"kind": self.kind, "participants": Vec::from_iter(each)})
    }
}
