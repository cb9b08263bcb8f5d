//! As the only writer to a SolrCloud collection.

mod faults;
mod migration;
mod processes;
mod sizes;
mod upkeep;
