//! The agents and operators of a file. Each is known by its name and its number of arguments.

use index_vec::IndexVec;
use procalg_spec::{
    Behaviour, BehaviourKind, Code, Definition, Process, ProcessId, Specification, Variables,
    Visibility, listed,
};
use procalg_syntax::ast::{self, Fixity, Statement};
use procalg_syntax::{AstNode, SyntaxKind, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::forms::{Form, Operand, is_process_pattern, without_parentheses};
use super::notes::{Meaning, Notes};
use super::{VALUE, declaration, is_capitalised};
use crate::diagnostic::nearest;
use crate::wording::arguments;
use crate::{Diagnostic, Role};

#[derive(Default)]
pub(super) struct Agents {
    /// They are the first processes of the specification.
    pub all: IndexVec<ProcessId, Agent>,
    by_name: FxHashMap<SmolStr, Vec<ProcessId>>,
    /// The process for each operator that stands in a pattern.
    pub forms: FxHashMap<Form, ProcessId>,
    /// The names, in lower case, that may head a definition with a syntax error. Nothing is sure
    /// of their arguments.
    doubtful: FxHashSet<String>,
}

pub(super) struct Agent {
    pub name: SmolStr,
    pub parameters: Vec<Parameter>,
    /// The name in its operator declaration, or else in its first head.
    pub declaration: TextRange,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parameter {
    Value,
    Process,
}

impl Agents {
    pub fn declare(file: &ast::SourceFile, spec: &mut Specification, notes: &mut Notes) -> Self {
        let mut agents = Self::default();
        let mut operators: FxHashMap<SmolStr, (ProcessId, TextRange)> = FxHashMap::default();
        let mut defined = FxHashSet::default();
        for statement in file.statements() {
            if statement.is_broken() {
                agents.note_doubtful(&statement);
            }
            match statement {
                Statement::Definition(definition) => defined.extend(agents.define(&definition)),
                Statement::Operator(operator) => {
                    agents.declare_operator(&operator, &mut operators, notes)
                }
                Statement::Command(_) => {}
            }
        }
        for (name, &(id, range)) in &operators {
            agents.all[id].declaration = range;
            if !defined.contains(&id) && !agents.is_doubtful(name) {
                let message =
                    format!("the operator `{name}` has no definition, so it behaves as `STOP`");
                notes.report(Diagnostic::warning(Code::UndefinedProcess, range, message));
            }
        }
        spec.processes
            .extend(agents.all.iter().map(|agent| Process {
                declaration: declaration(
                    &agent.name,
                    Visibility::Exported,
                    notes.span(agent.declaration),
                ),
                parameters: vec![VALUE; agent.parameters.len()],
                definitions: Vec::new(),
            }));
        let heads = file.statements().filter_map(|statement| match statement {
            Statement::Definition(definition) => definition.call(),
            _ => None,
        });
        heads.for_each(|head| agents.declare_forms(&head, spec, notes));
        agents
    }

    fn declare_forms(&mut self, head: &ast::Call, spec: &mut Specification, notes: &Notes) {
        let mut pending = self.form(head.syntax()).map(|it| it.1).unwrap_or_default();
        while let Some(operand) = pending.pop() {
            let Operand::Process(pattern) = operand else {
                continue;
            };
            let Some((form, operands)) = self.form(&without_parentheses(&pattern)) else {
                continue;
            };
            pending.extend(operands);
            let span = notes.span(pattern.text_range());
            for form in form
                .is_sequence()
                .then(Form::stop)
                .into_iter()
                .chain([form])
            {
                let agent = self.find(&form.name, form.arity);
                let stop = (form == Form::stop()).then(|| Definition {
                    variables: Variables::new(),
                    patterns: Vec::new(),
                    body: Behaviour {
                        kind: BehaviourKind::Deadlock,
                        span,
                    },
                    span,
                });
                self.forms.entry(form).or_insert_with_key(|form| {
                    agent.unwrap_or_else(|| {
                        spec.processes.push(Process {
                            declaration: declaration(&form.name, Visibility::Generated, span),
                            parameters: vec![VALUE; form.arity],
                            definitions: Vec::from_iter(stop),
                        })
                    })
                });
            }
        }
    }

    /// `None` for an action. Only a declared operator is an agent without a capital.
    pub fn as_call(&self, application: &ast::Application) -> Option<ast::Call> {
        let name = application.name()?.text();
        let is_agent =
            is_capitalised(&name) || application.has_brackets() && !self.named(&name).is_empty();
        ast::Call::cast(application.syntax().clone()).filter(|_| is_agent)
    }

    fn is_agent(&self, name: &str) -> bool {
        is_capitalised(name) || !self.named(name).is_empty()
    }

    fn note_doubtful(&mut self, statement: &Statement) {
        let errors = statement
            .syntax()
            .children()
            .filter(|it| it.kind() == SyntaxKind::ERROR);
        let tokens =
            errors.flat_map(|it| it.children_with_tokens().filter_map(|it| it.into_token()));
        let names = tokens.filter(|token| token.kind() == SyntaxKind::IDENT);
        self.doubtful
            .extend(names.map(|name| name.text().to_lowercase()));
        if let Statement::Definition(definition) = statement {
            let mut names = definition
                .syntax()
                .descendants()
                .filter_map(ast::NameRef::cast);
            let head = names.find(|name| self.is_agent(&name.text()));
            self.doubtful
                .extend(head.map(|name| name.text().to_lowercase()));
        }
    }

    fn define(&mut self, definition: &ast::Definition) -> Option<ProcessId> {
        let head = definition.call()?;
        let name = head.name().filter(|name| self.is_agent(&name.text()))?;

        let id = self.find_or_add(name.text(), head.arguments().count(), name.range());
        for (parameter, pattern) in self.all[id].parameters.iter_mut().zip(head.arguments()) {
            if is_process_pattern(&pattern) {
                *parameter = Parameter::Process;
            }
        }
        Some(id)
    }

    fn declare_operator(
        &mut self,
        operator: &ast::OperatorDeclaration,
        operators: &mut FxHashMap<SmolStr, (ProcessId, TextRange)>,
        notes: &mut Notes,
    ) {
        let Some(name) = operator.name() else {
            return;
        };
        let (text, range) = (name.text(), name.range());
        let arity = 1 + usize::from(operator.fixity() == Fixity::Infix);
        let &mut (id, first) = operators
            .entry(text.clone())
            .or_insert_with(|| (self.find_or_add(text.clone(), arity, range), range));
        notes.mention(range, Role::Declaration, Meaning::Agent(id));
        if first != range {
            let message = format!("the operator `{text}` is declared twice");
            let error = Diagnostic::error(Code::DuplicateDeclaration, range, message);
            notes.report_with(error, first, "the first declaration");
        }
    }

    fn find_or_add(&mut self, name: SmolStr, arity: usize, declaration: TextRange) -> ProcessId {
        self.find(&name, arity).unwrap_or_else(|| {
            let parameters = vec![Parameter::Value; arity];
            let id = self.all.push(Agent {
                name: name.clone(),
                parameters,
                declaration,
            });
            self.by_name.entry(name).or_default().push(id);
            id
        })
    }

    pub fn named(&self, name: &str) -> &[ProcessId] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn find(&self, name: &str, arity: usize) -> Option<ProcessId> {
        let mut named = self.named(name).iter().copied();
        named.find(|&id| self.all[id].parameters.len() == arity)
    }

    fn is_doubtful(&self, name: &str) -> bool {
        !self.doubtful.is_empty() && self.doubtful.contains(&name.to_lowercase())
    }

    /// The agent that a call means. If there is none, says why, unless a syntax error does.
    pub fn resolve(
        &self,
        name: &ast::NameRef,
        arity: usize,
        notes: &mut Notes,
    ) -> Option<ProcessId> {
        let (text, range) = (name.text(), name.range());
        if let Some(id) = self.find(&text, arity) {
            notes.mention(range, Role::Use, Meaning::Agent(id));
            return Some(id).filter(|_| !self.is_doubtful(&text));
        }
        notes.mention(range, Role::Use, Meaning::Unresolved(text.clone()));
        match self.named(&text) {
            _ if self.is_doubtful(&text) => {}
            [] => notes.report(self.unknown(&text, range, notes)),

            others => {
                let message = format!(
                    "`{text}` takes {}, but has {arity} here",
                    self.arities(others)
                );
                let error = Diagnostic::error(Code::TypeMismatch, range, message);
                notes.report_with(error, self.all[others[0]].declaration, "it is defined here");
            }
        }
        None
    }

    fn unknown(&self, name: &str, range: TextRange, notes: &Notes) -> Diagnostic {
        let message = format!("there is no agent `{name}`");
        let known = self
            .by_name
            .keys()
            .map(SmolStr::as_str)
            .chain(["SKIP", "STOP"]);

        match notes.may_search().then(|| nearest(name, known)).flatten() {
            Some(meant) => {
                let message = format!("{message}; did you mean `{meant}`?");
                Diagnostic::error(Code::UnresolvedName, range, message).replacing(meant)
            }
            None => Diagnostic::error(Code::UnresolvedName, range, message),
        }
    }

    /// As in "1 argument or 2 arguments".
    fn arities(&self, agents: &[ProcessId]) -> String {
        let mut counts: Vec<usize> = agents
            .iter()
            .map(|&id| self.all[id].parameters.len())
            .collect();
        counts.sort_unstable();
        listed(counts.into_iter().map(arguments), "or")
    }
}

impl Agent {
    pub fn takes_processes(&self) -> bool {
        self.parameters.iter().any(|it| *it != Parameter::Value)
    }
}
