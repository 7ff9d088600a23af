//! Carries values and labels between the dictionaries of two machines.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use procalg_explore::{Channel, Value, decoded, encoded};
use procalg_lts::{Action, Label, LabelId, Labels, ValueId};
use procalg_spec::{ActionId, Outcome, Symbol, lock};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::dictionary::{Dictionary, Head, HeadId};
use crate::filter::{FilterId, WholeFilter};

pub(super) struct ProcessChannel {
    dictionary: Arc<Mutex<Dictionary>>,
    labels: Arc<Mutex<Labels>>,
    /// Those that have not been sent.
    definitions: Vec<Definition>,
    sent: Sent,
    received: Received,
}

/// Each kind is numbered from 0, and refers only to what is defined before it.
#[derive(Serialize, Deserialize)]
enum Definition {
    /// With its filter, if it has one.
    Head(Head, Option<Box<WholeFilter>>),
    Value(u32, Vec<u32>),
    Argument(Symbol, Vec<u32>),
    Silent(Option<SentAction>),
    Termination,
    Visible(Vec<SentAction>),
}

type SentAction = (SmolStr, Option<ActionId>, Vec<u32>);

#[derive(Default)]
struct Sent {
    heads: FxHashMap<HeadId, u32>,
    values: FxHashMap<Value, u32>,
    arguments: FxHashMap<ValueId, u32>,
    labels: FxHashMap<LabelId, u32>,
}

#[derive(Default)]
struct Received {
    heads: Vec<Head>,
    values: Vec<Value>,
    arguments: Vec<ValueId>,
    labels: Vec<LabelId>,
}

impl ProcessChannel {
    pub(super) fn new(dictionary: Arc<Mutex<Dictionary>>, labels: Arc<Mutex<Labels>>) -> Self {
        Self {
            dictionary,
            labels,
            definitions: Vec::new(),
            sent: Sent::default(),
            received: Received::default(),
        }
    }

    fn sent_action(&mut self, action: &Action, labels: &Labels) -> SentAction {
        let argument = |&root: &ValueId| {
            let parts = |it| labels.values.arguments_of(it);
            number(root, &mut self.sent.arguments, parts, |value, parts| {
                let symbol = labels.values.symbol_of(value).clone();
                self.definitions.push(Definition::Argument(symbol, parts));
            })
        };
        let arguments = action.arguments.iter().map(argument).collect();
        (action.name.clone(), action.declaration, arguments)
    }
}

impl Channel for ProcessChannel {
    fn number_of_value(&mut self, root: Value) -> u32 {
        let dictionary = lock(&self.dictionary);
        let parts = |it| dictionary.node(it).1;
        number(root, &mut self.sent.values, parts, |value, parts| {
            let (id, next) = (dictionary.node(value).0, self.sent.heads.len() as u32);
            let head = self.sent.heads.entry(id).or_insert_with(|| {
                let mut head = dictionary.heads[id].clone();
                let filter = head.filter().map(|it| dictionary.filters.whole(*it).into());
                self.definitions.push(Definition::Head(head, filter));
                next
            });
            self.definitions.push(Definition::Value(*head, parts));
        })
    }

    #[inline]
    fn number_of_label(&mut self, label: LabelId) -> u32 {
        if let Some(&known) = self.sent.labels.get(&label) {
            return known;
        }
        let shared = Arc::clone(&self.labels);
        let labels = lock(&shared);
        let mut action = |it: &Action| self.sent_action(it, &labels);
        let definition = match labels.get(label) {
            Label::Silent(hidden) => Definition::Silent(hidden.as_ref().map(&mut action)),
            Label::Termination => Definition::Termination,
            Label::Visible(bag) => Definition::Visible(bag.iter().map(action).collect()),
        };
        self.definitions.push(definition);
        let next = self.sent.labels.len() as u32;
        *self.sent.labels.entry(label).or_insert(next)
    }

    fn take_definitions(&mut self) -> Vec<u8> {
        encoded(&std::mem::take(&mut self.definitions))
    }

    fn define(&mut self, definitions: &[u8]) -> Outcome<()> {
        let (mut dictionary, mut labels) = (lock(&self.dictionary), lock(&self.labels));
        for definition in decoded::<Vec<Definition>>(definitions)? {
            self.received.add(definition, &mut dictionary, &mut labels);
        }
        Ok(())
    }

    fn value(&self, number: u32) -> Value {
        self.received.values[number as usize]
    }

    fn label(&self, number: u32) -> LabelId {
        self.received.labels[number as usize]
    }
}

impl Received {
    fn add(&mut self, definition: Definition, dictionary: &mut Dictionary, labels: &mut Labels) {
        let argument = |number: u32| self.arguments[number as usize];
        let action = |(name, declaration, arguments): SentAction| Action {
            name,
            declaration,
            arguments: arguments.into_iter().map(argument).collect(),
        };
        let label = match definition {
            Definition::Head(mut head, whole) => {
                let filter: Option<FilterId> = whole.map(|it| dictionary.filters.add(*it));
                if let (Some(place), Some(filter)) = (head.filter(), filter) {
                    *place = filter;
                }
                return self.heads.push(head);
            }
            Definition::Value(head, parts) => {
                let parts = parts.iter().map(|&it| self.values[it as usize]).collect();
                let head = self.heads[head as usize].clone();
                return self.values.push(dictionary.intern(head, parts));
            }
            Definition::Argument(symbol, parts) => {
                let value = labels.values.apply(symbol, parts.into_iter().map(argument));
                return self.arguments.push(value);
            }
            Definition::Silent(hidden) => Label::Silent(hidden.map(action)),
            Definition::Termination => Label::Termination,
            Definition::Visible(bag) => Label::of(bag.into_iter().map(action)),
        };
        self.labels.push(labels.intern(label));
    }
}

/// Numbers a node and those below it, and defines each that is new by the numbers of its parts.
fn number<'a, Node: Copy + Eq + Hash + 'a>(
    root: Node,
    numbers: &mut FxHashMap<Node, u32>,
    parts_of: impl Fn(Node) -> &'a [Node],
    mut define: impl FnMut(Node, Vec<u32>),
) -> u32 {
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        if numbers.contains_key(&node) {
            continue;
        }
        let parts = parts_of(node);
        match parts.iter().map(|it| numbers.get(it).copied()).collect() {
            Some(parts) => {
                define(node, parts);
                numbers.insert(node, numbers.len() as u32);
            }
            None => pending.extend([node].iter().chain(parts)),
        }
    }
    numbers[&root]
}
