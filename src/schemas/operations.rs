//! Each route, for OpenAPI. `tests/suite/routes/` holds this to the router, and to the parameters that each handler takes.

use std::collections::BTreeMap;

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Map, Value, json};

use super::shapes::*;
use crate::access::GroupDefinition;
use crate::service::keys::NewKey;
use crate::store::KeyRecord;
use crate::{Document, Holders, Identity, Job, Permissions, SearchAnswer, StaleTemplate, Upcoming, Verification};

const JSON: &str = "application/json";
const SEARCH: &str = "q filter* facet* facet_limit# sort* limit# offset# cursor fields* highlight* permission";
const BULK: &str = "skip_bad? date_order";

struct Api {
    generator: SchemaGenerator,
    paths: Value,
}

struct Operation<'a>(&'a mut Value, &'a mut SchemaGenerator);

/// After a name, `*` is a list of texts, `#` a whole number and `?` a boolean.
fn typed(names: &str) -> impl Iterator<Item = (&str, Value)> {
    names.split_whitespace().map(|name| match name.split_at(name.len() - 1) {
        (name, "*") => (name, json!({"type": "array", "items": {"type": "string"}})),
        (name, "#") => (name, json!({"type": "integer"})),
        (name, "?") => (name, json!({"type": "boolean"})),
        _ => (name, json!({"type": "string"})),
    })
}

impl Api {
    fn on(&mut self, route: &str, summary: &str) -> Operation<'_> {
        let (method, path) = route.split_once(' ').unwrap();
        let words = path.split(|each: char| !each.is_alphanumeric()).filter(|word| !["", "v1"].contains(word));
        let in_path = path.split(['{', '}']).skip(1).step_by(2);
        let in_path = in_path.map(
            |name| json!({"name": name, "in": "path", "required": true, "schema": {"type": "string", "minLength": 1}}),
        );
        let refusal = match path.starts_with("/solr") {
            true => {
                json!({"description": "An error, in Solr's shape", "content": {JSON: {"schema": {"type": "object"}}}})
            }
            false => json!({"$ref": "#/components/responses/Problem"}),
        };
        let operation = &mut self.paths[path][method.to_lowercase()];
        *operation = json!({
            "operationId": Vec::from_iter([method.to_lowercase().as_str()].into_iter().chain(words)).join("_"),
            "summary": summary,
            "parameters": Vec::from_iter(in_path),
            "responses": {"4XX": refusal, "5XX": refusal},
        });
        let is_a_write = method != "GET" && path.starts_with("/v1") && path != "/v1/search";
        Operation(operation, &mut self.generator).asks(if is_a_write { "reason" } else { "" })
    }
}

impl Operation<'_> {
    fn with(self, place: &str, names: &str) -> Self {
        let parameters = typed(names).map(|(name, schema)| json!({"name": name, "in": place, "schema": schema}));
        self.0["parameters"].as_array_mut().unwrap().extend(parameters);
        self
    }

    fn asks(self, names: &str) -> Self {
        self.with("query", names)
    }

    fn takes_as(self, kind: &str, schema: Value) -> Self {
        self.0["requestBody"]["content"][kind] = json!({"schema": schema});
        self
    }

    fn takes<T: JsonSchema>(self) -> Self {
        let schema = json!(self.1.subschema_for::<T>());
        self.takes_as(JSON, schema)
    }

    fn takes_files(self, kinds: &[&str]) -> Self {
        kinds.iter().fold(self, |operation, kind| operation.takes_as(kind, json!({"type": "string"})))
    }

    fn answers(self, status: u16, kind: &str, schema: Value) -> Self {
        let response = &mut self.0["responses"][status.to_string()];
        response["description"] = json!("Success");
        response["content"][kind] = json!({"schema": schema});
        self
    }

    fn gives<T: JsonSchema>(self, status: u16) {
        let schema = json!(self.1.subschema_for::<T>());
        self.answers(status, JSON, schema);
    }

    /// An object with this one key.
    fn lists<T: JsonSchema>(self, key: &str) {
        let schema = json!({"type": "object", "required": [key], "properties": {key: self.1.subschema_for::<T>()}});
        self.answers(200, JSON, schema);
    }

    /// What a write gives back is what it took, with any warnings.
    fn echoes<T: JsonSchema>(self) {
        let mut schema = T::json_schema(self.1).to_value();
        schema["properties"]["warnings"] = json!({"type": "array", "items": {"type": "string"}});
        self.answers(200, JSON, schema);
    }

    fn sends(self, kinds: &[&str]) -> Self {
        kinds.iter().fold(self, |operation, kind| operation.answers(200, kind, json!({"type": "string"})))
    }

    fn gives_nothing(self) {
        self.0["responses"]["204"] = json!({"description": "Success"});
    }
}

#[rustfmt::skip]
fn reading(api: &mut Api) {
    let in_a_body = json!({"type": "object", "properties": Map::from_iter(typed(SEARCH).map(|(name, kind)| (name.to_owned(), kind)))});
    api.on("GET /v1/search", "Search").asks(SEARCH).gives::<SearchAnswer>(200);
    api.on("POST /v1/search", "Search, with the parameters as JSON").takes_as(JSON, in_a_body).gives::<SearchAnswer>(200);
    api.on("GET /v1/suggest", "Complete the last word").asks("q").lists::<Vec<String>>("suggestions");
    api.on("GET /v1/authorize", "204 if the caller holds a permission, and otherwise 403").asks("id permission").gives_nothing();
    api.on("GET /v1/whoami", "The caller's user and groups").gives::<Identity>(200);
    api.on("GET /v1/documents/{id}", "Fetch a document").gives::<Document>(200);
    api.on("GET /v1/documents/{id}/permissions", "What the caller holds, and why").gives::<Permissions>(200);
    api.on("GET /v1/documents/{id}/explain", "What someone else holds, and why").asks("user group* ip attribute*").gives::<Permissions>(200);
    api.on("GET /v1/documents/{id}/holders", "Who holds what, and why").gives::<Holders>(200);
    api.on("GET /solr/{core}/select", "Search by Solr's protocol, of which these are a few parameters")
        .asks("q fq* fl sort start# rows# defType qf facet? facet.field* hl?").gives::<Map<String, Value>>(200);
    api.on("GET /solr/{core}/get", "Fetch by Solr's protocol").asks("id* fl").gives::<Map<String, Value>>(200);
}

#[rustfmt::skip]
fn writing(api: &mut Api) {
    api.on("POST /v1/documents", "Add or replace documents").asks(BULK).asks("keep_access?").takes::<OneOrMany<Record>>()
        .takes_files(&["application/x-ndjson", "text/csv", "application/xml"]).gives::<BulkOutcome>(200);
    api.on("DELETE /v1/documents/{id}", "Delete a document").gives_nothing();
    api.on("POST /v1/access", "Change many documents' access").asks(BULK).asks("dry_run? list_changes?").takes::<OneOrMany<Change>>()
        .takes_files(&["application/x-ndjson", "text/csv"]).gives::<BulkOutcome>(200);
    api.on("GET /v1/documents/{id}/access", "Read a document's access").gives::<Access>(200);
    api.on("PUT /v1/documents/{id}/access", "Replace it").with("header", "If-Match").takes::<Access>().echoes::<Access>();
    api.on("PATCH /v1/documents/{id}/access", "Change part of it").with("header", "If-Match").takes::<AccessPatch>().echoes::<Access>();
    api.on("POST /solr/{core}/update", "Update by Solr's protocol").takes::<Vec<Record>>().gives::<Map<String, Value>>(200);

    api.on("GET /v1/documents/{id}/template", "Read a document's permission template").gives::<Template>(200);
    api.on("PUT /v1/documents/{id}/template", "Set it").with("header", "If-Match").takes::<Template>().echoes::<Template>();
    api.on("DELETE /v1/documents/{id}/template", "Delete it").gives_nothing();
    api.on("GET /v1/templates", "The templates that the caller manages").lists::<Vec<StaleTemplate>>("templates");
    api.on("GET /v1/reindex", "Those that have works behind them").lists::<Vec<StaleTemplate>>("stale");
    api.on("POST /v1/reindex", "Start bringing works up to their template").takes::<Reindexing>().lists::<String>("job");
    api.on("GET /v1/jobs/{id}", "A reindex's progress").gives::<Job>(200);
}

#[rustfmt::skip]
fn sharing(api: &mut Api) {
    api.on("GET /v1/documents/{id}/links", "A document's share links").lists::<Vec<Link>>("links");
    api.on("POST /v1/documents/{id}/links", "Make one").takes::<Terms>().gives::<Link>(201);
    api.on("DELETE /v1/documents/{id}/links/{link}", "Revoke one").gives_nothing();
    api.on("GET /v1/requests", "The access requests that the caller made or can answer").lists::<Vec<AccessRequest>>("requests");
    api.on("GET /v1/documents/{id}/requests", "Those on a document").lists::<Vec<AccessRequest>>("requests");
    api.on("POST /v1/documents/{id}/requests", "Ask for access").takes::<Asking>().gives::<AccessRequest>(201);
    api.on("GET /v1/documents/{id}/requests/{request}", "Read a request").gives::<AccessRequest>(200);
    api.on("DELETE /v1/documents/{id}/requests/{request}", "Withdraw it").gives_nothing();
    api.on("POST /v1/documents/{id}/requests/{request}/approve", "Approve it").takes::<Terms>().gives::<AccessRequest>(200);
    api.on("POST /v1/documents/{id}/requests/{request}/decline", "Decline it").takes::<Declining>().gives::<AccessRequest>(200);

    api.on("GET /v1/groups", "The global groups, or a container's").asks("container").lists::<BTreeMap<String, GroupDefinition>>("groups");
    api.on("GET /v1/groups/{id}", "Read a group").asks("container").gives::<GroupDefinition>(200);
    api.on("PUT /v1/groups/{id}", "Define it").asks("container").takes::<GroupDefinition>().gives::<Map<String, Value>>(200);
    api.on("DELETE /v1/groups/{id}", "Delete it").asks("container").gives_nothing();
    api.on("GET /v1/roles", "Every role's permissions").lists::<BTreeMap<String, Vec<String>>>("roles");
    api.on("GET /v1/roles/{id}", "Read a role").gives::<Role>(200);
    api.on("PUT /v1/roles/{id}", "Define it").takes::<Role>().gives::<Role>(200);
    api.on("DELETE /v1/roles/{id}", "Delete it").gives_nothing();
}

#[rustfmt::skip]
fn operating(api: &mut Api) {
    api.on("GET /v1/upcoming", "What opens or closes").asks("days#").lists::<Vec<Upcoming>>("upcoming");
    api.on("GET /v1/audit", "The audit trail").asks("document person since until limit# cursor format").sends(&["text/csv"]).gives::<AuditPage>(200);
    api.on("GET /v1/documents/{id}/audit", "A document's latest changes").asks("limit#").gives::<AuditPage>(200);
    api.on("GET /v1/keys", "The service keys").lists::<Vec<KeyRecord>>("keys");
    api.on("POST /v1/keys", "Make one").takes::<KeyWanted>().gives::<NewKey>(201);
    api.on("DELETE /v1/keys/{id}", "Revoke one").gives_nothing();
    api.on("POST /v1/rebuild", "Make the indexes again").lists::<u64>("documents");
    api.on("GET /v1/verify", "Compare the indexes with the store").gives::<Verification>(200);
    api.on("GET /v1/backup", "A copy of the store").sends(&["application/vnd.sqlite3"]);
    api.on("GET /v1/export", "Everything, as JSON lines").sends(&["application/x-ndjson"]);
    api.on("GET /healthz", "Whether the process answers").lists::<String>("status");
    api.on("GET /readyz", "Whether the records can be read").lists::<String>("status");
    api.on("GET /metrics", "Metrics for Prometheus").sends(&["text/plain"]);
    api.on("GET /openapi.json", "This description").gives::<Map<String, Value>>(200);
    api.on("GET /", "The web page").sends(&["text/html"]);
    api.on("GET /page/{file}", "One of its files").sends(&["text/javascript", "text/css", "image/svg+xml"]);
    api.on("GET /v1/page", "Its settings").gives::<PageSettings>(200);
}

pub(super) fn described() -> Value {
    let settings =
        SchemaSettings::draft2020_12().with(|settings| settings.definitions_path = "/components/schemas".into());
    let mut api = Api { generator: settings.into_generator(), paths: json!({}) };
    [reading, writing, sharing, operating].iter().for_each(|part| part(&mut api));
    let problem = api.generator.subschema_for::<Problem>();
    let about = "Every request is answered for one caller. With no credential that is a guest. A `search` or `admin` key \
        speaks for a caller with the headers X-Stackgate-User, X-Stackgate-Groups, X-Stackgate-Attributes and \
        X-Stackgate-Client-IP. docs/http.md has the rules.";
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Stackgate", "version": env!("CARGO_PKG_VERSION"), "description": about},
        "security": [{}, {"key": []}, {"link": []}],
        "paths": api.paths,
        "components": {
            "securitySchemes": {
                "key": {"type": "http", "scheme": "bearer", "description": "A service key, or a user's JWT"},
                "link": {"type": "apiKey", "in": "header", "name": "X-Stackgate-Link", "description": "A share link"},
            },
            "responses": {"Problem": {"description": "An error", "content": {"application/problem+json": {"schema": problem}}}},
            "schemas": api.generator.take_definitions(true),
        },
    })
}
