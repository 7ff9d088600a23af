//! Modal formulas and path expressions, which are the same for every language.
//!
//! The arguments of an action are one token here. They are written in the language of the system
//! that the question is about, and are parsed when that is known.

mod data;
mod formulas;
mod lexer;
pub(crate) mod paths;
mod reach;

use crate::SyntaxKind::*;
use crate::parser::{Completed, Parser};
use crate::{Language, Parse, grammar};
pub use data::{FormulaContext, parse_formula};
pub use formulas::TOOLSET_SPELLING;
pub use reach::past_mcrl2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuestionKind {
    Formula,
    /// `A ~> B`, between two action formulas.
    LeadsTo,
    Path,
}

/// The question is in [`Parse::fragment`].
pub fn parse_question(kind: QuestionKind, text: &str) -> Parse {
    parse(kind, text, None)
}

/// With multi-actions, a `|` between two actions joins them into one label, and does not interleave.
pub fn parse_path(text: &str, has_multi_actions: bool) -> Parse {
    parse(
        QuestionKind::Path,
        text,
        has_multi_actions.then_some(Language::Mcrl2),
    )
}

/// `data` is the language of the arguments, if that is known.
fn parse(kind: QuestionKind, text: &str, data: Option<Language>) -> Parse {
    // Paths come from ACS, and formulas have its comments.
    let language = Language::Acs;
    if let Some(refusal) = crate::too_long(language, text) {
        return refusal;
    }
    let (tokens, errors) = lexer::tokens(kind, text, data);
    let mut parser = Parser::on_tokens(language, text, tokens, errors);
    grammar::fragment(&mut parser, |p| match kind {
        QuestionKind::Formula => formulas::whole(p, data),
        QuestionKind::LeadsTo => formulas::leads_to(p),
        QuestionKind::Path if data == Some(Language::Mcrl2) => {
            _ = paths::path(p, |p| p.node(LABEL, adjoining_actions))
        }
        QuestionKind::Path => _ = paths::path(p, |p| p.node(LABEL, action)),
    });
    parser.finish(SOURCE_FILE)
}

/// The text in quotes, as a question names any label.
pub fn quoted_label(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The text that a quoted label stands for. A backslash takes the next character as it is.
pub fn unquoted_label(quoted: &str) -> String {
    let inside = quoted.get(1..quoted.len() - 1).unwrap_or_default();
    let (mut text, mut characters) = (String::new(), inside.chars());
    while let Some(next) = characters.next() {
        match next {
            '\\' => text.extend(characters.next()),
            _ => text.push(next),
        }
    }
    text
}

/// A name, with its arguments if it has any.
fn action(p: &mut Parser) {
    if p.eat(IDENT) {
        p.eat(ARGUMENTS);
    } else {
        p.expected("an action");
    }
}

fn adjoining_actions(p: &mut Parser) {
    action(p);
    while p.at(PIPE) && p.nth(1) == IDENT {
        p.bump();
        action(p);
    }
}

fn quoted(p: &mut Parser) -> Completed {
    p.leaf(LITERAL)
}
