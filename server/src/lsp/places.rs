//! Places in the arguments and answers of commands. They have the protocol's own form.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{self as lsp, Url};

#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
pub struct Location {
    pub uri: Url,
    pub range: Range,
}

impl From<Position> for lsp::Position {
    fn from(Position { line, character }: Position) -> Self {
        Self { line, character }
    }
}

impl From<Range> for lsp::Range {
    fn from(Range { start, end }: Range) -> Self {
        Self::new(start.into(), end.into())
    }
}

impl From<lsp::Range> for Range {
    fn from(range: lsp::Range) -> Self {
        let [start, end] = [range.start, range.end]
            .map(|lsp::Position { line, character }| Position { line, character });
        Self { start, end }
    }
}

impl From<lsp::Location> for Location {
    fn from(lsp::Location { uri, range }: lsp::Location) -> Self {
        let range = range.into();
        Self { uri, range }
    }
}
