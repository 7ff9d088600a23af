//! Runs, in words.

/// The labels with commas between; of a long run only its ends.
pub fn run_text(labels: &[String]) -> String {
    const ENDS: usize = 4;
    if labels.len() <= 3 * ENDS {
        return labels.join(", ");
    }
    let (first, last) = (&labels[..ENDS], &labels[labels.len() - ENDS..]);
    format!(
        "{}, …, {} ({} steps)",
        first.join(", "),
        last.join(", "),
        labels.len()
    )
}

/// Such as `after a, b`.
pub fn after(labels: &[String]) -> String {
    if labels.is_empty() {
        return "at the start".to_owned();
    }
    format!("after {}", run_text(labels))
}
