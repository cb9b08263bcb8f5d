//! A refusal gives the place, the cause and the nearest valid name, and changes nothing.

mod configuration;
mod queries;
mod records;
mod relations_and_dates;
mod unheeded;
