//! Reads the labels of a path against a flat specification, and refuses those that no step of
//! it could have.

use index_vec::IndexVec;
use procalg_spec::{
    Code, Failure, Label, Mention, MentionId, MentionedLabel, Source, Variable, Variables, Warning,
};
use procalg_syntax::SyntaxKind::PIPE;
use procalg_syntax::{QuestionKind, TextRange, TextSize, parse_question, quoted_label};

use super::{Checked, fault};
use crate::acs::Uses;
use crate::{Flat, Language};

const TAU: &str = "tau";
const TERMINATE: &str = "Terminate";

pub(super) struct FlatLabels<'a> {
    flat: &'a Flat,
    variables: Variables,
    /// In a language without declarations, what the processes do with each action.
    uses: Option<Uses>,
}

/// How a formula names a label of a state space on each of these specifications: as it is if they
/// all read it so, and otherwise in quotes.
pub fn label_in_formula<'a>(flats: &[&'a Flat]) -> impl FnMut(&str) -> String + use<'a> {
    let readers: Vec<_> = flats.iter().map(|flat| FlatLabels::new(flat)).collect();
    move |text| {
        let formula = format!("<{text}>true");
        let parses = parse_question(QuestionKind::Formula, &formula)
            .errors
            .is_empty();
        let whole = TextRange::at(1.into(), TextSize::of(text));
        let is_one_label =
            parses && super::label_ranges(QuestionKind::Formula, &formula) == [whole];
        let reads = |reader: &FlatLabels| match text {
            TAU | TERMINATE => !reader.declares(text),
            _ => reader.flat.label(text).is_ok_and(|label| {
                let mut uses = reader.uses.iter();
                matches!(label, Label::Visible { .. }) && uses.all(|it| it.fault(&label).is_none())
            }),
        };
        match is_one_label && readers.iter().all(reads) {
            true => text.to_owned(),
            false => quoted_label(text),
        }
    }
}

/// Reads the quoted labels that have arguments, where it can, so that those are rewritten too. A
/// qualified name is left as it is spelt, since reading it would take in its twins.
pub(super) fn normalise_quoted(flat: &Flat, mentions: &mut IndexVec<MentionId, Mention>) {
    for mention in mentions {
        if let MentionedLabel::Quoted(text) = &mention.label
            && text
                .split_once('(')
                .is_some_and(|(name, _)| !name.contains('.'))
            && let Ok(label @ Label::Visible { .. }) = flat.label(text)
        {
            mention.label = MentionedLabel::Checked(label);
        }
    }
}

/// The message for an undeclared variable whose name is nearly that of a constant of its sort.
pub(super) fn misspelt_constant(flat: &Flat, variable: &Variable) -> Option<String> {
    let functions = flat.spec().functions.iter();
    let constants = functions.filter(|it| it.parameters.is_empty() && it.result == variable.sort);
    let names: Vec<&str> = constants.map(|it| it.declaration.name.as_str()).collect();
    crate::diagnostic::mistaken_for_variable(&variable.name, &names)
}

impl<'a> FlatLabels<'a> {
    pub fn new(flat: &'a Flat) -> Self {
        Self {
            flat,
            variables: Variables::new(),
            uses: (flat.language() == Language::Acs).then(|| Uses::of(flat.spec(), None)),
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

    pub fn read(&mut self, text: &str) -> Checked<MentionedLabel> {
        let whole = TextRange::up_to(TextSize::of(text));
        let label = match text {
            TAU if self.declares(TAU) => self.label("tau()"),
            TERMINATE if !self.declares(TERMINATE) => {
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
        let known = self.variables.len();
        let label = self.flat.open_label(text, &mut self.variables)?;
        let mut new = self.variables.iter().skip(known);
        match new.find_map(|variable| self.misspelt_constant(variable, text)) {
            Some(failure) => Err(failure),
            None => Ok(label),
        }
    }

    fn misspelt_constant(&self, variable: &Variable, text: &str) -> Option<Failure> {
        let message = misspelt_constant(self.flat, variable)?;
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
