//! The left-hand sides of a module's equations, in a form that importers can read.

use procalg_spec::{Definition, Equation, ProcessId, Symbol, TermRef, VariableId};
use procalg_syntax::{Language, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{self, Used};
use super::focus::Focus;
use super::hidden_equations::may_be_permutative;
use super::verdict::range;
use crate::File;
use crate::check::{Checker, Setting};
use crate::database::Db;
use crate::object::{Module, Site};

/// A left-hand side with more nodes is passed over, so a pattern may be walked by recursion.
const LARGEST: usize = 300;

/// A function is known by its declaration, which no renaming changes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    Variable(VariableId),
    Application(Site, Vec<Pattern>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LeftSide {
    pub function: Site,
    pub arguments: Vec<Pattern>,
    /// Its equation is applied to every term that it matches.
    pub is_certain: bool,
    /// It is the head of a definition, and `function` is a process.
    pub is_head: bool,
}

/// Each with the range of its equation.
pub(crate) fn of_equations(equations: &[Equation], used: &Used) -> Vec<(LeftSide, TextRange)> {
    let left_side = |equation: &Equation| {
        let left = Some(equation.left.root()).filter(|it| it.postfix().len() <= LARGEST)?;
        let Pattern::Application(function, arguments) = pattern(left, used)? else {
            return None;
        };
        let is_certain = equation.conditions.is_empty() && !may_be_permutative(equation);
        let side = LeftSide {
            function,
            arguments,
            is_certain,
            is_head: false,
        };
        Some((side, range(equation.span)))
    };
    equations.iter().filter_map(left_side).collect()
}

/// Their heads, each with its range.
pub(crate) fn of_definitions(
    definitions: &[(ProcessId, Definition)],
    used: &Used,
) -> Vec<(LeftSide, TextRange)> {
    let head = |(process, definition): &(ProcessId, Definition)| {
        let terms = definition.patterns.iter().map(|it| it.root());
        let size: usize = terms.clone().map(|it| it.postfix().len()).sum();
        let terms = (size <= LARGEST).then_some(terms)?;
        let side = LeftSide {
            function: used.object(*process).declaration?,
            arguments: terms.map(|it| pattern(it, used)).collect::<Option<_>>()?,
            is_certain: false,
            is_head: true,
        };
        Some((side, range(definition.span)))
    };
    definitions.iter().filter_map(head).collect()
}

/// Those of a function in the module that declares it. Whoever asks about a constructor does not
/// come to depend on the left-hand sides of other functions.
pub(crate) fn where_declared(db: &Db, function: Site) -> &[LeftSide] {
    let Module { file, index } = function.module;
    if !defined_functions(db, file, index).contains(&function) {
        return &[];
    }
    &left_sides(db, file, index)[&function]
}

fn pattern(term: TermRef, used: &Used) -> Option<Pattern> {
    match *term.symbol() {
        Symbol::Variable(variable) => Some(Pattern::Variable(variable)),
        Symbol::Function(function) => {
            let arguments = term.arguments().into_iter().map(|it| pattern(it, used));
            let site = used.object(function).declaration?;
            Some(Pattern::Application(
                site,
                arguments.collect::<Option<_>>()?,
            ))
        }
        _ => None,
    }
}

#[salsa::tracked(returns(ref))]
fn defined_functions(db: &dyn salsa::Database, file: File, index: u32) -> FxHashSet<Site> {
    left_sides(db, file, index).keys().copied().collect()
}

#[salsa::tracked(returns(ref))]
fn left_sides(db: &dyn salsa::Database, file: File, index: u32) -> FxHashMap<Site, Vec<LeftSide>> {
    let (module, mut used) = (Module { file, index }, Used::default());
    let equations = match module.language(db) {
        Language::Xp => crate::xp::equations(db, module, &mut used),
        language => {
            let scope = module.normal_form(db).scope();
            let mut checker = Checker::new(Setting::alone(language), &scope, &mut used);
            body::check(db, &mut checker, &module.syntax(db), Focus::ALL).equations
        }
    };
    let mut found: FxHashMap<Site, Vec<LeftSide>> = FxHashMap::default();
    for (side, _) in of_equations(&equations, &used) {
        found.entry(side.function).or_default().push(side);
    }
    found
}
