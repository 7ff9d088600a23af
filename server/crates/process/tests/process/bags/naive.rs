//! The rules of mCRL2, as its book gives them: every sum is listed, and every merge makes every
//! multi-action.

use std::fmt::{self, Display};
use std::rc::Rc;

use indexmap::IndexSet;
use procalg_lts::{LabelId, Labels, Lts, LtsBuilder, StateId};

pub const VALUES: u8 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Constant(u8),
    Variable(u8),
}

pub type Action = (char, Vec<Value>);
pub type Process = Rc<Node>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Deadlock,
    /// Without actions, `tau`.
    Actions(Vec<Action>),
    /// Each definition has the one parameter `x0`.
    Call(usize, Value),
    Sum(u8, Process),
    IfEqual([Value; 2], Process, Process),
    Binary(Binary, Process, Process),
    Filter(Filter, Process),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binary {
    Sequence,
    Choice,
    Merge,
    LeftMerge,
    Synchronous,
}

/// Each bag of names is sorted.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Filter {
    Allow(Vec<Vec<char>>),
    Block(Vec<char>),
    Hide(Vec<char>),
    Rename(Vec<(char, char)>),
    Communicate(Vec<(Vec<char>, char)>),
}

/// The target is `None` where the process has terminated.
type Step = (Vec<Action>, Option<Process>);

/// `None` if it has more than `limit` transitions.
pub fn state_space(initial: &Process, definitions: &[Process], limit: usize) -> Option<Lts> {
    // The first state is the one after `Terminate`.
    let mut states = IndexSet::from([None, Some(Some(Rc::clone(initial)))]);
    let (mut builder, mut labels) = (LtsBuilder::default(), Labels::default());
    let (mut source, mut room) = (StateId::new(1), limit);
    while let Some(Some(state)) = states.get_index(source.index()).cloned() {
        if state.is_none() {
            builder.add(source, LabelId::TERMINATE, StateId::new(0));
        }
        for (bag, target) in state.iter().flat_map(|it| steps(it, definitions)) {
            let target = StateId::new(states.insert_full(Some(target)).0);
            builder.add(source, labels.read(&Node::Actions(bag).to_string()), target);
            room = room.checked_sub(1)?;
        }
        source += 1;
    }
    Some(builder.finish(StateId::new(1), states.len(), labels))
}

fn steps(process: &Process, definitions: &[Process]) -> Vec<Step> {
    let of = |operand: &Process| steps(operand, definitions);
    match &**process {
        Node::Deadlock => Vec::new(),
        Node::Actions(bag) => vec![(bag.clone(), None)],
        Node::Call(rank, value) => of(&substituted(&definitions[*rank], 0, *value)),
        Node::Sum(variable, body) => (0..VALUES)
            .flat_map(|it| of(&substituted(body, *variable, Value::Constant(it))))
            .collect(),
        Node::IfEqual([one, other], then, otherwise) => {
            of(if one == other { then } else { otherwise })
        }
        Node::Binary(Binary::Choice, left, right) => [of(left), of(right)].concat(),
        Node::Binary(Binary::Sequence, first, rest) => of(first)
            .into_iter()
            .map(|(bag, it)| (bag, pair(Binary::Sequence, it, Some(Rc::clone(rest)))))
            .collect(),
        Node::Binary(operator, left, right) => {
            merged(*operator, [left, right], [of(left), of(right)])
        }
        Node::Filter(filter, body) => {
            let wrap = |it| Rc::new(Node::Filter(filter.clone(), it));
            let filtered = |(bag, target): Step| Some((filter.image(bag)?, target.map(wrap)));
            of(body).into_iter().filter_map(filtered).collect()
        }
    }
}

fn merged(
    operator: Binary,
    [left, right]: [&Process; 2],
    [lefts, rights]: [Vec<Step>; 2],
) -> Vec<Step> {
    let idle = |it: &Process| vec![(Vec::new(), Some(Rc::clone(it)))];
    let (left, right) = (idle(left), idle(right));
    let sides: &[_] = match operator {
        Binary::LeftMerge => &[(&lefts, &right)],
        Binary::Synchronous => &[(&lefts, &rights)],
        _ => &[(&lefts, &right), (&left, &rights), (&lefts, &rights)],
    };
    let mut all = Vec::new();
    for (lefts, rights) in sides {
        for (one, other) in lefts
            .iter()
            .flat_map(|one| rights.iter().map(move |it| (one, it)))
        {
            let target = pair(Binary::Merge, one.1.clone(), other.1.clone());
            all.push(([&one.0[..], &other.0].concat(), target));
        }
    }
    all
}

fn pair(operator: Binary, left: Option<Process>, right: Option<Process>) -> Option<Process> {
    match (left, right) {
        (Some(left), Some(right)) => Some(Rc::new(Node::Binary(operator, left, right))),
        (left, right) => left.or(right),
    }
}

fn substituted(process: &Process, variable: u8, value: Value) -> Process {
    let of = |it: &Value| {
        if *it == Value::Variable(variable) {
            value
        } else {
            *it
        }
    };
    let within = |operand: &Process| substituted(operand, variable, value);
    Rc::new(match &**process {
        Node::Deadlock => Node::Deadlock,
        Node::Actions(bag) => {
            let bag = bag.iter().map(|it| (it.0, it.1.iter().map(of).collect()));
            Node::Actions(bag.collect())
        }
        Node::Call(rank, argument) => Node::Call(*rank, of(argument)),
        Node::Sum(own, body) => Node::Sum(*own, within(body)),
        Node::IfEqual(sides, then, otherwise) => {
            Node::IfEqual(sides.each_ref().map(of), within(then), within(otherwise))
        }
        Node::Binary(operator, left, right) => Node::Binary(*operator, within(left), within(right)),
        Node::Filter(filter, body) => Node::Filter(filter.clone(), within(body)),
    })
}

impl Filter {
    fn image(&self, mut bag: Vec<Action>) -> Option<Vec<Action>> {
        bag.sort();
        let names = Vec::from_iter(bag.iter().map(|it| it.0));
        match self {
            Self::Allow(bags) if !bag.is_empty() && !bags.contains(&names) => return None,
            Self::Block(set) if names.iter().any(|it| set.contains(it)) => return None,
            Self::Allow(_) | Self::Block(_) => {}
            Self::Hide(set) => bag.retain(|it| !set.contains(&it.0)),
            Self::Rename(pairs) => {
                for action in &mut bag {
                    action.0 = pairs
                        .iter()
                        .find(|it| it.0 == action.0)
                        .map_or(action.0, |it| it.1);
                }
            }
            Self::Communicate(rules) => {
                for (parties, result) in rules {
                    for (_, values) in bag.clone() {
                        if let Some(rest) = without(&bag, parties, &values) {
                            bag = [rest, vec![(*result, values)]].concat();
                        }
                    }
                }
            }
        }
        Some(bag)
    }
}

/// `None` unless the bag has each party with these values.
fn without(bag: &[Action], parties: &[char], values: &[Value]) -> Option<Vec<Action>> {
    let mut rest = bag.to_vec();
    for party in parties {
        rest.remove(
            rest.iter()
                .position(|it| it.0 == *party && it.1 == values)?,
        );
    }
    Some(rest)
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|it| it.to_string())).join(separator)
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(rank) => write!(out, "d{rank}"),
            Self::Variable(rank) => write!(out, "x{rank}"),
        }
    }
}

impl Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let action = |(name, values): &Action| match values.is_empty() {
            true => name.to_string(),
            false => format!("{name}({})", joined(values, ",")),
        };
        match self {
            Self::Deadlock => write!(out, "delta"),
            Self::Actions(bag) if bag.is_empty() => write!(out, "tau"),
            Self::Actions(bag) => write!(out, "{}", joined(bag.iter().map(action), "|")),
            Self::Call(rank, value) => write!(out, "P{rank}({value})"),
            Self::Sum(variable, body) => write!(out, "(sum x{variable}: D. {body})"),
            Self::IfEqual([one, other], then, otherwise) => {
                write!(out, "(({one} == {other}) -> ({then}) <> ({otherwise}))")
            }
            Self::Binary(operator, left, right) => {
                let operator = [".", "+", "||", "||_", "|"][*operator as usize];
                write!(out, "({left} {operator} {right})")
            }
            Self::Filter(filter, body) => write!(out, "{filter}, {body})"),
        }
    }
}

impl Display for Filter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rule = |it: &(Vec<char>, char)| format!("{} -> {}", joined(&it.0, "|"), it.1);
        let (name, set) = match self {
            Self::Allow(bags) => ("allow", joined(bags.iter().map(|it| joined(it, "|")), ", ")),
            Self::Block(names) => ("block", joined(names, ", ")),
            Self::Hide(names) => ("hide", joined(names, ", ")),
            Self::Rename(pairs) => (
                "rename",
                joined(pairs.iter().map(|it| format!("{} -> {}", it.0, it.1)), ", "),
            ),
            Self::Communicate(rules) => ("comm", joined(rules.iter().map(rule), ", ")),
        };
        write!(out, "{name}({{{set}}}")
    }
}
