//! A file of real records, put into Hyrax's fields so that one Solr schema serves for any.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::Path;

use icu_normalizer::ComposingNormalizerBorrowed;
use regex::Regex;
use serde_json::Value;

use crate::Outcome;
use crate::catalogue::{Catalogue, Form, People, READ_GROUPS, Record, each, texts};
use crate::shared::seeded::USERS;

const HYRAX_FIELD: &str = "^id$|_((te?|s|[ilf]t?|dbt?|dtt?)(im?|si?m?)|b(i|si?))$";
const ACCESS_FIELD: &str = "_access_(group|person)_ssim$";
const SEARCHED: [&str; 4] = ["title", "description", "subject", "creator"];
/// Solr adds these to its answers.
const NOT_THE_RECORDS: [&str; 2] = ["_version_", "score"];
const FACETS: usize = 6;
const LONGEST_FACET_VALUE: usize = 500;

/// JSON lines, which may be compressed with gzip.
pub fn catalogue(path: &Path, batch: usize) -> Outcome<Catalogue> {
    let (hyrax_field, access_field) = (Regex::new(HYRAX_FIELD)?, Regex::new(ACCESS_FIELD)?);
    let mut records = read(path).map_err(|cause| format!("{}: {cause}", path.display()))?;
    let has_access = records.iter().flat_map(Record::keys).any(|name| access_field.is_match(name));
    for record in &mut records {
        let own = std::mem::take(record).into_iter().filter(|(name, _)| !NOT_THE_RECORDS.contains(&name.as_str()));
        record.extend(own.map(|field| if hyrax_field.is_match(&field.0) { field } else { renamed(field) }));
        record.extend((!has_access).then(|| (READ_GROUPS.to_owned(), ["public"].into())));
    }
    let mut values: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (record, name) in records.iter().flat_map(|record| record.keys().map(move |name| (record, name))) {
        values.entry(name).or_default().extend(texts(record, name));
    }
    let named = |ending: &str| -> BTreeSet<String> {
        let fields = values.iter().filter(|(name, _)| access_field.is_match(name) && name.ends_with(ending));
        fields.flat_map(|(_, names)| names).map(|name| (*name).to_owned()).collect()
    };
    let strangers = (0..USERS).map(|user| format!("user-{user}"));
    let people = People {
        users: named("person_ssim").into_iter().chain(strangers).collect(),
        groups: named("group_ssim").into_iter().filter(|group| !["public", "registered"].contains(&&**group)).collect(),
    };
    values.retain(|name, _| !access_field.is_match(name));
    let form = form(&values, records.len());
    if form.searched.is_empty() || form.facets.is_empty() {
        return Err(format!("{}: the records need a title and a field to facet on", path.display()).into());
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Catalogue::new(name, (form, people), records.into_iter(), batch))
}

fn read(path: &Path) -> Outcome<Vec<Record>> {
    let (bytes, mut text) = (std::fs::read(path)?, String::new());
    match bytes.starts_with(&[0x1f, 0x8b]) {
        true => flate2::read::MultiGzDecoder::new(&bytes[..]).read_to_string(&mut text)?,
        false => (&bytes[..]).read_to_string(&mut text)?,
    };
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines()).filter(|(_, line)| !line.trim().is_empty());
    let record = |(number, line)| composed(line).map_err(|cause| format!("line {number}: {cause}").into());
    lines.map(record).collect()
}

/// Stackgate takes the two ways of writing an accent as one value and Solr does not, so both get NFC.
fn composed(line: &str) -> serde_json::Result<Record> {
    let unescaped = Value::from(serde_json::from_str::<Record>(line)?).to_string();
    serde_json::from_str(&ComposingNormalizerBorrowed::new_nfc().normalize(&unescaped))
}

/// A title or a description becomes text, and anything else strings.
fn renamed((name, given): (String, Value)) -> (String, Value) {
    let suffix = if SEARCHED[..2].iter().any(|part| name.contains(part)) { "tesim" } else { "ssim" };
    let text = |one: &Value| one.as_str().map_or_else(|| one.to_string(), str::to_owned);
    (format!("{name}_{suffix}"), each(&given).iter().filter(|one| !one.is_null()).map(text).collect())
}

/// Of each kind, the fields that have most values. A facet's values are short, and repeat.
fn form(values: &BTreeMap<&str, Vec<&str>>, records: usize) -> Form {
    let mut fullest: Vec<_> = values.iter().collect();
    fullest.sort_by_key(|(_, values)| Reverse(values.len()));
    let ending_in = |endings: &'static [&str]| {
        fullest.iter().filter(move |(name, _)| endings.iter().any(|ending| name.ends_with(ending)))
    };
    let is_a_facet = |values: &[&str]| {
        (2..=records.min(values.len()) * 2 / 3).contains(&BTreeSet::from_iter(values).len())
            && values.iter().all(|value| value.len() <= LONGEST_FACET_VALUE)
    };
    let searched = SEARCHED.iter().filter_map(|part| ending_in(&["_tesim"]).find(|(name, _)| name.contains(part)));
    let facets = ending_in(&["_ssim", "_ssi", "_sim"]).filter(|(_, values)| is_a_facet(values)).take(FACETS);
    let owned = |(name, _): &(&&str, _)| (**name).to_owned();
    Form {
        searched: searched.map(owned).collect(),
        facets: facets.map(owned).collect(),
        date: ending_in(&["_dtsi"]).next().map(owned),
    }
}
