//! Turns each binder into a function of the variables that it captures.
//!
//! A function value is a term of a function without equations, and each function sort has one
//! `apply` with an equation for each such value. `in` and `count` do the same for comprehensions.

use indexmap::IndexSet;
use procalg_spec::{FunctionId, Mixfix, Primitive, SortId, Term, VariableId, Variables};

use super::library::Typed;
use super::sorts::split;
use super::{Lowering, call};
use crate::mcrl2::sort::{Container, Sort};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Lifted {
    Lambda,
    Comprehension,
    ForAll,
    Exists,
    /// Its function takes the values of the bound variables too.
    Where,
}

/// Binders that differ only in the names of their variables are one function.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Abstraction {
    kind: Lifted,
    /// Its variables are the captured ones and then the bound ones.
    body: Term,
    sorts: Vec<SortId>,
    captured: usize,
    result: SortId,
}

impl Lowering<'_> {
    /// The term for a binder other than `whr`.
    pub(super) fn lift(
        &mut self,
        kind: Lifted,
        bound: &[VariableId],
        body: &Term,
        variables: &Variables,
        sort: &Sort,
    ) -> Term {
        let (function, captured) = self.lifted(kind, bound, body, variables, sort);
        call(function, captured.into_iter().map(Term::variable))
    }

    /// The function for a binder, and the variables that it captures.
    pub(super) fn lifted(
        &mut self,
        kind: Lifted,
        bound: &[VariableId],
        body: &Term,
        variables: &Variables,
        sort: &Sort,
    ) -> (FunctionId, Vec<VariableId>) {
        let free = body.root().variables().filter(|it| !bound.contains(it));
        let mut order: IndexSet<VariableId> = free.collect();
        let captured: Vec<_> = order.iter().copied().collect();
        order.extend(bound);
        let own: Variables = order.iter().map(|&it| variables[it].clone()).collect();
        let abstraction = Abstraction {
            kind,
            body: body.substitute(|it| Some(Term::variable(order.get_index_of(&it)?.into()))),
            sorts: own.iter().map(|it| it.sort).collect(),
            captured: captured.len(),
            result: self.sort(sort),
        };
        if let Some(&function) = self.tables.abstractions.get(&abstraction) {
            return (function, captured);
        }
        let function = self.define_abstraction(&abstraction, own, sort);
        let abstractions = &mut self.tables.to_mut().abstractions;
        abstractions.insert(abstraction, function);
        (function, captured)
    }

    /// The function that applies the values of a function sort.
    pub(super) fn applier(&mut self, sort: &Sort) -> FunctionId {
        if let Some(&function) = self.tables.appliers.get(sort) {
            return function;
        }
        let (domain, result) = split(sort);
        let parameters = [std::slice::from_ref(sort), domain].concat();
        let function = self.generated("apply", &parameters, result);
        let holes: Vec<String> = (1..parameters.len()).map(|it| format!("${it}")).collect();
        let pattern = format!("$0({})", holes.join(", "));
        self.show(function, Mixfix::new(Mixfix::TIGHTEST, &pattern));
        self.tables.to_mut().appliers.insert(sort.clone(), function);
        function
    }

    pub(super) fn applied(&mut self, (function, sort): Typed, arguments: Vec<Term>) -> Typed {
        let arguments = std::iter::once(function).chain(arguments);
        (call(self.applier(&sort), arguments), split(&sort).1.clone())
    }

    /// The constant that stands for a named function where that is a value.
    pub(super) fn closure(&mut self, function: FunctionId, sort: &Sort) -> FunctionId {
        if let Some(&closure) = self.tables.closures.get(&function) {
            return closure;
        }
        let name = self.spec.functions[function].declaration.name.clone();
        let closure = self.generated(&name, &[], sort);
        let mut variables = Variables::new();
        let arguments = self.numbered(&mut variables, "x", split(sort).0);
        let arguments: Vec<Term> = arguments.into_iter().map(|it| it.0).collect();
        let (left, _) = self.applied((call(closure, []), sort.clone()), arguments.clone());
        self.built_in_equation(variables, None, left, call(function, arguments));
        self.tables.to_mut().closures.insert(function, closure);
        closure
    }

    fn define_abstraction(&mut self, it: &Abstraction, own: Variables, sort: &Sort) -> FunctionId {
        let sorts: Vec<Sort> = it.sorts.iter().map(|&it| self.sort_of(it)).collect();
        let all: Vec<Term> = own.indices().map(Term::variable).collect();
        let (captured, bound) = all.split_at(it.captured);
        let (name, count) = match it.kind {
            Lifted::Lambda => ("lambda", it.captured),
            Lifted::Comprehension => ("comprehension", it.captured),
            Lifted::ForAll => ("forall", it.captured),
            Lifted::Exists => ("exists", it.captured),
            Lifted::Where => ("whr", all.len()),
        };
        let function = self.generated(name, &sorts[..count], sort);
        self.show(function, self.abstraction_mixfix(it, name, &own));
        let value = (call(function, captured.to_vec()), sort.clone());
        if let Some(table) = self.tabulated(it, &sorts, sort) {
            self.equation(None, own, Vec::new(), value.0, table);
            return function;
        }
        let left = match it.kind {
            Lifted::Where => call(function, all.clone()),
            Lifted::Lambda => self.applied(value, bound.to_vec()).0,
            Lifted::Comprehension => {
                let is_set = matches!(sort, Sort::Container(Container::Set, _));
                let element = (bound[0].clone(), sorts[it.captured].clone());
                let name = if is_set { "in" } else { "count" };
                self.call(name, vec![element, value]).0
            }
            Lifted::ForAll | Lifted::Exists => {
                for sort in &sorts[it.captured..] {
                    self.make_enumerable(sort);
                }
                let body = self.generated("body", &sorts, sort);
                let pattern = self.pattern(&it.body, &own, all.len(), Mixfix::TIGHTEST);
                self.show(body, Mixfix::new(Mixfix::TIGHTEST, &pattern));
                self.spec.to_mut().functions[function].primitive = Some(match it.kind {
                    Lifted::ForAll => Primitive::ForAll { body },
                    _ => Primitive::Exists { body },
                });
                call(body, all.clone())
            }
        };
        self.equation(None, own, Vec::new(), left, it.body.clone());
        function
    }

    /// A lambda over a small sort that captures a function becomes the table of its values. Otherwise
    /// a process that makes each function from the one before would have no end of states.
    fn tabulated(&mut self, it: &Abstraction, sorts: &[Sort], sort: &Sort) -> Option<Term> {
        let mut parts = sorts[..it.captured].iter().flat_map(|it| self.parts(it));
        if it.kind != Lifted::Lambda || !parts.any(|it| it.arrow().is_some()) {
            return None;
        }
        let rows = self.tuples(split(sort).0)?;
        self.make_enumerable(sort);
        let table = *self.spec.generators_of(it.result).first()?;
        let value = |row: &Vec<Term>| {
            let argument = |variable: VariableId| variable.index().checked_sub(it.captured);
            it.body
                .substitute(|variable| Some(row[argument(variable)?].clone()))
        };
        Some(call(table, rows.iter().map(value)))
    }

    fn abstraction_mixfix(&self, it: &Abstraction, name: &str, own: &Variables) -> Mixfix {
        let body = self.pattern(&it.body, own, it.captured, 1);
        let bound = &own.raw[it.captured..];
        let groups = bound
            .chunk_by(|one, next| one.sort == next.sort)
            .map(|group| {
                let names: Vec<&str> = group.iter().map(|it| it.name.as_str()).collect();
                let sort = &self.spec.sorts[group[0].sort].declaration.name;
                format!("{}: {sort}", names.join(","))
            });
        let declarations = groups.collect::<Vec<_>>().join(", ");
        match it.kind {
            Lifted::Comprehension => {
                Mixfix::new(Mixfix::TIGHTEST, &format!("{{ {declarations} | {body} }}"))
            }
            Lifted::Where => {
                let holes = bound.iter().zip(it.captured..);
                let values = holes.map(|(variable, rank)| format!("{} = ${rank}", variable.name));
                let values = values.collect::<Vec<_>>().join(", ");
                Mixfix::new(0, &format!("{body} whr {values} end"))
            }
            _ => Mixfix::new(1, &format!("{name} {declarations}. {body}")),
        }
    }

    /// The text of a term in which the first variables are the arguments of a [`Mixfix`].
    fn pattern(&self, term: &Term, variables: &Variables, count: usize, least: u8) -> String {
        let mut variables = variables.clone();
        for (rank, variable) in variables.iter_mut().take(count).enumerate() {
            variable.name = format!("${rank}").into();
        }
        self.spec.operand_text(term, &variables, least)
    }
}
