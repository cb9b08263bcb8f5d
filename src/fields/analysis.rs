//! From text to the words that are indexed and searched.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::Range;

use frostem::{Algorithm, Stemmer};
use icu_casemap::CaseMapper;
use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use rustc_hash::FxHashMap;
use unicode_segmentation::UnicodeSegmentation;

use super::value::shorten;

/// Raise this when any text would give other words or stems, so that indexes are made again.
pub(crate) const VERSION: u32 = 2;

pub(crate) const LONGEST_WORD: usize = 200;
const REMEMBERED_STEMS: usize = 110_000;

/// Calls `visit` with each folded word, and the bytes of `text` that it came from.
///
/// Chinese, Japanese and Korean give one word for each character. A query word that gives several
/// is searched as a phrase, so any run of characters is found without a dictionary.
pub(crate) fn each_word(text: &str, mut visit: impl FnMut(&str, Range<usize>)) {
    let mut folded = String::new();
    let mut emit = |start: usize, word: &str| {
        folded.clear();
        fold_into(word, &mut folded);
        shorten(&mut folded, LONGEST_WORD);
        if !folded.is_empty() {
            visit(&folded, start..start + word.len());
        }
    };
    // Unicode keeps `a:b` whole, for Swedish abbreviations; in a catalogue it is a title and its subtitle.
    let has_colon = text.contains(':');
    let words = text.unicode_word_indices().flat_map(|(start, word)| {
        let parts = word.splitn(if has_colon { usize::MAX } else { 1 }, ':');
        parts.scan(start, |next, part| Some((std::mem::replace(next, *next + part.len() + 1), part)))
    });
    for (start, word) in words {
        if word.is_ascii() || !word.chars().any(is_unspaced) {
            emit(start, word);
            continue;
        }
        let mut spaced_from = 0;
        for (at, character) in word.grapheme_indices(true).filter(|(_, each)| each.starts_with(is_unspaced)) {
            emit(start + spaced_from, &word[spaced_from..at]);
            emit(start + at, character);
            spaced_from = at + character.len();
        }
        emit(start + spaced_from, &word[spaced_from..]);
    }
}

pub(crate) fn words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    each_word(text, |word, _| words.push(word.to_owned()));
    words
}

/// Text without case, accents or compatibility forms.
pub(crate) fn fold(text: &str) -> String {
    let mut folded = String::new();
    fold_into(text, &mut folded);
    folded
}

/// Calls `visit` with the English stem of a folded word.
pub(crate) fn with_stem<T>(word: &str, visit: impl FnOnce(&str) -> T) -> T {
    thread_local! {
        // Stemming costs several times what remembering does, and most words repeat.
        static STEMS: RefCell<FxHashMap<Short, Short>> = RefCell::default();
    }
    if word.len() <= 2 || !may_have_a_suffix(word) {
        return visit(word);
    }
    let key = Short::of(word);
    let known = key.and_then(|key| STEMS.with_borrow(|stems| stems.get(&key).copied()));
    if let Some(stem) = known.as_ref().and_then(Short::as_str) {
        return visit(stem);
    }
    let stemmer = Stemmer::new(Algorithm::English);
    let stem: Cow<'_, str> = stemmer.stem(word);
    STEMS.with_borrow_mut(|stems| {
        if stems.len() == REMEMBERED_STEMS {
            stems.clear();
        }
        stems.extend(key.zip(Short::of(&stem)));
    });
    visit(&stem)
}

/// No rule of the stemmer's touches a word that ends in one of the other letters.
fn may_have_a_suffix(word: &str) -> bool {
    let is_a_letter = word.ends_with(|last: char| last.is_ascii_lowercase());
    is_a_letter
        && (word.starts_with('\'') || word.ends_with(['c', 'd', 'e', 'g', 'i', 'l', 'm', 'n', 'r', 's', 't', 'y']))
}

/// A word held in place, with its length last, so that a lookup follows no pointer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Short([u8; 16]);

impl Short {
    fn of(word: &str) -> Option<Self> {
        let mut bytes = [0; 16];
        let [letters @ .., length] = &mut bytes;
        letters.get_mut(..word.len())?.copy_from_slice(word.as_bytes());
        *length = word.len() as u8;
        Some(Self(bytes))
    }

    fn as_str(&self) -> Option<&str> {
        let [letters @ .., length] = &self.0;
        str::from_utf8(letters.get(..usize::from(*length))?).ok()
    }
}

pub(crate) fn stem(word: &str) -> String {
    with_stem(word, str::to_owned)
}

fn fold_into(text: &str, folded: &mut String) {
    if text.is_ascii() {
        folded.push_str(text);
        folded.make_ascii_lowercase();
        return;
    }
    let decomposer = DecomposingNormalizerBorrowed::new_nfkd();
    let decomposed = decomposer.normalize(text);
    let caseless = CaseMapper::new().fold_string(&decomposed);
    let mut plain = String::with_capacity(caseless.len());
    for character in decomposer.normalize(&caseless).chars().filter(|each| !is_ignored(*each)) {
        match plain_spelling(character) {
            Some(letters) => plain.push_str(letters),
            None => plain.push(character),
        }
    }
    folded.push_str(&ComposingNormalizerBorrowed::new_nfc().normalize(&plain));
}

/// Accents, vowel points, romanisation marks and invisible characters. The marks of Indic scripts
/// and of kana are kept, because they make different words.
fn is_ignored(character: char) -> bool {
    matches!(character,
        '\u{0}' | '\u{ad}' | '\u{2b9}'..='\u{2bb}' | '\u{2bd}'..='\u{2bf}' | '\u{300}'..='\u{36f}'
        | '\u{591}'..='\u{5bd}' | '\u{5bf}' | '\u{5c1}' | '\u{5c2}' | '\u{5c4}' | '\u{5c5}' | '\u{5c7}'
        | '\u{640}' | '\u{64b}'..='\u{65f}' | '\u{670}'
        | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}' | '\u{fe20}'..='\u{fe2f}' | '\u{feff}'
        | '\u{e0100}'..='\u{e01ef}')
}

/// Letters that Unicode does not decompose, as people type them on a plain keyboard.
fn plain_spelling(character: char) -> Option<&'static str> {
    Some(match character {
        'æ' => "ae",
        'œ' => "oe",
        'ø' => "o",
        'đ' | 'ð' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ł' => "l",
        'þ' => "th",
        '\u{2018}' | '\u{2019}' | '\u{2bc}' => "'",
        _ => return None,
    })
}

/// Scripts whose words are not reliably set off by spaces: Han, kana and Hangul.
pub(crate) fn is_unspaced(character: char) -> bool {
    matches!(character,
        '\u{1100}'..='\u{11ff}' | '\u{2e80}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}' | '\u{f900}'..='\u{faff}'
        | '\u{ff66}'..='\u{ffdc}' | '\u{20000}'..='\u{3ffff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_word_fold_together() {
        for (text, expected) in [
            ("Café CAFE\u{301} ｃａｆｅ", "cafe cafe cafe"),
            ("Straße Łódź Ærø İstanbul ﬁsh", "strasse lodz aero istanbul fish"),
            ("O’Neil hy\u{ad}phen Hawaiʻi", "o'neil hyphen hawaii"),
            ("ΟΔΌΣ οδος", "οδοσ οδοσ"),
            ("昆布の森 ｶﾞｲﾄﾞ ガイド", "昆 布 の 森 ガ イ ド ガ イ ド"),
            ("abc한국어 x-ray kelp:forests", "abc 한 국 어 x ray kelp forests"),
        ] {
            assert_eq!(words(text).join(" "), expected);
        }
    }

    #[test]
    fn very_long_words_stay_distinct() {
        let long = "a".repeat(100_000);
        let [one, other] = [words(&format!("{long}b")), words(&format!("{long}c"))];
        assert_ne!(one, other);
        assert!(one[0].len() < 2 * LONGEST_WORD);
    }

    #[test]
    fn a_word_that_is_passed_over_is_its_own_stem() {
        let (stemmer, letters) = (Stemmer::new(Algorithm::English), || 'a'..='z');
        let endings =
            letters().flat_map(|a| letters().flat_map(move |b| letters().map(move |c| String::from_iter([a, b, c]))));
        let words = endings.flat_map(|ending| ["", "y", "generali"].map(|start| format!("{start}{ending}")));
        let passed_over = Vec::from_iter(words.filter(|word| !may_have_a_suffix(word)));
        assert!(passed_over.len() > 20_000);
        passed_over.iter().for_each(|word| assert_eq!(stemmer.stem(word), *word));
    }

    #[test]
    fn english_endings_are_stemmed() {
        // The second time they are remembered, but for one that is too long.
        for _ in 0..2 {
            assert_eq!(
                ["forests", "running", "library's", "libraries"].map(stem),
                ["forest", "run", "librari", "librari"]
            );
            assert_eq!(["schoolchildrens", "schoolmistresses"].map(stem), ["schoolchildren", "schoolmistress"]);
        }
    }
}
