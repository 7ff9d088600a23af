//! Turns recursion under constructors, as in `plus(s(x), y) = s(plus(x, y))`, into a loop.
//!
//! The constructors are built before the call, with a hole for its result. The call then goes to the
//! function's *extension*, which takes two more parameters: the whole result, and the node with the
//! hole. It fills the hole where the function would return, and returns the whole.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::operations::{Listing, Operand, Operation, Register, Routine};
use crate::tags::ZERO;
use crate::terms::{HeadId, TermId};

/// The parameters that an extension has beyond those of its function.
#[derive(Clone, Copy)]
pub(super) struct Hole {
    pub(super) whole: Register,
    pub(super) node: Register,
    /// Of the argument that is missing.
    pub(super) rank: u16,
}

/// A recursive call whose result is only built into what the routine returns.
struct Site {
    /// The operations between the call and the return.
    builds: Range<usize>,
    hole: Hole,
    /// Of the return.
    steps: u8,
}

struct Extender {
    function: HeadId,
    /// That of the extension, while it is being written.
    own: Option<Hole>,
    /// A function has one extension, so all its holes have this rank.
    rank: Option<u16>,
    /// A register that the listing does not use.
    spare: Register,
    operations: Vec<Operation>,
}

impl Listing {
    /// Changes the listing of a function so that it calls its extension. With `own`, it becomes that.
    pub(super) fn extend(&mut self, function: HeadId, own: Option<Hole>) {
        let written = self.operations.iter().map(|it| it.writes(|_| 0).end);
        let read = self.operations.iter().flat_map(Operation::reads);
        let mut extender = Extender {
            function,
            own,
            rank: own.map(|it| it.rank),
            spare: written
                .chain(read)
                .chain(own.map(|it| it.node))
                .max()
                .unwrap_or(0)
                + 1,
            operations: Vec::new(),
        };
        let targets: FxHashSet<usize> = self.labels.iter().copied().collect();
        let mut places = Vec::new();
        while let Some(operation) = self.operations.get(places.len()) {
            let (index, place) = (places.len(), extender.operations.len());
            match extender.site(&self.operations, index, &targets) {
                Some(site) => {
                    extender.loop_at(operation, &self.operations[site.builds.clone()], &site);
                    places.resize(site.builds.end + 1, place);
                }
                None => {
                    extender.copy(operation);
                    places.push(place);
                }
            }
        }
        for label in &mut self.labels {
            *label = places.get(*label).copied().unwrap_or(usize::MAX);
        }
        self.operations = extender.operations;
    }
}

impl Extender {
    fn site(&self, all: &[Operation], index: usize, targets: &FxHashSet<usize>) -> Option<Site> {
        let Operation::Call { to, function, .. } = all[index] else {
            return None;
        };
        let mut uses = Vec::new();
        for (end, operation) in all.iter().enumerate().skip(index + 1) {
            match *operation {
                _ if function != self.function || targets.contains(&end) => return None,
                Operation::Load { .. } => {}
                Operation::Build {
                    to: node,
                    ref arguments,
                    ..
                } => {
                    let ranks = (0..).zip(arguments).filter(|it| *it.1 == to);
                    uses.extend(ranks.map(|(rank, _): (usize, _)| (node, rank)));
                }
                Operation::Return {
                    value: Operand::Register(whole),
                    steps,
                } if whole != to => {
                    let [(node, rank)] = uses[..] else {
                        return None;
                    };
                    let rank = rank
                        .try_into()
                        .ok()
                        .filter(|&it| self.rank.unwrap_or(it) == it)?;
                    let (builds, hole) = (index + 1..end, Hole { whole, node, rank });
                    return Some(Site {
                        builds,
                        hole,
                        steps,
                    });
                }
                _ => return None,
            }
        }
        None
    }

    fn loop_at(&mut self, call: &Operation, builds: &[Operation], site: &Site) {
        let Operation::Call {
            to,
            ref arguments,
            steps,
            ..
        } = *call
        else {
            return;
        };
        self.operations.push(Operation::Load {
            to,
            constant: TermId(ZERO),
        });
        self.operations.extend_from_slice(builds);
        self.rank = Some(site.hole.rank);
        let whole = self.fill(site.hole.whole);
        if site.steps > 0 {
            self.operations.push(Operation::Count(site.steps.into()));
        }
        self.go_on(arguments, Hole { whole, ..site.hole }, steps);
    }

    fn copy(&mut self, operation: &Operation) {
        let (Some(own), to) = (self.own, self.spare) else {
            return self.operations.push(operation.clone());
        };
        let (result, steps) = match *operation {
            Operation::TailCall {
                routine: Routine::Apply(function),
                ref arguments,
                steps,
            } => {
                if function == self.function {
                    return self.go_on(arguments, own, steps);
                }
                let arguments = arguments.clone();
                self.operations.push(Operation::Call {
                    to,
                    function,
                    arguments,
                    steps,
                });
                (to, 0)
            }
            Operation::Return {
                value: Operand::Constant(constant),
                steps,
            } => {
                self.operations.push(Operation::Load { to, constant });
                (to, steps)
            }
            Operation::Return {
                value: Operand::Register(result),
                steps,
            } => (result, steps),
            _ => return self.operations.push(operation.clone()),
        };
        let value = Operand::Register(self.fill(result));
        self.operations.push(Operation::Return { value, steps });
    }

    /// Puts a result in the routine's own hole, if it has one. Gives what is to be returned.
    fn fill(&mut self, value: Register) -> Register {
        let Some(Hole { whole, node, rank }) = self.own else {
            return value;
        };
        self.operations.push(Operation::Fill { node, rank, value });
        whole
    }

    fn go_on(&mut self, arguments: &[Register], hole: Hole, steps: u8) {
        self.operations.push(Operation::TailCall {
            routine: Routine::Extend(self.function, hole.rank),
            arguments: arguments
                .iter()
                .copied()
                .chain([hole.whole, hole.node])
                .collect(),
            steps,
        });
    }
}
