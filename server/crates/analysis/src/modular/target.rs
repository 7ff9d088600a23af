//! The module that a tool is asked to work on, and whether an error stands in its way.

use procalg_spec::{Code, Failure, listed};
use procalg_syntax::Language;

use super::graph::Obstacle;
use super::verdict::findings;
use crate::database::{Db, diagnostics, file_name, outline, parse};
use crate::object::Module;
use crate::wording::quoted;
use crate::{File, Refusal};

pub(crate) fn target(db: &Db, file: File, name: Option<&str>) -> Result<Module, Refusal> {
    let (modules, holder) = (outline(db, file), file_name(db, file));
    let index = match name {
        _ if file.language(db) == Language::Mcrl && name.is_none() => Some(0),
        Some(name) => modules.iter().position(|module| module.name == name),
        None => modules.len().checked_sub(1),
    };
    if let Some(index) = index {
        return Ok(Module {
            file,
            index: index as u32,
        });
    }
    if let Some(module) = name.and_then(|name| super::graph::find(db, file, name)) {
        return Ok(module);
    }
    if let Some(error) = diagnostics(db, file)
        .iter()
        .find(|it| it.code == Code::Syntax || it.code == Code::Limit)
    {
        return Err(Refusal::because_of(db, file, error));
    }
    let message = match (
        name,
        listed(modules.iter().map(|it| quoted(&it.name)), "and"),
    ) {
        (Some(name), known) if !known.is_empty() => {
            format!("{holder} has no module `{name}`; it has {known}")
        }
        _ => format!("{holder} has no modules"),
    };
    Err(Failure::new(Code::UnresolvedModule, message).into())
}

/// The first error in the module or in one that it imports, starting from the imported ones.
pub(crate) fn refusal(db: &Db, target: Module) -> Option<Refusal> {
    let needed = crate::reachable([target], |module| {
        let mut links: Vec<_> = module.links(db).targets.iter().collect();
        links.retain(|(_, link)| link.obstacle != Some(Obstacle::Cycle));
        links.sort_by_key(|(name, _)| *name);
        links.into_iter().map(|(_, link)| link.module)
    });
    needed.into_iter().rev().find_map(|module| {
        let Module { file, index } = module;
        let may_have_error = file.language(db) == Language::Xp
            || findings(db, file, index)
                .iter()
                .any(|it| it.diagnostic.is_error());
        if !may_have_error && parse(db, file).errors.is_empty() && module != target {
            return None;
        }
        // Text after a module counts with it, and so does text before the first.
        let (modules, index) = (outline(db, file), index as usize);
        let start = modules
            .get(index)
            .filter(|_| index > 0)
            .map(|it| it.range.start());
        let end = modules.get(index + 1).map(|it| it.range.start());
        let errors = diagnostics(db, file).iter().filter(|it| it.is_error());
        let mut inside = errors.filter(|it| Some(it.range.start()) >= start);
        let error = inside
            .next()
            .filter(|it| end.is_none_or(|end| it.range.start() < end))?;
        Some(Refusal::because_of(db, file, error))
    })
}
