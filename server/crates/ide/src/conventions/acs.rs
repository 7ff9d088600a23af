//! The conventions of ACS.

use procalg_analysis::{Analysis, Symbol, SymbolKind};
use procalg_syntax::SyntaxKind::{self, DOT, SEMICOLON};
use procalg_syntax::{AstNode, SyntaxNode, ast};

use super::Conventions;
use crate::Edit;
use crate::fixes::placement::Layout;
use crate::fixes::{Missing, head};
use crate::signature::{Signature, parameters_of_head};
use crate::slot::Slot;

pub struct Acs;

impl Conventions for Acs {
    fn parameters(&self, db: &Analysis, symbol: &Symbol) -> Vec<String> {
        parameters_of_head(db, symbol)
    }

    fn signature(&self, symbol: &Symbol, parameters: &[String]) -> Signature {
        match parameters {
            [] => Signature::as_name(symbol),
            _ => Signature::as_call(symbol, parameters, ("(", ")")),
        }
    }

    fn may_start_entry(&self, previous: Option<SyntaxKind>, _: bool) -> bool {
        matches!(previous, None | Some(DOT))
    }

    fn kinds(&self, missing: &Missing) -> Vec<SymbolKind> {
        let is_agent =
            matches!(missing.slot, Slot::Process | Slot::Argument) && missing.is_capitalised();
        Vec::from_iter(is_agent.then_some(SymbolKind::Process))
    }

    fn declaration(&self, db: &Analysis, missing: &Missing, symbol: &Symbol) -> Option<Edit> {
        let mut around = missing.name.syntax().ancestors();
        let statement = around.find(|it| ast::Statement::can_cast(it.kind()))?;
        let parameters = missing.arguments.iter().zip(1..).map(parameter);
        let entry = format!("{} := STOP.", head(&symbol.name, parameters));
        Some(Layout::of(db, missing.file).after(&statement, &entry))
    }

    fn import(&self, _: &Analysis, _: &Missing, _: &ast::Module, _: &Symbol) -> Option<Edit> {
        None
    }

    fn keeps_names_of_sorts(&self) -> bool {
        true
    }
}

/// An agent takes processes where it is given them.
fn parameter((argument, number): (&SyntaxNode, u32)) -> String {
    let text = argument.text().to_string();
    let is_process = text.starts_with(|it: char| it.is_uppercase() || it == '$' || it == '\'')
        || argument
            .children_with_tokens()
            .any(|it| it.kind() == SEMICOLON);
    format!("{}{number}", if is_process { "$X" } else { "x" })
}
