//! The fields that documents can have, and the words in them.

use std::collections::BTreeMap;

use serde_json::Value;

use super::Name;

pub const SUPPRESSED: Name = "suppressed_bsi";
pub const VISIBILITY: Name = "visibility_ssi";

/// Each list is the forms of one English stem.
pub const WORDS: [&[&str]; 10] = [
    &["kelp"],
    &["map", "maps", "mapping"],
    &["otter", "otters"],
    &["forest", "forests"],
    &["survey", "surveys", "surveyed"],
    &["marsh"],
    &["library", "libraries"],
    &["surf"],
    &["ferry", "ferries"],
    &["keel"],
];

pub type Fields = BTreeMap<Name, Vec<Scalar>>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scalar {
    Text(String),
    Number(i64),
    Flag(bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Stemmed,
    Unstemmed,
    Exact,
    Number,
    Flag,
}

#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub kind: Kind,
    pub needs: Name,
    pub is_stored: bool,
    pub most_values: usize,
    /// The share of documents that have it.
    pub percent: u8,
}

const fn field(name: Name, kind: Kind, needs: Name, most_values: usize, percent: u8) -> Field {
    Field { name, kind, needs, is_stored: true, most_values, percent }
}

pub static FIELDS: [Field; 17] = [
    field("title_tesim", Kind::Stemmed, "discover", 2, 90),
    field("creator_tsim", Kind::Unstemmed, "discover", 2, 40),
    field("description_tesim", Kind::Stemmed, "read_metadata", 2, 50),
    field("notes_tsim", Kind::Unstemmed, "read_metadata", 2, 25),
    field("provenance", Kind::Stemmed, "read_metadata", 2, 10),
    field("errata_tesim", Kind::Stemmed, "read_metadata", 1, 3),
    Field { is_stored: false, ..field("all_text_timv", Kind::Unstemmed, "read_files", 2, 40) },
    field("all_text_tesi", Kind::Stemmed, "read_files", 1, 25),
    field("donor_note_tesim", Kind::Stemmed, "manage", 1, 25),
    field("audit_note_tsim", Kind::Unstemmed, "audit", 1, 15),
    field("resource_type_ssim", Kind::Exact, "discover", 2, 60),
    field("subject_ssim", Kind::Exact, "read_metadata", 3, 70),
    Field { is_stored: false, ..field("shelf_si", Kind::Exact, "read_metadata", 1, 40) },
    field("donor_name_ssi", Kind::Exact, "manage", 1, 40),
    field("date_isi", Kind::Number, "discover", 1, 60),
    field("year_isim", Kind::Number, "read_metadata", 2, 70),
    field(SUPPRESSED, Kind::Flag, "discover", 1, 15),
];

impl Field {
    pub fn named(name: &str) -> Option<&'static Self> {
        FIELDS.iter().find(|field| field.name == name)
    }

    pub fn has_words(&self) -> bool {
        matches!(self.kind, Kind::Stemmed | Kind::Unstemmed)
    }

    pub fn needs_to_change(&self) -> Name {
        if self.name.starts_with("all_text_") { "update_files" } else { "update_metadata" }
    }

    pub fn is_same_word(&self, one: &str, other: &str) -> bool {
        let is_same_stem = || WORDS.iter().any(|forms| forms.contains(&one) && forms.contains(&other));
        one == other || (self.kind == Kind::Stemmed && is_same_stem())
    }

    pub fn to_json(&self, values: &[Scalar]) -> Value {
        match values {
            [only] if self.most_values == 1 => only.to_json(),
            several => several.iter().map(Scalar::to_json).collect(),
        }
    }
}

impl Scalar {
    pub fn to_json(&self) -> Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Number(number) => (*number).into(),
            Self::Flag(flag) => (*flag).into(),
        }
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }
}

impl From<&str> for Scalar {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}
