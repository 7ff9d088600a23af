//! The rule for the white space before a word.

use super::words::Run;

#[derive(Clone, Copy)]
pub(super) struct Gap {
    /// How many there are if the line goes on.
    pub spaces: usize,
    pub breaks: Break,
    /// Where the word starts if the line ends here, as a comment can make it do in any gap.
    pub indent: Indent,
    /// A choice that starts at this word. If it takes several lines, it is indented further to make
    /// room for the `+` before each later summand.
    pub choice: Option<Run>,
    /// Whether the word starts an entry or a section, and does not continue an expression.
    pub is_entry: bool,
}

/// When the line ends in a gap.
#[derive(Clone, Copy)]
pub(super) enum Break {
    Never,
    /// Never, but there is a space if these words take several lines.
    Padding(Run),
    /// If the words up to `last` would not fit, or those since `previous` took several lines.
    Fill {
        previous: usize,
        last: usize,
    },
    /// If these words do not fit on one line.
    Unless(Run),
    Always,
    /// Always, with an empty line.
    Paragraph,
}

#[derive(Clone, Copy)]
pub(super) enum Indent {
    Margin,
    /// So many columns to the right of where an earlier word starts.
    From(usize, isize),
    /// A step from where `outermost` starts, or from where the line of `inner` does if that is
    /// a later one.
    Within {
        outermost: usize,
        inner: usize,
    },
}

/// One level of indentation.
pub(super) const STEP: isize = 2;

impl Gap {
    pub const MARGIN: Self = Self::new(0, Break::Always, Indent::Margin);

    pub const fn new(spaces: usize, breaks: Break, indent: Indent) -> Self {
        Self {
            spaces,
            breaks,
            indent,
            choice: None,
            is_entry: false,
        }
    }
}

impl Indent {
    /// Whether the places of the first `count` words settle it. In a faulty node they may not.
    pub fn follows_from(self, count: usize) -> bool {
        match self {
            Self::Margin => true,
            Self::From(anchor, _) => anchor < count,
            Self::Within { outermost, inner } => outermost.max(inner) < count,
        }
    }
}

impl Break {
    pub fn is_possible(self) -> bool {
        !matches!(self, Self::Never | Self::Padding(_))
    }

    pub fn is_certain(self) -> bool {
        matches!(self, Self::Always | Self::Paragraph)
    }
}
