//! Which specification each formula file is about.
//!
//! The user's pick comes first, then a project, then the assertions that name the file. Without any
//! of those it is the one specification that stands beside the file, if there is just one.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use procalg_analysis::{Analysis, File, Tie};

use super::Loader;
use super::project::FOLDER as PROPERTIES;

/// A tie that the user has asked for, by the names of the files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pick {
    pub formula: String,
    pub specification: String,
    pub module: Option<String>,
    pub process: Option<String>,
}

/// Ties every formula file anew. Says whether any tie has changed.
pub fn tie_formulas(loader: &Loader, db: &mut Analysis, picks: &[Pick]) -> bool {
    let (formulas, specifications): (Vec<_>, Vec<_>) =
        db.files().into_iter().partition(|&it| db.is_formula(it));
    if formulas.is_empty() {
        return false;
    }
    let mut stated = stated(loader, db, &specifications, picks);
    let folders = by_folder(db, &specifications);
    let neighbour = |formula| match beside(db, formula, &folders) {
        &[only] => vec![Tie::to_whole(only)],
        _ => Vec::new(),
    };
    let ties_of = |&formula: &File| {
        let own = stated.extract_if(.., |it| it.0 == formula);
        let mut ties = Vec::new();
        for (_, tie) in own {
            if !ties.contains(&tie) {
                ties.push(tie);
            }
        }
        match ties.is_empty() {
            true => neighbour(formula),
            false => ties,
        }
    };
    let all = Vec::from_iter(formulas.iter().map(ties_of));
    let mut has_changed = false;
    for (formula, ties) in formulas.into_iter().zip(all) {
        has_changed |= db.set_ties(formula, ties);
    }
    has_changed
}

/// The specifications in the folder of a formula file. For `properties`, those of the one above.
pub fn specifications_beside(db: &Analysis, formula: File) -> Vec<File> {
    let mut specifications = db.files();
    specifications.retain(|&it| !db.is_formula(it));
    beside(db, formula, &by_folder(db, &specifications)).to_vec()
}

/// The folders with files that a tie of the file at this path may need, besides its own.
pub fn folders_for_ties(loader: &Loader, db: &Analysis, path: &str) -> Vec<PathBuf> {
    let Some(file) = db.file(path) else {
        return Vec::new();
    };
    let own = Path::new(path).parent().unwrap_or(Path::new(""));
    let mut projects = loader.projects();
    if db.is_formula(file) {
        let above = own.file_name().and(own.parent());
        let project = projects.find(|(properties, _)| lies_in(db, file, properties));
        let home = project.and_then(|(_, it)| it.specification.parent());
        let above = above.map_or(own.join(".."), Path::to_owned);
        return [above]
            .into_iter()
            .chain(home.map(Path::to_owned))
            .collect();
    }
    let asserted = db.asserted_formulas(file).iter();
    let asserted = asserted.filter_map(|(name, _)| Some(own.join(name).parent()?.to_owned()));
    let projects = projects.filter(|(_, it)| loader.file_at(db, &it.specification) == Some(file));
    let projects = projects.map(|(_, it)| it.path.with_file_name(PROPERTIES));
    asserted.chain(projects).collect()
}

/// Each formula file with a tie that a pick, a project or an assertion gives it, in that order.
fn stated(
    loader: &Loader,
    db: &Analysis,
    specifications: &[File],
    picks: &[Pick],
) -> Vec<(File, Tie)> {
    let file_at = |path: &Path| loader.file_at(db, path);
    let specification_at = |path: &Path| file_at(path).filter(|&it| !db.is_formula(it));
    let picked = picks.iter().filter_map(|pick| {
        let tie = Tie {
            specification: specification_at(pick.specification.as_ref())?,
            module: pick.module.clone(),
            process: pick.process.clone(),
        };
        Some((file_at(pick.formula.as_ref())?, tie))
    });
    let mut found = Vec::from_iter(picked);
    found.extend(in_projects(loader, db));
    let mut specifications = specifications.to_vec();
    specifications.retain(|&it| !db.asserted_formulas(it).is_empty());
    specifications.sort_by_key(|&it| db.path(it));
    for specification in specifications {
        let path = Path::new(&**db.path(specification));
        for (name, tie) in db.asserted_formulas(specification) {
            let formula = path.parent().and_then(|it| file_at(&it.join(name)));
            found.extend(formula.map(|it| (it, tie.clone())));
        }
    }
    found
}

/// A file in the folder of properties that no project lists yet belongs to each of them.
fn in_projects(loader: &Loader, db: &Analysis) -> Vec<(File, Tie)> {
    let (mut listed, mut others) = (Vec::new(), Vec::new());
    for (properties, project) in loader.projects() {
        let specification = loader.file_at(db, &project.specification);
        let Some(specification) = specification.filter(|&it| !db.is_formula(it)) else {
            continue;
        };
        for file in db.files() {
            if db.is_formula(file) && lies_in(db, file, &properties) {
                let mut paths = project.properties.iter().map(|it| &it.path);
                let is_listed = paths.any(|it| it.ends_with(db.file_name(file)));
                let list = if is_listed { &mut listed } else { &mut others };
                list.push((file, Tie::to_whole(specification)));
            }
        }
    }
    others.retain(|(file, _)| listed.iter().all(|it| it.0 != *file));
    [listed, others].concat()
}

fn lies_in(db: &Analysis, file: File, real_folder: &Path) -> bool {
    db.folder(file).map(Path::new) == Some(real_folder)
}

/// By real path. A TIL file is made from another one, and does not count.
fn by_folder<'db>(db: &'db Analysis, specifications: &[File]) -> BTreeMap<&'db Path, Vec<File>> {
    let mut folders = BTreeMap::<_, Vec<_>>::new();
    for &file in specifications {
        if let Some(folder) = db.folder(file).filter(|_| db.language(file).is_written()) {
            folders.entry(Path::new(folder)).or_default().push(file);
        }
    }
    folders
}

fn beside<'a>(db: &Analysis, formula: File, folders: &'a BTreeMap<&Path, Vec<File>>) -> &'a [File] {
    let own = db.folder(formula).map(Path::new);
    let above = own.filter(|it| it.ends_with(PROPERTIES));
    let mut places = own.into_iter().chain(above.and_then(Path::parent));
    places
        .find_map(|it| folders.get(it))
        .map_or(&[], Vec::as_slice)
}
