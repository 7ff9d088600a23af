//! Pieces of messages that keep them short, whatever the input.

use std::collections::HashSet;

/// The text on one line, cut after `limit` characters.
pub fn brief(text: &str, limit: usize) -> String {
    let words: Vec<_> = text.split_whitespace().take(limit).collect();
    let line = words.join(" ");
    match line.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

/// `a, b or c`, without repetitions and cut short after a few.
pub fn listed(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    const SHOWN: usize = 5;
    let mut seen = HashSet::new();
    let mut items = Vec::from_iter(items);
    items.retain(|item| seen.insert(item.clone()));
    if items.len() > SHOWN {
        let rest = items.split_off(SHOWN - 1).len();
        items.push(format!("{rest} more"));
    }
    match items.pop() {
        Some(last) if items.is_empty() => last,
        Some(last) => format!("{} {conjunction} {last}", items.join(", ")),
        None => String::new(),
    }
}
