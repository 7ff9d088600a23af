//! Finds recursion such as `U = encap(H, U) + a`: without a guard, and through an operator that is
//! entered only when the steps of a choice are asked for.
//!
//! Entering an operator replaces the calls in it by their bodies. The calls of such a recursion have
//! to stay, since it is by them that the stepper notices a cycle.

use index_vec::IndexVec;
use petgraph::graph::{DiGraph, NodeIndex};
use procalg_spec::ProcessId;

use super::{CodeId, Kind, Program};

/// What stands between the top of a body and a part of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Depth {
    Top,
    InChoice,
    InOperatorInChoice,
}

impl Program {
    /// For each process, whether it is part of such a recursion.
    pub(super) fn reentries(&self) -> IndexVec<ProcessId, bool> {
        let mut calls = DiGraph::<(), Depth>::new();
        for _ in &self.alternatives {
            calls.add_node(());
        }
        for (caller, alternatives) in self.alternatives.iter().enumerate() {
            for (callee, depth) in alternatives.iter().flat_map(|it| self.first_calls(it.body)) {
                calls.add_edge(
                    NodeIndex::new(caller),
                    NodeIndex::new(callee.index()),
                    depth,
                );
            }
        }
        let mut groups = vec![0; calls.node_count()];
        for (group, members) in petgraph::algo::kosaraju_scc(&calls).iter().enumerate() {
            members.iter().for_each(|it| groups[it.index()] = group);
        }
        let mut reentries: IndexVec<_, _> = groups.iter().map(|_| false).collect();
        for call in calls.raw_edges() {
            let (caller, callee) = (call.source().index(), call.target().index());
            reentries[ProcessId::new(caller)] |=
                call.weight == Depth::InOperatorInChoice && groups[caller] == groups[callee];
        }
        reentries
    }

    /// The calls that no action guards.
    fn first_calls(&self, body: CodeId) -> Vec<(ProcessId, Depth)> {
        let (mut calls, mut pending) = (Vec::new(), vec![(body, Depth::Top)]);
        while let Some((code, depth)) = pending.pop() {
            let in_choice = depth.max(Depth::InChoice);
            let in_operator = match depth {
                Depth::Top => Depth::Top,
                _ => Depth::InOperatorInChoice,
            };
            let mut add =
                |codes: &[CodeId], depth| pending.extend(codes.iter().map(|&it| (it, depth)));
            match self.codes[code].kind {
                Kind::Call(process, _) => calls.push((process, depth)),
                Kind::Then(first, _) => add(&[first], depth),
                Kind::Conditional(_, then, otherwise) => {
                    add(&[then], depth);
                    add(otherwise.as_slice(), depth);
                }
                Kind::Choice(ref summands) => add(summands, in_choice),
                Kind::Sum(_, body) => add(&[body], in_choice),
                Kind::Iterate(body, exit) | Kind::Nest(body, exit) => add(&[body, exit], in_choice),
                Kind::Merge(ref operands) => add(operands, in_operator),
                Kind::MergeOver(_, body) | Kind::Filter(_, body) | Kind::Priority(_, body) => {
                    add(&[body], in_operator)
                }
                Kind::Interrupt(first, second) | Kind::Disrupt(first, second) => {
                    add(&[first, second], in_operator)
                }
                Kind::LeftMerge(left, _) => add(&[left], Depth::InOperatorInChoice),
                Kind::CommunicationMerge(left, right) => {
                    add(&[left, right], Depth::InOperatorInChoice)
                }
                Kind::Deadlock
                | Kind::Empty
                | Kind::Silent
                | Kind::Action(..)
                | Kind::Receive(..)
                | Kind::Invoke(_)
                | Kind::MultiAction(..)
                | Kind::Unrunnable => {}
            }
        }
        calls
    }
}
