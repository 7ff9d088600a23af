//! What the constructors of a module are for: the sums that list them, and μCRL's two Booleans.

use procalg_spec::{
    BehaviourKind, Code, Communication, Domain, SetExpression, Symbol, Variables, Visibility,
};
use procalg_syntax::Language;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::booleans;
use super::verdict::Review;
use crate::object::{Object, ObjectId};
use crate::{SymbolKind, reachable};

impl Review<'_> {
    /// `elsewhere` holds the functions that head a rule in the parts that were not checked again.
    pub fn warn_of_extra_booleans(&mut self, elsewhere: &[ObjectId]) {
        let own = self.form.own();
        let Some([truth, falsehood]) = booleans(own).filter(|_| self.language == Language::Mcrl)
        else {
            return;
        };
        let declarations = &self.interface.declarations;
        let has_maps = declarations.iter().any(|it| it.is_map);
        let mut defined = FxHashSet::default();
        if !has_maps {
            defined.extend(self.defined_functions().chain(elsewhere.iter().copied()));
        }
        for (slot, declared) in own.slots.iter().zip(declarations) {
            let function = &slot.object;
            let sort = |it: &Object| it.result.as_ref().map(|sort| sort.id);
            if function.kind == SymbolKind::Function
                && sort(function) == sort(truth)
                && ![truth.id, falsehood.id].contains(&function.id)
                && !declared.is_map
                && !defined.contains(&function.id)
            {
                let advice = match has_maps {
                    true => "declare it under `map`",
                    false => "give it rules",
                };
                let message = format!(
                    "`{}` would be a constructor of `Bool`, whose only elements are `T` and `F`; {advice}",
                    function.name
                );
                self.warn(Code::ExtraBoolean, self.range_of(&declared.name), message);
            }
        }
    }

    /// The functions that head an equation of this module.
    pub fn defined_functions(&self) -> impl Iterator<Item = ObjectId> {
        let heads = self.body.equations.iter().map(|it| it.left.root().symbol());
        heads.filter_map(|head| match head {
            Symbol::Function(function) => Some(self.used.object(*function).id),
            _ => None,
        })
    }

    /// Whether another module may range over a sort. Its processes are not read, so that typing in
    /// them has no effect here.
    pub fn may_be_listed_elsewhere(&self, sort: &Object) -> bool {
        let mut imported = (self.form.imported.instances.iter()).flat_map(|it| &it.slots);
        let is_behavioural = |kind| {
            matches!(
                kind,
                SymbolKind::Process | SymbolKind::Set | SymbolKind::Atom
            )
        };
        match self.declares(sort) {
            true => sort.visibility != Visibility::Hidden,
            false => {
                self.module.links(self.db).is_imported || imported.any(|it| is_behavioural(it.kind))
            }
        }
    }

    /// The sorts that a sum, a merge, a set or a communication of this module ranges over, and those
    /// from which their elements may be built.
    pub fn listed_sorts(&self) -> FxHashSet<ObjectId> {
        let instances = self.form.imported.instances.iter();
        let imported = instances.flat_map(|it| &it.slots);
        let mut parts: FxHashMap<ObjectId, Vec<ObjectId>> = FxHashMap::default();
        for slot in imported.chain(&self.form.own().slots) {
            if let Some(result) = &slot.object.result {
                let parameters = slot.object.parameters.iter().map(|it| it.id);
                parts.entry(result.id).or_default().extend(parameters);
            }
        }
        let parts_of = |sort| parts.get(&sort).into_iter().flatten().copied();
        reachable(self.ranged_sorts(), parts_of)
            .into_iter()
            .collect()
    }

    fn ranged_sorts(&self) -> Vec<ObjectId> {
        let mut sorts = Vec::new();
        let sorts_of = |variables: &Variables| Vec::from_iter(variables.iter().map(|it| it.sort));
        for (_, definition) in &self.body.definitions {
            let mut pending = vec![&definition.body];
            while let Some(behaviour) = pending.pop() {
                if let BehaviourKind::Sum(binder, _) | BehaviourKind::MergeOver(binder, _) =
                    &behaviour.kind
                {
                    sorts.push(definition.variables[binder.variable].sort);
                }
                pending.extend(behaviour.operands());
            }
        }
        for communication in &self.body.communications {
            if let Communication::Pattern { variables, .. } = communication {
                sorts.extend(sorts_of(variables));
            }
        }
        let named = self.body.sets.iter().map(|it| (&it.1, &it.2));
        let in_place = (self.used.sets.iter()).map(|it| (&it.variables, &it.expression));
        for (variables, expression) in named.chain(in_place) {
            sorts.extend(sorts_of(variables));
            let mut pending = vec![expression];
            while let Some(expression) = pending.pop() {
                match expression {
                    SetExpression::Domain(Domain::Sort(sort)) => sorts.push(*sort),
                    SetExpression::Union(operands)
                    | SetExpression::Intersection(operands)
                    | SetExpression::Difference(operands) => pending.extend(operands),
                    _ => {}
                }
            }
        }
        sorts.iter().map(|&it| self.used.object(it).id).collect()
    }
}
