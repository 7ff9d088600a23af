//! Sets of data and of atoms.

use std::sync::Arc;

use procalg_spec::{
    Declaration, Domain, Element, Set, SetExpression, SetId, SetKind, Variables, Visibility,
};
use procalg_syntax::ast::{self, AstNode, SetOperator};

use super::names::Mention;
use super::{Checker, Unbound, is_faulty};
use crate::object::Object;
use crate::{SymbolKind, mixed_priority};

const IN_SET: Unbound = Unbound::Refused("here: add it after the bar, as in `{ a(x) | x in S }`");

/// The sort of a set's elements, or `None` if they are atoms.
type Members<'a> = Option<&'a Arc<Object>>;

impl Checker<'_> {
    /// The value of a set that is declared.
    pub fn set_definition(
        &mut self,
        set: &Arc<Object>,
        value: &ast::SetExpression,
    ) -> Option<(SetId, Variables, SetExpression)> {
        let is_broken = value
            .syntax()
            .parent()
            .is_some_and(|entry| is_faulty(&entry));
        self.entry(is_broken, |this| {
            let id = this.id(set);
            let expression = this.set(value, set.result.as_ref());
            this.list_elements(id);
            Some((id, this.take_variables(), expression?))
        })
    }

    /// The set of `encaps`, `hide` or `prio`.
    pub(super) fn atom_set(&mut self, set: Option<ast::SetExpression>) -> Option<SetId> {
        let set = set?;
        let (variables, expression) = self.apart(|this| this.set(&set, None));
        let id = expression.map(|expression| match expression {
            SetExpression::Domain(Domain::Set(named)) => named,
            expression => self.tables.add_set(Set {
                declaration: Declaration {
                    name: "{…}".into(),
                    module: self.setting.module,
                    visibility: Visibility::Generated,
                    span: self.span(set.range()),
                },
                kind: SetKind::Actions,
                variables,
                expression,
            }),
        });
        match id {
            Some(id) => self.list_elements(id),
            None => self.elements.clear(),
        }
        id
    }

    fn list_elements(&mut self, set: SetId) {
        let elements = self.elements.drain(..);
        self.listed
            .extend(elements.map(|(atom, range)| (set, atom, range)));
    }

    fn set(&mut self, set: &ast::SetExpression, members: Members) -> Option<SetExpression> {
        match set {
            ast::SetExpression::Paren(paren) => self.set(&paren.set()?, members),
            ast::SetExpression::Name(name) => self.named_set(&Mention::heading(name)?, members),
            ast::SetExpression::Enumeration(set) if self.is_mcrl() => Some(self.action_names(set)),
            ast::SetExpression::Enumeration(set) => self.enumeration(set, members),
            ast::SetExpression::AllAtoms(all) => {
                if members.is_some() {
                    let message = format!("{} must stand here, not `atoms`", describe(members));
                    self.mismatch(all.range(), message);
                }
                Some(SetExpression::AllActions)
            }
            ast::SetExpression::Chain(chain) => {
                let written = mixed_priority::text_of(chain.syntax());
                if let Some(warning) = mixed_priority::in_set(chain, &written) {
                    self.report(warning);
                }
                let operands: Vec<_> = chain.operands().map(|it| self.set(&it, members)).collect();
                let operands = operands.into_iter().collect::<Option<_>>()?;
                Some(match chain.operator() {
                    SetOperator::Union => SetExpression::Union(operands),
                    SetOperator::Intersection => SetExpression::Intersection(operands),
                    SetOperator::Difference => SetExpression::Difference(operands),
                })
            }
            ast::SetExpression::Missing(_) => None,
        }
    }

    fn named_set(&mut self, mention: &Mention, members: Members) -> Option<SetExpression> {
        let kinds: &[_] = match members {
            Some(_) => &[SymbolKind::Sort, SymbolKind::Set],
            None => &[SymbolKind::Set],
        };
        let object = self.single(mention, kinds)?;
        let (found, domain) = match object.kind {
            SymbolKind::Sort => (Some(&object), Domain::Sort(self.id(&object))),
            _ => (object.result.as_ref(), Domain::Set(self.id(&object))),
        };
        let agrees = match (members, found) {
            (Some(wanted), Some(found)) => wanted.agrees_with(found),
            (Some(sort), None) | (None, Some(sort)) => sort.is_unknown(),
            (None, None) => true,
        };
        if !agrees {
            let (name, found, wanted) = (&mention.name, describe(found), describe(members));
            let message = format!("`{name}` is {found}, but {wanted} must stand here");
            self.mismatch(mention.range, message);
        }
        Some(SetExpression::Domain(domain))
    }

    fn action_names(&mut self, set: &ast::SetEnumeration) -> SetExpression {
        let mut actions = indexmap::IndexSet::new();
        for element in set.elements() {
            let ast::Term::Application(name) = element else {
                continue;
            };
            for action in Mention::heading(&name)
                .map(|it| self.actions(&it))
                .unwrap_or_default()
            {
                let id = self.id(&action);
                self.elements.push((id, name.range()));
                actions.insert(id);
            }
        }
        SetExpression::Actions(actions.into_iter().collect())
    }

    fn enumeration(
        &mut self,
        set: &ast::SetEnumeration,
        members: Members,
    ) -> Option<SetExpression> {
        self.with_binders(set.binders(), set.range(), |this, binders| {
            let elements: Vec<_> = set.elements().map(|it| this.element(it, members)).collect();
            let elements = elements.into_iter().collect::<Option<_>>()?;
            Some(SetExpression::Enumeration { elements, binders })
        })
    }

    fn element(&mut self, element: ast::Term, members: Members) -> Option<Element> {
        match (members, element) {
            (Some(sort), _) if sort.is_unknown() && sort.name == "?" => None,
            (Some(sort), term) => {
                let term = self.read(Some(term), IN_SET);
                self.settle_as(term, sort, "an element of this set")
                    .map(Element::Data)
            }
            (None, ast::Term::Application(atom)) => {
                let action = self.action(&atom, IN_SET)?;
                self.elements.push((action.action, atom.range()));
                Some(Element::Action(action))
            }
            (None, term) => {
                self.mismatch(
                    term.range(),
                    "an element of this set must be an atom".into(),
                );
                None
            }
        }
    }
}

fn describe(members: Members) -> String {
    match members {
        Some(sort) => format!("a set of `{}`", sort.name),
        None => "a set of atoms".to_owned(),
    }
}
