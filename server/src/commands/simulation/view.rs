//! What a terminal or an editor shows of the present state of a simulation.

use procalg_process::{Availability, ComponentId, Status, Step, WHOLE};
use procalg_simulate::{BreakMode, Entry, ItemKind, Lifelines, RunStatus, Simulation, Watch};
use procalg_spec::{Control, Outcome, Span};
use schemars::JsonSchema;
use serde::Serialize;

use super::Session;
use crate::commands::{Named, Shell, memory};

#[derive(Debug, Serialize, JsonSchema)]
#[serde(bound = "Place: Serialize")]
pub struct View<Place> {
    pub process: String,
    pub state: String,
    pub status: Named<RunStatus>,
    /// The state can terminate without a step. It may have steps as well.
    pub terminates: bool,
    pub position: usize,
    /// The position, with the steps that were undone.
    pub length: usize,
    pub menu: Vec<MenuEntry<Place>>,
    /// The columns of a sequence chart.
    pub lifelines: Vec<Lifeline>,
    pub components: Component<Place>,
    /// At a deadlock, lifelines of which each waits for the next, and the last for the first.
    pub cycle: Vec<String>,
    /// At a deadlock, a sentence for each component, with terms between backticks.
    pub waiting: Vec<String>,
    pub breakpoints: Vec<String>,
    pub mode: Named<BreakMode>,
    pub traced: Vec<String>,
    pub items: Vec<Item>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(super) lines: Lifelines,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Step")]
pub struct StepView<Place> {
    pub label: String,
    pub kind: StepKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hidden: Option<String>,
    pub locations: Vec<Place>,
    /// Senders first.
    pub participants: Vec<Participant>,
    /// Their names, with a sign for the way that the data goes.
    pub who: String,
    pub traced: Vec<String>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum StepKind {
    Action,
    Communication,
    Silent,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "MenuEntry")]
pub struct MenuEntry<Place> {
    #[serde(flatten)]
    pub step: StepView<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    pub open: Vec<Open>,
    /// What the values of the open variables must satisfy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
    pub breakpoint: bool,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "OpenValue")]
pub struct Open {
    pub name: String,
    pub sort: String,
    pub suggestions: Vec<String>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Participant {
    #[serde(flatten)]
    pub lifeline: Lifeline,
    pub action: String,
    /// An arrow has a head here.
    pub receives: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Lifeline {
    pub component: String,
    pub name: String,
}

/// A sequential component, or an operator above some.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Component")]
pub struct Component<Place> {
    pub id: String,
    pub name: String,
    /// The chart's line on which its steps are drawn, if that is named after another process.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lifeline: Option<String>,
    pub text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Place>,
    pub changed: bool,
    pub atoms: Vec<Atom<Place>>,
    pub children: Vec<Component<Place>>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Atom<Place> {
    pub label: String,
    pub status: Named<Availability>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Place>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Item {
    pub name: String,
    pub kind: Named<ItemKind>,
}

pub(super) struct Viewer<'a, S> {
    pub simulation: &'a Simulation,
    pub lines: &'a Lifelines,
    pub shell: &'a S,
}

impl<S: Shell> Session<S> {
    /// [`Session::history`] adds the steps of the run.
    pub fn view(&mut self, control: &Control) -> Outcome<View<S::Place>> {
        let view = memory::within(self.max_memory(), control, |it| self.unlocated_view(it));
        view.map_err(|failure| failure.located(self.spec()))
    }

    fn unlocated_view(&mut self, control: &Control) -> Outcome<View<S::Place>> {
        self.simulation.set_control(control);
        let entries = self.simulation.entries()?;
        let inspection = self.simulation.inspect()?;
        let lines = self.simulation.lifelines()?;
        let deadlock = self.simulation.deadlock(&lines)?;
        self.note_warnings();
        let simulation = &self.simulation;
        let viewer = Viewer {
            simulation,
            lines: &lines,
            shell: &self.shell,
        };
        let (position, watch) = (simulation.past().len(), &simulation.watch);
        let menu = simulation.menu().iter().zip(entries);
        let menu = menu.map(|(step, entry)| control.check().map(|()| viewer.entry(step, entry)));
        Ok(View {
            process: self.process.clone().unwrap_or_else(|| self.initial_name()),
            state: simulation.state_text(),
            status: Named(simulation.status()),
            terminates: simulation.terminates(),
            position,
            length: position + simulation.future().len(),
            menu: menu.collect::<Outcome<_>>()?,
            lifelines: viewer.lifelines(),
            components: viewer.component(&inspection.tree, "root", &inspection.changed),
            cycle: deadlock.cycle,
            waiting: deadlock.waiting,
            breakpoints: watch.breakpoints(),
            mode: Named(watch.mode),
            traced: watch.traced(),
            items: viewer.items(),
            seed: self.seed,
            stopped: self.stopped(),
            notes: [self.report.notes.clone(), viewer.evaluation_notes()].concat(),
            lines,
        })
    }

    /// Where a failed evaluation only disables a step, the menu has its own notes.
    fn note_warnings(&mut self) {
        if self.spec().semantics.failed_evaluation_disables {
            return;
        }
        for warning in self.simulation.stepper().warnings() {
            let text = self.shell.warning_text(&warning.located(self.spec()));
            if !self.warned.contains(&text) {
                self.warned.push(text.clone());
                self.report.notes.push(text);
            }
        }
    }

    fn initial_name(&self) -> String {
        let spec = self.spec();
        let name = spec
            .initial
            .map(|initial| &spec.processes[initial].declaration.name);
        name.map(ToString::to_string).unwrap_or_default()
    }
}

impl<S: Shell> Viewer<'_, S> {
    fn place(&self, span: Span) -> Option<S::Place> {
        self.shell.place(&self.simulation.spec().excerpt(span)?)
    }

    fn lifelines(&self) -> Vec<Lifeline> {
        let lines = self.lines.drawn.iter();
        lines.map(|&line| self.lifeline(line)).collect()
    }

    /// Each text is cut after `limit` bytes.
    pub(super) fn step(&self, step: &Step, limit: usize) -> StepView<S::Place> {
        let stepper = self.simulation.stepper();
        let participants = step.senders_first().map(|atom| Participant {
            lifeline: self.lifeline(self.simulation.lifeline(atom.component)),
            action: stepper.printer().origin_text(atom, limit),
            receives: atom.receives,
        });
        let places = step.senders_first().map(|atom| self.place(atom.span));
        StepView {
            label: stepper.printer().label(step, limit),
            kind: match step.action {
                _ if step.atoms().len() > 1 => StepKind::Communication,
                Some(_) => StepKind::Action,
                None => StepKind::Silent,
            },
            hidden: stepper.printer().hidden(step, limit),
            locations: places.flatten().collect(),
            participants: participants.collect(),
            who: self.simulation.who(step, self.lines),
            traced: self.simulation.trace_lines(step, limit),
        }
    }

    fn entry(&self, step: &Step, entry: Entry) -> MenuEntry<S::Place> {
        let sorts = &self.simulation.spec().sorts;
        let open = step.open.iter().zip(entry.suggestions);
        let open = open.map(|(variable, suggestions)| Open {
            name: variable.name.to_string(),
            sort: sorts[variable.sort].declaration.name.to_string(),
            suggestions,
        });
        MenuEntry {
            step: self.step(step, WHOLE),
            detail: entry.detail,
            open: open.collect(),
            condition: self.simulation.stepper().printer().condition(step),
            breakpoint: self.simulation.breakpoint_on(step).is_some(),
        }
    }

    fn lifeline(&self, component: ComponentId) -> Lifeline {
        Lifeline {
            component: id(component),
            name: self.lines.name(component).to_owned(),
        }
    }

    /// An operator is known by `path`, its place in the tree.
    fn component(&self, node: &Status, path: &str, changed: &[ComponentId]) -> Component<S::Place> {
        let atoms = node.atoms.iter().map(|atom| Atom {
            label: atom.label.clone(),
            status: Named(atom.availability),
            location: self.place(atom.span),
        });
        let line = node
            .component
            .map(|it| self.lines.name(self.simulation.lifeline(it)));
        let is_news =
            |line: &&str| !line.is_empty() && line.split('(').next() != node.name.split('(').next();
        let child = |(index, child)| self.component(child, &format!("{path}.{index}"), changed);
        Component {
            id: node.component.map_or_else(|| path.to_owned(), id),
            name: node.name.clone(),
            lifeline: line.filter(is_news).map(str::to_owned),
            text: node.text.clone(),
            location: node.span.and_then(|span| self.place(span)),
            changed: node.component.is_some_and(|id| changed.contains(&id)),
            atoms: atoms.collect(),
            children: node.children.iter().enumerate().map(child).collect(),
        }
    }

    fn items(&self) -> Vec<Item> {
        let items = Watch::items(self.simulation.spec()).into_iter();
        let items = items.map(|item| Item {
            name: item.name,
            kind: Named(item.kind),
        });
        items.collect()
    }

    /// The guards and arguments that enable no step because they cannot be evaluated.
    fn evaluation_notes(&self) -> Vec<String> {
        let notes = self.simulation.notes().iter();
        let notes = notes.map(|note| note.clone().located(self.simulation.spec()));
        let notes = notes.map(|note| self.shell.failure_text(&note.in_context("no step")));
        notes.collect()
    }
}

fn id(component: ComponentId) -> String {
    component.raw().to_string()
}
