//! The operators that a file has declared so far.

use std::collections::HashMap;

use smol_str::SmolStr;

use crate::Parse;
use crate::SyntaxKind::{self, *};
use crate::ast::{AstNode, Fixity, Statement};
use crate::parser::Parser;

/// A lower priority binds tighter, and every priority is below this one.
pub(super) const LOOSEST: u32 = 1200;

#[derive(Clone, Copy)]
pub(super) struct Operator {
    pub fixity: Fixity,
    /// The keyword `left`, `right`, `non` or `assoc`.
    pub grouping: SyntaxKind,
    pub priority: u32,
}

#[derive(Default)]
pub(super) struct Operators {
    by_name: HashMap<SmolStr, Operator>,
    /// Those that are declared as constants, by the text between the quotes.
    quoted: HashMap<SmolStr, Operator>,
}

impl Operator {
    /// A faulty declaration still declares, so that the operator's uses are no errors.
    pub fn new(fixity: Fixity, grouping: Option<SyntaxKind>, priority: Option<u32>) -> Self {
        Self {
            fixity,
            grouping: grouping.unwrap_or(ASSOC_KW),
            priority: priority.unwrap_or(LOOSEST / 2).min(LOOSEST - 1),
        }
    }

    /// The loosest priority that the operand on its right may have.
    pub fn right_priority(self) -> u32 {
        match (self.fixity, self.grouping) {
            (_, NON_KW) | (Fixity::Infix, LEFT_KW) => self.priority.saturating_sub(1),
            _ => self.priority,
        }
    }
}

impl Operators {
    pub fn of_file(file: &Parse) -> Self {
        let mut operators = Self::default();
        for statement in file.file().statements() {
            if let Statement::Operator(declaration) = statement
                && let Some(name) = declaration.name()
            {
                let (grouping, priority) = (declaration.grouping(), declaration.priority());
                operators.declare(
                    &name.syntax().to_string(),
                    Operator::new(declaration.fixity(), grouping, priority),
                );
            }
        }
        operators
    }

    /// The first declaration of a name stands.
    pub fn declare(&mut self, written: &str, operator: Operator) {
        let name = unquoted(written);
        if name != written {
            self.quoted.entry(name.into()).or_insert(operator);
        }
        self.by_name.entry(name.into()).or_insert(operator);
    }

    pub fn at(&self, p: &Parser, position: usize) -> Option<Operator> {
        match p.kind_at(position) {
            IDENT => self.by_name.get(p.text_at(position)).copied(),
            STRING => self.quoted.get(unquoted(p.text_at(position))).copied(),
            _ => None,
        }
    }

    /// The operator at the cursor.
    pub fn current(&self, p: &Parser) -> Option<Operator> {
        self.at(p, p.position())
            .filter(|_| p.at(IDENT) || p.at(STRING))
    }
}

/// The name of an operator that is written as a constant. It keeps its quotes only if it needs them.
pub(crate) fn quoted_operator_name(constant: &str) -> SmolStr {
    let name = unquoted(constant);
    match crate::tokenize(crate::Language::Acs, name)[..] {
        [(IDENT, range)] if usize::from(range.len()) == name.len() => name.into(),
        _ => smol_str::format_smolstr!("\"{name}\""),
    }
}

fn unquoted(word: &str) -> &str {
    let inside = |quote: char| word.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(word)
}
