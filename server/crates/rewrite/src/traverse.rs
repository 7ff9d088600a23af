//! Walks over stored terms, none of which recurses past a small, fixed depth.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::terms::{TermId, Terms};

/// What [`Terms::rebuild`] does at a subterm.
pub(crate) enum Visit {
    Replace(TermId),
    Descend,
}

pub(crate) type TermList = SmallVec<[TermId; 8]>;

/// The depth and the arity up to which a template is instantiated by recursion.
const SHALLOW: u8 = 16;
const NARROW: usize = 8;

/// A set of terms: a hash table while they are few, and then a bit for each word of the store.
#[derive(Default)]
struct Seen {
    few: FxHashSet<TermId>,
    bits: Vec<u64>,
}

impl Seen {
    fn insert(&mut self, term: TermId, terms: &Terms) -> bool {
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
        self.instantiate_within(SHALLOW, template, environment)
    }

    /// Recursion is quicker than [`Self::rebuild`], and nearly all templates are shallow.
    #[inline]
    fn instantiate_within(
        &mut self,
        depth: u8,
        template: TermId,
        environment: &[TermId],
    ) -> TermId {
        match self.leaf_instance(template, environment) {
            Visit::Replace(term) => term,
            Visit::Descend => self.instantiate_application(depth, template, environment),
        }
    }

    fn instantiate_application(
        &mut self,
        depth: u8,
        template: TermId,
        environment: &[TermId],
    ) -> TermId {
        let (head, mut arguments) = (self.head(template), [TermId::UNSET; NARROW]);
        let Some(arguments) = arguments.get_mut(..self.arity(head)).filter(|_| depth > 0) else {
            return self.rebuild(template, None, |terms, it| {
                terms.leaf_instance(it, environment)
            });
        };
        for (index, argument) in arguments.iter_mut().enumerate() {
            let written = self.words[template.position() + 1 + index];
            *argument = self.instantiate_within(depth - 1, written, environment);
        }
        self.make(head, arguments)
    }

    #[inline]
    fn leaf_instance(&self, template: TermId, environment: &[TermId]) -> Visit {
        if !self.has_slot(template) {
            return Visit::Replace(template);
        }
        match self.as_slot(template).map(|slot| environment.get(slot)) {
            None => Visit::Descend,
            Some(None | Some(&TermId::UNSET)) => Visit::Replace(template),
            Some(Some(&value)) => Visit::Replace(value),
        }
    }

    /// The term with each unknown replaced that has a `value`, not rewritten.
    pub(crate) fn replace_unknowns(
        &mut self,
        term: TermId,
        mut value: impl FnMut(TermId) -> Option<TermId>,
    ) -> TermId {
        self.rebuild(term, Some(&mut FxHashMap::default()), |terms, term| {
            if !terms.has_unknown(term) {
                Visit::Replace(term)
            } else if terms.as_unknown(term).is_some() {
                Visit::Replace(value(term).unwrap_or(term))
            } else {
                Visit::Descend
            }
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
        let mut pending = vec![(root, false)];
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
