//! Stackgate.
