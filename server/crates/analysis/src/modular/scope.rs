//! The names that are visible in a module, or through an import of it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::closure::Closure;
use super::filter::Key;
use super::instance::{Instance, Slot};
use crate::Glimpse;
use crate::check::Scope;
use crate::front_end::Selector;
use crate::object::{DomainKey, Object};

#[derive(Clone, Copy)]
pub(super) struct Visible<'a> {
    pub imported: &'a Closure,
    /// The module whose hidden objects are visible too.
    pub own: Option<&'a Instance>,
    pub faults: Faults,
}

/// What has gone wrong in a module's imports or theirs, and makes further errors meaningless.
#[derive(Clone, Copy, Default)]
pub(super) struct Faults {
    /// A module could not be imported, or a declaration has no name.
    pub lacks_names: bool,
    /// A binding failed, or objects clash.
    pub has_wrong_sorts: bool,
    pub is_over_limit: bool,
}

/// What a user's text sees: all that is visible, and else what is hidden.
pub(super) struct WithHidden<'a>(pub Visible<'a>);

impl Faults {
    pub fn add(&mut self, other: Self) {
        self.lacks_names |= other.lacks_names;
        self.has_wrong_sorts |= other.has_wrong_sorts;
        self.is_over_limit |= other.is_over_limit;
    }
}

impl<'a> Visible<'a> {
    /// What the instances export.
    pub fn through(imported: &'a Closure) -> Self {
        Self {
            imported,
            own: None,
            faults: Faults::default(),
        }
    }

    /// The module's own come first, then those of the latest imports.
    fn slots(self) -> impl Iterator<Item = &'a Slot> {
        let own = self.own.into_iter().flat_map(|own| &own.slots);
        let imported = self.imported.iter().rev().flat_map(|it| &it.slots);
        own.chain(imported.filter(|slot| slot.is_visible()))
    }

    /// The wanted ones of the visible objects, the nearest first.
    pub fn selected(self, is_wanted: Selector) -> Vec<Arc<Object>> {
        distinct(self.slots().filter(|Slot { object, .. }| {
            let (kind, name) = (object.kind, object.name.as_str());
            is_wanted(Glimpse {
                kind,
                name,
                result: object.result.as_ref().map(|sort| &*sort.name),
            })
        }))
    }

    /// The imported slots with this name, hidden ones too.
    pub fn imported_slots(self, name: &str, key: Key) -> impl Iterator<Item = &'a Slot> {
        let instances = self.imported.having(key);
        instances.flat_map(move |(_, instance)| instance.named(name, key))
    }
}

impl Scope for Visible<'_> {
    fn named(&self, name: &str) -> Vec<Arc<Object>> {
        self.candidates(name, None)
    }

    fn candidates(&self, name: &str, domain: Option<DomainKey>) -> Vec<Arc<Object>> {
        let key = Key::of_name(name, domain);
        let own = self.own.into_iter().flat_map(|own| own.named(name, key));
        distinct(own.chain(self.imported_slots(name, key).filter(|it| it.is_visible())))
    }

    fn all(&self) -> Vec<Arc<Object>> {
        distinct(self.slots())
    }

    fn such_that(&self, test: &dyn Fn(&Object) -> bool) -> Vec<Arc<Object>> {
        distinct(self.slots().filter(|slot| test(&slot.object)))
    }

    fn number_sorts(&self) -> Vec<Arc<Object>> {
        let imported = self.imported.having(Key::NUMBERS).map(|(_, it)| &**it);
        let sorts = imported.chain(self.own).filter_map(Instance::numbers);
        let mut seen = FxHashSet::default();
        sorts.filter(|sort| seen.insert(sort.id)).cloned().collect()
    }

    fn hidden(&self, name: &str) -> Option<Arc<Object>> {
        let hidden = self
            .imported_slots(name, Key::of(name))
            .filter(|it| !it.is_visible());
        Some(hidden.last()?.object.clone())
    }

    fn may_lack(&self, name: &str) -> bool {
        let mut instances = self.imported.iter().map(|it| &**it).chain(self.own);
        self.faults.lacks_names
            || instances.any(|it| {
                it.lost
                    .binary_search_by(|lost| lost.as_str().cmp(name))
                    .is_ok()
            })
    }

    fn may_mistype(&self) -> bool {
        self.faults.lacks_names || self.faults.has_wrong_sorts
    }
}

impl Scope for WithHidden<'_> {
    fn named(&self, name: &str) -> Vec<Arc<Object>> {
        let key = Key::of(name);
        let own = self.0.own.into_iter().flat_map(|own| own.named(name, key));
        distinct(own.chain(self.0.imported_slots(name, key)))
    }

    fn all(&self) -> Vec<Arc<Object>> {
        self.0.all()
    }

    fn such_that(&self, test: &dyn Fn(&Object) -> bool) -> Vec<Arc<Object>> {
        self.0.such_that(test)
    }

    fn number_sorts(&self) -> Vec<Arc<Object>> {
        self.0.number_sorts()
    }

    fn may_lack(&self, name: &str) -> bool {
        self.0.may_lack(name)
    }

    fn may_mistype(&self) -> bool {
        self.0.may_mistype()
    }
}

/// Two instances of a module share the objects in which they do not differ.
fn distinct<'a>(slots: impl Iterator<Item = &'a Slot>) -> Vec<Arc<Object>> {
    let mut objects: Vec<_> = slots.map(|slot| slot.object.clone()).collect();
    if objects.len() > 1 {
        let mut seen = FxHashSet::default();
        objects.retain(|object| seen.insert(object.id));
    }
    objects
}
