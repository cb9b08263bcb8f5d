//! Open connections: how many there can be, and how slow each may be.

use std::collections::HashMap;
use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::sync::Notify;
use tokio::time::{Instant, Sleep, sleep};

use super::admission::{Room, Share};

/// How long a refused client may go on sending, and how long a pause shows that it has stopped.
const LINGER: Duration = Duration::from_secs(10);
const LINGER_PAUSE: Duration = Duration::from_millis(500);

/// What one connection is doing.
#[derive(Default)]
pub(super) struct Activity {
    /// From a request's last header to its answer's first.
    pub is_in_a_request: AtomicBool,
    /// From when the server has all of a request. Until then it is the client that takes the time.
    pub is_being_answered: AtomicBool,
    /// Whether the last request has a body that was not read to its end.
    pub has_unread_body: AtomicBool,
    /// When it last began a request or took part of an answer, in [`Connections`]' own count.
    last_turn: AtomicU64,
    pub must_close: Notify,
}

#[derive(Default)]
pub(super) struct Connections {
    open: Mutex<HashMap<u64, Arc<Activity>>>,
    turns: AtomicU64,
}

/// A connection's place, which is given up when this is dropped.
pub(super) struct Place {
    all: Arc<Connections>,
    number: u64,
    pub activity: Arc<Activity>,
}

impl Connections {
    pub(super) fn count(&self) -> usize {
        self.open.lock().len()
    }

    pub(super) fn note_progress(&self, activity: &Activity) {
        activity.last_turn.store(self.turns.fetch_add(1, Relaxed), Relaxed);
    }

    /// When all are taken, the client that has kept the server waiting longest makes way. So idle
    /// connections lock nobody out. `None` if every one is being answered.
    pub(super) fn admit(self: &Arc<Self>, most: usize) -> Option<Place> {
        let mut open = self.open.lock();
        if open.len() >= most {
            let waiting = open.iter().filter(|(_, activity)| !activity.is_being_answered.load(Relaxed));
            let slowest = *waiting.min_by_key(|(_, activity)| activity.last_turn.load(Relaxed))?.0;
            open.remove(&slowest)?.must_close.notify_one();
        }
        let number = self.turns.fetch_add(1, Relaxed);
        let activity = Arc::new(Activity { last_turn: number.into(), ..Activity::default() });
        open.insert(number, Arc::clone(&activity));
        Some(Place { all: Arc::clone(self), number, activity })
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.all.open.lock().remove(&self.number);
    }
}

/// A socket that fails if its client stops reading, or sends headers for which there is no room.
pub(super) struct Guarded {
    socket: TcpStream,
    place: Place,
    patience: Duration,
    stalled: Option<Pin<Box<Sleep>>>,
    room: Room,
    /// For the largest headers so far, since the connection keeps its buffer.
    share: Share,
    header_bytes: usize,
    /// When lingering must end, and the pause that ends it sooner.
    lingering: Option<(Instant, Pin<Box<Sleep>>)>,
}

impl Guarded {
    pub(super) fn new(socket: TcpStream, place: Place, patience: Duration, room: Room) -> Self {
        Self { socket, place, patience, stalled: None, room, share: Share::default(), header_bytes: 0, lingering: None }
    }

    fn written(&mut self, context: &mut Context<'_>, outcome: Poll<io::Result<usize>>) -> Poll<io::Result<usize>> {
        if outcome.is_ready() {
            (self.stalled, self.header_bytes) = (None, 0);
            self.place.all.note_progress(&self.place.activity);
            return outcome;
        }
        ready!(self.stalled.get_or_insert_with(|| Box::pin(sleep(self.patience))).as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }
}

impl AsyncRead for Guarded {
    fn poll_read(self: Pin<&mut Self>, context: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        let (this, before) = (self.get_mut(), buffer.filled().len());
        ready!(Pin::new(&mut this.socket).poll_read(context, buffer))?;
        if !this.place.activity.is_in_a_request.load(Relaxed) {
            this.header_bytes += buffer.filled().len() - before;
            this.room.grow(&mut this.share, this.header_bytes).map_err(io::Error::other)?;
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Guarded {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let outcome = Pin::new(&mut self.socket).poll_write(context, bytes);
        self.written(context, outcome)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let outcome = Pin::new(&mut self.socket).poll_write_vectored(context, parts);
        self.written(context, outcome)
    }

    fn is_write_vectored(&self) -> bool {
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(context)
    }

    /// Closing with a body unread resets the connection, and its client would never see why it was refused.
    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        if this.lingering.is_none() {
            ready!(Pin::new(&mut this.socket).poll_shutdown(context))?;
        }
        if !this.place.activity.has_unread_body.load(Relaxed) {
            return Poll::Ready(Ok(()));
        }
        let (end, pause) =
            this.lingering.get_or_insert_with(|| (Instant::now() + LINGER, Box::pin(sleep(LINGER_PAUSE))));
        let mut unwanted = [0; 16 << 10];
        loop {
            let mut buffer = ReadBuf::new(&mut unwanted);
            match Pin::new(&mut this.socket).poll_read(context, &mut buffer) {
                Poll::Pending => return pause.as_mut().poll(context).map(Ok),
                Poll::Ready(Ok(())) if !buffer.filled().is_empty() && Instant::now() < *end => {
                    pause.as_mut().reset(Instant::now() + LINGER_PAUSE);
                }
                Poll::Ready(_) => return Poll::Ready(Ok(())),
            }
        }
    }
}
