//! Which seeds to run, where a run failed, and whether it tested anything.

use std::collections::BTreeMap;
use std::ops::Range;

const SEEDS_VARIABLE: &str = "STACKGATE_SEEDS";

/// Runs `test` for each seed, then requires each of the `expected` cases to have come up so often.
pub fn each_seed(usual: Range<u64>, expected: &[(&str, usize)], test: impl Fn(&mut Run)) {
    let seeds = asked_for().unwrap_or(usual.clone());
    let mut run = Run::default();
    for seed in seeds.clone() {
        (run.seed, run.step) = (seed, 0);
        test(&mut run);
    }
    run.doing = None;
    println!("{:#?}", run.cases);
    // A few seeds, run to repeat a failure, cannot be expected to cover everything.
    if seeds.count() >= usual.count() {
        for (case, least) in expected {
            let count = run.cases.get(case).copied().unwrap_or(0);
            assert!(count >= *least, "only {count} cases of `{case}`, where {least} are needed to mean anything");
        }
    }
}

fn asked_for() -> Option<Range<u64>> {
    let text = std::env::var(SEEDS_VARIABLE).ok()?;
    let number = |text: &str| text.parse().unwrap_or_else(|_| panic!("{SEEDS_VARIABLE} is a count, or `FROM..TO`"));
    let (from, to) = text.split_once("..").unwrap_or(("0", &text));
    Some(number(from)..number(to))
}

/// Prints the seed and the step on any panic, the library's own included.
#[derive(Default)]
pub struct Run {
    pub seed: u64,
    pub step: usize,
    doing: Option<String>,
    cases: BTreeMap<&'static str, usize>,
}

impl Run {
    pub fn doing(&mut self, what: String) {
        self.doing = Some(what);
    }

    pub fn count(&mut self, case: &'static str, came_up: bool) {
        *self.cases.entry(case).or_default() += usize::from(came_up);
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        if let Some(doing) = self.doing.as_ref().filter(|_| std::thread::panicking()) {
            let Self { seed, step, .. } = self;
            eprintln!("seed {seed}, step {step}: {doing}\nrepeat with {SEEDS_VARIABLE}={seed}..{}", *seed + 1);
        }
    }
}
