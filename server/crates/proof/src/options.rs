//! The steps that apply to a chosen subterm, each with its result.

use procalg_spec::{Control, FailureKind, Outcome};

use crate::expression::Operator;
use crate::kernel::{Law, LawKind, Theorem, laws};
use crate::proof::Proof;
use crate::rules::{self, TACTICS};
use crate::step::{Position, Step};

pub struct Options {
    pub subterm: String,
    pub offers: Vec<Offer>,
}

pub struct Offer {
    pub step: Step,
    pub kind: OfferKind,
    /// The equation of a law or lemma, or what a tactic does.
    pub description: String,
    pub effect: Effect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OfferKind {
    Tactic,
    Axiom,
    Law,
    Lemma,
}

pub enum Effect {
    /// The text of the new subterm.
    Gives(String),
    /// The step needs an argument first.
    Asks { prompt: String, suggestion: String },
}

impl Proof {
    /// Tactics come first, then earlier lines, then laws from left to right, then reversed ones.
    pub fn options(&mut self, position: &Position, control: &Control) -> Outcome<Options> {
        let mut selected = None;
        let last = self.last(self.current)?.clone();
        last.at(&position.0, |subterm| Ok(selected.insert(subterm).clone()))?;
        let subterm = selected.expect("the position leads to a subterm");
        let mut survey = Survey {
            text: self.theory.text(subterm.scope(), subterm.left()),
            proof: self,
            control,
            position,
            subterm,
            offers: Vec::new(),
        };
        survey.tactics()?;
        survey.lemmas()?;
        for reversed in [false, true] {
            laws()
                .iter()
                .try_for_each(|law| survey.law(law, reversed))?;
        }
        Ok(Options {
            subterm: survey.text,
            offers: survey.offers,
        })
    }

    /// Names for new processes: those of `X1`, `X2`, … that are free.
    pub(crate) fn fresh_names(&self) -> impl Iterator<Item = String> + use<> {
        let spec = self.theory.spec();
        let processes = spec.processes.iter().map(|process| &process.declaration);
        let actions = spec.actions.iter().map(|action| &action.declaration);
        let names = processes.chain(actions).map(|it| it.name.clone());
        let taken: rustc_hash::FxHashSet<_> = names.collect();
        let candidates = (1_u64..).map(|number| format!("X{number}"));
        candidates.filter(move |name| !taken.contains(name.as_str()))
    }
}

struct Survey<'a> {
    proof: &'a mut Proof,
    control: &'a Control,
    position: &'a Position,
    subterm: Theorem,
    text: String,
    offers: Vec<Offer>,
}

impl Survey<'_> {
    fn tactics(&mut self) -> Outcome<()> {
        for (name, description) in TACTICS {
            let (prompt, suggestion) = match (name, self.result(name, false)?) {
                ("expand" | "recursive-head-tail", Some(result)) if self.is_offered(&result) => {
                    continue;
                }
                (_, Some(result)) => {
                    self.offer(
                        name,
                        false,
                        OfferKind::Tactic,
                        description,
                        Effect::Gives(result),
                    );
                    continue;
                }
                ("fold", _) => (
                    "A name for this expression",
                    self.proof.fresh_names().next().unwrap_or_default(),
                ),
                ("rearrange", _) => ("The expression in another order", self.text.clone()),
                ("RSP", _) => (
                    "The process that it equals, or pairs of lines such as A4 = C1, B3 = D2",
                    self.claimed(),
                ),
                ("fair-RSP", _) => ("The process that it equals", self.claimed()),
                ("CFAR", _) if *self.subterm.left().operator() == Operator::Sequence => {
                    ("The lines of the cluster, such as B2, C3", String::new())
                }
                _ => continue,
            };
            let prompt = prompt.to_owned();
            let effect = Effect::Asks { prompt, suggestion };
            self.offer(name, false, OfferKind::Tactic, description, effect);
        }
        Ok(())
    }

    /// The right side of the claim.
    fn claimed(&self) -> String {
        let claim = self.proof.claim.as_ref();
        claim.map_or_else(String::new, |it| {
            self.proof.theory.text(&it.scope, &it.sides[1])
        })
    }

    /// The last line of each sequence, in both directions.
    fn lemmas(&mut self) -> Outcome<()> {
        for sequence in 0..self.proof.sequences.len() {
            let mut label = self.proof.sequences.next_label(sequence);
            label.line -= 1;
            for reversed in [false, true] {
                let (name, lemma) = (label.to_string(), self.proof.last(sequence)?.clone());
                if label.line > 0
                    && let Some(result) = self.result(&name, reversed)?
                {
                    let text = |side| self.proof.theory.text(lemma.scope(), side);
                    let equation = format!("{} = {}", text(lemma.left()), text(lemma.right()));
                    self.offer(
                        &name,
                        reversed,
                        OfferKind::Lemma,
                        &equation,
                        Effect::Gives(result),
                    );
                }
            }
        }
        Ok(())
    }

    fn law(&mut self, law: &Law, reversed: bool) -> Outcome<()> {
        let effect = match self.result(law.name, reversed)? {
            Some(result) if reversed && self.is_offered_by(law.name, &result) => return Ok(()),
            Some(result) => Effect::Gives(result),
            None if reversed && self.leaves_open(law) => Effect::Asks {
                prompt: format!("The whole left-hand side of {}", law.statement),
                suggestion: self.text.clone(),
            },
            None => return Ok(()),
        };
        let kind = match law.kind {
            LawKind::Axiom => OfferKind::Axiom,
            LawKind::Law => OfferKind::Law,
        };
        self.offer(law.name, reversed, kind, law.statement, effect);
        Ok(())
    }

    /// Whether the subterm may be the right-hand side of the law, for more than one left-hand side.
    fn leaves_open(&self, law: &Law) -> bool {
        let subterm = self.subterm.left();
        match law.name {
            "CMM_DEF" => subterm.is_atom() && *subterm != crate::expression::Expression::silent(),
            "CMM_UNDEF" => subterm.is_deadlock(),
            _ => law.sources(subterm).contains(&None),
        }
    }

    /// The new subterm, if the step applies in its place and changes it.
    fn result(&mut self, rule: &str, reversed: bool) -> Outcome<Option<String>> {
        let step = self.step(rule, reversed);
        let last = self.proof.last(self.proof.current)?.clone();
        let (theory, sequences) = (&mut self.proof.theory, &self.proof.sequences);
        theory.begin_step(self.control);
        let mut result = None;
        let applied = last.at(&self.position.0, |subterm| {
            Ok(result
                .insert(rules::apply(theory, sequences, subterm, &step)?)
                .clone())
        });
        match applied {
            Err(failure) if failure.kind() == FailureKind::Cancelled => Err(failure),
            Err(_) => Ok(None),
            Ok(_) => Ok(result
                .filter(|theorem| theorem.left() != theorem.right())
                .map(|theorem| theory.text(theorem.scope(), theorem.right()))),
        }
    }

    fn is_offered(&self, result: &str) -> bool {
        self.offers.iter().any(|offer| offer.gives(result))
    }

    fn is_offered_by(&self, rule: &str, result: &str) -> bool {
        self.offers
            .iter()
            .any(|offer| offer.step.rule == rule && offer.gives(result))
    }

    fn offer(&mut self, rule: &str, reversed: bool, kind: OfferKind, text: &str, effect: Effect) {
        self.offers.push(Offer {
            step: self.step(rule, reversed),
            kind,
            description: text.to_owned(),
            effect,
        });
    }

    fn step(&self, rule: &str, reversed: bool) -> Step {
        Step {
            rule: rule.to_owned(),
            reversed,
            position: self.position.clone(),
            argument: None,
        }
    }
}

impl Offer {
    fn gives(&self, text: &str) -> bool {
        matches!(&self.effect, Effect::Gives(result) if result == text)
    }
}
