//! The flow of values through terms, patterns and equations.

use procalg_spec::{Builtin, Equation, FunctionId, Primitive, Span, Symbol, Term, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Call, Reader, Scope};
use crate::symbolic::atoms::{Key, fold};
use crate::symbolic::flow::{Misuse, NodeId, Shape, TermKind};

/// A closed term that takes more counts as computed.
const MAX_STEPS: u64 = 100_000;

/// A subterm. One that is closed waits, as a larger one may be closed too.
#[derive(Clone, Copy)]
enum Operand<'a> {
    Closed(TermRef<'a>),
    Open(NodeId),
}

impl Reader<'_> {
    pub(super) fn terms(&mut self, terms: &[Term], scope: &Scope, span: Span) -> Vec<NodeId> {
        terms
            .iter()
            .map(|it| self.term(it.root(), scope, span))
            .collect()
    }

    pub(super) fn term(&mut self, term: TermRef, scope: &Scope, span: Span) -> NodeId {
        let (nodes, mut stack) = (term.postfix(), Vec::new());
        for (index, node) in nodes.iter().enumerate() {
            let operands = stack.split_off(stack.len() - node.arity as usize);
            let is_closed = operands.iter().all(|it| matches!(it, Operand::Closed(_)));
            stack.push(match (&node.symbol, TermRef::last_of(&nodes[..=index])) {
                (Symbol::Variable(variable), _) => Operand::Open(scope.variables[*variable]),
                (symbol, Some(part)) if is_closed && !matches!(symbol, Symbol::Closure(_)) => {
                    Operand::Closed(part)
                }
                (symbol, _) => {
                    let arguments = operands.into_iter().map(|it| self.operand(it)).collect();
                    Operand::Open(self.application(symbol, arguments, scope, span))
                }
            });
        }
        self.operand(stack[0])
    }

    /// A variable that stands twice also compares what it is given.
    pub(super) fn patterns(
        &mut self,
        patterns: &[TermRef],
        scope: &Scope,
        span: Span,
    ) -> Vec<NodeId> {
        let mut counts = FxHashMap::default();
        for variable in patterns.iter().flat_map(|it| it.variables()) {
            *counts.entry(variable).or_insert(0) += 1;
        }
        let mut holes = scope.clone();
        for (variable, count) in counts {
            holes.variables[variable] = self.hole(scope.variables[variable], count > 1);
        }
        patterns
            .iter()
            .map(|&it| self.term(it, &holes, span))
            .collect()
    }

    fn hole(&mut self, variable: NodeId, compares: bool) -> NodeId {
        let hole = self.flow.node_with(Shape::Hole(variable));
        if compares {
            self.flow.copy(variable, hole);
        }
        hole
    }

    /// `nodes` are the parameters and then the result.
    pub(super) fn equation(&mut self, equation: &Equation, nodes: &[NodeId], call: Call) {
        let (scope, span) = (self.scope(&equation.variables, Some(call)), call.1);
        let patterns = self.patterns(&equation.left.root().arguments(), &scope, span);
        self.meet_all(&patterns, nodes, span);
        let mut bound = FxHashSet::from_iter(equation.left.root().variables());
        for condition in &equation.conditions {
            let (sides, mut holes) = ([&condition.left, &condition.right], scope.clone());
            let mut new = FxHashSet::default();
            for variable in sides
                .iter()
                .flat_map(|it| it.root().variables())
                .filter(|it| !bound.contains(it))
            {
                holes.variables[variable] =
                    self.hole(scope.variables[variable], !new.insert(variable));
            }
            bound.extend(new);
            let [left, right] = sides.map(|it| self.term(it.root(), &holes, span));
            self.flow.meet(left, right, Some(span));
        }
        let result = self.term(equation.right.root(), &scope, span);
        self.flow.copy(result, nodes[nodes.len() - 1]);
    }

    fn operand(&mut self, operand: Operand) -> NodeId {
        let term = match operand {
            Operand::Open(node) => return node,
            Operand::Closed(term) => term.to_term(),
        };
        let max_steps = self.rewriter.set_max_steps(MAX_STEPS);
        let value = self.rewriter.evaluate_term(&term, &[]);
        self.rewriter.set_max_steps(max_steps);
        let Some(value) = value
            .ok()
            .filter(|&it| self.rewriter.non_constructor_parts(it).is_empty())
        else {
            return self.flow.computed;
        };
        fold(
            value,
            self.rewriter,
            &mut self.constants,
            |rewriter, term, arguments| {
                let key = rewriter
                    .symbol(term)
                    .map_or(Key::Atom, |it| self.outlines.symbol(&it, self.spec));
                let kind = TermKind::Constant(self.side, term);
                self.flow.node_with(Shape::Term {
                    key,
                    arguments: arguments.to_vec(),
                    kind,
                })
            },
        )
    }

    fn shape(&self, symbol: &Symbol, arguments: Vec<NodeId>, kind: TermKind) -> Shape {
        Shape::Term {
            key: self.outlines.symbol(symbol, self.spec),
            arguments,
            kind,
        }
    }

    fn application(
        &mut self,
        symbol: &Symbol,
        arguments: Vec<NodeId>,
        scope: &Scope,
        span: Span,
    ) -> NodeId {
        match *symbol {
            Symbol::Function(function) => return self.function(function, arguments, scope, span),
            Symbol::Builtin(Builtin::Cons) => {
                self.flow
                    .inspect(arguments[1], Misuse::Compound, span, false)
            }
            Symbol::Builtin(builtin) => return self.builtin(builtin, &arguments, span),
            Symbol::Closure(process) => self.call(process, &arguments),
            _ => {}
        }
        let shape = self.shape(symbol, arguments, TermKind::Open);
        self.flow.node_with(shape)
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[NodeId], span: Span) -> NodeId {
        match (builtin, arguments) {
            (Builtin::Equal | Builtin::NotEqual, &[left, right]) => {
                self.flow.meet(left, right, Some(span))
            }
            (Builtin::IsIn, &[element, list]) => {
                let elements = self.elements(list, span);
                self.flow.meet(element, elements, Some(span));
            }
            (Builtin::If, &[condition, then, otherwise]) => {
                self.flow
                    .inspect(condition, Misuse::Computation, span, false);
                let result = self.flow.node();
                self.copy_all(&[then, otherwise], &[result, result]);
                return result;
            }
            (Builtin::Append | Builtin::Remove, &[left, right]) => {
                let [kept, others] = [left, right].map(|it| self.elements(it, span));
                match builtin {
                    Builtin::Append => self.flow.copy(others, kept),
                    _ => self.flow.meet(kept, others, Some(span)),
                }
                let list = self.flow.node();
                let shape = self.shape(
                    &Symbol::Builtin(Builtin::Cons),
                    vec![kept, list],
                    TermKind::Open,
                );
                self.flow.add(list, shape);
                return list;
            }
            _ => return self.computation(arguments, span),
        }
        self.flow.scalar
    }

    fn computation(&mut self, arguments: &[NodeId], span: Span) -> NodeId {
        arguments
            .iter()
            .for_each(|&it| self.flow.inspect(it, Misuse::Computation, span, true));
        self.flow.scalar
    }

    fn elements(&mut self, list: NodeId, span: Span) -> NodeId {
        let (elements, tails) = (self.flow.node(), self.flow.node());
        let holes = vec![self.hole(elements, false), self.hole(tails, false)];
        let pattern = self.shape(&Symbol::Builtin(Builtin::Cons), holes, TermKind::Open);
        let pattern = self.flow.node_with(pattern);
        self.flow.copy(list, tails);
        self.flow.meet(tails, pattern, Some(span));
        elements
    }

    fn function(
        &mut self,
        id: FunctionId,
        mut arguments: Vec<NodeId>,
        scope: &Scope,
        span: Span,
    ) -> NodeId {
        let function = &self.spec.functions[id];
        let is_equality =
            matches!(function.primitive, Some(Primitive::Comparison(it)) if it.is_equality());
        if is_equality || self.equalities.contains(&id) {
            self.flow.meet(arguments[0], arguments[1], Some(span));
            // Where it has no value, its equations may look at the arguments in any way.
            if !self.spec.equalities.contains_key(&function.parameters[0]) {
                return self.flow.scalar;
            }
        }
        match function.primitive {
            Some(Primitive::Exists { body } | Primitive::ForAll { body }) => {
                arguments.resize(
                    self.spec.functions[body].parameters.len(),
                    self.flow.computed,
                );
                self.function(body, arguments, scope, span);
                return self.flow.scalar;
            }
            Some(_) => return self.computation(&arguments, span),
            None => {}
        }
        let is_defined = self.equations.contains_key(&id);
        let is_stuck = is_defined && !self.spec.sorts[function.result].constructors.contains(&id);
        let kind = if is_stuck {
            TermKind::Stuck
        } else {
            TermKind::Open
        };
        let shape = self.shape(&Symbol::Function(id), arguments.clone(), kind);
        let result = self.flow.node_with(shape);
        if is_defined {
            let (call, flow) = (scope.call.unwrap_or((result, span)), &mut *self.flow);
            let fresh = || (0..=arguments.len()).map(|_| flow.node()).collect();
            let nodes = self
                .functions
                .entry((call, id))
                .or_insert_with(fresh)
                .clone();
            self.copy_all(&arguments, &nodes);
            self.flow.copy(nodes[arguments.len()], result);
        }
        result
    }
}
