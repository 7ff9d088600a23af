//! The tuples that define: sets, communications, equations and processes.

use procalg_spec::{
    Code, Communication, Condition, Definition, Domain, Equation, SetExpression, SetId, Symbol,
    Term,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Read;
use super::expressions::Reader;
use super::signature::{Meaning, Tables, table};
use super::tokens::{Entries, Entry, error, span};
use crate::check::simplest_communication;

impl Tables {
    pub(super) fn define(&mut self, entries: &Entries) -> Read<()> {
        for (key, entry) in table(entries, 5) {
            let mut reader = Reader::new(self, entry);
            let kind = self.set_kind(&mut reader.cursor)?;
            let expression = reader.set_expression(kind)?;
            let variables = reader.finish()?;
            if let Meaning::Set(set) = self.meanings[&key] {
                (
                    self.spec.sets[set].expression,
                    self.spec.sets[set].variables,
                ) = (expression, variables);
            }
        }
        self.refuse_set_cycles(entries)?;
        for (_, entry) in table(entries, 6) {
            self.spec.communications.push(self.communication(entry)?);
        }
        for (_, entry) in table(entries, 8) {
            self.spec.equations.extend(self.equation(entry)?);
        }
        table(entries, 9).try_for_each(|(_, entry)| self.define_process(entry))?;
        if self
            .spec
            .sorts
            .iter()
            .all(|sort| sort.constructors.is_empty())
        {
            self.spec.infer_constructors();
        }
        Ok(())
    }

    fn refuse_set_cycles(&self, entries: &Entries) -> Read<()> {
        let mut users: FxHashMap<SetId, Vec<SetId>> = FxHashMap::default();
        let mut waiting = index_vec::IndexVec::<SetId, usize>::new();
        for (id, set) in self.spec.sets.iter_enumerated() {
            let parts = sets_in(&set.expression);
            waiting.push(parts.len());
            parts
                .into_iter()
                .for_each(|part| users.entry(part).or_default().push(id));
        }
        let mut ready: Vec<_> = waiting.indices().filter(|&set| waiting[set] == 0).collect();
        while let Some(set) = ready.pop() {
            for user in users.remove(&set).unwrap_or_default() {
                waiting[user] -= 1;
                ready.extend((waiting[user] == 0).then_some(user));
            }
        }
        match table(entries, 5)
            .zip(&waiting)
            .find(|(_, parts)| **parts > 0)
        {
            Some(((_, entry), _)) => error(
                Code::RecursiveSet,
                entry.range,
                "this set rests on a set that is defined in terms of itself",
            ),
            None => Ok(()),
        }
    }

    fn communication(&self, entry: &Entry) -> Read<Communication> {
        let mut reader = Reader::new(self, entry);
        let partners = [reader.action()?, reader.action()?];
        reader.close();
        let (result, binders, span) = (reader.action()?, reader.binders(), span(entry.range));
        let variables = reader.finish()?;
        Ok(simplest_communication(
            variables, binders, partners, result, span,
        ))
    }

    /// `None` for an equation of the built-in `if`, which is there for other tools.
    fn equation(&self, entry: &Entry) -> Read<Option<Equation>> {
        let mut reader = Reader::new(self, entry);
        let (left, right) = reader.equality()?;
        let mut conditions = Vec::new();
        if reader.cursor.eat("<=") {
            let count = reader.cursor.number("the number of conditions")?;
            let is_enclosed = reader.cursor.eat("(");
            for _ in 0..count {
                let (left, right) = reader.equality()?;
                conditions.push(Condition { left, right });
                reader.cursor.eat(",");
            }
            if is_enclosed {
                reader.cursor.expect(")")?;
            }
        }
        let range = reader.cursor.since(entry.range);
        let variables = reader.finish()?;
        match left.root().symbol() {
            Symbol::Function(_) => {}
            Symbol::Variable(_) => {
                return error(
                    Code::VariableLhs,
                    range,
                    "the left-hand side of this equation is a variable",
                );
            }
            _ => return Ok(None),
        }
        let tag = entry.name().map(|tag| tag.trim_matches(['[', ']']).into());
        let equation = Equation {
            tag,
            module: self.origin(entry),
            variables,
            left,
            right,
            conditions,
            span: span(range),
        };
        match unbound_variable(&equation) {
            Some(name) => error(
                Code::UnboundVariable,
                range,
                format!("nothing in this equation gives `{name}` a value"),
            ),
            None => Ok(Some(equation)),
        }
    }

    fn define_process(&mut self, entry: &Entry) -> Read<()> {
        let mut reader = Reader::new(self, entry);
        let start = reader.cursor.range();
        let (process, patterns) = reader.call()?;
        let span = span(reader.cursor.since(start));
        reader.cursor.expect("=")?;
        reader.close();
        let body = reader.behaviour()?;
        let variables = reader.finish()?;
        self.spec.processes[process].definitions.push(Definition {
            variables,
            patterns,
            body,
            span,
        });
        Ok(())
    }
}

fn sets_in(expression: &SetExpression) -> Vec<SetId> {
    let set = |domain: Domain| {
        if let Domain::Set(set) = domain {
            Some(set)
        } else {
            None
        }
    };
    match expression {
        SetExpression::Domain(domain) => Vec::from_iter(set(*domain)),
        SetExpression::Enumeration { binders, .. } => {
            binders.iter().filter_map(|it| set(it.domain)).collect()
        }
        SetExpression::Union(operands)
        | SetExpression::Intersection(operands)
        | SetExpression::Difference(operands) => operands.iter().flat_map(sets_in).collect(),
        _ => Vec::new(),
    }
}

fn unbound_variable(equation: &Equation) -> Option<&str> {
    let mut bound: FxHashSet<_> = equation.left.root().variables().collect();
    let first_unbound =
        |term: &Term, bound: &FxHashSet<_>| term.root().variables().find(|it| !bound.contains(it));
    for Condition { left, right } in &equation.conditions {
        if let (Some(variable), Some(_)) =
            (first_unbound(left, &bound), first_unbound(right, &bound))
        {
            return Some(&equation.variables[variable].name);
        }
        bound.extend(left.root().variables().chain(right.root().variables()));
    }
    first_unbound(&equation.right, &bound)
        .map(|variable| equation.variables[variable].name.as_str())
}
