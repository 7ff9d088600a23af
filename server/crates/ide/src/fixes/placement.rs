//! Finds the place for a new declaration or import, and lays it out like its neighbours.

use procalg_analysis::{Analysis, File, Language, SymbolKind};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, SyntaxNode};

use crate::Edit;
use crate::text::{indentation_to, line_breaks, line_ending, line_start};
use crate::tree::ancestor;

struct Layout<'a> {
    file: File,
    text: &'a str,
    language: Language,
}

/// Adds `entry`, which declares something of this kind, where the name `user` sees it.
pub fn declaration(
    db: &Analysis,
    file: File,
    user: &SyntaxNode,
    kind: SymbolKind,
    entry: &str,
) -> Option<Edit> {
    let layout = Layout::of(db, file);
    if layout.language == Language::Acs {
        return Some(
            layout.after(
                &user
                    .ancestors()
                    .find(|it| ast::Statement::can_cast(it.kind()))?,
                entry,
            ),
        );
    }
    let own = ancestor::<ast::Section>(user)?;
    let siblings = own
        .syntax()
        .parent()?
        .children()
        .filter_map(ast::Section::cast);
    let sections: Vec<_> = siblings.collect();
    let has_maps = sections
        .iter()
        .any(|section| section.kind() == SectionKind::Maps);
    let (wanted, keyword) = section_for(kind, layout.language, has_maps)?;
    let before = sections.iter().take_while(|section| **section != own);
    let is_wanted = |section: &&ast::Section| section.kind() == wanted;
    let existing = match (layout.language, wanted) {
        // XP declares before use.
        (Language::Xp, SectionKind::Variables) => {
            let body = user.ancestors().find(|node| node.kind() == BODY)?;
            return Some(layout.before(&body.first_child()?, entry));
        }
        (Language::Xp, _) if own.kind() == wanted => {
            return Some(layout.before(ancestor::<ast::Declaration>(user)?.syntax(), entry));
        }
        (Language::Xp, _) => before.last().filter(is_wanted),
        // A `var` section serves only the `rew` section after it.
        (Language::Mcrl, SectionKind::Variables) => before.last().filter(is_wanted),
        _ if own.kind() == wanted => Some(&own),
        _ => before
            .filter(is_wanted)
            .last()
            .or_else(|| sections.iter().find(is_wanted)),
    };
    Some(
        match existing.and_then(|section| section.syntax().last_child()) {
            Some(last) => layout.after(&last, entry),
            None => layout.section_before(&first_of_group(&own, &sections), keyword, entry),
        },
    )
}

/// Adds a module to the imports of a module of PSF.
pub fn import(db: &Analysis, file: File, importer: &ast::Module, name: &str) -> Option<Edit> {
    let layout = Layout::of(db, file);
    if let Some(last) = importer.imports().last() {
        let is_long = last.modifiers().next().is_some();
        let gap = if is_long {
            layout.new_line(last.syntax())
        } else {
            " ".to_owned()
        };
        return Some(Edit::insertion(
            file,
            last.range().end(),
            format!(",{gap}{name}"),
        ));
    }
    if let Some(first) = importer.sections().next() {
        return Some(layout.section_before(first.syntax(), "imports", name));
    }
    let last = importer
        .syntax()
        .children()
        .filter(|it| matches!(it.kind(), EXPORTS | PARAMETERS))
        .last()?;
    Some(layout.after(&last, &format!("imports{}  {name}", layout.new_line(&last))))
}

/// Adds a process definition to a module of PSF, after the others.
pub fn definition(db: &Analysis, file: File, module: &ast::Module, entry: &str) -> Option<Edit> {
    let layout = Layout::of(db, file);
    if let Some(last) = module.sections().flat_map(|it| it.definitions()).last() {
        return Some(layout.after(last.syntax(), entry));
    }
    let parts = module.syntax().children();
    let last = parts
        .filter(|it| matches!(it.kind(), EXPORTS | IMPORTS | SECTION))
        .last()?;
    Some(layout.after(
        &last,
        &format!("definitions{}  {entry}", layout.new_line(&last)),
    ))
}

fn section_for(
    kind: SymbolKind,
    language: Language,
    has_maps: bool,
) -> Option<(SectionKind, &'static str)> {
    let by_language = |psf, mcrl, xp| match language {
        Language::Mcrl => mcrl,
        Language::Xp => xp,
        _ => psf,
    };
    Some(match kind {
        SymbolKind::Sort => (SectionKind::Sorts, by_language("sorts", "sort", "sort")),
        SymbolKind::Function if has_maps => (SectionKind::Maps, "map"),
        SymbolKind::Function => (
            SectionKind::Functions,
            by_language("functions", "func", "func"),
        ),
        SymbolKind::Atom => (SectionKind::Atoms, by_language("atoms", "act", "atom")),
        SymbolKind::Process if language == Language::Mcrl => (SectionKind::Definitions, "proc"),
        SymbolKind::Process => (
            SectionKind::Processes,
            by_language("processes", "proc", "proc"),
        ),
        SymbolKind::Variable => (
            SectionKind::Variables,
            by_language("variables", "var", "for"),
        ),
        _ => return None,
    })
}

/// Nothing is put between a section and the variables before it.
fn first_of_group(own: &ast::Section, sections: &[ast::Section]) -> SyntaxNode {
    let previous = sections.iter().take_while(|section| *section != own).last();
    let variables = previous.filter(|section| section.kind() == SectionKind::Variables);
    variables.unwrap_or(own).syntax().clone()
}

impl<'a> Layout<'a> {
    fn of(db: &'a Analysis, file: File) -> Self {
        Self {
            file,
            text: db.text(file),
            language: db.language(file),
        }
    }

    /// A line break, and the white space up to the column of the node.
    fn new_line(&self, node: &SyntaxNode) -> String {
        line_ending(self.text).to_owned() + &indentation_to(self.text, node.text_range().start())
    }

    /// A comment at the end of the node's last line stays with it.
    fn after(&self, node: &SyntaxNode, entry: &str) -> Edit {
        let end = node.text_range().end();
        let following = std::iter::successors(node.last_token(), |it| it.next_token()).skip(1);
        let comments = following
            .take_while(|it| it.kind().is_trivia() && line_breaks(it.text()) == 0)
            .filter(|it| it.kind() == COMMENT);
        let offset = comments.last().map_or(end, |it| it.text_range().end());
        Edit::insertion(self.file, offset, self.new_line(node) + entry)
    }

    fn before(&self, node: &SyntaxNode, entry: &str) -> Edit {
        Edit::insertion(
            self.file,
            node.text_range().start(),
            entry.to_owned() + &self.new_line(node),
        )
    }

    /// The entry stands beside the keyword or under it, as the first one of `section` does.
    fn section_before(&self, section: &SyntaxNode, keyword: &str, entry: &str) -> Edit {
        let line_of = |node: &SyntaxNode| line_start(self.text, node.text_range().start());
        let first = section
            .first_child()
            .filter(|first| line_of(first) != line_of(section));
        let gap = first.map_or(" ".to_owned(), |first| self.new_line(&first));
        self.before(section, &format!("{keyword}{gap}{entry}"))
    }
}
