//! Lists the members of a set, where its definition shows that it is finite.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_rewrite::{Extent, Rewriter, TermId};
use procalg_spec::{ActionId, Domain, Outcome};
use rustc_hash::FxBuildHasher;

use crate::conditions::{Membership, Values};
use crate::form::{Form, Part, Pattern};
use crate::membership::{Answer, SetSolver, all};
use crate::with_stack;

/// The most instances that are listed of one element or action.
const MAX_INSTANCES: usize = 100_000;
const MAX_OF_SORT: u64 = 1 << 20;

/// An action with its arguments, or with no action, one datum.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub action: Option<ActionId>,
    pub arguments: Values,
}

/// The members, each once and as they are written, or else what is known of their number. The
/// variable of an earlier binder changes slower.
pub type Listing = Result<Arc<[Member]>, Extent>;

type Members = IndexSet<Member, FxBuildHasher>;

impl SetSolver<'_> {
    /// The elements of a sort or of a set of data.
    pub fn elements(&mut self, domain: Domain) -> Outcome<Result<Vec<TermId>, Extent>> {
        let datum = |member: &Member| member.arguments[0];
        Ok((self.members(domain)?).map(|all| all.iter().map(datum).collect()))
    }

    pub fn members(&mut self, domain: Domain) -> Outcome<Listing> {
        let sort = match domain {
            Domain::Set(set) => return self.listing(&set.into()),
            Domain::Sort(sort) => sort,
        };
        let extent = self.rewriter.extent(sort)?;
        if matches!(extent, Extent::Finite(count) if count > MAX_OF_SORT) {
            return Ok(Err(Extent::Undecided));
        }
        let datum = |&value: &TermId| Member {
            action: None,
            arguments: Values::from_slice(&[value]),
        };
        let elements = self.rewriter.elements(sort)?.ok_or(extent);
        Ok(elements.map(|all| all.iter().map(datum).collect()))
    }

    fn listing(&mut self, part: &Part) -> Outcome<Listing> {
        if let Some(known) = part.as_whole().and_then(|it| self.sets.listings.get(&it)) {
            return Ok(known.clone());
        }
        let listing = with_stack(|| match part.form(self.spec, None) {
            Form::Sort(sort) => self.members(Domain::Sort(sort)),
            Form::Actions(all) => union(all.into_iter().map(|it| self.steps_of(it))),
            Form::Patterns(all) => union(all.iter().map(|it| self.instances(it))),
            Form::Any(parts) => union(parts.iter().map(|it| self.listing(it))),
            Form::All(parts) => self.common_members(&parts),
            Form::Unbound => Ok(Err(Extent::Undecided)),
        })?;
        self.sets
            .listings
            .extend(part.as_whole().map(|it| (it, listing.clone())));
        Ok(listing)
    }

    fn steps_of(&mut self, action: ActionId) -> Outcome<Listing> {
        let Some(parameters) = &self.spec.actions[action].parameters else {
            return Ok(Err(Extent::Infinite));
        };
        let step = |arguments| Member {
            action: Some(action),
            arguments,
        };
        let tuples = self.tuples(parameters.iter().copied().map(Domain::Sort))?;
        Ok(tuples.map(|all| all.into_iter().map(step).collect()))
    }

    fn instances(&mut self, pattern: &Pattern<'_>) -> Outcome<Listing> {
        let binders = pattern.binders();
        let tuples = match self.tuples(binders.iter().map(|it| it.domain))? {
            Ok(tuples) => tuples,
            Err(extent) if self.sets.are_free(pattern.terms) => return Ok(Err(extent)),
            // Rewriting may take infinitely many instances to a few normal forms.
            Err(_) => return Ok(Err(Extent::Undecided)),
        };
        let mut members = Members::default();
        let mut environment = vec![TermId::UNSET; pattern.variables.len()];
        for tuple in tuples {
            self.rewriter.control().check()?;
            for (binder, value) in binders.iter().zip(tuple) {
                environment[binder.variable.index()] = value;
            }
            let terms = pattern.terms.iter();
            let values = terms.map(|term| self.rewriter.evaluate_term(term, &environment));
            members.insert(Member {
                action: pattern.action,
                arguments: values.collect::<Outcome<_>>()?,
            });
        }
        Ok(Ok(members.into_iter().collect()))
    }

    /// The product of the domains, or else its extent.
    fn tuples(
        &mut self,
        domains: impl Iterator<Item = Domain>,
    ) -> Outcome<Result<Vec<Values>, Extent>> {
        let factors = domains.map(|it| self.elements(it));
        let factors = factors.collect::<Outcome<Vec<_>>>()?;
        if factors.iter().flatten().any(Vec::is_empty) {
            return Ok(Ok(Vec::new()));
        }
        let factors: Result<Vec<_>, _> = factors.into_iter().collect();
        Ok(factors.and_then(|factors| {
            let count = factors.iter().map(Vec::len).fold(1, usize::saturating_mul);
            match count <= MAX_INSTANCES {
                true => Ok(product(&factors)),
                false => Err(Extent::Undecided),
            }
        }))
    }

    /// Sifts the first of the required parts that can be listed.
    fn common_members(&mut self, parts: &[(Part, bool)]) -> Outcome<Listing> {
        let mut extents = Vec::new();
        for (rank, (part, _)) in parts.iter().enumerate().filter(|it| it.1.1) {
            match self.listing(part)? {
                Ok(members) => {
                    return self.sifted(&members, &[&parts[..rank], &parts[rank + 1..]].concat());
                }
                Err(extent) => extents.push(extent),
            }
        }
        // Taking finitely many away changes nothing to the extent.
        let excluded = parts.iter().filter(|it| !it.1);
        Ok(Err(match extents[..] {
            [extent] if union(excluded.map(|it| self.listing(&it.0)))?.is_ok() => extent,
            _ => Extent::Undecided,
        }))
    }

    fn sifted(&mut self, members: &[Member], parts: &[(Part, bool)]) -> Outcome<Listing> {
        let mut kept = Vec::new();
        for member in members {
            let answer = all(parts, |(part, is_member)| {
                self.holds(&Membership {
                    part: part.clone(),
                    action: member.action,
                    arguments: member.arguments.clone(),
                    is_member: *is_member,
                })
            })?;
            match answer {
                Answer::Yes => kept.push(member.clone()),
                Answer::No => {}
                _ => return Ok(Err(Extent::Undecided)),
            }
        }
        Ok(Ok(kept.into()))
    }
}

/// Fails if a binding of a formal function could make two elements one.
pub fn require_distinct(rewriter: &Rewriter, elements: &[TermId]) -> Outcome<()> {
    for &element in elements.iter().filter(|&&it| rewriter.has_formal(it)) {
        (elements.iter()).try_for_each(|&it| rewriter.require_comparable(element, it))?;
    }
    Ok(())
}

pub(crate) fn product(factors: &[Vec<TermId>]) -> Vec<Values> {
    factors.iter().fold(vec![Values::new()], |tuples, factor| {
        let longer = |tuple: &Values, value| tuple.iter().copied().chain([value]).collect();
        (tuples.iter())
            .flat_map(|tuple| factor.iter().map(move |&value| longer(tuple, value)))
            .collect()
    })
}

fn union(parts: impl Iterator<Item = Outcome<Listing>>) -> Outcome<Listing> {
    let mut whole = Ok(Members::default());
    for part in parts {
        match (&mut whole, part?) {
            (Ok(members), Ok(more)) => members.extend(more.iter().cloned()),
            (Err(Extent::Infinite), _) | (_, Ok(_)) => {}
            (_, Err(extent)) => whole = Err(extent),
        }
    }
    Ok(whole.map(|members| members.into_iter().collect()))
}
