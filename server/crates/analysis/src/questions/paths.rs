//! Lowers a path expression.

use index_vec::IndexVec;
use indexmap::IndexSet;
use procalg_spec::{Code, Path, PathId, PathNode, Source, StepPattern, Variables};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{SyntaxNode, parse_path};

use super::formulas::token_kind;
use super::{Checked, LabelReader, Mentions, fault, operand, root};

struct Lowering<'a> {
    mentions: Mentions<'a>,
    nodes: IndexVec<PathId, PathNode>,
    step_variables: IndexSet<&'a str>,
}

/// The variables in the labels are left to their reader.
pub(super) fn lower<'a>(
    source: &'a Source,
    has_multi_actions: bool,
    read: LabelReader<'a>,
) -> Checked<Path> {
    let mut lowering = Lowering {
        mentions: Mentions::new(source, read),
        nodes: IndexVec::new(),
        step_variables: IndexSet::new(),
    };
    lowering.path(&root(&parse_path(&source.text, has_multi_actions))?)?;
    Ok(Path {
        nodes: lowering.nodes,
        mentions: lowering.mentions.all,
        variables: Variables::new(),
        step_variables: lowering.step_variables.len(),
    })
}

impl Lowering<'_> {
    fn path(&mut self, node: &SyntaxNode) -> Checked<PathId> {
        let lowered = match (node.kind(), token_kind(node)) {
            (PAREN, _) => return self.path(&operand(node)?),
            (SEQUENCE, _) => return self.chain(node, PathNode::Sequence),
            (MERGE, _) => return self.chain(node, PathNode::Parallel),
            (CHOICE, _) => return self.chain(node, PathNode::Choice),
            (CONSTANT, Some(STOP_KW)) => PathNode::Stop,
            (CONSTANT, _) => PathNode::Skip,
            (PATH_REPEAT, token) => match (self.path(&operand(node)?)?, count(node)?) {
                (body, Some(count)) if token == Some(CARET) => PathNode::Exactly(body, count),
                (body, count) => PathNode::AtMost(body, count),
            },
            _ => PathNode::Step(self.pattern(node)?),
        };
        Ok(self.nodes.push(lowered))
    }

    /// Groups to the right, so that the next step of a long sequence is at its top.
    fn chain(
        &mut self,
        node: &SyntaxNode,
        operator: fn(PathId, PathId) -> PathNode,
    ) -> Checked<PathId> {
        let operands = node.children().map(|child| self.path(&child));
        let operands = operands.collect::<Checked<Vec<_>>>()?.into_iter().rev();
        let whole = operands.reduce(|rest, first| self.nodes.push(operator(first, rest)));
        Ok(whole.unwrap_or_else(|| self.nodes.push(PathNode::Skip)))
    }

    fn pattern(&mut self, node: &SyntaxNode) -> Checked<StepPattern> {
        Ok(match (node.kind(), token_kind(node)) {
            (WILDCARD, Some(UNDERSCORE)) => StepPattern::Any,
            (WILDCARD, _) => {
                StepPattern::Variable(self.step_variables.insert_full(self.mentions.text(node)).0)
            }
            (PATH_EXCEPT, _) => {
                let patterns = node.children().map(|child| self.pattern(&child));
                StepPattern::Except(patterns.collect::<Checked<_>>()?)
            }
            _ => StepPattern::Label(self.mentions.add(node)?),
        })
    }
}

fn count(repetition: &SyntaxNode) -> Checked<Option<u64>> {
    let Some(number) = repetition.last_token().filter(|it| it.kind() == INTEGER) else {
        return Ok(None);
    };
    let too_large = |_| {
        fault(
            Code::Syntax,
            number.text_range(),
            "this number is past 64 bits",
        )
    };
    number.text().parse().map(Some).map_err(too_large)
}
