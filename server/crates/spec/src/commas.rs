//! Splits a list that a user has typed.

pub fn comma_separated(text: &str) -> Vec<&str> {
    separated_by(',', text)
}

/// The parts between the separators that stand in no brackets or quotes, trimmed.
pub fn separated_by(separator: char, text: &str) -> Vec<&str> {
    let (mut depth, mut is_quoted) = (0, false);
    let separates = |character| {
        match character {
            '"' => is_quoted = !is_quoted,
            '(' | '[' | '{' if !is_quoted => depth += 1,
            ')' | ']' | '}' if !is_quoted => depth -= 1,
            _ => {}
        }
        character == separator && depth == 0 && !is_quoted
    };
    text.split(separates).map(str::trim).collect()
}
