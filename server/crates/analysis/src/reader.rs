//! Reads what a user types against the tables of a flat specification, hidden names too.

pub(crate) mod mentions;

use std::sync::{Arc, OnceLock};

use procalg_spec::{
    Behaviour, Code, Declaration, Failure, Label, ModuleId, Outcome, Set, SetId, SetKind, SortId,
    Source, Specification, Term, Variables, Visibility,
};
use procalg_syntax::{
    FragmentContext, FragmentKind, Language, Parse, TextRange, ast, parse_fragment,
};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::check::{
    Checker, FormulaSetting, Scope, Setting, Tables, Unbound, Variable, check_formula,
};
use crate::diagnostic::nearest;
use crate::flat::Reader;
use crate::object::{Native, Object, ObjectId, is_numeral, operator_name};
use crate::questions::{Lowered, Question};
use crate::{Diagnostic, SymbolKind};

pub(crate) struct TableReader {
    language: Language,
    /// Reading adds only generated entries and those of formulas to the specification, so this stays true.
    names: OnceLock<Names>,
}

/// The id of each object holds its position in its table.
struct Names {
    sorts: Vec<Arc<Object>>,
    objects: FxHashMap<SmolStr, Vec<Arc<Object>>>,
}

/// The sets that the text writes in place.
struct NewSets {
    first: usize,
    sets: Vec<Set>,
}

impl Reader for TableReader {
    fn terms(
        &self,
        spec: &Specification,
        text: &str,
        sort: Option<SortId>,
        variables: &Variables,
    ) -> Outcome<Vec<Term>> {
        let sort = sort.map(|sort| self.names(spec).sorts.get(sort.index()).ok_or(sort));
        let sort = sort.transpose().map_err(|sort| {
            let name = &spec.sorts[sort].declaration.name;
            Failure::new(
                Code::UnresolvedName,
                format!("only the formula knows the sort `{name}`"),
            )
        })?;
        let read = self.read(
            spec,
            FragmentKind::Terms,
            text,
            variables,
            |checker, fragment| {
                let terms = fragment
                    .terms()
                    .map(|term| checker.read(Some(term), Unbound::Binds));
                let terms: Vec<_> = terms.collect();
                let Some(sort) = sort else {
                    return checker.settle_alike(&terms);
                };
                terms
                    .into_iter()
                    .map(|it| checker.settle_as(it, sort, "the value"))
                    .collect()
            },
        );
        Ok(read?.0)
    }

    fn label(
        &self,
        spec: &Specification,
        text: &str,
        variables: Option<&mut Variables>,
    ) -> Outcome<Label> {
        let (given, unbound) = match &variables {
            Some(variables) => (&**variables, Unbound::Declares),
            None => (&Variables::new(), Unbound::Binds),
        };

        let (label, all, _) =
            self.read(spec, FragmentKind::Label, text, given, |checker, text| {
                label(spec, checker, &text.label()?, unbound)
            })?;
        if let Some(variables) = variables {
            let (known, prefix) = (variables.len(), format!("any-{}-", variables.len()));
            *variables = all;
            for variable in variables.iter_mut().skip(known) {
                if variable.name.starts_with(&prefix) {
                    variable.name = "_".into();
                }
            }
        }
        Ok(label)
    }

    fn formula(&self, spec: &Specification, question: Question) -> Outcome<Lowered> {
        let against = FormulaSetting {
            setting: self.setting(spec),
            scope: self.names(spec),
            tables: &mut NewSets {
                first: spec.sets.len(),
                sets: Vec::new(),
            },
            spec: Some(spec),
        };
        check_formula(question, against).0.sound(question)
    }

    fn behaviour(
        &self,
        spec: &mut Specification,
        text: &str,
        variables: &Variables,
    ) -> Outcome<(Variables, Behaviour)> {
        let (behaviour, variables, sets) = self.read(
            spec,
            FragmentKind::Process,
            text,
            variables,
            |checker, text| Some(checker.behaviour(text.process())),
        )?;
        spec.sets.extend(sets);
        spec.sources.push(Source {
            path: None,
            text: text.into(),
        });
        Ok((variables, behaviour))
    }
}

impl TableReader {
    pub fn new(language: Language) -> Self {
        Self {
            language,
            names: OnceLock::new(),
        }
    }

    /// A reader for a module of XP, given its objects with their positions. Of the other modules
    /// it sees the sorts and functions whose names these leave free.
    pub fn preferring(
        spec: &Specification,
        language: Language,
        own: &[(&Arc<Object>, usize)],
    ) -> Self {
        let mut names = Names::of(spec);
        let taken: rustc_hash::FxHashSet<_> = own
            .iter()
            .map(|(object, _)| (object.kind, &object.name))
            .collect();
        for objects in names.objects.values_mut() {
            objects.retain(|it| {
                matches!(it.kind, SymbolKind::Sort | SymbolKind::Function)
                    && !taken.contains(&(it.kind, &it.name))
            });
        }
        let positions: FxHashMap<_, _> = own
            .iter()
            .map(|&(object, position)| (object.id, position))
            .collect();
        for &(object, position) in own {
            let sort = |sort: &Arc<Object>| names.sorts[positions[&sort.id]].clone();
            let object = Object {
                parameters: object.parameters.iter().map(sort).collect(),
                result: object.result.as_ref().map(sort),
                ..Object::new(ObjectId(position as u64), object.kind, object.name.clone())
            };
            names
                .objects
                .entry(object.name.clone())
                .or_default()
                .push(Arc::new(object));
        }
        Self {
            language,
            names: names.into(),
        }
    }

    fn names(&self, spec: &Specification) -> &Names {
        self.names.get_or_init(|| Names::of(spec))
    }

    /// For text that will be the next source.
    fn setting(&self, spec: &Specification) -> Setting {
        Setting {
            source: spec.sources.next_idx(),
            module: ModuleId::new(spec.modules.len().saturating_sub(1)),
            ..Setting::alone(self.language)
        }
    }

    /// Returns what `check` made, all variables, and the sets to add.
    fn read<T>(
        &self,
        spec: &Specification,
        kind: FragmentKind,
        text: &str,
        given: &Variables,
        check: impl FnOnce(&mut Checker, ast::Fragment) -> Option<T>,
    ) -> Outcome<(T, Variables, Vec<Set>)> {
        let names = self.names(spec);
        let fragment = fragment(&parse(self.language, kind, text, names), text)?;

        let mut tables = NewSets {
            first: spec.sets.len(),
            sets: Vec::new(),
        };
        let mut checker = Checker::new(self.setting(spec), names, &mut tables);
        let result = checker.entry(false, |checker| {
            for variable in given {
                let sort = names.sorts[variable.sort.index()].clone();
                checker.assume(Variable::new(
                    variable.name.clone(),
                    sort,
                    TextRange::default(),
                ));
            }
            check(checker, fragment)
        });
        let added = checker.take_variables().into_iter().skip(given.len());
        let variables = given.iter().cloned().chain(added).collect();
        let mut errors = checker
            .findings
            .into_iter()
            .map(|finding| finding.diagnostic);
        match (errors.find(|it| it.is_error()), result) {
            (None, Some(result)) => Ok((result, variables, tables.sets)),
            (Some(error), _) => Err(failure_in(text, &error)),
            (None, None) => Err(Failure::new(
                Code::TypeMismatch,
                "the sort of a variable is not known",
            )),
        }
    }
}

/// Parses typed text. `Module.name` is one name if the scope has such an object.
pub(crate) fn parse(
    language: Language,
    kind: FragmentKind,
    text: &str,
    scope: &dyn Scope,
) -> Parse {
    let context = FragmentContext {
        is_qualified: Some(&|module, name| is_qualified(scope, module, name)),
        declares_tau: scope
            .named("tau")
            .iter()
            .any(|it| it.kind == SymbolKind::Atom),
        ..FragmentContext::default()
    };
    parse_fragment(language, kind, text, &context)
}

pub(crate) fn is_qualified(scope: &dyn Scope, module: &str, name: &str) -> bool {
    // In a process, `A.b` is a sequence if `A` can run.
    let can_run = |object: &Arc<Object>| {
        matches!(object.kind, SymbolKind::Atom | SymbolKind::Process)
            && object.parameters.is_empty()
    };
    let mut objects = scope.named(name);
    if is_numeral(name) {
        objects.extend(scope.number_sorts());
    }
    objects.iter().any(|object| object.module == module)
        && (objects.len() > 1 || !scope.named(module).iter().any(can_run))
}

/// The content of typed text, or its first syntax error.
pub(crate) fn fragment(parse: &Parse, text: &str) -> Outcome<ast::Fragment> {
    let Some(error) = parse.errors.first() else {
        return Ok(parse.fragment());
    };
    let source = Source::typed(text);
    let failure = Failure::new(crate::diagnostic::syntax_code(error.kind), &error.message);
    let place = place_in_text(&source, error.range);
    Err(failure
        .at(source.excerpt(error.range))
        .in_context(format!("at {place}")))
}

/// The failure for an error in typed text.
pub(crate) fn failure_in(text: &str, error: &Diagnostic) -> Failure {
    Failure::new(error.code, &error.message).at(Source::typed(text).excerpt(error.range))
}

/// Such as "column 3".
pub(crate) fn place_in_text(source: &Source, range: TextRange) -> String {
    match source.line_and_column(range.start().into()) {
        (1, column) => format!("column {column}"),
        (line, column) => format!("line {line}, column {column}"),
    }
}

fn label(
    spec: &Specification,
    checker: &mut Checker,
    text: &ast::Label,
    unbound: Unbound,
) -> Option<Label> {
    if text.is_silent() {
        return Some(Label::Silent(match text.hidden() {
            Some(hidden) => Some(Box::new(label(spec, checker, &hidden, unbound)?)),
            None => None,
        }));
    }
    let term = checker.label(&text.application()?, unbound)?;
    let action = &spec.actions[term.action];
    Some(Label::Visible {
        name: action.declaration.name.clone(),
        polarity: action.polarity,
        arguments: term.arguments,
    })
}

/// The sort called `name` or `Module.name`.
pub(crate) fn sort_named(spec: &Specification, name: &str) -> Outcome<SortId> {
    let qualified = |sort: SortId| {
        let declaration = &spec.sorts[sort].declaration;
        format!("{}.{}", module_name(spec, declaration), declaration.name)
    };
    let is_named =
        |&sort: &SortId| spec.sorts[sort].declaration.name == name || qualified(sort) == name;
    let mut sorts = spec.sorts.indices().filter(is_named);
    match (sorts.next(), sorts.next()) {
        (Some(sort), None) => Ok(sort),
        (Some(first), Some(second)) => {
            let (first, second) = (qualified(first), qualified(second));
            let message = format!("`{name}` is ambiguous; write `{first}` or `{second}`");
            Err(Failure::new(Code::AmbiguousName, message))
        }
        (None, _) => {
            let names = spec.sorts.iter().map(|sort| sort.declaration.name.as_str());
            let advice = nearest(name, names).map(|meant| format!("; did you mean `{meant}`?"));
            let message = format!("there is no sort `{name}`{}", advice.unwrap_or_default());
            Err(Failure::new(Code::UnresolvedName, message))
        }
    }
}

fn module_name(spec: &Specification, declaration: &Declaration) -> SmolStr {
    let module = spec.modules.get(declaration.module);
    module.map(|module| module.name.clone()).unwrap_or_default()
}

impl Names {
    fn of(spec: &Specification) -> Self {
        let object = |kind, position: usize, declaration: &Declaration| Object {
            module: module_name(spec, declaration),
            visibility: declaration.visibility,
            ..Object::new(ObjectId(position as u64), kind, declaration.name.clone())
        };
        let sorts = spec.sorts.iter().enumerate();
        let sorts = sorts.map(|(id, sort)| Object {
            native: sort.numbers().map(|_| Native::Numbers),
            ..object(SymbolKind::Sort, id, &sort.declaration)
        });
        let sorts: Vec<_> = sorts.map(Arc::new).collect();
        let sort = |id: &SortId| sorts[id.index()].clone();
        let functions = spec
            .functions
            .iter()
            .enumerate()
            .map(|(id, function)| Object {
                name: operator_name(function.notation, &function.declaration.name),
                parameters: function.parameters.iter().map(sort).collect(),
                result: Some(sort(&function.result)),
                native: function.primitive.map(Native::Primitive),
                ..object(SymbolKind::Function, id, &function.declaration)
            });
        let atoms = spec.actions.iter().enumerate().map(|(id, action)| Object {
            parameters: action.parameters.iter().flatten().map(sort).collect(),
            ..object(SymbolKind::Atom, id, &action.declaration)
        });
        let processes = spec
            .processes
            .iter()
            .enumerate()
            .map(|(id, process)| Object {
                parameters: process.parameters.iter().map(sort).collect(),
                ..object(SymbolKind::Process, id, &process.declaration)
            });
        let sets = spec.sets.iter().enumerate().map(|(id, set)| Object {
            result: match &set.kind {
                SetKind::Data(elements) => Some(sort(elements)),
                SetKind::Actions => None,
            },
            ..object(SymbolKind::Set, id, &set.declaration)
        });
        let others = functions
            .chain(atoms)
            .chain(processes)
            .chain(sets)
            .map(Arc::new);
        let mut objects: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for object in sorts.iter().cloned().chain(others) {
            if object.visibility != Visibility::Generated {
                objects.entry(object.name.clone()).or_default().push(object);
            }
        }
        Self { sorts, objects }
    }
}

impl Scope for Names {
    fn named(&self, name: &str) -> Vec<Arc<Object>> {
        self.objects.get(name).cloned().unwrap_or_default()
    }

    fn all(&self) -> Vec<Arc<Object>> {
        self.objects.values().flatten().cloned().collect()
    }

    fn number_sorts(&self) -> Vec<Arc<Object>> {
        self.sorts
            .iter()
            .filter(|it| it.is_numbers())
            .cloned()
            .collect()
    }
}

impl Tables for NewSets {
    fn position(&mut self, object: &Arc<Object>) -> usize {
        if object.is_unknown() {
            0
        } else {
            object.id.0 as usize
        }
    }

    fn add_set(&mut self, set: Set) -> SetId {
        self.sets.push(set);
        SetId::new(self.first + self.sets.len() - 1)
    }
}
