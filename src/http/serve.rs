//! Running the server until it is told to stop.

use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::ConnectInfo;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;

use super::{Server, router};
use crate::error::{Error, Result};

/// Room for 10,000 groups with names as long as a directory gives.
pub(crate) const LARGEST_HEADERS: usize = 4 << 20;
const MOST_WORKING_THREADS: usize = 64;
/// Also how long a connection may sit idle. Longer than proxies keep theirs, so that they close first.
const HEADER_TIMEOUT: Duration = Duration::from_secs(120);
/// How long open requests get to finish. A write that has begun is always waited for.
const GRACE: Duration = Duration::from_secs(10);

/// Serves until Ctrl-C or SIGTERM. `announce` runs once both are being listened for.
pub(crate) fn serve(server: Server, listener: TcpListener, announce: impl FnOnce()) -> Result<()> {
    let server = Arc::new(server);
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.max_blocking_threads(MOST_WORKING_THREADS).enable_all().build().map_err(Error::io)?;
    runtime.block_on(accept(Arc::clone(&server), listener, announce)).map_err(Error::io)
}

async fn accept(server: Arc<Server>, listener: TcpListener, announce: impl FnOnce()) -> std::io::Result<()> {
    listener.set_nonblocking(true)?;
    let mut listener = tokio::net::TcpListener::from_std(listener)?;
    let routes = TowerToHyperService::new(router(server));
    let mut http = http1::Builder::new();
    http.max_buf_size(LARGEST_HEADERS).timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT);
    let connections = GracefulShutdown::new();
    let mut stop = std::pin::pin!(stop_signal()?);
    announce();
    loop {
        let (stream, peer) = tokio::select! {
            accepted = Listener::accept(&mut listener) => accepted,
            () = &mut stop => break,
        };
        stream.set_nodelay(true).ok();
        let routes = routes.clone();
        let service = service_fn(move |mut request: hyper::Request<_>| {
            request.extensions_mut().insert(ConnectInfo(peer));
            routes.call(request)
        });
        tokio::spawn(connections.watch(http.serve_connection(TokioIo::new(stream), service)));
    }
    drop(listener);
    tokio::time::timeout(GRACE, connections.shutdown()).await.ok();
    Ok(())
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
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
