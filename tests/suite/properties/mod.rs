//! Seeded property tests, through the library's public interface alone.
//!
//! `STACKGATE_SEEDS=100` runs seeds 0 to 99, and `STACKGATE_SEEDS=41..42` runs seed 41 alone.

mod agreement;
mod counting;
mod evolution;
mod generate;
mod model;
mod one_evaluator;
mod reposting;
pub mod run;
mod seal;
mod solr_seal;
mod trees;
mod world;
