//! Short evaluations that will not be asked for again. Only their normal forms are stored.
//!
//! The evaluator stores every term that it passes, which fills the store when each state of a large
//! system brings new arguments. This one walks the right-hand sides as they are written, and takes
//! the same steps. It gives up on long work and on any failure, which the evaluator then meets.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use procalg_spec::{Builtin, Outcome, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::builtins::Computed;
use crate::matching::Verdict;
use crate::rewriter::{Rewriter, Template};
use crate::rules::{Rule, Rules, Test};
use crate::terms::{TermId, Terms};

const MAX_CALLS: u32 = 1000;
/// This bounds the recursion, whatever the depth of a term.
const MAX_DEPTH: u32 = 100;
/// A template goes straight to the evaluator once it has been given up on this often.
const MAX_SURRENDERS: u32 = 1000;
/// Added to the position of a [`Delayed`] term, in place of a term's id.
const DELAYED: u32 = 1 << 31;
const MEMO_ENTRIES: usize = 1 << 13;

/// A head, and up to two arguments.
type Call = (u32, u64);

/// Kept between evaluations.
#[derive(Clone, Default)]
pub(crate) struct Scratch {
    /// The arguments and the slots of all calls so far: normal forms, or delayed terms.
    values: Vec<TermId>,
    delayed: Vec<Delayed>,
    /// Recent results. Each call has one place, and takes it from any other.
    memo: Vec<(Call, TermId)>,
    surrenders: FxHashMap<Template, u32>,
}

#[derive(Clone, Copy)]
enum Delayed {
    /// A template, and where its slots start in the values.
    Pending(TermId, usize),
    Done(TermId),
}

/// Each method gives `None` to give up.
struct Direct<'a> {
    rewriter: &'a mut Rewriter,
    rules: &'a Rules,
    scratch: &'a mut Scratch,
    calls: u32,
    depth: u32,
}

impl Rewriter {
    /// As [`Self::evaluate`], for an environment that is not expected to come again.
    pub fn evaluate_once(&mut self, template: Template, environment: &[TermId]) -> Outcome<TermId> {
        if !self.terms.has_slot(template.0) {
            return self.normalise(template.0);
        }
        let mut scratch = self.scratch.take().unwrap_or_default();
        let mut result = None;
        if scratch.surrenders.get(&template) < Some(&MAX_SURRENDERS) && !self.is_store_full() {
            scratch.reset(environment);
            let rules = Arc::clone(&self.rules);
            let mut direct = Direct {
                rewriter: self,
                rules: &rules,
                scratch: &mut scratch,
                calls: 0,
                depth: 0,
            };
            result = direct.value(template.0, 0);
            if result.is_none() {
                *scratch.surrenders.entry(template).or_default() += 1;
            }
        }
        self.scratch = Some(scratch);
        result.map_or_else(|| self.evaluate(template, environment), Ok)
    }
}

impl Scratch {
    fn reset(&mut self, environment: &[TermId]) {
        self.values.clear();
        self.values.extend_from_slice(environment);
        self.delayed.clear();
        self.memo.resize(MEMO_ENTRIES, ((0, 0), TermId::UNSET));
    }

    /// Adds room for this many values, and tells where it starts.
    #[inline]
    fn reserve(&mut self, count: usize) -> usize {
        let start = self.values.len();
        self.values.resize(start + count, TermId::UNSET);
        start
    }

    /// The call with these of the values, if it can be remembered.
    fn call(&self, head: u32, arguments: Range<usize>) -> Option<Call> {
        let (first, second) = match self.values[arguments] {
            [only] => (only.0, 0),
            [first, second] => (first.0, second.0),
            _ => return None,
        };
        ((first | second) < DELAYED).then_some((head, u64::from(first) << 32 | u64::from(second)))
    }

    fn entry(&mut self, call: Call) -> &mut (Call, TermId) {
        let hash = FxBuildHasher.hash_one(call);
        &mut self.memo[hash as usize % MEMO_ENTRIES]
    }
}

impl Direct<'_> {
    /// The normal form of a template whose slots start at `slots`.
    #[inline]
    fn value(&mut self, template: TermId, slots: usize) -> Option<TermId> {
        if !self.terms().has_slot(template) {
            return self.rewriter.normalise(template).ok();
        }
        if let Some(slot) = self.terms().as_slot(template) {
            return self.forced(*self.scratch.values.get(slots + slot)?);
        }
        self.depth += 1;
        let result = self.application(template, slots);
        self.depth -= 1;
        result
    }

    #[inline]
    fn forced(&mut self, value: TermId) -> Option<TermId> {
        let Some(position) = value.0.checked_sub(DELAYED) else {
            return Some(value);
        };
        match *self.scratch.delayed.get(position as usize)? {
            Delayed::Done(value) => Some(value),
            Delayed::Pending(template, slots) => {
                let value = self.value(template, slots)?;
                self.scratch.delayed[position as usize] = Delayed::Done(value);
                Some(value)
            }
        }
    }

    /// A right-hand side that is a call again takes no more depth.
    fn application(&mut self, mut template: TermId, mut slots: usize) -> Option<TermId> {
        let mut first_call = None;
        let result = loop {
            self.calls += 1;
            if self.calls > MAX_CALLS || self.depth > MAX_DEPTH {
                return None;
            }
            let (head, rules) = (
                self.terms().head(template),
                self.rules.at(self.terms(), template),
            );
            if head == self.terms().conditional() {
                template = self.branch(template, slots)?;
            } else {
                let is_lazy = !rules.is_empty() && self.rewriter.is_lazy();
                let arguments = self.arguments(template, slots, is_lazy)?;
                if rules.is_empty() {
                    break self.irreducible(template, arguments)?;
                }
                if let Some(call) = self.scratch.call(head.raw(), arguments.clone()) {
                    let &mut (known, result) = self.scratch.entry(call);
                    if known == call {
                        break result;
                    }
                    first_call = first_call.or(Some(call));
                }
                match self.first_match(rules, arguments.start)? {
                    Some(instance) => (template, slots) = instance,
                    None => break self.irreducible(template, arguments)?,
                }
            }
            if !self.terms().has_slot(template) || self.terms().is_slot(template) {
                break self.value(template, slots)?;
            }
        };
        if let Some(call) = first_call {
            *self.scratch.entry(call) = (call, result);
        }
        Some(result)
    }

    fn branch(&mut self, conditional: TermId, slots: usize) -> Option<TermId> {
        let mut arguments = <[_; 3]>::try_from(self.terms().arguments(conditional)).ok()?;
        arguments[0] = self.value(arguments[0], slots)?;
        let head = self.terms().conditional();
        let decided = self.rewriter.terms.make(head, &arguments);
        match self.rewriter.compute(Builtin::If, decided).ok()? {
            Computed::Result(branch) => Some(branch),
            _ => None,
        }
    }

    /// Adds the arguments to the values, and tells where they are.
    #[inline]
    fn arguments(&mut self, template: TermId, slots: usize, is_lazy: bool) -> Option<Range<usize>> {
        let start = self.scratch.reserve(self.terms().arguments(template).len());
        let range = start..self.scratch.values.len();
        for position in range.clone() {
            let argument = self.terms().arguments(template)[position - start];
            self.scratch.values[position] = match self.terms().as_slot(argument) {
                _ if !is_lazy => self.value(argument, slots)?,
                Some(slot) => *self.scratch.values.get(slots + slot)?,
                None if self.terms().is_normal(argument) => argument,
                None => {
                    self.scratch.delayed.push(Delayed::Pending(argument, slots));
                    TermId(DELAYED + self.scratch.delayed.len() as u32 - 1)
                }
            };
        }
        Some(range)
    }

    /// The normal form of an application that no rule fits.
    fn irreducible(&mut self, template: TermId, range: Range<usize>) -> Option<TermId> {
        for position in range.clone() {
            self.scratch.values[position] = self.forced(self.scratch.values[position])?;
        }
        let terms = &mut self.rewriter.terms;
        let term = terms.make(terms.head(template), &self.scratch.values[range]);
        match terms.symbol(term) {
            Some(Symbol::Function(_)) if !terms.has_unknown(term) => terms.set_normal(term),
            _ => return self.rewriter.normalise(term).ok(),
        }
        Some(term)
    }

    /// The right-hand side of the first rule that applies, if any, and where its slots start.
    #[inline]
    fn first_match(&mut self, rules: &[Rule], start: usize) -> Option<Option<(TermId, usize)>> {
        let count = rules.iter().map(|rule| rule.slot_count).max()?;
        let slots = self.scratch.reserve(count);
        for rule in rules {
            if self.matches(rule, start, slots)? && self.passes(&rule.tests, slots)? {
                return Some(Some((rule.right, slots)));
            }
        }
        Some(None)
    }

    #[inline]
    fn matches(&mut self, rule: &Rule, start: usize, slots: usize) -> Option<bool> {
        for rank in 0..self.terms().arguments(rule.pattern).len() {
            let pattern = self.terms().arguments(rule.pattern)[rank];
            let mut argument = self.scratch.values[start + rank];
            if argument.0 >= DELAYED && !self.terms().is_slot(pattern) {
                argument = self.forced(argument)?;
                self.scratch.values[start + rank] = argument;
            }
            let slots = &mut self.scratch.values[slots..];
            if !decided(self.rewriter.terms.match_linear(pattern, argument, slots))? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn passes(&mut self, tests: &[Test], slots: usize) -> Option<bool> {
        for test in tests {
            let verdict = match *test {
                Test::Match { value, pattern } => {
                    let value = self.value(value, slots)?;
                    let slots = &mut self.scratch.values[slots..];
                    self.rewriter.terms.match_linear(pattern, value, slots)
                }
                Test::Same(left, right) => self.same(left, right, slots)?,
                Test::Differ(left, right) => self.same(left, right, slots)?.negated(),
                Test::Smaller(_) => return None,
            };
            if !decided(verdict)? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn same(&mut self, left: TermId, right: TermId, slots: usize) -> Option<Verdict> {
        let (left, right) = (self.value(left, slots)?, self.value(right, slots)?);
        Some(self.terms().same(left, right))
    }

    #[inline]
    fn terms(&self) -> &Terms {
        &self.rewriter.terms
    }
}

fn decided(verdict: Verdict) -> Option<bool> {
    match verdict {
        Verdict::Always => Some(true),
        Verdict::Never => Some(false),
        Verdict::Awaits(_) => None,
    }
}
