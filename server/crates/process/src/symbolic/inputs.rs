//! The inputs that have turned out to be open, their sorts, and the constants that those need.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use procalg_rewrite::{Extent, Rewriter, TermId};
use procalg_spec::{
    Code, Dialect, Failure, Outcome, Remedy, SortId, Span, Specification, Symbol, Term,
    TermBuilder, ValuesOf,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::atoms::Outlines;
use super::automaton::Automaton;
use super::flow::{Flow, InputId, Reader, received};

/// Values of one sort, as they are written.
pub struct Sample {
    /// `None` in a language without sorts.
    pub sort: Option<SmolStr>,
    pub constants: Vec<String>,
    pub others: Vec<String>,
}

pub(super) struct Inputs {
    pub outlines: Outlines,
    /// Steps have been made without a constant that is now known.
    pub is_outdated: bool,
    /// Some step has chosen a value that its label does not show.
    pub has_unseen_choice: bool,
    flow: Flow,
    specs: [Arc<Specification>; 2],
    sorts: Vec<OpenSort>,
    /// Each with its side, its name and the rank of its sort.
    open: IndexMap<InputId, (usize, SmolStr, usize), FxBuildHasher>,
    listed: FxHashSet<InputId>,
    /// For each side, the constants that the flow names.
    written: [FxHashMap<TermId, Term>; 2],
}

struct OpenSort {
    /// On each side.
    ids: [SortId; 2],
    constants: IndexSet<[Term; 2], FxBuildHasher>,
    is_infinite: bool,
}

/// Sets a variable apart from its namesakes, since an unknown is known by its name.
const NAME_MARK: char = '·';

/// Gives each variable of an input or a sum a name that no other variable has.
pub(super) fn name_apart(spec: &mut Specification) {
    let mut counts: FxHashMap<SmolStr, usize> = FxHashMap::default();
    let definitions = spec.processes.iter().flat_map(|it| &it.definitions);
    let others = spec.communications.iter().filter_map(|it| match it {
        procalg_spec::Communication::Pattern { variables, .. } => Some(variables),
        procalg_spec::Communication::Direct { .. } => None,
    });
    let all = definitions
        .map(|it| &it.variables)
        .chain(others)
        .chain(spec.sets.iter().map(|it| &it.variables));
    for variable in all.flatten() {
        *counts.entry(variable.name.clone()).or_default() += 1;
    }
    let mut numbers = 1..;
    for definition in spec.processes.iter_mut().flat_map(|it| &mut it.definitions) {
        for (&id, number) in received(definition).keys().zip(&mut numbers) {
            let name = &mut definition.variables[id].name;
            if counts[&*name] > 1 {
                *name = format_smolstr!("{name}{NAME_MARK}{number}");
            }
        }
    }
}

impl Inputs {
    pub fn new(sides: &mut [Automaton; 2], is_shared: bool) -> Outcome<Self> {
        let (mut flow, outlines) = (Flow::new(), Outlines::new(is_shared));
        let specs = sides.each_ref().map(|it| Arc::clone(it.stepper.spec()));
        for (side, spec) in sides.iter_mut().zip(&specs) {
            let rewriter = &mut side.stepper.solver.rewriter;
            Reader::new(
                &mut flow,
                side.rank,
                (spec, rewriter),
                &outlines,
                &side.equalities,
            )
            .read(side.process)?;
        }
        flow.join_sides();
        flow.solve(&sides[0].stepper.solver.control)?;
        let mut written: [FxHashMap<_, _>; 2] = Default::default();
        for &(side, term) in flow.inputs.iter().flat_map(|it| &it.constants) {
            if !written[side].contains_key(&term) {
                let rewriter = &sides[side].stepper.solver.rewriter;
                written[side].insert(
                    term,
                    rewriter.export(term, |_| unreachable!("a constant is closed"))?,
                );
            }
        }
        Ok(Self {
            outlines,
            flow,
            specs,
            written,
            is_outdated: false,
            has_unseen_choice: false,
            sorts: Vec::new(),
            open: IndexMap::default(),
            listed: FxHashSet::default(),
        })
    }

    /// Whether no state that is yet to be seen can hide a choice, misuse a value or need a constant.
    pub fn are_all_plain(&self) -> bool {
        let mut inputs = self.flow.inputs.iter_enumerated();
        !self.flow.may_hide_choices
            && !self.sorts.is_empty()
            && inputs.all(|(id, input)| {
                input.misuse.is_none()
                    && (input.constants.is_empty() || self.open.contains_key(&id))
            })
    }

    pub fn are_infinite(&self) -> bool {
        self.sorts.iter().all(|it| it.is_infinite)
    }

    pub fn constants(&self, sort: u32, side: usize) -> impl Iterator<Item = &Term> {
        self.sorts[sort as usize]
            .constants
            .iter()
            .map(move |it| &it[side])
    }

    /// The rank of the sort of an unknown that is to take atoms. `None` if its values must be listed.
    pub fn admit(
        &mut self,
        side: usize,
        unknown: TermId,
        is_seen: bool,
        rewriter: &mut Rewriter,
    ) -> Outcome<Option<u32>> {
        let Some((name, sort)) = rewriter
            .as_unknown(unknown)
            .map(|it| (it.name.clone(), it.sort))
        else {
            return Ok(None);
        };
        let extent = rewriter.extent(sort)?;
        let input = self.flow.by_name[side].get(&name).copied();
        let is_plain = |it: &InputId| self.flow.inputs[*it].misuse.is_none();
        let Some(input) = input
            .filter(is_plain)
            .filter(|_| !matches!(extent, Extent::Finite(_)))
        else {
            return Ok(None);
        };
        let span = self.flow.inputs[input].span;
        let is_infinite =
            extent == Extent::Infinite || self.specs[side].semantics.dialect == Dialect::Acs;
        if !is_seen && !is_infinite {
            let why = "is chosen here without a label that shows it, so it matters how many elements its sort has";
            return Err(self.refusal(side, &name, sort, why, span));
        }
        self.has_unseen_choice |= !is_seen;
        if !self.open.contains_key(&input) {
            let rank = self
                .sort_rank(side, sort, is_infinite)
                .map_err(|why| self.refusal(side, &name, sort, why, span))?;
            self.open.insert(input, (side, name, rank));
            self.require_plain(input)?;
        }
        Ok(Some(self.open[&input].2 as u32))
    }

    /// For an unknown whose values have been listed. They may now meet those of the open inputs.
    pub fn note_listed(
        &mut self,
        side: usize,
        unknown: TermId,
        rewriter: &mut Rewriter,
    ) -> Outcome<()> {
        let Some((name, sort)) = rewriter
            .as_unknown(unknown)
            .map(|it| (it.name.clone(), it.sort))
        else {
            return Ok(());
        };
        if matches!(rewriter.extent(sort)?, Extent::Finite(_)) {
            return Ok(());
        }
        let Some(&input) = self.flow.by_name[side].get(&name) else {
            let span = self.specs[side].sorts[sort].declaration.span;
            return Err(self.refusal(side, &name, sort, "is a part of an input", span));
        };
        if self.listed.insert(input) {
            self.flow.note_listed(input);
            self.flow.solve(rewriter.control())?;
            for input in Vec::from_iter(self.open.keys().copied()) {
                self.require_plain(input)?;
            }
        }
        Ok(())
    }

    /// Why an unknown can neither take atoms nor be listed.
    pub fn reason(&self, side: usize, unknown: TermId, rewriter: &Rewriter) -> Option<Failure> {
        let unknown = rewriter.as_unknown(unknown)?;
        let (misuse, span) =
            self.flow.inputs[*self.flow.by_name[side].get(&unknown.name)?].misuse?;
        Some(self.refusal(side, &unknown.name, unknown.sort, misuse.words(), span))
    }

    /// Also takes over its constants.
    fn require_plain(&mut self, id: InputId) -> Outcome<()> {
        let ((side, name, rank), input) = (&self.open[&id], &self.flow.inputs[id]);
        let ids = self.sorts[*rank].ids;
        if let Some((misuse, span)) = input.misuse {
            return Err(self.refusal(*side, name, ids[*side], misuse.words(), span));
        }

        for (origin, constant) in &input.constants {
            let term = &self.written[*origin][constant];
            match is_value_of(&self.specs[*origin], term, ids[*origin]) {
                Some(true) => {}
                None if !self.outlines.is_shared => {
                    let why = "may be written like a constant of another sort that an action of the same name has";
                    return Err(self.refusal(*side, name, ids[*side], why, input.span));
                }
                _ => continue,
            }
            let [Some(left), Some(right)] = [0, 1].map(|to| self.translated(term, *origin, to))
            else {
                let why = "is compared with a constant that the other specification does not have";
                return Err(self.refusal(*side, name, ids[*side], why, input.span));
            };
            self.is_outdated |= self.sorts[*rank].constants.insert([left, right]);
        }
        Ok(())
    }

    fn translated(&self, term: &Term, from: usize, to: usize) -> Option<Term> {
        if from == to || self.outlines.is_shared {
            return Some(term.clone());
        }
        let (from, to, mut builder) = (&self.specs[from], &self.specs[to], TermBuilder::default());
        for node in term.root().postfix() {
            let symbol = match node.symbol {
                Symbol::Function(id) => {
                    let wanted = signature(from, id);
                    Symbol::Function(
                        to.functions
                            .indices()
                            .find(|&it| signature(to, it) == wanted)?,
                    )
                }
                ref other => other.clone(),
            };
            builder.apply(symbol, node.arity as usize);
        }
        Some(builder.finish())
    }

    fn sort_rank(
        &mut self,
        side: usize,
        sort: SortId,
        is_infinite: bool,
    ) -> Result<usize, &'static str> {
        if let Some(rank) = self.sorts.iter().position(|it| it.ids[side] == sort) {
            return Ok(rank);
        }
        let (own, other) = (&self.specs[side], &self.specs[1 - side]);
        let parts = reachable_sorts(own, sort);
        if parts.iter().any(|it| own.equalities.contains_key(it)) {
            return Err("is of a sort whose equal values may look different");
        }
        let mut ids = [sort; 2];
        if !self.outlines.is_shared {
            let wanted = description(own, sort);
            let name = &own.sorts[sort].declaration.name;
            let mut namesakes = other
                .sorts
                .indices()
                .filter(|&it| other.sorts[it].declaration.name == *name);
            ids[1 - side] = namesakes
                .find(|&it| description(other, it) == wanted)
                .ok_or(
                    "is of a sort that the other specification does not have with the same values",
                )?;
        }
        self.sorts.push(OpenSort {
            ids,
            constants: IndexSet::default(),
            is_infinite,
        });
        Ok(self.sorts.len() - 1)
    }

    fn refusal(&self, side: usize, name: &str, sort: SortId, why: &str, span: Span) -> Failure {
        let (spec, name) = (
            &self.specs[side],
            name.split(NAME_MARK).next().unwrap_or(name),
        );
        let message = format!("cannot compare for all values: the value of `{name}` {why}");
        let values = sort_name(spec, sort).map_or(ValuesOf::Inputs, ValuesOf::Sort);
        Failure::new(Code::OpenStep, message)
            .with_remedy(Remedy::ListValues(values))
            .at(span)
            .located(spec)
    }

    /// With up to `count` values besides the constants. No label has had those, as it has had no atom.
    pub fn samples(&mut self, left: &mut Automaton, count: usize) -> Outcome<Vec<Sample>> {
        let (shown, mut samples) = (self.outlines.count(), Vec::new());
        for sort in &self.sorts {
            let solver = &mut left.stepper.solver;
            let constants = sort
                .constants
                .iter()
                .map(|it| solver.rewriter.evaluate_term(&it[0], &[]));
            let constants = constants.collect::<Outcome<IndexSet<_>>>()?;
            let mut tried = count;
            let others = loop {
                let elements = solver.smallest(sort.ids[0], tried)?;
                let is_last = elements.len() < tried;
                let is_new = |it: &TermId| {
                    !constants.contains(it)
                        && left
                            .atoms
                            .outline(*it, &mut solver.rewriter, &mut self.outlines)
                            .0
                            >= shown
                };
                let others = Vec::from_iter(elements.into_iter().filter(is_new).take(count));
                if is_last || others.len() == count {
                    break others;
                }
                tried *= 2;
            };
            samples.push(Sample {
                sort: sort_name(&self.specs[0], sort.ids[0]),
                constants: solver.rewriter.texts(constants)?,
                others: solver.rewriter.texts(others)?,
            });
        }
        Ok(samples)
    }
}

/// `None` for a constant of another sort that starts like a value of this one.
fn is_value_of(spec: &Specification, constant: &Term, sort: SortId) -> Option<bool> {
    let numbers = spec.sorts[sort].numbers();
    let head = match (constant.root().symbol(), numbers) {
        _ if spec.semantics.dialect == Dialect::Acs => return Some(true),
        (Symbol::Number(number), Some(numbers)) => return Some(numbers.contains(number)),
        (Symbol::Number(number), None) => format_smolstr!("{number}"),
        (&Symbol::Function(id), _) if spec.functions[id].result != sort => {
            spec.functions[id].declaration.name.clone()
        }
        _ => return Some(true),
    };
    let mut functions = spec.functions.iter();
    let is_alike = functions.any(|it| it.result == sort && it.declaration.name == head)
        || numbers.is_some() && procalg_spec::Number::parse(&head).is_some();
    (!is_alike).then_some(false)
}

fn sort_name(spec: &Specification, sort: SortId) -> Option<SmolStr> {
    (spec.semantics.dialect != Dialect::Acs).then(|| spec.sorts[sort].declaration.name.clone())
}

/// The name of a function, and those of its sorts.
fn signature(spec: &Specification, id: procalg_spec::FunctionId) -> Vec<&SmolStr> {
    let function = &spec.functions[id];
    let sorts = function.parameters.iter().chain([&function.result]);
    let sorts = sorts.map(|&it| &spec.sorts[it].declaration.name);
    [&function.declaration.name]
        .into_iter()
        .chain(sorts)
        .collect()
}

/// A sort, and those that its values are built from.
fn reachable_sorts(spec: &Specification, root: SortId) -> IndexSet<SortId> {
    let (mut sorts, mut next) = (IndexSet::from([root]), 0);
    while let Some(&sort) = sorts.get_index(next) {
        sorts.extend(
            spec.generators_of(sort)
                .iter()
                .flat_map(|&it| &spec.functions[it].parameters),
        );
        next += 1;
    }
    sorts
}

/// What decides the values of a sort.
fn description(
    spec: &Specification,
    root: SortId,
) -> (Option<procalg_spec::NumberSort>, Vec<Vec<&SmolStr>>) {
    let constructors = reachable_sorts(spec, root)
        .into_iter()
        .flat_map(|it| spec.generators_of(it));
    let mut signatures = Vec::from_iter(constructors.map(|&it| signature(spec, it)));
    signatures.sort();
    (spec.sorts[root].numbers(), signatures)
}
