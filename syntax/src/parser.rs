//! The parser core that every grammar drives: a cursor over the words, and markers that record nodes.
//!
//! The grammars are written as one function a production. `parser/recovery.rs` holds what happens
//! when the text does not fit.

mod input;
mod recovery;
mod tree;

use rowan::TextRange;

use crate::SyntaxKind::{self, *};
use crate::lexer::{Lexer, Token};
use crate::{Language, MAX_ERRORS, MAX_NESTING, Parse, QualifiedNames, SyntaxError};
use input::Word;
use tree::Event;

pub(crate) struct Parser<'a> {
    pub language: Language,
    /// Says whether `Module.name` is one name. Only text that a user types has such names.
    pub qualifies: Option<QualifiedNames<'a>>,
    /// See [`FragmentContext`](crate::FragmentContext).
    pub declares_tau: bool,
    /// In a formula, the body of a fixpoint takes in all operators after it.
    pub has_long_fixpoints: bool,
    /// What the end of the text is called in messages.
    pub end_of_text: &'static str,
    text: &'a str,
    tokens: Vec<Token>,
    words: Vec<Word>,
    position: usize,
    /// The kind of the word at `position`, or [`EOF`] if the current entry must end before it.
    current: SyntaxKind,
    events: Vec<Event>,
    errors: Vec<SyntaxError>,
    lexical_errors: Vec<SyntaxError>,
    recovery: recovery::State,
    /// How many nested forms are open.
    depth: usize,
    /// The greatest depth that the operands of the current chain reach.
    deepest: usize,
}

/// A node that is open.
#[must_use]
pub(crate) struct Marker(usize);

/// A node that is complete, and can still be wrapped in another.
#[derive(Clone, Copy)]
pub(crate) struct Completed(usize);

impl<'a> Parser<'a> {
    pub fn new(language: Language, text: &'a str) -> Self {
        let mut lexer = Lexer::new(language, text);
        let tokens: Vec<Token> = lexer.by_ref().collect();
        Self::on_tokens(language, text, tokens, lexer.errors)
    }

    /// The tokens must cover the text.
    pub fn on_tokens(
        language: Language,
        text: &'a str,
        tokens: Vec<Token>,
        lexical_errors: Vec<SyntaxError>,
    ) -> Self {
        let words = input::words(text, &tokens);
        Self {
            language,
            qualifies: None,
            declares_tau: false,
            has_long_fixpoints: false,
            end_of_text: "the end of the file",
            text,
            current: words[0].kind,
            events: Vec::with_capacity(words.len() * 3),
            tokens,
            words,
            position: 0,
            errors: Vec::new(),
            lexical_errors,
            recovery: recovery::State::default(),
            depth: 0,
            deepest: 0,
        }
    }

    pub fn finish(self, root: SyntaxKind) -> Parse {
        let has_misused_keywords = self.has_misused_keywords();
        let mut errors = self.lexical_errors;
        errors.extend(self.errors);
        let has_local_errors = errors.len() < MAX_ERRORS && !has_misused_keywords;
        errors.sort_by_key(|error| error.range.start());
        errors.dedup_by_key(|error| error.range.start());
        errors.truncate(MAX_ERRORS);
        Parse {
            language: self.language,
            green: tree::build(root, self.text, &self.tokens, self.events),
            errors,
            at_signs: crate::assertions::at_signs(self.text),
            has_local_errors,
        }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// The word at a position. Positions past the text, or before it, hold [`EOF`].
    pub fn word(&self, position: usize) -> &Word {
        &self.words[position.min(self.words.len() - 1)]
    }

    pub fn kind_at(&self, position: usize) -> SyntaxKind {
        self.word(position).kind
    }

    pub fn kind_before(&self, position: usize) -> SyntaxKind {
        self.kind_at(position.wrapping_sub(1))
    }

    pub fn text_at(&self, position: usize) -> &'a str {
        &self.text[self.word(position).range]
    }

    pub fn slice(&self, range: TextRange) -> &'a str {
        &self.text[range]
    }

    /// Whether nothing stands between the word at `position` and the next.
    pub fn is_joint(&self, position: usize) -> bool {
        self.word(position).range.end() == self.word(position + 1).range.start()
    }

    /// The position after the word at `position`, or after the whole group if it opens one.
    pub fn after_group(&self, position: usize) -> usize {
        self.word(position)
            .closer
            .map_or(position, |closer| closer as usize)
            + 1
    }

    /// Changes the kind of a word, for keywords that are names in some places.
    pub fn reclassify(&mut self, position: usize, kind: SyntaxKind) {
        self.words[position].kind = kind;
        self.refresh();
    }

    pub fn current(&self) -> SyntaxKind {
        self.current
    }

    /// The kind of a later word, whatever fences lie before it.
    pub fn nth(&self, ahead: usize) -> SyntaxKind {
        self.kind_at(self.position + ahead)
    }

    pub fn text(&self) -> &'a str {
        self.text_at(self.position)
    }

    pub fn range(&self) -> TextRange {
        self.word(self.position).range
    }

    pub fn at(&self, kind: SyntaxKind) -> bool {
        self.current == kind
    }

    /// Whether the current word is the identifier `text`.
    pub fn at_word(&self, text: &str) -> bool {
        self.at(IDENT) && self.text() == text
    }

    pub fn at_line_start(&self) -> bool {
        self.word(self.position).starts_line
    }

    pub fn bump(&mut self) {
        self.bump_as(self.nth(0));
    }

    pub fn bump_as(&mut self, kind: SyntaxKind) {
        self.glue(kind, 1);
    }

    /// Takes the next `count` words, which touch, as one token.
    pub fn glue(&mut self, kind: SyntaxKind, count: u8) {
        if count > 0 && self.nth(0) == EOF {
            return;
        }
        self.events.push(Event::Token { kind, count });
        self.recovery.is_tainted |= count > 0 && self.word(self.position).is_faulty;
        self.position += usize::from(count);
        self.refresh();
    }

    pub fn eat(&mut self, kind: SyntaxKind) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.bump();
        }
        is_there
    }

    pub fn start(&mut self) -> Marker {
        self.events.push(Event::Start {
            kind: ERROR,
            parent: 0,
        });
        Marker(self.events.len() - 1)
    }

    pub fn complete(&mut self, marker: Marker, node: SyntaxKind) -> Completed {
        if let Event::Start { kind, .. } = &mut self.events[marker.0] {
            *kind = node;
        }
        self.events.push(Event::Finish);
        Completed(marker.0)
    }

    /// Opens a node whose first child is `child`.
    pub fn precede(&mut self, child: Completed) -> Marker {
        let marker = self.start();
        if let Event::Start { parent, .. } = &mut self.events[child.0] {
            *parent = marker.0 as u32;
        }
        marker
    }

    pub fn node(&mut self, kind: SyntaxKind, content: impl FnOnce(&mut Self)) -> Completed {
        let marker = self.start();
        content(self);
        self.complete(marker, kind)
    }

    /// A node that holds just the current word.
    pub fn leaf(&mut self, kind: SyntaxKind) -> Completed {
        self.node(kind, Self::bump)
    }

    /// A node whose content may hold its like. Every recursion in a grammar goes through here.
    pub fn nested(&mut self, kind: SyntaxKind, content: impl FnOnce(&mut Self)) -> Completed {
        let marker = self.start();
        self.deeper(content);
        self.complete(marker, kind)
    }

    /// Parses `content` one level down, or gives up the entry if that is past the limit.
    pub fn deeper(&mut self, content: impl FnOnce(&mut Self)) {
        if self.depth >= MAX_NESTING {
            return self.give_up_nesting();
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        content(self);
        self.depth -= 1;
    }

    /// Parses `first`, then wraps it in node after node for as long as `next` gives a kind. `extend`
    /// parses the rest of each. This nests to the left without recursion, so it is counted here.
    pub fn fold_left(
        &mut self,
        first: impl FnOnce(&mut Self) -> Completed,
        mut next: impl FnMut(&mut Self) -> Option<SyntaxKind>,
        mut extend: impl FnMut(&mut Self, SyntaxKind),
    ) -> Completed {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let mut left = first(self);
        let mut is_wrapped = false;
        while let Some(kind) = next(self) {
            self.deepest += usize::from(is_wrapped);
            if self.deepest > MAX_NESTING {
                self.give_up_nesting();
                break;
            }
            let marker = self.precede(left);
            extend(self, kind);
            left = self.complete(marker, kind);
            is_wrapped = true;
        }
        self.deepest = self.deepest.max(outer);
        left
    }
}
