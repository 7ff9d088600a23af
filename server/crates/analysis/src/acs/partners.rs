//! Warns of an action that a restriction blocks before it has met a partner.
//!
//! Each process is summed up by the actions that it may offer, and for each whether its complement
//! stands on the other side of some `|`. An operator is summed up anew for each summary of its
//! process arguments. Summaries only grow, so they are computed again until they stay the same.

use std::collections::BTreeMap;
use std::rc::Rc;

use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, Code, ProcessId, SetExpression, SetId, Span, Specification,
    Symbol, Term, TermRef,
};
use procalg_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::agents::Agents;
use super::notes::{Meaning, Notes};
use super::range;
use crate::Diagnostic;
use crate::diagnostic::nearest;
use crate::wording::arguments;

/// With more work, or with calls and operators nested deeper than this, nothing is reported.
const BUDGET: usize = 3_000_000;
const DEEPEST: usize = 10_000;

/// An action with its number of arguments.
type Offer = (ActionId, usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Fact {
    has_met: bool,
    /// Its first place in the text, perhaps under another name.
    origin: Span,
}

type Summary = BTreeMap<Offer, Fact>;

/// A process, with the summary of each argument.
type Call = (ProcessId, Vec<Rc<Summary>>);

/// The patterns of the definition that is being read, and what it was called with.
type Frame<'a> = (&'a [Term], &'a [Rc<Summary>]);

struct Blocked {
    origin: Span,
    /// All that the restricted process offers.
    offers: Rc<Summary>,
}

struct Flow<'a> {
    spec: &'a Specification,
    complements: FxHashMap<ActionId, ActionId>,
    summaries: FxHashMap<Call, Rc<Summary>>,
    /// The calls that this round has reached, and what it has found.
    reached: FxHashSet<Call>,
    blocked: BTreeMap<(SetId, Offer), Blocked>,
    has_grown: bool,
    work: usize,
    depth: usize,
}

pub(super) fn warn(
    spec: &Specification,
    agents: &Agents,
    commands: &[Behaviour],
    notes: &mut Notes,
) {
    if spec.sets.is_empty() {
        return;
    }
    let pairs = spec.communications.iter().map(|it| it.partners());
    let mut flow = Flow {
        spec,
        complements: pairs.flat_map(|[a, b]| [(a, b), (b, a)]).collect(),
        summaries: FxHashMap::default(),
        reached: FxHashSet::default(),
        blocked: BTreeMap::new(),
        has_grown: true,
        work: 0,
        depth: 0,
    };
    while std::mem::take(&mut flow.has_grown) {
        flow.reached.clear();
        flow.blocked.clear();
        if flow.round(agents, commands).is_none() {
            return;
        }
    }
    let (places, mut reported) = (label_places(notes), FxHashSet::default());
    for (&(set, offer), blocked) in &flow.blocked {
        let name = spec.actions[offer.0].declaration.name.as_str();
        if !reported.insert((set, name)) {
            continue;
        }
        let set = range(spec.sets[set].declaration.span);
        let named = places.get(name).map_or(&[][..], Vec::as_slice);
        let place = named.get(named.partition_point(|it| it.start() < set.start()));
        let warning = Diagnostic::warning(
            Code::NoPartner,
            *place.unwrap_or(&set),
            flow.message(offer, blocked),
        );
        notes.report_with(warning, range(blocked.origin), "the action that is blocked");
    }
}

/// Where each action is named, in the order of the text.
fn label_places(notes: &Notes) -> FxHashMap<String, Vec<TextRange>> {
    let mut places: FxHashMap<String, Vec<TextRange>> = FxHashMap::default();
    for mention in &notes.mentions {
        if let Meaning::Action(name, _) = &mention.meaning {
            places
                .entry(name.to_string())
                .or_default()
                .push(mention.range);
        }
    }
    places
        .values_mut()
        .for_each(|ranges| ranges.sort_by_key(|it| it.start()));
    places
}

impl Flow<'_> {
    /// `None`, here and below, if the budget is spent.
    fn round(&mut self, agents: &Agents, commands: &[Behaviour]) -> Option<()> {
        for (process, agent) in agents.all.iter_enumerated() {
            if !agent.takes_processes() {
                self.call((process, vec![Rc::default(); agent.parameters.len()]))?;
            }
        }
        commands
            .iter()
            .try_for_each(|it| self.summary(it, (&[], &[])).map(drop))
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work + 1;
        (self.work < BUDGET && self.depth < DEEPEST).then_some(())
    }

    fn call(&mut self, call: Call) -> Option<Rc<Summary>> {
        self.spend(call.1.iter().map(|it| it.len()).sum())?;
        let known = self.summaries.get(&call).cloned().unwrap_or_default();
        if !self.reached.insert(call.clone()) {
            return Some(known);
        }
        let mut summary = Summary::clone(&known);

        for definition in &self.spec.processes[call.0].definitions {
            let body = self.summary(&definition.body, (&definition.patterns, &call.1))?;
            self.join(&mut summary, body)?;
        }

        self.has_grown |= summary != *known;
        let summary = Rc::new(summary);
        self.summaries.insert(call, summary.clone());
        Some(summary)
    }

    fn join(
        &mut self,
        summary: &mut Summary,
        other: impl IntoIterator<Item = (Offer, Fact)>,
    ) -> Option<()> {
        for (offer, fact) in other {
            self.spend(0)?;
            let known = summary.entry(offer).or_insert(fact);
            known.has_met |= fact.has_met;
            known.origin = known.origin.min(fact.origin);
        }
        Some(())
    }

    fn argument(&mut self, term: TermRef, frame: Frame) -> Option<Rc<Summary>> {
        if let &Symbol::Closure(process) = term.symbol() {
            return self.applied(process, term.arguments(), frame);
        }
        // A part of an argument may do whatever the whole does.
        let has = |pattern: &Term| matches!(term.symbol(), Symbol::Variable(id) if pattern.root().variables().any(|it| it == *id));
        let position = frame.0.iter().position(has);
        Some(
            position
                .map(|position| frame.1[position].clone())
                .unwrap_or_default(),
        )
    }

    fn applied(
        &mut self,
        process: ProcessId,
        arguments: Vec<TermRef>,
        frame: Frame,
    ) -> Option<Rc<Summary>> {
        let arguments = arguments.into_iter().map(|it| self.argument(it, frame));
        let arguments = arguments.collect::<Option<_>>()?;
        self.call((process, arguments))
    }

    fn summary(&mut self, behaviour: &Behaviour, frame: Frame) -> Option<Summary> {
        let mut summary = Summary::new();
        self.depth += 1;
        match &behaviour.kind {
            BehaviourKind::Action(action) | BehaviourKind::Receive(action) => {
                let fact = Fact {
                    has_met: false,
                    origin: behaviour.span,
                };
                summary.insert((action.action, action.arguments.len()), fact);
            }
            BehaviourKind::Call(process, arguments) => {
                let called =
                    self.applied(*process, arguments.iter().map(Term::root).collect(), frame)?;
                summary = Rc::unwrap_or_clone(called);
            }
            BehaviourKind::Invoke(closure) => {
                summary = Rc::unwrap_or_clone(self.argument(closure.root(), frame)?)
            }
            BehaviourKind::Merge(operands) => {
                for operand in operands {
                    let mut operand = self.summary(operand, frame)?;
                    self.meet(&mut summary, &mut operand);
                    self.join(&mut summary, operand)?;
                }
            }
            BehaviourKind::Rename(pairs, body) => {
                let pairs: FxHashMap<ActionId, ActionId> = pairs.iter().copied().collect();
                let renamed =
                    |((old, arity), fact)| ((*pairs.get(&old).unwrap_or(&old), arity), fact);
                let body = self.summary(body, frame)?;
                self.join(&mut summary, body.into_iter().map(renamed))?;
            }
            BehaviourKind::Encapsulate(set, body) => {
                summary = self.summary(body, frame)?;
                self.restrict(*set, &mut summary)?;
            }
            _ => {
                for operand in behaviour.operands() {
                    let operand = self.summary(operand, frame)?;
                    self.join(&mut summary, operand)?;
                }
            }
        }
        self.depth -= 1;
        Some(summary)
    }

    fn meet(&self, left: &mut Summary, right: &mut Summary) {
        for (&(action, arity), fact) in right {
            if let Some(partner) = left.get_mut(&(self.complements[&action], arity)) {
                (fact.has_met, partner.has_met) = (true, true);
            }
        }
    }

    fn restrict(&mut self, set: SetId, summary: &mut Summary) -> Option<()> {
        let SetExpression::Actions(actions) = &self.spec.sets[set].expression else {
            return Some(());
        };
        self.spend(summary.len() + actions.len())?;
        let actions: FxHashSet<ActionId> = actions.iter().copied().collect();
        let offers = Rc::new(summary.clone());
        for (offer, Fact { has_met, origin }) in
            summary.extract_if(.., |offer, _| actions.contains(&offer.0))
        {
            if !has_met {
                self.blocked.entry((set, offer)).or_insert(Blocked {
                    origin,
                    offers: offers.clone(),
                });
            }
        }
        Some(())
    }

    fn message(&self, (action, arity): Offer, blocked: &Blocked) -> String {
        /// The search for a likely partner looks at no more than this many.
        const MOST_CANDIDATES: usize = 200;
        let spec = self.spec;
        let complement = self.complements[&action];
        let (name, partner) = (spec.action_name(action), spec.action_name(complement));
        let start = format!(
            "`{name}` is blocked here and can never communicate: nothing in parallel with it does `{partner}`"
        );
        let mut complements = blocked
            .offers
            .range((complement, 0)..=(complement, usize::MAX));
        if complements.any(|(offer, _)| offer.1 != arity) {
            return format!("{start} with {}", arguments(arity));
        }
        let polarity = spec.actions[complement].polarity;
        let others =
            blocked
                .offers
                .iter()
                .take(MOST_CANDIDATES)
                .filter(|&(&(other, count), fact)| {
                    !fact.has_met
                        && count == arity
                        && other != complement
                        && spec.actions[other].polarity == polarity
                });
        let others: Vec<String> = others.map(|(offer, _)| spec.action_name(offer.0)).collect();
        let reordered = others
            .iter()
            .map(String::as_str)
            .find(|other| words(other) == words(&partner));
        let advice =
            match reordered.or_else(|| nearest(&partner, others.iter().map(String::as_str))) {
                Some(meant) => format!("; is `{meant}` meant to be its partner?"),
                None => String::new(),
            };
        start + &advice
    }
}

/// The words of a name such as `ir_detect`, in no order.
fn words(name: &str) -> Vec<&str> {
    let mut words: Vec<&str> = name.trim_start_matches('\'').split('_').collect();
    words.sort_unstable();
    words
}
