//! Checks formulas and paths, and lowers them to what the tools take.
//!
//! The same pass serves the tools, which read labels against a flat specification, and the
//! diagnostics of assertions, which read them against the scope of a module.

mod formulas;
mod labels;
mod paths;

use index_vec::IndexVec;
use procalg_spec::{
    Code, Failure, Formula, Mention, MentionId, MentionedLabel, Outcome, Path, Source, Warning,
};
use procalg_syntax::SyntaxKind::{LABEL, LITERAL};
use procalg_syntax::{
    AstNode, Parse, QuestionKind, SyntaxNode, TextRange, parse_question, unquoted_label,
};

use crate::diagnostic::syntax_code;
use crate::{Diagnostic, Flat};
use labels::FlatLabels;
pub use labels::label_in_formula;

/// Reads a label that is not quoted. The ranges of its fault count from the start of the label.
type LabelReader<'a> = &'a mut dyn FnMut(&str) -> Checked<MentionedLabel>;

type Checked<T> = Result<T, Box<Diagnostic>>;

/// The labels of one question.
struct Mentions<'a> {
    source: &'a Source,
    read: LabelReader<'a>,
    all: IndexVec<MentionId, Mention>,
}

/// A formula about a specification, or with none, about a stored system.
pub fn read_formula(source: &Source, flat: Option<&Flat>) -> Outcome<Formula> {
    let kind = QuestionKind::Formula;
    let mut labels = flat.map(|flat| FlatLabels::new(flat, kind));
    let formula = formulas::lower(source, &mut |text| read_label(labels.as_mut(), text));
    let mut formula = formula.map_err(|fault| failure(source, kind, &fault))?;
    labels
        .iter()
        .for_each(|it| it.normalise_quoted(&mut formula.mentions));
    Ok(formula)
}

/// `A ~> B`, about a specification, or with none, about a stored system.
pub fn read_leads_to(source: &Source, _flat: Option<&Flat>) -> Outcome<procalg_spec::LeadsTo> {
    let failure = Failure::new(Code::Unsupported, "`~>` is not supported");
    Err(failure.at(source.excerpt(0..0)))
}

/// As [`read_formula`]. The warnings are about variables that may have been meant as constants.
pub fn read_path(source: &Source, flat: Option<&Flat>) -> Outcome<(Path, Vec<Warning>)> {
    let kind = QuestionKind::Path;
    let mut labels = flat.map(|flat| FlatLabels::new(flat, kind));
    let has_multi_actions = flat.is_some_and(|it| it.spec().semantics.multi_actions);
    let path = paths::lower(source, has_multi_actions, &mut |text| {
        read_label(labels.as_mut(), text)
    });
    let mut path = path.map_err(|fault| failure(source, kind, &fault))?;
    labels
        .iter()
        .for_each(|it| it.normalise_quoted(&mut path.mentions));
    let (variables, warnings) = labels.map(FlatLabels::finish).unwrap_or_default();
    Ok((Path { variables, ..path }, warnings))
}

/// The first thing that is wrong with a question. `check` finds what is wrong with a label.
pub(crate) fn first_fault(
    kind: QuestionKind,
    text: &str,
    has_multi_actions: bool,
    mut check: impl FnMut(&str) -> Option<Diagnostic>,
) -> Option<Diagnostic> {
    let source = Source::typed(text);
    let mut read = |label: &str| match check(label) {
        Some(fault) => Err(Box::new(fault)),
        None => read_label(None, label),
    };
    let fault = match kind {
        QuestionKind::Formula => formulas::lower(&source, &mut read).err(),
        QuestionKind::Path => paths::lower(&source, has_multi_actions, &mut read).err(),
    };
    fault.map(|fault| *fault)
}

/// The labels that are not quoted, also in a question with errors.
pub(crate) fn label_ranges(kind: QuestionKind, text: &str) -> Vec<TextRange> {
    let nodes = parse_question(kind, text).syntax().descendants();
    let labels = nodes.filter(|node| node.kind() == LABEL);
    labels.map(|label| label.text_range()).collect()
}

fn read_label(labels: Option<&mut FlatLabels<'_>>, text: &str) -> Checked<MentionedLabel> {
    match labels {
        Some(labels) => labels.read(text),
        None => Ok(MentionedLabel::Bare(text.to_owned())),
    }
}

/// The tree of a question that has no syntax error.
fn root(parse: &Parse) -> Checked<SyntaxNode> {
    match parse.errors.first() {
        Some(error) => Err(fault(syntax_code(error.kind), error.range, &error.message)),
        None => operand(parse.fragment().syntax()),
    }
}

/// The last child. In a tree without errors every operator has one.
fn operand(node: &SyntaxNode) -> Checked<SyntaxNode> {
    let missing = || fault(Code::Syntax, node.text_range(), "an operand is missing");
    node.last_child().ok_or_else(missing)
}

fn fault(code: Code, range: TextRange, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(code, range, message))
}

/// Text that stands in no file has its place in the context.
fn failure(source: &Source, kind: QuestionKind, fault: &Diagnostic) -> Failure {
    let failure = Failure::new(fault.code, &fault.message).at(source.excerpt(fault.range));
    if source.path.is_some() {
        return failure;
    }
    let noun = match kind {
        QuestionKind::Formula => "formula",
        QuestionKind::Path => "path",
    };
    let place = crate::reader::place_in_text(source, fault.range);
    failure.in_context(format!("in the {noun}, at {place}"))
}

impl<'a> Mentions<'a> {
    fn new(source: &'a Source, read: LabelReader<'a>) -> Self {
        Self {
            source,
            read,
            all: IndexVec::new(),
        }
    }

    fn text(&self, node: &SyntaxNode) -> &'a str {
        &self.source.text[node.text_range()]
    }

    fn add(&mut self, node: &SyntaxNode) -> Checked<MentionId> {
        let (text, range) = (self.text(node), node.text_range());
        let label = match node.kind() {
            LITERAL => MentionedLabel::Quoted(unquoted_label(text)),
            _ => (self.read)(text).map_err(|mut fault| {
                fault.range += range.start();
                fault
                    .fixes
                    .iter_mut()
                    .for_each(|fix| fix.range += range.start());
                fault
            })?,
        };
        let excerpt = self.source.excerpt(range);
        Ok(self.all.push(Mention { label, excerpt }))
    }
}
