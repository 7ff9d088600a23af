//! What the pass over a text notes on its way: the faults, and what each name means.

use index_vec::IndexVec;
use procalg_spec::{Code, ProcessId, SourceId, Span};
use procalg_syntax::{TextRange, TextSize};
use smol_str::SmolStr;

use crate::check::MAX_FINDINGS;
use crate::{Diagnostic, File, Place, Role, SymbolKind, TypedTerm};

index_vec::define_index_type! {
    pub(super) struct LocalId = u32;
}

/// The methods take ranges in the tree at hand, and the fields hold ranges in the source.
pub(super) struct Notes {
    /// `None` for text that a user typed.
    file: Option<File>,
    source: SourceId,
    pub reading: Reading,
    pub diagnostics: Vec<Diagnostic>,
    pub mentions: Vec<Mention>,
    pub locals: IndexVec<LocalId, Local>,
    pub terms: Vec<TypedTerm>,
}

/// What the tree at hand is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Statement,
    /// It has a syntax error, and any other fault may be a consequence.
    BrokenStatement,
    /// A part of an assertion, at this offset. A comment holds no errors, only warnings.
    Assertion(TextSize),
}

pub(super) struct Mention {
    pub range: TextRange,
    pub role: Role,
    pub meaning: Meaning,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    Agent(ProcessId),
    Action(SmolStr, ActionUse),
    /// With its number of arguments, if that is known.
    Constructor(SmolStr, Option<usize>),
    Local(LocalId),
    /// An agent that is unknown, or has another number of arguments.
    Unresolved(SmolStr),
    Unbound,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ActionUse {
    /// With so many arguments.
    Performed(usize),
    /// The new name in a relabelling.
    Given,
    /// In a restriction, a path or as the old name in a relabelling, where a process must do it.
    Expected,
    /// As `Expected`, where the process is yet to be given.
    Mentioned,
}

/// A variable, an agent variable or a name that `where` defines.
pub(super) struct Local {
    pub kind: SymbolKind,
    pub name: SmolStr,
    pub declaration: TextRange,
    pub scope: TextRange,
}

impl Notes {
    pub fn new(file: Option<File>, source: SourceId) -> Self {
        Self {
            file,
            source,
            reading: Reading::Statement,
            diagnostics: Vec::new(),
            mentions: Vec::new(),
            locals: IndexVec::new(),
            terms: Vec::new(),
        }
    }

    pub fn in_source(&self, range: TextRange) -> TextRange {
        match self.reading {
            Reading::Assertion(offset) => range + offset,
            _ => range,
        }
    }

    pub fn in_tree(&self, range: TextRange) -> TextRange {
        range - self.in_source(TextRange::default()).start()
    }

    pub fn span(&self, range: TextRange) -> Span {
        let range = self.in_source(range);
        Span {
            source: self.source,
            start: range.start().into(),
            end: range.end().into(),
        }
    }

    /// Whether a message is worth a search through all names or mentions, as the first ones are.
    pub fn may_search(&self) -> bool {
        const MOST_SEARCHES: usize = 100;
        self.diagnostics.len() < MOST_SEARCHES && self.reading != Reading::BrokenStatement
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn error(&mut self, code: Code, range: TextRange, message: impl Into<String>) {
        self.report(Diagnostic::error(code, range, message));
    }

    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        match self.reading {
            Reading::Statement => {}
            Reading::BrokenStatement => return,
            Reading::Assertion(offset) => {
                diagnostic
                    .fixes
                    .iter_mut()
                    .for_each(|fix| fix.range += offset);
                diagnostic = Diagnostic {
                    fixes: diagnostic.fixes,
                    ..Diagnostic::warning(
                        Code::BadAssertion,
                        diagnostic.range + offset,
                        diagnostic.message,
                    )
                };
            }
        }
        // Warnings fill half of the room at most, so that they cannot crowd out an error.
        let room = if diagnostic.is_error() {
            MAX_FINDINGS
        } else {
            MAX_FINDINGS / 2
        };
        if self.diagnostics.len() < room {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports a fault in which another place of the source takes part.
    pub fn report_with(&mut self, diagnostic: Diagnostic, range: TextRange, remark: &str) {
        self.report(match self.file {
            Some(file) => diagnostic.with_related(Place { file, range }, remark),
            None => diagnostic,
        });
    }

    pub fn mention(&mut self, range: TextRange, role: Role, meaning: Meaning) {
        let range = self.in_source(range);
        self.mentions.push(Mention {
            range,
            role,
            meaning,
        });
    }

    pub fn declare(
        &mut self,
        kind: SymbolKind,
        name: SmolStr,
        at: TextRange,
        scope: TextRange,
    ) -> LocalId {
        let (declaration, scope) = (self.in_source(at), self.in_source(scope));
        let local = self.locals.push(Local {
            kind,
            name,
            declaration,
            scope,
        });
        self.mention(at, Role::Declaration, Meaning::Local(local));
        local
    }

    pub fn term(&mut self, range: TextRange, is_closed: bool) {
        let range = self.in_source(range);
        self.terms.push(TypedTerm {
            range,
            sort: None,
            expected: None,
            is_closed,
        });
    }
}
