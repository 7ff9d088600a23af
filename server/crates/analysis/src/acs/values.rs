//! Lowers value expressions and patterns.

use procalg_spec::{
    Builtin, Code, MAX_LITERAL_DIGITS, Number, Symbol, Term, TermBuilder, VariableId,
};
use procalg_syntax::SyntaxKind::{self, *};
use procalg_syntax::ast::{self, LiteralValue};
use procalg_syntax::{AstNode, SyntaxNode, TextRange};

use super::notes::{Meaning, Notes};
use super::scope::Scope;
use super::{is_capitalised, sums};
use crate::Role;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// Every variable must be bound.
    Expression,
    /// As an expression, in a formula. Each `_` is a new variable.
    Formula,
    /// As an expression, after `if`.
    Guard,
    /// As an expression, under an operator in a pattern.
    Operand,
    /// A variable binds where it stands alone, or under constructors and list brackets.
    Pattern,
    /// As a pattern, but an operation is replaced by a variable that a test must compare with it.
    Head,
}

impl Use {
    /// What to say of a variable that is not bound, or `None` if this use binds it.
    fn advice(self) -> Option<&'static str> {
        match self {
            Self::Expression => Some(
                "only the head or an earlier input binds a variable, and a constant has double quotes",
            ),
            Self::Formula => {
                Some("no quantifier or fixpoint binds it, and a constant has double quotes")
            }
            Self::Guard => Some(
                "a guard is tested before its process runs, so the head or an input before that process must bind it",
            ),
            Self::Operand => Some(
                "under an operator, a head or an input binds only one variable, which stands once and is added or subtracted",
            ),
            Self::Pattern | Self::Head => None,
        }
    }
}

pub(super) struct Values<'a> {
    scope: &'a mut Scope,
    notes: &'a mut Notes,
    builder: TermBuilder,
    /// The operations in a head, each with the variable that stands for it.
    pub operations: Vec<(VariableId, SyntaxNode)>,
    /// Whether a sum in a pattern may bind a variable.
    pub solves_sums: bool,
}

impl<'a> Values<'a> {
    pub fn new(scope: &'a mut Scope, notes: &'a mut Notes) -> Self {
        Self {
            scope,
            notes,
            builder: TermBuilder::default(),
            operations: Vec::new(),
            solves_sums: false,
        }
    }

    pub fn term(&mut self, node: &SyntaxNode, usage: Use) -> Term {
        let outer = std::mem::take(&mut self.builder);
        self.value(node, usage);
        std::mem::replace(&mut self.builder, outer).finish()
    }

    pub fn arguments(&mut self, action: &ast::Application, usage: Use) -> Vec<Term> {
        action
            .arguments()
            .map(|it| self.term(it.syntax(), usage))
            .collect()
    }

    /// Builds one term, and returns whether it is closed.
    fn value(&mut self, node: &SyntaxNode, usage: Use) -> bool {
        let is_closed = match ast::Term::cast(node.clone()) {
            Some(ast::Term::Application(application)) => self.application(&application, usage),
            Some(ast::Term::Paren(_)) => self.operand(node.first_child(), usage),
            Some(ast::Term::Literal(literal)) => self.literal(&literal, ""),
            Some(ast::Term::List(list)) => self.list(&list, usage),
            Some(ast::Term::Wildcard(_)) => self.wildcard(node.text_range(), usage),
            Some(ast::Term::Prefix(prefix)) => match negated_integer(&prefix) {
                Some(literal) => self.literal(&literal, "-"),
                None => self.operation(node, usage),
            },
            Some(ast::Term::Infix(_)) => self.operation(node, usage),
            Some(ast::Term::Missing(_)) => self.placeholder(),
            // The parser cannot know whether `x + y` is a process.
            None if node.kind() == CHOICE => self.operation(node, usage),
            None => self.process_for_value(node.text_range()),
        };
        self.notes.term(node.text_range(), is_closed);
        is_closed
    }

    fn operand(&mut self, node: Option<SyntaxNode>, usage: Use) -> bool {
        match node.filter(|node| node.kind() != ERROR) {
            Some(node) => self.value(&node, usage),
            None => self.placeholder(),
        }
    }

    /// Stands in for what was reported.
    fn placeholder(&mut self) -> bool {
        self.builder.apply(Symbol::Builtin(Builtin::Nil), 0);
        false
    }

    fn process_for_value(&mut self, range: TextRange) -> bool {
        let message = "expected a value, found a process; an argument is a process only where a head has one, such as `$X`";
        self.notes.error(Code::TypeMismatch, range, message);
        self.placeholder()
    }

    fn application(&mut self, application: &ast::Application, usage: Use) -> bool {
        let Some(name) = application.name() else {
            return self.placeholder();
        };
        let (text, range) = (name.text(), name.range());
        if is_capitalised(&text) {
            self.notes
                .mention(range, Role::Use, Meaning::Unresolved(text));
            return self.process_for_value(application.range());
        }
        if !application.has_brackets() {
            let variable = match usage.advice() {
                Some(advice) => self.scope.variable(&text, range, advice, self.notes),
                None => self.scope.bind(text, range, self.notes),
            };
            self.builder.apply(Symbol::Variable(variable), 0);
            return false;
        }
        let (arity, is_closed) = self.each(application.arguments(), usage);
        self.notes.mention(
            range,
            Role::Use,
            Meaning::Constructor(text.clone(), Some(arity)),
        );
        self.builder.apply(Symbol::Constructor(text), arity);
        is_closed
    }

    /// Builds the terms, and returns their number and whether all are closed.
    fn each(&mut self, terms: impl Iterator<Item = ast::Term>, usage: Use) -> (usize, bool) {
        let (mut count, mut is_closed) = (0, true);
        for term in terms {
            count += 1;
            is_closed &= self.value(term.syntax(), usage);
        }
        (count, is_closed)
    }

    fn literal(&mut self, literal: &ast::Literal, sign: &str) -> bool {
        let symbol = match literal.value() {
            Some(LiteralValue::Boolean(value)) => Symbol::Boolean(value),
            Some(LiteralValue::Constant(text)) => Symbol::Text(text),
            Some(LiteralValue::Integer(digits)) => {
                match Number::parse(&format!("{sign}{digits}")) {
                    Some(value) => Symbol::Number(value),
                    None => {
                        let message = format!("a number has at most {MAX_LITERAL_DIGITS} digits");
                        self.notes.error(Code::Limit, literal.range(), message);
                        return self.placeholder();
                    }
                }
            }
            None => return self.placeholder(),
        };
        self.builder.apply(symbol, 0);
        true
    }

    fn list(&mut self, list: &ast::List, usage: Use) -> bool {
        let (length, mut is_closed) = self.each(list.elements(), usage);
        match list.tail() {
            Some(tail) => is_closed &= self.value(tail.syntax(), usage),
            None => self.builder.apply(Symbol::Builtin(Builtin::Nil), 0),
        }
        for _ in 0..length {
            self.builder.apply(Symbol::Builtin(Builtin::Cons), 2);
        }
        is_closed
    }

    fn wildcard(&mut self, range: TextRange, usage: Use) -> bool {
        if usage.advice().is_some() && usage != Use::Formula {
            let message = "`_` has no value; it stands only in a pattern, and under no operator";
            self.notes.error(Code::UnboundVariable, range, message);
        }
        let variable = self.scope.anonymous(range, self.notes);
        self.builder.apply(Symbol::Variable(variable), 0);
        false
    }

    fn operation(&mut self, node: &SyntaxNode, usage: Use) -> bool {
        match usage {
            Use::Head => {}
            Use::Pattern if self.solves_sums => {
                let (term, _) = self.binding_operation(node);
                self.builder.push(term.root());
                return term.root().is_closed();
            }
            Use::Pattern => return self.operands(node, Use::Operand),
            _ => return self.operands(node, usage),
        }
        let variable = self.scope.anonymous(node.text_range(), self.notes);
        self.builder.apply(Symbol::Variable(variable), 0);
        self.operations.push((variable, node.clone()));
        false
    }

    /// An operation in a pattern, and the variable that it binds.
    pub fn binding_operation(&mut self, node: &SyntaxNode) -> (Term, Option<VariableId>) {
        let Some(name) = sums::unknown(node, self.scope) else {
            return (self.term(node, Use::Operand), None);
        };
        let unknown = self.scope.bind(name.text(), name.range(), self.notes);
        let (noted, place) = (
            self.notes.mentions.len(),
            self.notes.in_source(name.range()),
        );
        let term = self.term(node, Use::Operand);
        let later = self.notes.mentions.split_off(noted);
        self.notes
            .mentions
            .extend(later.into_iter().filter(|it| it.range != place));
        (term, Some(unknown))
    }

    /// A prefix operator and its operand, or operands with operators between them.
    fn operands(&mut self, node: &SyntaxNode, usage: Use) -> bool {
        let arity = if node.kind() == PREFIX { 1 } else { 2 };
        let (mut pending, mut is_closed) = (None, true);
        for part in node.children_with_tokens() {
            let operator = part.as_node().cloned().and_then(ast::NameRef::cast);
            if let Some(builtin) =
                builtin(operator.map_or(part.kind(), |it| it.token_kind()), arity)
            {
                pending = Some(builtin);
            } else if let Some(operand) = part.into_node() {
                let is_first = operand.prev_sibling().is_none();
                is_closed &= self.operand(Some(operand), usage);
                if !is_first {
                    // Without an operator, the parser has reported that one is missing.
                    let builtin = pending.take().unwrap_or(Builtin::Add);
                    self.builder.apply(Symbol::Builtin(builtin), arity);
                }
            }
        }
        is_closed
    }
}

/// The digits of `-1`. It is one literal, so that it can be a pattern, and the least integer.
fn negated_integer(prefix: &ast::Prefix) -> Option<ast::Literal> {
    let ast::Term::Literal(literal) = prefix.operand()? else {
        return None;
    };
    let is_integer = matches!(literal.value()?, LiteralValue::Integer(_));
    (is_integer && prefix.operator()?.token_kind() == MINUS).then_some(literal)
}

fn builtin(operator: SyntaxKind, arity: usize) -> Option<Builtin> {
    Some(match operator {
        OR_KW => Builtin::Or,
        AND_KW => Builtin::And,
        NOT_KW => Builtin::Not,
        EQ => Builtin::Equal,
        NOT_EQ => Builtin::NotEqual,
        L_ANGLE => Builtin::Less,
        R_ANGLE => Builtin::Greater,
        LESS_EQ => Builtin::AtMost,
        GREATER_EQ => Builtin::AtLeast,
        ISIN_KW => Builtin::IsIn,
        PLUS2 => Builtin::Append,
        MINUS2 => Builtin::Remove,
        MOD_KW => Builtin::Modulo,
        PLUS => Builtin::Add,
        MINUS if arity == 1 => Builtin::Negate,
        MINUS => Builtin::Subtract,
        STAR => Builtin::Multiply,
        _ => return None,
    })
}
