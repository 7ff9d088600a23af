//! Whether an action formula matches a label, or an `at` a call.

use std::sync::Arc;

use procalg_lts::{LabelId, Labels, with_stack};
use procalg_rewrite::{Constraint, TermId};
use procalg_spec::{
    Control, Excerpt, Formula, FormulaId, FormulaNode as Node, MentionId, Outcome, VariableId,
    Warning,
};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::binding::Place;
use super::data::{Data, Environment, Terms, caught};
use super::events::{EventId, Events, Kind, Pattern, PatternAction, are_all_same};
use super::scoping::{Variables, free_variables};

type Places = Option<Arc<[Place]>>;

/// Matches the action formulas of one formula against the labels of one table.
pub struct ActionMatcher<'f> {
    pub(super) data: Data<'f>,
    pub(super) events: Events<'f>,
    pub(super) places: FxHashMap<(FormulaId, VariableId, bool), Places>,
    free: FxHashMap<FormulaId, Variables>,
    /// By the action formula, the values of its free variables, and the event.
    verdicts: FxHashMap<(FormulaId, Terms, EventId), bool>,
}

/// Values for some variables. It belongs to the matcher that made it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Valuation(Vec<(VariableId, TermId)>);

/// Tells whether the values in the environment are those that were sought.
type Visit<'a, 'f> = &'a mut dyn FnMut(&mut ActionMatcher<'f>, &mut Environment) -> Outcome<bool>;

/// A search for the values of a variable with which an action formula is `sought` of an event.
#[derive(Clone, Copy)]
struct Goal {
    node: FormulaId,
    sought: bool,
    event: EventId,
}

impl<'f> ActionMatcher<'f> {
    pub fn new(formula: &'f Formula, labels: &Labels, control: &Control) -> Outcome<Self> {
        let mut data = Data::new(formula, labels, control);
        Ok(Self {
            events: Events::new(&mut data, labels)?,
            data,
            places: FxHashMap::default(),
            free: FxHashMap::default(),
            verdicts: FxHashMap::default(),
        })
    }

    /// The valuation must have the free variables of the action formula.
    pub fn matches(
        &mut self,
        node: FormulaId,
        valuation: &Valuation,
        label: LabelId,
        labels: &Labels,
    ) -> Outcome<bool> {
        let mut environment = self.data.environment();
        for &(variable, value) in &valuation.0 {
            environment[variable.index()] = value;
        }
        let event = self.meet(label, labels)?;
        self.matches_event(node, &mut environment, event)
    }

    /// All values of the free variables with which the action formula matches the label.
    pub fn valuations(
        &mut self,
        node: FormulaId,
        free: &[VariableId],
        label: LabelId,
        labels: &Labels,
    ) -> Outcome<Vec<Valuation>> {
        let (event, mut found) = (self.meet(label, labels)?, Vec::new());
        let goal = Goal {
            node,
            sought: true,
            event,
        };
        let mut environment = self.data.environment();
        self.any_values(free, goal, &mut environment, &mut |this, environment| {
            if this.holds(node, environment, event)? {
                let values = Vec::from_iter(free.iter().map(|&it| (it, environment[it.index()])));
                if let Some(open) = values.iter().find(|it| !this.data.rewriter.is_closed(it.1)) {
                    let reason = "one step is matched with endless values of it";
                    return Err(this.data.undecided(open.0, reason));
                }
                found.push(Valuation(values));
            }
            Ok(false)
        })?;
        Ok(found)
    }

    /// False only if no values of the variables make a label of the formula match.
    pub fn may_match(
        &mut self,
        mention: MentionId,
        label: LabelId,
        labels: &Labels,
    ) -> Outcome<bool> {
        let event = self.meet(label, labels)?;
        self.events.patterns[mention].may_match(self.events.get(event), &mut self.data)
    }

    /// The labels of the formula that are not ground.
    pub(crate) fn open_mentions(&self) -> Vec<MentionId> {
        let all = self.events.patterns.indices();
        all.filter(|&it| !self.events.ground.contains(it)).collect()
    }

    /// False only if the label matches none of the formula, of which those that are `open` must be tried.
    pub(crate) fn may_match_any(
        &mut self,
        open: &[MentionId],
        label: LabelId,
        labels: &Labels,
    ) -> Outcome<bool> {
        let event = self.meet(label, labels)?;
        let ground = self.events.get(event).candidates.clone();
        let ground = ground.unwrap_or_else(|| self.events.patterns.indices().collect());
        for &mention in ground.iter().chain(open) {
            if self.may_match(mention, label, labels)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Each variable with its value.
    pub fn texts(&self, valuation: &Valuation) -> Vec<(SmolStr, String)> {
        let Data {
            formula, rewriter, ..
        } = &self.data;
        let values = valuation.0.iter();
        values
            .map(|&(variable, value)| {
                (
                    formula.variables[variable].name.clone(),
                    rewriter.text(value),
                )
            })
            .collect()
    }

    /// The labels of the formula that the system lacks: all of them if each label of the system was
    /// matched, and otherwise those whose action it does not declare.
    pub fn absent_labels(&self, has_seen_all: bool, labels: &Labels) -> Vec<Warning> {
        self.events.absent(has_seen_all, labels, &self.data)
    }

    #[inline]
    pub(super) fn meet(&mut self, label: LabelId, labels: &Labels) -> Outcome<EventId> {
        let event = EventId::of_label(label);
        if !self.events.has_met(event) {
            self.events.add_label(label, labels, &mut self.data)?;
        }
        Ok(event)
    }

    /// Those of the free variables of an action formula.
    pub(super) fn values_for(&mut self, node: FormulaId, environment: &[TermId]) -> Terms {
        let free = self.free.entry(node);
        let free = free.or_insert_with(|| free_variables(self.data.formula, node));
        free.iter().map(|it| environment[it.index()]).collect()
    }

    pub(super) fn matches_event(
        &mut self,
        node: FormulaId,
        environment: &mut Environment,
        event: EventId,
    ) -> Outcome<bool> {
        match self.data.formula.nodes[node] {
            ref it if matches!(it, Node::At { .. }) != event.is_call() => return Ok(false),
            Node::Constant(_) | Node::Step(_) => return self.holds(node, environment, event),
            _ => {}
        }
        let key = (node, self.values_for(node, environment), event);
        if let Some(&known) = self.verdicts.get(&key) {
            return Ok(known);
        }
        let verdict = self.holds(node, environment, event)?;
        self.verdicts.insert(key, verdict);
        Ok(verdict)
    }

    pub(super) fn bytes(&self) -> usize {
        self.data.rewriter.bytes() + 48 * self.verdicts.len()
    }

    fn holds(
        &mut self,
        id: FormulaId,
        environment: &mut Environment,
        event: EventId,
    ) -> Outcome<bool> {
        if let Some(truth) = self.events.ground.truth(id, self.events.get(event)) {
            return Ok(truth);
        }
        let node = &self.data.formula.nodes[id];
        let sought = matches!(node, Node::Or(..) | Node::Exists(..));
        with_stack(|| match *node {
            Node::Constant(value) => Ok(value),
            Node::Not(operand) => Ok(!self.holds(operand, environment, event)?),
            Node::And(left, right) | Node::Or(left, right) => {
                match caught(self.holds(left, environment, event))? {
                    Ok(truth) if truth == sought => Ok(sought),
                    first => match self.holds(right, environment, event)? {
                        truth if truth == sought => Ok(sought),
                        _ => first,
                    },
                }
            }
            Node::Forall(variable, node) | Node::Exists(variable, node) => {
                let goal = Goal {
                    node,
                    sought,
                    event,
                };
                let is_found =
                    self.any_values(&[variable], goal, environment, &mut |this, it| {
                        Ok(this.holds(node, it, event)? == sought)
                    })?;
                Ok(is_found == sought)
            }
            Node::Value(ref guard, span) => self.data.test(guard, span, environment),
            Node::At {
                process,
                ref arguments,
                span,
            } => {
                let (event, place) = (self.events.get(event), self.data.formula.excerpt(span));
                if event.kind != Kind::Call(process) {
                    return Ok(false);
                }
                let call = [PatternAction::new(
                    SmolStr::default(),
                    arguments,
                    &mut self.data,
                )?];
                matches_bag(&call, &event.actions, environment, place, &mut self.data)
            }
            Node::Step(mention) => {
                let (pattern, event) = (&self.events.patterns[mention], self.events.get(event));
                match (pattern.may_match(event, &mut self.data)?, pattern) {
                    (true, Pattern::Actions(_, actions)) => {
                        let place = Some(self.data.formula.mentions[mention].excerpt.clone());
                        matches_bag(actions, &event.actions, environment, place, &mut self.data)
                    }
                    (verdict, _) => Ok(verdict),
                }
            }
            _ => unreachable!("only actions are operands here"),
        })
    }

    /// Visits values of the variables that stand for all with which the goal can be met, until one
    /// visit is a success. A visit that fails counts only if none is.
    fn any_values(
        &mut self,
        variables: &[VariableId],
        goal: Goal,
        environment: &mut Environment,
        visit: Visit<'_, 'f>,
    ) -> Outcome<bool> {
        let Some((&variable, rest)) = variables.split_first() else {
            return visit(self, environment);
        };
        let (mut values, mut generic) = (Vec::new(), None);
        if let Some(places) = self.places(goal.node, variable, goal.sought) {
            self.add_values_at(&places, variable, goal.event, &mut values);
        } else if let Some(elements) = self.data.elements(variable, usize::MAX)? {
            values.extend_from_slice(&elements);
        } else {
            generic = Some(self.data.generic(variable, &[])?);
            values.extend(generic);
        }
        let (mut doubt, mut tried) = (None, 0);
        while let Some(&value) = values.get(tried) {
            self.data.rewriter.control().check()?;
            environment[variable.index()] = value;
            let outcome = caught(self.any_values(rest, goal, environment, visit))?;
            if let Some(generic) = generic {
                let exceptions = &self.data.generics[&generic].exceptions;
                values.extend(&exceptions[values.len() - 1..]);
            }
            match outcome {
                Ok(false) => {}
                Ok(true) if Some(value) != generic || values.len() == 1 => return Ok(true),
                Ok(true) => match self.data.doubt_on_generic(variable)? {
                    None => return Ok(true),
                    reason => doubt = reason,
                },
                Err(failure) => doubt = doubt.or(Some(failure)),
            }
            tried += 1;
        }
        doubt.map_or(Ok(false), Err)
    }
}

/// Whether the actions of a pattern are those of an event, in some order. They are equally many.
fn matches_bag(
    pattern: &[PatternAction<'_>],
    actions: &[(SmolStr, Terms)],
    environment: &[TermId],
    place: Option<Excerpt>,
    data: &mut Data<'_>,
) -> Outcome<bool> {
    let mut wanted = Vec::new();
    for action in pattern {
        let arguments = action.arguments.iter().zip(&action.values);
        let values =
            arguments.map(|(term, it)| it.map_or_else(|| data.evaluate(term, environment), Ok));
        let values = values.collect::<Outcome<Terms>>();
        wanted.push((
            &action.name,
            values.map_err(|it| data.placed(it, place.clone()))?,
        ));
    }
    // Each entry has the actions that are taken, and the equations that this needs.
    let mut pending = vec![(Vec::new(), Vec::new())];
    while let Some((taken, claims)) = pending.pop() {
        data.rewriter.control().check()?;
        let Some((name, terms)) = wanted.get(taken.len()) else {
            if claims.is_empty() || data.generic_truth(&claims, None, place.as_ref())? {
                return Ok(true);
            }
            continue;
        };
        for (rank, action) in actions.iter().enumerate() {
            let is_left = |it: usize| !taken.contains(&it);
            let is_first = !(0..rank).any(|it| is_left(it) && actions[it] == *action);
            if !is_left(rank) || !is_first || action.0 != **name || action.1.len() != terms.len() {
                continue;
            }
            let pairs = terms.iter().copied().zip(action.1.iter().copied());
            let (closed, open): (Vec<_>, Vec<_>) =
                pairs.partition(|it| data.rewriter.is_closed(it.0));
            if are_all_same(closed.into_iter(), data)? {
                let open = open.into_iter().map(|it| Constraint::Equal(it.0, it.1));
                let claims = claims.iter().copied().chain(open).collect();
                pending.push(([&taken[..], &[rank]].concat(), claims));
            }
        }
    }
    Ok(false)
}
