//! Replays the text of a proof, step by step, against a specification.

use std::ops::Range;

use procalg_spec::{Code, Control, Failure, Outcome, Progress};

use crate::file::{Entry, Statement, entries};
use crate::proof::{Change, Proof};
use crate::step::LineLabel;

/// The first statement of a proof that does not hold.
#[derive(Debug)]
pub struct Flaw {
    /// `None` for the claim and the header.
    pub label: Option<LineLabel>,
    pub failure: Failure,
    /// Bytes of the proof's text.
    pub range: Range<usize>,
}

impl Proof {
    /// Carries out the statements up to the first flaw. A claim that they leave unproved is a flaw
    /// too, and so is the lack of one.
    pub fn replay(&mut self, text: &str, control: &Control) -> Result<(), Flaw> {
        let entries = entries(text);
        let empty = Entry {
            lines: vec![""],
            range: 0..0,
        };
        let first = entries.first().unwrap_or(&empty);
        first
            .check_version()
            .map_err(|failure| flaw(first, failure))?;
        // The claim is read last, so that it is judged once and not after each step.
        let mut claims = Vec::new();
        for (index, entry) in entries.iter().enumerate().skip(1) {
            let progress = Progress {
                phase: "checking the proof",
                done: index as u64,
                total: Some(entries.len() as u64),
                unit: "steps",
            };
            let outcome = control
                .report(progress)
                .and_then(|()| match entry.statement()? {
                    Statement::Claim(claim) => {
                        claims.push((entry, claim));
                        Ok(())
                    }
                    statement => self.carry_out(statement, control),
                });
            if let Err(failure) = outcome {
                // The proof so far may be taken up again, so it keeps a claim that can be read.
                if let Some((_, claim)) = claims.pop() {
                    _ = self.change(Change::Claim(claim), control);
                }
                return Err(flaw(entry, failure));
            }
        }
        self.judge_claims(first, claims, control)
    }

    fn judge_claims(
        &mut self,
        first: &Entry<'_>,
        claims: Vec<(&Entry<'_>, String)>,
        control: &Control,
    ) -> Result<(), Flaw> {
        let mut claims = claims.into_iter();
        let Some((entry, claim)) = claims.next() else {
            let message = "the proof has no claim; add a line such as `claim System = Buffer`";
            return Err(flaw(first, Failure::new(Code::Syntax, message)));
        };
        if let Some((second, _)) = claims.next() {
            return Err(flaw(
                second,
                Failure::new(Code::Syntax, "a proof has one claim"),
            ));
        }
        let outcome = self.change(Change::Claim(claim), control);
        outcome.map_err(|failure| flaw(entry, failure))?;
        if !self.is_proved() {
            let message =
                "every step holds, but no sequence takes one side of the claim to the other";
            return Err(flaw(entry, Failure::new(Code::Unproved, message)));
        }
        Ok(())
    }

    fn carry_out(&mut self, statement: Statement, control: &Control) -> Outcome<()> {
        let (label, expected, change) = match statement {
            Statement::Header | Statement::Claim(_) => return Ok(()),
            Statement::Start(label, text) => (
                label,
                LineLabel::start_of(self.sequences.len()),
                Change::Start(text),
            ),
            Statement::Step(label, step, result) => {
                let sequence = label.sequence;
                self.last(sequence)?;
                let change = Change::Step {
                    sequence,
                    step,
                    result,
                };
                (label, self.sequences.next_label(sequence), change)
            }
        };
        if label != expected {
            let message = format!("expected the label {expected} here, found {label}");
            return Err(Failure::new(Code::Syntax, message));
        }
        self.change(change, control)
    }
}

fn flaw(entry: &Entry<'_>, failure: Failure) -> Flaw {
    Flaw {
        label: entry.label(),
        failure,
        range: entry.range.clone(),
    }
}
