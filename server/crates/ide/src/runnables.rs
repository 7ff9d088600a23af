//! What in a file can be run: its processes, sorts, commands and assertions.

use indexmap::IndexSet;
use procalg_analysis::{Analysis, File, Language, Place};
use procalg_spec::Visibility;
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast::{self, CommandKind, SectionKind};
use procalg_syntax::{AstNode, SyntaxNode, TextRange};
use rustc_hash::FxHashSet;

use crate::import_graph::graph_from;
use crate::slot::Slot;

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
    /// The `init` of μCRL.
    Initial,
    Sort(String),
    Path {
        process: String,
        path: String,
        weak: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    pub range: TextRange,
    pub module: Option<String>,
    /// From the `@` on.
    pub text: String,
}

/// A process that a file defines, at its first definition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Process {
    pub name: String,
    pub arity: usize,
    pub range: TextRange,
    pub module: Option<String>,
}

pub fn assertions(db: &Analysis, file: File) -> Vec<Assertion> {
    let text = db.text(file);
    let found = procalg_syntax::assertions(db.parse(file)).into_iter();
    let assertion = |found: procalg_syntax::Assertion| Assertion {
        range: found.range,
        module: found.module,
        text: text[found.range].to_owned(),
    };
    found.map(assertion).collect()
}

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

    let closed = processes(db, file)
        .into_iter()
        .filter(|process| process.arity == 0);
    let mut runnables = Vec::from_iter(closed.map(|process| Runnable {
        range: process.range,
        kind: RunnableKind::Process(expression(db, file, &process)),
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

/// The text that names a process without parameters, for a reader that sees hidden names too.
fn expression(db: &Analysis, file: File, process: &Process) -> String {
    match (db.language(file), &process.module) {
        (Language::Xp, _) => format!("{}[]", process.name),
        (Language::Psf, Some(module)) if has_namesake(db, file, process) => {
            format!("{module}.{}", process.name)
        }
        _ => process.name.clone(),
    }
}

/// Whether an imported module hides an atom or a process of the same name, without parameters.
fn has_namesake(db: &Analysis, file: File, process: &Process) -> bool {
    let mut files = IndexSet::from([file]);
    let mut next = 0;
    while let Some(&importer) = files.get_index(next) {
        files.extend(db.dependencies(importer));
        next += 1;
    }
    files.retain(|&other| {
        db.text(other).contains(&process.name) && (other != file || db.outline(file).len() > 1)
    });
    let mut namesakes = Vec::from_iter(files.into_iter().flat_map(|other| db.declarations(other)));
    namesakes.retain(|it| {
        it.name == process.name
            && it.parameters.is_empty()
            && Slot::Process.admits(it)
            && it.visibility == Visibility::Hidden
            && it.module.as_deref() != process.module.as_deref()
    });
    let own = db
        .outline(file)
        .iter()
        .find(|it| it.range.contains_range(process.range));
    let Some(own) = own.filter(|_| !namesakes.is_empty()) else {
        return false;
    };
    let imported = graph_from(
        db,
        [Place {
            file,
            range: own.name_range,
        }]
        .into(),
    )
    .modules;
    namesakes.iter().any(|it| {
        imported
            .iter()
            .any(|module| it.module.as_ref() == Some(&module.name))
    })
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
            (name.text(), name.range(), definition.binders().count())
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
            let keyword = section.keyword().filter(|_| section.process().is_some());
            Vec::from_iter(keyword.map(|it| (it.text_range(), RunnableKind::Initial)))
        }
        SectionKind::Sorts => {
            let own = section.declarations().filter(|it| it.origin().is_none());
            let names = own.flat_map(|declaration| declaration.names());
            names
                .map(|name| (name.range(), RunnableKind::Sort(name.text().into())))
                .collect()
        }
        _ => Vec::new(),
    }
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

/// The text on one line.
fn without_comments(node: &SyntaxNode) -> String {
    let mut text = String::new();
    for token in node
        .descendants_with_tokens()
        .filter_map(|it| it.into_token())
    {
        if !token.kind().is_trivia() {
            text.push_str(token.text());
        } else if !text.ends_with(' ') {
            text.push(' ');
        }
    }
    text
}
