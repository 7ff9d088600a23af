//! What in a file can be run: its processes, sorts and commands.

use procalg_analysis::{Analysis, File, Language, reachable};
use procalg_spec::Visibility;
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast::{self, CommandKind, SectionKind};
use procalg_syntax::{AstNode, SyntaxNode, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::slot::Slot;
use crate::tree::without_comments;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Runnable {
    pub range: TextRange,
    pub module: Option<String>,
    pub kind: RunnableKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunnableKind {
    /// A process expression.
    Process(String),
    /// The `init` of μCRL or mCRL2.
    Initial,
    Sort(String),
    Path {
        process: String,
        path: String,
        weak: bool,
    },
}

/// A process that a file defines, at its first definition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Process {
    pub name: String,
    pub arity: usize,
    pub range: TextRange,
    pub module: Option<String>,
}

/// For a name, the modules that hide an atom or a process of that name without parameters.
type Hiders = FxHashMap<SmolStr, Vec<SmolStr>>;

pub fn processes(db: &Analysis, file: File) -> Vec<Process> {
    let mut seen = FxHashSet::default();
    let mut processes = Vec::new();
    visit_entries(&db.parse(file).syntax(), &None, &mut |node, module| {
        let process = ast::Definition::cast(node.clone()).and_then(|it| process(&it, module));
        processes
            .extend(process.filter(|it| seen.insert((module.clone(), it.name.clone(), it.arity))));
    });
    processes
}

/// In the order of the text. A process with parameters is left out, as it needs arguments.
pub fn runnables(db: &Analysis, file: File) -> Vec<Runnable> {
    let parse = db.parse(file);

    let mut closed = processes(db, file);
    closed.retain(|process| process.arity == 0);
    let hiders = hiders(db, file, &closed);
    let mut runnables = Vec::from_iter(closed.into_iter().map(|process| Runnable {
        range: process.range,
        kind: RunnableKind::Process(expression(parse.language, &process, &hiders)),
        module: process.module,
    }));
    visit_entries(&parse.syntax(), &None, &mut |node, module| {
        let found = match node.kind() {
            COMMAND => Vec::from_iter(ast::Command::cast(node.clone()).and_then(command)),
            SECTION => ast::Section::cast(node.clone())
                .map(in_section)
                .unwrap_or_default(),
            _ => return,
        };
        let runnable = |(range, kind)| Runnable {
            range,
            module: module.clone(),
            kind,
        };
        runnables.extend(found.into_iter().map(runnable));
    });
    runnables.sort_by_key(|runnable| runnable.range.start());
    runnables
}

/// The text that names a process without parameters. Its reader sees hidden names too.
fn expression(language: Language, process: &Process, hiders: &Hiders) -> String {
    let mut hiders = hiders.get(process.name.as_str()).into_iter().flatten();
    match (language, &process.module) {
        (Language::Psf, Some(module)) if hiders.any(|hider| hider != module) => {
            format!("{module}.{}", process.name)
        }
        _ => process.name.clone() + &language.descriptor().calls.after_plain_process(),
    }
}

/// Looks among the modules that those of the file import, directly or not.
fn hiders(db: &Analysis, file: File, processes: &[Process]) -> Hiders {
    let mut files = reachable([file], |importer| db.dependencies(importer));
    files.retain(|&other| processes.iter().any(|it| db.text(other).contains(&it.name)));
    let modules = db.parse(file).file().modules();
    let imported = modules
        .flat_map(|module| module.syntax().children())
        .filter(|it| it.kind() == IMPORTS);
    let names = imported.flat_map(|imports| imports.descendants().filter_map(ast::NameRef::cast));
    let imported: FxHashSet<_> = names.map(|name| name.text()).collect();
    let mut hiders = Hiders::default();
    if imported.is_empty() {
        return hiders;
    }
    for symbol in files.into_iter().flat_map(|other| db.declarations(other)) {
        let is_namesake = symbol.visibility == Visibility::Hidden
            && symbol.parameters.is_empty()
            && Slot::Process.admits(symbol.kind);
        let module = symbol
            .module
            .clone()
            .filter(|it| symbol.declaration.file != file || imported.contains(it));
        if let Some(module) = module.filter(|_| is_namesake) {
            hiders.entry(symbol.name.clone()).or_default().push(module);
        }
    }
    hiders
}

/// Visits the sections and the statements, and what stands in them, with the name of their module.
fn visit_entries(
    parent: &SyntaxNode,
    module: &Option<String>,
    visit: &mut impl FnMut(&SyntaxNode, &Option<String>),
) {
    for node in parent.children() {
        visit(&node, module);
        match node.kind() {
            MODULE => {
                let name = ast::Module::cast(node.clone()).and_then(|module| module.name());
                visit_entries(&node, &name.map(|name| name.text().into()), visit);
            }
            EXPORTS | SECTION | DECLARATION | BODY => visit_entries(&node, module, visit),
            _ => {}
        }
    }
}

fn process(definition: &ast::Definition, module: &Option<String>) -> Option<Process> {
    let (name, range, arity) = match definition.call() {
        Some(head) => {
            let name = head.name()?;
            (name.text(), name.range(), head.arguments().count())
        }
        None => {
            let name = definition.name()?;
            let binders = definition.binders();
            let parameters = binders.flat_map(|it| it.syntax().children());
            (
                name.text(),
                name.range(),
                parameters.filter(|it| it.kind() == NAME).count(),
            )
        }
    };
    Some(Process {
        name: name.into(),
        arity,
        range,
        module: module.clone(),
    })
}

fn in_section(section: ast::Section) -> Vec<(TextRange, RunnableKind)> {
    match section.kind() {
        SectionKind::Init => {
            let has_process = section.syntax().first_child().is_some();
            let keyword = section.keyword().filter(|_| has_process);
            Vec::from_iter(keyword.map(|it| (it.text_range(), RunnableKind::Initial)))
        }
        SectionKind::Sorts => {
            let own = section
                .declarations()
                .filter(|it| it.origin().is_none() && !is_alias(it));
            let names = own.flat_map(|declaration| declaration.names());
            names
                .map(|name| (name.range(), RunnableKind::Sort(name.text().into())))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Whether it gives another name to a sort of mCRL2, as `Queue = List(Job)` does.
fn is_alias(declaration: &ast::Declaration) -> bool {
    let sort = declaration
        .syntax()
        .children()
        .find_map(ast::mcrl2::Sort::cast);
    sort.is_some_and(|it| it.syntax().kind() != STRUCTURED_SORT)
}

fn command(command: ast::Command) -> Option<(TextRange, RunnableKind)> {
    let range = command
        .keyword()
        .filter(|_| !command.is_broken())?
        .text_range();
    let process = without_comments(command.process()?.syntax());
    let kind = match command.kind() {
        CommandKind::Trace => RunnableKind::Process(process),
        kind => RunnableKind::Path {
            process,
            path: without_comments(command.path()?.syntax()),
            weak: kind == CommandKind::WeakSimulation,
        },
    };
    Some((range, kind))
}

/// Whether the file has an `init` section.
pub fn has_init(db: &Analysis, file: File) -> bool {
    let mut sections = db.parse(file).file().sections();
    sections.any(|section| section.kind() == SectionKind::Init)
}
