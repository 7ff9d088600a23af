//! Colours by meaning: the text alone does not tell an atom from a process, or a variable from a
//! constant.

use procalg_analysis::{Analysis, File, Language, Occurrence, Role};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{SyntaxToken, TextRange, TextSize};

use crate::literals::is_literal;
use crate::search::occurrences_in;
use crate::tree::visit_tokens;
use crate::{Kind, built_ins};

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
    let language = db.language(file);
    visit_tokens(&db.parse(file).syntax(), range, &mut |token| {
        let coloured = || Some(plain(token.text_range(), token_colour(&token)?));
        found.extend(built_in(&token, language).or_else(coloured));
    });
    let literals = index
        .terms
        .iter()
        .filter(|it| is_literal(&index, db.text(file), it));
    found.extend(literals.map(|it| plain(it.range, Colour::Number)));
    for assertion in db.assertions(file) {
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

/// A declared name of the same spelling is found first, and so is the one that is kept.
fn built_in(token: &SyntaxToken, language: Language) -> Option<Coloured> {
    let is_word = token.kind() == IDENT || token.kind().is_keyword();
    let built_in = is_word.then(|| built_ins::named_by(token, language))??;
    (!built_in.is_operator()).then(|| Coloured {
        is_from_library: true,
        ..plain(token.text_range(), Colour::Name(built_in.editor_kind()))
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
