//! What is kept, and what stays closed, when a process, a disk or a file fails.

mod damage;
#[cfg(target_os = "linux")]
mod disk;
mod kills;
mod ledger;
mod processes;
