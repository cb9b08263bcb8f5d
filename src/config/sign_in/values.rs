//! The kinds of value that several providers take.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use url::Url;

use crate::access::checked_name;
use crate::config::settings::{Layer, Text};
use crate::config::spanned::Spanned;
use crate::error::Result;
use crate::sign_in::source::{Location, Source};

pub(in crate::config) type Seconds = Option<Spanned<f64>>;

pub(super) const DAY: f64 = 86_400.0;

pub(in crate::config) fn seconds(
    layer: &Layer,
    given: &Seconds,
    allowed: RangeInclusive<f64>,
    default: f64,
) -> Result<Duration> {
    match given {
        Some(given) if !allowed.contains(given.get_ref()) => {
            Err(layer.refuse(given.span(), format!("expected from {} to {} seconds", allowed.start(), allowed.end())))
        }
        _ => Ok(Duration::from_secs_f64(given.as_ref().map_or(default, |given| given.get_ref().abs()))),
    }
}

pub(super) fn timeout(layer: &Layer, given: &Seconds) -> Result<Duration> {
    seconds(layer, given, 0.01..=300.0, 5.0)
}

pub(super) fn name(layer: &Layer, given: &Text) -> Result<String> {
    layer.read(given, |name| checked_name(name).map(str::to_owned))
}

/// Each attribute's name, and what `read` makes of its source.
pub(super) fn attributes(
    layer: &Layer,
    given: &BTreeMap<Text, Text>,
    mut read: impl FnMut(&Text) -> Result<String>,
) -> Result<Vec<(String, String)>> {
    given.iter().map(|(attribute, source)| Ok((name(layer, attribute)?, read(source)?))).collect()
}

/// A relative path starts from the folder of the configuration file.
pub(in crate::config) fn file(layer: &Layer, given: &Option<Text>) -> Result<Option<Source>> {
    let folder = Path::new(&layer.name).parent().unwrap_or(Path::new(""));
    let source = |given: &Text| {
        let absolute =
            |path: &str| std::path::absolute(folder.join(checked_name(path)?)).map_err(|cause| cause.to_string());
        Ok(Source { place: layer.place(given.span()), location: Location::File(layer.read(given, absolute)?) })
    };
    given.as_ref().map(source).transpose()
}

pub(super) fn secret(layer: &Layer, variable: &Option<Text>, path: &Option<Text>) -> Result<Option<Source>> {
    match (variable, path) {
        (Some(_), Some(path)) => {
            Err(layer.refuse(path.span(), "a secret comes from the environment or a file, not both"))
        }
        (Some(variable), None) => Ok(Some(Source {
            place: layer.place(variable.span()),
            location: Location::Variable(name(layer, variable)?),
        })),
        (None, _) => file(layer, path),
    }
}

/// A URL with a host and one of two schemes.
pub(super) fn url(text: &str, schemes: [&str; 2]) -> Result<Url, String> {
    let url = Url::parse(text).map_err(|cause| format!("not a URL: {cause}"))?;
    if !schemes.contains(&url.scheme()) || url.host_str().is_none_or(str::is_empty) {
        return Err(format!("expected `{}://HOST` or `{}://HOST`", schemes[0], schemes[1]));
    }
    match url.username().is_empty() && url.password().is_none() {
        true => Ok(url),
        false => Err("a user or a password does not go in the URL".to_owned()),
    }
}

pub(super) fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host.eq_ignore_ascii_case("localhost") || host.parse().is_ok_and(|address: std::net::IpAddr| address.is_loopback())
}

/// As a browser writes it.
pub(in crate::config) fn origin(given: &str) -> Result<String, String> {
    let url = url(given, ["https", "http"])?;
    match url.path() == "/" && url.query().is_none() {
        true => Ok(url.origin().ascii_serialization()),
        false => Err("an origin has no path, as in `https://library.example.edu`".to_owned()),
    }
}
