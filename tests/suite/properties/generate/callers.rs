//! Names, and the people who hold them.

use super::Generator;
use crate::properties::model::{Name, Person};

/// Several are also the names of groups.
pub(super) const USERS: [Name; 9] = ["ann", "bob", "staff", "x,y", "Ann", "*", "admin", "public", ") OR ("];
pub(super) const GROUPS: [Name; 16] = [
    "staff",
    "faculty",
    "registered",
    "a b",
    "campus",
    "public",
    "faculty_on_campus",
    "x,y",
    "reading_room",
    "admin[dev:1]",
    "*",
    ") OR (",
    "deans",
    "ann",
    "Staff",
    "a",
];
/// Each side of each edge of the campus networks.
const ADDRESSES: [&str; 12] = [
    "192.0.2.0",
    "192.0.2.127",
    "192.0.2.128",
    "198.51.100.9",
    "198.51.100.10",
    "198.51.100.20",
    "198.51.100.21",
    "2001:db8::1",
    "2001:db8:1::",
    "::ffff:192.0.2.7",
    "::ffff:192.0.2.200",
    "::192.0.2.7",
];

impl Generator {
    pub fn person(&mut self) -> Person {
        if self.chance(10) {
            return Person::default();
        }
        let mut claims = self.several(0, 3, |this| this.pick(&GROUPS));
        claims.extend(self.chance(10).then_some("admin"));
        Person {
            user: self.maybe(75, |this| this.pick_early(&USERS)),
            claims,
            address: self.maybe(60, |this| this.pick(&ADDRESSES).parse().unwrap()),
            as_of: None,
        }
    }
}
