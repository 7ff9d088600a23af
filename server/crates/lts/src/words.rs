//! Runs, in words.

use procalg_spec::{Code, Failure, brief};

/// Of a long run, so many steps are told at each end.
const ENDS: usize = 4;
/// In characters.
const MAX_LABEL: usize = 200;

/// The labels with commas between; of a long run only its ends.
pub fn run_text(labels: &[String]) -> String {
    let listed =
        |labels: &[String]| Vec::from_iter(labels.iter().map(|it| label_text(it))).join(", ");
    if labels.len() <= 3 * ENDS {
        return listed(labels);
    }
    let (first, last) = (&labels[..ENDS], &labels[labels.len() - ENDS..]);
    format!(
        "{}, …, {} ({} steps)",
        listed(first),
        listed(last),
        labels.len()
    )
}

/// Whether [`run_text`] leaves nothing out.
pub fn is_told_whole(labels: &[String]) -> bool {
    labels.len() <= 3 * ENDS && labels.iter().all(|it| it.chars().count() <= MAX_LABEL)
}

/// The start of a label, short enough for a sentence.
pub fn label_text(label: &str) -> String {
    brief(label, MAX_LABEL)
}

/// Such as `after a, b`.
pub fn after(labels: &[String]) -> String {
    if labels.is_empty() {
        return "at the start".to_owned();
    }
    format!("after {}", run_text(labels))
}

pub(crate) fn lost_run() -> Failure {
    Failure::new(
        Code::Internal,
        "no run of the process ends where its answer says",
    )
}
