//! What may become of the value of each input: the constants that it is compared with, and any use
//! that is no test for equality.
//!
//! Each variable, parameter and argument of an action is a node, with the shapes that its values may
//! have. Guards and the order of steps are ignored, so it may find too many uses, and never too few.

mod reader;

use index_vec::IndexVec;
use indexmap::IndexSet;
use procalg_rewrite::TermId;
use procalg_spec::{Control, Outcome, Polarity, Span};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smol_str::SmolStr;

use super::atoms::Key;
pub(super) use reader::{Reader, received};

index_vec::define_index_type! {
    pub(super) struct NodeId = u32;
}

index_vec::define_index_type! {
    pub(super) struct InputId = u32;
}

index_vec::define_index_type! {
    struct ShapeId = u32;
}

/// A variable that an input or a sum binds.
pub(super) struct Input {
    pub sort: SmolStr,
    pub span: Span,
    /// By their side.
    pub constants: IndexSet<(usize, TermId), FxBuildHasher>,
    pub misuse: Option<(Misuse, Span)>,
    variable: NodeId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Misuse {
    Computation,
    Membership,
    Compound,
    Computed,
    OtherSort,
}

#[derive(Clone)]
enum Shape {
    /// It has no value yet, or one from outside.
    Input(InputId),
    /// A variable of a pattern, which takes what it meets.
    Hole(NodeId),
    Term {
        key: Key,
        arguments: Vec<NodeId>,
        kind: TermKind,
    },
    /// It holds no input.
    Computed { is_compound: bool },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TermKind {
    Constant(usize, TermId),
    Open,
    /// No equation has applied, so no input equals it and nothing is computed from it.
    Stuck,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Copy(NodeId),
    /// A match, a test for equality or a communication. Without a place, a comparison of the labels of
    /// the two sides.
    Meet(NodeId, Option<Span>),
    Inspect {
        misuse: Misuse,
        span: Span,
        is_deep: bool,
    },
}

enum Task {
    Arrive(NodeId, ShapeId),
    Watch(NodeId, Use),
}

#[derive(Default)]
struct Node {
    shapes: IndexSet<ShapeId, FxBuildHasher>,
    uses: IndexSet<Use, FxBuildHasher>,
}

type Shown = FxHashMap<(Key, Polarity, usize), Vec<Vec<NodeId>>>;

pub(super) struct Flow {
    pub inputs: IndexVec<InputId, Input>,
    /// For each side.
    pub by_name: [FxHashMap<SmolStr, InputId>; 2],
    /// Not only inputs choose values, whose labels always show them.
    pub may_hide_choices: bool,
    nodes: IndexVec<NodeId, Node>,
    shapes: IndexVec<ShapeId, Shape>,
    tasks: Vec<Task>,
    /// For each side, the arguments of the actions, by their polarity and their number.
    shown: [Shown; 2],
    /// On one side or the other, a relabelling turns an input into an output.
    has_open_outputs: bool,
    /// A computed number or truth value.
    scalar: NodeId,
    /// Any computed value.
    computed: NodeId,
}

impl Misuse {
    /// Completes "the value of `x`".
    pub fn words(self) -> &'static str {
        match self {
            Self::Computation => "is computed with here",
            Self::Membership => "is tested for membership of a set here",
            Self::Compound => {
                "is taken apart here, or compared with a compound value that is no constant"
            }
            Self::Computed => "is compared here with a computed value",
            Self::OtherSort => "is compared here with an input of another sort",
        }
    }
}

impl Flow {
    pub fn new() -> Self {
        let mut flow = Self {
            inputs: IndexVec::new(),
            by_name: Default::default(),
            may_hide_choices: false,
            nodes: IndexVec::new(),
            shapes: IndexVec::new(),
            tasks: Vec::new(),
            shown: Default::default(),
            has_open_outputs: false,
            scalar: NodeId::new(0),
            computed: NodeId::new(0),
        };
        flow.scalar = flow.node_with(Shape::Computed { is_compound: false });
        flow.computed = flow.node_with(Shape::Computed { is_compound: true });
        flow
    }

    /// What one side shows may be what the other takes.
    pub fn join_sides(&mut self) {
        let [left, right] = std::mem::take(&mut self.shown);
        for (action, ones) in &left {
            if action.1 != Polarity::Plain && !self.has_open_outputs {
                continue;
            }
            for others in right.get(action).into_iter().flatten() {
                for (&one, &other) in ones.iter().flat_map(|it| it.iter().zip(others)) {
                    self.meet(one, other, None);
                }
            }
        }
    }

    /// For a variable whose values turn out to be listed by its guards.
    pub fn note_listed(&mut self, input: InputId) {
        self.copy(self.computed, self.inputs[input].variable);
    }

    pub fn solve(&mut self, control: &Control) -> Outcome<()> {
        while let Some(task) = self.tasks.pop() {
            control.check()?;
            match task {
                Task::Arrive(node, shape) if self.nodes[node].shapes.insert(shape) => {
                    for rank in 0..self.nodes[node].uses.len() {
                        self.apply(shape, self.nodes[node].uses[rank]);
                    }
                }
                Task::Watch(node, usage) if self.nodes[node].uses.insert(usage) => {
                    for rank in 0..self.nodes[node].shapes.len() {
                        self.apply(self.nodes[node].shapes[rank], usage);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn node(&mut self) -> NodeId {
        self.nodes.push(Node::default())
    }

    fn node_with(&mut self, shape: Shape) -> NodeId {
        let node = self.node();
        self.add(node, shape);
        node
    }

    fn add(&mut self, node: NodeId, shape: Shape) {
        self.tasks.push(Task::Arrive(node, self.shapes.push(shape)));
    }

    fn copy(&mut self, from: NodeId, to: NodeId) {
        self.tasks.push(Task::Watch(from, Use::Copy(to)));
    }

    fn meet(&mut self, one: NodeId, other: NodeId, span: Option<Span>) {
        self.tasks.push(Task::Watch(one, Use::Meet(other, span)));
        self.tasks.push(Task::Watch(other, Use::Meet(one, span)));
    }

    fn inspect(&mut self, node: NodeId, misuse: Misuse, span: Span, is_deep: bool) {
        self.tasks.push(Task::Watch(
            node,
            Use::Inspect {
                misuse,
                span,
                is_deep,
            },
        ));
    }

    fn apply(&mut self, shape: ShapeId, usage: Use) {
        match (usage, &self.shapes[shape]) {
            (Use::Copy(to), _) => self.tasks.push(Task::Arrive(to, shape)),
            (Use::Meet(node, span), _) => {
                for rank in 0..self.nodes[node].shapes.len() {
                    let other = self.nodes[node].shapes[rank];
                    self.confront(shape, other, span);
                    self.confront(other, shape, span);
                }
            }
            (Use::Inspect { misuse, span, .. }, &Shape::Input(input)) => {
                self.blame(input, misuse, Some(span))
            }
            (
                Use::Inspect { is_deep: true, .. },
                Shape::Term {
                    arguments,
                    kind: TermKind::Open,
                    ..
                },
            ) => {
                self.tasks
                    .extend(arguments.iter().map(|&it| Task::Watch(it, usage)));
            }
            (Use::Inspect { .. }, _) => {}
        }
    }

    /// What it means for the first shape to meet the second.
    fn confront(&mut self, own: ShapeId, other: ShapeId, span: Option<Span>) {
        match (&self.shapes[own], &self.shapes[other]) {
            (&Shape::Hole(variable), _) => self.tasks.push(Task::Arrive(variable, other)),
            (_, Shape::Hole(_))
            | (
                Shape::Term {
                    kind: TermKind::Constant(..),
                    ..
                }
                | Shape::Computed { .. },
                _,
            ) => {}
            (&Shape::Input(input), _) => self.confront_input(input, other, span),
            (
                Shape::Term { key, arguments, .. },
                Shape::Term {
                    key: head,
                    arguments: others,
                    ..
                },
            ) if key == head && arguments.len() == others.len() => {
                for (one, other) in arguments.clone().into_iter().zip(others.clone()) {
                    self.meet(one, other, span);
                }
            }
            (Shape::Term { arguments, .. }, Shape::Computed { is_compound: true }) => {
                for one in arguments.clone() {
                    self.meet(one, self.computed, span);
                }
            }
            _ => {}
        }
    }

    fn confront_input(&mut self, input: InputId, other: ShapeId, span: Option<Span>) {
        // A partner or a guard may give it that value.
        if span.is_some() {
            self.tasks
                .push(Task::Arrive(self.inputs[input].variable, other));
        }
        match self.shapes[other] {
            Shape::Input(other) if self.inputs[other].sort != self.inputs[input].sort => {
                self.blame(input, Misuse::OtherSort, span)
            }
            Shape::Term {
                kind: TermKind::Constant(side, term),
                ..
            } => {
                self.inputs[input].constants.insert((side, term));
            }
            Shape::Term {
                kind: TermKind::Open,
                ..
            } => self.blame(input, Misuse::Compound, span),
            Shape::Computed { .. } => self.blame(input, Misuse::Computed, span),
            _ => {}
        }
    }

    /// The first place in the source is the one that is told.
    fn blame(&mut self, input: InputId, misuse: Misuse, span: Option<Span>) {
        let input = &mut self.inputs[input];
        let found = (misuse, span.unwrap_or(input.span));
        let rank = |it: (Misuse, Span)| (it.0 != Misuse::Computation, it.1 == input.span, it.1);
        if input.misuse.is_none_or(|known| rank(found) < rank(known)) {
            input.misuse = Some(found);
        }
    }
}
