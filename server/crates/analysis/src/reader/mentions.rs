//! What the names in a process expression mean, where it stands outside its specification.

use procalg_spec::{Declaration, Dialect, Module, Specification, Visibility};
use procalg_syntax::{AstNode, FragmentKind, Language, TextRange, ast};

use super::{Names, NewSets, module_name, parse};
use crate::SymbolKind;
use crate::check::{Checker, Record, Setting, Variable};
use crate::object::Object;

/// Looks names up as [`crate::read_behaviour`] does, and goes on past faults.
pub struct Vocabulary<'spec> {
    spec: &'spec Specification,
    names: Names,
}

pub struct Mentions<'spec> {
    /// Each name with what it may mean: nothing if it is unknown, several things if it is ambiguous.
    pub names: Vec<(TextRange, Vec<Meaning<'spec>>)>,
    /// Names may be missing then.
    pub has_syntax_error: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Meaning<'spec> {
    Variable,
    Module(&'spec Module),
    Declared(&'spec Declaration),
}

impl<'spec> Vocabulary<'spec> {
    pub fn new(spec: &'spec Specification) -> Self {
        let names = Names::of(spec);
        Self { spec, names }
    }

    /// The language in which expressions are written.
    pub fn language(&self) -> Language {
        match self.spec.semantics.dialect {
            Dialect::Mcrl => Language::Mcrl,
            Dialect::Mcrl2 => Language::Mcrl2,
            Dialect::Psf | Dialect::Acs => Language::Psf,
        }
    }

    /// `variables` are the names of those in scope, each with the name of its sort.
    pub fn in_behaviour(&self, text: &str, variables: &[(&str, &str)]) -> Mentions<'spec> {
        let parse = parse(self.language(), FragmentKind::Process, text, &self.names);
        if self.language() == Language::Mcrl2 {
            return Mentions {
                names: self.by_spelling(text),
                has_syntax_error: !parse.errors.is_empty(),
            };
        }
        let mut tables = NewSets {
            first: self.spec.sets.len(),
            sets: Vec::new(),
        };
        let mut checker = Checker::new(Setting::alone(self.language()), &self.names, &mut tables);
        checker.record = Some(Record::default());
        checker.entry(false, |checker| {
            for &(name, sort) in variables {
                if let Some(sort) = self.sorts_called(sort).next() {
                    let sort = self.names.sorts[sort].clone();
                    checker.bind(Variable::new(name.into(), sort, TextRange::default()));
                }
            }
            Some(checker.behaviour(parse.fragment().process()))
        });
        let record = checker.record.unwrap_or_default();
        let mut names = Vec::new();
        for (range, objects) in record.objects() {
            let declarations = objects.iter().filter_map(|it| self.declaration(it));
            names.push((range, declarations.map(Meaning::Declared).collect()));
        }
        let variables = record.variables().filter(|range| !range.is_empty());
        names.extend(variables.map(|range| (range, vec![Meaning::Variable])));
        for node in parse.syntax().descendants() {
            if let Some(qualifier) = ast::Application::cast(node).and_then(|it| it.qualifier()) {
                names.push((qualifier.range(), self.modules(&qualifier.text())));
            }
        }
        Mentions {
            names,
            has_syntax_error: !parse.errors.is_empty(),
        }
    }

    /// What `Sort` or `Module.Sort` may mean.
    pub fn sorts(&self, name: &str) -> Vec<Meaning<'spec>> {
        let declared = |sort: usize| Meaning::Declared(&self.spec.sorts.raw[sort].declaration);
        self.sorts_called(name).map(declared).collect()
    }

    pub fn modules(&self, name: &str) -> Vec<Meaning<'spec>> {
        let named = self.spec.modules.iter().filter(|it| it.name == name);
        named.map(Meaning::Module).collect()
    }

    /// The constants with this name, which no variable of a proof may have.
    pub fn constants(&self, name: &str) -> Vec<Meaning<'spec>> {
        let functions = self.spec.functions.iter();
        let constants = functions.filter(|it| it.parameters.is_empty());
        let named = constants.filter(|it| it.declaration.name == name);
        named.map(|it| Meaning::Declared(&it.declaration)).collect()
    }

    /// Each name with all that is declared under it. The tables do not hold what mCRL2 needs to tell
    /// overloads apart. Variables, built-ins and a proof's own processes are left out.
    fn by_spelling(&self, text: &str) -> Vec<(TextRange, Vec<Meaning<'spec>>)> {
        let spec = self.spec;
        let declarations = (spec.sorts.iter().map(|it| &it.declaration))
            .chain(spec.functions.iter().map(|it| &it.declaration))
            .chain(spec.actions.iter().map(|it| &it.declaration))
            .chain(spec.processes.iter().map(|it| &it.declaration));
        let written = declarations
            .filter(|it| it.visibility != Visibility::Generated && spec.text(it.span) == it.name);
        let written = Vec::from_iter(written);
        let tokens = procalg_syntax::tokenize(Language::Mcrl2, text).into_iter();
        let names = tokens.map(|(_, range)| {
            let named = written.iter().filter(|it| it.name == text[range]);
            (range, Vec::from_iter(named.map(|it| Meaning::Declared(it))))
        });
        names.filter(|it| !it.1.is_empty()).collect()
    }

    fn sorts_called(&self, name: &str) -> impl Iterator<Item = usize> {
        (0..self.spec.sorts.len()).filter(move |&sort| {
            let declaration = &self.spec.sorts.raw[sort].declaration;
            let module = module_name(self.spec, declaration);
            declaration.name == name || name.split_once('.') == Some((&module, &declaration.name))
        })
    }

    fn declaration(&self, object: &Object) -> Option<&'spec Declaration> {
        let (spec, position) = (self.spec, object.id.0 as usize);
        Some(match object.kind {
            _ if object.is_unknown() => return None,
            SymbolKind::Sort => &spec.sorts.raw.get(position)?.declaration,
            SymbolKind::Set => &spec.sets.raw.get(position)?.declaration,
            SymbolKind::Function => &spec.functions.raw.get(position)?.declaration,
            SymbolKind::Atom => &spec.actions.raw.get(position)?.declaration,
            SymbolKind::Process => &spec.processes.raw.get(position)?.declaration,
            _ => return None,
        })
    }
}
