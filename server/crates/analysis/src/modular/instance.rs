//! A module with some renamings and bindings applied to it.
//!
//! A normal form is a list of instances. One that no import changes is shared by all importers.

use std::sync::Arc;

use procalg_spec::Visibility;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::communications::Pairing;
use super::filter::{Filter, Key};
use crate::object::{Change, Module, Object, ObjectId, Site, fingerprint};
use crate::{StepKind, SymbolKind};

pub(super) struct Instance {
    pub id: InstanceId,
    pub module: Module,
    /// In the order written.
    pub imports: Vec<InstanceId>,
    /// One for each declaration of the module.
    pub slots: Vec<Slot>,
    communications: Vec<Pairing>,
    /// Names that a fault keeps out of sight.
    pub lost: Arc<[SmolStr]>,
    /// The positions of the slots, sorted by each [`Key::of_name`] that finds them.
    by_name: Vec<(Key, u32)>,
    filter: Filter,
    history: Option<Arc<History>>,
}

/// It differs whenever a name that is visible in the module was renamed or bound differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct InstanceId(u64);

#[derive(Clone)]
pub(super) struct Slot {
    pub object: Arc<Object>,
    /// The declaration is a formal, and the object is its actual.
    pub is_bound: bool,
    /// The object's overload key, if it can clash with that of another module.
    pub key: Option<u64>,
    /// The object's kind and the key of its name. A search through all slots need not follow a
    /// pointer for them.
    pub kind: SymbolKind,
    pub name: Key,
}

/// What objects have become.
pub(super) type Substitution = FxHashMap<ObjectId, Arc<Object>>;

/// What one renaming or binding does to an object.
pub(super) enum Edit {
    Rename(SmolStr, Site),
    Bind(Arc<Object>, Site),
}

struct History {
    latest: Arc<Substitution>,
    earlier: Option<Arc<History>>,
}

impl Slot {
    pub fn new(object: Arc<Object>) -> Self {
        let can_clash = object.visibility != Visibility::Hidden && object.is_well_formed();
        Self {
            key: can_clash.then(|| object.overload_key()),
            kind: object.kind,
            name: Key::of(&object.name),
            object,
            is_bound: false,
        }
    }

    /// Whether importers see it.
    pub fn is_visible(&self) -> bool {
        !self.is_bound && self.object.visibility != Visibility::Hidden
    }
}

impl InstanceId {
    /// `namings` holds the name, or the actual, of each declaration that is not hidden.
    pub fn new<'a>(
        module: Module,
        imports: &[InstanceId],
        namings: impl Iterator<Item = Result<&'a SmolStr, ObjectId>>,
    ) -> Self {
        Self(fingerprint((module, imports, namings.collect::<Vec<_>>())))
    }

    /// Gives an object its id: declaration, name and type, and for a hidden one the instance too.
    pub fn identify(self, mut object: Object) -> Arc<Object> {
        let owner = (object.visibility == Visibility::Hidden).then_some(self);
        let sorts: Vec<_> = object.sorts().map(|sort| sort.id).collect();
        object.id = ObjectId(fingerprint((
            object.declaration,
            &object.name,
            sorts,
            owner,
        )));
        Arc::new(object)
    }
}

impl Instance {
    pub fn new(id: InstanceId, module: Module, imports: Vec<InstanceId>, slots: Vec<Slot>) -> Self {
        let unbound = (0..).zip(&slots).filter(|(_, slot)| !slot.is_bound);
        let mut by_name = Vec::new();
        for (position, Slot { object, name, .. }) in unbound {
            by_name.push((*name, position));
            by_name.push((Key::of_name(&object.name, Some(object.domain())), position));
        }
        by_name.sort_unstable();
        let mut instance = Self {
            id,
            module,
            imports,
            slots,
            communications: Vec::new(),
            lost: Arc::default(),
            by_name,
            filter: Filter::default(),
            history: None,
        };
        instance.filter = Filter::new(&instance.keys().collect::<Vec<_>>());
        instance
    }

    pub fn communications(&self) -> &[Pairing] {
        &self.communications
    }

    pub fn set_communications(&mut self, communications: Vec<Pairing>) {
        if !communications.is_empty() {
            self.communications = communications;
            self.filter = Filter::new(&self.keys().collect::<Vec<_>>());
        }
    }

    /// What it is found by: its id, its names, and the names of the atoms in its communications.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        let names = self.by_name.iter().map(|(key, _)| *key);
        let atoms = self.communications.iter().flat_map(Pairing::keys);
        let numbers = self.numbers().map(|_| Key::NUMBERS);
        names.chain(atoms).chain(numbers).chain([Key::of(self.id)])
    }

    /// The sort of numbers that it declares.
    pub fn numbers(&self) -> Option<&Arc<Object>> {
        let is_numbers =
            |it: &&Slot| it.kind == SymbolKind::Sort && !it.is_bound && it.object.is_numbers();
        self.slots.iter().find(is_numbers).map(|slot| &slot.object)
    }

    pub fn may_have(&self, key: Key) -> bool {
        self.filter.may_have(key)
    }

    /// The slots with this name, hidden ones too. `key` is a [`Key::of_name`] for it.
    pub fn named(&self, name: &str, key: Key) -> impl Iterator<Item = &Slot> {
        let from = &self.by_name[self.by_name.partition_point(|entry| entry.0 < key)..];
        let entries = from.iter().take_while(move |entry| entry.0 == key);
        let slots = entries.map(|entry| &self.slots[entry.1 as usize]);
        slots.filter(move |slot| slot.object.name == name)
    }

    /// The substitutions that lead from the module as it is written to this instance, in order.
    pub fn substitutions(&self) -> Vec<&Substitution> {
        let histories = std::iter::successors(self.history.as_deref(), |it| it.earlier.as_deref());
        let mut substitutions: Vec<_> = histories.map(|history| &*history.latest).collect();
        substitutions.reverse();
        substitutions
    }
}

/// Applies the edits to instances that each follow their imports. Also returns what each changed
/// object has become.
pub(super) fn transform(
    instances: &[Arc<Instance>],
    edits: &FxHashMap<ObjectId, Edit>,
) -> (Vec<Arc<Instance>>, Arc<Substitution>) {
    let mut pass = Transformation {
        edits,
        objects: Substitution::default(),
        instances: FxHashMap::default(),
    };
    let changed: Vec<_> = instances.iter().map(|old| pass.instance(old)).collect();
    let substitution = Arc::new(pass.objects);
    let finish = |(old, new): (&Arc<Instance>, Option<Instance>)| {
        let Some(mut new) = new else {
            return old.clone();
        };
        let pairings = old.communications.iter();
        new.set_communications(pairings.map(|it| it.substituted(&substitution)).collect());
        new.lost = old.lost.clone();
        new.history = Some(Arc::new(History {
            latest: substitution.clone(),
            earlier: old.history.clone(),
        }));
        Arc::new(new)
    };
    let instances = instances.iter().zip(changed).map(finish).collect();
    (instances, substitution)
}

struct Transformation<'a> {
    edits: &'a FxHashMap<ObjectId, Edit>,
    objects: Substitution,
    instances: FxHashMap<InstanceId, InstanceId>,
}

impl Transformation<'_> {
    /// `None` if it stays as it is.
    fn instance(&mut self, old: &Instance) -> Option<Instance> {
        let is_touched = |slot: &Slot| {
            self.edits.contains_key(&slot.object.id) || self.objects.contains_key(&slot.object.id)
        };
        let imports_changed = old.imports.iter().any(|id| self.instances.contains_key(id));
        if !imports_changed && !old.slots.iter().any(is_touched) {
            return None;
        }
        let current = |id: &InstanceId| *self.instances.get(id).unwrap_or(id);
        let imports: Vec<_> = old.imports.iter().map(current).collect();
        let named = old
            .slots
            .iter()
            .filter(|it| it.object.visibility != Visibility::Hidden);
        let id = InstanceId::new(old.module, &imports, named.map(|slot| self.naming(slot)));
        self.instances.insert(old.id, id);
        let mut slots = old.slots.clone();
        // Sorts come first, as the other signatures are made of them.
        for wants_sorts in [true, false] {
            for slot in &mut slots {
                if (slot.object.kind == SymbolKind::Sort) == wants_sorts {
                    self.change(slot, id);
                }
            }
        }
        Some(Instance::new(id, old.module, imports, slots))
    }

    fn naming<'s>(&'s self, slot: &'s Slot) -> Result<&'s SmolStr, ObjectId> {
        let object = &slot.object;
        match self.edits.get(&object.id) {
            Some(Edit::Bind(actual, _)) => Err(actual.id),
            _ if slot.is_bound => Err(self.objects.get(&object.id).unwrap_or(object).id),
            Some(Edit::Rename(name, _)) => Ok(name),
            None => Ok(&object.name),
        }
    }

    fn change(&mut self, slot: &mut Slot, instance: InstanceId) {
        let old = slot.object.clone();
        let edit = self.edits.get(&old.id);
        if let Some(Edit::Bind(actual, _)) = edit {
            (slot.object, slot.is_bound) = (actual.clone(), true);
        } else if slot.is_bound {
            slot.object = self.objects.get(&old.id).unwrap_or(&old).clone();
        } else {
            let is_retyped = old.sorts().any(|sort| self.objects.contains_key(&sort.id));
            if edit.is_some() || is_retyped || old.visibility == Visibility::Hidden {
                let could_clash = slot.key.is_some();
                *slot = Slot::new(instance.identify(self.changed(&old)));
                slot.key = slot.key.filter(|_| could_clash);
            }
        }
        if slot.is_bound {
            (slot.key, slot.name) = (None, Key::of(&slot.object.name));
        }
        if slot.object.id != old.id {
            self.objects.insert(old.id, slot.object.clone());
        }
    }

    fn changed(&self, old: &Object) -> Object {
        let mut new = old.clone();
        for sort in new.parameters.iter_mut().chain(&mut new.result) {
            let change = self
                .edits
                .get(&sort.id)
                .map(|edit| edit.change(sort, StepKind::SortRenamed));
            new.changes
                .extend(change.filter(|change| !new.changes.contains(change)));
            *sort = self.objects.get(&sort.id).unwrap_or(sort).clone();
        }
        if let Some(edit @ Edit::Rename(name, _)) = self.edits.get(&old.id) {
            new.changes.push(edit.change(old, StepKind::Renamed));
            new.name = name.clone();
        }
        new
    }
}

impl Edit {
    /// `renaming` is the kind of step that it is if it is no binding.
    fn change(&self, object: &Object, renaming: StepKind) -> Change {
        let (kind, to, site) = match self {
            Self::Rename(name, site) => (renaming, name, site),
            Self::Bind(actual, site) => (StepKind::SortBound, &actual.name, site),
        };
        Change {
            kind,
            from: object.name.clone(),
            to: to.clone(),
            site: *site,
        }
    }
}
