//! Trees, dates, templates and container groups, and changes to them.

use super::callers::USERS;
use super::{Generator, id};
use crate::properties::model::{
    Agent, CONTAINER_GROUPS, Change, DEADLINES, Fields, Grant, Model, Name, Period, Person, Setting, Template, Term,
};

/// The first containers are the ones that carry templates.
const TEMPLATES: usize = 3;

impl Generator {
    /// Makes the first `containers` ids the usual parents, and lets searches name the fields of dates.
    pub fn with_trees(self, containers: usize) -> Self {
        Self { containers, ..self }
    }

    pub fn container(&mut self) -> String {
        id(self.random.usize(..self.containers))
    }

    /// Every id in random order, and so many children before their parents; then templates and groups.
    pub fn forest(&mut self) -> Vec<(String, Change)> {
        let mut changes = Vec::from_iter((0..self.documents).map(|number| {
            let parent = self.maybe(90, |this| id(this.random.usize(..number.clamp(1, this.containers))));
            let setting = Setting { parent: parent.filter(|_| number > 0).map(Some), ..self.whole_setting() };
            (id(number), Change::Put(self.fields(), setting))
        }));
        self.random.shuffle(&mut changes);
        changes.extend((0..TEMPLATES).map(|number| (id(number), Change::Template(Some(self.template())))));
        changes.extend((0..self.containers / 2).map(|_| (self.container(), self.definition())));
        for _ in 0..self.documents / 3 {
            let templates = Some(self.template_names());
            changes.push((self.id(), Change::PatchAccess(Setting { templates, ..Setting::default() })));
        }
        changes
    }

    /// One tree, mostly private, whose top gives to `bob` and whose other containers each give to `staff`.
    pub fn large_tree(&mut self) -> Vec<(String, Change)> {
        let below = |agent, role| Term { grant: Grant { agent, role }, applies: "below", until: None };
        let each = (0..self.documents).map(|number| {
            let terms = match number {
                0 => vec![below(Agent::User("bob"), "read"), below(Agent::User("Ann"), "edit")],
                _ => vec![below(Agent::Group("staff"), "metadata_reader")],
            };
            let setting = match number < self.containers {
                true => Setting { visibility: Some("campus"), terms: Some(terms), ..Setting::default() },
                false if self.chance(8) => self.whole_setting(),
                false => Setting { visibility: Some("parent"), ..Setting::default() },
            };
            let choices = if number < self.containers { number.min(4) } else { self.containers };
            let parent = (number > 0).then(|| id(self.random.usize(..choices)));
            (id(number), Change::Put(self.fields(), Setting { parent: Some(parent), ..setting }))
        });
        each.collect()
    }

    /// A change to what passes through a document, which leaves every grant as it is.
    pub fn reshaping(&mut self) -> Change {
        let nothing = Setting::default();
        Change::PatchAccess(match self.random.u8(..4) {
            0 => Setting { is_root: Some(self.chance(60)), ..nothing },
            1 => Setting { embargo: Some(self.maybe(80, |this| this.period("restricted"))), ..nothing },
            _ => Setting { parent: Some(self.maybe(85, Self::container)), ..nothing },
        })
    }

    pub fn change(&mut self, model: &Model) -> (String, Change) {
        let target = if self.chance(55) { self.container() } else { self.id() };
        match self.random.u8(..20) {
            _ if !model.records.contains_key(&target) && self.chance(85) => {
                (target, Change::Put(self.fields(), self.placed_setting()))
            }
            0 | 1 => (target, Change::Delete),
            2 | 3 => (target, Change::Put(self.fields(), self.placed_setting())),
            4 => (target, Change::SetAccess(self.placed_setting())),
            5..=8 => (target, self.reshaping()),
            9 | 10 => (self.template_id(), Change::Template(self.maybe(90, Self::template))),
            11 | 12 => (self.container(), self.definition()),
            13 | 14 => self.deposit(),
            _ => (target, Change::PatchAccess(self.partial_setting())),
        }
    }

    pub fn template_id(&mut self) -> String {
        id(self.random.usize(..TEMPLATES))
    }

    fn deposit(&mut self) -> (String, Change) {
        let author = Person { user: Some(self.pick_early(&USERS)), ..self.person() };
        let (parent, templates) = (self.maybe(60, |this| Some(this.container())), self.maybe(60, Self::template_names));
        let setting = Setting { visibility: Some(self.visibility()), parent, templates, ..Setting::default() };
        let mut fields = self.fields();
        fields.retain(|name, _| name.starts_with("title"));
        (format!("deposit-{}", self.random.u64(..)), Change::Deposit(author, fields, setting))
    }

    fn fields(&mut self) -> Fields {
        self.document("").fields
    }

    /// It always states a visibility, so a new admin set does not open its document.
    fn whole_setting(&mut self) -> Setting {
        let visibility = self.tree_visibility();
        Setting {
            visibility: Some(visibility),
            owners: self.maybe(35, |this| this.several(1, 2, |this| this.pick_early(&USERS))),
            terms: self.maybe(80, |this| this.several(1, 3, Self::term)),
            is_root: self.maybe(20, |this| this.chance(75)),
            embargo: self.maybe(28, |this| Some(this.period("restricted"))),
            lease: self.maybe(28, |this| this.period("open")).filter(|lease| lease.during != visibility).map(Some),
            ..Setting::default()
        }
    }

    fn placed_setting(&mut self) -> Setting {
        let parent = self.maybe(85, |this| Some(if this.chance(85) { this.container() } else { this.id() }));
        Setting { parent, templates: self.maybe(30, Self::template_names), ..self.whole_setting() }
    }

    fn partial_setting(&mut self) -> Setting {
        Setting {
            visibility: self.maybe(25, Self::tree_visibility),
            owners: self.maybe(20, |this| this.several(0, 2, |this| this.pick_early(&USERS))),
            terms: self.maybe(35, |this| this.several(0, 3, Self::term)),
            embargo: self.maybe(25, |this| this.maybe(70, |this| this.period("restricted"))),
            lease: self.maybe(25, |this| this.maybe(70, |this| this.period("open"))),
            templates: self.maybe(35, Self::template_names),
            ..Setting::default()
        }
    }

    fn tree_visibility(&mut self) -> Name {
        match self.random.u8(..10) {
            0..=2 => "parent",
            3..=5 => "restricted",
            _ => self.visibility(),
        }
    }

    fn period(&mut self, usually: Name) -> Period {
        Period { until: self.pick(&DEADLINES), during: self.maybe(45, Self::visibility).unwrap_or(usually) }
    }

    fn term(&mut self) -> Term {
        let grant = self.grant();
        let agent = self.maybe(20, |this| Agent::Group(this.pick(&CONTAINER_GROUPS))).unwrap_or(grant.agent);
        let applies = self.pick(&["here", "below", "both", "both"]);
        Term { grant: Grant { agent, ..grant }, applies, until: self.maybe(30, |this| this.pick(&DEADLINES)) }
    }

    fn template(&mut self) -> Template {
        let mut participants =
            self.several(1, 4, |this| (this.grant().agent, this.pick(&["manage", "deposit", "view"])));
        participants.retain(|each| !matches!(each, (Agent::Group("public" | "registered"), "manage")));
        Template { kind: self.pick(&["admin_set", "collection"]), participants }
    }

    fn template_names(&mut self) -> Vec<String> {
        let mut names = self.several(0, 2, Self::template_id);
        names.dedup();
        names
    }

    fn definition(&mut self) -> Change {
        let place = self.random.usize(..CONTAINER_GROUPS.len());
        let mut members = self.several(1, 3, |this| Agent::User(this.pick_early(&USERS)));
        members.extend(self.maybe(40, |this| Agent::Group(this.pick(&["campus", "faculty", "staff"]))));
        members.extend((place > 0 && self.chance(50)).then_some(Agent::Group(CONTAINER_GROUPS[0])));
        Change::Group(CONTAINER_GROUPS[place], self.chance(85).then_some(members))
    }
}
