//! Writes a specification that came from ACS in plain ACS: without declared operators, `where`,
//! `$X :` and operations in heads, and with an agent for each process that is passed.

use procalg_spec::{BehaviourKind, Definition, Specification, Symbol, Visibility};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use crate::traverse::{symbols, terms_below};

const WIDTH: usize = 100;

/// Gives out names that are not taken.
struct Names {
    taken: FxHashSet<SmolStr>,
    count: usize,
}

pub fn acs_text(spec: &Specification) -> String {
    let mut spec = spec.clone();
    let mut names = Names::besides(spec.processes.iter().map(|it| &it.declaration.name));
    for process in &mut spec.processes {
        if process.declaration.visibility == Visibility::Generated {
            process.declaration.name = names.fresh("Part");
        } else if !process.declaration.name.starts_with(char::is_uppercase) {
            process.declaration.name =
                names.fresh(&format!("Operator_{}", process.declaration.name));
        }
        process.definitions.iter_mut().for_each(name_variables);
    }
    let mut out = String::new();
    for process in &spec.processes {
        let name = &process.declaration.name;
        if process.definitions.is_empty() {
            let patterns = vec!["_"; process.parameters.len()].join(",");
            out += &format!("{name}({patterns}) := STOP.\n");
        }
        for definition in &process.definitions {
            out += &statement(&spec, name, definition);
        }
    }
    out
}

/// With one summand a line if the whole is long.
fn statement(spec: &Specification, name: &str, definition: &Definition) -> String {
    let Definition {
        variables,
        patterns,
        body,
        ..
    } = definition;
    let head = spec.application_text(name, patterns, variables);
    let whole = spec.behaviour_text(body, variables);
    let line = format!("{head} := {whole}.\n");
    let summands = match &body.kind {
        _ if line.len() <= WIDTH => return line,
        BehaviourKind::Choice(summands) => summands.as_slice(),
        _ => std::slice::from_ref(body),
    };
    let texts = Vec::from_iter(summands.iter().map(|it| spec.behaviour_text(it, variables)));
    format!("{head} :=\n  {}.\n", texts.join("\n  + "))
}

/// Tells namesakes apart, and names each `_` that is used again.
fn name_variables(definition: &mut Definition) {
    let mut uses = FxHashMap::default();
    let terms = definition
        .patterns
        .iter()
        .chain(terms_below(&definition.body));
    for symbol in terms.flat_map(symbols) {
        if let Symbol::Variable(variable) = symbol {
            *uses.entry(*variable).or_insert(0) += 1;
        }
    }
    let mut names = Names::besides(definition.variables.iter().map(|it| &it.name));
    let mut seen = FxHashSet::default();
    for (id, variable) in definition.variables.iter_mut_enumerated() {
        variable.name = match variable.name.as_str() {
            "_" if uses.get(&id) > Some(&1) => names.fresh("x"),
            "_" => continue,
            _ if seen.insert(variable.name.clone()) => continue,
            name => names.fresh(name),
        };
    }
}

impl Names {
    fn besides<'a>(taken: impl Iterator<Item = &'a SmolStr>) -> Self {
        Self {
            taken: taken.cloned().collect(),
            count: 0,
        }
    }

    fn fresh(&mut self, stem: &str) -> SmolStr {
        loop {
            self.count += 1;
            let name = format_smolstr!("{stem}{}", self.count);
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}
