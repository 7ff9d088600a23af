//! Makes the labels of two sides meet, and says where they do not.

use procalg_lts::{Alphabets, Labels, Renaming, Translation, label_text};
use procalg_spec::{Code, Outcome, Warning};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::commands::Shell;
use crate::commands::subject::nothing_to_hide;

/// So many labels of a side are named in a sentence.
const TOLD_LABELS: usize = 6;
const TOLD_RENAMINGS: usize = 20;
/// So many of each are in an answer.
const LISTED: usize = 1000;

#[derive(Clone, Debug, Default, clap::Args, Deserialize, JsonSchema)]
#[command(next_help_heading = "Renaming")]
#[serde(rename_all = "camelCase")]
pub struct Renamings {
    /// Rename actions, labels or values on both sides, as OLD=NEW,OLD=NEW; may repeat
    #[arg(long, value_name = "OLD=NEW", allow_hyphen_values = true)]
    #[serde(default)]
    rename: Vec<String>,
    /// The same, on the left only
    #[arg(long, value_name = "OLD=NEW", allow_hyphen_values = true)]
    #[serde(default)]
    rename_left: Vec<String>,
    /// The same, on the right only
    #[arg(long, value_name = "OLD=NEW", allow_hyphen_values = true)]
    #[serde(default)]
    rename_right: Vec<String>,
}

/// The labels that only one side has, after renaming and hiding.
#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct AlphabetDifference {
    only_left: Vec<String>,
    only_right: Vec<String>,
    /// Renamings for the labels that the two sides are likely to mean alike.
    rename_left: Vec<String>,
    /// Only a part of some side was looked at.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    partial: bool,
}

/// What a request does to the labels of each side.
pub(super) struct Plan {
    renamings: [Vec<Renaming>; 2],
    /// So many of the first are for both sides.
    shared: usize,
    hidden: Vec<String>,
}

impl Plan {
    pub(super) fn new(request: &Renamings, hidden: Vec<String>) -> Outcome<Self> {
        let of = |own| Renaming::read_all(request.rename.iter().chain(own));
        Ok(Self {
            renamings: [of(&request.rename_left)?, of(&request.rename_right)?],
            shared: Renaming::read_all(&request.rename)?.len(),
            hidden,
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.hidden.is_empty() && self.renamings.iter().all(Vec::is_empty)
    }

    pub(super) fn translation(&self, side: usize, labels: &Labels) -> Translation {
        Translation::new(self.renamings[side].clone(), &self.hidden, labels)
    }

    /// A warning for each entry that is sure to have no effect.
    pub(super) fn unused(&self, sides: [&Translation; 2], is_whole: [bool; 2]) -> Vec<Warning> {
        let (mut warnings, are_whole) = (Vec::new(), is_whole == [true; 2]);
        for (rank, entry) in self.hidden.iter().enumerate() {
            let is_unused = are_whole && !sides.iter().any(|it| it.has_hidden()[rank]);
            warnings.extend(is_unused.then(|| nothing_to_hide(entry)));
        }
        for (side, name) in [" of the left", " of the right"].into_iter().enumerate() {
            for (rank, renaming) in sides[side].renamings().iter().enumerate() {
                let (is_unused, name) = match rank < self.shared {
                    true => (
                        are_whole && !sides.iter().any(|it| it.has_renamed[rank]),
                        "",
                    ),
                    false => (is_whole[side] && !sides[side].has_renamed[rank], name),
                };
                let message = format!(
                    "`{renaming}` renames nothing, as no label{name} has `{}`",
                    renaming.old()
                );
                warnings.extend(is_unused.then(|| Warning::new(Code::AbsentLabel, message)));
            }
        }
        warnings
    }
}

impl AlphabetDifference {
    /// With the same in words. `None` if there is none.
    pub(super) fn of<S: Shell>(alphabets: Alphabets) -> Option<(Self, Warning)> {
        let sides = alphabets
            .only
            .iter()
            .zip(["left", "right"])
            .filter(|it| !it.0.is_empty());
        let sides = Vec::from_iter(
            sides.map(|(labels, side)| format!("only the {side} has {}", listed(labels))),
        );
        if sides.is_empty() {
            return None;
        }
        let partial = alphabets.is_whole != [true; 2];
        let extent = if partial {
            " as far as they were explored"
        } else {
            ""
        };
        let mut message = format!("the alphabets differ{extent}: {}", sides.join(", and "));
        let renamings = Vec::from_iter(
            alphabets
                .renamings
                .iter()
                .take(LISTED)
                .map(Renaming::to_string),
        );
        if !renamings.is_empty() {
            let told = &renamings[..renamings.len().min(TOLD_RENAMINGS)];
            let is_all = alphabets.unpaired == 0 && told.len() == renamings.len();
            let which = if is_all { "these" } else { "some" };
            let option = S::option_with("rename-left", &told.join(","));
            message += &format!("; if {which} are meant alike, add {option}");
        } else {
            message += &format!(
                "; `{}` renames labels, and `{}` hides them",
                S::option("rename"),
                S::option("tau")
            );
        }
        let [only_left, only_right] = alphabets
            .only
            .map(|it| it.into_iter().take(LISTED).collect());
        let difference = Self {
            only_left,
            only_right,
            rename_left: renamings,
            partial,
        };
        Some((difference, Warning::new(Code::AbsentLabel, message)))
    }
}

fn listed(labels: &[String]) -> String {
    let told = labels
        .iter()
        .take(TOLD_LABELS)
        .map(|it| format!("`{}`", label_text(it)));
    let told = Vec::from_iter(told).join(", ");
    match labels.len().saturating_sub(TOLD_LABELS) {
        0 => told,
        more => format!("{told} and {more} more"),
    }
}
