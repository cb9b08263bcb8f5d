//! One process at a time may hold a data directory.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorCode, Result};

/// Long enough for another short command, or for a server that is shutting down.
const PATIENCE: Duration = Duration::from_secs(3);
const RETRY_EVERY: Duration = Duration::from_millis(20);

/// The lock lasts as long as the file is open, so a crash cannot leave it behind.
pub(in crate::engine) fn acquire(directory: &Path) -> Result<File> {
    let path = directory.join("lock");
    let file = crate::private_files::open(&path).map_err(|cause| Error::io(cause).at(path.display()))?;
    let started = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) if started.elapsed() < PATIENCE => std::thread::sleep(RETRY_EVERY),
            Err(TryLockError::WouldBlock) => {
                return Err(ErrorCode::DataInUse.because("another process has it open").at(directory.display()));
            }
            Err(TryLockError::Error(cause)) => return Err(Error::io(cause).at(path.display())),
        }
    }
}
