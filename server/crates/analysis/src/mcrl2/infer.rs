//! Finds the sorts of data expressions, with the same outcome as mCRL2.
//!
//! mCRL2 first types the arguments of an application on their own, then picks the function, and then
//! types the arguments again for that function. Here each expression is typed at most once for each
//! expected sort, which keeps the time polynomial.

mod applications;
mod enumerations;
mod faults;
mod overloads;

use index_vec::IndexVec;
use procalg_syntax::TextRange;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::sort::{Container, Numeric, Sort};
use super::tree::{Builtin, FunctionId, GlobalId, Signature, VariableId};
pub(super) use faults::{Fault, Problem, Purpose, arity};

/// What becomes of an expression where some sort is expected.
type Fit = Result<TypedId, Box<Fault>>;

/// A chain of operators may be far deeper than the stack. Below this depth, an expression that is at
/// least as high is put off, and typed from the bottom of the stack.
const MAX_DEPTH: u32 = 64;

index_vec::define_index_type! { pub(super) struct NodeId = u32; }
index_vec::define_index_type! { pub(super) struct TypedId = u32; }

/// An expression whose variables are resolved, and whose functions are not.
pub(super) struct Node {
    pub kind: NodeKind,
    pub operands: Vec<NodeId>,
    pub range: TextRange,
    height: u32,
    /// The outcome for each sort that was expected so far.
    outcomes: SmallVec<[(Sort, Fit); 1]>,
    /// What stands for it once an error in it is reported.
    abandoned: Option<TypedId>,
}

#[derive(Clone)]
pub(super) enum NodeKind {
    Variable(VariableId, Sort),
    Global(GlobalId),
    Bool(bool),
    Number(SmolStr),
    /// Of declared or built-in functions, with the position of its mention in the notes.
    Name(SmolStr, Option<usize>),
    /// The head is the first operand.
    Apply,
    List,
    Set,
    /// Elements and counts alternate.
    Bag,
    Comprehension(VariableId, Sort),
    Lambda(Vec<VariableId>, Vec<Sort>),
    Forall(Vec<VariableId>),
    Exists(Vec<VariableId>),
    /// The body comes after the values.
    Where(Vec<VariableId>),
    Error,
}

/// One reading of a node.
pub(super) struct Typed {
    pub node: NodeId,
    pub sort: Sort,
    pub meaning: Meaning,
    pub operands: Vec<TypedId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    AsWritten,
    Function(FunctionId),
    Builtin(Builtin),
    Upcast,
    /// The name of several functions. It is an error unless a later reading settles it.
    Undecided,
    Error,
}

pub(super) struct Inference<'a> {
    signature: &'a Signature,
    pub nodes: IndexVec<NodeId, Node>,
    pub typed: IndexVec<TypedId, Typed>,
    /// Those that hold whatever is expected around them.
    pub faults: Vec<Fault>,
    depth: u32,
}

enum Stop {
    Fault(Box<Fault>),
    /// This must be typed first.
    PutOff(NodeId, Sort),
}

type Step<T = TypedId> = Result<T, Stop>;

impl<'a> Inference<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Self {
            signature,
            nodes: IndexVec::new(),
            typed: IndexVec::new(),
            faults: Vec::new(),
            depth: 0,
        }
    }

    pub fn add(&mut self, kind: NodeKind, operands: Vec<NodeId>, range: TextRange) -> NodeId {
        let heights = operands.iter().map(|&it| self.nodes[it].height + 1);
        let height = heights.max().unwrap_or(0);
        self.nodes.push(Node {
            kind,
            operands,
            range,
            height,
            outcomes: SmallVec::new(),
            abandoned: None,
        })
    }

    pub fn sort(&self, typed: TypedId) -> &Sort {
        &self.typed[typed].sort
    }

    /// The reading where nothing is expected. If there is none, that is a fault.
    pub fn on_its_own(&mut self, node: NodeId) -> TypedId {
        let typed = self.run(|this| this.alone(node));
        typed.unwrap_or_else(|_| self.abandon(node))
    }

    /// As [`Self::on_its_own`], where an error was reported already.
    pub fn as_far_as_possible(&mut self, node: NodeId) -> TypedId {
        let typed = self.run(|this| this.read(node, &Sort::Unknown));
        typed.unwrap_or_else(|_| self.remains(node))
    }

    /// The reading that has the sort, after an upcast if need be.
    pub fn of_sort(&mut self, node: NodeId, sort: &Sort) -> Result<TypedId, Box<Fault>> {
        self.run(|this| {
            let typed = this.expect(node, sort)?;
            if this.fits(typed, sort) {
                return Ok(typed);
            }
            let cast = this.upcast(typed, sort)?;
            cast.ok_or_else(|| this.mismatch(typed, sort))
        })
    }

    /// As [`Self::of_sort`], but with no upcast of the whole beyond that of a number.
    pub fn of_same_sort(&mut self, node: NodeId, sort: &Sort) -> Result<TypedId, Box<Fault>> {
        self.run(|this| match this.expect(node, sort)? {
            typed if this.fits(typed, sort) => Ok(typed),
            typed => Err(this.mismatch(typed, sort)),
        })
    }

    fn run(&mut self, goal: impl Fn(&mut Self) -> Step) -> Result<TypedId, Box<Fault>> {
        let mut waiting: Vec<(NodeId, Sort)> = Vec::new();
        loop {
            let outcome = match waiting.last() {
                Some((node, sort)) => self.read(*node, sort),
                None => goal(self),
            };
            match outcome {
                Err(Stop::PutOff(node, sort)) => waiting.push((node, sort)),
                _ if waiting.pop().is_some() => {}
                Err(Stop::Fault(fault)) => return Err(fault),
                Ok(typed) => return Ok(typed),
            }
        }
    }

    /// The expected sort guides the reading, which may still have another sort.
    fn read(&mut self, node: NodeId, expected: &Sort) -> Step {
        let known = &self.nodes[node];
        if let Some(typed) = known.abandoned {
            return Ok(typed);
        }
        if let Some((_, outcome)) = known.outcomes.iter().find(|it| it.0 == *expected) {
            return outcome.clone().map_err(Stop::Fault);
        }
        if self.depth >= MAX_DEPTH && known.height >= MAX_DEPTH {
            return Err(Stop::PutOff(node, expected.clone()));
        }
        self.depth += 1;
        let outcome = self.read_anew(node, expected);
        self.depth -= 1;
        let outcome = faults::settled(outcome)?;
        (self.nodes[node].outcomes).push((expected.clone(), outcome.clone()));
        outcome.map_err(Stop::Fault)
    }

    /// A reading whose sort is the expected one or widens to it.
    fn expect(&mut self, node: NodeId, expected: &Sort) -> Step {
        let typed = self.read(node, expected)?;
        let sort = self.sort(typed);
        if *sort == Sort::Error || sort == expected || sort.widened_to(expected).is_some() {
            return Ok(typed);
        }
        Err(self.mismatch(typed, expected))
    }

    fn attempt(&mut self, node: NodeId, expected: &Sort) -> Step<Result<TypedId, Box<Fault>>> {
        faults::settled(self.expect(node, expected))
    }

    fn alone(&mut self, node: NodeId) -> Step {
        Ok(self.attempt(node, &Sort::Unknown)?.unwrap_or_else(|fault| {
            self.faults.push(*fault);
            self.abandon(node)
        }))
    }

    fn read_anew(&mut self, node: NodeId, expected: &Sort) -> Step {
        match self.nodes[node].kind.clone() {
            NodeKind::Variable(_, sort) => self.leaf(node, Meaning::AsWritten, &sort, expected),
            NodeKind::Global(id) => {
                let sort = &self.signature.globals[id].sort;
                self.leaf(node, Meaning::AsWritten, sort, expected)
            }
            NodeKind::Bool(_) => self.leaf(node, Meaning::AsWritten, &Sort::Bool, expected),
            NodeKind::Number(digits) => {
                let is_zero = digits.bytes().all(|digit| digit == b'0');
                let sort = if is_zero { Sort::NAT } else { Sort::POS };
                self.leaf(node, Meaning::AsWritten, &sort, expected)
            }
            NodeKind::Name(name, _) => self.name(node, &name, expected),
            NodeKind::Apply => self.application(node, expected),
            NodeKind::List => self.list(node, expected),
            NodeKind::Set => self.set_or_bag(node, Container::FSet, expected),
            NodeKind::Bag => self.set_or_bag(node, Container::FBag, expected),
            NodeKind::Comprehension(_, element) => self.comprehension(node, element, expected),
            NodeKind::Lambda(_, domain) => self.lambda(node, domain, expected),
            NodeKind::Forall(_) | NodeKind::Exists(_) => {
                let body = self.operand(node, 0, &Sort::Bool);
                let body = faults::settled(body)?.unwrap_or_else(|fault| {
                    self.faults.push(*fault);
                    self.abandon(self.nodes[node].operands[0])
                });
                Ok(self.written(node, Sort::Bool, vec![body]))
            }
            NodeKind::Where(variables) => {
                let operands = self.nodes[node].operands.clone();
                let values = operands[..variables.len()].iter().map(|&it| self.alone(it));
                let mut typed = values.collect::<Step<Vec<_>>>()?;
                let body = self.read(operands[variables.len()], expected)?;
                typed.push(body);
                Ok(self.written(node, self.sort(body).clone(), typed))
            }
            NodeKind::Error => Ok(self.abandon(node)),
        }
    }

    fn leaf(&mut self, node: NodeId, meaning: Meaning, sort: &Sort, expected: &Sort) -> Step {
        if *sort == Sort::Error {
            return Ok(self.abandon(node));
        }
        if let Some(sort) = sort.unified(expected) {
            return Ok(self.reading(node, sort, meaning, Vec::new()));
        }
        let typed = self.reading(node, sort.clone(), meaning, Vec::new());
        let cast = self.upcast(typed, expected)?;
        cast.ok_or_else(|| self.mismatch(typed, expected))
    }

    fn comprehension(&mut self, node: NodeId, element: Sort, expected: &Sort) -> Step {
        let body = self.alone(self.nodes[node].operands[0])?;
        let (kind, body) = match self.sort(body) {
            Sort::Error => return Ok(self.abandon(node)),
            Sort::Bool | Sort::Unknown => (Container::Set, body),
            Sort::Number(Numeric::Nat) => (Container::Bag, body),
            Sort::Number(Numeric::Pos) => (Container::Bag, self.cast(body, Sort::NAT)),
            _ => return Err(self.misfit(body, vec![Sort::Bool, Sort::NAT], node, 0)),
        };
        let typed = self.written(node, Sort::container(kind, element), vec![body]);
        match self.fits(typed, expected) {
            true => Ok(typed),
            false => Err(self.mismatch(typed, expected)),
        }
    }

    fn lambda(&mut self, node: NodeId, domain: Vec<Sort>, expected: &Sort) -> Step {
        let arrow = (expected.arrow()).filter(|arrow| arrow.domain.len() == domain.len());
        let body = self.operand(node, 0, arrow.map_or(&Sort::Unknown, |it| &it.result))?;
        let sort = Sort::function(domain, self.sort(body).clone());
        Ok(self.written(node, sort, vec![body]))
    }

    fn operand(&mut self, node: NodeId, position: usize, expected: &Sort) -> Step {
        let operand = self.nodes[node].operands[position];
        let typed = self.attempt(operand, expected)?;
        typed.map_err(|fault| Stop::Fault(fault.about(operand, Purpose::Operand(node, position))))
    }

    /// A number in a larger sort, or a finite set or bag as any set or bag.
    fn upcast(&mut self, typed: TypedId, needed: &Sort) -> Step<Option<TypedId>> {
        Ok(match (self.sort(typed), needed) {
            (Sort::Number(own), Sort::Number(other)) if own < other => {
                Some(self.cast(typed, needed.clone()))
            }
            (Sort::Container(own, elements), Sort::Container(other, wanted))
                if own != other && own.unbounded() == *other =>
            {
                let element = elements.widened_to(wanted).unwrap_or(Sort::clone(wanted));
                let finite = Sort::container(*own, element.clone());
                let finite = self.attempt(self.typed[typed].node, &finite)?.ok();
                finite.map(|it| self.cast(it, Sort::container(*other, element)))
            }
            _ => None,
        })
    }

    fn fits(&self, typed: TypedId, sort: &Sort) -> bool {
        let own = self.sort(typed);
        *own == Sort::Error || own.unified(sort).is_some()
    }

    fn cast(&mut self, typed: TypedId, sort: Sort) -> TypedId {
        self.reading(self.typed[typed].node, sort, Meaning::Upcast, vec![typed])
    }

    fn written(&mut self, node: NodeId, sort: Sort, operands: Vec<TypedId>) -> TypedId {
        self.reading(node, sort, Meaning::AsWritten, operands)
    }

    fn reading(
        &mut self,
        node: NodeId,
        sort: Sort,
        meaning: Meaning,
        operands: Vec<TypedId>,
    ) -> TypedId {
        self.typed.push(Typed {
            node,
            sort,
            meaning,
            operands,
        })
    }

    /// From now on the node fits anywhere.
    fn abandon(&mut self, node: NodeId) -> TypedId {
        let typed = self.remains(node);
        self.nodes[node].abandoned = Some(typed);
        typed
    }

    /// A reading without a sort. It keeps what is known of the operands, for the editor.
    fn remains(&mut self, node: NodeId) -> TypedId {
        let known = |&operand: &NodeId| {
            let operand = &self.nodes[operand];
            let mut readings = operand.outcomes.iter().filter_map(|it| it.1.as_ref().ok());
            operand.abandoned.or(readings.next().copied())
        };
        let operands = self.nodes[node].operands.iter().filter_map(known).collect();
        self.reading(node, Sort::Error, Meaning::Error, operands)
    }
}
