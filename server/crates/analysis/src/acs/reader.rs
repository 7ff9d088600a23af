//! Reads the values, labels and processes that a user types about an ACS specification.

use std::sync::Arc;

use procalg_spec::{
    Behaviour, Code, Failure, Label, Outcome, Polarity, SortId, Source, SourceId, Specification,
    Term, Variables,
};
use procalg_syntax::{
    AstNode, FragmentContext, FragmentKind, Language, Parse, ast, parse_fragment,
};

use super::Uses;
use super::agents::Agents;
use super::notes::Notes;
use super::processes::Lowering;
use super::scope::Scope;
use super::values::{Use, Values};
use crate::Diagnostic;
use crate::flat::Reader;
use crate::questions::{Lowered, Question};

pub(super) struct AcsReader {
    /// Its operator declarations decide how a process is read.
    pub file: Parse,
    pub agents: Arc<Agents>,
}

impl Reader for AcsReader {
    fn terms(
        &self,
        _: &Specification,
        text: &str,
        _: Option<SortId>,
        variables: &Variables,
    ) -> Outcome<Vec<Term>> {
        let fragment = self.parse(FragmentKind::Terms, text)?;
        let mut notes = Notes::new(None, SourceId::new(0));
        let mut scope = Scope::with(variables, fragment.range(), &mut notes);
        let mut values = Values::new(&mut scope, &mut notes);
        let terms = fragment
            .terms()
            .map(|it| values.term(it.syntax(), Use::Expression))
            .collect();
        refuse(text, &notes.diagnostics)?;
        Ok(terms)
    }

    fn label(
        &self,
        _: &Specification,
        text: &str,
        variables: Option<&mut Variables>,
    ) -> Outcome<Label> {
        read_label(text, variables)
    }

    fn formula(&self, spec: &Specification, question: Question) -> Outcome<Lowered> {
        let (uses, notes) = (
            Uses::of(spec, None),
            &mut Notes::new(None, SourceId::new(0)),
        );
        super::formulas::check(question, &self.agents, &uses, notes).sound(question)
    }

    fn behaviour(
        &self,
        spec: &mut Specification,
        text: &str,
        variables: &Variables,
    ) -> Outcome<(Variables, Behaviour)> {
        let fragment = self.parse(FragmentKind::Process, text)?;
        let source = spec.sources.push(Source {
            path: None,
            text: text.into(),
        });
        let mut lowering = Lowering::new(spec, &self.agents, Notes::new(None, source));
        lowering.scope = Scope::with(variables, fragment.range(), &mut lowering.notes);
        let body = lowering.anything(fragment.syntax().first_child(), fragment.range());
        refuse(text, &lowering.notes.diagnostics)?;
        Ok((lowering.scope.variables, body))
    }
}

impl AcsReader {
    fn parse(&self, kind: FragmentKind, text: &str) -> Outcome<ast::Fragment> {
        let context = FragmentContext {
            file: Some(&self.file),
            ..FragmentContext::default()
        };
        let parse = parse_fragment(Language::Acs, kind, text, &context);
        crate::reader::fragment(&parse, text)
    }
}

/// With `variables`, a name in an argument is a variable, and is added.
pub(super) fn read_label(text: &str, variables: Option<&mut Variables>) -> Outcome<Label> {
    let parse = parse_fragment(
        Language::Acs,
        FragmentKind::Label,
        text,
        &FragmentContext::default(),
    );
    let fragment = crate::reader::fragment(&parse, text)?;
    let usage = if variables.is_some() {
        Use::Pattern
    } else {
        Use::Expression
    };
    let mut notes = Notes::new(None, SourceId::new(0));
    let none = Variables::new();
    let mut scope = Scope::with(
        variables.as_deref().unwrap_or(&none),
        fragment.range(),
        &mut notes,
    );
    let label = fragment
        .label()
        .and_then(|it| label(&it, &mut Values::new(&mut scope, &mut notes), usage));
    refuse(text, &notes.diagnostics)?;
    if let Some(variables) = variables {
        *variables = scope.variables;
    }
    label.ok_or_else(|| Failure::new(Code::Syntax, format!("`{text}` is not a label")))
}

pub(super) fn label(written: &ast::Label, values: &mut Values, usage: Use) -> Option<Label> {
    if written.is_silent() {
        let hidden = written
            .hidden()
            .and_then(|hidden| label(&hidden, values, usage));
        return Some(Label::Silent(hidden.map(Box::new)));
    }
    let action = written.application()?;
    Some(Label::Visible {
        name: action.name()?.text(),
        polarity: if written.is_output() {
            Polarity::Output
        } else {
            Polarity::Plain
        },
        arguments: values.arguments(&action, usage),
    })
}

/// Fails with the first error.
fn refuse(text: &str, diagnostics: &[Diagnostic]) -> Outcome<()> {
    match diagnostics.iter().find(|it| it.is_error()) {
        Some(error) => Err(crate::reader::failure_in(text, error)),
        None => Ok(()),
    }
}
