//! The values of numeric unknowns that the comparisons in some constraints leave.
//!
//! The constraints are [read](reader) as a formula over intervals, and [`propagation`] shrinks the
//! range of each unknown. The result may hold values that are no solution, so each is still tested.

mod interval;
mod propagation;
mod reader;

use index_vec::IndexVec;
use procalg_spec::{Arithmetic, Number, Outcome};

use crate::constraints::Constraint;
use crate::rewriter::Rewriter;
use crate::terms::TermId;
pub(crate) use interval::Interval;
pub(crate) use propagation::{Propagation, Ranges, Run};
pub(crate) use reader::Reader;

/// What comparisons say of the unknowns of some constraints.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bounded {
    /// No values meet the constraints.
    Never,
    /// This unknown has no other values. They rise.
    Values(TermId, Vec<TermId>),
    /// This unknown has finitely many values, but more than were asked for.
    TooMany(TermId),
    Nothing,
}

/// How many calls are taken apart by cases, if the comparisons that show do not suffice.
pub(crate) const UNFOLDINGS: usize = 256;

index_vec::define_index_type! {
    struct NodeId = u32;
}

/// A conjunction, in which false is 0 and true is 1.
#[derive(Default)]
pub(crate) struct Formula {
    nodes: IndexVec<NodeId, Node>,
    conjuncts: Vec<NodeId>,
    /// The numeric unknowns, and the ranges of their sorts.
    pub(crate) variables: Vec<TermId>,
    pub(crate) ranges: Ranges,
    /// The terms whose values come later.
    pub(crate) inputs: Vec<(TermId, Aim)>,
}

/// What is asked of a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Aim {
    Number,
    /// Whether it is this constant.
    Is(TermId),
}

#[derive(PartialEq)]
enum Node {
    Within(Interval),
    Variable(usize),
    Input(usize),
    /// An operation with one operand has it twice.
    Arithmetic(Arithmetic, NodeId, NodeId),
    Comparison(Relation, NodeId, NodeId),
    If(NodeId, NodeId, NodeId),
}

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Less,
    Equal,
}

/// A formula, and what is left of the ranges of its variables.
pub(crate) struct Survey {
    formula: Formula,
    ranges: Ranges,
}

impl Rewriter {
    /// The values of the unknown that has the fewest, of those that are not `shared`. With
    /// `counts_all`, the limit is for all bounded unknowns together.
    pub fn bounded_values(
        &mut self,
        constraints: &[Constraint],
        shared: &[TermId],
        limit: u64,
        counts_all: bool,
    ) -> Outcome<Bounded> {
        if !self.has_numbers() {
            return Ok(Bounded::Nothing);
        }
        let Some(survey) = self.survey(constraints, &[])? else {
            return Ok(Bounded::Never);
        };
        Ok(survey.values(self, shared, limit, counts_all))
    }

    /// `None` if no values within the `windows` meet the constraints.
    pub(crate) fn survey(
        &mut self,
        constraints: &[Constraint],
        windows: &[(TermId, Interval)],
    ) -> Outcome<Option<Survey>> {
        const QUICK_TO_TEST: u64 = 64;
        let is_short = |it: &Interval| it.count().is_some_and(|it| it <= QUICK_TO_TEST);
        let suffice = |ranges: &Ranges| ranges.iter().any(is_short);
        let mut survey = None;
        for unfoldings in [0, UNFOLDINGS] {
            let mut formula = Reader::new(self, &[], unfoldings).formula(constraints)?;
            self.add_hidden_variables(&mut formula, constraints);
            let mut ranges = formula.ranges.clone();
            for (unknown, window) in windows {
                if let Some(rank) = formula.variables.iter().position(|it| it == unknown) {
                    ranges[rank] = window.clone();
                }
            }
            let ranges = Propagation::new(&formula, &[]).bounded(ranges, suffice);
            survey = ranges.map(|ranges| Survey { formula, ranges });
            if survey.as_ref().is_none_or(|it| suffice(&it.ranges)) {
                break;
            }
        }
        Ok(survey)
    }

    /// The numeric unknowns that occur only in parts of which nothing is known.
    fn add_hidden_variables(&self, formula: &mut Formula, constraints: &[Constraint]) {
        let terms = constraints.iter().flat_map(|it| it.terms());
        for unknown in terms.flat_map(|it| self.terms.unknowns(it)) {
            if let Some(sort) = self.number_sort(unknown)
                && !formula.variables.contains(&unknown)
            {
                formula.variables.push(unknown);
                formula.ranges.push(Interval::of_sort(sort));
            }
        }
    }

    /// For a normal form that waits for nothing. One that is stuck rules nothing out.
    pub(crate) fn range_of(&self, term: TermId, aim: Aim) -> Interval {
        match aim {
            Aim::Number => self.as_number(term).map_or(Interval::ANY, Interval::point),
            Aim::Is(constant) => {
                let is_free = self.rules.is_free(self.terms.head(term), &self.terms);
                Interval::truth((is_free || term == constant).then_some(term == constant))
            }
        }
    }
}

impl Survey {
    /// The unknown with the shortest range, and that range.
    pub(crate) fn narrowest(&self) -> Option<(TermId, &Interval)> {
        let all = self.formula.variables.iter().copied().zip(&self.ranges);
        all.min_by_key(|(_, it)| (it.count().is_none(), it.count(), !it.is_integral))
    }

    /// See [`Rewriter::bounded_values`].
    pub(crate) fn values(
        &self,
        rewriter: &mut Rewriter,
        shared: &[TermId],
        limit: u64,
        counts_all: bool,
    ) -> Bounded {
        let variables = &self.formula.variables;
        let mut propagation = Propagation::new(&self.formula, &[]);
        let mut lists = Vec::new();
        for (rank, range) in self.ranges.iter().enumerate() {
            if range.count().is_some() && !shared.contains(&variables[rank]) {
                let runs = propagation.runs(&self.ranges, rank, limit);
                lists.push((count_of(&runs), variables[rank], runs));
            }
        }
        let Some((count, unknown, runs)) = lists.iter().min_by_key(|it| it.0) else {
            return Bounded::Nothing;
        };
        let product = lists.iter().map(|it| it.0).fold(1, u64::saturating_mul);
        if *count > limit || counts_all && *count > 1 && product > limit {
            return Bounded::TooMany(*unknown);
        }
        let values = runs.iter().flat_map(numbers_of);
        Bounded::Values(*unknown, values.map(|it| rewriter.number(&it)).collect())
    }
}

pub(crate) fn count_of(runs: &[Run]) -> u64 {
    runs.iter().map(|it| it.1).fold(0, u64::saturating_add)
}

pub(crate) fn numbers_of((first, count): &Run) -> impl Iterator<Item = Number> + use<> {
    let next = |it: &Number| Arithmetic::Add.apply(it, &1.into()).ok();
    let count = usize::try_from(*count).unwrap_or(usize::MAX);
    std::iter::successors(Some(first.clone()), next).take(count)
}
