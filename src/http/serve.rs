//! Running the server until it is told to stop.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use axum::serve::ListenerExt;

use super::{Server, router};
use crate::Stackgate;
use crate::error::{Error, Result};
use crate::identity::KeyDigest;

const MOST_WORKING_THREADS: usize = 64;
/// How long open requests get to finish. A write that has begun is always waited for.
const GRACE: Duration = Duration::from_secs(10);

/// Serves until Ctrl-C or SIGTERM. `announce` runs once both are being listened for.
pub(crate) fn serve(gate: Stackgate, admin_key: &str, listener: TcpListener, announce: impl FnOnce()) -> Result<()> {
    let server = Arc::new(Server { gate, admin_key: KeyDigest::of(admin_key) });
    let runtime =
        tokio::runtime::Builder::new_multi_thread().max_blocking_threads(MOST_WORKING_THREADS).enable_all().build();
    let served: std::io::Result<()> = runtime.map_err(Error::io)?.block_on(async {
        listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| drop(stream.set_nodelay(true)));
        let service = router(Arc::clone(&server)).into_make_service_with_connect_info::<SocketAddr>();
        let serving = axum::serve(listener, service).with_graceful_shutdown(stop_signal()?);
        let stopped = stop_signal()?;
        announce();
        tokio::select! {
            finished = serving => finished,
            () = async { stopped.await; tokio::time::sleep(GRACE).await } => Ok(()),
        }
    });
    served.map_err(Error::io)
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()> + Send> {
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
fn stop_signal() -> std::io::Result<impl Future<Output = ()> + Send> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
