//! What an answer rests on, and what it should be read with.

use procalg_spec::Warning;
use schemars::JsonSchema;
use serde::Serialize;

use super::Shell;

/// The keys that an answer about a state space has for it.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
#[schemars(description = "")]
pub struct Caveats {
    /// The entries of the request's values that some step was filled from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<String>,
    pub warnings: Vec<String>,
}

/// The same, before a shell has worded it.
#[derive(Default)]
pub(super) struct Gathered {
    pub values: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Gathered {
    pub fn add(&mut self, other: Self) {
        self.values.extend(other.values);
        self.warnings.extend(other.warnings);
    }

    /// What two sides have in common is told once.
    pub fn worded(self, shell: &impl Shell) -> Caveats {
        let distinct = |all: Vec<String>| Vec::from_iter(indexmap::IndexSet::<_>::from_iter(all));
        Caveats {
            values: distinct(self.values),
            warnings: distinct(shell.warning_texts(&self.warnings)),
        }
    }
}

impl Caveats {
    /// Such as "with only the values `Nat=0`".
    pub fn proviso(&self) -> Option<String> {
        let quoted: Vec<String> = self.values.iter().map(|it| format!("`{it}`")).collect();
        (!quoted.is_empty()).then(|| format!("with only the values {}", quoted.join(" and ")))
    }

    /// The sentence of an answer, from what was found.
    pub(super) fn sentence(&self, finding: String) -> String {
        match self.proviso() {
            Some(proviso) => format!("{finding} ({proviso})"),
            None => finding,
        }
    }
}
