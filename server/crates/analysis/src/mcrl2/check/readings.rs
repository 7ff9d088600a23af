//! Puts the reading that was chosen for an expression into the body, and notes it for the editor.

use procalg_spec::Code;

use super::Checker;
use crate::mcrl2::infer::{Meaning, NodeKind, TypedId};
use crate::mcrl2::notes::Target;
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{Data, DataId, DataKind, VariableId};

enum Task {
    /// With the sort that its place asks for.
    Enter(TypedId, Sort),
    Leave(TypedId),
}

impl Checker<'_> {
    pub(super) fn keep(&mut self, root: TypedId, expected: &Sort) -> DataId {
        let mut tasks = vec![Task::Enter(root, expected.clone())];
        // Each with whether it is closed.
        let mut done: Vec<(DataId, bool)> = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(id, expected) => {
                    tasks.push(Task::Leave(id));
                    let typed = &self.inference.typed[id];
                    for (position, &operand) in typed.operands.iter().enumerate().rev() {
                        tasks.push(Task::Enter(operand, self.expected_of(id, position)));
                    }
                    if let Some(term) = self.terms[typed.node] {
                        self.notes.terms[term].expected = expected;
                    }
                }
                Task::Leave(id) => {
                    let count = self.inference.typed[id].operands.len();
                    let operands = done.split_off(done.len() - count);
                    done.push(self.add(id, &operands));
                }
            }
        }
        self.body.data.last_idx()
    }

    fn expected_of(&self, id: TypedId, position: usize) -> Sort {
        let typed = &self.inference.typed[id];
        let expected = match (typed.meaning, &self.inference.nodes[typed.node].kind) {
            (Meaning::Upcast, _) => Some(&typed.sort),
            (Meaning::Error, _) => None,
            (_, NodeKind::Apply) => {
                let arrow = self.inference.sort(typed.operands[0]).arrow();
                arrow.and_then(|it| it.domain.get(position.checked_sub(1)?))
            }
            (_, NodeKind::Bag) if position % 2 == 1 => Some(&Sort::NAT),
            (_, NodeKind::List | NodeKind::Set | NodeKind::Bag) => typed.sort.element(),
            (_, NodeKind::Forall(_) | NodeKind::Exists(_)) => Some(&Sort::Bool),
            _ => None,
        };
        expected.cloned().unwrap_or(Sort::Unknown)
    }

    fn add(&mut self, id: TypedId, operands: &[(DataId, bool)]) -> (DataId, bool) {
        let typed = &self.inference.typed[id];
        let (node, sort) = (&self.inference.nodes[typed.node], typed.sort.clone());
        let ids: Vec<_> = operands.iter().map(|it| it.0).collect();
        let kind = match typed.meaning {
            Meaning::AsWritten => as_written(&node.kind, ids),
            Meaning::Function(function) => DataKind::Function(function),
            Meaning::Builtin(builtin) => DataKind::Builtin(builtin),
            Meaning::Upcast => DataKind::Upcast(ids[0]),
            Meaning::Undecided | Meaning::Error => DataKind::Error,
        };
        let is_open = matches!(
            kind,
            DataKind::Variable(_) | DataKind::Global(_) | DataKind::Error
        );
        let is_closed = !is_open && operands.iter().all(|it| it.1);
        if let Some(term) = self.terms[typed.node].filter(|_| typed.meaning != Meaning::Upcast) {
            let term = &mut self.notes.terms[term];
            (term.sort, term.is_closed) = (sort.clone(), is_closed);
        }
        if let (DataKind::Function(function), NodeKind::Name(_, Some(mention))) =
            (&kind, &node.kind)
        {
            let site = self.signature.functions[*function].site;
            self.notes.mentions[*mention].target = Target::declared([site]);
        }
        let data = Data {
            kind,
            sort,
            range: node.range,
        };
        if typed.meaning == Meaning::Undecided {
            self.undecided.push(typed.node);
        }
        if let DataKind::Variable(variable) = data.kind
            && self.scope.opened.contains(&variable)
        {
            self.learn_sort(variable, &data);
        }
        (self.body.data.push(data), is_closed)
    }

    /// A variable that was not declared has the sort of its first place.
    fn learn_sort(&mut self, variable: VariableId, data: &Data) {
        let variable = &mut self.body.variables[variable];
        if let Some(sort) = variable.sort.unified(&data.sort) {
            let mut locals = self.notes.locals.iter_mut();
            if let Some(local) =
                locals.rfind(|it| it.range == variable.range && it.name == variable.name)
            {
                local.sort = sort.clone();
            }
            variable.sort = sort;
            return;
        }
        let [own, needed] = [&variable.sort, &data.sort].map(|it| self.signature.sort_text(it));
        let message = format!(
            "`{}` has sort `{own}`, but `{needed}` is needed here",
            variable.name
        );
        self.notes.error(Code::TypeMismatch, data.range, message);
    }
}

fn as_written(kind: &NodeKind, mut operands: Vec<DataId>) -> DataKind {
    match kind.clone() {
        NodeKind::Variable(id, _) => DataKind::Variable(id),
        NodeKind::Global(id) => DataKind::Global(id),
        NodeKind::Bool(value) => DataKind::Bool(value),
        NodeKind::Number(digits) => DataKind::Number(digits),
        NodeKind::Apply => DataKind::Apply(operands.remove(0), operands),
        NodeKind::List => DataKind::List(operands),
        NodeKind::Set => DataKind::Set(operands),
        NodeKind::Bag => DataKind::Bag(operands.chunks(2).map(|it| (it[0], it[1])).collect()),
        NodeKind::Comprehension(variable, _) => DataKind::Comprehension(variable, operands[0]),
        NodeKind::Lambda(variables, _) => DataKind::Lambda(variables, operands[0]),
        NodeKind::Forall(variables) => DataKind::Forall(variables, operands[0]),
        NodeKind::Exists(variables) => DataKind::Exists(variables, operands[0]),
        NodeKind::Where(variables) => {
            let body = operands[variables.len()];
            DataKind::Where(body, variables.into_iter().zip(operands).collect())
        }
        NodeKind::Name(..) | NodeKind::Error => DataKind::Error,
    }
}
