//! Chooses among the overloads of a name by the sorts of the arguments, or says why none fits.

use std::sync::Arc;

use procalg_spec::{Code, listed};

use super::names::{Mention, Objects};
use super::nodes::Read;
use super::{Checker, Finding};
use crate::object::{DomainKey, Object, ObjectId};
use crate::wording::{self, quoted};
use crate::{Diagnostic, SymbolKind};

impl Checker<'_> {
    /// The overloads that take these arguments.
    pub(super) fn fitting(
        &mut self,
        mention: &Mention,
        kinds: &[SymbolKind],
        arguments: &[Read],
    ) -> Objects {
        let takes = |this: &Self, object: &Object| this.takes(object, arguments);
        let domain: Option<DomainKey> = arguments.iter().map(|&it| self.only_sort(it)).collect();
        let fitting = self.meanings(mention, kinds, domain, takes);
        // A faulty declaration takes any sort, so it is not among the candidates for one.
        match fitting.is_empty() && domain.is_some() {
            true => self.meanings(mention, kinds, None, takes),
            false => fitting,
        }
    }

    fn only_sort(&self, term: Read) -> Option<ObjectId> {
        let mut sorts = self.sorts(term);
        let sort = sorts.next().filter(|sort| !sort.is_unknown())?;
        sorts.next().is_none().then_some(sort.id)
    }

    /// Reports why no overload takes these arguments, and returns those that come nearest.
    pub(super) fn nearest(
        &mut self,
        mention: &Mention,
        kinds: &[SymbolKind],
        arguments: &[Read],
    ) -> Objects {
        let overloads = self.overloads(mention, kinds);
        let mut nearest = overloads.clone();
        nearest.retain(|object| object.parameters.len() == arguments.len());
        // A faulty argument may be two that have run together.
        if nearest.is_empty() && self.is_doubtful(arguments) || !self.is_listening() {
            self.faults += 1;
        } else if !overloads.is_empty() {
            let finding = self.misfit(mention, &overloads, &nearest, arguments);
            self.mistyped(finding);
        }
        if nearest.is_empty() {
            overloads
        } else {
            nearest
        }
    }

    fn takes(&self, object: &Object, arguments: &[Read]) -> bool {
        let mut pairs = arguments.iter().zip(&object.parameters);
        object.is_broken
            || object.parameters.len() == arguments.len()
                && pairs.all(|(&argument, sort)| self.admits(argument, sort))
    }

    fn misfit(
        &self,
        Mention { name, range, .. }: &Mention,
        overloads: &[Arc<Object>],
        of_arity: &[Arc<Object>],
        arguments: &[Read],
    ) -> Finding {
        let error =
            |range, message| Finding::from(Diagnostic::error(Code::TypeMismatch, range, message));
        let given = arguments.len();
        let fits_none = |&(position, &argument): &(usize, &Read)| {
            !of_arity
                .iter()
                .any(|it| self.admits(argument, &it.parameters[position]))
        };
        let finding = match arguments.iter().enumerate().find(fits_none) {
            _ if of_arity.is_empty() => {
                let counts = overloads
                    .iter()
                    .map(|it| wording::arguments(it.parameters.len()));
                error(
                    *range,
                    format!(
                        "`{name}` takes {}, but has {given} here",
                        listed(counts, "or")
                    ),
                )
            }
            Some((position, &argument)) => {
                let sorts = of_arity
                    .iter()
                    .map(|it| quoted(&it.parameters[position].name));
                let which = match given {
                    1 => "the argument".to_owned(),
                    _ => format!("argument {}", position + 1),
                };
                let (sorts, found) = (listed(sorts, "or"), self.typing(argument));
                let message = format!("{which} of `{name}` must have sort {sorts}, but {found}");
                error(self.range_of(argument), message)
            }
            None => {
                let sort = |&term| self.sorts(term).next().map_or("?", |sort| &sort.name);
                let found = arguments.iter().map(sort).collect::<Vec<_>>().join(" # ");
                let declared = listed(of_arity.iter().map(|it| quoted(it.signature())), "and");
                error(
                    *range,
                    format!("no `{name}` takes `{found}`; there are {declared}"),
                )
            }
        };
        match (of_arity, overloads) {
            ([only], _) | (_, [only]) => finding.with_declaration(only),
            _ => finding,
        }
    }
}
