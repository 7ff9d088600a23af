//! A state space as nodes and edges to draw: all of it, or the neighbourhood of a state.
//!
//! States are numbered breadth first, so the same request on the same text gives the same numbers.

mod evidence;
mod source;

use indexmap::IndexSet;
use procalg_analysis::Flat;
use procalg_lts::{Equivalence, LabelId, Lts, StateId};
use procalg_spec::{Code, Control, Failure, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::subject::Process;
use super::{
    Bounds, Caveats, Count, Destination, Named, Run, Shell, Target, counted, memory, spare_input,
    spare_sources,
};

use source::Source;

const DEFAULT_NODES: usize = 300;

#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Request {
    pub process: Option<String>,
    pub reduce: Option<Named<Equivalence>>,
    /// Gives only the part of the process that decides this formula.
    pub formula: Option<String>,
    /// The file that the formula was read from.
    #[serde(skip)]
    pub source: Option<String>,
    /// For that part.
    #[serde(flatten)]
    pub destination: Destination,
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
    source: Source,
}

impl Request {
    fn formula(&self) -> Option<procalg_spec::Source> {
        self.formula.as_deref().map(|text| procalg_spec::Source {
            path: self.source.as_deref().map(Into::into),
            text: text.into(),
        })
    }

    /// The specification with what the formula adds to it.
    fn admitted(&self, flat: &Flat) -> Outcome<Flat> {
        let usage = |message| Err(Failure::new(Code::Usage, message));
        let formula = match (self.formula(), &self.destination.output) {
            (None, None) => return Ok(flat.clone()),
            (None, Some(_)) => return usage("`output` is only for the evidence of a formula"),
            (Some(_), _) if self.reduce.is_some() => {
                return usage("the evidence of a formula is not reduced");
            }
            (Some(formula), _) => formula,
        };
        if let Some(output) = &self.destination.output {
            spare_sources(flat, output)?;
            (self.source.iter()).try_for_each(|it| spare_input(it.as_ref(), output))?;
        }
        Ok(flat.admitting_formula(&formula))
    }
}

pub fn run(
    flat: &Flat,
    target: &Target,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    let flat = &request.admitted(flat)?;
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
    let mut graph = match request.formula() {
        Some(formula) => Graph::of_evidence(process, &formula, &request.destination, control)?,
        None => Graph::new(process, request.reduce.map(|it| it.0), control)?,
    };
    let shown = graph.neighbourhood(
        request.around,
        request.limit.map_or(DEFAULT_NODES, Count::get),
    )?;
    let starts = graph.starts(&shown, process, control)?;
    let node = |(&state, start): (&StateId, _)| Node {
        id: state.index(),
        initial: state == graph.lts.initial(),
        deadlock: graph.is_deadlock(state),
        terminated: false,
        frontier: state.index() >= graph.expanded,
        replay: Run {
            target: target.clone(),
            start,
        },
    };
    let mut nodes: Vec<_> = shown.iter().zip(starts).map(node).collect();
    let edges = graph.edges(&shown, &mut nodes, control)?;
    Ok(graph.answer(nodes, edges, process.caveats().worded(shell)))
}

impl Graph {
    fn is_complete(&self) -> bool {
        self.expanded == self.lts.state_count()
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

    /// Marks the nodes by the steps that lead to them, and by those that are left out.
    fn edges(
        &self,
        shown: &IndexSet<StateId>,
        nodes: &mut [Node],
        control: &Control,
    ) -> Outcome<Vec<Edge>> {
        let (texts, mut edges) = (self.lts.label_texts(control)?, Vec::new());
        for (source, label, target) in self.transitions() {
            control.check()?;
            let (from, to) = (shown.get_index_of(&source), shown.get_index_of(&target));
            if let Some(to) = to {
                nodes[to].terminated |= label == LabelId::TERMINATE;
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
        Ok(edges)
    }

    fn transitions(&self) -> impl Iterator<Item = (StateId, LabelId, StateId)> {
        self.lts.states().flat_map(|source| {
            let steps = self.lts.steps(source).iter();
            steps.map(move |step| (source, step.label, step.target))
        })
    }

    fn answer(&self, nodes: Vec<Node>, edges: Vec<Edge>, caveats: Caveats) -> Answer {
        let (states, transitions) = (self.lts.state_count(), self.lts.transition_count());
        let partial = nodes.len() < states || !self.is_complete();
        let bound = match self.source {
            Source::Evidence { holds: true, .. } => {
                "the formula holds, as this part of the system shows: "
            }
            Source::Evidence { .. } => {
                "the formula does not hold, as this part of the system shows: "
            }
            _ if self.is_complete() => "",
            _ => "at least ",
        };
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
            deadlock: self.lts.states().position(|it| self.is_deadlock(it)),
            nodes,
            edges,
            message: caveats.sentence(format!("{bound}{size}{shown}")),
            caveats,
        }
    }
}
