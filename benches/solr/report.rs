//! The figures, and the table that shows them.

use std::collections::BTreeMap;
use std::fmt;

use crate::options::Part;

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

#[derive(Clone)]
pub struct Row {
    pub measure: String,
    unit: &'static str,
    pub against: String,
    pub target: Target,
    /// Stackgate's figure, and the one that it is compared with.
    pub runs: Vec<(f64, f64)>,
}

impl Row {
    pub fn new(measure: &str, unit: &'static str, against: &str, target: Target) -> Self {
        Self { measure: measure.to_owned(), unit, against: against.to_owned(), target, runs: Vec::new() }
    }

    pub fn add(&mut self, ours: f64, other: f64) {
        self.runs.push((ours, other));
    }

    /// The lowest, the median and the highest.
    pub fn ratios(&self) -> [f64; 3] {
        spread(self.runs.iter().map(|(ours, other)| ours / other))
    }

    /// How many times better than its target a ratio is. Under 1 it misses.
    pub fn margin(&self, ratio: f64) -> f64 {
        match self.target {
            Target::AtLeast(least) => ratio / least,
            Target::AtMost(most) => most / ratio,
        }
    }

    pub fn is_met(&self) -> bool {
        self.margin(self.ratios()[1]) >= 1.0
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, bound) = match self {
            Self::AtLeast(least) => ('≥', least),
            Self::AtMost(most) => ('≤', most),
        };
        write!(formatter, "{sign} {}", (bound * 100.0).round() / 100.0)
    }
}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { measure, unit, against, target, runs } = self;
        let shown = |[_, median, _]: [f64; 3]| format!("{} {unit}", figure(median)).trim_end().to_owned();
        let (ours, other) = (shown(spread(runs.iter().map(|run| run.0))), shown(spread(runs.iter().map(|run| run.1))));
        let ([lowest, ratio, highest], verdict) =
            (self.ratios().map(figure), if self.is_met() { "" } else { ", **missed**" });
        write!(
            formatter,
            "| {measure} | {ours} | {against}: {other} | {ratio} | {lowest}–{highest} | {target}{verdict} |"
        )
    }
}

/// One catalogue's.
#[derive(Default)]
pub struct Report {
    /// The one that is being measured.
    pub part: Part,
    rows: BTreeMap<Part, Vec<Row>>,
    notes: Vec<String>,
}

impl Report {
    /// A whole run is long, so each row is also shown as it comes.
    pub fn add(&mut self, row: Row) {
        eprintln!("{row}");
        self.rows.entry(self.part).or_default().push(row);
    }

    pub fn rows(&self) -> Vec<&Row> {
        self.rows.values().flatten().collect()
    }

    pub fn note(&mut self, note: String) {
        eprintln!("{note}");
        self.notes.push(note);
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "| Measure | Stackgate | Against | Ratio | Over the runs | Target |")?;
        writeln!(formatter, "|---|---:|---:|---:|---:|---|")?;
        self.rows().iter().try_for_each(|row| writeln!(formatter, "{row}"))?;
        self.notes.iter().try_for_each(|note| writeln!(formatter, "\n{note}"))
    }
}

fn spread(figures: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut sorted = Vec::from_iter(figures);
    sorted.sort_by(f64::total_cmp);
    let at = |position: usize| sorted.get(position).copied().unwrap_or(f64::NAN);
    let last = sorted.len().saturating_sub(1);
    [at(0), at(last / 2).midpoint(at(last.div_ceil(2))), at(last)]
}

/// With at least three digits that count, and commas between thousands.
pub fn figure(number: f64) -> String {
    let decimals = (2.0 - number.log10().floor()).clamp(0.0, 4.0) as usize;
    let mut digits = format!("{number:.decimals$}");
    for place in (1..digits.len()).rev().skip(2).step_by(3).filter(|_| decimals == 0) {
        digits.insert(place, ',');
    }
    digits
}
