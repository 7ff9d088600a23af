//! Breakpoints and tracing, both set on atoms and processes by name.

use std::str::FromStr;
use std::sync::Arc;

use procalg_spec::{
    ActionId, Code, Failure, Outcome, ProcessId, SortId, Specification, Visibility, comma_separated,
};

use super::{Reader, Simulation};
use crate::Step;

#[derive(Clone, Debug, Default)]
pub struct Watch {
    pub mode: BreakMode,
    pub breakpoints: Vec<Mark>,
    pub traced: Vec<Mark>,
}

/// When a breakpoint halts a random run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BreakMode {
    /// After a step with a breakpoint.
    #[default]
    OnExecution,
    /// When some step of the menu has one.
    StopWhenOne,
    /// When every step of the menu has one.
    StopWhenAll,
}

/// A name that can be watched.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Item {
    pub kind: ItemKind,
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemKind {
    Atom,
    Process,
}

/// Every atom and process of one name, or only their uses with given values, as in `send(d1)`.
#[derive(Clone, Debug)]
pub struct Mark {
    text: String,
    /// The texts that the arguments may have, without spaces. None is needed if there are none.
    arguments: Vec<String>,
    actions: Vec<ActionId>,
    processes: Vec<ProcessId>,
}

impl Watch {
    /// Atoms, then processes, each in order of name.
    pub fn items(spec: &Specification) -> Vec<Item> {
        let atoms = spec
            .actions
            .iter()
            .map(|it| (ItemKind::Atom, &it.declaration));
        let processes = spec
            .processes
            .iter()
            .map(|it| (ItemKind::Process, &it.declaration));
        let written = atoms
            .chain(processes)
            .filter(|it| it.1.visibility != Visibility::Generated);
        let items = written.map(|(kind, declaration)| Item {
            kind,
            name: declaration.name.to_string(),
        });
        let mut items: Vec<_> = items.collect();
        items.sort();
        items.dedup();
        items
    }

    pub fn breakpoints(&self) -> Vec<String> {
        texts(&self.breakpoints)
    }

    pub fn traced(&self) -> Vec<String> {
        texts(&self.traced)
    }

    /// The first breakpoint on an atom of the step, on their communication, or on a process that
    /// the step enters.
    pub fn breakpoint_on(&self, step: &Step) -> Option<&str> {
        first_hit(self.breakpoints.iter(), step)
    }

    /// The same among the breakpoints that have arguments.
    pub(super) fn breakpoint_on_values(&self, step: &Step) -> Option<&str> {
        let marks = self.breakpoints.iter();
        first_hit(marks.filter(|it| !it.arguments.is_empty()), step)
    }

    /// A line for each traced process that the step enters, and each traced atom in it.
    pub fn trace_lines(&self, step: &Step) -> Vec<String> {
        let traced = events(step).filter(|event| self.traced.iter().any(|it| it.covers(event)));
        let line = |event| match event {
            Event::Call(_, text) => format!("process {text}"),
            Event::Atom(_, text) => format!("atom {text}"),
            Event::Communication(_, text) => format!("comm {text}"),
        };
        let mut lines: Vec<_> = traced.map(line).collect();
        lines.dedup();
        lines
    }
}

/// Something that happens in a step, with its text.
enum Event<'a> {
    Call(ProcessId, &'a str),
    Atom(ActionId, &'a str),
    Communication(ActionId, &'a str),
}

fn events(step: &Step) -> impl Iterator<Item = Event<'_>> {
    let own = step.atoms.iter().flat_map(|atom| {
        let calls = atom
            .unfolded
            .iter()
            .map(|it| Event::Call(it.process, &it.text));
        calls.chain(atom.action.map(|action| Event::Atom(action, &atom.text)))
    });
    let text = step.hidden.as_ref().unwrap_or(&step.label);
    let result = step.action.map(|action| match step.atoms.len() {
        1 => Event::Atom(action, text),
        _ => Event::Communication(action, text),
    });
    own.chain(result)
}

impl Simulation {
    /// Reads a name such as `send`, or a use such as `send(d1)`. Without its quote, a name covers
    /// both polarities.
    pub fn mark(&mut self, text: &str, reader: &dyn Reader) -> Outcome<Mark> {
        let (spec, text) = (Arc::clone(self.spec()), text.trim());
        let (name, arguments) = split(text);
        let is_named = |id: &ActionId| {
            spec.actions[*id].declaration.name == name || spec.action_name(*id) == name
        };
        let processes = spec.processes.indices();
        let processes = processes.filter(|id| spec.processes[*id].declaration.name == name);
        let mut mark = Mark {
            text: text.to_owned(),
            arguments: Vec::new(),
            actions: spec.actions.indices().filter(is_named).collect(),
            processes: processes.collect(),
        };
        if mark.actions.is_empty() && mark.processes.is_empty() {
            return Err(unknown(name, &spec));
        }
        let in_text = |failure: Failure| failure.in_context(format!("in `{text}`"));
        let arguments = arguments
            .ok_or_else(|| in_text(Failure::new(Code::Syntax, "a bracket is not closed")))?;
        if !arguments.is_empty() {
            mark.arguments = self.readings(&mark, arguments, reader).map_err(in_text)?;
        }
        Ok(mark)
    }

    /// The normal forms of the arguments, for each overload that takes them.
    fn readings(&mut self, mark: &Mark, text: &str, reader: &dyn Reader) -> Outcome<Vec<String>> {
        let (spec, arguments) = (Arc::clone(self.spec()), comma_separated(text));
        let untyped = vec![SortId::new(0); arguments.len()];
        let actions = mark.actions.iter();
        let actions = actions.map(|&it| spec.actions[it].parameters.as_ref().unwrap_or(&untyped));
        let processes = mark
            .processes
            .iter()
            .map(|&it| &spec.processes[it].parameters);
        let wanted = format!("it does not take {} arguments", arguments.len());
        let (mut readings, mut failure) = (Vec::new(), Failure::new(Code::TypeMismatch, wanted));
        for sorts in actions
            .chain(processes)
            .filter(|it| it.len() == arguments.len())
        {
            let terms = arguments.iter().zip(sorts);
            let terms = terms.map(|(text, &sort)| reader.value(text, sort));
            match terms.collect::<Outcome<Vec<_>>>() {
                Ok(terms) => readings.push(unspaced(&self.stepper.normal_forms(&terms)?.join(","))),
                // With overloading, what is printed may be ambiguous to read. The text still fits.
                Err(refusal) if refusal.code == Code::AmbiguousName => {
                    readings.push(unspaced(text))
                }
                Err(refusal) => failure = refusal,
            }
        }
        if readings.is_empty() {
            Err(failure)
        } else {
            Ok(readings)
        }
    }
}

impl Mark {
    fn covers(&self, event: &Event<'_>) -> bool {
        let (is_named, text) = match event {
            Event::Call(process, text) => (self.processes.contains(process), text),
            Event::Atom(action, text) | Event::Communication(action, text) => {
                (self.actions.contains(action), text)
            }
        };
        let has_values = |text: &str| self.arguments.contains(&unspaced(text));
        is_named && (self.arguments.is_empty() || split(text).1.is_some_and(has_values))
    }
}

/// The name, and the text between the brackets after it. That is `None` if they are not closed.
fn split(text: &str) -> (&str, Option<&str>) {
    let (name, rest) = text.split_at(text.find(['(', '[', '<']).unwrap_or(text.len()));
    let mut brackets = [("", ""), ("(", ")"), ("[", "]"), ("<", ">")].into_iter();
    let pair = brackets.rfind(|(opener, _)| rest.starts_with(opener));
    let inside = pair.and_then(|(opener, closer)| rest[opener.len()..].strip_suffix(closer));
    (name.trim(), inside.map(str::trim))
}

fn first_hit<'a>(mut marks: impl Iterator<Item = &'a Mark>, step: &Step) -> Option<&'a str> {
    let is_hit = |mark: &&Mark| events(step).any(|event| mark.covers(&event));
    Some(&marks.find(is_hit)?.text)
}

fn unspaced(text: &str) -> String {
    text.split_whitespace().collect()
}

fn unknown(name: &str, spec: &Specification) -> Failure {
    let distance =
        |item: &Item| strsim::osa_distance(&item.name.to_lowercase(), &name.to_lowercase());
    let nearest = Watch::items(spec).into_iter().min_by_key(distance);
    let hint = match nearest.filter(|item| distance(item) <= name.len() / 3) {
        Some(item) => format!("; did you mean `{}`?", item.name),
        None => String::new(),
    };
    let message = format!("there is no atom or process `{name}`{hint}");
    Failure::new(Code::UnresolvedName, message)
}

fn texts(marks: &[Mark]) -> Vec<String> {
    marks.iter().map(|mark| mark.text.clone()).collect()
}

impl BreakMode {
    pub const ALL: [Self; 3] = [Self::OnExecution, Self::StopWhenOne, Self::StopWhenAll];

    pub fn name(self) -> &'static str {
        match self {
            Self::OnExecution => "on-execution",
            Self::StopWhenOne => "stop-when-one",
            Self::StopWhenAll => "stop-when-all",
        }
    }
}

impl FromStr for BreakMode {
    type Err = Failure;

    fn from_str(name: &str) -> Outcome<Self> {
        let found = Self::ALL.into_iter().find(|mode| mode.name() == name);
        found.ok_or_else(|| {
            let known = Self::ALL.map(Self::name).join(", ");
            let message = format!("`{name}` is no breakpoint mode; the modes are {known}");
            Failure::new(Code::Usage, message)
        })
    }
}
