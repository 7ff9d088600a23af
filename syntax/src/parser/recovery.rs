//! Error reporting and recovery.
//!
//! The unit of recovery is the *entry*: a declaration, an equation, a definition, an import. An entry
//! reports its first error only, is parsed on as well as possible, and then skips to where the next
//! one surely starts. A *fence* recognises such places. Inside an entry a fence looks like the end of
//! the text, so an unfinished entry never swallows the next.
//!
//! Layout carries no meaning in any of the languages. It only guides recovery after an error.

use std::collections::HashSet;

use rowan::TextRange;
use smol_str::SmolStr;

use super::{Completed, Parser};
use crate::SyntaxKind::{self, *};
use crate::{Language, MAX_ERRORS, MAX_NESTING, SyntaxError, pasted};

/// Whether the word at a position surely starts something new.
pub(crate) type Fence = fn(&Parser, usize) -> bool;

#[derive(Default)]
pub(super) struct State {
    /// Ends every entry: the keywords of sections and modules.
    outer_fence: Option<Fence>,
    fence: Option<Fence>,
    /// The position of the first word of the current entry; `None` between entries.
    entry: Option<usize>,
    has_failed: bool,
    /// The entry holds a token that the lexer reported.
    pub is_tainted: bool,
    /// The rest of the entry is not looked at.
    has_given_up: bool,
    is_speculating: bool,
    /// Where the last faulty entry ended.
    failed_until: Option<usize>,
    /// Counts the errors, also those that were not reported.
    failures: usize,
    /// Reserved words that the text declares as names. Only the declaration is reported.
    misused: Vec<SyntaxKind>,
    /// The words for which [`Parser::error_once`] has reported.
    blamed: HashSet<SmolStr>,
}

/// A place to which the parser can go back. Only taken between entries.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    position: usize,
    events: usize,
    errors: usize,
    failures: usize,
    failed_until: Option<usize>,
    misused: usize,
}

impl Parser<'_> {
    pub(super) fn refresh(&mut self) {
        let state = &self.recovery;
        let is_fenced = state.has_given_up
            || (state.entry.is_some_and(|start| start < self.position) && self.at_fence());
        self.current = if is_fenced { EOF } else { self.nth(0) };
    }

    fn at_fence(&self) -> bool {
        let fence = self.recovery.fence;
        self.at_outer_fence() || fence.is_some_and(|fence| fence(self, self.position))
    }

    /// Whether the text ends here, or goes on with the keyword of a section or module.
    pub fn at_outer_fence(&self) -> bool {
        let fence = self.recovery.outer_fence;
        self.nth(0) == EOF || fence.is_some_and(|fence| fence(self, self.position))
    }

    pub fn set_outer_fence(&mut self, fence: Fence) {
        self.recovery.outer_fence = Some(fence);
    }

    /// Changes the fence for the rest of the entry, and returns the old one.
    pub fn set_fence(&mut self, fence: Option<Fence>) -> Option<Fence> {
        let old = std::mem::replace(&mut self.recovery.fence, fence);
        self.refresh();
        old
    }

    /// Parses one entry, and takes at least one word. A faulty entry ends in an [`ERROR`] node, which
    /// holds the words that were skipped.
    pub fn entry(&mut self, kind: SyntaxKind, fence: Fence, content: impl FnOnce(&mut Self)) {
        let (start, marker) = (self.position, self.start());
        self.recovery.entry = Some(start);
        self.recovery.is_tainted = false;
        self.set_fence(Some(fence));
        content(self);
        self.recovery.has_given_up = false;
        self.set_fence(Some(fence));
        if self.recovery.has_failed || self.recovery.is_tainted {
            self.node(ERROR, |p| p.skip_rest_of_entry(start));
        }
        if self.recovery.has_failed {
            self.recovery.failed_until = Some(self.position);
        }
        self.recovery.entry = None;
        self.recovery.has_failed = false;
        self.set_fence(None);
        self.complete(marker, kind);
    }

    fn skip_rest_of_entry(&mut self, start: usize) {
        if self.position == start {
            self.bump();
        }
        if self.recovery.has_failed && !self.recovery.is_speculating {
            while !self.at(EOF) && !self.at_likely_entry() {
                self.bump();
            }
        }
    }

    /// Whether the layout suggests that a new entry starts here: with a name that starts a line no
    /// further in than the current entry, after something that can end an entry.
    pub fn at_likely_entry(&self) -> bool {
        let Some(start) = self.recovery.entry else {
            return false;
        };
        let word = self.word(self.position);
        word.starts_line
            && word.column <= self.word(start).column
            && word.kind == IDENT
            && !self.is_open_before(self.position)
    }

    /// Whether the word before `position` is one that no entry ends in.
    pub fn is_open_before(&self, position: usize) -> bool {
        match self.kind_before(position) {
            COMMA | COLON | L_PAREN | L_BRACKET | L_BRACE | WHEN_KW => true,
            SEMICOLON => self.language == Language::Acs,
            R_ANGLE => !self.language.descriptor().calls.has_angles(),
            kind => kind.is_operator(),
        }
    }

    /// Whether the cursor stands right after a faulty entry.
    pub fn follows_failure(&self) -> bool {
        self.recovery.failed_until == Some(self.position)
    }

    pub fn has_failed(&self) -> bool {
        self.recovery.has_failed
    }

    pub fn failures(&self) -> usize {
        self.recovery.failures
    }

    pub fn report(&mut self, error: SyntaxError) {
        self.recovery.failures += 1;
        if !self.recovery.has_failed && self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
        self.recovery.has_failed = self.recovery.entry.is_some();
        if self.recovery.is_speculating && self.recovery.has_failed {
            self.recovery.has_given_up = true;
            self.refresh();
        }
    }

    /// Reports the current word.
    pub fn error(&mut self, message: impl Into<String>) {
        self.report(SyntaxError::new(self.range(), message));
    }

    /// Reports the current word the first time. Later it only makes the entry a faulty one.
    pub fn error_once(&mut self, message: String) {
        if !self.has_failed() && !self.recovery.blamed.insert(self.text().into()) {
            self.recovery.has_failed = true;
        }
        self.error(message);
    }

    /// Reports the current word, with the fix that replaces it, and takes it as a `meant`.
    pub fn mistaken_for(&mut self, meant: SyntaxKind, message: impl Into<String>) {
        self.report(SyntaxError::new(self.range(), message).replacing(meant.spelling()));
        self.bump_as(meant);
    }

    pub fn expected(&mut self, what: &str) {
        self.report(self.expectation(what));
    }

    /// The error for a place that lacks `what`. If the entry ends there, the word before is blamed,
    /// since the next one belongs to something else.
    pub fn expectation(&self, what: &str) -> SyntaxError {
        let has_ended = self.at(EOF) || (self.at_line_start() && self.at_outer_fence());
        if self.position > 0 && (has_ended || self.at_likely_entry() && !self.at_entry_start()) {
            let previous = self.position - 1;
            let message = format!("expected {what} after {}", self.describe(previous));
            return SyntaxError::new(self.word(previous).range, message);
        }
        let found = self.describe(self.position);
        let reserved = if self.nth(0).is_keyword() {
            "the reserved word "
        } else {
            ""
        };
        SyntaxError::new(
            self.range(),
            format!("expected {what}, found {reserved}{found}"),
        )
    }

    fn at_entry_start(&self) -> bool {
        self.recovery.entry == Some(self.position)
    }

    /// Names the word at a position for a message.
    pub fn describe(&self, position: usize) -> String {
        const LONGEST: usize = 40;
        let text = self.text_at(position);
        match self.kind_at(position) {
            EOF => self.end_of_text.to_owned(),
            UNKNOWN => pasted::describe(text.chars().next().unwrap_or_default()),
            _ => match text.char_indices().nth(LONGEST) {
                Some((cut, _)) => format!("`{}…`", &text[..cut]),
                None => format!("`{text}`"),
            },
        }
    }

    /// The place right after the previous word.
    pub fn gap(&self) -> TextRange {
        TextRange::empty(self.word(self.position.saturating_sub(1)).range.end())
    }

    /// Takes a word of this kind, or reports that it is missing.
    pub fn expect(&mut self, kind: SyntaxKind) -> bool {
        if self.eat(kind) {
            return true;
        }
        let spelling = kind.spelling();
        let error = self.expectation(&format!("`{spelling}`"));
        if !self.at(EOF) && self.nth(1) == kind && !self.word(self.position + 1).starts_line {
            // One word too many.
            self.report(error);
            self.leaf(ERROR);
            return self.eat(kind);
        }
        if self.at(UNKNOWN) || self.current.is_keyword() && !self.at_line_start() {
            // The fault is more likely the word that is there.
            self.report(error);
            return false;
        }
        if let Some(slip) = self.mistyped(spelling) {
            self.report(error.with_edit(slip, spelling));
            return false;
        }
        let is_glued = matches!(
            kind,
            R_PAREN | R_BRACKET | R_ANGLE | COMMA | SEMICOLON | DOT
        );
        let insertion = format!("{}{spelling}", if is_glued { "" } else { " " });
        self.report(error.with_edit(self.gap(), &insertion));
        false
    }

    /// The signs at the cursor, if they look like a slip for `meant`, as `=>` does for `->`.
    fn mistyped(&self, meant: &str) -> Option<TextRange> {
        if self.at(EOF) || meant.len() < 2 {
            return None;
        }
        let (mut range, mut typed) = (TextRange::empty(self.range().start()), String::new());
        for position in self.position..self.position + meant.len() {
            let (word, text) = (self.word(position), self.text_at(position));
            if word.range.start() != range.end() || text.contains(|it| !"=-<>:".contains(it)) {
                break;
            }
            range = range.cover(word.range);
            typed += text;
        }
        typed.contains(|it| meant.contains(it)).then_some(range)
    }

    /// Takes the bracket that closes the one at `opener`, skipping to it if it lies ahead in this
    /// entry. `alternative` is what else could have stood here.
    pub fn close(&mut self, opener: usize, closer: SyntaxKind, alternative: Option<&str>) {
        if self.eat(closer) {
            return;
        }
        let spelling = closer.spelling();
        let position = self.word(opener).closer.map(|position| position as usize);
        let what = match alternative {
            Some(alternative) if position.is_some() => format!("{alternative} or `{spelling}`"),
            _ => format!("a closing `{spelling}`"),
        };
        let error = self.expectation(&what);
        let Some(position) = position.filter(|&position| position > self.position) else {
            return self.report(error.with_edit(self.gap(), spelling));
        };
        self.report(error);
        if !self.at(EOF) {
            self.node(ERROR, |p| {
                while p.position < position && !p.at(EOF) {
                    p.bump();
                }
            });
            self.eat(closer);
        }
    }

    /// Reports that `what` is missing, and leaves a node in its place.
    pub fn missing(&mut self, what: &str) -> Completed {
        self.expected(what);
        self.node(MISSING, |p| {
            if p.at(UNKNOWN) {
                p.bump();
            }
        })
    }

    /// Between entries: reports the current word, and skips it and all up to `resume`.
    pub fn skip_unexpected(&mut self, what: &str, resume: impl Fn(&Self) -> bool) {
        let found = self.describe(self.position);
        self.error(format!("expected {what}, found {found}"));
        self.node(ERROR, |p| {
            p.bump();
            while p.nth(0) != EOF && !resume(p) {
                p.bump();
            }
        });
    }

    pub(super) fn give_up_nesting(&mut self) {
        let message = format!(
            "this is nested more than {MAX_NESTING} levels deep; \
             give a part of it a name of its own"
        );
        self.report(SyntaxError::limit(self.range(), message));
        self.recovery.has_given_up = true;
        self.refresh();
    }

    /// Whether the current word is a name, or a reserved word that the text declares as one.
    pub fn at_name(&self) -> bool {
        self.at(IDENT) || self.is_misused(self.current)
    }

    pub fn is_misused(&self, kind: SyntaxKind) -> bool {
        self.recovery.misused.contains(&kind)
    }

    pub(super) fn has_misused_keywords(&self) -> bool {
        !self.recovery.misused.is_empty()
    }

    /// Reports that the current word is reserved, the first time that it is declared.
    pub fn misuse_keyword(&mut self) {
        if !self.is_misused(self.current) {
            self.recovery.misused.push(self.current);
            let (word, language) = (self.text(), self.language.name());
            self.error(format!(
                "`{word}` is a reserved word in {language}, so it cannot be a name"
            ));
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            position: self.position,
            events: self.events.len(),
            errors: self.errors.len(),
            failures: self.recovery.failures,
            failed_until: self.recovery.failed_until,
            misused: self.recovery.misused.len(),
        }
    }

    pub fn rewind(&mut self, checkpoint: Checkpoint) {
        self.position = checkpoint.position;
        self.events.truncate(checkpoint.events);
        self.errors.truncate(checkpoint.errors);
        self.recovery.failures = checkpoint.failures;
        self.recovery.failed_until = checkpoint.failed_until;
        self.recovery.misused.truncate(checkpoint.misused);
        self.refresh();
    }

    /// Tries `content`, and goes back. Returns how far it came if it met no error.
    pub fn speculate(&mut self, content: impl FnOnce(&mut Self)) -> Option<usize> {
        let checkpoint = self.checkpoint();
        let was_speculating = std::mem::replace(&mut self.recovery.is_speculating, true);
        content(self);
        self.recovery.is_speculating = was_speculating;
        let reach = (self.recovery.failures == checkpoint.failures).then_some(self.position);
        self.rewind(checkpoint);
        reach
    }
}
