//! A proof as text, for showing and exporting.

use std::ops::Range;

use procalg_spec::{Outcome, Term, VariableId};

use crate::expression::{Bound, Expression, Operator, Scope};
use crate::proof::Proof;
use crate::statement::Claim;
use crate::step::{LineLabel, Position, Step};

#[derive(Clone, PartialEq, Eq)]
pub struct Outline {
    pub claim: Option<String>,
    pub is_proved: bool,
    /// In the order in which they were made.
    pub lines: Vec<OutlineLine>,
    pub names: Vec<Name>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct OutlineLine {
    pub label: LineLabel,
    /// The start of a sequence ends in its variables, as in `X(n) for n: Nat`.
    pub text: String,
    /// `None` for the start of a sequence.
    pub step: Option<Step>,
}

/// A process that folding has defined.
#[derive(Clone, PartialEq, Eq)]
pub struct Name {
    /// With its parameters, as in `X1(n)`.
    pub head: String,
    pub body: String,
    /// What would start its sequence, if it has none yet.
    pub pending_start: Option<String>,
}

/// The expression that the next step works on.
pub struct Goal {
    pub text: String,
    pub whole: Subterm,
}

pub struct Subterm {
    pub position: Position,
    /// Bytes of the goal's text.
    pub range: Range<usize>,
    pub operands: Vec<Subterm>,
}

impl Proof {
    pub fn outline(&self) -> Outline {
        let line = |&label: &LineLabel| {
            let line = self.sequences.line(label)?;
            let scope = line.theorem.scope();
            let mut text = self.theory.text(scope, line.theorem.right());
            if label.line == 0 {
                text.push_str(&self.theory.scope_text(scope));
            }
            let step = line.step.clone();
            Some(OutlineLine { label, text, step })
        };
        Outline {
            claim: self.claim.as_ref().map(|claim| claim.text(&self.theory)),
            is_proved: self.is_proved,
            lines: self.sequences.order().iter().filter_map(line).collect(),
            names: self.names(),
        }
    }

    /// What the first sequence has last shown about the specification's own processes, as a claim.
    pub fn first_result(&self) -> Option<String> {
        self.last(0).ok()?;
        let mut theorems = self.sequences.lines(0).iter().map(|line| &line.theorem);
        let theorem = theorems.rfind(|theorem| self.own_name_in(theorem.right()).is_none())?;
        Some(Claim::of(theorem).text(&self.theory))
    }

    pub fn goal(&self) -> Outcome<Goal> {
        let last = self.last(self.current)?;
        let printed = self.theory.print(last.scope(), last.right());
        let mut ranges = printed.ranges.into_iter();
        Ok(Goal {
            whole: subterm(last.right(), Position::default(), &mut ranges),
            text: printed.text,
        })
    }

    fn names(&self) -> Vec<Name> {
        let spec = self.theory.spec();
        let starts = (0..self.sequences.len()).map(|sequence| &self.sequences.lines(sequence)[0]);
        let started = starts.filter_map(|line| match line.theorem.left().operator() {
            Operator::Call(process, _) => Some(*process),
            _ => None,
        });
        let started: rustc_hash::FxHashSet<_> = started.collect();
        let mut names = Vec::new();
        for (id, process) in spec
            .processes
            .iter_enumerated()
            .skip(self.theory.given_processes())
        {
            for definition in &process.definitions {
                let (variables, patterns) = (&definition.variables, &definition.patterns);
                let head = spec.application_text(&process.declaration.name, patterns, variables);
                let parameters = patterns
                    .iter()
                    .flat_map(|term: &Term| term.root().variables());
                let bound =
                    |id: VariableId| Bound::of_sort(variables[id].name.clone(), variables[id].sort);
                let scope = self
                    .theory
                    .scope_text(&Scope::new(parameters.map(bound).collect()));
                names.push(Name {
                    pending_start: (!started.contains(&id)).then(|| format!("{head}{scope}")),
                    body: spec.behaviour_text(&definition.body, variables),
                    head,
                });
            }
        }
        names
    }
}

fn subterm(
    expression: &Expression,
    position: Position,
    ranges: &mut impl Iterator<Item = Range<usize>>,
) -> Subterm {
    let range = ranges.next().unwrap_or_default();
    let operands = expression.operands().iter().enumerate();
    let operands =
        operands.map(|(index, operand)| subterm(operand, position.operand(index), ranges));
    Subterm {
        operands: operands.collect(),
        position,
        range,
    }
}
