//! Every route against every kind of caller.

/// The columns of [`TABLE`]. All but the administrator's are about one restricted document.
pub const CALLERS: [&str; 14] = [
    "guest",
    "bad key",
    "bad link",
    "link to read it",
    "search key",
    "metrics key",
    "index key",
    "stranger",
    "reader",
    "manager",
    "superuser",
    "search key for the manager",
    "admin key for the stranger",
    "admin key",
];

/// A method, a route, each caller's status with `ok` for any success, and what else the request needs: a query
/// string or a body. A route under `/solr` names its handler.
pub const TABLE: &str = r#"
GET    /                                             ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
GET    /page/{file}                                  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
GET    /openapi.json                                 ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
GET    /v1/page                                      ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
GET    /healthz                                      ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
GET    /readyz                                       ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
GET    /metrics                                      401 401 401 401 403 ok  403 403 403 403 403 403 403 ok
GET    /v1/search                                    ok  401 401 ok  ok  403 403 ok  ok  ok  ok  ok  ok  ok
POST   /v1/search                                    ok  401 401 ok  ok  403 403 ok  ok  ok  ok  ok  ok  ok  {"q": "kelp"}
GET    /v1/suggest                                   ok  401 401 ok  ok  403 403 ok  ok  ok  ok  ok  ok  ok  ?q=s
GET    /v1/authorize                                 403 401 401 ok  403 403 403 403 ok  ok  ok  ok  403 ok  ?id=thesis
GET    /v1/whoami                                    ok  401 401 ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
POST   /v1/documents                                 401 401 401 401 403 403 ok  403 403 ok  ok  403 403 ok  {"id": "thesis", "edit_access_user": "mia"}
GET    /v1/documents/{id}                            404 401 401 ok  404 403 403 404 ok  ok  ok  ok  404 ok
DELETE /v1/documents/{id}                            401 401 401 401 403 403 ok  404 403 ok  ok  403 404 ok
GET    /v1/documents/{id}/access                     404 401 401 403 404 404 ok  404 403 ok  ok  ok  404 ok
PUT    /v1/documents/{id}/access                     401 401 401 401 403 403 ok  404 403 ok  ok  403 404 ok  {"owner": "mia"}
PATCH  /v1/documents/{id}/access                     401 401 401 401 403 403 ok  404 403 ok  ok  403 404 ok  {"visibility": "open"}
GET    /v1/documents/{id}/template                   404 401 401 403 404 404 ok  404 403 ok  ok  ok  404 ok
PUT    /v1/documents/{id}/template                   401 401 401 401 403 403 ok  404 403 ok  ok  403 404 ok  {"kind": "collection"}
DELETE /v1/documents/{id}/template                   401 401 401 401 403 403 ok  404 403 ok  ok  403 404 ok
GET    /v1/documents/{id}/holders                    404 401 401 403 404 404 ok  404 403 ok  ok  ok  404 ok
GET    /v1/documents/{id}/audit                      404 401 401 403 404 404 ok  404 403 ok  ok  ok  404 ok
GET    /v1/documents/{id}/explain                    404 401 401 403 404 404 ok  404 403 ok  ok  ok  404 ok  ?user=bob
GET    /v1/documents/{id}/permissions                404 401 401 ok  404 403 403 404 ok  ok  ok  ok  404 ok
GET    /v1/documents/{id}/links                      404 401 401 403 404 404 ok  404 403 ok  ok  ok  404 ok
POST   /v1/documents/{id}/links                      401 401 401 401 403 403 ok  404 403 ok  ok  403 404 ok
DELETE /v1/documents/{id}/links/{link}               401 401 401 401 403 403 ok  404 403 ok  ok  403 404 ok
GET    /v1/documents/{id}/requests                   401 401 401 401 404 404 ok  404 ok  ok  ok  ok  404 ok
POST   /v1/documents/{id}/requests                   401 401 401 401 403 403 403 404 ok  409 409 403 404 403 {"role": "edit"}
GET    /v1/documents/{id}/requests/{request}         401 401 401 401 404 404 ok  404 404 ok  ok  ok  404 ok
DELETE /v1/documents/{id}/requests/{request}         401 401 401 401 403 403 ok  404 404 ok  ok  403 404 ok
POST   /v1/documents/{id}/requests/{request}/approve 401 401 401 401 403 403 ok  404 404 ok  ok  403 404 ok
POST   /v1/documents/{id}/requests/{request}/decline 401 401 401 401 403 403 ok  404 404 ok  ok  403 404 ok
GET    /v1/requests                                  401 401 401 401 ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
POST   /v1/access                                    401 401 401 401 403 403 ok  404 403 ok  ok  403 404 ok  {"id": "thesis", "patch": {"visibility": "open"}}
GET    /v1/groups                                    401 401 401 401 403 403 403 403 403 403 403 403 403 ok
GET    /v1/groups/{id}                               401 401 401 401 403 403 403 403 403 403 403 403 403 ok
PUT    /v1/groups/{id}                               401 401 401 401 403 403 403 403 403 403 403 403 403 ok  {"users": ["eve"]}
DELETE /v1/groups/{id}                               401 401 401 401 403 403 403 403 403 403 403 403 403 ok
GET    /v1/roles                                     401 401 401 401 ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
GET    /v1/roles/{id}                                401 401 401 401 ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
PUT    /v1/roles/{id}                                401 401 401 401 403 403 403 403 403 403 403 403 403 ok  {"permissions": ["manage"]}
DELETE /v1/roles/{id}                                401 401 401 401 403 403 403 403 403 403 403 403 403 ok
GET    /v1/reindex                                   401 401 401 401 ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
POST   /v1/reindex                                   401 401 401 401 403 403 ok  404 403 ok  ok  403 404 ok  {"template": "thesis"}
GET    /v1/jobs/{id}                                 401 401 401 401 404 404 ok  404 404 ok  ok  ok  404 ok
GET    /v1/templates                                 401 401 401 401 ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
GET    /v1/upcoming                                  401 401 401 401 ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
POST   /v1/rebuild                                   401 401 401 401 403 403 403 403 403 403 403 403 403 ok
GET    /v1/verify                                    401 401 401 401 403 403 403 403 403 403 403 403 403 ok
GET    /v1/audit                                     401 401 401 401 403 403 403 403 403 403 403 403 403 ok
GET    /v1/backup                                    401 401 401 401 403 403 403 403 403 403 403 403 403 ok
GET    /v1/export                                    401 401 401 401 403 403 403 403 403 403 403 403 403 ok
GET    /v1/keys                                      401 401 401 401 403 403 403 403 403 403 403 403 403 ok
POST   /v1/keys                                      401 401 401 401 403 403 403 403 403 403 403 403 403 ok  {"name": "new", "scopes": ["admin"]}
DELETE /v1/keys/{id}                                 401 401 401 401 403 403 403 403 403 403 403 403 403 ok
GET    /solr/{*path}select                           ok  401 401 ok  ok  403 403 ok  ok  ok  ok  ok  ok  ok  ?q=*:*&fl=*
POST   /solr/{*path}select                           ok  401 401 ok  ok  403 403 ok  ok  ok  ok  ok  ok  ok  {"query": "*:*"}
GET    /solr/{*path}get                              ok  401 401 ok  ok  403 403 ok  ok  ok  ok  ok  ok  ok  ?id=thesis
GET    /solr/{*path}terms                            ok  401 401 ok  ok  403 403 ok  ok  ok  ok  ok  ok  ok  ?terms.fl=title_tesim
GET    /solr/{*path}suggest                          ok  401 401 ok  ok  403 403 ok  ok  ok  ok  ok  ok  ok  ?q=s
GET    /solr/{*path}admin/luke                       ok  401 401 ok  ok  403 403 ok  ok  ok  ok  ok  ok  ok
GET    /solr/{*path}admin/ping                       ok  401 401 ok  ok  ok  ok  ok  ok  ok  ok  ok  ok  ok
POST   /solr/{*path}update                           401 401 401 401 403 403 ok  403 403 ok  ok  403 403 ok  [{"id": "thesis", "title_tesim": {"set": "New"}}]
"#;
