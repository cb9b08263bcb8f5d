//! What a field's name means: its type, how its text is analysed, and the permission it needs.

pub(crate) mod analysis;
pub(crate) mod date;
mod near_miss;
pub(crate) mod plurals;
mod schema;
pub(crate) mod value;

use serde::Deserialize;

pub(crate) use near_miss::words;
pub(crate) use schema::{FieldRule, FieldSchema};

use crate::access::{DatedField, FlatField, Permission, PermissionSet};

pub(crate) const ID_FIELD: &str = "id";
/// The key under which a line of an export holds what no push can say.
pub(crate) const STORED_KEY: &str = "_stackgate";
pub(crate) const VERSION_FIELD: &str = "_version_";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum FieldKind {
    Text,
    English,
    String,
    /// Exact when the query names the field, and found by its words when it does not.
    StringWithWords,
    /// One folded token, for sorting.
    SortKey,
    Integer,
    Float,
    Date,
    Boolean,
    /// Compared byte for byte.
    #[serde(skip)]
    Id,
    /// No known suffix: searched as English, and faceted, sorted and ranged on as given.
    #[serde(skip)]
    Untyped,
}

impl FieldKind {
    pub(crate) fn has_words(self) -> bool {
        matches!(self, Self::Text | Self::English | Self::StringWithWords | Self::Untyped)
    }

    pub(crate) fn is_stemmed(self) -> bool {
        matches!(self, Self::English | Self::StringWithWords | Self::Untyped)
    }

    pub(crate) fn is_string(self) -> bool {
        !matches!(self, Self::Integer | Self::Float | Self::Date | Self::Boolean)
    }

    pub(crate) fn has_values(self) -> bool {
        !matches!(self, Self::Text | Self::English)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct FieldType {
    #[serde(rename = "type")]
    pub kind: FieldKind,
    #[serde(default = "yes")]
    pub stored: bool,
    #[serde(default = "yes")]
    pub indexed: bool,
    #[serde(default)]
    pub multiple: bool,
}

fn yes() -> bool {
    true
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FieldUse {
    Ordinary,
    /// Read into the document's access, and answered from it.
    Holders(FlatField),
    /// `visibility_ssi`, likewise.
    Visibility,
    /// The fields of embargoes and leases, likewise.
    Dated(DatedField),
    /// Looks like access data but cannot be understood; holds the reason.
    Refused(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: String,
    pub used_as: FieldUse,
    /// Why no write may have it. What is already stored under the name is served as any other field is.
    pub objection: Option<String>,
    pub kind: FieldKind,
    /// Also true of a string that is copied to a catch-all field.
    pub has_indexed_words: bool,
    pub stored: bool,
    pub indexed: bool,
    pub multiple: bool,
    /// All of these are needed to see the field. Always holds or implies `discover`.
    pub requires: PermissionSet,
    /// The weight of a match. At 0 the field is searched only when a query names it.
    pub boost: f32,
}

impl Field {
    /// Whether a search for words in `named`, or in any field if `None`, covers this one.
    /// A name with no suffix covers each suffix, so `title:` searches `title_tesim`.
    pub(crate) fn is_searched_by(&self, named: Option<&Self>) -> bool {
        let Some(named) = named else {
            return self.kind.has_words() && self.boost > 0.0;
        };
        let has_stem = || {
            self.kind.has_words()
                && self.kind != FieldKind::Untyped
                && self.name.rsplit_once('_').is_some_and(|(stem, _)| stem == named.name)
        };
        self.name == named.name || (named.kind == FieldKind::Untyped && has_stem())
    }

    /// Whether it is read into the document's access, and not stored as a field.
    pub(crate) fn is_access(&self) -> bool {
        matches!(self.used_as, FieldUse::Holders(_) | FieldUse::Visibility | FieldUse::Dated(_))
    }

    pub(crate) fn update_permission(&self) -> Permission {
        match self.name.starts_with("all_text") || self.requires.has(Permission::READ_FILES) {
            true => Permission::UPDATE_FILES,
            false => Permission::UPDATE_METADATA,
        }
    }
}
