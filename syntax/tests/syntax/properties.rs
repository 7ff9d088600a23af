//! What holds of any text, tried on seeded random ones.

use procalg_syntax::{
    FragmentContext, FragmentKind, Language, SyntaxKind, TextSize, assertions, format, parse,
    parse_fragment, tokenize,
};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::sample;

fn config() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1995),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn language() -> impl Strategy<Value = Language> {
    select(Vec::from_iter(Language::written()))
}

fn tokens(language: Language, text: &str) -> Vec<(SyntaxKind, &str)> {
    tokenize(language, text)
        .into_iter()
        .map(|(kind, range)| (kind, &text[range]))
        .collect()
}

/// The tokens and comments, without white space.
fn content(language: Language, text: &str) -> Vec<&str> {
    let tokens = tokens(language, text).into_iter();
    tokens
        .map(|(_, text)| text.trim())
        .filter(|text| !text.is_empty())
        .collect()
}

fn check_any_text(language: Language, text: &str) {
    let file = parse(language, text);
    assert_eq!(file.syntax().to_string(), text);
    for error in &file.errors {
        assert!(
            text.get(std::ops::Range::<usize>::from(error.range))
                .is_some()
        );
    }
    assert!(
        assertions(&file)
            .iter()
            .all(|it| it.range.end() <= TextSize::of(text))
    );
    match format(&file) {
        Some(formatted) => check_formatted(language, text, &formatted),
        None => assert_ne!(file.errors, [], "{text}"),
    }
    let context = FragmentContext {
        file: Some(&file),
        ..FragmentContext::default()
    };
    for kind in [
        FragmentKind::Terms,
        FragmentKind::Process,
        FragmentKind::Label,
    ] {
        assert_eq!(
            parse_fragment(language, kind, text, &context)
                .syntax()
                .to_string(),
            text
        );
    }
}

fn check_formatted(language: Language, text: &str, formatted: &str) {
    assert_eq!(content(language, formatted), content(language, text));
    let again = format(&parse(language, formatted)).unwrap_or_default();
    let changed = formatted.lines().zip(again.lines()).find(|(a, b)| a != b);
    assert!(again == formatted, "{changed:#?} in\n{formatted}");
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_characters_are_given_back(language in language(), text in "(\\PC|[ -~\n\r\t]|[→δ’“\u{200b}\u{feff}]){0,60}") {
        check_any_text(language, &text);
    }

    #[test]
    fn any_series_of_tokens_is_given_back(language in language(), picks in prop::collection::vec(any::<Index>(), 0..80)) {
        let all = tokens(language, sample(language));
        let text: String = picks.iter().map(|pick| pick.get(&all).1).collect();
        check_any_text(language, &text);
    }

    #[test]
    fn an_edited_file_is_given_back(
        language in language(),
        edits in prop::collection::vec(any::<(Index, Option<Index>)>(), 1..5),
    ) {
        let mut tokens = tokens(language, sample(language));
        for (place, replacement) in edits {
            let place = place.index(tokens.len());
            tokens[place].1 = replacement.map_or("", |it| it.get(&tokens).1);
        }
        check_any_text(language, &tokens.iter().map(|token| token.1).collect::<String>());
    }

    /// `#` stands for a comment, and `w` makes a name so long that lines must be broken.
    #[test]
    fn any_layout_is_formatted_for_good(
        language in language(),
        changes in prop::collection::vec(
            (any::<Index>(), select(vec![" ", "\t  ", "\n", "\n\n\n   ", " #\n", "\n#\n", "\n    #\n\n  ", " #\n #\n", "w"])),
            0..60,
        ),
    ) {
        let tokens = tokens(language, sample(language));
        let mut texts: Vec<String> = tokens.iter().map(|token| token.1.to_owned()).collect();
        for (place, change) in changes {
            let place = place.index(tokens.len());
            let comment = format!("{} note", language.comment_marker());
            match (tokens[place], change) {
                ((SyntaxKind::IDENT, name), "w") if language != Language::Acs && !["by", "bound", "renamed", "interrupt", "prio"].contains(&name) => {
                    texts[place].insert_str(0, &"w".repeat(30));
                }
                ((SyntaxKind::COMMENT, _), _) | (_, "w") => {}
                _ => texts[place] += &change.replace('#', &comment),
            }
        }
        let text = texts.concat();
        let file = parse(language, &text);
        prop_assert_eq!(&file.errors, &[], "{}", text);
        check_formatted(language, &text, &format(&file).unwrap_or_default());
    }
}

#[test]
fn every_start_of_a_file_is_given_back() {
    for language in Language::written() {
        let text = sample(language);
        for (_, range) in tokenize(language, text) {
            let start = &text[..range.end().into()];
            assert_eq!(parse(language, start).syntax().to_string(), start);
        }
    }
}
