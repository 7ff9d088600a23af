//! Adds the sorts, functions and equations that a form needs and the source leaves implied.

use procalg_spec::{
    Behaviour, BehaviourKind, Builtin, Declaration, Equation, Function, FunctionId, Notation, Sort,
    SortId, Specification, Symbol, Term, Variable, VariableId, Variables, Visibility,
};
use smol_str::SmolStr;

use crate::numbers::number_sort;

/// A declaration in the target module. Its name is a wish: it yields to those of the source.
pub fn generated(spec: &Specification, name: &str) -> Declaration {
    let module = spec.modules.last_idx();
    Declaration {
        name: name.into(),
        module,
        visibility: Visibility::Generated,
        span: spec.modules[module].span,
    }
}

pub fn sort(spec: &mut Specification, name: &str) -> SortId {
    spec.sorts.push(Sort {
        declaration: generated(spec, name),
        constructors: Vec::new(),
        builtin: None,
    })
}

pub fn function(
    spec: &mut Specification,
    name: &str,
    parameters: &[SortId],
    result: SortId,
) -> FunctionId {
    spec.functions.push(Function {
        declaration: generated(spec, name),
        parameters: parameters.to_vec(),
        result,
        notation: Notation::Call,
        primitive: None,
    })
}

pub fn constructor(
    spec: &mut Specification,
    name: &str,
    parameters: &[SortId],
    result: SortId,
) -> FunctionId {
    let id = function(spec, name, parameters, result);
    spec.sorts[result].constructors.push(id);
    id
}

pub fn equation(spec: &mut Specification, variables: &Variables, left: Term, right: Term) {
    let Declaration { module, span, .. } = generated(spec, "");
    let (variables, conditions) = (variables.clone(), Vec::new());
    spec.equations.push(Equation {
        tag: None,
        module,
        variables,
        left,
        right,
        conditions,
        span,
    });
}

/// A table with one variable of each of the sorts, and those variables as terms.
pub fn variables(spec: &Specification, sorts: &[SortId]) -> (Variables, Vec<Term>) {
    let span = generated(spec, "").span;
    let table: Variables = (1..)
        .zip(sorts)
        .map(|(number, &sort)| Variable {
            name: SmolStr::from(format!("x{number}")),
            sort,
            span,
        })
        .collect();
    let terms = table.indices().map(Term::variable).collect();
    (table, terms)
}

pub fn call(function: FunctionId, arguments: impl IntoIterator<Item = Term>) -> Term {
    Term::apply(Symbol::Function(function), arguments)
}

pub fn head(term: &Term) -> Option<FunctionId> {
    match term.root().symbol() {
        Symbol::Function(function) => Some(*function),
        _ => None,
    }
}

pub fn as_variable(term: &Term) -> Option<VariableId> {
    match term.root().symbol() {
        Symbol::Variable(variable) => Some(*variable),
        _ => None,
    }
}

/// The sort of all built-in values, in a specification that has them.
pub const VALUE_SORT: SortId = SortId::from_raw_unchecked(0);

pub fn sort_of(spec: &Specification, term: &Term, variables: &Variables) -> SortId {
    let mut term = term.root();
    loop {
        match term.symbol() {
            Symbol::Variable(variable) => return variables[*variable].sort,
            Symbol::Function(function) => return spec.functions[*function].result,
            Symbol::Builtin(Builtin::If) => term = term.arguments()[1],
            Symbol::Number(_) => return number_sort(spec).unwrap_or(VALUE_SORT),
            _ => return VALUE_SORT,
        }
    }
}

/// One operand stands for itself, and none for a deadlock.
pub fn composed(
    operator: fn(Vec<Behaviour>) -> BehaviourKind,
    mut operands: Vec<Behaviour>,
    span: procalg_spec::Span,
) -> Behaviour {
    let kind = match operands.len() {
        0 => BehaviourKind::Deadlock,
        1 => return operands.swap_remove(0),
        _ => operator(operands),
    };
    Behaviour { kind, span }
}

pub fn guarded(guard: procalg_spec::Guard, then: Behaviour) -> Behaviour {
    let (span, then) = (then.span, Box::new(then));
    let kind = BehaviourKind::Conditional {
        guard,
        guard_span: span,
        then,
        otherwise: None,
    };
    Behaviour { kind, span }
}

/// Moves terms from a large table of variables to one that holds just theirs.
pub struct Renumbering<'a> {
    all: &'a Variables,
    pub own: Variables,
    taken: indexmap::IndexMap<VariableId, VariableId>,
}

impl<'a> Renumbering<'a> {
    pub fn new(all: &'a Variables) -> Self {
        Self {
            all,
            own: Variables::default(),
            taken: indexmap::IndexMap::new(),
        }
    }

    pub fn variable(&mut self, variable: VariableId) -> VariableId {
        if let Some(&known) = self.taken.get(&variable) {
            return known;
        }
        let wanted = &self.all[variable];
        let released = self.own.iter_enumerated().position(|(id, it)| {
            (&it.name, it.sort) == (&wanted.name, wanted.sort)
                && !self.taken.values().any(|&it| it == id)
        });
        let own = released.map_or_else(|| self.own.push(wanted.clone()), VariableId::new);
        self.taken.insert(variable, own);
        own
    }

    pub fn term(&mut self, term: &Term) -> Term {
        term.substitute(|variable| Some(Term::variable(self.variable(variable))))
    }

    /// Lets later variables take the place of all but the first `count`.
    pub fn release_all_but(&mut self, count: usize) {
        self.taken.truncate(count);
    }
}
