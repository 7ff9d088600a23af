//! Keeps a new name from joining the text beside it: `a&a` becomes `a - a`, as `a-a` is one name.

use procalg_analysis::{Analysis, File, Language};
use procalg_syntax::{AssertionKind, SyntaxKind, TextRange, TextSize, tokenize};
use rustc_hash::FxHashSet;

use super::shifts::Shifts;
use crate::proofs::ProofIndex;

type Token = (SyntaxKind, TextRange);

/// How a file is split into tokens: as a whole, and in each assertion or expression of a proof.
pub struct Reading {
    language: Language,
    /// In the order of their starts, so the last that holds a place is the innermost.
    stretches: Vec<Stretch>,
}

/// A part of a file that is split into tokens on its own.
struct Stretch {
    start: TextSize,
    text: String,
    tokens: Vec<Token>,
}

impl Reading {
    pub fn of_specification(db: &Analysis, file: File) -> Self {
        let mut assertions = db.assertions(file);
        assertions.retain(|it| !matches!(it.kind, AssertionKind::Malformed { .. }));
        let asserted = assertions.iter().map(|it| (it.range.start(), &*it.blanked));
        let whole = [(TextSize::new(0), &**db.text(file))].into_iter();
        Self::new(db.language(file), whole.chain(asserted))
    }

    pub fn of_proof(index: &ProofIndex) -> Self {
        let ranges = index.expressions.iter();
        let texts = ranges.map(|&range| (range.start(), &index.text[range]));
        Self::new(index.language, texts)
    }

    fn new<'a>(language: Language, texts: impl IntoIterator<Item = (TextSize, &'a str)>) -> Self {
        let stretch = |(start, text): (_, &str)| Stretch {
            start,
            text: text.to_owned(),
            tokens: tokenize(language, text),
        };
        Self {
            language,
            stretches: texts.into_iter().map(stretch).collect(),
        }
    }

    /// The new name for a range, with spaces around it if it would change the tokens beside it.
    pub fn kept_apart(&self, range: TextRange, name: &str) -> String {
        let holder = self.stretches.iter().rfind(|it| it.holds(range));
        let Some(stretch) = holder.filter(|_| !range.is_empty()) else {
            return name.to_owned();
        };
        let (start, range) = (range.start(), range - stretch.start);
        let window = stretch.around(range);
        let before = &stretch.text[TextRange::new(window.start(), range.start())];
        let after = &stretch.text[TextRange::new(range.end(), window.end())];
        let texts = [&stretch.text[window], &format!("{before}{name}{after}")];
        let [old, new] = texts.map(|text| Self::new(self.language, [(0.into(), text)]));
        let shifts = Shifts::of([(range - window.start(), name)]);
        // An assertion has spaces for its comment markers, which a `-` would lengthen.
        let previous = self.character_before(start);
        let joins_marker = previous != before.chars().last() && previous == name.chars().next();
        if !joins_marker && old.first_difference(&new, &shifts).is_none() {
            return name.to_owned();
        }
        let gap = |next: Option<char>| match next {
            Some(next) if !next.is_whitespace() => " ",
            _ => "",
        };
        format!("{}{name}{}", gap(previous), gap(after.chars().next()))
    }

    /// As the outermost stretch has it.
    fn character_before(&self, offset: TextSize) -> Option<char> {
        let outermost = (self.stretches.iter()).find(|it| it.holds(TextRange::empty(offset)))?;
        outermost.text[..(offset - outermost.start).into()]
            .chars()
            .last()
    }

    /// The first place of the edited text that is not split as it was, apart from the edits.
    pub fn first_difference(&self, edited: &Self, shifts: &Shifts) -> Option<TextSize> {
        let [old, new] =
            [self, edited].map(|it| FxHashSet::from_iter(it.tokens().map(|it| it.1.start())));
        let is_swallowed = |(from, to): &_| old.contains(from) && !new.contains(to);
        if let Some((_, start)) = shifts.replaced_starts().find(is_swallowed) {
            return Some(start);
        }
        let old = self.tokens().filter(|it| !shifts.is_replaced(it.1));
        let mut old = old.map(|(kind, range)| (kind, shifts.token(range)));
        let mut new = edited.tokens().filter(|it| !shifts.is_written(it.1));
        loop {
            match (old.next(), new.next()) {
                (None, None) => return None,
                (old, new) if old == new => {}
                (old, new) => return old.into_iter().chain(new).map(|it| it.1.start()).min(),
            }
        }
    }

    fn tokens(&self) -> impl Iterator<Item = Token> {
        self.stretches.iter().flat_map(|stretch| {
            let tokens = stretch.tokens.iter();
            let tokens = tokens.filter(|(kind, _)| *kind != SyntaxKind::WHITESPACE);
            tokens.map(|&(kind, range)| (kind, range + stretch.start))
        })
    }
}

impl Stretch {
    fn holds(&self, range: TextRange) -> bool {
        TextRange::at(self.start, TextSize::of(&self.text)).contains_range(range)
    }

    /// The range with two more tokens on each side, which is as far as a lexer looks.
    fn around(&self, range: TextRange) -> TextRange {
        let tokens = &self.tokens;
        let first = tokens.partition_point(|it| it.1.end() <= range.start());
        let last = tokens.partition_point(|it| it.1.start() < range.end());
        let near = &tokens[first.saturating_sub(2)..tokens.len().min(last + 2)];
        near.iter().fold(range, |window, it| window.cover(it.1))
    }
}
