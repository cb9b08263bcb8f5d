//! The thread that runs jobs, oldest first. It is started when there is first one to run, or at once
//! where other processes can leave work unfinished.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::thread::JoinHandle;
use std::time::Duration;

use parking_lot::Mutex;

use super::step;
use crate::engine::Reading;
use crate::engine::{Engine, WriteNeeds};
use crate::error::{Error, ErrorCode, Result};
use crate::identity::Caller;
use crate::service::audited::Audited;
use crate::store::Records;

/// How long to wait when not even a failure can be saved, as on a full disk.
const RETRY_AFTER: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(in crate::service) struct Worker(Mutex<Option<(Sender<()>, JoinHandle<()>)>>);

impl Worker {
    /// Goes on with any job that a stop or a crash cut short.
    pub(in crate::service) fn resume(&self, engine: &Arc<dyn Engine>) -> Result<()> {
        if engine.watch_interval().is_some() || engine.has_unfinished_work()? { self.wake(engine) } else { Ok(()) }
    }

    pub(super) fn wake(&self, engine: &Arc<dyn Engine>) -> Result<()> {
        let mut running = self.0.lock();
        if running.as_ref().is_none_or(|(alarm, _)| alarm.send(()).is_err()) {
            let ((alarm, woken), engine) = (mpsc::channel(), Arc::clone(engine));
            let thread = std::thread::Builder::new().name("jobs".to_owned()).spawn(move || run(&*engine, &woken));
            *running = Some((alarm, thread.map_err(Error::io)?));
        }
        Ok(())
    }

    /// Waits for the step that is under way; the rest of its job is left for the next opening.
    pub(in crate::service) fn stop(&self) {
        if let Some((alarm, thread)) = self.0.lock().take() {
            drop(alarm);
            thread.join().ok();
        }
    }
}

fn run(engine: &(dyn Engine + 'static), woken: &Receiver<()>) {
    let stops_within = |wait: Duration| woken.recv_timeout(wait) == Err(RecvTimeoutError::Disconnected);
    loop {
        let is_stopped = match (take_a_step(engine), engine.watch_interval()) {
            (Ok(true), _) => woken.try_recv() == Err(TryRecvError::Disconnected),
            (Ok(false), None) => woken.recv().is_err(),
            (Ok(false), Some(interval)) => stops_within(interval),
            (Err(_), _) => stops_within(RETRY_AFTER),
        };
        if is_stopped {
            return;
        }
    }
}

/// Says whether there was a job.
fn take_a_step(engine: &(dyn Engine + 'static)) -> Result<bool> {
    if !engine.has_unfinished_work()? {
        return Ok(false);
    }
    let write = |work: &dyn Fn(&Reading, &dyn Records, &mut Audited<'_>) -> Result<bool>| {
        engine.write(WriteNeeds::Records, |reading, records, transaction| {
            work(reading, records, &mut Audited::new(transaction, reading, Caller::indexer().occasion(reading.at)?))
        })
    };
    let stepped = write(&|reading, records, transaction| step::take(records, transaction, &reading.rules().policy));
    stepped.or_else(|cause| match cause.code() {
        // A back end that is down for a while does not end the job, nor does a full disk.
        ErrorCode::Unavailable | ErrorCode::CannotWrite => Err(cause),
        _ => write(&|_, records, transaction| step::give_up(records, transaction, &cause)),
    })
}
