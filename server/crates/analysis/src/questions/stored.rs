//! The data in a formula about a stored system. It is written as in mCRL2, but nothing is declared:
//! a name that is no variable is a constructor, and values have no sorts but those of numbers.

use std::sync::Arc;

use procalg_spec::{
    Booleans, Builtin, BuiltinSort, Code, Declaration, Dialect, FormulaNode, Guard, Label,
    MentionedLabel, Module, ModuleId, Number, NumberSort, Polarity, ProcessId, Sort, SortId,
    Specification, Symbol, Term, Variable, VariableId, Variables, Visibility, stored_value,
};
use procalg_syntax::SyntaxKind::{ARGUMENTS, IDENT};
use procalg_syntax::ast::mcrl2::{self as ast, Expression};
use procalg_syntax::{
    AstNode, FormulaContext, FragmentContext, FragmentKind, Language, SyntaxNode, TextRange,
    TextSize, parse_formula, parse_fragment, tokenize,
};
use smol_str::SmolStr;

use super::formulas::span;
use super::{Data, Lowered, Overload, Question, declarations, lower};
use crate::wording::ended_scope;
use crate::{Diagnostic, SymbolKind, mcrl2_builtins};

/// After the sort of all values.
const NUMBERS: [(&str, NumberSort); 3] = [
    ("Pos", NumberSort::Positive),
    ("Nat", NumberSort::Natural),
    ("Int", NumberSort::Integer),
];

/// The most symbols in a term, whose operands may be repeated when it is spelt out.
const MAX_SIZE: usize = 10_000;

struct Stored<'a> {
    is_value: &'a dyn Fn(&str) -> bool,
    variables: Variables,
    visible: Vec<VariableId>,
    booleans: Vec<VariableId>,
    introduced: Vec<(VariableId, SmolStr)>,
    is_open: bool,
    /// Where the tree at hand starts.
    offset: TextSize,
    faults: Vec<Diagnostic>,
}

/// On the left of `~>`, a name is a free variable unless `is_value` holds of it.
pub(super) fn check(question: Question, is_value: &dyn Fn(&str) -> bool) -> Lowered {
    let context = FormulaContext {
        language: None,
        is_qualified: None,
        has_action: &|_| false,
    };
    let parse = parse_formula(question.kind, &question.source.text, &context);
    let mut data = Stored {
        is_value,
        variables: Variables::new(),
        visible: Vec::new(),
        booleans: Vec::new(),
        introduced: Vec::new(),
        is_open: false,
        offset: TextSize::default(),
        faults: Vec::new(),
    };
    for declarations in declarations(&parse) {
        data.refuse::<()>(declarations.text_range(), "a declaration");
    }
    let mut lowered =
        lower(question, &context, &parse, &mut data).with(data.variables, data.faults);
    let formula = &mut lowered.formula;
    let has_value = formula
        .nodes
        .iter()
        .any(|it| matches!(it, FormulaNode::Value(..)));
    formula.data = (has_value || !formula.variables.is_empty()).then(|| Arc::new(specification()));
    lowered
}

fn specification() -> Specification {
    let (mut spec, span) = (Specification::default(), span(TextRange::default()));
    spec.semantics.dialect = Dialect::Acs;
    spec.semantics.booleans = Some(Booleans {
        truth: Symbol::Boolean(true),
        falsehood: Symbol::Boolean(false),
    });
    let module: ModuleId = spec.modules.push(Module {
        name: SmolStr::default(),
        span,
    });
    let numbers = NUMBERS.map(|(name, sort)| (name, Some(BuiltinSort::Numbers(sort))));
    for (name, builtin) in std::iter::once(("Value", None)).chain(numbers) {
        let (name, visibility) = (name.into(), Visibility::Exported);
        spec.sorts.push(Sort {
            declaration: Declaration {
                name,
                module,
                visibility,
                span,
            },
            constructors: Vec::new(),
            builtin,
        });
    }
    spec
}

impl Data for Stored<'_> {
    /// As it is written.
    type Sort = String;

    fn sort(&mut self, written: Option<SyntaxNode>) -> String {
        written.map(|it| it.to_string()).unwrap_or_default()
    }

    fn bind(&mut self, name: &ast::Name, sort: &String, _: TextRange) -> VariableId {
        let variable = self.variable(name.text(), sort, name.range());
        self.visible.push(variable);
        self.booleans.extend((sort == "Bool").then_some(variable));
        variable
    }

    fn unbind(&mut self, variable: VariableId) {
        self.visible.retain(|&it| it != variable);
    }

    fn wildcard(&mut self, sort: &String, range: TextRange) -> VariableId {
        self.variable("_".into(), sort, range)
    }

    fn restriction(&self, variable: VariableId) -> Option<Guard> {
        let is = |truth| {
            apply(
                Builtin::Equal,
                [Term::variable(variable), Term::leaf(Symbol::Boolean(truth))],
            )
        };
        (self.booleans.contains(&variable))
            .then(|| Guard::Holds(apply(Builtin::Or, [is(true), is(false)])))
    }

    fn term(&mut self, written: SyntaxNode, _: &String, _: &str) -> Option<Term> {
        self.expression(Expression::cast(written))
    }

    fn condition(&mut self, left: SyntaxNode, _: Option<SyntaxNode>) -> Option<Guard> {
        self.expression(Expression::cast(left)).map(Guard::Holds)
    }

    /// One without variables is left for the system to read.
    fn label(&mut self, written: SyntaxNode, is_open: bool) -> Option<MentionedLabel> {
        self.is_open = is_open;
        let tokens = Vec::from_iter(
            written
                .children_with_tokens()
                .filter_map(|it| it.into_token()),
        );
        let has_variables = tokens
            .iter()
            .any(|it| it.kind() == ARGUMENTS && self.has_variables(it.text()));
        let mut parts = Vec::new();
        for token in tokens.iter().filter(|_| has_variables) {
            if token.kind() == IDENT {
                parts.push((token.text(), Some(Vec::new())));
            } else if let (ARGUMENTS, Some(part)) = (token.kind(), parts.last_mut()) {
                part.1 = self.arguments(token.text(), token.text_range().start());
            }
        }
        self.is_open = false;
        let mut labels = Vec::new();
        for (name, arguments) in parts {
            let output = name.strip_prefix('\'');
            labels.push(Label::Visible {
                name: output.unwrap_or(name).into(),
                polarity: output.map_or(Polarity::Plain, |_| Polarity::Output),
                arguments: arguments?,
            });
        }
        Some(match labels.len() {
            0 => MentionedLabel::Bare(written.to_string()),
            1 => MentionedLabel::Checked(labels.remove(0)),
            _ => MentionedLabel::Checked(Label::Multi(labels)),
        })
    }

    fn call(&mut self, _: SyntaxNode) -> Option<(ProcessId, Vec<Term>)> {
        None
    }

    fn take_introduced(&mut self) -> Vec<(VariableId, SmolStr)> {
        std::mem::take(&mut self.introduced)
    }

    fn overloads(&mut self, _: &str, _: SymbolKind) -> Vec<Overload<String>> {
        Vec::new()
    }

    fn mention(&mut self, _: &ast::NameRef, _: SymbolKind) {}
}

impl Stored<'_> {
    fn variable(&mut self, name: SmolStr, sort: &str, range: TextRange) -> VariableId {
        let number = NUMBERS.iter().position(|it| it.0 == sort);
        self.variables.push(Variable {
            name,
            sort: SortId::new(number.map_or(0, |it| it + 1)),
            span: span(range + self.offset),
        })
    }

    fn visible(&self, name: &str) -> Option<VariableId> {
        self.visible
            .iter()
            .copied()
            .rfind(|&it| self.variables[it].name == name)
    }

    fn was_bound(&self, name: &str) -> bool {
        self.variables.iter().any(|it| it.name == name)
    }

    fn is_new(&self, name: &str) -> bool {
        name == "_" || self.is_open && !(self.is_value)(name)
    }

    fn has_variables(&self, text: &str) -> bool {
        let unquoted = text.split('"').step_by(2);
        unquoted.into_iter().any(|text| {
            let mut names = tokenize(Language::Mcrl2, text)
                .into_iter()
                .filter(|it| it.0 == IDENT);
            names.any(|(_, range)| {
                let is_applied = text[range.end().into()..].starts_with('(');
                !is_applied && (self.was_bound(&text[range]) || self.is_new(&text[range]))
            })
        })
    }

    /// The text in parentheses that starts at `start`.
    fn arguments(&mut self, text: &str, start: TextSize) -> Option<Vec<Term>> {
        let (mut rest, mut terms) = (text.get(1..)?, Vec::new());
        loop {
            let (argument, after) = rest.split_at(procalg_spec::stored_argument_length(rest));
            self.offset = start + TextSize::of(text) - TextSize::of(rest);
            terms.push(self.argument(argument));
            self.offset = TextSize::default();
            match after.strip_prefix(',') {
                Some(next) => rest = next,
                None => return terms.into_iter().collect(),
            }
        }
    }

    fn argument(&mut self, text: &str) -> Option<Term> {
        if !self.has_variables(text) {
            return Some(stored_value(text));
        }
        let parse = parse_fragment(
            Language::Mcrl2,
            FragmentKind::Term,
            text,
            &FragmentContext::default(),
        );
        if let Some(error) = parse.errors.first() {
            self.faults.push(Diagnostic::error(
                Code::Syntax,
                error.range + self.offset,
                &error.message,
            ));
            return None;
        }
        self.expression(ast::Fragment::new(&parse).expression())
    }

    fn expression(&mut self, written: Option<Expression>) -> Option<Term> {
        let written = written?;
        let text = || written.syntax().to_string();
        match &written {
            Expression::Paren(it) => self.expression(it.expression()),
            Expression::Application(it) if !it.has_brackets() => Some(self.name(it.name()?)),
            Expression::Application(it) if !it.is_assignment() => {
                let operands = Vec::from_iter(it.arguments().map(|it| self.expression(Some(it))));
                self.operation(&it.name()?, operands.into_iter().collect::<Option<_>>()?)
            }
            Expression::Prefix(it) => {
                let operand = self.expression(it.operand())?;
                self.operation(&it.operator()?, vec![operand])
            }
            Expression::Infix(it) => self.chain(it),
            Expression::Literal(_) => Some(stored_value(&text())),
            Expression::List(_) | Expression::Set(_) | Expression::Bag(_)
                if !self.has_variables(&text()) =>
            {
                Some(stored_value(&text()))
            }
            Expression::Missing(_) => None,
            _ => self.refuse(written.range(), "this expression"),
        }
    }

    fn name(&mut self, name: ast::NameRef) -> Term {
        let text = name.text();
        if let Some(variable) = self.visible(&text) {
            return Term::variable(variable);
        }
        if !self.is_new(&text) {
            let fault = Diagnostic::error(
                Code::UnresolvedName,
                name.range() + self.offset,
                ended_scope(&text),
            );
            self.faults.extend(self.was_bound(&text).then_some(fault));
            return stored_value(&text);
        }
        let variable = self.variable(text.clone(), "", name.range());
        self.visible.extend((text != "_").then_some(variable));
        self.introduced.push((variable, text));
        Term::variable(variable)
    }

    fn chain(&mut self, written: &ast::Infix) -> Option<Term> {
        let operands = Vec::from_iter(written.operands().map(|it| self.expression(Some(it))));
        let mut operands: Vec<Term> = operands.into_iter().collect::<Option<_>>()?;
        let (mut operators, groups_right) =
            (Vec::from_iter(written.operators()), written.groups_right());
        if groups_right {
            operands.reverse();
            operators.reverse();
        }
        let mut operands = operands.into_iter();
        let mut whole = operands.next()?;
        for (operator, next) in operators.iter().zip(operands) {
            let pair = if groups_right {
                vec![next, whole]
            } else {
                vec![whole, next]
            };
            whole = self.operation(operator, pair)?;
        }
        Some(whole)
    }

    fn operation(&mut self, name: &ast::NameRef, operands: Vec<Term>) -> Option<Term> {
        let text = name.text();
        let is_built_in =
            || !Language::Mcrl2.is_name(&text) || mcrl2_builtins().any(|it| it.0 == text);
        match computed(&text, &operands) {
            Some(term) if term.root().postfix().len() > MAX_SIZE => {
                self.refuse(name.range(), "an expression of this size")
            }
            Some(term) => Some(term),
            None if is_built_in() => self.refuse(name.range(), &format!("`{text}`")),
            None => Some(Term::apply(Symbol::Constructor(text.clone()), operands)),
        }
    }

    fn refuse<T>(&mut self, range: TextRange, what: &str) -> Option<T> {
        let message = format!(
            "{what} needs a specification; on a stored system a formula computes only with integers and truth values"
        );
        self.faults.push(Diagnostic::error(
            Code::Unsupported,
            range + self.offset,
            message,
        ));
        None
    }
}

fn apply<const ARITY: usize>(builtin: Builtin, operands: [Term; ARITY]) -> Term {
    Term::apply(Symbol::Builtin(builtin), operands)
}

/// An operation of mCRL2, by those that need no equations.
fn computed(name: &str, operands: &[Term]) -> Option<Term> {
    use Builtin::*;
    let one = || Term::leaf(Symbol::Number(Number::from(1)));
    let direct = match (name, operands) {
        ("!", [_]) => Not,
        ("-", [_]) => Negate,
        ("&&", _) => And,
        ("||", _) => Or,
        ("==", _) => Equal,
        ("!=", _) => NotEqual,
        ("<", _) => Less,
        (">", _) => Greater,
        ("<=", _) => AtMost,
        (">=", _) => AtLeast,
        ("+", _) => Add,
        ("-", _) => Subtract,
        ("*", _) => Multiply,
        ("if", [_, _, _]) => If,
        ("=>", [left, right]) => {
            return Some(apply(Or, [apply(Not, [left.clone()]), right.clone()]));
        }
        ("succ", [only]) => return Some(apply(Add, [only.clone(), one()])),
        ("pred", [only]) => return Some(apply(Subtract, [only.clone(), one()])),
        ("Pos2Nat" | "Pos2Int" | "Nat2Pos" | "Nat2Int" | "Int2Pos" | "Int2Nat", [only]) => {
            return Some(only.clone());
        }
        ("min" | "max", [left, right]) => {
            let keeps_left = apply(
                if name == "min" { Less } else { Greater },
                [left.clone(), right.clone()],
            );
            return Some(apply(If, [keeps_left, left.clone(), right.clone()]));
        }
        // A remainder may be negative.
        ("mod", [left, right]) => {
            let remainder = apply(Modulo, [left.clone(), right.clone()]);
            return Some(apply(
                Modulo,
                [apply(Add, [remainder, right.clone()]), right.clone()],
            ));
        }
        _ => return None,
    };
    Some(Term::apply(Symbol::Builtin(direct), operands.to_vec()))
}
