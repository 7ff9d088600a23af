//! The sorts, functions, equations and actions that a formula declares, in the language of its specification.

use std::sync::Arc;

use procalg_spec::{
    Action, Code, Declaration, Equation, Function, FunctionId, Polarity, Sort, SortId, Source,
    Specification, Symbol, Visibility,
};
use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{Language, TextRange};

use crate::check::{Checker, Scope, Setting};
use crate::object::{DomainKey, Object, ObjectId, split_operator};
use crate::wording::noun;
use crate::{Diagnostic, Role, SymbolKind};

/// The scope of a specification, with what a formula has declared so far.
pub(super) struct Extended<'a> {
    pub base: &'a dyn Scope,
    /// The number of sorts, of functions and of atoms before the formula's. Its ids go on from there.
    pub counts: [usize; 3],
    pub own: Vec<Own>,
}

#[derive(Clone)]
pub(crate) struct Own {
    pub object: Arc<Object>,
    /// The declaring name.
    pub range: TextRange,
    /// It is no `map`.
    may_construct: bool,
}

/// What a formula adds to a flat specification.
#[derive(Clone)]
pub(crate) struct Additions {
    pub(super) setting: Setting,
    pub objects: Vec<Own>,
    pub(super) equations: Vec<Equation>,
}

impl Scope for Extended<'_> {
    fn named(&self, name: &str) -> Vec<Arc<Object>> {
        self.with_own(self.base.named(name), name)
    }

    fn candidates(&self, name: &str, domain: Option<DomainKey>) -> Vec<Arc<Object>> {
        self.with_own(self.base.candidates(name, domain), name)
    }

    fn all(&self) -> Vec<Arc<Object>> {
        let own = self.own.iter().map(|it| it.object.clone());
        self.base.all().into_iter().chain(own).collect()
    }

    fn number_sorts(&self) -> Vec<Arc<Object>> {
        self.base.number_sorts()
    }

    fn hidden(&self, name: &str) -> Option<Arc<Object>> {
        self.base.hidden(name)
    }

    fn may_lack(&self, name: &str) -> bool {
        self.base.may_lack(name)
    }

    fn may_mistype(&self) -> bool {
        self.base.may_mistype()
    }
}

impl Extended<'_> {
    fn with_own(&self, mut objects: Vec<Arc<Object>>, name: &str) -> Vec<Arc<Object>> {
        let own = self.own.iter().filter(|it| it.object.name == name);
        objects.extend(own.map(|it| it.object.clone()));
        objects
    }
}

impl Checker<'_> {
    /// The objects that the sections declare: the sorts, or once those are in the scope, the others.
    pub(super) fn own_objects(
        &mut self,
        sections: &[ast::Section],
        are_sorts: bool,
        scope: &Extended,
    ) -> Vec<Own> {
        let (mut found, mut counts) = (Vec::<Own>::new(), scope.counts);
        for section in sections {
            let (kind, table) = match section.kind() {
                SectionKind::Sorts if are_sorts => (SymbolKind::Sort, 0),
                SectionKind::Functions | SectionKind::Maps if !are_sorts => {
                    (SymbolKind::Function, 1)
                }
                SectionKind::Atoms if !are_sorts => (SymbolKind::Atom, 2),
                _ => continue,
            };
            for declaration in section.declarations() {
                let parameters: Vec<_> =
                    declaration.domain().map(|it| self.sort(Some(it))).collect();
                let result =
                    (kind == SymbolKind::Function).then(|| self.sort(declaration.result()));
                for name in declaration.names() {
                    let object = Arc::new(Object {
                        parameters: parameters.clone(),
                        result: result.clone(),
                        ..Object::new(ObjectId(counts[table] as u64), kind, name.text())
                    });
                    counts[table] += 1;
                    let may_construct = section.kind() == SectionKind::Functions;
                    let own = Own {
                        object,
                        range: name.symbol_range(),
                        may_construct,
                    };
                    self.admit(&own, &declaration, &found, scope);
                    found.push(own);
                }
            }
        }
        found
    }

    fn admit(
        &mut self,
        own: &Own,
        declaration: &ast::Declaration,
        earlier: &[Own],
        scope: &Extended,
    ) {
        let object = &own.object;
        self.note(own.range, Role::Declaration, std::slice::from_ref(object));
        let is_twin = |other: &Arc<Object>| {
            other.kind == object.kind
                && other.name == object.name
                && other
                    .sorts()
                    .map(|it| it.id)
                    .eq(object.sorts().map(|it| it.id))
        };
        let is_own = |sort: &Arc<Object>| {
            sort.is_unknown() || scope.own.iter().any(|it| Arc::ptr_eq(&it.object, sort))
        };
        let (code, message) = if scope
            .named(&object.name)
            .iter()
            .chain(earlier.iter().map(|it| &it.object))
            .any(is_twin)
        {
            let noun = noun(object.kind, self.setting.language);
            (
                Code::DuplicateDeclaration,
                format!("the {noun} `{}` is already declared", object.name),
            )
        } else if self.is_mcrl() && own.may_construct && !object.result.iter().all(is_own) {
            let message = "a formula adds no constructor to a sort of the specification; declare this under `map`";
            (Code::Unsupported, message.to_owned())
        } else if declaration.origin().is_some() || declaration.communications().next().is_some() {
            (
                Code::Unsupported,
                "a formula has no imports and no communications".to_owned(),
            )
        } else {
            return;
        };
        self.report(Diagnostic::error(code, own.range, message));
    }

    pub(super) fn own_equations(
        &mut self,
        sections: &[ast::Section],
        own: &[Own],
    ) -> Vec<Equation> {
        let (mut sections, mut equations) = (sections.to_vec(), Vec::new());
        let whole = sections
            .iter()
            .map(ast::Section::range)
            .reduce(TextRange::cover)
            .unwrap_or_default();
        // In PSF the variables serve all equations, and in μCRL those of the next section.
        if self.setting.language == Language::Psf {
            sections.sort_by_key(|it| it.kind() != SectionKind::Variables);
        }
        for section in sections {
            match section.kind() {
                SectionKind::Sorts | SectionKind::Maps | SectionKind::Atoms => {}
                SectionKind::Variables => self.declare_variables(&section, whole),
                SectionKind::Equations => {
                    equations.extend(
                        section
                            .equations()
                            .filter_map(|it| self.own_equation(&it, own)),
                    );
                    if self.is_mcrl() {
                        self.take_declared();
                    }
                }
                SectionKind::Functions => {
                    for declaration in section.declarations().filter(ast::Declaration::has_body) {
                        self.declare_binders(&declaration);
                        equations.extend(
                            declaration
                                .equations()
                                .filter_map(|it| self.own_equation(&it, own)),
                        );
                        self.take_declared();
                    }
                }
                _ => {
                    let range = section
                        .keyword()
                        .map_or(section.range(), |it| it.text_range());
                    let message = "a formula declares only sorts, functions, equations and actions";
                    self.report(Diagnostic::error(Code::Syntax, range, message));
                }
            }
        }
        self.take_declared();
        // No variable of the last equation stays.
        self.variables.start_entry();
        equations
    }

    /// It must leave the terms of the specification as they are.
    fn own_equation(&mut self, written: &ast::Equation, own: &[Own]) -> Option<Equation> {
        let equation = self.equation(written)?;
        let mut functions = own
            .iter()
            .filter(|it| it.object.kind == SymbolKind::Function);
        if functions.any(|it| self.tables.function(&it.object) == *equation.left.root().symbol()) {
            return Some(equation);
        }
        let message = "the equations of a formula define only the functions that it declares";
        self.report(Diagnostic::error(
            Code::Unsupported,
            written.conclusion()?.left()?.range(),
            message,
        ));
        None
    }
}

impl Additions {
    /// To the specification that the formula was read against.
    pub fn add_to(&self, spec: &mut Specification, source: &Source) {
        let first_sort = spec.sorts.len();
        let sort = |it: &Arc<Object>| SortId::new(it.id.0 as usize);
        spec.sources.push(source.clone());
        for Own {
            object,
            range,
            may_construct,
        } in &self.objects
        {
            let (notation, name) = split_operator(&object.name);
            let declaration = Declaration {
                name: name.into(),
                module: self.setting.module,
                visibility: Visibility::Hidden,
                span: self.setting.span(*range),
            };
            let parameters = object.parameters.iter().map(sort).collect();
            match (object.kind, object.result.as_ref().map(sort)) {
                (SymbolKind::Sort, _) => {
                    _ = spec.sorts.push(Sort {
                        declaration,
                        constructors: Vec::new(),
                        builtin: None,
                    })
                }
                (_, None) => {
                    _ = spec.actions.push(Action {
                        declaration,
                        parameters: Some(parameters),
                        polarity: Polarity::Plain,
                    })
                }
                (_, Some(result)) => {
                    let id = spec.functions.push(Function {
                        declaration,
                        parameters,
                        result,
                        notation,
                        primitive: None,
                    });
                    if *may_construct && result.index() >= first_sort && !self.defines(id) {
                        spec.sorts[result].constructors.push(id);
                    }
                }
            }
        }
        spec.equations.extend(self.equations.iter().cloned());
    }

    /// Only μCRL says which functions are constructors.
    fn defines(&self, function: FunctionId) -> bool {
        let mut heads = self.equations.iter().map(|it| it.left.root().symbol());
        self.setting.language != Language::Mcrl && heads.any(|it| *it == Symbol::Function(function))
    }
}
