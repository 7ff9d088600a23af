//! What a file declares and defines, and the search for a name in all files.

mod mcrl2;

use procalg_analysis::{Analysis, File, Language};
use procalg_spec::brief;
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, SyntaxNode, TextRange};

use crate::Kind;
use crate::text::mismatch;

/// A search gives no more than this many entries, the best matches.
const MAX_MATCHES: usize = 500;
const MAX_DETAIL_CHARS: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    pub kind: Kind,
    /// The sorts of a declaration, or the head of a definition.
    pub detail: String,
    /// Of the name.
    pub range: TextRange,
    pub extent: TextRange,
    pub children: Vec<Entry>,
}

/// An entry without its children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Located {
    pub file: File,
    pub entry: Entry,
    pub container: Option<String>,
}

pub fn outline(db: &Analysis, file: File) -> Vec<Entry> {
    match db.language(file) {
        _ if db.is_formula(file) => Vec::new(),
        Language::Mcrl2 => mcrl2::entries(&ast::mcrl2::File::new(db.parse(file))),
        _ => entries_under(&db.parse(file).syntax()),
    }
}

/// The entries and all that they hold, in the order of the text.
pub fn located(file: File, entries: Vec<Entry>) -> Vec<Located> {
    let mut found = Vec::new();
    flatten(file, entries, None, &mut found);
    found
}

/// The names in which the letters of `query` stand in that order, the best matches first.
pub fn workspace_symbols(db: &Analysis, query: &str) -> Vec<Located> {
    let mut found = Vec::new();
    for file in db.files() {
        let all = located(file, outline(db, file)).into_iter();
        found.extend(all.filter_map(|it| Some((mismatch(&it.entry.name, query)?, it))));
    }
    found.sort_by_key(|(mismatch, _)| *mismatch);
    found
        .into_iter()
        .take(MAX_MATCHES)
        .map(|(_, it)| it)
        .collect()
}

fn flatten(file: File, entries: Vec<Entry>, container: Option<&str>, found: &mut Vec<Located>) {
    for mut entry in entries {
        let (name, children) = (entry.name.clone(), std::mem::take(&mut entry.children));
        let container = container.map(str::to_owned);
        found.push(Located {
            file,
            entry,
            container,
        });
        flatten(file, children, Some(&name), found);
    }
}

fn entries_under(parent: &SyntaxNode) -> Vec<Entry> {
    let section = ast::Section::cast(parent.clone()).map(|section| section.kind());
    let mut entries = Vec::new();
    for node in parent.children() {
        match node.kind() {
            EXPORTS | PARAMETERS | SECTION | SET_GROUP => entries.extend(entries_under(&node)),
            MODULE => entries.extend(block(&node, Kind::Module)),
            PARAMETER_BLOCK => entries.extend(block(&node, Kind::ParameterBlock)),
            SET_DEFINITION => entries.extend(named(&node, Kind::Set)),
            OPERATOR_DECLARATION => entries.extend(named(&node, Kind::Operator)),
            DEFINITION => entries.extend(ast::Definition::cast(node).and_then(definition)),
            BODY if section == Some(SectionKind::Init) => entries.extend(initial(parent)),
            DECLARATION => {
                let found = ast::Declaration::cast(node).zip(section);
                entries.extend(
                    found
                        .iter()
                        .flat_map(|(it, section)| declared(it, *section)),
                );
            }
            _ => {}
        }
    }
    entries.retain(|entry| !entry.name.is_empty());
    entries
}

fn entry(name: &str, range: TextRange, kind: Kind, whole: &SyntaxNode) -> Entry {
    Entry {
        name: name.to_owned(),
        kind,
        detail: String::new(),
        range,
        extent: whole.text_range(),
        children: Vec::new(),
    }
}

fn named(node: &SyntaxNode, kind: Kind) -> Option<Entry> {
    let name = node.children().find_map(ast::Name::cast)?;
    Some(entry(&name.text(), name.range(), kind, node))
}

fn block(node: &SyntaxNode, kind: Kind) -> Option<Entry> {
    Some(Entry {
        children: entries_under(node),
        ..named(node, kind)?
    })
}

fn initial(section: &SyntaxNode) -> Option<Entry> {
    let keyword = section.first_token()?;
    Some(entry("init", keyword.text_range(), Kind::Process, section))
}

fn definition(definition: ast::Definition) -> Option<Entry> {
    let node = definition.syntax();
    let Some(head) = definition.call() else {
        let binders = definition
            .binders()
            .map(|binder| binder.syntax().to_string());
        let detail = brief(&Vec::from_iter(binders).join(", "), MAX_DETAIL_CHARS);
        return Some(Entry {
            detail,
            ..named(node, Kind::Process)?
        });
    };
    let name = head.name()?;
    let detail = brief(&head.syntax().to_string(), MAX_DETAIL_CHARS) + " = …";
    Some(Entry {
        detail,
        ..entry(&name.text(), name.range(), Kind::Process, node)
    })
}

/// Variables and what XP imports are left out.
fn declared(declaration: &ast::Declaration, section: SectionKind) -> Vec<Entry> {
    if section == SectionKind::Variables || declaration.origin().is_some() {
        return Vec::new();
    }
    let domain: Vec<_> = declaration.domain().map(|sort| sort.text()).collect();
    let result = declaration
        .result()
        .map(|sort| format!(" -> {}", sort.text()));
    let detail = domain.join(" # ") + &result.unwrap_or_default();
    let is_shared = declaration.names().nth(1).is_some();
    let entry_of = |name: ast::Name| {
        let kind = match section {
            SectionKind::Sorts => Kind::Sort,
            SectionKind::Atoms => Kind::Atom,
            SectionKind::Processes => Kind::Process,
            _ => Kind::of_function(&name.text(), domain.len()),
        };
        // Entries with one extent would be shown as if one held the other.
        let whole = if is_shared {
            name.syntax()
        } else {
            declaration.syntax()
        };
        Entry {
            detail: detail.trim().to_owned(),
            ..entry(&name.text(), name.range(), kind, whole)
        }
    };
    declaration.names().map(entry_of).collect()
}
