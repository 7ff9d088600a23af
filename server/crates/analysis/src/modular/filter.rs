//! Bloom filters. Most look-ups in a module are for names that it does not have, and stop at one.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::object::DomainKey;

/// The digest of a name, or of anything else that is looked for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(u32);

#[derive(Default)]
pub(super) struct Filter {
    /// Their number is a power of two, or zero.
    words: Box<[u64]>,
}

impl Key {
    /// Finds the instances that declare a sort of numbers.
    pub const NUMBERS: Self = Self(0);

    pub fn of(value: impl Hash) -> Self {
        Self(FxBuildHasher.hash_one(value) as u32)
    }

    /// That of a name, or of those overloads of it whose arguments have these sorts.
    pub fn of_name(name: &str, domain: Option<DomainKey>) -> Self {
        domain.map_or_else(|| Self::of(name), |domain| Self::of((name, domain)))
    }

    /// The position of its word among so many, and its bits in that word.
    fn bits(self, words: usize) -> (usize, u64) {
        // Names that differ in one character must differ in all parts of the digest.
        let mixed = u64::from(self.0).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let bit = |shift: u32| 1 << (mixed >> shift & 63);
        (
            (mixed >> 26) as usize & words.wrapping_sub(1),
            bit(58) | bit(52) | bit(46),
        )
    }
}

impl Filter {
    pub fn new(keys: &[Key]) -> Self {
        const KEYS_PER_WORD: usize = 4;
        let mut words = vec![0; keys.len().div_ceil(KEYS_PER_WORD).next_power_of_two()];
        for key in keys {
            let (word, bits) = key.bits(words.len());
            words[word] |= bits;
        }
        Self {
            words: words.into(),
        }
    }

    pub fn may_have(&self, key: Key) -> bool {
        let (word, bits) = key.bits(self.words.len());
        self.words.get(word).is_some_and(|word| word & bits == bits)
    }
}
