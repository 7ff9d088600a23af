//! The tuples that declare: modules, sorts, functions, atoms, processes, sets and variables.

use procalg_spec::{
    Action, ActionId, Booleans, Builtin, Code, Declaration, Dialect, Domain, Function, Module,
    ModuleId, Notation, Polarity, Process, ProcessId, Set, SetExpression, SetId, SetKind, SortId,
    Source, Specification, Strategy, Symbol, Variable, Variables, Visibility,
};
use procalg_syntax::TextRange;
use rustc_hash::FxHashMap;

use super::Read;
use super::tokens::{Cursor, Entries, Entry, Key, Token, error, span, unescaped};

/// The key that stands where a sort would, for a set of atoms.
pub(super) const ATOMS: Key = Key {
    table: 1,
    number: 0,
};

#[derive(Clone)]
pub(super) enum Meaning {
    Sort(SortId),
    /// Its symbol, the sorts of its arguments and that of its result.
    Function(Symbol, Vec<SortId>, SortId),
    Action(ActionId),
    Process(ProcessId),
    Set(SetId),
    Variable(Variable, Domain),
}

pub(super) struct Tables {
    pub(super) spec: Specification,
    pub(super) meanings: FxHashMap<Key, Meaning>,
    modules: FxHashMap<u32, ModuleId>,
}

pub(super) fn table<'a, 'b>(
    entries: &'b Entries<'a>,
    table: u32,
) -> impl Iterator<Item = (Key, &'b Entry<'a>)> {
    entries
        .range(
            Key { table, number: 0 }..Key {
                table: table + 1,
                number: 0,
            },
        )
        .map(|(key, entry)| (*key, entry))
}

impl Tables {
    pub(super) fn declare(source: Source, entries: &Entries) -> Read<Self> {
        let spec = Specification {
            sources: [source].into_iter().collect(),
            ..Specification::default()
        };
        let mut tables = Self {
            spec,
            meanings: FxHashMap::default(),
            modules: FxHashMap::default(),
        };
        tables.declare_modules(entries);
        if table(entries, 0).any(|(_, entry)| entry.word("language") == Some("mcrl")) {
            tables.spec.semantics.dialect = Dialect::Mcrl;
        }
        for (key, entry) in [1, 2, 3, 4, 5, 7]
            .into_iter()
            .flat_map(|number| table(entries, number))
        {
            let meaning = tables.declare_one(key, entry)?;
            tables.meanings.insert(key, meaning);
        }
        table(entries, 0).try_for_each(|(_, entry)| tables.administer(entry))?;
        Ok(tables)
    }

    /// Module 1 is the target, and so the last.
    fn declare_modules(&mut self, entries: &Entries) {
        let named = table(entries, 0).filter_map(|(_, entry)| {
            let mut words = entry.field("m")?;
            Some((
                words.next()?.parse::<u32>().ok()?,
                unescaped(words.next()?),
                entry.range,
            ))
        });
        let mut named: Vec<_> = named.collect();
        named.sort_by_key(|&(number, ..)| std::cmp::Reverse(number));
        if named.is_empty() {
            named.push((1, "Specification".to_owned(), TextRange::default()));
        }
        for (number, name, range) in named {
            self.modules.insert(
                number,
                self.spec.modules.push(Module {
                    name: name.into(),
                    span: span(range),
                }),
            );
        }
    }

    pub(super) fn origin(&self, entry: &Entry) -> ModuleId {
        let named = entry
            .word("o")
            .and_then(|number| self.modules.get(&number.parse().ok()?));
        named.copied().unwrap_or(self.spec.modules.last_idx())
    }

    fn declare_one(&mut self, key: Key, entry: &Entry) -> Read<Meaning> {
        let letter = ["", "S", "f", "a", "P", "Set", "", "x"][key.table as usize];
        let declaration = Declaration {
            name: entry
                .name()
                .unwrap_or(format!("{letter}{}", key.number))
                .into(),
            module: self.origin(entry),
            visibility: if entry.field("g").is_some() {
                Visibility::Generated
            } else {
                Visibility::Exported
            },
            span: span(entry.range),
        };
        let cursor = &mut entry.cursor();
        let meaning = match key.table {
            _ if key == ATOMS => {
                return error(
                    Code::DuplicateDeclaration,
                    entry.range,
                    "[1.0] is reserved for the atoms",
                );
            }
            1 => Meaning::Sort(self.spec.sorts.push(procalg_spec::Sort {
                declaration,
                constructors: Vec::new(),
                builtin: None,
            })),
            2 => self.declare_function(declaration, entry, cursor)?,
            3 => {
                let parameters = Some(self.sorts(cursor)?);
                Meaning::Action(self.spec.actions.push(Action {
                    declaration,
                    parameters,
                    polarity: Polarity::Plain,
                }))
            }
            4 => {
                let parameters = self.sorts(cursor)?;
                Meaning::Process(self.spec.processes.push(Process {
                    declaration,
                    parameters,
                    definitions: Vec::new(),
                }))
            }
            5 => {
                let (kind, variables) = (self.set_kind(cursor)?, Variables::default());
                let set = Set {
                    declaration,
                    kind,
                    variables,
                    expression: SetExpression::Unbound,
                };
                return Ok(Meaning::Set(self.spec.sets.push(set)));
            }
            _ => {
                let (domain, sort) = self.domain(cursor)?;
                Meaning::Variable(
                    Variable {
                        name: declaration.name,
                        sort,
                        span: declaration.span,
                    },
                    domain,
                )
            }
        };
        cursor.finish().map(|()| meaning)
    }

    fn declare_function(
        &mut self,
        mut declaration: Declaration,
        entry: &Entry,
        cursor: &mut Cursor,
    ) -> Read<Meaning> {
        let parameters = self.sorts(cursor)?;
        match cursor.peek() {
            Token::Number(1) => cursor.bump(),
            Token::Number(_) => {
                return cursor.expected("one result: a function cannot give a tuple");
            }
            _ => {}
        }
        let result = self.sort(cursor)?;
        if entry.word("b") == Some("if")
            && matches!(parameters[..], [_, first, second] if first == result && second == result)
        {
            return Ok(Meaning::Function(
                Symbol::Builtin(Builtin::If),
                parameters,
                result,
            ));
        }
        let (name, may_be_operator) = (
            declaration.name.clone(),
            self.spec.semantics.dialect == Dialect::Psf,
        );
        let operator = name
            .strip_suffix('_')
            .filter(|it| may_be_operator && !it.ends_with(char::is_alphanumeric));
        let (bare, notation) = match (
            operator.map(|it| (it, it.strip_prefix('_'))),
            parameters.len(),
        ) {
            (Some((_, Some(infix))), 2) if !infix.is_empty() => (infix, Notation::Infix),
            (Some((prefix, None)), 1) if !prefix.is_empty() => (prefix, Notation::Prefix),
            _ => (name.as_str(), Notation::Call),
        };
        declaration.name = bare.into();
        let id = self.spec.functions.push(Function {
            declaration,
            parameters: parameters.clone(),
            result,
            notation,
            primitive: None,
        });
        self.spec.sorts[result]
            .constructors
            .extend(entry.field("c").map(|_| id));
        Ok(Meaning::Function(Symbol::Function(id), parameters, result))
    }

    /// Takes in the fields by which a tuple of table 0 says more than TIL's tables can.
    fn administer(&mut self, entry: &Entry) -> Read<()> {
        let meaning = |tag| {
            entry
                .word(tag)
                .map(|word| self.meanings.get(&Key::parse(word)?).cloned())
        };
        let wrong = |what: &str| {
            error(
                Code::TypeMismatch,
                entry.range,
                format!("the free format of this tuple must give {what}"),
            )
        };
        match meaning("init") {
            Some(Some(Meaning::Process(id))) if self.spec.processes[id].parameters.is_empty() => {
                self.spec.initial = Some(id)
            }
            Some(_) => return wrong("the key of a process without parameters after `<init>`"),
            None => {}
        }
        match [meaning("true"), meaning("false")] {
            [None, None] => {}
            [
                Some(Some(Meaning::Function(truth, none, sort))),
                Some(Some(Meaning::Function(falsehood, neither, same))),
            ] if none.is_empty() && neither.is_empty() && sort == same && truth != falsehood => {
                self.spec.semantics.booleans = Some(Booleans { truth, falsehood });
            }
            _ => {
                return wrong("the keys of two constants of one sort after `<true>` and `<false>`");
            }
        }
        if let Some(name) = entry.word("strategy") {
            let Some(strategy) = Strategy::ALL
                .into_iter()
                .find(|strategy| strategy.name() == name)
            else {
                return wrong("the name of a strategy after `<strategy>`");
            };
            self.spec.semantics.strategy = strategy;
        }
        Ok(())
    }

    /// Takes the next key, if `pick` accepts what it means.
    pub(super) fn take<T>(
        &self,
        cursor: &mut Cursor,
        what: &str,
        pick: impl FnOnce(&Meaning) -> Option<T>,
    ) -> Read<T> {
        let Token::Key(key) = cursor.peek() else {
            return cursor.expected(&format!("the key of {what}"));
        };
        let Some(meaning) = self.meanings.get(&key) else {
            return error(
                Code::UnresolvedName,
                cursor.range(),
                format!("no tuple declares {key} as {what}"),
            );
        };
        let Some(picked) = pick(meaning) else {
            return error(
                Code::TypeMismatch,
                cursor.range(),
                format!("{key} is not {what}"),
            );
        };
        cursor.bump();
        Ok(picked)
    }

    fn sort(&self, cursor: &mut Cursor) -> Read<SortId> {
        self.take(cursor, "a sort", |meaning| {
            if let Meaning::Sort(sort) = meaning {
                Some(*sort)
            } else {
                None
            }
        })
    }

    fn sorts(&self, cursor: &mut Cursor) -> Read<Vec<SortId>> {
        (0..cursor.number("the number of arguments")?)
            .map(|_| self.sort(cursor))
            .collect()
    }

    pub(super) fn set_kind(&self, cursor: &mut Cursor) -> Read<SetKind> {
        if cursor.peek() != Token::Key(ATOMS) {
            return self.sort(cursor).map(SetKind::Data);
        }
        cursor.bump();
        Ok(SetKind::Actions)
    }

    pub(super) fn domain(&self, cursor: &mut Cursor) -> Read<(Domain, SortId)> {
        self.take(
            cursor,
            "a sort or a set of data",
            |meaning| match *meaning {
                Meaning::Sort(sort) => Some((Domain::Sort(sort), sort)),
                Meaning::Set(set) => match self.spec.sets[set].kind {
                    SetKind::Data(sort) => Some((Domain::Set(set), sort)),
                    SetKind::Actions => None,
                },
                _ => None,
            },
        )
    }
}
