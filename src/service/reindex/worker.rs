//! The thread that runs jobs, oldest first. It is started when there is first one to run.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::thread::JoinHandle;
use std::time::Duration;

use parking_lot::Mutex;

use super::{SavedJob, step};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::store::Jobs;

/// How long to wait when not even a failure can be saved, as on a full disk.
const RETRY_AFTER: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(in crate::service) struct Worker(Mutex<Option<(Sender<()>, JoinHandle<()>)>>);

impl Worker {
    /// Goes on with any job that a stop or a crash cut short.
    pub(in crate::service) fn resume(&self, engine: &Arc<Engine>) -> Result<()> {
        let unfinished = engine.store.read(|connection| Jobs(connection).oldest_running::<SavedJob>())?;
        unfinished.map_or(Ok(()), |_| self.wake(engine))
    }

    pub(super) fn wake(&self, engine: &Arc<Engine>) -> Result<()> {
        let mut running = self.0.lock();
        if running.as_ref().is_none_or(|(alarm, _)| alarm.send(()).is_err()) {
            let ((alarm, woken), engine) = (mpsc::channel(), Arc::clone(engine));
            let thread = std::thread::Builder::new().name("jobs".to_owned()).spawn(move || run(&engine, &woken));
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

fn run(engine: &Engine, woken: &Receiver<()>) {
    loop {
        let stepped = engine.write(|reading, transaction| step::take(transaction, &reading.rules().policy));
        let is_stopped =
            match stepped.or_else(|cause| engine.write(|_, transaction| step::give_up(transaction, &cause))) {
                Ok(true) => woken.try_recv() == Err(TryRecvError::Disconnected),
                Ok(false) => woken.recv().is_err(),
                Err(_) => woken.recv_timeout(RETRY_AFTER) == Err(RecvTimeoutError::Disconnected),
            };
        if is_stopped {
            return;
        }
    }
}
