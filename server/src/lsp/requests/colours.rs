//! Semantic tokens.

use procalg_analysis::File;
use procalg_ide::{Colour, Coloured, Kind};
use procalg_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::*;

use super::selection;
use crate::lsp::workspace::Workspace;

const TYPES: [(Colour, SemanticTokenType); 15] = [
    (Colour::Name(Kind::Module), SemanticTokenType::NAMESPACE),
    (
        Colour::Name(Kind::ParameterBlock),
        SemanticTokenType::INTERFACE,
    ),
    (Colour::Name(Kind::Sort), SemanticTokenType::TYPE),
    (Colour::Name(Kind::Set), SemanticTokenType::ENUM),
    (Colour::Name(Kind::Function), SemanticTokenType::FUNCTION),
    (Colour::Name(Kind::Constant), SemanticTokenType::ENUM_MEMBER),
    (Colour::Name(Kind::Operator), SemanticTokenType::OPERATOR),
    (Colour::Name(Kind::Atom), SemanticTokenType::EVENT),
    (Colour::Name(Kind::Process), SemanticTokenType::CLASS),
    (Colour::Name(Kind::Variable), SemanticTokenType::VARIABLE),
    (Colour::Keyword, SemanticTokenType::KEYWORD),
    (Colour::Number, SemanticTokenType::NUMBER),
    (Colour::Text, SemanticTokenType::STRING),
    (Colour::Tag, SemanticTokenType::DECORATOR),
    (Colour::Assertion, SemanticTokenType::MACRO),
];

/// In the order of their bits in [`modifiers`].
const MODIFIERS: [SemanticTokenModifier; 3] = [
    SemanticTokenModifier::DECLARATION,
    SemanticTokenModifier::DEFINITION,
    SemanticTokenModifier::DEFAULT_LIBRARY,
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(|(_, token_type)| token_type).into(),
        token_modifiers: MODIFIERS.into(),
    }
}

pub fn full(workspace: &Workspace, params: SemanticTokensParams) -> Option<SemanticTokensResult> {
    let file = workspace.file(&params.text_document.uri)?;
    let whole = TextRange::up_to(TextSize::of(&**workspace.db.text(file)));
    Some(tokens(workspace, file, whole).into())
}

pub fn range(
    workspace: &Workspace,
    params: SemanticTokensRangeParams,
) -> Option<SemanticTokensRangeResult> {
    let (file, range) = selection(workspace, &params.text_document, params.range)?;
    Some(tokens(workspace, file, range).into())
}

/// Each token is placed relative to the one before it.
fn tokens(workspace: &Workspace, file: File, range: TextRange) -> SemanticTokens {
    let mut sweep = workspace.lines(file).sweep(workspace.db.text(file));
    let types = TYPES.map(|(colour, _)| colour);
    let (mut data, mut previous) = (Vec::new(), Position::default());
    for token in procalg_ide::colours(&workspace.db, file, range) {
        let [start, end] = [token.range.start(), token.range.end()].map(|it| sweep.position(it));
        let index = types.iter().position(|colour| *colour == token.colour);
        let Some(index) = index.filter(|_| start.line == end.line) else {
            continue;
        };
        let delta_line = start.line - previous.line;
        data.push(SemanticToken {
            delta_line,
            delta_start: start.character
                - if delta_line == 0 {
                    previous.character
                } else {
                    0
                },
            length: end.character - start.character,
            token_type: index as u32,
            token_modifiers_bitset: modifiers(&token),
        });
        previous = start;
    }
    SemanticTokens {
        result_id: None,
        data,
    }
}

fn modifiers(token: &Coloured) -> u32 {
    u32::from(token.is_declaration)
        | u32::from(token.is_definition) << 1
        | u32::from(token.is_from_library) << 2
}
