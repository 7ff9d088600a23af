//! Finds a whole proof where both sides of the claim have finitely many states.
//!
//! It takes the steps that a person would: each state gets a sequence that expands it, drops what is
//! never reached and names its tails. The Recursive Specification Principle ends the proof, after fair
//! abstraction if silent steps make a cycle.

use procalg_spec::{Code, Failure, Outcome, ProcessId, Progress};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expression::{Expression, Operator, Scope};
use crate::kernel::Theorem;
use crate::proof::Proof;
use crate::refusal::not_applicable;
use crate::statement::Claim;
use crate::step::{Position, Step};
use crate::tactics::{self, Cycles, Equations, MAX_EQUATIONS, Sums};
use crate::theory::Theory;

/// Expanding a merge takes time in the cube of this number.
const MAX_COMPONENTS: usize = 40;
/// How much deeper a state may be nested than the claim and the definitions are.
const MAX_GROWTH: usize = 100;

pub fn complete(proof: &mut Proof) -> Outcome<()> {
    let Some(claim) = proof.claim.clone() else {
        return not_applicable("state a claim first");
    };
    if proof.is_proved {
        return not_applicable("the claim is proved already");
    }
    let instances = proof
        .theory
        .instances(&claim.scope, claim.sides.each_ref())?;
    let Some(instances) = instances else {
        return Err(Failure::new(
            Code::InfiniteSum,
            "the search cannot list the values of the claim's variables, so it has no answer; a \
             proof by hand may keep them",
        ));
    };
    let mut search = Search::new(proof, claim)?;
    match search.run(instances.concat(), Cycles::Refused) {
        Err(failure) if failure.code == Code::Unguarded => {
            search.run(instances.concat(), Cycles::Abstracted)
        }
        outcome => outcome,
    }
}

struct Search<'a> {
    proof: &'a mut Proof,
    claim: Claim,
    equations: Equations,
    /// How many processes and sequences there were before the search.
    earlier_processes: usize,
    earlier_sequences: usize,
    /// The sequences that the search has started, by their starts.
    sequences: FxHashMap<(Scope, Expression), usize>,
    /// The argument of the `fold` that names a tail, by its canonical form.
    names: FxHashMap<Expression, Option<String>>,
    fresh_names: Box<dyn Iterator<Item = String>>,
    is_readable: FxHashMap<Expression, bool>,
    max_depth: usize,
}

impl<'a> Search<'a> {
    fn new(proof: &'a mut Proof, claim: Claim) -> Outcome<Self> {
        let earlier_processes = proof.theory.spec().processes.len();
        let mut depth = claim.sides[0].depth().max(claim.sides[1].depth());
        for process in (0..earlier_processes).map(ProcessId::new) {
            let clauses = proof.theory.clauses_of(process)?.unwrap_or_default();
            depth = clauses.iter().fold(depth, |it, c| it.max(c.body.depth()));
        }
        let lemmas = proof.sequences.theorems().map(|(_, lemma)| lemma);
        Ok(Self {
            claim,
            equations: Equations::of(&mut proof.theory, lemmas)?,
            earlier_processes,
            earlier_sequences: proof.sequences.len(),
            sequences: FxHashMap::default(),
            names: FxHashMap::default(),
            fresh_names: Box::new(proof.fresh_names()),
            is_readable: FxHashMap::default(),
            max_depth: depth + MAX_GROWTH,
            proof,
        })
    }

    fn run(&mut self, mut states: Vec<Expression>, cycles: Cycles) -> Outcome<()> {
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(state) = states.get(next).cloned() {
            next += 1;
            let theory = &mut self.proof.theory;
            theory.begin_step(&theory.control().clone());
            if seen.insert(theory.canonical(&Scope::default(), &state)?) {
                report(theory, seen.len())?;
                states.extend(tails(&self.linear_equation(&state, cycles)?).cloned());
            }
        }
        self.conclude(cycles)
    }

    fn conclude(&mut self, cycles: Cycles) -> Outcome<()> {
        let Claim { scope, sides } = self.claim.clone();
        let sequence = self.sequence_at(&scope, &sides[0]);
        if *self.proof.last(sequence)?.right() == sides[1] {
            return Ok(());
        }
        let rule = match cycles {
            Cycles::Refused => "RSP",
            Cycles::Abstracted => "fair-RSP",
        };
        let argument = self.proof.theory.text(&scope, &sides[1]);
        match self.extend(sequence, rule, Position::default(), Some(argument)) {
            // The step's own message has names that only the search knows.
            Err(failure) if failure.code == Code::NotEqual => {
                let (theory, sides) = (&mut self.proof.theory, sides.each_ref());
                tactics::by_linear_equations(theory, &self.equations, &scope, sides, cycles)?;
                Err(failure)
            }
            outcome => outcome,
        }
    }

    /// The linear equation of a state, from a new sequence if the proof has none that serves.
    fn linear_equation(&mut self, state: &Expression, cycles: Cycles) -> Outcome<Theorem> {
        let known = self.equations.find(&mut self.proof.theory, state, cycles)?;
        if let Some(known) = known.filter(|it| tails(it).all(|tail| self.is_readable(tail))) {
            return Ok(known);
        }
        let sequence = self.sequence_at(&Scope::default(), state);
        let last = self.proof.last(sequence)?.restart();
        if let Err(failure) = self.extend(sequence, "expand", Position::default(), None) {
            let is_expanded = failure.code == Code::NotApplicable
                && tactics::head_tail(&mut self.proof.theory, last, Sums::Listed)
                    .is_ok_and(|it| it.left() == it.right());
            if !is_expanded {
                return Err(failure);
            }
        }
        let expanded = self.proof.last(sequence)?.right().clone();
        self.name_tails(sequence, &expanded, &Position::default())?;
        let equation = self.proof.last(sequence)?.clone();
        self.equations.add(&mut self.proof.theory, &equation)?;
        Ok(equation)
    }

    fn name_tails(
        &mut self,
        sequence: usize,
        part: &Expression,
        position: &Position,
    ) -> Outcome<()> {
        match (part.operator(), part.operands()) {
            (Operator::Choice, operands) => {
                let mut operands = operands.iter().enumerate();
                operands.try_for_each(|(index, operand)| {
                    self.name_tails(sequence, operand, &position.operand(index))
                })
            }
            (Operator::Sequence, _) => {
                let position = position.operand(1);
                let tail = self.pruned(sequence, &position)?;
                if tail.operands().is_empty() && self.is_readable(&tail) {
                    return Ok(());
                }
                self.check_size(&tail)?;
                let name = self.name(&tail)?;
                self.extend(sequence, "fold", position, name)
            }
            (Operator::Sum(_), _) => Err(Failure::new(
                Code::InfiniteSum,
                format!(
                    "the search cannot list {}; a proof by hand may keep the sum",
                    self.proof.theory.quoted(&Scope::default(), part)
                ),
            )),
            _ => Ok(()),
        }
    }

    /// The tail at a position, after the steps that keep a recursion from making it grow.
    fn pruned(&mut self, sequence: usize, position: &Position) -> Outcome<Expression> {
        loop {
            let whole = self.proof.last(sequence)?.right();
            let tail = position
                .0
                .iter()
                .fold(whole, |it, &i| &it.operands()[i])
                .clone();
            let mut place = position.clone();
            match pruning_law(&mut self.proof.theory, &tail, &mut place)? {
                Some(law) => self.extend(sequence, law, place, None)?,
                None => return Ok(tail),
            }
        }
    }

    /// `None` if a process that was there before the search is defined as the tail.
    fn name(&mut self, tail: &Expression) -> Outcome<Option<String>> {
        let (theory, closed) = (&mut self.proof.theory, Scope::default());
        let form = theory.canonical(&closed, tail)?;
        if let Some(name) = self.names.get(&form) {
            return Ok(name.clone());
        }
        let itself = Theorem::reflexive(&closed, tail);
        let name = match tactics::fold_into_any(theory, &itself, self.earlier_processes)? {
            Some(folded) if self.is_readable(folded.right()) => None,
            _ => self.fresh_names.next(),
        };
        self.names.insert(form, name.clone());
        Ok(name)
    }

    /// Whether a saved proof can start a sequence at it, if it needs one. No spelling tells two
    /// instances of a module apart.
    fn is_readable(&mut self, state: &Expression) -> bool {
        let (theory, closed) = (&mut self.proof.theory, Scope::default());
        let read_back = || {
            let read = theory.read(&closed, &theory.text(&closed, state));
            read.is_ok_and(|read| theory.same(&closed, &read, state) == Ok(true))
        };
        let known = self.is_readable.entry(state.clone());
        state.is_atom() || *known.or_insert_with(read_back)
    }

    fn check_size(&self, state: &Expression) -> Outcome<()> {
        let mut components = 1;
        state.walk(&mut |part| components += usize::from(*part.operator() == Operator::Merge));
        let excess = if components > MAX_COMPONENTS {
            format!("with more than {MAX_COMPONENTS} parallel components")
        } else if state.depth() > self.max_depth {
            format!("that has grown by more than {MAX_GROWTH} nested operators")
        } else {
            return Ok(());
        };
        let state = self.proof.theory.quoted(&Scope::default(), state);
        let message =
            format!("the search stopped at a state {excess}, so it has no answer: {state}");
        Err(Failure::new(Code::ProofLimit, message))
    }

    /// A sequence that has only its start, this expression, or has been taken to a linear equation as
    /// the search does it. Another is started if there is none.
    fn sequence_at(&mut self, scope: &Scope, start: &Expression) -> usize {
        let is_usable = |&sequence: &usize| {
            let lines = self.proof.sequences.lines(sequence);
            let mut steps = lines.iter().filter_map(|line| line.step.as_ref());
            let is_expansion = |it: &Step| it.rule == "expand" && it.position.0.is_empty();
            let first = &lines[0].theorem;
            (first.scope(), first.left()) == (scope, start)
                && steps
                    .next()
                    .is_none_or(|it| scope.is_empty() && is_expansion(it))
                && steps.all(|step| step.rule == "fold" && !step.position.0.is_empty())
        };
        let key = (scope.clone(), start.clone());
        let own = self.sequences.get(&key);
        let usable = own
            .copied()
            .or_else(|| (0..self.earlier_sequences).find(is_usable));
        let sequence = usable.unwrap_or_else(|| self.proof.start(scope, start));
        self.sequences.insert(key, sequence);
        sequence
    }

    fn extend(
        &mut self,
        sequence: usize,
        rule: &str,
        position: Position,
        argument: Option<String>,
    ) -> Outcome<()> {
        let step = Step {
            rule: rule.to_owned(),
            reversed: false,
            position,
            argument,
        };
        self.proof.extend(sequence, step, None)
    }
}

fn tails(equation: &Theorem) -> impl Iterator<Item = &Expression> {
    let summands = equation.right().summands().into_iter();
    summands.filter_map(|summand| summand.head_and_tail()?.1)
}

/// A law that makes the expression smaller. `place` is extended to where it applies.
fn pruning_law(
    theory: &mut Theory,
    expression: &Expression,
    place: &mut Position,
) -> Outcome<Option<&'static str>> {
    match (expression.operator(), expression.operands()) {
        (Operator::Sequence, [head, _]) if theory.is_perpetual(head)? => {
            return Ok(Some("SEQ_PERP"));
        }
        (outer @ Operator::Encapsulate(_), [inner]) if inner.operator() == outer => {
            return Ok(Some("ENC_IDENT"));
        }
        (outer @ Operator::Hide(_), [inner]) if inner.operator() == outer => {
            return Ok(Some("HID_IDENT"));
        }
        _ => {}
    }
    for (index, operand) in expression.operands().iter().enumerate() {
        place.0.push(index);
        if let Some(law) = pruning_law(theory, operand, place)? {
            return Ok(Some(law));
        }
        place.0.pop();
    }
    Ok(None)
}

fn report(theory: &Theory, states: usize) -> Outcome<()> {
    if states >= MAX_EQUATIONS {
        let message = format!(
            "the search stopped at {MAX_EQUATIONS} states, so it has no answer; `compare` decides \
             larger claims, and a proof by hand may use variables"
        );
        return Err(Failure::new(Code::ProofLimit, message));
    }
    theory.control().report(Progress {
        phase: "searching for a proof",
        done: states as u64,
        total: None,
        unit: "states",
    })
}
