//! A proof under construction: its claim, its sequences, and the history of its changes.

use std::sync::Arc;

use procalg_spec::{Code, Control, Failure, Outcome, Specification};

use crate::expression::{Expression, Scope};
use crate::kernel::Theorem;
use crate::refusal::not_applicable;
use crate::sequence::{Line, Sequences};
use crate::statement::{Claim, read_start};
use crate::step::{LineLabel, Step};
use crate::theory::{Reader, Theory};
use crate::{rules, search};

pub struct Proof {
    pub(crate) theory: Theory,
    pub(crate) sequences: Sequences,
    pub(crate) claim: Option<Claim>,
    /// The sequence that the next step extends.
    pub(crate) current: usize,

    pub(crate) is_proved: bool,
    done: Vec<(Checkpoint, Change)>,
    undone: Vec<Change>,
}

#[derive(Clone, Debug)]
pub enum Change {
    /// `System = TBB`, or with variables `X(n) = Y(n) for n: Nat`.
    Claim(String),
    /// Starts the next sequence, at an expression such as `System` or `X(n) for n: Nat`.
    Start(String),
    /// Extends a sequence. A `result` must be what the step gives, but for order and grouping.
    Step {
        sequence: usize,
        step: Step,
        result: Option<String>,
    },
    /// Finds the rest of the proof, where both sides of the claim have finitely many states.
    Search,
}

/// All that is needed to go back to an earlier proof.
pub(crate) struct Checkpoint {
    lines: usize,
    processes: usize,
    claim: Option<Claim>,
    current: usize,
    is_proved: bool,
}

impl Proof {
    pub fn new(spec: &Arc<Specification>, reader: impl Reader) -> Self {
        Self {
            theory: Theory::new(spec, reader),
            sequences: Sequences::default(),
            claim: None,
            current: 0,

            is_proved: false,
            done: Vec::new(),
            undone: Vec::new(),
        }
    }

    /// A change that is refused leaves the proof as it was.
    pub fn change(&mut self, change: Change, control: &Control) -> Outcome<()> {
        self.record(change, control)?;
        self.undone.clear();
        Ok(())
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self) -> Outcome<()> {
        let Some((checkpoint, change)) = self.done.pop() else {
            return not_applicable("there is nothing to undo");
        };
        self.restore(checkpoint);
        self.undone.push(change);
        Ok(())
    }

    pub fn redo(&mut self, control: &Control) -> Outcome<()> {
        let Some(change) = self.undone.last().cloned() else {
            return not_applicable("there is nothing to redo");
        };
        self.record(change, control)?;
        self.undone.pop();
        Ok(())
    }

    /// Makes the proof so far the point that undoing stops at.
    pub fn forget_history(&mut self) {
        self.done.clear();
        self.undone.clear();
    }

    pub fn current_sequence(&self) -> usize {
        self.current
    }

    pub fn select(&mut self, sequence: &str) -> Outcome<()> {
        match LineLabel::parse(sequence) {
            Some(label) if label.sequence < self.sequences.len() => self.current = label.sequence,
            _ => return not_applicable(format!("there is no sequence {sequence}")),
        }
        Ok(())
    }

    /// Whether the kernel has a theorem whose sides are those of the claim.
    pub fn is_proved(&self) -> bool {
        self.is_proved
    }

    /// The name of a process in the expression that folding has defined.
    pub(crate) fn own_name_in(&self, expression: &Expression) -> Option<&str> {
        let mut called = expression.calls().into_iter();
        let own = called.find(|process| process.index() >= self.theory.given_processes())?;
        Some(&self.theory.spec().processes[own].declaration.name)
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            lines: self.sequences.order().len(),
            processes: self.theory.spec().processes.len(),
            claim: self.claim.clone(),
            current: self.current,
            is_proved: self.is_proved,
        }
    }

    pub(crate) fn restore(&mut self, checkpoint: Checkpoint) {
        self.sequences.keep(checkpoint.lines);
        self.theory.keep_processes(checkpoint.processes);
        self.claim = checkpoint.claim;
        self.current = checkpoint.current;
        self.is_proved = checkpoint.is_proved;
    }

    pub(crate) fn start(&mut self, scope: &Scope, expression: &Expression) -> usize {
        self.current = self.sequences.len();
        let theorem = Theorem::reflexive(scope, expression);
        self.sequences.push(
            self.current,
            Line {
                theorem,
                step: None,
            },
        );
        self.current
    }

    /// The theorem of the last line of a sequence.
    pub(crate) fn last(&self, sequence: usize) -> Outcome<&Theorem> {
        let lines = (sequence < self.sequences.len()).then(|| self.sequences.lines(sequence));
        match lines.and_then(<[Line]>::last) {
            Some(line) => Ok(&line.theorem),
            None => not_applicable(format!(
                "there is no sequence {}",
                LineLabel::start_of(sequence)
            )),
        }
    }

    pub(crate) fn extend(
        &mut self,
        sequence: usize,
        step: Step,
        result: Option<&str>,
    ) -> Outcome<()> {
        let last = self.last(sequence)?.clone();
        let (theory, sequences) = (&mut self.theory, &self.sequences);
        theory.begin_step(&theory.control().clone());
        let mut subterm = None;
        let applied = last.clone().at(&step.position.0, |selected| {
            subterm = Some(selected.clone());
            rules::apply(theory, sequences, selected, &step)
        });
        let applied = applied.and_then(|theorem| match theorem.right() == last.right() {
            true => not_applicable("it would change nothing"),
            false => Ok(theorem),
        });
        let mut theorem = applied.map_err(|failure| refusal(theory, &step, subterm, failure))?;
        if let Some(stated) = result {
            theorem = as_stated(theory, theorem, stated)?;
        }
        let step = Some(step);
        self.sequences.push(sequence, Line { theorem, step });
        self.current = sequence;
        Ok(())
    }

    fn record(&mut self, change: Change, control: &Control) -> Outcome<()> {
        let checkpoint = self.checkpoint();
        self.theory.begin_step(control);
        match self.perform(&change).and_then(|()| self.judge(&checkpoint)) {
            Ok(is_proved) => {
                self.is_proved = is_proved;
                self.done.push((checkpoint, change));
                Ok(())
            }
            Err(failure) => {
                self.restore(checkpoint);
                Err(failure)
            }
        }
    }

    fn perform(&mut self, change: &Change) -> Outcome<()> {
        match change {
            Change::Claim(text) => {
                let claim = match Claim::read(&mut self.theory, text) {
                    Err(failure) if failure.code == Code::AmbiguousName => {
                        self.line_written_as(text).ok_or(failure)?
                    }
                    claim => claim?,
                };
                if let Some(name) = claim.sides.iter().find_map(|side| self.own_name_in(side)) {
                    let message = format!(
                        "`{name}` is no process of the specification: a `fold` of this proof \
                         defines it, so a claim about it says nothing"
                    );
                    return Err(Failure::new(Code::UnresolvedName, message));
                }
                self.claim = Some(claim);
                self.is_proved = false;
            }
            Change::Start(text) => {
                let (scope, expression) = read_start(&mut self.theory, text)?;
                self.start(&scope, &expression);
            }
            Change::Step {
                sequence,
                step,
                result,
            } => self.extend(*sequence, step.clone(), result.as_deref())?,
            Change::Search => search::complete(self)?,
        }
        Ok(())
    }

    /// What a line of the proof has shown, if that is all that this text can stand for here. No
    /// spelling tells two instances of a module apart, or two constants that differ in sort only.
    fn line_written_as(&self, text: &str) -> Option<Claim> {
        let shown = self.sequences.theorems().map(|it| Claim::of(it.1));
        let mut fitting = shown.filter(|claim| are_same_words(&claim.text(&self.theory), text));
        let first = fitting.next()?;
        fitting.all(|it| it.sides == first.sides).then_some(first)
    }

    /// The claim is proved when sequences take its two sides to the same expression. Only a new
    /// claim, or a new line of such a sequence, can bring that about.
    fn judge(&mut self, before: &Checkpoint) -> Outcome<bool> {
        let (Some(Claim { scope, sides }), false) = (&self.claim, self.is_proved) else {
            return Ok(self.is_proved);
        };
        let theory = &mut self.theory;
        theory.begin_step(&theory.control().clone());
        let mut reached = sides
            .each_ref()
            .map(|side| vec![Theorem::reflexive(scope, side)]);
        let is_new_claim = self.sequences.order().len() == before.lines;
        let new_lines = &self.sequences.order()[before.lines..];
        let mut has_news = is_new_claim;
        for (label, theorem) in self.sequences.theorems() {
            for (side, reached) in sides.iter().zip(&mut reached) {
                if theorem.scope() == scope && theory.same(scope, side, theorem.left())? {
                    let start = reached[0].clone().then_rearranged(theory, theorem.left())?;
                    reached.push(start.then(theorem.clone())?);
                    has_news |= new_lines.contains(&label);
                }
            }
        }
        for left in reached[0].iter().filter(|_| has_news) {
            for right in &reached[1] {
                if theory.same(scope, left.right(), right.right())? {
                    let whole = left.clone().then_rearranged(theory, right.right())?;
                    let whole = whole.then(right.clone().reversed())?;
                    return Ok([whole.left(), whole.right()] == sides.each_ref());
                }
            }
        }
        Ok(false)
    }
}

/// Says which step was refused on what, before the reason.
fn refusal(theory: &Theory, step: &Step, subterm: Option<Theorem>, failure: Failure) -> Failure {
    let (Some(subterm), Code::NotApplicable | Code::Undecided | Code::NotEqual) =
        (subterm, failure.code)
    else {
        return failure;
    };
    let subterm = theory.quoted(subterm.scope(), subterm.left());
    let direction = if step.reversed { " reversed" } else { "" };
    failure.in_context(format!(
        "{}{direction} does not apply to {subterm}",
        step.rule
    ))
}

/// Takes the theorem to the form in which its result is written down.
fn as_stated(theory: &mut Theory, theorem: Theorem, stated: &str) -> Outcome<Theorem> {
    let scope = theorem.scope().clone();
    let computed = theory.text(&scope, theorem.right());
    if are_same_words(&computed, stated) {
        return Ok(theorem);
    }
    let stated = theory.read(&scope, stated)?;
    if !theory.same(&scope, theorem.right(), &stated)? {
        return not_applicable(format!("the step gives `{computed}`, not what is written"));
    }
    theorem.then_rearranged(theory, &stated)
}

fn are_same_words(one: &str, other: &str) -> bool {
    one.split_whitespace().eq(other.split_whitespace())
}
