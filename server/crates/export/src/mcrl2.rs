//! Writes a linear process in mCRL2.
//!
//! Every communication is settled by then and there is no merge, so no two actions can happen
//! together and none can fuse with a silent step.

mod numbers;
mod overlaps;
mod own_sorts;
mod rules;
mod spelling;
mod switches;
mod terms;
mod values;

use indexmap::IndexSet;
use procalg_spec::{
    FunctionId, Outcome, SortId, Specification, Symbol, Term, VariableId, Variables,
};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::builtins::named_truths;
use crate::declare::{self, VALUE_SORT};
use crate::layout::{filled, line, section};
use crate::linear::{Linear, Machine, Summand};
use crate::names::VariableNames;
use crate::refusal::refuse;
use crate::symbolic::{Rule, Symbolic, Test};
use crate::used::Used;
use own_sorts::OwnSorts;
use spelling::MCRL2;
pub use switches::make_conditionals;

type Names = FxHashMap<VariableId, SmolStr>;

struct Writer {
    symbolic: Symbolic,
    used: Used,
    own: OwnSorts,
    points: Vec<FunctionId>,
    recognisers: FxHashMap<Symbol, FunctionId>,
    /// The constant named `true` of each sort that has one.
    truths: FxHashMap<SortId, Term>,
}

pub fn mcrl2_text(linear: Linear) -> Outcome<String> {
    let Linear {
        mut symbolic,
        machine,
        points,
        ..
    } = linear;
    let Machine {
        parameters,
        summands,
        finished,
    } = machine;
    let finished = symbolic.decide(finished);
    let all = || summands.iter();
    let tests = || {
        all()
            .flat_map(|it| &it.case.tests)
            .chain(finished.iter().flatten())
    };
    let variables = parameters
        .iter()
        .map(|it| &it.0)
        .chain(all().flat_map(|it| &it.case.sums));
    let sorts: Vec<_> = variables
        .map(|&variable| symbolic.variables[variable].sort)
        .collect();
    let used = Used::closure(
        &symbolic.spec,
        all()
            .filter_map(|it| Some(it.action.as_ref()?.action))
            .collect(),
        sorts,
        parameters
            .iter()
            .map(|it| &it.1)
            .chain(all().flat_map(Summand::terms))
            .chain(tests().flat_map(Test::terms)),
    );
    used.require_bound(&symbolic.spec)?;
    let own = OwnSorts::find(&symbolic.spec, &used);
    let rules: Vec<_> = rules::unordered(&mut symbolic, &used)?
        .into_iter()
        .map(|rule| own.without_empty_patterns(&mut symbolic, rule))
        .collect();

    let truth = |&sort| {
        Some((
            sort,
            named_truths(&symbolic.spec, sort)
                .into_iter()
                .find(|it| it.1)?
                .0,
        ))
    };
    let truths: FxHashMap<_, _> = used.sorts.iter().filter_map(truth).collect();
    let mut writer = Writer {
        symbolic,
        used,
        own,
        points,
        recognisers: FxHashMap::default(),
        truths,
    };
    writer.require_known_primitives()?;
    for test in tests().chain(rules.iter().flat_map(|it| &it.tests)) {
        writer.declare_recognisers(test)?;
    }
    let Writer { symbolic, used, .. } = &mut writer;
    used.functions.extend(symbolic.projections.keys());
    symbolic.spec.processes.clear();
    symbolic.spec.sets.clear();
    OwnSorts::name_empty_lists(&mut symbolic.spec);
    MCRL2.rename(&mut symbolic.spec, used, |_| false);
    writer.own.restore_names(&mut writer.symbolic.spec);

    let mut out = String::new();
    let mut names = VariableNames::new(&MCRL2, &writer.symbolic.spec, &writer.used);
    writer.signature(&mut out, finished.is_some());
    writer.empty_lists(&mut out);
    writer.divisions(&mut out);
    writer.equations(&mut out, &rules, &mut names);
    writer.process(
        &mut out,
        &parameters,
        &summands,
        finished.as_deref(),
        &mut names,
    );
    Ok(out)
}

impl Writer {
    fn spec(&self) -> &Specification {
        &self.symbolic.spec
    }

    fn declare_recognisers(&mut self, test: &Test) -> Outcome<()> {
        match test {
            Test::NotAll(tests) => {
                return tests.iter().try_for_each(|it| self.declare_recognisers(it));
            }
            Test::Is(head @ Symbol::Function(function), _)
                if !self.recognisers.contains_key(head) =>
            {
                let declared = self.spec().functions[*function].clone();
                let (name, sort) = (&declared.declaration.name, declared.result);
                if !self.symbolic.is_constructor(*function) {
                    return refuse(
                        format!("a pattern over `{name}`, which is no constructor"),
                        declared.declaration.span,
                    );
                }
                let recogniser = declare::function(
                    &mut self.symbolic.spec,
                    &format!("is {name}"),
                    &[sort],
                    sort,
                );
                self.recognisers.insert(head.clone(), recogniser);
                self.used.functions.insert(recogniser);
            }
            _ => {}
        }
        Ok(())
    }

    fn is_point_sort(&self, sort: SortId) -> bool {
        self.points
            .first()
            .is_some_and(|&point| self.spec().functions[point].result == sort)
    }

    fn has_values(&self, sort: SortId) -> bool {
        self.spec().semantics.failed_evaluation_disables && sort == VALUE_SORT
    }

    fn sort(&self, sort: SortId) -> &str {
        match sort {
            _ if self.is_point_sort(sort) => "Pos",
            _ if self.has_values(sort) => values::SORT,
            _ if self.spec().sorts[sort].numbers().is_some() => numbers::SORT,
            _ => &self.spec().sorts[sort].declaration.name,
        }
    }

    fn product(&self, sorts: &[SortId]) -> String {
        sorts
            .iter()
            .map(|&sort| self.sort(sort))
            .collect::<Vec<_>>()
            .join(" # ")
    }

    fn name(&self, function: FunctionId) -> &str {
        &self.spec().functions[function].declaration.name
    }

    fn signature(&self, out: &mut String, may_end: bool) {
        let (spec, used) = (self.spec(), &self.used);
        let has_values = spec.semantics.failed_evaluation_disables;
        let sorts: IndexSet<_> = used
            .sorts
            .iter()
            .copied()
            .chain(has_values.then_some(VALUE_SORT))
            .collect();
        let sorts = sorts
            .into_iter()
            .filter(|&sort| !self.is_point_sort(sort) && !self.own.is_bool(sort))
            .filter(|&sort| spec.sorts[sort].numbers().is_none());
        section(out, 0, "sort", sorts.map(|sort| self.sort_definition(sort)));
        if has_values {
            out.push_str(&values::operations(spec));
        }
        let is_map = |id: &&FunctionId| {
            !self.symbolic.is_constructor(**id)
                && !self.is_built_in(**id)
                && !self.symbolic.projections.contains_key(id)
                && !self
                    .recognisers
                    .values()
                    .any(|recogniser| recogniser == *id)
        };
        let maps = used.functions.iter().filter(is_map).map(|&id| {
            let (function, name) = (&spec.functions[id], self.name(id));
            match &function.parameters[..] {
                [] => format!("{name}: {};", self.sort(function.result)),
                sorts => format!(
                    "{name}: {} -> {};",
                    self.product(sorts),
                    self.sort(function.result)
                ),
            }
        });
        section(out, 0, "map", maps);
        let actions = used
            .actions
            .iter()
            .map(|&id| &spec.actions[id])
            .map(
                |action| match action.parameters.as_deref().unwrap_or_default() {
                    [] => format!("{};", action.declaration.name),
                    sorts => format!("{}: {};", action.declaration.name, self.product(sorts)),
                },
            );
        section(
            out,
            0,
            "act",
            actions.chain(may_end.then(|| "Terminate;".to_owned())),
        );
    }

    fn sort_definition(&self, sort: SortId) -> String {
        if let Some(list) = self.list_definition(sort) {
            return list;
        }
        let declared = self.spec().sorts[sort]
            .constructors
            .iter()
            .map(|&id| self.constructor(id));
        let built_in = self
            .has_values(sort)
            .then(|| values::CONSTRUCTORS.map(str::to_owned));
        let constructors = filled(built_in.into_iter().flatten().chain(declared), " | ");
        match constructors.is_empty() {
            true => format!("{};", self.sort(sort)),
            false => format!(
                "{} = struct {};",
                self.sort(sort),
                constructors.replace('\n', "\n  ")
            ),
        }
    }

    fn constructor(&self, id: FunctionId) -> String {
        let head = Symbol::Function(id);
        let parameters =
            self.spec().functions[id]
                .parameters
                .iter()
                .enumerate()
                .map(
                    |(rank, &sort)| match self.symbolic.projection(&head, rank) {
                        Some(projection) => {
                            format!("{}: {}", self.name(projection), self.sort(sort))
                        }
                        None => self.sort(sort).to_owned(),
                    },
                );
        let recogniser = self
            .recognisers
            .get(&head)
            .map(|&it| format!("?{}", self.name(it)));
        application(self.name(id), parameters.collect()) + &recogniser.unwrap_or_default()
    }

    fn scope(
        &self,
        variables: impl Iterator<Item = VariableId>,
        names: &mut VariableNames,
    ) -> Names {
        let ids: IndexSet<_> = variables.collect();
        let mut table: Variables = ids
            .iter()
            .map(|&id| self.symbolic.variables[id].clone())
            .collect();
        names.rename(&mut table);
        ids.into_iter()
            .zip(table.into_iter().map(|variable| variable.name))
            .collect()
    }

    fn typed(&self, variable: VariableId, names: &Names) -> String {
        format!(
            "{}: {}",
            names[&variable],
            self.sort(self.symbolic.variables[variable].sort)
        )
    }

    fn equations(&self, out: &mut String, rules: &[Rule], variable_names: &mut VariableNames) {
        let (mut declared, mut lines) = (IndexSet::new(), Vec::new());
        for Rule { tests, left, right } in rules {
            let names = self.scope(left.root().variables(), variable_names);
            declared.extend(
                left.root()
                    .variables()
                    .map(|variable| self.typed(variable, &names) + ";"),
            );
            let condition = if tests.is_empty() {
                String::new()
            } else {
                format!("({}) -> ", self.all(tests, &names))
            };
            lines.push(format!(
                "{condition}{} = {};",
                self.term(left, &names),
                self.term(right, &names)
            ));
        }
        section(out, 0, "var", declared);
        section(out, 0, "eqn", lines);
    }

    fn process(
        &self,
        out: &mut String,
        parameters: &[(VariableId, Term)],
        summands: &[Summand],
        finished: Option<&[Test]>,
        variable_names: &mut VariableNames,
    ) {
        let variables = || parameters.iter().map(|it| it.0);
        let names = self.scope(variables(), variable_names);
        let typed =
            filled(variables().map(|it| self.typed(it, &names)), ", ").replace('\n', "\n    ");
        let head = application(
            spelling::PROCESS,
            Vec::from_iter((!typed.is_empty()).then_some(typed)),
        );
        line(out, 0, &format!("proc\n  {head} ="));
        for summand in summands {
            let names = self.scope(
                variables().chain(summand.case.sums.iter().copied()),
                variable_names,
            );
            line(
                out,
                4,
                &(self.summand(summand, !parameters.is_empty(), &names) + " +"),
            );
        }
        // The lineariser of mCRL2 would add this step itself, but can run for ever on a process that ends.
        let ending = finished.map(|tests| format!("({}) -> Terminate . ", self.all(tests, &names)));
        line(out, 4, &(ending.unwrap_or_default() + "delta;"));
        let values = parameters.iter().map(|(_, first)| self.term(first, &names));
        section(
            out,
            0,
            "init",
            [application(spelling::PROCESS, values.collect()) + ";"],
        );
    }

    fn summand(&self, summand: &Summand, has_parameters: bool, names: &Names) -> String {
        let mut text = String::new();
        if !summand.case.sums.is_empty() {
            let sums: Vec<_> = summand
                .case
                .sums
                .iter()
                .map(|&it| self.typed(it, names))
                .collect();
            text += &format!("sum {} . ", sums.join(", "));
        }
        if !summand.case.tests.is_empty() {
            text += &format!("({}) -> ", self.all(&summand.case.tests, names));
        }
        text += &summand.action.as_ref().map_or("tau".to_owned(), |action| {
            let arguments = action.arguments.iter().map(|term| self.term(term, names));
            application(
                &self.spec().actions[action.action].declaration.name,
                arguments.collect(),
            )
        });
        let changes = summand
            .next
            .iter()
            .map(|(it, value)| format!("{} = {}", names[it], self.term(value, names)));
        match has_parameters {
            true => format!(
                "{text} . {}({})",
                spelling::PROCESS,
                changes.collect::<Vec<_>>().join(", ")
            ),
            false => format!("{text} . {}", spelling::PROCESS),
        }
    }
}

fn application(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() {
        name.to_owned()
    } else {
        format!("{name}({})", arguments.join(", "))
    }
}
