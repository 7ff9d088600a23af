//! The lines of a sequence chart: which components have one, in what order, and under what name.

use indexmap::{IndexMap, IndexSet};
use procalg_spec::Outcome;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::inspection::unfinished;
use super::{Simulation, Taken, if_possible};
use procalg_process::{ComponentId, ELLIPSIS, Origin, State, Step};

/// Components that are forked deeper than this stand in order of birth.
const MAX_LINEAGE: usize = 32;
/// A line that is named after an expression shows this many of its characters.
const MAX_EXPRESSION: usize = 18;

/// The components that run now or take part in some step of the run. Their order never changes.
#[derive(Debug)]
pub struct Lifelines {
    pub drawn: Vec<ComponentId>,
    /// Also of the lines that a step of the menu would start. No two are the same.
    names: FxHashMap<ComponentId, String>,
}

/// The components that take part in a history, each with the index of its first step.
#[derive(Default)]
pub(super) struct Participants(IndexMap<ComponentId, usize, FxBuildHasher>);

impl Lifelines {
    pub fn name(&self, line: ComponentId) -> &str {
        self.names.get(&line).map_or("", String::as_str)
    }
}

impl Participants {
    /// The history now has these steps from `first` on, in place of those that it had.
    pub(super) fn replace_from(&mut self, first: usize, steps: &[Taken]) {
        let kept = self.0.partition_point(|_, &step| step < first);
        self.0.truncate(kept);
        for (index, taken) in (first..).zip(steps) {
            for atom in taken.step.atoms() {
                self.0.entry(atom.component).or_insert(index);
            }
        }
    }
}

impl Simulation {
    pub fn lifelines(&mut self) -> Outcome<Lifelines> {
        let tree = self.tree_at(self.position)?;
        let running = unfinished(&tree).filter_map(|node| node.component);
        let drawn = self.lines_of(self.participants.0.keys().copied().chain(running));
        let atoms = self.menu().iter().flat_map(|step| step.atoms());
        let named = self.lines_of(atoms.map(|atom| atom.component).chain(drawn.clone()));
        let mut calls = Vec::new();
        for &line in &named {
            calls.push(if_possible(self.stepper.namesake(line))?.flatten());
        }
        let names = self.names(&named, &calls);
        let names = named.into_iter().zip(names).collect();
        Ok(Lifelines { drawn, names })
    }

    /// On whose line a chart draws a component. Each has its own, but for a single atom that a call
    /// has forked, so that `(up(0) | up(1))` in a philosopher adds no lines.
    pub fn lifeline(&self, component: ComponentId) -> ComponentId {
        let parent = self.stepper.birth(component).parent;
        let call = self.stepper.as_call(self.stepper.birth(parent).title);
        match call.is_some() && self.stepper.is_single_atom(component) {
            true => parent,
            false => component,
        }
    }

    /// The lines that take part in a step. The sign between two shows which way the data goes.
    pub fn who(&self, step: &Step, lines: &Lifelines) -> String {
        let mut text = String::new();
        let mut previous: Option<&Origin> = None;
        let has_sender = step.atoms().iter().any(|it| !it.receives);
        for atom in step.senders_first() {
            text += match previous.map(|it| (it.receives, atom.receives)) {
                None => "",
                Some((false, true)) => " → ",
                Some((false, false)) => " — ",
                Some(_) if has_sender => ", ",
                Some(_) => " ↔ ",
            };
            text += lines.name(self.lifeline(atom.component));
            previous = Some(atom);
        }
        text
    }

    fn lines_of(&self, components: impl Iterator<Item = ComponentId>) -> Vec<ComponentId> {
        let lines: FxHashSet<_> = components.map(|it| self.lifeline(it)).collect();
        let mut lines = Vec::from_iter(lines);
        lines.sort_by_cached_key(|&it| (self.lineage(it), it));
        lines
    }

    /// A line is named after the call that started it. The arguments soon go out of date, so only
    /// those stay that tell it from other calls of the process.
    fn names(&self, lines: &[ComponentId], namesakes: &[Option<State>]) -> Vec<String> {
        let stepper = &self.stepper;
        let mut names = vec![String::new(); lines.len()];
        let mut calls: FxHashMap<_, (Vec<_>, Vec<_>)> = FxHashMap::default();
        for (index, &line) in lines.iter().enumerate() {
            let Some((process, arguments)) = namesakes[index].and_then(|it| stepper.as_call(it))
            else {
                names[index] = self.expression_name(line);
                continue;
            };
            let name = &stepper.spec().processes[process].declaration.name;
            let (indices, rows) = calls.entry((name, arguments.len())).or_default();
            indices.push(index);
            rows.push(arguments);
        }
        for ((name, _), (indices, rows)) in calls {
            let telling = telling_columns(&rows);
            for (index, row) in indices.into_iter().zip(rows) {
                let shown = row.iter().zip(&telling).map(|(&term, tells)| match tells {
                    true => stepper.printer().brief_value(term),
                    false => "_".to_owned(),
                });
                names[index] = match telling.contains(&true) {
                    true => format!("{name}({})", Vec::from_iter(shown).join(",")),
                    false => name.to_string(),
                };
            }
        }
        numbered(names)
    }

    fn expression_name(&self, line: ComponentId) -> String {
        let text = self.stepper.component_name(line);
        let is_process = line == ComponentId::ROOT && !text.contains(' ');
        match text.char_indices().nth(MAX_EXPRESSION) {
            Some((end, _)) if !is_process => format!("{}{ELLIPSIS}", text[..end].trim_end()),
            _ => text,
        }
    }

    /// Which operand it is of each merge above it, from the outermost.
    fn lineage(&self, component: ComponentId) -> Vec<u32> {
        let ancestry = Vec::from_iter(self.ancestry(component));
        let outermost = ancestry.into_iter().rev().take(MAX_LINEAGE);
        outermost.map(|it| self.stepper.birth(it).rank).collect()
    }

    /// A component and those around it, without the whole process.
    fn ancestry(&self, component: ComponentId) -> impl Iterator<Item = ComponentId> {
        let parent = |it: &ComponentId| Some(self.stepper.birth(*it).parent);
        std::iter::successors(Some(component), parent).take_while(|it| *it != ComponentId::ROOT)
    }
}

/// Few columns that tell as many rows apart as all do. Those with most values are tried first.
fn telling_columns<T: std::hash::Hash + Eq>(rows: &[&[T]]) -> Vec<bool> {
    let width = rows.first().map_or(0, |row| row.len());
    let mut columns = Vec::from_iter(0..width);
    columns.sort_by_cached_key(|&column| {
        std::cmp::Reverse(FxHashSet::from_iter(rows.iter().map(|row| &row[column])).len())
    });
    let mut telling = vec![false; width];
    let (mut classes, mut count) = (vec![0; rows.len()], 1);
    for column in columns {
        let mut refined = IndexSet::new();
        for (class, row) in classes.iter_mut().zip(rows) {
            *class = refined.insert_full((*class, &row[column])).0;
        }
        telling[column] = refined.len() > count;
        count = refined.len();
    }
    telling
}

/// Equal names become `Clock#1`, `Clock#2`.
fn numbered(names: Vec<String>) -> Vec<String> {
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    let mut ranks = Vec::new();
    for name in &names {
        let count = counts.entry(name).or_default();
        *count += 1;
        ranks.push(*count);
    }
    let number = |(name, rank): (&String, usize)| match counts[name.as_str()] {
        1 => name.clone(),
        _ => format!("{name}#{rank}"),
    };
    names.iter().zip(ranks).map(number).collect()
}
