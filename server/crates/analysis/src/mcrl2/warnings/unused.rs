//! Finds actions, maps and variables that nothing names.

use index_vec::{IndexVec, index_vec};
use procalg_spec::Code;
use procalg_syntax::TextRange;
use rustc_hash::FxHashSet;

use crate::database::Db;
use crate::mcrl2::notes::Target;
use crate::mcrl2::queries::{Item, all_notes, checked_entries, declared, entries};
use crate::mcrl2::tree::{FunctionKind, Site};
use crate::{Diagnostic, File, Role};

pub(super) fn warnings(db: &Db, file: File) -> Vec<Diagnostic> {
    let declared = declared(db, file);
    let signature = &declared.signature;
    let mut is_used: IndexVec<Site, bool> = index_vec![false; declared.sites.len()];
    for mention in all_notes(db, file).flat_map(|it| &it.1.mentions) {
        if let (Target::Declared(sites), false) =
            (&mention.target, mention.role == Role::Declaration)
        {
            sites.iter().for_each(|&site| is_used[site] = true);
        }
    }
    let maps = signature
        .functions
        .iter()
        .filter(|it| it.kind == FunctionKind::Map);
    let objects = (maps.map(|it| ("map", &it.name, it.site)))
        .chain(
            signature
                .actions
                .iter()
                .map(|it| ("action", &it.name, it.site)),
        )
        .chain(
            signature
                .globals
                .iter()
                .map(|it| ("variable", &it.name, it.site)),
        );
    let objects = objects.filter(|it| !is_used[it.2]);
    let objects = objects.map(|(noun, name, site)| unused(noun, name, declared.sites[site]));
    objects.chain(shared_variables(db, file)).collect()
}

fn shared_variables(db: &Db, file: File) -> Vec<Diagnostic> {
    let mut used = FxHashSet::default();
    for ((_, entry), (_, checked)) in entries(db, file).iter().zip(checked_entries(db, file)) {
        for mention in &checked.notes.mentions {
            if let (Target::Shared(position), Some(section)) = (&mention.target, entry.variables) {
                used.insert((section, *position));
            }
        }
    }
    let mut found = Vec::new();
    for ((range, checked), section) in checked_entries(db, file).zip(0..) {
        if let Item::Variables = checked.item {
            let variables = checked.notes.locals.iter().enumerate();
            let variables = variables.filter(|it| !used.contains(&(section, it.0)));
            found.extend(
                variables.map(|(_, it)| unused("variable", &it.name, it.range + range.start())),
            );
        }
    }
    found
}

fn unused(noun: &str, name: &str, range: TextRange) -> Diagnostic {
    Diagnostic::warning(
        Code::Unused,
        range,
        format!("the {noun} `{name}` is never used"),
    )
}
