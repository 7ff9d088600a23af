//! Looks for values of an element's variables, where matching cannot find them, as in `next(x)`.

use procalg_rewrite::{Constraint, Extent, NARROWING_BUDGET, Solution, TermId};
use procalg_spec::{Outcome, SetId, SortId};

use crate::conditions::Conditions;
use crate::listing::product;
use crate::membership::{Answer, SetSolver, any};
use crate::with_stack;

/// The most cases for closed values, and for open ones, which can wait until they are closed.
const MAX_CLOSED_CASES: u64 = 4_000_000;
const MAX_OPEN_CASES: u64 = 4_000;
/// How many small values are tried of one infinite sort, and how many combinations of them.
const MAX_SAMPLES: usize = 64;
const MAX_COMBINATIONS: f64 = 2048.0;

struct Search<'a, 'b> {
    solver: &'a mut SetSolver<'b>,
    /// The unknowns of the question. They may become stuck terms, so no cases are made of them.
    given: Vec<TermId>,
    cases_left: u64,
    /// The answer where the search gives up.
    unsettled: Answer,
}

impl SetSolver<'_> {
    /// Whether the unknowns that do not occur in `values` can meet the conditions.
    pub(crate) fn has_solution(
        &mut self,
        conditions: Conditions,
        values: &[TermId],
        set: SetId,
    ) -> Outcome<Answer> {
        let mut given = Vec::new();
        for &value in values {
            self.rewriter.collect_unknowns(value, &mut given);
        }
        let (budget, cases_left, unsettled) = match given[..] {
            [] => (NARROWING_BUDGET, MAX_CLOSED_CASES, Answer::Undecided(set)),
            _ => (0, MAX_OPEN_CASES, Answer::Open),
        };
        let mut search = Search {
            solver: self,
            given,
            cases_left,
            unsettled,
        };
        search.solve(&conditions, budget)
    }
}

impl Search<'_, '_> {
    fn solve(&mut self, conditions: &Conditions, budget: usize) -> Outcome<Answer> {
        self.solver.rewriter.control().check()?;
        if self.cases_left == 0 {
            return Ok(self.unsettled);
        }
        self.cases_left -= 1;
        let solutions = (self.solver.rewriter).solve(&conditions.constraints, budget)?;
        any(solutions, |solution| {
            let binds_given = (solution.bindings.iter()).any(|it| self.given.contains(&it.0));
            let answer = with_stack(|| self.finish(conditions, solution, budget))?;
            Ok(match binds_given {
                true => answer.and(Answer::Open),
                false => answer,
            })
        })
    }

    /// Goes on with what a solution of the constraints leaves of the conditions.
    fn finish(&mut self, of: &Conditions, solution: Solution, budget: usize) -> Outcome<Answer> {
        let mut rest = Conditions {
            constraints: solution.residual,
            ..Conditions::default()
        };
        let mut settled = Answer::Yes;
        for mut membership in of.memberships.iter().cloned() {
            for value in &mut membership.arguments {
                *value = (self.solver.rewriter).substitute(*value, &solution.bindings)?;
            }
            match self.solver.holds(&membership)? {
                Answer::No => return Ok(Answer::No),
                Answer::Open => rest.memberships.push(membership),
                answer => settled = settled.and(answer),
            }
        }
        if rest.is_empty() || settled != Answer::Yes {
            return Ok(settled);
        }
        self.split(rest, budget)
    }

    fn split(&mut self, mut conditions: Conditions, budget: usize) -> Outcome<Answer> {
        if let Some(rank) = conditions.memberships.iter().position(|it| it.is_member) {
            let membership = conditions.memberships.remove(rank);
            return any(self.solver.cases(&membership)?, |mut case| {
                case.extend(&conditions);
                self.solve(&case, budget)
            });
        }
        let (unknowns, sorts) = self.own_unknowns(&conditions);
        for (&unknown, &sort) in unknowns.iter().zip(&sorts) {
            let rewriter = &mut *self.solver.rewriter;
            if matches!(rewriter.extent(sort)?, Extent::Finite(count) if count <= self.cases_left)
                && let Some(values) = rewriter.elements(sort)?
            {
                return any(values.iter(), |&it| {
                    self.solve(&fixed(&conditions, &[unknown], &[it]), budget)
                });
            }
        }
        // Only narrowing can show that an infinite sort has no solution, and it has failed.
        if budget == 0 || unknowns.is_empty() {
            return Ok(self.unsettled);
        }
        let breadth = MAX_COMBINATIONS.powf(1.0 / sorts.len() as f64) as usize;
        let breadth = breadth.min(MAX_SAMPLES);
        let samples = (sorts.iter()).map(|&it| self.solver.rewriter.first_elements(it, breadth));
        let tuples = product(&samples.collect::<Outcome<Vec<_>>>()?);
        let found = any(tuples, |values| {
            self.solve(&fixed(&conditions, &unknowns, &values), 0)
        })?;
        Ok(found.or(self.unsettled))
    }

    fn own_unknowns(&self, conditions: &Conditions) -> (Vec<TermId>, Vec<SortId>) {
        let (rewriter, mut unknowns) = (&*self.solver.rewriter, Vec::new());
        (conditions.terms()).for_each(|it| rewriter.collect_unknowns(it, &mut unknowns));
        let own = unknowns.into_iter().filter(|it| !self.given.contains(it));
        own.filter_map(|it| Some((it, rewriter.as_unknown(it)?.sort)))
            .unzip()
    }
}

fn fixed(conditions: &Conditions, unknowns: &[TermId], values: &[TermId]) -> Conditions {
    let equations = unknowns.iter().zip(values);
    let equations = equations.map(|(&unknown, &value)| Constraint::Equal(unknown, value));
    let mut fixed = conditions.clone();
    fixed.constraints.splice(..0, equations);
    fixed
}
