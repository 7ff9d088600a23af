//! Encapsulation, hiding and renaming as one operator, closed under composition.
//!
//! There are finitely many filters over a specification, so recursion through any mix of the three
//! operators does not pile them up. On multi-actions a filter is a list of [`Stages`] instead, which
//! also holds `allow` and `comm`.

use std::hash::BuildHasher;
use std::sync::Arc;

use index_vec::IndexVec;
use procalg_data::{Coverage, Fate, Names, Stages};
use procalg_spec::{ActionId, SetId, Specification, Synchronisation};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use crate::table::Table;

index_vec::define_index_type! {
    pub(crate) struct FilterId = u32;
}

/// What a filter does to the steps of one action.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Treatment {
    /// The first test whose set holds the step decides.
    pub tests: Vec<SetTest>,
    pub otherwise: Effect,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct SetTest {
    pub set: SetId,
    /// The name under which the step is looked for.
    pub action: ActionId,
    pub effect: Effect,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Effect {
    Block,
    Hide(ActionId),
    Pass(ActionId),
}

pub(crate) struct Filters {
    spec: Arc<Specification>,
    pub names: Names,
    table: Table<FilterId, Content>,
    /// How each filter was first made, outermost operator first. For printing only.
    operators: IndexVec<FilterId, Vec<Operator>>,
    written: FxHashMap<Operator, FilterId>,
    composed: FxHashMap<(FilterId, FilterId), FilterId>,
    coverage: Coverage,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Content {
    treatments: IndexVec<ActionId, Treatment>,
    stages: Stages,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Operator {
    Encapsulate(SetId),
    Hide(SetId),
    Rename(Vec<(ActionId, ActionId)>),
    Allow(Vec<Vec<ActionId>>),
    Communicate(Vec<Synchronisation>),
}

/// A filter apart from any table.
#[derive(Serialize, Deserialize)]
pub(crate) struct WholeFilter(Content, Vec<Operator>);

impl FilterId {
    pub(crate) const IDENTITY: Self = Self::from_raw_unchecked(0);
}

impl Filters {
    pub(crate) fn new(spec: Arc<Specification>) -> Self {
        let mut filters = Self {
            names: Names::new(&spec),
            table: Table::default(),
            operators: IndexVec::new(),
            written: FxHashMap::default(),
            composed: FxHashMap::default(),
            coverage: Coverage::default(),
            spec,
        };
        let passing = filters.spec.actions.indices().map(Effect::Pass);
        let content = Content {
            treatments: passing.map(Treatment::always).collect(),
            stages: Stages::default(),
        };
        filters.intern(content, Vec::new());
        filters
    }

    pub(crate) fn treatment(&self, filter: FilterId, action: ActionId) -> &Treatment {
        &self.table[filter].treatments[action]
    }

    pub(crate) fn stages(&self, filter: FilterId) -> &Stages {
        &self.table[filter].stages
    }

    /// The actions that a multi-action communicates with under these filters, innermost first. If there
    /// are none, those that an `allow` lets it happen with.
    pub(crate) fn bag_partners(&self, own: &[ActionId], filters: &[FilterId]) -> Vec<ActionId> {
        let mut found = Default::default();
        for &action in own {
            let partners = |action, &it| self.stages(it).partners(action, &self.names, &mut found);
            filters.iter().try_fold(action, partners);
        }
        let [parties, mut companions] = found;
        companions
            .retain(|&name| own.len() == 1 || own.iter().all(|&it| self.names.of(it) != name));
        if parties.is_empty() {
            companions
        } else {
            parties
        }
    }

    pub(crate) fn operators(&self, filter: FilterId) -> &[Operator] {
        &self.operators[filter]
    }

    /// The id here of a filter of another table.
    pub(crate) fn copy_of(&mut self, other: &Self, filter: FilterId) -> FilterId {
        self.add(other.whole(filter))
    }

    pub(crate) fn whole(&self, filter: FilterId) -> WholeFilter {
        WholeFilter(self.table[filter].clone(), self.operators[filter].clone())
    }

    pub(crate) fn add(&mut self, WholeFilter(content, made): WholeFilter) -> FilterId {
        self.intern(content, made)
    }

    pub(crate) fn content_hash(&self, filter: FilterId) -> u64 {
        FxBuildHasher.hash_one(&self.table[filter])
    }

    /// The filter that applies `inner` and then `outer`.
    pub(crate) fn compose(&mut self, outer: FilterId, inner: FilterId) -> FilterId {
        if let Some(&known) = self.composed.get(&(outer, inner)) {
            return known;
        }
        let treatments = self.table[inner].treatments.iter().map(|first| {
            let mut treatment = first.clone();
            if let Effect::Pass(renamed) = first.otherwise {
                let second = self.treatment(outer, renamed);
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
        let content = Content {
            treatments: treatments.collect(),
            stages: self.stages(inner).then(self.stages(outer)),
        };
        let filter = self.intern(content, operators);
        self.composed.insert((outer, inner), filter);
        filter
    }

    pub(crate) fn of_operator(&mut self, operator: Operator) -> FilterId {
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
            Operator::Allow(_) | Operator::Communicate(_) => {
                Treatment::always(Effect::Pass(action))
            }
        });
        let mut content = Content {
            treatments: treatments.collect(),
            stages: Stages::default(),
        };
        if self.spec.semantics.multi_actions {
            content.stages = match &operator {
                Operator::Allow(bags) => Stages::allow(bags, &self.names),
                Operator::Communicate(rules) => Stages::communicate(rules),
                _ => Stages::each(content.treatments.iter().map(|it| it.otherwise.into())),
            };
            content
                .treatments
                .clone_from(&self.table[FilterId::IDENTITY].treatments);
        }
        let filter = self.intern(content, vec![operator.clone()]);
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

    fn intern(&mut self, content: Content, made: Vec<Operator>) -> FilterId {
        let filter = self.table.intern(content);
        if filter == self.operators.next_idx() {
            self.operators.push(made);
        }
        filter
    }
}

impl From<Effect> for Fate {
    fn from(effect: Effect) -> Self {
        match effect {
            Effect::Block => Self::Blocked,
            Effect::Hide(_) => Self::Hidden,
            Effect::Pass(action) => Self::Becomes(action),
        }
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
