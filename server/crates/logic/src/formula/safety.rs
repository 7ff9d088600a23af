//! The formulas that one run can settle, such as `[true*.alarm]false` and `[true*]<true>true`.
//!
//! One player, the *seeker*, picks all steps and must stop some time. The other has a say only in
//! *tests*: the parts of the formula that look no further than the labels of one state.

use index_vec::IndexVec;
use procalg_lts::{Goal, LabelId, Labels, Numbering, Observer, Reaction, with_stack};
use procalg_spec::{FormulaId, Outcome};
use rustc_hash::FxHashSet;

use super::actions::Actions;
use super::equations::{Equation, EquationId, Equations, Player};

/// A mode is an equation.
pub(super) struct Safety<'a, 'f> {
    pub seeker: Player,
    pub has_several_modes: bool,
    equations: &'a Equations,
    actions: &'a mut Actions<'f>,
    /// The action formulas.
    classes: Numbering<FormulaId>,
    is_test: IndexVec<EquationId, bool>,
}

impl<'a, 'f> Safety<'a, 'f> {
    /// `None` for a formula of another form.
    pub(super) fn new(equations: &'a Equations, actions: &'a mut Actions<'f>) -> Option<Self> {
        let (mut is_test, mut classes) =
            (IndexVec::<EquationId, bool>::new(), Numbering::default());
        for equation in &equations.all {
            is_test.push(match *equation {
                Equation::Won(_) => true,
                Equation::Junction(_, operands) => {
                    operands.iter().all(|&it| is_test.get(it) == Some(&true))
                }
                Equation::Modality(_, node, next) => {
                    classes.insert(node);
                    matches!(equations.all[next], Equation::Won(_))
                }
                Equation::Fixpoint(..) => false,
            });
        }
        let can_seek = |&seeker: &Player| {
            let mut others = equations.all.iter_enumerated().filter(|it| !is_test[it.0]);
            others.all(|(_, equation)| match *equation {
                Equation::Junction(mover, operands) => {
                    mover == seeker || operands.iter().any(|&it| is_test[it])
                }
                Equation::Modality(mover, ..) => mover == seeker,
                Equation::Fixpoint(priority, _) => Player::favoured_by(priority) != seeker,
                Equation::Won(_) => true,
            })
        };
        let seeker = [Player::Refuter, Player::Verifier]
            .into_iter()
            .find(can_seek)?;
        (classes.len() <= u64::BITS as usize).then_some(Self {
            seeker,
            has_several_modes: false,
            equations,
            actions,
            classes,
            is_test,
        })
    }

    fn class(&self, node: FormulaId) -> u64 {
        self.classes.get_index_of(&node).map_or(0, |it| 1 << it)
    }

    /// `None` if the seeker loses the test.
    fn test(&self, test: EquationId, offered: u64) -> Option<Goal> {
        match self.equations.all[test] {
            Equation::Won(winner) => (winner == self.seeker).then_some(Goal::Here),
            Equation::Modality(mover, node, next) => {
                let (class, is_won) = (self.class(node), next == self.seeker.victory());
                match (offered & class != 0, mover == self.seeker) {
                    (true, true) => is_won.then_some(Goal::After(class)),
                    (true, false) => is_won.then_some(Goal::Here),
                    (false, is_own) => (!is_own).then_some(Goal::Here),
                }
            }
            Equation::Junction(mover, operands) => {
                match operands.map(|it| with_stack(|| self.test(it, offered))) {
                    goals if mover == self.seeker => goals.into_iter().flatten().min(),
                    // No one run shows two steps.
                    [Some(Goal::After(_)), Some(Goal::After(_))] => Some(Goal::Here),
                    [one, other] => Some(one?.max(other?)),
                }
            }
            Equation::Fixpoint(..) => unreachable!("a fixpoint is no test"),
        }
    }
}

impl Observer for Safety<'_, '_> {
    fn first_mode(&self) -> u32 {
        self.equations.root.raw()
    }

    fn classes_of(&mut self, label: LabelId, labels: &Labels) -> Outcome<u64> {
        self.actions.meet(label, labels)?;
        let matching = self
            .classes
            .iter()
            .filter(|&&it| self.actions.matcher(it)(label));
        Ok(matching.fold(0, |all, &it| all | self.class(it)))
    }

    fn reaction(&mut self, mode: u32, offered: u64) -> Reaction {
        self.has_several_modes |= mode != self.first_mode();
        let (mut reaction, mut seen) = (Reaction::default(), FxHashSet::default());
        let mut pending = vec![EquationId::from_raw(mode)];
        while let Some(id) = pending.pop() {
            match self.equations.all[id] {
                _ if !seen.insert(id) => {}
                _ if self.is_test[id] => reaction.add_goal(self.test(id, offered)),
                Equation::Modality(_, node, next) => {
                    reaction.add_move(self.class(node), next.raw())
                }
                Equation::Junction(mover, [one, other]) if mover != self.seeker => {
                    let [test, rest] = if self.is_test[one] {
                        [one, other]
                    } else {
                        [other, one]
                    };
                    pending.extend(self.test(test, offered).map(|_| rest));
                }
                ref equation => pending.extend(equation.operands()),
            }
        }
        reaction
    }
}
