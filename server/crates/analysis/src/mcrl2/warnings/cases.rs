//! Finds arguments, built from constructors, that no equation of a map matches.
//!
//! Conditions are taken to hold, and a pattern that is not built from constructors to match anything.
//! Two kinds of map are partial on purpose: one that only takes an argument out of a constructor, and
//! one that takes an index into a list.

use indexmap::IndexMap;
use procalg_spec::Code;
use rustc_hash::FxHashSet;

use crate::Diagnostic;
use crate::mcrl2::sort::{Container, Sort};
use crate::mcrl2::tree::{
    Body, Builtin, Checked, DataId, DataKind, FunctionId, FunctionKind, Signature,
};

/// Below this depth, a pattern matches anything.
const MAX_DEPTH: usize = 8;
/// The most rows that are looked at for one map.
const MAX_ROWS: usize = 100_000;
/// The most columns that are split within each other.
const MAX_COLUMNS: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Constructor {
    Declared(FunctionId),
    Bool(bool),
    Empty,
    Cons,
}

enum Pattern {
    Any,
    Built(Constructor, Vec<Pattern>),
}

/// The first column is last, so that it can be popped.
type Row<'a> = Vec<&'a Pattern>;

struct Search<'a> {
    signature: &'a Signature,
    /// Constructors that equations rewrite. They may never be an argument.
    rewritten: &'a FxHashSet<FunctionId>,
    /// Whether the map takes a number, which may be an index that no empty list has.
    has_index: bool,
    rows_left: usize,
}

pub(super) fn warnings(checked: &Checked) -> Vec<Diagnostic> {
    let signature = &*checked.signature;
    let mut rows = IndexMap::<FunctionId, Vec<Vec<Pattern>>, rustc_hash::FxBuildHasher>::default();
    let mut computing = FxHashSet::default();
    for equation in &checked.equations {
        let body = &equation.item.body;
        if let Some((function, arguments)) = first_application(body, equation.item.left) {
            let row = arguments.iter().map(|&it| pattern(signature, body, it, 0));
            rows.entry(function).or_default().push(row.collect());
            if arguments.len() > 1
                || !matches!(body.data[equation.item.right].kind, DataKind::Variable(_))
            {
                computing.insert(function);
            }
        }
    }
    let rewritten = rows.keys().copied().collect();
    let mut found = Vec::new();
    for (&id, rows) in &rows {
        let function = &signature.functions[id];
        let (Some(arrow), FunctionKind::Map) = (function.sort.arrow(), &function.kind) else {
            continue;
        };
        if !computing.contains(&id) || rows.iter().any(|row| row.len() != arrow.domain.len()) {
            continue;
        }
        let mut search = Search {
            signature,
            rewritten: &rewritten,
            has_index: arrow.domain.iter().any(|it| matches!(it, Sort::Number(_))),
            rows_left: MAX_ROWS,
        };
        let rows = rows.iter().map(|row| row.iter().rev().collect()).collect();
        let sorts = arrow.domain.iter().rev().cloned().collect();
        if let Some(mut missing) = search.missing(rows, sorts, 0) {
            missing.reverse();
            let (name, arguments) = (&function.name, missing.join(", "));
            let message = format!("no equation of `{name}` applies to `{name}({arguments})`");
            found.push(Diagnostic::warning(
                Code::MissingCase,
                checked.sites[function.site],
                message,
            ));
        }
    }
    found
}

/// The `f` and the `a` of `f(a)(b)`.
fn first_application(body: &Body, left: DataId) -> Option<(FunctionId, &[DataId])> {
    let (mut head, mut arguments) = (left, &[][..]);
    loop {
        match &body.data[head].kind {
            DataKind::Function(function) => return Some((*function, arguments)),
            DataKind::Apply(inner, own) => (head, arguments) = (*inner, own),
            _ => return None,
        }
    }
}

fn pattern(signature: &Signature, body: &Body, data: DataId, depth: usize) -> Pattern {
    let inner = |&data: &DataId| pattern(signature, body, data, depth + 1);
    let constructor = |data: DataId| match body.data[data].kind {
        DataKind::Function(id) if signature.functions[id].kind == FunctionKind::Constructor => {
            Some(Constructor::Declared(id))
        }
        DataKind::Builtin(Builtin::Cons) => Some(Constructor::Cons),
        DataKind::Bool(value) => Some(Constructor::Bool(value)),
        _ => None,
    };
    let (head, arguments) = match &body.data[data].kind {
        _ if depth >= MAX_DEPTH => return Pattern::Any,
        DataKind::List(elements) if elements.len() < MAX_DEPTH => {
            let empty = Pattern::Built(Constructor::Empty, Vec::new());
            let cons = |rest, it| Pattern::Built(Constructor::Cons, vec![inner(it), rest]);
            return elements.iter().rev().fold(empty, cons);
        }
        DataKind::Apply(head, arguments) => (*head, &arguments[..]),
        _ if body.data[data].sort.arrow().is_some() => return Pattern::Any,
        _ => (data, &[][..]),
    };
    let built = |it| Pattern::Built(it, arguments.iter().map(inner).collect());
    constructor(head).map_or(Pattern::Any, built)
}

impl Search<'_> {
    /// Values of the sorts that no row matches, as text and in the order of the columns.
    fn missing(
        &mut self,
        rows: Vec<Row>,
        mut sorts: Vec<Sort>,
        depth: usize,
    ) -> Option<Vec<String>> {
        self.rows_left = self.rows_left.checked_sub(rows.len() + 1)?;
        if rows.is_empty() {
            return Some(vec!["_".to_owned(); sorts.len()]);
        }
        let is_general = |row: &Row| row.iter().all(|it| matches!(it, Pattern::Any));
        if depth >= MAX_COLUMNS || rows.iter().any(is_general) {
            return None;
        }
        let sort = sorts.pop()?;
        if rows
            .iter()
            .all(|row| matches!(row.last(), Some(Pattern::Any)))
        {
            let rest = rows.iter().map(|row| row[..sorts.len()].to_vec()).collect();
            let mut missing = self.missing(rest, sorts, depth + 1)?;
            missing.push("_".to_owned());
            return Some(missing);
        }
        self.constructors(&sort)
            .into_iter()
            .find_map(|(constructor, domain)| {
                self.rows_left = self.rows_left.checked_sub(rows.len())?;
                let rows = rows
                    .iter()
                    .filter_map(|row| specialised(row, constructor, domain.len()));
                let all = sorts.iter().chain(domain.iter().rev()).cloned().collect();
                let mut missing = self.missing(rows.collect(), all, depth + 1)?;
                let mut arguments = missing.split_off(sorts.len());
                arguments.reverse();
                missing.push(self.text(constructor, &arguments));
                Some(missing)
            })
    }

    fn constructors(&self, sort: &Sort) -> Vec<(Constructor, Vec<Sort>)> {
        match sort {
            Sort::Bool => [true, false]
                .map(|it| (Constructor::Bool(it), Vec::new()))
                .into(),
            Sort::Container(Container::List, element) => {
                let empty = (!self.has_index).then(|| (Constructor::Empty, Vec::new()));
                let cons = (Constructor::Cons, vec![Sort::clone(element), sort.clone()]);
                empty.into_iter().chain([cons]).collect()
            }
            Sort::Named(id) => {
                let all = self.signature.sorts[*id].constructors.iter();
                let with_domain = |&id: &FunctionId| {
                    let arrow = self.signature.functions[id].sort.arrow();
                    (
                        Constructor::Declared(id),
                        arrow.map_or(Vec::new(), |it| it.domain.clone()),
                    )
                };
                all.filter(|it| !self.rewritten.contains(it))
                    .map(with_domain)
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    fn text(&self, constructor: Constructor, arguments: &[String]) -> String {
        match (constructor, arguments) {
            (Constructor::Declared(id), []) => self.signature.functions[id].name.to_string(),
            (Constructor::Declared(id), _) => {
                format!(
                    "{}({})",
                    self.signature.functions[id].name,
                    arguments.join(", ")
                )
            }
            (Constructor::Bool(value), _) => value.to_string(),
            (_, [head, tail]) if head.contains("|>") => format!("({head}) |> {tail}"),
            (_, [head, tail]) => format!("{head} |> {tail}"),
            _ => "[]".to_owned(),
        }
    }
}

/// The row for a first column that has this constructor, with its arguments as new columns.
fn specialised<'a>(row: &Row<'a>, constructor: Constructor, arity: usize) -> Option<Row<'a>> {
    let (first, rest) = row.split_last()?;
    let arguments: Row = match first {
        Pattern::Any => vec![&Pattern::Any; arity],
        Pattern::Built(own, arguments) if *own == constructor => arguments.iter().rev().collect(),
        Pattern::Built(..) => return None,
    };
    Some([rest, &arguments].concat())
}
