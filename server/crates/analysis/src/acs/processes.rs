//! Lowers process expressions, and checks that they are well formed.

use procalg_spec::{
    ActionTerm, Behaviour, BehaviourKind, Builtin, Code, Definition, Guard, Polarity, Process,
    ProcessId, Specification, Symbol, Term, VariableId, Visibility,
};
use procalg_syntax::ast::{self, AcsProcess, ChainOperator, ConstantKind};
use procalg_syntax::{AstNode, SyntaxKind, SyntaxNode, TextRange};

use super::agents::{Agents, Parameter};
use super::forms::without_parentheses;
use super::labels::{Actions, Named};
use super::notes::{ActionUse, LocalId, Meaning, Notes};
use super::scope::{AgentVariable, Locals, Scope};
use super::values::{Use, Values};
use super::{VALUE, declaration};
use crate::Diagnostic;

pub(super) struct Lowering<'a> {
    pub spec: &'a mut Specification,
    pub agents: &'a Agents,
    pub notes: Notes,
    pub scope: Scope,
    pub actions: Actions,
    /// What the `where`s around this place define, the innermost last.
    pub named: Vec<Named>,
    /// Whether the definition at hand takes processes, whose actions are not known.
    pub is_generic: bool,
    /// The operations in the head at hand, each with the variable that stands for it.
    pub operations: Vec<(VariableId, SyntaxNode)>,
    /// How many arguments around this place are lowered both whole and in parts.
    pub sharing: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(spec: &'a mut Specification, agents: &'a Agents, notes: Notes) -> Self {
        Self {
            actions: Actions::of(spec),
            spec,
            agents,
            notes,
            scope: Scope::new(TextRange::default()),
            named: Vec::new(),
            is_generic: false,
            operations: Vec::new(),
            sharing: 0,
        }
    }

    pub fn finish(self) -> Notes {
        self.notes
    }

    pub fn values(&mut self) -> Values<'_> {
        let mut values = Values::new(&mut self.scope, &mut self.notes);
        values.solves_sums = true;
        values
    }

    /// A process that was left out, and so was reported, is `STOP`.
    pub fn operand(&mut self, process: Option<ast::Process>, around: TextRange) -> Behaviour {
        match process {
            Some(process) => self.process(&process),
            None => self.placed(BehaviourKind::Deadlock, around),
        }
    }

    pub fn placed(&self, kind: BehaviourKind, range: TextRange) -> Behaviour {
        Behaviour {
            kind,
            span: self.notes.span(range),
        }
    }

    pub fn process(&mut self, process: &ast::Process) -> Behaviour {
        let range = process.range();
        let kind = match process {
            ast::Process::Paren(paren) => {
                return self.anything(paren.syntax().first_child(), range);
            }
            ast::Process::Acs(AcsProcess::Where(clause)) => return self.where_clause(clause),
            ast::Process::Constant(constant) => match constant.kind() {
                ConstantKind::Silent => BehaviourKind::Silent,
                ConstantKind::Deadlock => BehaviourKind::Deadlock,
                ConstantKind::Empty => BehaviourKind::Empty,
            },
            ast::Process::Application(application) => self.application(application),
            ast::Process::Chain(chain) => self.chain(chain),
            ast::Process::Conditional(conditional) => self.conditional(conditional),
            ast::Process::Acs(AcsProcess::Output(output)) => {
                self.action(output.action(), Polarity::Output)
            }
            ast::Process::Acs(AcsProcess::Variable(variable)) => self.agent_variable(variable),
            ast::Process::Acs(AcsProcess::Operator(operator)) => self.call(&operator.call()),
            ast::Process::Acs(AcsProcess::Recursion(recursion)) => self.recursion(recursion),
            ast::Process::Acs(AcsProcess::Restriction(restriction)) => {
                self.restriction(restriction)
            }
            ast::Process::Acs(AcsProcess::Relabelling(relabelling)) => {
                self.relabelling(relabelling)
            }
            _ => BehaviourKind::Deadlock,
        };
        self.placed(kind, range)
    }

    /// What stands in the place of a process, where the parser also allows a value.
    pub fn anything(&mut self, node: Option<SyntaxNode>, around: TextRange) -> Behaviour {
        let process = node.clone().and_then(ast::Process::cast);
        if let Some(value) =
            node.filter(|node| process.is_none() && ast::Term::can_cast(node.kind()))
        {
            self.notes.error(
                Code::TypeMismatch,
                value.text_range(),
                "expected a process, found a value",
            );
        }
        self.operand(process, around)
    }

    fn application(&mut self, application: &ast::Application) -> BehaviourKind {
        match self.agents.as_call(application) {
            Some(call) => self.call(&call),
            None => self.action(Some(application.clone()), Polarity::Plain),
        }
    }

    fn action(&mut self, action: Option<ast::Application>, polarity: Polarity) -> BehaviourKind {
        let Some((name, action)) = action.and_then(|action| Some((action.name()?, action))) else {
            return BehaviourKind::Deadlock;
        };
        let usage = if polarity == Polarity::Plain {
            Use::Pattern
        } else {
            Use::Expression
        };
        let arguments = self.values().arguments(&action, usage);
        let action = self
            .action_named(&name, ActionUse::Performed(arguments.len()))
            .of(polarity);
        let is_closed = arguments.iter().all(|it| it.root().is_closed());
        match polarity {
            Polarity::Plain if !is_closed => {
                BehaviourKind::Receive(ActionTerm { action, arguments })
            }
            _ => BehaviourKind::Action(ActionTerm { action, arguments }),
        }
    }

    fn chain(&mut self, chain: &ast::Chain) -> BehaviourKind {
        let operator = chain.operator();
        let (mut operands, mut bound) = (Vec::new(), Locals::default());
        let mark = self.scope.mark();
        for operand in chain.syntax().children() {
            let first_mention = self.notes.mentions.len();
            operands.push(self.anything(Some(operand), chain.range()));
            if operator == ChainOperator::Sequence {
                continue;
            }
            for local in self.scope.unbind(mark) {
                if !bound.insert(local) && operator == ChainOperator::Merge {
                    self.report_shared(local, first_mention);
                }
            }
        }
        self.scope.rebind(bound);
        match operator {
            ChainOperator::Sequence => BehaviourKind::Sequence(operands),
            ChainOperator::Choice => BehaviourKind::Choice(operands),
            ChainOperator::Merge => BehaviourKind::Merge(operands),
        }
    }

    /// Reports the first use of a variable in the operand whose mentions start at `first_mention`.
    fn report_shared(&mut self, local: LocalId, first_mention: usize) {
        let later = &self.notes.mentions[first_mention..];
        let meaning = Meaning::Local(local);
        let here = later
            .iter()
            .find(|it| it.meaning == meaning)
            .map(|it| it.range);
        let there = self.notes.locals[local].declaration;
        let name = &self.notes.locals[local].name;
        let message = format!("both sides of `|` bind `{name}`; give one of them another name");
        if let Some(here) = here {
            let here = self.notes.in_tree(here);
            let error = Diagnostic::error(Code::SharedVariable, here, message);
            self.notes
                .report_with(error, there, "it is first bound here");
        }
    }

    /// The guard is tested first, so it sees nothing that the process binds.
    fn conditional(&mut self, conditional: &ast::Conditional) -> BehaviourKind {
        let guard = conditional.condition().map(|guard| {
            (
                self.values().term(guard.syntax(), Use::Guard),
                guard.range(),
            )
        });
        let then = self.anything(conditional.syntax().first_child(), conditional.range());
        match guard {
            Some(guard) => self.guarded(guard, then).kind,
            None => then.kind,
        }
    }

    pub fn guarded(&self, (guard, range): (Term, TextRange), then: Behaviour) -> Behaviour {
        Behaviour {
            span: then.span,
            kind: BehaviourKind::Conditional {
                guard: Guard::Holds(guard),
                guard_span: self.notes.span(range),
                then: Box::new(then),
                otherwise: None,
            },
        }
    }

    fn agent_variable(&mut self, variable: &ast::AgentRef) -> BehaviourKind {
        match self
            .scope
            .agent_variable(&variable.text(), variable.range(), &mut self.notes)
        {
            AgentVariable::Parameter(variable) => BehaviourKind::Invoke(Term::variable(variable)),
            AgentVariable::Recursion(process, captured) => {
                BehaviourKind::Call(process, terms(captured))
            }
        }
    }

    fn call(&mut self, call: &ast::Call) -> BehaviourKind {
        let arguments: Vec<SyntaxNode> = call.arguments().collect();
        let agents = self.agents;
        let agent = call
            .name()
            .and_then(|name| agents.resolve(&name, arguments.len(), &mut self.notes));
        let Some(agent) = agent else {
            arguments
                .iter()
                .for_each(|argument| self.argument_of_unknown(argument));
            return BehaviourKind::Deadlock;
        };
        let pairs = arguments.iter().zip(&agents.all[agent].parameters);
        let arguments = pairs.map(|(argument, parameter)| match parameter {
            Parameter::Value => self.values().term(argument, Use::Expression),
            Parameter::Process => self.closure(argument),
        });
        BehaviourKind::Call(agent, arguments.collect())
    }

    /// Finds the names in an argument whose kind is not known. It is a value if it reads as one.
    fn argument_of_unknown(&mut self, argument: &SyntaxNode) {
        let reported = self.notes.diagnostics.len();
        let is_value = match ast::Term::cast(argument.clone()) {
            Some(ast::Term::Application(name)) => name
                .name()
                .is_some_and(|it| self.scope.is_bound(&it.text())),
            Some(ast::Term::Paren(paren)) => paren.process().is_none(),
            term => term.is_some(),
        };
        if is_value {
            self.values().term(argument, Use::Expression);
        } else {
            self.closure(argument);
            self.notes.diagnostics.truncate(reported);
        }
    }

    /// A process argument as a value.
    pub fn closure(&mut self, argument: &SyntaxNode) -> Term {
        if let Some(term) = self.matchable(argument) {
            return term;
        }
        let (process, arguments) =
            if let Some(variable) = ast::AgentRef::cast(without_parentheses(argument)) {
                match self.agent_variable(&variable) {
                    BehaviourKind::Call(process, arguments) => (process, arguments),
                    BehaviourKind::Invoke(variable) => return variable,
                    _ => unreachable!("an agent variable is a parameter or a recursion"),
                }
            } else {
                self.lifted(argument, |lowering, _, _| {
                    lowering.anything(Some(argument.clone()), argument.text_range())
                })
            };
        Term::apply(Symbol::Closure(process), arguments)
    }

    fn recursion(&mut self, recursion: &ast::Recursion) -> BehaviourKind {
        let (process, arguments) =
            self.lifted(recursion.syntax(), |lowering, process, captured| {
                if let Some(name) = recursion.variable() {
                    let notes = &mut lowering.notes;
                    lowering.scope.bind_recursion(
                        name.text(),
                        name.range(),
                        (process, captured),
                        notes,
                    );
                }
                lowering.operand(recursion.body(), recursion.range())
            });
        BehaviourKind::Call(process, arguments)
    }

    /// Makes a process of `node`, whose body `lower` gives, and returns the call of it.
    pub fn lifted(
        &mut self,
        node: &SyntaxNode,
        lower: impl FnOnce(&mut Self, ProcessId, Vec<LocalId>) -> Behaviour,
    ) -> (ProcessId, Vec<Term>) {
        let (inner, captured) = self.scope.lift(node, &self.notes);
        let arguments = terms(self.scope.ids(&captured));
        let patterns = terms(inner.ids(&captured));
        let span = self.notes.span(node.text_range());
        let process = self.spec.processes.push(Process {
            declaration: declaration(&title(node), Visibility::Generated, span),
            parameters: vec![VALUE; captured.len()],
            definitions: Vec::new(),
        });
        let outer = std::mem::replace(&mut self.scope, inner);
        let body = lower(self, process, captured);
        let variables = std::mem::replace(&mut self.scope, outer).variables;
        if let Some(call) = self.direct_call(process, &body, &arguments) {
            return call;
        }
        self.spec.processes[process].definitions.push(Definition {
            variables,
            patterns,
            body,
            span,
        });
        (process, arguments)
    }

    /// If the body of the last process is a call whose arguments cannot fail to evaluate, drops
    /// that process and returns the call. So `Cell` is one value wherever it is passed.
    fn direct_call(
        &mut self,
        process: ProcessId,
        body: &Behaviour,
        captured: &[Term],
    ) -> Option<(ProcessId, Vec<Term>)> {
        let BehaviourKind::Call(callee, arguments) = &body.kind else {
            return None;
        };
        let mut nodes = arguments.iter().flat_map(|it| it.root().postfix());
        let is_safe = nodes.all(|node| match node.symbol {
            Symbol::Builtin(builtin) => builtin == Builtin::Nil,
            Symbol::Variable(variable) => variable.index() < captured.len(),
            Symbol::Closure(other) => other != process,
            _ => true,
        });
        if !is_safe || *callee == process || self.spec.processes.last_idx() != process {
            return None;
        }
        self.spec.processes.pop();
        let outside =
            |term: &Term| term.substitute(|variable| captured.get(variable.index()).cloned());
        Some((*callee, arguments.iter().map(outside).collect()))
    }
}

fn terms(variables: Vec<VariableId>) -> Vec<Term> {
    variables.into_iter().map(Term::variable).collect()
}

/// The name under which a lifted process is shown: its text on one line.
fn title(node: &SyntaxNode) -> String {
    const LONGEST: usize = 80;
    let mut text = String::new();
    for token in node
        .descendants_with_tokens()
        .filter_map(|it| it.into_token())
    {
        if text.len() > LONGEST {
            text.push('…');
            break;
        } else if !token.kind().is_trivia() {
            text.push_str(token.text());
        } else if !text.ends_with(' ') {
            text.push(' ');
        }
    }
    match node.kind() {
        SyntaxKind::PAREN | SyntaxKind::CONSTANT => text,
        _ => format!("({text})"),
    }
}
