//! In front of a stock Hyrax core whose documents were posted straight to Solr.

mod agreement;
mod changes;
mod fields;
mod shards;
mod sizes;
mod start;
