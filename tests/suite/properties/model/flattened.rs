//! What a caller sees of a tree, said without the tree.

use super::{Agent, CONTAINER_GROUPS, Change, Fields, Grant, Holding, Model, Person, Setting, Sight, Term};

impl Model {
    /// The changes that make the smaller index. A hidden document that the person can deposit in is
    /// there as a blank one, since they may learn that much.
    pub fn flattened(&self, person: &Person) -> Vec<(String, Change)> {
        let mut changes = Vec::from_iter(self.sights(person).iter().flat_map(|sight| self.alone(person, sight)));
        for (id, record) in &self.records {
            let held = self.held(&person.resolved(), record);
            if let Some(user) = person.user.filter(|_| held.contains("deposit") && !held.contains("discover")) {
                let term =
                    Term { grant: Grant { agent: Agent::User(user), role: "deposit" }, applies: "here", until: None };
                changes.push((
                    id.clone(),
                    Change::Put(Fields::new(), Setting { terms: Some(vec![term]), ..Setting::default() }),
                ));
            }
        }
        changes
    }

    /// The changes that make a document with no more than the caller may see: no ancestor, template,
    /// ended period, hidden field or grant that is out of force.
    fn alone(&self, person: &Person, sight: &Sight<'_>) -> Vec<(String, Change)> {
        let (member, record, id) = (person.resolved(), sight.record, sight.id.to_owned());
        let is_theirs_here = |grant: Grant| self.is_theirs(&member, record, Holding { grant, height: 0 });
        let by_visibility = super::access::visibility_grants(sight.visibility).len();
        let (mut own, mut inherited) = (Vec::new(), Vec::new());
        for holding @ Holding { grant, .. } in self.holdings(record).into_iter().skip(by_visibility) {
            let is_theirs = self.is_theirs(&member, record, holding);
            // These two would mean something else on the document itself, so a blank parent holds them.
            let must_inherit = self.is_suspended(record, grant) || is_theirs != is_theirs_here(grant);
            let (terms, applies) = if must_inherit { (&mut inherited, "below") } else { (&mut own, "here") };
            terms.extend((is_theirs || sight.held.contains("manage")).then_some(Term { grant, applies, until: None }));
        }
        own.extend(sight.only_below.iter().map(|&grant| Term { grant, applies: "below", until: None }));
        let (embargo, lease) = (self.embargo(record), self.lease(record));
        let parent = (!inherited.is_empty()).then(|| format!("above {id}"));
        let setting = Setting {
            // The visibility comes second, since a new lease must differ from it.
            visibility: Some("parent"),
            terms: Some(own),
            parent: Some(parent.clone()),
            embargo: Some(embargo),
            lease: Some(lease),
            ..Setting::default()
        };
        let fields = sight.fields().map(|(field, values)| (field.name, values.clone())).collect();
        let visibility = Some(if embargo.or(lease).is_some() { record.access.visibility } else { sight.visibility });
        let patch = Change::PatchAccess(Setting { visibility, ..Setting::default() });
        let mut changes = vec![(id.clone(), Change::Put(fields, setting)), (id.clone(), patch)];
        let blank = Change::Put(Fields::new(), Setting { terms: Some(inherited), ..Setting::default() });
        changes.extend(parent.map(|parent| (parent, blank)));
        // Not `public`, since scores depend on what a guest sees.
        let groups = ["campus", "faculty", "staff"].map(Agent::Group).into_iter().filter(|group| member.is(*group));
        let members = Vec::from_iter(groups.chain(member.user.map(Agent::User)));
        for name in CONTAINER_GROUPS {
            let agent = Agent::Group(name);
            if !member.is(agent) && is_theirs_here(Grant { agent, role: "read" }) {
                changes.push((id.clone(), Change::Group(name, Some(members.clone()))));
            }
        }
        changes
    }
}
