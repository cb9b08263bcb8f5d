//! Every route. One that is added here must be added to the table in `tests/suite/routes/table.rs`,
//! and described in `src/schemas/operations.rs`.

use std::sync::Arc;

use axum::Router;
use axum::middleware::from_fn_with_state;
use axum::routing::{any, delete, get, post};

use super::problem::Problem;
use super::{
    Server, access, audit, copies, groups, keys, metrics, observe, operations, page, reads, roles, sharing, solr,
    writes,
};
use crate::error::ErrorCode;

pub(super) fn router(server: Arc<Server>) -> Router {
    let no_route = "no such route; in a path, write each `/` of an id as `%2F`";
    Router::new()
        .route("/", get(page::index))
        .route("/page/{file}", get(page::file))
        .route("/openapi.json", get(page::description))
        .route("/v1/page", get(page::settings))
        .route("/healthz", get(reads::health))
        .route("/readyz", get(reads::readiness))
        .route("/metrics", get(metrics::show))
        .route("/v1/search", get(reads::search).post(reads::search))
        .route("/v1/suggest", get(reads::suggest))
        .route("/v1/authorize", get(reads::authorize))
        .route("/v1/whoami", get(reads::whoami))
        .route("/v1/documents", post(writes::put_documents))
        .route("/v1/documents/{id}", get(reads::fetch).delete(writes::delete))
        .route("/v1/documents/{id}/access", get(access::access).put(access::put_access).patch(access::patch_access))
        .route(
            "/v1/documents/{id}/template",
            get(access::template).put(access::put_template).delete(access::delete_template),
        )
        .route("/v1/documents/{id}/holders", get(reads::holders))
        .route("/v1/documents/{id}/audit", get(audit::of_document))
        .route("/v1/documents/{id}/explain", get(reads::explain))
        .route("/v1/documents/{id}/permissions", get(reads::permissions))
        .route("/v1/documents/{id}/links", get(sharing::links).post(sharing::create_link))
        .route("/v1/documents/{id}/links/{link}", delete(sharing::revoke_link))
        .route("/v1/documents/{id}/requests", get(sharing::requests).post(sharing::ask))
        .route("/v1/documents/{id}/requests/{request}", get(sharing::request).delete(sharing::withdraw))
        .route("/v1/documents/{id}/requests/{request}/approve", post(sharing::approve))
        .route("/v1/documents/{id}/requests/{request}/decline", post(sharing::decline))
        .route("/v1/requests", get(sharing::all_requests))
        .route("/v1/access", post(writes::change_many))
        .route("/v1/groups", get(groups::list))
        .route("/v1/groups/{id}", get(groups::get).put(groups::put).delete(groups::delete))
        .route("/v1/roles", get(roles::list))
        .route("/v1/roles/{id}", get(roles::get).put(roles::put).delete(roles::delete))
        .route("/v1/reindex", get(operations::stale).post(operations::reindex))
        .route("/v1/templates", get(operations::templates))
        .route("/v1/jobs/{id}", get(operations::job))
        .route("/v1/upcoming", get(operations::upcoming))
        .route("/v1/rebuild", post(operations::rebuild))
        .route("/v1/verify", get(operations::verify))
        .route("/v1/audit", get(audit::all))
        .route("/v1/backup", get(copies::backup))
        .route("/v1/export", get(copies::export))
        .route("/v1/keys", get(keys::list).post(keys::create))
        .route("/v1/keys/{id}", delete(keys::revoke))
        .route("/solr/{*path}", any(solr::handle))
        .fallback(async move || Problem(ErrorCode::NotFound.because(no_route)))
        .method_not_allowed_fallback(async || {
            Problem(ErrorCode::MethodNotAllowed.because("this route does not take this method"))
        })
        .layer(from_fn_with_state(Arc::clone(&server), observe::around))
        .with_state(server)
}
