//! What a merge may come to: whether it can gain operands without bound, and whether an operand can
//! both terminate and move.

use index_vec::IndexVec;
use petgraph::graph::{DiGraph, NodeIndex};
use procalg_spec::ProcessId;

use super::{CodeId, Kind, Program};

pub(crate) struct Growth {
    /// For each code, and then each process, whether it leads to a merge that leads to itself.
    creates: Vec<bool>,
    code_count: usize,
    /// Some state may be able to terminate without being done. Rule Com2 is about those.
    pub has_optional: bool,
}

impl Growth {
    pub(crate) fn of(program: &Program) -> Self {
        Self {
            creates: creates_processes(program),
            code_count: program.codes.len(),
            has_optional: program.has_empty && has_optional(program),
        }
    }

    pub(crate) fn code_creates(&self, code: CodeId) -> bool {
        self.creates[code.index()]
    }

    pub(crate) fn process_creates(&self, process: ProcessId) -> bool {
        self.creates[self.code_count + process.index()]
    }
}

fn creates_processes(program: &Program) -> Vec<bool> {
    let process = |index: usize| NodeIndex::new(program.codes.len() + index);
    let any_process = process(program.alternatives.len());
    let mut graph = DiGraph::<(), ()>::new();
    (0..=any_process.index()).for_each(|_| _ = graph.add_node(()));
    let node = |code: CodeId| NodeIndex::new(code.index());
    for (id, code) in program.codes.iter_enumerated() {
        let callee = match code.kind {
            Kind::Call(callee, _) => Some(process(callee.index())),
            Kind::Invoke(_) => Some(any_process),
            _ => None,
        };
        let targets = code.kind.operands().into_iter().map(node).chain(callee);
        graph.extend_with_edges(targets.map(|it| (node(id), it)));
    }
    for (index, alternatives) in program.alternatives.iter().enumerate() {
        graph.add_edge(any_process, process(index), ());
        graph.extend_with_edges(
            alternatives
                .iter()
                .map(|it| (process(index), node(it.body))),
        );
    }
    let is_merge = |it: &NodeIndex| {
        let kind = program
            .codes
            .get(CodeId::new(it.index()))
            .map(|it| &it.kind);
        matches!(
            kind,
            Some(
                Kind::Merge(_)
                    | Kind::MergeOver(..)
                    | Kind::LeftMerge(..)
                    | Kind::CommunicationMerge(..)
            )
        )
    };
    let mut creates = vec![false; graph.node_count()];
    // A component comes after all that it leads to.
    for members in petgraph::algo::kosaraju_scc(&graph) {
        let mut targets = members.iter().flat_map(|&it| graph.neighbors(it));
        let does = members.len() > 1 && members.iter().any(is_merge)
            || targets.any(|it| creates[it.index()]);
        members.iter().for_each(|it| creates[it.index()] = does);
    }
    creates
}

/// Whether something that may terminate at once stands beside an alternative.
fn has_optional(program: &Program) -> bool {
    let mut is_empty: IndexVec<CodeId, bool> = program.codes.iter().map(|_| false).collect();
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        for (id, code) in program.codes.iter_enumerated() {
            let mut operands = code.kind.operands().into_iter().map(|it| is_empty[it]);
            let may_be = match code.kind {
                Kind::Empty | Kind::Invoke(_) => true,
                Kind::Call(callee, _) => program.alternatives[callee]
                    .iter()
                    .any(|it| is_empty[it.body]),
                Kind::Then(..) | Kind::Merge(_) => operands.all(|it| it),
                _ => operands.any(|it| it),
            };
            is_stable &= std::mem::replace(&mut is_empty[id], may_be) == may_be;
        }
    }
    let is_plain = |kind: &Kind| {
        matches!(
            kind,
            Kind::Empty
                | Kind::Call(..)
                | Kind::Invoke(_)
                | Kind::Then(..)
                | Kind::Merge(_)
                | Kind::Conditional(..)
                | Kind::Filter(..)
                | Kind::Priority(..)
        )
    };
    let mut several = program
        .alternatives
        .iter()
        .filter(|it| it.len() > 1)
        .flatten();
    several.any(|it| is_empty[it.body])
        || (program.codes.iter().zip(&is_empty))
            .any(|(code, &is_empty)| is_empty && !is_plain(&code.kind))
}
