//! A state space as nodes and edges to draw: all of it, or the neighbourhood of a state.
//!
//! States are numbered breadth first, so the same request on the same text gives the same numbers.

use std::collections::VecDeque;

use indexmap::IndexSet;
use procalg_analysis::Flat;
use procalg_lts::{Equivalence, LabelId, Lts, LtsBuilder, StateId, System};
use procalg_process::simulator::Outlooks;
use procalg_spec::{Code, Control, Failure, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::simulation::Start;
use super::subject::Process;
use super::{Bounds, Caveats, Count, Named, Run, Shell, Target, counted, memory};

const DEFAULT_NODES: usize = 300;

/// How many states are listed to draw from. A reduced graph is made of any number.
const LISTED_STATES: usize = 20_000;

#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Request {
    pub process: Option<String>,
    pub reduce: Option<Named<Equivalence>>,
    /// The state in the middle; the initial one if absent.
    pub around: Option<usize>,
    /// The most nodes to give.
    pub limit: Option<Count>,
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "StateGraph")]
pub struct Answer {
    pub states: usize,
    pub transitions: usize,
    /// Only a neighbourhood is given.
    pub partial: bool,
    /// If not, there are more states and transitions than were counted.
    pub complete: bool,
    /// The deadlock with the least number, whether or not it is among the nodes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadlock: Option<usize>,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "StateNode")]
pub struct Node {
    pub id: usize,
    pub initial: bool,
    pub deadlock: bool,
    /// The state after `Terminate`.
    pub terminated: bool,
    /// It has neighbours that are not given.
    pub frontier: bool,
    pub replay: Run,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Edge {
    pub from: usize,
    pub label: String,
    pub to: usize,
}

struct Graph {
    lts: Lts,
    /// The states from this number on were reached, but their steps were not listed.
    expanded: usize,
    /// For each state, one of the unreduced graph that it stands for. Empty where that is not known.
    representatives: Vec<StateId>,
}

pub fn run(
    flat: &Flat,
    target: &Target,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    let process = Process::new(flat, request.process.as_deref(), &request.bounds)?;
    let answer = memory::within(request.bounds.limits.max_memory, control, |control| {
        answer(&process, target, request, shell, control)
    });
    answer.map_err(|failure| failure.located(process.flat.spec()))
}

fn answer(
    process: &Process,
    target: &Target,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    let bounds = &request.bounds;
    let equivalence = request.reduce.map(|it| it.0);
    let explorer = process.explorer(control);
    let listed = Graph::list(&mut *explorer.system()?, bounds, control)?;
    let quotient = match equivalence {
        Some(by) if listed.is_complete() => Some(listed.reduced(by, bounds, control)?),
        Some(by) => Some(Graph::whole(explorer.reduced(by)?)),
        None => None,
    };
    let graph = quotient.as_ref().unwrap_or(&listed);
    let mut outlooks = Outlooks::new(&listed.lts, listed.expanded);
    let shown = graph.neighbourhood(
        request.around,
        request.limit.map_or(DEFAULT_NODES, Count::get),
    )?;
    let (mut nodes, edges) = graph.draw(&shown, target, control)?;
    let parents = graph.parents();
    for node in &mut nodes {
        let state = StateId::from_usize(node.id);
        let representative = graph
            .representatives
            .get(node.id)
            .filter(|_| !node.terminated);
        let mut trace = graph.trace_to(state, &parents, control)?;
        trace.extend(
            node.terminated
                .then(|| graph.lts.labels().text(LabelId::TERMINATE)),
        );
        node.replay.start = Start {
            outlook: representative.map_or(Vec::new(), |state| outlooks.of(*state)),
            to_deadlock: node.deadlock,
            ..process.replay(&trace).modulo(equivalence)
        };
    }
    Ok(graph.answer(nodes, edges, process.caveats().worded(shell)))
}

impl Graph {
    fn list(space: &mut dyn System, bounds: &Bounds, control: &Control) -> Outcome<Self> {
        let limit = bounds
            .limits
            .max_states
            .map_or(usize::MAX, Count::get)
            .min(LISTED_STATES);
        let mut states = IndexSet::from([space.initial_state()?]);
        let mut builder = LtsBuilder::default();
        let (mut expanded, mut steps) = (0, Vec::new());
        while expanded < states.len() && states.len() <= limit {
            control.check()?;
            space.successors(states[expanded], &mut steps)?;
            for step in steps.drain(..) {
                let target = StateId::from_usize(states.insert_full(step.target).0);
                builder.add(StateId::from_usize(expanded), step.label, target);
            }
            expanded += 1;
        }
        Ok(Self {
            lts: builder.finish(StateId::from_usize(0), states.len(), space.labels().clone()),
            expanded,
            representatives: (0..states.len()).map(StateId::from_usize).collect(),
        })
    }

    fn whole(lts: Lts) -> Self {
        Self {
            expanded: lts.state_count(),
            lts,
            representatives: Vec::new(),
        }
    }

    fn is_complete(&self) -> bool {
        self.expanded == self.lts.state_count()
    }

    fn reduced(&self, by: Equivalence, bounds: &Bounds, control: &Control) -> Outcome<Self> {
        let budget = bounds.limits.budget(control);
        let (lts, classes) = procalg_lts::reduce_with_classes(self.lts.clone(), by, &budget)?;
        let mut quotient = Self::whole(lts);
        if let Some(classes) = classes {
            quotient.representatives = quotient.members(&self.lts, &classes);
        }
        Ok(quotient)
    }

    /// For each class, a member that the labels of `trace_to` lead to, with silent steps between.
    fn members(&self, original: &Lts, classes: &[StateId]) -> Vec<StateId> {
        let parents = self.parents();
        let mut members = vec![None; self.lts.state_count()];
        let mut seen = vec![false; original.state_count()];
        let mut pending = VecDeque::from([original.initial()]);
        while let Some(state) = pending.pop_front() {
            let class = classes[state.index()];
            members[class.index()].get_or_insert(state);
            for step in original.steps(state) {
                let next = classes[step.target.index()];
                let is_on_trace = parents[next.index()] == Some((class, step.label));
                let is_inert = next == class && step.label == LabelId::TAU;
                if (is_on_trace || is_inert) && !seen[step.target.index()] {
                    seen[step.target.index()] = true;
                    pending.push_back(step.target);
                }
            }
        }
        // Under weak bisimilarity a class may be missed; any member is the best that is left.
        for (state, class) in original.states().zip(classes) {
            members[class.index()].get_or_insert(state);
        }
        members.into_iter().flatten().collect()
    }

    /// The states nearest to the middle, along edges in either direction.
    fn neighbourhood(&self, around: Option<usize>, limit: usize) -> Outcome<IndexSet<StateId>> {
        let count = self.lts.state_count();
        if let Some(missing) = around.filter(|around| *around >= count) {
            let message = format!("there is no state {missing}; there are {count}");
            return Err(Failure::new(Code::NoSuchState, message));
        }
        let mut sources = vec![Vec::new(); count];
        for (source, _, target) in self.transitions() {
            sources[target.index()].push(source);
        }
        let mut shown = IndexSet::from([around.map_or(self.lts.initial(), StateId::from_usize)]);
        let mut next = 0;
        while let Some(&state) = shown.get_index(next).filter(|_| shown.len() < limit) {
            shown.extend(self.lts.steps(state).iter().map(|step| step.target));
            shown.extend(&sources[state.index()]);
            next += 1;
        }
        shown.truncate(limit);
        Ok(shown)
    }

    fn draw(
        &self,
        shown: &IndexSet<StateId>,
        specification: &Target,
        control: &Control,
    ) -> Outcome<(Vec<Node>, Vec<Edge>)> {
        let texts = self.lts.label_texts(control)?;
        let node = |state: &StateId| Node {
            id: state.index(),
            initial: *state == self.lts.initial(),
            deadlock: *state == self.lts.initial() && self.is_end(*state),
            terminated: false,
            frontier: state.index() >= self.expanded,
            replay: Run {
                target: specification.clone(),
                start: Start::default(),
            },
        };
        let mut nodes: Vec<_> = shown.iter().map(node).collect();
        let mut edges = Vec::new();
        for (source, label, target) in self.transitions() {
            control.check()?;
            let (from, to) = (shown.get_index_of(&source), shown.get_index_of(&target));
            if let Some(to) = to {
                nodes[to].terminated |= label == LabelId::TERMINATE;
                nodes[to].deadlock |= label != LabelId::TERMINATE && self.is_end(target);
            }
            match (from, to) {
                (Some(_), Some(_)) => edges.push(Edge {
                    from: source.index(),
                    label: texts[label.index()].clone(),
                    to: target.index(),
                }),
                (Some(inside), None) | (None, Some(inside)) => nodes[inside].frontier = true,
                (None, None) => {}
            }
        }
        Ok((nodes, edges))
    }

    fn is_end(&self, state: StateId) -> bool {
        state.index() < self.expanded && self.lts.steps(state).is_empty()
    }

    fn first_deadlock(&self) -> Option<StateId> {
        let steps = self.transitions().filter(|it| it.1 != LabelId::TERMINATE);
        let reached = steps.map(|(.., target)| target).chain([self.lts.initial()]);
        reached.filter(|state| self.is_end(*state)).min()
    }

    fn transitions(&self) -> impl Iterator<Item = (StateId, LabelId, StateId)> {
        self.lts.states().flat_map(|source| {
            let steps = self.lts.steps(source).iter();
            steps.map(move |step| (source, step.label, step.target))
        })
    }

    /// For each state but the initial one, the last step of a shortest run to it.
    fn parents(&self) -> Vec<Option<(StateId, LabelId)>> {
        let mut parents = vec![None; self.lts.state_count()];
        let mut pending = VecDeque::from([self.lts.initial()]);
        while let Some(state) = pending.pop_front() {
            for step in self.lts.steps(state) {
                let parent = &mut parents[step.target.index()];
                if parent.is_none() && step.target != self.lts.initial() {
                    *parent = Some((state, step.label));
                    pending.push_back(step.target);
                }
            }
        }
        parents
    }

    fn trace_to(
        &self,
        state: StateId,
        parents: &[Option<(StateId, LabelId)>],
        control: &Control,
    ) -> Outcome<Vec<String>> {
        let back = std::iter::successors(parents[state.index()], |(to, _)| parents[to.index()]);
        let labels = back
            .map(|(_, label)| label)
            .filter(|it| *it != LabelId::TERMINATE);
        let text = |label| control.check().map(|()| self.lts.labels().text(label));
        let mut trace = labels.map(text).collect::<Outcome<Vec<_>>>()?;
        trace.reverse();
        Ok(trace)
    }

    fn answer(&self, nodes: Vec<Node>, edges: Vec<Edge>, caveats: Caveats) -> Answer {
        let (states, transitions) = (self.lts.state_count(), self.lts.transition_count());
        let partial = nodes.len() < states || !self.is_complete();
        let bound = if self.is_complete() { "" } else { "at least " };
        let size = format!(
            "{} and {}",
            counted(states, "state"),
            counted(transitions, "transition")
        );
        let shown = if partial {
            format!("; {} are shown", nodes.len())
        } else {
            String::new()
        };
        Answer {
            states,
            transitions,
            partial,
            complete: self.is_complete(),
            deadlock: self.first_deadlock().map(StateId::index),
            nodes,
            edges,
            message: caveats.sentence(format!("{bound}{size}{shown}")),
            caveats,
        }
    }
}
