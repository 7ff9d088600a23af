//! Shrinks the ranges of a formula's variables, and loses no values for which it may be true.

use procalg_spec::{Arithmetic, Number};
use smallvec::{SmallVec, smallvec};

use super::interval::{Bound, Interval};
use super::{Formula, Node, NodeId, Relation};

/// One for each variable.
pub(crate) type Ranges = SmallVec<[Interval; 3]>;

/// Consecutive integers, or one fraction: the first, and how many there are.
pub(crate) type Run = (Number, u64);

pub(crate) struct Propagation<'a> {
    formula: &'a Formula,
    inputs: &'a [Interval],
    /// The nodes that may still be visited in this round. Shared ones are visited many times.
    fuel: u32,
}

const FUEL: u32 = 20_000;
/// `i < j && j < i` moves the bounds by one in each round, without end.
const SPARE_ROUNDS: usize = 2;
/// The sizes, in bits, past which it is tried to rule out all values at once.
const HORIZONS: [i64; 5] = [4, 12, 32, 62, 512];
/// So few values are tested rather than divided further.
const FEW: u64 = 8;

impl<'a> Propagation<'a> {
    pub(crate) fn new(formula: &'a Formula, inputs: &'a [Interval]) -> Self {
        Self {
            formula,
            inputs,
            fuel: FUEL,
        }
    }

    /// `None` if the formula is false throughout.
    pub(crate) fn shrunk(&mut self, mut ranges: Ranges) -> Option<Ranges> {
        let truth = Interval::truth(Some(true));
        for _ in 0..ranges.len() + SPARE_ROUNDS {
            let before = ranges.clone();
            for &conjunct in &self.formula.conjuncts {
                self.fuel = FUEL;
                self.confine(conjunct, &truth, &mut ranges)?;
            }
            if ranges == before
                || ranges
                    .iter()
                    .all(|it| it.count().is_some_and(|it| it <= FEW))
            {
                break;
            }
        }
        Some(ranges)
    }

    /// As [`Self::shrunk`], but it also finds the bounds that no operand can be solved for, as in
    /// `n * n < 50`. It stops once the ranges `suffice`.
    pub(crate) fn bounded(
        &mut self,
        ranges: Ranges,
        suffice: impl Fn(&Ranges) -> bool,
    ) -> Option<Ranges> {
        let mut ranges = self.shrunk(ranges)?;
        for variable in 0..ranges.len() {
            for sign in [1, -1] {
                if !suffice(&ranges)
                    && let Some(rest) = self.within_horizon(&ranges, variable, sign)
                {
                    ranges[variable] = rest?;
                    ranges = self.shrunk(ranges)?;
                }
            }
        }
        Some(ranges)
    }

    /// What is left of a range without its infinite end, if that can be ruled out.
    fn within_horizon(
        &mut self,
        ranges: &Ranges,
        variable: usize,
        sign: i64,
    ) -> Option<Option<Interval>> {
        let range = &ranges[variable];
        let end = if sign > 0 { &range.high } else { &range.low };
        if !range.is_integral || end.number().is_some() {
            return None;
        }
        let mut rest = None;
        for bits in HORIZONS.into_iter().rev() {
            let horizon = Bound::from(2).then(Arithmetic::Power, &bits.into())?;
            let horizon = horizon.then(Arithmetic::Multiply, &sign.into())?;
            let (near, far) = match sign > 0 {
                true => (range.under(&horizon, true), range.over(&horizon, false)),
                false => (range.over(&horizon, true), range.under(&horizon, false)),
            };
            if self.part(ranges, variable, far?).is_some() {
                break;
            }
            rest = Some(near);
        }
        rest
    }

    fn part(&mut self, ranges: &Ranges, variable: usize, part: Interval) -> Option<Interval> {
        let mut ranges = ranges.clone();
        ranges[variable] = part;
        Some(self.shrunk(ranges)?.swap_remove(variable))
    }

    /// The values of a variable with a finite range, rising, without the gaps that halving finds.
    /// It stops once they are more than `limit`.
    pub(crate) fn runs(
        &mut self,
        ranges: &Ranges,
        variable: usize,
        limit: u64,
    ) -> SmallVec<[Run; 2]> {
        let mut runs = SmallVec::new();
        let mut pending: SmallVec<[_; 2]> = smallvec![ranges[variable].clone()];
        let (mut total, mut halvings) = (0_u64, 0);
        while let Some(range) = pending.pop().filter(|_| total <= limit) {
            let count = range.count().unwrap_or(u64::MAX);
            // Ever longer parts stay whole, so that a huge range takes few halvings.
            let is_long = count > FEW + (total + halvings) / FEW;
            if let Some(halves) = is_long.then(|| range.halves()).flatten() {
                halvings += 1;
                let halves = halves.into_iter().rev();
                pending.extend(halves.filter_map(|it| self.part(ranges, variable, it)));
            } else if let Bound::At(first) = range.low {
                total = total.saturating_add(count);
                runs.push((first, count));
            }
        }
        runs
    }

    fn range(&mut self, node: NodeId, ranges: &Ranges) -> Interval {
        let Some(fuel) = self.fuel.checked_sub(1) else {
            return Interval::ANY;
        };
        self.fuel = fuel;
        match self.formula.nodes[node] {
            Node::Within(ref range) => range.clone(),
            Node::Variable(variable) => ranges[variable].clone(),
            Node::Input(input) => self.inputs[input].clone(),
            Node::Arithmetic(Arithmetic::Multiply, left, right) if left == right => {
                let size = self
                    .range(left, ranges)
                    .apply(Arithmetic::Absolute, &Interval::ANY);
                size.apply(Arithmetic::Multiply, &size)
            }
            Node::Arithmetic(operation, left, right) => {
                let first = self.range(left, ranges);
                match left == right {
                    true => first.apply(operation, &first),
                    false => first.apply(operation, &self.range(right, ranges)),
                }
            }
            Node::Comparison(relation, left, right) => {
                let (left, right) = (self.range(left, ranges), self.range(right, ranges));
                let can_be = |truth| relation.sides(truth, &left, &right).is_some();
                Interval::integers(
                    i64::from(!can_be(false) && can_be(true)),
                    i64::from(can_be(true)),
                )
            }
            Node::If(condition, then, otherwise) => match self.range(condition, ranges) {
                truth if truth.low > 0.into() => self.range(then, ranges),
                truth if truth.high < 1.into() => self.range(otherwise, ranges),
                _ => self
                    .range(then, ranges)
                    .hull(&self.range(otherwise, ranges)),
            },
        }
    }

    /// Keeps the values for which the node may be within `wanted`. `None` if there are none.
    fn confine(&mut self, node: NodeId, wanted: &Interval, ranges: &mut Ranges) -> Option<()> {
        let Some(fuel) = self.fuel.checked_sub(1) else {
            return Some(());
        };
        self.fuel = fuel;
        match self.formula.nodes[node] {
            Node::Within(ref range) => _ = range.meet(wanted)?,
            Node::Input(input) => _ = self.inputs[input].meet(wanted)?,
            Node::Variable(variable) => ranges[variable] = ranges[variable].meet(wanted)?,
            Node::Arithmetic(operation, left, right) => {
                let result = self.range(node, ranges).meet(wanted)?;
                self.confine_operands(operation, [left, right], &result, ranges)?;
            }
            Node::Comparison(relation, left, right) if wanted.is_point() => {
                let sides = (self.range(left, ranges), self.range(right, ranges));
                let sides = relation.sides(wanted.low > 0.into(), &sides.0, &sides.1)?;
                self.confine(left, &sides.0, ranges)?;
                self.confine(right, &sides.1, ranges)?;
            }
            Node::Comparison(..) => {}
            Node::If(condition, then, otherwise) => {
                let cases = [(true, then), (false, otherwise)].map(|(truth, branch)| {
                    if let Node::Within(range) = &self.formula.nodes[branch] {
                        range.meet(wanted)?;
                    }
                    let mut case = ranges.clone();
                    self.confine(condition, &Interval::truth(Some(truth)), &mut case)?;
                    self.confine(branch, wanted, &mut case).map(|()| case)
                });
                *ranges = match cases {
                    [Some(one), Some(other)] => {
                        one.iter().zip(&other).map(|it| it.0.hull(it.1)).collect()
                    }
                    [one, other] => one.or(other)?,
                };
            }
        }
        Some(())
    }

    fn confine_operands(
        &mut self,
        operation: Arithmetic,
        [left, right]: [NodeId; 2],
        result: &Interval,
        ranges: &mut Ranges,
    ) -> Option<()> {
        use Arithmetic::*;
        match operation {
            Add | Multiply => {
                let inverse = if operation == Add { Subtract } else { Divide };
                for (operand, other) in [(left, right), (right, left)] {
                    let wanted = result.apply(inverse, &self.range(other, ranges));
                    self.confine(operand, &wanted, ranges)?;
                }
                Some(())
            }
            Subtract => {
                let wanted = result.apply(Add, &self.range(right, ranges));
                self.confine(left, &wanted, ranges)?;
                let wanted = self.range(left, ranges).apply(Subtract, result);
                self.confine(right, &wanted, ranges)
            }
            Negate | Narrow(_) => self.confine(left, &result.apply(operation, result), ranges),
            Absolute => self.confine(left, &result.hull(&result.apply(Negate, result)), ranges),
            _ => Some(()),
        }
    }
}

impl Relation {
    /// What is left of both sides if the relation has this truth value.
    fn sides(self, truth: bool, left: &Interval, right: &Interval) -> Option<(Interval, Interval)> {
        match (self, truth) {
            (Self::Less, true) => left
                .under(&right.high, true)
                .zip(right.over(&left.low, true)),
            (Self::Less, false) => left
                .over(&right.low, false)
                .zip(right.under(&left.high, false)),
            (Self::Equal, true) => left.meet(right).map(|it| (it.clone(), it)),
            (Self::Equal, false) => left.apart_from(right).zip(right.apart_from(left)),
        }
    }
}
