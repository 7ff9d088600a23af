//! Checks process expressions.

use procalg_syntax::TextRange;
use procalg_syntax::ast::mcrl2::{
    self as ast, BinaryOperator, ChainOperator, ConstantKind, Process,
};

use super::Checker;
use super::scope::Hiding;
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{Behaviour, BehaviourId, BehaviourKind, DataId};

impl Checker<'_> {
    pub(super) fn process(&mut self, written: Option<Process>) -> BehaviourId {
        let Some(written) = written else {
            return self.behaviour(BehaviourKind::Error, TextRange::default());
        };
        let kind = match &written {
            Process::Paren(it) => return self.process(it.process()),
            Process::Conditional(it) => return self.conditional(it),
            Process::Application(it) => self.action_or_call(it),
            Process::Constant(it) if it.kind() == ConstantKind::Deadlock => BehaviourKind::Delta,
            Process::Constant(_) => BehaviourKind::Tau,
            Process::Chain(it) => self.chain(it),
            Process::Binary(it) => {
                let (left, right) = (self.process(it.left()), self.process(it.right()));
                match it.operator() {
                    BinaryOperator::LeftMerge => BehaviourKind::LeftMerge(left, right),
                    _ => BehaviourKind::Before(left, right),
                }
            }
            Process::Sum(it) => {
                let variables = self.binders(it.binders(), it.range(), Hiding::AnySort);
                let body = self.process(it.body());
                self.unbind(&variables);
                BehaviourKind::Sum(variables, body)
            }
            Process::Distribution(it) => {
                let variables = self.binders(it.binders(), it.range(), Hiding::AnySort);
                let density = self.value(it.density(), &Sort::REAL, "a probability");
                let body = self.process(it.body());
                self.unbind(&variables);
                BehaviourKind::Distribution(variables, density, body)
            }
            Process::At(it) => {
                let process = self.process(it.process());
                BehaviourKind::At(process, self.value(it.time(), &Sort::REAL, "a time"))
            }
            Process::ActionOperator(it) => self.action_operator(it),
            Process::Missing(_) => BehaviourKind::Error,
        };
        self.behaviour(kind, written.range())
    }

    fn chain(&mut self, written: &ast::Chain) -> BehaviourKind {
        let operands = written
            .operands()
            .map(|it| self.process(Some(it)))
            .collect();
        match written.operator() {
            ChainOperator::Sequence => BehaviourKind::Sequence(operands),
            ChainOperator::Choice => BehaviourKind::Choice(operands),
            ChainOperator::Merge => BehaviourKind::Merge(operands),
            ChainOperator::Synchronisation => BehaviourKind::Synchronise(operands),
        }
    }

    fn conditional(&mut self, written: &ast::Conditional) -> BehaviourId {
        let mut branches = Vec::new();
        for branch in written.branches() {
            let condition = self.value(branch.condition(), &Sort::Bool, "a condition");
            branches.push((
                branch.range().start(),
                condition,
                self.process(branch.body()),
            ));
        }
        let mut rest = written.otherwise().map(|it| self.process(Some(it)));
        for (start, condition, then) in branches.into_iter().rev() {
            let range = TextRange::new(start, written.range().end());
            rest = Some(self.behaviour(BehaviourKind::Conditional(condition, then, rest), range));
        }
        rest.unwrap_or_else(|| self.process(None))
    }

    fn value(&mut self, written: Option<ast::Expression>, sort: &Sort, purpose: &str) -> DataId {
        let node = self.expression(written);
        self.data(node, sort, || purpose.to_owned())
    }

    fn behaviour(&mut self, kind: BehaviourKind, range: TextRange) -> BehaviourId {
        self.body.behaviours.push(Behaviour { kind, range })
    }
}
