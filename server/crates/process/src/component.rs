//! The identities of the components of a simulation.
//!
//! An identity says who forked the component and as which operand, so it is the same whenever and
//! however the state is reached. States hold identities relative to the enclosing component.

use rustc_hash::FxHashMap;

use crate::state::State;
use crate::table::Table;
use crate::with_stack;

index_vec::define_index_type! {
    /// A sequential component. It keeps its identity from step to step.
    pub struct ComponentId = u32;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Birth {
    pub parent: ComponentId,
    pub rank: u32,
    /// The expression that it started as.
    pub title: State,
}

pub(crate) struct Components {
    births: Table<ComponentId, Birth>,
    nested: FxHashMap<(ComponentId, ComponentId), ComponentId>,
}

impl ComponentId {
    /// The whole process.
    pub const ROOT: Self = Self::from_raw_unchecked(0);
}

impl Components {
    pub(crate) fn new() -> Self {
        let mut births = Table::default();
        births.intern(Birth {
            parent: ComponentId::ROOT,
            rank: u32::MAX,
            title: State::DONE,
        });
        Self {
            births,
            nested: FxHashMap::default(),
        }
    }

    pub(crate) fn operand(&mut self, rank: usize, title: State) -> ComponentId {
        self.births.intern(Birth {
            parent: ComponentId::ROOT,
            rank: rank as u32,
            title,
        })
    }

    pub(crate) fn birth(&self, component: ComponentId) -> Birth {
        self.births[component]
    }

    /// Another identity with the same parent and title.
    pub(crate) fn twin(&mut self, component: ComponentId) -> ComponentId {
        let birth = self.births[component];
        self.births.intern(Birth {
            rank: birth.rank + 1,
            ..birth
        })
    }

    /// The identity `inner`, which is relative to `outer`, as seen from where `outer` is.
    pub(crate) fn nest(&mut self, outer: ComponentId, inner: ComponentId) -> ComponentId {
        if inner == ComponentId::ROOT {
            return outer;
        }
        if outer == ComponentId::ROOT {
            return inner;
        }
        if let Some(&known) = self.nested.get(&(outer, inner)) {
            return known;
        }
        let birth = self.births[inner];
        let parent = with_stack(|| self.nest(outer, birth.parent));
        let nested = self.births.intern(Birth { parent, ..birth });
        self.nested.insert((outer, inner), nested);
        nested
    }
}
