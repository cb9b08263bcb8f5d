//! Access objects with dates and a place in a tree, templates, and the groups of containers.

use super::Generator;
use super::callers::USERS;
use crate::properties::model::{
    Agent, CONTAINER_GROUPS, Change, DEADLINES, Grant, Name, Period, Setting, Template, Term,
};

impl Generator {
    /// It always states a visibility, so a new admin set does not open its document.
    pub(super) fn whole_setting(&mut self) -> Setting {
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

    pub(super) fn placed_setting(&mut self) -> Setting {
        let parent = self.maybe(85, |this| Some(if this.chance(85) { this.container() } else { this.id() }));
        Setting { parent, templates: self.maybe(30, Self::template_names), ..self.whole_setting() }
    }

    pub(super) fn partial_setting(&mut self) -> Setting {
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

    pub(super) fn period(&mut self, usually: Name) -> Period {
        Period { until: self.pick(&DEADLINES), during: self.maybe(45, Self::visibility).unwrap_or(usually) }
    }

    fn term(&mut self) -> Term {
        let grant = self.grant();
        let agent = self.maybe(20, |this| Agent::Group(this.pick(&CONTAINER_GROUPS))).unwrap_or(grant.agent);
        let applies = self.pick(&["here", "below", "both", "both"]);
        Term { grant: Grant { agent, ..grant }, applies, until: self.maybe(30, |this| this.pick(&DEADLINES)) }
    }

    pub(super) fn template(&mut self) -> Template {
        let mut participants =
            self.several(1, 4, |this| (this.grant().agent, this.pick(&["manage", "deposit", "view"])));
        participants.retain(|each| !matches!(each, (Agent::Group("public" | "registered"), "manage")));
        Template { kind: self.pick(&["admin_set", "collection"]), participants }
    }

    pub(super) fn template_names(&mut self) -> Vec<String> {
        let mut names = self.several(0, 2, Self::template_id);
        names.dedup();
        names
    }

    pub(super) fn definition(&mut self) -> Change {
        let place = self.random.usize(..CONTAINER_GROUPS.len());
        let mut members = self.several(1, 3, |this| Agent::User(this.pick_early(&USERS)));
        members.extend(self.maybe(40, |this| Agent::Group(this.pick(&["campus", "faculty", "staff"]))));
        members.extend((place > 0 && self.chance(50)).then_some(Agent::Group(CONTAINER_GROUPS[0])));
        Change::Group(CONTAINER_GROUPS[place], self.chance(85).then_some(members))
    }
}
