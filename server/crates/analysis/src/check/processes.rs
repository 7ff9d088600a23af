//! Process expressions, and the atoms and calls in them.

use std::sync::Arc;

use procalg_spec::{ActionId, ActionTerm, Behaviour, BehaviourKind, Binder, Code, Guard, Term};
use procalg_syntax::ast::{self, BinaryOperator, ChainOperator, ConstantKind, Process};
use procalg_syntax::{AstNode, Language, SyntaxKind, TextRange};
use rustc_hash::FxHashSet;

use super::names::{Mention, Objects};
use super::{Checker, Unbound};
use crate::object::Object;
use crate::{Diagnostic, Role, SymbolKind};

const IN_BODY: Unbound =
    Unbound::Refused("here: it is not in the head of the definition, and no `sum` binds it");

const ATOM_OR_PROCESS: &[SymbolKind] = &[SymbolKind::Atom, SymbolKind::Process];

impl Checker<'_> {
    /// A faulty part becomes a deadlock, so that the rest is still checked.
    pub fn behaviour(&mut self, process: Option<Process>) -> Behaviour {
        if let Some(Process::Paren(paren)) = &process {
            return self.behaviour(paren.process());
        }
        let kind = process.as_ref().and_then(|it| self.behaviour_kind(it));
        self.faults += usize::from(kind.is_none());
        Behaviour {
            kind: kind.unwrap_or(BehaviourKind::Deadlock),
            span: self.span(process.map(|it| it.range()).unwrap_or_default()),
        }
    }

    /// The atom or process that an application names, with its arguments.
    pub fn call(
        &mut self,
        application: &ast::Application,
        kinds: &[SymbolKind],
        role: Role,
        unbound: Unbound,
    ) -> Option<(Arc<Object>, Vec<Term>)> {
        let arguments = self.read_arguments(application, unbound);
        let mention = Mention::heading(application)?;
        let mut objects = self.fitting(&mention, kinds, &arguments);
        if objects.len() > 1 {
            let cost = |it: &Arc<Object>| self.cost(&arguments, |index| it.parameters.get(index));
            let least = objects.iter().map(cost).min();
            objects.retain(|it| Some(cost(it)) == least);
        }
        let is_fitting = !objects.is_empty();
        if !is_fitting {
            objects = self.nearest(&mention, kinds, &arguments);
        }
        self.note(mention.range, role, &objects);
        // A label is known by its text, so any of several equal atoms serves.
        let is_label = self.is_label
            && objects
                .iter()
                .all(|it| it.signature() == objects[0].signature());
        if is_fitting && !is_label && !self.is_doubtful(&arguments) {
            self.report_ambiguity(&mention, &objects);
        }
        let object = objects.first();
        let mut terms = Vec::with_capacity(arguments.len());
        for (position, &argument) in arguments.iter().enumerate() {
            let sort = object.and_then(|object| object.parameters.get(position).cloned());
            let sort = sort.unwrap_or_else(|| Object::unknown_sort("?"));
            terms.extend(self.settle(argument, Some(sort)));
        }
        let object =
            object.filter(|it| is_fitting && !it.is_broken && terms.len() == arguments.len());
        Some((object?.clone(), terms))
    }

    pub fn action(&mut self, atom: &ast::Application, unbound: Unbound) -> Option<ActionTerm> {
        let (atom, arguments) = self.call(atom, &[SymbolKind::Atom], Role::Use, unbound)?;
        let action = self.id(&atom);
        Some(ActionTerm { action, arguments })
    }

    /// The atom of a label that a user typed.
    pub fn label(&mut self, atom: &ast::Application, unbound: Unbound) -> Option<ActionTerm> {
        self.is_label = true;
        let action = self.action(atom, unbound);
        self.is_label = false;
        action
    }

    /// Every action with this name, as μCRL's sets, renamings and communications mean it.
    pub(super) fn actions(&mut self, mention: &Mention) -> Objects {
        let actions = self.overloads(mention, &[SymbolKind::Atom]);
        self.note(mention.range, Role::Use, &actions);
        actions
    }

    /// The one of `overloads` that has the same argument sorts as `action`. If there is none, that is
    /// reported at `mention`, which names them.
    pub(super) fn counterpart(
        &mut self,
        action: &Object,
        mention: &Mention,
        overloads: &[Arc<Object>],
    ) -> Option<ActionId> {
        if let Some(found) = self.overload(&mention.name, SymbolKind::Atom, &action.parameters) {
            return Some(self.id(&found));
        }
        let is_sound = action.is_well_formed() && overloads.iter().all(|it| it.is_well_formed());
        if is_sound && !overloads.is_empty() {
            let mut wanted = action.clone();
            wanted.name = mention.name.clone();
            let (present, wanted) = (action.signature(), wanted.signature());
            let message =
                format!("there is an action `{present}`, so there must also be `{wanted}`");
            self.mismatch(mention.range, message);
        }
        None
    }

    fn behaviour_kind(&mut self, process: &Process) -> Option<BehaviourKind> {
        if let Some(application) = self.declared_operator(process) {
            return self.step(&application);
        }
        Some(match process {
            Process::Application(application) => self.step(application)?,
            Process::Constant(constant) => match constant.kind() {
                ConstantKind::Silent => BehaviourKind::Silent,
                ConstantKind::Deadlock => BehaviourKind::Deadlock,
                ConstantKind::Empty => BehaviourKind::Empty,
            },
            Process::Chain(chain) => self.chain(chain),
            Process::Binary(binary) => self.binary(binary),
            Process::Guarded(guarded) => self.guarded(guarded)?,
            Process::Conditional(conditional) => self.conditional(conditional)?,
            Process::Quantified(sum) => {
                self.with_binders(sum.binders(), sum.range(), |this, binders| {
                    let body = this.behaviour(sum.body());
                    this.quantified(sum.operator(), binders, body, sum.range())
                })
            }
            Process::Encapsulation(encapsulation) => {
                let (set, body) = (
                    self.atom_set(encapsulation.set()),
                    self.operand(encapsulation.body()),
                );
                BehaviourKind::Encapsulate(set?, body)
            }
            Process::Hiding(hiding) => {
                let (set, body) = (self.atom_set(hiding.set()), self.operand(hiding.body()));
                BehaviourKind::Hide(set?, body)
            }
            Process::Priority(priority) => {
                let sets: Vec<_> = priority
                    .sets()
                    .map(|set| self.atom_set(Some(set)))
                    .collect();
                let body = self.operand(priority.body());
                BehaviourKind::Priority(sets.into_iter().collect::<Option<_>>()?, body)
            }
            Process::Rename(rename) => {
                BehaviourKind::Rename(self.renaming(rename), self.operand(rename.body()))
            }
            Process::At(at) => {
                let body = self.operand(at.process());
                BehaviourKind::At(body, self.term_of_sort(at.time(), "Time", "a time")?)
            }
            Process::Paren(_) | Process::Acs(_) | Process::Missing(_) => return None,
        })
    }

    fn operand(&mut self, process: Option<Process>) -> Box<Behaviour> {
        Box::new(self.behaviour(process))
    }

    /// `interrupt(x, y)` and its like as a call, if the specification declares that name.
    fn declared_operator(&mut self, process: &Process) -> Option<ast::Application> {
        let application = process.as_application()?;
        let declared = self.named(&application.name()?.text(), ATOM_OR_PROCESS);
        let has_two = declared.iter().any(|object| object.parameters.len() == 2);
        has_two.then_some(application)
    }

    fn step(&mut self, application: &ast::Application) -> Option<BehaviourKind> {
        let language = self.setting.language;
        let kinds = match language {
            Language::Psf if self.is_delta(application) => return Some(BehaviourKind::Deadlock),
            _ if language.descriptor().calls.has_angles() => match application.bracket() {
                Some(SyntaxKind::L_ANGLE) => &[SymbolKind::Atom],
                Some(SyntaxKind::L_BRACKET) => &[SymbolKind::Process],
                _ => ATOM_OR_PROCESS,
            },
            _ => ATOM_OR_PROCESS,
        };
        let (object, arguments) = self.call(application, kinds, Role::Use, IN_BODY)?;
        Some(match object.kind {
            SymbolKind::Process => BehaviourKind::Call(self.id(&object), arguments),
            _ => BehaviourKind::Action(ActionTerm {
                action: self.id(&object),
                arguments,
            }),
        })
    }

    fn is_delta(&mut self, application: &ast::Application) -> bool {
        const DELTA: &str = "delta";
        if usize::from(application.range().len()) != DELTA.len()
            || application.syntax().text() != DELTA
        {
            return false;
        }
        let declared = self.named(&DELTA.into(), ATOM_OR_PROCESS);
        !declared.iter().any(|object| object.parameters.is_empty())
    }

    fn chain(&mut self, chain: &ast::Chain) -> BehaviourKind {
        let (operator, range) = (chain.operator(), chain.range());
        if operator == ChainOperator::Merge {
            self.warn_of_bare_conditional(chain.operands());
        }
        let has_binders = self.setting.language.abilities().has_chain_binders;
        let binders = has_binders.then(|| chain.binders()).into_iter().flatten();
        self.with_binders(binders, range, |this, binders| {
            let mut operands: Vec<_> = chain
                .operands()
                .map(|it| this.behaviour(Some(it)))
                .collect();
            let kind = match operator {
                _ if operands.len() < 2 => {
                    operands.pop().map_or(BehaviourKind::Deadlock, |it| it.kind)
                }
                ChainOperator::Sequence => BehaviourKind::Sequence(operands),
                ChainOperator::Choice => BehaviourKind::Choice(operands),
                ChainOperator::Merge => BehaviourKind::Merge(operands),
            };
            let span = this.span(range);
            this.quantified(operator, binders, Behaviour { kind, span }, range)
        })
    }

    fn quantified(
        &self,
        operator: ChainOperator,
        binders: Vec<Binder>,
        mut body: Behaviour,
        range: TextRange,
    ) -> BehaviourKind {
        for binder in binders.into_iter().rev() {
            let kind = match operator {
                ChainOperator::Merge => BehaviourKind::MergeOver(binder, Box::new(body)),
                _ => BehaviourKind::Sum(binder, Box::new(body)),
            };
            let span = self.span(range);
            body = Behaviour { kind, span };
        }
        body.kind
    }

    fn binary(&mut self, binary: &ast::Binary) -> BehaviourKind {
        let pair = Box::new([
            self.behaviour(binary.left()),
            self.behaviour(binary.right()),
        ]);
        self.warn_of_bare_conditional(binary.left().into_iter().chain(binary.right()));
        match binary.operator() {
            BinaryOperator::LeftMerge => BehaviourKind::LeftMerge(pair),
            BinaryOperator::CommunicationMerge => BehaviourKind::CommunicationMerge(pair),
            BinaryOperator::Before => BehaviourKind::Before(pair),
            BinaryOperator::Iterate => BehaviourKind::Iterate(pair),
            BinaryOperator::Nest => BehaviourKind::Nest(pair),
            BinaryOperator::Interrupt => BehaviourKind::Interrupt(pair),
            BinaryOperator::Disrupt => BehaviourKind::Disrupt(pair),
        }
    }

    /// The toolset's parser and its manual disagree on how a conditional groups beside a merge.
    fn warn_of_bare_conditional(&mut self, operands: impl Iterator<Item = Process>) {
        for operand in operands.filter(|it| matches!(it, Process::Conditional(_))) {
            let message = "this conditional binds tighter than the merge beside it, though the \
                           μCRL manual says otherwise; put it in parentheses";
            let mut warning = Diagnostic::warning(Code::MixedPriority, operand.range(), message);
            warning.fixes.push(procalg_syntax::Fix {
                title: "Add parentheses".to_owned(),
                range: operand.range(),
                replacement: format!("({})", operand.syntax().text()),
            });
            self.report(warning);
        }
    }

    fn guarded(&mut self, guarded: &ast::Guarded) -> Option<BehaviourKind> {
        let condition = guarded.condition();
        let sides = condition.as_ref().and_then(|it| self.equality(it, IN_BODY));
        let then = self.operand(guarded.body());
        let [left, right] = sides?;
        Some(BehaviourKind::Conditional {
            guard: Guard::Equal(left, right),
            guard_span: self.span(condition?.range()),
            then,
            otherwise: None,
        })
    }

    fn conditional(&mut self, conditional: &ast::Conditional) -> Option<BehaviourKind> {
        let then = self.operand(conditional.then());
        let guard = self.term_of_sort(conditional.condition(), "Bool", "a condition");
        let otherwise = Some(self.operand(conditional.otherwise()));
        Some(BehaviourKind::Conditional {
            guard: Guard::Holds(guard?),
            guard_span: self.span(conditional.condition()?.range()),
            then,
            otherwise,
        })
    }

    /// A term that must have the sort with this name, if there is such a sort.
    fn term_of_sort(&mut self, term: Option<ast::Term>, sort: &str, place: &str) -> Option<Term> {
        let term = self.read(term, IN_BODY);
        match self.named(&sort.into(), &[SymbolKind::Sort]).first() {
            Some(sort) => self.settle_as(term, sort, place),
            None => self.settle(term, None),
        }
    }

    fn renaming(&mut self, rename: &ast::Rename) -> Vec<(ActionId, ActionId)> {
        let (mut pairs, mut renamed) = (Vec::new(), FxHashSet::default());
        for pair in rename.pairs() {
            let [old, new] = [pair.from(), pair.to()].map(|name| {
                let mention = name.as_ref().map(Mention::of)?;
                Some((self.actions(&mention), mention))
            });
            let (Some((actions, old)), Some((overloads, new))) = (old, new) else {
                continue;
            };
            if !renamed.insert(old.name.clone()) {
                let message = format!("`{}` is renamed twice", old.name);
                self.report(Diagnostic::error(Code::BadRenaming, old.range, message));
            }
            for action in actions {
                if let Some(counterpart) = self.counterpart(&action, &new, &overloads) {
                    pairs.push((self.id(&action), counterpart));
                }
            }
        }
        pairs
    }
}
