//! Text for a terminal or a picture, where a control character would be obeyed and not shown.

use std::borrow::Cow;

/// The text with a sign such as `␛` for each control character, but for tabs and line ends.
pub fn visible(text: &str) -> Cow<'_, str> {
    replaced(text, |character, rest| {
        matches!(character, '\t' | '\n') || rest.starts_with("\r\n")
    })
}

/// As [`visible`], with signs for tabs and line ends too.
pub fn visible_line(text: &str) -> Cow<'_, str> {
    replaced(text, |_, _| false)
}

/// Control characters, those that reorder the text around them, and those that XML forbids.
pub fn is_unshowable(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}'
        )
}

/// `is_kept` is given a character, and the text from there on.
fn replaced(text: &str, is_kept: impl Fn(char, &str) -> bool) -> Cow<'_, str> {
    let (mut shown, mut copied) = (String::new(), 0);
    for (offset, character) in text.char_indices() {
        if is_unshowable(character) && !is_kept(character, &text[offset..]) {
            shown.push_str(&text[copied..offset]);
            shown.push(sign(character));
            copied = offset + character.len_utf8();
        }
    }
    match copied {
        0 => text.into(),
        _ => (shown + &text[copied..]).into(),
    }
}

fn sign(character: char) -> char {
    const PICTURES: u32 = '␀' as u32;
    let picture = match character {
        '\0'..='\x1f' => char::from_u32(PICTURES + u32::from(character)),
        '\x7f' => Some('␡'),
        _ => None,
    };
    picture.unwrap_or(char::REPLACEMENT_CHARACTER)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_control_character_gets_one_sign() {
        let text = "é\x1b[2J\r\x7f\u{9b}\u{202e}\tb\r\n";
        assert_eq!(visible(text), "é␛[2J␍␡��\tb\r\n");
        assert_eq!(visible_line(text), "é␛[2J␍␡��␉b␍␊");
    }
}
