//! Terms, sets and process expressions in the definition field of one tuple.

use indexmap::IndexMap;
use procalg_spec::{
    ActionId, ActionTerm, Behaviour, BehaviourKind, Binder, Code, Domain, Element, Guard,
    ProcessId, SetExpression, SetId, SetKind, SortId, Symbol, Term, TermBuilder, Variables,
};
use procalg_syntax::{MAX_NESTING, TextRange};

use super::Read;
use super::signature::{ATOMS, Meaning, Tables};
use super::tokens::{Cursor, Entry, Key, Token, error, span};

pub(super) struct Reader<'a> {
    tables: &'a Tables,
    pub(super) cursor: Cursor<'a>,
    variables: Variables,
    scope: IndexMap<Key, Binder>,
    /// A variable that is not in scope is an error. Before, it joins the scope.
    is_closed: bool,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(tables: &'a Tables, entry: &'a Entry) -> Self {
        let (variables, scope) = Default::default();
        Self {
            tables,
            cursor: entry.cursor(),
            variables,
            scope,
            is_closed: false,
            depth: 0,
        }
    }

    pub(super) fn close(&mut self) {
        self.is_closed = true;
    }

    pub(super) fn binders(&self) -> Vec<Binder> {
        self.scope.values().copied().collect()
    }

    pub(super) fn finish(self) -> Read<Variables> {
        self.cursor.finish().map(|()| self.variables)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == MAX_NESTING {
            return error(
                Code::Limit,
                self.cursor.range(),
                format!("this is nested deeper than the limit of {MAX_NESTING}"),
            );
        }
        self.cursor.expect("(")?;
        self.depth += 1;
        let inner = read(self)?;
        self.depth -= 1;
        self.cursor.expect(")").map(|()| inner)
    }

    /// The operands of an operator that may say how many it has.
    fn operands<T>(
        &mut self,
        count: Option<u32>,
        mut read: impl FnMut(&mut Self) -> Read<T>,
    ) -> Read<Vec<T>> {
        let start = self.cursor.range();
        let mut operands = Vec::new();
        self.nested(|this| {
            while this.cursor.peek() != Token::Mark(")") {
                operands.push(read(this)?);
            }
            Ok(())
        })?;
        match count {
            Some(count) if count as usize != operands.len() => {
                let message = format!(
                    "the operator announces {count} operands, and has {}",
                    operands.len()
                );
                error(Code::Syntax, self.cursor.since(start), message)
            }
            _ => Ok(operands),
        }
    }

    /// Brings the next variable into scope, and returns its key with what that meant before.
    fn bind(&mut self) -> Read<(Key, Binder, Option<Binder>)> {
        let Token::Key(key) = self.cursor.peek() else {
            return self.cursor.expected("the key of a variable");
        };
        let binder = self
            .tables
            .take(&mut self.cursor, "a variable", |meaning| match meaning {
                Meaning::Variable(variable, domain) => Some(Binder {
                    variable: self.variables.push(variable.clone()),
                    domain: *domain,
                }),
                _ => None,
            })?;
        Ok((key, binder, self.scope.insert(key, binder)))
    }

    fn term_into(&mut self, builder: &mut TermBuilder, expected: Option<SortId>) -> Read<SortId> {
        let start = self.cursor.range();
        let sort = if let Token::Key(key @ Key { table: 7, .. }) = self.cursor.peek() {
            let binder = match self.scope.get(&key).copied() {
                Some(binder) => {
                    self.cursor.bump();
                    binder
                }
                None if self.is_closed => {
                    return error(
                        Code::UnboundVariable,
                        start,
                        format!("nothing gives {key} a value here"),
                    );
                }
                None => self.bind()?.1,
            };
            builder.apply(Symbol::Variable(binder.variable), 0);
            self.variables[binder.variable].sort
        } else {
            let (symbol, parameters, result) = self.tables.take(
                &mut self.cursor,
                "a function or a variable",
                |it| match it {
                    Meaning::Function(symbol, parameters, result) => {
                        Some((symbol.clone(), parameters.clone(), *result))
                    }
                    _ => None,
                },
            )?;
            self.arguments(&parameters, |this, sort| {
                this.term_into(builder, Some(sort))
            })?;
            builder.apply(symbol, parameters.len());
            result
        };
        match expected {
            Some(expected) if expected != sort => {
                let [found, expected] =
                    [sort, expected].map(|it| &self.tables.spec.sorts[it].declaration.name);
                error(
                    Code::TypeMismatch,
                    self.cursor.since(start),
                    format!("this term is of sort `{found}`, not `{expected}`"),
                )
            }
            _ => Ok(sort),
        }
    }

    fn arguments<T>(
        &mut self,
        sorts: &[SortId],
        mut read: impl FnMut(&mut Self, SortId) -> Read<T>,
    ) -> Read<Vec<T>> {
        match sorts {
            [] => Ok(Vec::new()),
            _ => self.nested(|this| sorts.iter().map(|&sort| read(this, sort)).collect()),
        }
    }

    fn term(&mut self, expected: Option<SortId>) -> Read<(Term, SortId)> {
        let mut builder = TermBuilder::default();
        let sort = self.term_into(&mut builder, expected)?;
        Ok((builder.finish(), sort))
    }

    fn terms(&mut self, sorts: &[SortId]) -> Read<Vec<Term>> {
        self.arguments(sorts, |this, sort| Ok(this.term(Some(sort))?.0))
    }

    pub(super) fn equality(&mut self) -> Read<(Term, Term)> {
        let (left, sort) = self.term(None)?;
        self.cursor.expect("=")?;
        Ok((left, self.term(Some(sort))?.0))
    }

    pub(super) fn action(&mut self) -> Read<ActionTerm> {
        let tables = self.tables;
        let action = tables.take(&mut self.cursor, "an atom", |it| {
            if let Meaning::Action(id) = it {
                Some(*id)
            } else {
                None
            }
        })?;
        let arguments = self.terms(
            tables.spec.actions[action]
                .parameters
                .as_deref()
                .unwrap_or_default(),
        )?;
        Ok(ActionTerm { action, arguments })
    }

    pub(super) fn call(&mut self) -> Read<(ProcessId, Vec<Term>)> {
        let tables = self.tables;
        let process = tables.take(&mut self.cursor, "a process", |it| {
            if let Meaning::Process(id) = it {
                Some(*id)
            } else {
                None
            }
        })?;
        Ok((
            process,
            self.terms(&tables.spec.processes[process].parameters)?,
        ))
    }

    fn set(&mut self, kind: SetKind) -> Read<SetId> {
        let what = if kind == SetKind::Actions {
            "a set of atoms"
        } else {
            "a set of this sort"
        };
        self.tables
            .take(&mut self.cursor, what, |meaning| match meaning {
                Meaning::Set(set) if self.tables.spec.sets[*set].kind == kind => Some(*set),
                _ => None,
            })
    }

    pub(super) fn set_expression(&mut self, kind: SetKind) -> Read<SetExpression> {
        let start = self.cursor.range();
        let (name, count) = match self.cursor.peek() {
            Token::Operator(name @ (":" | "+" | "." | "\\"), count) => (name, count),
            Token::Key(key) if key.table == ATOMS.table => {
                return match self.tables.set_kind(&mut self.cursor)? {
                    found if found != kind => error(
                        Code::TypeMismatch,
                        start,
                        "this is not the sort of the set's elements",
                    ),
                    SetKind::Data(sort) => Ok(SetExpression::Domain(Domain::Sort(sort))),
                    SetKind::Actions => Ok(SetExpression::AllActions),
                };
            }
            _ => return Ok(SetExpression::Domain(Domain::Set(self.set(kind)?))),
        };
        self.cursor.bump();
        if name == ":" {
            self.scope.clear();
            let elements = self.operands(count, |this| match kind {
                SetKind::Data(sort) => Ok(Element::Data(this.term(Some(sort))?.0)),
                SetKind::Actions => this.action().map(Element::Action),
            })?;
            return Ok(SetExpression::Enumeration {
                elements,
                binders: self.binders(),
            });
        }
        let operands = self.operands(count, |this| this.set_expression(kind))?;
        match name {
            _ if operands.is_empty() => {
                error(Code::Syntax, start, "this operator needs an operand")
            }
            "+" => Ok(SetExpression::Union(operands)),
            "." => Ok(SetExpression::Intersection(operands)),
            _ => Ok(SetExpression::Difference(operands)),
        }
    }

    pub(super) fn behaviour(&mut self) -> Read<Behaviour> {
        let start = self.cursor.range();
        let kind = match (self.cursor.peek(), self.cursor.table()) {
            (Token::Operator(name, count), _) => {
                self.cursor.bump();
                self.operator(name, count, start)?
            }
            (_, Some(3)) => BehaviourKind::Action(self.action()?),
            (_, Some(4)) => self
                .call()
                .map(|(process, arguments)| BehaviourKind::Call(process, arguments))?,
            _ => return self.cursor.expected("an atom, a process or an operator"),
        };
        Ok(Behaviour {
            kind,
            span: span(self.cursor.since(start)),
        })
    }

    fn operator(
        &mut self,
        name: &str,
        count: Option<u32>,
        range: TextRange,
    ) -> Read<BehaviourKind> {
        use BehaviourKind::*;
        let binary = match name {
            "skip" => return Ok(Silent),
            "delta" => return Ok(Deadlock),
            "seq" => return self.chain(Sequence, count, range),
            "alt" => return self.chain(Choice, count, range),
            "par" => return self.chain(Merge, count, range),
            "sum" => return self.nested(|this| this.quantified(Sum)),
            "merge" => return self.nested(|this| this.quantified(MergeOver)),
            "if" => return self.nested(Self::conditional),
            "prio" => return self.nested(Self::priority),
            "encaps" | "hide" | "rename" => return self.nested(|this| this.filter(name)),
            "lmg" => LeftMerge,
            "cmrg" => CommunicationMerge,
            "interrupt" => Interrupt,
            "disrupt" => Disrupt,
            "star" => Iterate,
            "sharp" => Nest,
            _ => {
                return error(
                    Code::Syntax,
                    range,
                    format!("TIL has no process operator `<{name}>`"),
                );
            }
        };
        match self.operands(count, Self::behaviour)?.try_into() {
            Ok(pair) => Ok(binary(pair)),
            Err(_) => error(
                Code::Syntax,
                range,
                format!("`<{name}>` takes two operands"),
            ),
        }
    }

    fn chain(
        &mut self,
        operator: fn(Vec<Behaviour>) -> BehaviourKind,
        count: Option<u32>,
        range: TextRange,
    ) -> Read<BehaviourKind> {
        let mut operands = self.operands(count, Self::behaviour)?;
        match operands.len() {
            0 => error(Code::Syntax, range, "this operator needs an operand"),
            1 => Ok(operands.swap_remove(0).kind),
            _ => Ok(operator(operands)),
        }
    }

    fn quantified(
        &mut self,
        operator: fn(Binder, Box<Behaviour>) -> BehaviourKind,
    ) -> Read<BehaviourKind> {
        let (key, binder, outer) = self.bind()?;
        let body = self.behaviour()?;
        self.scope.swap_remove(&key);
        self.scope.extend(outer.map(|outer| (key, outer)));
        Ok(operator(binder, Box::new(body)))
    }

    /// A comparison with one of μCRL's Booleans is a guard that must give one of them.
    fn conditional(&mut self) -> Read<BehaviourKind> {
        let start = self.cursor.range();
        let (left, sort) = self.term(None)?;
        let (right, _) = self.term(Some(sort))?;
        let guard_span = span(self.cursor.since(start));
        let body = Box::new(self.behaviour()?);
        let (guard, then, otherwise) = match &self.tables.spec.semantics.booleans {
            Some(booleans) if *right.root().symbol() == booleans.truth => {
                (Guard::Holds(left), body, None)
            }
            Some(booleans) if *right.root().symbol() == booleans.falsehood => (
                Guard::Holds(left),
                Box::new(Behaviour {
                    kind: BehaviourKind::Deadlock,
                    span: guard_span,
                }),
                Some(body),
            ),
            _ => (Guard::Equal(left, right), body, None),
        };
        Ok(BehaviourKind::Conditional {
            guard,
            guard_span,
            then,
            otherwise,
        })
    }

    fn priority(&mut self) -> Read<BehaviourKind> {
        let mut sets = vec![self.set(SetKind::Actions)?];
        while self.cursor.table() == Some(5) {
            sets.push(self.set(SetKind::Actions)?);
        }
        Ok(BehaviourKind::Priority(sets, Box::new(self.behaviour()?)))
    }

    fn filter(&mut self, name: &str) -> Read<BehaviourKind> {
        let range = self.cursor.range();
        let set = self.set(SetKind::Actions)?;
        let body = Box::new(self.behaviour()?);
        match name {
            "encaps" => Ok(BehaviourKind::Encapsulate(set, body)),
            "hide" => Ok(BehaviourKind::Hide(set, body)),
            _ => match self.renaming(set) {
                Some(pairs) => Ok(BehaviourKind::Rename(pairs, body)),
                None => {
                    let message = "the set of a `<rename>` lists each atom and then its new name, with the same sorts";
                    error(Code::TypeMismatch, range, message)
                }
            },
        }
    }

    fn renaming(&self, set: SetId) -> Option<Vec<(ActionId, ActionId)>> {
        let spec = &self.tables.spec;
        let SetExpression::Enumeration { elements, .. } = &spec.sets[set].expression else {
            return None;
        };
        let pairs = elements.chunks(2).map(|pair| match pair {
            [Element::Action(old), Element::Action(new)] => {
                let fits =
                    spec.actions[old.action].parameters == spec.actions[new.action].parameters;
                fits.then_some((old.action, new.action))
            }
            _ => None,
        });
        pairs.collect()
    }
}
