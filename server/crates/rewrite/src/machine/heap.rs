//! The machine's terms. Unlike stored terms they are not shared maximally, so making one is only a
//! few writes, and those that die are collected.
//!
//! A node is its head and then its arguments, in at least two words, and is known by its position.
//! The arguments of a normal form are normal forms. The heap holds, in this order: a copy of the
//! store, room for that to grow, the nodes that have survived a collection, and the nursery. So the
//! id of a stored normal form is a node as it stands.

use std::cmp::Ordering;

use procalg_spec::Number;
use rustc_hash::{FxHashMap, FxHashSet};

use super::procedures::Procedures;
use crate::rewriter::Rewriter;
use crate::tags::{self, RUNNING_NUMBER, SMALL, Word};
use crate::terms::{HeadId, TermId, Terms};

/// Added to the head of an application that has not been normalised.
pub(super) const SUSPENDED: Word = 1 << 30;
/// The head of a suspension that is being normalised.
pub(super) const CLAIMED: Word = RECORDED - 1;
/// The head of a suspension whose normal form is in its second word.
pub(super) const RECORDED: Word = (1 << 31) - 1;

/// Native code may allocate this many words past the end of the nursery, to save checks.
pub(super) const SLACK: usize = 256;
/// The least room for the store to grow into, and the most that is kept of a run's own words.
const KEPT_WORDS: usize = 1 << 18;
/// A larger store is not copied.
const MAX_MIRRORED_WORDS: usize = 1 << 28;

#[derive(Clone, Default)]
pub(super) struct Heap {
    pub(super) words: Vec<Word>,
    /// The large numbers that runs have made.
    pub(super) numbers: Vec<Number>,
    arities: Vec<u32>,
    /// For each head, what [`Rules::is_free`](crate::rules::Rules::is_free) says.
    is_free: Vec<bool>,
    /// In words.
    pub(super) widest_node: usize,
    /// Where the copy of the store ends.
    mirrored: usize,
    /// Where the room for that copy ends.
    pub(super) base: usize,
    /// A zero for each word from the base on, except during an export.
    marks: Vec<Word>,
    /// The nodes of an export, and those still to be visited. They are kept to save allocating.
    listed: Vec<Word>,
    pending: Vec<Word>,
}

/// Which normal forms have an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ordered {
    All,
    /// Those that first differ in free constructors, or in numbers.
    Values,
}

/// The head of a node. A number is its own head.
#[inline(always)]
pub(super) fn head(words: &[Word], word: Word) -> Word {
    words.get(word as usize).copied().unwrap_or(word)
}

fn base_for(stored_words: usize) -> usize {
    stored_words + KEPT_WORDS.max(stored_words / 2)
}

impl Heap {
    /// The base that would make room for the store, if that has outgrown its copy.
    pub(super) fn wanted_base(&self, terms: &Terms) -> Option<usize> {
        let length = terms.words.len();
        (length > self.base && length <= MAX_MIRRORED_WORDS).then(|| base_for(length))
    }

    /// Whether the id of a closed term is a normal form of the machine as it stands.
    pub(super) fn is_in_place(&self, term: TermId, terms: &Terms) -> bool {
        term.is_number() || term.position() < self.mirrored && terms.is_normal(term)
    }

    /// Copies what is new in the store. Returns `false` if that needs more room than there is. Room
    /// can be made only while the heap `is_idle`.
    #[inline]
    pub(super) fn mirror(&mut self, rewriter: &Rewriter, is_idle: bool) -> bool {
        let terms = &rewriter.terms;
        let length = terms.words.len();
        if length == self.mirrored {
            return true;
        }
        if self.arities.len() < terms.head_count() {
            self.learn_heads(rewriter);
        }
        if length > self.base {
            if !is_idle || length > MAX_MIRRORED_WORDS {
                return false;
            }
            self.base = base_for(length);
            // Untouched zeros take no memory.
            (self.words, self.mirrored) = (vec![0; self.base + KEPT_WORDS], 0);
        }
        let copies = self.words[self.mirrored..].iter_mut();
        for (copy, word) in copies.zip(&terms.words[self.mirrored..]) {
            *copy = word.0;
        }
        self.mirrored = length;
        true
    }

    #[cold]
    fn learn_heads(&mut self, rewriter: &Rewriter) {
        let terms = &rewriter.terms;
        for head in (self.arities.len()..terms.head_count()).map(HeadId::new) {
            self.arities.push(terms.arity(head) as u32);
            self.is_free.push(rewriter.rules.is_free(head, terms));
            self.widest_node = self.widest_node.max(1 + terms.arity(head).max(1));
        }
    }

    /// Makes sure that a nursery may end here.
    #[inline]
    pub(super) fn reserve(&mut self, end: usize) {
        if self.words.len() < end + SLACK {
            self.words.resize(end + SLACK, 0);
        }
    }

    /// Gives back what a long run has taken.
    #[inline]
    pub(super) fn shrink(&mut self) {
        if self.words.len() > self.base + KEPT_WORDS {
            self.words.truncate(self.base + KEPT_WORDS);
            self.words.shrink_to_fit();
            (self.marks, self.listed, self.pending) = Default::default();
        }
    }

    /// A closed term of the store as a node. What is not in place is built from `top` on.
    pub(super) fn import(
        &mut self,
        term: TermId,
        top: &mut usize,
        terms: &mut Terms,
        known: &Procedures,
    ) -> Word {
        let mut nodes: FxHashMap<TermId, Word> = FxHashMap::default();
        for part in terms.subterms(term, |it| !self.is_in_place(it, terms)) {
            let head = terms.head(part);
            if known.is_constructor(head)
                && terms.arguments(part).iter().all(|&it| terms.is_normal(it))
            {
                terms.set_normal(part);
            }
            if self.is_in_place(part, terms) {
                continue;
            }
            let (node, arguments) = (*top, terms.arguments(part));
            *top += 1 + arguments.len().max(1);
            self.reserve(*top);
            self.words[node] = head.raw() | if terms.is_normal(part) { 0 } else { SUSPENDED };
            for (field, argument) in (node + 1..).zip(arguments) {
                self.words[field] = nodes.get(argument).copied().unwrap_or(argument.0);
            }
            nodes.insert(part, node as Word);
        }
        nodes.get(&term).copied().unwrap_or(term.0)
    }

    /// Stores the term of a node, and marks the normal forms. `None` if that takes more than `limit`
    /// nodes, or one that is being normalised.
    #[inline]
    pub(super) fn export(&mut self, root: Word, terms: &mut Terms, limit: usize) -> Option<TermId> {
        let root = self.resolved(root);
        if !self.is_own(root) {
            return Some(self.stored(root, terms));
        }
        if self.marks.len() < self.words.len() - self.base {
            self.marks = vec![0; self.words.len() - self.base];
        }
        if !self.list_nodes(root, limit) {
            (self.marks, self.listed, self.pending) = Default::default();
            return None;
        }
        terms.reserve(self.listed.len());
        let mut arguments = crate::traverse::TermList::new();
        // Storing a large number reads all of it, and many nodes may share one.
        let mut numbers = FxHashMap::default();
        for &node in &self.listed {
            arguments.clear();
            for &argument in self.arguments(node) {
                let word = self.resolved(argument);
                arguments.push(match tags::is_large(word) {
                    true => *numbers
                        .entry(word)
                        .or_insert_with(|| self.stored(word, terms)),
                    false => self.stored(word, terms),
                });
            }
            let head = self.words[node as usize];
            let made = terms.make(HeadId::from_raw(head & !SUSPENDED), &arguments);
            if head < SUSPENDED {
                terms.set_normal(made);
            }
            self.marks[node as usize - self.base] = made.0;
        }
        let term = self.stored(root, terms);
        for node in self.listed.drain(..) {
            self.marks[node as usize - self.base] = 0;
        }
        Some(term)
    }

    /// The term of a word that is no node of a run, or of one that has just been stored.
    #[inline]
    fn stored(&self, word: Word, terms: &mut Terms) -> TermId {
        match word {
            RUNNING_NUMBER..SMALL => {
                terms.of_number(&self.numbers[(word - RUNNING_NUMBER) as usize])
            }
            _ if self.is_own(word) => TermId(self.marks[word as usize - self.base]),
            _ => TermId(word),
        }
    }

    /// Lists each node after its arguments. Returns `false` if they cannot be exported.
    fn list_nodes(&mut self, root: Word, limit: usize) -> bool {
        const UNSEEN: Word = 0;
        const ENTERED: Word = 1;
        const LISTED: Word = 2;
        let mut pending = std::mem::take(&mut self.pending);
        pending.push(root);
        while let Some(&node) = pending.last() {
            let mark = &mut self.marks[node as usize - self.base];
            if *mark == UNSEEN {
                *mark = ENTERED;
                let arguments = self.arguments(node).iter().map(|&it| self.resolved(it));
                pending.extend(arguments.filter(|&it| self.is_own(it)));
            } else {
                pending.pop();
                if std::mem::replace(mark, LISTED) == ENTERED {
                    self.listed.push(node);
                }
            }
            if self.listed.len() + pending.len() > limit || self.head(node) == CLAIMED {
                return false;
            }
        }
        self.pending = pending;
        true
    }

    pub(super) fn number(&self, word: Word, terms: &Terms) -> Option<Number> {
        match word {
            RUNNING_NUMBER..SMALL => Some(self.numbers[(word - RUNNING_NUMBER) as usize].clone()),
            _ => terms.number(TermId(word)),
        }
    }

    /// Orders two normal forms as [`Terms::compare`] does. `None` if they are not among those that
    /// are `ordered`, or if it takes a large number and there are no `terms`.
    pub(super) fn order(
        &self,
        mut pair: [Word; 2],
        ordered: Ordered,
        terms: Option<&Terms>,
    ) -> Option<Ordering> {
        // Only shared subterms give more pairs than there are words, and then exponentially many.
        let mut unchecked = self.words.len();
        let mut seen = FxHashSet::default();
        let mut pending = smallvec::SmallVec::<[[Word; 2]; 16]>::new();
        loop {
            unchecked = unchecked.saturating_sub(1);
            if pair[0] != pair[1] && (unchecked > 0 || seen.insert(pair)) {
                let order = self.order_of_heads(pair, ordered, terms)?;
                if order.is_ne() {
                    return Some(order);
                }
                if tags::is_node(pair[0]) {
                    let pairs = self.arguments(pair[0]).iter().zip(self.arguments(pair[1]));
                    let mut pairs = pairs.map(|(&left, &right)| [left, right]);
                    if let Some(first) = pairs.next() {
                        pairs.rev().for_each(|later| pending.push(later));
                        pair = first;
                        continue;
                    }
                }
            }
            match pending.pop() {
                Some(next) => pair = next,
                None => return Some(Ordering::Equal),
            }
        }
    }

    #[inline]
    fn order_of_heads(
        &self,
        pair: [Word; 2],
        ordered: Ordered,
        terms: Option<&Terms>,
    ) -> Option<Ordering> {
        let heads = pair.map(|it| self.head(it));
        let is_free = |head: Word| self.is_free.get(head as usize).is_none_or(|&it| it);
        if ordered == Ordered::Values && !heads.into_iter().all(is_free) {
            return None;
        }
        if heads.into_iter().any(tags::is_large) && !heads.into_iter().any(tags::is_node) {
            let terms = terms?;
            return Some(
                self.number(pair[0], terms)
                    .cmp(&self.number(pair[1], terms)),
            );
        }
        Some(heads[0].cmp(&heads[1]))
    }

    #[inline]
    pub(super) fn head(&self, word: Word) -> Word {
        head(&self.words, word)
    }

    #[inline]
    pub(super) fn arity(&self, head: Word) -> usize {
        let arity = self.arities.get((head & !SUSPENDED) as usize);
        arity.map_or(0, |&arity| arity as usize)
    }

    #[inline]
    fn arguments(&self, node: Word) -> &[Word] {
        let node = node as usize;
        &self.words[node + 1..][..self.arity(self.words[node])]
    }

    /// Whether the word is a node that a run has made.
    #[inline]
    fn is_own(&self, word: Word) -> bool {
        tags::is_node(word) && word as usize >= self.base
    }

    /// The normal form of a suspension that has one, and any other word itself.
    #[inline]
    fn resolved(&self, word: Word) -> Word {
        match self.words.get(word as usize) {
            Some(&RECORDED) => self.words[word as usize + 1],
            _ => word,
        }
    }
}
