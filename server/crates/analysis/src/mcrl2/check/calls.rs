//! Checks actions and calls of processes. An overload is chosen only if no other fits.

use procalg_spec::Code;
use procalg_syntax::TextRange;
use procalg_syntax::ast::mcrl2 as ast;
use smol_str::SmolStr;

use super::Checker;
use crate::mcrl2::infer::{NodeId, Purpose, arity};
use crate::mcrl2::notes::alternatives;
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{ActionId, BehaviourKind, DataId, Process, ProcessId, Site};

/// The actions or the processes of one name, with their parameters.
type Overloads<'a, Id> = Vec<(Id, &'a [Sort], Site)>;

impl Checker<'_> {
    pub(super) fn action_or_call(&mut self, written: &ast::Application) -> BehaviourKind {
        let Some(name) = written.name() else {
            return BehaviourKind::Error;
        };
        let (text, signature) = (name.text(), self.signature);
        let processes = signature.processes_named(&text);
        let kind = if written.is_assignment() {
            self.call_with_assignments(&name, written)
        } else if !signature.actions_named(&text).is_empty() {
            self.action(written)
                .map(|it| BehaviourKind::Action(it.0, it.1))
        } else if !processes.is_empty() {
            let mut overloads: Overloads<ProcessId> = Vec::new();
            for (id, it) in processes.iter().map(|&id| (id, &signature.processes[id])) {
                overloads.retain(|earlier| earlier.1 != it.parameters);
                overloads.push((id, &it.parameters, it.site));
            }
            let call = self.overloaded(&name, written, overloads);
            call.map(|it| BehaviourKind::Call(it.0, it.1))
        } else {
            let known = (signature.names.actions.keys()).chain(signature.names.processes.keys());
            self.unresolved(&name, "action or process", known);
            self.pass_over(written.arguments())
        };
        kind.unwrap_or(BehaviourKind::Error)
    }

    pub fn action(&mut self, written: &ast::Application) -> Option<(ActionId, Vec<DataId>)> {
        let (name, signature) = (written.name()?, self.signature);
        let actions = signature.actions_named(&name.text()).iter();
        let actions = actions.map(|&id| (id, &signature.actions[id]));
        let overloads: Vec<_> = actions
            .map(|(id, it)| (id, &it.parameters[..], it.site))
            .collect();
        if overloads.is_empty() {
            self.unresolved(&name, "action", signature.names.actions.keys());
            return self.pass_over(written.arguments());
        }
        self.overloaded(&name, written, overloads)
    }

    pub(super) fn unresolved<'k>(
        &mut self,
        name: &ast::NameRef,
        wanted: &str,
        known: impl Iterator<Item = &'k SmolStr>,
    ) {
        let (text, known) = (name.text(), known.map(SmolStr::as_str));
        let kind = self.signature.kind_of(&text);
        self.notes
            .unresolved((&text, name.range()), wanted, kind, known);
    }

    fn overloaded<Id: Copy>(
        &mut self,
        name: &ast::NameRef,
        written: &ast::Application,
        overloads: Overloads<Id>,
    ) -> Option<(Id, Vec<DataId>)> {
        let (text, nodes) = (name.text(), self.expressions(written.arguments()));
        let is_readable = !self.signature.names.unreadable.contains(&text);
        let chosen = is_readable.then(|| self.choose(name, &nodes, &overloads));
        let Some((id, parameters, site)) = chosen.flatten() else {
            self.notes
                .uses(name.range(), overloads.iter().map(|it| it.2));
            // While the arguments are being typed, those that are there can be told their sorts.
            let only = overloads.first().filter(|_| overloads.len() == 1);
            for (position, &node) in nodes.iter().enumerate() {
                let typed = self.inference.as_far_as_possible(node);
                let sort = only.and_then(|it| it.1.get(position));
                self.keep(typed, sort.unwrap_or(&Sort::Unknown));
            }
            return None;
        };
        self.notes.uses(name.range(), [site]);
        let argument = |(position, (&node, sort))| {
            self.data(node, sort, || {
                Purpose::argument(&text, position, nodes.len())
            })
        };
        let arguments = nodes.iter().zip(parameters).enumerate().map(argument);
        Some((id, arguments.collect()))
    }

    /// The overload that fits. If none does, the one that comes nearest, whose check tells why not.
    fn choose<'s, Id: Copy>(
        &mut self,
        name: &ast::NameRef,
        nodes: &[NodeId],
        overloads: &Overloads<'s, Id>,
    ) -> Option<(Id, &'s [Sort], Site)> {
        let (text, signature) = (name.text(), self.signature);
        let mut left = overloads.clone();
        left.retain(|it| it.1.len() == nodes.len());
        if left.is_empty() {
            let mut taken: Vec<_> = overloads.iter().map(|it| it.1.len()).collect();
            taken.sort_unstable();
            taken.dedup();
            let message = arity(&text, &taken, nodes.len());
            self.notes.error(Code::TypeMismatch, name.range(), message);
        }
        if left.len() < 2 {
            return left.pop();
        }
        let misfits: Vec<_> = left.iter().map(|it| self.misfits(nodes, it.1)).collect();
        let fewest = *misfits.iter().min()?;
        let nearest = left.iter().zip(&misfits).filter(|it| *it.1 == fewest);
        let nearest: Vec<_> = nearest.map(|it| *it.0).collect();
        if let [only] = nearest[..] {
            return Some(only);
        }
        let mut own = Vec::new();
        for &node in nodes {
            let typed = self.inference.on_its_own(node);
            own.push(Some(self.inference.sort(typed).clone()).filter(|it| *it != Sort::Error)?);
        }
        let headings = alternatives(nearest.iter().map(|it| signature.heading_text(&text, it.1)));
        if fewest == 0 {
            let message = format!(
                "`{text}` is ambiguous: it can be {headings}, as the arguments fit each of them"
            );
            self.notes.error(Code::AmbiguousName, name.range(), message);
        } else {
            let own = signature.product_text(&own);
            let message = format!("no `{text}` takes `{own}`; it can be {headings}");
            self.notes.error(Code::TypeMismatch, name.range(), message);
        }
        None
    }

    fn misfits(&mut self, nodes: &[NodeId], parameters: &[Sort]) -> usize {
        let pairs = nodes.iter().zip(parameters);
        pairs
            .filter(|(node, sort)| self.inference.of_sort(**node, sort).is_err())
            .count()
    }

    /// `P()` or `P(x = e)`.
    fn call_with_assignments(
        &mut self,
        name: &ast::NameRef,
        written: &ast::Application,
    ) -> Option<BehaviourKind> {
        let assignments = written.assignments();
        let assignments = assignments.filter_map(|it| Some((it.parameter()?, it.value())));
        let assignments: Vec<_> = assignments.collect();
        let Some(id) = self.assigned_process(name, &assignments) else {
            return self.pass_over(assignments.into_iter().filter_map(|it| it.1));
        };
        let process = &self.signature.processes[id];
        self.notes.uses(name.range(), [process.site]);
        let (mut arguments, mut is_sound) = (vec![None; process.parameters.len()], true);
        for (parameter, value) in assignments {
            let text = parameter.text();
            let Some(position) = process.parameter_names.iter().position(|it| *it == text) else {
                let wanted = format!("parameter of `{}` called", process.name);
                let known = process.parameter_names.iter().map(SmolStr::as_str);
                self.notes
                    .unresolved((&text, parameter.range()), &wanted, None, known);
                is_sound = self.pass_over::<()>(value.into_iter()).is_some();
                continue;
            };
            self.notes
                .uses(parameter.range(), [process.parameter_sites[position]]);
            let (node, sort) = (self.expression(value), &process.parameters[position]);
            let value = self.data(node, sort, || format!("the value of `{text}`"));
            if arguments[position].replace(value).is_some() {
                let message = format!("`{text}` is assigned twice");
                (self.notes).error(Code::DuplicateDeclaration, parameter.range(), message);
                is_sound = false;
            }
        }
        let arguments = is_sound.then(|| self.completed(process, arguments, name.range()))??;
        Some(BehaviourKind::Call(id, arguments))
    }

    /// The one process that has all these parameters, or else the only one of its name.
    fn assigned_process(
        &mut self,
        name: &ast::NameRef,
        assignments: &[(ast::NameRef, Option<ast::Expression>)],
    ) -> Option<ProcessId> {
        let (text, range, signature) = (name.text(), name.range(), self.signature);
        let all = signature.processes_named(&text);
        let has_all = |id: &ProcessId| {
            let names = &signature.processes[*id].parameter_names;
            assignments.iter().all(|it| names.contains(&it.0.text()))
        };
        let fitting: Vec<_> = all.iter().copied().filter(has_all).collect();
        match (all, &fitting[..]) {
            _ if signature.names.unreadable.contains(&text) => {}
            (&[only], _) | (_, &[only]) => return Some(only),
            ([], _) if assignments.is_empty() && !signature.actions_named(&text).is_empty() => {
                let message = format!("`{text}` is an action, and only a process takes `()`");
                self.notes.error(Code::TypeMismatch, range, message);
            }
            ([], _) => {
                self.unresolved(name, "process", signature.names.processes.keys());
                return None;
            }
            (_, []) => {
                let message = format!("no process `{text}` has all of these parameters");
                self.notes.error(Code::UnresolvedName, range, message);
            }
            _ => {
                let message = format!(
                    "`{text}` is ambiguous: the assignments fit several processes of that name; give all arguments in order"
                );
                self.notes.error(Code::AmbiguousName, range, message);
            }
        }
        let actions = signature
            .actions_named(&text)
            .iter()
            .map(|&it| signature.actions[it].site);
        self.notes.uses(
            range,
            all.iter()
                .map(|&it| signature.processes[it].site)
                .chain(actions),
        );
        None
    }

    /// A parameter without an assignment gets the variable of its name. In a process, that must also
    /// be one of its own parameters.
    fn completed(
        &mut self,
        process: &Process,
        mut arguments: Vec<Option<DataId>>,
        range: TextRange,
    ) -> Option<Vec<DataId>> {
        let mut lacking = Vec::new();
        let parameters = process.parameter_names.iter().zip(&process.parameters);
        for ((name, sort), argument) in parameters.zip(&mut arguments).filter(|it| it.1.is_none()) {
            let is_own = self.scope.parameters.as_ref().is_none_or(|own| {
                let mut own = own.iter().map(|&it| &self.body.variables[it]);
                own.any(|it| it.name == *name && (it.sort == *sort || it.sort == Sort::Error))
            });
            match self.variable(name, range).filter(|_| is_own) {
                Some((kind, _)) => {
                    let node = self.head(kind, range);
                    match self.inference.of_sort(node, sort) {
                        Ok(typed) => *argument = Some(self.keep(typed, sort)),
                        Err(_) => lacking.push((name, sort)),
                    }
                }
                None => lacking.push((name, sort)),
            }
        }
        if let Some((name, sort)) = lacking.first() {
            let message = format!(
                "this call of `{}` must assign `{name}`, as there is no parameter `{name}: {}` here to keep",
                process.name,
                self.signature.sort_text(sort)
            );
            self.notes.error(Code::UnboundVariable, range, message);
        }
        arguments.into_iter().collect()
    }

    /// Checks what can be checked of the arguments of something that has an error.
    fn pass_over<T>(&mut self, written: impl Iterator<Item = ast::Expression>) -> Option<T> {
        for node in self.expressions(written) {
            self.data(node, &Sort::Error, String::new);
        }
        None
    }
}
