//! The core's schema, as the Schema API gives it.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde_json::Value;

use crate::glob::Glob;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    String,
    Text,
    Boolean,
    Date,
    Number,
    Other,
}

/// What the schema says of a field.
#[derive(Clone, Copy)]
pub(super) struct Declared {
    pub class: Class,
    pub indexed: bool,
    pub stored: bool,
    pub has_doc_values: bool,
    pub has_many: bool,
    pub sorts_missing_last: bool,
}

pub(super) struct Schema {
    pub unique_key: String,
    fields: HashMap<String, Declared>,
    /// Longest first, which is how Solr chooses.
    dynamic: Vec<(Glob, Declared)>,
    /// Each source, and where it is copied to.
    copies: Vec<(Glob, Glob)>,
}

impl Declared {
    pub(super) fn can_be_searched(self) -> bool {
        self.indexed || self.has_doc_values
    }
}

impl Class {
    fn of(java_class: &str) -> Self {
        match java_class.rsplit('.').next().unwrap_or_default() {
            "StrField" => Self::String,
            "TextField" | "SortableTextField" => Self::Text,
            "BoolField" => Self::Boolean,
            "DatePointField" | "TrieDateField" => Self::Date,
            other if other.ends_with("PointField") || other.starts_with("Trie") => Self::Number,
            _ => Self::Other,
        }
    }
}

impl Schema {
    pub(super) fn read(schema: &Value) -> Self {
        let list = |name: &str| schema[name].as_array().into_iter().flatten();
        let text = |given: &Value| given.as_str().unwrap_or_default().to_owned();
        let has_doc_values_by_default = schema["version"].as_f64().is_some_and(|version| version > 1.65);
        let declared = |field: &Value| {
            let its_type = list("fieldTypes").find(|each| each["name"] == field["type"]).unwrap_or(&Value::Null);
            let flag = |name: &str, usual: bool| field[name].as_bool().or(its_type[name].as_bool()).unwrap_or(usual);
            let class = Class::of(&text(&its_type["class"]));
            let is_primitive = ![Class::Text, Class::Other].contains(&class);
            Declared {
                class,
                indexed: flag("indexed", true),
                stored: flag("stored", true),
                has_doc_values: flag("docValues", has_doc_values_by_default && is_primitive),
                has_many: flag("multiValued", false),
                sorts_missing_last: flag("sortMissingLast", false),
            }
        };
        let glob = |given: &Value| Glob::new(&text(given));
        let mut dynamic = Vec::from_iter(list("dynamicFields").map(|field| (glob(&field["name"]), declared(field))));
        dynamic.sort_by_key(|(pattern, _)| Reverse(pattern.literal_len()));
        Self {
            unique_key: text(&schema["uniqueKey"]),
            fields: list("fields").map(|field| (text(&field["name"]), declared(field))).collect(),
            dynamic,
            copies: list("copyFields").map(|copy| (glob(&copy["source"]), glob(&copy["dest"]))).collect(),
        }
    }

    pub(super) fn declared(&self, name: &str) -> Option<Declared> {
        let dynamic = || self.dynamic.iter().find(|(pattern, _)| pattern.matches(name)).map(|(_, declared)| declared);
        self.fields.get(name).or_else(dynamic).copied()
    }

    /// `None` unless a query can name the field.
    pub(super) fn searchable(&self, name: &str) -> Option<Declared> {
        self.declared(name).filter(|declared| declared.can_be_searched() && is_safe(name))
    }

    /// Whether a field list can name the field, and get anything for it.
    pub(super) fn is_stored(&self, name: &str) -> bool {
        is_safe(name) && self.declared(name).is_some_and(|declared| declared.stored || declared.has_doc_values)
    }

    /// The fields that Solr copies to this one.
    pub(super) fn copied_to(&self, name: &str) -> Vec<Glob> {
        let copies = self.copies.iter().filter(|(_, destination)| destination.matches(name));
        let sources = copies.map(|(source, destination)| match (source.pieces(), destination.pieces()) {
            // With a star in both, each field has a copy of its own.
            ([before, after], [start, end]) => {
                let starred = name.strip_prefix(start).and_then(|rest| rest.strip_suffix(end)).unwrap_or_default();
                Glob::from_pieces([format!("{before}{starred}{after}")])
            }
            _ => source.clone(),
        });
        sources.collect()
    }
}

/// Whether a name is only a name wherever Solr reads one. A dynamic field lets a caller make up any.
pub(super) fn is_safe(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|each| each.is_ascii_alphanumeric() || matches!(each, '_' | '-' | '.'))
        && name != "score"
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_field_takes_the_longest_pattern_and_its_types_settings() {
        let schema = Schema::read(&json!({
            "fieldTypes": [{"name": "s", "class": "solr.StrField", "stored": false}, {"name": "t", "class": "solr.TextField"}],
            "dynamicFields": [{"name": "*", "type": "t"}, {"name": "*_sim", "type": "s", "multiValued": true}],
            "copyFields": [{"source": "*_tesim", "dest": "*_sim"}, {"source": "*", "dest": "text"}],
        }));
        let facet = schema.declared("genre_sim").unwrap();
        assert!(facet.class == Class::String && facet.has_many && facet.indexed && !facet.stored);
        assert_eq!(schema.copied_to("genre_sim"), [Glob::new("genre_tesim")]);
        assert_eq!(schema.copied_to("text"), [Glob::new("*")]);
        for name in ["a v=$q}_sim", "_query_", "score", "x:[subquery]", "a,b_sim", ""] {
            assert!(schema.searchable(name).is_none(), "{name}");
        }
    }
}
