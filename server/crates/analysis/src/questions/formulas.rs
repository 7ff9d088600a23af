//! Lowers a formula, and checks that its fixpoints have a meaning. It goes on past faults.

mod binders;
mod steps;

use procalg_spec::{Code, Formula, FormulaId, FormulaNode, Span, Term};
use procalg_syntax::SyntaxKind::{self, *};
use procalg_syntax::{FormulaContext, Parse, QuestionKind, SyntaxNode, TextRange};

use rustc_hash::FxHashSet;

use super::{Data, Lowered, Question};
use crate::check::MAX_FINDINGS;
use crate::{Diagnostic, syntax_code};
use binders::Fixpoint;

struct Lowering<'a, D: Data> {
    question: Question<'a>,
    context: &'a FormulaContext<'a>,
    data: &'a mut D,
    lowered: Lowered,
    /// Those around the node at hand.
    fixpoints: Vec<Fixpoint<'a, D::Sort>>,
    /// The names of the fixpoints before it.
    ended: FxHashSet<&'a str>,
    /// The left of `~>` is being read.
    is_open: bool,
}

/// A chain with no more operands groups to the left.
const SHORT_CHAIN: usize = 16;

type Operator = fn(FormulaId, FormulaId) -> FormulaNode;

/// `parse` is what `parse_formula` made of the question in this context.
pub(crate) fn lower(
    question: Question,
    context: &FormulaContext,
    parse: &Parse,
    data: &mut impl Data,
) -> Lowered {
    let mut lowering = Lowering {
        question,
        context,
        data,
        lowered: Lowered::default(),
        fixpoints: Vec::new(),
        ended: FxHashSet::default(),
        is_open: false,
    };
    let root = parse.syntax().first_child();
    let mut parts = root.iter().flat_map(SyntaxNode::children);
    if question.kind == QuestionKind::LeadsTo {
        lowering.leads_to(parts.next(), parts.next());
    } else {
        lowering.any(parts.find(|it| it.kind() != DECLARATIONS), false);
    }
    let mut lowered = lowering.lowered;
    lowered.formula.source = Some(question.source.clone());
    lowered.is_broken = !parse.errors.is_empty();
    if lowered.is_broken {
        let errors = parse.errors.iter().map(|error| Diagnostic {
            fixes: error.fix.iter().cloned().collect(),
            ..Diagnostic::error(syntax_code(error.kind), error.range, &error.message)
        });
        lowered.faults = errors.collect();
    }
    lowered
}

/// The declarations before and after `form`.
pub(crate) fn declarations(parse: &Parse) -> Vec<SyntaxNode> {
    let parts = parse.syntax().children().flat_map(|it| it.children());
    parts.filter(|it| it.kind() == DECLARATIONS).collect()
}

impl<'a, D: Data> Lowering<'a, D> {
    /// A state, regular or action formula. The parser lets each stand only where it may.
    fn any(&mut self, node: Option<SyntaxNode>, is_negated: bool) -> FormulaId {
        let Some(node) = &node else {
            return self.placeholder();
        };
        match (node.kind(), token_kind(node)) {
            (PAREN, _) => self.any(node.first_child(), is_negated),
            (PREFIX, _) => self.prefixed(node, is_negated),
            (INFIX, Some(DOUBLE_ARROW)) => self.implication(node, is_negated),
            (INFIX, Some(PIPE2)) => self.chain(node, is_negated, FormulaNode::Or),
            (INFIX, _) => self.chain(node, is_negated, FormulaNode::And),
            (SEQUENCE, _) => self.chain(node, is_negated, FormulaNode::Sequence),
            (CHOICE, _) => self.chain(node, is_negated, FormulaNode::Choice),
            (CONSTANT, token) => self.constant(token == Some(TRUE_KW)),
            (REPETITION, token) => self.repetition(node, token == Some(STAR)),
            (QUANTIFIED, _) => self.quantified(node, is_negated),
            (FIXPOINT, _) => self.fixpoint(node, is_negated),
            (FIXPOINT_CALL, _) => self.fixpoint_call(node, is_negated),
            (VALUE, _) => self.value(node),
            (AT, _) => self.at(node),
            (LABEL | LITERAL, _) => self.step(node),
            _ => self.placeholder(),
        }
    }

    /// `[true*] forall free. [A] mu X. (<true>true && [!B]X)`
    fn leads_to(&mut self, trigger: Option<SyntaxNode>, response: Option<SyntaxNode>) {
        self.is_open = true;
        let trigger = self.boolean(trigger, false);
        self.is_open = false;
        let response = self.boolean(response, false);
        self.lowered.sides = Some([trigger, response]);

        let [step, any_step, truth] = [true; 3].map(|it| self.constant(it));
        let can_step = self.push(FormulaNode::Diamond(step, truth));
        let other = self.push(FormulaNode::Not(response));
        let again = self.push(FormulaNode::Variable {
            level: 0,
            arguments: Vec::new(),
            span: span(TextRange::default()),
        });
        let waits = self.push(FormulaNode::Box(other, again));
        let body = self.push(FormulaNode::And(can_step, waits));
        let inevitable = self.push(FormulaNode::Fixpoint {
            is_greatest: false,
            name: "X".into(),
            parameters: Vec::new(),
            body,
        });
        let mut whole = self.push(FormulaNode::Box(trigger, inevitable));
        for variable in self.lowered.free.clone().into_iter().rev() {
            whole = self.push(FormulaNode::Forall(variable, whole));
        }
        let always = self.push(FormulaNode::Star(any_step));
        self.push(FormulaNode::Box(always, whole));
    }

    /// An operand of a Boolean operator or of a quantifier.
    fn boolean(&mut self, node: Option<SyntaxNode>, is_negated: bool) -> FormulaId {
        use FormulaNode::{Choice, Plus, Sequence, Star};
        let range = node
            .as_ref()
            .map(SyntaxNode::text_range)
            .unwrap_or_default();
        let lowered = self.any(node, is_negated);
        if matches!(
            self.lowered.formula.nodes[lowered],
            Sequence(..) | Choice(..) | Star(_) | Plus(_)
        ) {
            let message = "`!`, `&&`, `||`, `=>`, `~>` and quantifiers apply to single actions, not to `.`, `+` or `*`";
            self.error(Code::Syntax, range, message);
        }
        lowered
    }

    fn chain(&mut self, node: &SyntaxNode, is_negated: bool, operator: Operator) -> FormulaId {
        let operands = node.children().map(|child| match node.kind() {
            INFIX => self.boolean(Some(child), is_negated),
            _ => self.any(Some(child), is_negated),
        });
        let operands = Vec::from_iter(operands);
        self.joined(&operands, operator)
    }

    /// The operator is associative. A long chain becomes a balanced tree, whose parts can be skipped.
    fn joined(&mut self, operands: &[FormulaId], operator: Operator) -> FormulaId {
        let middle = match operands.len() {
            0 => return self.placeholder(),
            1 => return operands[0],
            count @ ..=SHORT_CHAIN => count - 1,
            count => count / 2,
        };
        let left = self.joined(&operands[..middle], operator);
        let right = self.joined(&operands[middle..], operator);
        self.push(operator(left, right))
    }

    fn repetition(&mut self, node: &SyntaxNode, is_star: bool) -> FormulaId {
        let body = self.any(node.first_child(), false);
        self.push(if is_star {
            FormulaNode::Star(body)
        } else {
            FormulaNode::Plus(body)
        })
    }

    /// It groups to the right.
    fn implication(&mut self, node: &SyntaxNode, is_negated: bool) -> FormulaId {
        let mut denials = Vec::new();
        for premise in node.children().filter(|it| it.next_sibling().is_some()) {
            let premise = self.boolean(Some(premise), !is_negated);
            denials.push(self.push(FormulaNode::Not(premise)));
        }
        let conclusion = self.boolean(node.last_child(), is_negated);
        let either = |rest, denial| self.push(FormulaNode::Or(denial, rest));
        denials.into_iter().rfold(conclusion, either)
    }

    fn prefixed(&mut self, node: &SyntaxNode, mut is_negated: bool) -> FormulaId {
        // `None` is a negation.
        let mut prefixes: Vec<Option<(Operator, FormulaId)>> = Vec::new();
        for element in node.children_with_tokens() {
            if element.kind() == BANG {
                is_negated = !is_negated;
                prefixes.push(None);
            } else if let Some(modality) = element.as_node().filter(|it| it.kind() == MODALITY) {
                let operator = match token_kind(modality) {
                    Some(L_ANGLE) => FormulaNode::Diamond,
                    _ => FormulaNode::Box,
                };
                prefixes.push(Some((operator, self.any(modality.first_child(), false))));
            }
        }
        let inner = self.boolean(node.last_child(), is_negated);
        prefixes.into_iter().rfold(inner, |inner, prefix| {
            self.push(match prefix {
                Some((modality, runs)) => modality(runs, inner),
                None => FormulaNode::Not(inner),
            })
        })
    }

    fn value(&mut self, node: &SyntaxNode) -> FormulaId {
        let mut sides = data_in(node).into_iter();
        let left = sides.next().filter(|_| !self.refuses_wildcard(node));
        let guard = left.and_then(|left| self.data.condition(left, sides.next()));
        match self.made(guard, node) {
            Some(guard) => self.push(FormulaNode::Value(guard, span(node.text_range()))),
            None => self.placeholder(),
        }
    }

    fn term(&mut self, node: &SyntaxNode, sort: &D::Sort, place: &str) -> Option<Term> {
        if self.refuses_wildcard(node) {
            return None;
        }
        let term = self.data.term(node.clone(), sort, place);
        self.made(term, node)
    }

    fn refuses_wildcard(&mut self, node: &SyntaxNode) -> bool {
        let mut tokens = node
            .descendants_with_tokens()
            .filter_map(|it| it.into_token());
        let Some(wildcard) = tokens.find(|it| it.text() == "_") else {
            return false;
        };
        let message = "`_` has no value; it stands only in the arguments of an action, or of the call in `at`";
        self.error(Code::UnboundVariable, wildcard.text_range(), message);
        true
    }

    /// Notes if the language made nothing of a node.
    fn made<T>(&mut self, result: Option<T>, node: &SyntaxNode) -> Option<T> {
        if result.is_none() {
            self.lowered.gap.get_or_insert(node.text_range());
        }
        result
    }

    fn text(&self, node: &SyntaxNode) -> &'a str {
        &self.question.source.text[node.text_range()]
    }

    fn push(&mut self, node: FormulaNode) -> FormulaId {
        self.lowered.formula.nodes.push(node)
    }

    fn constant(&mut self, value: bool) -> FormulaId {
        self.push(FormulaNode::Constant(value))
    }

    /// Stands in for what was reported.
    fn placeholder(&mut self) -> FormulaId {
        self.constant(false)
    }

    fn error(&mut self, code: Code, range: TextRange, message: impl Into<String>) {
        self.report(Diagnostic::error(code, range, message));
    }

    fn report(&mut self, fault: Diagnostic) {
        if self.lowered.faults.len() < MAX_FINDINGS {
            self.lowered.faults.push(fault);
        }
    }
}

pub(super) fn span(range: TextRange) -> Span {
    Span {
        source: Formula::SOURCE,
        start: range.start().into(),
        end: range.end().into(),
    }
}

/// The terms, or the one label, sort or call, that a node holds in the language of the system.
fn data_in(node: &SyntaxNode) -> Vec<SyntaxNode> {
    let fragments = node.children().filter(|it| it.kind() == FRAGMENT);
    fragments
        .flat_map(|it| it.children())
        .filter(|it| it.kind() != ERROR)
        .collect()
}

/// The kind of the node's own first token.
pub(super) fn token_kind(node: &SyntaxNode) -> Option<SyntaxKind> {
    let tokens = node.children_with_tokens().filter_map(|it| it.into_token());
    tokens.map(|token| token.kind()).find(|it| !it.is_trivia())
}
