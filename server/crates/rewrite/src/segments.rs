//! Generates normal forms in segments, as section 6.4.1 of the PSF thesis does: segment 0 holds the
//! constants, and each application in segment n has an argument from segment n - 1. A sort of numbers
//! gains one number in each segment.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use procalg_spec::{FunctionId, NumberSort, Outcome, SortId, Specification};
use rustc_hash::FxHashSet;

use crate::rewriter::Rewriter;
use crate::terms::TermId;
use crate::traverse::TermList;

pub(crate) struct Generator<'a> {
    pub(crate) functions: &'a [FunctionId],
    /// The most elements that are kept of one sort.
    pub(crate) limit: usize,
    /// The most applications of one function that are tried in one segment.
    pub(crate) max_combinations: u64,
    /// Ends the search at the first segment that leaves this sort incomplete.
    pub(crate) goal: Option<SortId>,
}

/// What was found of one sort.
#[derive(Clone, Default)]
pub(crate) struct Found {
    pub(crate) elements: Vec<TermId>,
    /// There are more elements than the limit.
    pub(crate) overflows: bool,
    /// Some applications were not tried, or have no normal form.
    pub(crate) has_gaps: bool,
}

/// Normalises the applications, and hears how the search goes.
pub(crate) trait Listener {
    /// `None` leaves a gap.
    fn normal_form(&mut self, rewriter: &mut Rewriter, term: TermId) -> Outcome<Option<TermId>> {
        rewriter.normalise(term).map(Some)
    }

    fn segment(&mut self, _number: usize) {}

    fn function(&mut self, _function: FunctionId, _combinations: u64) {}

    fn element(&mut self, _rewriter: &Rewriter, _sort: SortId, _element: TermId) {}
}

pub(crate) struct Quiet;

impl Listener for Quiet {}

struct Run<'a, L> {
    generator: &'a Generator<'a>,
    rewriter: &'a mut Rewriter,
    listener: &'a mut L,
    found: IndexVec<SortId, Found>,
    seen: FxHashSet<(SortId, TermId)>,
    /// How many integers have been considered for each sort.
    number_ranks: IndexVec<SortId, i64>,
}

impl Generator<'_> {
    pub(crate) fn run(
        &self,
        rewriter: &mut Rewriter,
        listener: &mut impl Listener,
    ) -> Outcome<IndexVec<SortId, Found>> {
        let spec = Arc::clone(&rewriter.spec);
        let mut run = Run {
            generator: self,
            rewriter,
            listener,
            found: index_vec![Found::default(); spec.sorts.len()],
            seen: FxHashSet::default(),
            number_ranks: index_vec![0; spec.sorts.len()],
        };
        let mut old: IndexVec<SortId, usize> = index_vec![0; spec.sorts.len()];
        let numbers = self.sorts_of_numbers(&spec);
        for segment in 0.. {
            let sizes = run.found.iter().map(|found| found.elements.len());
            let sizes: IndexVec<SortId, usize> = sizes.collect();
            let has_failed = |goal: SortId| run.found[goal].is_partial();
            if segment > 0 && sizes == old || self.goal.is_some_and(has_failed) {
                break;
            }
            run.listener.segment(segment);
            for &(sort, numbers) in &numbers {
                run.add_number(sort, numbers);
            }
            for &id in self.functions {
                let function = &spec.functions[id];
                if function.parameters.is_empty() == (segment == 0) {
                    let ranges = function
                        .parameters
                        .iter()
                        .map(|&sort| (sort, old[sort], sizes[sort]));
                    run.apply(id, function.result, &ranges.collect::<Vec<_>>())?;
                }
            }
            old = sizes;
        }
        Ok(run.found)
    }

    /// Those that the goal needs.
    fn sorts_of_numbers(&self, spec: &Specification) -> Vec<(SortId, NumberSort)> {
        let is_parameter = |sort| {
            self.functions
                .iter()
                .any(|&it| spec.functions[it].parameters.contains(&sort))
        };
        let sorts = spec.sorts.iter_enumerated();
        let mut sorts: Vec<_> = sorts
            .filter_map(|(id, it)| Some((id, it.numbers()?)))
            .collect();
        sorts.retain(|it| {
            self.goal
                .is_none_or(|goal| goal == it.0 || is_parameter(it.0))
        });
        sorts
    }
}

impl Found {
    pub(crate) fn is_partial(&self) -> bool {
        self.overflows || self.has_gaps
    }
}

/// The sort of a parameter, the number of its elements before the last segment, and after it.
type Range = (SortId, usize, usize);

impl<L: Listener> Run<'_, L> {
    /// Tries each list of arguments that holds a new element, in lexicographic order.
    fn apply(&mut self, function: FunctionId, sort: SortId, ranges: &[Range]) -> Outcome<()> {
        let product = |size: fn(&Range) -> usize| {
            ranges.iter().fold(1u128, |product, range| {
                product.saturating_mul(size(range) as u128)
            })
        };
        let has_new = ranges.is_empty() || ranges.iter().any(|&(_, old, size)| old < size);
        if !has_new || product(|range| range.2) == 0 || self.found[sort].overflows {
            return Ok(());
        }
        let combinations = (product(|range| range.2) - product(|range| range.1)).max(1);
        self.listener
            .function(function, combinations.try_into().unwrap_or(u64::MAX));
        let mut indices = vec![0; ranges.len()];
        for _ in 0..self.generator.max_combinations {
            skip_old(&mut indices, ranges);
            let arguments = indices.iter().zip(ranges);
            let arguments = arguments.map(|(&index, range)| self.found[range.0].elements[index]);
            let term = self
                .rewriter
                .terms
                .make(function.into(), &arguments.collect::<TermList>());
            self.add(sort, term)?;
            if self.found[sort].overflows || !advance(&mut indices, ranges) {
                return Ok(());
            }
        }
        self.found[sort].has_gaps = true;
        Ok(())
    }

    fn add(&mut self, sort: SortId, term: TermId) -> Outcome<()> {
        self.rewriter.control.check()?;
        match self.listener.normal_form(self.rewriter, term)? {
            None => self.found[sort].has_gaps = true,
            Some(element) => self.keep(sort, element),
        }
        Ok(())
    }

    /// Adds the first that is missing of 0, 1, -1, 2 and so on.
    fn add_number(&mut self, sort: SortId, numbers: NumberSort) {
        while !self.found[sort].overflows {
            let rank = self.number_ranks[sort];
            self.number_ranks[sort] += 1;
            let number = (if rank % 2 == 0 {
                -rank / 2
            } else {
                rank / 2 + 1
            })
            .into();
            let element = self.rewriter.number(&number);
            if numbers.contains(&number) && !self.seen.contains(&(sort, element)) {
                return self.keep(sort, element);
            }
        }
    }

    fn keep(&mut self, sort: SortId, element: TermId) {
        let found = &mut self.found[sort];
        if !self.seen.insert((sort, element)) {
            return;
        }
        if found.elements.len() == self.generator.limit {
            found.overflows = true;
            return;
        }
        found.elements.push(element);
        self.listener.element(self.rewriter, sort, element);
    }
}

/// If all indices are of old elements, moves on to the first list that has a new one.
fn skip_old(indices: &mut [usize], ranges: &[Range]) {
    if indices
        .iter()
        .zip(ranges)
        .all(|(&index, range)| index < range.1)
        && let Some(last) = ranges.iter().rposition(|&(_, old, size)| old < size)
    {
        indices[last] = ranges[last].1;
        indices[last + 1..].fill(0);
    }
}

/// Moves to the next list of indices, and returns `false` after the last.
fn advance(indices: &mut [usize], ranges: &[Range]) -> bool {
    for (index, &(_, _, size)) in indices.iter_mut().zip(ranges).rev() {
        *index += 1;
        if *index < size {
            return true;
        }
        *index = 0;
    }
    false
}
