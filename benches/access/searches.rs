//! The cost of the filter: each word is searched four ways in turn, on one thread.

use std::ops::Range;
use std::time::{Duration, Instant};

use stackgate::{Caller, SearchRequest, Stackgate};

use crate::Outcome;
use crate::baseline::Baseline;
use crate::corpus::{callers, word};

/// Ranks in the vocabulary, with as many words from each.
pub const CLASSES: [(&str, Range<usize>); 3] = [("rare", 13_000..13_020), ("middling", 320..340), ("common", 6..26)];
const ROUNDS: usize = 10;

#[derive(Clone, Copy)]
enum Way {
    Unfiltered,
    Filtered,
    TantivyUnfiltered,
    TantivyFiltered,
}

const WAYS: [Way; 4] = [Way::Unfiltered, Way::Filtered, Way::TantivyUnfiltered, Way::TantivyFiltered];

#[derive(Clone, Copy, Default)]
struct Tally {
    searches: u32,
    matches: u64,
    spent: [Duration; WAYS.len()],
}

pub fn compare(gate: &Stackgate, baseline: &Baseline) -> Outcome<()> {
    let mut callers = callers();
    let (mut by_class, mut mix) = ([Tally::default(); CLASSES.len()], Tally::default());
    // The first round only warms what all callers share.
    for round in 0..=ROUNDS {
        for (tally, (_, ranks)) in by_class.iter_mut().zip(CLASSES) {
            for rank in ranks {
                let (user, groups) = callers.next().ok_or("out of callers")?;
                let (matches, spent) = search_every_way(gate, baseline, &word(rank), (&user, &groups), round + rank)?;
                for tally in [&mut *tally, &mut mix].into_iter().filter(|_| round > 0) {
                    tally.searches += 1;
                    tally.matches += matches;
                    tally.spent.iter_mut().zip(spent).for_each(|(total, one)| *total += one);
                }
            }
        }
    }
    println!("\nMean microseconds for the top ten with their fields and an exact count; each caller is new.\n");
    println!(
        "| Words | Matches | No filter | New caller | Tantivy, no filter | Tantivy, boolean filter | New caller ÷ no filter | Boolean filter ÷ new caller |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|---:|");
    for (name, tally) in CLASSES.iter().map(|(name, _)| *name).zip(by_class).chain([("mix", mix)]) {
        let [unfiltered, filtered, plain, boolean] =
            tally.spent.map(|spent| (spent / tally.searches).as_secs_f64() * 1e6);
        println!(
            "| {name} | {} | {unfiltered:.0} | {filtered:.0} | {plain:.0} | {boolean:.0} | {:.2} | {:.1} |",
            tally.matches / u64::from(tally.searches),
            filtered / unfiltered,
            boolean / filtered,
        );
    }
    Ok(())
}

/// Starts with another way each time, so that none always finds the processor's caches warm.
fn search_every_way(
    gate: &Stackgate,
    baseline: &Baseline,
    word: &str,
    (user, groups): (&str, &[String]),
    turn: usize,
) -> Outcome<(u64, [Duration; WAYS.len()])> {
    let (mut totals, mut spent) = ([0; WAYS.len()], [Duration::ZERO; WAYS.len()]);
    let order = [[0, 2, 1, 3], [1, 3, 0, 2], [2, 0, 3, 1], [3, 1, 2, 0]][turn % WAYS.len()];
    for way in order {
        let started = Instant::now();
        totals[way] = match WAYS[way] {
            Way::Unfiltered => gate.search(&Caller::administrator(), &SearchRequest::new(word))?.total,
            Way::Filtered => gate.search(&Caller::user(user).with_groups(groups), &SearchRequest::new(word))?.total,
            Way::TantivyUnfiltered => baseline.search(word, None)?,
            Way::TantivyFiltered => baseline.search(word, Some((user, groups)))?,
        };
        spent[way] = started.elapsed();
    }
    match totals {
        [all, seen, plain, boolean] if all == plain && seen == boolean => Ok((all, spent)),
        _ => Err(format!("the engines disagree on `{word}` for {user}: {totals:?}").into()),
    }
}
