//! Puts steps of the operands of a merge together, guided by what a [`Demand`] still asks for.
//!
//! A gathering starts from one step, and says what it *wants* next: an action that every larger bag
//! of the demand must have more of, or several, of which it must have one. Only a step that has it can
//! join. Each set of steps comes about in one way: its visible step of the lowest rank starts, each
//! want is met by the lowest rank that can, and silent steps come last.

use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::ActionId;
use smallvec::{SmallVec, smallvec};

use super::{Atom, Demand, NameBag, count, differ};
use crate::Values;

/// Which operands take part in a step, and which may still join. Its methods take bags whose
/// actions are [names](super::Names); that of a silent step is empty.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Gathering {
    ranks: SmallVec<[u32; 4]>,
    /// The lowest rank from which a step that fits the want may still come.
    floors: Vec<(Want, u32)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Want {
    pub need: Need,
    /// For [`Need::Party`]. Those that are not known are [`TermId::UNSET`].
    pub arguments: Values,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    Silent,
    Visible,
    Name(ActionId),
    /// That name, with arguments that may equal those of the want.
    Party(ActionId),
}

pub struct Prospect {
    /// The bag may come through as it is.
    pub is_complete: bool,
    pub wants: SmallVec<[Want; 2]>,
}

/// For one name: the rank of each operand that has it, and the most that one step of it has.
pub type Stock = Vec<(u32, usize)>;

const NEVER: u32 = u32::MAX;

impl Gathering {
    pub fn new(rank: u32, bag: &[Atom]) -> Self {
        let floors = match bag.is_empty() {
            true => vec![
                (Need::Visible.into(), NEVER),
                (Need::Silent.into(), rank + 1),
            ],
            false => vec![(Need::Visible.into(), rank + 1)],
        };
        Self {
            ranks: smallvec![rank],
            floors,
        }
    }

    /// With a step of the operand of this rank, for the last of `wants`. Those are the first few of
    /// its prospect. `None` if the step does not fit, or joins in another way.
    pub fn joined(
        &self,
        wants: &[Want],
        (rank, bag): (u32, &[Atom]),
        rewriter: &Rewriter,
    ) -> Option<Self> {
        let (met, passed) = wants.split_last()?;
        let fits = |want: &Want| want.fits(bag, rewriter);
        if self.ranks.contains(&rank)
            || !fits(met)
            || passed.iter().any(fits)
            || self.floors.iter().any(|it| rank < it.1 && fits(&it.0))
        {
            return None;
        }
        let mut joined = self.clone();
        joined.ranks.push(rank);
        joined.raise(met.clone(), rank + 1);
        match met.need {
            Need::Silent => joined.raise(Need::Visible.into(), NEVER),
            _ => passed.iter().for_each(|it| joined.raise(it.clone(), NEVER)),
        }
        Some(joined)
    }

    /// `None` if the bag is part of none that the demand admits.
    pub fn prospect(
        &self,
        bag: &[Atom],
        demand: &Demand,
        rewriter: &Rewriter,
        stock: &mut dyn FnMut(ActionId) -> Stock,
    ) -> Option<Prospect> {
        if self.floor(&Need::Visible.into()) == NEVER {
            return Some(Prospect::new(true, SmallVec::new()));
        }
        let names: NameBag = bag.iter().map(|it| it.action).collect();
        let mut ranges = demand.ranges_above(&names).peekable();
        ranges.peek()?;
        if let Some((want, lack)) = lacking_party(bag, demand, rewriter) {
            let wants = self.can_get(&want, lack, stock).then_some(want);
            return Some(Prospect::new(false, wants.into_iter().collect()));
        }
        let (mut is_complete, mut wanted) = (false, NameBag::new());
        for range in ranges {
            let mut missing = range.missing(&names).peekable();
            let Some(&(first, _)) = missing.peek() else {
                is_complete = true;
                let has_room = |name: &ActionId| count(&names, *name) < count(&range.most, *name);
                wanted.extend(range.most.iter().copied().filter(has_room));
                continue;
            };
            if missing.all(|(name, lack)| self.can_get(&Need::Name(name).into(), lack, stock)) {
                wanted.push(first);
            }
        }
        if is_complete && demand.is_unbounded() {
            return Some(Prospect::new(true, smallvec![Need::Visible.into()]));
        }
        wanted.sort_unstable();
        wanted.dedup();
        let wants = wanted.into_iter().map(|it| Want::from(Need::Name(it)));
        let wants = wants.filter(|it| self.floor(it) != NEVER);
        Some(Prospect::new(is_complete, wants.collect()))
    }

    fn raise(&mut self, want: Want, floor: u32) {
        match self.floors.iter_mut().find(|it| it.0 == want) {
            Some(known) => known.1 = known.1.max(floor),
            None => self.floors.push((want, floor)),
        }
    }

    /// No step below this rank can meet a want for a visible step.
    fn floor(&self, want: &Want) -> u32 {
        let applies = |other: &Want| match (other.need, want.need) {
            (Need::Visible, _) => true,
            (Need::Name(name), Need::Party(party)) => name == party,
            _ => other == want,
        };
        let floors = self.floors.iter().filter(|it| applies(&it.0));
        floors.map(|it| it.1).max().unwrap_or(0)
    }

    /// Without this count, a barrier of many operands would be tried with each subset of them.
    fn can_get(&self, want: &Want, lack: usize, stock: &mut dyn FnMut(ActionId) -> Stock) -> bool {
        let floor = self.floor(want);
        let (Need::Name(name) | Need::Party(name), 2..) = (want.need, lack) else {
            return floor != NEVER;
        };
        let stock = stock(name).into_iter();
        let within_reach = stock.filter(|it| it.0 >= floor && !self.ranks.contains(&it.0));
        within_reach.map(|it| it.1).sum::<usize>() >= lack
    }
}

impl Prospect {
    fn new(is_complete: bool, mut wants: SmallVec<[Want; 2]>) -> Self {
        wants.extend(is_complete.then(|| Need::Silent.into()));
        Self { is_complete, wants }
    }
}

impl Want {
    fn fits(&self, bag: &[Atom], rewriter: &Rewriter) -> bool {
        match self.need {
            Need::Silent => bag.is_empty(),
            Need::Visible => !bag.is_empty(),
            Need::Name(name) => bag.iter().any(|it| it.action == name),
            Need::Party(name) => (bag.iter())
                .any(|it| it.action == name && !differ(rewriter, &it.arguments, &self.arguments)),
        }
    }
}

impl From<Need> for Want {
    fn from(need: Need) -> Self {
        Self {
            need,
            arguments: Values::new(),
        }
    }
}

/// What some atom lacks to communicate, if it must, and how many of that.
fn lacking_party(bag: &[Atom], demand: &Demand, rewriter: &Rewriter) -> Option<(Want, usize)> {
    let bound = bag.iter().filter_map(|atom| {
        let tie = demand.tie(atom.action).filter(|it| it.is_binding)?;
        Some((atom, &tie.parties))
    });
    let tally = |is_counted: &dyn Fn(&Atom) -> bool| bag.iter().filter(|it| is_counted(it)).count();
    let lack =
        |atom: &Atom, parties: &[ActionId], own: usize, may_serve: &dyn Fn(&Atom) -> bool| {
            let times = own.div_ceil(count(parties, atom.action));
            parties.iter().find_map(|&party| {
                let present = tally(&|it| it.action == party && may_serve(it));
                let lack = (times * count(parties, party)).saturating_sub(present);
                (lack > 0).then_some((party, lack))
            })
        };
    for (atom, parties) in bound.clone() {
        let may_equal = |it: &Atom| !differ(rewriter, &it.arguments, &atom.arguments);
        if let Some((party, lack)) = lack(atom, parties, tally(&|it| it == atom), &may_equal) {
            let known = |&it: &TermId| {
                if rewriter.is_closed(it) {
                    it
                } else {
                    TermId::UNSET
                }
            };
            let want = Want {
                need: Need::Party(party),
                arguments: atom.arguments.iter().map(known).collect(),
            };
            return Some((want, lack));
        }
    }
    bound.into_iter().find_map(|(atom, parties)| {
        let own = tally(&|it| it.action == atom.action);
        let (party, lack) = lack(atom, parties, own, &|_| true)?;
        Some((Need::Name(party).into(), lack))
    })
}
