//! The relations, straight from their definitions.

use std::collections::{BTreeSet, VecDeque};

use procalg_lts::{Equivalence, Lts, Relation};

use crate::systems::{Transition, build, transitions};

pub type States = BTreeSet<usize>;

/// Systems side by side.
pub struct Naive {
    pub steps: Vec<Vec<(String, usize)>>,
    pub roots: Vec<usize>,
    closures: Vec<States>,
}

impl Naive {
    pub fn new(systems: &[&Lts]) -> Self {
        let (mut steps, mut roots) = (Vec::new(), Vec::new());
        for lts in systems {
            let offset = steps.len();
            roots.push(offset + lts.initial().index());
            steps.resize(offset + lts.state_count(), Vec::new());
            for (source, label, target) in transitions(lts) {
                steps[offset + source].push((label, offset + target));
            }
        }
        let mut naive = Self {
            steps,
            roots,
            closures: Vec::new(),
        };
        naive.closures = naive
            .all()
            .map(|state| naive.reach(state, |label, _| label == "tau"))
            .collect();
        naive
    }

    pub fn all(&self) -> std::ops::Range<usize> {
        0..self.steps.len()
    }

    pub fn reach(&self, start: usize, follows: impl Fn(&str, usize) -> bool) -> States {
        let (mut found, mut pending) = (States::from([start]), vec![start]);
        while let Some(state) = pending.pop() {
            let next = self.steps[state]
                .iter()
                .filter(|(label, to)| follows(label, *to));
            pending.extend(next.map(|step| step.1).filter(|&to| found.insert(to)));
        }
        found
    }

    pub fn after(&self, states: &States, label: &str) -> States {
        let steps = states.iter().flat_map(|&state| &self.steps[state]);
        steps
            .filter(|step| step.0 == label)
            .map(|step| step.1)
            .collect()
    }

    fn closed(&self, states: States, is_weak: bool) -> States {
        match is_weak {
            true => states
                .iter()
                .flat_map(|&state| &self.closures[state])
                .copied()
                .collect(),
            false => states,
        }
    }

    /// The states after a trace. In a weak one, `tau` stands for at least one silent step.
    pub fn run(&self, start: usize, trace: &[String], is_weak: bool) -> States {
        let first = self.closed([start].into(), is_weak);
        trace.iter().fold(first, |states, label| {
            self.closed(self.after(&states, label), is_weak)
        })
    }

    /// Whether silent steps can go on for ever among the allowed states.
    pub fn diverges(&self, state: usize, is_allowed: impl Fn(usize) -> bool) -> bool {
        let follows = |label: &str, to| label == "tau" && is_allowed(to);
        let is_on_cycle = |&it: &usize| self.after(&self.reach(it, follows), "tau").contains(&it);
        self.reach(state, follows).iter().any(is_on_cycle)
    }

    pub fn refuses(&self, state: usize, labels: &[String]) -> bool {
        self.steps[state]
            .iter()
            .all(|(label, _)| label != "tau" && !labels.contains(label))
    }

    /// The greatest relation in which each step of the left is answered, and vice versa if symmetric.
    fn greatest(&self, relation: Relation) -> Vec<Vec<bool>> {
        let mut related = vec![vec![true; self.steps.len()]; self.steps.len()];
        loop {
            let answers = |one: usize, other: usize| {
                let is_answered = |(label, to): &(String, usize)| {
                    let lands = |states: States| states.iter().any(|&it| related[*to][it]);
                    let stays = |it: usize| label == "tau" && related[*to][it];
                    match relation {
                        Relation::Equivalence(Equivalence::Weak) => {
                            lands(self.run(other, std::slice::from_ref(label), true))
                                || stays(other)
                        }
                        Relation::Equivalence(Equivalence::Branching) => {
                            let mut middles =
                                self.closures[other].iter().filter(|&&it| related[one][it]);
                            stays(other)
                                || middles.any(|&it| lands(self.after(&[it].into(), label)))
                        }
                        _ => lands(self.after(&[other].into(), label)),
                    }
                };
                self.steps[one].iter().all(is_answered)
            };
            let holds = |one: usize, other: usize| {
                related[one][other]
                    && answers(one, other)
                    && (relation == Relation::Simulation || answers(other, one))
            };
            let next: Vec<Vec<bool>> = self
                .all()
                .map(|one| self.all().map(|other| holds(one, other)).collect())
                .collect();
            if next == related {
                return related;
            }
            related = next;
        }
    }

    /// Splits classes until their states agree on what they can do, and on divergence, within their class.
    fn divergence_branching(&self) -> Vec<Vec<bool>> {
        let mut classes = vec![0; self.steps.len()];
        loop {
            let signature = |state: usize| {
                let is_peer = |it: usize| classes[it] == classes[state];
                let is_inert = |label: &str, to| label == "tau" && is_peer(to);
                let steps = self
                    .reach(state, is_inert)
                    .into_iter()
                    .flat_map(|it| &self.steps[it]);
                let seen = steps.filter(|(label, to)| !is_inert(label, *to));
                let seen: BTreeSet<_> = seen.map(|(label, to)| (label, classes[*to])).collect();
                (classes[state], seen, self.diverges(state, is_peer))
            };
            let signatures: Vec<_> = self.all().map(signature).collect();
            let next: Vec<usize> = signatures
                .iter()
                .map(|own| signatures.iter().position(|it| it == own).unwrap())
                .collect();
            if next == classes {
                return classes
                    .iter()
                    .map(|one| classes.iter().map(|other| one == other).collect())
                    .collect();
            }
            classes = next;
        }
    }

    pub fn bisimilarity(&self, equivalence: Equivalence) -> Vec<Vec<bool>> {
        match equivalence {
            Equivalence::DivergenceBranching => self.divergence_branching(),
            _ => self.greatest(Relation::Equivalence(equivalence)),
        }
    }

    fn rooted(&self, equivalence: Equivalence) -> bool {
        let related = self.bisimilarity(equivalence);
        let answers = |one: usize, other: usize| {
            self.steps[one].iter().all(|(label, to)| {
                let targets = self.run(
                    other,
                    std::slice::from_ref(label),
                    equivalence == Equivalence::Weak,
                );
                targets.iter().any(|&it| related[*to][it])
            })
        };
        answers(self.roots[0], self.roots[1]) && answers(self.roots[1], self.roots[0])
    }

    /// The length of the shortest trace that refutes a relation on traces or failures.
    pub fn shortest_refutation(&self, relation: Relation) -> Option<usize> {
        let is_weak = !relation.sees_silent_steps();
        let labels: BTreeSet<String> = self
            .steps
            .iter()
            .flatten()
            .map(|step| step.0.clone())
            .collect();
        let labels: Vec<String> = labels
            .into_iter()
            .filter(|it| !is_weak || it != "tau")
            .collect();
        let start = [0, 1].map(|side| self.run(self.roots[side], &[], is_weak));
        let (mut seen, mut pending) = (BTreeSet::new(), VecDeque::from([(start, 0)]));
        while let Some(([left, right], length)) = pending.pop_front() {
            let diverges = |states: &States| {
                relation == Relation::FailuresDivergence
                    && states.iter().any(|&it| self.diverges(it, |_| true))
            };
            if diverges(&right) || !seen.insert([left.clone(), right.clone()]) {
                continue;
            }
            let refuses_more = |&state: &usize| {
                let refused = labels
                    .iter()
                    .filter(|&it| self.refuses(state, std::slice::from_ref(it)));
                let refused: Vec<String> = refused.cloned().collect();
                self.refuses(state, &[]) && !right.iter().any(|&it| self.refuses(it, &refused))
            };
            let is_refuted = match relation {
                Relation::Equivalence(_) => left.is_empty() != right.is_empty(),
                _ if !left.is_empty() && right.is_empty() => true,
                Relation::Failures | Relation::FailuresDivergence => {
                    diverges(&left) || left.iter().any(refuses_more)
                }
                _ => false,
            };
            if is_refuted {
                return Some(length);
            }
            for label in &labels {
                let next =
                    [&left, &right].map(|states| self.closed(self.after(states, label), is_weak));
                pending.push_back((next, length + 1));
            }
        }
        None
    }

    pub fn holds(&self, relation: Relation) -> bool {
        let (left, right) = (self.roots[0], self.roots[1]);
        match relation {
            _ if is_about_traces(relation) => self.shortest_refutation(relation).is_none(),
            Relation::Equivalence(equivalence) => self.bisimilarity(equivalence)[left][right],
            Relation::RootedBranching => self.rooted(Equivalence::Branching),
            Relation::RootedWeak => self.rooted(Equivalence::Weak),
            _ => self.greatest(relation)[left][right],
        }
    }
}

pub fn is_about_traces(relation: Relation) -> bool {
    relation.name().contains("trace") || relation.name().contains("failures")
}

/// A copy of the system for each number of steps that it has done, up to `depth`.
pub fn unrolled(lts: &Lts, depth: usize, counts_silent: bool) -> Lts {
    let copy = |done: usize, (from, label, to): Transition| {
        let next = done + usize::from(counts_silent || label != "tau");
        (
            done * lts.state_count() + from,
            label,
            next * lts.state_count() + to,
        )
    };
    build((0..depth).flat_map(|done| transitions(lts).into_iter().map(move |it| copy(done, it))))
}
