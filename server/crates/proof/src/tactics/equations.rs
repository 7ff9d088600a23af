//! Proves two processes equal from finitely many linear equations.
//!
//! The equations of the two need not have the same shape. As in Milner's completeness proof, each
//! pair of weakly bisimilar states `X` and `Y` gets one equation that both `skip . X` and `skip . Y`
//! solve, and the kernel concludes by the Recursive Specification Principle.

use indexmap::IndexSet;
use procalg_lts::Budget;
use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::FxBuildHasher;

use super::clusters::{bypass, clusters};
use super::law;
use super::linear::{Cycles, END, Equations, Graph, StateId, Step, in_each_summand, with_delay};
use super::weak_steps::WeakSteps;
use crate::expression::{Expression, Scope};
use crate::kernel::Theorem;
use crate::refusal::{not_applicable, not_equal};
use crate::theory::Theory;

/// The most pairs of bisimilar states that get an equation.
const MAX_PAIRS: usize = 25_000;

/// `left = right`, from the equations and the definitions. Variables take each of their values in turn.
pub fn by_linear_equations(
    theory: &mut Theory,
    equations: &Equations,
    scope: &Scope,
    sides: [&Expression; 2],
    cycles: Cycles,
) -> Outcome<Theorem> {
    let Some(instances) = theory.instances(scope, sides)? else {
        return not_applicable(
            "the values of its variables cannot be listed, so name the lines, as in \
             `RSP with A4 = C1, B3 = D2`",
        );
    };
    let budget = Budget {
        control: theory.control().clone(),
        ..Budget::default()
    };
    let (mut graph, roots) = Graph::of(theory, equations, &instances, cycles)?;
    let clusters = clusters(&graph, &budget)?;
    if let (Some(cluster), Cycles::Refused) = (clusters.first(), cycles) {
        return Err(unguarded(theory, graph.expression(cluster[0])));
    }
    bypass(theory, &mut graph, &clusters)?;
    let mut system = System {
        graph: &graph,
        weak: WeakSteps::of(&graph, &budget)?,
        pairs: IndexSet::default(),
    };
    let mut first_steps = Vec::new();
    for (&root, instance) in roots.iter().zip(&instances) {
        let is_root_only = system.weak.are_bisimilar(root[0], root[1]);
        let summands = system.summands(root, true);
        first_steps.push(summands.ok_or_else(|| not_equal(theory, instance, is_root_only))?);
    }
    let conclusions = system.solve(theory)?;
    let mut cases = Vec::new();
    for ((root, summands), [left, right]) in roots.into_iter().zip(first_steps).zip(&instances) {
        let equality = system.equality(theory, root, &summands, &conclusions)?;
        let start = Theorem::reflexive(equality.scope(), left);
        let case = start
            .then_rearranged(theory, equality.left())?
            .then(equality)?;
        cases.push(case.then_rearranged(theory, right)?);
    }
    Theorem::by_cases(theory, scope, sides, &cases)
}

fn unguarded(theory: &Theory, state: &Expression) -> Failure {
    let state = theory.quoted(&Scope::default(), state);
    let message = format!(
        "the equations are not guarded: silent steps lead from {state} back to itself, and silent \
         steps are no guards; `fair-RSP` leaves such a cycle by fair abstraction"
    );
    Failure::new(Code::Unguarded, message)
}

/// `head . Z` in the equation of a pair, where `Z` is another pair.
struct Summand<'a> {
    head: Expression,
    pair: usize,
    /// How each side gets there. An empty path stays where it is, which answers a silent step.
    paths: [Vec<&'a Step>; 2],
}

struct System<'a> {
    graph: &'a Graph,
    weak: WeakSteps<'a>,
    pairs: IndexSet<[StateId; 2], FxBuildHasher>,
}

impl<'a> System<'a> {
    /// `skip . X = skip . Y` for each pair that is reached.
    fn solve(&mut self, theory: &mut Theory) -> Outcome<Vec<Theorem>> {
        let mut equations = Vec::new();
        while let Some(&pair) = self.pairs.get_index(equations.len()) {
            if self.pairs.len() > MAX_PAIRS {
                let message = format!(
                    "the two sides are equal, but a proof needs more than {MAX_PAIRS} pairs of \
                     states; prove each side equal to a small process first"
                );
                return Err(Failure::new(Code::ProofLimit, message));
            }
            let summands = self.summands(pair, false);
            let summands = summands.expect("bisimilar states answer each other's steps");
            let [left, right] =
                [0, 1].map(|side| self.delayed(theory, pair[side], side, &summands));
            equations.push([left?, right?]);
        }
        Theorem::by_recursion(theory, &equations)
    }

    /// `X = Y` for two states whose first steps are these, given what `solve` has concluded.
    fn equality(
        &mut self,
        theory: &mut Theory,
        pair: [StateId; 2],
        summands: &[Summand<'_>],
        conclusions: &[Theorem],
    ) -> Outcome<Theorem> {
        let [left, right] = [0, 1].map(|side| self.equation(theory, pair[side], side, summands));
        let mut summands = summands.iter();
        let replaced = in_each_summand(left?, &mut |written| {
            let summand = summands.next().expect("each summand is written once");
            written.then_in(1, conclusions[summand.pair].clone())
        })?;
        replaced.then(right?.reversed())
    }

    /// Every step of each side with the other's answer. At the root, staying put is no answer.
    fn summands(&mut self, pair: [StateId; 2], is_root: bool) -> Option<Vec<Summand<'a>>> {
        let (graph, weak) = (self.graph, &self.weak);
        let mut summands = Vec::new();
        for (side, other) in [(0, 1), (1, 0)] {
            let steps = match is_root {
                true => &graph.states[pair[side]].steps[..],
                false => graph.moves(pair[side]),
            };
            for step in steps {
                let may_stay = !is_root && step.is_silent() && pair[other] != END;
                let answer = match may_stay && weak.are_bisimilar(step.target, pair[other]) {
                    true => Vec::new(),
                    false => weak.answer(pair[other], step)?,
                };
                let (mut targets, mut paths) = (pair, [Vec::new(), Vec::new()]);
                targets[side] = step.target;
                targets[other] = answer.last().map_or(pair[other], |last| last.target);
                (paths[side], paths[other]) = (vec![step], answer);
                summands.push(Summand {
                    head: step.head.clone(),
                    pair: self.pairs.insert_full(targets).0,
                    paths,
                });
            }
        }
        Some(summands)
    }

    /// `skip . X = skip . (head . skip . Z + …)`, with all the summands.
    fn delayed(
        &mut self,
        theory: &mut Theory,
        state: StateId,
        side: usize,
        summands: &[Summand<'_>],
    ) -> Outcome<Theorem> {
        let silent = Expression::silent();
        let delayed = silent.followed_by(self.graph.expression(state));
        let mut theorem = Theorem::reflexive(&Scope::default(), &delayed);
        if summands.is_empty() {
            return match state {
                END => Ok(theorem),
                _ => theorem.then_in(1, self.graph.states[state].equation.clone()),
            };
        }
        let equation = self.equation(theory, state, side, summands)?;
        if summands
            .iter()
            .all(|summand| !summand.paths[side].is_empty())
        {
            return theorem.then_in(1, equation);
        }
        // skip . X = skip . skip . X = skip . (skip . X + X) = skip . (skip . skip . X + X)
        let twice = silent.followed_by(&delayed);
        theorem = theorem.then_law_reversed(theory, law("SKPACP_T1B"), &twice)?;
        theorem.at(&[1], |inner| {
            let source = delayed.or(equation.left());
            let inner = inner.then_law_reversed(theory, law("SKPACP_T2"), &source)?;
            let inner = inner.then_in(1, equation)?;
            inner.at(&[0], |part| {
                part.then_law_reversed(theory, law("SKPACP_T1B"), &twice)
            })
        })
    }

    /// `X = head . skip . Z + …`, with the summands that this side reaches by a non-empty path.
    fn equation(
        &mut self,
        theory: &mut Theory,
        state: StateId,
        side: usize,
        summands: &[Summand<'_>],
    ) -> Outcome<Theorem> {
        let own = &self.graph.states[state].equation;
        let mut theorem = Theorem::reflexive(own.scope(), own.left());
        let mut reached = Vec::new();
        for summand in summands {
            let path = &summand.paths[side];
            let Some(last) = path.last() else { continue };
            reached.push(summand.head.followed_by(self.graph.expression(last.target)));
            if path.len() > 1 {
                theorem = self
                    .weak
                    .absorption(theory, state, path)?
                    .then_in(0, theorem)?;
            }
        }
        let absorbed = summands
            .iter()
            .filter(|summand| summand.paths[side].len() > 1);
        let theorem = theorem.at(&vec![0; absorbed.count()], |_| Ok(own.clone()))?;
        let theorem = theorem.then_rearranged(theory, &Expression::choice(reached))?;
        in_each_summand(theorem, &mut |summand| with_delay(theory, summand))
    }
}
