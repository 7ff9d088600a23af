//! The first steps of a stack of frames.

use std::slice::from_ref;

use procalg_spec::{
    ActionTerm, Behaviour, BehaviourKind, Binder, Domain, Outcome, ProcessId, Span, Term,
};

use super::Sequential;
use crate::declare::as_variable;
use crate::linear::frame::{Frame, Place, Task};
use crate::linear::{Branch, MAX_DEPTH, Scope, Summand, is_static};
use crate::refusal::{refuse, refuse_operator};
use crate::symbolic::{Case, Environment, Test, instantiate, instantiate_all};

/// How often a process may call itself before a step, on arguments that vary.
const MAX_OPEN_CALLS: usize = 3;

pub(super) struct Step<'a> {
    pub(super) case: Case,
    pub(super) action: Option<ActionTerm>,
    /// What is left after it.
    pub(super) frames: Vec<Frame<'a>>,
}

/// A path from a control point towards a step.
#[derive(Clone)]
struct Path<'a> {
    case: Case,
    frames: Vec<Frame<'a>>,
    /// The calls on the way, each with its arguments and the places below it.
    calls: Vec<(ProcessId, Vec<Term>, Vec<Place>)>,
    /// A frame has ended on the way, without a step.
    has_skipped: bool,
}

impl<'a> Path<'a> {
    /// Puts expressions on top of the frames. The last list is the first to run.
    fn then(mut self, lists: &[&'a [Behaviour]], scope: &Scope<'a>) -> Self {
        self.frames
            .extend(lists.iter().filter_map(|items| Frame::rest(items, scope)));
        self
    }

    fn along(&self, branches: Vec<Branch<'a>>) -> Vec<Self> {
        let paths = branches.into_iter().map(|branch| {
            let path = Self {
                case: self.case.clone().and(branch.tests),
                ..self.clone()
            };
            path.then(&[from_ref(branch.behaviour)], &branch.scope)
        });
        paths.collect()
    }
}

impl<'a: 'b, 'b> Sequential<'_, 'a, 'b> {
    /// Also notes the cases in which the frames end without a step.
    pub(super) fn steps(&mut self, frames: Vec<Frame<'b>>, case: Case) -> Outcome<Vec<Step<'b>>> {
        let mut endings = Vec::new();
        let span = frames.last().map(|top| self.span_of(top));
        let (mut pending, mut steps) = (
            vec![Path {
                case,
                frames,
                calls: Vec::new(),
                has_skipped: false,
            }],
            Vec::new(),
        );
        while let Some(mut path) = pending.pop() {
            self.lineariser
                .check_size(steps.len() + pending.len(), self.span)?;
            let Some(top) = path.frames.pop() else {
                endings.push(path.case);
                continue;
            };
            let further = match (top.unpack(), &top.task) {
                (Some((first, others, scope)), _) => {
                    self.expression(first, &scope, path.then(&[others], &scope), &mut steps)?
                }
                (_, Task::Call(process)) => self.call(*process, &top.data, path)?,
                (_, Task::Block(block)) => {
                    steps.extend(self.block_steps(*block, &top.data, &path));
                    Vec::new()
                }
                _ if path.has_skipped => {
                    return refuse(
                        "a process that can end without a step, below a recursion",
                        self.span,
                    );
                }
                _ => Vec::new(),
            };
            pending.extend(further.into_iter().rev());
        }
        for ending in endings {
            self.note_ending(ending, &steps, span.unwrap_or(self.span))?;
        }
        Ok(steps)
    }

    fn span_of(&self, frame: &Frame) -> Span {
        match frame.task {
            Task::Rest {
                items: [first, ..], ..
            } => first.span,
            Task::Call(process) => self.lineariser.source.processes[process].declaration.span,
            _ => self.span,
        }
    }

    /// A linear process has either ended or not, so no step may be possible in that case.
    fn note_ending(&mut self, ending: Case, steps: &[Step], span: Span) -> Outcome<()> {
        const CONSTRUCT: &str = "a choice between a step and ending without one";
        let symbolic = &mut self.lineariser.symbolic;
        for step in steps {
            let mut both = step.case.clone().and(ending.tests.clone());
            both.sums = both
                .terms()
                .flat_map(|term| term.root().variables())
                .collect();
            if symbolic.solve(both).is_some() {
                return refuse(CONSTRUCT, span);
            }
        }
        self.endings.push(symbolic.exists(ending, CONSTRUCT, span)?);
        Ok(())
    }

    /// The paths that go on through the expression. Those that end in it are added to `steps`.
    fn expression(
        &mut self,
        behaviour: &'b Behaviour,
        scope: &Scope<'b>,
        path: Path<'b>,
        steps: &mut Vec<Step<'b>>,
    ) -> Outcome<Vec<Path<'b>>> {
        use BehaviourKind::*;
        let itself = from_ref(behaviour);
        let action = match &behaviour.kind {
            Silent => None,
            Action(ActionTerm { action, arguments }) => Some(ActionTerm {
                action: *action,
                arguments: instantiate_all(arguments, &scope.values),
            }),
            Deadlock => return Ok(Vec::new()),
            Empty => {
                return Ok(vec![Path {
                    has_skipped: true,
                    ..path
                }]);
            }
            Call(process, arguments) => {
                return self.call(*process, &instantiate_all(arguments, &scope.values), path);
            }
            Sequence(items) => return Ok(vec![path.then(&[items], scope)]),
            Choice(_) | Conditional { .. } => {
                return Ok(path.along(self.lineariser.branches(behaviour, scope)?));
            }
            Sum(binder, body) => return self.sum(binder, body, scope, path),
            Iterate(pair) | Nest(pair) => {
                let (round, exit) = pair.split_at(1);
                let afterwards = if let Nest(_) = behaviour.kind {
                    round
                } else {
                    &[]
                };
                return Ok(vec![
                    path.clone().then(&[afterwards, itself, round], scope),
                    path.then(&[exit], scope),
                ]);
            }
            _ if is_static(behaviour) => {
                return Ok(self
                    .block(behaviour, scope)?
                    .map_or_else(Vec::new, |block| self.enter_block(block, path)));
            }
            _ => return refuse_operator(behaviour),
        };
        steps.push(Step {
            case: path.case,
            action,
            frames: path.frames,
        });
        Ok(Vec::new())
    }

    fn call(
        &mut self,
        process: ProcessId,
        arguments: &[Term],
        mut path: Path<'b>,
    ) -> Outcome<Vec<Path<'b>>> {
        let symbolic = &mut self.lineariser.symbolic;
        let arguments: Vec<_> = arguments
            .iter()
            .map(|term| symbolic.simplified(term))
            .collect();
        let entry = (
            process,
            arguments.clone(),
            path.frames.iter().map(Frame::place).collect(),
        );
        // A call that comes back to itself adds nothing to the least solution.
        if path.calls.contains(&entry) || symbolic.solve(path.case.clone()).is_none() {
            return Ok(Vec::new());
        }
        let is_open = |arguments: &[Term]| arguments.iter().any(|term| !term.root().is_closed());
        let open_calls = path
            .calls
            .iter()
            .filter(|call| call.0 == process && is_open(&call.1))
            .count();
        if open_calls > MAX_OPEN_CALLS || path.calls.len() >= MAX_DEPTH {
            let declaration = &self.lineariser.source.processes[process].declaration;
            return refuse(
                format!(
                    "the recursion of `{}` without a step between",
                    declaration.name
                ),
                declaration.span,
            );
        }
        path.calls.push(entry);
        Ok(path.along(self.lineariser.definitions(process, &arguments)?))
    }

    fn sum(
        &mut self,
        binder: &Binder,
        body: &'b Behaviour,
        scope: &Scope<'b>,
        mut path: Path<'b>,
    ) -> Outcome<Vec<Path<'b>>> {
        let symbolic = &mut self.lineariser.symbolic;
        let variable = &scope.variables[binder.variable];
        let with = |value: Term| {
            let mut scope = scope.clone();
            scope.values.insert(binder.variable, value);
            scope
        };
        // No tool could find the few members of a set by going through an infinite sort.
        if let Domain::Set(_) = binder.domain
            && symbolic.sort_elements(variable.sort).is_none()
            && let Some(members) = symbolic.elements(binder.domain)?
        {
            return Ok(members
                .into_iter()
                .map(|it| path.clone().then(&[from_ref(body)], &with(it)))
                .collect());
        }
        let summed = symbolic.variables.push(variable.clone());
        let scope = with(Term::variable(summed));
        path.case.sums.push(summed);
        if let Domain::Set(set) = binder.domain {
            let value = from_ref(&scope.values[&binder.variable]);
            path.case
                .tests
                .extend(symbolic.membership(set, None, value)?);
        }
        Ok(vec![path.then(&[from_ref(body)], &scope)])
    }

    /// The frame of a static operator that is about to take its first step.
    fn block(&mut self, behaviour: &'b Behaviour, scope: &Scope<'b>) -> Outcome<Option<Frame<'b>>> {
        let Some(frame) = Frame::rest(from_ref(behaviour), scope) else {
            return Ok(None);
        };
        let key = frame.key(self.keeps_values);
        if !self.blocks.contains_key(&key) {
            let symbolic = &mut self.lineariser.symbolic;
            let inputs = frame.data.iter().zip(&key.known).map(|(term, known)| {
                let sort = symbolic.sort_of(term);
                known
                    .clone()
                    .unwrap_or_else(|| Term::variable(symbolic.fresh("x", sort, behaviour.span)))
            });
            let general = Frame {
                task: frame.task.clone(),
                data: inputs.collect(),
            };
            let scope = general
                .unpack()
                .map_or_else(|| scope.clone(), |(_, _, scope)| scope);
            let mut machine = self.lineariser.static_machine(behaviour, &scope)?;
            machine.finished = self
                .lineariser
                .symbolic
                .decide(machine.finished)
                .unwrap_or(vec![Test::NEVER]);
            self.blocks.insert(key.clone(), (machine, general.data));
        }
        Ok(self
            .blocks
            .get_full(&key)
            .map(|(block, _, (machine, inputs))| {
                let pairs = inputs.iter().zip(frame.data);
                let values: Environment = pairs
                    .filter_map(|(input, value)| Some((as_variable(input)?, value)))
                    .collect();
                let data = machine
                    .parameters
                    .iter()
                    .map(|(_, first)| instantiate(first, &values))
                    .collect();
                Frame {
                    task: Task::Block(block),
                    data,
                }
            }))
    }

    /// The path into a block that has not begun, and the path past it if it may have ended already.
    fn enter_block(&mut self, frame: Frame<'b>, mut path: Path<'b>) -> Vec<Path<'b>> {
        let mut paths = Vec::new();
        if let Task::Block(block) = frame.task {
            let machine = &self.blocks[block].0;
            let values = machine
                .parameters
                .iter()
                .map(|it| it.0)
                .zip(frame.data.iter().cloned())
                .collect();
            if let Some(tests) = self
                .lineariser
                .symbolic
                .decide(Test::instantiate_all(&machine.finished, &values))
            {
                paths.push(Path {
                    case: path.case.clone().and(tests),
                    has_skipped: true,
                    ..path.clone()
                });
            }
        }
        path.frames.push(frame);
        paths.push(path);
        paths
    }

    fn block_steps(&mut self, block: usize, data: &[Term], path: &Path<'b>) -> Vec<Step<'b>> {
        let (machine, _) = &self.blocks[block];
        let parameters = || machine.parameters.iter().map(|(parameter, _)| *parameter);
        let values: Environment = parameters().zip(data.iter().cloned()).collect();
        let mut steps = Vec::new();
        for summand in &machine.summands {
            let parts = summand
                .clone()
                .split(&machine.finished, &mut self.lineariser.symbolic);
            for (part, ends) in parts.into_iter().zip([false, true]) {
                let Some(Summand { case, action, next }) = part.map(|it| it.instantiated(&values))
                else {
                    continue;
                };
                let mut frames = path.frames.clone();
                if !ends {
                    let data = parameters().map(|it| next.get(&it).unwrap_or(&values[&it]).clone());
                    frames.push(Frame {
                        task: Task::Block(block),
                        data: data.collect(),
                    });
                }
                let mut whole = path.case.clone().and(case.tests);
                whole.sums.extend(case.sums);
                steps.push(Step {
                    case: whole,
                    action,
                    frames,
                });
            }
        }
        steps
    }
}
