//! Every integration test, in one binary so that it is linked once.

mod bad_input;
mod catalogues;
mod cli;
mod currency;
mod dates;
mod durability;
mod formats;
mod gateway;
mod identity;
mod inheritance;
mod own_rules;
mod profiles;
mod properties;
mod reindex;
mod search;
mod shared_commits;
mod sharing;
mod sign_in;
mod solr;
mod solr_guards;
mod solr_parity;
mod solr_reads;
mod support;
mod templates;
mod why;
mod writes;
