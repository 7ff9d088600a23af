//! Renamings and parameter bindings, in the order in which an import lists them.

use std::sync::Arc;

use indexmap::IndexMap;
use procalg_spec::{Code, Notation, listed};
use procalg_syntax::Language;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::filter::Key;
use super::instance::{Edit, Slot, Substitution, transform};
use super::interface::{Binding, Import, Modifier, Named, Pair};
use super::normal_form::{Imported, Normaliser, Omissions};
use super::scope::Visible;
use crate::check::{Finding, Scope};
use crate::diagnostic::nearest;
use crate::object::{Object, ObjectId, split_operator};
use crate::wording::{noun, quoted, with_article};
use crate::{Role, SymbolKind};

type Edits = FxHashMap<ObjectId, Edit>;

/// One binding that is being checked.
struct Attempt<'a> {
    binding: &'a Binding,
    module: &'a Named,
    actuals: Visible<'a>,
    edits: Edits,
    omissions: Omissions,
    /// The formal sorts that got no actual.
    failed: FxHashSet<ObjectId>,
}

impl Normaliser<'_> {
    pub fn import(&mut self, import: &Import) -> Option<Imported> {
        let mut brought = self.follow(&import.module).unwrap_or_default();
        let mut pending: Vec<&Modifier> = import.modifiers.iter().collect();
        while !pending.is_empty() {
            match pending.remove(next_modifier(&pending, &brought)) {
                Modifier::Renaming(pairs) => self.rename(&import.module, pairs, &mut brought),
                Modifier::Binding(binding) => self.bind(&import.module, binding, &mut brought),
            }
            if !self.is_within_limits(&import.module, brought.instances.len()) {
                return None;
            }
        }
        Some(brought)
    }

    /// `names` holds the names of all edited objects, or of their parameter block. `actual` is the
    /// module that a binding takes its actuals from; the edits leave it alone.
    fn apply<'n>(
        &mut self,
        edits: &Edits,
        names: impl Iterator<Item = &'n Named>,
        brought: &mut Imported,
        mut actual: Imported,
    ) -> Arc<Substitution> {
        let first = |Named { text, .. }: &Named| {
            let key = Key::of(text);
            let is_edited = |slot: &Slot| edits.contains_key(&slot.object.id);
            let mut holders = brought.instances.having(key);
            Some(
                holders
                    .find(|(_, it)| it.named(text, key).any(is_edited))?
                    .0,
            )
        };
        let start = names
            .filter_map(first)
            .min()
            .unwrap_or(brought.instances.len());
        let olds = brought.instances.split_off(start);
        let (news, substitution) = transform(&olds, edits);
        brought.checked = brought.checked.min(start);
        if actual.checked > brought.checked {
            std::mem::swap(&mut actual.instances, &mut brought.instances);
            brought.checked = actual.checked;
        }
        brought.instances.unite(&actual.instances);
        for (old, new) in olds.iter().zip(&news) {
            if !Arc::ptr_eq(old, new) {
                // An object is copied with the list of all its earlier changes.
                let objects = new.slots.iter().map(|it| 1 + it.object.changes.len());
                self.copies += 1 + objects.sum::<usize>() + old.communications().len();
            }
            brought.instances.add(new);
        }
        for root in &mut brought.roots {
            let position = olds.iter().rposition(|old| old.id == *root);
            *root = position.map_or(*root, |position| news[position].id);
        }
        brought.roots.splice(..0, actual.roots);
        substitution
    }

    fn rename(&mut self, module: &Named, pairs: &[Pair], brought: &mut Imported) {
        let (mut edits, mut renamed) = (Edits::default(), Vec::new());
        for pair in pairs {
            let scope = self.through(brought);
            let mut objects = scope.named(&pair.from.text);
            objects.retain(|object| object.kind != SymbolKind::ParameterBlock);
            self.note(&pair.from, Role::RenamedFrom, objects.clone());
            let Some(to) = &pair.to else {
                continue;
            };
            if objects.is_empty() {
                self.lost.push(to.text.clone());
                if !scope.may_lack(&pair.from.text) {
                    let finding = not_exported(Code::BadRenaming, &scope, module, &pair.from.text);
                    self.report(&pair.from, finding);
                }
            } else if edits.contains_key(&objects[0].id) {
                self.lost.push(to.text.clone());
                let message = format!("`{}` is renamed twice", pair.from.text);
                self.report(&pair.from, Self::error(Code::BadRenaming, message));
            } else if let Some(message) = objects.iter().find_map(|it| notation_fault(it, &to.text))
            {
                self.lost.push(to.text.clone());
                self.report(to, Self::error(Code::BadRenaming, message));
            } else {
                let edit = || Edit::Rename(to.text.clone(), self.module.site(to));
                edits.extend(objects.iter().map(|object| (object.id, edit())));
                renamed.push((to, objects));
            }
        }
        let substitution = self.apply(
            &edits,
            pairs.iter().map(|pair| &pair.from),
            brought,
            Imported::default(),
        );
        for (to, objects) in renamed {
            let new = |old: &Arc<Object>| substitution.get(&old.id).unwrap_or(old).clone();
            self.note(to, Role::RenamedTo, objects.iter().map(new).collect());
        }
    }

    fn bind(&mut self, module: &Named, binding: &Binding, brought: &mut Imported) {
        let (blocks, formals) = block(brought, &binding.block.text);
        self.note(&binding.block, Role::Use, blocks.clone());
        if blocks.is_empty() {
            self.report_unknown_block(module, &binding.block, brought);
        }
        let pairs = self.listed_formals(binding, &formals, !blocks.is_empty());
        let actual = binding
            .module
            .as_ref()
            .and_then(|name| Some((name, self.follow(name)?)));
        let Some((module, actual)) = actual else {
            return;
        };
        let mut attempt = Attempt {
            binding,
            module,
            actuals: self.through(&actual),
            edits: Edits::default(),
            omissions: Omissions::default(),
            failed: FxHashSet::default(),
        };
        let mut chosen: IndexMap<u32, Vec<Arc<Object>>, FxBuildHasher> = IndexMap::default();
        for formal in &formals {
            let listed = pairs.get(&formal.name).and_then(|pair| pair.to.as_ref());
            let actuals = self.bind_formal(formal, listed, &mut attempt);
            if let Some(name) = listed {
                chosen.entry(name.number).or_default().extend(actuals);
            }
        }
        let meanings = chosen
            .into_iter()
            .map(|(name, actuals)| (name, Role::Actual, actuals));
        self.notes.meanings.extend(meanings);
        self.report_missing(&attempt, pairs.len() == binding.pairs.len());
        for block in blocks {
            let site = self.module.site(&binding.block);
            attempt.edits.insert(block.id, Edit::Bind(block, site));
        }
        self.notes
            .bindings
            .insert(binding.block.number, attempt.omissions);
        let edits = attempt.edits;
        self.apply(&edits, [&binding.block].into_iter(), brought, actual);
    }

    /// The entries of the binding's list by formal. Those that name no formal are reported.
    fn listed_formals<'b>(
        &mut self,
        binding: &'b Binding,
        formals: &[Arc<Object>],
        is_known: bool,
    ) -> FxHashMap<SmolStr, &'b Pair> {
        let mut pairs = FxHashMap::default();
        for pair in &binding.pairs {
            let name = &pair.from.text;
            let meant: Vec<_> = formals
                .iter()
                .filter(|it| it.name == *name)
                .cloned()
                .collect();
            if meant.is_empty() && is_known {
                let block = &binding.block.text;
                let names = formals.iter().map(|formal| &formal.name);
                let message = format!(
                    "`{name}` is no formal of `{block}`{}",
                    choices("it has", names.clone())
                );
                self.fail(
                    &pair.from,
                    suggesting(Self::error(Code::BadBinding, message), name, names),
                );
            } else if !meant.is_empty() && pairs.insert(name.clone(), pair).is_some() {
                self.fail(
                    &pair.from,
                    Self::error(Code::BadBinding, format!("`{name}` is bound twice")),
                );
            }
            self.note(&pair.from, Role::Formal, meant);
        }
        pairs
    }

    /// Returns the actual, or else the objects that the listed name could have meant.
    fn bind_formal(
        &mut self,
        formal: &Arc<Object>,
        listed: Option<&Named>,
        attempt: &mut Attempt,
    ) -> Vec<Arc<Object>> {
        let name = listed.map_or(&formal.name, |name| &name.text);
        let named = attempt.actuals.named(name);
        let wanted = attempt.wanted(formal);
        let sort = wanted.result.as_ref();
        let literal = sort.and_then(|sort| Object::literal(name, sort));
        if let Some(actual) = named
            .iter()
            .chain(&literal)
            .find(|actual| fits(&wanted, actual))
        {
            let site = self.module.site(listed.unwrap_or(&attempt.binding.block));
            attempt
                .edits
                .insert(formal.id, Edit::Bind(actual.clone(), site));
            if listed.is_none() {
                attempt
                    .omissions
                    .implicit
                    .push([formal.clone(), actual.clone()]);
            }
            return vec![actual.clone()];
        }
        self.faults.has_wrong_sorts = true;
        attempt.failed.insert(formal.id);
        let is_follow_on = formal.sorts().any(|sort| attempt.failed.contains(&sort.id));
        match listed {
            None => {
                let mut fitting = attempt.actuals.all();
                fitting.retain(|actual| fits(&wanted, actual));
                attempt.omissions.missing.push((formal.clone(), fitting));
            }
            Some(_) if is_follow_on || attempt.actuals.may_lack(name) => {}
            Some(listed) if named.is_empty() => {
                self.report(
                    listed,
                    not_exported(Code::BadBinding, &attempt.actuals, attempt.module, name),
                );
            }
            Some(listed) => self.report(listed, misfit(formal, &wanted, &named)),
        }
        named
    }

    /// A misspelt entry leaves its formal unbound, which is then not worth a second error.
    fn report_missing(&mut self, attempt: &Attempt, are_entries_sound: bool) {
        let missing = attempt.omissions.missing.iter().map(|(formal, _)| formal);
        let is_cause = |formal: &&Arc<Object>| {
            !formal.sorts().any(|sort| attempt.failed.contains(&sort.id))
                && !attempt.actuals.may_lack(&formal.name)
        };
        let causes: Vec<_> = missing.filter(is_cause).collect();
        let Some(first) = causes.first().filter(|_| are_entries_sound) else {
            return;
        };
        let message = format!(
            "this binding leaves out {}, and `{}` has nothing of the same name and type; add `{} -> …`",
            listed(causes.iter().map(|formal| quoted(&formal.name)), "and"),
            attempt.module.text,
            first.name,
        );
        self.report(
            &attempt.binding.block,
            Self::error(Code::BadBinding, message).with_declaration(first),
        );
    }

    fn report_unknown_block(&mut self, module: &Named, block: &Named, brought: &Imported) {
        self.faults.has_wrong_sorts = true;
        let scope = self.through(brought);
        if scope.may_lack(&block.text) {
            return;
        }
        let mut blocks = scope.all();
        blocks.retain(|object| object.kind == SymbolKind::ParameterBlock);
        let names = blocks.iter().map(|block| &block.name);
        let (module, name, known) = (&module.text, &block.text, choices("it has", names.clone()));
        let message = format!("`{module}` has no unbound parameter block `{name}`{known}");
        self.report(
            block,
            suggesting(Self::error(Code::BadBinding, message), name, names),
        );
    }

    fn through<'b>(&self, brought: &'b Imported) -> Visible<'b> {
        Visible {
            faults: self.faults,
            ..Visible::through(&brought.instances)
        }
    }

    fn fail(&mut self, name: &Named, finding: Finding) {
        self.faults.has_wrong_sorts = true;
        self.report(name, finding);
    }

    fn note(&mut self, name: &Named, role: Role, objects: Vec<Arc<Object>>) {
        self.notes.meanings.push((name.number, role, objects));
    }
}

impl Attempt<'_> {
    /// The formal with the actuals of its sorts put in.
    fn wanted(&self, formal: &Object) -> Object {
        let mut wanted = formal.clone();
        for sort in wanted.parameters.iter_mut().chain(&mut wanted.result) {
            if let Some(Edit::Bind(actual, _)) = self.edits.get(&sort.id) {
                *sort = actual.clone();
            }
        }
        wanted
    }
}

/// The position of the modifier to do next: the first, unless it binds formals whose sorts one of
/// the bindings right after it gives.
fn next_modifier(pending: &[&Modifier], brought: &Imported) -> usize {
    const LOOK_AHEAD: usize = 16;
    let run = pending
        .iter()
        .take(LOOK_AHEAD)
        .map_while(|modifier| match modifier {
            Modifier::Binding(binding) => Some(&binding.block.text),
            Modifier::Renaming(_) => None,
        });
    let run: Vec<&SmolStr> = run.collect();
    let is_ready = |name: &&SmolStr| {
        let (blocks, formals) = block(brought, name);
        let mut others = formals
            .iter()
            .flat_map(|it| it.sorts())
            .filter_map(|sort| sort.block.as_ref());
        !blocks.is_empty() && !others.any(|other| other != *name && run.contains(&other))
    };
    match run.len() {
        0 | 1 => 0,
        _ => run.iter().position(is_ready).unwrap_or(0),
    }
}

/// The unbound parameter blocks with this name, and their formals with the sorts first.
fn block(brought: &Imported, name: &SmolStr) -> (Vec<Arc<Object>>, Vec<Arc<Object>>) {
    let holders = brought.instances.having(Key::of(name));
    let slots = holders.flat_map(|(_, instance)| &instance.slots);
    let members = slots.filter(|slot| !slot.is_bound && slot.object.block.as_ref() == Some(name));
    let mut seen = FxHashSet::default();
    let members = members
        .map(|slot| slot.object.clone())
        .filter(|it| seen.insert(it.id));
    let (blocks, mut formals): (_, Vec<_>) =
        members.partition(|it| it.kind == SymbolKind::ParameterBlock);
    formals.sort_by_key(|formal| formal.kind != SymbolKind::Sort);
    (blocks, formals)
}

fn fits(wanted: &Object, actual: &Object) -> bool {
    let has_same_sorts = wanted.parameters.len() == actual.parameters.len()
        && wanted.result.is_some() == actual.result.is_some()
        && wanted
            .sorts()
            .zip(actual.sorts())
            .all(|(one, other)| one.agrees_with(other));
    wanted.kind == actual.kind && (has_same_sorts || wanted.is_broken || actual.is_broken)
}

fn misfit(formal: &Object, wanted: &Object, named: &[Arc<Object>]) -> Finding {
    let kind = |object: &Object| with_article(noun(object.kind, Language::Psf));
    let of_kind: Vec<_> = named.iter().filter(|it| it.kind == formal.kind).collect();
    let (name, actual) = (&formal.name, of_kind.first().copied().unwrap_or(&named[0]));
    let message = if of_kind.is_empty() {
        format!(
            "the formal `{name}` is {}, but `{}` is {}",
            kind(formal),
            actual.name,
            kind(actual)
        )
    } else {
        let found = listed(of_kind.iter().map(|it| quoted(it.signature())), "or");
        format!(
            "the actual must have the type of `{}`, but it is {found}",
            wanted.signature()
        )
    };
    Normaliser::error(Code::BadBinding, message)
        .with_declaration(formal)
        .with_declaration(actual)
}

fn not_exported(code: Code, scope: &Visible, module: &Named, name: &SmolStr) -> Finding {
    if let Some(hidden) = scope.hidden(name) {
        let message = format!(
            "`{name}` is hidden in module `{}`; move it to its `exports`",
            hidden.module
        );
        return Normaliser::error(code, message).with_declaration(&hidden);
    }
    let all = scope.all();
    let message = format!("`{}` exports no `{name}`", module.text);
    suggesting(
        Normaliser::error(code, message),
        name,
        all.iter().map(|it| &it.name),
    )
}

/// Why the object cannot have this name, if it is that of an operator.
pub(super) fn notation_fault(object: &Object, name: &str) -> Option<String> {
    let (operands, form) = match split_operator(name).0 {
        Notation::Call | Notation::Mixfix(_) => return None,
        Notation::Prefix => (
            1,
            "a prefix operator, so it must be a function of one argument",
        ),
        Notation::Infix => (
            2,
            "an infix operator, so it must be a function of two arguments",
        ),
    };
    let is_sound = object.kind == SymbolKind::Function && object.parameters.len() == operands;
    (!is_sound && !object.is_broken).then(|| format!("`{name}` is {form}"))
}

fn choices<'a>(lead: &str, names: impl Iterator<Item = &'a SmolStr>) -> String {
    match listed(names.map(quoted), "and") {
        none if none.is_empty() => none,
        names => format!("; {lead} {names}"),
    }
}

fn suggesting<'a>(
    mut finding: Finding,
    name: &str,
    names: impl Iterator<Item = &'a SmolStr>,
) -> Finding {
    let plain = names
        .map(SmolStr::as_str)
        .filter(|other| !other.ends_with('_'));
    if let Some(meant) = nearest(name, plain).filter(|_| !name.ends_with('_')) {
        finding.diagnostic = finding.diagnostic.replacing(meant);
    }
    finding
}
