//! Gives a constant another equation, as `N=5` asks, or its first one if it is a formal parameter.
//!
//! A process without parameters counts as a constant too. ACS has no others.

use std::sync::Arc;

use procalg_spec::{
    Behaviour, BehaviourKind, Code, Declaration, Definition, Equation, Failure, FunctionId,
    Outcome, ProcessId, Source, Span, Specification, Symbol, Term, Variables, Visibility,
};

use super::Flat;
use crate::diagnostic::nearest;

#[derive(Clone, Copy)]
enum Constant {
    Function(FunctionId),
    Process(ProcessId),
}

impl Flat {
    /// Each entry is `NAME=TEXT`, where the name may be `Module.NAME`.
    pub fn defining(mut self, entries: &[String]) -> Outcome<Self> {
        for (rank, entry) in entries.iter().enumerate() {
            let is_again = |earlier: &String| name_in(earlier) == name_in(entry);
            let done = match entries[..rank].iter().any(is_again) {
                true => Err(usage(format!("`{}` is given twice", name_in(entry)))),
                false => self.define_everywhere(entry),
            };
            done.map_err(|it| it.in_context(format!("in the definition `{entry}`")))?;
        }
        Ok(self)
    }

    /// As [`Self::defining`], for one of several specifications: it takes the entries that it has.
    pub fn defining_own(self, entries: &[String]) -> Outcome<Self> {
        let own = entries.iter().filter(|it| self.has_constant_of(it));
        let own = Vec::from_iter(own.cloned());
        self.defining(&own)
    }

    /// Whether it has a constant with the name of an entry.
    pub fn has_constant_of(&self, entry: &str) -> bool {
        let mut neighbours = self.neighbours.iter().flat_map(|(_, flat)| flat);
        !constants_named(&self.spec, name_in(entry)).is_empty()
            || neighbours.any(|it| it.has_constant_of(entry))
    }

    fn define_everywhere(&mut self, entry: &str) -> Outcome<()> {
        let text = entry.split_once('=').map_or("", |it| it.1.trim());
        let name = name_in(entry);
        if name.is_empty() || text.is_empty() {
            return Err(usage("write a name and its value, as in `N=5`"));
        }
        if !self.has_constant_of(entry) {
            return Err(no_constant(&self.spec, name));
        }
        let defined = |flat: &Self| flat.clone().define(name, text);
        let neighbours = self.neighbours.iter();
        let neighbours =
            neighbours.map(|(name, flat)| (name.clone(), flat.clone().and_then(|it| defined(&it))));
        *self = defined(self)?.with_neighbours(neighbours.collect());
        Ok(())
    }

    /// Without a constant of that name, nothing changes.
    fn define(self, name: &str, text: &str) -> Outcome<Self> {
        match constants_named(&self.spec, name)[..] {
            [] => Ok(self),
            [Constant::Function(function)] => self.define_function(function, text),
            [Constant::Process(process)] => self.define_process(process, text),
            ref several => self.define_overload(several, name, text),
        }
    }

    /// The value picks among functions of different sorts.
    fn define_overload(&self, all: &[Constant], name: &str, text: &str) -> Outcome<Self> {
        let mut fitting = all.iter().filter_map(|constant| match *constant {
            Constant::Function(it) => self.clone().define_function(it, text).ok(),
            Constant::Process(it) => self.clone().define_process(it, text).ok(),
        });
        let first = fitting.next();
        let mut names = Vec::from_iter(all.iter().map(|it| it.qualified(&self.spec)));
        names.dedup();
        let message = match (first, fitting.next()) {
            (Some(only), None) => return Ok(only),
            (None, _) => format!("`{text}` is a value for none of the constants `{name}`"),
            _ if names.len() > 1 => {
                format!("`{name}` is ambiguous; write `{}`", names.join("` or `"))
            }
            _ => format!("`{text}` is a value for several constants `{name}`"),
        };
        Err(Failure::new(Code::AmbiguousName, message))
    }

    fn define_function(self, id: FunctionId, text: &str) -> Outcome<Self> {
        let (function, symbol) = (self.spec.functions[id].clone(), Symbol::Function(id));
        let (name, sort) = (&function.declaration.name, function.result);
        let is_own = |equation: &Equation| *equation.left.root().symbol() == symbol;
        let rank = self.spec.equations.iter().position(is_own);
        if rank.is_none() && self.spec.sorts[sort].constructors.contains(&id) {
            let message = format!("`{name}` is a constructor, so it has no equation to replace");
            return Err(usage(message));
        }
        let mut flat = self.admitting(|flat| flat.term(text, Some(sort)));
        let right = flat.term(text, Some(sort))?;
        if right.root().postfix().iter().any(|it| it.symbol == symbol) {
            return Err(in_terms_of_itself(name));
        }
        let spec = Arc::make_mut(&mut flat.spec);
        let equation = Equation {
            tag: None,
            module: rank.map_or(function.declaration.module, |it| spec.equations[it].module),
            variables: Variables::new(),
            left: Term::leaf(symbol.clone()),
            right,
            conditions: Vec::new(),
            span: Span {
                source: spec.sources.push(Source::typed(text)),
                start: 0,
                end: text.len() as u32,
            },
        };
        spec.equations.retain(|it| !is_own(it));
        let rank = rank.unwrap_or(spec.equations.len());
        spec.equations.raw.insert(rank, equation);
        bind(&mut spec.functions[id].declaration);
        Ok(flat)
    }

    fn define_process(mut self, id: ProcessId, text: &str) -> Outcome<Self> {
        let known = self.spec.processes.len();
        let called = self.own_process(text)?;
        let spec = Arc::make_mut(&mut self.spec);
        let span = spec.processes[id].declaration.span;
        if called == id {
            return Err(in_terms_of_itself(&spec.processes[id].declaration.name));
        }
        spec.processes[id].definitions = match called.index() >= known {
            true => spec.processes[called].definitions.clone(),
            false => vec![Definition {
                variables: Variables::new(),
                patterns: Vec::new(),
                body: Behaviour {
                    kind: BehaviourKind::Call(called, Vec::new()),
                    span,
                },
                span,
            }],
        };
        bind(&mut spec.processes[id].declaration);
        Ok(self)
    }
}

impl Constant {
    fn declaration(self, spec: &Specification) -> &Declaration {
        match self {
            Self::Function(it) => &spec.functions[it].declaration,
            Self::Process(it) => &spec.processes[it].declaration,
        }
    }

    fn qualified(self, spec: &Specification) -> String {
        let Declaration { name, module, .. } = self.declaration(spec);
        let module = spec.modules.get(*module);
        module.map_or(name.to_string(), |it| format!("{}.{name}", it.name))
    }
}

/// XP writes brackets behind a constant.
fn name_in(entry: &str) -> &str {
    let name = entry.split_once('=').map_or(entry, |it| it.0).trim();
    name.trim_end_matches("()").trim_end_matches("[]")
}

fn constants(spec: &Specification) -> impl Iterator<Item = Constant> {
    let functions = spec.functions.iter_enumerated();
    let functions = functions.filter(|(_, it)| it.parameters.is_empty() && it.primitive.is_none());
    let processes = spec.processes.iter_enumerated();
    let processes = processes.filter(|(_, it)| it.parameters.is_empty());
    (functions.map(|it| Constant::Function(it.0)))
        .chain(processes.map(|it| Constant::Process(it.0)))
        .filter(|it| it.declaration(spec).visibility != Visibility::Generated)
}

fn constants_named(spec: &Specification, name: &str) -> Vec<Constant> {
    let is_named = |it: &Constant| it.declaration(spec).name == name || it.qualified(spec) == name;
    constants(spec).filter(is_named).collect()
}

fn bind(declaration: &mut Declaration) {
    if declaration.visibility == Visibility::Formal {
        declaration.visibility = Visibility::Exported;
    }
}

fn no_constant(spec: &Specification, name: &str) -> Failure {
    let functions = spec.functions.iter().map(|it| &it.declaration);
    let mut all = functions.chain(spec.processes.iter().map(|it| &it.declaration));
    if all.any(|it| it.name == name && it.visibility != Visibility::Generated) {
        return usage(format!("`{name}` has parameters, so it is no constant"));
    }
    let names = constants(spec).map(|it| it.declaration(spec).name.as_str());
    let advice = nearest(name, names).map(|meant| format!("; did you mean `{meant}`?"));
    let advice = advice.unwrap_or_default();
    let message = format!("there is no constant or process `{name}`{advice}");
    Failure::new(Code::UnresolvedName, message)
}

fn in_terms_of_itself(name: &str) -> Failure {
    usage(format!("`{name}` cannot be defined by itself"))
}

fn usage(message: impl Into<String>) -> Failure {
    Failure::new(Code::Usage, message)
}
