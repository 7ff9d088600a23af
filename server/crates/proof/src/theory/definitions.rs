//! The definitions of processes: taking them from the specification, adding new ones, unfolding.

use std::sync::Arc;

use procalg_spec::{
    Behaviour, BehaviourKind, Binder, Code, Declaration, Definition, Failure, ModuleId, Outcome,
    Process, ProcessId, Term, VariableId, Variables, Visibility,
};

use super::{MAX_DEPTH, Theory, check_size, too_large};
use crate::expression::{Bound, Expression, Operator, Scope, substitute_term, variable};
use crate::refusal::{not_applicable, undecided};

/// One definition of a process.
pub struct Clause {
    pub variables: Variables,
    pub patterns: Vec<Term>,
    /// The variables of the patterns, in the order of `scope`.
    pub parameters: Vec<VariableId>,
    pub scope: Scope,
    pub body: Expression,
}

impl Theory {
    /// The choice between the bodies of the definitions that match a call.
    pub fn unfolded(&mut self, scope: &Scope, call: &Expression) -> Outcome<Expression> {
        let Operator::Call(process, arguments) = call.operator() else {
            return not_applicable("it is not the name of a process");
        };
        let mut alternatives = Vec::new();
        for clause in self.clauses[process].clone().iter() {
            for instance in self.matches(scope, &clause.patterns, &clause.variables, arguments)? {
                let values = clause.parameters.iter();
                let values = values.map(|parameter| instance.values[parameter.index()].clone());
                let values: Option<Vec<Term>> = values.collect();
                let Some(body) = values.and_then(|values| clause.body.instance(&values)) else {
                    return undecided("which definition fits depends on the value of a variable");
                };
                let wrap = |body, guard| Expression::new(Operator::Guarded(guard), vec![body]);
                alternatives.push(instance.guards.into_iter().fold(body, wrap));
            }
        }
        Ok(Expression::choice(alternatives))
    }

    /// The definitions of a process, or `None` if it uses an operator that has no axioms.
    pub fn clauses_of(&mut self, process: ProcessId) -> Outcome<Option<Arc<[Clause]>>> {
        match self.load(vec![process]) {
            Ok(()) => Ok(Some(self.clauses[&process].clone())),
            Err(failure) if failure.code == Code::Cancelled => Err(failure),
            Err(_) => Ok(None),
        }
    }

    /// Defines a new process as `body`, with its free variables as parameters. Returns the call that
    /// stands for `body`. The definition cannot be recursive, so it adds nothing to what holds.
    pub fn define(&mut self, name: &str, scope: &Scope, body: &Expression) -> Expression {
        let mut free = body.free_variables();
        free.reverse();
        let parameters = free.iter().map(|&index| scope.get(index));
        let parameters = parameters.map(|bound| Bound::of_sort(bound.name.clone(), bound.sort));
        let own_scope = Scope::new(parameters.collect());
        let renumbered = body.substitute(&mut |index| {
            let place = free.iter().rev().position(|&known| known == index);
            place.map(variable)
        });
        let renumbered = renumbered.expect("every free variable is a parameter");
        let (variables, behaviour) = self.behaviour(&own_scope, &renumbered);
        let definition = Definition {
            variables,
            patterns: (0..free.len()).map(variable).collect(),
            span: behaviour.span,
            body: behaviour,
        };
        let clause = Clause {
            variables: definition.variables.clone(),
            patterns: definition.patterns.clone(),
            parameters: (0..free.len()).map(VariableId::new).collect(),
            scope: own_scope,
            body: renumbered,
        };
        let process = self.spec.processes.push(Process {
            declaration: self.declaration(name, Visibility::Hidden),
            parameters: free.iter().map(|&index| scope.get(index).sort).collect(),
            definitions: vec![definition],
        });
        self.clauses.insert(process, Arc::new([clause]));
        self.names.add(name, process);
        let arguments = free.into_iter().map(variable).collect();
        Expression::leaf(Operator::Call(process, arguments))
    }

    /// Takes back all but the first `count` processes. No theorem that names one may be kept.
    pub fn keep_processes(&mut self, count: usize) {
        self.spec.processes.truncate(count);
        self.names.keep(count);
        self.perpetual.clear();
        self.clauses.retain(|process, _| process.index() < count);
    }

    /// The expression for a behaviour in which `parameters` are free, outermost first.
    pub(super) fn expression(
        &mut self,
        behaviour: &Behaviour,
        variables: &Variables,
        parameters: &[VariableId],
    ) -> Outcome<Expression> {
        let expression = self.convert(behaviour, variables, &mut parameters.to_vec())?;
        self.load(expression.calls())?;
        Ok(expression)
    }

    /// Converts the definitions that the processes reach: all of them, or none.
    fn load(&mut self, mut pending: Vec<ProcessId>) -> Outcome<()> {
        let mut loaded = rustc_hash::FxHashMap::default();
        while let Some(process) = pending.pop() {
            if self.clauses.contains_key(&process) || loaded.contains_key(&process) {
                continue;
            }
            let Process {
                declaration,
                definitions,
                ..
            } = self.spec.processes[process].clone();
            if declaration.visibility == Visibility::Formal {
                let message = format!("the parameter `{}` is not bound", declaration.name);
                return Err(Failure::new(Code::UnboundParameter, message).at(declaration.span));
            }
            let clauses = definitions.into_iter().map(|d| self.clause(d));
            let clauses: Arc<[Clause]> = clauses.collect::<Outcome<_>>()?;
            pending.extend(clauses.iter().flat_map(|clause| clause.body.calls()));
            loaded.insert(process, clauses);
        }
        self.clauses.extend(loaded);
        Ok(())
    }

    fn clause(&mut self, definition: Definition) -> Outcome<Clause> {
        let Definition {
            variables,
            patterns,
            body,
            ..
        } = definition;
        let mut parameters = Vec::new();
        for parameter in patterns.iter().flat_map(|term| term.root().variables()) {
            if !parameters.contains(&parameter) {
                parameters.push(parameter);
            }
        }
        let bound =
            |&id: &VariableId| Bound::of_sort(variables[id].name.clone(), variables[id].sort);
        Ok(Clause {
            scope: Scope::new(parameters.iter().map(bound).collect()),
            body: self.convert(&body, &variables, &mut parameters)?,
            variables,
            patterns,
            parameters,
        })
    }

    fn convert(
        &mut self,
        behaviour: &Behaviour,
        variables: &Variables,
        in_scope: &mut Vec<VariableId>,
    ) -> Outcome<Expression> {
        self.control.check()?;
        if behaviour.operands().len() > MAX_DEPTH {
            return Err(too_large().at(behaviour.span));
        }
        let operator = self.operator(behaviour, variables)?.map_terms(|term| {
            let index = |id| in_scope.iter().rev().position(|known| known.index() == id);
            let term = substitute_term(term, |id| index(id).map(variable));
            term.ok_or_else(|| unsupported(behaviour, "a variable that an input binds"))
        })?;
        let outer = in_scope.len();
        in_scope.extend(binder(behaviour).map(|binder| binder.variable));
        let operands = behaviour.operands().into_iter();
        let operands = operands.map(|operand| self.convert(operand, variables, in_scope));
        let operands = operands.collect::<Outcome<Vec<_>>>()?;
        in_scope.truncate(outer);
        let expression = match (&behaviour.kind, operator) {
            (BehaviourKind::MergeOver(binder, _), _) => {
                self.listed_merge(behaviour, binder, &operands[0])?
            }
            (_, Operator::Sequence) => {
                let chain = operands.into_iter().rev();
                let chain = chain.reduce(|tail, head| head.followed_by(&tail));
                chain.ok_or_else(|| unsupported(behaviour, "the empty process"))?
            }
            (_, Operator::Choice) => Expression::choice(operands),
            (_, Operator::Merge) => self.merged(behaviour, operands)?,
            (_, operator) => Expression::new(operator, operands),
        };
        check_size(&expression).map_err(|failure| failure.at(behaviour.span))?;
        Ok(expression)
    }

    /// The operator of a behaviour, with the behaviour's own variables in its terms.
    fn operator(&mut self, behaviour: &Behaviour, variables: &Variables) -> Outcome<Operator> {
        use BehaviourKind::*;
        Ok(match &behaviour.kind {
            Deadlock => Operator::Deadlock,
            Silent => Operator::Silent,
            Action(action) => Operator::Action(action.clone()),
            Call(process, arguments) => Operator::Call(*process, arguments.clone()),
            Sequence(_) => Operator::Sequence,
            Choice(_) => Operator::Choice,
            Merge(_) | LeftMerge(_) | CommunicationMerge(_)
                if self.spec.semantics.multi_actions =>
            {
                return Err(unsupported(behaviour, "merges that make multi-actions"));
            }
            Merge(_) | MergeOver(..) => Operator::Merge,
            LeftMerge(_) => Operator::LeftMerge,
            CommunicationMerge(_) => Operator::CommunicationMerge,
            Conditional {
                guard, otherwise, ..
            } => match otherwise {
                Some(_) => Operator::Conditional(guard.clone()),
                None => Operator::Guarded(guard.clone()),
            },
            Sum(binder, _) => Operator::Sum(Bound {
                name: variables[binder.variable].name.clone(),
                sort: variables[binder.variable].sort,
                domain: binder.domain,
            }),
            Encapsulate(set, _) => Operator::Encapsulate(self.distinct_set(*set)),
            Hide(set, _) => Operator::Hide(self.distinct_set(*set)),
            Rename(pairs, _) => Operator::Rename(pairs.as_slice().into()),
            Empty | Receive(_) | Invoke(_) => return Err(unsupported(behaviour, "ACS")),
            Interrupt(_) => return Err(unsupported(behaviour, "`interrupt`")),
            Disrupt(_) => return Err(unsupported(behaviour, "`disrupt`")),
            Priority(..) => return Err(unsupported(behaviour, "`prio`")),
            Iterate(_) | Nest(_) => return Err(unsupported(behaviour, "iteration and nesting")),
            At(..) | Before(_) => return Err(unsupported(behaviour, "time")),
            Allow(..) => return Err(unsupported(behaviour, "`allow`")),
            Communicate(..) => return Err(unsupported(behaviour, "`comm`")),
            Distribution(_) => return Err(unsupported(behaviour, "`dist`")),
        })
    }

    fn listed_merge(
        &mut self,
        behaviour: &Behaviour,
        binder: &Binder,
        body: &Expression,
    ) -> Outcome<Expression> {
        let Some(elements) = self.elements(binder.domain)? else {
            return Err(unsupported(behaviour, "a merge that is too large to list"));
        };
        let copies = elements.iter().map(|element| body.applied_to(element));
        self.merged(behaviour, copies.collect())
    }

    /// Grouped to the left as in the thesis, unless the grouping matters.
    fn merged(&self, behaviour: &Behaviour, operands: Vec<Expression>) -> Outcome<Expression> {
        let merge = |left, right| Expression::new(Operator::Merge, vec![left, right]);
        let operands = operands.into_iter();
        let merged = match self.is_associative {
            true => operands.reduce(merge),
            false => operands.rev().reduce(|right, left| merge(left, right)),
        };
        merged.ok_or_else(|| unsupported(behaviour, "a merge over an empty set"))
    }

    pub(super) fn declaration(&self, name: &str, visibility: Visibility) -> Declaration {
        Declaration {
            name: name.into(),
            module: ModuleId::new(self.spec.modules.len().saturating_sub(1)),
            visibility,
            span: super::text::NOWHERE,
        }
    }
}

fn binder(behaviour: &Behaviour) -> Option<&Binder> {
    match &behaviour.kind {
        BehaviourKind::Sum(binder, _) | BehaviourKind::MergeOver(binder, _) => Some(binder),
        _ => None,
    }
}

fn unsupported(behaviour: &Behaviour, construct: &str) -> Failure {
    let message = format!("the proof assistant has no axioms for {construct}");
    Failure::new(Code::Unsupported, message).at(behaviour.span)
}
