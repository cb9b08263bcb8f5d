//! Trees of documents, and changes to them.

use super::callers::USERS;
use super::{Generator, id};
use crate::properties::model::{Agent, Change, Fields, Grant, Model, Person, Setting, Term};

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
        match self.random.u8(..22) {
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
            15 | 16 => self.move_by_user(model),
            _ => (target, Change::PatchAccess(self.partial_setting())),
        }
    }

    pub fn template_id(&mut self) -> String {
        id(self.random.usize(..TEMPLATES))
    }

    /// Mostly of something that the user manages.
    fn move_by_user(&mut self, model: &Model) -> (String, Change) {
        let author = Person { user: Some(self.pick_early(&USERS)), ..self.person() };
        let mut sights = model.sights(&author);
        sights.retain(|sight| sight.held.contains("manage") || self.chance(15));
        let target = self.random.choice(&sights).map_or_else(|| self.id(), |sight| sight.id.to_owned());
        let parent = self.random.choice(&sights).filter(|_| self.chance(60)).map(|sight| sight.id.to_owned());
        let parent = Some(parent.or_else(|| self.maybe(85, Self::container)));
        (target, Change::Move(author, Setting { parent, ..Setting::default() }))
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
}
