//! The sections of the two modules.

use indexmap::{IndexMap, IndexSet};
use procalg_spec::{
    Behaviour, BehaviourKind, Communication, Declaration, Equation, Function, SetExpression,
    SetKind, Specification, Term, Variables, Visibility,
};

use super::numbers::Imported;
use crate::layout::{self, filled, line, section};
use crate::names::PSF;
use crate::traverse::{descendants, own_terms};

pub(super) fn text(spec: &Specification, imported: &Imported) -> String {
    let name = spec
        .modules
        .last()
        .map_or("Flat".to_owned(), |module| PSF.escape(&module.name));
    let data_name = format!("{name}-Data");
    let initial = spec.initial.map(|it| {
        format!(
            "-- The initial process is {}.\n",
            spec.processes[it].declaration.name
        )
    });
    let mut out = format!(
        "{}data module {data_name}\nbegin\n",
        initial.unwrap_or_default()
    );
    interface(&mut out, "Data-Parameters", |out, is_formal| {
        data_signature(out, spec, imported, is_formal)
    });
    section(&mut out, 2, "imports", imported.text.clone());
    let sides = spec
        .equations
        .iter()
        .map(|it| (crate::used::equation_terms(it).collect(), &it.variables));
    section(&mut out, 2, "variables", variables(spec, sides));
    let equations = spec.equations.iter().zip(1..);
    section(
        &mut out,
        2,
        "equations",
        equations.map(|(it, number)| equation(spec, it, number)),
    );

    // Processes that use no data would get a warning for importing it. If the user may still want
    // to rewrite some, a last module gathers the two.
    let is_gathered = !uses_data(spec) && !spec.equations.is_empty();
    let suffix = if is_gathered { "-Processes" } else { "" };
    let process_name = format!("{name}{suffix}");
    out += &format!("end {data_name}\n\nprocess module {process_name}\nbegin\n");
    interface(&mut out, "Process-Parameters", |out, is_formal| {
        process_signature(out, spec, is_formal)
    });
    section(
        &mut out,
        2,
        "imports",
        uses_data(spec).then(|| data_name.clone()),
    );
    section(
        &mut out,
        2,
        "communications",
        spec.communications
            .iter()
            .filter_map(|it| communication(spec, it)),
    );
    let definitions = || {
        spec.processes
            .iter()
            .flat_map(|it| it.definitions.iter().map(move |each| (it, each)))
    };
    let heads = definitions().map(|(_, it)| (it.patterns.iter().collect(), &it.variables));
    section(&mut out, 2, "variables", variables(spec, heads));
    let definitions = definitions().map(|(process, it)| {
        let head = spec.application_text(&process.declaration.name, &it.patterns, &it.variables);
        layout::definition(spec, &head, &it.body, &it.variables)
    });
    section(&mut out, 2, "definitions", definitions);
    out += &format!("end {process_name}\n");
    if is_gathered {
        out += &format!("\nprocess module {name}\nbegin\n");
        section(
            &mut out,
            2,
            "imports",
            [format!("{data_name}, {process_name}")],
        );
        out += &format!("end {name}\n");
    }
    out
}

/// Whether the processes use data, or there is nothing but data.
fn uses_data(spec: &Specification) -> bool {
    let has_data = |part: &Behaviour| {
        matches!(
            part.kind,
            BehaviourKind::Sum(..) | BehaviourKind::MergeOver(..)
        ) || !own_terms(&part.kind).is_empty()
    };
    let definitions = spec.processes.iter().flat_map(|it| &it.definitions);
    let mut parts = definitions.flat_map(|it| descendants(&it.body));
    spec.processes.is_empty() && !spec.sorts.is_empty()
        || spec.processes.iter().any(|it| !it.parameters.is_empty())
        || spec
            .actions
            .iter()
            .flat_map(|it| &it.parameters)
            .any(|it| !it.is_empty())
        || spec.sets.iter().any(|it| it.kind != SetKind::Actions)
        || parts.any(has_data)
}

/// `signature` writes either the formal parameters or all else.
fn interface(out: &mut String, block: &str, signature: impl Fn(&mut String, bool)) {
    let [mut formals, mut exports] = [String::new(), String::new()];
    signature(&mut formals, true);
    signature(&mut exports, false);
    if !formals.is_empty() {
        line(out, 2, &format!("parameters\n  {block}\n  begin"));
        line(out, 6, &formals);
        line(out, 4, &format!("end {block}"));
    }
    if !exports.is_empty() {
        line(out, 2, "exports\nbegin");
        line(out, 4, &exports);
        line(out, 2, "end");
    }
}

fn is_formal(declaration: &Declaration) -> bool {
    declaration.visibility == Visibility::Formal
}

fn data_signature(out: &mut String, spec: &Specification, imported: &Imported, formal: bool) {
    let is_listed = |it: &Declaration| is_formal(it) == formal && !imported.holds(it.module);
    let sorts = spec
        .sorts
        .iter()
        .map(|sort| &sort.declaration)
        .filter(|it| is_listed(it));
    let sorts = filled(sorts.map(|declaration| declaration.name.to_string()), ", ");
    section(out, 0, "sorts", (!sorts.is_empty()).then_some(sorts));
    let functions = spec
        .functions
        .iter()
        .filter(|it| is_listed(&it.declaration));
    let declaration =
        |it: &Function| layout::function(spec, &it.declared_name(), &it.parameters, it.result);
    section(out, 0, "functions", functions.map(declaration));
}

fn process_signature(out: &mut String, spec: &Specification, formal: bool) {
    let typed = |(it, sorts): (&Declaration, &[_])| {
        (is_formal(it) == formal).then(|| layout::typed(spec, &it.name, sorts))
    };
    let atoms = spec.actions.iter().map(|it| {
        (
            &it.declaration,
            it.parameters.as_deref().unwrap_or_default(),
        )
    });
    section(out, 0, "atoms", atoms.filter_map(typed));
    let processes = spec
        .processes
        .iter()
        .map(|it| (&it.declaration, &it.parameters[..]));
    section(out, 0, "processes", processes.filter_map(typed));

    let mut groups: IndexMap<SetKind, Vec<String>> = IndexMap::new();
    let named = spec
        .sets
        .iter()
        .filter(|set| set.declaration.visibility != Visibility::Generated);
    for set in named.filter(|set| is_formal(&set.declaration) == formal) {
        groups
            .entry(set.kind)
            .or_default()
            .push(match &set.expression {
                SetExpression::Unbound => set.declaration.name.to_string(),
                expression => format!(
                    "{} = {}",
                    set.declaration.name,
                    spec.set_expression_text(expression, &set.variables)
                ),
            });
    }
    let groups = groups.into_iter().map(|(kind, sets)| {
        let kind = match kind {
            SetKind::Data(sort) => &spec.sorts[sort].declaration.name,
            SetKind::Actions => "atoms",
        };
        format!("of {kind}\n  {}", sets.join("\n  "))
    });
    section(out, 0, "sets", groups);
}

/// The declarations of the variables in the terms.
fn variables<'a>(
    spec: &Specification,
    scopes: impl Iterator<Item = (Vec<&'a Term>, &'a Variables)>,
) -> IndexSet<String> {
    let variables = scopes.flat_map(|(terms, table)| {
        terms
            .into_iter()
            .flat_map(|it| it.root().variables())
            .map(|id| &table[id])
    });
    variables
        .map(|variable| layout::function(spec, &variable.name, &[], variable.sort))
        .collect()
}

fn equation(spec: &Specification, equation: &Equation, number: usize) -> String {
    let equality = |left, right| {
        let [left, right] = [left, right].map(|side| spec.term_text(side, &equation.variables));
        format!("{left} = {right}")
    };
    let tag = equation
        .tag
        .as_ref()
        .map_or(number.to_string(), |tag| PSF.escape(tag));
    let conditions: Vec<_> = equation
        .conditions
        .iter()
        .map(|it| equality(&it.left, &it.right))
        .collect();
    let when = if conditions.is_empty() {
        ""
    } else {
        "\n    when "
    };
    format!(
        "[{tag}] {}{when}{}",
        equality(&equation.left, &equation.right),
        conditions.join(", ")
    )
}

fn communication(spec: &Specification, communication: &Communication) -> Option<String> {
    let Communication::Pattern {
        variables,
        binders,
        partners,
        result,
        ..
    } = communication
    else {
        return None;
    };
    let [first, second, result] =
        [&partners[0], &partners[1], result].map(|it| spec.action_text(it, variables));
    let binders: Vec<_> = binders
        .iter()
        .map(|binder| spec.binder_text(binder, variables))
        .collect();
    let keyword = if binders.is_empty() { "" } else { " for " };
    Some(format!(
        "{first} | {second} = {result}{keyword}{}",
        binders.join(", ")
    ))
}
