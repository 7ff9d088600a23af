//! The operators that a file has declared so far.

use std::collections::HashMap;

use smol_str::SmolStr;

use crate::Parse;
use crate::SyntaxKind::{self, *};
use crate::ast::{Fixity, Statement};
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
pub(super) struct Operators(HashMap<SmolStr, Operator>);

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
                    &name.text(),
                    Operator::new(declaration.fixity(), grouping, priority),
                );
            }
        }
        operators
    }

    /// The first declaration of a name stands.
    pub fn declare(&mut self, name: &str, operator: Operator) {
        self.0.entry(name.into()).or_insert(operator);
    }

    pub fn at(&self, p: &Parser, position: usize) -> Option<Operator> {
        let is_name = p.kind_at(position) == IDENT;
        is_name.then(|| self.0.get(p.text_at(position)).copied())?
    }

    /// The operator at the cursor.
    pub fn current(&self, p: &Parser) -> Option<Operator> {
        self.at(p, p.position()).filter(|_| p.at(IDENT))
    }
}
