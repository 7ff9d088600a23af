//! How lines are indented while they are typed.

use procalg_syntax::Language::{self, *};
use procalg_syntax::{TextSize, indent_edits, parse};

use crate::sample;

/// `$0` marks the cursor.
fn indented(language: Language, marked: &str) -> String {
    let offset = TextSize::new(marked.find("$0").unwrap() as u32);
    let mut text = marked.replace("$0", "");
    let edits = indent_edits(&parse(language, &text), &text, offset);
    for (range, blank) in edits.into_iter().rev() {
        assert_eq!(text[range].trim(), "");
        text.replace_range(std::ops::Range::<usize>::from(range), &blank);
    }
    text
}

#[test]
fn typing_line_by_line_gives_the_layout_of_the_formatter() {
    for language in Language::written() {
        let is_code = |line: &&str| !line.trim().starts_with(language.comment_marker());
        let lines = Vec::from_iter(sample(language).lines().filter(is_code));
        let mut text = String::new();
        for line in &lines {
            text = indented(language, &format!("{text}{}\n$0", line.trim()));
        }
        assert_eq!(text.trim_end(), lines.join("\n").trim_end());
    }
}

#[test]
fn a_new_line_starts_where_its_first_word_will_stand() {
    let definitions = "process module M\nbegin\n  definitions\n";
    for (before, column, after) in [
        ("data module M".to_owned(), 0, ""),
        ("data module M\nbegin".to_owned(), 2, "\nend M"),
        ("data module M\nbegin\n  exports".to_owned(), 4, ""),
        ("data module M\nbegin\nend M".to_owned(), 0, ""),
        (format!("{definitions}    P = a"), 4, "\nend M"),
        (format!("{definitions}    P ="), 6, "\n    Q = b\nend M"),
        (format!("{definitions}    P =\n        a"), 6, "\n      + b"),
        (format!("{definitions}    P =\n      sum(d in D,"), 8, ")"),
    ] {
        assert_eq!(
            indented(Psf, &format!("{before}\n$0{after}")),
            format!("{before}\n{}{after}", " ".repeat(column))
        );
    }
}

#[test]
fn lines_that_the_editor_has_missed_are_caught_up_with() {
    assert_eq!(
        indented(Psf, "data module M\nbegin\nsorts\nS\n$0"),
        "data module M\nbegin\n  sorts\n    S\n    "
    );
}

#[test]
fn a_layout_of_ones_own_is_left_alone() {
    let text = "data module M\nbegin\n\tsorts\n\t\tS\n\tfunctions\n\t\tc : -> S\n\t\t";
    assert_eq!(indented(Psf, &format!("{text}$0")), text);
}

#[test]
fn only_white_space_changes_wherever_a_text_is_cut() {
    for language in Language::written() {
        let text = sample(language);
        for (cut, _) in text.match_indices([' ', '(', ')']) {
            let resumed = text.floor_char_boundary(cut + cut % 7);
            let (before, after) = (&text[..cut], &text[resumed..]);
            let result = indented(language, &format!("{before}\n$0{after}"));
            let words = before.split_whitespace().chain(after.split_whitespace());
            assert!(result.split_whitespace().eq(words));
        }
    }
}
