//! Equations, process definitions and communications.

use procalg_spec::{
    ActionTerm, Binder, Code, Communication, Condition, Definition, Domain, Equation, ProcessId,
    Span, Term, Variables,
};
use procalg_syntax::{AstNode, TextRange, ast};

use super::names::Mention;
use super::{Checker, Unbound, is_faulty};
use crate::{Diagnostic, Role, SymbolKind};

const IN_RIGHT_SIDE: Unbound = Unbound::Refused("here, as the left-hand side does not give it one");

const IN_COMMUNICATION: Unbound = Unbound::Refused("here: add it after `for`, as in `for x in S`");

impl Checker<'_> {
    pub fn equation(&mut self, equation: &ast::Equation) -> Option<Equation> {
        self.entry(is_faulty(equation.syntax()), |this| {
            let conclusion = equation.conclusion()?;
            let left = this.read(conclusion.left(), Unbound::Binds);
            this.define(left);
            let conditions: Vec<_> = equation
                .conditions()
                .map(|it| this.condition(&it))
                .collect();
            let right = this.read(conclusion.right(), IN_RIGHT_SIDE);
            let sides = this.settle_alike(&[left, right])?;
            this.warn_of_computed(0..left.0, |_| true);
            let [left, right] = sides.try_into().ok()?;
            Some(Equation {
                tag: equation.tag().map(|tag| tag.text()),
                module: this.setting.module,
                variables: this.take_variables(),
                left,
                right,
                conditions: conditions.into_iter().collect::<Option<_>>()?,
                span: this.span(equation.range()),
            })
        })
    }

    /// `P(patterns) = body`, where `P` is declared elsewhere.
    pub fn definition(&mut self, definition: &ast::Definition) -> Option<(ProcessId, Definition)> {
        self.entry(is_faulty(definition.syntax()), |this| {
            let head = definition.head()?;
            let kinds = &[SymbolKind::Process];
            let call = this.call(&head, kinds, Role::DefinitionHead, Unbound::Binds);
            // The closed parts of a head are normalised first.
            this.warn_of_computed(0..this.nodes.len(), |it| !it.is_closed);
            let body = this.behaviour(definition.body());
            let (process, patterns) = call?;
            let definition = Definition {
                variables: this.take_variables(),
                patterns,
                body,
                span: this.span(head.range()),
            };
            Some((this.id(&process), definition))
        })
    }

    /// `P(x:S) = body` of μCRL, which also declares `P`.
    pub fn declaring_definition(
        &mut self,
        definition: &ast::Definition,
    ) -> Option<(ProcessId, Definition)> {
        self.entry(is_faulty(definition.syntax()), |this| {
            this.with_binders(definition.binders(), definition.range(), |this, binders| {
                let body = this.behaviour(definition.body());
                let (name, sorts) = (definition.name()?, this.bound_sorts(binders.len()));
                let process = this.overload(&name.text(), SymbolKind::Process, &sorts)?;
                let definition = Definition {
                    variables: this.take_variables(),
                    patterns: binders
                        .iter()
                        .map(|it| Term::variable(it.variable))
                        .collect(),
                    body,
                    span: this.span(name.range()),
                };
                Some((this.id(&process), definition))
            })
        })
    }

    /// In μCRL, one for each overload.
    pub fn communication(&mut self, communication: &ast::Communication) -> Vec<Communication> {
        let atoms = [
            communication.left(),
            communication.right(),
            communication.result(),
        ];
        let range = communication.range();
        let found = self.entry(is_faulty(communication.syntax()), |this| {
            match this.is_mcrl() {
                true => this.communications_by_name(atoms, range),
                false => this.with_binders(communication.binders(), range, |this, binders| {
                    let atoms = atoms.map(|atom| this.action(&atom?, IN_COMMUNICATION));
                    let [Some(left), Some(right), Some(result)] = atoms else {
                        return None;
                    };
                    let (variables, span) = (this.take_variables(), this.span(range));
                    Some(vec![simplest_communication(
                        variables,
                        binders,
                        [left, right],
                        result,
                        span,
                    )])
                }),
            }
        });
        found.unwrap_or_default()
    }

    /// `c<x> = a<x> | b<x>` of XP, where the partners bind variables that are declared before it.
    pub fn communication_of_declared(
        &mut self,
        communication: &ast::Communication,
    ) -> Option<Communication> {
        self.entry(is_faulty(communication.syntax()), |this| {
            let [left, right] = [communication.left(), communication.right()]
                .map(|atom| this.action(&atom?, Unbound::Binds));
            let result = this.action(
                &communication.result()?,
                Unbound::Refused("here, as neither partner gives it one"),
            );
            let variables = this.take_variables();
            let binders = variables.iter_enumerated().map(|(variable, it)| Binder {
                variable,
                domain: Domain::Sort(it.sort),
            });
            let (binders, span) = (binders.collect(), this.span(communication.range()));
            Some(simplest_communication(
                variables,
                binders,
                [left?, right?],
                result?,
                span,
            ))
        })
    }

    pub(super) fn equality(
        &mut self,
        equality: &ast::Equality,
        unbound: Unbound,
    ) -> Option<[Term; 2]> {
        let sides = [equality.left(), equality.right()].map(|side| self.read(side, unbound));
        self.settle_alike(&sides)?.try_into().ok()
    }

    /// One side may bind variables by matching, if the other is closed.
    fn condition(&mut self, condition: &ast::Equality) -> Option<Condition> {
        let (known, start) = (self.variables.count(), self.nodes.len());
        let [left, right] = self.equality(condition, Unbound::Binds)?;
        self.warn_of_computed(start..self.nodes.len(), |it| it.binds);
        let first_new = |side: &Term| side.root().variables().find(|id| id.index() >= known);
        if let (Some(first), Some(second)) = (first_new(&left), first_new(&right)) {
            let (first, second) = (self.variables.name(first), self.variables.name(second));
            let message = format!(
                "both sides of this condition have a variable without a value (`{first}`, \
                 `{second}`); one side must be known, so that the other can be matched against it"
            );
            self.report(Diagnostic::error(
                Code::UnboundVariable,
                condition.range(),
                message,
            ));
        }
        Some(Condition { left, right })
    }

    fn communications_by_name(
        &mut self,
        atoms: [Option<ast::Application>; 3],
        range: TextRange,
    ) -> Option<Vec<Communication>> {
        let named = atoms.map(|atom| {
            let mention = Mention::heading(&atom?)?;
            Some((self.actions(&mention), mention))
        });
        let named: Vec<_> = named.into_iter().collect::<Option<_>>()?;
        let mut communications = Vec::new();
        for (position, (actions, _)) in named.iter().enumerate() {
            for action in actions {
                let mut counterpart = |(overloads, mention): &(super::names::Objects, Mention)| {
                    self.counterpart(action, mention, overloads)
                };
                let partners = [counterpart(&named[0])?, counterpart(&named[1])?];
                let result = Some(counterpart(&named[2])?);
                let span = self.span(range);
                if position == 0 {
                    communications.push(Communication::Direct {
                        partners,
                        result,
                        span,
                    });
                }
            }
        }
        Some(communications)
    }
}

/// `a(x) | b(x) = c(x) for x in S` needs no matching if `S` is a whole sort.
pub(crate) fn simplest_communication(
    variables: Variables,
    binders: Vec<Binder>,
    partners: [ActionTerm; 2],
    result: ActionTerm,
    span: Span,
) -> Communication {
    let is_argument = |binder: &Binder| {
        matches!(binder.domain, Domain::Sort(_))
            && result.arguments.contains(&Term::variable(binder.variable))
    };
    let is_direct = partners.iter().all(|it| it.arguments == result.arguments)
        && binders.len() == result.arguments.len()
        && binders.iter().all(is_argument);
    match is_direct {
        true => Communication::Direct {
            partners: partners.map(|partner| partner.action),
            result: Some(result.action),
            span,
        },
        false => Communication::Pattern {
            variables,
            binders,
            partners,
            result,
            span,
        },
    }
}
