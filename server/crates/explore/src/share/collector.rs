//! The client's side of a search on a cluster. It takes each step of a run again before it gives it.

use std::sync::Arc;

use procalg_lts::{Labels, Observed, Observer, StateId, Step};
use procalg_spec::{Code, Failure, FailureKind, Outcome, lock};
use rustc_hash::FxHashMap;

use super::letters::Letter;
use super::wire::{Arrivals, Parcel, Wire, owner_of_first_state};
use super::{Channel, Cluster, Collector, Name, Portable, Sighting, Tally, decoded, encoded};
use crate::observation::Observation;
use crate::store::MAX_STATES;
use crate::worker::Task;
use crate::{Exploration, Run, Search, Sink, Stop};

struct Client<'a, 't, 's, S: Portable> {
    search: &'a mut Search<S>,
    task: Task<'t>,
    sink: Option<&'a mut (dyn Sink + 's)>,
    /// For each share.
    wires: Vec<Wire>,
    /// For the labels that each share asks the observer about.
    asked: Vec<Box<dyn Channel>>,
    labels: Labels,
    numbering: Numbering,
    /// The key and the parent of each state on the runs that are wanted.
    trails: FxHashMap<Name, (Vec<u64>, Name)>,
    deadlock: Option<Run>,
}

/// Numbers the states in the order in which the client hears of them.
#[derive(Default)]
struct Numbering {
    /// By share and state.
    numbers: Vec<Vec<StateId>>,
    count: usize,
}

impl<S: Portable> Search<S> {
    /// As [`Self::explore`], but the sink gets the transitions in any order. The search has one thread.
    pub fn explore_on(
        &mut self,
        cluster: &dyn Cluster,
        sink: Option<&mut (dyn Sink + '_)>,
    ) -> Outcome<Exploration> {
        let task = Task {
            keeps_rows: sink.is_some(),
            observation: None,
        };
        let mut client = Client::new(self, task, sink);
        let tally = match client.search_on(cluster) {
            Err(failure) if failure.kind() == FailureKind::Cancelled => {
                return Ok(Exploration {
                    deadlock: client.deadlock,
                    stop: Some(failure.into()),
                    ..Exploration::default()
                });
            }
            tally => tally?,
        };
        let deadlock = tally.deadlock.map(|it| client.run_to(it)).transpose()?;
        let mut exploration = Exploration {
            states: tally.states,
            transitions: tally.transitions,
            deadlocks: tally.deadlocks,
            deadlock,
            ..Exploration::default()
        };
        exploration.stop = client.require_whole(tally).err();
        exploration.is_complete = exploration.stop.is_none();
        Ok(exploration)
    }

    /// As [`Self::observe`], for an observer without a horizon. The search has one thread.
    pub fn observe_on(
        &mut self,
        cluster: &dyn Cluster,
        observer: &mut dyn Observer,
    ) -> Result<Observed<Run>, Stop> {
        let (slot, source) = (self.add_mode(observer), Arc::clone(&self.source));
        let update_labels = |labels: &mut Labels| source.update_labels(labels);
        let observation = Observation::new(observer, &update_labels, slot);
        let task = Task::observing(&observation);
        let mut client = Client::new(self, task, None);
        let tally = client.search_on(cluster)?;
        let Some(goal) = tally.goal else {
            let has_seen_all = !tally.has_dropped_steps;
            client.require_whole(tally)?;
            let run = None;
            return Ok(Observed { run, has_seen_all });
        };
        let mut run = client.run_to(goal)?;
        let state = run.last().map_or(self.initial, |it| it.1);
        let report = self
            .own
            .look_at(self.shared.store.key(state), &self.shared, task)?;
        let Some(&(_, last)) = report.goals.first() else {
            let message = "the run that the workers have found does not show what they say";
            return Err(Failure::new(Code::Internal, message).into());
        };
        if let Some(label) = last {
            run.extend(self.take_step(state, label)?.map(|target| (label, target)));
        }
        Ok(Observed {
            run: Some(run),
            has_seen_all: false,
        })
    }
}

impl<'a, 't, 's, S: Portable> Client<'a, 't, 's, S> {
    fn new(
        search: &'a mut Search<S>,
        task: Task<'t>,
        sink: Option<&'a mut (dyn Sink + 's)>,
    ) -> Self {
        Self {
            search,
            task,
            sink,
            wires: Vec::new(),
            asked: Vec::new(),
            labels: Labels::default(),
            numbering: Numbering::default(),
            trails: FxHashMap::default(),
            deadlock: None,
        }
    }

    fn search_on(&mut self, cluster: &dyn Cluster) -> Outcome<Tally> {
        let (budget, phase) = (self.search.shared.budget.clone(), self.search.shared.phase);
        let tally = cluster.search(self, &budget, phase)?;
        let mut notes = tally.notes.iter();
        notes.try_for_each(|it| self.search.source.adopt_notes(it))?;
        Ok(tally)
    }

    fn require_whole(&mut self, tally: Tally) -> Result<(), Stop> {
        match (tally.failure, tally.abortion) {
            (Some((sighting, failure)), _) => {
                let run = self.run_to(sighting).ok();
                Err(Stop { failure, run })
            }
            (None, Some(limit)) => Err(limit.into()),
            (None, None) => Ok(()),
        }
    }

    fn run_to(&mut self, sighting: Sighting) -> Outcome<Run> {
        let parent = |name: &Name| Some(self.trails.get(name)?.1).filter(|it| it != name);
        let names = Vec::from_iter(std::iter::successors(Some(sighting.name), parent));
        let (search, mut state) = (&mut *self.search, None);
        for name in names.iter().rev() {
            let parent = state.unwrap_or(search.initial);
            let key = &self.trails[name].0;
            state = Some(search.own.store(key, parent, &search.shared)?);
        }
        search.run_to(state.unwrap_or(search.initial), self.task)
    }

    fn take_rows(&mut self, [from, to]: [usize; 2], rows: &[[u32; 3]]) -> Outcome<()> {
        let Some(sink) = &mut self.sink else {
            return Ok(());
        };
        self.search.source.update_labels(&mut self.labels);
        for &[source, label, target] in rows {
            let source = self.numbering.number(from, source)?;
            let step = Step {
                label: self.wires[to].channel.label(label),
                target: self.numbering.number(to, target)?,
            };
            sink.take(source, &[step], &self.labels)?;
        }
        Ok(())
    }

    fn take_trail(&mut self, share: usize, keys: Parcel, parents: Vec<Name>) -> Outcome<()> {
        let mut trail = Arrivals::default();
        self.wires[share].unpack(keys, &mut self.search.own.generator.layout, &mut trail)?;
        let states = trail.sources.iter().zip(trail.keys.chunks(trail.width));
        for ((&state, key), parent) in states.zip(parents) {
            let share = share as u16;
            let entry = (key.to_vec(), parent);
            self.trails.insert(Name { share, state }, entry);
        }
        Ok(())
    }
}

impl<S: Portable> Collector for Client<'_, '_, '_, S> {
    fn brief(&mut self, shares: usize) -> Outcome<Vec<u8>> {
        let channel = |_| self.search.source.channel();
        self.wires = (0..shares).map(channel).map(Wire::new).collect();
        self.asked = (0..shares).map(channel).collect();
        self.numbering.numbers = vec![Vec::new(); shares];
        self.numbering.number(owner_of_first_state(shares), 0)?;
        let observation = self.task.observation;
        let first_mode = observation.map(|it| lock(&it.observer).0.first_mode());
        Ok(encoded(&self.search.brief(self.task, first_mode)?))
    }

    fn keep_deadlock(&mut self, deadlock: Sighting) -> Outcome<()> {
        self.deadlock = Some(self.run_to(deadlock)?);
        Ok(())
    }

    fn read(&mut self, sender: usize, letter: &[u8]) -> Outcome<Option<Vec<u8>>> {
        let observation = self.task.observation;
        match decoded(letter)? {
            Letter::Rows {
                share,
                definitions,
                rows,
            } => {
                self.wires[sender].channel.define(&definitions)?;
                self.take_rows([share, sender], &rows).map(|()| None)
            }
            Letter::Trail { keys, parents } => {
                self.take_trail(sender, keys, parents).map(|()| None)
            }
            Letter::Classes { definitions, label } => {
                self.asked[sender].define(&definitions)?;
                let label = self.asked[sender].label(label);
                let classes = observation.map(|it| it.classes_of(label)).transpose()?;
                Ok(classes.as_ref().map(encoded))
            }
            Letter::Reaction { mode, offered } => {
                let reaction = observation.map(|it| lock(&it.observer).0.reaction(mode, offered));
                Ok(reaction.as_ref().map(encoded))
            }
        }
    }
}

impl Numbering {
    #[inline]
    fn number(&mut self, share: usize, state: u32) -> Outcome<StateId> {
        let (numbers, state) = (&mut self.numbers[share], state as usize);
        if state >= numbers.len() {
            numbers.resize(state + 1, StateId::NONE);
        }
        if numbers[state] == StateId::NONE {
            if self.count == MAX_STATES {
                let message = format!(
                    "more than {MAX_STATES} states, which is the most in a file; they can still be counted"
                );
                return Err(Failure::new(Code::StateLimit, message));
            }
            numbers[state] = StateId::new(self.count);
            self.count += 1;
        }
        Ok(numbers[state])
    }
}
