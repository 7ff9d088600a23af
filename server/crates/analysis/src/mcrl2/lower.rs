//! Lowers a checked file to a flat specification, which is first-order and many-sorted.
//!
//! A built-in function is made when it is first used, once for each signature (`library`). Binders
//! and function values become functions of what they capture (`lifting`). All that is made here has
//! a [`Mixfix`], so that it is printed as mCRL2 writes it.

mod declarations;
mod derived;
mod equations;
mod library;
mod lifting;
mod notation;
mod processes;
mod reader;
mod sorts;
mod terms;
mod values;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use procalg_spec::{
    Condition, Declaration, Dialect, Equation, Failure, Function, FunctionId, Mixfix, Module,
    ModuleId, Notation, Outcome, SortId, Source, SourceId, Span, Specification, Strategy, Symbol,
    Term, Variable, Variables, Visibility,
};
use procalg_syntax::{Language, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use self::library::{Instance, Typed};
use self::lifting::Abstraction;
use self::reader::Mcrl2Reader;
use super::sort::{NamedId, Sort};
use super::tree::{self, Checked, Signature};
use crate::Flat;
use crate::questions::Lowered;

/// The tag of the equations that the file does not have.
const BUILT_IN: &str = "built-in";

/// What the things of the checked file have become.
#[derive(Clone, Default)]
struct Tables {
    /// In the order of their ids.
    sorts: IndexSet<Sort>,
    /// The number of those that have their generators.
    completed_sorts: usize,
    functions: FxHashMap<tree::FunctionId, FunctionId>,
    /// Functions that an equation gives as a whole, as in `f = lambda …`. Those take no arguments.
    constants: FxHashSet<tree::FunctionId>,
    /// Sorts with an equation on a constructor, and structured sorts with one on a comparison.
    irregular: FxHashSet<NamedId>,
    /// Sorts that only the equations of the file can compare.
    compared: FxHashSet<NamedId>,
    globals: Vec<Term>,
    instances: FxHashMap<Instance, FunctionId>,
    abstractions: FxHashMap<Abstraction, FunctionId>,
    appliers: FxHashMap<Sort, FunctionId>,
    closures: FxHashMap<FunctionId, FunctionId>,
    /// With what formulas have declared, but without their names for it.
    extended: Option<Arc<Signature>>,
    /// Those formulas, which are lowered only once.
    formulas: Vec<(Source, Arc<Lowered>)>,
}

/// Typed text mostly needs nothing new, and then nothing is copied.
struct Lowering<'a> {
    signature: &'a Signature,
    spec: Cow<'a, Specification>,
    tables: Cow<'a, Tables>,
    /// The text that holds the declarations.
    source: SourceId,
    /// What is being lowered. All that is made for it is placed there.
    span: Span,
    /// Functions of the library that have no equations yet.
    pending: VecDeque<(FunctionId, Instance)>,
    failure: Option<Failure>,
}

pub(super) fn flatten(checked: &Checked, source: Source) -> Outcome<Flat> {
    let mut spec = Specification::default();
    spec.semantics.strategy = Strategy::JustInTime;
    spec.semantics.dialect = Dialect::Mcrl2;
    spec.semantics.multi_actions = true;
    let stem = source
        .path
        .as_deref()
        .and_then(|it| Path::new(it).file_stem());
    let name = stem.unwrap_or_default().to_string_lossy().into();
    let span = span(spec.sources.push(source), TextRange::default());
    spec.modules.push(Module { name, span });
    let (spec, tables) = (Cow::Owned(spec), Cow::Owned(Tables::default()));
    let mut lowering = Lowering::new(&checked.signature, spec, tables, span);
    lowering.file(checked);
    lowering.complete()?;
    let reader = Mcrl2Reader::new(checked.signature.clone(), lowering.tables.into_owned());
    let spec = lowering.spec.into_owned();
    Ok(Flat::with_reader(spec, Language::Mcrl2, reader))
}

fn span(source: SourceId, range: TextRange) -> Span {
    Span {
        source,
        start: range.start().into(),
        end: range.end().into(),
    }
}

fn call(function: FunctionId, arguments: impl IntoIterator<Item = Term>) -> Term {
    Term::apply(Symbol::Function(function), arguments)
}

impl<'a> Lowering<'a> {
    fn new(
        signature: &'a Signature,
        spec: Cow<'a, Specification>,
        tables: Cow<'a, Tables>,
        span: Span,
    ) -> Self {
        Self {
            signature,
            spec,
            tables,
            source: span.source,
            span,
            pending: VecDeque::new(),
            failure: None,
        }
    }

    /// Makes all that the things made so far need.
    fn complete(&mut self) -> Outcome<()> {
        self.define_pending();
        while self.tables.completed_sorts < self.tables.sorts.len() {
            let sort = SortId::new(self.tables.completed_sorts);
            self.tables.to_mut().completed_sorts += 1;
            self.span = self.spec.sorts[sort].declaration.span;
            self.add_generators(sort);
            self.define_pending();
        }
        let failure = self.failure.take();
        failure.map_or(Ok(()), |it| Err(it.located(&self.spec)))
    }

    /// Lowering goes on, and [`Self::complete`] gives the first failure.
    fn fail(&mut self, failure: Failure) {
        self.failure.get_or_insert(failure.at(self.span));
    }

    fn declaration(&self, name: &str, visibility: Visibility) -> Declaration {
        Declaration {
            name: name.into(),
            module: ModuleId::new(0),
            visibility,
            span: self.span,
        }
    }

    fn generated(&mut self, name: &str, parameters: &[Sort], result: &Sort) -> FunctionId {
        let function = Function {
            declaration: self.declaration(name, Visibility::Generated),
            parameters: parameters.iter().map(|it| self.sort(it)).collect(),
            result: self.sort(result),
            notation: Notation::Call,
            primitive: None,
        };
        self.spec.to_mut().functions.push(function)
    }

    fn show(&mut self, function: FunctionId, mixfix: Mixfix) {
        let spec = self.spec.to_mut();
        spec.functions[function].notation = Notation::Mixfix(spec.mixfixes.push(mixfix));
    }

    fn variable(&mut self, variables: &mut Variables, name: &str, sort: &Sort) -> Typed {
        let variable = variables.push(Variable {
            name: name.into(),
            sort: self.sort(sort),
            span: self.span,
        });
        (Term::variable(variable), sort.clone())
    }

    /// `Bool` is the first sort.
    fn truth(&self, truth: bool) -> Term {
        call(self.spec.sorts[0].constructors[usize::from(truth)], [])
    }

    fn holds(&self, left: Term) -> Condition {
        let right = self.truth(true);
        Condition { left, right }
    }

    fn built_in_equation(
        &mut self,
        variables: Variables,
        condition: Option<Term>,
        left: Term,
        right: Term,
    ) {
        let conditions = Vec::from_iter(condition.map(|it| self.holds(it)));
        self.equation(Some(BUILT_IN), variables, conditions, left, right);
    }

    fn equation(
        &mut self,
        tag: Option<&str>,
        variables: Variables,
        conditions: Vec<Condition>,
        left: Term,
        right: Term,
    ) {
        let span = self.span;
        self.spec.to_mut().equations.push(Equation {
            tag: tag.map(Into::into),
            module: ModuleId::new(0),
            variables,
            left,
            right,
            conditions,
            span,
        });
    }
}
