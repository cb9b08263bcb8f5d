//! Running the server until it is told to stop.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use axum::Router;
use axum::extract::ConnectInfo;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use serde_json::json;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_rustls::TlsAcceptor;

use super::Server;
use super::connections::{Activity, Guarded};
use super::routes::router;
use crate::error::{Error, Result};
use crate::log::{self, Level};

/// Room for 10,000 groups with names as long as a directory gives.
pub(crate) const LARGEST_HEADERS: usize = 4 << 20;
/// The store's connections, and those to Solr or a directory, for each thread.
const FILES_PER_THREAD: usize = 4;

/// Serves until Ctrl-C or SIGTERM. `announce` is given the URL once both are being listened for.
pub(crate) fn serve(server: Server, listener: TcpListener, announce: impl FnOnce(&str)) -> Result<()> {
    let (settings, server) = (Arc::clone(&server.gate.engine.rules().server), Arc::new(server));
    let tls = settings.tls.as_ref().map(|(certificates, key)| super::tls::acceptor(certificates, key)).transpose()?;
    let url =
        format!("{}://{}", if tls.is_some() { "https" } else { "http" }, listener.local_addr().map_err(Error::io)?);
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.max_blocking_threads(server.admission.threads()).enable_all().build().map_err(Error::io)?;
    log::start(settings.log).map_err(Error::io)?;
    let served = runtime.block_on(accept(Arc::clone(&server), listener, tls, || announce(&url)));
    // This waits for any write that has begun.
    drop(runtime);
    drop(server);
    log::event(Level::Info, json!({"message": "stopped"}));
    log::flush();
    served.map_err(Error::io)
}

async fn accept(
    server: Arc<Server>,
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    announce: impl FnOnce(),
) -> std::io::Result<()> {
    listener.set_nonblocking(true)?;
    let (mut listener, limits) = (tokio::net::TcpListener::from_std(listener)?, server.gate.engine.rules().limits);
    let routes = TowerToHyperService::new(router(Arc::clone(&server)));
    let mut http = http1::Builder::new();
    http.max_buf_size(LARGEST_HEADERS).timer(TokioTimer::new()).header_read_timeout(limits.header_time.time());
    let most_connections =
        within_the_file_limit(limits.connections.most, FILES_PER_THREAD * server.admission.threads());
    let (http, draining) = (Arc::new(http), GracefulShutdown::new());
    let handshake_time = limits.header_time.time();
    let mut stop = std::pin::pin!(stop_signal()?);
    announce();
    loop {
        let (socket, peer) = tokio::select! {
            accepted = Listener::accept(&mut listener) => accepted,
            () = &mut stop => break,
        };
        let Some(place) = server.connections.admit(most_connections) else { continue };
        socket.set_nodelay(true).ok();
        let activity = Arc::clone(&place.activity);
        let stream = Guarded::new(socket, place, limits.stall_time.time(), server.admission.headers.clone());
        let connection = Connection {
            http: Arc::clone(&http),
            routes: routes.clone(),
            peer,
            activity: Arc::clone(&activity),
            watcher: draining.watcher(),
        };
        let tls = tls.clone();
        let served = async move {
            let Some(tls) = tls else { return connection.serve(stream).await };
            if let Ok(Ok(encrypted)) = tokio::time::timeout(handshake_time, tls.accept(stream)).await {
                connection.serve(encrypted).await;
            }
        };
        tokio::spawn(async move {
            tokio::select! {
                () = served => {}
                () = activity.must_close.notified() => {}
            }
        });
    }
    drop(listener);
    log::event(Level::Info, json!({"message": "stopping once the open requests are answered"}));
    if tokio::time::timeout(limits.drain_time.time(), draining.shutdown()).await.is_err() {
        log::warn(limits.drain_time.says_seconds("some connections were closed after"));
    }
    Ok(())
}

struct Connection {
    http: Arc<http1::Builder>,
    routes: TowerToHyperService<Router>,
    peer: SocketAddr,
    activity: Arc<Activity>,
    watcher: Watcher,
}

impl Connection {
    async fn serve(self, stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static) {
        let Self { http, routes, peer, activity, watcher } = self;
        let service = service_fn(move |mut request: hyper::Request<_>| {
            request.extensions_mut().insert(ConnectInfo(peer));
            request.extensions_mut().insert(Arc::clone(&activity));
            routes.call(request)
        });
        watcher.watch(http.serve_connection(TokioIo::new(stream), service)).await.ok();
    }
}

/// Connections must not take the files that a write needs.
fn within_the_file_limit(connections: usize, other_files: usize) -> usize {
    let allowed = rlimit::increase_nofile_limit((connections + other_files) as u64)
        .map_or(usize::MAX, |allowed| allowed as usize);
    let fitting = connections.min(allowed.saturating_sub(other_files).max(allowed / 2));
    if fitting < connections {
        log::warn(format!("the system allows {allowed} open files, so there can be {fitting} connections"));
    }
    fitting
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    // Once this is listened for, a file that outgrows the system's limit fails its write and not the process.
    const FILE_TOO_LARGE: i32 = 25;
    drop(signal(SignalKind::from_raw(FILE_TOO_LARGE))?);
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
