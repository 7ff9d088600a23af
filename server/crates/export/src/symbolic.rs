//! Reasoning about open terms: tests on data, and the variables that tests determine.
//!
//! All terms here draw their variables from one table, [`Symbolic::variables`]. A term of the source
//! is brought over through an [`Environment`].

mod patterns;
mod sets;
mod solve;
mod test;

use std::sync::Arc;

use procalg_data::Sets;
use procalg_rewrite::{Options, Rewriter, TermId};
use procalg_spec::{
    Builtin, Code, Control, FunctionId, SortId, Span, Specification, Symbol, Term, TermBuilder,
    TermRef, Variable, VariableId, Variables,
};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::declare::{self, VALUE_SORT, call, head};
use crate::traverse::{arguments, rebuild, symbols};
use crate::used::functions_in;
pub use patterns::Rule;
pub use test::{Case, Test};

/// A closed term that takes more steps than this is left as it is written.
const MAX_STEPS: u64 = 1_000_000;

pub type Environment = FxHashMap<VariableId, Term>;

pub fn instantiate(term: &Term, environment: &Environment) -> Term {
    term.substitute(|variable| environment.get(&variable).cloned())
}

pub fn instantiate_all(terms: &[Term], environment: &Environment) -> Vec<Term> {
    terms
        .iter()
        .map(|term| instantiate(term, environment))
        .collect()
}

pub struct Symbolic {
    /// The source's tables, and what has been declared since.
    pub spec: Specification,
    pub variables: Variables,
    /// For each function that takes a term apart: the head that it expects, and the rank of the
    /// argument that it gives.
    pub projections: FxHashMap<FunctionId, (Symbol, usize)>,
    projection_ids: FxHashMap<(Symbol, usize), FunctionId>,
    /// Knows the source's functions only.
    rewriter: Rewriter,
    sets: Sets,
    values: FxHashMap<Term, Value>,
    /// Those of the source.
    constructors: FxHashSet<FunctionId>,
    has_equations: FxHashSet<FunctionId>,
    is_permuted: FxHashSet<FunctionId>,
    defaults: FxHashMap<SortId, Term>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Known(TermId),
    /// The evaluation fails, which makes a guard false.
    Failed,
    Unknown,
}

impl Symbolic {
    pub fn new(spec: &Specification, control: &Control) -> Self {
        let options = Options {
            max_steps: MAX_STEPS,
            ..Options::default()
        };
        let heads = |permutative_only: bool| {
            let equations = spec
                .equations
                .iter()
                .filter(|it| !permutative_only || it.permutation().is_some());
            equations
                .filter_map(|equation| head(&equation.left))
                .collect()
        };
        Self {
            spec: spec.clone(),
            variables: Variables::default(),
            projections: FxHashMap::default(),
            projection_ids: FxHashMap::default(),
            rewriter: Rewriter::with_options(Arc::new(spec.clone()), options, control.clone()),
            sets: Sets::new(spec),
            values: FxHashMap::default(),
            constructors: spec
                .sorts
                .iter()
                .flat_map(|it| it.constructors.clone())
                .collect(),
            has_equations: heads(false),
            is_permuted: heads(true),
            defaults: FxHashMap::default(),
        }
    }

    /// The specification as it was given.
    pub fn source(&self) -> Arc<Specification> {
        self.rewriter.spec().clone()
    }

    pub fn fresh(&mut self, name: impl Into<SmolStr>, sort: SortId, span: Span) -> VariableId {
        self.variables.push(Variable {
            name: name.into(),
            sort,
            span,
        })
    }

    /// A new variable for each of a table of the source.
    pub fn fresh_copies(&mut self, variables: &Variables) -> (Vec<VariableId>, Environment) {
        let copies: Vec<_> = variables
            .iter()
            .map(|it| self.variables.push(it.clone()))
            .collect();
        let environment = variables
            .indices()
            .zip(copies.iter().copied().map(Term::variable))
            .collect();
        (copies, environment)
    }

    pub fn sort_of(&self, term: &Term) -> SortId {
        declare::sort_of(&self.spec, term, &self.variables)
    }

    /// The sorts of a head's arguments, and of its result.
    pub fn signature(&self, head: &Symbol) -> (Vec<SortId>, SortId) {
        match head {
            Symbol::Function(id) => (
                self.spec.functions[*id].parameters.clone(),
                self.spec.functions[*id].result,
            ),
            _ => (vec![VALUE_SORT; 2], VALUE_SORT),
        }
    }

    pub fn head_name(&self, head: &Symbol) -> &str {
        match head {
            Symbol::Function(id) => &self.spec.functions[*id].declaration.name,
            _ => "cons",
        }
    }

    pub fn is_constructor(&self, function: FunctionId) -> bool {
        if function.index() < self.rewriter.spec().functions.len() {
            return self.constructors.contains(&function);
        }
        // A later one was added to the end of its sort's list.
        let sort = &self.spec.sorts[self.spec.functions[function].result];
        sort.constructors
            .get(sort.constructors.partition_point(|&it| it < function))
            == Some(&function)
    }

    /// The function that gives an argument of `head`, if any term uses it.
    pub fn projection(&self, head: &Symbol, rank: usize) -> Option<FunctionId> {
        self.projection_ids.get(&(head.clone(), rank)).copied()
    }

    /// The argument with this rank of `term`, which is only meaningful if `head` heads it.
    pub fn project(&mut self, head: &Symbol, rank: usize, term: &Term) -> Term {
        if term.root().symbol() == head && self.is_free(head) {
            return term.root().arguments()[rank].to_term();
        }
        let key = (head.clone(), rank);
        let function = self.projection(head, rank).unwrap_or_else(|| {
            let (parameters, result) = self.signature(head);
            let name = format!("{} arg{}", self.head_name(head), rank + 1);
            let function = declare::function(&mut self.spec, &name, &[result], parameters[rank]);
            self.projections.insert(function, key.clone());
            self.projection_ids.insert(key, function);
            function
        });
        call(function, [term.clone()])
    }

    /// The value of a parameter while nothing reads it.
    pub fn default(&mut self, sort: SortId) -> Term {
        if let Some(known) = self.defaults.get(&sort) {
            return known.clone();
        }
        let mut constructors = self.spec.sorts[sort].constructors.iter();
        let constant = constructors.find(|&&id| self.spec.functions[id].parameters.is_empty());
        let term = match constant {
            _ if self.spec.semantics.failed_evaluation_disables && sort == VALUE_SORT
                || self.spec.sorts[sort]
                    .numbers()
                    .is_some_and(|it| it.least().is_none()) =>
            {
                Term::leaf(Symbol::Number(0.into()))
            }
            Some(&constant) => call(constant, []),
            None => self.first_element(sort).unwrap_or_else(|| {
                let name = format!("no {}", self.spec.sorts[sort].declaration.name);
                call(declare::function(&mut self.spec, &name, &[], sort), [])
            }),
        };
        self.defaults.insert(sort, term.clone());
        term
    }

    fn first_element(&mut self, sort: SortId) -> Option<Term> {
        let first = *self.rewriter.first_elements(sort, 1).ok()?.first()?;
        self.written(first)
    }

    /// Whether the two terms are known to have the same value.
    pub fn are_same(&mut self, left: &Term, right: &Term) -> bool {
        left == right
            || matches!((self.value(left), self.value(right)), (Value::Known(l), Value::Known(r)) if l == r)
    }

    /// The term with its projections resolved and its closed parts computed, where that is shorter.
    pub fn simplified(&mut self, term: &Term) -> Term {
        if self.is_computable(term) {
            return self.shorter(term.clone());
        }
        let projections =
            Vec::from_iter(functions_in(term).filter(|it| self.projections.contains_key(it)));
        let is_projection =
            |it: &Symbol| matches!(it, Symbol::Function(id) if projections.contains(id));
        let resolved = rebuild(term, is_projection, |symbol, arguments| {
            let part = self.projected(symbol, &arguments);
            part.unwrap_or_else(|| Term::apply(symbol.clone(), arguments))
        });
        self.with_shorter_parts(&resolved)
    }

    /// The term with the largest parts that can be computed in their shorter forms.
    fn with_shorter_parts(&mut self, term: &Term) -> Term {
        let nodes = term.root().postfix();
        // For each length of a prefix, how many of its nodes cannot be computed.
        let mut obstacles = vec![0];
        for node in nodes {
            obstacles
                .push(obstacles[obstacles.len() - 1] + usize::from(!self.is_known(&node.symbol)));
        }
        let (mut end, mut pieces) = (nodes.len(), Vec::new());
        while let Some(part) = TermRef::last_of(&nodes[..end]) {
            let start = end - part.postfix().len();
            let is_computable = obstacles[start] == obstacles[end];
            pieces.push((part, is_computable));
            end = if is_computable { start } else { end - 1 };
        }
        let mut builder = TermBuilder::default();
        for (part, is_computable) in pieces.into_iter().rev() {
            match is_computable {
                true => builder.push(self.shorter(part.to_term()).root()),
                false => builder.apply(part.symbol().clone(), part.arity()),
            }
        }
        builder.finish()
    }

    /// The normal form of a closed term, if it can be written out, or else the term itself.
    pub fn normalised(&mut self, term: &Term) -> Term {
        match self.value(term) {
            Value::Known(value) => self.written(value).unwrap_or_else(|| term.clone()),
            _ => term.clone(),
        }
    }

    fn projected(&mut self, symbol: &Symbol, operands: &[Term]) -> Option<Term> {
        let Symbol::Function(function) = symbol else {
            return None;
        };
        let (head, rank) = self.projections.get(function)?.clone();
        let whole = self.normalised(&operands[0]);
        let is_settled = self.is_free(&head) || matches!(self.value(&whole), Value::Known(_));
        (is_settled && *whole.root().symbol() == head).then(|| arguments(&whole).swap_remove(rank))
    }

    fn shorter(&mut self, term: Term) -> Term {
        let size = |term: &Term| term.root().postfix().len();
        let Value::Known(value) = self.value(&term) else {
            return term;
        };
        // A shared normal form can be far too large to write out, so its size is probed first.
        let (mut pending, mut room) = (vec![value], size(&term));
        while let Some(part) = pending.pop() {
            let Some(left) = room.checked_sub(1) else {
                return term;
            };
            room = left;
            pending.extend(self.rewriter.arguments(part));
        }
        self.written(value).unwrap_or(term)
    }

    fn written(&self, value: TermId) -> Option<Term> {
        self.rewriter
            .export(value, |_| unreachable!("only closed terms are evaluated"))
            .ok()
    }

    fn is_computable(&self, term: &Term) -> bool {
        symbols(term).all(|it| self.is_known(it))
    }

    /// Whether the rewriter can compute with it.
    fn is_known(&self, symbol: &Symbol) -> bool {
        match symbol {
            Symbol::Function(function) => function.index() < self.rewriter.spec().functions.len(),
            _ => !matches!(symbol, Symbol::Variable(_)),
        }
    }

    fn value(&mut self, term: &Term) -> Value {
        if !self.is_computable(term) {
            return Value::Unknown;
        }
        if let Some(&value) = self.values.get(term) {
            return value;
        }
        let disables = self.spec.semantics.failed_evaluation_disables;
        let value = match self.rewriter.evaluate_term(term, &[]) {
            Ok(value) => Value::Known(value),
            Err(failure) if disables && failure.code == Code::EvaluationError => Value::Failed,
            Err(_) => Value::Unknown,
        };
        self.values.insert(term.clone(), value);
        value
    }

    /// Whether a term with this head keeps it, whatever its arguments turn out to be.
    pub fn is_free(&self, symbol: &Symbol) -> bool {
        match symbol {
            Symbol::Function(id) => self.is_constructor(*id) && !self.has_equations.contains(id),
            Symbol::Builtin(builtin) => matches!(builtin, Builtin::Nil | Builtin::Cons),
            Symbol::Variable(_) => false,
            _ => true,
        }
    }
}
