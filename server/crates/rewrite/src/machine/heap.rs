//! The machine's terms. Unlike stored terms they are not shared maximally, so making one is only a
//! few writes, and those that die are collected.
//!
//! A node is its head and then its arguments, in at least two words, and is known by its position.
//! The arguments of a normal form are normal forms. The heap holds, in this order: the program's
//! constants, the nodes that have survived a collection, and the nursery.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::procedures::Procedures;
use crate::terms::{HeadId, TermId, Terms};

pub(super) type Word = u32;

/// Added to the head of an application that has not been normalised.
pub(super) const SUSPENDED: Word = 1 << 30;
/// The head of a suspension that is being normalised.
pub(super) const CLAIMED: Word = RECORDED - 1;
/// The head of a suspension whose normal form is in its second word.
pub(super) const RECORDED: Word = (1 << 31) - 1;

#[derive(Clone)]
pub(super) struct Heap {
    pub(super) words: Vec<Word>,
    pub(super) arities: Vec<u32>,
    /// In words.
    pub(super) widest_node: usize,
    /// Where the constants end.
    pub(super) base: usize,
    constants: FxHashMap<TermId, Word>,
}

impl Heap {
    pub(super) fn new(terms: &Terms) -> Self {
        let heads = (0..=terms.conditional().index()).map(HeadId::new);
        let arities: Vec<_> = heads.map(|head| terms.arity(head) as u32).collect();
        Self {
            words: Vec::new(),
            widest_node: 1 + arities
                .iter()
                .fold(1, |widest, &it| widest.max(it as usize)),
            arities,
            base: 0,
            constants: FxHashMap::default(),
        }
    }

    /// The node of a closed term of constructors. The heap must hold nothing but constants.
    pub(super) fn constant(&mut self, term: TermId, terms: &Terms) -> Word {
        for part in terms.subterms(term, |part| !self.constants.contains_key(&part)) {
            let arguments = terms.arguments(part).iter().map(|it| self.constants[it]);
            let node = push(&mut self.words, terms.head(part).raw(), arguments);
            self.constants.insert(part, node);
        }
        self.base = self.words.len();
        self.constants[&term]
    }

    /// Copies stored terms, each of which comes after its arguments, and returns the last.
    pub(super) fn import(&mut self, parts: &[TermId], terms: &Terms, known: &Procedures) -> Word {
        let mut nodes = FxHashMap::with_capacity_and_hasher(parts.len(), <_>::default());
        let (mut node, mut arguments) = (0, Vec::new());
        for &part in parts {
            if let Some(&constant) = self.constants.get(&part) {
                node = constant;
                nodes.insert(part, node);
                continue;
            }
            arguments.clear();
            arguments.extend(terms.arguments(part).iter().map(|it| nodes[it]));
            let head = terms.head(part);
            let is_normal = |&node: &Word| self.words[node as usize] < SUSPENDED;
            let is_normal = terms.is_normal(part)
                || known.is_constructor(head) && arguments.iter().all(is_normal);
            let head = head.raw() | if is_normal { 0 } else { SUSPENDED };
            node = push(&mut self.words, head, arguments.iter().copied());
            nodes.insert(part, node);
        }
        node
    }

    /// Stores the terms of some nodes, and marks the normal forms. `None` if they have more than
    /// `limit` nodes.
    pub(super) fn export(
        &self,
        roots: &[Word],
        terms: &mut Terms,
        limit: usize,
    ) -> Option<Vec<TermId>> {
        // Untouched zeros take no memory.
        let mut stored = vec![0; self.words.len()];
        let nodes = self.reachable(roots, &mut stored, limit)?;
        terms.reserve(nodes.len());
        let term = |stored: &[Word], node| TermId::from_raw(stored[self.resolved(node) as usize]);
        let mut arguments = Vec::new();
        for node in nodes {
            arguments.clear();
            arguments.extend(self.arguments(node).iter().map(|&it| term(&stored, it)));
            let head = self.words[node as usize];
            let made = terms.make(HeadId::from_raw(head & !SUSPENDED), &arguments);
            if head < SUSPENDED {
                terms.set_normal(made);
            }
            stored[node as usize] = made.raw();
        }
        Some(roots.iter().map(|&root| term(&stored, root)).collect())
    }

    /// Each node after its arguments. `marks` has a zero for each word of the heap.
    fn reachable(&self, roots: &[Word], marks: &mut [Word], limit: usize) -> Option<Vec<Word>> {
        const UNSEEN: Word = 0;
        const ENTERED: Word = 1;
        const LISTED: Word = 2;
        let mut nodes = Vec::new();
        let mut pending: Vec<_> = roots.iter().map(|&root| self.resolved(root)).collect();
        while let Some(&node) = pending.last() {
            let mark = &mut marks[node as usize];
            if *mark == UNSEEN {
                *mark = ENTERED;
                pending.extend(self.arguments(node).iter().map(|&it| self.resolved(it)));
            } else {
                pending.pop();
                nodes.extend((std::mem::replace(mark, LISTED) == ENTERED).then_some(node));
            }
            if nodes.len() + pending.len() > limit {
                return None;
            }
        }
        Some(nodes)
    }

    /// Orders two normal forms as [`Terms::compare`] does. `pending` is empty before and after.
    pub(super) fn compare(&self, mut pair: [Word; 2], pending: &mut Vec<[Word; 2]>) -> Ordering {
        // Only shared subterms give more pairs than there are words, and then exponentially many.
        let mut unchecked = self.words.len();
        let mut seen = FxHashSet::default();
        loop {
            let [left, right] = pair;
            let order = self.words[left as usize].cmp(&self.words[right as usize]);
            if order.is_ne() {
                pending.clear();
                return order;
            }
            unchecked = unchecked.saturating_sub(1);
            if left != right && (unchecked > 0 || seen.insert(pair)) {
                let pairs = self.arguments(left).iter().zip(self.arguments(right));
                let mut pairs = pairs.map(|(&left, &right)| [left, right]);
                if let Some(first) = pairs.next() {
                    pairs.rev().for_each(|later| pending.push(later));
                    pair = first;
                    continue;
                }
            }
            match pending.pop() {
                Some(next) => pair = next,
                None => return Ordering::Equal,
            }
        }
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

    /// The normal form of a suspension that has one, and any other node itself.
    #[inline]
    fn resolved(&self, node: Word) -> Word {
        match self.words[node as usize] {
            RECORDED => self.words[node as usize + 1],
            _ => node,
        }
    }
}

fn push(words: &mut Vec<Word>, head: Word, arguments: impl Iterator<Item = Word>) -> Word {
    let node = words.len();
    words.push(head);
    words.extend(arguments);
    words.resize(words.len().max(node + 2), 0);
    node as Word
}
