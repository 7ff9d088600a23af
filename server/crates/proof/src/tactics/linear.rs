//! A finite system of linear equations, `X = a . Y + b + …`, seen as a graph whose every step is
//! backed by a theorem.

use index_vec::IndexVec;
use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::FxHashMap;

use super::law;
use crate::expression::{Expression, Operator, Scope};
use crate::kernel::Theorem;
use crate::refusal::not_applicable;
use crate::theory::Theory;

/// The most linear equations for two processes together.
pub const MAX_EQUATIONS: usize = 5_000;

index_vec::define_index_type! {
    pub struct StateId = u32;
}

/// Successful termination. It is written `skip`, because `a = a . skip`.
pub const END: StateId = StateId::from_raw_unchecked(0);

/// What is done about a cycle of silent steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cycles {
    Refused,
    /// By the fair abstraction rule, which takes [strong](Theorem::is_strong) equations only.
    Abstracted,
}

/// The closed linear equations that are proved, by the canonical forms of their left-hand sides.
#[derive(Default)]
pub struct Equations {
    latest: FxHashMap<Expression, Theorem>,
    latest_strong: FxHashMap<Expression, Theorem>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub head: Expression,
    pub target: StateId,
}

pub struct State {
    /// The linear equation as it was proved.
    pub given: Theorem,
    /// From the state's expression to the choice between `head . target` for all its steps.
    pub equation: Theorem,
    pub steps: Vec<Step>,
}

#[derive(Default)]
pub struct Graph {
    pub states: IndexVec<StateId, State>,
    /// For each state that has been met, the first expression that stood for it.
    expressions: IndexVec<StateId, Expression>,
    /// By canonical form.
    known: FxHashMap<Expression, StateId>,
}

impl Equations {
    /// The lemmas come oldest first.
    pub fn of<'a>(theory: &mut Theory, lemmas: impl Iterator<Item = &'a Theorem>) -> Outcome<Self> {
        let mut equations = Self::default();
        for lemma in lemmas {
            equations.add(theory, lemma)?;
        }
        Ok(equations)
    }

    pub fn add(&mut self, theory: &mut Theory, lemma: &Theorem) -> Outcome<()> {
        if lemma.scope().is_empty() && is_linear(lemma.right()) {
            let form = theory.canonical(lemma.scope(), lemma.left())?;
            if lemma.is_strong() {
                self.latest_strong.insert(form.clone(), lemma.clone());
            }
            self.latest.insert(form, lemma.clone());
        }
        Ok(())
    }

    /// An equation with `expression` on the left and a linear right-hand side: the latest lemma that
    /// serves, else the definition, else the expression itself.
    pub fn find(
        &self,
        theory: &mut Theory,
        expression: &Expression,
        cycles: Cycles,
    ) -> Outcome<Option<Theorem>> {
        let itself = Theorem::reflexive(&Scope::default(), expression);
        let lemmas = match cycles {
            Cycles::Refused => &self.latest,
            Cycles::Abstracted => &self.latest_strong,
        };
        if let Some(lemma) = lemmas.get(&theory.canonical(itself.scope(), expression)?) {
            let start = itself.then_rearranged(theory, lemma.left())?;
            return start.then(lemma.clone()).map(Some);
        }
        let equation = match expression.operator() {
            Operator::Call(..) => itself.by(theory, "UNFOLD")?,
            _ => itself,
        };
        let is_linear = is_linear(equation.right());
        is_linear.then(|| equation.by(theory, "DATA")).transpose()
    }
}

fn is_linear(expression: &Expression) -> bool {
    let summands = expression.summands();
    summands
        .iter()
        .all(|summand| summand.head_and_tail().is_some())
}

impl Step {
    pub fn is_silent(&self) -> bool {
        *self.head.operator() == Operator::Silent
    }
}

impl Graph {
    /// The graph of all that the pairs reach, and the states of the pairs.
    pub fn of(
        theory: &mut Theory,
        equations: &Equations,
        pairs: &[[Expression; 2]],
        cycles: Cycles,
    ) -> Outcome<(Self, Vec<[StateId; 2]>)> {
        let (mut graph, mut roots) = (Self::default(), Vec::new());
        graph.state(theory, &Expression::silent())?;
        for [left, right] in pairs {
            roots.push([graph.state(theory, left)?, graph.state(theory, right)?]);
        }
        graph.complete(
            theory,
            &Theorem::reflexive(&Scope::default(), &Expression::silent()),
        )?;
        while let Some(expression) = graph.expressions.get(graph.states.next_idx()).cloned() {
            if graph.states.len() > MAX_EQUATIONS + 1 {
                let message = format!(
                    "the two sides need more than {MAX_EQUATIONS} equations; state them with \
                     variables, and pair them in `RSP with A3 = B2, …`"
                );
                return Err(Failure::new(Code::ProofLimit, message));
            }
            let equation = match equations.find(theory, &expression, cycles)? {
                None => equations.find(theory, &expression, Cycles::Refused)?,
                found => found,
            };
            let Some(equation) = equation else {
                return not_applicable(format!(
                    "no sequence gives {} the form `a . X + b . Y + …`; start one, and apply `expand`",
                    theory.quoted(&Scope::default(), &expression)
                ));
            };
            graph.complete(theory, &equation)?;
        }
        Ok((graph, roots))
    }

    pub fn expression(&self, state: StateId) -> &Expression {
        &self.expressions[state]
    }

    /// The steps that a state takes: `END` has one only in its equation.
    pub fn moves(&self, state: StateId) -> &[Step] {
        if state == END {
            &[]
        } else {
            &self.states[state].steps
        }
    }

    /// `head . target`.
    pub fn summand(&self, step: &Step) -> Expression {
        step.head.followed_by(self.expression(step.target))
    }

    /// The state of a linear expression whose tails are states already.
    pub fn linear_state(&mut self, theory: &mut Theory, linear: &Expression) -> Outcome<StateId> {
        let state = self.state(theory, linear)?;
        if state == self.states.next_idx() {
            self.complete(theory, &Theorem::reflexive(&Scope::default(), linear))?;
        }
        Ok(state)
    }

    fn state(&mut self, theory: &mut Theory, expression: &Expression) -> Outcome<StateId> {
        let form = theory.canonical(&Scope::default(), expression)?;
        let state = self.known.entry(form);
        Ok(*state.or_insert_with(|| self.expressions.push(expression.clone())))
    }

    /// Gives the next state its steps.
    fn complete(&mut self, theory: &mut Theory, given: &Theorem) -> Outcome<()> {
        let flat = Expression::choice(given.right().summands().into_iter().cloned());
        let flat = given.clone().then_rearranged(theory, &flat)?;
        let mut steps = Vec::new();
        let equation = in_each_summand(flat, &mut |summand| {
            let summand = with_tail(theory, summand)?;
            let [head, tail] = [0, 1].map(|index| &summand.right().operands()[index]);
            let step = Step {
                head: theory.canonical(&Scope::default(), head)?,
                target: self.state(theory, tail)?,
            };
            let written = self.summand(&step);
            steps.push(step);
            summand.then_rearranged(theory, &written)
        })?;
        self.states.push(State {
            given: given.clone(),
            equation,
            steps,
        });
        Ok(())
    }
}

/// Writes a lone `a` as `a . skip`.
fn with_tail(theory: &mut Theory, summand: Theorem) -> Outcome<Theorem> {
    if !summand.right().is_atom() {
        return Ok(summand);
    }
    let source = summand.right().followed_by(&Expression::silent());
    summand.then_law_reversed(theory, law("SKPACP_T1"), &source)
}

/// Writes `x . y` as `x . skip . y`.
pub fn with_delay(theory: &mut Theory, sequence: Theorem) -> Outcome<Theorem> {
    let (Operator::Sequence, [head, tail]) =
        (sequence.right().operator(), sequence.right().operands())
    else {
        return not_applicable("it does not have the form `x . X`");
    };
    let source = head.followed_by(&Expression::silent().followed_by(tail));
    sequence.then_law_reversed(theory, law("SKPACP_T1B"), &source)
}

/// Applies a tactic to the summands of the right-hand side, from left to right.
pub fn in_each_summand(
    theorem: Theorem,
    tactic: &mut dyn FnMut(Theorem) -> Outcome<Theorem>,
) -> Outcome<Theorem> {
    match theorem.right().operator() {
        Operator::Deadlock => Ok(theorem),
        Operator::Choice => theorem.in_each_operand(|operand| in_each_summand(operand, tactic)),
        _ => theorem.at(&[], tactic),
    }
}
