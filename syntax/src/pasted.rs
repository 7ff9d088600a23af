//! Characters that come along when text is pasted from a paper, and what to type instead.

use rowan::TextRange;

use crate::{Language, SyntaxError};
use Sign::*;
use Spelling::{Always, Of};

/// What a symbol of mathematics means. Each language says how it writes that, if at all.
#[derive(Clone, Copy)]
pub(crate) enum Sign {
    Arrow,
    LeftArrow,
    Implies,
    Times,
    Merge,
    LeftMerge,
    LeftTriangle,
    RightTriangle,
    Before,
    Deadlock,
    Silent,
    Encapsulation,
    Renaming,
    EmptySet,
    Sum,
    Sequence,
    Element,
    Union,
    Intersection,
    Difference,
    Star,
    Unequal,
    AtMost,
    AtLeast,
    Defines,
    And,
    Or,
    Not,
    LeftAngle,
    RightAngle,
    Quote,
    DoubleQuote,
    Hiding,
}

enum Spelling {
    Of(Sign),
    /// The same in every language.
    Always(&'static str),
}

/// A character, its name, and what to type.
const PASTED: &[(char, &str, Spelling)] = &[
    ('→', "rightwards arrow", Of(Arrow)),
    ('⟶', "long rightwards arrow", Of(Arrow)),
    ('↦', "rightwards arrow from bar", Of(Arrow)),
    ('←', "leftwards arrow", Of(LeftArrow)),
    ('⇒', "rightwards double arrow", Of(Implies)),
    ('⟹', "long rightwards double arrow", Of(Implies)),
    ('×', "multiplication sign", Of(Times)),
    ('∥', "parallel to", Of(Merge)),
    ('‖', "double vertical line", Of(Merge)),
    ('∣', "divides", Always("|")),
    ('⌊', "left floor", Of(LeftMerge)),
    ('╙', "left merge sign", Of(LeftMerge)),
    ('◁', "left-pointing triangle", Of(LeftTriangle)),
    ('◃', "small left-pointing triangle", Of(LeftTriangle)),
    ('⊲', "left-pointing triangle", Of(LeftTriangle)),
    ('▷', "right-pointing triangle", Of(RightTriangle)),
    ('▹', "small right-pointing triangle", Of(RightTriangle)),
    ('⊳', "right-pointing triangle", Of(RightTriangle)),
    ('≪', "much less-than", Of(Before)),
    ('δ', "Greek letter delta", Of(Deadlock)),
    ('𝛿', "mathematical delta", Of(Deadlock)),
    ('𝜏', "mathematical tau", Of(Silent)),
    ('𝜕', "mathematical partial differential", Of(Encapsulation)),
    ('ρ', "Greek letter rho", Of(Renaming)),
    ('∅', "empty set", Of(EmptySet)),
    ('τ', "Greek letter tau", Of(Silent)),
    ('∂', "partial differential", Of(Encapsulation)),
    ('Σ', "Greek letter sigma", Of(Sum)),
    ('∑', "summation sign", Of(Sum)),
    ('·', "middle dot", Of(Sequence)),
    ('⋅', "dot operator", Of(Sequence)),
    ('∈', "element of", Of(Element)),
    ('∪', "union", Of(Union)),
    ('∩', "intersection", Of(Intersection)),
    ('∖', "set minus", Of(Difference)),
    ('∗', "asterisk operator", Of(Star)),
    ('≠', "not equal to", Of(Unequal)),
    ('≤', "less-than or equal to", Of(AtMost)),
    ('≥', "greater-than or equal to", Of(AtLeast)),
    ('≔', "colon equals", Of(Defines)),
    ('∧', "logical and", Of(And)),
    ('∨', "logical or", Of(Or)),
    ('¬', "not sign", Of(Not)),
    ('⟨', "left angle bracket", Of(LeftAngle)),
    ('⟩', "right angle bracket", Of(RightAngle)),
    ('−', "minus sign", Always("-")),
    ('–', "en dash", Always("-")),
    ('—', "em dash", Always("-")),
    ('‐', "typographic hyphen", Always("-")),
    ('‑', "non-breaking hyphen", Always("-")),
    ('‘', "left curly quote", Of(Quote)),
    ('’', "right curly quote", Of(Quote)),
    ('′', "prime", Of(Quote)),
    ('“', "left curly double quote", Of(DoubleQuote)),
    ('”', "right curly double quote", Of(DoubleQuote)),
    ('ﬀ', "ligature", Always("ff")),
    ('ﬁ', "ligature", Always("fi")),
    ('ﬂ', "ligature", Always("fl")),
];

/// Typesetting makes one of these from `--`.
pub(crate) fn is_long_dash(character: char) -> bool {
    matches!(character, '–' | '—')
}

fn entry(character: char) -> Option<&'static (char, &'static str, Spelling)> {
    PASTED.iter().find(|entry| entry.0 == character)
}

/// How `language` writes a pasted character.
pub(crate) fn spelling(language: Language, character: char) -> Option<&'static str> {
    match entry(character)?.2 {
        Of(sign) => language.spelling(sign),
        Always(text) => Some(text),
    }
}

/// How `language` writes the pasted symbol that starts `text`, and the length of that symbol.
pub(crate) fn symbol(language: Language, text: &str) -> Option<(&'static str, usize)> {
    let first = text.chars().next()?;
    let (spelling, length) = (spelling(language, first)?, first.len_utf8());
    let after = &text[length..];
    Some(match entry(first)?.2 {
        // With arguments, it is the operator that makes steps silent.
        Of(Silent) if after.starts_with('(') => {
            (language.spelling(Hiding).unwrap_or(spelling), length)
        }
        Of(LeftMerge) if after.starts_with(first) => (spelling, 2 * length),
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
