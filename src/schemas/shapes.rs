//! The JSON that the service reads and writes by hand, so that each error can name its place. Other shapes are
//! described from their own types.
#![allow(dead_code, reason = "these are only described")]

use std::collections::BTreeMap;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::Value;

use crate::access::audit::{Actor, Kind};
use crate::identity::Scope;

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
pub(super) enum Names {
    One(Name),
    Several(Vec<Name>),
}

/// An id, or the name of a user or a group.
#[derive(JsonSchema)]
#[schemars(inline, extend("minLength" = 1, "maxLength" = 16_000))]
pub(super) struct Name(String);

/// A built-in role, or one that the configuration or `/v1/roles` defines.
#[derive(JsonSchema)]
#[schemars(extend("anyOf" = [{"enum": ["discover", "read", "download", "edit"]}, {"minLength": 1}]))]
pub(super) struct RoleName(String);

/// A built-in visibility, or one that the configuration defines.
#[derive(JsonSchema)]
#[schemars(extend("anyOf" = [{"enum": ["open", "authenticated", "campus", "restricted", "parent"]}, {"minLength": 1}]))]
pub(super) struct Visibility(String);

/// A date such as 2027-06-01, which starts in the configured time zone, or an RFC 3339 time.
#[derive(JsonSchema)]
#[schemars(extend("pattern" = r"^\s*\d{4}-\d{2}-\d{2}", "examples" = ["2027-06-01"]))]
pub(super) struct Deadline(String);

/// Who may do what with a document. With no keys it is private.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Access {
    visibility: Option<Visibility>,
    /// Owners hold `edit`.
    owner: Option<Names>,
    grants: Option<Vec<Grant>>,
    embargo: Option<Period>,
    lease: Option<Period>,
    /// The document from which it inherits grants.
    parent: Option<Name>,
    /// Stops inheritance from above.
    root: Option<bool>,
    /// The documents whose templates it follows.
    templates: Option<Names>,
}

/// Sets the keys that it names, then removes, then adds.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct AccessPatch {
    #[schemars(flatten)]
    set: Access,
    /// With no `role`, every grant to that holder goes.
    remove: Option<Vec<Grant>>,
    add: Option<Vec<Grant>>,
}

/// A role for one of `user`, `group` and `assignee`.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields, extend("examples" = [{"group": "staff", "role": "read"}]))]
#[schemars(extend("oneOf" = [{"required": ["user"]}, {"required": ["group"]}, {"required": ["assignee"]}]))]
pub(super) struct Grant {
    user: Option<Name>,
    group: Option<Name>,
    /// A user or a group, by a prefix that the profile defines.
    assignee: Option<String>,
    role: Option<RoleName>,
    reason: Option<String>,
    until: Option<Deadline>,
    #[schemars(extend("enum" = ["here", "below", "both", null]))]
    applies: Option<String>,
    #[schemars(extend("enum" = ["direct", "visibility", "template", "request", "import", null]))]
    origin: Option<String>,
    /// With the origin `template`, whose it is.
    template: Option<String>,
}

/// Until the date, `during` takes the place of the visibility.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Period {
    until: Deadline,
    during: Option<Visibility>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[schemars(extend("examples" = [{"kind": "admin_set", "participants": [{"group": "staff", "access": "view"}]}]))]
pub(super) struct Template {
    #[schemars(extend("enum" = ["admin_set", "collection"]))]
    kind: String,
    participants: Option<Vec<Participant>>,
    /// The one visibility that its works can have.
    visibility: Option<Visibility>,
    #[schemars(extend("enum" = ["now", "fixed", "before", "6mos", "1yr", "2yrs", "3yrs", null]))]
    release_period: Option<String>,
    release_date: Option<Deadline>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[schemars(extend("oneOf" = [{"required": ["user"]}, {"required": ["group"]}]))]
pub(super) struct Participant {
    user: Option<Name>,
    group: Option<Name>,
    #[schemars(extend("enum" = ["manage", "deposit", "view"]))]
    access: String,
}

/// Of a share link, or of an approval.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Terms {
    role: Option<RoleName>,
    until: Option<Deadline>,
    reason: Option<String>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Asking {
    role: Option<RoleName>,
    reason: Option<String>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Declining {
    reason: Option<String>,
}

/// A flat document, as Solr would take it. A profile may also take its repository's nested records.
pub(super) struct Record;

impl JsonSchema for Record {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Record".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let names = generator.subschema_for::<Option<Names>>();
        let mut properties = serde_json::json!({
            "id": {"type": ["string", "integer", "array"], "minLength": 1, "minItems": 1, "maxItems": 1},
            "access": generator.subschema_for::<Option<Access>>(),
            crate::access::VISIBILITY_FIELD: names,
        });
        crate::access::DatedField::ALL.iter().for_each(|(name, _)| properties[name] = serde_json::json!(names));
        json_schema!({
            "description": "A flat document. The end of a field's name gives its type.",
            "type": "object",
            "required": ["id"],
            "properties": properties,
            "patternProperties": {"^[a-z_]+_access_(group|user|person)(_ssim)?$": names},
            "additionalProperties": {"type": ["string", "number", "boolean", "array", "null"]},
            "examples": [{"id": "thesis-7", "title_tesim": ["Kelp forests"], "read_access_group": ["public"]}],
        })
    }
}

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
pub(super) enum OneOrMany<T> {
    One(T),
    Many(Vec<T>),
}

/// With one of `access` and `patch`.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields, extend("oneOf" = [{"required": ["access"]}, {"required": ["patch"]}]))]
pub(super) struct Change {
    id: Name,
    access: Option<Access>,
    patch: Option<AccessPatch>,
    reason: Option<String>,
}

/// What a write of many records did.
#[derive(JsonSchema)]
pub(super) struct BulkOutcome {
    indexed: Option<u64>,
    updated: Option<u64>,
    /// With `skip_bad`.
    refused: Option<Vec<RefusedLine>>,
    dry_run: Option<bool>,
    changed: Option<Vec<ChangedDocument>>,
    warnings: Option<Vec<String>>,
}

#[derive(JsonSchema)]
struct RefusedLine {
    line: u64,
    code: String,
    detail: String,
}

#[derive(JsonSchema)]
struct ChangedDocument {
    id: String,
    changes: Vec<String>,
}

#[derive(JsonSchema)]
pub(super) struct Link {
    id: String,
    /// Only when it is made.
    token: Option<String>,
    role: String,
    until: Option<Deadline>,
    expired: Option<bool>,
    reason: Option<String>,
    created: String,
    created_by: Option<String>,
}

#[derive(JsonSchema)]
pub(super) struct AccessRequest {
    id: String,
    document: String,
    user: String,
    role: String,
    reason: Option<String>,
    created: String,
    #[schemars(extend("enum" = ["pending", "approved", "declined"]))]
    state: String,
    decision: Option<BTreeMap<String, String>>,
}

#[derive(JsonSchema)]
pub(super) struct AuditEntry {
    at: String,
    by: Actor,
    #[schemars(extend("enum" = ["created", "changed", "deleted"]))]
    action: String,
    kind: Kind,
    name: String,
    changes: Vec<String>,
    reason: Option<String>,
    before: Option<BTreeMap<String, Value>>,
    after: Option<BTreeMap<String, Value>>,
}

#[derive(JsonSchema)]
pub(super) struct AuditPage {
    entries: Vec<AuditEntry>,
    next_cursor: Option<String>,
}

#[derive(JsonSchema)]
pub(super) struct Role {
    #[schemars(example = ["discover"])]
    permissions: Vec<String>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields, extend("examples" = [{"template": "theses", "dry_run": true}]))]
pub(super) struct Reindexing {
    template: String,
    dry_run: Option<bool>,
    adopt: Option<bool>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields, extend("examples" = [{"name": "blacklight", "scopes": ["search"]}]))]
pub(super) struct KeyWanted {
    #[schemars(length(min = 1, max = 100))]
    name: String,
    #[schemars(length(min = 1))]
    scopes: Vec<Scope>,
}

#[derive(JsonSchema)]
pub(super) struct PageSettings {
    name: String,
    facets: Vec<String>,
    visibilities: Vec<String>,
    timezone: String,
    embargo_includes_last_day: bool,
}

/// RFC 9457. `code` is stable, and `detail` gives the place and the cause.
#[derive(JsonSchema)]
pub(super) struct Problem {
    r#type: String,
    title: String,
    status: u16,
    code: String,
    detail: String,
}
