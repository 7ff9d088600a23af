//! Tests of the proof assistant, on specifications given as text.

#![allow(clippy::unwrap_used)]

mod derivations;
mod files;
mod manuscripts;
mod search;
mod soundness;

use procalg_analysis::{Analysis, Flat, Language};
use procalg_proof::{Change, Proof};
use procalg_spec::{Control, Outcome};

const BUFFERS: &str = include_str!("../../../../../examples/buffers.psf");

struct Desk {
    flat: Flat,
    proof: Proof,
}

impl Desk {
    #[track_caller]
    fn new(language: Language, text: &str) -> Self {
        let mut analysis = Analysis::default();
        let file = analysis.set_file("fixture", text, language, None);
        let flat = analysis
            .flatten(file, None)
            .unwrap_or_else(|refusal| panic!("{}", refusal.failure));
        Self::of(flat)
    }

    fn of(flat: Flat) -> Self {
        let own = flat.clone();
        let reader = move |spec: &mut _, text: &str, variables: &_| {
            own.read_behaviour(spec, text, variables)
        };
        let proof = Proof::new(flat.spec(), reader);
        Self { flat, proof }
    }

    /// The same specification, and no proof yet.
    fn cleared(&self) -> Self {
        Self::of(self.flat.clone())
    }

    fn change(&mut self, change: Change) -> Outcome<()> {
        self.proof.change(change, &Control::default())
    }

    #[track_caller]
    fn start(&mut self, expression: &str) {
        self.change(Change::Start(expression.into()))
            .unwrap_or_else(|failure| panic!("{expression}: {failure}"));
    }

    /// Takes a step, written as in a proof file, and returns the new expression or the refusal.
    fn step(&mut self, step: &str) -> String {
        let change = Change::Step {
            sequence: self.proof.current_sequence(),
            step: step.parse().expect("a step"),
            result: None,
        };
        self.change(change)
            .map_or_else(|failure| format!("refused: {failure}"), |()| self.goal())
    }

    fn goal(&self) -> String {
        self.proof.goal().expect("a sequence").text
    }

    fn search(&mut self, claim: &str) -> Outcome<bool> {
        self.change(Change::Claim(claim.into()))?;
        if !self.proof.is_proved() {
            self.change(Change::Search)?;
        }
        Ok(self.proof.is_proved())
    }

    /// The flaw in the text of a proof, with its label.
    fn replay(&mut self, text: &str) -> Result<(), String> {
        self.proof
            .replay(text, &Control::default())
            .map_err(|flaw| {
                let label = flaw
                    .label
                    .map(|label| format!("{label}: "))
                    .unwrap_or_default();
                format!("{label}{}", flaw.failure)
            })
    }
}
