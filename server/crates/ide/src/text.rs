//! Lines and layout in plain text.

use procalg_analysis::{Analysis, Place};
use procalg_spec::Source;
use procalg_syntax::{TextRange, TextSize};

pub fn line_start(text: &str, offset: TextSize) -> TextSize {
    let line_break = text[..offset.into()].rfind('\n');
    TextSize::new(line_break.map_or(0, |index| index as u32 + 1))
}

/// Before the line break.
pub fn line_end(text: &str, offset: TextSize) -> TextSize {
    let rest = &text[offset.into()..];
    offset + TextSize::new(rest.find('\n').unwrap_or(rest.len()) as u32)
}

pub fn line_breaks(text: &str) -> usize {
    text.matches('\n').count()
}

/// The white space that puts a new line's text in the column of `offset`.
pub fn indentation_to(text: &str, offset: TextSize) -> String {
    let before = &text[TextRange::new(line_start(text, offset), offset)];
    let blank = |character| if character == '\t' { '\t' } else { ' ' };
    before.chars().map(blank).collect()
}

/// How well a name matches what the user typed: the less the better. `None` unless the typed
/// letters stand in the name in that order.
pub fn mismatch(name: &str, typed: &str) -> Option<u8> {
    let mut letters = name.bytes();
    if !typed
        .bytes()
        .all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)))
    {
        return None;
    }
    if typed.is_empty() || name == typed {
        return Some(0);
    }
    let mut windows = name.as_bytes().windows(typed.len());
    Some(
        match windows.position(|window| window.eq_ignore_ascii_case(typed.as_bytes())) {
            Some(0) if name.starts_with(typed) => 1,
            Some(0) => 2,
            Some(_) => 3,
            None => 4,
        },
    )
}

/// A place as a message gives it: `Name.psf:12`.
pub fn position(db: &Analysis, place: Place) -> String {
    let source = Source {
        path: None,
        text: db.text(place.file).clone(),
    };
    let (line, _) = source.line_and_column(place.range.start().into());
    format!("{}:{line}", db.file_name(place.file))
}
