//! Every integration test, in one binary so that it is linked once.

mod bad_input;
mod catalogues;
mod cli;
mod currency;
mod durability;
mod identity;
mod properties;
mod search;
mod support;
mod writes;
