//! Head normal forms: a choice of summands `a` or `a . x`, perhaps under sums and guards.

use std::collections::hash_map::Entry;

use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};

use super::deadlocks::without_deadlock;
use crate::expression::{Expression, Operator, Scope};
use crate::kernel::Theorem;
use crate::refusal::{attempted, not_applicable};
use crate::theory::{MAX_SIZE, Theory, too_large};

/// The most definitions that are unfolded inside each other on the way to one head.
const MAX_UNFOLDINGS: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sums {
    /// A sum stays a sum, unless a side condition then depends on its variable.
    Kept,
    /// A sum over a finite sort or set becomes a choice.
    Listed,
}

pub fn head_tail(theory: &mut Theory, theorem: Theorem, sums: Sums) -> Outcome<Theorem> {
    let expand = |theory: &mut Theory, sums| {
        let mut expansion = Expansion {
            theory,
            sums,
            unfolding: Vec::new(),
        };
        expansion.normal_form(theorem.clone())
    };
    let expanded = match expand(theory, sums) {
        Err(failure) if failure.code == Code::Undecided && sums == Sums::Kept => {
            expand(theory, Sums::Listed)?
        }
        outcome => outcome?,
    };
    let expanded = expanded.by(theory, "DATA")?;
    without_repeats(theory, expanded)
}

fn without_repeats(theory: &mut Theory, expanded: Theorem) -> Outcome<Theorem> {
    let (mut summands, mut seen) = (Vec::new(), FxHashSet::default());
    for summand in expanded.right().summands() {
        if seen.insert(theory.canonical(expanded.scope(), summand)?) {
            summands.push(summand.clone());
        }
    }
    expanded.then_rearranged(theory, &Expression::choice(summands))
}

/// Head normal forms to `depth` actions. A tail that repeats one above it is left as it is.
pub fn recursive_head_tail(
    theory: &mut Theory,
    theorem: Theorem,
    depth: usize,
) -> Outcome<Theorem> {
    let mut tree = Tree {
        theory,
        size: theorem.right().size(),
        above: Vec::new(),
        normal_forms: FxHashMap::default(),
    };
    tree.expand(theorem, depth)
}

struct Tree<'a> {
    theory: &'a mut Theory,
    /// Of the whole expression so far, so that one that outgrows the limit is refused early.
    size: usize,
    above: Vec<Expression>,
    normal_forms: FxHashMap<(Scope, Expression), Theorem>,
}

impl Tree<'_> {
    fn expand(&mut self, theorem: Theorem, depth: usize) -> Outcome<Theorem> {
        let form = self.theory.canonical(theorem.scope(), theorem.right())?;
        if depth == 0 || self.above.contains(&form) {
            return Ok(theorem);
        }
        let key = (theorem.scope().clone(), theorem.right().clone());
        let expansion = match self.normal_forms.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(head_tail(self.theory, theorem.restart(), Sums::Kept)?)
            }
        };
        self.size = self.size + expansion.right().size() - expansion.left().size();
        if self.size > MAX_SIZE {
            return Err(too_large());
        }
        let theorem = theorem.then(expansion.clone())?;
        self.above.push(form);
        let theorem = in_each_tail(theorem, &mut |tail| self.expand(tail, depth - 1));
        self.above.pop();
        theorem
    }
}

fn in_each_tail(
    theorem: Theorem,
    tactic: &mut dyn FnMut(Theorem) -> Outcome<Theorem>,
) -> Outcome<Theorem> {
    match theorem.right().operator() {
        Operator::Sequence => theorem.at(&[1], tactic),
        _ => theorem.in_each_operand(|summand| in_each_tail(summand, tactic)),
    }
}

struct Expansion<'a> {
    theory: &'a mut Theory,
    sums: Sums,
    /// The calls whose definitions are being expanded, outermost first.
    unfolding: Vec<Expression>,
}

impl Expansion<'_> {
    fn normal_form(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        let expanded = self.expand(theorem)?;
        self.simplify(expanded)
    }

    fn expand(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        let shortcuts: &[&str] = match theorem.right().operator() {
            Operator::Deadlock | Operator::Silent | Operator::Action(_) => return Ok(theorem),
            Operator::Call(..) => return self.unfold(theorem),
            Operator::Merge => return self.expand_merge(theorem),
            Operator::CommunicationMerge => {
                let theorem = theorem.in_each_operand(|operand| self.normal_form(operand))?;
                return self.distribute(theorem);
            }
            Operator::Guarded(_) | Operator::Conditional(_) => &["GRD_TRUE", "GRD_FALSE"],
            Operator::Sum(_) if self.sums == Sums::Listed => &["SUM_LIST"],
            Operator::Sum(_) | Operator::Choice => &[],
            _ => {
                let theorem = theorem.at(&[0], |operand| self.normal_form(operand))?;
                return self.distribute(theorem);
            }
        };
        match theorem.by_any(self.theory, shortcuts)? {
            Some(simpler) => self.expand(simpler),
            None => theorem.in_each_operand(|operand| self.expand(operand)),
        }
    }

    fn unfold(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        let call = self.theory.canonical(theorem.scope(), theorem.right())?;
        let text = |theory: &Theory| theory.quoted(theorem.scope(), &call);
        if self.unfolding.contains(&call) {
            let call = text(self.theory);
            return not_applicable(format!("{call} reaches itself with no action between"));
        }
        if self.unfolding.len() >= MAX_UNFOLDINGS {
            let call = text(self.theory);
            let message = format!(
                "{MAX_UNFOLDINGS} definitions were unfolded, up to {call}, and no action was \
                 found; apply UNFOLD by hand"
            );
            return Err(Failure::new(Code::ProofLimit, message));
        }
        self.unfolding.push(call);
        let unfolded = theorem.by(self.theory, "UNFOLD")?;
        let expanded = self.expand(unfolded)?;
        self.unfolding.pop();
        Ok(expanded)
    }

    /// The expansion theorem. A component that does not move stays as it is written.
    fn expand_merge(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        let [left, right] = [0, 1]
            .map(|index| Theorem::reflexive(theorem.scope(), &theorem.right().operands()[index]));
        let (left, right) = (self.component(left)?, self.component(right)?);
        let theorem = theorem.by(self.theory, "MRG_LMRG")?;
        let theorem = theorem.at(&[0, 0], |part| {
            self.distribute(part.then_in(0, left.clone())?)
        })?;
        let theorem = theorem.at(&[0, 1], |part| {
            self.distribute(part.then_in(0, right.clone())?)
        })?;
        theorem.at(&[1], |part| {
            self.distribute(part.then_in(0, left)?.then_in(1, right)?)
        })
    }

    /// Equal components have equal steps, which need be taken through the merges above only once.
    fn component(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        let components = theorem.right().flattened(&Operator::Merge);
        let has_twins = FxHashSet::from_iter(&components).len() < components.len();
        let expanded = self.normal_form(theorem)?;
        match has_twins {
            true => without_repeats(self.theory, expanded),
            false => Ok(expanded),
        }
    }

    /// Takes the top operator to the summands of its first operand, which is in head normal form.
    fn distribute(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        let expression = theorem.right();
        let is_communication = *expression.operator() == Operator::CommunicationMerge;
        let first = &expression.operands()[0];
        if first.head_and_tail().is_none() {
            if is_communication && first.is_deadlock() {
                return theorem
                    .by(self.theory, "CMM_COMM")?
                    .by(self.theory, "DLK_CMM");
            }
            let name = distribution(expression.operator(), first.operator());
            let theorem = theorem.by(self.theory, name)?;
            let theorem = theorem.in_each_operand(|operand| self.distribute(operand))?;
            return without_deadlock(self.theory, theorem);
        }
        if is_communication {
            return self.communicate(theorem);
        }
        match (expression.operator(), first.is_atom()) {
            (Operator::Sequence, true) => Ok(theorem),
            (Operator::Sequence, false) => theorem.by(self.theory, "SEQ_ASSOC"),
            (Operator::LeftMerge, true) => theorem.by(self.theory, "LMRG_SEQ"),
            (Operator::LeftMerge, false) => theorem.by(self.theory, "LMRG_SEQMRG"),
            (_, true) => self.rename_atom(theorem),
            (operator, false) => {
                let name = distribution(operator, &Operator::Sequence);
                let theorem = theorem.by(self.theory, name)?;
                let theorem = theorem.at(&[0], |head| self.rename_atom(head))?;
                without_deadlock(self.theory, theorem)
            }
        }
    }

    /// Applies an encapsulation, hiding or renaming to one atom.
    fn rename_atom(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        let [outside, inside] = match theorem.right().operator() {
            Operator::Encapsulate(_) => ["ENC_ATM", "ENC_DLKATM"],
            Operator::Hide(_) => ["HID_ATM", "HID_DLKATM"],
            _ => return theorem.by(self.theory, "REN_ATM"),
        };
        match theorem.by_any(self.theory, &[inside])? {
            Some(renamed) => Ok(renamed),
            None => theorem.by(self.theory, outside),
        }
    }

    /// A communication merge whose left operand is one head, with or without a tail.
    fn communicate(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        let [left, right] = [0, 1].map(|index| theorem.right().operands()[index].clone());
        let theorem = match (left.is_atom(), right.head_and_tail()) {
            (_, None) if right.is_deadlock() => return theorem.by(self.theory, "DLK_CMM"),
            (_, None) => {
                let name = distribution(&Operator::CommunicationMerge, right.operator());
                let theorem = theorem.by(self.theory, "CMM_COMM")?.by(self.theory, name)?;
                let theorem = theorem.in_each_operand(|operand| {
                    let in_order = operand.by(self.theory, "CMM_COMM")?;
                    self.communicate(in_order)
                })?;
                return without_deadlock(self.theory, theorem);
            }
            (true, Some((_, None))) => return self.communicate_atoms(theorem),
            (true, Some(_)) => theorem
                .by(self.theory, "CMM_COMM")?
                .by(self.theory, "CMM_SEQ")?,
            (false, Some((_, None))) => theorem.by(self.theory, "CMM_SEQ")?,
            (false, Some(_)) => theorem.by(self.theory, "CMM_SEQMRG")?,
        };
        let theorem = theorem.at(&[0], |heads| self.communicate_atoms(heads))?;
        self.distribute(theorem)
    }

    fn communicate_atoms(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        match attempted(theorem.clone().by(self.theory, "CMM_UNDEF"))? {
            Some(nothing) => Ok(nothing),
            None => theorem.by(self.theory, "CMM_DEF"),
        }
    }

    /// Gives each summand its own sums and guards, and removes those that can be removed.
    fn simplify(&mut self, theorem: Theorem) -> Outcome<Theorem> {
        let names: &[&str] = match theorem.right().operator() {
            Operator::Choice => &[],
            Operator::Sum(_) => &["SUM_ALT", "SUM_ELIM", "SUM_UNUSED"],
            Operator::Guarded(_) => &["GRD_TRUE", "GRD_FALSE", "GRD_ALT", "GRD_IDENT"],
            Operator::Conditional(_) => &["GRD_TRUE", "GRD_FALSE"],
            _ => return Ok(theorem),
        };
        let theorem = theorem.in_each_operand(|operand| self.simplify(operand))?;
        let before = theorem.right().clone();
        let theorem = without_deadlock(self.theory, theorem)?;
        if *theorem.right() != before {
            return Ok(theorem);
        }
        match theorem.by_any(self.theory, names)? {
            Some(simpler) => self.simplify(simpler),
            None => Ok(theorem),
        }
    }
}

/// The law that takes `outer` inside its first operand, whose operator is `inner`.
fn distribution(outer: &Operator, inner: &Operator) -> &'static str {
    let [deadlock, choice, sum, guard, sequence] = match outer {
        Operator::Sequence => ["DLK_SEQ", "SEQ_ALT", "SUM_SEQ", "GRD_SEQ", "SEQ_ASSOC"],
        Operator::LeftMerge => [
            "DLK_LMRG",
            "LMRG_ALT",
            "SUM_LMRG",
            "GRD_LMRG",
            "LMRG_SEQMRG",
        ],
        Operator::CommunicationMerge => ["DLK_CMM", "CMM_ALT", "SUM_CMM", "GRD_CMM", "CMM_SEQ"],
        Operator::Encapsulate(_) => ["ENC_DLK", "ENC_ALT", "SUM_ENC", "GRD_ENC", "ENC_SEQ"],
        Operator::Hide(_) => ["HID_DLK", "HID_ALT", "SUM_HID", "GRD_HID", "HID_SEQ"],
        _ => ["REN_DLK", "REN_ALT", "SUM_REN", "GRD_REN", "REN_SEQ"],
    };
    match inner {
        Operator::Deadlock => deadlock,
        Operator::Choice => choice,
        Operator::Sum(_) => sum,
        Operator::Sequence => sequence,
        _ => guard,
    }
}
