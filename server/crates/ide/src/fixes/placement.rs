//! Finds the place for a new declaration or import, and lays it out like its neighbours.

use procalg_analysis::{Analysis, File};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, SyntaxNode};

use crate::Edit;
use crate::text::{indentation_to, line_breaks, line_start};
use crate::tree::ancestor;

/// Makes insertions that are indented like what they stand beside.
pub struct Layout<'a> {
    file: File,
    text: &'a str,
}

/// The section that a name stands in, with those beside it.
pub struct Sections<'a> {
    layout: Layout<'a>,
    pub own: ast::Section,
    all: Vec<ast::Section>,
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

impl<'a> Sections<'a> {
    pub fn around(db: &'a Analysis, file: File, name: &SyntaxNode) -> Option<Self> {
        let own = ancestor::<ast::Section>(name)?;
        let siblings = own.syntax().parent()?.children();
        Some(Self {
            layout: Layout::of(db, file),
            all: siblings.filter_map(ast::Section::cast).collect(),
            own,
        })
    }

    /// Of those of this kind: the name's own, the last before it, or the first after it.
    pub fn nearest(&self, kind: SectionKind) -> Option<&ast::Section> {
        let fits = |section: &&ast::Section| section.kind() == kind;
        let so_far = self.before().chain([&self.own]);
        so_far
            .filter(fits)
            .last()
            .or_else(|| self.all.iter().find(fits))
    }

    /// The one right before the name's own, if it is of this kind.
    pub fn just_before(&self, kind: SectionKind) -> Option<&ast::Section> {
        self.before().last().filter(|it| it.kind() == kind)
    }

    /// Adds an entry to the end of a section, or else in a new one before the name's own.
    pub fn add(&self, existing: Option<&ast::Section>, keyword: &str, entry: &str) -> Edit {
        if let Some(last) = existing.and_then(|it| it.syntax().last_child()) {
            return self.layout.after(&last, entry);
        }
        // Nothing is put between a section and the variables before it.
        let first = self
            .just_before(SectionKind::Variables)
            .unwrap_or(&self.own);
        self.layout.section_before(first.syntax(), keyword, entry)
    }

    /// Adds a section right before the name's own.
    pub fn add_just_before(&self, keyword: &str, entry: &str) -> Edit {
        self.layout
            .section_before(self.own.syntax(), keyword, entry)
    }

    fn before(&self) -> impl Iterator<Item = &ast::Section> {
        self.all.iter().take_while(|section| **section != self.own)
    }
}

impl<'a> Layout<'a> {
    pub fn of(db: &'a Analysis, file: File) -> Self {
        Self {
            file,
            text: db.text(file),
        }
    }

    /// A line break, and the white space up to the column of the node.
    fn new_line(&self, node: &SyntaxNode) -> String {
        "\n".to_owned() + &indentation_to(self.text, node.text_range().start())
    }

    /// A comment at the end of the node's last line stays with it.
    pub fn after(&self, node: &SyntaxNode, entry: &str) -> Edit {
        let end = node.text_range().end();
        let following = std::iter::successors(node.last_token(), |it| it.next_token()).skip(1);
        let comments = following
            .take_while(|it| it.kind().is_trivia() && line_breaks(it.text()) == 0)
            .filter(|it| it.kind() == COMMENT);
        let offset = comments.last().map_or(end, |it| it.text_range().end());
        Edit::insertion(self.file, offset, self.new_line(node) + entry)
    }

    pub fn before(&self, node: &SyntaxNode, entry: &str) -> Edit {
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
        let beside = section
            .first_child()
            .map(|it| it.text_range().start() - section.text_range().start());
        let width = beside
            .map_or(0, usize::from)
            .saturating_sub(keyword.len())
            .max(1);
        let gap = first.map_or_else(|| " ".repeat(width), |first| self.new_line(&first));
        self.before(section, &format!("{keyword}{gap}{entry}"))
    }
}
