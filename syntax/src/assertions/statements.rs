//! The statements `ssim` and `wsim` of ACS, read as assertions that some run matches their path.

use rowan::NodeOrToken;

use super::{Assertion, AssertionKind, Part};
use crate::SyntaxKind::COMMENT;
use crate::ast::{Command, CommandKind, Statement};
use crate::{AstNode, Language, Parse, SyntaxNode};

/// In the order of the text. One with a syntax error is left to the diagnostics.
pub fn statement_assertions(parse: &Parse) -> Vec<Assertion> {
    if parse.language != Language::Acs {
        return Vec::new();
    }
    let statements = parse.file().statements();
    let commands = statements.filter_map(|statement| match statement {
        Statement::Command(command) if !command.is_broken() => assertion(&command),
        _ => None,
    });
    commands.collect()
}

fn assertion(command: &Command) -> Option<Assertion> {
    let weak = match command.kind() {
        CommandKind::Trace => return None,
        kind => kind == CommandKind::WeakSimulation,
    };
    let process = blanked(&command.syntax().first_child()?);
    let (path, whole) = (blanked(command.path()?.syntax()), blanked(command.syntax()));
    let lines = whole.text.lines().map(str::trim);
    Some(Assertion {
        range: whole.range,
        text: Vec::from_iter(lines.filter(|it| !it.is_empty())).join(" "),
        blanked: whole.text.replace('\n', " "),
        module: None,
        kind: AssertionKind::Path {
            negated: false,
            weak,
            process,
            path,
        },
    })
}

/// With spaces for its comments.
fn blanked(node: &SyntaxNode) -> Part {
    let tokens = node.descendants_with_tokens();
    let texts = tokens
        .filter_map(NodeOrToken::into_token)
        .map(|token| match token.kind() {
            COMMENT => " ".repeat(token.text().len()),
            _ => token.text().to_owned(),
        });
    Part::trimmed(&texts.collect::<String>(), node.text_range().start())
}
