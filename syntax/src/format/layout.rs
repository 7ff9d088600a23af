//! Applies the rules of the gaps from left to right, and so gives each word and comment its place.

use super::WIDTH;
use super::gap::{Break, Gap, Indent, STEP};
use super::words::{Piece, Run, Word, Words};

/// Past this column a line is no longer aligned with a word in the middle of an earlier one.
const LAST_ALIGNED_COLUMN: usize = 56;

/// No line is indented further, so that the text grows with the input only.
const DEEPEST_INDENT: usize = 72;

/// The least number of spaces between a word and a comment after it.
pub(super) const COMMENT_DISTANCE: usize = 2;

#[derive(Default)]
pub(super) struct Page {
    pub items: Vec<Item>,
    /// The index in `items` of each word.
    pub words: Vec<usize>,
}

pub(super) struct Item {
    pub piece: Piece,
    /// The white space before it.
    pub line_ends: usize,
    pub spaces: usize,
    pub line: usize,
    pub column: usize,
    /// The column in which its line starts.
    indent: usize,
    /// A comment after a word, or one that continues such a comment on the next line.
    pub is_remark: bool,
}

pub(super) fn lay_out(words: &Words, gaps: &[Gap]) -> Page {
    let mut layout = Layout::new(words, gaps);
    for (index, gap) in gaps.iter().enumerate() {
        layout.place(index, &words[index], gap);
    }
    layout.page
}

/// Only chooses where each line starts. The page has the words as they are parted, and no comments.
pub(super) fn indent(words: &Words, gaps: &[Gap]) -> Page {
    let mut layout = Layout::new(words, gaps);
    let mut end = 0;
    for (index, gap) in gaps.iter().enumerate() {
        let piece = words[index].piece;
        let spaces = match index == 0 || piece.line_ends > 0 {
            true if gap.indent.follows_from(index) => layout.first_column(gap),
            true => piece.column,
            false => piece.column.saturating_sub(end),
        };
        layout.page.push(piece, piece.line_ends, spaces, false);
        layout.page.words.push(index);
        end = piece.column + piece.width;
    }
    layout.page
}

impl Page {
    pub fn word(&self, word: usize) -> &Item {
        &self.items[self.words[word]]
    }

    fn push(&mut self, piece: Piece, line_ends: usize, spaces: usize, is_remark: bool) {
        let (line_ends, line, column, indent) = match self.items.last() {
            None => (0, 0, spaces, spaces),
            Some(last) if line_ends > 0 => (line_ends, last.line + line_ends, spaces, spaces),
            Some(last) => (0, last.line, last.end() + spaces, last.indent),
        };
        self.items.push(Item {
            piece,
            line_ends,
            spaces,
            line,
            column,
            indent,
            is_remark,
        });
    }
}

impl Item {
    pub fn end(&self) -> usize {
        self.column + self.piece.width
    }
}

/// Sums over the words, which tell in constant time whether a run of them fits on a line.
struct Measures {
    /// Where each word would start and end if the text were one line.
    starts: Vec<usize>,
    ends: Vec<usize>,
    /// The number of gaps up to each word in which the line must end.
    forced: Vec<usize>,
    /// The last word that must stay on the line of each word.
    tied: Vec<usize>,
}

impl Measures {
    fn of(words: &Words, gaps: &[Gap]) -> Self {
        let (mut starts, mut ends, mut forced) = (Vec::new(), Vec::new(), Vec::new());
        let (mut column, mut count) = (0, 0);
        for (index, gap) in gaps.iter().enumerate() {
            let word = &words[index];
            column += spaces(word, gap);
            starts.push(column);
            column += word.piece.width;
            ends.push(column);
            count += usize::from(is_forced(word, gap));
            forced.push(count);
        }
        let mut tied: Vec<usize> = (0..gaps.len()).collect();
        for next in (1..gaps.len()).rev() {
            if !gaps[next].breaks.is_possible() && !is_forced(&words[next], &gaps[next]) {
                tied[next - 1] = tied[next];
            }
        }
        Self {
            starts,
            ends,
            forced,
            tied,
        }
    }

    fn fits(&self, run: Run, column: usize) -> bool {
        let width = self.ends[self.tied[run.last]] - self.starts[run.first];
        self.forced[run.first] == self.forced[run.last] && column + width <= WIDTH
    }
}

fn spaces(word: &Word, gap: &Gap) -> usize {
    gap.spaces.max(usize::from(word.starts_with_comment))
}

fn is_forced(word: &Word, gap: &Gap) -> bool {
    gap.breaks.is_certain() || !word.comments.is_empty()
}

struct Layout {
    measures: Measures,
    page: Page,
    /// The column of the last entry or section.
    block: usize,
}

impl Layout {
    fn new(words: &Words, gaps: &[Gap]) -> Self {
        Self {
            measures: Measures::of(words, gaps),
            page: Page::default(),
            block: 0,
        }
    }

    fn place(&mut self, index: usize, word: &Word, gap: &Gap) {
        if is_forced(word, gap) || self.must_break(index, spaces(word, gap), gap.breaks) {
            self.start_line(word, gap);
        } else {
            let is_padded = matches!(gap.breaks, Break::Padding(run) if !self.fits(run));
            self.page.push(
                word.piece,
                0,
                spaces(word, gap).max(is_padded.into()),
                false,
            );
        }
        self.page.words.push(self.page.items.len() - 1);
        if gap.is_entry {
            self.block = self.page.word(index).column;
        }
    }

    /// Whether words fit on one line, of which the first has its place.
    fn fits(&self, run: Run) -> bool {
        self.measures.fits(run, self.page.word(run.first).column)
    }

    fn must_break(&self, index: usize, spaces: usize, breaks: Break) -> bool {
        match breaks {
            Break::Never | Break::Padding(_) => false,
            Break::Always | Break::Paragraph => true,
            Break::Unless(run) => !self.fits(run),
            Break::Fill { previous, last } => {
                let before = self.page.word(index - 1);
                self.page.word(previous).line < before.line
                    || !self
                        .measures
                        .fits(Run { first: index, last }, before.end() + spaces)
            }
        }
    }

    /// Where a line starts after this gap.
    fn first_column(&self, gap: &Gap) -> usize {
        let column = self.column(gap.indent);
        match gap.choice {
            Some(choice) if !self.measures.fits(choice, column) => column + STEP as usize,
            _ => column,
        }
    }

    fn start_line(&mut self, word: &Word, gap: &Gap) {
        let column = self.first_column(gap);
        for &comment in &word.comments {
            self.place_comment(comment, word, column);
        }
        let has_heading = word.comments.iter().any(|comment| comment.line_ends > 0);
        let line_ends = match gap.breaks {
            Break::Paragraph if !has_heading => 2,
            _ => word.piece.line_ends.clamp(1, 2),
        };
        self.page.push(word.piece, line_ends, column, false);
    }

    fn column(&self, indent: Indent) -> usize {
        let (anchor, column) = match indent {
            Indent::Margin => return 0,
            Indent::From(anchor, offset) => {
                let anchor = self.page.word(anchor);
                (anchor, anchor.column.saturating_add_signed(offset))
            }
            Indent::Within { outermost, inner } => {
                let (outermost, inner) = (self.page.word(outermost), self.page.word(inner));
                let start = if inner.line == outermost.line {
                    outermost.column
                } else {
                    inner.indent
                };
                (inner, start + STEP as usize)
            }
        };
        if column <= LAST_ALIGNED_COLUMN {
            return column;
        }
        column
            .min(anchor.indent + 2 * STEP as usize)
            .min(DEEPEST_INDENT)
    }

    /// A comment on a line of its own is indented as the word after it, which will start in `column`.
    /// One that the author put at the margin stays there, and so does one that closes a block.
    fn place_comment(&mut self, comment: Piece, word: &Word, column: usize) {
        let Some(last) = self.page.items.last() else {
            return self.page.push(comment, 0, 0, false);
        };
        if comment.line_ends == 0 {
            return self.page.push(comment, 0, COMMENT_DISTANCE, true);
        }
        let is_deeper = comment.column > word.piece.column;
        if last.is_remark
            && comment.line_ends == 1
            && comment.column == last.piece.column
            && is_deeper
        {
            return self.page.push(comment, 1, last.column, true);
        }
        let column = match comment.column {
            0 if word.piece.column > 0 => 0,
            _ if is_deeper => column.max(self.block),
            _ => column,
        };
        self.page
            .push(comment, comment.line_ends.min(2), column, false);
    }
}
