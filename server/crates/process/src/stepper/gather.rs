//! The first steps of a merge of multi-actions: any steps of its operands at once, as far as the
//! operators above it let them through.

use procalg_data::{Bag, Gathering, Need, Stock};
use procalg_spec::{ActionId, Code, Failure, Outcome, Span};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Stepper;
use super::merge::Part;
use crate::filter::FilterId;
use crate::offer::{Instance, Move, Offer, Residual};
use crate::solver::DemandId;
use crate::state::{State, Values};

/// The most multi-actions, whole or in part, that are made for one merge.
const MAX_COMPANIES: usize = 500_000;

/// A move of the operand of this rank.
struct Member<'a> {
    rank: u32,
    own: &'a Move,
    bag: Bag,
}

/// Some members at once.
struct Company {
    members: SmallVec<[usize; 4]>,
    gathering: Gathering,
    instance: Instance,
}

/// The members that may meet each need.
struct Suppliers(FxHashMap<Need, Vec<usize>>);

impl Stepper {
    /// Does `work` for an operand on which there is this demand.
    pub(crate) fn demanding<T>(
        &mut self,
        demand: DemandId,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.descent.demand, demand);
        let result = work(self);
        self.descent.demand = outer;
        result
    }

    pub(super) fn gather(
        &mut self,
        merge: State,
        part: Part,
        moves: &mut Vec<Move>,
    ) -> Outcome<bool> {
        let mut operands = self.states[merge].operands();
        if part == Part::Left {
            operands.truncate(1);
        }
        let below = self.solver.demand_below(self.descent.demand, None);
        let expansions = self.demanding(below, |this| {
            let expansions = operands.iter().map(|&operand| this.expansion(operand));
            expansions.collect::<Outcome<Vec<_>>>()
        })?;
        let mut members = Vec::new();
        for (expansion, rank) in expansions.iter().zip(0..) {
            members.extend(expansion.moves.iter().map(|own| Member {
                bag: self.solver.named_bag(&own.offer),
                rank,
                own,
            }));
        }
        let mut companies = self.companies(&members, MAX_COMPANIES + members.len())?;
        companies.retain(|it| part != Part::Communication || it.members.len() > 1);
        companies.sort_by_cached_key(|it| (it.members.len(), it.members.clone()));
        for company in companies {
            moves.push(self.joint_move(merge, company, &members)?);
        }
        Ok(expansions.iter().all(|it| it.terminates))
    }

    /// Appends what is left of a move under the filter at the top of `state`.
    pub(super) fn filter_bag_move(
        &mut self,
        filter: FilterId,
        state: State,
        mut own: Move,
        moves: &mut Vec<Move>,
    ) -> Outcome<()> {
        let (offer, first) = (std::mem::take(&mut own.offer), moves.len());
        let constraints = offer.conditions.constraints.len();
        own.wrap(state);
        let add = |offer, hidden| {
            let mut case = Move {
                offer,
                ..own.clone()
            };
            case.conceal(hidden);
            moves.push(case);
        };
        (self.solver.filter_bag(filter, offer, add)).map_err(|it| it.at(own.span))?;
        let has_more = |it: &Move| it.offer.conditions.constraints.len() > constraints;
        match moves[first..].iter().any(has_more) {
            true => self.finish(moves, first),
            false => Ok(()),
        }
    }

    /// The sets of these closed offers that may come through, with at most one of each rank. Each is its
    /// indices, in order, and what it offers. Fails once it has tried `room` sets.
    pub(crate) fn multi_actions(
        &mut self,
        offers: &[(u32, Offer)],
        room: usize,
        span: Span,
    ) -> Outcome<Vec<(Vec<usize>, Offer)>> {
        let moves = Vec::from_iter(offers.iter().map(|(_, offer)| Move {
            offer: offer.clone(),
            residual: Residual::State(State::DONE),
            received: Vec::new(),
            span,
            atoms: Vec::new(),
        }));
        let members = Vec::from_iter(offers.iter().zip(&moves).map(|(&(rank, _), own)| Member {
            bag: self.solver.named_bag(&own.offer),
            rank,
            own,
        }));
        let companies = self.companies(&members, room)?.into_iter();
        Ok(Vec::from_iter(companies.map(|mut it| {
            it.members.sort_unstable();
            (it.members.into_vec(), it.instance.offer)
        })))
    }

    /// Those that may come through.
    fn companies(&mut self, members: &[Member<'_>], mut room: usize) -> Outcome<Vec<Company>> {
        let (suppliers, mut complete) = (Suppliers::of(members), Vec::new());
        let singles = members.iter().enumerate().map(|(index, member)| Company {
            members: smallvec![index],
            gathering: Gathering::new(member.rank, &member.bag),
            instance: Instance::of(member.own.offer.clone()),
        });
        let mut pending = Vec::from_iter(singles);

        while let Some(company) = pending.pop() {
            let span = members[company.members[0]].own.span;
            self.solver.control.check().map_err(|it| it.at(span))?;
            room = room.checked_sub(1).ok_or_else(|| too_many().at(span))?;
            let Some(prospect) = company.gathering.prospect(
                &self.solver.named_bag(&company.instance.offer),
                self.solver.demand(self.descent.demand),
                &self.solver.rewriter,
                &mut |name| suppliers.stock(name, members),
            ) else {
                continue;
            };
            for (last, want) in prospect.wants.iter().enumerate() {
                for &index in suppliers.meeting(want.need) {
                    let Member { rank, own, bag } = &members[index];
                    let (wants, rewriter) = (&prospect.wants[..=last], &self.solver.rewriter);
                    let Some(gathering) = company.gathering.joined(wants, (*rank, bag), rewriter)
                    else {
                        continue;
                    };
                    let other = Instance::of(own.offer.clone());
                    pending.push(Company {
                        members: company.members.iter().copied().chain([index]).collect(),
                        instance: self.solver.together(&company.instance, &other)?,
                        gathering,
                    });
                }
            }
            complete.extend(prospect.is_complete.then_some(company));
        }
        Ok(complete)
    }

    fn joint_move(
        &mut self,
        merge: State,
        company: Company,
        members: &[Member<'_>],
    ) -> Outcome<Move> {
        let Instance { offer, values } = company.instance;
        let (mut rest, mut parts) = (&values[..], Vec::new());
        for member in company.members.iter().map(|&it| &members[it]) {
            let values;
            (values, rest) = rest.split_at(member.own.offer.carried.len());
            let instance = Instance {
                offer: Offer::default(),
                values: Values::from_slice(values),
            };
            let mut part = member.own.clone();
            if part.offer.is_silent && !offer.is_silent {
                part.conceal(part.offer.bag(&self.spec));
            }
            let mut part = self.specialise(part, instance)?;
            if company.members.len() > 1 && self.is_supplied(member) {
                part.atoms.iter_mut().for_each(|it| it.receives = true);
            }
            parts.push((member.rank as usize, part));
        }
        parts.sort_by_key(|it| it.0);
        let replaced = parts.iter().map(|it| (it.0, it.1.residual.clone()));
        Ok(Move {
            offer,
            residual: Residual::Merged(merge, replaced.collect()),
            received: Vec::from_iter(parts.iter().flat_map(|it| it.1.received.iter().copied())),
            span: parts[0].1.span,
            atoms: parts.into_iter().flat_map(|it| it.1.atoms).collect(),
        })
    }

    /// Whether it leaves a value to the other parties of a communication.
    fn is_supplied(&self, member: &Member<'_>) -> bool {
        let demand = self.solver.demand(self.descent.demand);
        let mut atoms = member.bag.iter();
        atoms
            .any(|it| demand.parties(it.action).is_some() && !self.solver.are_closed(&it.arguments))
    }
}

impl Suppliers {
    fn of(members: &[Member<'_>]) -> Self {
        let mut suppliers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, Member { bag, .. }) in members.iter().enumerate() {
            let kind = if bag.is_empty() {
                Need::Silent
            } else {
                Need::Visible
            };
            for need in bag.iter().map(|it| Need::Name(it.action)).chain([kind]) {
                let known = suppliers.entry(need).or_default();
                known.extend((known.last() != Some(&index)).then_some(index));
            }
        }
        Self(suppliers)
    }

    fn meeting(&self, need: Need) -> &[usize] {
        let need = match need {
            Need::Party(name) => Need::Name(name),
            other => other,
        };
        self.0.get(&need).map_or(&[], Vec::as_slice)
    }

    fn stock(&self, name: ActionId, members: &[Member<'_>]) -> Stock {
        let amount = |&index: &usize| {
            members[index]
                .bag
                .iter()
                .filter(|it| it.action == name)
                .count()
        };
        let all = self.meeting(Need::Name(name));
        let operands = all.chunk_by(|&one, &other| members[one].rank == members[other].rank);
        let most = |own: &[usize]| own.iter().map(amount).max().unwrap_or(0);
        operands.map(|it| (members[it[0]].rank, most(it))).collect()
    }
}

fn too_many() -> Failure {
    let message = format!(
        "this step is one of more than {MAX_COMPANIES} multi-actions of a merge; list those that may happen with `allow`"
    );
    Failure::new(Code::ElementLimit, message)
}
