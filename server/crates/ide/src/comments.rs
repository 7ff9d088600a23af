//! The comment that explains a declaration.

use procalg_analysis::{Analysis, File, Language, Place, Symbol, SymbolKind};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{Assertion, TextRange, TextSize};
use rustc_hash::FxHashMap;

use crate::kind::is_variable;
use crate::text::{line_end, line_start};
use crate::tree::{node_at, token_near};

/// Lives for one request, and remembers the assertions of each file that it meets.
pub struct Comments<'db> {
    db: &'db Analysis,
    assertions: FxHashMap<File, Vec<Assertion>>,
}

impl<'db> Comments<'db> {
    pub fn new(db: &'db Analysis) -> Self {
        let assertions = FxHashMap::default();
        Self { db, assertions }
    }

    /// The comment lines right above the declaration, or else the comment at the end of its line.
    /// Assertions and rules of hyphens are left out.
    pub fn on(&mut self, symbol: &Symbol) -> Option<String> {
        let name = symbol.declaration;
        let comment = self.above(name).or_else(|| self.after(name))?;
        has_own_declaration(self.db, symbol).then_some(comment)
    }

    fn above(&mut self, name: Place) -> Option<String> {
        let (text, marker) = self.text_and_marker(name.file);
        let is_comment = |line: &TextRange| text[*line].trim_start().starts_with(marker);
        let mut lines = Vec::new();
        let mut start = line_start(text, name.range.start());
        while let Some(line) = line_above(text, start).filter(is_comment) {
            if !self.is_asserted(name.file, line) {
                lines.extend(content(&text[line], marker));
            }
            start = line.start();
        }
        lines.reverse();
        Some(lines.join("\n").trim().to_owned()).filter(|it| !it.is_empty())
    }

    fn after(&self, name: Place) -> Option<String> {
        let (text, marker) = self.text_and_marker(name.file);
        let line = TextRange::new(name.range.end(), line_end(text, name.range.end()));
        text[line].find(marker)?;
        let last = line.start() + TextSize::of(text[line].trim_end());
        let token = token_near(&self.db.parse(name.file).syntax(), last)?;
        let comment = content(token.text(), marker)?;
        (token.kind() == COMMENT && !comment.is_empty()).then(|| comment.to_owned())
    }

    fn text_and_marker(&self, file: File) -> (&'db str, &'static str) {
        (self.db.text(file), self.db.language(file).comment_marker())
    }

    fn is_asserted(&mut self, file: File, line: TextRange) -> bool {
        let read = || procalg_syntax::assertions(self.db.parse(file));
        let assertions = self.assertions.entry(file).or_insert_with(read);
        let next = assertions.partition_point(|it| it.range.end() < line.start());
        (assertions.get(next)).is_some_and(|it| it.range.start() <= line.end())
    }
}

/// The comment above a definition is not about the variables and actions that first occur in it.
fn has_own_declaration(db: &Analysis, symbol: &Symbol) -> bool {
    let Place { file, range } = symbol.declaration;
    let parent = node_at(&db.parse(file).syntax(), range).parent();
    let is_declared = parent.is_some_and(|parent| parent.kind() == DECLARATION);
    let needs_none = is_variable(symbol) || db.language(file) == Language::Acs;
    is_declared || !needs_none || symbol.kind == SymbolKind::Process
}

fn line_above(text: &str, start: TextSize) -> Option<TextRange> {
    let line = text[..start.into()].strip_suffix('\n')?;
    let end = TextSize::of(line);
    Some(TextRange::new(line_start(text, end), end))
}

/// Without its marker, and without a closing one. The sign of `100%` is no marker.
fn content<'a>(comment: &'a str, marker: &str) -> Option<&'a str> {
    let is_sign = |character| marker.contains(character);
    let opened = comment.trim().trim_start_matches(is_sign);
    let closed = opened.trim_end_matches(is_sign);
    let is_closed = closed.ends_with(char::is_whitespace) || opened.len() - closed.len() > 1;
    let content = if is_closed { closed } else { opened }.trim();
    (!content.starts_with('@')).then_some(content)
}
