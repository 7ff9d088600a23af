//! Lowers a formula, and checks that its fixpoints have a meaning.

use index_vec::IndexVec;
use procalg_spec::{Code, Formula, FormulaId, FormulaNode, Source};
use procalg_syntax::SyntaxKind::{self, *};
use procalg_syntax::{QuestionKind, SyntaxNode, parse_question};

use super::{Checked, LabelReader, Mentions, fault, operand, root};
use crate::diagnostic::nearest;

struct Lowering<'a> {
    mentions: Mentions<'a>,
    nodes: IndexVec<FormulaId, FormulaNode>,
    /// The fixpoints around the node at hand, each with whether it is negated.
    binders: Vec<(&'a str, bool)>,
}

type Operator = fn(FormulaId, FormulaId) -> FormulaNode;

pub(super) fn lower<'a>(source: &'a Source, read: LabelReader<'a>) -> Checked<Formula> {
    let mut lowering = Lowering {
        mentions: Mentions::new(source, read),
        nodes: IndexVec::new(),
        binders: Vec::new(),
    };
    let parse = parse_question(QuestionKind::Formula, &source.text);
    lowering.any(&root(&parse)?, false)?;
    Ok(Formula {
        nodes: lowering.nodes,
        mentions: lowering.mentions.all,
        source: Some(source.clone()),
        ..Formula::default()
    })
}

impl Lowering<'_> {
    /// A state, regular or action formula. The parser lets each stand only where it may.
    fn any(&mut self, node: &SyntaxNode, is_negated: bool) -> Checked<FormulaId> {
        let lowered = match (node.kind(), token_kind(node)) {
            (PAREN, _) => return self.any(&operand(node)?, is_negated),
            (PREFIX, _) => return self.prefixed(node, is_negated),
            (INFIX, Some(DOUBLE_ARROW)) => return self.implication(node, is_negated),
            (INFIX, Some(PIPE2)) => return self.chain(node, is_negated, FormulaNode::Or),
            (INFIX, _) => return self.chain(node, is_negated, FormulaNode::And),
            (SEQUENCE, _) => return self.chain(node, is_negated, FormulaNode::Sequence),
            (CHOICE, _) => return self.chain(node, is_negated, FormulaNode::Choice),
            (CONSTANT, token) => FormulaNode::Constant(token == Some(TRUE_KW)),
            (REPETITION, Some(STAR)) => FormulaNode::Star(self.any(&operand(node)?, is_negated)?),
            (REPETITION, _) => FormulaNode::Plus(self.any(&operand(node)?, is_negated)?),
            (FIXPOINT, _) => self.fixpoint(node, is_negated)?,
            (NAME_REF, _) => self.variable(node, is_negated)?,
            _ => FormulaNode::Step(self.mentions.add(node)?),
        };
        Ok(self.nodes.push(lowered))
    }

    /// An operand of a Boolean operator.
    fn boolean(&mut self, node: &SyntaxNode, is_negated: bool) -> Checked<FormulaId> {
        use FormulaNode::{Choice, Plus, Sequence, Star};
        let lowered = self.any(node, is_negated)?;
        if matches!(
            self.nodes[lowered],
            Sequence(..) | Choice(..) | Star(_) | Plus(_)
        ) {
            let message =
                "`!`, `&&`, `||` and `=>` apply to single actions, not to `.`, `+` or `*`";
            return Err(fault(Code::Syntax, node.text_range(), message));
        }
        Ok(lowered)
    }

    fn chain(
        &mut self,
        node: &SyntaxNode,
        is_negated: bool,
        operator: Operator,
    ) -> Checked<FormulaId> {
        let mut left = None;
        for child in node.children() {
            let right = match node.kind() {
                INFIX => self.boolean(&child, is_negated)?,
                _ => self.any(&child, is_negated)?,
            };
            left = Some(left.map_or(right, |left| self.nodes.push(operator(left, right))));
        }
        Ok(self.nodes.last_idx())
    }

    /// It groups to the right.
    fn implication(&mut self, node: &SyntaxNode, is_negated: bool) -> Checked<FormulaId> {
        let mut denials = Vec::new();
        for premise in node.children().filter(|it| it.next_sibling().is_some()) {
            let premise = self.boolean(&premise, !is_negated)?;
            denials.push(self.nodes.push(FormulaNode::Not(premise)));
        }
        let conclusion = self.boolean(&operand(node)?, is_negated)?;
        let either = |rest, denial| self.nodes.push(FormulaNode::Or(denial, rest));
        Ok(denials.into_iter().rfold(conclusion, either))
    }

    fn prefixed(&mut self, node: &SyntaxNode, mut is_negated: bool) -> Checked<FormulaId> {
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
                prefixes.push(Some((operator, self.any(&operand(modality)?, false)?)));
            }
        }
        let inner = self.boolean(&operand(node)?, is_negated)?;
        Ok(prefixes.into_iter().rfold(inner, |inner, prefix| {
            self.nodes.push(match prefix {
                Some((modality, runs)) => modality(runs, inner),
                None => FormulaNode::Not(inner),
            })
        }))
    }

    fn fixpoint(&mut self, node: &SyntaxNode, is_negated: bool) -> Checked<FormulaNode> {
        let name = node.first_child().map_or("", |it| self.mentions.text(&it));
        self.binders.push((name, is_negated));
        let body = self.any(&operand(node)?, is_negated)?;
        self.binders.pop();
        Ok(FormulaNode::Fixpoint {
            is_greatest: self.mentions.text(node).starts_with("nu"),
            name: name.into(),
            parameters: Vec::new(),
            body,
        })
    }

    fn variable(&self, node: &SyntaxNode, is_negated: bool) -> Checked<FormulaNode> {
        let (name, range) = (self.mentions.text(node), node.text_range());
        let Some(level) = self.binders.iter().rposition(|it| it.0 == name) else {
            let advice = match nearest(name, self.binders.iter().map(|it| it.0)) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("to ask for an action, write `<{name}>true`"),
            };
            let message = format!("no `mu` or `nu` binds `{name}`; {advice}");
            return Err(fault(Code::Syntax, range, message));
        };
        if self.binders[level].1 != is_negated {
            let message = format!(
                "`{name}` stands under an odd number of negations (`!`, or the left of `=>`) within \
                 its fixpoint, which then has no meaning"
            );
            return Err(fault(Code::NotMonotone, range, message));
        }
        let span = procalg_spec::Span {
            source: Formula::SOURCE,
            start: range.start().into(),
            end: range.end().into(),
        };
        Ok(FormulaNode::Variable {
            level,
            arguments: Vec::new(),
            span,
        })
    }
}

/// The kind of the node's own first token.
pub(super) fn token_kind(node: &SyntaxNode) -> Option<SyntaxKind> {
    let tokens = node.children_with_tokens().filter_map(|it| it.into_token());
    tokens.map(|token| token.kind()).find(|it| !it.is_trivia())
}
