//! Every integration test, in one binary so that it is linked once.

mod bad_input;
mod catalogues;
mod cli;
mod currency;
mod dates;
mod durability;
mod identity;
mod inheritance;
mod properties;
mod reindex;
mod search;
mod support;
mod templates;
mod why;
mod writes;
