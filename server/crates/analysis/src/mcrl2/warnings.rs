//! What looks wrong in a file that has no errors.

mod alphabets;
mod cases;
mod guardedness;
mod sums;
mod unused;

use super::queries;
use super::tree::{Behaviour, BehaviourKind, Checked, Definition, Placed};
use crate::database::Db;
use crate::{Diagnostic, File};

pub(super) fn warnings(db: &Db, file: File) -> Vec<Diagnostic> {
    let checked = queries::checked(db, file);
    let (mut found, stopped) = alphabets::warnings(&checked);
    found.extend(sums::warnings(&checked, stopped));
    found.extend(cases::warnings(&checked));
    found.extend(guardedness::warnings(&checked));
    found.extend(unused::warnings(db, file));
    found
}

impl Checked {
    /// The processes, and then `init`.
    fn all_definitions(&self) -> impl Iterator<Item = &Placed<Definition>> {
        self.definitions.iter().chain(&self.initial)
    }

    fn all_behaviours(&self) -> impl Iterator<Item = &Behaviour> {
        self.all_definitions()
            .flat_map(|it| &it.item.body.behaviours)
    }

    /// `init`, and the processes that it leads to.
    fn running(&self) -> Vec<&Placed<Definition>> {
        fn callees(
            definition: &Placed<Definition>,
        ) -> impl Iterator<Item = super::tree::ProcessId> {
            definition
                .item
                .body
                .behaviours
                .iter()
                .filter_map(|it| match it.kind {
                    BehaviourKind::Call(process, _) => Some(process),
                    _ => None,
                })
        }
        let starts = self.initial.iter().flat_map(callees);
        let reached = crate::reachable(starts, |it| callees(&self.definitions[it]));
        let reached = reached.into_iter().map(|it| &self.definitions[it]);
        self.initial.iter().chain(reached).collect()
    }
}
