//! Finds a whole proof where both sides of the claim have finitely many states.
//!
//! It takes the steps that a person would: each state gets a sequence that expands it and names its
//! tails, and the Recursive Specification Principle ends the proof.

use procalg_spec::{Code, Failure, Outcome, Progress};
use rustc_hash::FxHashSet;

use crate::expression::{Expression, Operator, Scope};
use crate::kernel::Theorem;
use crate::proof::Proof;
use crate::refusal::{not_applicable, not_equal};
use crate::step::{Position, Step};
use crate::tactics::{self, MAX_EQUATIONS};

/// Expanding a merge takes time in the cube of this number.
const MAX_COMPONENTS: usize = 40;

pub fn complete(proof: &mut Proof) -> Outcome<()> {
    let Some(claim) = proof.claim.clone() else {
        return not_applicable("state a claim first");
    };
    if !claim.scope.is_empty() {
        return not_applicable("the search proves claims without variables only");
    }
    if proof.is_proved {
        return not_applicable("the claim is proved already");
    }
    let closed = Scope::default();
    let mut states = claim.sides.to_vec();
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    while let Some(state) = states.get(next).cloned() {
        next += 1;
        if seen.insert(proof.theory.canonical(&closed, &state)?) {
            report(proof, seen.len())?;
            let equation = linear_equation(proof, &state)?;
            let summands = equation.right().summands().into_iter();
            states.extend(summands.filter_map(|summand| summand.head_and_tail()?.1.cloned()));
        }
    }
    let [left, right] = &claim.sides;
    let sequence = sequence_at(proof, left);
    let argument = proof.theory.text(&closed, right);
    if proof.last(sequence)?.right() == right {
        return Ok(());
    }
    let conclusion = step("RSP", Position::default(), Some(argument));
    match proof.extend(sequence, conclusion, None) {
        // The step's own message has names that only the search knows.
        Err(failure) if failure.code == Code::NotEqual => {
            Err(not_equal(&proof.theory, [left, right]))
        }
        outcome => outcome,
    }
}

fn check_components(state: &Expression) -> Outcome<()> {
    let mut components = 1;
    state.walk(&mut |part| components += usize::from(*part.operator() == Operator::Merge));
    if components > MAX_COMPONENTS {
        let message = format!(
            "the search stopped at a state with more than {MAX_COMPONENTS} parallel components, \
             so it has no answer"
        );
        return Err(Failure::new(Code::ProofLimit, message));
    }
    Ok(())
}

fn report(proof: &Proof, states: usize) -> Outcome<()> {
    if states >= MAX_EQUATIONS {
        let message = format!(
            "the search stopped at {MAX_EQUATIONS} states, so it has no answer; `compare` decides \
             larger claims, and a proof by hand may use variables"
        );
        return Err(Failure::new(Code::ProofLimit, message));
    }
    proof.theory.control().report(Progress {
        phase: "searching for a proof",
        done: states as u64,
        total: None,
        unit: "states",
    })
}

/// The linear equation of a state, from a new sequence if the proof has none yet.
fn linear_equation(proof: &mut Proof, state: &Expression) -> Outcome<Theorem> {
    let lemmas: Vec<&Theorem> = proof.sequences.theorems().map(|(_, lemma)| lemma).collect();
    if let Some(equation) = tactics::linear_equation(&mut proof.theory, &lemmas, state)? {
        return Ok(equation);
    }
    let sequence = sequence_at(proof, state);
    proof.extend(sequence, step("expand", Position::default(), None), None)?;
    let expanded = proof.last(sequence)?.right().clone();
    name_tails(proof, sequence, &expanded, &Position::default())?;
    Ok(proof.last(sequence)?.clone())
}

fn name_tails(
    proof: &mut Proof,
    sequence: usize,
    expanded: &Expression,
    position: &Position,
) -> Outcome<()> {
    match (expanded.operator(), expanded.operands()) {
        (Operator::Choice, operands) => {
            let mut operands = operands.iter().enumerate();
            operands.try_for_each(|(index, operand)| {
                name_tails(proof, sequence, operand, &position.operand(index))
            })
        }
        (Operator::Sequence, [_, tail]) if !tail.operands().is_empty() => {
            check_components(tail)?;
            let itself = Theorem::reflexive(&Scope::default(), tail);
            let name = match tactics::fold_into_any(&mut proof.theory, &itself)? {
                Some(_) => None,
                None => Some(proof.fresh_name()),
            };
            proof.extend(sequence, step("fold", position.operand(1), name), None)
        }
        (Operator::Sum(_), _) => Err(Failure::new(
            Code::InfiniteSum,
            format!(
                "the search cannot list {}; a proof by hand may keep the sum",
                proof.theory.quoted(&Scope::default(), expanded)
            ),
        )),
        _ => Ok(()),
    }
}

/// A sequence that has only its start, this expression, or has been taken to a linear equation by
/// the search. Another is started if there is none.
fn sequence_at(proof: &mut Proof, start: &Expression) -> usize {
    let is_usable = |&sequence: &usize| {
        let lines = proof.sequences.lines(sequence);
        let mut steps = lines.iter().filter_map(|line| line.step.as_ref());
        let first = &lines[0].theorem;
        first.scope().is_empty()
            && first.left() == start
            && steps
                .next()
                .is_none_or(|step| step.rule == "expand" && step.position.0.is_empty())
            && steps.all(|step| step.rule == "fold" && !step.position.0.is_empty())
    };
    let usable = (0..proof.sequences.len()).find(is_usable);
    usable.unwrap_or_else(|| proof.start(&Scope::default(), start))
}

fn step(rule: &str, position: Position, argument: Option<String>) -> Step {
    Step {
        rule: rule.to_owned(),
        reversed: false,
        position,
        argument,
    }
}
