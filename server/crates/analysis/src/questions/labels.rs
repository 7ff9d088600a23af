//! Reads the labels of a question against a flat specification, and refuses those that no step of
//! it could have.

use index_vec::IndexVec;
use procalg_spec::{
    Code, Failure, Label, Mention, MentionId, MentionedLabel, Source, Variable, Variables, Warning,
};
use procalg_syntax::SyntaxKind::PIPE;
use procalg_syntax::{QuestionKind, TextRange, TextSize, parse_question, quoted_label};
use rustc_hash::FxHashMap;

use super::{Checked, fault};
use crate::acs::Uses;
use crate::{Flat, Language};

const TAU: &str = "tau";
const TERMINATE: &str = "Terminate";

pub(super) struct FlatLabels<'a> {
    flat: &'a Flat,
    kind: QuestionKind,
    variables: Variables,
    /// In a language without declarations, what the processes do with each action.
    uses: Option<Uses>,
    known: FxHashMap<String, MentionedLabel>,
}

/// How a formula names a label of a state space on each of these specifications: as it is if they
/// all read it so, and otherwise in quotes.
pub fn label_in_formula<'a>(flats: &[&'a Flat]) -> impl FnMut(&str) -> String + use<'a> {
    let readers = flats
        .iter()
        .map(|flat| FlatLabels::new(flat, QuestionKind::Formula));
    let mut readers: Vec<_> = readers.collect();
    move |text| {
        let formula = format!("<{text}>true");
        let parses = parse_question(QuestionKind::Formula, &formula)
            .errors
            .is_empty();
        let whole = TextRange::at(1.into(), TextSize::of(text));
        let is_one_label =
            parses && super::label_ranges(QuestionKind::Formula, &formula) == [whole];
        let reads = |reader: &mut FlatLabels| match text {
            TAU | TERMINATE => !reader.declares(text),
            _ => matches!(
                reader.read(text),
                Ok(MentionedLabel::Checked(Label::Visible { .. }))
            ),
        };
        match is_one_label && readers.iter_mut().all(reads) {
            true => text.to_owned(),
            false => quoted_label(text),
        }
    }
}

impl<'a> FlatLabels<'a> {
    pub fn new(flat: &'a Flat, kind: QuestionKind) -> Self {
        Self {
            flat,
            kind,
            variables: Variables::new(),
            uses: (flat.language() == Language::Acs).then(|| Uses::of(flat.spec(), None)),
            known: FxHashMap::default(),
        }
    }

    pub fn read(&mut self, text: &str) -> Checked<MentionedLabel> {
        if let Some(label) = self.known.get(text) {
            return Ok(label.clone());
        }
        let label = self.read_anew(text)?;
        // Each `_` of a path is a variable of its own.
        if self.kind == QuestionKind::Formula {
            self.known.insert(text.to_owned(), label.clone());
        }
        Ok(label)
    }

    /// Reads the quoted labels that have arguments, where it can, so that those are rewritten too. A
    /// qualified name is left as it is spelt, since reading it would take in its twins.
    pub fn normalise_quoted(&self, mentions: &mut IndexVec<MentionId, Mention>) {
        for mention in mentions {
            if let MentionedLabel::Quoted(text) = &mention.label
                && text
                    .split_once('(')
                    .is_some_and(|(name, _)| !name.contains('.'))
                && let Ok(label @ Label::Visible { .. }) = self.flat.label(text)
            {
                mention.label = MentionedLabel::Checked(label);
            }
        }
    }

    /// The variables, and a warning for each that has the name of a quoted constant.
    pub fn finish(self) -> (Variables, Vec<Warning>) {
        let constants = self.uses.unwrap_or_default().constants;
        let names = self.variables.iter().map(|variable| &variable.name);
        let warning = |name| {
            let message = format!("`{name}` is taken for a variable; the constant is `\"{name}\"`");
            Warning::new(Code::TakenForVariable, message)
        };
        let warnings = names
            .filter(|it| constants.contains(it.as_str()))
            .map(warning);
        let warnings = warnings.collect();
        (self.variables, warnings)
    }

    fn declares(&self, name: &str) -> bool {
        let mut actions = self.flat.spec().actions.iter();
        actions.any(|action| action.declaration.name == name)
    }

    fn read_anew(&mut self, text: &str) -> Checked<MentionedLabel> {
        let whole = TextRange::up_to(TextSize::of(text));
        let label = match (text, self.kind) {
            (TAU, _) if self.declares(TAU) => self.label("tau()"),
            (TERMINATE, QuestionKind::Formula) if !self.declares(TERMINATE) => {
                return Ok(MentionedLabel::Termination);
            }
            (TERMINATE, QuestionKind::Path) if !self.declares(TERMINATE) => {
                let message = "termination is no step of a path; `STOP` matches a terminated state";
                return Err(fault(Code::UnresolvedName, whole, message));
            }
            _ if is_multi_action(text) && !self.flat.spec().semantics.multi_actions => {
                let message =
                    "a step of this specification has one action; for either of two, write `||`";
                return Err(fault(Code::TypeMismatch, whole, message));
            }
            _ => self.label(text),
        };
        let label = label.map_err(|failure| {
            let excerpt = failure.excerpt().filter(|it| *it.source.text == *text);
            let range = excerpt.map_or(whole, |it| TextRange::new(it.start.into(), it.end.into()));
            fault(failure.code, range, failure.message)
        })?;
        if self.kind == QuestionKind::Formula && matches!(label, Label::Silent(Some(_))) {
            let message =
                "a formula cannot tell silent steps apart; write `tau`, or ask with a path";
            return Err(fault(Code::Unsupported, whole, message));
        }
        if matches!(&label, Label::Silent(Some(hidden)) if matches!(**hidden, Label::Multi(_))) {
            let message =
                "a path cannot name a hidden multi-action; write `tau`, or ask without the `hide`";
            return Err(fault(Code::Unsupported, whole, message));
        }
        match self.uses.as_ref().and_then(|uses| uses.fault(&label)) {
            Some((code, message)) => Err(fault(code, whole, message)),
            None => Ok(MentionedLabel::Checked(label)),
        }
    }

    fn label(&mut self, text: &str) -> Result<Label, Failure> {
        if self.kind == QuestionKind::Formula {
            return self.flat.label(text);
        }
        let known = self.variables.len();
        let label = self.flat.open_label(text, &mut self.variables)?;
        let mut new = self.variables.iter().skip(known);
        match new.find_map(|variable| self.misspelt_constant(variable, text)) {
            Some(failure) => Err(failure),
            None => Ok(label),
        }
    }

    fn misspelt_constant(&self, variable: &Variable, text: &str) -> Option<Failure> {
        let functions = self.flat.spec().functions.iter();
        let constants =
            functions.filter(|it| it.parameters.is_empty() && it.result == variable.sort);
        let names: Vec<&str> = constants.map(|it| it.declaration.name.as_str()).collect();
        let message = crate::diagnostic::mistaken_for_variable(&variable.name, &names)?;
        let range = variable.span.start..variable.span.end;
        let excerpt = Source::typed(text).excerpt(range);
        let is_exact = excerpt.text() == variable.name;
        let failure = Failure::new(Code::UnresolvedName, message);
        Some(if is_exact {
            failure.at(excerpt)
        } else {
            failure
        })
    }
}

fn is_multi_action(text: &str) -> bool {
    let tokens = || {
        parse_question(QuestionKind::Path, text)
            .syntax()
            .descendants_with_tokens()
    };
    text.contains('|') && tokens().any(|token| token.kind() == PIPE)
}
