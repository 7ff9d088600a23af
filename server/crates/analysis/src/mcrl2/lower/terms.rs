//! Data expressions as terms. Only a binder recurses, as a chain of operators may be very long.

use procalg_spec::{
    Code, Failure, FunctionId, MAX_LITERAL_DIGITS, Number, SourceId, Span, Symbol, Term,
    TermBuilder, Variable, VariableId, Variables,
};
use procalg_syntax::{TextRange, TextSize};

use super::Lowering;
use super::library::arithmetic;
use super::lifting::Lifted;
use super::sorts::split;
use crate::mcrl2::sort::{Container, Sort};
use crate::mcrl2::tree::{self, Body, Builtin, DataId, DataKind};

const MAX_COMPUTED_DEPTH: usize = 16;

/// A checked body, with its place and its flat variables, which have the same ids.
pub(super) struct Scope<'a> {
    pub body: &'a Body,
    pub variables: Variables,
    /// Arithmetic on literals is done at once, so that it needs no function.
    pub computes: bool,
    source: SourceId,
    offset: TextSize,
}

enum Task {
    Visit(DataId),
    Push(Term),
    Apply(FunctionId, usize),
}

impl Scope<'_> {
    pub fn span(&self, range: TextRange) -> Span {
        super::span(self.source, range + self.offset)
    }

    /// The expression under any casts to a larger sort of numbers.
    pub fn uncast(&self, mut id: DataId) -> DataId {
        let data = &self.body.data;
        loop {
            let operand = match &data[id].kind {
                DataKind::Upcast(operand) => *operand,
                DataKind::Apply(head, arguments)
                    if data[*head].kind == DataKind::Builtin(Builtin::Convert) =>
                {
                    arguments[0]
                }
                _ => return id,
            };
            match (&data[operand].sort, &data[id].sort) {
                (Sort::Number(from), Sort::Number(to)) if from <= to => id = operand,
                _ => return id,
            }
        }
    }

    /// The value of a number as it is printed: `3`, `-3` or `-3 / 4`. If the scope computes, also
    /// that of other arithmetic on those.
    fn number(&self, id: DataId, depth: usize) -> Option<Number> {
        let data = &self.body.data[self.uncast(id)];
        let (head, operands) = match &data.kind {
            DataKind::Number(digits) => return Number::parse(digits),
            DataKind::Apply(head, operands) if depth < MAX_COMPUTED_DEPTH => (head, operands),
            _ => return None,
        };
        let DataKind::Builtin(builtin) = self.body.data[*head].kind else {
            return None;
        };
        let is_printed = builtin == Builtin::Negate || builtin == Builtin::Divide && depth == 0;
        let operation = arithmetic(library_name(builtin), operands.len(), &data.sort);
        let operation = operation.filter(|_| is_printed || self.computes)?;
        let values = operands.iter().map(|&it| self.number(it, depth + 1));
        let values: Vec<Number> = values.collect::<Option<_>>()?;
        operation.apply(values.first()?, values.last()?).ok()
    }
}

pub(super) fn flat_variable(variable: tree::VariableId) -> VariableId {
    VariableId::new(variable.index())
}

impl Lowering<'_> {
    pub(super) fn scope<'b>(
        &mut self,
        body: &'b Body,
        source: SourceId,
        offset: TextSize,
    ) -> Scope<'b> {
        let variables = body.variables.iter().map(|it| Variable {
            name: it.name.clone(),
            sort: self.sort(&it.sort),
            span: super::span(source, it.range + offset),
        });
        Scope {
            body,
            variables: variables.collect(),
            computes: false,
            source,
            offset,
        }
    }

    pub(super) fn terms(&mut self, scope: &Scope, ids: &[DataId]) -> Vec<Term> {
        ids.iter().map(|&it| self.term(scope, it)).collect()
    }

    pub(super) fn term(&mut self, scope: &Scope, root: DataId) -> Term {
        let mut builder = TermBuilder::default();
        let mut tasks = vec![Task::Visit(root)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Push(term) => builder.push(term.root()),
                Task::Apply(function, arity) => builder.apply(Symbol::Function(function), arity),
                Task::Visit(id) => tasks.extend(self.tasks(scope, id).into_iter().rev()),
            }
        }
        builder.finish()
    }

    /// What builds the expression, in order.
    fn tasks(&mut self, scope: &Scope, id: DataId) -> Vec<Task> {
        let id = scope.uncast(id);
        if let Some(number) = scope.number(id, 0) {
            return vec![Task::Push(Term::leaf(Symbol::Number(number)))];
        }
        let data = &scope.body.data[id];
        self.span = scope.span(data.range);
        let term = match &data.kind {
            DataKind::Variable(variable) => Term::variable(flat_variable(*variable)),
            DataKind::Global(global) => self.tables.globals[global.index()].clone(),
            DataKind::Bool(truth) => self.truth(*truth),
            DataKind::Function(_) | DataKind::Builtin(_) => {
                return vec![Task::Apply(self.constant(&data.kind, &data.sort), 0)];
            }
            DataKind::Apply(head, arguments) => return self.application(scope, *head, arguments),
            DataKind::Upcast(operand) => return self.upcast(scope, *operand, &data.sort),
            DataKind::List(items) | DataKind::Set(items) => {
                return self.enumeration(items, &data.sort);
            }
            DataKind::Bag(entries) => {
                let items: Vec<_> = entries.iter().flat_map(|it| [it.0, it.1]).collect();
                return self.enumeration(&items, &data.sort);
            }
            DataKind::Where(body, values) => return self.local(scope, *body, values, &data.sort),
            DataKind::Comprehension(variable, _) => {
                let term = self.abstraction(scope, id);
                match self.elements(&scope.body.variables[*variable].sort) {
                    Some(_) => self.call("listing", vec![(term, data.sort.clone())]).0,
                    None => term,
                }
            }
            DataKind::Lambda(..) | DataKind::Forall(..) | DataKind::Exists(..) => {
                self.abstraction(scope, id)
            }
            DataKind::Number(_) | DataKind::Error => {
                let message = format!("a number may have at most {MAX_LITERAL_DIGITS} digits");
                self.fail(Failure::new(Code::Limit, message));
                self.truth(false)
            }
        };
        vec![Task::Push(term)]
    }

    /// From a finite set or bag. Each sort of lists, say, has its own constructors.
    fn upcast(&mut self, scope: &Scope, operand: DataId, to: &Sort) -> Vec<Task> {
        let from = &scope.body.data[operand].sort;
        if from.element().is_some() && from.element() == to.element() {
            let finite = self.library("finite", std::slice::from_ref(from), to);
            return vec![Task::Visit(operand), Task::Apply(finite, 1)];
        }
        let [from, to] = [from, to].map(|it| self.signature.sort_text(it));
        let message = format!("this has the sort `{from}`, and nothing turns it into a `{to}`");
        self.fail(Failure::new(Code::TypeMismatch, message));
        vec![Task::Visit(operand)]
    }

    /// The function that takes the arguments of this head directly, if there is one.
    fn callee(&mut self, head: &DataKind, sort: &Sort) -> Option<FunctionId> {
        match head {
            DataKind::Function(function) if !self.tables.constants.contains(function) => {
                Some(self.tables.functions[function])
            }
            DataKind::Builtin(builtin) => {
                let (parameters, result) = split(sort);
                Some(self.library(library_name(*builtin), parameters, result))
            }
            _ => None,
        }
    }

    fn constant(&mut self, name: &DataKind, sort: &Sort) -> FunctionId {
        match (self.callee(name, sort), name) {
            (Some(function), _) if sort.arrow().is_some() => self.closure(function, sort),
            (Some(function), _) => function,
            (None, DataKind::Function(function)) => self.tables.functions[function],
            (None, _) => self.applier(sort),
        }
    }

    fn application(&mut self, scope: &Scope, head: DataId, arguments: &[DataId]) -> Vec<Task> {
        let tree::Data { kind, sort, .. } = &scope.body.data[head];
        let mut tasks = Vec::new();
        let function = self.callee(kind, sort).unwrap_or_else(|| {
            tasks.push(Task::Visit(head));
            self.applier(sort)
        });
        // To ask about one element, a comprehension need not be listed.
        let asks = matches!(kind, DataKind::Builtin(Builtin::In | Builtin::Count));
        for (rank, &argument) in arguments.iter().enumerate() {
            tasks.push(match scope.body.data[argument].kind {
                DataKind::Comprehension(..) if asks && rank == 1 => {
                    Task::Push(self.abstraction(scope, argument))
                }
                _ => Task::Visit(argument),
            });
        }
        tasks.push(Task::Apply(function, tasks.len()));
        tasks
    }

    /// A bag has two items for each entry.
    fn enumeration(&mut self, items: &[DataId], sort: &Sort) -> Vec<Task> {
        let id = self.sort(sort);
        let constructors = &self.spec.sorts[id].constructors;
        let (empty, cell) = (constructors[0], constructors[1]);
        let (adder, width) = match sort {
            Sort::Container(Container::FBag, _) => (self.inserter(sort), 2),
            Sort::Container(Container::FSet, _) if items.len() > 1 => (self.inserter(sort), 1),
            _ => (cell, 1),
        };
        let visits = items.iter().map(|&it| Task::Visit(it));
        let entries = items.chunks(width).map(|_| Task::Apply(adder, width + 1));
        visits
            .chain([Task::Apply(empty, 0)])
            .chain(entries)
            .collect()
    }

    fn local(
        &mut self,
        scope: &Scope,
        body: DataId,
        values: &[(tree::VariableId, DataId)],
        sort: &Sort,
    ) -> Vec<Task> {
        let span = self.span;
        let bound: Vec<_> = values.iter().map(|it| flat_variable(it.0)).collect();
        let body = self.term(scope, body);
        self.span = span;
        let (function, captured) =
            self.lifted(Lifted::Where, &bound, &body, &scope.variables, sort);
        let captured = captured
            .into_iter()
            .map(|it| Task::Push(Term::variable(it)));
        let mut tasks: Vec<_> = captured.collect();
        tasks.extend(values.iter().map(|it| Task::Visit(it.1)));
        tasks.push(Task::Apply(function, tasks.len()));
        tasks
    }

    fn abstraction(&mut self, scope: &Scope, id: DataId) -> Term {
        let data = &scope.body.data[id];
        let (kind, bound, body) = match &data.kind {
            DataKind::Comprehension(variable, body) => {
                (Lifted::Comprehension, std::slice::from_ref(variable), body)
            }
            DataKind::Lambda(bound, body) => (Lifted::Lambda, &bound[..], body),
            DataKind::Forall(bound, body) => (Lifted::ForAll, &bound[..], body),
            DataKind::Exists(bound, body) => (Lifted::Exists, &bound[..], body),
            _ => return self.term(scope, id),
        };
        let (mut bound, mut body) = (bound.to_vec(), *body);
        // The solver bounds the variables of one quantifier together.
        while let (Lifted::ForAll, DataKind::Forall(more, inner))
        | (Lifted::Exists, DataKind::Exists(more, inner)) =
            (kind, &scope.body.data[body].kind)
        {
            bound.extend(more);
            body = *inner;
        }
        let bound: Vec<_> = bound.into_iter().map(flat_variable).collect();
        let body = self.term(scope, body);
        self.span = scope.span(data.range);
        self.lift(kind, &bound, &body, &scope.variables, &data.sort)
    }
}

fn library_name(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::Convert => "convert",
        Builtin::Update => "update",
        _ => builtin.name(),
    }
}
