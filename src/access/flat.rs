//! The names of the flat access fields: `<role>_access_group` and its kin.

use serde::Deserialize;

use super::{AgentKind, Policy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Spelling {
    /// `read_access_group`, `read_access_user`
    Bare,
    /// `read_access_group_ssim`, `read_access_person_ssim`
    Samvera,
}

/// The users, or the groups, that hold one role.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FlatField {
    pub role: String,
    pub kind: AgentKind,
}

const ENDINGS: [(&str, AgentKind); 6] = [
    ("_access_group", AgentKind::Group),
    ("_access_group_ssim", AgentKind::Group),
    ("_access_user", AgentKind::User),
    ("_access_user_ssim", AgentKind::User),
    ("_access_person", AgentKind::User),
    ("_access_person_ssim", AgentKind::User),
];

impl FlatField {
    /// Reads a name of this shape, whether or not its role is defined.
    pub(crate) fn parse(name: &str) -> Option<Self> {
        ENDINGS
            .iter()
            .find_map(|(ending, kind)| Some(Self { role: name.strip_suffix(ending)?.to_owned(), kind: *kind }))
    }

    /// One for the groups and one for the users of each role.
    pub(crate) fn all(policy: &Policy) -> impl Iterator<Item = Self> {
        policy.role_names().flat_map(|role| AgentKind::BOTH.map(|kind| Self { role: role.to_owned(), kind }))
    }

    pub(crate) fn name(&self, spelling: Spelling) -> String {
        let ending = match (spelling, self.kind) {
            (Spelling::Bare, AgentKind::Group) => "_access_group",
            (Spelling::Bare, AgentKind::User) => "_access_user",
            (Spelling::Samvera, AgentKind::Group) => "_access_group_ssim",
            (Spelling::Samvera, AgentKind::User) => "_access_person_ssim",
        };
        format!("{}{ending}", self.role)
    }

    /// Every name that means this field.
    pub(crate) fn aliases(&self) -> impl Iterator<Item = String> {
        ENDINGS.iter().filter(|(_, kind)| *kind == self.kind).map(|(ending, _)| format!("{}{ending}", self.role))
    }
}
