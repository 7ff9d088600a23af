//! Solves constraints by narrowing: an unknown is split into the constructors of its sort only
//! when a constraint waits for it.

mod numbers;
mod witness;

use std::sync::Arc;

use procalg_spec::{Code, Outcome, Symbol};
use rustc_hash::FxHashMap;

use crate::constraints::{Conjunction, Constraint, Solution};
use crate::matching::Verdict;
use crate::ranges::Interval;
use crate::rewriter::{FIRST_SCRATCH, Rewriter};
use crate::setbacks::Setback;
use crate::sorts::Extent;
use crate::terms::{TermId, Unknown};
use crate::traverse::TermList;
pub use numbers::MAX_LISTED;
pub(crate) use witness::{MAX_WITNESS_CASES, Witness};

/// The usual number of case splits over infinite sorts. One branch may use a sixteenth of them.
pub const NARROWING_BUDGET: usize = 20_000;

/// Splits over finite sorts end of themselves, so they get this many times the budget.
const FINITE_ALLOWANCE: usize = 64;

/// A longer conjunction is taken apart only in part.
const MAX_CONJUNCTS: usize = 64;

/// One case of the search.
#[derive(Clone, Default)]
struct Branch {
    /// The next one is last.
    constraints: Vec<Constraint>,
    /// The last of its bindings, in [`Search::bindings`].
    binding: Option<usize>,
    depth: usize,
    /// The splits over infinite sorts that led here.
    infinite_depth: usize,
    scratch_count: u32,
    /// The parts of their sorts to which some numeric unknowns are confined.
    windows: Vec<(TermId, Interval)>,
}

struct Search<'a> {
    rewriter: &'a mut Rewriter,
    /// Each with the one made before it, so that branches share their past.
    bindings: Vec<((TermId, TermId), Option<usize>)>,
    open: Vec<Branch>,
    /// The values of the unknowns at one leaf. It is kept to save allocating it for each.
    values: FxHashMap<TermId, TermId>,
    budget: usize,
    /// The most combinations of numbers that are listed in one split.
    max_listed: u64,
    /// In splits over finite sorts.
    spent: usize,
}

impl Rewriter {
    /// Binds and decomposes, but splits no cases. `None` if no instance makes the lists equal.
    pub fn unify(&mut self, left: &[TermId], right: &[TermId]) -> Outcome<Option<Solution>> {
        if left.len() != right.len() {
            return Ok(None);
        }
        let pairs = left.iter().zip(right);
        let constraints: Vec<_> = pairs
            .map(|(&left, &right)| Constraint::Equal(left, right))
            .collect();
        Ok(self.solve(&constraints, 0)?.pop())
    }

    /// The solutions, which together say exactly what the constraints say. If `budget` splits do
    /// not finish the search, the one solution has the simplified constraints as its residual.
    pub fn solve(&mut self, constraints: &[Constraint], budget: usize) -> Outcome<Vec<Solution>> {
        let mut search = Search::new(self, budget);
        let Some(root) = search.simplified(Branch::of(constraints))? else {
            return Ok(Vec::new());
        };
        let leaves = search.leaves(&root)?.unwrap_or_else(|| vec![root]);
        let mut solutions = Vec::new();
        for leaf in leaves {
            let solution = search.solution(&leaf);
            solutions.extend(search.unless_disabled(solution)?);
        }
        Ok(solutions)
    }

    /// The same constraints with conjunctions taken apart. `None` if that already decides anything.
    pub fn conjuncts(&mut self, constraints: &[Constraint]) -> Outcome<Option<Vec<Constraint>>> {
        let mut search = Search::new(self, 0);
        search.open.push(Branch::of(constraints));
        while let Some(branch) = search.open.pop() {
            search.rewriter.control.check()?;
            let branch = search.simplified(branch)?;
            let Some(mut branch) = branch.filter(|it| it.binding.is_none()) else {
                break;
            };
            let mut is_whole = true;
            for index in (0..branch.constraints.len()).rev() {
                is_whole = is_whole && !search.force_operand(&branch, index)?;
            }
            if is_whole || branch.depth > MAX_CONJUNCTS {
                branch.constraints.reverse();
                return Ok(Some(branch.constraints));
            }
        }
        Ok(None)
    }
}

impl Branch {
    fn of(constraints: &[Constraint]) -> Self {
        Self {
            constraints: constraints.iter().rev().copied().collect(),
            ..Self::default()
        }
    }
}

impl<'a> Search<'a> {
    fn new(rewriter: &'a mut Rewriter, budget: usize) -> Self {
        Self {
            rewriter,
            bindings: Vec::new(),
            open: Vec::new(),
            budget,
            max_listed: MAX_LISTED,
            spent: 0,
            values: FxHashMap::default(),
        }
    }

    /// The branches that cannot be split further, or `None` if the budget does not reach them all.
    fn leaves(&mut self, root: &Branch) -> Outcome<Option<Vec<Branch>>> {
        if self.budget == 0 || root.constraints.is_empty() {
            return Ok(None);
        }
        let mut leaves = Vec::new();
        self.open.push(root.clone());
        while let Some(branch) = self.open.pop() {
            self.rewriter.control.check()?;
            if self.is_spent(&branch) {
                return Ok(None);
            }
            let Some(branch) = self.simplified(branch)? else {
                continue;
            };
            if !self.split(&branch)? {
                match self.leaves_by_operands(&branch)? {
                    Some(decided) => leaves.extend(decided),
                    None => leaves.push(branch),
                }
            }
        }
        Ok(Some(leaves))
    }

    fn is_spent(&self, branch: &Branch) -> bool {
        self.spent / FINITE_ALLOWANCE > self.budget || self.is_too_deep(branch)
    }

    fn is_too_deep(&self, branch: &Branch) -> bool {
        branch.infinite_depth > self.budget.div_ceil(16)
    }

    fn simplified(&mut self, mut branch: Branch) -> Outcome<Option<Branch>> {
        let mut conjunction = Conjunction {
            pending: branch.constraints,
            ..Conjunction::default()
        };
        let outcome = self.rewriter.simplify(&mut conjunction);
        if self.unless_disabled(outcome)? != Some(true) {
            return Ok(None);
        }
        for binding in conjunction.bindings {
            self.bindings.push((binding, branch.binding));
            branch.binding = Some(self.bindings.len() - 1);
        }
        conjunction.residual.reverse();
        branch.constraints = conjunction.residual;
        Ok(Some(branch))
    }

    fn unless_disabled<T>(&mut self, outcome: Outcome<T>) -> Outcome<Option<T>> {
        let disables = self.rewriter.spec.semantics.failed_evaluation_disables;
        match outcome {
            Err(failure) if disables && failure.code == Code::EvaluationError => {
                self.rewriter.note(Setback::Failed(failure));
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// Opens the cases of a branch, if it has any.
    fn split(&mut self, branch: &Branch) -> Outcome<bool> {
        let count = branch.constraints.len();
        for index in (0..count).rev() {
            if self.split_bag(branch, index)? || self.force_operand(branch, index)? {
                return Ok(true);
            }
        }
        if self.split_range(branch)? {
            return Ok(true);
        }
        // The constraints take turns, since any one of them may be the one that bounds the search.
        for turn in 0..count {
            let constraint = branch.constraints[count - 1 - (branch.depth + turn) % count];
            if let Some(unknown) = self.awaited(constraint)
                && self.split_unknown(branch, unknown)?
            {
                return Ok(true);
            }
        }
        // A comparison waits for its first unknown, but a later one may decide its range.
        if self.rewriter.has_numbers()
            && !self.are_stuck(&branch.constraints)
            && let Some(&unknown) = self.finite_unknowns(branch)?.0.first()
        {
            return self.split_unknown(branch, unknown);
        }
        Ok(false)
    }

    fn awaited(&self, constraint: Constraint) -> Option<TermId> {
        let terms = &self.rewriter.terms;
        match constraint {
            Constraint::Holds(term, _) => terms.awaited(term),
            Constraint::Equal(left, right) | Constraint::Different(left, right) => {
                match terms.same(left, right) {
                    Verdict::Awaits(unknown) => Some(unknown),
                    _ => None,
                }
            }
        }
    }

    fn split_unknown(&mut self, branch: &Branch, unknown: TermId) -> Outcome<bool> {
        let Some(Unknown { name, sort, .. }) = self.rewriter.as_unknown(unknown).cloned() else {
            return Ok(false);
        };
        let constructors = self.rewriter.usable_constructors(sort);
        let extent = self.rewriter.extent(sort)?;
        let is_finite = matches!(extent, Extent::Finite(_));
        if constructors.is_empty() {
            return Ok(false);
        }
        let is_free = constructors
            .iter()
            .all(|&id| self.rewriter.rules.of(id).is_empty());
        if !is_free && let Some(elements) = self.rewriter.elements(sort)? {
            self.open_values(branch, unknown, &elements);
            return Ok(true);
        }
        let spec = Arc::clone(&self.rewriter.spec);
        for &constructor in constructors.iter().rev() {
            let mut arguments = TermList::new();
            for (offset, &sort) in spec.functions[constructor].parameters.iter().enumerate() {
                let index = FIRST_SCRATCH + branch.scratch_count + offset as u32;
                arguments.push(self.rewriter.unknown(&name, sort, index));
            }
            let value = self
                .rewriter
                .apply(&Symbol::Function(constructor), &arguments)?;
            let case = self.open_case(branch, is_finite);
            case.scratch_count += arguments.len() as u32;
            case.constraints.push(Constraint::Equal(unknown, value));
        }
        Ok(true)
    }

    /// Solves `add(?i,?b) = bag` by trying each way to write the closed side.
    fn split_bag(&mut self, branch: &Branch, index: usize) -> Outcome<bool> {
        let Constraint::Equal(left, right) = branch.constraints[index] else {
            return Ok(false);
        };
        let rewriter = &mut *self.rewriter;
        let (open, closed) = if rewriter.is_closed(left) {
            (right, left)
        } else {
            (left, right)
        };
        let only_permutes = |function| rewriter.rules.only_permute(function);
        let has_normal_arguments = rewriter
            .arguments(open)
            .iter()
            .all(|&argument| rewriter.terms.is_normal(argument));
        if !rewriter.is_closed(closed)
            || !has_normal_arguments
            || !rewriter.terms.function(open).is_some_and(only_permutes)
        {
            return Ok(false);
        }
        if rewriter.terms.head(open) != rewriter.terms.head(closed) {
            return Ok(true);
        }
        for &variant in rewriter.variants(closed)?.iter().rev() {
            let pairs: Vec<_> = self
                .rewriter
                .terms
                .argument_pairs(open, variant)
                .rev()
                .collect();
            let constraints = &mut self.open_case(branch, true).constraints;
            constraints.remove(index);
            constraints.extend(
                pairs
                    .into_iter()
                    .map(|(left, right)| Constraint::Equal(left, right)),
            );
        }
        Ok(true)
    }

    /// If only one value of a Boolean operand can satisfy the constraint, requires that value. So
    /// `and(p,q)` becomes two constraints, whatever the specification calls `and`. If none can, the
    /// branch has no cases.
    fn force_operand(&mut self, branch: &Branch, index: usize) -> Outcome<bool> {
        let Some((term, goal)) = self.goal(branch.constraints[index]) else {
            return Ok(false);
        };
        let Some((position, values)) = self.awaited_operand(term) else {
            return Ok(false);
        };
        let mut possible = Vec::new();
        for value in values {
            let case = self.rewriter.terms.with_argument(term, position, value);
            // The case may never occur, so what goes wrong in it is no error.
            let Some(result) = self.rewriter.normalise_if_quick(case)? else {
                return Ok(false);
            };
            let is_possible = match branch.constraints[index] {
                Constraint::Holds(_, truth) => self.rewriter.truth(result) != Some(!truth),
                _ => self.rewriter.terms.same(result, goal) != Verdict::Never,
            };
            if is_possible {
                possible.push((value, result));
            }
        }
        let [(value, result)] = possible[..] else {
            return Ok(possible.is_empty());
        };
        let operand = self.rewriter.arguments(term)[position];
        let required = self.rewriter.requirement(operand, value);
        let constraints = &mut self.open_case(branch, false).constraints;
        constraints[index] = match constraints[index] {
            Constraint::Holds(_, truth) => Constraint::Holds(result, truth),
            _ => Constraint::Equal(result, goal),
        };

        constraints.insert(index + 1, required);
        Ok(true)
    }

    /// The open term of a constraint, and the closed one that it must reduce to.
    fn goal(&self, constraint: Constraint) -> Option<(TermId, TermId)> {
        match constraint {
            Constraint::Holds(term, truth) => {
                Some((term, self.rewriter.booleans?[usize::from(truth)]))
            }
            Constraint::Equal(left, right) if self.rewriter.is_closed(right) => Some((left, right)),
            Constraint::Equal(left, right) if self.rewriter.is_closed(left) => Some((right, left)),
            _ => None,
        }
    }

    /// The first argument that is a waiting call of a sort with two constants, and those two.
    fn awaited_operand(&mut self, term: TermId) -> Option<(usize, [TermId; 2])> {
        let terms = &self.rewriter.terms;
        let is_waiting_call =
            |&it: &TermId| terms.awaited(it).is_some() && terms.function(it).is_some();
        let position = terms.arguments(term).iter().position(is_waiting_call)?;
        let operand = terms.arguments(term)[position];
        Some((position, self.rewriter.two_values(operand)?))
    }

    fn open_case(&mut self, parent: &Branch, is_finite: bool) -> &mut Branch {
        let mut case = parent.clone();
        case.depth += 1;
        case.infinite_depth += usize::from(!is_finite);
        self.spent += if is_finite { 1 } else { FINITE_ALLOWANCE / 2 };
        self.open.push_mut(case)
    }

    /// The answer for a leaf, with fresh unknowns for those that the search made.
    fn solution(&mut self, leaf: &Branch) -> Outcome<Solution> {
        let rewriter = &mut *self.rewriter;
        rewriter.control.check()?;
        let values = &mut self.values;
        values.clear();
        let mut solution = Solution::default();
        let mut next = leaf.binding;
        while let Some(((unknown, value), earlier)) = next.map(|index| self.bindings[index]) {
            let value = rewriter
                .terms
                .replace_unknowns(value, |part| values.get(&part).copied());
            let value = rewriter.normalise(value)?;
            values.insert(unknown, value);
            if !rewriter.is_scratch(unknown) {
                solution.bindings.push((unknown, value));
            }
            next = earlier;
        }
        solution.bindings.reverse();
        let renaming = rewriter.scratch_renaming(&solution.bindings);
        for (_, value) in &mut solution.bindings {
            *value = rewriter.substitute(*value, &renaming)?;
        }
        for &constraint in leaf.constraints.iter().rev() {
            solution
                .residual
                .push(rewriter.substitute_constraint(constraint, &renaming)?);
        }
        match solution.residual[..] {
            [Constraint::Holds(guard, _), ..] if self.are_stuck(&solution.residual) => {
                Err(self.rewriter.stuck_guard(guard))
            }
            _ => Ok(solution),
        }
    }

    fn are_stuck(&self, constraints: &[Constraint]) -> bool {
        constraints
            .iter()
            .all(|&constraint| self.awaited(constraint).is_none())
    }
}

impl Rewriter {
    /// A fresh unknown for each scratch one in the values. Those with one name are numbered.
    fn scratch_renaming(&mut self, bindings: &[(TermId, TermId)]) -> Vec<(TermId, TermId)> {
        let mut scratch = Vec::new();
        for &(_, value) in bindings {
            self.collect_unknowns(value, &mut scratch);
        }
        scratch.retain(|&term| self.is_scratch(term));
        let unknowns = scratch
            .iter()
            .filter_map(|&term| self.as_unknown(term).cloned());
        let unknowns: Vec<_> = unknowns.collect();
        let mut renaming = Vec::new();
        for (index, Unknown { name, sort, .. }) in unknowns.iter().enumerate() {
            let namesakes = |among: &[Unknown]| among.iter().filter(|it| it.name == *name).count();
            let name = match namesakes(&unknowns) {
                1 => name.to_string(),
                _ => format!("{name}{}", namesakes(&unknowns[..=index])),
            };
            renaming.push((scratch[index], self.fresh(&name, *sort)));
        }
        renaming
    }
}
