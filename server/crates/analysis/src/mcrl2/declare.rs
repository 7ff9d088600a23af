//! Gathers the declarations of a file into its signature.

mod functions;
mod sorts;
mod well_founded;

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::Code;
use procalg_syntax::ast::mcrl2::{self as ast, SectionKind};
use procalg_syntax::{AstNode, Parse, TextRange};
use rustc_hash::FxHashMap;

use super::builtins;
use super::notes::{Notes, Target};
use super::sort::{NamedId, Sort};
use super::sort_reader::SortReader;
use super::tree::{Action, FunctionId, Global, Process, Signature, Site};
use crate::{Diagnostic, File, Place, Role};

pub(super) struct Declared {
    pub signature: Arc<Signature>,
    pub sites: Arc<IndexVec<Site, TextRange>>,
    /// The ranges count from the start of the file.
    pub notes: Notes,
}

struct Declarer {
    /// `None` for the declarations of a formula.
    file: Option<File>,
    signature: Signature,
    sites: IndexVec<Site, TextRange>,
    /// For a formula, the number of sites of its specification, whose declarations it may repeat.
    inherited: usize,
    notes: Notes,
    structures: FxHashMap<TextRange, NamedId>,
    /// How the sort of each `cons` and `map` is written.
    spellings: FxHashMap<FunctionId, Option<ast::Sort>>,
}

pub(super) fn declare(file: File, parse: &Parse, text: &str) -> Declared {
    let sections: Vec<_> = ast::File::new(parse).sections().collect();
    declare_in(Signature::default(), Some(file), &sections, parse, text)
}

/// Adds the sections of a formula. All ids keep their meaning, and the sites that were there have no place.
pub(super) fn extend(
    base: &Signature,
    sections: &[ast::Section],
    parse: &Parse,
    text: &str,
) -> Declared {
    let mut declared = declare_in(base.clone(), None, sections, parse, text);
    declared
        .notes
        .diagnostics
        .retain(|it| it.range != TextRange::default());
    declared
}

fn declare_in(
    signature: Signature,
    file: Option<File>,
    sections: &[ast::Section],
    parse: &Parse,
    text: &str,
) -> Declared {
    let mut declarer = Declarer {
        file,
        sites: index_vec::index_vec![TextRange::default(); signature.site_count()],
        inherited: signature.site_count(),
        signature,
        notes: Notes::default(),
        structures: FxHashMap::default(),
        spellings: FxHashMap::default(),
    };
    let root = ast::File::new(parse);
    let of_kind = |kind| sections.iter().filter(move |it| it.kind() == kind);
    let declarations = |kind| of_kind(kind).flat_map(ast::Section::declarations);

    declarer.sorts(declarations(SectionKind::Sorts), &root, text);
    declarations(SectionKind::Constructors).for_each(|it| declarer.functions(&it, true));
    declarations(SectionKind::Maps).for_each(|it| declarer.functions(&it, false));
    declarations(SectionKind::Actions).for_each(|it| declarer.actions(&it));
    declarations(SectionKind::Globals).for_each(|it| declarer.globals(&it));
    for definition in of_kind(SectionKind::Processes).flat_map(ast::Section::definitions) {
        declarer.process(&definition, parse);
    }
    declarer.refuse_recursion_through_functions();
    // A declaration that does not parse may be the constructor that is missing.
    if parse.errors.is_empty() {
        declarer.refuse_empty_sorts();
    }
    Declared {
        signature: Arc::new(declarer.signature),
        sites: Arc::new(declarer.sites),
        notes: declarer.notes,
    }
}

/// Why no variable can have this name.
pub(super) fn clash(signature: &Signature, name: &str) -> Option<String> {
    let kind = match signature.functions_named(name).first() {
        _ if !builtins::overloads(name).is_empty() => "a built-in function",
        Some(&id) if signature.functions[id].sort.arrow().is_none() => "a constant",
        Some(_) => "a function",
        None => return None,
    };
    Some(format!(
        "`{name}` is {kind}, so no variable can have that name; rename the variable"
    ))
}

impl Declarer {
    fn actions(&mut self, declaration: &ast::Declaration) {
        let factors = declaration.sort().map_or(Vec::new(), |it| it.factors());
        let read = |factor| self.sort_in(declaration, Some(factor));
        let parameters: Vec<_> = factors.into_iter().map(read).collect();
        let is_unreadable = declaration.is_broken() || parameters.contains(&Sort::Error);
        for name in declaration.names() {
            let (text, signature) = (name.text(), &self.signature);
            let namesakes = signature.actions_named(&text).iter();
            let mut namesakes = namesakes.map(|&id| &signature.actions[id]);
            if let Some(first) = namesakes.find(|it| !is_unreadable && it.parameters == parameters)
            {
                if first.site < self.inherited {
                    self.declares(&name, first.site);
                    continue;
                }
                let heading = signature.heading_text(&text, &parameters);
                let message = format!("the action `{heading}` is already declared");
                self.duplicate(&name, first.site, message);
                continue;
            }
            let site = self.site(&name);
            let id = self.signature.actions.push(Action {
                name: text.clone(),
                parameters: parameters.clone(),
                site,
            });
            let names = &mut self.signature.names;
            names.unreadable.extend(is_unreadable.then(|| text.clone()));
            names.actions.entry(text).or_default().push(id);
        }
    }

    fn globals(&mut self, declaration: &ast::Declaration) {
        let sort = self.sort_in(declaration, declaration.sort());
        for name in declaration.names() {
            let text = name.text();
            if let Some(&first) = self.signature.names.globals.get(&text) {
                let first = &self.signature.globals[first];
                match first.sort == sort {
                    true => self.repeated(&name, first.site),
                    false => {
                        let message = format!("the variable `{text}` is already declared");
                        self.duplicate(&name, first.site, message);
                    }
                }
                continue;
            }
            let clash = clash(&self.signature, &text);
            let sort = clash.as_ref().map_or(sort.clone(), |_| Sort::Error);
            if let Some(message) = clash {
                (self.notes).error(Code::DuplicateDeclaration, name.range(), message);
            }
            let (site, name) = (self.site(&name), text.clone());
            let id = self.signature.globals.push(Global { name, sort, site });
            self.signature.names.globals.insert(text, id);
        }
    }

    /// Every definition is a process, so that the two are numbered alike. What is wrong with its
    /// parameters is reported with its body.
    fn process(&mut self, definition: &ast::Definition, parse: &Parse) {
        let (mut parameters, mut parameter_names) = (Vec::new(), Vec::new());
        for binder in definition.binders() {
            let sort = self.quietly(|reader| reader.sort(binder.sort()));
            parameter_names.extend(binder.names().map(|it| it.text()));
            parameters.resize(parameter_names.len(), sort);
        }
        let name = definition.name();
        let site = match &name {
            Some(name) => self.site(name),
            None => (self.sites).push(TextRange::empty(definition.range().start())),
        };
        let names = definition.binders().flat_map(|it| it.names());
        let parameter_sites = names.map(|it| self.sites.push(it.range())).collect();
        let process = Process {
            name: name.as_ref().map(ast::Name::text).unwrap_or_default(),
            parameters,
            parameter_names,
            parameter_sites,
            site,
        };
        let is_unreadable = has_broken_head(definition, parse)
            || process.parameters.contains(&Sort::Error)
            || name.as_ref().is_some_and(|it| self.is_taken(it, &process));
        let text = process.name.clone();
        let id = self.signature.processes.push(process);
        if name.is_some() {
            let names = &mut self.signature.names;
            names.unreadable.extend(is_unreadable.then(|| text.clone()));
            names.processes.entry(text).or_default().push(id);
        }
    }

    /// Reports an action or a process that has the same name. Returns whether that is an error.
    fn is_taken(&mut self, name: &ast::Name, process: &Process) -> bool {
        let (text, signature) = (&process.name, &self.signature);
        let namesakes = signature.processes_named(text).iter();
        let mut twins = (namesakes.map(|&id| &signature.processes[id]))
            .filter(|it| it.parameters == process.parameters);
        let same = (twins.clone()).find(|it| it.parameter_names == process.parameter_names);
        let error = |message| Diagnostic::error(Code::DuplicateDeclaration, name.range(), message);
        let (diagnostic, first) = if let Some(&action) = signature.actions_named(text).first() {
            let message = format!("`{text}` is an action, so no process can have that name");
            (error(message), signature.actions[action].site)
        } else if let Some(same) = same {
            let message = format!("the process `{text}` is already defined; join the two with `+`");
            (error(message), same.site)
        } else if let Some(twin) = twins.next() {
            let message = format!(
                "an earlier `{text}` has parameters of the same sorts; a call with arguments means the last"
            );
            let warning = Diagnostic::warning(Code::DuplicateDeclaration, name.range(), message);
            (warning, twin.site)
        } else {
            return false;
        };
        let is_error = diagnostic.is_error();
        self.report_with(diagnostic, first);
        is_error
    }

    /// The sort of a declaration with a syntax error is not to be trusted.
    fn sort_in(&mut self, declaration: &ast::Declaration, sort: Option<ast::Sort>) -> Sort {
        let known = self.notes.diagnostics.len();
        let sort = self.reader().sort(sort);
        if !declaration.is_broken() {
            return sort;
        }
        self.notes.diagnostics.truncate(known);
        Sort::Error
    }

    fn reader(&mut self) -> SortReader<'_> {
        SortReader {
            signature: &self.signature,
            notes: &mut self.notes,
            declared: Some(&self.structures),
        }
    }

    /// For text that is read once more elsewhere.
    fn quietly<T>(&self, read: impl FnOnce(&mut SortReader) -> T) -> T {
        read(&mut SortReader {
            signature: &self.signature,
            notes: &mut Notes::default(),
            declared: Some(&self.structures),
        })
    }

    fn site(&mut self, name: &ast::Name) -> Site {
        let site = self.sites.push(name.range());
        self.declares(name, site);
        site
    }

    fn declares(&mut self, name: &ast::Name, site: Site) {
        (self.notes).mention(name.range(), Role::Declaration, Target::declared([site]));
    }

    fn duplicate(&mut self, name: &ast::Name, first: Site, message: String) {
        self.declares(name, first);
        let error = Diagnostic::error(Code::DuplicateDeclaration, name.range(), message);
        self.report_with(error, first);
    }

    /// mCRL2 takes two declarations that are written alike as one.
    fn repeated(&mut self, name: &ast::Name, first: Site) {
        self.declares(name, first);
        if first < self.inherited {
            return;
        }
        let message = format!("`{}` is declared twice in the same way", name.text());
        let warning = Diagnostic::warning(Code::DuplicateDeclaration, name.range(), message);
        self.report_with(warning, first);
    }

    fn report_with(&mut self, diagnostic: Diagnostic, other: Site) {
        let range = self.sites[other];
        self.notes.diagnostics.push(match self.file {
            Some(file) => diagnostic.with_related(Place { file, range }, "the other declaration"),
            None => diagnostic,
        });
    }
}

fn has_broken_head(definition: &ast::Definition, parse: &Parse) -> bool {
    let start = definition.range().start();
    let first = parse.errors.partition_point(|it| it.range.start() < start);
    let mut parts = definition.syntax().children_with_tokens();
    let equals = parts.find(|it| it.as_token().is_some_and(|it| it.text() == "="));
    equals.is_none_or(|equals| {
        (parse.errors.get(first)).is_some_and(|it| it.range.end() <= equals.text_range().start())
    })
}

/// Whether two sorts have the same words and signs.
fn are_written_alike(left: Option<&ast::Sort>, right: Option<&ast::Sort>) -> bool {
    let words = |sort: &ast::Sort| -> Vec<String> {
        let elements = sort.syntax().descendants_with_tokens();
        let tokens = elements.filter_map(|it| it.into_token());
        let tokens = tokens.filter(|it| !it.kind().is_trivia());
        tokens.map(|it| it.text().to_owned()).collect()
    };
    left.map(words) == right.map(words)
}
