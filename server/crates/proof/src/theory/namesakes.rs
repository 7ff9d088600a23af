//! Names that mean two things unless their module is said, as in `Sender.Loop`.

use std::hash::Hash;

use procalg_spec::{Declaration, Dialect, Notation, Process, Specification, Visibility};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

/// For some declarations, the spelling that is not in use.
pub(super) struct Namesakes(Vec<(Place, SmolStr)>);

#[derive(Clone, Copy)]
enum Place {
    Sort(usize),
    Set(usize),
    Function(usize),
    Action(usize),
    Process(usize),
}

impl Namesakes {
    /// The declarations have their bare names, and this holds the qualified ones.
    pub(super) fn of(spec: &Specification) -> Self {
        if spec.semantics.dialect != Dialect::Psf {
            return Self(Vec::new());
        }
        let sorts = spec.sorts.iter().enumerate();
        let sorts = sorts.map(|(id, it)| (Place::Sort(id), &it.declaration, ()));
        let sets = spec.sets.iter().enumerate();
        let sets = sets.map(|(id, it)| (Place::Set(id), &it.declaration, ()));
        let functions = spec.functions.iter().enumerate();
        let functions = functions.filter(|(_, it)| it.notation == Notation::Call);
        let functions =
            functions.map(|(id, it)| (Place::Function(id), &it.declaration, &it.parameters));
        let actions = spec.actions.iter().enumerate().map(|(id, it)| {
            let parameters = it.parameters.as_deref().unwrap_or_default();
            (Place::Action(id), &it.declaration, parameters)
        });
        let processes = spec.processes.iter().enumerate();
        let processes =
            processes.map(|(id, it)| (Place::Process(id), &it.declaration, &it.parameters[..]));
        let all = [
            qualified(spec, sorts.chain(sets)),
            qualified(spec, functions),
            qualified(spec, actions.chain(processes)),
        ];
        Self(all.concat())
    }

    /// Gives the declarations their other spelling.
    pub(super) fn swap(&mut self, spec: &mut Specification) {
        for (place, spelling) in &mut self.0 {
            let declaration = match *place {
                Place::Sort(id) => &mut spec.sorts.raw[id].declaration,
                Place::Set(id) => &mut spec.sets.raw[id].declaration,
                Place::Function(id) => &mut spec.functions.raw[id].declaration,
                Place::Action(id) => &mut spec.actions.raw[id].declaration,
                Place::Process(id) => &mut spec.processes.raw[id].declaration,
            };
            std::mem::swap(&mut declaration.name, spelling);
        }
    }
}

/// XP wraps a process in its module's encapsulation, under the same name. A proof meets both, so the
/// inner one gets a prime, by which it can also be typed.
pub(super) fn prime_generated_processes(spec: &mut Specification) {
    let is_written = |it: &&Process| it.declaration.visibility != Visibility::Generated;
    let written = spec.processes.iter().filter(is_written);
    let written: FxHashSet<_> = written.map(|it| it.declaration.name.clone()).collect();
    let mut taken = written.clone();
    for Process { declaration, .. } in &mut spec.processes {
        if declaration.visibility == Visibility::Generated && written.contains(&declaration.name) {
            while !taken.insert(declaration.name.clone()) {
                declaration.name = format_smolstr!("{}'", declaration.name);
            }
            declaration.visibility = Visibility::Hidden;
        }
    }
}

/// The qualified names of those that share a name and parameters with one of another module.
fn qualified<'a, Parameters: Hash + Eq>(
    spec: &Specification,
    declarations: impl Iterator<Item = (Place, &'a Declaration, Parameters)>,
) -> Vec<(Place, SmolStr)> {
    let mut groups: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (place, declaration, parameters) in declarations {
        if let Some(module) = spec.modules.get(declaration.module)
            && declaration.visibility != Visibility::Generated
        {
            let group = groups.entry((&declaration.name, parameters)).or_default();
            group.push((
                place,
                format_smolstr!("{}.{}", module.name, declaration.name),
            ));
        }
    }
    let groups = groups.into_values();
    let mixed = groups.filter(|group| group.iter().any(|it| it.1 != group[0].1));
    mixed.flatten().collect()
}
