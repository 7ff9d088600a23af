//! Encapsulation, hiding and renaming as one operator, closed under composition.
//!
//! There are finitely many filters over a specification, so recursion through any mix of the three
//! operators does not pile them up.

use std::hash::BuildHasher;
use std::sync::Arc;

use index_vec::IndexVec;
use procalg_data::Coverage;
use procalg_spec::{ActionId, SetId, Specification};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::table::Table;

index_vec::define_index_type! {
    pub(crate) struct FilterId = u32;
}

/// What a filter does to the steps of one action.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Treatment {
    /// The first test whose set holds the step decides.
    pub tests: Vec<SetTest>,
    pub otherwise: Effect,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SetTest {
    pub set: SetId,
    /// The name under which the step is looked for.
    pub action: ActionId,
    pub effect: Effect,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Effect {
    Block,
    Hide(ActionId),
    Pass(ActionId),
}

pub(crate) struct Filters {
    spec: Arc<Specification>,
    table: Table<FilterId, IndexVec<ActionId, Treatment>>,
    /// How each filter was first made, outermost operator first. For printing only.
    operators: IndexVec<FilterId, Vec<Operator>>,
    written: FxHashMap<Operator, FilterId>,
    composed: FxHashMap<(FilterId, FilterId), FilterId>,
    coverage: Coverage,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Encapsulate(SetId),
    Hide(SetId),
    Rename(Vec<(ActionId, ActionId)>),
}

impl FilterId {
    pub(crate) const IDENTITY: Self = Self::from_raw_unchecked(0);
}

impl Filters {
    pub(crate) fn new(spec: Arc<Specification>) -> Self {
        let mut filters = Self {
            table: Table::default(),
            operators: IndexVec::new(),
            written: FxHashMap::default(),
            composed: FxHashMap::default(),
            coverage: Coverage::default(),
            spec,
        };
        let passing = filters.spec.actions.indices().map(Effect::Pass);
        filters.intern(passing.map(Treatment::always).collect(), Vec::new());
        filters
    }

    pub(crate) fn blocking(&mut self, set: SetId) -> FilterId {
        self.of_operator(Operator::Encapsulate(set))
    }

    pub(crate) fn hiding(&mut self, set: SetId) -> FilterId {
        self.of_operator(Operator::Hide(set))
    }

    pub(crate) fn renaming(&mut self, pairs: &[(ActionId, ActionId)]) -> FilterId {
        self.of_operator(Operator::Rename(pairs.to_vec()))
    }

    pub(crate) fn treatment(&self, filter: FilterId, action: ActionId) -> &Treatment {
        &self.table[filter][action]
    }

    pub(crate) fn operators(&self, filter: FilterId) -> &[Operator] {
        &self.operators[filter]
    }

    /// The id here of a filter of another table.
    pub(crate) fn copy_of(&mut self, other: &Self, filter: FilterId) -> FilterId {
        self.intern(other.table[filter].clone(), other.operators[filter].clone())
    }

    pub(crate) fn content_hash(&self, filter: FilterId) -> u64 {
        FxBuildHasher.hash_one(&self.table[filter])
    }

    /// The filter that applies `inner` and then `outer`.
    pub(crate) fn compose(&mut self, outer: FilterId, inner: FilterId) -> FilterId {
        if let Some(&known) = self.composed.get(&(outer, inner)) {
            return known;
        }
        let treatments = self.table[inner].iter().map(|first| {
            let mut treatment = first.clone();
            if let Effect::Pass(renamed) = first.otherwise {
                let second = &self.table[outer][renamed];
                let is_new = |test: &&SetTest| {
                    let mut earlier = first.tests.iter();
                    !earlier.any(|it| (it.set, it.action) == (test.set, test.action))
                };
                treatment.tests.extend(second.tests.iter().filter(is_new));
                treatment.otherwise = second.otherwise;
            }
            treatment
        });
        let operators = [&self.operators[outer][..], &self.operators[inner]].concat();
        let filter = self.intern(treatments.collect(), operators);
        self.composed.insert((outer, inner), filter);
        filter
    }

    fn of_operator(&mut self, operator: Operator) -> FilterId {
        if let Some(&known) = self.written.get(&operator) {
            return known;
        }
        let treatments = self.spec.actions.indices().map(|action| match &operator {
            Operator::Encapsulate(set) => self.testing(*set, action, Effect::Block),
            Operator::Hide(set) => self.testing(*set, action, Effect::Hide(action)),
            Operator::Rename(pairs) => {
                let pair = pairs.iter().find(|pair| pair.0 == action);
                Treatment::always(Effect::Pass(pair.map_or(action, |pair| pair.1)))
            }
        });
        let treatments = treatments.collect();
        let filter = self.intern(treatments, vec![operator.clone()]);
        self.written.insert(operator, filter);
        filter
    }

    fn testing(&mut self, set: SetId, action: ActionId, effect: Effect) -> Treatment {
        match self.coverage.covers(&self.spec, set, action) {
            Some(true) => Treatment::always(effect),
            Some(false) => Treatment::always(Effect::Pass(action)),
            None => Treatment {
                tests: vec![SetTest {
                    set,
                    action,
                    effect,
                }],
                otherwise: Effect::Pass(action),
            },
        }
    }

    fn intern(&mut self, all: IndexVec<ActionId, Treatment>, made: Vec<Operator>) -> FilterId {
        let filter = self.table.intern(all);
        if filter == self.operators.next_idx() {
            self.operators.push(made);
        }
        filter
    }
}

impl Treatment {
    fn always(effect: Effect) -> Self {
        Self {
            tests: Vec::new(),
            otherwise: effect,
        }
    }
}
