//! From a request's headers to a caller. A credential that is not valid is never taken for a guest.

use std::net::IpAddr;

use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::parameters::{decoded, refuse};
use super::speaking::{SPEAKING_HEADERS, spoken_for};
use super::{Server, address, solr};
use crate::access::Deadline;
use crate::access::audit::Actor;
use crate::error::{Error, ErrorCode, Result};
use crate::identity::{Caller, KeyDigest, Scope, Writes};
use crate::sign_in::{Finding, Request, several_credentials};
use crate::wording::{quoted, unknown};

pub(crate) const AT_HEADER: &str = "x-stackgate-at";
const LINK_HEADER: &str = "x-stackgate-link";
/// No stored key can have it.
const ADMIN_KEY_NAME: &str = "admin key";
const MOST_LINKS: usize = 32;
/// The one route under `/v1` where POST changes nothing.
const SEARCH_ROUTE: &str = "/v1/search";

pub(super) struct Credential {
    pub caller: Caller,
    /// `None` when no key was given.
    scopes: Option<Vec<Scope>>,
}

/// What `Authorization` holds.
struct Secret {
    text: String,
    is_bearer: bool,
}

impl Credential {
    /// `None` if the answer needs the network, unless this thread `may_wait`.
    pub(super) fn of(server: &Server, peer: IpAddr, request: &Parts, may_wait: bool) -> Result<Option<Self>> {
        let (headers, rules) = (&request.headers, server.gate.engine.rules());
        let secret = only(headers, AUTHORIZATION.as_str())?.map(secret).transpose()?;
        // Keys come first, because an operator's own may look like anything.
        let digest = secret.as_ref().map(|secret| KeyDigest::of(&secret.text));
        let keys = server.gate.engine.keys();
        let from = address::to_blame(peer, headers, &rules.trusted_proxies);
        let is_admin_key = digest.is_some()
            && digest == server.admin_key
            && server.failures.takes_the_admin_key_from(
                from,
                address::is_disguised(peer, headers, &rules.trusted_proxies),
                rules.limits.failed_credentials,
            );
        let stored_key = match digest.filter(|_| !is_admin_key) {
            None => None,
            Some(digest) if may_wait => keys.find(digest)?,
            Some(digest) => match keys.find_at_once(digest) {
                Some(key) => key?,
                None => return Ok(None),
            },
        };
        let admin_key = is_admin_key.then(|| (ADMIN_KEY_NAME.to_owned(), vec![Scope::Admin]));
        let (key_name, scopes) = stored_key.map(|key| (key.name, key.scopes)).or(admin_key).unzip();
        let not_a_key = secret.as_ref().filter(|_| scopes.is_none());
        let path = request.uri.path();
        let finding = rules.sign_in.identify(&Request {
            lines: &|name| headers.get_all(name).iter().map(HeaderValue::as_bytes).collect(),
            bearer: not_a_key.filter(|secret| secret.is_bearer).map(|secret| secret.text.as_str()),
            peer,
            is_from_trusted_proxy: rules.trusted_proxies.iter().any(|network| network.contains(peer)),
            is_write: is_write(request),
            now: server.gate.engine.now(),
            may_wait,
        })?;
        let unkeyed = match finding {
            Finding::MustWait => return Ok(None),
            Finding::Bearer(user) => user,
            Finding::Nobody | Finding::Vouched(_) if not_a_key.is_some() => {
                return Err(bad_credential("this key is not valid, nor is it a token from a configured issuer"));
            }
            Finding::Vouched(_) if scopes.is_some() => return Err(several_credentials()),
            Finding::Vouched(user) => user,
            Finding::Nobody => Caller { writes: Writes::Nothing, ..Caller::guest() },
        };
        let has = |scope: Scope| scopes.as_ref().is_some_and(|scopes| scopes.contains(&scope));
        let is_spoken_for = is_spoken_for(headers, has(Scope::Search) || has(Scope::Admin))?;
        let mut caller = match &scopes {
            Some(_) if is_spoken_for => spoken_for(headers)?,
            Some(_) if has(Scope::Admin) => Caller::administrator(),
            Some(_) if has(Scope::Index) => Caller::indexer(),
            Some(_) => Caller::guest(),
            // This comes from an application server, whose address says nothing of its visitor's.
            None if unkeyed.user.is_none() && path.starts_with(solr::PREFIX) => unkeyed,
            None => Caller { address: address::of_client(peer, headers, &rules.trusted_proxies), ..unkeyed },
        };
        if scopes.is_some() && !(has(Scope::Admin) || has(Scope::Index)) {
            caller.writes = Writes::Nothing;
        }
        if let Some(at) = only(headers, AT_HEADER)? {
            if !has(Scope::Admin) {
                return Err(bad_credential(&format!("`{AT_HEADER}` needs a key with the `admin` scope")));
            }
            let at = Deadline::parse(&decoded(at.as_bytes(), AT_HEADER)?).map_err(|cause| refuse(AT_HEADER, cause))?;
            caller.as_of = Some(rules.policy.calendar.instant(at));
        }
        caller.key = digest.filter(|_| scopes.is_some() && !is_admin_key);
        caller.actor = Actor { key: key_name, address: Some(from), ..Actor::default() };
        Ok(Some(Self { caller, scopes }))
    }

    /// Share links go with any credential or none. The service judges them.
    pub(super) fn with_links(self, headers: &HeaderMap, in_query: Vec<String>) -> Result<Self> {
        let in_headers = listed(headers, LINK_HEADER).map(|token| String::from_utf8_lossy(token).into_owned());
        let tokens: Vec<String> = in_headers.chain(in_query).take(MOST_LINKS + 1).collect();
        if tokens.len() > MOST_LINKS {
            return Err(refuse("link", format!("a request can present at most {MOST_LINKS} share links")));
        }
        Ok(Self { caller: tokens.iter().fold(self.caller, |caller, token| caller.with_link(token)), ..self })
    }

    pub(super) fn check_searches(&self) -> Result<()> {
        match self.scopes.as_deref() {
            Some(scopes) if !scopes.contains(&Scope::Search) && !scopes.contains(&Scope::Admin) => {
                let held = Vec::from_iter(scopes.iter().map(|scope| scope.as_str())).join("` and `");
                Err(ErrorCode::Forbidden
                    .because(format!("this key has only the `{held}` scope; reading needs `search`")))
            }
            Some(_) | None => Ok(()),
        }
    }

    /// The counts tell of hidden records.
    pub(super) fn check_reads_metrics(&self) -> Result<()> {
        self.check_is_identified()?;
        match self.scopes.iter().flatten().any(|scope| *scope == Scope::Metrics) || self.caller.holds_everything {
            true => Ok(()),
            false => Err(ErrorCode::Forbidden
                .because("this needs a key with the `metrics` scope, or an `admin` key speaking for nobody")),
        }
    }

    pub(super) fn check_is_identified(&self) -> Result<()> {
        match self.scopes.is_some() || self.caller.user.is_some() {
            true => Ok(()),
            false => Err(bad_credential("this needs a key, as `Authorization: Bearer KEY`, or a signed-in user")),
        }
    }
}

pub(super) fn is_write(request: &Parts) -> bool {
    let path = request.uri.path();
    solr::is_write(path).unwrap_or(!request.method.is_safe() && path != SEARCH_ROUTE)
}

/// Whether a request holds anything that could be guessed.
pub(super) fn is_offered<B>(request: &axum::http::Request<B>) -> bool {
    let has_link = request.uri().query().is_some_and(|query| query.split('&').any(|pair| pair.starts_with("link=")));
    has_link || request.headers().contains_key(AUTHORIZATION) || request.headers().contains_key(LINK_HEADER)
}

fn is_spoken_for(headers: &HeaderMap, may_speak: bool) -> Result<bool> {
    let others = [AT_HEADER, LINK_HEADER];
    let names = headers.keys().map(|name| name.as_str());
    let mut is_spoken_for = false;
    for name in names.filter(|name| name.starts_with("x-stackgate") && !others.contains(name)) {
        if !may_speak {
            return Err(bad_credential(&format!("{} needs a key with the `search` or `admin` scope", quoted(name))));
        }
        // Ignoring a misspelt header would give an admin key's request the admin's rights.
        if !SPEAKING_HEADERS.contains(&name) {
            return Err(ErrorCode::BadRequest.because(unknown(
                "header",
                name,
                SPEAKING_HEADERS.into_iter().chain(others),
            )));
        }
        is_spoken_for = true;
    }
    Ok(is_spoken_for)
}

fn bad_credential(cause: &str) -> Error {
    ErrorCode::BadCredential.because(cause)
}

pub(super) fn only<'a>(headers: &'a HeaderMap, name: &str) -> Result<Option<&'a HeaderValue>> {
    let mut lines = headers.get_all(name).iter();
    match (lines.next(), lines.next()) {
        (first, None) => Ok(first),
        (_, Some(_)) => Err(bad_credential(&format!("`{name}` can be given only once"))),
    }
}

/// The items of a header that can be repeated, and can list them with commas.
pub(super) fn listed<'a>(headers: &'a HeaderMap, name: &'static str) -> impl Iterator<Item = &'a [u8]> {
    let lines = headers.get_all(name).into_iter();
    lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b',')).map(<[u8]>::trim_ascii)
}

fn secret(header: &HeaderValue) -> Result<Secret> {
    let read = || {
        let (scheme, rest) = str::from_utf8(header.as_bytes()).ok()?.trim().split_once(' ')?;
        if scheme.eq_ignore_ascii_case("bearer") {
            return Some(Secret { text: rest.trim().to_owned(), is_bearer: true });
        }
        let pair = STANDARD.decode(rest.trim()).ok().filter(|_| scheme.eq_ignore_ascii_case("basic"))?;
        Some(Secret { text: str::from_utf8(&pair).ok()?.split_once(':')?.1.to_owned(), is_bearer: false })
    };
    read().ok_or_else(|| bad_credential("expected `Authorization: Bearer KEY`, or the key as the Basic password"))
}
