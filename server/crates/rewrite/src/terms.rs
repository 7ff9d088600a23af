//! The term store. Each term is stored once, so equal terms have equal ids.
//!
//! All nodes lie in one vector of words. A node is what is known of its normal form, its head and
//! its arguments, and its id is the position of its head. A number has no node: see [`crate::tags`].

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::Hasher;

use hashbrown::HashTable;
use index_vec::IndexVec;
use indexmap::IndexSet;
use procalg_spec::{Builtin, FunctionId, Number, SortId, Specification, Symbol, Term, VariableId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smol_str::SmolStr;

use crate::formals::Formals;
use crate::tags::{self, FIRST_NODE, STORED_NUMBER};

/// A stored term. It stays valid as long as its rewriter, and in the clones made after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct TermId(pub(crate) u32);

/// An open variable: it stands for any one element of its sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Unknown {
    pub name: SmolStr,
    pub sort: SortId,
    pub index: u32,
}

index_vec::define_index_type! {
    /// The heads of the declared functions come first, in the order of their ids, and then the
    /// built-in ones. A number is its own head.
    pub(crate) struct HeadId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// The order of heads is the base of the total order on terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Head {
    /// A [`Symbol::Variable`] is a slot: a variable of an equation or of a template.
    Symbol(Symbol, u32),
    Unknown(Unknown),
}

/// What is known of a term's normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cached {
    Nothing,
    InProgress,
    NormalForm(TermId),
}

#[derive(Clone)]
pub(crate) struct Terms {
    pub(crate) words: Vec<TermId>,
    table: HashTable<TermId>,
    heads: IndexVec<HeadId, Head>,
    arities: IndexVec<HeadId, u32>,
    head_ids: FxHashMap<Head, HeadId>,
    function_count: usize,
    /// Those that are not small, and their bytes.
    pub(crate) numbers: IndexSet<Number, FxBuildHasher>,
    number_bytes: usize,
    /// Whether any number has been made, small or large.
    pub(crate) has_numbers: bool,
    /// For each normal form whose root may change in an instance, the unknown that it waits for.
    waiting: FxHashMap<TermId, TermId>,
    pub(crate) formals: Formals,
}

/// The marks stand beside the head. A closed term has none, so the machine can read its nodes.
const HAS_UNKNOWN: u32 = 1 << 31;
const HAS_SLOT: u32 = 1 << 30;
const MARKS: u32 = HAS_UNKNOWN | HAS_SLOT;

/// The store's ids must fit beside the tags. Work stops at this size, well before they do not.
pub(crate) const MAX_STORE_WORDS: usize = 3 << 28;

impl TermId {
    /// Stands in an environment for a variable that has no value.
    pub const UNSET: Self = Self(tags::NO_TERM);

    #[inline]
    pub(crate) fn is_number(self) -> bool {
        !tags::is_node(self.0)
    }

    #[inline]
    pub(crate) fn position(self) -> usize {
        self.0 as usize
    }
}

impl From<FunctionId> for HeadId {
    fn from(function: FunctionId) -> Self {
        Self::new(function.index())
    }
}

impl Terms {
    pub(crate) fn new(spec: &Specification) -> Self {
        let mut terms = Self {
            words: vec![TermId(0); FIRST_NODE],
            table: HashTable::new(),
            heads: IndexVec::new(),
            arities: IndexVec::new(),
            head_ids: FxHashMap::default(),
            function_count: spec.functions.len(),
            numbers: IndexSet::default(),
            number_bytes: 0,
            has_numbers: false,
            waiting: FxHashMap::default(),
            formals: Formals::of(spec),
        };
        for (id, function) in spec.functions.iter_enumerated() {
            let arity = function.parameters.len() as u32;
            terms.heads.push(Head::Symbol(Symbol::Function(id), arity));
            terms.arities.push(arity);
        }
        for builtin in Builtin::ALL {
            terms.head_id(Head::Symbol(
                Symbol::Builtin(builtin),
                builtin.arity() as u32,
            ));
        }
        for truth in [false, true] {
            terms.head_id(Head::Symbol(Symbol::Boolean(truth), 0));
        }
        terms
    }

    /// The head of the built-in `if`, which follows those of the declared functions.
    pub(crate) fn conditional(&self) -> HeadId {
        HeadId::new(self.function_count)
    }

    pub(crate) fn head_id(&mut self, head: Head) -> HeadId {
        let arity = match head {
            Head::Symbol(Symbol::Function(function), _) => return function.into(),
            Head::Symbol(Symbol::Number(number), _) => {
                return HeadId::from_raw(self.of_number(&number).0);
            }
            Head::Symbol(_, arity) => arity,
            Head::Unknown(_) => 0,
        };
        *self.head_ids.entry(head).or_insert_with_key(|head| {
            self.arities.push(arity);
            self.heads.push(head.clone())
        })
    }

    /// The number of heads that are no numbers.
    pub(crate) fn head_count(&self) -> usize {
        self.heads.len()
    }

    /// The heads from this one on have no equations, and compute nothing.
    pub(crate) fn first_plain_head(&self) -> HeadId {
        self.conditional() + Builtin::ALL.len()
    }

    #[inline]
    pub(crate) fn of_number(&mut self, number: &Number) -> TermId {
        self.has_numbers = true;
        if let Some(word) = number.as_i64().and_then(tags::from_small) {
            return TermId(word);
        }
        let (index, is_new) = self.numbers.insert_full(number.clone());
        self.number_bytes += if is_new { number.bytes() + 16 } else { 0 };
        TermId(STORED_NUMBER + index as u32)
    }

    #[inline]
    pub(crate) fn number(&self, term: TermId) -> Option<Number> {
        match tags::as_small(term.0) {
            Some(value) => Some(value.into()),
            None => {
                let index = term.0.checked_sub(STORED_NUMBER)?;
                self.numbers.get_index(index as usize).cloned()
            }
        }
    }

    /// The application as it stands, with no rewriting.
    pub(crate) fn make(&mut self, head: HeadId, arguments: &[TermId]) -> TermId {
        debug_assert_eq!(self.arity(head), arguments.len());
        if !tags::is_node(head.raw()) {
            return TermId(head.raw());
        }
        let hash = hash_node(head.raw(), arguments);
        let words = &self.words;
        let found = self.table.find(hash, |term| {
            let start = term.position() + 1;
            words[start - 1].0 & !MARKS == head.raw()
                && arguments.iter().zip(&words[start..]).all(|(a, b)| a == b)
        });
        match found {
            Some(&term) => term,
            None => self.insert(hash, head, arguments),
        }
    }

    fn insert(&mut self, hash: u64, head: HeadId, arguments: &[TermId]) -> TermId {
        let mut marks = match self.heads[head] {
            Head::Unknown(_) => HAS_UNKNOWN,
            Head::Symbol(Symbol::Variable(_), _) => HAS_SLOT,
            Head::Symbol(..) => 0,
        };
        for &argument in arguments {
            marks |= self.marks(argument);
        }
        assert!(
            self.words.len() < STORED_NUMBER as usize,
            "the term store is full"
        );
        let term = TermId(self.words.len() as u32 + 1);
        self.words.extend([TermId(0), TermId(head.raw() | marks)]);
        self.words.extend_from_slice(arguments);
        let rehash = stored_hash(&self.words, &self.arities.raw);
        self.table.insert_unique(hash, term, rehash);
        if self.formals.exist() {
            self.formals.add(term, head.index(), arguments);
        }
        term
    }

    /// Makes room for this many more terms at once, which is cheaper than growing by steps.
    pub(crate) fn reserve(&mut self, count: usize) {
        let rehash = stored_hash(&self.words, &self.arities.raw);
        self.table.reserve(count, rehash);
    }

    pub(crate) fn apply(&mut self, symbol: &Symbol, arguments: &[TermId]) -> TermId {
        let head = self.head_id(Head::Symbol(symbol.clone(), arguments.len() as u32));
        self.make(head, arguments)
    }

    pub(crate) fn slot(&mut self, index: usize) -> TermId {
        self.apply(&Symbol::Variable(VariableId::new(index)), &[])
    }

    pub(crate) fn unknown(&mut self, unknown: Unknown) -> TermId {
        let head = self.head_id(Head::Unknown(unknown));
        let term = self.make(head, &[]);
        self.set_normal(term);
        term
    }

    /// The written term, with slots for its variables.
    pub(crate) fn import(&mut self, term: &Term) -> TermId {
        let mut stack = Vec::new();
        for node in term.root().postfix() {
            let start = stack.len() - node.arity as usize;
            let made = self.apply(&node.symbol, &stack[start..]);
            stack.truncate(start);
            stack.push(made);
        }
        stack[0]
    }

    /// A closed term of another store, with its marks for normal forms.
    pub(crate) fn copied(&mut self, source: &Self, term: TermId) -> Option<TermId> {
        let mut copies: FxHashMap<TermId, TermId> = FxHashMap::default();
        for part in source.subterms(term, |_| true) {
            let arguments = Vec::from_iter(source.arguments(part).iter().map(|it| copies[it]));
            let copy = self.apply(&source.symbol(part)?, &arguments);
            if source.is_normal(part) {
                self.set_normal(copy);
            }
            copies.insert(part, copy);
        }
        Some(copies[&term])
    }

    #[inline]
    pub(crate) fn head(&self, term: TermId) -> HeadId {
        let node = self.words.get(term.position());
        HeadId::from_raw(node.map_or(term.0, |it| it.0 & !MARKS))
    }

    #[inline]
    pub(crate) fn arity(&self, head: HeadId) -> usize {
        self.arities.get(head).map_or(0, |&it| it as usize)
    }

    #[inline]
    pub(crate) fn arguments(&self, term: TermId) -> &[TermId] {
        match self.words.get(term.position()..) {
            Some([head, rest @ ..]) => {
                &rest[..self.arities.raw[(head.0 & !MARKS) as usize] as usize]
            }
            _ => &[],
        }
    }

    /// `None` for an unknown.
    #[inline]
    pub(crate) fn symbol(&self, term: TermId) -> Option<Symbol> {
        match self.heads.get(self.head(term)) {
            Some(Head::Symbol(symbol, _)) => Some(symbol.clone()),
            Some(Head::Unknown(_)) => None,
            None => self.number(term).map(Symbol::Number),
        }
    }

    #[inline]
    pub(crate) fn builtin(&self, head: HeadId) -> Option<Builtin> {
        let index = head.index().checked_sub(self.function_count)?;
        Builtin::ALL.get(index).copied()
    }

    #[inline]
    pub(crate) fn function(&self, term: TermId) -> Option<FunctionId> {
        let head = self.head(term).index();
        (head < self.function_count).then(|| FunctionId::new(head))
    }

    pub(crate) fn as_unknown(&self, term: TermId) -> Option<&Unknown> {
        match self.heads.get(self.head(term))? {
            Head::Unknown(unknown) => Some(unknown),
            Head::Symbol(..) => None,
        }
    }

    #[inline]
    pub(crate) fn as_slot(&self, term: TermId) -> Option<usize> {
        if self.function(term).is_some() {
            return None;
        }
        match self.heads.get(self.head(term))? {
            Head::Symbol(Symbol::Variable(variable), _) => Some(variable.index()),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_slot(&self, term: TermId) -> bool {
        self.as_slot(term).is_some()
    }

    #[inline]
    pub(crate) fn has_unknown(&self, term: TermId) -> bool {
        self.marks(term) & HAS_UNKNOWN != 0
    }

    #[inline]
    pub(crate) fn has_slot(&self, term: TermId) -> bool {
        self.marks(term) & HAS_SLOT != 0
    }

    #[inline]
    pub(crate) fn cached(&self, term: TermId) -> Cached {
        match self.cache(term) {
            0 => Cached::Nothing,
            1 => Cached::InProgress,
            normal_form => Cached::NormalForm(TermId(normal_form)),
        }
    }

    #[inline]
    pub(crate) fn set_cached(&mut self, term: TermId, cached: Cached) {
        let cached = match cached {
            Cached::Nothing => 0,
            Cached::InProgress => 1,
            Cached::NormalForm(normal_form) => normal_form.0,
        };
        if let Some(cache) = self.words.get_mut(term.position() - 1) {
            cache.0 = cached;
        }
    }

    /// Whether the term is known to be a normal form.
    #[inline]
    pub(crate) fn is_normal(&self, term: TermId) -> bool {
        self.cache(term) == term.0
    }

    #[inline]
    pub(crate) fn set_normal(&mut self, term: TermId) {
        self.set_cached(term, Cached::NormalForm(term));
    }

    /// The unknown, or the application of a formal function, on which the root of a normal form
    /// depends. With none, the term is rigid: the normal form of each instance has the same head.
    #[inline]
    pub(crate) fn awaited(&self, term: TermId) -> Option<TermId> {
        if !self.has_unknown(term) && !self.formals.exist() {
            return None;
        }
        match self.as_unknown(term) {
            Some(_) => Some(term),
            None if self.is_formal(term) => Some(term),
            None => self.waiting.get(&term).copied(),
        }
    }

    pub(crate) fn set_awaited(&mut self, term: TermId, unknown: TermId) {
        self.waiting.insert(term, unknown);
    }

    /// The lexicographic order on heads and arguments. It does not depend on ids.
    pub(crate) fn compare(&self, mut left: TermId, mut right: TermId) -> Ordering {
        while let Some(pair) = self.first_different_arguments(left, right) {
            (left, right) = pair;
        }
        let head = |term| match self.number(term) {
            Some(number) => Cow::Owned(Head::Symbol(Symbol::Number(number), 0)),
            None => Cow::Borrowed(&self.heads[self.head(term)]),
        };
        head(left).cmp(&head(right))
    }

    /// `None` if the terms are equal or their heads differ.
    pub(crate) fn first_different_arguments(
        &self,
        left: TermId,
        right: TermId,
    ) -> Option<(TermId, TermId)> {
        if self.head(left) != self.head(right) {
            return None;
        }
        self.argument_pairs(left, right)
            .find(|(left, right)| left != right)
    }

    #[inline]
    pub(crate) fn argument_pairs(
        &self,
        left: TermId,
        right: TermId,
    ) -> impl DoubleEndedIterator<Item = (TermId, TermId)> {
        let left = self.arguments(left).iter().copied();
        left.zip(self.arguments(right).iter().copied())
    }

    /// The functions that head a known normal form, with repeats.
    pub(crate) fn normal_functions(&self) -> impl Iterator<Item = FunctionId> {
        let next = |&term: &TermId| Some(TermId(term.0 + 2 + self.arguments(term).len() as u32));
        let nodes = std::iter::successors(Some(TermId(FIRST_NODE as u32 + 1)), next);
        let nodes = nodes.take_while(|it| it.position() < self.words.len());
        nodes
            .filter(|&it| self.is_normal(it))
            .filter_map(|it| self.function(it))
    }

    /// An estimate of the memory in use.
    pub(crate) fn bytes(&self) -> usize {
        self.words.len() * 4
            + self.table.capacity() * 6
            + self.heads.len() * 120
            + self.number_bytes
    }

    #[inline]
    fn marks(&self, term: TermId) -> u32 {
        self.words.get(term.position()).map_or(0, |it| it.0 & MARKS)
    }

    /// A number is its own normal form.
    #[inline]
    fn cache(&self, term: TermId) -> u32 {
        self.words
            .get(term.position() - 1)
            .map_or(term.0, |it| it.0)
    }
}

fn stored_hash(words: &[TermId], arities: &[u32]) -> impl Fn(&TermId) -> u64 {
    |term| {
        let head = words[term.position()].0 & !MARKS;
        let start = term.position() + 1;
        hash_node(head, &words[start..][..arities[head as usize] as usize])
    }
}

#[inline]
fn hash_node(head: u32, arguments: &[TermId]) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write_u32(head);
    for argument in arguments {
        hasher.write_u32(argument.0);
    }
    hasher.finish()
}
