//! Multi-actions as offers: taking one through a filter, putting two together, and the demands on them.

use procalg_data::{Atom, Bag, Demand, Names};
use procalg_spec::Outcome;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{FIRST_OF_PARTNER, Solver};
use crate::filter::FilterId;
use crate::offer::{Instance, Offer};
use crate::table::Table;

index_vec::define_index_type! {
    pub(crate) struct DemandId = u32;
    DEFAULT = DemandId::EVERYTHING;
}

pub(crate) struct Demands {
    table: Table<DemandId, Demand>,
    /// Below a filter, or else on an operand of a merge.
    below: FxHashMap<(DemandId, Option<FilterId>), DemandId>,
}

impl DemandId {
    pub(crate) const EVERYTHING: Self = Self::from_raw_unchecked(0);
}

impl Demands {
    pub(super) fn new(names: &Names) -> Self {
        let mut table = Table::default();
        table.intern(Demand::everything(names));
        Self {
            table,
            below: FxHashMap::default(),
        }
    }
}

impl Solver {
    pub(crate) fn has_multi_actions(&self) -> bool {
        self.spec.semantics.multi_actions
    }

    pub(crate) fn demand(&self, demand: DemandId) -> &Demand {
        &self.demands.table[demand]
    }

    /// The demand on the operand of a filter, or without one on an operand of a merge.
    pub(crate) fn demand_below(&mut self, demand: DemandId, filter: Option<FilterId>) -> DemandId {
        if !self.has_multi_actions() {
            return demand;
        }
        let Demands { table, below } = &mut self.demands;
        *below.entry((demand, filter)).or_insert_with(|| {
            let (above, filters) = (&table[demand], &self.filters);
            table.intern(match filter {
                Some(filter) => above.below(filters.stages(filter), &filters.names),
                None => above.on_operand(),
            })
        })
    }

    /// The visible actions of an offer, by their names.
    pub(crate) fn named_bag(&self, offer: &Offer) -> Bag {
        let mut bag = match offer.is_silent {
            true => Bag::new(),
            false => offer.bag(&self.spec),
        };
        for atom in &mut bag {
            atom.action = self.filters.names.of(atom.action);
        }
        bag
    }

    /// As [`Self::filter`], and with each case what was hidden of a step that stays visible. The
    /// constraints that it adds are not yet simplified.
    pub(crate) fn filter_bag(
        &mut self,
        filter: FilterId,
        offer: Offer,
        mut take: impl FnMut(Offer, Bag),
    ) -> Outcome<()> {
        let stages = self.filters.stages(filter);
        if offer.is_silent || stages.is_empty() {
            take(offer, Bag::new());
            return Ok(());
        }
        for mut image in stages.apply(offer.bag(&self.spec), &self.filters.names, &self.rewriter)? {
            let is_silent = image.bag.is_empty();
            if is_silent {
                std::mem::swap(&mut image.bag, &mut image.hidden);
            }
            let mut case = Offer {
                is_silent,
                conditions: offer.conditions.clone(),
                carried: offer.carried.clone(),
                ..Offer::of_bag(&image.bag)
            };
            case.conditions.constraints.extend(image.constraints);
            take(case, image.hidden);
        }
        Ok(())
    }

    /// Two offers at once. Its values are those of `left`, followed by those of `right`.
    pub(crate) fn together(&mut self, left: &Instance, right: &Instance) -> Outcome<Instance> {
        let open = [left, right].map(|it| !self.is_resolved(it));
        let renumbered;
        let right = match open {
            [true, true] => {
                renumbered = self.renumber(right.clone(), FIRST_OF_PARTNER)?;
                &renumbered
            }
            _ => right,
        };
        let is_silent = left.offer.is_silent && right.offer.is_silent;
        let shown = [&left.offer, &right.offer].into_iter();
        let shown = shown.filter(|it| it.is_silent == is_silent);
        let mut bag: SmallVec<[Atom; 4]> = shown.flat_map(|it| it.bag(&self.spec)).collect();
        bag.sort_by_key(|it| it.action);
        let mut offer = Offer {
            is_silent,
            conditions: left.offer.conditions.clone(),
            ..Offer::of_bag(&bag)
        };
        offer.conditions.extend(&right.offer.conditions);
        let values = left.values.iter().chain(&right.values).copied().collect();
        match open {
            [true, true] => self.renumber(Instance { offer, values }, 0),
            _ => {
                offer.carried = (left.offer.carried.iter().chain(&right.offer.carried))
                    .copied()
                    .collect();
                Ok(Instance { offer, values })
            }
        }
    }
}
