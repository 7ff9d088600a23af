//! The operators that combine or filter the summands of their operands.

use std::collections::BTreeMap;

use procalg_data::Rule;
use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, Outcome, SetExpression, SetId, Span, Term, VariableId,
};
use rustc_hash::FxHashMap;

use super::{Lineariser, Machine, Scope, Summand};
use crate::refusal::{refuse, refuse_operator};
use crate::symbolic::Test;

/// A parameter with two values, which starts as lowered.
struct Flag {
    parameter: VariableId,
    lowered: Term,
    raised: Term,
}

impl Flag {
    fn is(&self, value: &Term) -> Test {
        Test::Equal(Term::variable(self.parameter), value.clone())
    }

    fn require(&self, value: &Term, summands: &mut [Summand]) {
        summands
            .iter_mut()
            .for_each(|summand| summand.case.tests.insert(0, self.is(value)));
    }

    fn raise(&self, summands: &mut [Summand]) {
        for summand in summands {
            summand.next.insert(self.parameter, self.raised.clone());
        }
    }
}

impl<'a> Lineariser<'a> {
    pub(super) fn compose<'b>(
        &mut self,
        behaviour: &'b Behaviour,
        scope: &Scope<'b>,
    ) -> Outcome<Machine>
    where
        'a: 'b,
    {
        use BehaviourKind::*;
        let span = behaviour.span;
        // Merges group to the right, which matters where communication is not associative.
        let mut operands = self.operand_machines(behaviour, scope)?.into_iter().rev();
        let Some(mut last) = operands.next() else {
            return Ok(Machine {
                parameters: Vec::new(),
                summands: Vec::new(),
                finished: vec![Test::NEVER],
            });
        };
        match &behaviour.kind {
            Encapsulate(set, _) | Hide(set, _) => {
                let hides = matches!(behaviour.kind, Hide(..));
                last.summands = self.filtered(last.summands, *set, hides)?;
            }
            Rename(pairs, _) => {
                for action in last.summands.iter_mut().filter_map(|it| it.action.as_mut()) {
                    let pair = pairs.iter().find(|pair| pair.0 == action.action);
                    action.action = pair.map_or(action.action, |pair| pair.1);
                }
            }
            Priority(sets, _) => last.summands = self.prioritised(&last.summands, sets, span)?,
            _ => {}
        }
        operands.try_fold(last, |right, left| match behaviour.kind {
            Merge(_) | MergeOver(..) | LeftMerge(_) | CommunicationMerge(_) => {
                self.merged(left, right, behaviour)
            }
            Interrupt(_) => Ok(self.interrupted(left, right, span)),
            Disrupt(_) => Ok(self.disrupted(left, right, span)),
            _ => refuse_operator(behaviour),
        })
    }

    fn operand_machines<'b>(
        &mut self,
        behaviour: &'b Behaviour,
        scope: &Scope<'b>,
    ) -> Outcome<Vec<Machine>>
    where
        'a: 'b,
    {
        let BehaviourKind::MergeOver(binder, body) = &behaviour.kind else {
            return behaviour
                .operands()
                .into_iter()
                .map(|operand| self.machine(operand, scope))
                .collect();
        };
        let Some(elements) = self.symbolic.elements(binder.domain)? else {
            let domain = self.source.domain_text(binder.domain);
            return refuse(
                format!("a merge over `{domain}`, whose elements cannot be listed"),
                behaviour.span,
            );
        };
        let mut scope = scope.clone();
        let machines = elements.into_iter().map(|element| {
            scope.values.insert(binder.variable, element);
            self.machine(body, &scope)
        });
        machines.collect()
    }

    fn flag(&mut self, name: &str, span: Span) -> Flag {
        let parameter = self.symbolic.fresh(name, self.point_sort, span);
        Flag {
            parameter,
            lowered: self.point(0),
            raised: self.point(1),
        }
    }

    fn merged(
        &mut self,
        mut left: Machine,
        mut right: Machine,
        operator: &Behaviour,
    ) -> Outcome<Machine> {
        let mut together = self.communications(&left.summands, &right.summands, operator.span)?;
        if let BehaviourKind::LeftMerge(_) | BehaviourKind::CommunicationMerge(_) = operator.kind {
            let started = self.flag("started", operator.span);
            let (first, later) = match operator.kind {
                BehaviourKind::LeftMerge(_) => (&mut left.summands, &mut together),
                _ => (&mut together, &mut left.summands),
            };
            started.raise(first);
            started.require(&started.raised, later);
            started.require(&started.raised, &mut right.summands);
            left.parameters.push((started.parameter, started.lowered));
        }
        left.parameters.extend(right.parameters);
        left.summands
            .extend(right.summands.into_iter().chain(together));
        left.finished.extend(right.finished);
        Ok(left)
    }

    fn communications(
        &mut self,
        left: &[Summand],
        right: &[Summand],
        span: Span,
    ) -> Outcome<Vec<Summand>> {
        let (lefts, rights) = (by_action(left), by_action(right));
        let mut summands = Vec::new();
        for (partners, rule) in Rule::declared(self.source) {
            for (firsts, seconds) in [(&lefts, &rights), (&rights, &lefts)] {
                let (Some(firsts), Some(seconds)) =
                    (firsts.get(&partners[0]), seconds.get(&partners[1]))
                else {
                    continue;
                };
                for first in firsts {
                    for second in seconds {
                        let summand = self.communication(rule, [first, second])?;
                        summands.extend(summand.simplified(&mut self.symbolic));
                    }
                    self.check_size(left.len() + right.len() + summands.len(), span)?;
                }
            }
        }
        Ok(summands)
    }

    fn communication(&mut self, rule: Rule, pair: [&Summand; 2]) -> Outcome<Summand> {
        let mut case = pair[0].case.clone().and(pair[1].case.tests.clone());
        case.sums.extend(&pair[1].case.sums);
        // A guard of one partner may come to mention the other's parameters, so both must be known
        // to be at their control points first.
        case.tests.sort_by_key(|test| {
            test.terms()
                .iter()
                .any(|it| self.symbolic.sort_of(it) != self.point_sort)
        });
        let offered = pair.map(|it| {
            it.action
                .as_ref()
                .map_or(&[][..], |action| &action.arguments)
        });
        let action = self.symbolic.communicate(rule, offered, &mut case)?;
        Ok(Summand {
            case,
            action,
            next: pair.iter().flat_map(|it| it.next.clone()).collect(),
        })
    }

    /// Blocks the steps in the set, or makes them silent.
    fn filtered(
        &mut self,
        summands: Vec<Summand>,
        set: SetId,
        hides: bool,
    ) -> Outcome<Vec<Summand>> {
        let mut kept = Vec::new();
        for summand in summands {
            let Some(action) = &summand.action else {
                kept.push(summand);
                continue;
            };
            let is_member =
                self.symbolic
                    .membership(set, Some(action.action), &action.arguments)?;
            kept.extend(summand.only_if([Test::NotAll(is_member.clone())], &mut self.symbolic));
            if hides {
                kept.extend(
                    Summand {
                        action: None,
                        ..summand
                    }
                    .only_if(is_member, &mut self.symbolic),
                );
            }
        }
        Ok(kept)
    }

    /// The steps of each set while no earlier set has any, and all steps while none has.
    fn prioritised(
        &mut self,
        summands: &[Summand],
        sets: &[SetId],
        span: Span,
    ) -> Outcome<Vec<Summand>> {
        let (mut kept, mut none_earlier) = (Vec::new(), Vec::new());
        for &set in sets {
            if self.source.sets[set].expression == SetExpression::AllActions {
                break;
            }
            let mut none_here = Vec::new();
            for summand in summands {
                let Some(action) = &summand.action else {
                    continue;
                };
                let is_member =
                    self.symbolic
                        .membership(set, Some(action.action), &action.arguments)?;
                if let Some(member) = summand.only_if(is_member, &mut self.symbolic) {
                    kept.extend(member.only_if(none_earlier.clone(), &mut self.symbolic));
                    none_here.push(Test::NotAll(self.symbolic.exists(
                        member.case,
                        "this `prio`",
                        span,
                    )?));
                }
            }
            none_earlier.extend(none_here);
        }
        kept.extend(
            summands
                .iter()
                .filter_map(|it| it.only_if(none_earlier.clone(), &mut self.symbolic)),
        );
        Ok(kept)
    }

    /// Lets `second` start while `first` has not ended, and halts `first` when it does.
    fn overtaken(&mut self, first: &mut Machine, second: &mut Machine, flag: &Flag) {
        flag.require(&flag.lowered, &mut first.summands);
        let unfinished = Test::NotAll(first.finished.clone());
        let summands = second
            .summands
            .iter()
            .filter_map(|it| it.only_if([unfinished.clone()], &mut self.symbolic));
        second.summands = summands.collect();
        flag.raise(&mut second.summands);
        first
            .parameters
            .push((flag.parameter, flag.lowered.clone()));
        first.parameters.extend(second.parameters.iter().cloned());
    }

    fn disrupted(&mut self, mut first: Machine, mut second: Machine, span: Span) -> Machine {
        let flag = self.flag("disrupted", span);
        self.overtaken(&mut first, &mut second, &flag);
        first.summands.extend(second.summands);
        first.finished = vec![Test::any([first.finished, second.finished])];
        first
    }

    fn interrupted(&mut self, mut first: Machine, mut second: Machine, span: Span) -> Machine {
        let flag = self.flag("interrupted", span);
        self.overtaken(&mut first, &mut second, &flag);
        let mut restart = BTreeMap::from([(flag.parameter, flag.lowered)]);
        for (parameter, mut value) in second.parameters {
            if !value.root().is_closed() {
                let saved = self
                    .symbolic
                    .variables
                    .push(self.symbolic.variables[parameter].clone());
                first
                    .parameters
                    .push((saved, std::mem::replace(&mut value, Term::variable(saved))));
            }
            restart.insert(parameter, value);
        }
        for summand in second.summands {
            let [goes_on, ends] = summand.split(&second.finished, &mut self.symbolic);
            first.summands.extend(goes_on);
            first.summands.extend(ends.map(|summand| Summand {
                next: restart.clone(),
                ..summand
            }));
        }
        first
    }
}

fn by_action(summands: &[Summand]) -> FxHashMap<ActionId, Vec<&Summand>> {
    let mut index: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for summand in summands {
        if let Some(action) = &summand.action {
            index.entry(action.action).or_default().push(summand);
        }
    }
    index
}
