//! Lowers definitions, and checks commands and assertions.

use procalg_spec::{
    Behaviour, Builtin, Code, Definition, Source, SourceId, Symbol, Term, Variables,
};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast::{self, Statement};
use procalg_syntax::{
    Assertion, AstNode, FragmentContext, FragmentKind, Language, Parse, Part, QuestionKind,
    SyntaxNode, TextRange, TextSize, parse_fragment, tokenize,
};

use super::agents::Parameter;
use super::is_capitalised;
use super::notes::{ActionUse, Meaning, Notes, Reading};
use super::processes::Lowering;
use super::reader::read_label;
use super::scope::Scope;
use super::sums;
use super::values::Use;
use super::{Uses, formulas};
use crate::questions::Question;
use crate::{Diagnostic, Role, questions};

impl Lowering<'_> {
    /// Returns the processes of the commands.
    pub fn statements(&mut self, file: &ast::SourceFile) -> Vec<Behaviour> {
        let mut commands = Vec::new();
        for statement in file.statements() {
            let is_broken = statement.is_broken();
            self.notes.reading = if is_broken {
                Reading::BrokenStatement
            } else {
                Reading::Statement
            };
            self.scope = Scope::new(statement.range());
            self.is_generic = false;
            match statement {
                Statement::Definition(definition) => self.definition(&definition),
                Statement::Command(command) => commands.push(self.command(&command)),
                Statement::Operator(_) => {}
            }
        }
        self.notes.reading = Reading::Statement;
        commands
    }

    fn definition(&mut self, definition: &ast::Definition) {
        let Some(head) = definition.call() else {
            return self.report_head(definition);
        };
        let agents = self.agents;
        let arguments: Vec<SyntaxNode> = head.arguments().collect();
        let Some((name, agent)) = head.name().and_then(|name| {
            let agent = agents.find(&name.text(), arguments.len())?;
            Some((name, agent))
        }) else {
            return;
        };
        self.notes
            .mention(name.range(), Role::DefinitionHead, Meaning::Agent(agent));
        self.is_generic = agents.all[agent].takes_processes();

        let pairs = arguments.iter().zip(&agents.all[agent].parameters);
        let patterns = Vec::from_iter(pairs.map(|(pattern, parameter)| match parameter {
            Parameter::Process => self.process_pattern(pattern),
            Parameter::Value => self.head_value(pattern),
        }));
        let operations = std::mem::take(&mut self.operations);
        let operations = Vec::from_iter(operations.into_iter().map(|(variable, node)| {
            let (term, unknown) = self.values().binding_operation(&node);
            (Term::variable(variable), term, unknown, node.text_range())
        }));
        let mut body = self.anything(definition.syntax().children().nth(1), definition.range());
        for (argument, term, unknown, range) in operations.into_iter().rev() {
            let solved = unknown.map(|it| (it, sums::solution(&term, it, argument.clone())));
            let test = Term::apply(Symbol::Builtin(Builtin::Equal), [argument, term]);
            body = self.guarded((test, range), body);
            if let Some((unknown, value)) = solved {
                sums::substitute(&mut body, unknown, &value);
            }
        }
        self.spec.processes[agent].definitions.push(Definition {
            variables: std::mem::take(&mut self.scope.variables),
            patterns,
            body,
            span: self.notes.span(head.range()),
        });
    }

    /// The parser reads a head as it reads any process.
    fn report_head(&mut self, definition: &ast::Definition) {
        if let Some(head) = definition.syntax().first_child() {
            let message = "a head is one agent or one declared operator, with its patterns";
            self.notes.error(Code::Syntax, head.text_range(), message);
        }
    }

    /// Its operations wait until the rest of the head has bound its variables.
    pub fn head_value(&mut self, pattern: &SyntaxNode) -> Term {
        let mut values = self.values();
        let pattern = values.term(pattern, Use::Head);
        let operations = values.operations;
        self.operations.extend(operations);
        pattern
    }

    fn command(&mut self, command: &ast::Command) -> Behaviour {
        let process = self.anything(command.syntax().first_child(), command.range());
        if let Some(path) = command.path() {
            self.path(&path.syntax().to_string(), path.range().start());
        }
        process
    }

    /// Notes the actions and constructors in the labels of a path.
    fn path(&mut self, text: &str, start: TextSize) {
        for label in questions::label_ranges(QuestionKind::Path, text) {
            let (text, start) = (&text[label], start + label.start());
            let mut tokens = tokenize(Language::Acs, text);
            tokens.retain(|(kind, _)| !kind.is_trivia());
            let mut names = tokens
                .iter()
                .enumerate()
                .filter(|(_, token)| token.0 == IDENT);
            if let Some((_, &(_, range))) = names.next()
                && !is_capitalised(&text[range])
            {
                let action = Meaning::Action(text[range].into(), ActionUse::Expected);
                self.notes.mention(range + start, Role::Use, action);
            }
            for (index, &(_, range)) in names {
                if tokens.get(index + 1).is_some_and(|next| next.0 == L_PAREN) {
                    let constructor = Meaning::Constructor(text[range].into(), None);
                    self.notes.mention(range + start, Role::Use, constructor);
                }
            }
        }
    }

    pub fn assertions(&mut self, assertions: &[Assertion], file: &Parse) {
        let uses = Uses::of(self.spec, None);
        for assertion in assertions {
            let mut process = None;
            for part in assertion.kind.terms() {
                self.assertion_part(FragmentKind::Term, part, file);
            }
            for part in assertion.kind.processes() {
                process = self.assertion_part(FragmentKind::Process, part, file);
            }
            let Some((kind, part)) = crate::modular::question(assertion) else {
                continue;
            };
            let source = &Source::typed(&part.text);
            let question = Question { kind, source };
            // Only if a label is not known does it pay to look at the assertion's own process too.
            let fault = self.first_fault(question, &uses);
            let fault = fault
                .and_then(|_| self.first_fault(question, &Uses::of(self.spec, process.as_ref())));
            self.notes.reading = Reading::Assertion(part.range.start());
            if let Some(fault) = fault {
                self.notes.report(fault);
            }
            if kind == QuestionKind::Path {
                self.notes.reading = Reading::Statement;
                self.path(&part.text, part.range.start());
            } else {
                formulas::check(question, self.agents, &uses, &mut self.notes);
            }
        }
    }

    fn first_fault(&self, question: Question, uses: &Uses) -> Option<Diagnostic> {
        if question.kind == QuestionKind::Path {
            return questions::first_fault_of_path(&question.source.text, false, |it| {
                label_fault(uses, it)
            });
        }
        let notes = &mut Notes::new(None, SourceId::new(0));
        let faults = formulas::check(question, self.agents, uses, notes).faults;
        faults.into_iter().find(Diagnostic::is_error)
    }

    /// Gives the part if it is a process.
    fn assertion_part(
        &mut self,
        kind: FragmentKind,
        part: &Part,
        file: &Parse,
    ) -> Option<Behaviour> {
        let context = FragmentContext {
            file: Some(file),
            ..FragmentContext::default()
        };
        let parse = parse_fragment(Language::Acs, kind, &part.text, &context);
        self.notes.reading = Reading::Assertion(part.range.start());
        let reported = self.notes.diagnostics.len();
        let fragment = parse.fragment();
        self.scope = Scope::new(fragment.range());
        let process = match (kind, fragment.syntax().first_child()) {
            (FragmentKind::Term, Some(term)) if term.kind() != ERROR => {
                self.values().term(&term, Use::Expression);
                None
            }
            (_, process) => Some(self.anything(process, fragment.range())),
        };
        if let Some(error) = parse.errors.first() {
            self.notes.diagnostics.truncate(reported);
            self.notes.error(Code::Syntax, error.range, &error.message);
        }
        process
    }
}

fn label_fault(uses: &Uses, text: &str) -> Option<Diagnostic> {
    let (code, message) = match read_label(text, Some(&mut Variables::new())) {
        Ok(label) => uses.fault(&label)?,
        // A path may have bound the variable under an operator in an earlier label.
        Err(failure) if failure.code != Code::Syntax => return None,
        Err(failure) => (failure.code, failure.message.into()),
    };
    Some(Diagnostic::error(
        code,
        TextRange::up_to(TextSize::of(text)),
        message,
    ))
}
