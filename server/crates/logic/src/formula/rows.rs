//! The steps and calls of the states that a game has come to.

use std::ops::Range;

use procalg_lts::{Budget, Call, Lts, Numbering, StateId, Step, System};
use procalg_spec::{FailureKind, FormulaNode, Outcome};

use super::actions::ActionMatcher;
use super::events::EventId;
use super::instances::Instances;

/// So many states are generated only to see whether a label is misspelt.
const STATES_FOR_LABELS: usize = 10_000;

pub(super) struct Rows<'s> {
    pub system: &'s mut dyn System,
    pub initial: StateId,
    /// How many states have a row.
    pub generated: usize,
    budget: &'s Budget,
    source: Source,
    steps: Lists<Step>,
    /// Present if the formula asks for calls.
    calls: Option<(Lists<EventId>, Numbering<Call>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Stored,
    Generated,
    /// Nothing is known of a state that has no row yet.
    Confined,
    /// A state that has no row has no step.
    Part,
}

/// The rows that there are, for any thread to read.
#[derive(Clone, Copy)]
pub(super) struct Known<'a> {
    stored: Option<&'a Lts>,
    steps: &'a Lists<Step>,
    calls: Option<&'a Lists<EventId>>,
}

impl<'a> Known<'a> {
    #[inline]
    pub(super) fn steps(self, state: StateId) -> &'a [Step] {
        match self.stored {
            Some(lts) => lts.steps(state),
            None => self.steps.of(state).unwrap_or_default(),
        }
    }

    #[inline]
    pub(super) fn calls(self, state: StateId) -> &'a [EventId] {
        self.calls.and_then(|it| it.of(state)).unwrap_or_default()
    }
}

/// A list for some states.
struct Lists<T> {
    rows: Vec<Option<Range<u32>>>,
    items: Vec<T>,
}

impl<T> Lists<T> {
    fn new() -> Self {
        Self {
            rows: Vec::new(),
            items: Vec::new(),
        }
    }

    #[inline]
    fn of(&self, state: StateId) -> Option<&[T]> {
        let row = self.rows.get(state.index())?.as_ref()?;
        Some(&self.items[row.start as usize..row.end as usize])
    }

    /// The items from `start` on are those of the state.
    #[inline]
    fn close(&mut self, state: StateId, start: usize) {
        self.rows
            .resize(self.rows.len().max(state.index() + 1), None);
        self.rows[state.index()] = Some(start as u32..self.items.len() as u32);
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.rows) + size_of_val(&*self.items)
    }
}

impl<'s> Rows<'s> {
    pub(super) fn new(
        system: &'s mut dyn System,
        instances: &mut Instances<'_>,
        budget: &'s Budget,
    ) -> Outcome<Self> {
        let (initial, matcher) = (system.initial_state()?, &mut instances.matcher);
        for label in system.stored().map(Lts::used_labels).unwrap_or_default() {
            matcher.meet(label, system.labels())?;
        }
        let mut nodes = matcher.data.formula.nodes.iter();
        let has_calls = nodes.any(|it| matches!(it, FormulaNode::At { .. }));
        Ok(Self {
            source: system
                .stored()
                .map_or(Source::Generated, |_| Source::Stored),
            generated: system.stored().map_or(0, Lts::state_count),
            steps: Lists::new(),
            calls: has_calls.then(|| (Lists::new(), Numbering::default())),
            system,
            initial,
            budget,
        })
    }

    /// No state needs to be generated.
    pub(super) fn is_at_hand(&self) -> bool {
        self.source != Source::Generated
    }

    #[inline]
    pub(super) fn known(&self) -> Known<'_> {
        Known {
            stored: (self.source == Source::Stored)
                .then(|| self.system.stored())
                .flatten(),
            steps: &self.steps,
            calls: self.calls.as_ref().map(|it| &it.0),
        }
    }

    #[inline]
    pub(super) fn steps(&self, state: StateId) -> &[Step] {
        self.known().steps(state)
    }

    #[inline]
    pub(super) fn calls(&self, state: StateId) -> &[EventId] {
        self.known().calls(state)
    }

    pub(super) fn bytes(&self) -> usize {
        let calls = self.calls.as_ref().map_or(0, |it| it.0.bytes());
        self.steps.bytes() + calls + self.system.bytes()
    }

    /// Makes the steps and calls of a state known, if they can be.
    #[inline]
    pub(super) fn generate(
        &mut self,
        state: StateId,
        matcher: &mut ActionMatcher<'_>,
    ) -> Outcome<bool> {
        match self.source {
            Source::Generated if self.steps.of(state).is_none() => {
                self.add_steps(state, matcher)?
            }
            Source::Confined if self.steps.of(state).is_none() => return Ok(false),
            _ => {}
        }
        if self
            .calls
            .as_ref()
            .is_some_and(|it| it.0.of(state).is_none())
        {
            self.add_calls(state, matcher)?;
        }
        Ok(true)
    }

    /// Forgets all states but those of a run.
    pub(super) fn confine_to(
        &mut self,
        run: &[Step],
        matcher: &mut ActionMatcher<'_>,
    ) -> Outcome<()> {
        (self.steps, self.generated) = (Lists::new(), 0);
        for state in run.iter().map(|it| it.target).chain([self.initial]) {
            if self.steps.of(state).is_none() {
                self.add_steps(state, matcher)?;
            }
        }
        self.source = Source::Confined;
        Ok(())
    }

    /// An observer's run passes copies of states, one for each mode. This adds the steps between the
    /// copies, where the state has a step with that label.
    pub(super) fn link(&mut self, run: &[Step]) {
        let sources = [self.initial]
            .into_iter()
            .chain(run.iter().map(|it| it.target));
        for (source, &step) in sources.zip(run) {
            let row = self.steps(source).to_vec();
            if row.iter().any(|it| it.label == step.label) {
                let start = self.steps.items.len();
                self.steps.items.extend([step].into_iter().chain(row));
                self.steps.close(source, start);
            }
        }
    }

    /// Forgets all other steps. They are sorted by their sources.
    pub(super) fn keep_only(&mut self, steps: &[(StateId, Step)]) {
        (self.steps, self.source) = (Lists::new(), Source::Part);
        for row in steps.chunk_by(|one, other| one.0 == other.0) {
            let start = self.steps.items.len();
            self.steps.items.extend(row.iter().map(|it| it.1));
            self.steps.close(row[0].0, start);
        }
    }

    /// Whether all states were seen before all labels of the formula were.
    pub(super) fn look_for_labels(&mut self, matcher: &mut ActionMatcher<'_>) -> Outcome<bool> {
        if self.source == Source::Stored {
            return Ok(true);
        }
        let most = self.generated + STATES_FOR_LABELS;
        let (mut state, mut next) = (Some(self.initial), 0);
        let mut has_met_all = matcher.events.has_met_all();
        while let Some(current) = state {
            if self.generated > most || has_met_all {
                return Ok(false);
            }
            if self.steps.of(current).is_none() {
                match self.add_steps(current, matcher) {
                    Err(failure) if failure.kind() != FailureKind::Cancelled => return Ok(false),
                    outcome => outcome?,
                }
                has_met_all = matcher.events.has_met_all();
            }
            state = self.steps.items.get(next).map(|step| step.target);
            next += 1;
        }
        Ok(true)
    }

    fn add_steps(&mut self, state: StateId, matcher: &mut ActionMatcher<'_>) -> Outcome<()> {
        let start = self.steps.items.len();
        self.budget.reserve("checking", start, 0)?;
        self.budget.spend("checking", self.generated + 1, 0)?;
        self.system.successors(state, &mut self.steps.items)?;
        let labels = self.system.labels();
        for step in &self.steps.items[start..] {
            matcher.meet(step.label, labels)?;
        }
        self.steps.close(state, start);
        self.generated += 1;
        Ok(())
    }

    fn add_calls(&mut self, state: StateId, matcher: &mut ActionMatcher<'_>) -> Outcome<()> {
        let Some((lists, numbers)) = &mut self.calls else {
            return Ok(());
        };
        let (mut calls, start) = (Vec::new(), lists.items.len());
        self.system.calls(state, &mut calls)?;
        for call in calls {
            let (number, is_new) = numbers.insert_full(call);
            let event = EventId::of_call(number);
            if is_new {
                let (call, labels) = (&numbers[number], self.system.labels());
                matcher
                    .events
                    .add_call(event, call, labels, &mut matcher.data);
            }
            lists.items.push(event);
        }
        lists.close(state, start);
        Ok(())
    }
}
