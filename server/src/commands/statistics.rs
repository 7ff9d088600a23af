//! Where the states and the time of a search went.

use schemars::JsonSchema;
use serde::Serialize;

#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Statistics {
    /// Those with the most values, the fullest first.
    pub parameters: Vec<Parameter>,
    /// How many parameters and control points have had more than one value.
    pub slots: usize,
    /// Of a packed state.
    pub bits: usize,
    pub store_bytes: usize,
    /// Of the breadth-first search.
    pub levels: usize,
    /// Those that had work.
    pub threads: usize,
    pub caches: Vec<Cache>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Parameter {
    pub name: String,
    pub values: usize,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Cache {
    pub name: &'static str,
    pub lookups: u64,
    pub hits: u64,
}

impl From<procalg_explore::Statistics> for Statistics {
    fn from(all: procalg_explore::Statistics) -> Self {
        let (slots, caches) = (all.slots.into_iter(), all.caches.into_iter());
        Self {
            parameters: slots
                .map(|it| Parameter {
                    name: it.name,
                    values: it.values,
                })
                .collect(),
            slots: all.slot_count,
            bits: all.bits,
            store_bytes: all.store_bytes,
            levels: all.levels,
            threads: all.threads,
            caches: caches
                .map(|it| Cache {
                    name: it.name,
                    lookups: it.lookups,
                    hits: it.hits,
                })
                .collect(),
        }
    }
}
