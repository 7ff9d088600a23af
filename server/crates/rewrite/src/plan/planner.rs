//! Chooses the order of the loops of a plan, and where each gets its values.

use std::sync::Arc;

use procalg_spec::{Outcome, VariableId, Variables};

use super::conjuncts::{Conjunct, Splitter};
use super::{Check, Loop, Part, Plan, Premise, Source, Test};

use crate::ranges::{Aim, Interval, Propagation, Ranges, Reader, UNFOLDINGS};
use crate::rewriter::{Rewriter, Template};
use crate::sorts::Extent;
use crate::terms::{HeadId, TermId};

/// A plan recurses on its loops.
const MAX_LOOPS: usize = 64;
/// A longer table gives way to a range that the parameters may shorten.
const SHORT_TABLE: usize = 16;
/// Of a larger sort with structure, narrowing may rule out many elements at once.
const MAX_STRUCTURED: u64 = 64;

const FIRST_BUDGET: usize = 1024;

pub(super) struct Planner<'a> {
    pub(super) rewriter: &'a mut Rewriter,
    pub(super) unknowns: Vec<TermId>,
    /// That of narrowing, for each table.
    pub(super) budget: usize,
    pub(super) is_for_table: bool,
    /// The slots that have no loop yet.
    pub(super) open: Vec<usize>,
    /// Those that are not yet tested.
    pub(super) conjuncts: Vec<Conjunct>,
    /// The sets of slots for which no table was found, each with the budget.
    pub(super) unbounded: Vec<(Vec<usize>, usize)>,
}

impl Rewriter {
    /// A plan to list the values of the `bound` variables for which all premises hold. The other
    /// variables are its parameters. `budget` is that of narrowing, for what it lists beforehand.
    pub fn plan(
        &mut self,
        premises: &[Premise],
        variables: &Variables,
        bound: &[VariableId],
        budget: usize,
    ) -> Outcome<Plan> {
        let unknowns = self.unknowns_for(variables);
        let mut splitter = Splitter {
            rewriter: self,
            unknowns: &unknowns,
        };
        let conjuncts = splitter.conjuncts(premises)?;
        let is_split = conjuncts.is_some();
        let conjuncts = conjuncts.unwrap_or_default();
        let mut listed: Vec<_> = bound.iter().map(|it| it.index()).collect();
        listed.retain(|slot| conjuncts.iter().any(|it| it.slots.contains(slot)));
        let mut planner = Planner {
            rewriter: self,
            unknowns,
            budget,
            is_for_table: false,
            open: listed,
            conjuncts,
            unbounded: Vec::new(),
        };
        let (first, first_reads) = planner.ready_tests();
        Ok(Plan {
            first,
            first_reads,
            loops: planner.loops()?.filter(|_| is_split),
        })
    }

    /// The same ones each time, so that none is left behind.
    pub(crate) fn unknowns_for(&mut self, variables: &Variables) -> Vec<TermId> {
        let numbered = variables.iter().zip(0..);
        numbered
            .map(|(it, index)| self.unknown(&it.name, it.sort, index))
            .collect()
    }
}

impl Planner<'_> {
    pub(super) fn loops(&mut self) -> Outcome<Option<Vec<Loop>>> {
        let mut loops = Vec::new();
        while !self.open.is_empty() {
            // Narrowing that does not end takes long to give up, and another slot may spare it.
            let mut sources = self.next_sources(self.budget.min(FIRST_BUDGET))?;
            if sources.is_empty() {
                sources = self.next_sources(self.budget)?;
            }
            if sources.is_empty() || loops.len() + sources.len() > MAX_LOOPS {
                return Ok(None);
            }
            for (slot, source) in sources {
                self.open.retain(|it| *it != slot);
                let tests = self.ready_tests().0;
                loops.push(Loop {
                    slot,
                    source,
                    tests,
                });
            }
        }
        Ok(Some(loops))
    }

    /// Takes the conjuncts whose slots all have values, and gives those slots too.
    fn ready_tests(&mut self) -> (Vec<Test>, Vec<usize>) {
        let (mut tests, mut reads) = (Vec::new(), Vec::new());
        let (mut is_early, mut is_barred) = (false, false);
        self.conjuncts.retain(|conjunct| {
            let waits = is_barred || conjunct.slots.iter().any(|it| self.open.contains(it));
            if waits {
                (is_early, is_barred) = (true, is_barred || conjunct.warns);
            } else {
                let check = conjunct.check;
                tests.push(Test {
                    check,
                    is_early,
                    yields: conjunct.yields,
                });
                reads.extend(&conjunct.slots);
            }
            waits
        });
        (tests, reads)
    }

    /// Those of one slot, or of all in one table. None if no slot has any.
    fn next_sources(&mut self, budget: usize) -> Outcome<Vec<(usize, Source)>> {
        let open = self.open.clone();
        for &slot in &open {
            if let Some((value, path)) = self.equated_part(slot) {
                let sort = self.rewriter.number_sort(self.unknowns[slot]);
                let elements = self.elements(slot)?;
                return Ok(vec![(
                    slot,
                    Source::Part(Part {
                        value,
                        path,
                        sort,
                        elements,
                    }),
                )]);
            }
        }
        for &slot in &open {
            let range = self.range(slot)?;
            let has_inputs = matches!(&range, Some(Source::Range(_, _, it)) if !it.is_empty());
            let table = self.table(slot, budget)?;
            if let Some(table) = table.filter(|it| !has_inputs || it.rows.len() <= SHORT_TABLE) {
                for &rank in table.conjuncts.iter().rev() {
                    self.conjuncts.remove(rank);
                }
                return Ok(self.columns(&table));
            }
            if let Some(source) = range.or(self.elements(slot)?.map(Source::List)) {
                return Ok(vec![(slot, source)]);
            }
        }
        Ok(Vec::new())
    }

    /// For a conjunct that equates a known term with one that has the slot below free constructors.
    fn equated_part(&mut self, slot: usize) -> Option<(Template, Vec<(HeadId, usize)>)> {
        self.conjuncts.iter().find_map(|conjunct| {
            let (left, right) = match conjunct.check {
                Check::Same(left, right, truth) => truth.then_some((left.0, right.0))?,
                Check::Is(term, [wanted, _]) => self.rewriter.equated_sides(term.0, wanted)?,
            };
            let terms = &self.rewriter.terms;
            let is_known = |term| terms.slots(term).iter().all(|it| !self.open.contains(it));
            let sides = [(left, right), (right, left)].into_iter();
            sides
                .filter(|it| is_known(it.1))
                .find_map(|(pattern, value)| {
                    Some((Template(value), path_to(self.rewriter, pattern, slot, 0)?))
                })
        })
    }

    /// For a number that comparisons bound, whatever the values that are known by then.
    fn range(&mut self, slot: usize) -> Outcome<Option<Source>> {
        let unknown = self.unknowns[slot];
        if self.rewriter.number_sort(unknown).is_none() {
            return Ok(None);
        }
        let mut given = self.unknowns.clone();
        given.retain(|it| self.open.iter().all(|&slot| self.unknowns[slot] != *it));
        let constraints: Vec<_> = self.conjuncts.iter().map(|it| it.constraint).collect();
        for unfoldings in [0, UNFOLDINGS] {
            let formula = Reader::new(self.rewriter, &given, unfoldings).formula(&constraints)?;
            let Some(rank) = formula.variables.iter().position(|it| *it == unknown) else {
                continue;
            };
            let some_values = |&(_, aim): &(TermId, Aim)| match aim {
                Aim::Number => Interval::integers(1, i64::from(i32::MAX)),
                Aim::Is(_) => Interval::truth(None),
            };
            let values: Vec<_> = formula.inputs.iter().map(some_values).collect();
            let is_finite = |ranges: &Ranges| ranges[rank].count().is_some();
            let ranges =
                Propagation::new(&formula, &values).bounded(formula.ranges.clone(), is_finite);
            if ranges.is_none_or(|it| is_finite(&it)) {
                let inputs = formula
                    .inputs
                    .iter()
                    .map(|it| (self.template(it.0), it.1))
                    .collect();
                return Ok(Some(Source::Range(Box::new(formula), rank, inputs)));
            }
        }
        Ok(None)
    }

    fn template(&mut self, term: TermId) -> Template {
        let terms = &mut self.rewriter.terms;
        let slots: Vec<_> = (0..self.unknowns.len()).map(|it| terms.slot(it)).collect();
        let slot = |unknown| Some(slots[self.unknowns.iter().position(|it| *it == unknown)?]);
        Template(terms.replace_unknowns(term, slot))
    }

    fn elements(&mut self, slot: usize) -> Outcome<Option<Arc<[TermId]>>> {
        let Some(sort) = self.rewriter.sort_of(self.unknowns[slot]) else {
            return Ok(None);
        };
        let constructors = self.rewriter.spec.sorts[sort].constructors.len() as u64;
        Ok(match self.rewriter.extent(sort)? {
            Extent::Finite(count) if count <= MAX_STRUCTURED.max(constructors) => {
                self.rewriter.elements(sort)?
            }
            _ => None,
        })
    }
}

fn path_to(
    rewriter: &Rewriter,
    pattern: TermId,
    slot: usize,
    depth: usize,
) -> Option<Vec<(HeadId, usize)>> {
    const MAX_DEPTH: usize = 4;
    let (terms, head) = (&rewriter.terms, rewriter.terms.head(pattern));
    if terms.as_slot(pattern) == Some(slot) {
        return Some(Vec::new());
    }
    if depth == MAX_DEPTH || !rewriter.rules.is_free(head, terms) {
        return None;
    }
    terms
        .arguments(pattern)
        .iter()
        .enumerate()
        .find_map(|(position, &argument)| {
            let mut path = path_to(rewriter, argument, slot, depth + 1)?;
            path.insert(0, (head, position));
            Some(path)
        })
}
