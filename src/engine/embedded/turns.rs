//! Searches take turns at the processors. More at once would answer none sooner, take memory each, and starve the
//! threads that refuse requests and revoke access.

use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

const SEARCHES_PER_PROCESSOR: u64 = 2;
/// After this a search starts anyway, so that a few slow ones cannot hold up the rest.
const PATIENCE: Duration = Duration::from_secs(1);

pub(super) struct Turns {
    counts: Mutex<Counts>,
    one_ended: Condvar,
}

struct Counts {
    arrived: u64,
    /// Those up to this number may start.
    admitted: u64,
}

pub(super) struct Turn<'a>(&'a Turns);

impl Turns {
    pub(super) fn new() -> Self {
        let processors = std::thread::available_parallelism().map_or(1, |count| count.get() as u64);
        let counts = Counts { arrived: 0, admitted: processors * SEARCHES_PER_PROCESSOR };
        Self { counts: Mutex::new(counts), one_ended: Condvar::new() }
    }

    pub(super) fn take(&self) -> Turn<'_> {
        let mut counts = self.counts.lock();
        counts.arrived += 1;
        let number = counts.arrived;
        self.one_ended.wait_while_until(&mut counts, |counts| counts.admitted < number, Instant::now() + PATIENCE);
        Turn(self)
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.counts.lock().admitted += 1;
        self.0.one_ended.notify_all();
    }
}
