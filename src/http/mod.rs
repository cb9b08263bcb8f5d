//! The HTTP front end. It works out who is calling and hands the rest to the service.

mod access;
mod address;
mod credentials;
mod exchange;
mod keys;
mod operations;
mod parameters;
mod problem;
mod reads;
mod roles;
mod search_parameters;
mod serve;
mod sharing;
mod solr;
mod speaking;
mod writes;

use std::sync::Arc;

use axum::Router;
use axum::http::HeaderValue;
use axum::http::header::{CACHE_CONTROL, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS};
use axum::middleware::map_response;
use axum::response::Response;
use axum::routing::{any, delete, get, post};

pub(crate) use credentials::AT_HEADER;
pub(crate) use operations::DEFAULT_UPCOMING_DAYS;
pub(crate) use parameters::Parameters;
pub(crate) use search_parameters::search_request;
pub(crate) use serve::{LARGEST_HEADERS, serve};
pub(crate) use speaking::{ATTRIBUTES_HEADER, CLIENT_IP_HEADER, GROUPS_HEADER, USER_HEADER, attribute};

use crate::error::{ErrorCode, Result};
use crate::identity::KeyDigest;
use crate::{Config, Stackgate};
use problem::Problem;

pub(crate) struct Server {
    pub gate: Stackgate,
    /// Beside those that the back end keeps.
    pub admin_key: Option<KeyDigest>,
    /// Reads the configuration afresh, for a rebuild.
    pub read_config: Box<dyn Fn() -> Result<Config> + Send + Sync>,
}

fn router(server: Arc<Server>) -> Router {
    let no_route = "no such route; in a path, write each `/` of an id as `%2F`";
    Router::new()
        .route("/healthz", get(reads::health))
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
        .route("/v1/groups", get(access::groups))
        .route("/v1/groups/{id}", get(access::group).put(access::put_group).delete(access::delete_group))
        .route("/v1/roles", get(roles::list))
        .route("/v1/roles/{id}", get(roles::get).put(roles::put).delete(roles::delete))
        .route("/v1/reindex", get(operations::stale).post(operations::reindex))
        .route("/v1/jobs/{id}", get(operations::job))
        .route("/v1/upcoming", get(operations::upcoming))
        .route("/v1/rebuild", post(operations::rebuild))
        .route("/v1/verify", get(operations::verify))
        .route("/v1/keys", get(keys::list).post(keys::create))
        .route("/v1/keys/{id}", delete(keys::revoke))
        .route("/solr/{*path}", any(solr::handle).layer(map_response(solr::in_solrs_shape)))
        .fallback(async move || Problem(ErrorCode::NotFound.because(no_route)))
        .method_not_allowed_fallback(async || {
            Problem(ErrorCode::MethodNotAllowed.because("this route does not take this method"))
        })
        .layer(map_response(keep_private))
        .with_state(server)
}

/// An answer is for one caller at one moment. A cache would leak it, or outlast a revocation.
async fn keep_private(mut response: Response) -> Response {
    response.headers_mut().insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    // The address may hold a share link.
    response.headers_mut().insert(REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    response
}
