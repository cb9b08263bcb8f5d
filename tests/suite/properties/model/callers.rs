//! Who a caller is.

use std::collections::BTreeSet;
use std::net::IpAddr;

use stackgate::Caller;

use super::{Agent, Name, Time, system_time};

const COMPUTED_GROUPS: [Name; 3] = ["registered", "campus", "faculty_on_campus"];

/// What a credential and a connection say.
#[derive(Clone, Debug, Default)]
pub struct Person {
    pub user: Option<Name>,
    pub claims: Vec<Name>,
    pub address: Option<IpAddr>,
    /// The time of a preview.
    pub as_of: Option<Time>,
}

/// A person with their groups worked out.
#[derive(Debug)]
pub struct Member {
    pub user: Option<Name>,
    pub groups: BTreeSet<Name>,
}

impl Person {
    pub fn superuser() -> Self {
        Self { user: Some("root"), claims: vec!["admin"], ..Self::default() }
    }

    pub fn caller(&self) -> Caller {
        let caller = self.user.map_or_else(Caller::guest, Caller::user).with_groups(self.claims.iter().copied());
        let caller = self.as_of.map(system_time).into_iter().fold(caller, Caller::as_of);
        self.address.into_iter().fold(caller, Caller::with_address)
    }

    pub fn resolved(&self) -> Member {
        let mut groups: BTreeSet<Name> =
            self.claims.iter().copied().filter(|claim| !COMPUTED_GROUPS.contains(claim)).collect();
        let is = |user: Name| self.user == Some(user);
        // Each group is defined by those before it.
        let mut join = |group: Name, belongs: &dyn Fn(&BTreeSet<Name>) -> bool| {
            if belongs(&groups) {
                groups.insert(group);
            }
        };
        join("public", &|_| true);
        join("registered", &|_| self.user.is_some());
        join("campus", &|_| self.address.is_some_and(is_on_campus));
        join("deans", &|_| is("x,y"));
        join("faculty", &|groups| is("ann") || groups.contains("deans") || groups.contains("a b"));
        join("faculty_on_campus", &|groups| groups.contains("faculty") && groups.contains("campus"));
        join("reading_room", &|groups| groups.contains("faculty_on_campus") || groups.contains("staff"));
        Member { user: self.user, groups }
    }
}

impl Member {
    pub fn is(&self, agent: Agent) -> bool {
        match agent {
            Agent::User(name) => self.user == Some(name),
            Agent::Group(name) => self.groups.contains(name),
        }
    }

    pub fn is_superuser(&self) -> bool {
        self.user.is_some() && self.groups.contains("admin")
    }
}

fn is_on_campus(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => matches!(address.octets(), [192, 0, 2, 0..=127] | [198, 51, 100, 10..=20]),
        IpAddr::V6(address) => match address.to_ipv4_mapped() {
            Some(mapped) => is_on_campus(mapped.into()),
            None => matches!(address.segments(), [0x2001, 0xdb8, 0, ..]),
        },
    }
}
