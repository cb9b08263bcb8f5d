//! One field's whole values by document, for facets, sorts and ranges.
//!
//! A column is made from the postings when first needed. Indexing so pays nothing for the many
//! fields that nobody counts or sorts on.

use tantivy::DocId;
use tantivy::schema::IndexRecordOption;
use tantivy::termdict::TermStreamer;

use super::dictionary::Ordinal;
use super::{Dictionary, FieldCode, Ordinals, Segment, WIDEST_ROW, terms};
use crate::engine::embedded::cache::Cached;
use crate::engine::embedded::derived::{each_block, failed};
use crate::error::Result;

/// For the segments of one cohort, which share its ordinals.
pub(in crate::engine) struct Column {
    pub dictionary: Dictionary,
    /// In the order of the cohort's segments.
    pub parts: Vec<Ordinals>,
}

impl Cached for Column {
    fn bytes(&self) -> usize {
        self.dictionary.bytes() + self.parts.iter().map(Ordinals::bytes).sum::<usize>()
    }
}

impl Column {
    pub(in crate::engine) fn read(segments: &[&Segment], code: FieldCode) -> Result<Self> {
        let (first, mut streams) = (terms::value_term(code, &[]), Vec::new());
        for (part, segment) in segments.iter().enumerate() {
            let range = segment.values.terms().range().ge(&first).lt(terms::after_prefix(&first));
            let mut stream = range.into_stream().map_err(failed)?;
            streams.extend(stream.advance().then_some((part, stream)));
        }
        let (mut dictionary, mut pairs) = (Dictionary::default(), vec![Vec::new(); segments.len()]);
        let mut least = Vec::new();
        while let Some(term) = streams.iter().map(|(_, stream): &(_, TermStreamer<'_>)| stream.key()).min() {
            term.clone_into(&mut least);
            let (ordinal, mut outcome) = (dictionary.push(terms::parse_value_term(term)), Ok(()));
            streams.retain_mut(|(part, stream)| {
                if stream.key() != least || outcome.is_err() {
                    return true;
                }
                outcome = each_block(&segments[*part].values, stream.value(), IndexRecordOption::Basic, |docs, _| {
                    pairs[*part].extend(docs.iter().map(|doc| (*doc, ordinal)));
                });
                stream.advance()
            });
            outcome?;
        }
        Self::arranged(dictionary, pairs, segments)
    }

    /// A column of values that are worked out and not indexed, each with its segment's position and its document.
    pub(in crate::engine) fn of(mut values: Vec<(Vec<u8>, usize, DocId)>, segments: &[&Segment]) -> Result<Self> {
        values.sort_unstable();
        values.dedup();
        let (mut dictionary, mut pairs) = (Dictionary::default(), vec![Vec::new(); segments.len()]);
        for same in values.chunk_by(|one, other| one.0 == other.0) {
            let ordinal = dictionary.push(same.first().map_or(&[], |(bytes, ..)| bytes));
            same.iter().for_each(|(_, part, doc)| pairs[*part].push((*doc, ordinal)));
        }
        Self::arranged(dictionary, pairs, segments)
    }

    fn arranged(mut dictionary: Dictionary, pairs: Vec<Vec<(DocId, Ordinal)>>, segments: &[&Segment]) -> Result<Self> {
        dictionary.shrink_to_fit();
        let fits = |count: usize| Ordinal::try_from(count + WIDEST_ROW).is_ok();
        let parts = pairs.into_iter().zip(segments).map(|(pairs, segment)| {
            let is_sound = pairs.iter().all(|(doc, _)| (*doc as usize) < segment.len());
            match is_sound && fits(pairs.len()) && fits(dictionary.len()) {
                true => Ok(Ordinals::new(&pairs, segment.len(), dictionary.len() as Ordinal)),
                false => Err(failed("a field's postings are damaged or too many")),
            }
        });
        Ok(Self { parts: parts.collect::<Result<_>>()?, dictionary })
    }
}
