//! As the only writer to a SolrCloud collection.

mod faults;
mod format;
mod migration;
mod processes;
mod seal;
mod sizes;
mod upkeep;
