//! Numbers and lists as they stand in a sentence.

/// Such as `1 state` and `12,345 states`.
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", indicatif::HumanCount(count as u64))
}
