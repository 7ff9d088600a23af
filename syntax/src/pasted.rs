//! Characters that come along when text is pasted from a paper, and what to type instead.

use rowan::TextRange;

use crate::{Language, SyntaxError};

/// A character, its name, and its spelling in PSF, μCRL, ACS and XP; `""` where it has none.
const PASTED: &[(char, &str, [&str; 4])] = &[
    ('→', "rightwards arrow", ["->", "->", "", "->"]),
    ('⟶', "long rightwards arrow", ["->", "->", "", "->"]),
    ('↦', "rightwards arrow from bar", ["->", "->", "", "->"]),
    ('←', "leftwards arrow", ["", "", "", "<-"]),
    ('⇒', "rightwards double arrow", ["==>", "", "", ""]),
    ('⟹', "long rightwards double arrow", ["==>", "", "", ""]),
    ('×', "multiplication sign", ["#", "#", "*", ","]),
    ('∥', "parallel to", ["||", "||", "|", ""]),
    ('‖', "double vertical line", ["||", "||", "|", ""]),
    ('∣', "divides", ["|"; 4]),
    ('⌊', "left floor", ["", "||_", "", ""]),
    ('╙', "left merge sign", ["", "||_", "", ""]),
    ('◁', "left-pointing triangle", ["", "<|", "", ""]),
    ('◃', "small left-pointing triangle", ["", "<|", "", ""]),
    ('⊲', "left-pointing triangle", ["", "<|", "", ""]),
    ('▷', "right-pointing triangle", ["", "|>", "", ""]),
    ('▹', "small right-pointing triangle", ["", "|>", "", ""]),
    ('⊳', "right-pointing triangle", ["", "|>", "", ""]),
    ('≪', "much less-than", ["", "<<", "", ""]),
    ('δ', "Greek letter delta", ["delta", "delta", "STOP", ""]),
    ('𝛿', "mathematical delta", ["delta", "delta", "STOP", ""]),
    ('𝜏', "mathematical tau", ["skip", "tau", "tau", "skip"]),
    (
        '𝜕',
        "mathematical partial differential",
        ["encaps", "encap", "", ""],
    ),
    ('ρ', "Greek letter rho", ["", "rename", "", ""]),
    ('∅', "empty set", [""; 4]),
    ('τ', "Greek letter tau", ["skip", "tau", "tau", "skip"]),
    ('∂', "partial differential", ["encaps", "encap", "", ""]),
    ('Σ', "Greek letter sigma", ["sum", "sum", "", "alt"]),
    ('∑', "summation sign", ["sum", "sum", "", "alt"]),
    ('·', "middle dot", [".", ".", ";", "."]),
    ('⋅', "dot operator", [".", ".", ";", "."]),
    ('∈', "element of", ["in", ":", "isin", ":"]),
    ('∪', "union", ["+", "", "", ""]),
    ('∩', "intersection", [".", "", "", ""]),
    ('∖', "set minus", ["\\", "", "\\", ""]),
    ('∗', "asterisk operator", ["*", "", "*", ""]),
    ('≠', "not equal to", ["", "", "<>", ""]),
    ('≤', "less-than or equal to", ["", "", "=<", ""]),
    ('≥', "greater-than or equal to", ["", "", ">=", ""]),
    ('≔', "colon equals", ["=", "=", ":=", "="]),
    ('∧', "logical and", ["", "", "and", ""]),
    ('∨', "logical or", ["", "", "or", ""]),
    ('¬', "not sign", ["", "", "not", ""]),
    ('⟨', "left angle bracket", ["", "", "", "<"]),
    ('⟩', "right angle bracket", ["", "", "", ">"]),
    ('−', "minus sign", ["-"; 4]),
    ('–', "en dash", ["-"; 4]),
    ('—', "em dash", ["-"; 4]),
    ('‐', "typographic hyphen", ["-"; 4]),
    ('‑', "non-breaking hyphen", ["-"; 4]),
    ('‘', "left curly quote", ["'", "'", "'", ""]),
    ('’', "right curly quote", ["'", "'", "'", ""]),
    ('′', "prime", ["'", "'", "'", ""]),
    ('“', "left curly double quote", ["", "", "\"", ""]),
    ('”', "right curly double quote", ["", "", "\"", ""]),
    ('ﬀ', "ligature", ["ff"; 4]),
    ('ﬁ', "ligature", ["fi"; 4]),
    ('ﬂ', "ligature", ["fl"; 4]),
];

/// A file in Windows-1252 is read as Latin-1, which has control characters in place of these.
fn as_on_windows(character: char) -> char {
    match character {
        '\u{91}' => '‘',
        '\u{92}' => '’',
        '\u{93}' => '“',
        '\u{94}' => '”',
        '\u{96}' => '–',
        '\u{97}' => '—',
        other => other,
    }
}

/// Typesetting makes one of these from `--`.
pub(crate) fn is_long_dash(character: char) -> bool {
    matches!(as_on_windows(character), '–' | '—')
}

fn entry(character: char) -> Option<&'static (char, &'static str, [&'static str; 4])> {
    let character = as_on_windows(character);
    PASTED.iter().find(|entry| entry.0 == character)
}

/// How `language` writes a pasted character.
pub(crate) fn spelling(language: Language, character: char) -> Option<&'static str> {
    let spelling = entry(character)?.2[language as usize];
    (!spelling.is_empty()).then_some(spelling)
}

/// How `language` writes the pasted symbol that starts `text`, and the length of that symbol.
pub(crate) fn symbol(language: Language, text: &str) -> Option<(&'static str, usize)> {
    let first = text.chars().next()?;
    let (spelling, length) = (spelling(language, first)?, first.len_utf8());
    let after = &text[length..];
    Some(match (language, spelling) {
        // With arguments, it is the operator that makes steps silent.
        (Language::Psf, "skip") | (Language::Mcrl, "tau") if after.starts_with('(') => {
            ("hide", length)
        }
        (_, "||_") if after.starts_with(first) => (spelling, 2 * length),
        _ => (spelling, length),
    })
}

pub(crate) fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}'
    )
}

/// Names a character for a message: "`→` (U+2192, rightwards arrow)".
pub(crate) fn describe(character: char) -> String {
    let character = as_on_windows(character);
    let code = character as u32;
    match entry(character) {
        Some((_, name, _)) => format!("`{character}` (U+{code:04X}, {name})"),
        None if character.is_ascii_graphic() => format!("`{character}`"),
        None if character.is_control() || is_invisible(character) => {
            format!("the invisible character U+{code:04X}")
        }
        None => format!("`{character}` (U+{code:04X})"),
    }
}

/// The error for a token whose text is `written`, where the language wants `plain`.
pub(crate) fn error(
    language: Language,
    range: TextRange,
    written: &str,
    plain: &str,
) -> SyntaxError {
    let character = written.chars().find(|character| !character.is_ascii());
    let character = describe(character.unwrap_or_default());
    let message = match plain.trim() {
        "" => format!("{character} is not {}; remove it", language.name()),
        plain => format!("{character} is not {}; write `{plain}`", language.name()),
    };
    SyntaxError::new(range, message).replacing(plain)
}
