//! Proves two processes equal from finitely many linear equations.
//!
//! The equations of the two need not have the same shape. As in Milner's completeness proof, each
//! pair of weakly bisimilar states `X` and `Y` gets one equation that both `skip . X` and `skip . Y`
//! solve, and the kernel concludes by the Recursive Specification Principle.

use index_vec::IndexVec;
use indexmap::IndexSet;
use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::law;
use super::linear::{END, Graph, State, StateId, Step};
use super::weak_steps::WeakSteps;
use crate::expression::{Expression, Operator, Scope};
use crate::kernel::Theorem;
use crate::refusal::{not_applicable, not_equal};
use crate::theory::Theory;

/// The most linear equations for two processes together.
pub const MAX_EQUATIONS: usize = 1_000;

/// `left = right` for two closed expressions, from what the `lemmas` and the definitions say of them.
pub fn by_linear_equations(
    theory: &mut Theory,
    lemmas: &[&Theorem],
    sides: [&Expression; 2],
) -> Outcome<Theorem> {
    let (graph, roots) = graph(theory, lemmas, sides)?;
    let weak = WeakSteps::of(&graph);
    let closed = Scope::default();
    if let Some(state) = weak.divergent_state() {
        let state = theory.quoted(&closed, graph.expression(state));
        return Err(Failure::new(
            Code::Unguarded,
            format!(
                "the equations are not guarded: silent steps lead from {state} back to itself, \
                 and silent steps are no guards; `compare` can decide such a claim"
            ),
        ));
    }
    let mut system = System {
        graph: &graph,
        weak: &weak,
        pairs: IndexSet::default(),
    };
    let Some(root) = system.summands(roots, true) else {
        return Err(not_equal(theory, sides));
    };
    let conclusions = system.solve(theory)?;
    let [left, right] = [0, 1].map(|side| system.equation(theory, roots[side], side, &root));
    let mut count = 0..;
    let replaced = in_each_summand(left?, &mut |summand| {
        let pair = root[count.next().unwrap_or_default()].pair;
        summand.then_in(1, conclusions[pair].clone())
    })?;
    let start = Theorem::reflexive(&closed, sides[0]).then_rearranged(theory, replaced.left())?;
    start
        .then(replaced)?
        .then(right?.reversed())?
        .then_rearranged(theory, sides[1])
}

/// A proved equation with `expression` on the left and a linear right-hand side: the latest such
/// lemma, else the definition, else the expression itself.
pub fn linear_equation(
    theory: &mut Theory,
    lemmas: &[&Theorem],
    expression: &Expression,
) -> Outcome<Option<Theorem>> {
    let closed = Scope::default();
    let itself = Theorem::reflexive(&closed, expression);
    for lemma in lemmas.iter().rev() {
        if lemma.scope().is_empty()
            && theory.same(&closed, lemma.left(), expression)?
            && is_linear(lemma.right())
        {
            return Ok(Some(
                itself
                    .then_rearranged(theory, lemma.left())?
                    .then((*lemma).clone())?,
            ));
        }
    }
    let equation = match expression.operator() {
        Operator::Call(..) => itself.by(theory, "UNFOLD")?,
        _ => itself,
    };
    Ok(is_linear(equation.right()).then_some(equation))
}

fn is_linear(expression: &Expression) -> bool {
    let summands = expression.summands();
    summands
        .iter()
        .all(|summand| summand.head_and_tail().is_some())
}

fn graph(
    theory: &mut Theory,
    lemmas: &[&Theorem],
    sides: [&Expression; 2],
) -> Outcome<(Graph, [StateId; 2])> {
    let closed = Scope::default();
    let mut found = Found::default();
    found.state(theory, &Expression::silent())?;
    let roots = [
        found.state(theory, sides[0])?,
        found.state(theory, sides[1])?,
    ];
    let mut states = IndexVec::new();
    while let Some(expression) = found.expressions.get(states.next_idx()).cloned() {
        let Some(equation) = linear_equation(theory, lemmas, &expression)? else {
            return not_applicable(format!(
                "no sequence gives {} the form `a . X + b . Y + …`; start one, and apply `expand`",
                theory.quoted(&closed, &expression)
            ));
        };
        let flat = Expression::choice(equation.right().summands().into_iter().cloned());
        let mut steps = Vec::new();
        let equation = in_each_summand(equation.then_rearranged(theory, &flat)?, &mut |summand| {
            let summand = with_tail(theory, summand)?;
            let [head, tail] = [0, 1].map(|index| &summand.right().operands()[index]);
            let step = Step {
                head: theory.canonical(&closed, head)?,
                target: found.state(theory, tail)?,
            };
            let written = step.head.followed_by(&found.expressions[step.target]);
            steps.push(step);
            summand.then_rearranged(theory, &written)
        })?;
        states.push(State { equation, steps });
    }
    Ok((Graph { states }, roots))
}

/// Writes a lone `a` as `a . skip`.
fn with_tail(theory: &mut Theory, summand: Theorem) -> Outcome<Theorem> {
    if !summand.right().is_atom() {
        return Ok(summand);
    }
    let source = summand.right().followed_by(&Expression::silent());
    summand.then_law_reversed(theory, law("SKPACP_T1"), &source)
}

/// Applies a tactic to the summands of the right-hand side, from left to right.
fn in_each_summand(
    theorem: Theorem,
    tactic: &mut dyn FnMut(Theorem) -> Outcome<Theorem>,
) -> Outcome<Theorem> {
    match theorem.right().operator() {
        Operator::Deadlock => Ok(theorem),
        Operator::Choice => theorem.in_each_operand(|operand| in_each_summand(operand, tactic)),
        _ => theorem.at(&[], tactic),
    }
}

/// The states that have been met, each under the first expression that stood for it.
#[derive(Default)]
struct Found {
    expressions: IndexVec<StateId, Expression>,
    states: FxHashMap<Expression, StateId>,
}

impl Found {
    fn state(&mut self, theory: &mut Theory, expression: &Expression) -> Outcome<StateId> {
        let form = theory.canonical(&Scope::default(), expression)?;
        let state = self.states.entry(form);
        let state = *state.or_insert_with(|| self.expressions.push(expression.clone()));
        if self.expressions.len() > MAX_EQUATIONS {
            let message = format!(
                "the two sides need more than {MAX_EQUATIONS} equations; state them with \
                 variables, and pair them in `RSP with A3 = B2, …`"
            );
            return Err(Failure::new(Code::ProofLimit, message));
        }
        Ok(state)
    }
}

/// `head . Z` in the equation of a pair, where `Z` is another pair.
struct Summand<'a> {
    head: Expression,
    pair: usize,
    /// How each side gets there. An empty path stays where it is, which answers a silent step.
    paths: [&'a [Step]; 2],
}

struct System<'a> {
    graph: &'a Graph,
    weak: &'a WeakSteps,
    pairs: IndexSet<[StateId; 2], FxBuildHasher>,
}

impl<'a> System<'a> {
    /// `skip . X = skip . Y` for each pair that is reached.
    fn solve(&mut self, theory: &mut Theory) -> Outcome<Vec<Theorem>> {
        let mut equations = Vec::new();
        while let Some(&pair) = self.pairs.get_index(equations.len()) {
            let summands = self.summands(pair, false);
            let summands = summands.expect("bisimilar states answer each other's steps");
            let [left, right] =
                [0, 1].map(|side| self.delayed(theory, pair[side], side, &summands));
            equations.push([left?, right?]);
        }
        Theorem::by_recursion(theory, &equations)
    }

    /// Every step of each side with the other's answer. At the root, staying put is no answer.
    fn summands(&mut self, pair: [StateId; 2], is_root: bool) -> Option<Vec<Summand<'a>>> {
        let (graph, weak) = (self.graph, self.weak);
        let mut summands = Vec::new();
        for (side, other) in [(0, 1), (1, 0)] {
            let steps = match is_root {
                true => &graph.states[pair[side]].steps[..],
                false => graph.moves(pair[side]),
            };
            for step in steps {
                let may_stay = !is_root && step.is_silent() && pair[other] != END;
                let answer = match may_stay && weak.are_bisimilar(step.target, pair[other]) {
                    true => &[],
                    false => weak.answer(pair[other], step)?,
                };
                let (mut targets, mut paths) = (pair, [answer; 2]);
                targets[side] = step.target;
                targets[other] = answer.last().map_or(pair[other], |last| last.target);
                paths[side] = std::slice::from_ref(step);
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
        &self,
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
        &self,
        theory: &mut Theory,
        state: StateId,
        side: usize,
        summands: &[Summand<'_>],
    ) -> Outcome<Theorem> {
        let own = &self.graph.states[state].equation;
        let mut theorem = Theorem::reflexive(own.scope(), own.left());
        let mut reached = Vec::new();
        for summand in summands {
            let path = summand.paths[side];
            let Some(last) = path.last() else { continue };
            reached.push(summand.head.followed_by(self.graph.expression(last.target)));
            if path.len() > 1 {
                theorem = self
                    .graph
                    .absorption(theory, state, path)?
                    .then_in(0, theorem)?;
            }
        }
        let absorbed = summands
            .iter()
            .filter(|summand| summand.paths[side].len() > 1);
        let theorem = theorem.at(&vec![0; absorbed.count()], |_| Ok(own.clone()))?;
        let theorem = theorem.then_rearranged(theory, &Expression::choice(reached))?;
        in_each_summand(theorem, &mut |summand| {
            let [head, tail] = [0, 1].map(|index| &summand.right().operands()[index]);
            let source = head.followed_by(&Expression::silent().followed_by(tail));
            summand.then_law_reversed(theory, law("SKPACP_T1B"), &source)
        })
    }
}
