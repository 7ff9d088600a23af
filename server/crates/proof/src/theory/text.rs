//! Expressions to and from text, in the language of the specification.

use std::convert::Infallible;

use procalg_spec::{
    Behaviour, BehaviourKind, Binder, Code, Failure, Number, Outcome, PrintedBehaviour, SourceId,
    Span, Term, Variable, VariableId, Variables,
};

use super::Theory;
use crate::expression::{Bound, Expression, Operator, Scope};

/// The span of what a proof makes, which stands in no source.
pub(super) const NOWHERE: Span = Span {
    source: SourceId::from_raw_unchecked(0),
    start: 0,
    end: 0,
};

impl Theory {
    pub fn read(&mut self, scope: &Scope, text: &str) -> Outcome<Expression> {
        let (parameters, _) = self.behaviour(scope, &Expression::deadlock());
        let (sources, sets) = (self.spec.sources.len(), self.spec.sets.len());
        let (variables, behaviour) = self.read_behaviour(text, &parameters)?;
        let parameters: Vec<VariableId> = parameters.indices().collect();
        let expression = self.expression(&behaviour, &variables, &parameters)?;
        // Only a set has a place in the text that it was read from.
        if self.spec.sets.len() == sets {
            self.spec.sources.truncate(sources);
        }
        Ok(expression)
    }

    /// A reader takes time for each process, so of those that the proof has defined it is shown only
    /// the ones that the text may name.
    fn read_behaviour(
        &mut self,
        text: &str,
        parameters: &Variables,
    ) -> Outcome<(Variables, Behaviour)> {
        let (given, mut named) = (self.given.len(), self.names.within(text));
        named.retain(|it| it.index() >= given);
        let own = named.iter().map(|&it| self.spec.processes[it].clone());
        self.given.extend(own);
        std::mem::swap(&mut self.spec.processes.raw, &mut self.given);
        self.namesakes.swap(&mut self.spec);
        let read = (self.reader)(&mut self.spec, text, parameters);
        self.namesakes.swap(&mut self.spec);
        std::mem::swap(&mut self.spec.processes.raw, &mut self.given);
        self.given.truncate(given);
        let (variables, mut behaviour) = read?;
        let mut pending = vec![&mut behaviour];
        while let Some(part) = pending.pop() {
            if let BehaviourKind::Call(process, _) = &mut part.kind
                && let Some(rank) = process.index().checked_sub(given)
            {
                *process = named[rank];
            }
            pending.extend(part.operands_mut());
        }
        Ok((variables, behaviour))
    }

    /// The scope for variables that are given by their names and the names of their sorts.
    pub fn read_scope(&self, variables: &[(&str, &str)]) -> Outcome<Scope> {
        let mut bounds: Vec<Bound> = Vec::new();
        for &(name, sort) in variables {
            if bounds.iter().any(|bound| bound.name == name) {
                let message = format!("the variable `{name}` is given twice");
                return Err(Failure::new(Code::DuplicateDeclaration, message));
            }
            if self.is_constant(name) {
                let message = format!("`{name}` is a constant; give the variable another name");
                return Err(Failure::new(Code::DuplicateDeclaration, message));
            }
            let sorts = self.spec.sorts.iter_enumerated();
            let mut named = sorts.filter(|(_, known)| known.declaration.name == sort);
            match (named.next(), named.next()) {
                (Some((id, _)), None) => bounds.push(Bound::of_sort(name, id)),
                (None, _) => {
                    let message = format!("there is no sort `{sort}`");
                    return Err(Failure::new(Code::UnresolvedName, message));
                }
                _ => {
                    let message = format!("more than one sort is called `{sort}`");
                    return Err(Failure::new(Code::AmbiguousName, message));
                }
            }
        }
        Ok(Scope::new(bounds))
    }

    /// ` for n: Nat, m: Nat`, or nothing for an empty scope.
    pub fn scope_text(&self, scope: &Scope) -> String {
        let mut text = String::new();
        for variable in self.behaviour(scope, &Expression::deadlock()).0 {
            let sort = &self.spec.sorts[variable.sort].declaration.name;
            let before = if text.is_empty() { " for" } else { "," };
            text = format!("{text}{before} {}: {sort}", variable.name);
        }
        text
    }

    pub fn text(&self, scope: &Scope, expression: &Expression) -> String {
        self.print(scope, expression).text
    }

    /// The text for a message: cut short, and between backquotes.
    pub fn quoted(&self, scope: &Scope, expression: &Expression) -> String {
        const MAX_CHARACTERS: usize = 120;
        let text = self.text(scope, expression);
        match text.char_indices().nth(MAX_CHARACTERS) {
            Some((end, _)) => format!("`{}…`", &text[..end]),
            None => format!("`{text}`"),
        }
    }

    pub fn print(&self, scope: &Scope, expression: &Expression) -> PrintedBehaviour {
        let (variables, behaviour) = self.behaviour(scope, expression);
        self.spec.print_behaviour(&behaviour, &variables)
    }

    /// The variables of the scope come first, in its order.
    pub(super) fn behaviour(&self, scope: &Scope, body: &Expression) -> (Variables, Behaviour) {
        let mut naming = Naming {
            theory: self,
            variables: Variables::new(),
            in_scope: Vec::new(),
        };
        for bound in scope.variables() {
            naming.enter(bound);
        }
        let behaviour = naming.behaviour(body);
        (naming.variables, behaviour)
    }

    fn is_constant(&self, name: &str) -> bool {
        let mut functions = self.spec.functions.iter();
        let has_numbers = self.spec.sorts.iter().any(|it| it.numbers().is_some());
        functions.any(|it| it.parameters.is_empty() && it.declaration.name == name)
            || has_numbers && Number::parse(name).is_some()
    }
}

/// Gives each variable a name that hides no other, and no constant.
struct Naming<'a> {
    theory: &'a Theory,
    variables: Variables,
    in_scope: Vec<VariableId>,
}

impl Naming<'_> {
    fn enter(&mut self, bound: &Bound) -> VariableId {
        let mut name = bound.name.to_string();
        let is_taken = |name: &str| {
            let mut in_scope = self.in_scope.iter();
            in_scope.any(|&id| self.variables[id].name == name) || self.theory.is_constant(name)
        };
        while is_taken(&name) {
            name.push('\'');
        }
        let id = self.variables.push(Variable {
            name: name.into(),
            sort: bound.sort,
            span: NOWHERE,
        });
        self.in_scope.push(id);
        id
    }

    fn behaviour(&mut self, expression: &Expression) -> Behaviour {
        let Ok(operator) = expression.operator().map_terms(|term| {
            let named = |index: VariableId| self.in_scope.iter().rev().nth(index.index());
            let term = term.substitute(|index| named(index).copied().map(Term::variable));
            Ok::<_, Infallible>(term)
        });
        let operands = expression.operands();
        let kind = match operator {
            Operator::Deadlock => BehaviourKind::Deadlock,
            Operator::Silent => BehaviourKind::Silent,
            Operator::Action(action) => BehaviourKind::Action(action),
            Operator::Call(process, arguments) => BehaviourKind::Call(process, arguments),
            Operator::Sequence => BehaviourKind::Sequence(self.all(operands)),
            Operator::Choice => BehaviourKind::Choice(self.all(operands)),
            Operator::Merge => BehaviourKind::Merge(self.all(operands)),
            Operator::LeftMerge => BehaviourKind::LeftMerge(self.pair(operands)),
            Operator::CommunicationMerge => BehaviourKind::CommunicationMerge(self.pair(operands)),
            Operator::Guarded(guard) | Operator::Conditional(guard) => BehaviourKind::Conditional {
                guard,
                guard_span: NOWHERE,
                then: self.boxed(&operands[0]),
                otherwise: operands.get(1).map(|operand| self.boxed(operand)),
            },
            Operator::Sum(bound) => {
                let (variable, domain) = (self.enter(&bound), bound.domain);
                let body = self.boxed(&operands[0]);
                self.in_scope.pop();
                BehaviourKind::Sum(Binder { variable, domain }, body)
            }
            Operator::Encapsulate(set) => BehaviourKind::Encapsulate(set, self.boxed(&operands[0])),
            Operator::Hide(set) => BehaviourKind::Hide(set, self.boxed(&operands[0])),
            Operator::Rename(pairs) => {
                BehaviourKind::Rename(pairs.to_vec(), self.boxed(&operands[0]))
            }
        };
        Behaviour {
            kind,
            span: NOWHERE,
        }
    }

    fn all(&mut self, operands: &[Expression]) -> Vec<Behaviour> {
        operands
            .iter()
            .map(|operand| self.behaviour(operand))
            .collect()
    }

    fn pair(&mut self, operands: &[Expression]) -> Box<[Behaviour; 2]> {
        Box::new([self.behaviour(&operands[0]), self.behaviour(&operands[1])])
    }

    fn boxed(&mut self, operand: &Expression) -> Box<Behaviour> {
        Box::new(self.behaviour(operand))
    }
}
