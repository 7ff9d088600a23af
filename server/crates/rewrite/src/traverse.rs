//! Walks over stored terms, none of which recurses past a small, fixed depth.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::terms::{TermId, Terms};

/// What [`Terms::rebuild`] does at a subterm.
pub(crate) enum Visit {
    Replace(TermId),
    Descend,
}

pub(crate) type TermList = SmallVec<[TermId; 8]>;

/// The number of applications, and their arity, up to which a term is mapped by recursion.
const SMALL: u8 = 128;
const NARROW: usize = 16;

/// A set of terms: a list, then a hash table, and at last a bit for each word of the store.
#[derive(Default)]
struct Seen {
    first: SmallVec<[TermId; 16]>,
    few: FxHashSet<TermId>,
    bits: Vec<u64>,
    numbers: FxHashSet<TermId>,
}

impl Seen {
    fn insert(&mut self, term: TermId, terms: &Terms) -> bool {
        if self.first.contains(&term) {
            return false;
        }
        if self.first.len() < self.first.inline_size() {
            self.first.push(term);
            return true;
        }
        if term.is_number() {
            return self.numbers.insert(term);
        }
        let blocks = terms.words.len() / 64 + 1;
        if self.bits.is_empty() {
            if self.few.len() < blocks / 16 {
                return self.few.insert(term);
            }
            self.bits = vec![0; blocks];
            for earlier in std::mem::take(&mut self.few) {
                self.insert(earlier, terms);
            }
        }
        let (block, bit) = (
            &mut self.bits[term.position() / 64],
            1 << (term.position() % 64),
        );
        std::mem::replace(block, *block | bit) & bit == 0
    }
}

impl Terms {
    /// The template with the values of `environment` in its slots, not rewritten. A slot that has
    /// no value stays.
    #[inline]
    pub(crate) fn instantiate(&mut self, template: TermId, environment: &[TermId]) -> TermId {
        self.mapped(template, |terms, term| {
            if !terms.has_slot(term) {
                return Visit::Replace(term);
            }
            match terms.as_slot(term).map(|slot| environment.get(slot)) {
                None => Visit::Descend,
                Some(None | Some(&TermId::UNSET)) => Visit::Replace(term),
                Some(Some(&value)) => Visit::Replace(value),
            }
        })
    }

    /// The term with each unknown replaced that has a `value`, not rewritten.
    pub(crate) fn replace_unknowns(
        &mut self,
        term: TermId,
        value: impl Fn(TermId) -> Option<TermId>,
    ) -> TermId {
        self.mapped(term, |terms, term| {
            if !terms.has_unknown(term) {
                Visit::Replace(term)
            } else if terms.function(term).is_none() && terms.as_unknown(term).is_some() {
                Visit::Replace(value(term).unwrap_or(term))
            } else {
                Visit::Descend
            }
        })
    }

    /// As [`Self::rebuild`] with sharing. Nearly all terms are small, and those need neither a stack
    /// nor a table.
    #[inline]
    pub(crate) fn mapped(
        &mut self,
        root: TermId,
        visit: impl Fn(&Self, TermId) -> Visit,
    ) -> TermId {
        if let Visit::Replace(term) = visit(self, root) {
            return term;
        }
        let mut allowance = SMALL;
        self.mapped_if_small(root, &visit, &mut allowance)
            .unwrap_or_else(|| {
                self.rebuild(root, Some(&mut FxHashMap::default()), |terms, term| {
                    visit(terms, term)
                })
            })
    }

    fn mapped_if_small(
        &mut self,
        term: TermId,
        visit: &impl Fn(&Self, TermId) -> Visit,
        allowance: &mut u8,
    ) -> Option<TermId> {
        *allowance = allowance.checked_sub(1)?;
        let (head, mut arguments) = (self.head(term), [TermId::UNSET; NARROW]);
        let arguments = arguments.get_mut(..self.arity(head))?;
        let mut has_changed = false;
        for (index, argument) in arguments.iter_mut().enumerate() {
            let old = self.words[term.position() + 1 + index];
            *argument = match visit(self, old) {
                Visit::Replace(new) => new,
                Visit::Descend => self.mapped_if_small(old, visit, allowance)?,
            };
            has_changed |= *argument != old;
        }
        Some(if has_changed {
            self.make(head, arguments)
        } else {
            term
        })
    }

    /// Maps a term from the top down and from left to right. With `shared`, a subterm that occurs
    /// often is rebuilt once.
    pub(crate) fn rebuild(
        &mut self,
        root: TermId,
        mut shared: Option<&mut FxHashMap<TermId, TermId>>,
        mut visit: impl FnMut(&mut Self, TermId) -> Visit,
    ) -> TermId {
        let mut open = SmallVec::<[(TermId, u32); 8]>::new();
        let mut done = SmallVec::<[TermId; 16]>::new();
        let mut next = root;
        loop {
            let known = shared.as_ref().and_then(|shared| shared.get(&next));
            match known.map_or_else(|| visit(self, next), |&known| Visit::Replace(known)) {
                Visit::Replace(term) => done.push(term),
                Visit::Descend => open.push((next, done.len() as u32)),
            }
            loop {
                let Some(&(term, start)) = open.last() else {
                    return done[0];
                };
                let start = start as usize;
                if let Some(&argument) = self.arguments(term).get(done.len() - start) {
                    next = argument;
                    break;
                }
                let made = self.make(self.head(term), &done[start..]);
                if let Some(shared) = &mut shared {
                    shared.insert(term, made);
                }
                open.pop();
                done.truncate(start);
                done.push(made);
            }
        }
    }

    /// The distinct subterms, each after its arguments and from left to right. A subterm that
    /// `enter` refuses is left out, with all that is below it.
    pub(crate) fn subterms(&self, root: TermId, enter: impl Fn(TermId) -> bool) -> Vec<TermId> {
        let mut found = Vec::new();
        let mut seen = Seen::default();
        let mut pending: SmallVec<[_; 16]> = smallvec![(root, false)];
        while let Some((term, is_entered)) = pending.pop() {
            if is_entered {
                found.push(term);
            } else if enter(term) && seen.insert(term, self) {
                pending.push((term, true));
                pending.extend(self.arguments(term).iter().rev().map(|&term| (term, false)));
            }
        }
        found
    }

    /// The distinct slots of a template, from left to right.
    pub(crate) fn slots(&self, template: TermId) -> Vec<usize> {
        let subterms = self.subterms(template, |term| self.has_slot(term));
        subterms
            .into_iter()
            .filter_map(|term| self.as_slot(term))
            .collect()
    }

    /// The distinct unknowns of a term, from left to right.
    pub(crate) fn unknowns(&self, term: TermId) -> Vec<TermId> {
        let mut subterms = self.subterms(term, |term| self.has_unknown(term));
        subterms.retain(|&term| self.as_unknown(term).is_some());
        subterms
    }

    /// The term with one argument replaced, not rewritten.
    pub(crate) fn with_argument(&mut self, term: TermId, index: usize, new: TermId) -> TermId {
        let mut arguments = TermList::from_slice(self.arguments(term));
        arguments[index] = new;
        self.make(self.head(term), &arguments)
    }
}
