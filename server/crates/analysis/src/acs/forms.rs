//! Processes as patterns in heads.
//!
//! Each operator that some pattern has becomes a process of its own, such as `(_ + _)($X, $Y)`. An
//! argument with that operator is a closure of this process, so a head matches it as it does a value.

use procalg_spec::{
    ActionTerm, Behaviour, BehaviourKind, Code, Definition, Guard, Polarity, ProcessId, Symbol,
    Term, TermBuilder, Variable, VariableId, Variables,
};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast::{self, AcsProcess, ChainOperator, ConstantKind};
use procalg_syntax::{AstNode, SyntaxNode};
use rustc_hash::FxHashSet;

use super::agents::{Agents, Parameter};
use super::notes::ActionUse;
use super::processes::Lowering;
use super::values::Use;
use super::{VALUE, is_capitalised};

/// The outermost operator of a process, with all that it names.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Form {
    pub name: String,
    pub arity: usize,
}

pub(super) enum Operand {
    Process(SyntaxNode),
    Value(SyntaxNode),
}

/// The operands of one chain become a term that is so deep.
const MAX_OPERANDS: usize = 2500;
/// A sequence whose parts share a variable is lowered twice, with all that is in it.
const MAX_SHARING: usize = 8;

const SEQUENCE_NAME: &str = "(_; _)";

impl Form {
    fn new(name: impl Into<String>, arity: usize) -> Self {
        Self {
            name: name.into(),
            arity,
        }
    }

    pub fn stop() -> Self {
        Self::new("STOP", 0)
    }

    pub fn is_sequence(&self) -> bool {
        self.name == SEQUENCE_NAME
    }
}

impl Agents {
    /// `None` for a variable, a value, and what no pattern can have.
    pub fn form(&self, node: &SyntaxNode) -> Option<(Form, Vec<Operand>)> {
        let body = || Some(Operand::Process(node.first_child()?));
        Some(match ast::Process::cast(node.clone())? {
            ast::Process::Constant(_) => (Form::new(node.first_token()?.text(), 0), Vec::new()),
            ast::Process::Chain(chain) => {
                let form = match chain.operator() {
                    ChainOperator::Sequence => Form::new(SEQUENCE_NAME, 3),
                    ChainOperator::Choice => Form::new("(_ + _)", 2),
                    ChainOperator::Merge => Form::new("(_ | _)", 2),
                };
                (form, node.children().map(Operand::Process).collect())
            }
            ast::Process::Conditional(conditional) => {
                let guard = Operand::Value(conditional.condition()?.syntax().clone());
                (Form::new("(_ if _)", 2), vec![body()?, guard])
            }
            ast::Process::Acs(AcsProcess::Restriction(it)) => (
                Form::new(format!("(_\\{{{}}})", listed(it.labels()?)?), 1),
                vec![body()?],
            ),
            ast::Process::Acs(AcsProcess::Relabelling(it)) => (
                Form::new(format!("(_#[{}])", listed(it.labels()?)?), 1),
                vec![body()?],
            ),
            ast::Process::Acs(AcsProcess::Output(output)) => action_form(&output.action()?, "'")?,
            ast::Process::Acs(AcsProcess::Operator(operator)) => {
                self.call_form(&operator.call())?
            }
            ast::Process::Application(action) => match self.as_call(&action) {
                Some(call) => self.call_form(&call)?,
                None => action_form(&action, "")?,
            },
            _ => return None,
        })
    }

    fn call_form(&self, call: &ast::Call) -> Option<(Form, Vec<Operand>)> {
        let (name, arity) = (call.name()?.text(), call.arguments().count());
        let parameters = &self.all[self.find(&name, arity)?].parameters;
        let operands = call
            .arguments()
            .zip(parameters)
            .map(|(node, kind)| match kind {
                Parameter::Value => Operand::Value(node),
                Parameter::Process => Operand::Process(node),
            });
        Some((Form::new(name, arity), operands.collect()))
    }
}

fn action_form(action: &ast::Application, quote: &str) -> Option<(Form, Vec<Operand>)> {
    let operands = Vec::from_iter(
        action
            .arguments()
            .map(|it| Operand::Value(it.syntax().clone())),
    );
    Some((
        Form::new(format!("{quote}{}", action.name()?.text()), operands.len()),
        operands,
    ))
}

/// A set or a relabelling that is written out, in an order of its own.
fn listed(labels: ast::Labels) -> Option<String> {
    let text = |node: &SyntaxNode| {
        let tokens = node
            .descendants_with_tokens()
            .filter_map(|it| it.into_token());
        String::from_iter(
            tokens
                .filter(|it| !it.kind().is_trivia())
                .map(|it| it.text().to_owned()),
        )
    };
    let mut items: Vec<String> = match labels {
        ast::Labels::Set(set) => set
            .labels()
            .map(|it| text(it.syntax()).replace('\'', ""))
            .collect(),
        ast::Labels::Map(map) => map.pairs().map(|it| text(it.syntax())).collect(),
        ast::Labels::Name(_) => return None,
    };
    items.sort();
    items.dedup();
    Some(items.join(", "))
}

pub(super) fn without_parentheses(node: &SyntaxNode) -> SyntaxNode {
    let mut inner = std::iter::successors(Some(node.clone()), SyntaxNode::first_child);
    inner
        .find(|it| it.kind() != PAREN)
        .unwrap_or_else(|| node.clone())
}

/// Whether a pattern cannot be read as a value.
pub(super) fn is_process_pattern(node: &SyntaxNode) -> bool {
    let node = without_parentheses(node);
    match node.kind() {
        CHOICE => node.children().any(|it| is_process_pattern(&it)),
        APPLICATION => node
            .first_token()
            .is_some_and(|it| is_capitalised(it.text())),
        kind => !ast::Term::can_cast(kind) && ast::Process::can_cast(kind),
    }
}

impl Lowering<'_> {
    /// What a head has in a place that takes a process.
    pub fn process_pattern(&mut self, node: &SyntaxNode) -> Term {
        let (node, agents) = (without_parentheses(node), self.agents);
        let range = node.text_range();
        if let Some(variable) = ast::AgentRef::cast(node.clone()) {
            let name = variable.text();
            if self.scope.is_bound(&name) {
                let message =
                    format!("`{name}` stands twice in this head, and processes cannot be compared");
                self.notes.error(Code::DuplicateDeclaration, range, message);
            }
            return Term::variable(self.scope.bind(name, range, &mut self.notes));
        }
        let Some((process, operands)) = self.formed(&node, ActionUse::Mentioned) else {
            match ast::Call::cast(node.clone()).and_then(|it| Some((it.name()?, it))) {
                Some((name, call)) => {
                    _ = agents.resolve(&name, call.arguments().count(), &mut self.notes)
                }
                None => self.report_pattern(&node),
            }
            return self.anything_pattern(&node);
        };
        let operands = operands.iter().map(|operand| match operand {
            Operand::Process(node) => self.process_pattern(node),
            Operand::Value(node) => self.head_value(node),
        });
        let operands = operands.collect();
        self.composed(&node, process, operands, |this, _| {
            this.anything_pattern(&node)
        })
    }

    fn anything_pattern(&mut self, node: &SyntaxNode) -> Term {
        Term::variable(self.scope.anonymous(node.text_range(), &self.notes))
    }

    fn report_pattern(&mut self, node: &SyntaxNode) {
        let (code, message) = match node.kind() {
            WILDCARD | MISSING | ERROR | SEQUENCE | CHOICE | MERGE => return,
            RECURSION | WHERE | RESTRICTION | RELABELLING => (
                Code::Syntax,
                "a pattern has no `$X :` and no `where`, and its sets and relabellings are written out",
            ),
            _ => (
                Code::TypeMismatch,
                "expected a process, found a value; another head takes a process in this place",
            ),
        };
        self.notes.error(code, node.text_range(), message);
    }

    /// A process argument in the form that patterns match, if some pattern has its operator.
    pub fn matchable(&mut self, argument: &SyntaxNode) -> Option<Term> {
        let node = without_parentheses(argument);
        if self.agents.forms.is_empty() || node.kind() == APPLICATION && self.binds(&node) {
            return None;
        }
        let arity = node
            .last_child()
            .filter(|_| node.kind() == OUTPUT)
            .unwrap_or(node.clone());
        let arity = ast::Application::cast(arity).map_or(0, |it| it.arguments().count());
        let (process, operands) = self.formed(&node, ActionUse::Performed(arity))?;
        let last_sharing = self.last_sharing(&node);
        if last_sharing.is_some() && node.kind() == MERGE {
            return None;
        }
        let terms = |this: &mut Self| {
            Vec::from_iter(operands.iter().map(|operand| match operand {
                Operand::Process(node) => this.closure(node),
                Operand::Value(node) => this.values().term(node, Use::Expression),
            }))
        };
        let stop = self.agents.forms.get(&Form::stop());
        let split = stop.map(|&it| Term::leaf(Symbol::Closure(it)));
        let Some(last_sharing) = last_sharing else {
            let terms = terms(self);
            return Some(self.composed(&node, process, terms, |this, _| {
                split
                    .clone()
                    .unwrap_or_else(|| this.anything_pattern(&node))
            }));
        };
        if self.sharing == MAX_SHARING {
            let message = format!(
                "sequences that bind variables nest more than {MAX_SHARING} deep in arguments that a head may take apart"
            );
            self.notes.error(Code::Limit, node.text_range(), message);
            return None;
        }
        self.sharing += 1;
        let terms = self.unnoted(terms);
        let term = self.composed(&node, process, terms, |this, first| match &split {
            _ if first == 0 => this.sequence_from(&node, 0),
            Some(split) if first > last_sharing => split.clone(),
            _ => this.unnoted(|this| this.sequence_from(&node, first)),
        });
        self.sharing -= 1;
        Some(term)
    }

    /// For text that is lowered once more.
    fn unnoted<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let notes = &self.notes;
        let before = (
            notes.diagnostics.len(),
            notes.mentions.len(),
            notes.terms.len(),
        );
        let lowered = lower(self);
        self.notes.diagnostics.truncate(before.0);
        self.notes.mentions.truncate(before.1);
        self.notes.terms.truncate(before.2);
        lowered
    }

    fn sequence_from(&mut self, chain: &SyntaxNode, first: usize) -> Term {
        let (process, arguments) = self.lifted(chain, |this, _, _| {
            let operands = chain.children().skip(first);
            let operands = operands.map(|it| this.anything(Some(it), chain.text_range()));
            let kind = BehaviourKind::Sequence(operands.collect());
            this.placed(kind, chain.text_range())
        });
        Term::apply(Symbol::Closure(process), arguments)
    }

    /// The names in the arguments of actions that have no value yet.
    fn new_variables(&self, node: &SyntaxNode) -> Vec<String> {
        let is_action = |it: &SyntaxNode| {
            ast::Application::cast(it.clone()).is_some_and(|it| self.agents.as_call(&it).is_none())
        };
        let is_argument = |it: &SyntaxNode| {
            let mut around = it
                .ancestors()
                .skip(1)
                .take_while(|it| node.text_range().contains_range(it.text_range()));
            around.any(|it| is_action(&it))
        };
        let leaves = node
            .descendants()
            .filter(|it| match ast::Application::cast(it.clone()) {
                Some(application) => !application.has_brackets(),
                None => it.kind() == WILDCARD,
            });
        let names = leaves.filter(is_argument).filter_map(|it| it.first_token());
        names
            .map(|it| it.text().to_owned())
            .filter(|it| !self.scope.is_bound(it))
            .collect()
    }

    fn binds(&self, action: &SyntaxNode) -> bool {
        let is_call =
            ast::Application::cast(action.clone()).and_then(|it| self.agents.as_call(&it));
        is_call.is_none() && !self.new_variables(action).is_empty()
    }

    /// The rank of the last operand of a sequence or a merge that binds a variable of a later one.
    fn last_sharing(&self, chain: &SyntaxNode) -> Option<usize> {
        if !matches!(chain.kind(), SEQUENCE | MERGE) {
            return None;
        }
        let mut later = FxHashSet::default();
        Vec::from_iter(chain.children())
            .iter()
            .rposition(|operand| {
                let shares = self
                    .new_variables(operand)
                    .iter()
                    .any(|it| later.contains(it));
                let tokens = operand
                    .descendants_with_tokens()
                    .filter_map(|it| it.into_token());
                later.extend(
                    tokens
                        .filter(|it| it.kind() == IDENT)
                        .map(|it| it.text().to_owned()),
                );
                shares
            })
    }

    /// A chain groups to the right. `whole` gives the third argument for the sequence from a rank on.
    fn composed(
        &mut self,
        node: &SyntaxNode,
        process: ProcessId,
        operands: Vec<Term>,
        mut whole: impl FnMut(&mut Self, usize) -> Term,
    ) -> Term {
        if !matches!(node.kind(), SEQUENCE | CHOICE | MERGE) {
            return Term::apply(Symbol::Closure(process), operands);
        }
        let mut builder = TermBuilder::default();
        operands.iter().for_each(|it| builder.push(it.root()));
        for first in (0..operands.len() - 1).rev() {
            if node.kind() == SEQUENCE {
                builder.push(whole(self, first).root());
            }
            builder.apply(
                Symbol::Closure(process),
                self.spec.processes[process].parameters.len(),
            );
        }
        builder.finish()
    }

    /// The process for the operator of a node, which is defined where it is first met.
    fn formed(&mut self, node: &SyntaxNode, usage: ActionUse) -> Option<(ProcessId, Vec<Operand>)> {
        let agents = self.agents;
        let (form, operands) = agents.form(node)?;
        let process = *agents.forms.get(&form)?;
        if operands.len() > MAX_OPERANDS && matches!(node.kind(), SEQUENCE | CHOICE | MERGE) {
            let message =
                format!("a process that a head may take apart has at most {MAX_OPERANDS} operands");
            self.notes.error(Code::Limit, node.text_range(), message);
            return None;
        }
        if agents.all.get(process).is_some() {
            let name = ast::Call::cast(node.clone())?.name()?;
            agents.resolve(&name, form.arity, &mut self.notes);
            return Some((process, operands));
        }
        let body = self.operator_on_parameters(node, form.arity, usage)?;
        if self.spec.processes[process].definitions.is_empty() {
            self.define_form(process, body, &operands, node);
        }
        Some((process, operands))
    }

    fn operator_on_parameters(
        &mut self,
        node: &SyntaxNode,
        arity: usize,
        usage: ActionUse,
    ) -> Option<BehaviourKind> {
        let range = node.text_range();
        let [first, second] =
            [0, 1].map(|rank| self.placed(BehaviourKind::Invoke(parameter(rank)), range));
        let mut action = |action: ast::Application, polarity| {
            Some(BehaviourKind::Action(ActionTerm {
                action: self.action_named(&action.name()?, usage).of(polarity),
                arguments: (0..arity).map(parameter).collect(),
            }))
        };
        Some(match ast::Process::cast(node.clone())? {
            ast::Process::Application(input) => action(input, Polarity::Plain)?,
            ast::Process::Acs(AcsProcess::Output(it)) => action(it.action()?, Polarity::Output)?,
            ast::Process::Constant(constant) => match constant.kind() {
                ConstantKind::Silent => BehaviourKind::Silent,
                ConstantKind::Deadlock => BehaviourKind::Deadlock,
                ConstantKind::Empty => BehaviourKind::Empty,
            },
            ast::Process::Chain(chain) => match chain.operator() {
                ChainOperator::Sequence => BehaviourKind::Sequence(vec![first, second]),
                ChainOperator::Choice => BehaviourKind::Choice(vec![first, second]),
                ChainOperator::Merge => BehaviourKind::Merge(vec![first, second]),
            },
            ast::Process::Conditional(_) => BehaviourKind::Conditional {
                guard: Guard::Holds(parameter(1)),
                guard_span: self.notes.span(range),
                then: Box::new(first),
                otherwise: None,
            },
            ast::Process::Acs(AcsProcess::Restriction(it)) => self.restricted(&it, first),
            ast::Process::Acs(AcsProcess::Relabelling(it)) => self.relabelled(&it, first),
            _ => return None,
        })
    }

    /// A sequence has a third argument. That is `STOP`, or the whole if its parts share a variable.
    fn define_form(
        &mut self,
        process: ProcessId,
        kind: BehaviourKind,
        operands: &[Operand],
        node: &SyntaxNode,
    ) {
        let span = self.notes.span(node.text_range());
        let arity = self.spec.processes[process].parameters.len();
        let variables = Variables::from_iter((0..arity).map(|rank| Variable {
            name: match operands.get(rank) {
                Some(Operand::Value(_)) => format!("x{}", rank + 1).into(),
                _ => format!("$X{}", rank + 1).into(),
            },
            sort: VALUE,
            span,
        }));
        let definition = |kind, patterns| Definition {
            variables: variables.clone(),
            patterns,
            body: Behaviour { kind, span },
            span,
        };
        let mut patterns = Vec::from_iter((0..arity).map(parameter));
        let definitions = &mut self.spec.processes[process].definitions;
        if let (SEQUENCE, Some(&stop)) = (node.kind(), self.agents.forms.get(&Form::stop())) {
            definitions.push(definition(
                BehaviourKind::Invoke(parameter(2)),
                patterns.clone(),
            ));
            patterns[2] = Term::leaf(Symbol::Closure(stop));
        }
        definitions.push(definition(kind, patterns));
    }
}

fn parameter(rank: usize) -> Term {
    Term::variable(VariableId::new(rank))
}
