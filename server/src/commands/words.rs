//! Numbers and lists as they stand in a sentence.

/// Such as `1 state` and `12,345 states`.
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", indicatif::HumanCount(count as u64))
}

/// The labels of a run. Of a long one, only the two ends.
pub fn run_text(labels: &[String]) -> String {
    const ENDS: usize = 4;
    if labels.len() <= 3 * ENDS {
        return labels.join(", ");
    }
    let (first, last) = (&labels[..ENDS], &labels[labels.len() - ENDS..]);
    let length = counted(labels.len(), "step");
    format!("{}, …, {} ({length})", first.join(", "), last.join(", "))
}

/// Such as `after a, b`.
pub fn after(labels: &[String]) -> String {
    if labels.is_empty() {
        return "at the start".to_owned();
    }
    format!("after {}", run_text(labels))
}
