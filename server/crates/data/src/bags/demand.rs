//! Which multi-actions can come through the operators above a process, by the names of their actions.
//!
//! A demand may admit too much, since the operators still do their work, and never too little.

use index_vec::IndexVec;
use procalg_spec::{ActionId, Synchronisation};
use smallvec::smallvec;

use super::{Fate, NameBag, Names, Stage, Stages, count, sorted_set};

/// It admits the bags that lie in one of its ranges.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Demand {
    pub(super) ranges: Vec<Range>,
    /// The names of which a bag may have any number more. Sorted.
    free: Vec<ActionId>,
    /// Each name with the rank of a range that has it. Sorted.
    index: Vec<(ActionId, u32)>,
    /// Sorted by name.
    ties: Vec<Tie>,
}

/// The bags that contain one bag, and are contained in another.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Range {
    pub least: NameBag,
    pub most: NameBag,
}

/// A party of a communication of which some party cannot come through on its own.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Tie {
    pub name: ActionId,
    /// With itself.
    pub parties: NameBag,
    /// It is one of those that cannot.
    pub is_binding: bool,
}

/// For each name, the bags that an operator turns into it.
type Sources = IndexVec<ActionId, Vec<NameBag>>;

/// Past this many, the bags that give one range are not told apart.
const MAX_PREIMAGES: usize = 1024;

impl Demand {
    pub fn everything(names: &Names) -> Self {
        Self::new([], names.0.iter().copied(), [])
    }

    fn new(
        ranges: impl IntoIterator<Item = Range>,
        free: impl IntoIterator<Item = ActionId>,
        ties: impl IntoIterator<Item = Tie>,
    ) -> Self {
        // No operator stops a silent step.
        let ranges = sorted_set(ranges.into_iter().chain([Range::default()]));
        let names = (ranges.iter().zip(0..))
            .flat_map(|(range, rank)| range.most.iter().map(move |&name| (name, rank)));
        Self {
            index: sorted_set(names),
            free: sorted_set(free),
            ties: sorted_set(ties),
            ranges,
        }
    }

    /// The demand on the operand of some operators, if this is the demand on the whole.
    pub fn below(&self, stages: &Stages, names: &Names) -> Self {
        let stages = stages.0.iter().rev();
        stages.fold(self.clone(), |demand, stage| match stage {
            Stage::Each(fates) => demand.below_each(fates, names),
            Stage::Allow(bags) => demand.below_allow(bags),
            Stage::Communicate(rules) => demand.below_communication(rules, names),
        })
    }

    /// The demand on an operand of a merge: the others may supply any part of a bag.
    pub fn on_operand(&self) -> Self {
        let ranges = self.ranges.iter().map(|it| Range {
            least: NameBag::new(),
            most: it.most.clone(),
        });
        Self::new(ranges, self.free.iter().copied(), [])
    }

    /// Whether it admits bags of any size.
    pub fn is_unbounded(&self) -> bool {
        !self.free.is_empty()
    }

    /// The parties of the communication that a name is tied to.
    pub fn parties(&self, name: ActionId) -> Option<&[ActionId]> {
        Some(&self.tie(name)?.parties)
    }

    pub(super) fn tie(&self, name: ActionId) -> Option<&Tie> {
        let rank = self.ties.binary_search_by_key(&name, |it| it.name);
        Some(&self.ties[rank.ok()?])
    }

    /// Those that have the bag, or a larger one.
    pub(super) fn ranges_above<'a>(
        &'a self,
        bag: &'a [ActionId],
    ) -> impl Iterator<Item = &'a Range> {
        let counted = bag.iter().copied().filter(|&it| !self.is_free(it));
        let listed = counted.clone().map(|it| self.ranges_with(it));
        let listed = listed.min_by_key(|it| it.len());
        let all = if listed.is_none() {
            &self.ranges[..]
        } else {
            &[]
        };
        let listed = listed.into_iter().flatten();
        let candidates = listed.map(|it| &self.ranges[it.1 as usize]).chain(all);
        candidates.filter(move |range| {
            (counted.clone()).all(|name| count(bag, name) <= count(&range.most, name))
        })
    }

    fn ranges_with(&self, name: ActionId) -> &[(ActionId, u32)] {
        let rest = &self.index[self.index.partition_point(|it| it.0 < name)..];
        &rest[..rest.partition_point(|it| it.0 == name)]
    }

    fn is_free(&self, name: ActionId) -> bool {
        self.free.binary_search(&name).is_ok()
    }

    fn below_allow(&self, bags: &[NameBag]) -> Self {
        let admits = |bag: &&NameBag| {
            let mut ranges = self.ranges_above(bag);
            ranges.any(|range| range.missing(bag).next().is_none())
        };
        let ranges = bags.iter().filter(admits).map(|bag| Range {
            least: bag.clone(),
            most: bag.clone(),
        });
        Self::new(ranges, [], self.ties.iter().cloned())
    }

    fn below_each(&self, fates: &IndexVec<ActionId, Fate>, names: &Names) -> Self {
        let mut sources: Sources = fates.iter().map(|_| Vec::new()).collect();
        let mut hidden = Vec::new();
        for (action, fate) in fates.iter_enumerated() {
            match *fate {
                Fate::Blocked => {}
                Fate::Hidden => hidden.push(names.of(action)),
                Fate::Becomes(new) => sources[names.of(new)].push(smallvec![names.of(action)]),
            }
        }
        self.preimage(sources, hidden, Vec::new())
    }

    fn below_communication(&self, rules: &[Synchronisation], names: &Names) -> Self {
        let mut sources: Sources = names.0.indices().map(|it| vec![smallvec![it]]).collect();
        let mut ties = Vec::new();
        let is_binding = |name| !self.is_free(name) && self.ranges_with(name).is_empty();
        for rule in rules {
            let parties = names.of_all(rule.parties.iter().copied());
            if parties.iter().copied().any(is_binding) {
                ties.extend(parties.iter().map(|&name| Tie {
                    name,
                    parties: parties.clone(),
                    is_binding: is_binding(name),
                }));
            }
            sources[names.of(rule.result)].push(parties);
        }
        self.preimage(sources, Vec::new(), ties)
    }

    /// `free` and `ties` are those that the operator itself makes.
    fn preimage(&self, mut sources: Sources, mut free: Vec<ActionId>, mut ties: Vec<Tie>) -> Self {
        for bags in &mut sources {
            *bags = sorted_set(bags.drain(..));
        }
        free.extend(self.free.iter().flat_map(|&it| &sources[it]).flatten());
        // A tie holds below the operator if its parties pass it one to one.
        let mut uses: IndexVec<ActionId, usize> = sources.iter().map(|_| 0).collect();
        (sources.iter().flatten().flatten()).for_each(|&it| uses[it] += 1);
        let only_source = |name: ActionId| match sources[name][..] {
            [ref only] if only.len() == 1 && uses[only[0]] == 1 => Some(only[0]),
            _ => None,
        };
        ties.extend(self.ties.iter().filter_map(|tie| {
            let parties = tie.parties.iter().map(|&it| only_source(it));
            let mut parties = parties.collect::<Option<NameBag>>()?;
            parties.sort_unstable();
            Some(Tie {
                name: only_source(tie.name)?,
                is_binding: tie.is_binding,
                parties,
            })
        }));
        let ranges = self.ranges.iter().flat_map(|it| it.preimages(&sources));
        Self::new(ranges, free, ties)
    }
}

impl Range {
    /// The names of which a bag has too few, each with how many.
    pub fn missing<'a>(&'a self, bag: &'a [ActionId]) -> impl Iterator<Item = (ActionId, usize)> {
        let runs = self.least.chunk_by(|one, other| one == other);
        let missing = runs.map(|run| (run[0], run.len().saturating_sub(count(bag, run[0]))));
        missing.filter(|it| it.1 > 0)
    }

    fn preimages(&self, sources: &Sources) -> Vec<Self> {
        let mut ranges = vec![Self::default()];
        for (rank, &name) in self.most.iter().enumerate() {
            let is_required = count(&self.most[..rank], name) < count(&self.least, name);
            let bags = &sources[name];
            let is_told_apart = bags.len() == 1 || ranges.len() * bags.len() <= MAX_PREIMAGES;
            ranges = match is_told_apart && (is_required || !bags.is_empty()) {
                true => sorted_set(
                    ranges
                        .iter()
                        .flat_map(|range| bags.iter().map(|bag| range.with(bag, is_required))),
                ),
                false => {
                    let all = Vec::from_iter(bags.iter().flatten().copied());
                    ranges.iter().map(|it| it.with(&all, false)).collect()
                }
            };
        }
        ranges
    }

    fn with(&self, names: &[ActionId], is_required: bool) -> Self {
        let mut range = self.clone();
        range.most.extend_from_slice(names);
        range.most.sort_unstable();
        if is_required {
            range.least.extend_from_slice(names);
            range.least.sort_unstable();
        }
        range
    }
}
