//! The searches for a deadlock and for an observer's goal, over states whose steps are kept.

use procalg_lts::{Goal, LabelId, Observed, Observer, Reaction, StateId, Step, System};
use procalg_spec::{FailureKind, Outcome};
use rustc_hash::FxHashMap;

use super::StateSpace;
use crate::Summary;

/// The pairs of a state and a mode that were met, in the order of a breadth-first search.
#[derive(Default)]
struct Pairs {
    all: Vec<Pair>,
    /// For each mode, a bit for each state.
    met: FxHashMap<u32, Vec<u64>>,
    words: usize,
}

#[derive(Clone, Copy)]
struct Pair {
    /// The step to its state.
    step: Step,
    mode: u32,
    parent: u32,
}

/// What the observer has said.
#[derive(Default)]
struct Answers {
    classes: Vec<Option<u64>>,
    reactions: FxHashMap<(u32, u64), Reaction>,
}

impl StateSpace {
    /// Once a deadlock is known, it goes on only up to `enough` states. `None` if the steps are not
    /// kept, or no longer.
    pub(crate) fn count_kept(&mut self, enough: usize) -> Outcome<Option<Summary>> {
        let mut summary = Summary::default();
        match self.count_into(&mut summary, enough) {
            Ok(()) if !summary.is_complete && summary.deadlock.is_none() => Ok(None),
            Err(failure) if summary.deadlock.is_none() || self.explorer.is_abandoned(&failure) => {
                Err(failure)
            }
            _ => Ok(Some(summary)),
        }
    }

    /// The states are numbered as they are met, so that order is breadth first.
    fn count_into(&mut self, summary: &mut Summary, enough: usize) -> Outcome<()> {
        let (mut steps, mut end, mut known) = (Vec::new(), None, 1);
        while (summary.states as usize) < known {
            if !self.states.keeps_steps() || summary.deadlock.is_some() && known > enough {
                return Ok(());
            }
            let state = StateId::new(summary.states as usize);
            self.spend("exploring", state.index() + 1, 0)?;
            steps.clear();
            self.successors(state, &mut steps)?;
            for step in &steps {
                known = known.max(step.target.index() + 1);
                end = end.or((step.label == LabelId::TERMINATE).then_some(step.target));
            }
            summary.states += 1;
            summary.transitions += steps.len() as u64;
            if steps.is_empty() && end != Some(state) {
                summary.deadlocks += 1;
                summary.deadlock.get_or_insert_with(|| {
                    let run = self.states.run_to(state);
                    let run = crate::Run::new(&mut self.states.search, &run);
                    self.explorer.findings.note_deadlock(&run);
                    run
                });
            }
        }
        summary.is_complete = true;
        Ok(())
    }

    /// As [`System::observe`]. `None` also if the steps are no longer kept.
    pub(super) fn observe_kept(
        &mut self,
        observer: &mut dyn Observer,
        phase: &'static str,
    ) -> Outcome<Option<Observed>> {
        let (mut pairs, mut answers, mut steps) =
            (Pairs::default(), Answers::default(), Vec::new());
        let (label, target) = (LabelId::TAU, StateId::new(0));
        pairs.meet(observer.first_mode(), [Step { label, target }], 0);
        let (mut start, mut has_seen_all) = (0, true);
        for _ in 0..observer.horizon() {
            let (level, mut after) = (start..pairs.all.len(), None);
            start = level.end;
            for rank in level {
                let Pair { step, mode, .. } = pairs.all[rank];
                self.spend(phase, rank + 1, pairs.bytes())?;
                steps.clear();
                match self.states.successors(step.target, &mut steps) {
                    Err(failure) if after.is_some() && failure.kind() != FailureKind::Cancelled => {
                    }
                    listed => listed.map_err(|it| self.failed(step.target, it))?,
                }
                let offered = answers.classify(&steps, observer, self)?;
                let reaction = answers.reactions.entry((mode, offered));
                let reaction = reaction.or_insert_with(|| observer.reaction(mode, offered));
                let is_in = |step: &Step, classes: u64| {
                    answers.classes[step.label.index()].is_some_and(|it| it & classes != 0)
                };
                match reaction.goal {
                    Some(Goal::Here) => return Ok(Some(pairs.found(rank, None))),
                    Some(Goal::After(classes)) if after.is_none() => {
                        after = Some((rank, steps.iter().copied().find(|it| is_in(it, classes))));
                    }
                    _ => {}
                }
                let mut followed = 0;
                for &(classes, mode) in &reaction.moves {
                    followed |= classes;
                    pairs.meet(
                        mode,
                        steps.iter().copied().filter(|it| is_in(it, classes)),
                        rank,
                    );
                }
                has_seen_all &= steps.iter().all(|it| is_in(it, followed));
            }
            match after {
                Some((rank, last)) => return Ok(Some(pairs.found(rank, last))),
                None if start == pairs.all.len() => {
                    return Ok(Some(Observed {
                        run: None,
                        has_seen_all,
                    }));
                }
                None if !self.states.keeps_steps() => break,
                None => {}
            }
        }
        Ok(None)
    }

    fn spend(&mut self, phase: &'static str, states: usize, bytes: usize) -> Outcome<()> {
        let budget = &self.explorer.budget;
        if !states.is_multiple_of(1024) && states <= budget.max_states {
            return Ok(());
        }
        let spent = budget.spend(phase, states, bytes + self.states.bytes());
        spent.map_err(|it| self.states.blame(it))
    }
}

impl Pairs {
    fn meet(&mut self, mode: u32, steps: impl IntoIterator<Item = Step>, parent: usize) {
        let met = self.met.entry(mode).or_default();
        for step in steps {
            let (word, bit) = (step.target.index() / 64, 1 << (step.target.index() % 64));
            if word >= met.len() {
                self.words += word + 1 - met.len();
                met.resize(word + 1, 0);
            }
            if met[word] & bit == 0 {
                met[word] |= bit;
                let parent = parent as u32;
                self.all.push(Pair { step, mode, parent });
            }
        }
    }

    fn found(&self, mut rank: usize, last: Option<Step>) -> Observed {
        let mut run = Vec::from_iter(last);
        while rank > 0 {
            run.push(self.all[rank].step);
            rank = self.all[rank].parent as usize;
        }
        run.reverse();
        Observed {
            run: Some(run),
            has_seen_all: false,
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.all[..]) + self.words * size_of::<u64>()
    }
}

impl Answers {
    /// The classes of all the steps together.
    fn classify(
        &mut self,
        steps: &[Step],
        observer: &mut dyn Observer,
        space: &StateSpace,
    ) -> Outcome<u64> {
        let mut offered = 0;
        for step in steps {
            let index = step.label.index();
            if index >= self.classes.len() {
                self.classes.resize(index + 1, None);
            }
            offered |= match self.classes[index] {
                Some(known) => known,
                None => {
                    *self.classes[index].insert(observer.classes_of(step.label, space.labels())?)
                }
            };
        }
        Ok(offered)
    }
}
