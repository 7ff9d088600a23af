//! Pieces of messages that keep them short, whatever the input.

use std::collections::HashSet;

/// The text on one line, cut after `limit` characters.
pub fn brief(text: &str, limit: usize) -> String {
    let mut characters = text.trim().chars().peekable();
    let mut line = String::new();
    for _ in 0..limit {
        match characters.next() {
            None => break,
            Some(space) if space.is_whitespace() => {
                while characters.next_if(|it| it.is_whitespace()).is_some() {}
                line.push(' ');
            }
            Some(character) => line.push(character),
        }
    }
    line.extend(characters.next().map(|_| '…'));
    line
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
