//! Labels as text.
//!
//! Two declarations are *twins* if they have the same name and take the same sorts. Labels that
//! differ only in twins print alike, and are called *namesakes*. Where both occur, their twins are
//! qualified: by their module, as `Left.put`, or else by their sort, as `0:BIT`.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use procalg_spec::{
    ActionId, Code, Declaration, Dialect, Failure, FunctionId, Outcome, SortId, Specification,
    Symbol, TermView, Visibility, brief, print_term,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::{SmolStr, format_smolstr};

use super::{Action, Label, LabelId, Labels, ValueId, Values};

/// A label that is shown is cut after so many bytes.
const MAX_SHOWN: usize = 1 << 20;
/// A label that must be whole may have so many, as a line of an `.aut` file may.
const MAX_WHOLE: usize = (1 << 26) - 64;

#[derive(Debug)]
pub(super) struct Declarations {
    pub spec: Arc<Specification>,
    /// Some function is a formal parameter that no import has bound.
    pub has_formals: bool,
    twins: OnceLock<Twins>,
}

/// The qualified name of each declaration that has a twin.
#[derive(Debug)]
struct Twins {
    functions: FxHashMap<FunctionId, SmolStr>,
    actions: FxHashMap<ActionId, SmolStr>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Style<'a> {
    pub qualifies_twins: bool,
    /// For an `.aut` file, with what that calls the silent step. Constants take single quotes there.
    pub in_file: Option<&'a str>,
}

/// The values of a table, with the symbols that a style changes.
struct Styled<'a> {
    values: &'a Values,
    twins: Option<&'a Twins>,
    has_single_quotes: bool,
}

impl Labels {
    /// As a trace has it. A very long one is cut with an ellipsis.
    pub fn text(&self, label: LabelId) -> String {
        self.shown(label, Style::default())
    }

    pub fn trace(&self, run: &[crate::Step]) -> Vec<String> {
        run.iter().map(|it| self.text(it.label)).collect()
    }

    pub(crate) fn shown(&self, label: LabelId, style: Style<'_>) -> String {
        let mut text = String::new();
        self.write(label, style, MAX_SHOWN, &mut text);
        text
    }

    /// `None` if [`Self::shown`] would cut it.
    pub(crate) fn uncut(&self, label: LabelId, style: Style<'_>) -> Option<String> {
        let mut text = String::new();
        self.write(label, style, MAX_SHOWN, &mut text)
            .then_some(text)
    }

    pub(crate) fn whole(&self, label: LabelId, style: Style<'_>) -> Outcome<String> {
        let mut text = String::new();
        if self.write(label, style, MAX_WHOLE, &mut text) {
            return Ok(text);
        }
        let start = brief(&text[..text.floor_char_boundary(100)], 60);
        let message =
            format!("the label `{start}` is longer than 64 MiB as text, which is the most");
        Err(Failure::new(Code::Limit, message))
    }

    /// The label that is shown in its place: `tau`, unless the language shows what is hidden.
    pub fn apparent(&self, label: LabelId) -> LabelId {
        let shows_origin = self
            .spec()
            .is_some_and(|it| it.semantics.silent_labels_show_origin);
        match self.get(label).is_silent() && !shows_origin {
            true => LabelId::TAU,
            false => label,
        }
    }

    /// Those of the labels that hold a declaration with a twin.
    pub(super) fn with_twins(&self, labels: &[LabelId]) -> Vec<LabelId> {
        let Some(twins) = self.origin.as_deref().map(Declarations::twins) else {
            return Vec::new();
        };
        let mut holds_twin: Vec<bool> = Vec::new();
        for value in self.values.ids() {
            let is_twin = matches!(self.values.symbol_of(value), Symbol::Function(it) if twins.functions.contains_key(it));
            let arguments = self.values.arguments_of(value);
            holds_twin.push(is_twin || arguments.iter().any(|it| holds_twin[it.index()]));
        }
        let has_twin = |action: &Action| {
            action
                .declaration
                .is_some_and(|it| twins.actions.contains_key(&it))
                || action.arguments.iter().any(|it| holds_twin[it.index()])
        };
        let labels = labels.iter().copied();
        labels
            .filter(|&it| self.get(it).actions().iter().any(has_twin))
            .collect()
    }

    /// Whether it fits within `limit` bytes.
    fn write(&self, label: LabelId, style: Style<'_>, limit: usize, out: &mut String) -> bool {
        match self.get(self.apparent(label)) {
            Label::Silent(None) => out.push_str(style.in_file.unwrap_or("tau")),
            Label::Termination => out.push_str("Terminate"),
            Label::Silent(Some(hidden)) => {
                out.push_str("tau(");
                let fits = self.write_action(hidden, style, limit, out);
                out.push(')');
                return fits;
            }
            Label::Visible(bag) => {
                // The ids of values depend on the order in which threads found them.
                let mut bag: SmallVec<[&Action; 2]> = bag.iter().collect();
                for namesakes in bag.chunk_by_mut(|one, other| one.name == other.name) {
                    namesakes.sort_by_cached_key(|action| {
                        let mut text = String::new();
                        self.write_action(action, style, limit, &mut text);
                        text
                    });
                }
                return bag.iter().enumerate().all(|(rank, action)| {
                    out.extend((rank > 0).then_some('|'));
                    self.write_action(action, style, limit, out)
                });
            }
        }
        true
    }

    pub(super) fn write_action(
        &self,
        action: &Action,
        style: Style<'_>,
        limit: usize,
        out: &mut String,
    ) -> bool {
        let origin = self.origin.as_deref();
        let twins = origin
            .filter(|_| style.qualifies_twins)
            .map(Declarations::twins);
        let qualified = twins.and_then(|twins| twins.actions.get(&action.declaration?));
        let name = qualified.unwrap_or(&action.name).as_str();
        if action.arguments.is_empty() {
            let is_silent_in_file = style
                .in_file
                .is_some_and(|silent| name == silent || name == "i");
            // mCRL2 ends a process with an ordinary action of that name.
            let is_mcrl2 = origin.is_some_and(|it| it.spec.semantics.dialect == Dialect::Mcrl2);
            let is_reserved =
                is_silent_in_file || name == "tau" || name == "Terminate" && !is_mcrl2;
            out.extend([name, if is_reserved { "()" } else { "" }]);
            return true;
        }
        let Some(origin) = origin else {
            out.push_str(self.spellings.get(action).map_or(name, |it| it));
            return true;
        };
        let view = Styled {
            values: &self.values,
            twins,
            has_single_quotes: style.in_file.is_some(),
        };
        out.push_str(name);
        let fits = action
            .arguments
            .iter()
            .enumerate()
            .all(|(rank, &argument)| {
                out.push_str(if rank == 0 { "(" } else { origin.spec.comma() });
                print_term(&origin.spec, &view, argument, limit, out)
            });
        out.extend(fits.then_some(')'));
        fits
    }
}

impl Declarations {
    pub fn new(spec: Arc<Specification>) -> Self {
        Self {
            has_formals: spec
                .functions
                .iter()
                .any(|it| it.declaration.visibility == Visibility::Formal),
            spec,
            twins: OnceLock::new(),
        }
    }

    fn twins(&self) -> &Twins {
        let spec = &*self.spec;
        self.twins.get_or_init(|| {
            let functions = spec.functions.iter_enumerated();
            let functions = functions
                .map(|(id, it)| (id, &it.declaration, &it.parameters[..], Some(it.result)));
            // Actions without sorts are known by their names.
            let actions = spec.actions.iter_enumerated();
            let actions = actions.filter_map(|(id, it)| {
                Some((id, &it.declaration, it.parameters.as_deref()?, None))
            });
            Twins {
                functions: qualified_names(spec, functions),
                actions: qualified_names(spec, actions),
            }
        })
    }
}

/// Takes each declaration with the sorts of its parameters and of its result.
fn qualified_names<'a, Id: Hash + Eq + Copy>(
    spec: &Specification,
    declarations: impl Iterator<Item = (Id, &'a Declaration, &'a [SortId], Option<SortId>)>,
) -> FxHashMap<Id, SmolStr> {
    let mut groups: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (id, declaration, parameters, result) in declarations {
        let group = groups.entry((&declaration.name, parameters)).or_default();
        group.push((id, declaration.module, result));
    }
    let mut names = FxHashMap::default();
    for ((name, _), group) in groups.iter().filter(|(_, group)| group.len() > 1) {
        let module_name = |module| {
            spec.modules
                .get(module)
                .map_or("", |it: &procalg_spec::Module| &it.name)
        };
        let sort_name = |sort: Option<SortId>| sort.map(|it| &spec.sorts[it].declaration.name);
        for (&(id, module, result), number) in group.iter().zip(1..) {
            let (module, sort) = (module_name(module), sort_name(result));
            let in_module = group
                .iter()
                .filter(|it| module_name(it.1) == module)
                .count();
            let of_sort = group.iter().filter(|it| sort_name(it.2) == sort).count();
            let qualified = match sort {
                _ if in_module == 1 => format_smolstr!("{module}.{name}"),
                Some(sort) if of_sort == 1 => format_smolstr!("{name}:{sort}"),
                _ => format_smolstr!("{module}.{name}#{number}"),
            };
            names.insert(id, qualified);
        }
    }
    names
}

impl TermView for Styled<'_> {
    type Node = ValueId;

    fn symbol(&self, value: ValueId) -> Symbol {
        let symbol = self.values.symbol_of(value);
        let name = match symbol {
            Symbol::Function(function) => self
                .twins
                .and_then(|it| it.functions.get(function))
                .cloned(),
            Symbol::Text(text) if self.has_single_quotes && !text.contains('\'') => {
                Some(format_smolstr!("'{text}'"))
            }
            _ => None,
        };
        name.map_or_else(|| symbol.clone(), Symbol::Constructor)
    }

    fn arguments(&self, value: ValueId, into: &mut Vec<ValueId>) {
        self.values.arguments(value, into);
    }

    fn write_variable(&self, _: ValueId, _: &mut String) {}
}
