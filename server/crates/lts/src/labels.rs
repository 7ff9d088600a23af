//! The labels of a transition system. A label is data: a sorted bag of actions with the ids of their
//! values. It is [`print`]ed on demand, and text is [`read`] once, when it comes from an `.aut` file.

mod border;
mod formals;
mod likeness;
mod print;
mod read;
mod renaming;
mod translation;
mod values;

use std::sync::Arc;

use procalg_spec::{ActionId, Specification};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::Numbering;
pub use border::Border;
pub(crate) use border::Joined;
pub(crate) use likeness::{likely_pairs, renamings_for};
use print::Declarations;
pub(crate) use print::Style;
pub use renaming::Renaming;
pub use translation::Translation;
pub use values::{Copies, ValueId, Values};

index_vec::define_index_type! {
    /// An index into a table of [`Labels`].
    pub struct LabelId = u32;
}

impl LabelId {
    /// The silent step. It sorts before every other label.
    pub const TAU: Self = Self::from_raw_unchecked(0);
    /// Successful termination.
    pub const TERMINATE: Self = Self::from_raw_unchecked(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// With the action that it hides, where that is kept.
    Silent(Option<Action>),
    Termination,
    /// Sorted, and never empty.
    Visible(SmallVec<[Action; 1]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Action {
    /// With the quote of an output.
    pub name: SmolStr,
    /// Which of the actions with this name it is. `None` if it was read from text.
    pub declaration: Option<ActionId>,
    pub arguments: SmallVec<[ValueId; 2]>,
}

/// Each label has one id. Every table holds the silent step and termination. The default is a table
/// for labels that are read from text.
#[derive(Clone, Debug)]
pub struct Labels {
    labels: Numbering<Label>,
    pub values: Values,
    /// The specification whose ids the labels hold.
    origin: Option<Arc<Declarations>>,
    /// How each action that was read was first written.
    spellings: FxHashMap<Action, Arc<str>>,
    /// What the file calls the silent step, besides `tau`.
    pub(crate) internal: Option<Arc<str>>,
}

impl Default for Labels {
    fn default() -> Self {
        Self {
            labels: Numbering::from_iter([Label::Silent(None), Label::Termination]),
            values: Values::default(),
            origin: None,
            spellings: FxHashMap::default(),
            internal: None,
        }
    }
}

impl Label {
    /// The silent step, if there is no action.
    pub fn of(actions: impl IntoIterator<Item = Action>) -> Self {
        let mut bag: SmallVec<_> = actions.into_iter().collect();
        bag.sort_unstable();
        match bag.is_empty() {
            true => Self::Silent(None),
            false => Self::Visible(bag),
        }
    }

    /// Also the hidden one.
    pub fn actions(&self) -> &[Action] {
        match self {
            Self::Silent(hidden) => hidden.as_slice(),
            Self::Termination => &[],
            Self::Visible(bag) => bag,
        }
    }

    pub fn is_silent(&self) -> bool {
        matches!(self, Self::Silent(_))
    }
}

impl Labels {
    /// A table for the labels of a specification.
    pub fn of(spec: Arc<Specification>) -> Self {
        Self {
            origin: Some(Arc::new(Declarations::new(spec))),
            ..Self::default()
        }
    }

    pub fn intern(&mut self, label: Label) -> LabelId {
        LabelId::from_usize(self.labels.insert_full(label).0)
    }

    pub fn get(&self, label: LabelId) -> &Label {
        &self.labels[label.index()]
    }

    pub fn count(&self) -> usize {
        self.labels.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = LabelId> + Clone + use<> {
        (0..self.count()).map(LabelId::from_usize)
    }

    /// What the file that they were read from calls the silent step, besides `tau`.
    pub fn internal(&self) -> Option<&str> {
        self.internal.as_deref()
    }

    /// How an action that was read was first written.
    pub fn spelling(&self, action: &Action) -> Option<&str> {
        self.spellings.get(action).map(|it| &**it)
    }

    /// Adds what `all` has gained since this was a copy of it.
    pub fn catch_up(&mut self, all: &Self) {
        self.origin.clone_from(&all.origin);
        self.values.catch_up(&all.values);
        self.labels
            .extend(all.labels[self.count()..].iter().cloned());
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        let entry = size_of::<Label>() + 2 * size_of::<usize>();
        entry * (self.count() + self.spellings.len()) + self.values.bytes()
    }

    /// A table with no labels of its own, whose ids would mean what they mean here.
    pub(crate) fn emptied(&self) -> Self {
        Self {
            origin: self.origin.clone(),
            internal: self.internal.clone(),
            ..Self::default()
        }
    }

    pub fn spec(&self) -> Option<&Arc<Specification>> {
        self.origin.as_ref().map(|origin| &origin.spec)
    }

    /// Adds a label whose values are those of `other`, which has the same origin.
    pub(crate) fn import(
        &mut self,
        label: &Label,
        other: &Self,
        copies: &mut Copies<ValueId>,
    ) -> LabelId {
        let mut copy = |action: &Action| {
            let arguments = action.arguments.iter();
            let own = Action {
                arguments: arguments
                    .map(|&it| self.values.import(&other.values, it, copies))
                    .collect(),
                ..action.clone()
            };
            if let Some(spelling) = other.spellings.get(action) {
                self.spellings
                    .entry(own.clone())
                    .or_insert_with(|| Arc::clone(spelling));
            }
            own
        };
        let label = match label {
            Label::Silent(hidden) => Label::Silent(hidden.as_ref().map(copy)),
            Label::Termination => Label::Termination,
            Label::Visible(bag) => Label::of(bag.iter().map(&mut copy)),
        };
        self.intern(label)
    }
}
