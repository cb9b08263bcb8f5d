//! One process at a time may hold a data directory.

use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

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
            Ok(()) => {
                // This only helps a second process to explain itself, and a full disk may refuse it.
                file.set_len(0).and_then(|()| (&file).write_all(holder().as_bytes())).ok();
                return Ok(file);
            }
            Err(TryLockError::WouldBlock) if started.elapsed() < PATIENCE => std::thread::sleep(RETRY_EVERY),
            Err(TryLockError::WouldBlock) => {
                let holder = std::fs::read_to_string(&path).ok().filter(|holder| !holder.is_empty());
                let holder = holder.map(|holder| format!(" ({})", holder.trim())).unwrap_or_default();
                return Err(ErrorCode::DataInUse
                    .because(format!("another process has it open{holder}"))
                    .at(directory.display()));
            }
            Err(TryLockError::Error(cause)) => return Err(Error::io(cause).at(path.display())),
        }
    }
}

/// No argument but a subcommand is given, since another may hold a password.
fn holder() -> String {
    let mut arguments = std::env::args_os();
    let program = arguments.next().and_then(|path| Some(Path::new(&path).file_name()?.to_string_lossy().into_owned()));
    let is_a_word = |word: &String| word.bytes().all(|byte| byte.is_ascii_lowercase());
    let subcommand = arguments.next().and_then(|word| word.into_string().ok()).filter(is_a_word);
    let command = Vec::from_iter(program.into_iter().chain(subcommand)).join(" ");
    let host = std::fs::read_to_string("/proc/sys/kernel/hostname").map(|name| format!(" on {}", name.trim()));
    let since = crate::access::Instant::from(SystemTime::now());
    format!("`{command}`, process {}{}, since {since}\n", std::process::id(), host.unwrap_or_default())
}
