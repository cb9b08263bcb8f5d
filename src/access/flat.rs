//! The names of the flat access fields: `<role>_access_group` and its kin.

use serde::Deserialize;

use super::{AgentKind, Applies, Policy};

const INHERITABLE: &str = "inheritable_";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Spelling {
    /// `read_access_group`, `read_access_user`
    Bare,
    /// `read_access_group_ssim`, `read_access_person_ssim`
    Samvera,
}

/// The users, or the groups, that hold one role.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FlatField {
    pub role: String,
    pub kind: AgentKind,
    /// Hydra's `inheritable_` fields, whose grants apply only below.
    pub is_inheritable: bool,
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
        let (is_inheritable, name) = name.strip_prefix(INHERITABLE).map_or((false, name), |rest| (true, rest));
        let (role, kind) = ENDINGS.iter().find_map(|(ending, kind)| Some((name.strip_suffix(ending)?, *kind)))?;
        Some(Self { role: role.to_owned(), kind, is_inheritable })
    }

    pub(crate) fn all(policy: &Policy) -> impl Iterator<Item = Self> {
        let kinds =
            [false, true].into_iter().flat_map(|is_inheritable| AgentKind::NAMED.map(|kind| (kind, is_inheritable)));
        kinds.flat_map(|(kind, is_inheritable)| {
            policy.role_names().map(move |role| Self { role: role.to_owned(), kind, is_inheritable })
        })
    }

    pub(crate) fn applies(&self) -> Applies {
        if self.is_inheritable { Applies::Below } else { Applies::Here }
    }

    pub(crate) fn name(&self, spelling: Spelling) -> String {
        let ending = match (spelling, self.kind == AgentKind::Group) {
            (Spelling::Bare, true) => "_access_group",
            (Spelling::Bare, false) => "_access_user",
            (Spelling::Samvera, true) => "_access_group_ssim",
            (Spelling::Samvera, false) => "_access_person_ssim",
        };
        self.with_ending(ending)
    }

    /// Every name that means this field.
    pub(crate) fn aliases(&self) -> impl Iterator<Item = String> {
        ENDINGS.iter().filter(|(_, kind)| *kind == self.kind).map(|(ending, _)| self.with_ending(ending))
    }

    fn with_ending(&self, ending: &str) -> String {
        format!("{}{}{ending}", if self.is_inheritable { INHERITABLE } else { "" }, self.role)
    }
}
