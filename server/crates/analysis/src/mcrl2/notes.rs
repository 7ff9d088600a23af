//! What checking finds beside the tree: the diagnostics, and what an editor shows.

use procalg_spec::Code;
use procalg_syntax::TextRange;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::sort::Sort;
use super::tree::Site;
use crate::diagnostic::nearest;
use crate::{Diagnostic, Role};

/// The most diagnostics of one entry for which a name that was meant is looked for.
const MAX_SUGGESTIONS: usize = 50;

#[derive(Debug, Default)]
pub(super) struct Notes {
    pub diagnostics: Vec<Diagnostic>,
    pub mentions: Vec<Mention>,
    pub terms: Vec<Term>,
    pub locals: Vec<Local>,
}

#[derive(Debug)]
pub(super) struct Mention {
    pub range: TextRange,
    pub role: Role,
    pub target: Target,
}

#[derive(Debug)]
pub(super) enum Target {
    /// None if the name is unresolved, and several if it may be any of them.
    Declared(SmallVec<[Site; 1]>),
    /// By its position in [`Notes::locals`].
    Local(usize),
    /// A variable of the `var` section, by its position there.
    Shared(usize),
}

#[derive(Debug)]
pub(super) struct Term {
    pub range: TextRange,
    pub sort: Sort,
    pub expected: Sort,
    pub is_closed: bool,
}

#[derive(Debug)]
pub(super) struct Local {
    pub name: SmolStr,
    pub sort: Sort,
    pub range: TextRange,
    pub scope: TextRange,
}

impl Notes {
    pub fn error(&mut self, code: Code, range: TextRange, message: impl Into<String>) {
        (self.diagnostics).push(Diagnostic::error(code, range, message));
    }

    pub fn warn(&mut self, code: Code, range: TextRange, message: impl Into<String>) {
        (self.diagnostics).push(Diagnostic::warning(code, range, message));
    }

    pub fn first_error(&self) -> Option<&Diagnostic> {
        let errors = self.diagnostics.iter().filter(|it| it.is_error());
        errors.min_by_key(|it| it.range.start())
    }

    /// Returns the position of the mention.
    pub fn mention(&mut self, range: TextRange, role: Role, target: Target) -> usize {
        self.mentions.push(Mention {
            range,
            role,
            target,
        });
        self.mentions.len() - 1
    }

    pub fn uses(&mut self, range: TextRange, sites: impl IntoIterator<Item = Site>) -> usize {
        self.mention(range, Role::Use, Target::declared(sites))
    }

    /// Reports that nothing of the wanted kind has the name. `kind` is what has it instead.
    pub fn unresolved<'a>(
        &mut self,
        (name, range): (&str, TextRange),
        wanted: &str,
        kind: Option<&str>,
        known: impl IntoIterator<Item = &'a str>,
    ) {
        let error = |message| Diagnostic::error(Code::UnresolvedName, range, message);
        let is_worth_it = self.diagnostics.len() < MAX_SUGGESTIONS;
        let meant = is_worth_it.then(|| nearest(name, known)).flatten();
        let missing = format!("there is no {wanted} `{name}`");
        self.diagnostics.push(match (kind, meant) {
            (Some(kind), _) => error(format!("{missing}; that is the name of {kind}")),
            (_, Some(meant)) => {
                error(format!("{missing}; did you mean `{meant}`?")).replacing(meant)
            }
            _ => error(missing),
        });
        self.uses(range, []);
    }
}

impl Target {
    pub fn declared(sites: impl IntoIterator<Item = Site>) -> Self {
        Self::Declared(sites.into_iter().collect())
    }
}

/// "`a`, `b` or `c`", with no more than a few.
pub(super) fn alternatives(texts: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 5;
    let mut texts: Vec<_> = texts.into_iter().map(crate::wording::quoted).collect();
    if texts.len() > MOST {
        let rest = texts.split_off(MOST - 1).len();
        texts.push(format!("one of {rest} others"));
    }
    match texts.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} or {last}", rest.join(", ")),
        None => String::new(),
    }
}
