//! Every setting under `[limits]`: past it the refusal names it, and the server goes on.

mod clients;
#[cfg(target_os = "linux")]
mod memory;
mod settings;
