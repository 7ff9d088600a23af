//! The equations of the file.

use procalg_spec::{Condition, Symbol, Term};

use super::Lowering;
use super::sorts::split;
use super::terms::{Scope, flat_variable};
use crate::mcrl2::sort::{Numeric, Sort};
use crate::mcrl2::tree::{Builtin, DataId, DataKind, Equation, FunctionKind, Placed};

impl Lowering<'_> {
    /// Notes what the left side of an equation means for the sorts and functions that it is about.
    pub(super) fn survey(&mut self, equation: &Equation) {
        let (signature, tables) = (self.signature, self.tables.to_mut());
        let data = &equation.body.data;
        let (head, is_applied) = match &data[equation.left].kind {
            DataKind::Apply(head, _) => (&data[*head], true),
            _ => (&data[equation.left], false),
        };
        match (&head.kind, split(&head.sort)) {
            (DataKind::Function(function), (_, Sort::Named(sort)))
                if signature.functions[*function].kind == FunctionKind::Constructor =>
            {
                tables.irregular.insert(*sort);
            }
            (DataKind::Function(function), ([_, ..], _))
                if !is_applied && signature.functions[*function].kind == FunctionKind::Map =>
            {
                tables.constants.insert(*function);
            }
            (DataKind::Builtin(builtin), ([Sort::Named(sort), _], _))
                if is_comparison(*builtin) =>
            {
                match signature.sorts[*sort].is_structured {
                    true => tables.irregular.insert(*sort),
                    false => tables.compared.insert(*sort),
                };
            }
            _ => {}
        }
    }

    /// One whose left side is a number, such as `-1`, is no rewrite rule.
    pub(super) fn written_equation(&mut self, placed: &Placed<Equation>) {
        let equation = &*placed.item;
        let scope = self.scope(&equation.body, self.source, placed.offset);
        let left = self.term(&scope, equation.left);
        let mut tests = self.sort_tests(&scope, equation.left);
        tests.extend(equation.condition.map(|it| self.term(&scope, it)));
        let right = self.term(&scope, equation.right);
        if !matches!(left.root().symbol(), Symbol::Function(_)) {
            return;
        }
        // The equations of a built-in function come before those that the file adds to it.
        self.define_pending();
        self.span = scope.span(equation.range);
        let conditions: Vec<Condition> = tests.into_iter().map(|it| self.holds(it)).collect();
        self.equation(None, scope.variables, conditions, left, right);
    }

    /// A variable under a cast matches only the numbers of its own sort.
    fn sort_tests(&mut self, scope: &Scope, pattern: DataId) -> Vec<Term> {
        let (data, mut tests) = (&scope.body.data, Vec::new());
        let mut pending = vec![pattern];
        while let Some(outer) = pending.pop() {
            let inner = &data[scope.uncast(outer)];
            pending.extend(inner.kind.operands());
            let (DataKind::Variable(variable), Sort::Number(own), Sort::Number(place)) =
                (&inner.kind, &inner.sort, &data[outer].sort)
            else {
                continue;
            };
            let value = (
                Term::variable(flat_variable(*variable)),
                Sort::Number(*place),
            );
            if *place == Numeric::Real && *own != Numeric::Real {
                let floor = self.call("floor", vec![value.clone()]);
                tests.push(self.call("==", vec![value.clone(), floor]).0);
            }
            if own < place && *own <= Numeric::Nat {
                let least = Symbol::Number(i64::from(*own == Numeric::Pos).into());
                tests.push(
                    self.call(">=", vec![value, (Term::leaf(least), Sort::NAT)])
                        .0,
                );
            }
        }
        tests
    }
}

fn is_comparison(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(
        builtin,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
    )
}
