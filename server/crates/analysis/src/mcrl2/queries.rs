//! What is remembered between edits. The signature holds no positions, and each entry is checked on
//! its own, so an edit within an entry checks only that one again.

use std::sync::Arc;

use procalg_syntax::ast::mcrl2::{self as ast, SectionKind};
use procalg_syntax::{AstNode, SyntaxNode, TextRange, TextSize, assertions};

use super::check::{self, SharedVariables};
use super::declare::{Declared, declare};
use super::notes::Notes;
use super::tree::{Checked, Definition, Equation, Placed, Signature};
use crate::File;
use crate::database::{Db, parse};
use crate::modular::subtree::Subtree;

/// A `var` section, an equation, a process or what follows `init`.
#[derive(Clone, PartialEq)]
pub(super) struct Entry {
    syntax: Subtree,
    /// For an equation, the position of its `var` section among the entries.
    pub variables: Option<u32>,
}

pub(super) struct CheckedEntry {
    pub item: Item,
    /// The ranges count from the start of the entry.
    pub notes: Notes,
}

pub(super) enum Item {
    Variables,
    Equation(Option<Arc<Equation>>),
    Process(Arc<Definition>),
    Initial(Arc<Definition>),
}

#[salsa::tracked(returns(ref), no_eq)]
pub(super) fn declared(db: &dyn salsa::Database, file: File) -> Declared {
    declare(file, parse(db, file), file.text(db))
}

#[salsa::tracked(returns(ref))]
pub(super) fn signature(db: &dyn salsa::Database, file: File) -> Arc<Signature> {
    declared(db, file).signature.clone()
}

/// In the order of the text. The range of a `var` section takes in its equations.
#[salsa::tracked(returns(deref), no_eq)]
pub(super) fn entries(db: &dyn salsa::Database, file: File) -> Vec<(TextRange, Entry)> {
    let mut entries: Vec<(TextRange, Entry)> = Vec::new();
    let mut variables = None;
    for section in ast::File::new(parse(db, file)).sections() {
        let shared = variables.take();
        let placed = |node: &SyntaxNode, variables| {
            let syntax = Subtree(node.green().into_owned());
            (node.text_range(), Entry { syntax, variables })
        };
        match section.kind() {
            SectionKind::Variables => {
                variables = u32::try_from(entries.len()).ok();
                entries.push(placed(section.syntax(), None));
            }
            SectionKind::Equations => {
                if let Some((range, _)) = shared.map(|it| &mut entries[it as usize]) {
                    *range = range.cover(section.range());
                }
                entries.extend(section.equations().map(|it| placed(it.syntax(), shared)));
            }
            _ => {
                entries.extend(section.definitions().map(|it| placed(it.syntax(), None)));
                entries.extend(section.initial().map(|it| placed(it.syntax(), None)));
            }
        }
    }
    entries
}

#[salsa::tracked(returns(ref))]
fn entry(db: &dyn salsa::Database, file: File, position: u32) -> Option<Entry> {
    (entries(db, file).get(position as usize)).map(|it| it.1.clone())
}

#[salsa::tracked(returns(ref))]
fn shared_variables(db: &dyn salsa::Database, file: File, position: u32) -> SharedVariables {
    let locals = checked_entry(db, file, position)
        .notes
        .locals
        .iter()
        .enumerate();
    locals
        .map(|(at, it)| (it.name.clone(), (at, it.sort.clone())))
        .collect()
}

#[salsa::tracked(returns(ref), no_eq)]
pub(super) fn checked_entry(db: &dyn salsa::Database, file: File, position: u32) -> CheckedEntry {
    let checked = entry(db, file, position)
        .as_ref()
        .and_then(|it| check_entry(db, file, it));
    let (item, notes) = checked.unwrap_or((Item::Variables, Notes::default()));
    CheckedEntry { item, notes }
}

fn check_entry(db: &Db, file: File, entry: &Entry) -> Option<(Item, Notes)> {
    let (signature, node) = (signature(db, file), entry.syntax.syntax());
    if let Some(section) = ast::Section::cast(node.clone()) {
        return Some((Item::Variables, check::variables(signature, &section)));
    }
    let (item, mut notes, is_broken) = if let Some(written) = ast::Equation::cast(node.clone()) {
        let none = SharedVariables::default();
        let shared = entry
            .variables
            .map_or(&none, |it| shared_variables(db, file, it));
        let (equation, notes) = check::equation(signature, shared, &written);
        (
            Item::Equation(equation.map(Arc::new)),
            notes,
            written.is_broken(),
        )
    } else if let Some(written) = ast::Definition::cast(node.clone()) {
        let (definition, notes) = check::definition(signature, &written);
        (
            Item::Process(Arc::new(definition)),
            notes,
            written.is_broken(),
        )
    } else {
        let written = ast::Initial::cast(node)?;
        let (definition, notes) = check::initial(signature, &written);
        (
            Item::Initial(Arc::new(definition)),
            notes,
            written.is_broken(),
        )
    };
    if is_broken {
        notes.diagnostics.clear();
    }
    Some((item, notes))
}

/// Each entry, with its range.
pub(super) fn checked_entries(
    db: &Db,
    file: File,
) -> impl Iterator<Item = (TextRange, &CheckedEntry)> {
    let all = entries(db, file).iter().zip(0..);
    all.map(move |(it, position)| (it.0, checked_entry(db, file, position)))
}

#[salsa::tracked(returns(deref), no_eq)]
pub(super) fn checked_assertions(db: &dyn salsa::Database, file: File) -> Vec<(TextSize, Notes)> {
    let all = assertions(parse(db, file));
    let notes = all
        .iter()
        .flat_map(|it| super::assertions::notes(signature(db, file), it));
    notes.collect()
}

/// All notes of the file, each with the offset from which its ranges count.
pub(super) fn all_notes(db: &Db, file: File) -> impl Iterator<Item = (TextSize, &Notes)> {
    let entries = checked_entries(db, file).map(|it| (it.0.start(), &it.1.notes));
    let assertions = checked_assertions(db, file).iter().map(|it| (it.0, &it.1));
    let declarations = (TextSize::new(0), &declared(db, file).notes);
    [declarations].into_iter().chain(entries).chain(assertions)
}

/// It means something only if the file has no error.
pub(super) fn checked(db: &Db, file: File) -> Checked {
    let mut checked = Checked {
        signature: signature(db, file).clone(),
        sites: declared(db, file).sites.clone(),
        equations: Vec::new(),
        definitions: index_vec::IndexVec::new(),
        initial: None,
    };
    fn placed<T>(range: TextRange, item: &Arc<T>) -> Placed<T> {
        let (offset, item) = (range.start(), item.clone());
        Placed { offset, item }
    }
    for (range, entry) in checked_entries(db, file) {
        match &entry.item {
            Item::Variables | Item::Equation(None) => {}
            Item::Equation(Some(it)) => checked.equations.push(placed(range, it)),
            Item::Process(it) => _ = checked.definitions.push(placed(range, it)),
            Item::Initial(it) => checked.initial = Some(placed(range, it)),
        }
    }
    checked
}
