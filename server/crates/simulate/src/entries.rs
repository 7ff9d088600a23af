//! What a menu says besides the labels: how equal-looking steps differ, and values for open ones.

use std::hash::BuildHasher;

use indexmap::{IndexMap, IndexSet};
use procalg_spec::Outcome;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::inspection::nodes;
use super::{Lifelines, Simulation, if_possible};
use procalg_process::{Origin, Step, WHOLE};

const SUGGESTIONS: usize = 5;
/// Of more equal-looking steps than this, only components and calls are compared.
const MAX_CLOSELY_COMPARED: usize = 64;
const MAX_TARGET_CHARACTERS: usize = 72;

#[derive(Clone, Debug, Default)]
pub struct Entry {
    /// Tells the step from each other one that looks the same.
    pub detail: Option<String>,
    /// For each open variable, small values that the step accepts.
    pub suggestions: Vec<Vec<String>>,
}

/// Only so many steps of a menu come with values to choose from.
const MAX_SUGGESTED: usize = 1000;

/// A way in which steps may differ, from the most telling to the least.
#[derive(Clone, Copy)]
enum Aspect {
    Components,
    Calls,
    Target,
    Line,
    Column,
}

impl Simulation {
    /// One for each step of the menu.
    pub fn entries(&mut self) -> Outcome<Vec<Entry>> {
        let menu = self.menu.clone();
        let mut entries = Vec::new();
        let mut lookalikes: IndexMap<_, Vec<usize>> = IndexMap::new();
        for (index, step) in menu.steps.iter().enumerate() {
            self.control.check()?;
            let stepper = &self.stepper;
            let (label, hidden) = (
                stepper.printer().label(step, WHOLE),
                stepper.printer().hidden(step, WHOLE),
            );
            let look = FxBuildHasher.hash_one((label, hidden, stepper.printer().condition(step)));
            lookalikes.entry(look).or_default().push(index);
            entries.push(Entry {
                detail: None,
                suggestions: match index < MAX_SUGGESTED {
                    true => self.suggestions(step)?,
                    false => vec![Vec::new(); step.open.len()],
                },
            });
        }
        lookalikes.retain(|_, group| group.len() > 1);
        if lookalikes.is_empty() {
            return Ok(entries);
        }
        let lines = self.lifelines()?;
        for group in lookalikes.values() {
            let steps: Vec<&Step> = group.iter().map(|&it| &*menu.steps[it]).collect();
            for (&index, detail) in group.iter().zip(self.details(&steps, &lines)?) {
                entries[index].detail = Some(detail);
            }
        }
        Ok(entries)
    }

    fn suggestions(&mut self, step: &Step) -> Outcome<Vec<Vec<String>>> {
        if step.open.is_empty() {
            return Ok(Vec::new());
        }
        let count = SUGGESTIONS * step.open.len();
        let candidates = if_possible(self.stepper.candidates(step, count))?.unwrap_or_default();
        let of_variable = |rank: usize| {
            let values: IndexSet<_> = candidates.iter().map(|it| &it.values[rank]).collect();
            values.into_iter().take(SUGGESTIONS).cloned().collect()
        };
        Ok((0..step.open.len()).map(of_variable).collect())
    }

    /// Distinct texts, each made of only the aspects that tell more steps apart.
    fn details(&mut self, steps: &[&Step], lines: &Lifelines) -> Outcome<Vec<String>> {
        use Aspect::*;
        let mut details = vec![Vec::new(); steps.len()];
        for aspect in [Components, Calls, Target, Line, Column] {
            let told_apart = distinct(&details);
            let is_costly =
                matches!(aspect, Target | Line | Column) && steps.len() > MAX_CLOSELY_COMPARED;
            if told_apart == steps.len() || is_costly {
                continue;
            }
            let mut refined = details.clone();
            for (parts, step) in refined.iter_mut().zip(steps) {
                self.control.check()?;
                parts.extend(self.describe(step, aspect, lines)?);
            }
            if distinct(&refined) > told_apart {
                details = refined;
            }
        }
        if distinct(&details) < steps.len() {
            for (number, parts) in (1..).zip(&mut details) {
                parts.push(format!("choice {number}"));
            }
        }
        let text = |parts: &Vec<String>| match parts.is_empty() {
            true => "here".to_owned(),
            false => parts.join(", "),
        };
        Ok(details.iter().map(text).collect())
    }

    fn describe(
        &mut self,
        step: &Step,
        aspect: Aspect,
        lines: &Lifelines,
    ) -> Outcome<Option<String>> {
        let each = |text: &dyn Fn(&Origin) -> Option<String>, joint: &str| {
            let texts: Vec<_> = step.senders_first().filter_map(text).collect();
            (!texts.is_empty()).then(|| texts.join(joint))
        };
        let place = |atom: &Origin| {
            let source = self.spec().sources.get(atom.span.source)?;
            Some(source.line_and_column(atom.span.start))
        };
        Ok(match aspect {
            Aspect::Components => Some(self.who(step, lines)),
            Aspect::Calls => each(
                &|it| Some(self.stepper.printer().state_text(*it.calls.first()?)),
                " and ",
            )
            .map(|calls| format!("in {calls}")),
            Aspect::Line => each(&|it| Some(format!("line {}", place(it)?.0)), " and "),
            Aspect::Column => each(&|it| Some(format!("column {}", place(it)?.1)), " and "),
            Aspect::Target => if_possible(self.sequel(step))?,
        })
    }

    /// What becomes of the components that take part.
    fn sequel(&mut self, step: &Step) -> Outcome<String> {
        let target = self.stepper.target(step)?;
        let tree = self.stepper.status(target)?;
        let takes_part = |id| step.atoms().iter().any(|atom| atom.component == id);
        let left = nodes(&tree).filter(|node| node.component.is_some_and(takes_part));
        let texts: Vec<_> = left.map(|node| shortened(&node.text)).collect();
        Ok(match texts.is_empty() {
            true => format!("then {}", shortened(&tree.text)),
            false => format!("then {}", texts.join(" and ")),
        })
    }
}

fn distinct(details: &[Vec<String>]) -> usize {
    details.iter().collect::<FxHashSet<_>>().len()
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_TARGET_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
