//! Finds the equations and process definitions that are never applied, because a part of the
//! left-hand side is always rewritten before they are tried.

use std::cell::{Cell, LazyCell};
use std::sync::Arc;

use procalg_spec::{Code, VariableId};
use procalg_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::left_sides::{LeftSide, Pattern, where_declared};
use crate::check::MAX_FINDINGS;
use crate::database::Db;
use crate::object::{Module, Object, ObjectId, Site, split_operator};
use crate::{Diagnostic, SymbolKind};

/// The comparisons of patterns in one module.
const FUEL: usize = 1_000_000;

/// The most splits into cases below each other.
const DEEPEST: usize = 100;

static ANY: Pattern = Pattern::Variable(VariableId::from_raw_unchecked(0));

/// `objects` gives all that the module declares or imports, hidden ones too.
pub(crate) fn defined_patterns<'a>(
    db: &'a Db,
    module: Module,
    sides: &[(&'a LeftSide, TextRange)],
    objects: &dyn Fn() -> Vec<&'a Arc<Object>>,
) -> Vec<Diagnostic> {
    let mut own: FxHashMap<Site, Vec<&LeftSide>> = FxHashMap::default();
    for (side, _) in sides {
        own.entry(side.function).or_default().push(side);
    }
    let functions = LazyCell::new(|| Functions::among(objects()));
    let rules = Rules {
        db,
        module,
        own,
        functions: &|| &functions,
        fuel: Cell::new(FUEL),
    };
    let warning = |&(side, range): &(&LeftSide, TextRange)| {
        let function = rules.obstacle(side)?;
        let name = split_operator(&functions.by_site.get(&function)?.name).1;
        let advice = match functions.by_site[&function].parameters.is_empty() {
            true => "write its value instead",
            false => "match on constructors instead",
        };
        let kind = if side.is_head {
            "definition"
        } else {
            "equation"
        };
        let message = format!(
            "this {kind} is never applied, because arguments are rewritten first, and then hold \
             no `{name}`; {advice}"
        );
        Some(Diagnostic::warning(Code::DefinedPattern, range, message))
    };
    sides
        .iter()
        .filter_map(warning)
        .take(MAX_FINDINGS)
        .collect()
}

#[derive(Default)]
struct Functions<'a> {
    by_site: FxHashMap<Site, &'a Object>,
    by_result: FxHashMap<ObjectId, Vec<&'a Object>>,
}

struct Rules<'a, 'b> {
    db: &'a Db,
    module: Module,
    own: FxHashMap<Site, Vec<&'a LeftSide>>,
    functions: &'b dyn Fn() -> &'b Functions<'a>,
    fuel: Cell<usize>,
}

/// Patterns side by side, the last first.
type Row<'a> = Vec<&'a Pattern>;

impl<'a> Functions<'a> {
    fn among(objects: Vec<&'a Arc<Object>>) -> Self {
        let mut functions = Self::default();
        for object in objects
            .into_iter()
            .filter(|it| it.kind == SymbolKind::Function && it.native.is_none())
        {
            if let (Some(site), Some(result)) = (object.declaration, &object.result) {
                functions.by_site.insert(site, object);
                functions
                    .by_result
                    .entry(result.id)
                    .or_default()
                    .push(object);
            }
        }
        functions
    }
}

impl<'a> Rules<'a, '_> {
    fn of(&self, function: Site) -> impl Iterator<Item = &'a LeftSide> {
        let imported = match function.module == self.module {
            true => &[],
            false => where_declared(self.db, function),
        };
        let own = self.own.get(&function).into_iter().flatten().copied();
        imported.iter().chain(own).take_while(|_| self.spend())
    }

    fn spend(&self) -> bool {
        self.fuel.replace(self.fuel.get().saturating_sub(1)) > 0
    }

    /// The function in a left-hand side that keeps it from matching.
    ///
    /// A function that is defined case by case does stay in a term with variables. An equation about
    /// it may be a law such as `not(not(b)) = b`, so it counts only if the others leave a gap.
    fn obstacle(&self, side: &LeftSide) -> Option<Site> {
        let is_matched = |function, arguments: &[Pattern]| {
            let mut certain = self.of(function).filter(|it| it.is_certain);
            certain.any(|it| is_instance(arguments, &it.arguments, &mut Vec::new()))
        };
        find(&side.arguments, &is_matched).or_else(|| {
            let function = find(&side.arguments, &|it, of| self.is_covered(it, of))?;
            let is_law = self.has_other_equations_for(side) || self.fuel.get() == 0;
            (!is_law).then_some(function)
        })
    }

    /// Whether some equation is applied to every closed instance.
    fn is_covered(&self, function: Site, arguments: &[Pattern]) -> bool {
        let sides = self.of(function);
        let rows = sides.filter(|it| it.is_certain && is_linear(&it.arguments));
        let rows: Vec<Row> = rows.map(|it| row(&it.arguments)).collect();
        self.cover(&rows, row(arguments), 0)
    }

    fn has_other_equations_for(&self, side: &LeftSide) -> bool {
        let is_covered = |function, arguments: &[Pattern]| self.is_covered(function, arguments);
        let usable = |it: &&LeftSide| find(&it.arguments, &is_covered).is_none();
        let rows = self.of(side.function).filter(usable);
        let rows: Vec<Row> = rows.map(|it| row(&it.arguments)).collect();
        let general = side.arguments.iter().map(|it| self.generalised(it));
        self.cover(&rows, row(&Vec::from_iter(general)), 0)
    }

    /// With a variable for each part that is always rewritten.
    fn generalised(&self, pattern: &Pattern) -> Pattern {
        match pattern {
            Pattern::Application(function, arguments) if !self.is_covered(*function, arguments) => {
                let arguments = arguments.iter().map(|it| self.generalised(it));
                Pattern::Application(*function, arguments.collect())
            }
            _ => ANY.clone(),
        }
    }

    /// Whether each closed instance of `wanted` matches a row.
    fn cover(&self, rows: &[Row], mut wanted: Row, depth: usize) -> bool {
        if rows.is_empty() || depth > DEEPEST {
            return false;
        }
        let Some(next) = wanted.pop() else {
            return true;
        };
        let case = |function: Option<Site>, arguments: Row| {
            let rows = rows.iter().take_while(|_| self.spend());
            let rows = rows.filter_map(|it| narrowed(it, function, arguments.len()));
            let rows: Vec<Row> = rows.collect();
            self.cover(&rows, [wanted.as_slice(), &arguments].concat(), depth + 1)
        };
        if let Pattern::Application(function, arguments) = next {
            return case(Some(*function), row(arguments));
        }
        let each = |(function, arity)| case(Some(function), vec![&ANY; arity]);
        case(None, Vec::new())
            || self
                .constructors(rows)
                .is_some_and(|it| it.into_iter().all(each))
    }

    /// Those of the sort of the rows' next patterns, with their arities: the functions that head no
    /// equation, and those that the rows match on.
    fn constructors(&self, rows: &[Row]) -> Option<FxHashSet<(Site, usize)>> {
        let heads = rows.iter().filter_map(|row| match row.last()? {
            Pattern::Application(function, arguments) => Some((*function, arguments.len())),
            Pattern::Variable(_) => None,
        });
        let mut found: FxHashSet<_> = heads.collect();
        let functions = (self.functions)();
        let sort = functions.by_site.get(&found.iter().next()?.0)?;
        let sort = sort.result.as_ref().filter(|it| !it.is_numbers())?;
        let all = functions.by_result.get(&sort.id)?.iter();
        let all = all.filter_map(|it| Some((it.declaration?, it.parameters.len())));
        let free = all.take_while(|_| self.spend());
        let free: Vec<_> = free.filter(|it| self.of(it.0).next().is_none()).collect();
        let is_inhabited = !free.is_empty() && self.fuel.get() > 0;
        found.extend(free);
        is_inhabited.then_some(found)
    }
}

fn row(patterns: &[Pattern]) -> Row<'_> {
    patterns.iter().rev().collect()
}

/// What is left to match if the next term has this head, or one that no row names.
fn narrowed<'a>(patterns: &Row<'a>, head: Option<Site>, arity: usize) -> Option<Row<'a>> {
    let (next, rest) = patterns.split_last()?;
    let arguments = match next {
        Pattern::Variable(_) => vec![&ANY; arity],
        Pattern::Application(function, arguments) if Some(*function) == head => row(arguments),
        Pattern::Application(..) => return None,
    };
    Some([rest, &arguments].concat())
}

/// The head of the first application in the patterns that passes a test.
fn find(patterns: &[Pattern], test: &dyn Fn(Site, &[Pattern]) -> bool) -> Option<Site> {
    patterns.iter().find_map(|pattern| match pattern {
        Pattern::Application(function, arguments) if test(*function, arguments) => Some(*function),
        Pattern::Application(_, arguments) => find(arguments, test),
        Pattern::Variable(_) => None,
    })
}

fn is_instance<'a>(
    terms: &'a [Pattern],
    patterns: &[Pattern],
    values: &mut Vec<(VariableId, &'a Pattern)>,
) -> bool {
    terms.iter().zip(patterns).all(|pair| match pair {
        (term, Pattern::Variable(variable)) => {
            values.push((*variable, term));
            values.iter().all(|it| it.0 != *variable || it.1 == term)
        }
        (Pattern::Application(head, terms), Pattern::Application(function, patterns)) => {
            head == function && is_instance(terms, patterns, values)
        }
        (Pattern::Variable(_), Pattern::Application(..)) => false,
    })
}

fn is_linear(patterns: &[Pattern]) -> bool {
    let (mut pending, mut seen) = (row(patterns), FxHashSet::default());
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pattern::Variable(variable) if !seen.insert(*variable) => return false,
            Pattern::Variable(_) => {}
            Pattern::Application(_, arguments) => pending.extend(arguments),
        }
    }
    true
}
