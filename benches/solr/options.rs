//! The benchmark's command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::{Parser, ValueEnum};

const USUAL_SECONDS: f64 = 6.0;

/// Compares Stackgate with real Solr, on a seeded catalogue and on each file of real records.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench solr --")]
pub struct Options {
    /// Flat records as JSON lines, which may be compressed with gzip
    pub files: Vec<PathBuf>,
    /// The size of the seeded catalogue; 0 leaves it out
    #[arg(long, default_value_t = 1_000_000, value_parser = catalogue_size)]
    pub records: usize,
    /// How many times each figure is taken
    #[arg(long, default_value_t = 3, value_parser = RangedU64ValueParser::<usize>::new().range(1..=100))]
    pub runs: usize,
    /// About how long Solr searches for one figure; warming and other counts follow from it
    #[arg(long, default_value_t = USUAL_SECONDS, value_parser = seconds)]
    pub seconds: f64,
    /// Records in each update
    #[arg(long, default_value_t = 5_000, value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub batch: usize,
    /// Only these parts, separated by commas
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// Keep the indexes here, and use them again when `--only` leaves out `indexing`
    #[arg(long, value_name = "DIR")]
    pub keep: Option<PathBuf>,
    /// Where to draw the first catalogue's chart
    #[arg(long, value_name = "FILE", default_value = "target/performance.svg")]
    pub chart: PathBuf,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

/// In the order of the table.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Part {
    #[default]
    Searches,
    Latency,
    AccessCost,
    Indexing,
    Change,
    Template,
    Footprint,
    Growth,
    Gateway,
    /// Only if it is named
    Collection,
}

impl Options {
    pub fn wants(&self, part: Part) -> bool {
        (self.only.is_empty() && part != Part::Collection) || self.only.contains(&part)
    }

    pub fn time(&self) -> Duration {
        Duration::from_secs_f64(self.seconds)
    }

    /// How many of something to time, given how many a run of the usual length has.
    pub fn scaled(&self, usual: f64) -> usize {
        (usual * self.share_of_usual_time()).ceil() as usize
    }

    pub fn share_of_usual_time(&self) -> f64 {
        self.seconds / USUAL_SECONDS
    }
}

fn catalogue_size(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|size| *size == 0 || *size >= 100).ok_or("expected 0, or a number from 100")
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| (0.01..=600.0).contains(seconds)).ok_or("expected a number from 0.01 to 600")
}
