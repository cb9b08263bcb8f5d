//! A plain set of small integers, one bit each.

pub(super) const WORD_BITS: usize = 64;

/// Numbers past the end are absent; inserting one grows the set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Bitmap {
    words: Vec<u64>,
}

impl Bitmap {
    pub(super) fn empty(capacity: usize) -> Self {
        Self { words: vec![0; capacity.div_ceil(WORD_BITS)] }
    }

    pub(super) fn words(&self) -> &[u64] {
        &self.words
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.words())
    }

    #[inline]
    pub(super) fn contains(&self, number: u32) -> bool {
        self.words.get(number as usize / WORD_BITS).is_some_and(|word| word & bit(number) != 0)
    }

    #[inline]
    pub(super) fn insert(&mut self, number: u32) {
        let index = number as usize / WORD_BITS;
        if index >= self.words.len() {
            self.words.resize(index + 1, 0);
        }
        self.words[index] |= bit(number);
    }

    /// Inserts `first` plus the position of each set bit of `word`.
    #[inline]
    pub(super) fn insert_word(&mut self, first: u32, word: u64) {
        let (index, spread) = (first as usize / WORD_BITS, u128::from(word) << (first as usize % WORD_BITS));
        if index + 2 > self.words.len() {
            self.words.resize(index + 2, 0);
        }
        self.words[index] |= spread as u64;
        self.words[index + 1] |= (spread >> WORD_BITS) as u64;
    }

    pub(super) fn remove(&mut self, number: u32) {
        if let Some(word) = self.words.get_mut(number as usize / WORD_BITS) {
            *word &= !bit(number);
        }
    }

    pub(super) fn count(&self) -> u64 {
        count_ones(&self.words)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.words.iter().all(|word| *word == 0)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = u32> {
        ones(self.words.iter().copied())
    }

    pub(super) fn add_all(&mut self, other: &Self) {
        if self.words.len() < other.words.len() {
            self.words.resize(other.words.len(), 0);
        }
        self.words.iter_mut().zip(&other.words).for_each(|(own, other)| *own |= other);
    }

    pub(super) fn keep_only(&mut self, other: &Self) {
        self.words.truncate(other.words.len());
        self.words.iter_mut().zip(&other.words).for_each(|(own, other)| *own &= other);
    }

    pub(super) fn remove_all(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(own, other)| *own &= !other);
    }
}

impl Extend<u32> for Bitmap {
    fn extend<I: IntoIterator<Item = u32>>(&mut self, numbers: I) {
        numbers.into_iter().for_each(|number| self.insert(number));
    }
}

#[inline]
fn bit(number: u32) -> u64 {
    1 << (number as usize % WORD_BITS)
}

/// The positions of the set bits, in order.
pub(super) fn ones(words: impl Iterator<Item = u64>) -> impl Iterator<Item = u32> {
    words.enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let lowest = (word != 0).then(|| (index * WORD_BITS) as u32 + word.trailing_zeros());
            word &= word.wrapping_sub(1);
            lowest
        })
    })
}

pub(super) fn count_ones(words: &[u64]) -> u64 {
    words.iter().map(|word| u64::from(word.count_ones())).sum()
}

fn words_only_in<'a>(these: &'a [u64], those: &'a [u64]) -> impl Iterator<Item = u64> + 'a {
    these.iter().zip(those.iter().chain(std::iter::repeat(&0))).map(|(these, those)| these & !those)
}

/// The numbers that are in `these` and not in `those`.
pub(super) fn only_in<'a>(these: &'a [u64], those: &'a [u64]) -> impl Iterator<Item = u32> + 'a {
    ones(words_only_in(these, those))
}

/// The same as a list, made with few branches on the number of bits in a word, which cannot be predicted.
pub(super) fn list_only_in(these: &[u64], those: &[u64]) -> Vec<u32> {
    const AT_ONCE: usize = 8;
    let count = (count_ones(these) - count_in_both(these, those)) as usize;
    let (mut list, mut filled) = (vec![0; count + AT_ONCE], 0);
    for (first, mut word) in (0..).step_by(WORD_BITS).zip(words_only_in(these, those)).take_while(|_| count > 0) {
        while word != 0 {
            for entry in &mut list[filled..filled + AT_ONCE] {
                *entry = first + word.trailing_zeros() % WORD_BITS as u32;
                filled += usize::from(word != 0);
                word &= word.wrapping_sub(1);
            }
        }
    }
    list.truncate(count);
    list
}

/// How many numbers are in just one of the two.
pub(super) fn count_differences(these: &[u64], those: &[u64]) -> u64 {
    let (shorter, longer) = if these.len() < those.len() { (these, those) } else { (those, these) };
    let in_common = shorter.iter().zip(longer).map(|(one, other)| u64::from((one ^ other).count_ones()));
    in_common.sum::<u64>() + count_ones(&longer[shorter.len()..])
}

pub(super) fn in_both<'a>(these: &'a [u64], those: &'a [u64]) -> impl Iterator<Item = u32> + 'a {
    ones(these.iter().zip(those).map(|(these, those)| these & those))
}

pub(super) fn count_in_both(these: &[u64], those: &[u64]) -> u64 {
    these.iter().zip(those).map(|(these, those)| u64::from((these & those).count_ones())).sum()
}
