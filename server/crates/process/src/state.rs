//! Process states: maximally shared terms over compiled code.

use std::ops::Index;
use std::sync::Arc;

use index_vec::IndexVec;
use procalg_rewrite::TermId;
use procalg_spec::ProcessId;
use smallvec::SmallVec;

use crate::component::ComponentId;
use crate::filter::FilterId;
use crate::program::CodeId;
use crate::table::Table;

index_vec::define_index_type! {
    /// What is left of a process. It is valid for the stepper that made it.
    pub struct State = u32;
}

/// Normal forms. They may be open, or [`TermId::UNSET`] for a variable that is yet to be received.
pub type Values = SmallVec<[TermId; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Done,
    Deadlock,
    /// Code, with the values of its free variables.
    Thunk(CodeId, Values),
    Call(ProcessId, Values),
    /// The first operand is no `Then` itself, so a stack is a list whose top is at hand.
    Then(State, State),
    /// A sequence whose first operand may still bind variables of the second. The code is that of
    /// the sequence, and the values are those of its second operand.
    Scope(State, CodeId, Values),
    /// Grouped to the right.
    Merge(Arc<[State]>),
    Filter(FilterId, State),
    /// The code is that of the operator, which names the sets.
    Priority(CodeId, State),
    Interrupt(State, State),
    Disrupt(State, State),
    /// Only in simulations: the identity of an operand of a merge.
    Component(ComponentId, State),
    /// Only in simulations: a call, and its body, which was unfolded early to show its components.
    Entered(State, State),
}

#[derive(Clone, Copy)]
pub(crate) struct Facts {
    /// Some value holds an unknown.
    pub is_open: bool,
    /// False only if the state can never terminate.
    pub can_terminate: bool,
    /// It runs a merge.
    pub is_parallel: bool,
    /// The canonical form, once it is known.
    pub settled: Option<State>,
}

#[derive(Default)]
pub(crate) struct States {
    nodes: Table<State, Node>,
    pub facts: IndexVec<State, Facts>,
    heap_bytes: usize,
}

impl State {
    pub const DONE: Self = Self::from_raw_unchecked(0);
    pub(crate) const DEADLOCK: Self = Self::from_raw_unchecked(1);
}

impl States {
    /// `facts` is asked only about a new node.
    pub(crate) fn intern(
        &mut self,
        node: Node,
        facts: impl FnOnce(&Self, &Node) -> Facts,
    ) -> State {
        let state = self.nodes.intern(node);
        if state == self.facts.next_idx() {
            let node = &self.nodes[state];
            self.heap_bytes += match node {
                Node::Merge(operands) => size_of_val(&**operands) + 32,
                _ if node.values().len() > 4 => size_of_val(node.values()) + 16,
                _ => 0,
            };
            self.facts.push(facts(self, node));
        }
        state
    }

    pub(crate) fn bytes(&self) -> usize {
        self.nodes.bytes() + self.facts.len() * size_of::<Facts>() + self.heap_bytes
    }
}

impl Index<State> for States {
    type Output = Node;

    fn index(&self, state: State) -> &Node {
        &self.nodes[state]
    }
}

impl Node {
    pub(crate) fn values(&self) -> &[TermId] {
        match self {
            Node::Thunk(_, values) | Node::Call(_, values) | Node::Scope(_, _, values) => values,
            _ => &[],
        }
    }

    pub(crate) fn operands(&self) -> SmallVec<[State; 4]> {
        match *self {
            Node::Done | Node::Deadlock | Node::Thunk(..) | Node::Call(..) => SmallVec::new(),
            Node::Merge(ref operands) => SmallVec::from_slice(operands),
            Node::Then(first, second)
            | Node::Interrupt(first, second)
            | Node::Disrupt(first, second)
            | Node::Entered(first, second) => SmallVec::from_slice(&[first, second]),
            Node::Scope(inner, ..)
            | Node::Filter(_, inner)
            | Node::Priority(_, inner)
            | Node::Component(_, inner) => SmallVec::from_slice(&[inner]),
        }
    }

    /// The operand that runs, for every operator but a merge.
    pub(crate) fn running(&self) -> Option<State> {
        match *self {
            Node::Then(inner, _)
            | Node::Scope(inner, ..)
            | Node::Filter(_, inner)
            | Node::Priority(_, inner)
            | Node::Interrupt(inner, _)
            | Node::Disrupt(inner, _)
            | Node::Component(_, inner)
            | Node::Entered(_, inner) => Some(inner),
            Node::Done | Node::Deadlock | Node::Thunk(..) | Node::Call(..) | Node::Merge(_) => None,
        }
    }

    /// The same operator over other values and operands, which come in the order of
    /// [`Node::values`] and [`Node::operands`].
    pub(crate) fn with(&self, values: Values, operands: &[State]) -> Node {
        match *self {
            Node::Done | Node::Deadlock => self.clone(),
            Node::Thunk(code, _) => Node::Thunk(code, values),
            Node::Call(process, _) => Node::Call(process, values),
            Node::Then(..) => Node::Then(operands[0], operands[1]),
            Node::Scope(_, code, _) => Node::Scope(operands[0], code, values),
            Node::Merge(_) => Node::Merge(operands.into()),
            Node::Filter(filter, _) => Node::Filter(filter, operands[0]),
            Node::Priority(code, _) => Node::Priority(code, operands[0]),
            Node::Interrupt(..) => Node::Interrupt(operands[0], operands[1]),
            Node::Disrupt(..) => Node::Disrupt(operands[0], operands[1]),
            Node::Component(component, _) => Node::Component(component, operands[0]),
            Node::Entered(..) => Node::Entered(operands[0], operands[1]),
        }
    }
}
