//! The outline of mCRL2, in which a structured sort holds its constructors.

use procalg_spec::brief;
use procalg_syntax::ast::mcrl2::{Constructor, Declaration, File, Name, SectionKind, Sort};
use procalg_syntax::{AstNode, SyntaxNode};

use super::{Entry, MAX_DETAIL_CHARS, definition, entry, initial};
use crate::Kind;

pub(super) fn entries(file: &File) -> Vec<Entry> {
    let mut entries = Vec::new();
    for section in file.sections() {
        match section.kind() {
            SectionKind::Variables | SectionKind::Equations => {}
            SectionKind::Processes => {
                let shared = section.syntax().children().filter_map(AstNode::cast);
                entries.extend(shared.filter_map(definition));
            }
            SectionKind::Init => entries.extend(initial(section.syntax())),
            kind => entries.extend(section.declarations().flat_map(|it| declared(&it, kind))),
        }
    }
    entries
}

fn declared(declaration: &Declaration, section: SectionKind) -> Vec<Entry> {
    let sort = declaration.sort();
    let kind = match (section, &sort) {
        (SectionKind::Sorts, _) => Kind::Sort,
        (SectionKind::Actions, _) => Kind::Atom,
        (SectionKind::Globals, _) => Kind::Variable,
        (_, Some(Sort::Function(_))) => Kind::Function,
        _ => Kind::Constant,
    };
    let (detail, children) = match &sort {
        Some(Sort::Structured(it)) if kind == Kind::Sort => {
            let constructors = it.constructors().filter_map(constructor);
            ("struct".to_owned(), constructors.collect())
        }
        Some(sort) => (detail(sort.syntax()), Vec::new()),
        None => Default::default(),
    };
    let is_shared = declaration.names().nth(1).is_some();
    let entry_of = |name: Name| {
        // Entries with one extent would be shown as if one held the other.
        let whole = match is_shared {
            true => name.syntax(),
            false => declaration.syntax(),
        };
        Entry {
            detail: detail.clone(),
            children: if is_shared {
                Vec::new()
            } else {
                children.clone()
            },
            ..entry(&name.text(), name.range(), kind, whole)
        }
    };
    declaration.names().map(entry_of).collect()
}

fn constructor(constructor: Constructor) -> Option<Entry> {
    let name = constructor.name()?;
    let arguments = Vec::from_iter(constructor.projections().map(|it| detail(it.syntax())));
    let kind = Kind::of_function(&name.text(), arguments.len());
    Some(Entry {
        detail: brief(&arguments.join(", "), MAX_DETAIL_CHARS),
        ..entry(&name.text(), name.range(), kind, constructor.syntax())
    })
}

fn detail(node: &SyntaxNode) -> String {
    brief(&crate::tree::without_comments(node), MAX_DETAIL_CHARS)
}
