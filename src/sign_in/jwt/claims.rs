//! From a verified token's claims to a caller.

use serde_json::{Map, Value};

use crate::access::MAIL_ATTRIBUTE;
use crate::error::{Error, Result};
use crate::identity::Caller;
use crate::sign_in::{Prefixes, refuse};
use crate::wording::quoted;

type Claims = Map<String, Value>;

const MAIL_CLAIM: &str = "email";

#[derive(Debug)]
pub(crate) struct ClaimNames {
    pub user: String,
    pub groups: Vec<String>,
    /// Each attribute's name, and the claim that gives it.
    pub attributes: Vec<(String, String)>,
}

impl ClaimNames {
    pub(super) fn caller(&self, claims: &Claims, prefixes: &Prefixes) -> Result<Caller> {
        // Some issuers write the flag as text.
        let is_mail_unverified = claims.get("email_verified").is_some_and(|flag| flag != true && flag != "true");
        if is_mail_unverified && self.user == MAIL_CLAIM {
            return Err(malformed(MAIL_CLAIM, "names the user, but is not verified"));
        }
        let user = find(claims, &self.user)?.and_then(name_or_number);
        let user = user.filter(|user| !user.is_empty());
        let user = user.ok_or_else(|| malformed(&self.user, "must name the user, as text or a whole number"))?;

        let mut groups = Vec::new();
        for claim in &self.groups {
            for group in values(claims, claim)? {
                let name = group.as_str().filter(|name| !name.is_empty());
                groups.push(name.ok_or_else(|| malformed(claim, "must be a group's name, or a list of them"))?);
            }
        }
        let mut caller = prefixes.caller(&user, groups);
        for (name, claim) in &self.attributes {
            if is_mail_unverified && (name == MAIL_ATTRIBUTE || claim == MAIL_CLAIM) {
                continue;
            }
            for given in values(claims, claim)? {
                let text = name_or_number(given).or_else(|| given.as_bool().map(|flag| flag.to_string()));
                let text = text.ok_or_else(|| malformed(claim, "must hold only text, whole numbers or booleans"))?;
                caller = caller.with_attribute(name, text);
            }
        }
        Ok(caller)
    }
}

fn malformed(claim: &str, cause: &str) -> Error {
    refuse(format!("the token's claim {} {cause}", quoted(claim)))
}

/// A fraction is refused: rounding could give two users one name.
fn name_or_number(given: &Value) -> Option<String> {
    given.as_str().map(str::to_owned).or_else(|| (given.is_u64() || given.is_i64()).then(|| given.to_string()))
}

fn values<'a>(claims: &'a Claims, claim: &str) -> Result<&'a [Value]> {
    // OpenID Connect's distributed claims, which is how Entra ID says that a user has too many groups to list.
    let is_elsewhere = claims.get("_claim_names").is_some_and(|names| names.get(claim).is_some())
        || (claim == "groups" && claims.get("hasgroups").is_some_and(|flag| flag != false));
    if is_elsewhere {
        return Err(malformed(claim, "was left out by its issuer, as happens when a user has too many groups"));
    }
    Ok(match find(claims, claim)? {
        None => &[],
        Some(Value::Array(list)) => list,
        Some(one) => std::slice::from_ref(one),
    })
}

/// A dot leads into an object, unless it is part of a name, as in a URL. `null` counts as absent.
fn find<'a>(claims: &'a Claims, path: &str) -> Result<Option<&'a Value>> {
    let (mut object, mut rest) = (claims, path);
    loop {
        if let Some(found) = object.get(rest) {
            return Ok(Some(found).filter(|found| !found.is_null()));
        }
        let mut splits = rest.rmatch_indices('.').map(|(dot, _)| (&rest[..dot], &rest[dot + 1..]));
        match splits.find_map(|(name, below)| Some((object.get(name)?, below))) {
            Some((Value::Object(inner), below)) => (object, rest) = (inner, below),
            None | Some((Value::Null, _)) => return Ok(None),
            Some(_) => return Err(malformed(path, "lies inside something that is not an object")),
        }
    }
}
