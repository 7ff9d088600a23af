//! Equations with values for their free variables. What does not depend on a state is decided as an
//! instance is made: tests, the arguments of calls, and the junctions that those settle.

use index_vec::IndexVec;
use procalg_lts::{Labels, with_stack};
use procalg_rewrite::TermId;
use procalg_spec::{Control, Failure, Formula, Outcome};
use rustc_hash::FxHashMap;

use super::actions::ActionMatcher;
use super::data::{Environment, Terms, caught};
use super::equations::{Equation, EquationId, Equations, Player};
use super::growth::Growth;
use super::nodes::Nodes;
use super::quantifiers::Domain;

index_vec::define_index_type! {
    pub(super) struct InstanceId = u32;
}

pub(super) struct Instance {
    pub equation: EquationId,
    /// Those of the free variables of the equation.
    pub values: Terms,
    pub shape: Shape,
}

pub(super) enum Shape {
    /// As its equation says: a victory, a quantifier, a modality or a fixpoint.
    Plain,
    Junction(Player, [InstanceId; 2]),
    /// Who wins it is not known. That is an error if the answer depends on it.
    Open(Box<Failure>),
}

pub(super) struct Instances<'f> {
    pub equations: Equations<'f>,
    pub matcher: ActionMatcher<'f>,
    pub all: IndexVec<InstanceId, Instance>,
    pub root: InstanceId,
    pub nodes: Nodes,
    /// Those of quantifiers.
    pub domains: FxHashMap<InstanceId, Domain>,
    /// If so, no variable of a finite sort takes its values from labels.
    pub lists_finite_sorts: bool,
    pub growth: Growth,
    numbers: FxHashMap<(EquationId, Terms), InstanceId>,
}

impl InstanceId {
    pub(super) fn won_by(player: Player) -> Self {
        Self::from_raw(player.victory())
    }

    #[inline(always)]
    pub(super) fn is_victory(self) -> bool {
        self.raw() < 2
    }
}

impl<'f> Instances<'f> {
    pub(super) fn new(formula: &'f Formula, labels: &Labels, control: &Control) -> Outcome<Self> {
        let mut instances = Self {
            equations: Equations::new(formula),
            matcher: ActionMatcher::new(formula, labels, control)?,
            all: IndexVec::new(),
            root: InstanceId::new(2),
            nodes: Nodes::default(),
            domains: FxHashMap::default(),
            lists_finite_sorts: false,
            growth: Growth::default(),
            numbers: FxHashMap::default(),
        };
        for equation in [
            EquationId::new(0),
            EquationId::new(1),
            instances.equations.root,
        ] {
            instances.add(equation, Terms::new(), Shape::Plain);
        }
        Ok(instances)
    }

    pub(super) fn equation(&self, instance: InstanceId) -> Equation<'f> {
        self.equations.all[self.all[instance].equation]
    }

    pub(super) fn environment(&self, instance: InstanceId) -> Environment {
        let Instance {
            equation, values, ..
        } = &self.all[instance];
        let mut environment = self.matcher.data.environment();
        for (variable, &value) in self.equations.free[*equation].iter().zip(values) {
            environment[variable.index()] = value;
        }
        environment
    }

    /// The one who picks, where there is something to pick.
    pub(super) fn mover(&self, instance: InstanceId) -> Option<Player> {
        match (&self.all[instance].shape, self.equation(instance)) {
            (Shape::Junction(mover, _), _) => Some(*mover),
            (Shape::Plain, Equation::Quantifier(mover, ..) | Equation::Modality(mover, ..)) => {
                Some(mover)
            }
            _ => None,
        }
    }

    pub(super) fn has_parameters(&self, instance: InstanceId) -> bool {
        matches!(self.equation(instance), Equation::Fixpoint(_, [_, ..], _))
    }

    pub(super) fn failure(&self, instance: InstanceId) -> Option<&Failure> {
        match &self.all[instance].shape {
            Shape::Open(failure) => Some(failure),
            _ => None,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        /// Roughly what an instance takes, with its entries in the tables.
        const INSTANCE_BYTES: usize = 400;
        INSTANCE_BYTES * self.all.len() + self.nodes.bytes + self.matcher.bytes()
    }

    pub(super) fn instance(
        &mut self,
        id: EquationId,
        environment: &[TermId],
    ) -> Outcome<InstanceId> {
        if let Equation::Won(winner) = self.equations.all[id] {
            return Ok(InstanceId::won_by(winner));
        }
        let free = self.equations.free[id].iter();
        let key = (id, free.map(|it| environment[it.index()]).collect());
        if let Some(&known) = self.numbers.get(&key) {
            return Ok(known);
        }
        let instance = match caught(with_stack(|| self.make(id, &key.1, environment)))? {
            Ok(instance) => instance,
            Err(failure) => self.open(id, failure),
        };
        self.numbers.insert(key, instance);
        Ok(instance)
    }

    pub(super) fn open(&mut self, equation: EquationId, failure: Failure) -> InstanceId {
        self.add(equation, Terms::new(), Shape::Open(Box::new(failure)))
    }

    /// The junction of two instances, or the one that it comes to.
    pub(super) fn junction(
        &mut self,
        equation: EquationId,
        mover: Player,
        operands: [InstanceId; 2],
    ) -> InstanceId {
        let [won, lost] = [mover, mover.opponent()].map(InstanceId::won_by);
        match operands {
            _ if operands.contains(&won) => won,
            [one, other] | [other, one] if other == lost || other == one => one,
            _ => self.add(equation, Terms::new(), Shape::Junction(mover, operands)),
        }
    }

    fn make(
        &mut self,
        id: EquationId,
        values: &Terms,
        environment: &[TermId],
    ) -> Outcome<InstanceId> {
        match self.equations.all[id] {
            Equation::Test(player, guard, span) => {
                let holds = self.matcher.data.test(guard, span, environment)?;
                Ok(InstanceId::won_by(if holds {
                    player
                } else {
                    player.opponent()
                }))
            }
            Equation::Junction(mover, [left, right]) => {
                let left = self.instance(left, environment)?;
                if left == InstanceId::won_by(mover) {
                    return Ok(left);
                }
                let right = self.instance(right, environment)?;
                Ok(self.junction(id, mover, [left, right]))
            }
            call @ Equation::Call(.., fixpoint) => {
                let (mut inner, data) = (environment.to_vec(), &mut self.matcher.data);
                for (variable, term) in call.assignments() {
                    let value = data.evaluate(term, environment);
                    inner[variable.index()] = value.map_err(|it| data.at_variable(it, variable))?;
                }
                self.instance(fixpoint, &inner)
            }
            _ => {
                let instance = self.add(id, values.clone(), Shape::Plain);
                if self.has_parameters(instance) {
                    self.growth.note(values, &self.matcher.data.rewriter);
                }
                Ok(instance)
            }
        }
    }

    fn add(&mut self, equation: EquationId, values: Terms, shape: Shape) -> InstanceId {
        self.all.push(Instance {
            equation,
            values,
            shape,
        })
    }
}
