//! What a search finds. A hit is first a key, and then whatever the service reads for it.

use serde_json::Value;

use crate::error::Result;
use crate::query::Position;

pub(crate) struct Found<Hit> {
    /// With no hits if they are grouped.
    pub listed: Listed<Hit>,
    /// One for each of the plan's groupings.
    pub grouped: Vec<Groups<Hit>>,
    /// One for each of the plan's facets.
    pub tallies: Vec<Tally>,
    /// One for each word, unless the search found too much for spelling to matter.
    pub spellings: Option<Vec<Spelling>>,
}

/// One page of some matches.
pub(crate) struct Listed<Hit> {
    pub total: u64,
    pub best_score: f32,
    pub hits: Vec<Hit>,
    /// Where the last hit is.
    pub last: Option<Position>,
    pub has_more: bool,
}

pub(crate) struct Groups<Hit> {
    pub count: Option<usize>,
    /// Each with its value, which is null for the documents that have none.
    pub groups: Vec<(Value, Listed<Hit>)>,
}

#[derive(Debug, Default)]
pub(crate) struct Tally {
    /// The documents that were counted over, or for a query, those that match it.
    pub count: u64,
    /// The values that are listed, or the least and the greatest.
    pub buckets: Vec<(Value, Tally)>,
    /// If it was asked for, how many values there are, before the least count, the offset and the limit.
    pub distinct: usize,
    /// The documents that have no value.
    pub missing: Option<Box<Tally>>,
    pub within: Vec<Tally>,
}

/// One word of a query. Frequencies count the documents in which the caller sees the word.
pub(crate) struct Spelling {
    pub frequency: usize,
    /// The likeliest first.
    pub others: Vec<(String, usize)>,
}

impl<Hit> Listed<Hit> {
    fn with_hits<T>(self, read: &mut impl FnMut(Hit) -> Result<Option<T>>) -> Result<Option<Listed<T>>> {
        let Self { total, best_score, hits, last, has_more } = self;
        let hits = hits.into_iter().map(read).collect::<Result<Option<_>>>()?;
        Ok(hits.map(|hits| Listed { total, best_score, hits, last, has_more }))
    }
}

impl<Hit> Found<Hit> {
    /// `None` as soon as `read` gives that for any hit.
    pub(crate) fn with_hits<T>(self, mut read: impl FnMut(Hit) -> Result<Option<T>>) -> Result<Option<Found<T>>> {
        let Self { listed, grouped, tallies, spellings } = self;
        let Some(listed) = listed.with_hits(&mut read)? else { return Ok(None) };
        let grouped = grouped.into_iter().map(|Groups { count, groups }| {
            let groups = groups
                .into_iter()
                .map(|(value, listed)| Ok(listed.with_hits(&mut read)?.map(|listed| (value, listed))));
            Ok(groups.collect::<Result<Option<_>>>()?.map(|groups| Groups { count, groups }))
        });
        Ok(grouped.collect::<Result<Option<_>>>()?.map(|grouped| Found { listed, grouped, tallies, spellings }))
    }
}
