//! The one word that stands for a term, in the store and in the machine.
//!
//! | Top bits | The rest is |
//! |---|---|
//! | `00` | The position of a node. A closure is a node, over the values that it has captured |
//! | `010` | The index of a large number of the store |
//! | `011` | The index of a large number that a run of the machine has made |
//! | `1` | A small integer, plus 2³⁰ |
//!
//! Small integers keep their order as words. Their sum or difference loses the top bit exactly
//! when it is not small. A number that fits is always small.

pub(crate) type Word = u32;

/// The words before the first node are for native code, which finds its limits there.
pub(crate) const FIRST_NODE: usize = 8;
pub(crate) const STORED_NUMBER: Word = 1 << 30;
pub(crate) const RUNNING_NUMBER: Word = 3 << 29;
pub(crate) const NO_TERM: Word = SMALL - 1;
/// The least small integer.
pub(crate) const SMALL: Word = 1 << 31;
pub(crate) const ZERO: Word = 3 << 30;

#[inline(always)]
pub(crate) fn is_node(word: Word) -> bool {
    word < STORED_NUMBER
}

#[inline(always)]
pub(crate) fn as_small(word: Word) -> Option<i64> {
    (word >= SMALL).then(|| i64::from(word) - i64::from(ZERO))
}

#[inline(always)]
pub(crate) fn from_small(value: i64) -> Option<Word> {
    let word = Word::try_from(value.checked_add(ZERO.into())?).ok()?;
    (word >= SMALL).then_some(word)
}

#[inline(always)]
pub(crate) fn is_large(word: Word) -> bool {
    (STORED_NUMBER..SMALL).contains(&word)
}
