//! Colours by meaning: the text alone does not tell an atom from a process, or a variable from a
//! constant.

use procalg_analysis::{Analysis, File, Occurrence, Role};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{SyntaxToken, TextRange, TextSize};

use crate::Kind;
use crate::literals::is_literal;
use crate::search::occurrences_in;
use crate::tree::visit_tokens;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Name(Kind),
    Keyword,
    Number,
    Text,
    /// Of an equation.
    Tag,
    /// The word that starts an assertion.
    Assertion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coloured {
    pub range: TextRange,
    pub colour: Colour,
    pub is_declaration: bool,
    pub is_definition: bool,
    pub is_from_library: bool,
}

/// What lies in `range`, in the order of the text and without overlaps.
pub fn colours(db: &Analysis, file: File, range: TextRange) -> Vec<Coloured> {
    let index = db.index_around(file, range);
    let names = occurrences_in(&index, range).iter();
    let mut found = Vec::from_iter(names.filter_map(|occurrence| name(db, occurrence)));
    visit_tokens(&db.parse(file).syntax(), range, &mut |token| {
        found.extend(token_colour(&token).map(|colour| plain(token.text_range(), colour)));
    });
    let literals = index
        .terms
        .iter()
        .filter(|it| is_literal(&index, db.text(file), it));
    found.extend(literals.map(|it| plain(it.range, Colour::Number)));
    for assertion in crate::assertions(db, file) {
        let word = assertion.text.split_whitespace().next().unwrap_or_default();
        found.push(plain(
            TextRange::at(assertion.range.start(), TextSize::of(word)),
            Colour::Assertion,
        ));
    }
    found.retain(|it| {
        it.range
            .intersect(range)
            .is_some_and(|shared| !shared.is_empty())
    });
    found.sort_by_key(|it| it.range.start());
    found.dedup_by(|next, kept| next.range.start() < kept.range.end());
    found
}

fn plain(range: TextRange, colour: Colour) -> Coloured {
    Coloured {
        range,
        colour,
        is_declaration: false,
        is_definition: false,
        is_from_library: false,
    }
}

fn name(db: &Analysis, occurrence: &Occurrence) -> Option<Coloured> {
    let symbol = occurrence.symbols.first()?;
    Some(Coloured {
        range: occurrence.range,
        colour: Colour::Name(Kind::of(symbol)),
        is_declaration: matches!(occurrence.role, Role::Declaration | Role::RenamedTo),
        is_definition: occurrence.role == Role::DefinitionHead,
        is_from_library: db.is_built_in(symbol.declaration.file),
    })
}

fn token_colour(token: &SyntaxToken) -> Option<Colour> {
    match token.kind() {
        WHITESPACE | COMMENT => None,
        _ if token.parent()?.kind() == TAG => Some(Colour::Tag),
        INTEGER => Some(Colour::Number),
        STRING => Some(Colour::Text),
        kind => kind.is_keyword().then_some(Colour::Keyword),
    }
}
