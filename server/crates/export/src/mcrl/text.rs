//! The sections of a μCRL file.

use indexmap::IndexSet;
use procalg_spec::{FunctionId, Specification};

use super::{INITIAL, LINEAR};
use crate::declare::head;
use crate::layout::{self, filled, section};
use crate::names::{self, VariableNames};
use crate::used::Used;

pub(super) fn text(spec: &Specification, used: &Used) -> String {
    let mut out = String::new();
    let sorts = used
        .sorts
        .iter()
        .map(|&sort| spec.sorts[sort].declaration.name.to_string());
    section(&mut out, 0, "sort", [filled(sorts, " ")]);
    let is_constructor = |id: &&FunctionId| {
        spec.sorts[spec.functions[**id].result]
            .constructors
            .contains(id)
    };
    let (constructors, maps): (Vec<_>, Vec<_>) = used.functions.iter().partition(is_constructor);
    section(&mut out, 0, "func", declarations(spec, &constructors));
    section(&mut out, 0, "map", declarations(spec, &maps));
    equations(&mut out, spec, used);
    let actions = used.actions.iter().map(|&id| &spec.actions[id]);
    let actions = actions.map(|it| {
        layout::typed(
            spec,
            &it.declaration.name,
            it.parameters.as_deref().unwrap_or_default(),
        )
    });
    section(&mut out, 0, "act", actions);

    let (process, linear) = (
        &spec.processes[LINEAR],
        &spec.processes[LINEAR].definitions[0],
    );
    let parameters = linear.variables.iter().take(process.parameters.len());
    let parameters = filled(
        parameters.map(|it| format!("{}:{}", it.name, layout::product(spec, &[it.sort]))),
        ", ",
    );
    let head = match parameters.is_empty() {
        true => process.declaration.name.to_string(),
        false => format!(
            "{}({})",
            process.declaration.name,
            parameters.replace('\n', "\n    ")
        ),
    };
    section(
        &mut out,
        0,
        "proc",
        [layout::definition(
            spec,
            &head,
            &linear.body,
            &linear.variables,
        )],
    );
    let initial = &spec.processes[INITIAL].definitions[0];
    section(
        &mut out,
        0,
        "init",
        [spec.behaviour_text(&initial.body, &initial.variables)],
    );
    out
}

/// Neighbours of one type share a line.
fn declarations(spec: &Specification, functions: &[FunctionId]) -> Vec<String> {
    let signature = |id: FunctionId| (&spec.functions[id].parameters, spec.functions[id].result);
    let groups = functions.chunk_by(|&first, &second| signature(first) == signature(second));
    let lines = groups.map(|group| {
        let names = filled(
            group
                .iter()
                .map(|&id| spec.functions[id].declaration.name.to_string()),
            ", ",
        );
        let (parameters, result) = signature(group[0]);
        layout::function(spec, &names, parameters, result)
    });
    lines.collect()
}

fn equations(out: &mut String, spec: &Specification, used: &Used) {
    let mut names = VariableNames::new(&names::MCRL, spec, used);
    let mut equations: Vec<_> = spec.equations.iter().collect();
    equations.sort_by_key(|equation| head(&equation.left));
    let (mut declared, mut lines) = (IndexSet::new(), Vec::new());
    for equation in equations {
        let mut variables = equation.variables.clone();
        names.rename(&mut variables);
        let occurring = equation.left.root().variables().map(|id| &variables[id]);
        declared.extend(occurring.map(|it| layout::typed(spec, &it.name, &[it.sort])));
        let [left, right] =
            [&equation.left, &equation.right].map(|side| spec.term_text(side, &variables));
        lines.push(format!("{left} = {right}"));
    }
    section(out, 0, "var", declared);
    section(out, 0, "rew", lines);
}
