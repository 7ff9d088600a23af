//! Compares each `allow` with the names of the actions that the process inside it may do.

use std::collections::BTreeMap;
use std::rc::Rc;

use procalg_spec::Code;
use procalg_syntax::{Fix, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Diagnostic;
use crate::mcrl2::tree::{ActionName, BehaviourId, BehaviourKind, Checked, Definition, Placed};

/// The most operators within each other that are followed.
const MAX_DEPTH: usize = 200;
/// The most expressions that are visited, and names that are copied, for one file.
const MAX_STEPS: usize = 500_000;

/// It may hold too many names, but never too few.
type Alphabet<'a> = BTreeMap<&'a str, Origin>;

/// Where a name has several, the last of these counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Origin {
    /// The start and the end of an action in the text.
    Action(TextSize, TextSize),
    /// Of the name after the arrow in a `comm`.
    Result(TextSize, TextSize),
    /// It is part of a communication, so `allow` is meant to stop it.
    Party,
}

struct Alphabets<'a> {
    checked: &'a Checked,
    /// By the offset of the definition. `None` while it is computed, and if it is not known.
    of_operators: FxHashMap<(TextSize, BehaviourId), Option<Rc<Alphabet<'a>>>>,
    depth: usize,
    steps: usize,
    /// The names that some `allow` lets through, and those that some `allow` stops.
    passed: FxHashSet<&'a str>,
    stopped: FxHashSet<&'a str>,
    /// Each name in an `allow` that its process never does, with the warning.
    absent: Vec<(&'a str, Diagnostic)>,
    /// Each action that an `allow` stops, with the warning.
    unlisted: Vec<(Origin, Diagnostic)>,
    /// The actions that an `allow` lists.
    listed: FxHashSet<Origin>,
}

/// Also gives the names that some `allow` stops.
pub(super) fn warnings(checked: &Checked) -> (Vec<Diagnostic>, FxHashSet<&str>) {
    let mut alphabets = Alphabets {
        checked,
        of_operators: FxHashMap::default(),
        depth: 0,
        steps: 0,
        passed: FxHashSet::default(),
        stopped: FxHashSet::default(),
        absent: Vec::new(),
        unlisted: Vec::new(),
        listed: FxHashSet::default(),
    };
    for definition in checked.all_definitions() {
        for (id, behaviour) in definition.item.body.behaviours.iter_enumerated() {
            if let BehaviourKind::Allow(..) = behaviour.kind {
                alphabets.of_operator(definition, id);
            }
        }
    }
    // A process or a set is often used in several places, each of which needs only a part of it.
    let unlisted = alphabets
        .unlisted
        .into_iter()
        .filter(|it| !alphabets.listed.contains(&it.0));
    let absent = alphabets
        .absent
        .into_iter()
        .filter(|it| alphabets.passed.insert(it.0));
    let found = unlisted.map(|it| it.1).chain(absent.map(|it| it.1));
    (found.collect(), alphabets.stopped)
}

impl<'a> Alphabets<'a> {
    fn of(&mut self, definition: &'a Placed<Definition>, id: BehaviourId) -> Option<Alphabet<'a>> {
        let (mut alphabet, mut called) = (Alphabet::new(), FxHashSet::default());
        let mut waiting = vec![(definition, id)];
        while let Some((definition, id)) = waiting.pop() {
            self.spend(1)?;
            let behaviour = &definition.item.body.behaviours[id];
            match &behaviour.kind {
                BehaviourKind::Action(action, _) => {
                    let name = &self.checked.signature.actions[*action].name;
                    let range = TextRange::at(behaviour.range.start(), TextSize::of(name.as_str()));
                    let range = range + definition.offset;
                    add(
                        &mut alphabet,
                        name,
                        Origin::Action(range.start(), range.end()),
                    );
                }
                BehaviourKind::Call(process, _) => {
                    let callee = &self.checked.definitions[*process];
                    waiting.extend(
                        called
                            .insert(*process)
                            .then_some((callee, callee.item.root)),
                    );
                }
                BehaviourKind::Allow(..)
                | BehaviourKind::Block(..)
                | BehaviourKind::Hide(..)
                | BehaviourKind::Rename(..)
                | BehaviourKind::Comm(..) => {
                    let inner = self.of_operator(definition, id)?;
                    self.spend(inner.len())?;
                    inner
                        .iter()
                        .for_each(|(name, origin)| add(&mut alphabet, name, *origin));
                }
                other => waiting.extend(other.operands().into_iter().map(|it| (definition, it))),
            }
        }
        Some(alphabet)
    }

    fn of_operator(
        &mut self,
        definition: &'a Placed<Definition>,
        id: BehaviourId,
    ) -> Option<Rc<Alphabet<'a>>> {
        let key = (definition.offset, id);
        if let Some(known) = self.of_operators.get(&key) {
            return known.clone();
        }
        self.of_operators.insert(key, None);
        let kind = &definition.item.body.behaviours[id].kind;
        let operand = *kind.operands().first().filter(|_| self.depth < MAX_DEPTH)?;
        self.depth += 1;
        let inner = self.of(definition, operand);
        self.depth -= 1;
        let alphabet = Rc::new(self.applied(kind, inner?, definition.offset));
        self.of_operators.insert(key, Some(alphabet.clone()));
        Some(alphabet)
    }

    fn applied(
        &mut self,
        kind: &'a BehaviourKind,
        mut inner: Alphabet<'a>,
        offset: TextSize,
    ) -> Alphabet<'a> {
        match kind {
            BehaviourKind::Allow(allowed, _) => return self.allowed(allowed, &inner, offset),
            BehaviourKind::Block(names, _) | BehaviourKind::Hide(names, _) => {
                names
                    .iter()
                    .for_each(|it| _ = inner.remove(it.name.as_str()));
            }
            BehaviourKind::Rename(pairs, _) => {
                let renamed = pairs.iter().filter_map(|(from, to)| {
                    let range = to.range + offset;
                    Some(match inner.remove(from.name.as_str())? {
                        Origin::Party => (to, Origin::Party),
                        _ => (to, Origin::Action(range.start(), range.end())),
                    })
                });
                for (to, origin) in renamed.collect::<Vec<_>>() {
                    add(&mut inner, &to.name, origin);
                }
            }
            BehaviourKind::Comm(rules, _) => {
                for (parties, result) in rules {
                    let (is_possible, range) =
                        (lacking(parties, &inner).is_none(), result.range + offset);
                    for party in parties {
                        inner
                            .entry(&party.name)
                            .and_modify(|it| *it = Origin::Party);
                    }
                    if is_possible {
                        add(
                            &mut inner,
                            &result.name,
                            Origin::Result(range.start(), range.end()),
                        );
                    }
                }
            }
            _ => {}
        }
        inner
    }

    fn allowed(
        &mut self,
        allowed: &'a [Vec<ActionName>],
        inner: &Alphabet<'a>,
        offset: TextSize,
    ) -> Alphabet<'a> {
        let mut alphabet = Alphabet::new();
        for multi_action in allowed {
            if let Some(absent) = lacking(multi_action, inner) {
                let message = format!(
                    "`allow` can never let `{}` through, because the process inside it never does `{}`",
                    joined(multi_action),
                    absent.name
                );
                let warning =
                    Diagnostic::warning(Code::NeverAllowed, absent.range + offset, message);
                self.absent.push((&absent.name, warning));
                continue;
            }
            for action in multi_action {
                self.passed.insert(&action.name);
                let range = action.range + offset;
                add(
                    &mut alphabet,
                    &action.name,
                    Origin::Action(range.start(), range.end()),
                );
            }
        }
        let last = allowed
            .iter()
            .flatten()
            .last()
            .map(|it| it.range.end() + offset);
        let listed: FxHashSet<_> = allowed
            .iter()
            .flatten()
            .map(|it| it.name.as_str())
            .collect();
        for (name, origin) in inner {
            if listed.contains(name) {
                self.listed.insert(*origin);
            } else if *origin != Origin::Party && self.stopped.insert(name) {
                (self.unlisted).extend(stopped(name, *origin, last).map(|it| (*origin, it)));
            }
        }
        alphabet
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps += steps;
        (self.steps <= MAX_STEPS).then_some(())
    }
}

/// The warning about a name that the set leaves out. `last` is the end of the set's last name.
fn stopped(name: &str, origin: Origin, last: Option<TextSize>) -> Option<Diagnostic> {
    let mut warning = match origin {
        Origin::Action(start, end) => {
            let message = format!(
                "`{name}` can never happen, because the `allow` around it does not list it, \
                 and it is part of no communication"
            );
            Diagnostic::warning(Code::NeverAllowed, TextRange::new(start, end), message)
        }
        Origin::Result(start, end) => {
            let message = format!(
                "this communication can never happen, because the `allow` around it does not list `{name}`"
            );
            Diagnostic::warning(Code::ResultNotAllowed, TextRange::new(start, end), message)
        }
        Origin::Party => return None,
    };
    warning.fixes.extend(last.map(|end| Fix {
        title: format!("Allow `{name}`"),
        range: TextRange::empty(end),
        replacement: format!(", {name}"),
    }));
    Some(warning)
}

fn add<'a>(alphabet: &mut Alphabet<'a>, name: &'a str, origin: Origin) {
    let known = alphabet.entry(name).or_insert(origin);
    *known = match (*known, origin) {
        (Origin::Action(..), Origin::Action(..)) => origin.min(*known),
        _ => origin.max(*known),
    };
}

fn lacking<'n>(names: &'n [ActionName], alphabet: &Alphabet) -> Option<&'n ActionName> {
    names
        .iter()
        .find(|it| !alphabet.contains_key(it.name.as_str()))
}

fn joined(names: &[ActionName]) -> String {
    let names: Vec<_> = names.iter().map(|it| it.name.as_str()).collect();
    names.join("|")
}
