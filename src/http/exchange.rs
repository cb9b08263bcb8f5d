//! What every handler starts from: a request whose caller is known.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use axum::body::Body;
use axum::extract::{ConnectInfo, FromRequestParts, Path};
use axum::http::request::Parts;
use axum::response::Response;
use serde_json::Value;

use super::Server;
use super::admission::{Lane, Share};
use super::credentials::{self, Credential};
use super::observe::Observed;
use super::parameters::{Parameters, refuse};
use super::problem::{Answer, Problem};
use crate::config::Rules;
use crate::error::{ErrorCode, Result};
use crate::service::keys::check_not_revoked;
use crate::{Caller, Stackgate, log};

/// The only way for a handler to reach the service, and it always comes with the caller.
pub(super) struct Exchange {
    server: Arc<Server>,
    observed: Arc<Observed>,
    lane: Lane,
    /// The body's part of the memory that bodies share.
    share: Share,
    pub credential: Credential,
    pub parameters: Parameters,
}

impl FromRequestParts<Arc<Server>> for Exchange {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, server: &Arc<Server>) -> Result<Self, Problem> {
        let known = parts.extensions.get::<ConnectInfo<SocketAddr>>().zip(parts.extensions.get::<Arc<Observed>>());
        let (peer, observed) = known.ok_or_else(|| ErrorCode::Internal.because("the connection has no address"))?;
        let mut parameters = Parameters::from_query(parts.uri.query().unwrap_or_default())?;
        let lane = if credentials::is_write(parts) { Lane::Writes } else { Lane::Reads };
        let credential = match Credential::of(server, peer.ip(), parts, false)? {
            Some(credential) => credential,
            None => {
                let (shared, peer, parts) = (Arc::clone(server), peer.ip(), parts.clone());
                // Nobody is known yet, so this cannot have a place among the writes.
                let waited = off_thread(server, Lane::Reads, Some(observed), move || {
                    Credential::of(&shared, peer, &parts, true)
                })
                .await?;
                observed.activity.is_being_answered.store(false, Relaxed);
                waited.ok_or_else(|| ErrorCode::Internal.because("a provider that may wait gave no answer"))?
            }
        };
        let mut credential = credential.with_links(&parts.headers, parameters.take("link"))?;
        let caller = &mut credential.caller;
        caller.actor.request = Some(observed.id.clone());
        caller.actor.key.iter().for_each(|name| _ = observed.key.set(name.clone()));
        caller.reason = (lane == Lane::Writes).then(|| parameters.one("reason")).transpose()?.flatten();
        Ok(Self {
            server: Arc::clone(server),
            observed: Arc::clone(observed),
            lane,
            share: Share::default(),
            credential,
            parameters,
        })
    }
}

impl Exchange {
    /// Runs `work` off the threads that serve connections, once every parameter has been taken.
    pub(super) async fn answer(
        self,
        work: impl FnOnce(&Stackgate, &Caller) -> Result<Response> + Send + 'static,
    ) -> Answer {
        let Self { server, observed, lane, share, credential, parameters } = self;
        parameters.finish()?;
        let shared = Arc::clone(&server);
        let finished = off_thread(&server, lane, Some(&observed), move || {
            let (gate, caller, _share) = (&shared.gate, &credential.caller, share);
            check_not_revoked(caller, |digest| Ok(gate.engine.keys().find(digest)?.is_some()))?;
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

    pub(super) fn in_lane(self, lane: Lane) -> Self {
        Self { lane, ..self }
    }

    pub(super) fn server(&self) -> Arc<Server> {
        Arc::clone(&self.server)
    }

    pub(super) fn rules(&self) -> Arc<Rules> {
        self.server.gate.engine.rules()
    }

    /// A body of one JSON value, for a write.
    pub(super) async fn object(&mut self, body: Body) -> Result<Value> {
        self.credential.check_is_identified()?;
        self.json_body(body).await?.ok_or_else(|| refuse("body", "expected a JSON object"))
    }

    /// `None` for an empty body.
    pub(super) async fn json_body(&mut self, body: Body) -> Result<Option<Value>> {
        let bytes = self.small_body(body).await?;
        let parse = || {
            crate::input::parse_value(&bytes, &self.rules().limits).map_err(|error| refuse("body", error.to_string()))
        };
        (!bytes.trim_ascii().is_empty()).then(parse).transpose()
    }

    /// A body that holds one search, one `access` object or one key.
    pub(super) async fn small_body(&mut self, body: Body) -> Result<Vec<u8>> {
        let (limits, admission) = (&self.rules().limits, &self.server.admission);
        let room = if self.lane == Lane::Writes { &admission.records } else { &admission.small_bodies };
        super::body::read(body, limits.small_body, limits, room, &mut self.share, &self.observed.activity).await
    }

    /// A body of records. Only a caller who may write gets to send one.
    pub(super) async fn records(&mut self, body: Body) -> Result<Vec<u8>> {
        self.credential.check_is_identified()?;
        crate::service::check_writes(&self.credential.caller)?;
        let (limits, room) = (&self.rules().limits, &self.server.admission.records);
        super::body::read(body, limits.body, limits, room, &mut self.share, &self.observed.activity).await
    }
}

/// Waits for a turn in the lane, and then runs `work` on a thread that may block.
pub(super) async fn off_thread<T: Send + 'static>(
    server: &Server,
    lane: Lane,
    observed: Option<&Observed>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    observed.inspect(|observed| observed.activity.is_being_answered.store(true, Relaxed));
    let (turn, request) = (server.admission.turn(lane).await?, observed.map(|observed| observed.id.clone()));
    let finished = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        log::within(request, work)
    });
    finished.await.map_err(|cause| ErrorCode::Internal.because(cause.to_string()))?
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
