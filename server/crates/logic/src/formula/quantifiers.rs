//! Which values of a quantified variable must be tried.

use std::sync::Arc;

use procalg_lts::{Numbering, with_stack};
use procalg_rewrite::{Constraint, TermId};
use procalg_spec::{FormulaId, Outcome, VariableId};
use rustc_hash::FxHashMap;

use super::data::{Environment, caught};
use super::equations::{Equation, EquationId, Player};
use super::instances::{InstanceId, Instances};

/// A sort with no more elements is listed without a look at the tests.
const SMALL_SORT: usize = 64;
/// The most cases into which the tests on a variable are taken apart.
const MAX_CASES: usize = 64;
/// That of narrowing, for one case.
const BUDGET: usize = 1024;

#[derive(Clone)]
pub(super) enum Domain {
    /// The picker loses unless one of these action formulas matches a step or a call of the state,
    /// which then gives the value.
    Matched(Arc<[FormulaId]>),
    /// The picker loses with any other value.
    Listed(Arc<[TermId]>),
    /// A generic value and its exceptions.
    Generic,
}

/// The picker can win only if all constraints of some case hold.
type Cases = Vec<Vec<Constraint>>;

impl Instances<'_> {
    /// For the instance of a quantifier.
    pub(super) fn domain(&mut self, instance: InstanceId) -> Outcome<Domain> {
        if let Some(known) = self.domains.get(&instance) {
            return Ok(known.clone());
        }
        let domain = self.find_domain(instance)?;
        self.domains.insert(instance, domain.clone());
        Ok(domain)
    }

    fn find_domain(&mut self, instance: InstanceId) -> Outcome<Domain> {
        let Equation::Quantifier(picker, variable, body) = self.equation(instance) else {
            unreachable!("only a quantifier has a domain");
        };
        if !self.lists_finite_sorts
            && let Some(guards) = self.guards(body, picker, variable, &mut FxHashMap::default())
        {
            return Ok(Domain::Matched(guards.into()));
        }
        let elements = |this: &mut Self, most| {
            Outcome::Ok(caught(this.matcher.data.elements(variable, most))?.unwrap_or_default())
        };
        let mut values = elements(self, SMALL_SORT)?;
        if values.is_none() {
            values = caught(self.bounded_values(instance))?.unwrap_or_default();
        }
        if values.is_none() {
            values = elements(self, usize::MAX)?;
        }
        Ok(values.map_or(Domain::Generic, Domain::Listed))
    }

    /// Action formulas that bind the variable, one of which must match in the state at hand if the
    /// picker is to win.
    fn guards(
        &mut self,
        id: EquationId,
        picker: Player,
        variable: VariableId,
        known: &mut FxHashMap<EquationId, Option<Vec<FormulaId>>>,
    ) -> Option<Vec<FormulaId>> {
        if let Some(guards) = known.get(&id) {
            return guards.clone();
        }
        known.insert(id, None);
        let guards = with_stack(|| match self.equations.all[id] {
            Equation::Won(winner) => (winner != picker).then(Vec::new),
            _ if !self.equations.free[id].contains(&variable) => None,
            Equation::Junction(mover, [left, right]) if mover == picker => {
                let mut guards = self.guards(left, picker, variable, known)?;
                guards.extend(self.guards(right, picker, variable, known)?);
                guards.sort_unstable();
                guards.dedup();
                Some(guards)
            }
            Equation::Modality(mover, actions, _) => {
                let places = self.matcher.places(actions, variable, true);
                places.filter(|_| mover == picker).map(|_| vec![actions])
            }
            other => {
                (other.operands().iter()).find_map(|&it| self.guards(it, picker, variable, known))
            }
        });
        known.insert(id, guards.clone());
        guards
    }

    /// The values that the tests right inside a quantifier leave to the picker, if they can be listed.
    fn bounded_values(&mut self, instance: InstanceId) -> Outcome<Option<Arc<[TermId]>>> {
        let Equation::Quantifier(picker, variable, _) = self.equation(instance) else {
            return Ok(None);
        };
        let mut environment = self.environment(instance);
        let cases = self.cases(self.all[instance].equation, picker, &mut environment)?;
        let (unknown, data) = (environment[variable.index()], &mut self.matcher.data);
        let mut values = Numbering::default();
        for case in cases {
            for solution in data.rewriter.solve(&case, BUDGET)? {
                match solution.bindings.iter().find(|it| it.0 == unknown) {
                    Some(&(_, value)) if data.rewriter.is_closed(value) => values.insert(value),
                    _ => return Ok(None),
                };
            }
        }
        let mut values = Vec::from_iter(values);
        values.sort_by(|&left, &right| data.rewriter.compare(left, right));
        Ok(Some(values.into()))
    }

    fn cases(
        &mut self,
        id: EquationId,
        picker: Player,
        environment: &mut Environment,
    ) -> Outcome<Cases> {
        let (always, data) = (vec![Vec::new()], &mut self.matcher.data);
        Ok(match self.equations.all[id] {
            Equation::Won(winner) if winner != picker => Vec::new(),
            Equation::Test(player, guard, _) => match caught(data.claims(guard, environment))? {
                Ok(claims) => vec![vec![claims[usize::from(player != picker)]]],
                Err(_) => always,
            },
            Equation::Quantifier(mover, variable, body) if mover == picker => {
                let declared = &data.formula.variables[variable];
                environment[variable.index()] = data.rewriter.fresh(&declared.name, declared.sort);
                with_stack(|| self.cases(body, picker, environment))?
            }
            Equation::Junction(mover, [left, right]) => {
                let left = with_stack(|| self.cases(left, picker, environment))?;
                let right = with_stack(|| self.cases(right, picker, environment))?;
                let cases: Cases = match mover == picker {
                    true => [left, right].concat(),
                    false if left.len() * right.len() > MAX_CASES => left,
                    false => (left.iter())
                        .flat_map(|one| right.iter().map(move |other| [&one[..], other].concat()))
                        .collect(),
                };
                match cases.len() > MAX_CASES || cases.iter().any(Vec::is_empty) {
                    true => always,
                    false => cases,
                }
            }
            _ => always,
        })
    }
}
