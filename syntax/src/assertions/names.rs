//! What the reader of assertions must know of the file's declarations.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use rowan::TextSize;
use smol_str::SmolStr;

use crate::SyntaxKind::*;
use crate::ast::{Definition, Fixity, Section, SectionKind, Statement};
use crate::{AstNode, FragmentContext, FragmentKind, Language, Parse, parse_fragment, tokenize};

/// Says whether a name, at an offset of the file, is that of an imported process.
pub type ImportedProcesses<'a> = &'a dyn Fn(TextSize, &str) -> bool;

/// Few files need any of it, so each table is made when it is first asked for.
pub(super) struct Names<'a> {
    file: &'a Parse,
    is_imported: ImportedProcesses<'a>,
    processes: OnceCell<HashSet<SmolStr>>,
    operators: OnceCell<HashMap<SmolStr, Fixity>>,
}

impl<'a> Names<'a> {
    pub fn new(file: &'a Parse, is_imported: ImportedProcesses<'a>) -> Self {
        Self {
            file,
            is_imported,
            processes: OnceCell::new(),
            operators: OnceCell::new(),
        }
    }

    pub fn language(&self) -> Language {
        self.file.language
    }

    /// Of an operator that an ACS file declares.
    pub fn fixity(&self, name: &str) -> Option<Fixity> {
        if self.language() != Language::Acs {
            return None;
        }
        let operators = self.operators.get_or_init(|| operators(self.file));
        operators.get(name).copied()
    }

    /// Whether the text reads as a process expression that calls some process.
    pub fn is_process(&self, text: &str, offset: TextSize) -> bool {
        let language = self.language();
        let context = FragmentContext {
            file: Some(self.file),
            ..FragmentContext::default()
        };
        let parse = parse_fragment(language, FragmentKind::Process, text, &context);
        let tokens = tokenize(language, text);
        // XP wants brackets behind the name of a process, and one may forget them.
        if !parse.errors.is_empty() && tokens.len() > 1 {
            return false;
        }
        let own = self.processes.get_or_init(|| processes(self.file));
        let names = tokens.into_iter().filter(|(kind, _)| *kind == IDENT);
        let mut names = names.map(|(_, range)| &text[range]);
        names.any(|name| own.contains(name) || (self.is_imported)(offset, name))
    }
}

fn operators(file: &Parse) -> HashMap<SmolStr, Fixity> {
    let declared = |statement| match statement {
        Statement::Operator(it) => Some((it.name()?.text(), it.fixity())),
        _ => None,
    };
    file.file().statements().filter_map(declared).collect()
}

fn processes(file: &Parse) -> HashSet<SmolStr> {
    let mut found = HashSet::new();
    let mut nodes = file.syntax().preorder();
    while let Some(event) = nodes.next() {
        let rowan::WalkEvent::Enter(node) = event else {
            continue;
        };
        if let Some(definition) = Definition::cast(node.clone()) {
            let declared = definition.name().map(|name| name.text());
            let head = definition.head().and_then(|head| head.name());
            let called = head.or_else(|| definition.call()?.name());
            found.extend(declared.or(called.map(|name| name.text())));
            nodes.skip_subtree();
        } else if let Some(section) = Section::cast(node) {
            match section.kind() {
                SectionKind::Processes => {
                    let names = section.declarations().flat_map(|it| it.names());
                    found.extend(names.map(|name| name.text()));
                }
                SectionKind::Definitions => {}
                _ => nodes.skip_subtree(),
            }
        }
    }
    found
}
