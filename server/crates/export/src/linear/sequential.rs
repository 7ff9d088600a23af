//! The machine of a process whose outermost operators are sequences, choices and calls.
//!
//! A control point is a stack of [`Frame`]s without their data. The data become parameters.

mod steps;

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use procalg_spec::{
    Behaviour, BehaviourKind, FunctionId, Outcome, SortId, Span, Symbol, Term, VariableId,
};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::constants::{Draft, finish};
use super::frame::{Frame, Key, Place, Task};
use super::{Lineariser, Machine, Scope, Summand};
use crate::declare::{self, as_variable, call};
use crate::symbolic::{Case, Test, instantiate, instantiate_all};
use steps::Step;

/// More frames than this are moved to the stack parameter, even if there is an end to them.
const MAX_FRAMES: usize = 12;

struct Sequential<'l, 'a, 'b> {
    lineariser: &'l mut Lineariser<'a>,
    span: Span,
    /// Closed values are part of the control point, not parameters.
    keeps_values: bool,
    control: VariableId,
    /// The frames at each control point, with parameters for data.
    points: IndexMap<Vec<Key>, Vec<Frame<'b>>>,
    /// A parameter serves every control point that has a datum with its name and sort. The number
    /// parts those of one control point.
    parameters: FxHashMap<(SmolStr, SortId, usize), VariableId>,
    /// The machine of each static operator, and the variables that stand for its frame's data.
    blocks: IndexMap<Key, (Machine, Vec<Term>)>,
    /// The constructor that puts each kind of frame on the stack.
    pushes: IndexMap<Place, (FunctionId, Frame<'b>)>,
    drafts: Vec<Draft>,
    /// Each list of tests is a way to have ended.
    endings: Vec<Vec<Test>>,
}

impl<'a> Lineariser<'a> {
    pub(super) fn sequential<'b>(
        &mut self,
        behaviour: &'b Behaviour,
        scope: &Scope<'b>,
    ) -> Outcome<Machine>
    where
        'a: 'b,
    {
        let name = match behaviour.kind {
            BehaviourKind::Call(process, _) => {
                format!("at {}", self.source.processes[process].declaration.name)
            }
            _ => "at".to_owned(),
        };
        let mut sequential = Sequential {
            span: behaviour.span,
            keeps_values: self.leads_to_forks(behaviour),
            control: self.symbolic.fresh(name, self.point_sort, behaviour.span),
            lineariser: self,
            points: IndexMap::new(),
            parameters: FxHashMap::default(),
            blocks: IndexMap::new(),
            pushes: IndexMap::new(),
            drafts: Vec::new(),
            endings: Vec::new(),
        };
        let initial = sequential.enter(
            Frame::rest(std::slice::from_ref(behaviour), scope)
                .into_iter()
                .collect(),
        );
        sequential.visit_all()?;
        let finished = sequential.finished();
        let live = sequential
            .points
            .values()
            .flat_map(|frames| live_parameters(frames));
        let parameters: IndexSet<_> = [sequential.control].into_iter().chain(live).collect();
        let drafts = sequential.drafts;
        Ok(finish(
            &parameters,
            initial,
            drafts,
            &finished,
            &mut self.symbolic,
        ))
    }
}

fn live_parameters(frames: &[Frame]) -> Vec<VariableId> {
    frames
        .iter()
        .flat_map(|frame| &frame.data)
        .filter_map(as_variable)
        .collect()
}

impl<'a: 'b, 'b> Sequential<'_, 'a, 'b> {
    fn visit_all(&mut self) -> Outcome<()> {
        let (mut visited, mut resumed) = (0, 0);
        loop {
            if let Some((_, frames)) = self.points.get_index(visited) {
                self.add_steps(visited, frames.clone(), Vec::new())?;
                visited += 1;
            } else if let Some((point, stack)) = self.resumption()
                && let Some((_, (push, frame))) = self.pushes.get_index(resumed)
            {
                let (head, task) = (Symbol::Function(*push), frame.task.clone());
                let symbolic = &mut self.lineariser.symbolic;
                let mut data: Vec<_> = (0..=frame.data.len())
                    .map(|it| symbolic.project(&head, it, &stack))
                    .collect();
                let below = Frame {
                    task: Task::Stack,
                    data: data.split_off(data.len() - 1),
                };
                self.add_steps(
                    point,
                    vec![below, Frame { task, data }],
                    vec![Test::Is(head, stack)],
                )?;
                resumed += 1;
            } else {
                return Ok(());
            }
        }
    }

    /// The control point where all that is left is on the stack, and that stack.
    fn resumption(&self) -> Option<(usize, Term)> {
        let key = Key {
            place: Place::Stack,
            known: vec![None],
        };
        let (point, _, frames) = self.points.get_full(&vec![key])?;
        Some((point, frames[0].data[0].clone()))
    }

    fn is_at(&mut self, point: usize) -> Test {
        Test::Equal(Term::variable(self.control), self.lineariser.point(point))
    }

    fn finished(&mut self) -> Vec<Test> {
        let mut alternatives = std::mem::take(&mut self.endings);
        if let Some((point, stack)) = self.resumption() {
            alternatives.push(vec![self.is_at(point), Test::Equal(stack, self.stack().1)]);
        }
        vec![Test::any(alternatives)]
    }

    fn add_steps(&mut self, point: usize, frames: Vec<Frame<'b>>, tests: Vec<Test>) -> Outcome<()> {
        let case = Case::default().and([self.is_at(point)]).and(tests);
        for Step {
            case,
            action,
            mut frames,
        } in self.steps(frames, case)?
        {
            let symbolic = &mut self.lineariser.symbolic;
            let Some((case, found)) = symbolic.solve(case) else {
                continue;
            };
            for term in frames.iter_mut().flat_map(|frame| &mut frame.data) {
                *term = instantiate(term, &found);
            }
            let next = self.enter(frames);
            let mut dead = live_parameters(&self.points[point]);
            dead.retain(|parameter| !next.contains_key(parameter));
            self.drafts.push(Draft {
                summand: Summand { case, action, next }.instantiated(&found),
                dead,
            });
        }
        self.lineariser.check_size(self.drafts.len(), self.span)
    }

    /// The assignments that lead to these frames.
    fn enter(&mut self, frames: Vec<Frame<'b>>) -> BTreeMap<VariableId, Term> {
        let mut frames = self.settled(frames);
        for term in frames.iter_mut().flat_map(|frame| &mut frame.data) {
            *term = self.lineariser.symbolic.simplified(term);
        }
        let keys: Vec<_> = frames
            .iter()
            .map(|frame| frame.key(self.keeps_values))
            .collect();
        let mut assignments = BTreeMap::new();
        for (frame, key) in frames.iter_mut().zip(&keys).rev() {
            for rank in (0..frame.data.len()).filter(|&rank| key.known[rank].is_none()) {
                let parameter = self.parameter(frame, rank, &assignments);
                assignments.insert(
                    parameter,
                    std::mem::replace(&mut frame.data[rank], Term::variable(parameter)),
                );
            }
        }
        let entry = self.points.entry(keys);
        let point = entry.index();
        entry.or_insert(frames);
        assignments.insert(self.control, self.lineariser.point(point));
        assignments
    }

    fn parameter(
        &mut self,
        frame: &Frame,
        rank: usize,
        taken: &BTreeMap<VariableId, Term>,
    ) -> VariableId {
        let name = match &frame.task {
            Task::Block(block) => return self.blocks[*block].0.parameters[rank].0,
            Task::Rest {
                variables, live, ..
            } => variables[live[rank]].name.clone(),
            Task::Stack => "stack".into(),
            Task::Call(process) => {
                let mut definitions = self.lineariser.source.processes[*process]
                    .definitions
                    .iter();
                let name = definitions.find_map(|it| {
                    Some(it.variables[as_variable(&it.patterns[rank])?].name.clone())
                });
                name.unwrap_or("x".into())
            }
        };
        let symbolic = &mut self.lineariser.symbolic;
        let sort = symbolic.sort_of(&frame.data[rank]);
        let mut number = 0;
        loop {
            let entry = self.parameters.entry((name.clone(), sort, number));
            let parameter = *entry.or_insert_with(|| symbolic.fresh(name.clone(), sort, self.span));
            if !taken.contains_key(&parameter) {
                return parameter;
            }
            number += 1;
        }
    }

    /// The frames in the one form that all equal control points share.
    fn settled(&mut self, mut frames: Vec<Frame<'b>>) -> Vec<Frame<'b>> {
        while let Some((first, others, scope)) = frames.last().and_then(Frame::unpack) {
            let top = match &first.kind {
                BehaviourKind::Sequence(items) => Frame::rest(items, &scope),
                BehaviourKind::Call(process, arguments) => Some(Frame {
                    task: Task::Call(*process),
                    data: instantiate_all(arguments, &scope.values),
                }),
                _ => break,
            };
            frames.pop();
            frames.extend(Frame::rest(others, &scope).into_iter().chain(top));
        }
        // What follows a process that cannot end is never reached.
        let last_reached = (1..frames.len()).rfind(|&rank| !self.can_end(&frames[rank]));
        frames.drain(..last_reached.unwrap_or(0));
        let places: IndexSet<_> = frames.iter().map(Frame::place).collect();
        if places.len() < frames.len() || frames.len() > MAX_FRAMES {
            let top = frames.split_off(frames.len() - 1);
            frames = [self.stacked(frames)].into_iter().chain(top).collect();
        }
        frames
    }

    fn can_end(&self, frame: &Frame) -> bool {
        let termination = &self.lineariser.termination;
        match frame.task {
            Task::Rest { items, .. } => items.iter().all(|item| termination.may_end(item)),
            Task::Call(process) => termination.process_may_end(process),
            Task::Block(block) => !self.blocks[block].0.finished.contains(&Test::NEVER),
            Task::Stack => true,
        }
    }

    fn stacked(&mut self, frames: Vec<Frame<'b>>) -> Frame<'b> {
        let (sort, mut stack) = self.stack();
        for mut frame in frames {
            if let Task::Stack = frame.task {
                stack = frame.data.swap_remove(0);
                continue;
            }
            let symbolic = &mut self.lineariser.symbolic;
            let (push, _) = self.pushes.entry(frame.place()).or_insert_with(|| {
                let sorts: Vec<_> = frame
                    .data
                    .iter()
                    .map(|term| symbolic.sort_of(term))
                    .chain([sort])
                    .collect();
                let name = format!("push{}", symbolic.spec.sorts[sort].constructors.len());
                (
                    declare::constructor(&mut symbolic.spec, &name, &sorts, sort),
                    frame.clone(),
                )
            });
            stack = call(*push, frame.data.into_iter().chain([stack]));
        }
        Frame {
            task: Task::Stack,
            data: vec![stack],
        }
    }

    fn stack(&mut self) -> (SortId, Term) {
        let Lineariser {
            stack, symbolic, ..
        } = self.lineariser;
        let stack = stack.get_or_insert_with(|| {
            let sort = declare::sort(&mut symbolic.spec, "Stack");
            (
                sort,
                call(
                    declare::constructor(&mut symbolic.spec, "bottom", &[], sort),
                    [],
                ),
            )
        });
        stack.clone()
    }
}
