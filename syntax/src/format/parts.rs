//! The children of one node, and the vocabulary in which the rules set the gaps between them.

use super::gap::{Break, Gap, Indent, STEP};
use super::words::{Run, Word, Words};
use crate::SyntaxKind::{self, *};
use crate::{Language, SyntaxElement, SyntaxNode};

/// Parts are counted from 0, and the gap of a part is the one before it.
pub(super) struct Parts<'a> {
    pub node: SyntaxNode,
    pub language: Language,
    pub words: &'a Words,
    gaps: &'a mut [Gap],
    parts: Vec<(SyntaxElement, Run)>,
}

impl<'a> Parts<'a> {
    /// `None` if the node has no gap of its own. Each gap starts out as a space, or as nothing
    /// inside brackets and before a separator.
    pub fn of(
        node: SyntaxNode,
        language: Language,
        words: &'a Words,
        gaps: &'a mut [Gap],
    ) -> Option<Self> {
        node.green().children().nth(1)?;
        let parts: Vec<_> = (node.children_with_tokens())
            .filter(|part| !part.kind().is_trivia() && !part.text_range().is_empty())
            .map(|part| (words.run(part.text_range()), part))
            .map(|(run, part)| (part, run))
            .collect();
        parts.get(1)?;
        let mut parts = Self {
            node,
            language,
            words,
            gaps,
            parts,
        };
        for part in parts.later() {
            let is_tight = matches!(parts.kind(part - 1), L_PAREN | L_BRACKET | L_ANGLE | QUOTE)
                || matches!(
                    parts.kind(part),
                    R_PAREN | R_BRACKET | R_ANGLE | COMMA | SEMICOLON
                );
            parts.join(part, usize::from(!is_tight));
        }
        Some(parts)
    }

    /// All parts but the first.
    pub fn later(&self) -> std::ops::Range<usize> {
        1..self.parts.len()
    }

    pub fn last(&self) -> usize {
        self.parts.len() - 1
    }

    /// [`EOF`] past the last part.
    pub fn kind(&self, part: usize) -> SyntaxKind {
        self.parts.get(part).map_or(EOF, |(part, _)| part.kind())
    }

    pub fn find(&self, kind: SyntaxKind) -> Option<usize> {
        self.parts.iter().position(|(part, _)| part.kind() == kind)
    }

    pub fn child(&self, part: usize) -> Option<&SyntaxNode> {
        self.parts.get(part)?.0.as_node()
    }

    /// A part that a faulty node lacks stands at the end of the text, where its rule does no harm.
    fn words_of(&self, part: usize) -> Run {
        let (first, last) = (self.words.len() - 1, self.words.len() - 1);
        self.parts.get(part).map_or(Run { first, last }, |it| it.1)
    }

    /// The words of the parts from `first` to `last`.
    pub fn run(&self, first: usize, last: usize) -> Run {
        Run {
            first: self.words_of(first).first,
            last: self.words_of(last).last,
        }
    }

    pub fn whole(&self) -> Run {
        self.run(0, self.last())
    }

    /// The first word of a part.
    pub fn word(&self, part: usize) -> &Word {
        &self.words[self.words_of(part).first]
    }

    pub fn gap(&mut self, part: usize) -> &mut Gap {
        let word = self.words_of(part).first;
        &mut self.gaps[word]
    }

    /// So many columns to the right of where a part starts.
    pub fn beside(&self, part: usize, offset: isize) -> Indent {
        Indent::From(self.words_of(part).first, offset)
    }

    /// Keeps a part on the line of the one before.
    pub fn join(&mut self, part: usize, spaces: usize) {
        *self.gap(part) = Gap::new(spaces, Break::Never, self.beside(0, STEP));
    }

    /// Lets a part start a line if `breaks` says so, or if it does in the text.
    pub fn allow(&mut self, part: usize, breaks: Break, indent: Indent) {
        let is_kept = self.word(part).starts_line() && !breaks.is_certain();
        let gap = self.gap(part);
        gap.breaks = if is_kept { Break::Always } else { breaks };
        gap.indent = indent;
    }

    /// As [`Self::allow`], next to an operator: a line end on its other side, before `other`, counts
    /// as one here.
    pub fn allow_beside(&mut self, part: usize, other: usize, breaks: Break, indent: Indent) {
        let other = self.word(other);
        let is_moved = other.starts_line() && other.comments.is_empty();
        self.allow(part, if is_moved { Break::Always } else { breaks }, indent);
    }

    pub fn line(&mut self, part: usize, indent: Indent) {
        self.allow(part, Break::Always, indent);
        self.gap(part).is_entry = true;
    }

    /// A line end before an operand if it does not fit, or the one before it takes several lines.
    pub fn fill(&self, part: usize) -> Break {
        let previous = self.run(part.saturating_sub(2), part);
        Break::Fill {
            previous: previous.first,
            last: previous.last,
        }
    }

    /// A line end before `part` if the parts from there on do not fit.
    pub fn overflow(&self, part: usize) -> Break {
        let Run { first, last } = self.run(part, self.last());
        Break::Fill {
            previous: first.saturating_sub(1),
            last,
        }
    }

    /// Fills lines with the items after the commas among `parts`.
    pub fn list(&mut self, parts: std::ops::Range<usize>, indent: Indent) {
        for part in parts {
            if self.kind(part - 1) == COMMA {
                self.allow(part, self.fill(part), indent);
            }
        }
    }

    /// Makes a part the body of a construct, which starts a line unless `whole` fits on one.
    pub fn body(&mut self, part: usize, whole: Run, indent: Indent) {
        self.allow(part, Break::Unless(whole), indent);
        let mut leftmost = std::iter::successors(self.child(part).cloned(), |node| {
            node.first_child()
                .filter(|_| matches!(node.kind(), CONDITIONAL | WHERE))
        });
        if !self.language.layout().has_braced_operators
            && let Some(choice) = leftmost.find(|node| node.kind() == CHOICE)
            && leads_with_operators(&choice, self.words)
        {
            self.gap(part).choice = Some(self.words.run(choice.text_range()));
        }
    }
}

/// Whether the operators of a choice can start its lines. A comment after one holds it back.
pub(super) fn leads_with_operators(choice: &SyntaxNode, words: &Words) -> bool {
    let mut later = choice.children().skip(1);
    later.all(|summand| {
        let first = words.run(summand.text_range()).first;
        words[first].comments.is_empty() || words[first - 1].starts_line()
    })
}

/// Holds of the first group of `var x: A, y: B;`.
pub(super) fn ends_in_comma(entry: &SyntaxNode) -> bool {
    entry
        .last_child_or_token()
        .is_some_and(|it| it.kind() == COMMA)
}
