//! The steps of a run as they are shown. A run can be far larger as text than as terms, so a
//! terminal gets its steps one by one, and an editor gets a window on them.

use std::ops::Range;
use std::sync::Arc;

use procalg_process::{Step, WHOLE};
use procalg_simulate::Taken;
use procalg_spec::{Control, Outcome};
use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};

use super::Session;
use super::view::{Lifeline, StepView, View, Viewer};
use crate::commands::Shell;

/// The labels of a window share this many bytes, within these bounds for each.
const WINDOW_BYTES: usize = 8 << 20;
const MIN_LABEL_BYTES: usize = 256;
const MAX_LABEL_BYTES: usize = 16 << 10;

/// A view with all steps of the run, each printed when it is asked for.
pub struct History<'a, S: Shell> {
    pub view: &'a View<S::Place>,
    viewer: Viewer<'a, S>,
}

/// The steps near the position, with long texts cut.
pub struct Window<Place> {
    pub taken: Vec<Arc<StepView<Place>>>,
    pub undone: Vec<Arc<StepView<Place>>>,
}

/// The steps of the last window. The next one shares those that look the same, so that they are
/// made once, and so that a client can be told cheaply what is new.
pub(super) struct Shown<Place> {
    /// By the address of the step, which is kept alive here.
    steps: FxHashMap<usize, ShownStep<Place>>,
    style: Style,
}

type ShownStep<Place> = (Arc<Step>, Arc<StepView<Place>>);

/// All that the view of a step depends on, besides the step.
#[derive(Default, PartialEq, Eq)]
struct Style {
    lifelines: Vec<Lifeline>,
    traced: Vec<String>,
    label_bytes: usize,
}

/// A list whose items are made as it is written.
struct Streamed<'a, Item>(Range<usize>, &'a dyn Fn(usize) -> Item);

impl<S: Shell> Session<S> {
    pub fn history<'a>(&'a self, view: &'a View<S::Place>) -> History<'a, S> {
        let viewer = Viewer {
            simulation: &self.simulation,
            lines: &view.lines,
            shell: &self.shell,
        };
        History { view, viewer }
    }

    /// Up to `reach` steps either side of the position.
    pub fn window(
        &mut self,
        view: &View<S::Place>,
        reach: usize,
        control: &Control,
    ) -> Outcome<Window<S::Place>> {
        let mut earlier = std::mem::take(&mut self.shown);
        let (past, future) = (self.simulation.past(), self.simulation.future());
        let past = &past[past.len().saturating_sub(reach)..];
        let future = &future[..reach.min(future.len())];
        let share = WINDOW_BYTES / (past.len() + future.len()).next_power_of_two();
        let style = Style {
            lifelines: view.lifelines.clone(),
            traced: view.traced.clone(),
            label_bytes: share.clamp(MIN_LABEL_BYTES, MAX_LABEL_BYTES),
        };
        if earlier.style != style {
            earlier.steps.clear();
        }
        let (viewer, mut steps) = (self.history(view).viewer, FxHashMap::default());
        // A long run takes the same few steps again and again, and they share their views.
        let mut show = |Taken { step, .. }: &Taken| {
            control.check()?;
            let address = Arc::as_ptr(step).addr();
            let (_, view) = steps.entry(address).or_insert_with(|| {
                let new = || {
                    (
                        Arc::clone(step),
                        Arc::new(viewer.step(step, style.label_bytes)),
                    )
                };
                earlier.steps.remove(&address).unwrap_or_else(new)
            });
            Ok(Arc::clone(view))
        };
        let window = Window {
            taken: past.iter().map(&mut show).collect::<Outcome<_>>()?,
            undone: future.iter().map(&mut show).collect::<Outcome<_>>()?,
        };
        self.shown = Shown { steps, style };
        Ok(window)
    }
}

impl<S: Shell> History<'_, S> {
    /// The indices of the steps that are in force.
    pub fn taken(&self) -> Range<usize> {
        0..self.viewer.simulation.past().len()
    }

    pub fn undone(&self) -> Range<usize> {
        let position = self.taken().end;
        position..position + self.viewer.simulation.future().len()
    }

    pub fn step(&self, index: usize) -> StepView<S::Place> {
        self.viewer.step(self.at(index), WHOLE)
    }

    /// It is cut after `limit` bytes.
    pub fn label(&self, index: usize, limit: usize) -> String {
        self.viewer
            .simulation
            .stepper()
            .printer()
            .label(self.at(index), limit)
    }

    fn at(&self, index: usize) -> &Step {
        let (past, future) = (
            self.viewer.simulation.past(),
            self.viewer.simulation.future(),
        );
        &past
            .get(index)
            .unwrap_or_else(|| &future[index - past.len()])
            .step
    }
}

impl<S: Shell> Serialize for History<'_, S> {
    fn serialize<Out: Serializer>(&self, out: Out) -> Result<Out::Ok, Out::Error> {
        #[derive(Serialize)]
        struct Whole<'a, Place> {
            #[serde(flatten)]
            view: &'a View<Place>,
            trace: Streamed<'a, String>,
            steps: Streamed<'a, StepView<Place>>,
            future: Streamed<'a, StepView<Place>>,
        }
        let (label, step) = (|index| self.label(index, WHOLE), |index| self.step(index));
        let whole = Whole {
            view: self.view,
            trace: Streamed(self.taken(), &label),
            steps: Streamed(self.taken(), &step),
            future: Streamed(self.undone(), &step),
        };
        whole.serialize(out)
    }
}

impl<Item: Serialize> Serialize for Streamed<'_, Item> {
    fn serialize<Out: Serializer>(&self, out: Out) -> Result<Out::Ok, Out::Error> {
        out.collect_seq(self.0.clone().map(self.1))
    }
}

impl<Place> Default for Shown<Place> {
    fn default() -> Self {
        Self {
            steps: FxHashMap::default(),
            style: Style::default(),
        }
    }
}
