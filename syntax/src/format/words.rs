//! The text as the formatter sees it: words, and the comments that stand before each.

use std::ops::Index;

use rowan::{TextRange, TextSize};

use crate::SyntaxKind::*;
use crate::SyntaxNode;
use crate::lexer::next_column;

/// Text that is copied as it is, and where it stood.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub range: TextRange,
    pub width: usize,
    /// The number of line ends between this and the piece before.
    pub line_ends: usize,
    pub column: usize,
}

/// A token. A comment of PSF that ends before it on its line is a part of it.
pub(super) struct Word {
    pub piece: Piece,
    pub starts_with_comment: bool,
    /// Each ends its line.
    pub comments: Vec<Piece>,
}

/// The last word is an empty one at the end of the text.
pub(super) struct Words(Vec<Word>);

/// The words from `first` to `last`.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub first: usize,
    pub last: usize,
}

impl Words {
    pub fn of(root: &SyntaxNode, text: &str) -> Self {
        let mut reader = Reader {
            text,
            end: 0.into(),
            column: 0,
        };
        let (mut words, mut comments) = (Vec::new(), Vec::<Piece>::new());
        let tokens = root
            .descendants_with_tokens()
            .filter_map(|it| it.into_token());
        for token in tokens.filter(|it| it.kind() != WHITESPACE && !it.text().is_empty()) {
            let length = TextSize::of(token.text().trim_end());
            let mut piece = reader.piece(TextRange::at(token.text_range().start(), length));
            let closed = comments.pop_if(|_| piece.line_ends == 0);
            if let Some(closed) = closed {
                let range = closed.range.cover(piece.range);
                piece = Piece {
                    range,
                    width: text[range].chars().count(),
                    ..closed
                };
            }
            if token.kind() == COMMENT {
                comments.push(piece);
            } else {
                let comments = std::mem::take(&mut comments);
                words.push(Word {
                    piece,
                    starts_with_comment: closed.is_some(),
                    comments,
                });
            }
        }
        let piece = reader.piece(TextRange::empty(TextSize::of(text)));
        let piece = Piece {
            line_ends: 1,
            column: 0,
            ..piece
        };
        words.push(Word {
            piece,
            starts_with_comment: false,
            comments,
        });
        Self(words)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The words of a node or a token that is not empty.
    pub fn run(&self, range: TextRange) -> Run {
        let first = self
            .0
            .partition_point(|word| word.piece.range.end() <= range.start());
        let last = self
            .0
            .partition_point(|word| word.piece.range.end() < range.end());
        Run { first, last }
    }

    /// Whether the author left white space before this word.
    pub fn is_spaced(&self, word: usize) -> bool {
        self[word - 1].piece.range.end() < self[word].piece.range.start()
    }
}

impl Index<usize> for Words {
    type Output = Word;

    fn index(&self, index: usize) -> &Word {
        &self.0[index]
    }
}

impl Word {
    pub fn starts_line(&self) -> bool {
        self.piece.line_ends > 0
    }
}

struct Reader<'a> {
    text: &'a str,
    /// Where the last piece ended.
    end: TextSize,
    column: usize,
}

impl Reader<'_> {
    fn piece(&mut self, range: TextRange) -> Piece {
        let blank = &self.text[TextRange::new(self.end, range.start())];
        let line_ends = blank.matches('\n').count();
        let column = blank.chars().fold(self.column, next_column);
        let width = self.text[range].chars().count();
        (self.end, self.column) = (range.end(), column + width);
        Piece {
            range,
            width,
            line_ends,
            column,
        }
    }
}
