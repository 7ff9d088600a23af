//! Lists the members of a set, where its definition shows that it is finite.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_spec::{
    ActionId, Binder, Domain, Element, Outcome, Set, SetExpression, SetId, Symbol, Term, VariableId,
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::constraints::Constraint;
use crate::narrowing::NARROWING_BUDGET;
use crate::rewriter::Rewriter;
use crate::sorts::Extent;
use crate::terms::TermId;

/// An action with its arguments, or with no action, one datum.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Member(Option<ActionId>, Vec<TermId>);

type Members = IndexSet<Member, FxBuildHasher>;

#[derive(Clone)]
pub(super) enum Contents {
    Listed(Members),
    Unlisted(Extent),
}

/// Recurses on the nesting of sets, which the front end keeps shallow and free of cycles.
pub(super) struct SetReader {
    pub(super) rewriter: Rewriter,
    known: FxHashMap<SetId, Contents>,
}

const MAX_MEMBERS: usize = 100_000;

impl SetReader {
    pub(super) fn new(rewriter: Rewriter) -> Self {
        Self {
            rewriter,
            known: FxHashMap::default(),
        }
    }

    pub(super) fn text(&self, Member(action, arguments): &Member) -> String {
        let arguments: Vec<_> = arguments
            .iter()
            .map(|&term| self.rewriter.text(term))
            .collect();
        match action.map(|action| self.rewriter.spec.action_name(action)) {
            None => arguments.concat(),
            Some(name) if arguments.is_empty() => name,
            Some(name) => format!("{name}({})", arguments.join(",")),
        }
    }

    pub(super) fn domain(&mut self, domain: Domain) -> Outcome<Contents> {
        let id = match domain {
            Domain::Set(id) => id,
            Domain::Sort(sort) => {
                return Ok(match self.rewriter.elements(sort)? {
                    Some(all) => {
                        Contents::Listed(all.iter().map(|&it| Member(None, vec![it])).collect())
                    }
                    None => Contents::Unlisted(self.rewriter.extent(sort)?),
                });
            }
        };
        if !self.known.contains_key(&id) {
            let spec = Arc::clone(&self.rewriter.spec);
            let contents = self.contents(&spec.sets[id], &spec.sets[id].expression)?;
            self.known.insert(id, contents);
        }
        Ok(self.known[&id].clone())
    }

    fn contents(&mut self, set: &Set, expression: &SetExpression) -> Outcome<Contents> {
        let spec = Arc::clone(&self.rewriter.spec);
        match expression {
            SetExpression::Domain(domain) => self.domain(*domain),
            SetExpression::Unbound => Ok(Contents::Unlisted(Extent::Undecided)),
            SetExpression::AllActions => union(spec.actions.indices().map(|id| self.action(id))),
            SetExpression::Actions(actions) => union(actions.iter().map(|&id| self.action(id))),
            SetExpression::Enumeration { elements, binders } => union(
                elements
                    .iter()
                    .map(|element| self.instances(set, element, binders)),
            ),
            SetExpression::Union(operands) => {
                union(operands.iter().map(|it| self.contents(set, it)))
            }
            SetExpression::Intersection(operands) => {
                for operand in operands {
                    if let Contents::Listed(members) = self.contents(set, operand)? {
                        return self.filtered(members, set, expression);
                    }
                }
                Ok(Contents::Unlisted(Extent::Undecided))
            }
            SetExpression::Difference(operands) => {
                let mut operands = operands.iter();
                let first = union(operands.next().map(|it| self.contents(set, it)).into_iter())?;
                match (first, union(operands.map(|it| self.contents(set, it)))?) {
                    (Contents::Listed(members), _) => self.filtered(members, set, expression),
                    (unlisted, Contents::Listed(_)) => Ok(unlisted),
                    _ => Ok(Contents::Unlisted(Extent::Undecided)),
                }
            }
        }
    }

    fn action(&mut self, action: ActionId) -> Outcome<Contents> {
        let Some(parameters) = self.rewriter.spec.actions[action].parameters.clone() else {
            return Ok(Contents::Unlisted(Extent::Infinite));
        };
        Ok(
            match self.tuples(parameters.into_iter().map(Domain::Sort))? {
                Ok(tuples) => Contents::Listed(
                    tuples
                        .into_iter()
                        .map(|it| Member(Some(action), it))
                        .collect(),
                ),
                Err(extent) => Contents::Unlisted(extent),
            },
        )
    }

    fn instances(&mut self, set: &Set, element: &Element, binders: &[Binder]) -> Outcome<Contents> {
        let (action, terms) = parts(element);
        let binders = used_binders(terms, binders);
        let tuples = match self.tuples(binders.iter().map(|binder| binder.domain))? {
            Ok(tuples) => tuples,
            // Rewriting may take infinitely many instances to a few normal forms.
            Err(_) if !terms.iter().all(|term| self.is_injective(term)) => {
                return Ok(Contents::Unlisted(Extent::Undecided));
            }
            Err(extent) => return Ok(Contents::Unlisted(extent)),
        };
        let mut members = Members::default();
        let mut environment = vec![TermId::UNSET; set.variables.len()];
        for tuple in tuples {
            for (binder, value) in binders.iter().zip(tuple) {
                environment[binder.variable.index()] = value;
            }
            let values = terms
                .iter()
                .map(|term| self.rewriter.evaluate_term(term, &environment));
            members.insert(Member(action, values.collect::<Outcome<_>>()?));
        }
        Ok(Contents::Listed(members))
    }

    /// The product of the domains, or else its extent.
    fn tuples(
        &mut self,
        domains: impl Iterator<Item = Domain>,
    ) -> Outcome<Result<Vec<Vec<TermId>>, Extent>> {
        let mut tuples = Ok(vec![Vec::new()]);
        for domain in domains {
            tuples = match (tuples, self.domain(domain)?) {
                (_, Contents::Listed(members)) if members.is_empty() => return Ok(Ok(Vec::new())),
                (Err(extent), _) | (_, Contents::Unlisted(extent)) => Err(extent),
                (Ok(tuples), Contents::Listed(members))
                    if tuples.len() * members.len() > MAX_MEMBERS =>
                {
                    Err(Extent::Undecided)
                }
                (Ok(tuples), Contents::Listed(members)) => {
                    let extended = |tuple: &Vec<_>| {
                        members
                            .iter()
                            .map(|member| [&tuple[..], &member.1].concat())
                            .collect::<Vec<_>>()
                    };
                    Ok(tuples.iter().flat_map(extended).collect())
                }
            };
        }
        Ok(tuples)
    }

    fn is_injective(&self, term: &Term) -> bool {
        term.root().is_closed()
            || term.root().postfix().iter().all(|node| match node.symbol {
                Symbol::Function(function) => self.rewriter.rules.only_permute(function),
                Symbol::Builtin(_) => false,
                _ => true,
            })
    }

    fn filtered(
        &mut self,
        members: Members,
        set: &Set,
        expression: &SetExpression,
    ) -> Outcome<Contents> {
        let mut kept = Members::default();
        for member in members {
            match self.contains(set, expression, &member)? {
                Some(true) => _ = kept.insert(member),
                Some(false) => {}
                None => return Ok(Contents::Unlisted(Extent::Undecided)),
            }
        }
        Ok(Contents::Listed(kept))
    }

    /// `None` if it cannot be told.
    fn contains(
        &mut self,
        set: &Set,
        expression: &SetExpression,
        member: &Member,
    ) -> Outcome<Option<bool>> {
        self.rewriter.control.check()?;
        let mut each = |operands: &[SetExpression]| -> Outcome<Option<Vec<bool>>> {
            operands
                .iter()
                .map(|operand| self.contains(set, operand, member))
                .collect()
        };
        Ok(match expression {
            SetExpression::Unbound => None,
            SetExpression::AllActions => Some(true),
            SetExpression::Actions(actions) => member.0.map(|action| actions.contains(&action)),
            SetExpression::Union(operands) => each(operands)?.map(|each| each.contains(&true)),
            SetExpression::Intersection(operands) => {
                each(operands)?.map(|each| !each.contains(&false))
            }
            SetExpression::Difference(operands) => each(operands)?
                .map(|each| each.first() == Some(&true) && !each[1..].contains(&true)),
            SetExpression::Domain(domain) => self.domain_contains(*domain, member)?,
            SetExpression::Enumeration { elements, binders } => {
                let each = elements
                    .iter()
                    .map(|element| self.is_instance(set, element, binders, member));
                each.collect::<Outcome<Option<Vec<_>>>>()?
                    .map(|each| each.contains(&true))
            }
        })
    }

    fn domain_contains(&mut self, domain: Domain, member: &Member) -> Outcome<Option<bool>> {
        let spec = Arc::clone(&self.rewriter.spec);
        match domain {
            Domain::Sort(_) => Ok(Some(true)),
            Domain::Set(id) => self.contains(&spec.sets[id], &spec.sets[id].expression, member),
        }
    }

    fn is_instance(
        &mut self,
        set: &Set,
        element: &Element,
        binders: &[Binder],
        member: &Member,
    ) -> Outcome<Option<bool>> {
        let (action, terms) = parts(element);
        if action != member.0 {
            return Ok(Some(false));
        }
        let variables = set.variables.iter_enumerated();
        let unknowns = variables.map(|(id, it)| self.rewriter.unknown(&it.name, it.sort, id.raw()));
        let unknowns: Vec<_> = unknowns.collect();
        let mut constraints = Vec::new();
        for (term, &value) in terms.iter().zip(&member.1) {
            constraints.push(Constraint::Equal(
                self.rewriter.evaluate_term(term, &unknowns)?,
                value,
            ));
        }
        let mut verdict = Some(false);
        for solution in self.rewriter.solve(&constraints, NARROWING_BUDGET)? {
            let mut fits = solution.residual.is_empty().then_some(true);
            for binder in used_binders(terms, binders) {
                let value = self
                    .rewriter
                    .substitute(unknowns[binder.variable.index()], &solution.bindings)?;
                let is_decidable =
                    self.rewriter.is_closed(value) || matches!(binder.domain, Domain::Sort(_));
                let is_in = self.domain_contains(binder.domain, &Member(None, vec![value]))?;
                fits = fits
                    .zip(is_in.filter(|_| is_decidable))
                    .map(|(fits, is_in)| fits && is_in);
            }
            match fits {
                Some(true) => return Ok(fits),
                Some(false) => {}
                None => verdict = None,
            }
        }
        Ok(verdict)
    }
}

fn union(parts: impl Iterator<Item = Outcome<Contents>>) -> Outcome<Contents> {
    let mut whole = Contents::Listed(Members::default());
    for part in parts {
        match (&mut whole, part?) {
            (Contents::Listed(members), Contents::Listed(more)) => members.extend(more),
            (Contents::Unlisted(Extent::Infinite), _) | (_, Contents::Listed(_)) => {}
            (_, unlisted) => whole = unlisted,
        }
    }
    Ok(whole)
}

fn parts(element: &Element) -> (Option<ActionId>, &[Term]) {
    match element {
        Element::Data(term) => (None, std::slice::from_ref(term)),
        Element::Action(action) => (Some(action.action), &action.arguments),
    }
}

fn used_binders(terms: &[Term], binders: &[Binder]) -> Vec<Binder> {
    let variables: Vec<VariableId> = terms
        .iter()
        .flat_map(|term| term.root().variables())
        .collect();
    binders
        .iter()
        .filter(|binder| variables.contains(&binder.variable))
        .copied()
        .collect()
}
