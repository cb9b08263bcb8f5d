//! The distinct values of a column, in order.

/// A value's position in its dictionary.
pub(in crate::engine) type Ordinal = u32;

#[derive(Default)]
pub(in crate::engine) struct Dictionary {
    bytes: Vec<u8>,
    /// Empty while every value has the same width, as dates and numbers do.
    ends: Vec<usize>,
    width: usize,
    len: usize,
}

impl Dictionary {
    /// `value` must be greater than any so far.
    pub(super) fn push(&mut self, value: &[u8]) -> Ordinal {
        if self.len == 0 {
            self.width = value.len();
        }
        self.bytes.extend_from_slice(value);
        if self.ends.is_empty() && value.len() != self.width {
            self.ends.extend((1..=self.len).map(|count| count * self.width));
        }
        if !self.ends.is_empty() {
            self.ends.push(self.bytes.len());
        }
        self.len += 1;
        (self.len - 1) as Ordinal
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
        self.ends.shrink_to_fit();
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes.len() + size_of_val(&self.ends[..])
    }

    pub(in crate::engine) fn len(&self) -> usize {
        self.len
    }

    pub(in crate::engine) fn value(&self, ordinal: usize) -> &[u8] {
        let end_of = |ordinal: usize| self.ends.get(ordinal).copied().unwrap_or((ordinal + 1) * self.width);
        self.bytes.get(ordinal.checked_sub(1).map_or(0, end_of)..end_of(ordinal)).unwrap_or_default()
    }

    pub(in crate::engine) fn values(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len).map(|ordinal| self.value(ordinal))
    }

    /// The ordinal of a value, or else of the first value after it.
    pub(in crate::engine) fn find(&self, wanted: &[u8]) -> Result<usize, usize> {
        let (mut low, mut high) = (0, self.len);
        while low < high {
            let middle = low.midpoint(high);
            if self.value(middle) < wanted { low = middle + 1 } else { high = middle }
        }
        if low < self.len && self.value(low) == wanted { Ok(low) } else { Err(low) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_back_whether_or_not_they_have_one_width() {
        for values in [&["aa", "ab", "zz"][..], &["aa", "ab", "b", "cc"], &["", "a"], &[""]] {
            let mut dictionary = Dictionary::default();
            values.iter().for_each(|value| _ = dictionary.push(value.as_bytes()));
            assert!(dictionary.values().eq(values.iter().map(|value| value.as_bytes())));
            for (ordinal, value) in values.iter().enumerate() {
                assert_eq!(dictionary.find(value.as_bytes()), Ok(ordinal));
                assert_eq!(dictionary.find(format!("{value}!").as_bytes()), Err(ordinal + 1));
            }
        }
    }
}
