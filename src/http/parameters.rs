//! A request's named values. One that nothing takes is an error, since a misspelt `filter` or
//! `keep_access` would otherwise change the outcome in silence.

use percent_encoding::percent_decode;
use serde_json::Value;

use crate::error::{Error, ErrorCode, Result};
use crate::fields::value;
use crate::wording::{described, quoted, unknown};

const LONGEST_NAME: usize = 64;
const MOST_VALUES: usize = 4096;

#[derive(Debug, Default)]
pub(crate) struct Parameters {
    given: Vec<(String, String)>,
    asked_for: Vec<&'static str>,
}

impl Parameters {
    pub(crate) fn new(given: Vec<(String, String)>) -> Self {
        Self { given, asked_for: Vec::new() }
    }

    pub(crate) fn from_query(query: &str) -> Result<Self> {
        let decode = |text: &str| decoded(text.replace('+', " ").as_bytes(), "the query string");
        let pairs = query.split('&').filter(|pair| !pair.is_empty()).map(|pair| {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            Ok((decode(name)?, decode(value)?))
        });
        Ok(Self::new(pairs.collect::<Result<_>>()?))
    }

    pub(crate) fn into_pairs(self) -> Vec<(String, String)> {
        self.given
    }

    /// Adds the keys of a JSON object; a list repeats its name.
    pub(super) fn add_json(&mut self, body: &Value) -> Result<()> {
        let keys =
            body.as_object().ok_or_else(|| refuse("body", format!("expected an object, found {}", described(body))))?;
        for (name, given) in keys {
            for one in value::each(given) {
                if name.len() > LONGEST_NAME || self.given.len() >= MOST_VALUES {
                    let cause = format!(
                        "at most {MOST_VALUES} values can be given, under names of at most {LONGEST_NAME} bytes"
                    );
                    return Err(refuse(&quoted(name), cause));
                }
                let text = value::as_text(one).map_err(|cause| refuse(&quoted(name), cause))?;
                self.given.push((name.clone(), text.into_owned()));
            }
        }
        Ok(())
    }

    /// As [`Self::all`], for a name that is no route's own, and so is never suggested.
    pub(super) fn take(&mut self, name: &str) -> Vec<String> {
        self.given.extract_if(.., |(given, _)| given == name).map(|(_, value)| value).collect()
    }

    pub(super) fn all(&mut self, name: &'static str) -> Vec<String> {
        self.asked_for.push(name);
        self.take(name)
    }

    /// Every value of a name that can be repeated, or list its values with commas.
    pub(super) fn list(&mut self, name: &'static str) -> Vec<String> {
        let all = self.all(name);
        all.iter()
            .flat_map(|list| list.split(','))
            .map(str::trim)
            .filter(|item| !item.is_empty())
            .map(str::to_owned)
            .collect()
    }

    pub(super) fn one(&mut self, name: &'static str) -> Result<Option<String>> {
        let mut values = self.all(name);
        if values.len() > 1 { Err(refuse(name, "can be given only once")) } else { Ok(values.pop()) }
    }

    pub(super) fn parsed<T>(
        &mut self,
        name: &'static str,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let read = |text: String| {
            parse(&text).ok_or_else(|| refuse(name, format!("expected {expected}, found {}", quoted(&text))))
        };
        self.one(name)?.map(read).transpose()
    }

    pub(super) fn flag(&mut self, name: &'static str) -> Result<bool> {
        Ok(self.parsed(name, "`true` or `false`", value::boolean)?.unwrap_or(false))
    }

    pub(super) fn finish(self) -> Result<()> {
        match self.given.first() {
            Some((name, _)) => Err(ErrorCode::BadRequest.because(unknown("parameter", name, self.asked_for))),
            None => Ok(()),
        }
    }
}

pub(super) fn refuse(place: &str, cause: impl Into<String>) -> Error {
    ErrorCode::BadRequest.because(cause).at(place)
}

/// Never lossy: two different names must not become one.
pub(super) fn decoded(encoded: &[u8], place: &str) -> Result<String> {
    percent_decode(encoded).decode_utf8().map(String::from).map_err(|_| refuse(place, "is not percent-encoded UTF-8"))
}
