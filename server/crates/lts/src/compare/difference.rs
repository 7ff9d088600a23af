//! Why a relation does not hold.

use procalg_spec::Outcome;

use super::formula_text::{Draft, FormulaText};
use super::joint::Joint;
use super::witness::{Ending, Witness};
use crate::words::after;
use crate::{Budget, LabelId, Step, System};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// Whose run the trace is.
    pub side: Side,
    /// A run that the other side lacks, or after which this side does what the other cannot.
    pub trace: Vec<String>,
    /// The trace leaves out silent steps.
    pub is_weak: bool,
    /// True of the left and false of the right. Absent only if it is too long to print.
    pub formula: Option<FormulaText>,
    /// After the trace, this side can refuse all these labels at once and the other cannot.
    pub refusal: Option<Vec<String>>,
    /// After the trace, this side can do silent steps for ever and the other cannot.
    pub diverges: bool,
    pub explanation: String,
    pub(super) witness: Witness,
}

impl Side {
    pub fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }

    pub(super) fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    /// `deed` completes "the left can".
    pub(super) fn alone_can(self, trace: &[String], deed: &str) -> String {
        let (this, other) = (self.name(), self.other().name());
        let comma = if deed.contains(" and ") || deed.contains(" state ") {
            ","
        } else {
            ""
        };
        format!(
            "{}, the {this} can {deed}{comma} and the {other} cannot",
            after(trace)
        )
    }
}

impl Difference {
    /// A run of the system of [`Self::side`] with the trace. It ends in a state that does what the
    /// other side cannot, or after one round of a silent loop.
    pub fn run(&self, system: &mut dyn System, budget: &Budget) -> Outcome<Vec<Step>> {
        self.witness
            .run(system, budget)?
            .ok_or_else(crate::words::lost_run)
    }

    /// Only `side` has this trace, though the other has all of it but the last step.
    pub(super) fn by_trace(joint: &Joint, side: Side, trace: &[LabelId], is_weak: bool) -> Self {
        let (before, last) = trace.split_at(trace.len().saturating_sub(1));
        let (mut formula, is_negated) = (Draft::default(), side == Side::Right);
        formula.modality(is_negated, |it| it.run(steps(trace, is_weak)));
        formula.syntax(if is_negated { "false" } else { "true" });
        Self {
            side,
            is_weak,
            formula: formula.finish(joint),
            refusal: None,
            diverges: false,
            explanation: side.alone_can(
                &joint.texts(before),
                &format!("do {}", joint.texts(last).concat()),
            ),
            witness: joint.witness(side, trace, is_weak, Ending::Anything),
            trace: joint.trace(trace),
        }
    }

    /// After this weak trace, only the left has a stable state that refuses all these labels.
    pub(super) fn by_refusal(joint: &Joint, trace: &[LabelId], refusal: &[LabelId]) -> Self {
        let deed = match &*joint.texts(refusal) {
            [] => "come to rest".to_owned(),
            [label] => format!("refuse {label}"),
            [first @ .., last] => format!("refuse {} and {last} at once", first.join(", ")),
        };
        let mut state = Draft::default();
        state.syntax("[").label(LabelId::TAU);
        for &label in refusal {
            state.syntax(" || ").label(label);
        }
        state.syntax("]false");
        Self {
            refusal: Some(joint.trace(refusal)),
            ..Self::by_state(
                joint,
                trace,
                (state, Ending::Refusal(refusal.to_vec())),
                &deed,
            )
        }
    }

    pub(super) fn by_divergence(joint: &Joint, trace: &[LabelId]) -> Self {
        let mut state = Draft::default();
        state.syntax("nu X.<").label(LabelId::TAU).syntax(">X");
        Self {
            diverges: true,
            ..Self::by_state(joint, trace, (state, Ending::Divergence), DIVERGE)
        }
    }

    /// For a verdict whose reason outgrew a limit.
    pub(super) fn unexplained(is_weak: bool) -> Self {
        Self {
            side: Side::Left,
            trace: Vec::new(),
            is_weak,
            formula: None,
            refusal: None,
            diverges: false,
            explanation: "the two differ, but the formula that shows it is too long to give"
                .to_owned(),
            witness: Witness::default(),
        }
    }

    fn by_state(
        joint: &Joint,
        trace: &[LabelId],
        (state, ending): (Draft, Ending),
        deed: &str,
    ) -> Self {
        let mut formula = Draft::default();
        formula
            .modality(false, |it| it.run(steps(trace, true).chain([None])))
            .append(state);
        Self {
            side: Side::Left,
            is_weak: true,
            formula: formula.finish(joint),
            refusal: None,
            diverges: false,
            explanation: Side::Left.alone_can(&joint.texts(trace), deed),
            witness: joint.witness(Side::Left, trace, true, ending),
            trace: joint.trace(trace),
        }
    }
}

pub(super) const DIVERGE: &str = "do silent steps for ever";

/// In a weak trace, silent steps may come before each label.
fn steps(trace: &[LabelId], is_weak: bool) -> impl Iterator<Item = Option<LabelId>> {
    trace
        .iter()
        .flat_map(move |&label| is_weak.then_some(None).into_iter().chain([Some(label)]))
}
