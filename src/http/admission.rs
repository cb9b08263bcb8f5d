//! How much is under way at once. What there is no room for is refused at once, and never piles up.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::config::{Limit, Limits};
use crate::error::{Error, ErrorCode, Result};

/// Writes take turns at the store, so more than a few would only wait.
const WRITERS: usize = 8;
const PROBES: usize = 2;
/// This much of each request is never counted, so that large ones cannot crowd out ordinary ones.
const FREE_BYTES: usize = 64 << 10;

/// Each kind of work has its own queue, so a flood of searches keeps no revocation waiting.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
    Reads,
    Writes,
    Readiness,
    Metrics,
}

struct Queue {
    places: Arc<Semaphore>,
    workers: Arc<Semaphore>,
}

pub(super) struct Admission {
    /// In the order of [`Lane`].
    queues: [Queue; 4],
    limits: Limits,
    pub records: Room,
    /// Anyone can send these, so they have room of their own.
    pub small_bodies: Room,
    pub headers: Room,
}

/// Held until the work ends, even if its client has gone.
pub(super) struct Turn {
    _place: OwnedSemaphorePermit,
    _worker: OwnedSemaphorePermit,
}

impl Admission {
    pub(super) fn new(limits: &Limits) -> Self {
        let semaphore = |permits: usize| Arc::new(Semaphore::new(permits));
        let queue =
            |workers: usize| Queue { places: semaphore(limits.requests_in_flight.most), workers: semaphore(workers) };
        let (shared, room) =
            (limits.bodies_in_flight, |bytes: usize| Room(semaphore(bytes >> 10), limits.bodies_in_flight));
        Self {
            queues: [limits.workers.most, WRITERS, PROBES, PROBES].map(queue),
            limits: *limits,
            records: room(shared.most.max(limits.body.most)),
            small_bodies: room((shared.most / 16).max(limits.small_body.most)),
            headers: room((shared.most / 2).max(super::LARGEST_HEADERS)),
        }
    }

    pub(super) fn threads(&self) -> usize {
        self.limits.workers.most + WRITERS + 2 * PROBES
    }

    pub(super) fn in_flight(&self, lane: Lane) -> usize {
        self.limits.requests_in_flight.most - self.queues[lane as usize].places.available_permits()
    }

    pub(super) async fn turn(&self, lane: Lane) -> Result<Turn> {
        let (Queue { places, workers }, Limits { requests_in_flight, queue_time, .. }) =
            (&self.queues[lane as usize], self.limits);
        let place = Arc::clone(places).try_acquire_owned();
        let place =
            place.map_err(|_| overloaded(requests_in_flight.says("there are already", "requests under way")))?;
        let worker = match Arc::clone(workers).acquire_owned() {
            // A write may stand behind a long load, and is still wanted when that ends.
            waiting if lane == Lane::Writes => Some(waiting.await),
            waiting => tokio::time::timeout(queue_time.time(), waiting).await.ok(),
        };
        let worker = worker
            .and_then(Result::ok)
            .ok_or_else(|| overloaded(queue_time.says_seconds("no worker was free within")))?;
        Ok(Turn { _place: place, _worker: worker })
    }
}

/// Memory that requests share, in kilobytes.
#[derive(Clone)]
pub(super) struct Room(Arc<Semaphore>, Limit);

/// One request's part of a [`Room`].
#[derive(Default)]
pub(super) struct Share(Option<OwnedSemaphorePermit>);

impl Room {
    /// Makes a share large enough for so many bytes.
    pub(super) fn grow(&self, share: &mut Share, bytes: usize) -> Result<()> {
        let held = share.0.as_ref().map_or(0, OwnedSemaphorePermit::num_permits);
        let lacking = (bytes.saturating_sub(FREE_BYTES) >> 10).saturating_sub(held);
        if lacking > 0 {
            let more = u32::try_from(lacking)
                .ok()
                .and_then(|lacking| Arc::clone(&self.0).try_acquire_many_owned(lacking).ok());
            let more = more.ok_or_else(|| {
                overloaded(self.1.says("other requests fill their part of the", "bytes that bodies share"))
            })?;
            match &mut share.0 {
                Some(held) => held.merge(more),
                none => *none = Some(more),
            }
        }
        Ok(())
    }
}

fn overloaded(cause: String) -> Error {
    ErrorCode::Overloaded.because(format!("the server is busy: {cause}; nothing was done, so try again shortly"))
}
