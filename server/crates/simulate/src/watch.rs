//! Breakpoints and tracing, both set on atoms and processes by name.

use std::sync::Arc;

use procalg_rewrite::TermId;
use procalg_spec::{
    ActionId, Code, Failure, Outcome, ProcessId, SortId, Span, Specification, Visibility,
    comma_separated,
};

use super::{Reader, Simulation};
use procalg_process::{Origin, Step};
use procalg_process::{State, Values};

/// How much of a call a traced line shows.
const MAX_CALL_BYTES: usize = 10_000;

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
    /// For each overload, the normal forms that its arguments must be, if any are given.
    uses: Vec<(Subject, Option<Values>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Subject {
    Action(ActionId),
    Process(ProcessId),
}

/// Something that happens in a step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Event<'a> {
    Call(State, ProcessId, &'a [TermId]),
    Atom(ActionId, &'a [TermId]),
    Communication(ActionId, &'a [TermId]),
}

/// A mark as a person types it: a name, and the texts of its arguments.
struct Typed<'a> {
    name: &'a str,
    /// `None` if a bracket is not closed.
    arguments: Option<Vec<&'a str>>,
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
}

impl Simulation {
    /// The first breakpoint on an atom of the step, on their communication, on a call that the step
    /// enters, or on a process that does the step.
    pub fn breakpoint_on(&self, step: &Step) -> Option<&str> {
        self.first_hit(self.watch.breakpoints.iter(), step)
    }

    /// The same among the breakpoints that have arguments.
    pub(super) fn breakpoint_on_values(&self, step: &Step) -> Option<&str> {
        let marks = self.watch.breakpoints.iter();
        self.first_hit(marks.filter(|it| it.has_values()), step)
    }

    /// A line for each traced process that the step enters, and each traced atom in it. A text is cut
    /// after `limit` bytes.
    pub fn trace_lines(&self, step: &Step, limit: usize) -> Vec<String> {
        let is_traced = |event: &Event<'_>| self.watch.traced.iter().any(|it| it.covers(*event));
        let mut events: Vec<_> = self.events(step).filter(is_traced).collect();
        events.dedup();
        let text = |action, arguments| {
            self.stepper
                .printer()
                .action_text(Some(action), arguments, limit)
        };
        let line = |event| match event {
            Event::Call(call, ..) => {
                let limit = limit.min(MAX_CALL_BYTES);
                format!(
                    "process {}",
                    self.stepper.printer().short_state_text(call, limit)
                )
            }
            Event::Atom(action, arguments) => format!("atom {}", text(action, arguments)),
            Event::Communication(action, arguments) => format!("comm {}", text(action, arguments)),
        };
        events.into_iter().map(line).collect()
    }

    /// Reads a name such as `send`, or a use such as `send(d1)`. Without its quote, a name covers
    /// both polarities.
    pub fn mark(&mut self, text: &str, reader: &dyn Reader) -> Outcome<Mark> {
        let (spec, text) = (Arc::clone(self.spec()), text.trim());
        let Typed { name, arguments } = Typed::read(text);
        let subjects = subjects(name, &spec);
        if subjects.is_empty() {
            return Err(unknown(name, &spec));
        }
        let uses = match arguments.as_deref() {
            None => Err(Failure::new(Code::Syntax, "a bracket is not closed")),
            Some([]) => Ok(subjects.into_iter().map(|it| (it, None)).collect()),
            Some(arguments) => self.uses(&subjects, arguments, reader),
        };
        Ok(Mark {
            uses: uses.map_err(|failure| failure.in_context(format!("in `{text}`")))?,
            text: text.to_owned(),
        })
    }

    /// Each overload that takes the arguments, with their normal forms.
    fn uses(
        &mut self,
        subjects: &[Subject],
        arguments: &[&str],
        reader: &dyn Reader,
    ) -> Outcome<Vec<(Subject, Option<Values>)>> {
        let spec = Arc::clone(self.spec());
        let untyped = vec![SortId::new(0); arguments.len()];
        let wanted = format!("it does not take {} arguments", arguments.len());
        let (mut uses, mut failure) = (Vec::new(), Failure::new(Code::TypeMismatch, wanted));
        for &subject in subjects {
            let sorts = match subject {
                Subject::Action(id) => spec.actions[id].parameters.as_ref().unwrap_or(&untyped),
                Subject::Process(id) => &spec.processes[id].parameters,
            };
            if sorts.len() != arguments.len() {
                continue;
            }
            let terms = arguments.iter().zip(sorts);
            let terms = terms.map(|(text, &sort)| reader.value(text, sort));
            match terms.collect::<Outcome<Vec<_>>>() {
                Ok(terms) => uses.push((subject, Some(self.stepper.evaluate(&terms)?))),
                // To go on would leave this overload unwatched, and not say so.
                Err(refusal) if refusal.code == Code::AmbiguousName => return Err(refusal),
                Err(refusal) => failure = refusal,
            }
        }
        if uses.is_empty() {
            Err(failure)
        } else {
            Ok(uses)
        }
    }

    fn first_hit<'a>(
        &self,
        mut marks: impl Iterator<Item = &'a Mark>,
        step: &Step,
    ) -> Option<&'a str> {
        let is_hit = |mark: &&Mark| {
            self.events(step).any(|event| mark.covers(event))
                || step.atoms().iter().any(|it| mark.holds(it, self.spec()))
        };
        Some(&marks.find(is_hit)?.text)
    }

    fn events<'a>(&'a self, step: &'a Step) -> impl Iterator<Item = Event<'a>> {
        let entry = |&call: &State| {
            let (process, arguments) = self.stepper.as_call(call)?;
            Some(Event::Call(call, process, arguments))
        };
        let own = step.atoms().iter().flat_map(move |atom| {
            let calls = atom.calls.iter().rev().filter_map(entry);
            calls.chain(atom.parts(self.spec()).map(|it| Event::Atom(it.0, it.1)))
        });
        let is_written = move |part: &(ActionId, &[TermId])| {
            let mut written = step.atoms().iter().flat_map(|it| it.parts(self.spec()));
            self.spec().semantics.multi_actions && written.any(|it| it == *part)
        };
        let concealed = step.atoms().iter().flat_map(|it| &it.concealed);
        let concealed = concealed.map(|it| (it.action, &it.arguments[..]));
        let results = step
            .parts(self.spec())
            .chain(concealed)
            .filter(move |it| !is_written(it));
        own.chain(results.map(|(action, arguments)| match step.atoms().len() {
            1 => Event::Atom(action, arguments),
            _ => Event::Communication(action, arguments),
        }))
    }
}

impl Mark {
    fn has_values(&self) -> bool {
        self.uses.iter().any(|it| it.1.is_some())
    }

    fn covers(&self, event: Event<'_>) -> bool {
        let (subject, arguments) = match event {
            Event::Call(_, process, arguments) => (Subject::Process(process), arguments),
            Event::Atom(action, arguments) | Event::Communication(action, arguments) => {
                (Subject::Action(action), arguments)
            }
        };
        let mut uses = self.uses.iter().filter(|it| it.0 == subject);
        uses.any(|(_, values)| values.as_deref().is_none_or(|it| it == arguments))
    }

    /// Whether the atom is written in a process of which every call is marked.
    fn holds(&self, atom: &Origin, spec: &Specification) -> bool {
        // A part of a definition, such as a process argument, may have become a process of its own.
        let is_part = spec.processes[atom.process].declaration.visibility == Visibility::Generated;
        self.uses.iter().any(|it| match *it {
            (Subject::Process(process), None) if is_part => {
                let mut definitions = spec.processes[process].definitions.iter();
                definitions.any(|it| encloses(it.body.span, atom.span))
            }
            (Subject::Process(process), None) => process == atom.process,
            _ => false,
        })
    }
}

impl<'a> Typed<'a> {
    /// XP has brackets of its own for the arguments of atoms and of processes.
    fn read(text: &'a str) -> Self {
        let (name, rest) = text.split_at(text.find(['(', '[', '<']).unwrap_or(text.len()));
        let mut brackets = [("", ""), ("(", ")"), ("[", "]"), ("<", ">")].into_iter();
        let pair = brackets.rfind(|(opener, _)| rest.starts_with(opener));
        let inside = pair.and_then(|(opener, closer)| rest[opener.len()..].strip_suffix(closer));
        Self {
            name: name.trim(),
            arguments: inside.map(|inside| match inside.trim() {
                "" => Vec::new(),
                inside => comma_separated(inside),
            }),
        }
    }
}

fn subjects(name: &str, spec: &Specification) -> Vec<Subject> {
    let is_named =
        |id: &ActionId| spec.actions[*id].declaration.name == name || spec.action_name(*id) == name;
    let actions = spec.actions.indices().filter(is_named);
    let processes = spec.processes.indices();
    let processes = processes.filter(|id| spec.processes[*id].declaration.name == name);
    let actions = actions.map(Subject::Action);
    actions.chain(processes.map(Subject::Process)).collect()
}

fn encloses(outer: Span, inner: Span) -> bool {
    outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end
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
