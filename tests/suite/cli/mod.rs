//! The commands, on a data directory and on a running server.

mod demo;
mod index;
mod keys;
mod search;
