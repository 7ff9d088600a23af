//! Why a relation does not hold.

use crate::formula::spelling;
use crate::words::after;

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
    pub formula: Option<String>,
    /// After the trace, this side can refuse all these labels at once and the other cannot.
    pub refusal: Option<Vec<String>>,
    /// After the trace, this side can do silent steps for ever and the other cannot.
    pub diverges: bool,
    pub explanation: String,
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
    /// Only `side` has this trace, though the other has all of it but the last step.
    pub(super) fn by_trace(side: Side, trace: Vec<String>, is_weak: bool) -> Self {
        let (before, last) = trace.split_at(trace.len().saturating_sub(1));
        let run = regular_formula(&trace, is_weak).join(".");
        Self {
            side,
            is_weak,
            formula: Some(match side {
                Side::Left => format!("<{run}>true"),
                Side::Right => format!("[{run}]false"),
            }),
            refusal: None,
            diverges: false,
            explanation: side.alone_can(before, &format!("do {}", last.concat())),
            trace,
        }
    }

    /// After this weak trace, only the left has a stable state that refuses all these labels.
    pub(super) fn by_refusal(trace: Vec<String>, refusal: Vec<String>) -> Self {
        let deed = match &*refusal {
            [] => "come to rest".to_owned(),
            [label] => format!("refuse {label}"),
            [first @ .., last] => format!("refuse {} and {last} at once", first.join(", ")),
        };
        let refused = refusal
            .iter()
            .map(|label| format!(" || {}", spelling(label)));
        let state = format!("[tau{}]false", refused.collect::<String>());
        Self {
            refusal: Some(refusal),
            ..Self::by_state(trace, &state, &deed)
        }
    }

    pub(super) fn by_divergence(trace: Vec<String>) -> Self {
        Self {
            diverges: true,
            ..Self::by_state(trace, "nu X.<tau>X", DIVERGE)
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
        }
    }

    fn by_state(trace: Vec<String>, formula: &str, deed: &str) -> Self {
        let mut run = regular_formula(&trace, true);
        run.push("tau*".to_owned());
        Self {
            side: Side::Left,
            is_weak: true,
            formula: Some(format!("<{}>{formula}", run.join("."))),
            refusal: None,
            diverges: false,
            explanation: Side::Left.alone_can(&trace, deed),
            trace,
        }
    }
}

pub(super) const DIVERGE: &str = "do silent steps for ever";

fn regular_formula(trace: &[String], is_weak: bool) -> Vec<String> {
    let silence = if is_weak { "tau*." } else { "" };
    trace
        .iter()
        .map(|label| format!("{silence}{}", spelling(label)))
        .collect()
}
