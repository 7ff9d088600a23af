//! Gives the values and states of all steppers of a search common ids, and hashes of their content.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex};

use index_vec::IndexVec;
use procalg_explore::Value;
use procalg_rewrite::TermId;
use procalg_spec::{ProcessId, Specification, Symbol, lock};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::places::{Operator, Register};
use crate::filter::{FilterId, Filters};

use crate::program::CodeId;
use crate::state::{Node, State, Values};
use crate::stepper::Stepper;
use crate::table::Table;

index_vec::define_index_type! {
    pub(super) struct HeadId = u32;
}

pub(crate) struct Dictionary {
    pub(super) heads: Table<HeadId, Head>,
    head_hashes: IndexVec<HeadId, u64>,
    nodes: Table<Value, (HeadId, Parts)>,
    pub(super) hashes: IndexVec<Value, u64>,
    /// Those that heads name. Each stepper numbers its own as it meets them.
    pub(super) filters: Filters,
}

/// What a control slot holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Control {
    /// With the number of its operands, if it is a merge.
    Operator(Operator, u32),
    /// A state with a placeholder for each value that has a slot of its own.
    Point(State),
    /// After the step `Terminate`.
    Terminated,
}

/// One stepper's side of a dictionary.
pub(crate) struct Codec {
    dictionary: Arc<Mutex<Dictionary>>,
    exported: FxHashMap<Local, Value>,
    imported: Imported,
    placeholders: FxHashMap<Register, TermId>,
    registers: FxHashMap<TermId, Register>,
}

#[derive(Default)]
struct Imported(IndexVec<Value, Option<Local>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Local {
    Term(TermId),
    Control(Control),
}

/// The parts of a state are its operands, followed by its values.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Head {
    Data(Symbol),
    Unset,
    /// With the constant that stands for it.
    Placeholder(Register, Symbol),
    Operator(Operator, u32),
    Terminated,
    Done,
    Deadlock,
    Thunk(CodeId),
    Call(ProcessId),
    Then,
    Scope(CodeId),
    Merge,
    Filter(FilterId),
    Priority(CodeId),
    Interrupt,
    Disrupt,
}

type Parts = SmallVec<[Value; 4]>;

impl Dictionary {
    pub(crate) fn new(spec: &Arc<Specification>) -> Self {
        Self {
            heads: Table::default(),
            head_hashes: IndexVec::new(),
            nodes: Table::default(),
            hashes: IndexVec::new(),
            filters: Filters::new(Arc::clone(spec)),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.heads.bytes() + self.nodes.bytes() + size_of_val(&self.hashes.raw[..])
    }

    pub(super) fn node(&self, value: Value) -> (HeadId, &[Value]) {
        let (head, parts) = &self.nodes[value];
        (*head, parts)
    }

    pub(super) fn intern(&mut self, head: Head, parts: Parts) -> Value {
        let head = self.heads.intern(head);
        if head == self.head_hashes.next_idx() {
            self.head_hashes.push(match self.heads[head] {
                Head::Filter(filter) | Head::Operator(Operator::Filter(filter), _) => {
                    self.filters.content_hash(filter)
                }
                ref head => FxBuildHasher.hash_one(head),
            });
        }
        let value = self.nodes.intern((head, parts));
        if value == self.hashes.next_idx() {
            let parts = self.nodes[value].1.iter().map(|&it| self.hashes[it]);
            let mix = |hash: u64, part: u64| FxBuildHasher.hash_one((hash.rotate_left(23), part));
            self.hashes.push(parts.fold(self.head_hashes[head], mix));
        }
        value
    }
}

impl Head {
    pub(super) fn filter(&mut self) -> Option<&mut FilterId> {
        match self {
            Self::Filter(filter) | Self::Operator(Operator::Filter(filter), _) => Some(filter),
            _ => None,
        }
    }
}

impl Imported {
    fn get(&self, value: Value) -> Option<Local> {
        *self.0.get(value)?
    }

    /// The first stays.
    fn add(&mut self, value: Value, local: Local) {
        self.0.resize(self.0.len().max(value.index() + 1), None);
        self.0[value].get_or_insert(local);
    }
}

impl Codec {
    pub(crate) fn new(dictionary: Arc<Mutex<Dictionary>>) -> Self {
        Self {
            dictionary,
            exported: FxHashMap::default(),
            imported: Imported::default(),
            placeholders: FxHashMap::default(),
            registers: FxHashMap::default(),
        }
    }

    /// What only a simulation keeps in a state is left out.
    pub(crate) fn of_state(&mut self, stepper: &Stepper, state: State) -> Value {
        self.of_control(stepper, Control::Point(state))
    }

    pub(crate) fn state(&mut self, stepper: &mut Stepper, value: Value) -> State {
        match self.control(stepper, value) {
            Control::Point(state) => state,
            _ => unreachable!("the value was made from a state"),
        }
    }

    pub(super) fn of_control(&mut self, stepper: &Stepper, control: Control) -> Value {
        self.export(stepper, Local::Control(control))
    }

    pub(super) fn of_term(&mut self, stepper: &Stepper, term: TermId) -> Value {
        self.export(stepper, Local::Term(term))
    }

    pub(super) fn control(&mut self, stepper: &mut Stepper, value: Value) -> Control {
        match self.import(stepper, value) {
            Local::Control(control) => control,
            Local::Term(_) => unreachable!("a control slot holds no data"),
        }
    }

    pub(super) fn term(&mut self, stepper: &mut Stepper, value: Value) -> TermId {
        match self.import(stepper, value) {
            Local::Term(term) => term,
            Local::Control(_) => unreachable!("the slot of a parameter holds data"),
        }
    }

    pub(super) fn content_hash(&mut self, stepper: &Stepper, state: State) -> u64 {
        let value = self.of_state(stepper, state);
        lock(&self.dictionary).hashes[value]
    }

    /// A constant that no text can name, and that stands for the value of a register.
    pub(super) fn placeholder(
        &mut self,
        stepper: &mut Stepper,
        register: Register,
        name: impl FnOnce() -> String,
    ) -> TermId {
        if let Some(&known) = self.placeholders.get(&register) {
            return known;
        }
        self.add_placeholder(stepper, register, &Symbol::Constructor(name().into()))
    }

    /// `None` for a term that is no placeholder.
    pub(super) fn register(&self, term: TermId) -> Option<Register> {
        self.registers.get(&term).copied()
    }

    pub(super) fn bytes(&self) -> usize {
        (self.exported.capacity() + self.imported.0.len()) * size_of::<(Local, Value)>()
    }

    fn add_placeholder(
        &mut self,
        stepper: &mut Stepper,
        register: Register,
        symbol: &Symbol,
    ) -> TermId {
        let term = stepper.solver.rewriter.copy(symbol, &[]);
        self.placeholders.insert(register, term);
        self.registers.insert(term, register);
        term
    }

    fn export(&mut self, stepper: &Stepper, root: Local) -> Value {
        if let Some(&known) = self.exported.get(&root) {
            return known;
        }
        let mut dictionary = lock(&self.dictionary);
        let mut pending: SmallVec<[Local; 8]> = SmallVec::from_slice(&[root]);
        while let Some(&local) = pending.last() {
            let (parts, waiting) = (parts_of(stepper, local), pending.len());
            pending.extend(
                parts
                    .iter()
                    .copied()
                    .filter(|it| !self.exported.contains_key(it)),
            );
            if pending.len() > waiting {
                continue;
            }
            let parts: Parts = parts.iter().map(|it| self.exported[it]).collect();
            let value = match self.head_of(stepper, local, &mut dictionary.filters) {
                Some(head) => dictionary.intern(head, parts),
                None => parts[0],
            };
            self.exported.insert(local, value);
            self.imported.add(value, local);
            pending.pop();
        }
        self.exported[&root]
    }

    /// `None` for an operator that only a simulation has.
    fn head_of(&self, stepper: &Stepper, local: Local, filters: &mut Filters) -> Option<Head> {
        let mut shared = |filter| filters.copy_of(&stepper.solver.filters, filter);
        let state = match local {
            Local::Term(TermId::UNSET) => return Some(Head::Unset),
            Local::Term(term) => {
                let symbol = stepper
                    .solver
                    .rewriter
                    .symbol(term)
                    .expect("the values of a state are closed");
                return Some(match self.register(term) {
                    Some(register) => Head::Placeholder(register, symbol.clone()),
                    None => Head::Data(symbol.clone()),
                });
            }
            Local::Control(Control::Terminated) => return Some(Head::Terminated),
            Local::Control(Control::Operator(Operator::Filter(filter), count)) => {
                return Some(Head::Operator(Operator::Filter(shared(filter)), count));
            }
            Local::Control(Control::Operator(operator, count)) => {
                return Some(Head::Operator(operator, count));
            }
            Local::Control(Control::Point(state)) => state,
        };
        Some(match stepper.states[state] {
            Node::Done => Head::Done,
            Node::Deadlock => Head::Deadlock,
            Node::Thunk(code, _) => Head::Thunk(code),
            Node::Call(process, _) => Head::Call(process),
            Node::Then(..) => Head::Then,
            Node::Scope(_, code, _) => Head::Scope(code),
            Node::Merge(_) => Head::Merge,
            Node::Filter(filter, _) => Head::Filter(shared(filter)),
            Node::Priority(code, _) => Head::Priority(code),
            Node::Interrupt(..) => Head::Interrupt,
            Node::Disrupt(..) => Head::Disrupt,
            Node::Component(..) | Node::Entered(..) => return None,
        })
    }

    fn import(&mut self, stepper: &mut Stepper, root: Value) -> Local {
        if let Some(known) = self.imported.get(root) {
            return known;
        }
        let shared = Arc::clone(&self.dictionary);
        let (dictionary, mut pending) = (lock(&shared), vec![root]);
        while let Some(&value) = pending.last() {
            let ((head, parts), waiting) = (&dictionary.nodes[value], pending.len());
            pending.extend(parts.iter().filter(|it| self.imported.get(**it).is_none()));
            if pending.len() > waiting {
                continue;
            }
            let local = self.rebuilt(
                stepper,
                &dictionary.heads[*head],
                parts,
                &dictionary.filters,
            );
            self.imported.add(value, local);
            self.exported.insert(local, value);
            pending.pop();
        }
        self.imported.get(root).expect("it has just been imported")
    }

    fn rebuilt(
        &mut self,
        stepper: &mut Stepper,
        head: &Head,
        parts: &[Value],
        filters: &Filters,
    ) -> Local {
        let (mut states, mut values) = (SmallVec::<[State; 4]>::new(), Values::new());
        for part in parts {
            match self.imported.get(*part).expect("parts are imported first") {
                Local::Term(term) => values.push(term),
                Local::Control(Control::Point(state)) => states.push(state),
                Local::Control(_) => unreachable!("an operator of a place is part of nothing"),
            }
        }
        let node = match *head {
            Head::Data(ref symbol) => {
                return Local::Term(stepper.solver.rewriter.copy(symbol, &values));
            }
            Head::Unset => return Local::Term(TermId::UNSET),
            Head::Placeholder(register, ref symbol) => {
                return Local::Term(self.add_placeholder(stepper, register, symbol));
            }
            Head::Operator(Operator::Filter(filter), count) => {
                let filter = stepper.solver.filters.copy_of(filters, filter);
                return Local::Control(Control::Operator(Operator::Filter(filter), count));
            }
            Head::Operator(operator, count) => {
                return Local::Control(Control::Operator(operator, count));
            }
            Head::Terminated => return Local::Control(Control::Terminated),
            Head::Done => Node::Done,
            Head::Deadlock => Node::Deadlock,
            Head::Thunk(code) => Node::Thunk(code, values),
            Head::Call(process) => Node::Call(process, values),
            Head::Then => Node::Then(states[0], states[1]),
            Head::Scope(code) => Node::Scope(states[0], code, values),
            Head::Merge => Node::Merge(states[..].into()),
            Head::Filter(filter) => {
                Node::Filter(stepper.solver.filters.copy_of(filters, filter), states[0])
            }
            Head::Priority(code) => Node::Priority(code, states[0]),
            Head::Interrupt => Node::Interrupt(states[0], states[1]),
            Head::Disrupt => Node::Disrupt(states[0], states[1]),
        };
        Local::Control(Control::Point(stepper.intern(node)))
    }
}

fn parts_of(stepper: &Stepper, local: Local) -> SmallVec<[Local; 4]> {
    let point = |state| Local::Control(Control::Point(state));
    match local {
        Local::Term(TermId::UNSET)
        | Local::Control(Control::Operator(..) | Control::Terminated) => SmallVec::new(),
        Local::Term(term) => stepper
            .solver
            .rewriter
            .arguments(term)
            .iter()
            .map(|&it| Local::Term(it))
            .collect(),
        Local::Control(Control::Point(state)) => match &stepper.states[state] {
            Node::Entered(_, body) => SmallVec::from_slice(&[point(*body)]),
            node => {
                let values = node.values().iter().map(|&it| Local::Term(it));
                node.operands()
                    .into_iter()
                    .map(point)
                    .chain(values)
                    .collect()
            }
        },
    }
}
