//! Warnings about processes: unguarded recursion, missing definitions and doubtful encapsulations.

use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, Code, Definition, Domain, Element, FunctionId, ProcessId,
    SetExpression, SetId, Span, Symbol, Visibility,
};
use procalg_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Used;
use super::filter::Key;
use super::verdict::{Review, range};
use crate::object::{Object, ObjectId};
use crate::{Diagnostic, SymbolKind, cycles, idle_loops};

/// Where each atom of a set is listed.
type Listing = FxHashMap<ActionId, TextRange>;

pub(crate) fn unguarded_recursion(
    definitions: &[(ProcessId, Definition)],
    used: &Used,
) -> Vec<Diagnostic> {
    let mut calls = Vec::new();
    for (caller, definition) in definitions.iter().filter(|it| matches_all(&it.1)) {
        first_calls(&definition.body, &mut |callee, span| {
            calls.push((*caller, callee, span))
        });
    }
    let count = if calls.is_empty() {
        0
    } else {
        used.objects.len()
    };
    let edges = calls
        .iter()
        .map(|(caller, callee, _)| (caller.index(), callee.index()));
    let component = cycles::components(count, edges);
    let (mut found, mut reported) = (Vec::new(), FxHashSet::default());
    for (caller, callee, span) in calls {
        if component[caller.index()] != component[callee.index()] || !reported.insert(caller) {
            continue;
        }
        let (name, other) = (&used.object(caller).name, &used.object(callee).name);
        let route = if caller == callee {
            String::new()
        } else {
            format!(" through `{other}`")
        };
        let message = format!("`{name}` reaches itself{route} before it does any action");
        found.push(Diagnostic::warning(
            Code::UnguardedRecursion,
            range(span),
            message,
        ));
    }
    let ranges: FxHashSet<_> = found.iter().map(|it| it.range).collect();
    let definitions = Vec::from_iter(definitions.iter().map(|(process, it)| (*process, it)));
    let loops = idle_loops::warnings(&definitions, used, false).into_iter();
    found.extend(loops.filter(|it| !ranges.contains(&it.range)));
    found
}

impl idle_loops::Names for Used {
    fn function(&self, function: FunctionId) -> &str {
        &self.object(function).name
    }

    fn process(&self, process: ProcessId) -> &str {
        &self.object(process).name
    }
}

impl<'a> Review<'a> {
    pub fn warn_of_undefined_processes(&mut self) {
        let definitions = self.body.definitions.iter();
        let defined: FxHashSet<_> = definitions.map(|it| self.used.object(it.0).id).collect();
        for process in self.form.own().slots.iter().map(|slot| &slot.object) {
            if process.kind == SymbolKind::Process
                && process.visibility != Visibility::Formal
                && !defined.contains(&process.id)
                && let Some(range) = self.declaration_of(process)
            {
                let proviso = match process.visibility {
                    Visibility::Exported => " unless an importer defines it",
                    _ => "",
                };
                let name = process.signature();
                let message = format!("`{name}` has no definition, so it is a deadlock{proviso}");
                self.warn(Code::UndefinedProcess, range, message);
            }
        }
    }

    /// An encapsulation forces communication, so it should block both partners and nothing else.
    pub fn warn_of_blocked_atoms(&mut self, listed: &[(SetId, ActionId, TextRange)]) {
        let Some(blocked) = self.blocked_atoms(listed) else {
            return;
        };
        let (all, names) = (
            &self.form.imported.instances,
            blocked.iter().map(|it| Key::of(&it.0.name)),
        );
        let instances = all.having_any_before(all.len(), names).into_iter();
        let imported = instances.flat_map(|(_, instance)| instance.communications());
        let own = self.own_communications.iter().map(|(pairing, _)| pairing);
        let mut partners: FxHashMap<ObjectId, Vec<&Object>> = FxHashMap::default();
        for [left, right, _] in imported.chain(own).map(|pairing| pairing.atoms()) {
            partners.entry(left.id).or_default().push(right);
            partners.entry(right.id).or_default().push(left);
        }
        let ids: FxHashSet<_> = blocked.iter().map(|(atom, _)| atom.id).collect();
        // One name in μCRL covers all overloads, and is sound if any of them communicates.
        let communicating = blocked
            .iter()
            .filter(|(atom, _)| partners.contains_key(&atom.id));
        let sound: FxHashSet<_> = communicating.map(|(_, range)| *range).collect();
        for (atom, range) in blocked {
            let name = &atom.name;
            match partners.get(&atom.id) {
                None if !sound.contains(&range) => {
                    let message = format!(
                        "`{name}` is blocked, but it communicates with nothing, so it can never happen"
                    );
                    self.warn(Code::NoPartner, range, message);
                }
                Some(others) if !others.iter().any(|other| ids.contains(&other.id)) => {
                    let other = &others[0].name;
                    let message = format!(
                        "`{name}` is blocked but its partner `{other}` is not, so `{other}` can happen alone"
                    );
                    self.warn(Code::UnblockedPartner, range, message);
                }
                _ => {}
            }
        }
    }

    /// The atoms that the module's encapsulations block, each where it is listed. `None` if there
    /// is no encapsulation, or one whose set is not known here.
    fn blocked_atoms(
        &self,
        listed: &[(SetId, ActionId, TextRange)],
    ) -> Option<Vec<(&'a Object, TextRange)>> {
        let bodies = self
            .body
            .definitions
            .iter()
            .map(|(_, definition)| &definition.body);
        let mut pending: Vec<_> = bodies
            .chain(self.body.initial.iter().map(|it| &it.1))
            .collect();
        let mut sets = indexmap::IndexSet::new();
        while let Some(behaviour) = pending.pop() {
            if let BehaviourKind::Encapsulate(set, _) = behaviour.kind {
                sets.insert(set);
            }
            pending.extend(behaviour.operands());
        }
        let mut reader = Listings {
            values: self
                .body
                .sets
                .iter()
                .map(|(set, _, value)| (*set, value))
                .collect(),
            used: self.used,
            ranges: listed
                .iter()
                .rev()
                .map(|&(set, atom, range)| ((set, atom), range))
                .collect(),
            fuel: 1000 + 20 * listed.len(),
        };
        let mut blocked = Vec::new();
        for set in sets {
            let atoms = reader.set(set, 0)?.into_iter();
            blocked.extend(atoms.map(|(atom, range)| (&**self.used.object(atom), range)));
        }
        blocked.sort_by_key(|(atom, range)| (range.start(), atom.signature()));
        Some(blocked).filter(|blocked| !blocked.is_empty())
    }
}

struct Listings<'a> {
    values: FxHashMap<SetId, &'a SetExpression>,
    used: &'a Used,
    ranges: FxHashMap<(SetId, ActionId), TextRange>,
    /// Sets that share subsets can be exponentially larger than their text.
    fuel: usize,
}

impl Listings<'_> {
    fn set(&mut self, set: SetId, depth: usize) -> Option<Listing> {
        const MAX_DEPTH: usize = 100;
        let value = match set.index().checked_sub(Used::FIRST_SET) {
            Some(position) => &self.used.sets[position].expression,
            None => *self.values.get(&set).filter(|_| depth < MAX_DEPTH)?,
        };
        self.expression(set, value, depth)
    }

    /// An intersection or a difference may leave out only some values of an atom, so it is not read.
    fn expression(&mut self, set: SetId, value: &SetExpression, depth: usize) -> Option<Listing> {
        let atoms: Vec<ActionId> = match value {
            SetExpression::Domain(Domain::Set(other)) => return self.set(*other, depth + 1),
            SetExpression::Actions(atoms) => atoms.clone(),
            SetExpression::Enumeration { elements, .. } => {
                let atom = |element: &Element| match element {
                    Element::Action(atom) => Some(atom.action),
                    Element::Data(_) => None,
                };
                elements.iter().filter_map(atom).collect()
            }
            SetExpression::Union(operands) => {
                let mut all = Listing::default();
                for operand in operands {
                    all.extend(self.expression(set, operand, depth)?);
                }
                return Some(all);
            }
            _ => return None,
        };
        self.fuel = self.fuel.checked_sub(1 + atoms.len())?;
        let listed = |atom| Some((atom, *self.ranges.get(&(set, atom))?));
        atoms.into_iter().map(listed).collect()
    }
}

/// Whether the head has no pattern but distinct variables.
pub(crate) fn matches_all(definition: &Definition) -> bool {
    let mut seen = FxHashSet::default();
    let mut symbols = definition
        .patterns
        .iter()
        .map(|pattern| pattern.root().symbol());
    symbols.all(|symbol| matches!(symbol, Symbol::Variable(id) if seen.insert(*id)))
}

/// Visits the calls that come before any action or guard.
fn first_calls(behaviour: &Behaviour, visit: &mut impl FnMut(ProcessId, Span)) {
    match &behaviour.kind {
        BehaviourKind::Call(process, _) => visit(*process, behaviour.span),
        BehaviourKind::Conditional { .. } => {}
        BehaviourKind::Sequence(operands) => first_calls(&operands[0], visit),
        BehaviourKind::LeftMerge(pair) | BehaviourKind::Before(pair) => {
            first_calls(&pair[0], visit)
        }
        _ => behaviour
            .operands()
            .into_iter()
            .for_each(|it| first_calls(it, visit)),
    }
}
