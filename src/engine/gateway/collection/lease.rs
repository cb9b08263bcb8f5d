//! Taking turns to write, among any number of processes.
//!
//! A write checks permissions on some documents and changes others, so versions on those that it
//! changes are not enough. The turn is a document that is swapped by its version. No clocks are
//! compared: a holder is taken for dead when a waiter has seen no new version for a while.

use std::cell::RefCell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard};

use super::cluster::Cluster;
use super::names::{self, LEASE_KEY};
use super::record::json_text;
use super::state::{Lease, Settings, State, States, unavailable};
use crate::error::{Error, Result};
use crate::identity::random_hex;
use crate::store::Sequence;

const HEARTBEAT: Duration = Duration::from_secs(2);
const EXPIRY: Duration = Duration::from_secs(10);
const ASK_EVERY: Duration = Duration::from_millis(15);
/// A process that has written for this long with no pause makes one, in which another can take a turn.
const LONGEST_RUN: Duration = Duration::from_millis(500);
const PAUSE: Duration = Duration::from_millis(50);

pub(super) struct Turns {
    me: String,
    /// When this process's latest run of turns began and ended. Held through a turn.
    run: Mutex<(Instant, Instant)>,
    /// A version of another's lease, and when it was first seen.
    seen: Mutex<(i64, Instant)>,
    /// A write of this process's that failed, and whose last request may have arrived after any repair.
    owed: Mutex<Option<Sequence>>,
    /// The same for a write whose turn this process took, and when to repair it once more.
    displaced: Mutex<Option<(Sequence, Instant)>>,
}

/// The right to write.
pub(super) struct Turn<'a> {
    hold: &'a Hold<'a>,
    /// As it was before the turn.
    pub state: State,
    pub sequence: Sequence,
    /// What the lease will say after it.
    pub leaving: RefCell<Lease>,
}

struct Hold<'a> {
    cluster: &'a Cluster,
    states: &'a States,
    taken: Lease,
    /// The lease's version, and when the request that gave it was sent.
    renewed: Mutex<(i64, Instant)>,
}

impl Turns {
    pub(super) fn new() -> Result<Self> {
        let now = Instant::now();
        Ok(Self {
            me: random_hex::<8>()?,
            run: Mutex::new((now, now)),
            seen: Mutex::new((0, now)),
            owed: Mutex::default(),
            displaced: Mutex::default(),
        })
    }

    /// Whether there is work that no live process is doing.
    pub(super) fn finds_work(&self, state: &State) -> bool {
        let is_wanted = state.lease.unfinished.is_some() || !state.lease.jobs.is_empty() || self.owed().is_some();
        is_wanted && !self.run.is_locked() && self.is_free(state)
    }

    fn owed(&self) -> Option<Sequence> {
        let due = self.displaced.lock().filter(|(_, due)| *due <= Instant::now());
        due.map(|(write, _)| write).into_iter().chain(*self.owed.lock()).min()
    }

    fn is_free(&self, state: &State) -> bool {
        let mut seen = self.seen.lock();
        if seen.0 != state.lease_version {
            *seen = (state.lease_version, Instant::now());
        }
        state.lease.holder.as_ref().is_none_or(|holder| *holder == self.me) || seen.1.elapsed() > EXPIRY
    }

    /// What `work` gives counts only if the turn lasted to its end.
    pub(super) fn take<T>(
        &self,
        cluster: &Cluster,
        states: &States,
        work: impl FnOnce(&Turn<'_>) -> Result<T>,
    ) -> Result<T> {
        let deadline = Instant::now() + cluster.0.write_timeout().max(EXPIRY * 2);
        let mut run = self.run.try_lock_until(deadline).ok_or_else(busy)?;
        if run.1.elapsed() > PAUSE || run.0.elapsed() > LONGEST_RUN {
            std::thread::sleep(PAUSE.saturating_sub(run.1.elapsed()));
            run.0 = Instant::now();
        }
        let (hold, state) = self.acquire(cluster, states, deadline)?;
        let (sequence, leaving) =
            (hold.taken.sequence, Lease { holder: None, unfinished: state.lease.unfinished, ..hold.taken.clone() });
        let turn = Turn { hold: &hold, state, sequence, leaving: leaving.into() };
        let outcome = hold.renewing(|| work(&turn));
        let leaving = turn.leaving.into_inner();
        let released = hold.write(&leaving);
        *self.owed.lock() = leaving.unfinished.or(hold.taken.unfinished.filter(|_| released.is_err()));
        run.1 = Instant::now();
        MutexGuard::unlock_fair(run);
        outcome.and_then(|outcome| released.map(|()| outcome))
    }

    fn acquire<'a>(&self, cluster: &'a Cluster, states: &'a States, deadline: Instant) -> Result<(Hold<'a>, State)> {
        while Instant::now() < deadline {
            let mut state = states.read(cluster)?;
            if !self.is_free(&state) {
                std::thread::sleep(ASK_EVERY);
                continue;
            }
            state.lease.unfinished = state.lease.unfinished.into_iter().chain(self.owed()).min();
            let (sequence, asked) = (Sequence(state.lease.sequence.0 + 1), Instant::now());
            let unfinished = state.lease.unfinished.or(Some(sequence));
            let taken = Lease { sequence, holder: Some(self.me.clone()), unfinished, ..state.lease.clone() };
            if let Some(version) = cluster.swap(LEASE_KEY, state.lease_version, names::STATE, json_text(&taken)?)? {
                let mut displaced = self.displaced.lock();
                displaced.take_if(|(write, due)| *due <= asked && unfinished <= Some(*write));
                if state.lease.holder.as_ref().is_some_and(|holder| *holder != self.me) {
                    let write = displaced.map_or(state.lease.sequence, |(earlier, _)| earlier);
                    *displaced = Some((write, asked + cluster.0.write_timeout()));
                }
                return Ok((Hold { cluster, states, taken, renewed: Mutex::new((version, asked)) }, state));
            }
        }
        Err(busy())
    }
}

impl Turn<'_> {
    /// To be called before each change is sent.
    pub(super) fn before_sending(&self) -> Result<()> {
        self.leaving.borrow_mut().unfinished.get_or_insert(self.sequence);
        let is_fresh = self.hold.renewed.lock().1.elapsed() < EXPIRY / 2;
        if is_fresh { Ok(()) } else { self.hold.write(&self.hold.taken) }
    }

    /// The turn is checked after the settings are read, so a stalled write cannot undo a later one.
    pub(super) fn change_settings(&self, change: impl Fn(&mut Settings)) -> Result<()> {
        self.hold.states.change(self.hold.cluster, |settings| self.before_sending().map(|()| change(settings)))?
    }

    /// Everything up to and including this turn's write is whole.
    pub(super) fn finished(&self) {
        self.leaving.borrow_mut().unfinished = None;
    }
}

impl Hold<'_> {
    fn renewing<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        std::thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            let renew = move || {
                while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                    // A failure shows when the turn next sends anything.
                    self.write(&self.taken).ok();
                }
            };
            std::thread::Builder::new().name("lease".to_owned()).spawn_scoped(scope, renew).map_err(Error::io)?;
            work()
        })
    }

    fn write(&self, lease: &Lease) -> Result<()> {
        let (mut renewed, asked) = (self.renewed.lock(), Instant::now());
        let swap = |version: i64| self.cluster.swap(LEASE_KEY, version, names::STATE, json_text(lease)?);
        let mut version = swap(renewed.0)?;
        if version.is_none() {
            // An earlier renewal may have arrived though its answer did not.
            let state = self.states.read(self.cluster)?;
            let is_still_ours =
                (&state.lease.holder, state.lease.sequence) == (&self.taken.holder, self.taken.sequence);
            version = is_still_ours.then(|| swap(state.lease_version)).transpose()?.flatten();
        }
        *renewed =
            (version.ok_or_else(|| unavailable("this write stalled, and another process took its turn"))?, asked);
        Ok(())
    }
}

fn busy() -> Error {
    unavailable("another write is taking too long; `timeout_seconds` under `[gateway]` allows a longer wait")
}
