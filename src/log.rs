//! What the operator should know and the caller must not. It goes to standard error: as plain lines,
//! or as JSON lines once a server has started.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::Write;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::access::Instant;

const WAITING_LINES: usize = 8192;
/// How long lines gather, so that a busy server writes many at once.
const GATHER: Duration = Duration::from_millis(20);
/// How long a server that is stopping waits, if nothing reads standard error.
const PATIENCE: Duration = Duration::from_millis(100);

static SERVER_LOG: OnceLock<(Level, SyncSender<Line>)> = OnceLock::new();
static DROPPED: AtomicU64 = AtomicU64::new(0);

thread_local! {
    static REQUEST: RefCell<Option<String>> = const { RefCell::new(None) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Level {
    Info,
    Warning,
    Error,
}

struct Line {
    text: Vec<u8>,
    /// Dropped once the line is written.
    written: Option<SyncSender<()>>,
}

#[derive(Serialize)]
struct Stamped<T> {
    time: String,
    level: Level,
    #[serde(flatten)]
    event: T,
}

/// From now on, lines of at least this level are JSON, and a thread of their own writes them.
pub(crate) fn start(least: Level) -> std::io::Result<()> {
    let (lines, waiting) = mpsc::sync_channel(WAITING_LINES);
    std::thread::Builder::new().name("log".to_owned()).spawn(move || write_all(&waiting))?;
    SERVER_LOG.get_or_init(|| (least, lines));
    Ok(())
}

fn write_all(waiting: &Receiver<Line>) {
    while let Ok(first) = waiting.recv() {
        let lines = Vec::from_iter([first].into_iter().chain(waiting.try_iter().take(WAITING_LINES)));
        let text = Vec::from_iter(lines.iter().flat_map(|line| &line.text).copied());
        if std::io::stderr().write_all(&text).is_err() {
            DROPPED.fetch_add(lines.len() as u64, Ordering::Relaxed);
        }
        let is_awaited = lines.into_iter().filter_map(|line| line.written).count() > 0;
        if !is_awaited {
            std::thread::sleep(GATHER);
        }
    }
}

/// A server's line. A log that is full or stuck loses lines, and stops no request.
pub(crate) fn event(level: Level, event: impl Serialize) {
    if SERVER_LOG.get().is_some_and(|(least, _)| level >= *least) {
        let time = Instant::from(SystemTime::now()).to_string();
        let mut text = serde_json::to_vec(&Stamped { time, level, event }).unwrap_or_default();
        text.push(b'\n');
        send(text, false);
    }
}

/// Waits a little for what has been logged to be written.
pub(crate) fn flush() {
    send(Vec::new(), true);
}

fn send(text: Vec<u8>, waits: bool) {
    let Some((_, lines)) = SERVER_LOG.get() else { return };
    let (written, wait) = waits.then(|| mpsc::sync_channel(0)).unzip();
    match lines.try_send(Line { text, written }) {
        Ok(()) => wait.into_iter().for_each(|wait| _ = wait.recv_timeout(PATIENCE)),
        Err(_) => _ = DROPPED.fetch_add(1, Ordering::Relaxed),
    }
}

pub(crate) fn warn(message: impl Display) {
    match SERVER_LOG.get() {
        Some(_) => event(
            Level::Warning,
            crate::json::without_nulls([
                ("message", message.to_string().into()),
                ("request", REQUEST.with_borrow(Clone::clone).into()),
            ]),
        ),
        None => _ = writeln!(std::io::stderr(), "warning: {message}"),
    }
}

/// Warnings from `work` carry the request's id.
pub(crate) fn within<T>(request: Option<String>, work: impl FnOnce() -> T) -> T {
    REQUEST.set(request);
    let outcome = work();
    REQUEST.set(None);
    outcome
}

pub(crate) fn dropped_lines() -> u64 {
    DROPPED.load(Ordering::Relaxed)
}
