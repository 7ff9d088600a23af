//! Lists, once for all runs of a plan, the values that the conjuncts without parameters allow.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_spec::Outcome;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::conjuncts::Conjunct;
use super::planner::Planner;
use super::{Listing, Loop, Runner, Source};
use crate::rewriter::Rewriter;
use crate::sorts::Extent;
use crate::terms::TermId;
use crate::traverse::TermList;

/// The most rewrite steps for one term while a table is made.
const MAX_STEPS: u64 = 100_000;
/// A solution that stands for more is better left open, for a partner to fill in.
const MAX_INSTANCES: u64 = 16;
/// Trying a value is this much cheaper than a split in narrowing.
const TRIES_A_SPLIT: u64 = 16;

/// The solutions of the conjuncts of these ranks.
pub(super) struct Table {
    pub(super) slots: Vec<usize>,
    /// A value for each slot, row by row.
    pub(super) rows: Vec<TermId>,
    pub(super) conjuncts: Vec<usize>,
}

impl Planner<'_> {
    /// For all slots that such conjuncts connect to this one, or else for it alone. The plan that
    /// lists a table takes the opposite order, and narrows.
    pub(super) fn table(&mut self, slot: usize, budget: usize) -> Outcome<Option<Table>> {
        let mut choices = [self.connected(slot), vec![slot]];
        if self.is_for_table {
            choices.reverse();
        }
        for slots in choices {
            let conjuncts = self.conjuncts_within(&slots);
            if conjuncts.is_empty() || self.unbounded.contains(&(slots.clone(), budget)) {
                continue;
            }
            let rows = match slots.len() > 1 && !self.is_for_table {
                true => self.tried_rows(&slots, &conjuncts, budget)?,
                false => self.narrowed_rows(&slots, &conjuncts, budget)?,
            };
            match rows {
                Some(rows) => {
                    return Ok(Some(Table {
                        slots,
                        rows,
                        conjuncts,
                    }));
                }
                None => self.unbounded.push((slots, budget)),
            }
        }
        Ok(None)
    }

    /// A loop for each column. Those that the other conjuncts read first are outermost.
    pub(super) fn columns(&self, table: &Table) -> Vec<(usize, Source)> {
        let mut order: Vec<usize> = (0..table.slots.len()).collect();
        order.sort_by_key(|&column| {
            let reads = |it: &Conjunct| it.slots.contains(&table.slots[column]);
            self.conjuncts.iter().position(reads).unwrap_or(usize::MAX)
        });
        let column = |(rank, &column): (usize, &usize)| {
            let mut lists = FxHashMap::<TermList, IndexSet<TermId, FxBuildHasher>>::default();
            for row in table.rows.chunks(order.len()) {
                let outer = order[..rank].iter().map(|&it| row[it]).collect();
                lists.entry(outer).or_default().insert(row[column]);
            }
            let mut lists = lists
                .into_iter()
                .map(|(outer, it)| (outer, Arc::from_iter(it)));
            let source = match order[..rank].iter().map(|&it| table.slots[it]) {
                outer if rank > 0 => Source::Column(outer.collect(), lists.collect()),
                _ => Source::List(lists.next().map(|it| it.1).unwrap_or_default()),
            };
            (table.slots[column], source)
        };
        order.iter().enumerate().map(column).collect()
    }

    fn connected(&self, slot: usize) -> Vec<usize> {
        let (mut connected, fixed) = (vec![slot], self.conjuncts_within(&self.open));
        for _ in 0..self.open.len() {
            for slots in fixed.iter().map(|&it| &self.conjuncts[it].slots) {
                if slots.iter().any(|it| connected.contains(it)) {
                    connected.extend(slots);
                    connected.sort_unstable();
                    connected.dedup();
                }
            }
        }
        connected
    }

    /// The ranks of those that read only these slots, and may go before all others.
    fn conjuncts_within(&self, slots: &[usize]) -> Vec<usize> {
        let is_within = |it: &Conjunct| it.slots.iter().all(|it| slots.contains(it));
        let ranked = self.conjuncts.iter().enumerate();
        let free = ranked.take_while(|(_, it)| !it.warns || is_within(it));
        let within = free.filter(|(_, it)| is_within(it) && !it.slots.is_empty());
        within.map(|it| it.0).collect()
    }

    fn tried_rows(
        &mut self,
        slots: &[usize],
        conjuncts: &[usize],
        budget: usize,
    ) -> Outcome<Option<Vec<TermId>>> {
        let mut planner = Planner {
            rewriter: self.rewriter,
            unknowns: self.unknowns.clone(),
            budget,
            is_for_table: true,
            open: slots.to_vec(),
            conjuncts: conjuncts
                .iter()
                .map(|&it| self.conjuncts[it].clone())
                .collect(),
            unbounded: Vec::new(),
        };
        let Some(loops): Option<Vec<Loop>> = planner.loops()? else {
            return Ok(None);
        };
        let (mut rows, mut environment) = (Vec::new(), vec![TermId::UNSET; self.unknowns.len()]);
        let mut visit = |values: &[TermId]| {
            rows.extend(slots.iter().map(|&it| values[it]));
            true
        };
        let tries = self.budget as u64 * TRIES_A_SPLIT;
        let run =
            |it: &mut Rewriter| Runner::new(it, &mut environment, tries, &mut visit).enter(&loops);
        let listing = self.rewriter.if_plain(run)?;
        Ok((listing == Some(Listing::Complete)).then_some(rows))
    }

    fn narrowed_rows(
        &mut self,
        slots: &[usize],
        conjuncts: &[usize],
        budget: usize,
    ) -> Outcome<Option<Vec<TermId>>> {
        let constraints = Vec::from_iter(conjuncts.iter().map(|&it| self.conjuncts[it].constraint));

        let Some(solutions) = self
            .rewriter
            .if_plain(|it| it.solve(&constraints, budget))?
        else {
            return Ok(None);
        };
        let mut rows = Vec::new();
        for solution in solutions {
            let row = slots.iter().map(|&it| {
                self.rewriter
                    .substitute(self.unknowns[it], &solution.bindings)
            });
            let row = row.collect::<Outcome<Vec<_>>>()?;
            match self.rewriter.if_plain(|it| it.instances(row))?.flatten() {
                Some(instances) if solution.residual.is_empty() => rows.extend(instances),
                _ => return Ok(None),
            }
        }
        Ok(Some(rows))
    }
}

impl Rewriter {
    /// The row for all values of its unknowns, if those are few.
    fn instances(&mut self, mut rows: Vec<TermId>) -> Outcome<Option<Vec<TermId>>> {
        let (mut unknowns, mut count) = (Vec::new(), 1_u64);
        rows.iter()
            .for_each(|&it| self.collect_unknowns(it, &mut unknowns));
        for unknown in unknowns {
            let sort = self.sort_of(unknown).expect("an unknown has a sort");
            count = match self.extent(sort)? {
                Extent::Finite(size) if size.saturating_mul(count) <= MAX_INSTANCES => size * count,
                _ => return Ok(None),
            };
            let general = std::mem::take(&mut rows);
            for &element in self.elements(sort)?.unwrap_or_default().iter() {
                for &cell in &general {
                    rows.push(self.substitute(cell, &[(unknown, element)])?);
                }
            }
        }
        Ok(Some(rows))
    }

    /// `None` if the work fails, takes long over a term, or has a setback.
    fn if_plain<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Option<T>> {
        let max_steps = self.set_max_steps(self.options.max_steps.min(MAX_STEPS));
        let setbacks = self.take_setbacks();
        let result = work(self);
        let is_plain = std::mem::replace(&mut self.setbacks, setbacks).is_empty();
        self.set_max_steps(max_steps);
        self.control.check()?;
        Ok(result.ok().filter(|_| is_plain))
    }
}
