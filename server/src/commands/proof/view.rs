//! A proof, and the steps that apply to a part of it, as editors draw them.

use procalg_proof::{Effect, LineLabel, Offer, OfferKind, Subterm};
use schemars::JsonSchema;
use serde::Serialize;

use super::Session;

#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct View {
    pub claim: Option<String>,
    pub proved: bool,
    /// The claim, or else what the first sequence has shown.
    #[serde(skip_serializing_if = "Option::is_none")]
    suggested_claim: Option<SuggestedClaim>,
    /// The file that the proof was last loaded from or saved to.
    #[serde(skip_serializing_if = "Option::is_none")]
    proof_file: Option<String>,
    /// It has changed since then, or since its start.
    unsaved: bool,
    current: String,
    pub can_undo: bool,
    can_redo: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    sequences: Vec<Sequence>,
    /// The processes that folding has named.
    definitions: Vec<Definition>,
    /// The starts of the sequences that those still lack.
    pending: Vec<String>,
    pub goal: Option<Goal>,
}

/// `start` and `end` are those of the right side, in UTF-16 units.
#[derive(Debug, Serialize, JsonSchema)]
struct SuggestedClaim {
    text: String,
    start: usize,
    end: usize,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
struct Sequence {
    label: String,
    start: String,
    lines: Vec<Line>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
struct Line {
    label: String,
    text: String,
    rule: String,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
struct Definition {
    name: String,
    text: String,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Goal {
    pub text: String,
    tree: Tree,
}

/// `start` and `end` count UTF-16 units of the goal's text.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Subterm")]
struct Tree {
    position: String,
    start: usize,
    end: usize,
    children: Vec<Tree>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Options {
    subterm: String,
    pub options: Vec<Choice>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "ProofOption")]
pub struct Choice {
    pub rule: String,
    pub reversed: bool,
    kind: &'static str,
    pub title: String,
    pub description: String,
    pub result: Option<String>,
    pub argument: Option<Question>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Question {
    prompt: String,
    suggestion: String,
}

impl View {
    pub(super) fn of(session: &Session) -> Self {
        let (proof, outline) = (&session.proof, session.proof.outline());
        let unsaved = session.saved.as_ref() != Some(&outline);
        let mut sequences: Vec<Sequence> = Vec::new();
        for line in outline.lines {
            let (label, text) = (line.label.to_string(), line.text);
            match line.step {
                Some(step) => sequences[line.label.sequence].lines.push(Line {
                    label,
                    text,
                    rule: step.to_string(),
                }),
                None => sequences.push(Sequence {
                    label,
                    start: text,
                    lines: Vec::new(),
                }),
            }
        }
        let suggested = outline.claim.clone().or_else(|| proof.first_result());
        Self {
            suggested_claim: suggested.and_then(SuggestedClaim::of),
            claim: outline.claim,
            proved: outline.is_proved,
            current: LineLabel::start_of(proof.current_sequence()).to_string(),
            can_undo: proof.can_undo(),
            can_redo: proof.can_redo(),
            proof_file: session
                .file
                .as_ref()
                .map(|it| it.path.display().to_string()),
            unsaved,
            message: session.message.clone(),
            sequences,
            pending: outline
                .names
                .iter()
                .filter_map(|name| name.pending_start.clone())
                .collect(),
            definitions: outline
                .names
                .into_iter()
                .map(|name| Definition {
                    name: name.head,
                    text: name.body,
                })
                .collect(),
            goal: proof.goal().ok().map(|goal| Goal {
                tree: Tree::of(&goal.whole, &goal.text),
                text: goal.text,
            }),
        }
    }

    pub fn steps(&self) -> usize {
        self.sequences
            .iter()
            .map(|sequence| sequence.lines.len())
            .sum()
    }
}

impl SuggestedClaim {
    fn of(text: String) -> Option<Self> {
        let right = procalg_proof::right_side(&text)?;
        let [start, end] = [right.start, right.end].map(|it| text[..it].encode_utf16().count());
        Some(Self { text, start, end })
    }
}

impl Tree {
    fn of(subterm: &Subterm, text: &str) -> Self {
        let is_ascii = text.is_ascii();
        Self::with_units(subterm, &|offset| {
            if is_ascii {
                offset
            } else {
                text[..offset].encode_utf16().count()
            }
        })
    }

    fn with_units(subterm: &Subterm, units: &impl Fn(usize) -> usize) -> Self {
        Self {
            position: subterm.position.to_string(),
            start: units(subterm.range.start),
            end: units(subterm.range.end),
            children: subterm
                .operands
                .iter()
                .map(|operand| Self::with_units(operand, units))
                .collect(),
        }
    }
}

impl From<procalg_proof::Options> for Options {
    fn from(options: procalg_proof::Options) -> Self {
        Self {
            subterm: options.subterm,
            options: options.offers.into_iter().map(Choice::from).collect(),
        }
    }
}

impl From<Offer> for Choice {
    fn from(
        Offer {
            step,
            kind,
            description,
            effect,
        }: Offer,
    ) -> Self {
        let (result, argument) = match effect {
            Effect::Gives(result) => (Some(result), None),
            Effect::Asks { prompt, suggestion } => (None, Some(Question { prompt, suggestion })),
        };
        let kind = match kind {
            OfferKind::Tactic => "tactic",
            OfferKind::Axiom => "axiom",
            OfferKind::Law => "law",
            OfferKind::Lemma => "lemma",
        };
        let title = if step.reversed {
            format!("{} reversed", step.rule)
        } else {
            step.rule.clone()
        };
        Self {
            rule: step.rule,
            reversed: step.reversed,
            kind,
            title,
            description,
            result,
            argument,
        }
    }
}
