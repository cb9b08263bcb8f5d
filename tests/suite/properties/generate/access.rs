//! Access data, in each of its spellings.

use super::Generator;
use super::callers::{GROUPS, USERS};
use crate::properties::model::{Access, AccessObject, Agent, Grant, Name, Patch, ROLES, Spelling, Stated};

/// The first two give something to `public`.
const VISIBILITIES: [Name; 6] = ["open", "listed", "restricted", "authenticated", "campus", "internal"];

impl Generator {
    pub(super) fn stated(&mut self) -> Stated {
        let (object, flat, label) = match self.random.u8(..20) {
            0 => (false, false, false),
            1..=7 => (true, false, false),
            8..=12 => (false, true, false),
            13..=14 => (false, false, true),
            15..=16 => (true, true, false),
            17..=18 => (false, true, true),
            _ => (true, self.random.bool(), true),
        };
        Stated {
            object: object.then(|| self.access_object(75)),
            flat: if flat { self.flat_grants() } else { Vec::new() },
            label: label.then(|| self.visibility()),
        }
    }

    /// `percent` is the chance of each key.
    pub(super) fn access_object(&mut self, percent: u8) -> AccessObject {
        AccessObject {
            visibility: self.maybe(percent, Self::visibility),
            owners: self.maybe(percent, |this| this.several(0, 2, |this| this.pick_early(&USERS))),
            grants: self.maybe(percent, |this| this.several(0, 4, Self::grant)),
        }
    }

    pub(super) fn patch(&mut self, current: Option<&Access>) -> Patch {
        let mut remove = current.map(Access::recorded).unwrap_or_default();
        remove.retain(|_| self.chance(30));
        remove.extend(self.maybe(10, Self::grant));
        Patch { set: self.access_object(20), remove, add: self.several(0, 2, Self::grant) }
    }

    pub(super) fn visibility(&mut self) -> Name {
        match (self.has_public, self.chance(40)) {
            (true, true) => "open",
            (true, false) => self.pick(&VISIBILITIES),
            (false, _) => self.pick(&VISIBILITIES[2..]),
        }
    }

    pub(super) fn grant(&mut self) -> Grant {
        let agent = if self.chance(35) { Agent::User(self.pick_early(&USERS)) } else { self.group(&GROUPS) };
        let role = if self.chance(30) { self.pick(&["read", "edit", "discover"]) } else { self.pick(&ROLES).0 };
        Grant { agent, role }
    }

    pub(super) fn spelling(&mut self) -> Spelling {
        self.pick(&[Spelling::Bare, Spelling::Samvera])
    }

    fn flat_grants(&mut self) -> Vec<(Spelling, Grant)> {
        let mut grants = self.several(1, 3, Self::grant);
        for percent in [65, 10] {
            grants.extend(self.maybe(percent, |this| Grant {
                agent: this.group(&["public", "registered", "campus"]),
                role: this.pick_early(&["read", "download"]),
            }));
        }
        let usual = self.spelling();
        grants.into_iter().map(|grant| (self.maybe(10, Self::spelling).unwrap_or(usual), grant)).collect()
    }

    fn group(&mut self, choices: &[Name]) -> Agent {
        match self.pick_early(choices) {
            "public" if !self.has_public => self.group(choices),
            name => Agent::Group(name),
        }
    }
}
