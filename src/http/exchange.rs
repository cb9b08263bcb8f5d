//! What every handler starts from: a request whose caller is known.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::{ConnectInfo, FromRequestParts, Path};
use axum::http::request::Parts;
use axum::response::Response;
use serde_json::Value;

use super::credentials::Credential;
use super::parameters::refuse;
use super::problem::{Answer, Problem};
use super::{Parameters, Server};
use crate::Stackgate;
use crate::error::{ErrorCode, Result};
use crate::identity::Caller;
use crate::service::keys::check_not_revoked;

/// For a body that holds one search, one `access` object or one key.
const SMALL_BODY: usize = 4 << 20;
const BODY_TIMEOUT: Duration = Duration::from_secs(300);

/// The only way for a handler to reach the service, and it always comes with the caller.
pub(super) struct Exchange {
    server: Arc<Server>,
    pub credential: Credential,
    pub parameters: Parameters,
}

impl FromRequestParts<Arc<Server>> for Exchange {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, server: &Arc<Server>) -> Result<Self, Problem> {
        let peer = parts.extensions.get::<ConnectInfo<SocketAddr>>();
        let peer = peer.ok_or_else(|| ErrorCode::Internal.because("the connection has no address"))?;
        let mut parameters = Parameters::from_query(parts.uri.query().unwrap_or_default())?;
        let credential = match Credential::of(server, peer.ip(), parts, false)? {
            Some(credential) => credential,
            None => {
                let (server, peer, parts) = (Arc::clone(server), peer.ip(), parts.clone());
                let waited = off_thread(move || Credential::of(&server, peer, &parts, true)).await?;
                waited.ok_or_else(|| ErrorCode::Internal.because("a provider that may wait gave no answer"))?
            }
        };
        let credential = credential.with_links(&parts.headers, parameters.take("link"))?;
        Ok(Self { server: Arc::clone(server), credential, parameters })
    }
}

impl Exchange {
    /// Runs `work` off the threads that serve connections, once every parameter has been taken.
    pub(super) async fn answer(
        self,
        work: impl FnOnce(&Stackgate, &Caller) -> Result<Response> + Send + 'static,
    ) -> Answer {
        self.parameters.finish()?;
        let finished = off_thread(move || {
            let (gate, caller) = (&self.server.gate, &self.credential.caller);
            check_not_revoked(caller, |digest| Ok(gate.engine.keys().scopes(digest)?.is_some()))?;
            work(gate, caller)
        });
        Ok(finished.await?)
    }

    /// As [`Self::answer`], for a route that searches or fetches.
    pub(super) async fn read(
        self,
        work: impl FnOnce(&Stackgate, &Caller) -> Result<Response> + Send + 'static,
    ) -> Answer {
        self.credential.check_searches()?;
        self.answer(work).await
    }

    pub(super) fn server(&self) -> Arc<Server> {
        Arc::clone(&self.server)
    }

    /// A body of one JSON value, for a write.
    pub(super) async fn object(&self, body: Body) -> Result<Value> {
        self.credential.check_is_identified()?;
        json_body(body).await?.ok_or_else(|| refuse("body", "expected a JSON object"))
    }

    /// A body of records. Only a key or a signed-in user gets to send one.
    pub(super) async fn records(&self, body: Body) -> Result<Bytes> {
        self.credential.check_is_identified()?;
        bytes(body, self.server.gate.engine.rules().max_request_bytes).await
    }
}

async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|cause| ErrorCode::Internal.because(cause.to_string()))?
}

/// `None` for an empty body.
pub(super) async fn json_body(body: Body) -> Result<Option<Value>> {
    let bytes = small_body(body).await?;
    let parse = || crate::input::parse_value(&bytes).map_err(|error| refuse("body", error.to_string()));
    (!bytes.trim_ascii().is_empty()).then(parse).transpose()
}

pub(super) async fn small_body(body: Body) -> Result<Bytes> {
    bytes(body, SMALL_BODY).await
}

async fn bytes(body: Body, limit: usize) -> Result<Bytes> {
    let read = tokio::time::timeout(BODY_TIMEOUT, to_bytes(body, limit)).await;
    let read = read.map_err(|_| refuse("body", format!("did not arrive within {} seconds", BODY_TIMEOUT.as_secs())))?;
    read.map_err(|_| ErrorCode::TooLarge.because(format!("the body is cut short, or over the limit of {limit} bytes")))
}

/// The `{id}` of a route.
pub(super) struct Id(pub String);

impl<S: Send + Sync> FromRequestParts<S> for Id {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let Path(id) = Path::from_request_parts(parts, state)
            .await
            .map_err(|_| refuse("the path", "is not percent-encoded UTF-8"))?;
        Ok(Self(id))
    }
}
