//! The places of a state, and the names of their slots.
//!
//! The slots of a place depend only on the ranks that lead to it. So a component that forks keeps
//! its control slot, which then holds a merge, and gains slots for the operands below it.

use std::collections::BTreeSet;
use std::ops::Index;

use index_vec::IndexVec;
use procalg_explore::{Layout, SlotId};
use procalg_spec::{ProcessId, Specification, Symbol};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::filter::FilterId;
use crate::program::CodeId;

index_vec::define_index_type! {
    /// A position in the tree, under given operators.
    pub(super) struct PlaceId = u32;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Operator {
    /// An operand that is done keeps its rank.
    Merge,
    /// A merge that may gain operands without bound. Those that are done make room.
    Pool,
    Filter(FilterId),
    Priority(CodeId),
    /// Its second operand waits, as do those of the next three.
    Then,
    Disrupt,
    Interrupt,
    /// An interruption whose handler runs as a third operand, while the first two wait.
    Suspended,
}

/// The ranks of the operands of all operators but merges.
pub(super) const RUNNING: u32 = 0;
pub(super) const WAITING: u32 = 1;
pub(super) const HANDLER: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub link: Option<Link>,
    /// It has all slots of the place below it, and no value of its own.
    pub region: SlotId,
    pub control: SlotId,
    pub depth: u32,
    pub is_in_merge: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub parent: PlaceId,
    pub operator: Operator,
    pub rank: u32,
}

#[derive(Default)]
pub(super) struct Places {
    places: IndexVec<PlaceId, Place>,
    ids: FxHashMap<Option<Link>, PlaceId>,
}

/// The slot of a parameter within its place. Variables of one name share it, so that a value which
/// is passed on under its name stays where it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Register {
    /// An index into [`Names`], or beyond them the rank of an argument that has no name.
    pub name: u32,
    /// How many variables before it have that name.
    pub twin: u16,
    /// How many calls wait below it.
    pub level: u8,
}

/// The names of all variables of processes, sorted.
pub(super) struct Names {
    names: Vec<SmolStr>,
    /// For each name, the processes that have such a variable, up to two.
    owners: Vec<Vec<SmolStr>>,
}

const CONTROL: u64 = 0;
const OPERAND: u64 = 1 << 60;
const REGISTER: u64 = 2 << 60;

pub(super) fn is_register(path: &[u64]) -> bool {
    path.len() > 1 && path.last().is_some_and(|it| it & REGISTER != 0)
}

impl Operator {
    pub(super) fn is_merge(self) -> bool {
        matches!(self, Self::Merge | Self::Pool)
    }
}

impl Link {
    /// Its operand has not started. A step of it takes over from the running one.
    pub(super) fn is_waiting(self) -> bool {
        !self.operator.is_merge() && self.rank == WAITING
    }
}

impl Places {
    pub(super) fn root(&mut self, layout: &mut Layout) -> PlaceId {
        self.find(None, layout)
    }

    pub(super) fn operand(
        &mut self,
        parent: PlaceId,
        operator: Operator,
        rank: u32,
        layout: &mut Layout,
    ) -> PlaceId {
        self.find(
            Some(Link {
                parent,
                operator,
                rank,
            }),
            layout,
        )
    }

    pub(super) fn register(
        &self,
        place: PlaceId,
        register: Register,
        layout: &mut Layout,
    ) -> SlotId {
        let Register { name, twin, level } = register;
        let name = REGISTER | u64::from(level) << 48 | u64::from(twin) << 32 | u64::from(name);
        layout.child(self[place].region, name)
    }

    fn find(&mut self, link: Option<Link>, layout: &mut Layout) -> PlaceId {
        *self.ids.entry(link).or_insert_with(|| {
            let above = link.map(|it| self.places[it.parent]);
            let name = OPERAND | link.map_or(0, |it| u64::from(it.rank));
            let region = layout.child(above.map_or(SlotId::ROOT, |it| it.region), name);
            self.places.push(Place {
                link,
                region,
                control: layout.child(region, CONTROL),
                depth: above.map_or(0, |it| it.depth + 1),
                is_in_merge: above.is_some_and(|it| it.is_in_merge)
                    || link.is_some_and(|it| it.operator.is_merge()),
            })
        })
    }
}

impl Index<PlaceId> for Places {
    type Output = Place;

    fn index(&self, place: PlaceId) -> &Place {
        &self.places[place]
    }
}

impl Names {
    pub(super) fn of(spec: &Specification) -> Self {
        let mut pairs = BTreeSet::new();
        for process in &spec.processes {
            let variables = process.definitions.iter().flat_map(|it| &it.variables);
            pairs.extend(variables.map(|it| (&it.name, &process.declaration.name)));
        }
        let (mut names, mut owners) = (Vec::new(), Vec::new());
        for same in Vec::from_iter(pairs).chunk_by(|one, other| one.0 == other.0) {
            names.push(same[0].0.clone());
            owners.push(same.iter().take(2).map(|it| it.1.clone()).collect());
        }
        Self { names, owners }
    }

    pub(super) fn of_variable(&self, name: &SmolStr) -> u32 {
        self.names.partition_point(|it| it < name) as u32
    }

    /// That of the first variable that a head has there.
    pub(super) fn of_parameter(
        &self,
        spec: &Specification,
        process: ProcessId,
        rank: usize,
    ) -> u32 {
        let named = spec.processes[process]
            .definitions
            .iter()
            .find_map(
                |definition| match *definition.patterns.get(rank)?.root().symbol() {
                    Symbol::Variable(variable) => Some(&definition.variables[variable].name),
                    _ => None,
                },
            );
        named.map_or((self.names.len() + rank) as u32, |it| self.of_variable(it))
    }

    /// What the placeholder of a register is called. No two have the same text.
    pub(super) fn placeholder_text(&self, register: Register) -> String {
        let marks = "'".repeat(register.level.into()) + &"\"".repeat(register.twin.into());
        let looks_made =
            |it: &SmolStr| it.ends_with(['\'', '"']) || it.starts_with(char::is_numeric);
        match self.names.get(register.name as usize) {
            Some(name) if looks_made(name) => format!("?({name}){marks}"),
            _ => format!("?{}{marks}", self.text(register.name)),
        }
    }

    fn text(&self, name: u32) -> String {
        match self.names.get(name as usize) {
            Some(name) => name.to_string(),
            None => (name as usize - self.names.len() + 1).to_string(),
        }
    }

    /// Such as "`n` of `Count` in component 2.1".
    pub(super) fn of_slot(&self, path: &[u64]) -> String {
        let Some((&last, above)) = path.split_last().filter(|_| path.len() > 1) else {
            return "the rest of the question".to_owned();
        };
        let mut ranks: Vec<u64> = above.iter().skip(1).map(|it| it & !OPERAND).collect();
        // The operators above the first merge do not tell components apart.
        ranks.drain(
            ..ranks
                .iter()
                .take_while(|it| **it == 0)
                .count()
                .min(ranks.len().saturating_sub(1)),
        );
        let ranks: Vec<String> = ranks.iter().map(|it| (it + 1).to_string()).collect();
        let name = last as u32;
        let (what, preposition) = match self.owners.get(name as usize).map(Vec::as_slice) {
            _ if last == CONTROL => ("the control point".to_owned(), "of"),
            Some([only]) => (format!("`{}` of `{only}`", self.text(name)), "in"),
            Some(_) => (format!("`{}`", self.text(name)), "in"),
            None => (format!("parameter {}", self.text(name)), "of"),
        };
        match ranks.is_empty() {
            true => what,
            false => format!("{what} {preposition} component {}", ranks.join(".")),
        }
    }
}
