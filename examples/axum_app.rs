//! Stackgate inside an axum application: `cargo run --example axum_app --no-default-features`.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::extract::{ConnectInfo, Path, State};
use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde_json::json;
use stackgate::{Caller, Config, ErrorCode, SearchRequest, Stackgate};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let directory = tempfile::tempdir()?;
    let gate = Stackgate::open(&directory, Config::from_toml("groups.campus.networks = ['127.0.0.0/8']")?)?;
    gate.write(&Caller::indexer(), |batch| {
        batch.put(json!({"id": "map-1", "title_tesim": "Kelp beds", "access": {"visibility": "campus"}}))?;
        batch.put(json!({"id": "draft-2", "title_tesim": "Kelp forests", "access": {"owner": "ann"}}))
    })?;

    let app = axum::Router::new().route("/search/{words}", get(search)).with_state(Arc::new(gate));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("Listening on http://{}\nTry /search/kelp", listener.local_addr()?);
    Ok(axum::serve(listener, app.into_make_service_with_connect_info::<SocketAddr>()).await?)
}

async fn search(
    State(gate): State<Arc<Stackgate>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    Path(words): Path<String>,
) -> Response {
    // For someone who has signed in, start from `Caller::user(name).with_groups(groups)`, out of your own session.
    let caller = Caller::guest().with_address(peer.ip());
    // Stackgate's calls block.
    match tokio::task::spawn_blocking(move || gate.search(&caller, &SearchRequest::new(words))).await {
        // An answer is for one caller at one moment, so no cache may keep it.
        Ok(Ok(answer)) => {
            ([(CONTENT_TYPE, "application/json"), (CACHE_CONTROL, "no-store")], json!(answer).to_string())
                .into_response()
        }
        Ok(Err(error)) if error.code() == ErrorCode::BadQuery => {
            (StatusCode::BAD_REQUEST, error.to_string()).into_response()
        }
        // Any other message is for the operator, and can name what the caller must not know.
        failure => {
            eprintln!("{failure:?}");
            StatusCode::INTERNAL_SERVER_ERROR.into_response()
        }
    }
}
