//! How the operators of formulas group, and that their trees hold every byte.

use procalg_syntax::Language::*;
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{
    FormulaContext, Language, Parse, QuestionKind, SyntaxNode, parse_formula, parse_question,
};

const SAMPLE: &str = "map f: Nat -> Nat; % of the form
    form nu X(n: Nat = f(0), g: D # D -> Bool = lambda x: D, y: D. x == y) .
      forall d, e: D . [true*.(a(d, _)|b || tau(c) && !val(n > 0))+ + \"q\"] (at(P(d)) => X(n + 1, g));
    act b;";

fn parse(kind: QuestionKind, text: &str, language: Option<Language>) -> Parse {
    let context = FormulaContext {
        language,
        is_qualified: None,
        has_action: &|_| false,
    };
    parse_formula(kind, text, &context)
}

fn grouped(node: &SyntaxNode) -> String {
    let parts = node
        .children_with_tokens()
        .map(|part| match part.as_node() {
            Some(node) => grouped(node),
            None => part.to_string(),
        });
    let text: String = parts.collect();
    match node.kind() {
        INFIX | PREFIX | SEQUENCE | CHOICE | REPETITION | QUANTIFIED | FIXPOINT => {
            format!("‹{text}›")
        }
        _ => text,
    }
}

#[test]
fn operators_group_as_in_mcrl2() {
    for expected in [
        "‹forall d: D. ‹‹[a]X› => ‹‹Y && Z› || true›››",
        "‹‹X && ‹exists d: D. ‹Y && Z››› || Z›",
        "‹‹X || ‹exists d: D. ‹‹Y && Z› || Z››› => Z›",
        "‹‹[a]‹forall d: D. ‹mu X. ‹<b>X›››› && Y›",
        "‹‹!‹mu X(n: Nat = 0). X(n)›› && Y›",
        "‹<‹‹‹!‹exists d: D. a›› || b› . ‹exists d: D. ‹a || b›››>true›",
        "‹<‹‹exists d: D. ‹a(d) && val(d)›› . b›>true›",
        "‹<‹‹‹forall d: D. ‹!a(d)››*› + ‹‹b+› . c››>true›",
        "‹<‹‹‹!a|b› || c›*›>true›",
    ] {
        let parse = parse_question(QuestionKind::Formula, &expected.replace(['‹', '›'], ""));
        assert_eq!(parse.errors, [], "{expected}");
        assert_eq!(grouped(&parse.syntax()), expected);
    }
}

#[test]
fn without_data_a_fixpoint_ends_early_only_in_mcrl2() {
    let grouping =
        |language| grouped(&parse(QuestionKind::Formula, "[a] mu X. X && true", language).syntax());
    assert_eq!(grouping(Some(Mcrl2)), "‹‹[a] ‹mu X. X›› && true›");
    assert_eq!(grouping(Some(Mcrl)), "‹[a] ‹mu X. ‹X && true›››");
    assert_eq!(grouping(None), grouping(Some(Mcrl)));
}

#[test]
fn data_gets_the_tree_of_its_language() {
    let parse = parse(QuestionKind::Formula, SAMPLE, Some(Mcrl2));
    assert_eq!(parse.errors, []);
    let texts = |kind| {
        Vec::from_iter(
            parse
                .syntax()
                .descendants()
                .filter(|it| it.kind() == kind)
                .map(|it| it.to_string()),
        )
    };
    assert_eq!(texts(SECTION), ["map f: Nat -> Nat;", "act b;"]);
    assert_eq!(texts(INITIAL), ["f(0)", "lambda x: D, y: D. x == y"]);
    assert_eq!(texts(FUNCTION_SORT), ["Nat -> Nat", "D # D -> Bool"]);
}

#[test]
fn a_percent_sign_is_a_comment_in_data_unless_it_is_an_operator() {
    let errors = |text, language| parse(QuestionKind::Formula, text, language).errors.len();
    assert_eq!(errors("<a(x % not )\n)>true", Some(Mcrl)), 0);
    assert_eq!(errors("<a(x % y)>true", Some(Psf)), 0);
    assert_eq!(errors("<a(50%)>true", None), 0);
}

#[test]
fn a_formula_with_a_piece_left_out_keeps_every_byte() {
    for start in 0..SAMPLE.len() {
        for text in [
            SAMPLE[..start].to_owned(),
            SAMPLE[start..].to_owned(),
            [&SAMPLE[..start], &SAMPLE[start + 1..]].concat(),
        ] {
            for language in [
                None,
                Some(Mcrl2),
                Some(Mcrl),
                Some(Psf),
                Some(Acs),
                Some(Xp),
            ] {
                let kind = if start % 4 == 0 {
                    QuestionKind::LeadsTo
                } else {
                    QuestionKind::Formula
                };
                let parse = parse(kind, &text, language);
                assert_eq!(parse.syntax().to_string(), text);
                assert!(
                    parse
                        .errors
                        .iter()
                        .all(|it| usize::from(it.range.end()) <= text.len())
                );
            }
        }
    }
}
