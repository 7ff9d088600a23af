//! Breakpoints and tracing, both set on atoms and processes by name.

use std::str::FromStr;

use procalg_spec::{ActionId, Failure, Outcome, ProcessId, Specification, Visibility};

use crate::Step;

#[derive(Clone, Debug, Default)]
pub struct Watch {
    pub mode: BreakMode,
    breakpoints: Vec<Mark>,
    traced: Vec<Mark>,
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
struct Mark {
    text: String,
    /// From the opening bracket on, without spaces.
    arguments: Option<String>,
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

    pub fn set_breakpoints(&mut self, names: &[String], spec: &Specification) -> Outcome<()> {
        self.breakpoints = marks(names, spec)?;
        Ok(())
    }

    pub fn set_traced(&mut self, names: &[String], spec: &Specification) -> Outcome<()> {
        self.traced = marks(names, spec)?;
        Ok(())
    }

    /// The same for another version of the specification, without the names that it has lost.
    pub fn carried_to(&self, spec: &Specification) -> Self {
        let carry = |old: &[Mark]| {
            old.iter()
                .filter_map(|it| Mark::new(&it.text, spec))
                .collect()
        };
        Self {
            mode: self.mode,
            breakpoints: carry(&self.breakpoints),
            traced: carry(&self.traced),
        }
    }

    /// The first breakpoint on an atom of the step, on their communication, or on a process that
    /// the step enters.
    pub fn breakpoint_on(&self, step: &Step) -> Option<&str> {
        let is_hit = |mark: &&Mark| events(step).any(|event| mark.covers(&event));
        Some(&self.breakpoints.iter().find(is_hit)?.text)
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

impl Mark {
    /// `None` if nothing has the name. Without its quote, a name covers both polarities.
    fn new(text: &str, spec: &Specification) -> Option<Self> {
        let (name, arguments) = split(text);
        let is_named = |id: &ActionId| {
            spec.actions[*id].declaration.name == name || spec.action_name(*id) == name
        };
        let processes = spec.processes.indices();
        let processes = processes.filter(|id| spec.processes[*id].declaration.name == name);
        let mark = Self {
            text: text.trim().to_owned(),
            arguments,
            actions: spec.actions.indices().filter(is_named).collect(),
            processes: processes.collect(),
        };
        (!mark.actions.is_empty() || !mark.processes.is_empty()).then_some(mark)
    }

    fn covers(&self, event: &Event<'_>) -> bool {
        let (is_named, text) = match event {
            Event::Call(process, text) => (self.processes.contains(process), text),
            Event::Atom(action, text) | Event::Communication(action, text) => {
                (self.actions.contains(action), text)
            }
        };
        is_named && (self.arguments.is_none() || self.arguments == split(text).1)
    }
}

/// The name, and the arguments without spaces.
fn split(text: &str) -> (&str, Option<String>) {
    let (name, arguments) = text.split_at(text.find('(').unwrap_or(text.len()));
    let arguments: String = arguments.split_whitespace().collect();
    (name.trim(), Some(arguments).filter(|it| !it.is_empty()))
}

fn marks(names: &[String], spec: &Specification) -> Outcome<Vec<Mark>> {
    let distinct: indexmap::IndexSet<_> = names.iter().collect();
    let mark = |name: &String| Mark::new(name, spec).ok_or_else(|| unknown(split(name).0, spec));
    distinct.into_iter().map(mark).collect()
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
    Failure::input("unresolved-name", message)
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
            Failure::input("usage", message)
        })
    }
}
