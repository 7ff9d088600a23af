//! The formulas that one run can settle, such as `[true*.alarm]false` and `[true*]<true>true`.
//!
//! One player, the *seeker*, picks all steps and must stop some time. The other has a say only in
//! *tests*: the parts of the formula that look no further than the labels of one state.

use index_vec::IndexVec;
use indexmap::IndexMap;
use procalg_lts::{Goal, LabelId, Labels, Observer, Reaction, with_stack};
use procalg_spec::{Control, FailureKind, Formula, FormulaId, FormulaNode, Outcome, Warning};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::data::{Environment, Terms};
use super::equations::{Equation, Player};
use super::instances::{InstanceId, Instances};

/// A formula whose data gives it more instances than this, beyond its equations, is no observer.
const MAX_INSTANCES: usize = 10_000;

/// A mode is an instance. All are made beforehand, so their numbers depend on the formula alone.
pub struct Safety<'f> {
    pub(super) has_several_modes: bool,
    seeker: Player,
    instances: Instances<'f>,
    modes: IndexVec<InstanceId, Option<Mode>>,
    /// The action formulas, with the values of their variables.
    classes: IndexMap<(FormulaId, Terms), Environment, FxBuildHasher>,
}

#[derive(Clone)]
struct Mode {
    mover: Player,
    priority: u32,
    /// A step in the class leads to the instance.
    steps: Vec<(u64, InstanceId)>,
    instant: Vec<InstanceId>,
    is_test: Option<bool>,
}

impl<'f> Safety<'f> {
    /// `None` for a formula of another form, or whose data has no bound that is known beforehand.
    pub fn of(formula: &'f Formula, labels: &Labels, control: &Control) -> Outcome<Option<Self>> {
        let mut safety = Self {
            has_several_modes: false,
            seeker: Player::Refuter,
            instances: Instances::new(formula, labels, control)?,
            modes: IndexVec::new(),
            classes: IndexMap::default(),
        };
        safety.instances.lists_finite_sorts = true;
        match safety.add_modes() {
            Err(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
            Ok(true) => {}
            _ => return Ok(None),
        }
        safety
            .modes
            .indices()
            .for_each(|it| _ = safety.find_test(it));
        let seekers = [Player::Refuter, Player::Verifier];
        let seeker = seekers.into_iter().find(|&it| safety.can_seek(it));
        Ok(seeker.map(|seeker| Self { seeker, ..safety }))
    }

    /// The verdict if some run comes to a goal. Otherwise it is the opposite.
    pub fn holds_if_found(&self) -> bool {
        self.seeker == Player::Verifier
    }

    /// For when it was shown all labels.
    pub fn absent_labels(&self, labels: &Labels) -> Vec<Warning> {
        self.instances.matcher.absent_labels(true, labels)
    }

    /// Whether each instance that a play may come to has a mode.
    fn add_modes(&mut self) -> Outcome<bool> {
        let most = self.instances.equations.all.len() + MAX_INSTANCES;
        let mut pending = vec![self.instances.root];
        while let Some(instance) = pending.pop() {
            self.modes.resize(self.instances.all.len(), None);
            if instance.is_victory() || self.modes[instance].is_some() {
                continue;
            }
            let Some(mode) = self.mode(instance)?.filter(|_| self.modes.len() <= most) else {
                return Ok(false);
            };
            pending.extend(mode.steps.iter().map(|it| it.1).chain(mode.instant.clone()));
            self.modes[instance] = Some(mode);
        }
        Ok(true)
    }

    fn mode(&mut self, instance: InstanceId) -> Outcome<Option<Mode>> {
        let instances = &mut self.instances;
        if instances.failure(instance).is_some() {
            return Ok(None);
        }
        instances.expand(instance)?;
        let node = instances.nodes.get(instance);
        if node.generic.is_some() {
            return Ok(None);
        }
        let mut mode = Mode {
            mover: node.mover,
            priority: node.priority,
            steps: Vec::new(),
            instant: node.operands.instant.iter().map(|it| it.target).collect(),
            is_test: None,
        };
        for operand in node.operands.modal.clone() {
            let Equation::Modality(_, actions, next) = instances.equation(operand.target) else {
                return Ok(None);
            };
            let environment = instances.environment(operand.target);
            let next = instances.instance(next, &environment)?;
            let key = (actions, instances.matcher.values_for(actions, &environment));
            let class = self.classes.insert_full(key, environment).0;
            let node = &instances.matcher.data.formula.nodes[actions];
            if class >= u64::BITS as usize || matches!(node, FormulaNode::At { .. }) {
                return Ok(None);
            }
            if next != InstanceId::won_by(mode.mover.opponent()) {
                mode.steps.push((1 << class, next));
            }
        }
        Ok(Some(mode))
    }

    /// Every cycle passes a fixpoint, which is no test.
    fn find_test(&mut self, instance: InstanceId) -> bool {
        let Some(mode) = self.modes[instance].clone() else {
            return true;
        };
        let is_test = mode.is_test.unwrap_or_else(|| {
            mode.priority == 0
                && mode.steps.iter().all(|it| it.1.is_victory())
                && (mode.instant.iter()).all(|&it| with_stack(|| self.find_test(it)))
        });
        self.modes[instance] = Some(Mode {
            is_test: Some(is_test),
            ..mode
        });
        is_test
    }

    fn is_test(&self, instance: InstanceId) -> bool {
        self.modes[instance]
            .as_ref()
            .is_none_or(|it| it.is_test == Some(true))
    }

    fn can_seek(&self, seeker: Player) -> bool {
        self.modes.iter().flatten().all(|mode| {
            let others = mode.instant.iter().filter(|&&it| !self.is_test(it));
            let only_tests = others.count() <= 1 && mode.steps.iter().all(|it| it.1.is_victory());
            let must_stop = mode.priority == 0 || Player::favoured_by(mode.priority) != seeker;
            must_stop && (mode.mover == seeker || only_tests)
        })
    }

    /// Where the seeker wins by the tests among the operands of an instance. `None` if nowhere.
    fn goal(&self, instance: InstanceId, offered: u64) -> Option<Goal> {
        let Some(mode) = &self.modes[instance] else {
            return (instance == InstanceId::won_by(self.seeker)).then_some(Goal::Here);
        };
        let mut wins = mode
            .steps
            .iter()
            .filter(|it| it.1.is_victory() && it.0 & offered != 0);
        let tests = mode.instant.iter().filter(|&&it| self.is_test(it));
        let mut goals = tests.map(|&it| with_stack(|| self.goal(it, offered)));
        if mode.mover == self.seeker {
            return goals
                .flatten()
                .chain(wins.map(|it| Goal::After(it.0)))
                .min();
        }
        if wins.next().is_some() {
            return None;
        }
        goals.try_fold(Goal::Here, |all, goal| match (all, goal?) {
            // No one run shows two steps.
            (Goal::After(_), Goal::After(_)) => Some(Goal::Here),
            (one, other) => Some(one.max(other)),
        })
    }
}

impl Observer for Safety<'_> {
    fn first_mode(&self) -> u32 {
        // The root would count each state that a play returns to twice.
        let root = self.instances.root;
        match &self.modes[root] {
            Some(Mode { steps, instant, .. }) if steps.is_empty() && instant.len() == 1 => {
                instant[0].raw()
            }
            _ => root.raw(),
        }
    }

    fn classes_of(&mut self, label: LabelId, labels: &Labels) -> Outcome<u64> {
        let (matcher, mut classes) = (&mut self.instances.matcher, 0);
        let event = matcher.meet(label, labels)?;
        for (class, ((actions, _), environment)) in self.classes.iter_mut().enumerate() {
            classes |= u64::from(matcher.matches_event(*actions, environment, event)?) << class;
        }
        Ok(classes)
    }

    fn reaction(&mut self, mode: u32, offered: u64) -> Reaction {
        self.has_several_modes |= mode != self.first_mode();
        let (mut reaction, mut seen) = (Reaction::default(), FxHashSet::default());
        let mut pending = vec![InstanceId::from_raw(mode)];
        while let Some(instance) = pending.pop() {
            if !seen.insert(instance) {
                continue;
            }
            let goal = self.goal(instance, offered);
            let Some(mode) = &self.modes[instance] else {
                reaction.add_goal(goal);
                continue;
            };
            let mut others = mode
                .instant
                .iter()
                .filter(|&&it| !self.is_test(it))
                .peekable();
            if mode.mover == self.seeker || others.peek().is_none() {
                reaction.add_goal(goal);
            } else if goal.is_none() {
                continue;
            }
            pending.extend(others);
            for &(class, next) in mode.steps.iter().filter(|it| !it.1.is_victory()) {
                reaction.add_move(class, next.raw());
            }
        }
        reaction
    }
}
