//! The Booleans and lists that came from mCRL2 go back as its own, so that labels stay the same.

use indexmap::IndexMap;
use procalg_spec::{BuiltinSort, FunctionId, SortId, Specification, Symbol};
use rustc_hash::FxHashSet;

use super::Writer;
use super::rules::with_tests_for;
use crate::layout::section;
use crate::symbolic::{Rule, Symbolic};
use crate::used::Used;

/// The constructors of one sort of lists. `empty` is written as a declared constant, because `[]`
/// does not tell overloaded functions apart.
#[derive(Clone, Copy)]
pub(super) struct List {
    empty: FunctionId,
    push: FunctionId,
}

#[derive(Default)]
pub(super) struct OwnSorts {
    /// The sort, with false and true.
    booleans: Option<(SortId, [FunctionId; 2])>,
    lists: IndexMap<SortId, List>,
}

impl OwnSorts {
    /// The specification still has the names of its source.
    pub fn find(spec: &Specification, used: &Used) -> Self {
        let name = |function: FunctionId| &spec.functions[function].declaration.name;
        let (mut own, mut elements) = (Self::default(), FxHashSet::default());
        for &id in &used.sorts {
            let sort = &spec.sorts[id];
            match (sort.builtin, &sort.constructors[..]) {
                (Some(BuiltinSort::Booleans { falsehood, truth }), _)
                    if sort.declaration.name == "Bool" && name(truth) == "true" =>
                {
                    own.booleans = Some((id, [falsehood, truth]));
                }
                // `List(Pos)` and `List(Nat)` cannot both become `List(Int)`, or overloads would clash.
                (_, &[empty, push])
                    if name(empty) == "[]"
                        && elements.insert(spec.functions[push].parameters[0]) =>
                {
                    own.lists.insert(id, List { empty, push });
                }
                _ => {}
            }
        }
        own
    }

    /// Gives the empty lists a name that mCRL2 can spell.
    pub fn name_empty_lists(spec: &mut Specification) {
        let empty = spec
            .functions
            .iter_mut()
            .filter(|it| it.declaration.name == "[]");
        empty.for_each(|it| it.declaration.name = "nil".into());
    }

    /// Undoes the escaping of the reserved words.
    pub fn restore_names(&self, spec: &mut Specification) {
        if let Some((sort, [falsehood, truth])) = self.booleans {
            spec.sorts[sort].declaration.name = "Bool".into();
            spec.functions[falsehood].declaration.name = "false".into();
            spec.functions[truth].declaration.name = "true".into();
        }
    }

    pub fn is_bool(&self, sort: SortId) -> bool {
        self.booleans.is_some_and(|it| it.0 == sort)
    }

    pub fn is_push(&self, function: FunctionId) -> bool {
        self.lists.values().any(|it| it.push == function)
    }

    /// A declared constant is no pattern, so each empty list becomes a variable with a test.
    pub fn without_empty_patterns(&self, symbolic: &mut Symbolic, rule: Rule) -> Rule {
        with_tests_for(symbolic, rule, "l", |symbol| {
            let mut lists = self.lists.iter();
            lists
                .find(|it| *symbol == Symbol::Function(it.1.empty))
                .map(|it| *it.0)
        })
    }
}

impl Writer {
    pub(super) fn list_definition(&self, sort: SortId) -> Option<String> {
        let element = self.spec().functions[self.own.lists.get(&sort)?.push].parameters[0];
        let (name, element) = (self.sort(sort), self.sort(element));
        Some(format!("{name} = List({element});"))
    }

    pub(super) fn empty_lists(&self, out: &mut String) {
        let constants = || {
            let lists = self.own.lists.iter();
            lists.map(|(&sort, list)| (self.name(list.empty), self.sort(sort)))
        };
        let declarations = constants().map(|(name, sort)| format!("{name}: {sort};"));
        section(out, 0, "map", declarations);
        let equations = constants().map(|(name, _)| format!("{name} = [];"));
        section(out, 0, "eqn", equations);
    }

    /// The test that `term` starts with the constructor `head`, if that is one of mCRL2's own.
    pub(super) fn own_recogniser(&self, head: &Symbol, term: &str) -> Option<String> {
        let &Symbol::Function(head) = head else {
            return None;
        };
        let sort = self.spec().functions[head].result;
        match self.own.lists.get(&sort) {
            Some(list) if list.push == head => Some(format!("{term} != {}", self.name(list.empty))),
            None if !self.own.is_bool(sort) => None,
            _ => Some(format!("{term} == {}", self.name(head))),
        }
    }
}
