//! Checks formulas and paths, and lowers them to what the tools take.
//!
//! One walk over a formula serves the tools, which read its data against a flat specification, and the
//! editor, which reads it against the scope of a module. Each language answers it through [`Data`].

mod data;
mod formulas;
mod labels;
mod paths;
mod stored;

use index_vec::IndexVec;
use procalg_spec::{
    Code, Failure, Formula, LeadsTo, Mention, MentionId, MentionedLabel, Outcome, Path, Source,
    Warning,
};
use procalg_syntax::SyntaxKind::{LABEL, LITERAL};
use procalg_syntax::{
    AstNode, Parse, QuestionKind, SyntaxNode, TextRange, parse_question, unquoted_label,
};

use crate::diagnostic::syntax_code;
use crate::{Diagnostic, Flat};
pub(crate) use data::{Data, Lowered, Overload, Question};
pub(crate) use formulas::{declarations, lower};
use labels::FlatLabels;
pub use labels::label_in_formula;

/// Reads a label that is not quoted. The ranges of its fault count from the start of the label.
type LabelReader<'a> = &'a mut dyn FnMut(&str) -> Checked<MentionedLabel>;

type Checked<T> = Result<T, Box<Diagnostic>>;

/// The labels of one path.
struct Mentions<'a> {
    source: &'a Source,
    read: LabelReader<'a>,
    all: IndexVec<MentionId, Mention>,
}

/// A formula about a specification, or with none, about a stored system. One that needs functions or
/// has declarations of its own is read against [`Flat::admitting_formula`].
pub fn read_formula(source: &Source, flat: Option<&Flat>) -> Outcome<Formula> {
    let kind = QuestionKind::Formula;
    Ok(read(Question { kind, source }, flat, &|_| true)?.formula)
}

/// `A ~> B`, which is first read under [`Flat::admitting`]. On a stored system no name is a free variable.
pub fn read_leads_to(source: &Source, flat: Option<&Flat>) -> Outcome<LeadsTo> {
    leads_to(source, flat, &|_| true)
}

/// `A ~> B` about a stored system. A name in the arguments of `A` is a free variable, unless it is a value.
pub fn read_stored_leads_to(source: &Source, is_value: &dyn Fn(&str) -> bool) -> Outcome<LeadsTo> {
    leads_to(source, None, is_value)
}

/// As [`read_formula`]. The warnings are about variables that may have been meant as constants.
pub fn read_path(source: &Source, flat: Option<&Flat>) -> Outcome<(Path, Vec<Warning>)> {
    let mut labels = flat.map(FlatLabels::new);
    let has_multi_actions = flat.is_some_and(|it| it.spec().semantics.multi_actions);
    let path = paths::lower(source, has_multi_actions, &mut |text| {
        read_label(labels.as_mut(), text)
    });
    let mut path = path.map_err(|fault| failure(source, QuestionKind::Path, &fault))?;
    if let Some(flat) = flat {
        labels::normalise_quoted(flat, &mut path.mentions);
    }
    let (variables, warnings) = labels.map(FlatLabels::finish).unwrap_or_default();
    Ok((Path { variables, ..path }, warnings))
}

fn read(
    question: Question,
    flat: Option<&Flat>,
    is_value: &dyn Fn(&str) -> bool,
) -> Outcome<Lowered> {
    let mut lowered = match flat {
        Some(flat) => flat.formula(question)?,
        None => stored::check(question, is_value).sound(question)?,
    };
    let formula = &mut lowered.formula;
    for variable in &mut formula.variables {
        variable.span.source = Formula::SOURCE;
    }
    if let Some(flat) = flat {
        labels::normalise_quoted(flat, &mut formula.mentions);
    }
    Ok(lowered)
}

fn leads_to(
    source: &Source,
    flat: Option<&Flat>,
    is_value: &dyn Fn(&str) -> bool,
) -> Outcome<LeadsTo> {
    let kind = QuestionKind::LeadsTo;
    let Lowered {
        formula,
        sides,
        free,
        ..
    } = read(Question { kind, source }, flat, is_value)?;
    for variable in free.iter().map(|&it| &formula.variables[it]) {
        if let Some(message) = flat.and_then(|it| labels::misspelt_constant(it, variable)) {
            let range = TextRange::new(variable.span.start.into(), variable.span.end.into());
            return Err(failure(
                source,
                kind,
                &fault(Code::UnresolvedName, range, message),
            ));
        }
    }
    let [trigger, response] =
        sides.ok_or_else(|| Failure::new(Code::Syntax, "expected `A ~> B`"))?;
    Ok(LeadsTo {
        formula,
        trigger,
        response,
        free,
    })
}

/// The first thing that is wrong with a path. `check` finds what is wrong with a label.
pub(crate) fn first_fault_of_path(
    text: &str,
    has_multi_actions: bool,
    mut check: impl FnMut(&str) -> Option<Diagnostic>,
) -> Option<Diagnostic> {
    let mut read = |label: &str| match check(label) {
        Some(fault) => Err(Box::new(fault)),
        None => read_label(None, label),
    };
    let fault = paths::lower(&Source::typed(text), has_multi_actions, &mut read).err();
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
        QuestionKind::LeadsTo => "property",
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
            _ => (self.read)(text).map_err(|fault| fault.moved(range.start()))?,
        };
        let excerpt = self.source.excerpt(range);
        Ok(self.all.push(Mention { label, excerpt }))
    }
}
