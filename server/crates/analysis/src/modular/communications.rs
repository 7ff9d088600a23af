//! The static rules on communications, which hold across modules.

use std::sync::Arc;

use procalg_spec::{
    ActionTerm, Binder, Code, Communication, Domain, Span, Symbol, Term, Visibility,
};
use procalg_syntax::{AstNode, GreenNode, Language, SyntaxNode, TextRange, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Used;
use super::filter::Key;
use super::instance::{Instance, Substitution};
use super::verdict::Review;
use crate::Diagnostic;
use crate::check::{Checker, Finding, Scope, Setting};
use crate::object::{Object, ObjectId};

/// How many communications of the same atoms each one is compared with.
const MAX_COMPARISONS: usize = 200;

/// A communication without positions: two partners and the result.
#[derive(Clone)]
pub(super) struct Pairing(pub [Pattern; 3]);

#[derive(Clone)]
pub(super) struct Pattern {
    pub atom: Arc<Object>,
    arguments: Vec<Argument>,
}

#[derive(Clone, PartialEq, Eq)]
enum Argument {
    /// A variable that ranges over a whole sort.
    Any(usize),
    /// The nodes of another term, in postfix order.
    Term(Vec<Node>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Node {
    Function(ObjectId),
    /// With the sort or set that it ranges over.
    Variable(usize, ObjectId),
    BuiltIn,
}

/// A communication that holds in the module under review.
struct Held<'a> {
    pairing: &'a Pairing,
    instance: &'a Instance,
    /// It was checked against the others of which this holds, in some imported module.
    is_checked: bool,
    /// Its own text, or else the import that brings it.
    range: TextRange,
}

/// The communications of these sections that have no fault.
pub(super) fn declared(
    sections: &[GreenNode],
    language: Language,
    scope: &dyn Scope,
) -> Vec<Pairing> {
    let mut used = Used::default();
    let mut checker = Checker::new(Setting::alone(language), scope, &mut used);
    let sections = sections
        .iter()
        .filter_map(|it| ast::Section::cast(SyntaxNode::new_root(it.clone())));
    let entries = sections.flat_map(|section| section.communications());
    let communications: Vec<_> = entries.flat_map(|it| checker.communication(&it)).collect();
    communications
        .iter()
        .filter_map(|it| Pairing::of(it, &used))
        .collect()
}

impl Pairing {
    pub fn of(communication: &Communication, used: &Used) -> Option<Self> {
        if let Communication::Pattern {
            binders,
            partners: [left, right],
            result,
            ..
        } = communication
        {
            return Some(Self(
                [left, right, result].map(|atom| Pattern::of(atom, binders, used)),
            ));
        }
        let [left, right] = communication.partners();
        Some(Self([left, right, communication.result()?].map(|atom| {
            let atom = used.object(atom).clone();
            let arguments = (0..atom.parameters.len()).map(Argument::Any).collect();
            Pattern { atom, arguments }
        })))
    }

    pub fn substituted(&self, substitution: &Substitution) -> Self {
        let mut pairing = self.clone();
        for pattern in &mut pairing.0 {
            pattern.atom = substitution
                .get(&pattern.atom.id)
                .unwrap_or(&pattern.atom)
                .clone();
            for node in pattern.arguments.iter_mut().flat_map(Argument::nodes_mut) {
                if let Node::Function(id) | Node::Variable(_, id) = node {
                    *id = substitution.get(id).map_or(*id, |object| object.id);
                }
            }
        }
        pairing
    }

    pub fn atoms(&self) -> [&Arc<Object>; 3] {
        self.0.each_ref().map(|pattern| &pattern.atom)
    }

    pub fn keys(&self) -> [Key; 3] {
        self.atoms().map(|atom| Key::of(&atom.name))
    }

    /// The partners in a fixed order.
    fn partners(&self) -> [ObjectId; 2] {
        let [left, right, _] = self.atoms();
        [left.id.min(right.id), left.id.max(right.id)]
    }

    /// Whether it applies wherever `other` does, and certainly has another result there.
    fn overrules(&self, other: &Self) -> bool {
        [[0, 1], [1, 0]].into_iter().any(|order| {
            let mut values = FxHashMap::default();
            let covers = (0..2).all(|side| self.0[side].covers(&other.0[order[side]], &mut values));
            let (own, theirs) = (&self.0[2], &other.0[2]);
            let mut pairs = own.arguments.iter().zip(&theirs.arguments);
            let differs = |(own, theirs): (&Argument, &Argument)| match own {
                Argument::Any(variable) => values
                    .get(variable)
                    .is_some_and(|it| it.differs_from(theirs)),
                Argument::Term(_) => own.is_constant() && own.differs_from(theirs),
            };
            covers && (own.atom.id != theirs.atom.id || pairs.any(differs))
        })
    }

    fn text(&self) -> String {
        let [left, right, result] =
            self.0
                .each_ref()
                .map(|pattern| match pattern.arguments.len() {
                    0 => pattern.atom.name.to_string(),
                    _ => format!("{}(…)", pattern.atom.name),
                });
        format!("`{left} | {right} = {result}`")
    }
}

impl Pattern {
    fn of(atom: &ActionTerm, binders: &[Binder], used: &Used) -> Self {
        let argument = |term: &Term| {
            let domain = |id| {
                binders
                    .iter()
                    .find(|it| it.variable == id)
                    .map(|it| it.domain)
            };
            let node = |symbol: &Symbol| match *symbol {
                Symbol::Function(function) => Node::Function(used.object(function).id),
                Symbol::Number(ref number) => Node::Function(ObjectId::of_literal(number)),
                Symbol::Variable(id) => match domain(id) {
                    Some(Domain::Sort(sort)) => Node::Variable(id.index(), used.object(sort).id),
                    Some(Domain::Set(set)) => Node::Variable(id.index(), used.object(set).id),
                    None => Node::BuiltIn,
                },
                _ => Node::BuiltIn,
            };
            match *term.root().symbol() {
                Symbol::Variable(id) if matches!(domain(id), Some(Domain::Sort(_))) => {
                    Argument::Any(id.index())
                }
                _ => Argument::Term(
                    term.root()
                        .postfix()
                        .iter()
                        .map(|it| node(&it.symbol))
                        .collect(),
                ),
            }
        };
        Self {
            atom: used.object(atom.action).clone(),
            arguments: atom.arguments.iter().map(argument).collect(),
        }
    }

    fn covers<'a>(&self, other: &'a Self, values: &mut FxHashMap<usize, &'a Argument>) -> bool {
        let mut pairs = self.arguments.iter().zip(&other.arguments);
        self.atom.id == other.atom.id
            && pairs.all(|(own, theirs)| match own {
                Argument::Any(variable) => *values.entry(*variable).or_insert(theirs) == theirs,
                Argument::Term(_) => own == theirs,
            })
    }

    /// For two patterns of one atom: whether no pair of different closed terms keeps them apart.
    fn may_meet(&self, other: &Self) -> bool {
        let mut pairs = self.arguments.iter().zip(&other.arguments);
        !pairs.any(|(own, theirs)| own != theirs && own.is_closed() && theirs.is_closed())
    }
}

impl Argument {
    fn nodes_mut(&mut self) -> &mut [Node] {
        match self {
            Self::Any(_) => &mut [],
            Self::Term(nodes) => nodes,
        }
    }

    fn is_closed(&self) -> bool {
        matches!(self, Self::Term(nodes) if nodes.iter().all(|it| matches!(it, Node::Function(_))))
    }

    fn is_constant(&self) -> bool {
        matches!(self, Self::Term(nodes) if matches!(nodes[..], [Node::Function(_)]))
    }

    /// Larger terms may be equal by the equations, so they get the benefit of the doubt.
    fn differs_from(&self, other: &Self) -> bool {
        let is_simple = |it: &Self| matches!(it, Self::Any(_)) || it.is_constant();
        self != other && is_simple(self) && is_simple(other)
    }
}

impl Review<'_> {
    pub fn check_communications(&mut self) {
        let own = self.own_communications;
        for (pairing, span) in own {
            self.check_exports(pairing, *span);
            self.check_twins(pairing, *span);
        }
        let imported = &self.form.imported;
        let unchecked = imported
            .instances
            .from(imported.checked)
            .flat_map(|it| it.communications());
        let atoms = unchecked
            .chain(own.iter().map(|(pairing, _)| pairing))
            .flat_map(Pairing::keys);
        let mut held = Vec::new();
        for (position, instance) in imported
            .instances
            .having_any_before(imported.checked, atoms)
        {
            held.extend(instance.communications().iter().map(|pairing| Held {
                pairing,
                instance,
                is_checked: position < imported.checked,
                range: self.range_of(&self.interface.imports[imported.import_of(position)].module),
            }));
        }
        held.extend(own.iter().map(|(pairing, span)| Held {
            pairing,
            instance: self.form.own(),
            is_checked: false,
            range: super::verdict::range(*span),
        }));
        self.check_conflicts(&held);
        match self.language {
            Language::Mcrl => self.check_associativity(&held),
            _ => self.check_handshaking(&held),
        }
    }

    fn check_exports(&mut self, pairing: &Pairing, span: Span) {
        let [left, right, result] = pairing.atoms();
        let is_exported =
            |atom: &Object| self.declares(atom) && atom.visibility == Visibility::Exported;
        if is_exported(left) && is_exported(right) && result.visibility == Visibility::Hidden {
            let message = format!(
                "`{}` and `{}` are exported, so their result `{}` must be too",
                left.name, right.name, result.name
            );
            let error = Diagnostic::error(
                Code::ExportConsistency,
                super::verdict::range(span),
                message,
            );
            self.findings
                .push(Finding::from(error).with_declaration(result));
        }
    }

    /// Partners from two instances of one module, which the original tools take for one module.
    fn check_twins(&mut self, pairing: &Pairing, span: Span) {
        let [left, right, _] = pairing.atoms();
        let [origin, other] = [left, right].map(|atom| atom.declaration.map(|site| site.module));
        if origin != other || left.changes.is_empty() && right.changes.is_empty() {
            return;
        }
        let mut holders = self.form.imported.instances.having(Key::of(&left.name));
        let has_both = holders.any(|(_, instance)| {
            let has = |atom: &Object| {
                instance
                    .named(&atom.name, Key::of(&atom.name))
                    .any(|it| it.object.id == atom.id)
            };
            has(left) && has(right)
        });
        if !has_both {
            let message = format!(
                "`{}` and `{}` come from two instances of `{}`; they are distinct here, but by the \
                 origin rule of the original tools the instances are one",
                left.name, right.name, left.module
            );
            self.warn(Code::SharedOrigin, super::verdict::range(span), message);
        }
    }

    fn check_conflicts(&mut self, held: &[Held]) {
        let mut earlier: FxHashMap<[ObjectId; 2], Vec<&Held>> = FxHashMap::default();
        for later in held {
            let group = earlier.entry(later.pairing.partners()).or_default();
            let conflicts = |first: &&&Held| {
                first.pairing.overrules(later.pairing) || later.pairing.overrules(first.pairing)
            };
            if let Some(first) = group.iter().take(MAX_COMPARISONS).find(conflicts) {
                let (one, other) = (self.citation(later), self.citation(first));
                let message = format!("{one} conflicts with {other}; a pair has only one result");
                self.blame(Code::CommunicationConflict, [first, later], message);
            }
            group.push(later);
        }
    }

    fn check_handshaking(&mut self, held: &[Held]) {
        let mut roles: FxHashMap<ObjectId, Vec<(usize, &Pattern)>> = FxHashMap::default();
        let results: FxHashSet<_> = held.iter().map(|it| it.pairing.0[2].atom.id).collect();
        for (position, communication) in held.iter().enumerate() {
            for partner in communication.pairing.0[..2]
                .iter()
                .filter(|it| results.contains(&it.atom.id))
            {
                roles
                    .entry(partner.atom.id)
                    .or_default()
                    .push((position, partner));
            }
        }
        for (position, maker) in held.iter().enumerate() {
            let result = &maker.pairing.0[2];
            let mut users = roles
                .get(&result.atom.id)
                .into_iter()
                .flatten()
                .take(MAX_COMPARISONS);
            let Some(&(user, _)) = users.find(|(_, partner)| partner.may_meet(result)) else {
                continue;
            };
            let message = format!(
                "`{}` is the result of {}, so it cannot be a partner in {}",
                result.atom.name,
                self.citation(maker),
                self.citation(&held[user]),
            );
            self.blame(
                Code::Handshaking,
                [&held[position.min(user)], &held[position.max(user)]],
                message,
            );
        }
    }

    /// `(a | b) | c` must be `a | (b | c)`.
    fn check_associativity(&mut self, held: &[Held]) {
        let mut results: FxHashMap<ObjectId, FxHashMap<ObjectId, &Arc<Object>>> =
            FxHashMap::default();
        let mut atoms = FxHashMap::default();
        for [left, right, result] in held.iter().map(|it| it.pairing.atoms()) {
            results.entry(left.id).or_default().insert(right.id, result);
            results.entry(right.id).or_default().insert(left.id, result);
            atoms.extend([(left.id, left), (right.id, right)]);
        }
        let result_of = |one: ObjectId, other: ObjectId| Some(results.get(&one)?.get(&other)?.id);
        for communication in held {
            let [left, right, result] = communication.pairing.atoms();
            let thirds = results
                .get(&result.id)
                .into_iter()
                .flatten()
                .take(MAX_COMPARISONS);
            let cases = thirds.flat_map(|(third, end)| {
                [
                    (left, right, atoms[third], *end),
                    (right, left, atoms[third], *end),
                ]
            });
            let faulty = cases.filter(|(a, b, c, end)| {
                result_of(b.id, c.id).and_then(|inner| result_of(a.id, inner)) != Some(end.id)
            });
            let names = faulty.map(|(a, b, c, end)| [a, b, c, end].map(|atom| &atom.name));
            if let Some([a, b, c, end]) = names.min() {
                let message = format!(
                    "communication is not associative: `({a}|{b})|{c}` is `{end}`, but `{a}|({b}|{c})` is not"
                );
                self.warn(Code::NonAssociative, communication.range, message);
            }
        }
    }

    fn citation(&self, held: &Held) -> String {
        let instance = held.instance;
        match instance.module == self.module {
            true => held.pairing.text(),
            false => format!(
                "{} of `{}`",
                held.pairing.text(),
                instance.module.interface(self.db).name
            ),
        }
    }

    /// Reports a fault of two communications unless an imported module already does.
    fn blame(&mut self, code: Code, pair: [&Held; 2], message: String) {
        let mut links = self.module.links(self.db).targets.values();
        let is_inherited = pair.iter().all(|held| held.is_checked)
            || links.any(|link| {
                let has = |held: &&Held| {
                    link.module
                        .normal_form(self.db)
                        .instances()
                        .contains(held.instance.id)
                };
                link.obstacle.is_none() && pair.iter().all(has)
            });
        // An error is at the module's own communication, or else at the later import.
        let is_own = |held: &Held| held.instance.module == self.module;
        let [first, second] = pair.map(|held| (is_own(held), held.range.start()));
        let range = pair[usize::from(first <= second)].range;
        if !is_inherited {
            self.findings
                .push(Diagnostic::error(code, range, message).into());
        }
    }
}
