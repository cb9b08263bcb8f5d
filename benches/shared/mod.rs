//! What both benchmarks use.

pub mod seeded;
pub mod server;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A mean would be set by the few requests during which another process had the processor.
pub fn median_microseconds(mut times: Vec<std::time::Duration>) -> f64 {
    times.sort_unstable();
    times[times.len() / 2].as_secs_f64() * 1e6
}
